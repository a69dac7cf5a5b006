//! The guided guess: fix the patterns that the configuration LP uses most, and price again.

mod fill;

use std::ops::ControlFlow;

use rand::RngExt;

use crate::base::classes::{Classes, Fit};
use crate::base::figures::Phase;
use crate::base::run::{Halt, Random, Run};
use crate::model::ticks;
use crate::relaxations::configuration::{
    Candidate, Effort, Filled, Generation, Goal, Master, Pattern, Pool,
};
use fill::{Worth, fill, take_urgent};

/// Each job that has no slot, with the type on which the LP has it as a small job.
pub(crate) type Rest = Vec<(usize, usize)>;

pub(crate) struct Dive<'a> {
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

/// A goal that gives way, in steps of ε/8, when a dive is stuck.
pub(crate) trait Slack {
    fn goal(&self) -> &dyn Goal;
    /// Whether a guess would still prove eps after one more step.
    fn is_comfortable(&self) -> bool;
    /// Gives way by `steps`; `false` if a guess could then no longer beat the best schedule.
    fn grow(&mut self, steps: u64, filled: &mut [Filled]) -> bool;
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

    /// Dives until all open jobs can go as small ones, and returns those jobs with their types.
    /// `None` if `slack` gives up, or if there is a schedule already and the effort is spent.
    ///
    /// The last machines get the jobs that fit nowhere. So whenever the rest is infeasible some
    /// machines are opened again, and every so often the slack grows.
    pub fn search(&mut self, slack: &mut impl Slack) -> Result<Option<Rest>, Halt> {
        let patience = self.effort.doubling(2).min(24);
        let most_work = self.effort.doubling(10_000_000 + 50_000 * self.run.instance.jobs());
        let (mut failures, mut growths) = (0, 0_usize);
        loop {
            if let Some(rest) = self.descend(slack.goal())? {
                return Ok(Some(rest));
            }
            if self.work > 2 * most_work && self.run.has_schedule() {
                return Ok(None);
            }
            failures += 1;
            let is_tired = failures >= patience || self.work > most_work;
            if slack.is_comfortable() || self.filled.is_empty() || is_tired {
                (failures, growths) = (0, growths + 1);
                if !slack.grow(1 << growths.saturating_sub(6).min(60), &mut self.filled) {
                    return Ok(None);
                }
            }
            self.reopen(2 + failures / 2 + growths.saturating_sub(3));
        }
    }

    /// Fixes patterns for as long as the rest stays feasible. The LP is built again whenever a
    /// third of the jobs are gone, since then more classes can have slots.
    fn descend(&mut self, goal: &dyn Goal) -> Result<Option<Rest>, Halt> {
        loop {
            let mut generation = Generation::new(
                self.run,
                self.classes,
                goal,
                &self.filled,
                &self.pool,
                self.effort,
            )?;
            let jobs = generation.master.jobs();
            let end = loop {
                if !goal.settle(&mut generation)? {
                    break ControlFlow::Break(None);
                }
                if !self.run.timed(Phase::Search, || self.fix(&mut generation, goal)) {
                    let small = |(job, fit): (usize, Option<Fit>)| {
                        Some((job, fit.filter(|fit| fit.class.is_none())?.kind))
                    };
                    let rest = generation.master.rounded_choices().map(small).collect();
                    break ControlFlow::Break(rest);
                }
                if 3 * generation.master.jobs() < 2 * jobs || generation.master.has_stranded_jobs()
                {
                    break ControlFlow::Continue(());
                }
                generation.resume()?;
            };
            generation.keep_in(&mut self.pool);
            self.work += generation.work;
            if let ControlFlow::Break(rest) = end {
                return Ok(rest);
            }
        }
    }

    /// Fixes one pattern, or a few while many machines are open; `false` if no job needs one.
    fn fix(&mut self, generation: &mut Generation, goal: &dyn Goal) -> bool {
        let types = generation.master.open.len();
        let mut has_medium = vec![false; types];
        let mut small_work = vec![vec![0; self.run.instance.dimensions()]; types];
        for fit in generation.master.rounded_choices().filter_map(|(_, fit)| fit) {
            match fit.class {
                Some(_) => has_medium[fit.kind] = true,
                None => ticks::add(&mut small_work[fit.kind], fit.size),
            }
        }
        self.filled
            .iter()
            .for_each(|machine| ticks::deduct(&mut small_work[machine.kind], &machine.room));

        let fixed_before = self.filled.len();
        let mut candidates: Vec<Option<Vec<Candidate>>> = vec![None; types];
        for pattern in self.pick(generation, &has_medium) {
            let (master, kind) = (&mut generation.master, pattern.kind);
            let mut copies = pattern.slots.chunk_by(|a, b| a == b);
            let is_whole = copies.all(|same| same.len() <= master.available(same[0]));
            if master.open[kind] == 0 || !is_whole && self.filled.len() > fixed_before {
                continue;
            }
            let mut machine = self.seat(master, pattern);
            let candidates = candidates[kind].get_or_insert_with(|| master.candidates(kind));
            candidates.retain(|candidate| master.is_open(candidate.job));
            generation.work +=
                self.complete(&mut machine, master, goal, candidates, &small_work[kind]);
            ticks::deduct(&mut small_work[kind], &machine.room);
            master.close(&machine, goal);
            self.filled.push(machine);
        }
        self.filled.len() > fixed_before
    }

