//! Mends a dive for the makespan that has jobs left: opens a few machines again, dives on them and
//! on some of those jobs, and keeps the result unless it leaves more out.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::packing::Filled;
use super::reopening::Reopening;
use super::tuning::{self, FEWEST_REOPENED, LOOKS};
use super::{Dive, descend};
use crate::base::run::{Halt, Random};
use crate::relaxations::configuration::{Formulation, Goal, Guide, Master, Subproblem};

pub(crate) struct Repair<'a> {
    pub dive: Dive<'a>,
    /// Its guide has the root's prices.
    formulation: Formulation<'a>,
    reopening: Reopening,
    /// By how many machines the fluid exceeds its room, beyond the tolerance.
    overflow: f64,
}

impl<'a> Repair<'a> {
    pub fn new(dive: Dive<'a>) -> Self {
        let mut guide = Guide::clone(&dive.root.formulation.guide);
        dive.root.job_prices().for_each(|(job, price)| guide.job_prices[job] = price);
        let formulation =
            Formulation { guide: Arc::new(guide), ..(*dive.root.formulation).clone() };
        let reopening = Reopening::new(&formulation, &dive.packing.machines);
        let mut repair = Repair { dive, formulation, reopening, overflow: 0.0 };
        repair.grow(0);
        repair
    }

    pub fn capacity(&self) -> u64 {
        self.formulation.goal.limit()
    }

    /// About how many machines the jobs that have no place would take.
    pub fn shortfall(&self) -> f64 {
        self.loss(&self.dive.packing.left) + self.overflow
    }

    /// Whether so little is left out that a repair could end. More calls for a higher capacity.
    pub fn is_hopeful(&self) -> bool {
        self.shortfall() < tuning::hopeful_shortfall(self.dive.packing.machines.len())
    }

    /// About the capacity at which a dive like this one would place every job.
    pub fn sufficient_capacity(&self) -> u64 {
        let lacking = self.shortfall() / self.dive.packing.machines.len() as f64;
        (self.capacity() as f64 * (1.0 + tuning::rise_after_failure(lacking))) as u64
    }

    /// Reopens machines for about `steps`. Returns whether every job has a place.
    fn mend(&mut self, steps: usize, random: &mut Random) -> Result<bool, Halt> {
        let (run, limit) = (self.formulation.run, self.dive.work + steps);
        while self.shortfall() > 0.0 && self.dive.work < limit && run.uses("repair of a dive") {
            run.checkpoint()?;
            self.reopen(random)?;
        }
        Ok(self.shortfall() == 0.0)
    }

    /// Mends for up to twice the `steps`. Whenever that is not on course to end in time, the capacity grows, up to
    /// `most`. Returns whether every job has a place.
    pub fn give_way(&mut self, steps: usize, most: u64, random: &mut Random) -> Result<bool, Halt> {
        let (run, mut boldness) = (self.formulation.run, 1.0);
        for look in 0..2 * LOOKS {
            let before = self.shortfall();
            if self.mend(steps / LOOKS, random)? {
                return Ok(true);
            }
            let (after, capacity) = (self.shortfall(), self.capacity());
            run.note(format_args!("within {capacity} ticks, the dive lacks {after:.2} machines"));
            // At the last look's rate, the shortfall would be gone within the looks that are left of `steps`, or two.
            let looks_left = LOOKS.saturating_sub(look).max(2);
            if (before - after) * looks_left as f64 > before {
                continue;
            } else if capacity >= most && look >= LOOKS / 2 {
                break;
            }
            let share =
                boldness * tuning::growth(after / run.instance.machines() as f64, run.eps());
            self.grow(((share * capacity as f64) as u64).max(1).min(most.saturating_sub(capacity)));
            boldness *= tuning::BOLDNESS;
        }
        Ok(false)
    }

