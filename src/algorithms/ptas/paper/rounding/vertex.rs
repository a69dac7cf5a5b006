//! The LP of one iteration, over the variables that are not yet zero: the paper's LP_t.
//!
//! With x(j, q) the share of open job j at place q, and each right side less the jobs placed there:
//!
//! ```text
//! minimise  Σ cost(j, q) · x(j, q)   over the huge machines q
//!           Σ_j size(j, q, d) · x(j, q) ≤ rem(q, d)   for each room q and dimension d
//!           Σ_j x(j, q)                 ≤ 1           for each slot q
//!           Σ_j x(j, q)                 ≤ h_q         for each group q of huge machines
//!           Σ_q x(j, q)                 = 1           for each open job j
//!           x ≥ 0
//! ```
//!
//! Only the vertex matters; no dual is read.

use std::collections::BTreeMap;

use super::{Place, Rounding};
use crate::base::lp::Lp;
use crate::base::run::{Halt, Run};

impl Rounding {
    /// Replaces the solution by an optimal vertex. With huge machines the LP minimises their cost,
    /// as the paper's does; without, any vertex will do, and we take the one with the least load.
    pub(super) fn move_to_vertex(&mut self, run: &Run) -> Result<(), Halt> {
        let usage = self.usage();
        let mut lp = Lp::new();
        let mut rows = BTreeMap::new();
        for (&place, used) in &usage {
            // Rounding errors must not make the present solution infeasible.
            let capacities = self.capacity(place).into_iter().zip(used);
            rows.insert(place, lp.add_rows_at_most(capacities.map(|(left, &used)| left.max(used))));
        }
        let shares = || self.open.iter().flat_map(|&job| &self.jobs[job].shares);
        let huge_costs = shares().filter(|share| matches!(share.place, Place::Huge(_)));
        let highest_cost =
            huge_costs.map(|share| share.weight[0].max(f64::MIN_POSITIVE)).reduce(f64::max);
        let mut columns = Vec::new();
        for &job in &self.open {
            let assigned = (lp.add_row(1.0, 1.0), 1.0);
            for (index, share) in self.jobs[job].shares.iter().enumerate() {
                let cost = match (share.place, highest_cost) {
                    (Place::Huge(_), Some(highest)) => share.weight[0] / highest,
                    (Place::Room(_), None) => share.weight.iter().sum(),
                    _ => 0.0,
                };
                let entries = rows[&share.place].iter().copied().zip(share.uses().iter().copied());
                columns.push((job, index, lp.add_column(cost, entries.chain([assigned]))));
            }
        }
        run.solve_feasible_lp(&mut lp)?;
        for (job, index, column) in columns {
            self.jobs[job].shares[index].amount = lp.value(column);
        }
        Ok(())
    }
}
