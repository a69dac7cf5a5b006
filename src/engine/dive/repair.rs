//! Mends a dive for the makespan that has jobs left: opens a few machines again, dives on them and
//! on some of those jobs, and keeps the result unless it leaves more out.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::reopening::Reopening;
use super::{Dive, Pace, Packing};
use crate::base::run::{Halt, Random};
use crate::base::steps::StepLimit;
use crate::base::tuning::TUNING;
use crate::engine::guide::Guide;
use crate::engine::problem::{Goal, Problem};
use crate::model::index::Group;

pub(in crate::engine) struct Repair<'a> {
    pub packing: Packing,
    /// The packing's fluid and room. Its guide has the duals of the dive's first LP.
    totals: Problem<'a>,
    pace: Pace,
    reopening: Reopening,
}

impl<'a> Repair<'a> {
    /// Takes a dive from its first LP to its end.
    pub fn after(dive: Dive<'a>, random: &mut Random) -> Result<Self, Halt> {
        let (mut guide, pace) = (Guide::clone(&dive.rest.guide), dive.pace);
        dive.columns.duals.groups.iter().for_each(|&(group, dual)| guide.duals[group] = dual);
        let (packing, mut totals) = dive.pack(random)?;
        totals.guide = Arc::new(guide);
        let reopening = Reopening::new(&totals, &packing.machines);
        Ok(Repair { packing, totals, pace, reopening })
    }

    fn target(&self) -> u64 {
        let Goal::Makespan(target) = self.totals.goal else {
            unreachable!("a norm needs no repair")
        };
        target
    }

    /// About how many machines the jobs that have no place would take.
    pub fn shortfall(&self) -> f64 {
        self.loss(&self.packing.left) + overflow(&self.totals)
    }

    /// Whether so little is left out that a repair could end. More calls for a higher target.
    pub fn is_hopeful(&self) -> bool {
        let tuning = &TUNING.repair;
        self.shortfall()
            < tuning.hopeful + tuning.more_hopeful.of(self.packing.machines.len() as f64)
    }

    /// About the target at which a dive like this one would place every job.
    pub fn sufficient_target(&self) -> u64 {
        let lacking = self.shortfall() / self.packing.machines.len() as f64;
        let rise = TUNING.repair.least_rise + lacking.min(TUNING.repair.most_rise);
        (self.target() as f64 * (1.0 + rise)) as u64
    }

    /// Mends for up to twice the `steps`. Whenever that is not on course to end in time, the target grows, up to
    /// `most`.
    pub fn give_way(&mut self, steps: usize, most: u64, random: &mut Random) -> Result<(), Halt> {
        let (run, tuning, mut boldness) = (self.totals.run, &TUNING.repair, 1.0);
        for look in 0..2 * tuning.looks {
            let (before, limit) = (self.shortfall(), StepLimit::after(steps / tuning.looks));
            while self.shortfall() > 0.0 && !limit.is_reached() && run.uses("repair of a dive") {
                run.checkpoint_after(1000)?;
                self.reopen(random)?;
            }
            let (after, target) = (self.shortfall(), self.target());
            if after == 0.0 {
                break;
            }
            run.note(format_args!("within {target} ticks, the dive lacks {after:.2} machines"));
            // At the last look's rate, the shortfall would be gone within the looks that are left of `steps`, or two.
            let looks_left = tuning.looks.saturating_sub(look).max(2);
            if (before - after) * looks_left as f64 > before {
                continue;
            } else if target >= most && look >= tuning.looks / 2 {
                break;
            }
            let lacking = after / run.instance.machines() as f64;
            let share = boldness * tuning.growth.of(lacking).max(tuning.least_growth.of(run.eps()));
            self.grow(((share * target as f64) as u64).max(1).min(most.saturating_sub(target)));
            boldness *= tuning.boldness;
        }
        Ok(())
    }

    fn reopen(&mut self, random: &mut Random) -> Result<(), Halt> {
        let (packing, tuning, overflowing) =
            (&mut self.packing, &TUNING.repair, overflow(&self.totals));
        let (all, most) =
            (packing.machines.len(), tuning.most_reopened.by(self.pace.effort).floor());
        let count = tuning.fewest_reopened * (most / tuning.fewest_reopened).powf(random.random());
        let count = (count as usize).min(all);
        // What is taken up moves to the end of its list.
        let stays_left =
            packing.left.partial_shuffle(random, 1 + count / tuning.machines_per_job_left).1.len();
        let freed = if overflowing > 0.0 { tuning.fluid_per_machine * count } else { 0 };
        let stays_fluid = packing.fluid.partial_shuffle(random, freed).1.len();
        let mut chosen = self.reopening.choose(&self.totals, &packing.machines, count, random);
        chosen.sort_unstable();
        chosen.into_iter().rev().zip((0..all).rev()).for_each(|(a, b)| packing.machines.swap(a, b));

        let mut problem = self.totals.clone();
        packing.machines[all - count..].iter().for_each(|machine| problem.release(machine));
        packing.left[stays_left..].iter().for_each(|&group| problem.add_demand(group, 1));
        for &(group, kind) in &packing.fluid[stays_fluid..] {
            problem.pin(group, kind, -1.0);
            problem.add_demand(group, 1);
        }
        let mut dive = Dive::new(problem, Arc::default(), self.pace);
        dive.solve(TUNING.dive.stages_at_root, random)?;
        let (mended, totals) = dive.pack(random)?;
        let before = self.loss(&self.packing.left[stays_left..]) + overflowing;
        if self.loss(&mended.left) + overflow(&totals) <= before * (1.0 + 1e-4) {
            self.packing.machines.splice(all - count.., mended.machines);
            self.packing.left.splice(stays_left.., mended.left);
            self.packing.fluid.splice(stays_fluid.., mended.fluid);
            self.totals = totals;
        }
        Ok(())
    }

    /// What it costs to leave these jobs out. Each costs something, even at a dual of 0.
    fn loss(&self, jobs: &[Group]) -> f64 {
        let (Problem { guide, goal, .. }, instance) = (&self.totals, self.totals.run.instance);
        let share = |group| instance.length(instance.first_job(group)) as f64 / goal.unit();
        let loss = |&group: &Group| {
            guide.duals[group] + TUNING.repair.loss_per_length * share(group) + 1e-6
        };
        jobs.iter().map(loss).sum()
    }

    fn grow(&mut self, ticks: u64) {
        let (target, totals) = (self.target() + ticks, &mut self.totals);
        totals.goal = Goal::Makespan(target);
        for pool in &mut totals.pools {
            (pool.room, pool.fluid.spare) =
                (totals.run.grid.room(pool.kind.index(), target), Vec::new());
        }
        self.packing.machines.iter().for_each(|machine| totals.add_spare_room(machine, 1.0));
    }
}

/// By how many machines the fluid exceeds its room. The Slot-LP can move fluid between the types, so each machine
/// may lack a part of a fluid job.
fn overflow(totals: &Problem) -> f64 {
    let overflows = totals.pools.iter().zip(totals.run.instance.types()).map(|(pool, kind)| {
        let tolerance =
            TUNING.repair.fluid_tolerance * kind.machines as f64 * pool.fluid.below as f64;
        let dimensions = pool.fluid.pinned.iter().zip(&pool.fluid.spare);
        dimensions.map(|(fluid, room)| fluid - room - tolerance).fold(0.0, f64::max)
    });
    overflows.sum::<f64>() / totals.goal.unit()
}
