//! Decides a makespan by an exact cover of the jobs with patterns from a list.
//!
//! The `root` solves the configuration LP to its end. Only patterns whose reduced cost is within its slack can be in
//! a schedule, so they are listed once, and the `tree` searches that list without a knapsack. As in the paper,
//! patterns hold only the large jobs, and the small ones are fluid. A cover of that relaxation is a draft of a schedule.
//!
//! Which jobs should be small cannot be told in advance. So a few attempts take turns, each while it seems cheap.

mod attempt;
mod branching;
mod cuts;
mod master;
mod root;
#[cfg(test)]
mod tests;
mod tree;

use super::dive::Place;
use super::root::Root as Engine;
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;
use crate::model::ticks;
use attempt::{Attempt, End};

/// It can be paused.
#[derive(Default)]
pub(crate) struct CoverSearch {
    attempts: Vec<(Aim, Attempt)>,
    /// The relaxations that have a cover, or on which the arithmetic has failed. So would they at a higher target.
    spent: Vec<Aim>,
    /// Whether any attempt has come as far as a list of patterns.
    pub has_listed: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Aim {
    target: u64,
    /// See [`small_below`].
    fineness: u32,
}

impl CoverSearch {
    /// Goes on while some attempt is expected to take fewer steps in all than its share of the `budget`. `take` gets each draft.
    pub fn resume(
        &mut self,
        engine: &Engine,
        budget: usize,
        mut take: impl FnMut(&[Place]) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let (run, budget) = (engine.run, budget.saturating_mul(TUNING.cover.share));
        let mut renewed = None;
        loop {
            run.checkpoint_after(1000)?;
            let Some(decisive) = run.decisive_target() else { break };
            if renewed != Some((run.makespan_bound(), decisive, self.attempts.len())) {
                self.renew(engine, decisive);
                renewed = Some((run.makespan_bound(), decisive, self.attempts.len()));
            }
            // A tree for a lower target does not end the run. Its root often refutes that target at once.
            let cost = |(aim, attempt): &(Aim, Attempt)| {
                let weight = if aim.target < decisive && attempt.has_tree() {
                    TUNING.cover.side_weight
                } else {
                    1.0
                };
                (weight * attempt.expected_steps()) as usize
            };
            let costs = self.attempts.iter().map(cost).zip(0..);
            let Some((_, at)) = costs.min().filter(|&(cost, _)| cost < budget) else { break };
            let (aim, attempt) = self.attempts.swap_remove(at);
            match attempt.advance(run, budget)? {
                End::Open(attempt) => {
                    self.has_listed |= attempt.has_tree() && attempt.has_patterns();
                    self.attempts.push((aim, *attempt));
                }
                End::Refuted => {}
                End::Failed => self.spent.push(aim),
                End::Draft(places) => {
                    self.spent.push(aim);
                    take(&places)?;
                }
            }
        }
        run.checkpoint()
    }

    /// Drops the attempts that a new bound or schedule has overtaken, and starts those that are lacking: at the
    /// target that would prove eps, and halfway there.
    fn renew(&mut self, engine: &Engine, decisive: u64) {
        let (run, bound) = (engine.run, engine.run.makespan_bound());
        self.attempts.retain(|(aim, attempt)| {
            let is_wanted = aim.target <= decisive || attempt.is_well_on();
            is_wanted && (bound..run.makespan()).contains(&aim.target)
        });
        let halfway = bound.midpoint(decisive);
        let is_far = (halfway.saturating_sub(bound)) as f64
            > TUNING.cover.least_rise * run.gap() * bound as f64;
        for target in [Some(decisive.max(bound)), is_far.then_some(halfway)].into_iter().flatten() {
            let mut levels =
                Vec::from_iter((0..=TUNING.cover.finest).rev().map(|fineness| {
                    (Aim { target, fineness }, small_below(run, target, fineness))
                }));
            levels.dedup_by(|a, b| a.1 == b.1);
            let is_spent = |aim: &Aim| {
                self.spent.iter().any(|it| it.fineness >= aim.fineness && it.target <= target)
            };
            let levels = levels.into_iter().rev().filter(|(aim, _)| !is_spent(aim));
            for (aim, small) in levels {
                let is_alike = |(other, _): &(Aim, Attempt)| {
                    let is_near = other.target == target || other.target.max(target) < decisive;
                    other.fineness == aim.fineness && is_near
                };
                if !self.attempts.iter().any(is_alike) {
                    self.attempts.push((aim, Attempt::new(engine, target, small)));
                }
                // Whole types of fluid make a relaxation of another kind, which need not be the easier one.
                if aim.fineness > 0 {
                    break;
                }
            }
        }
    }
}

/// For each type, the size below which a job is fluid. That is dust, if there is enough of it to blow up the list,
/// and the size falls with the fineness. At first all jobs are fluid on a type whose machines hold many: it has
/// very many patterns, and they waste little.
fn small_below(run: &Run, target: u64, fineness: u32) -> Vec<u64> {
    let (instance, tuning) = (run.instance, &TUNING.cover);
    let dust = (tuning.dust.at(fineness.saturating_sub(1)) * target as f64) as u64;
    let is_grain = |&job: &usize| instance.options(job).all(|(_, cost)| ticks::peak(cost) < dust);
    let grains = (0..instance.jobs()).filter(is_grain).count();
    let dust = if grains >= tuning.fewest_grains && fineness < tuning.finest { dust } else { 0 };
    let mut held = vec![0; instance.types().len()];
    for (job, on) in run.schedule().iter().flat_map(|it| it.assignment().iter().enumerate()) {
        held[on.kind] += usize::from(instance.cost(job, on.kind).map_or(0, ticks::peak) >= dust);
    }
    let of_type = |(held, machines): (usize, usize)| {
        let is_crowded = held as f64 > tuning.long_pattern * machines as f64;
        if fineness == 0 && is_crowded { target + 1 } else { dust }
    };
    held.into_iter().zip(instance.machine_counts()).map(of_type).collect()
}