    fn reopen(&mut self, random: &mut Random) -> Result<(), Halt> {
        let Dive { packing, pace, .. } = &mut self.dive;
        let (all, pace) = (packing.machines.len(), *pace);
        let count =
            FEWEST_REOPENED * (pace.reopened as f64 / FEWEST_REOPENED).powf(random.random());
        let count = (count as usize).min(all);
        // What is taken up moves to the end of its list.
        let stays_left =
            packing.left.partial_shuffle(random, 1 + count / tuning::MACHINES_PER_JOB_LEFT).1.len();
        let freed = if self.overflow > 0.0 { tuning::FLUID_PER_MACHINE * count } else { 0 };
        let stays_fluid = packing.fluid.partial_shuffle(random, freed).1.len();
        let mut chosen = self.reopening.choose(&self.formulation, &packing.machines, count, random);
        chosen.sort_unstable();
        chosen.into_iter().rev().zip((0..all).rev()).for_each(|(a, b)| packing.machines.swap(a, b));

        let packing = &self.dive.packing;
        let (kept, opened) = packing.machines.split_at(all - count);
        let (fluid, freed) = packing.fluid.split_at(stays_fluid);
        let mut jobs = packing.left[stays_left..].to_vec();
        let before = self.loss(&jobs) + self.overflow;
        jobs.extend(opened.iter().flat_map(|machine| &machine.jobs));
        jobs.extend(freed.iter().map(|(job, _)| job));
        let mut problem = self.subproblem(jobs, opened);
        self.count_in(&mut problem, kept, fluid);
        let mut master = Master::new(Arc::new(self.formulation.clone()), problem.clone(), None);
        pace.improve(&mut master, tuning::STAGES_AT_ROOT, random)?;
        let (mended, work) = descend(master, pace, random)?;
        self.dive.work += work + 1000 + stays_fluid + all / 4;

        self.count_in(&mut problem, &mended.machines, &mended.fluid);
        let overflow = self.overflow_of(&problem);
        if self.loss(&mended.left) + overflow <= before * (1.0 + 1e-4) {
            let packing = &mut self.dive.packing;
            packing.machines.splice(all - count.., mended.machines);
            packing.left.splice(stays_left.., mended.left);
            packing.fluid.splice(stays_fluid.., mended.fluid);
            self.overflow = overflow;
        }
        Ok(())
    }

    /// What it costs to leave these jobs out. Each costs something, even at a price of 0.
    fn loss(&self, jobs: &[usize]) -> f64 {
        let Formulation { run, guide, goal, .. } = &self.formulation;
        let share = |job| run.instance.length(job) as f64 / goal.unit();
        jobs.iter()
            .map(|&job| guide.job_prices[job] + tuning::LOSS_PER_LENGTH * share(job) + 1e-6)
            .sum()
    }

    fn grow(&mut self, ticks: u64) {
        let (grid, old, new) =
            (&self.formulation.run.grid, self.capacity(), self.capacity() + ticks);
        self.formulation.goal = Goal::Capacity(new);
        for Filled { kind, room, .. } in &mut self.dive.packing.machines {
            let gains = grid.usable(*kind, new).zip(grid.usable(*kind, old));
            room.iter_mut().zip(gains).for_each(|(room, (new, old))| *room += new - old);
        }
        let mut whole = self.subproblem(Vec::new(), &[]);
        self.count_in(&mut whole, &self.dive.packing.machines, &self.dive.packing.fluid);
        self.overflow = self.overflow_of(&whole);
    }

    fn subproblem(&self, jobs: Vec<usize>, opened: &[Filled]) -> Subproblem {
        let instance = self.formulation.run.instance;
        let mut machines = vec![0; instance.types().len()];
        opened.iter().for_each(|machine| machines[machine.kind] += 1);
        Subproblem::new(instance, jobs, &machines)
    }

    /// Adds the room of fixed machines, and fluid jobs as pinned ones.
    fn count_in(&self, problem: &mut Subproblem, machines: &[Filled], fluid: &[(usize, usize)]) {
        for &(job, kind) in fluid {
            let cost =
                self.formulation.run.instance.cost(job, kind).expect("fluid can run on its type");
            self.formulation.measure_into(&mut problem.pools[kind].pinned, cost);
        }
        for machine in
            machines.iter().filter(|_| self.formulation.fluid_below.iter().any(|&t| t > 0))
        {
            self.formulation.measure_into(&mut problem.pools[machine.kind].spare, &machine.room);
        }
    }

    /// The Slot-LP can move fluid between the types, so each machine may lack a part of a fluid job.
    fn overflow_of(&self, problem: &Subproblem) -> f64 {
        let types = self.formulation.run.instance.types().iter().zip(&self.formulation.fluid_below);
        let overflows = problem.pools.iter().zip(types).map(|(pool, (kind, &longest))| {
            let tolerance = tuning::FLUID_TOLERANCE * kind.machines as f64 * longest as f64;
            let lacking =
                pool.pinned.iter().zip(&pool.spare).map(|(fluid, room)| fluid - room - tolerance);
            lacking.fold(0.0, f64::max)
        });
        overflows.sum::<f64>() / self.formulation.goal.unit()
    }
}