    /// Takes a job out of the LP for each slot of a pattern. A slot without one becomes room.
    fn seat(&self, master: &mut Master, pattern: Pattern) -> Filled {
        let mut machine = Filled { kind: pattern.kind, jobs: Vec::new(), room: pattern.room };
        for class in pattern.slots {
            match master.job_for(class) {
                Some(job) => {
                    master.remove(job, machine.kind);
                    machine.jobs.push(job);
                }
                None => ticks::add(&mut machine.room, &self.classes.list[class].size),
            }
        }
        machine
    }

    /// Gives further large jobs slots in a machine's room, and returns the work that this took.
    /// `small_work` is what the LP puts on the type as small jobs, beyond the room that they have.
    fn complete(
        &mut self,
        machine: &mut Filled,
        master: &mut Master,
        goal: &dyn Goal,
        candidates: &mut Vec<Candidate>,
        small_work: &[u64],
    ) -> usize {
        let (kind, room) = (machine.kind, &mut machine.room);
        // A norm has no capacity: leftover room is not wasted, and room can be stretched.
        let (is_elastic, small_jobs_wait) = (!goal.has_capacity(), ticks::peak(small_work) > 0);
        let worth = Worth::new(
            &master.rates(kind),
            goal.level(kind),
            small_jobs_wait || is_elastic,
            master.open[kind],
        );
        let (mut reserved, mut jobs) = (vec![0; room.len()], Vec::new());
        if master.open[kind] == 1 {
            reserved = room.iter().zip(small_work).map(|(&room, &work)| room.min(work)).collect();
            ticks::subtract(room, &reserved);
            jobs = take_urgent(room, candidates, &worth, is_elastic);
        }
        let kicks = self.effort.doubling(20).min(200);
        jobs.extend(fill(room, candidates, &worth, kicks, self.random));
        ticks::add(room, &reserved);
        if is_elastic && !small_jobs_wait {
            room.fill(0);
        }
        jobs.iter().for_each(|&job| master.remove(job, kind));
        machine.jobs.extend(jobs);
        5 * candidates.len() + 50 * kicks * candidates.len().min(200)
    }

    /// The patterns to fix: the most used first, and those with slots before those that are all
    /// medium jobs.
    fn pick(&mut self, generation: &Generation, has_medium: &[bool]) -> Vec<Pattern> {
        let master = &generation.master;
        let noise = if self.effort.level() == 0 { 0.01 } else { 0.3 };
        let useful = generation.used_patterns().filter(|(p, _)| master.open[p.kind] > 0);
        let mut ranked: Vec<_> = useful
            .map(|(pattern, usage)| {
                let has_slots = pattern.slots.iter().any(|&class| master.available(class) > 0);
                let rank = if has_slots { usage.min(1.0) } else { 0.2 * usage / (usage + 1.0) };
                (rank * (1.0 + noise * self.random.random::<f64>()), pattern, usage, has_slots)
            })
            .collect();
        ranked.retain(|&(_, pattern, _, has_slots)| has_slots || has_medium[pattern.kind]);
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));

        let share = self.effort.scale(0.1, 0.7);
        let batch = (share * master.open.iter().sum::<usize>() as f64).max(1.0) as usize;
        let mut picks = Vec::new();
        for (_, pattern, usage, has_slots) in ranked {
            let copies =
                if has_slots { usage + 0.5 } else { (usage * share).ceil().min(usage) } as usize;
            let copies = copies.max(usize::from(picks.is_empty())).min(batch - picks.len());
            picks.extend(std::iter::repeat_n(pattern.clone(), copies));
        }
        picks
    }

    /// Opens `count` machines again: the latest, and some at random.
    fn reopen(&mut self, count: usize) {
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
