//! Fixes the whole parts of the bulk LP's amounts, and then its most used patterns, until all jobs have a place.

use rand::RngExt;

use super::tuning;
use crate::base::run::{Halt, Random, Run};
use crate::methods::greedy;
use crate::model::batch::Batch;
use crate::relaxations::configuration::{Aim, BulkMaster, Order, Solution, Verdict};

/// Machines with fixed patterns, and the rest.
#[derive(Clone)]
pub(crate) struct BulkDive {
    /// In the order in which they were fixed.
    pub fixed: Vec<Batch>,
    pub rest: Order,
    /// Patterns that the rest can use.
    solution: Solution,
    /// As [`BulkMaster::work`].
    pub work: usize,
}

impl BulkDive {
    /// Dives from a solution of the order's LP, for about `steps`. If that leaves jobs, the rest is the smallest
    /// whose LP had a solution.
    pub fn new(
        run: &Run,
        order: Order,
        solution: Solution,
        steps: usize,
        random: &mut Random,
    ) -> Result<BulkDive, Halt> {
        let mut dive = BulkDive::start(order, solution);
        let mut deepest = dive.clone();
        for failures in 0.. {
            dive.descend(run, steps, random)?;
            if dive.rest.is_done() || dive.rest.all_machines() <= deepest.rest.all_machines() {
                deepest = dive.clone();
            }
            if dive.rest.is_done() || dive.work >= steps {
                break;
            }
            let most = (tuning::GIVEN_BACK + failures) as f64;
            dive.give_back(most.powf(random.random()) as usize, random);
            dive.stands(run, steps, random)?;
        }
        Ok(BulkDive { work: dive.work, ..deepest })
    }

    pub(super) fn start(mut rest: Order, solution: Solution) -> BulkDive {
        rest.start_dive();
        BulkDive { fixed: Vec::new(), rest, solution, work: 0 }
    }

    /// Goes on until all jobs have a place, or a stage of one machine leaves the LP without a solution.
    pub(super) fn descend(
        &mut self,
        run: &Run,
        steps: usize,
        random: &mut Random,
    ) -> Result<(), Halt> {
        let mut pace = tuning::PACE;
        while !self.rest.is_done() && self.work < 2 * steps {
            let before = self.fixed.len();
            if !self.fix_whole_parts() {
                self.fix_most_used(run, (pace * self.rest.all_machines() as f64) as usize, random);
            }
            let fixed = self.fixed.len() - before;
            if fixed == 0 || !self.rest.is_done() && !self.stands(run, steps, random)? {
                let undone = self.fixed.split_off(before);
                undone.iter().for_each(|batch| self.rest.release(batch));
                if fixed < 2 || pace * (self.rest.all_machines() as f64) < 2.0 {
                    break;
                }
                // Whole parts may have failed too, if the LP counted on them for jobs that are not there.
                self.solution
                    .patterns
                    .iter_mut()
                    .for_each(|(_, amount)| *amount = amount.min(0.99));
                pace /= tuning::SLOWING;
            }
        }
        Ok(())
    }

    /// Solves the LP of the rest, and keeps its solution if it has one.
    fn stands(&mut self, run: &Run, steps: usize, random: &mut Random) -> Result<bool, Halt> {
        if self.rest.all_machines() == 0 {
            return Ok(false);
        }
        let mut master = BulkMaster::new(run, self.rest.clone(), &self.solution);
        let stands = match self.rest.aim {
            Aim::Fit { .. } => {
                matches!(master.decide(steps / tuning::DIVE_LP_PART, random)?, Verdict::Stands)
            }
            Aim::PowerSum { .. } => {
                master.minimise(tuning::NORM_GAP, steps / tuning::DIVE_LP_PART)?
            }
        };
        self.work += master.work;
        if stands {
            self.solution = master.solution();
        }
        Ok(stands)
    }

    fn fix(&mut self, batch: Batch) {
        self.rest.fix(&batch);
        self.fixed.push(batch);
    }

    /// Returns whether there were any.
    fn fix_whole_parts(&mut self) -> bool {
        let before = self.fixed.len();
        for (pattern, amount) in Vec::from_iter(self.solution.used().cloned()) {
            if let machines @ 1.. = ((amount + 1e-6) as usize).min(self.rest.repeats(&pattern)) {
                self.fix(Batch { machines, ..pattern });
            }
        }
        self.fixed.len() > before
    }

    /// Fixes a machine for each of the most used patterns: for one, or for `most`.
    fn fix_most_used(&mut self, run: &Run, most: usize, random: &mut Random) {
        let mut used = Vec::from_iter(self.solution.used().cloned());
        // Positive floats order as their bits do.
        used.sort_by_cached_key(|(_, amount)| {
            std::cmp::Reverse((amount * (1.0 + tuning::NOISE * random.random::<f64>())).to_bits())
        });
        self.work += 1000 + 20 * used.len() * run.instance.dimensions();
        let end = self.fixed.len() + most.max(1);
        for (pattern, _) in used {
            if self.fixed.len() < end && self.rest.repeats(&pattern) > 0 {
                self.fix(pattern);
            }
        }
    }

    /// Opens so many machines again: mostly the last ones, and some at random.
    pub fn give_back(&mut self, machines: usize, random: &mut Random) {
        for _ in 0..machines {
            let Some(last) = self.fixed.len().checked_sub(1) else { return };
            let is_last = self.fixed[last].machines == 1 && random.random_bool(tuning::LAST_FIRST);
            let index = if is_last { last } else { random.random_range(0..=last) };
            let pattern = Batch { machines: 1, ..self.fixed[index].clone() };
            self.fixed[index].machines -= 1;
            if self.fixed[index].machines == 0 {
                self.fixed.remove(index);
            }
            self.rest.release(&pattern);
            self.solution.patterns.push((pattern, 0.0));
        }
    }

    /// All machines, with the open jobs placed greedily, whether they fit or not.
    pub fn completed(&self, run: &Run) -> Result<Vec<Batch>, Halt> {
        let machines = self.fixed.iter().cloned().chain(Batch::idle(&self.rest.machines));
        greedy::fill(run, machines, greedy::anywhere(self.rest.open(run.instance)))
    }
}
