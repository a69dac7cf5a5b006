//! Runs of the solver on single mixes, which give schedules, cuts and refutations.

use super::boxes::{Boxes, Place};
use super::search::Search;
use crate::base::effort::Effort;
use crate::base::run::Halt;
use crate::methods::bulk;
use crate::proof::certificate::{Certificate, Counts};
use crate::proof::outcome::largest_within;
use crate::sizing::runner::{Goal, failed, makespan, refuting};
use crate::sizing::tuning;

/// What a run has made of a mix.
pub(super) enum Trial {
    Met,
    /// It has given a cut.
    CutOff(Certificate),
    Refuted(Certificate),
    /// With its makespan over the room.
    Undecided(f64),
}

impl Search<'_> {
    pub(super) fn goal(&self, effort: Effort) -> Goal {
        let (eps, deadline) =
            (self.shop.runner.options.eps * tuning::MIX_EPS_SHARE, Some(self.shop.room));
        Goal {
            eps,
            deadline,
            effort: Some(effort.scale(tuning::FIRST_EFFORT, tuning::EFFORT_GROWTH)),
            slice: None,
        }
    }

    /// Tries the area LP's mix, raised to the price that would end the search. If that is cut off, it starts
    /// again; if it stays open, dearer mixes follow.
    pub(super) fn seek(&mut self, goal: Goal) -> Result<(), Halt> {
        for _ in 0..tuning::CUTS_PER_ROUND {
            let fluid = self.fluid_counts(Boxes::ROOT)?;
            let mut price = largest_within(self.boxes.bound(), self.shop.runner.options.eps);
            for dearer in 0..=tuning::DEARER_MIXES {
                if self.is_done() || price >= self.shop.best_price() {
                    return Ok(());
                }
                let effort = goal
                    .effort
                    .map(|all| if dearer > 0 { all * tuning::SIDE_EFFORT_SHARE } else { all });
                let excess = match self.try_mix(
                    Boxes::ROOT,
                    &self.at_price(&fluid, price),
                    Goal { effort, ..goal },
                )? {
                    Trial::CutOff(_) if dearer == 0 && self.has_many_machines() => break,
                    Trial::Met => return Ok(()),
                    Trial::Undecided(excess) => excess,
                    Trial::CutOff(proof) | Trial::Refuted(proof) => {
                        proof.bound() as f64 / self.shop.room as f64
                    }
                };
                if dearer == tuning::DEARER_MIXES || goal.effort == Some(0.0) {
                    return Ok(());
                }
                let halfway = price.midpoint(self.shop.best_price()) + 1;
                price = ((price as f64 * excess) as u64)
                    .max(price + self.shop.typical_price() as u64)
                    .min(halfway);
            }
        }
        Ok(())
    }

    /// Whether a machine of each type is a small part of eps, so that branching on counts gains nothing.
    pub(super) fn has_many_machines(&self) -> bool {
        let one_each: u64 = self.shop.offers.iter().map(|offer| offer.price).sum();
        (tuning::MANY_OF_EACH_TYPE * one_each) as f64
            <= self.shop.runner.options.eps * self.boxes.bound() as f64
    }

    /// Whole counts in about these proportions, for as much of a price as can be spent.
    fn at_price(&self, real: &[f64], price: u64) -> Vec<usize> {
        let (Counts { low, high }, offers) = (&self.shop.all, self.shop.offers);
        let spent: f64 =
            real.iter().zip(offers).map(|(count, offer)| count * offer.price as f64).sum();
        let wanted = Vec::from_iter(real.iter().map(|count| count * price as f64 / spent.max(1.0)));
        // A cut needs a machine of every type.
        let least = usize::from(self.has_many_machines());
        let count = |kind: usize| match offers[kind].price {
            0 => high[kind],
            _ => (wanted[kind] as usize).max(low[kind].max(least)).min(high[kind]),
        };
        let mut counts = Vec::from_iter((0..real.len()).map(count));
        let mut kinds = Vec::from_iter(0..real.len());
        kinds.sort_by(|&a, &b| {
            (counts[a] as f64 - wanted[a]).total_cmp(&(counts[b] as f64 - wanted[b]))
        });
        for &kind in &kinds {
            let is_affordable = self.shop.price(&counts) + offers[kind].price <= price;
            counts[kind] += usize::from(is_affordable && counts[kind] < high[kind]);
        }
        // The machines that were added for a cut are paid for by the type that costs most in all.
        let largest =
            (0..real.len()).max_by_key(|&k| counts[k] as u64 * offers[k].price).unwrap_or(0);
        let over =
            self.shop.price(&counts).saturating_sub(price).div_ceil(offers[largest].price.max(1));
        counts[largest] = counts[largest].saturating_sub(over as usize).max(low[largest]);
        counts
    }

    /// Runs the solver on a mix. A cut from that may raise a box's bound.
    pub(super) fn try_mix(
        &mut self,
        place: Place,
        counts: &[usize],
        goal: Goal,
    ) -> Result<Trial, Halt> {
        let (whole, room) = (self.run.instance, self.shop.room);
        let Ok(instance) = whole.with_machines(counts) else { return Ok(Trial::Undecided(1.0)) };
        let runs = if goal.effort == Some(0.0) {
            tuning::QUICK_RUNS_PER_ROUND
        } else {
            tuning::RUNS_PER_ROUND
        };
        self.work += bulk::first_steps(whole) / runs;
        let outcome = self.shop.runner.run(instance, goal).map_err(failed)?.outcome;
        let Some(certificate) = refuting(&outcome, room) else {
            outcome.schedule.iter().for_each(|schedule| self.shop.repair(schedule.batches(whole)));
            let excess = makespan(&outcome) as f64 / room.max(1) as f64;
            return Ok(if makespan(&outcome) <= room {
                Trial::Met
            } else {
                Trial::Undecided(excess)
            });
        };
        let has_every_type =
            counts.iter().zip(&self.shop.all.high).all(|(&n, &high)| n > 0 || high == 0);
        let leaf = certificate.leaf_within(&self.run.grid, room).filter(|_| has_every_type);
        let is_cut = leaf.map_or(Ok(false), |leaf| self.add_cut(place, leaf))?;
        Ok(if is_cut { Trial::CutOff(certificate) } else { Trial::Refuted(certificate) })
    }
}
