//! Column generation, steadied by a *centre*: the prices of the best bound so far.
//!
//! Pricing looks between the centre and the LP's prices, as Wentges does. At the root, those are also kept in a
//! box around the centre, as in the boxstep method of Marsten, Hogan and Blankenship. Without it, patterns of ten
//! jobs and more take hundreds of rounds.

use super::master::Master;
use super::pricing::Prices;
use super::tuning;
use crate::base::run::{Halt, Run};
use crate::proof::knapsack::table::Table;
use crate::relaxations::configuration::Verdict;

impl Master<'_> {
    /// Generates columns for about `steps`. An LP that the simplex method fails on stands, as a branch is always sound.
    pub fn decide(&mut self, run: &Run, table: &mut Table, steps: usize) -> Result<Verdict, Halt> {
        let (limit, mut spare_rounds) = (self.work() + steps, tuning::SPARE_ROUNDS);
        let mut centre = Prices::at_centre(&self.node);
        let (mut prices, mut bound) = (centre.clone(), f64::NEG_INFINITY);
        // The LP's prices, while pricing has not looked at them.
        let (mut is_solved, mut unseen) = (false, None);
        loop {
            let before = self.work();
            let priced = self.price(run, &prices, table)?;
            if let Some(leaf) = priced.leaf {
                return Ok(Verdict::Refuted(leaf));
            }
            if priced.lack > bound {
                (centre, bound) = (prices.scaled(priced.unit.recip()), priced.lack);
                centre.keep_as_centre(&mut self.node);
            }
            let has_added = self.add_patterns(priced.patterns, is_solved);
            if is_solved {
                let (is_optimal, gap) = (!has_added && unseen.is_none(), self.lack - bound);
                let is_widened =
                    !self.held_back.is_empty() && (is_optimal || gap <= tuning::BOX_GAP * -bound);
                if is_widened {
                    self.held_back
                        .iter()
                        .for_each(|&group| self.node.radii[group] *= tuning::BOX_GROWTH);
                } else if is_optimal
                    || self.stands() && (spare_rounds == 0 || gap <= tuning::GAP * -self.lack)
                {
                    return Ok(Verdict::Stands);
                } else if let Some(own) = unseen.take_if(|_| !has_added) {
                    prices = own;
                    continue;
                }
                spare_rounds -= usize::from(self.stands());
            }
            is_solved = self.solve(run);
            run.checkpoint_after(self.work() - before)?;
            if !is_solved {
                return Ok(Verdict::Stands);
            } else if self.work() > limit {
                return Ok(Verdict::OutOfSteps);
            }
            prices = centre.midpoint(unseen.insert(self.prices()));
        }
    }
}
