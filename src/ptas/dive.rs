//! The guided guess: fix the patterns that the configuration LP uses most, and price again.

use rand::RngExt;

use super::fill::{Worth, fill};
use crate::bounds::configuration::{Candidate, Effort, Filled, Generation, Goal, Pool};
use crate::classes::Classes;
use crate::model::ticks;
use crate::solver::run::{Halt, Random, Run};

/// Each job that has no slot, with the type that the LP gives it, if it can give one.
pub(super) type Rest = Vec<(usize, Option<usize>)>;

pub(super) struct Dive<'a> {
    run: &'a Run<'a>,
    classes: &'a Classes<'a>,
    effort: Effort,
    pool: Pool,
    random: &'a mut Random,
    /// The machines whose pattern is fixed, in the order of fixing.
    pub filled: Vec<Filled>,
    /// As [`Generation::work`].
    pub work: usize,
}

/// What the LP's solution leaves for the next step.
enum Step {
    Fixed,
    /// No open job needs a slot, or no machine is left to give one.
    Done,
}

impl<'a> Dive<'a> {
    pub fn new(
        run: &'a Run<'a>,
        classes: &'a Classes<'a>,
        effort: Effort,
        pool: &Pool,
        random: &'a mut Random,
    ) -> Self {
        Dive { run, classes, effort, pool: pool.clone(), random, filled: Vec::new(), work: 0 }
    }

    /// Fixes patterns until all open jobs can go as small ones, and returns those jobs.
    /// `None` if the rest has become infeasible.
    pub fn descend(&mut self, goal: &dyn Goal) -> Result<Option<Rest>, Halt> {
        loop {
            let mut generation = Generation::new(
                self.run,
                self.classes,
                goal,
                &self.filled,
                &self.pool,
                self.effort,
            )?;
            let end = self.descend_in(&mut generation, goal)?;
            generation.keep_in(&mut self.pool);
            self.work += generation.work;
            match end {
                None => return Ok(None),
                Some(Step::Fixed) => {}
                Some(Step::Done) => {
                    let choices = generation.master.rounded_choices();
                    return Ok(Some(
                        choices.map(|(job, fit)| (job, fit.map(|fit| fit.kind))).collect(),
                    ));
                }
            }
        }
    }

    /// Goes on until the LP should be built again: with fewer jobs more classes can have slots.
    fn descend_in(
        &mut self,
        generation: &mut Generation,
        goal: &dyn Goal,
    ) -> Result<Option<Step>, Halt> {
        let jobs = generation.master.jobs();
        loop {
            if !goal.settle(generation)? {
                return Ok(None);
            }
            let fixed_before = self.filled.len();
            if let Step::Done = self.run.timed("seconds_search", || self.fix(generation, goal)) {
                return Ok(Some(Step::Done));
            }
            let is_used_up = |machine: &Filled| generation.master.open[machine.kind] == 0;
            if 3 * generation.master.jobs() < 2 * jobs
                || self.filled[fixed_before..].iter().any(is_used_up)
            {
                return Ok(Some(Step::Fixed));
            }
            generation.resume()?;
        }
    }

    /// Fixes one pattern, or a few while many machines are open.
    fn fix(&mut self, generation: &mut Generation, goal: &dyn Goal) -> Step {
        let types = generation.master.open.len();
        let (mut small_work, mut needs_slot) = (vec![0.0; types], vec![false; types]);
        for fit in generation.master.rounded_choices().filter_map(|(_, fit)| fit) {
            match fit.class {
                Some(_) => needs_slot[fit.kind] = true,
                None => small_work[fit.kind] += fit.size.iter().sum::<u64>() as f64,
            }
        }
        for machine in &self.filled {
            small_work[machine.kind] -= ticks::peak(&machine.room) as f64;
        }
        let picks = self.pick(generation, &needs_slot);
        let mut candidates: Vec<Option<Vec<Candidate>>> = vec![None; types];
        let fixed_before = self.filled.len();
        for Filled { kind, jobs: slots, mut room } in picks {
            let master = &mut generation.master;
            let is_whole =
                slots.chunk_by(|a, b| a == b).all(|same| same.len() <= master.available(same[0]));
            if master.open[kind] == 0 || !is_whole && self.filled.len() > fixed_before {
                continue;
            }
            let mut jobs = Vec::new();
            for class in slots {
                match master.job_for(class) {
                    Some(job) => {
                        master.remove(job, kind);
                        jobs.push(job);
                    }
                    None => ticks::add(&mut room, &self.classes.list[class].size),
                }
            }
            let candidates = candidates[kind].get_or_insert_with(|| master.candidates(kind));
            candidates.retain(|candidate| master.is_open(candidate.job));
            let worth = Worth::new(&master.rates(kind), goal.level(kind), small_work[kind] > 0.0);
            let kicks = self.effort.doubling(6).min(100);
            let (medium, room) = fill(room, candidates, &worth, kicks, self.random);
            generation.work += 5 * candidates.len() + 50 * kicks * candidates.len().min(200);
            medium.iter().for_each(|&job| master.remove(job, kind));
            jobs.extend(medium);
            let machine = Filled { kind, jobs, room };
            master.close(&machine, goal);
            self.filled.push(machine);
        }
        if self.filled.len() > fixed_before { Step::Fixed } else { Step::Done }
    }

    /// The patterns to fix, with a class in place of each job: the most used first, and those with
    /// slots before those that are all medium jobs.
    fn pick(&mut self, generation: &Generation, needs_slot: &[bool]) -> Vec<Filled> {
        let master = &generation.master;
        let noise = if self.effort.level() == 0 { 0.01 } else { 0.3 };
        let useful = generation
            .used_patterns()
            .filter(|(p, _)| needs_slot[p.kind] && master.open[p.kind] > 0);
        let mut ranked: Vec<_> = useful
            .map(|(pattern, usage)| {
                let has_slots = pattern.slots.iter().any(|&class| master.available(class) > 0);
                let rank = if has_slots { usage.min(1.0) } else { 0.2 * usage / (usage + 1.0) };
                (rank * (1.0 + noise * self.random.random::<f64>()), pattern, usage, has_slots)
            })
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));

        let share = self.effort.scale(0.1, 0.7);
        let batch = (share * master.open.iter().sum::<usize>() as f64).max(1.0) as usize;
        let mut picks = Vec::new();
        for (_, pattern, usage, has_slots) in ranked {
            let copies =
                if has_slots { usage + 0.5 } else { (usage * share).ceil().min(usage) } as usize;
            let pick = Filled {
                kind: pattern.kind,
                jobs: pattern.slots.clone(),
                room: pattern.room.clone(),
            };
            let copies = copies.max(usize::from(picks.is_empty())).min(batch - picks.len());
            picks.extend(std::iter::repeat_n(pick, copies));
        }
        picks
    }

    /// Opens `count` machines again: the latest, and some at random.
    pub fn reopen(&mut self, count: usize) {
        for step in 0..count.min(self.filled.len()) {
            let last = self.filled.len() - 1;
            self.filled.remove(if step % 2 == 0 {
                last
            } else {
                self.random.random_range(0..=last)
            });
        }
    }
}
