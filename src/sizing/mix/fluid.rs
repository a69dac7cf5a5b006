//! The area LP of a mix with costs for each type, in which jobs are fluid: the cheapest real counts in a node whose machines hold the work.
//!
//! As for the makespan, it is solved by Dantzig–Wolfe. A column s gives every job one type.
//!
//! ```text
//! minimise  Σ_k price_k · y_k                                  dual
//!           Σ_s λ_s · W(s, k, d) / room ≤ y_k   for k and d    the rent of a machine's room in d
//!           Σ_s λ_s = 1,  y in the node,  y meets the cuts that runs have proved
//! ```

use super::nodes::NodeId;
use super::search::Search;
use crate::base::lp::{LpStatus, Row};
use crate::base::run::Halt;
use crate::base::tuning::TUNING;
use crate::proof::certificate::{MAX_RATE, PoolPrices, ProofNode};
use crate::relaxations::price_pass::CostTable;

impl Search<'_> {
    /// Returns the counts, and raises the node's bound by the rents as a cut. Shared sizes have size cuts instead.
    pub(super) fn fluid_counts(&mut self, id: NodeId) -> Result<Vec<f64>, Halt> {
        if self.market.demand.is_shared {
            return Ok(self.nodes.relax(id, &self.incumbent));
        }
        let (run, room) = (self.run, self.market.room);
        let (dimensions, table) = (run.instance.dimensions(), CostTable::new(run.instance, room));
        let rooms = (0..self.market.offers.len()).flat_map(|kind| run.grid.usable(kind, room));
        let rooms = Vec::from_iter(rooms.map(|room| room.max(1) as f64));
        let mut master = self.nodes.master(id, &self.incumbent, dimensions);
        let convexity = master.lp.add_row(1.0, 1.0);
        let precision = TUNING.mix.precision.of(self.incumbent.runner.options.eps);
        let prices = self
            .market
            .offers
            .iter()
            .map(|offer| offer.price as f64 / self.incumbent.typical_price());
        let even = prices.flat_map(|price| vec![price.max(1e-6) / dimensions as f64; dimensions]);
        let mut rents = Vec::from_iter(even);
        // The rents with the highest Lagrangian bound, in which the cuts have no part.
        let (mut best, mut duals) = ((f64::NEG_INFINITY, rents.clone()), None::<Vec<f64>>);
        for _ in 0..TUNING.area.passes.of(rooms.len() as f64) as usize {
            let rates = Vec::from_iter(rents.iter().zip(&rooms).map(|(rent, room)| rent / room));
            let tallies = table.tally(&table.by_type(&rates), run.settings.threads);
            run.checkpoint_after(table.steps(self.market.offers.len()))?;
            let work = tallies.into_iter().flat_map(|tally| tally.work);
            let machines = Vec::from_iter(work.zip(&rooms).map(|(work, room)| work / room));
            let paid =
                |rents: &[f64]| machines.iter().zip(rents).map(|(m, rent)| m * rent).sum::<f64>();
            let bound = paid(&rents) + master.least_net_price(&rents);
            if bound > best.0 {
                best = (bound, rents.clone());
            }
            if let Some(duals) = &duals {
                let (value, gain) =
                    (master.lp.objective(), master.lp.dual(convexity) - paid(duals));
                if rents == *duals && gain <= precision * value {
                    best.1 = rents;
                    break;
                } else if value - best.0 <= precision * value {
                    break;
                } else if gain <= precision * value {
                    rents = duals.clone();
                    continue;
                }
            }
            let entries = master.work_rows.iter().copied().zip(machines.iter().copied());
            master.lp.add_column(0.0, entries.chain([(convexity, 1.0)]));
            if master.lp.solve_feasible(run.time_left()) != LpStatus::Optimal {
                break;
            }
            let dual = |&row: &Row| master.lp.multiplier(row);
            let latest = duals.insert(master.work_rows.iter().map(dual).collect());
            let smoothed = |(best, dual): (&f64, &f64)| {
                TUNING.area.smoothing * best + (1.0 - TUNING.area.smoothing) * dual
            };
            rents = best.1.iter().zip(latest.iter()).map(smoothed).collect();
        }
        let rates = Vec::from_iter(best.1.iter().zip(&rooms).map(|(rent, room)| rent / room));
        self.add_cut(id, self.area_leaf(&rates))?;
        self.nodes.relax(id, &self.incumbent);
        Ok(master.counts())
    }

    fn area_leaf(&self, rates: &[f64]) -> ProofNode {
        let scale = MAX_RATE as f64 / rates.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let pool = |(kind, rates): (usize, &[f64])| {
            let rates = rates.iter().map(|rate| ((rate * scale) as u64).min(MAX_RATE)).collect();
            let pool = PoolPrices { rates, ..PoolPrices::default() };
            PoolPrices { earns: pool.of_room(&self.run.grid.room(kind, self.market.room)), ..pool }
        };
        let pools = rates.chunks(self.run.instance.dimensions()).enumerate().map(pool).collect();
        ProofNode { pools, ..ProofNode::default() }
    }
}
