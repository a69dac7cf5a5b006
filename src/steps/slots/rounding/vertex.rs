//! The LP of one iteration, over the variables that are not yet zero.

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
        let mut first_rows = BTreeMap::new();
        for (&place, used) in &usage {
            first_rows.insert(place, lp.rows());
            // Rounding errors must not make the present solution infeasible.
            for (capacity, used) in self.capacity(place).into_iter().zip(used) {
                lp.add_row(f64::NEG_INFINITY, capacity.max(*used));
            }
        }
        let shares = || self.open.iter().flat_map(|&job| &self.jobs[job].shares);
        let huge_costs = shares().filter(|share| matches!(share.place, Place::Huge(_)));
        let highest_cost =
            huge_costs.map(|share| share.weight[0].max(f64::MIN_POSITIVE)).reduce(f64::max);
        for &job in &self.open {
            let assigned = (lp.add_row(1.0, 1.0), 1.0);
            for share in &self.jobs[job].shares {
                let cost = match (share.place, highest_cost) {
                    (Place::Huge(_), Some(highest)) => share.weight[0] / highest,
                    (Place::Room(_), None) => share.weight.iter().sum(),
                    _ => 0.0,
                };
                let entries = (first_rows[&share.place]..).zip(share.uses().iter().copied());
                lp.add_column(cost, entries.chain([assigned]));
            }
        }
        run.solve_feasible_lp(&mut lp)?;
        let mut values = lp.values().iter();
        for &job in &self.open {
            self.jobs[job]
                .shares
                .iter_mut()
                .zip(&mut values)
                .for_each(|(share, &value)| share.amount = value);
        }
        Ok(())
    }
}
