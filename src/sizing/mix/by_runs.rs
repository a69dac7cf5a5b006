//! Runs of the solver on single mixes, which give schedules, cuts and refutations.

use super::nodes::{NodeId, Nodes};
use super::search::Search;
use crate::base::effort::Effort;
use crate::base::run::Halt;
use crate::base::tuning::TUNING;
use crate::proof::certificate::{Certificate, Counts};
use crate::proof::outcome::largest_within;
use crate::sizing::runner::{Goal, failed, makespan, refuting};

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
    /// For a run with this effort. Without any, it ends with its first schedule. Its proof may become a cut.
    pub(super) fn goal(&self, effort: Option<Effort>) -> Goal {
        let (eps, jobs) =
            (self.incumbent.runner.options.eps * TUNING.mix.eps_share, self.run.instance.jobs());
        let (eps, steps) =
            effort.map_or((TUNING.sizing.quick_eps, 0), |it| (eps, Goal::steps(jobs, it)));
        Goal { eps, steps, keeps_form: true, ..Goal::decide(self.incumbent.room) }
    }

    /// Tries the area LP's mix, raised to the price that would end the search. If that is cut off, it starts
    /// again; if it stays open, dearer mixes follow.
    pub(super) fn seek(&mut self, goal: Goal) -> Result<(), Halt> {
        for _ in 0..TUNING.mix.cuts_per_round {
            let fluid = self.fluid_counts(Nodes::ROOT)?;
            let mut price = largest_within(self.nodes.bound(), self.incumbent.runner.options.eps);
            for dearer in 0..=TUNING.mix.dearer_mixes {
                if self.is_done() || price >= self.incumbent.best_price() {
                    return Ok(());
                }
                let steps = goal.steps / if dearer > 0 { TUNING.sizing.side_part } else { 1 };
                let excess = match self.try_mix(
                    Nodes::ROOT,
                    &self.at_price(&fluid, price),
                    Goal { steps, ..goal },
                )? {
                    Trial::CutOff(_) if dearer == 0 && self.has_many_machines() => break,
                    Trial::Met => return Ok(()),
                    Trial::Undecided(excess) => excess,
                    Trial::CutOff(proof) | Trial::Refuted(proof) => {
                        proof.bound() as f64 / self.incumbent.room as f64
                    }
                };
                if dearer == TUNING.mix.dearer_mixes || goal.steps == 0 {
                    return Ok(());
                }
                let halfway = price.midpoint(self.incumbent.best_price()) + 1;
                price = ((price as f64 * excess) as u64)
                    .max(price + self.incumbent.typical_price() as u64)
                    .min(halfway);
            }
        }
        Ok(())
    }

    /// Whether a machine of each type is a small part of eps, so that branching on counts gains nothing.
    pub(super) fn has_many_machines(&self) -> bool {
        let one_each: u64 = self.incumbent.offers.iter().map(|offer| offer.price).sum();
        (TUNING.mix.many_of_each_type * one_each) as f64
            <= self.incumbent.runner.options.eps * self.nodes.bound() as f64
    }

    /// Whole counts in about these proportions, for as much of a price as can be spent.
    fn at_price(&self, real: &[f64], price: u64) -> Vec<usize> {
        let (Counts { low, high }, offers) = (&self.incumbent.all, self.incumbent.offers);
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
            let is_affordable = self.incumbent.price(&counts) + offers[kind].price <= price;
            counts[kind] += usize::from(is_affordable && counts[kind] < high[kind]);
        }
        // The machines that were added for a cut are paid for by the type that costs most in all.
        let largest =
            (0..real.len()).max_by_key(|&k| counts[k] as u64 * offers[k].price).unwrap_or(0);
        let over = self
            .incumbent
            .price(&counts)
            .saturating_sub(price)
            .div_ceil(offers[largest].price.max(1));
        counts[largest] = counts[largest].saturating_sub(over as usize).max(low[largest]);
        counts
    }

    /// Runs the solver on a mix. A cut from that may raise a node's bound.
    pub(super) fn try_mix(
        &mut self,
        id: NodeId,
        counts: &[usize],
        goal: Goal,
    ) -> Result<Trial, Halt> {
        let (whole, room) = (self.run.instance, self.incumbent.room);
        let Ok(instance) = whole.with_machines(counts) else { return Ok(Trial::Undecided(1.0)) };
        let runs = if goal.steps == 0 {
            TUNING.mix.quick_runs_per_round
        } else {
            TUNING.mix.runs_per_round
        };
        self.work += self.first_steps / runs;
        let outcome = self.incumbent.runner.run(instance, goal).map_err(failed)?.outcome;
        let Some(certificate) = refuting(&outcome, room) else {
            outcome
                .schedule
                .iter()
                .for_each(|schedule| self.incumbent.repair(schedule.batches(whole)));
            let excess = makespan(&outcome) as f64 / room.max(1) as f64;
            return Ok(if makespan(&outcome) <= room {
                Trial::Met
            } else {
                Trial::Undecided(excess)
            });
        };
        let has_every_type =
            counts.iter().zip(&self.incumbent.all.high).all(|(&n, &high)| n > 0 || high == 0);
        let leaf = certificate.leaf_within(&self.run.grid, room).filter(|_| has_every_type);
        let is_cut = leaf.map_or(Ok(false), |leaf| self.add_cut(id, leaf))?;
        Ok(if is_cut { Trial::CutOff(certificate) } else { Trial::Refuted(certificate) })
    }
}
