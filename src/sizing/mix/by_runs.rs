//! Runs of the solver on single mixes, which give schedules, cuts and refutations.

use super::nodes::{NodeId, Nodes};
use super::search::Search;
use crate::base::effort::Effort;
use crate::base::run::Halt;
use crate::base::steps::{self, StepLimit};
use crate::base::tuning::TUNING;
use crate::model::index::TypeId;
use crate::model::instance::InstanceError;
use crate::proof::certificate::{Certificate, Reduction};
use crate::proof::outcome::largest_within;
use crate::sizing::runner::{Goal, failed, makespan, refuting};

/// What a run has made of a mix.
pub(super) enum Trial {
    Met,
    /// It has given a cut.
    CutOff(Certificate),
    /// No certificate is needed where a job fits no machine.
    Refuted(Option<Certificate>),
    Undecided,
}

impl Search<'_> {
    /// For a run with this effort. Without any, it ends with its first schedule. Its proof may become a cut.
    pub(super) fn goal(&self, effort: Option<Effort>) -> Goal {
        let (tuning, jobs) = (&TUNING.mix, self.market.demand.jobs.jobs());
        let cells = self.market.cells(self.types_in_use().len());
        let with = |effort: Effort| {
            let steps = effort.scale(
                (tuning.run_steps.of(jobs) + tuning.steps_per_cell * cells) as f64,
                tuning.run_growth,
            );
            (self.incumbent.runner.options.eps * tuning.eps_share, steps as usize)
        };
        let (eps, steps) = effort.map_or((TUNING.sizing.quick_eps, 0), with);
        Goal { eps, steps, keeps_form: true, ..Goal::decide(self.market.room) }
    }

    /// Tries the likeliest mix at the price that would end the search. If that is cut off or met, it starts again. If
    /// it stays open, dearer mixes follow.
    pub(super) fn seek(&mut self, goal: Goal) -> Result<(), Halt> {
        let (mut tried, mut failures, mut failed) = (Vec::new(), 0, 0);
        let steps = goal.steps.max(self.goal(Some(Effort::default())).steps);
        let (tuning, limit) =
            (&TUNING.mix, StepLimit::after(steps.saturating_mul(TUNING.mix.runs_for_refutations)));
        for _ in 0..tuning.mixes_per_round {
            self.run.checkpoint()?;
            let fluid = self.fluid_counts(Nodes::ROOT)?;
            let (wanted, best) = (
                largest_within(self.nodes.bound(), self.incumbent.runner.options.eps),
                self.best_price(),
            );
            let price = if failed >= wanted { failed.midpoint(best) } else { wanted };
            if self.is_done() || price >= best || price == failed {
                break;
            }
            let steps = goal.steps / if price > wanted { tuning.side_part } else { 1 };
            let Some(counts) = self.roomiest(&fluid, price, &tried) else {
                failed = price;
                continue;
            };
            match self.try_mix(Nodes::ROOT, &counts, Goal { steps, ..goal })? {
                Trial::Met => {}
                Trial::CutOff(_) if price == wanted && self.has_many_machines() => {}
                // Few machines can miss by their sizes alone, and other ones at that price may do.
                Trial::Refuted(_)
                    if self.market.demand.is_shared
                        && !self.has_many_machines()
                        && !limit.is_reached() => {}
                _ if failures == tuning.dearer_mixes || goal.steps == 0 => break,
                _ => (failed, failures) = (price, failures + 1),
            }
            tried.push(counts);
        }
        Ok(())
    }

    fn types_in_use(&self) -> Vec<usize> {
        self.incumbent.best.iter().flat_map(|(counts, _)| self.market.types_of(counts)).collect()
    }

    /// Whether a machine of each type in use is a small part of eps, so that branching on counts gains nothing.
    pub(super) fn has_many_machines(&self) -> bool {
        let one_each: u64 =
            self.types_in_use().into_iter().map(|kind| self.market.offers[kind].price).sum();
        (TUNING.mix.many_of_each_type * one_each) as f64
            <= self.incumbent.runner.options.eps * self.nodes.bound() as f64
    }

    /// Runs the solver on a mix. A cut from that may raise a node's bound.
    pub(super) fn try_mix(
        &mut self,
        id: NodeId,
        counts: &[usize],
        goal: Goal,
    ) -> Result<Trial, Halt> {
        let (market, runner) = (self.market, self.incumbent.runner);
        let (kinds, room) = (market.types_of(counts), market.room);
        if market.demand.is_shared && market.cells(kinds.len()) > TUNING.mix.most_cells {
            return Ok(Trial::Undecided);
        }
        let instance = match market.instance_of(counts) {
            Ok(instance)
                if instance.distinct_jobs().all(|(job, _)| instance.length(job) <= room) =>
            {
                instance
            }
            Ok(_) | Err(InstanceError::RunsNowhere { .. } | InstanceError::NoMachines) => {
                return Ok(Trial::Refuted(None));
            }
            Err(_) => return Ok(Trial::Undecided),
        };
        steps::spend(TUNING.mix.least_run_steps);
        let outcome = runner.run(instance, goal).map_err(failed)?.outcome;
        let Some(certificate) = refuting(&outcome, room) else {
            if let Some(schedule) = &outcome.schedule {
                let mut batches = schedule.batches(&market.demand.jobs);
                batches.iter_mut().for_each(|batch| batch.kind = TypeId::new(kinds[batch.kind]));
                self.incumbent.complete(batches, Vec::new());
            }
            if makespan(&outcome) > room {
                return Ok(Trial::Undecided);
            }
            self.least_met = self.least_met.min(market.price(counts));
            return Ok(Trial::Met);
        };
        if kinds.len() < counts.len() {
            let types = kinds.into_iter().map(|kind| vec![kind]).collect();
            let dimensions = (0..market.demand.jobs.dimensions()).collect();
            let on_all = certificate.reduced_by(Reduction { unit: 1, types, dimensions });
            // A checker writes out the costs on all types.
            let on_all = on_all.filter(|_| market.cells(counts.len()) <= TUNING.mix.most_cells);
            return Ok(on_all.map_or(Trial::Undecided, |proof| Trial::Refuted(Some(proof))));
        }
        let has_every_type =
            counts.iter().zip(&market.all.high).all(|(&n, &high)| n > 0 || high == 0);
        let is_cut = match has_every_type && !market.demand.is_shared {
            true => certificate
                .leaf_within(&self.run.grid, room)
                .map_or(Ok(false), |leaf| self.add_cut(id, leaf))?,
            false => false,
        };
        Ok(if is_cut { Trial::CutOff(certificate) } else { Trial::Refuted(Some(certificate)) })
    }
}
