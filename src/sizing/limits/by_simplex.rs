//! With high multiplicity, one LP serves every time: only its rooms change.

use std::sync::Arc;

use super::axis::Times;
use crate::algorithms::auto::finish_dive;
use crate::base::effort::Effort;
use crate::base::run::{Halt, Random, Run, Settings};
use crate::base::tuning::TUNING;
use crate::engine::{Axis, Bracket, ColumnPool, Dive, Goal, Guide, Problem, SimplexSearch};
use crate::model::batch::Batch;
use crate::model::exact::Whole;
use crate::model::index::TypeId;
use crate::model::instance::Instance;
use crate::model::schedule::Schedule;
use crate::model::ticks;
use crate::proof::certificate::{MAX_RATE, ProofNode};
use crate::sizing::Error;
use crate::sizing::by_runs::Instances;
use crate::sizing::runner::{Runner, unless_late};

/// Narrows the times to within eps, for as long as that is faster than runs job by job.
pub(super) fn narrow(runner: &Runner, times: &mut Times) -> Result<(), Error> {
    let bracket = times.bracket_within(runner.options.eps);
    // Only whole runs keep fixed jobs apart.
    if bracket.is_closed() || !times.loaded.instance.fixed().is_empty() {
        return Ok(());
    }
    let (whole, observer) = (&times.whole(bracket.best), runner.silent());
    let run = &Run::new(&whole.instance, runner.settings(), &observer);
    let (plan, per_tick) = (run.plan(), times.values_per_tick(&whole.scale));
    let (mut last_gap, mut idle) = (f64::INFINITY, 0);
    let is_promising = |_: &_, bracket: Bracket, _| {
        let gap = (bracket.best - bracket.bound) as f64;
        let has_gained = gap <= (1.0 - TUNING.sizing.least_gain) * last_gap;
        (last_gap, idle) = (gap, if has_gained { 0 } else { idle + 1 });
        plan.leads_with_simplex_in_sizing && idle < TUNING.sizing.idle_turns
    };
    let (axis, random) =
        (&mut LeastTime { run, runner, whole, times, per_tick }, &mut run.random(0));
    unless_late(SimplexSearch::default().take_turns(axis, plan.simplex_steps, random, is_promising))
        .map(drop)
}

struct LeastTime<'a, 'b> {
    /// On the whole at the best time before it. It keeps the clock, and gets no schedule or bound.
    run: &'a Run<'a>,
    runner: &'a Runner<'a>,
    whole: &'a Whole,
    times: &'a mut Times<'b>,
    per_tick: Vec<f64>,
}

impl LeastTime<'_, '_> {
    /// About the value of a load's time, and rather less.
    fn value(&self, kind: TypeId, load: &[u64]) -> f64 {
        load[self.times.dimension] as f64 * self.per_tick[kind] * (1.0 - 1e-14)
    }

    fn highest_value(&self, batches: &[Batch]) -> u64 {
        let value = |batch: &Batch| self.value(batch.kind, &batch.load(self.run.instance));
        batches.iter().map(value).fold(0.0, f64::max).ceil() as u64
    }

    /// Offers batches that keep the limits and are the best so far.
    fn take(&mut self, batches: &[Batch]) {
        let (instance, at) = (self.run.instance, self.highest_value(batches));
        let rooms = self.times.scaled_rooms(self.times.most, &self.whole.scale);
        let fits = |batch: &Batch| ticks::fits(&batch.load(instance), &rooms[batch.kind]);
        if at < self.bracket().best && batches.iter().all(fits) {
            self.times.offer(at, Schedule::of_batches(instance, batches));
        }
    }

    /// On the whole for another value, capped costs may have made other jobs equal.
    fn has_same_groups(&self, other: &Instance) -> bool {
        let (own, jobs) = (self.run.instance, other.jobs());
        own.groups().len() == other.groups().len()
            && (0..jobs).all(|j| own.group_of(j) == other.group_of(j))
    }
}

impl<'a> Axis<'a> for LeastTime<'a, '_> {
    fn bracket(&self) -> Bracket {
        self.times.bracket_within(self.runner.options.eps)
    }

    fn problem(&self, at: u64) -> Problem<'a> {
        let (guide, goal) =
            (Guide::even(self.run.instance, self.whole.room), Goal::Makespan(self.whole.room));
        let mut problem = Problem::whole(self.run, Arc::new(guide), goal);
        let rooms = self.times.scaled_rooms(at, &self.whole.scale);
        problem.pools.iter_mut().zip(rooms).for_each(|(pool, room)| pool.room = room);
        problem
    }

    /// As if the jobs were fluid, and only time were short.
    fn estimate(&self, at: u64, lack: f64) -> f64 {
        at as f64
            * (1.0 + lack / self.run.instance.machines() as f64).min(TUNING.search.most_growth)
    }

    fn feasible(&self, at: u64, solution: &ColumnPool, is_feasible: bool) -> Option<u64> {
        let problem = self.problem(at);
        let batches = Vec::from_iter(solution.used().map(|it| it.pattern.batch(&problem, 1)));
        is_feasible.then(|| self.highest_value(&batches).min(at))
    }

    /// The duals hold on any scale; only the multipliers are for a tick.
    fn refute(&mut self, at: u64, mut leaf: ProofNode) -> Result<(), Halt> {
        let Whole { instance, room, scale, .. } = self.times.whole(at);
        let [from, to] = [&self.whole.scale, &scale].map(|s| self.times.scaled_rooms(at, s));
        for ((pool, from), to) in leaf.pools.iter_mut().zip(from).zip(to) {
            for (rate, (from, to)) in
                pool.hints.iter_mut().flat_map(|h| h.iter_mut().zip(from.iter().zip(&to)))
            {
                *rate = ((*rate as f64 * *from as f64 / *to.max(&1) as f64).ceil() as u64)
                    .min(MAX_RATE);
            }
        }
        if !self.has_same_groups(&instance) && !leaf.group_prices.is_empty() {
            let prices = std::mem::take(&mut leaf.group_prices);
            let groups = (0..instance.jobs()).map(|job| self.run.instance.group_of(job));
            leaf.prices = groups.map(|group| prices[group.index()]).collect();
        }
        let certificate = Goal::Makespan(room).certificate(vec![leaf]);
        if certificate.check_until(&instance, &mut self.run.stopper()).is_ok() {
            self.times.raise(at, &scale, certificate);
        }
        self.run.checkpoint()
    }

    fn finish(
        &mut self,
        at: u64,
        dive: Dive<'a>,
        effort: Effort,
        random: &mut Random,
    ) -> Result<(), Halt> {
        if dive.rest.is_done() {
            self.take(&dive.fixed);
            return Ok(());
        }
        let Whole { instance, room, .. } = self.times.whole(at);
        if !self.has_same_groups(&instance) {
            return Ok(());
        }
        let (observer, time_limit) = (self.runner.silent(), self.run.time_left());
        let run = Run::new(&instance, Settings { time_limit, ..self.run.settings }, &observer);
        finish_dive(&run, dive, Some(room), effort, random, |batches| {
            self.take(batches);
            Ok(self.bracket().best <= at)
        })
    }
}
