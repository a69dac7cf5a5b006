//! With few groups of equal jobs, one bulk LP serves every time: only its rooms change.

use super::axis::Times;
use crate::algorithms::auto::finish_in_bulk;
use crate::base::effort::Effort;
use crate::base::run::{Halt, Random, Run, Settings};
use crate::methods::bulk::{Bracket, BulkDive, Question, Search};
use crate::model::batch::Batch;
use crate::model::exact::Whole;
use crate::model::instance::Instance;
use crate::model::schedule::Schedule;
use crate::model::ticks;
use crate::proof::certificate::{Certificate, MAX_RATE, ProofNode};
use crate::proof::outcome::largest_within;
use crate::relaxations::configuration::{Aim, Order, Solution};
use crate::sizing::in_bulk::{applies, take_turns};
use crate::sizing::runner::Runner;
use crate::sizing::search::Axis;
use crate::sizing::{Error, tuning};

/// Narrows the times to within eps, for as long as that is faster than runs job by job.
pub(super) fn narrow(runner: &Runner, times: &mut Times) -> Result<(), Error> {
    let best = times.best().expect("there is a schedule");
    if best as u64 <= largest_within(times.at_least() as u64, runner.options.eps) {
        return Ok(());
    }
    let (whole, observer) = (&times.whole(best), runner.silent());
    if !applies(&whole.instance, whole.instance.machines()) {
        return Ok(());
    }
    let run = &Run::new(&whole.instance, runner.settings(), &observer);
    let per_tick = times.values_per_tick(&whole.scale);
    let question = &mut LeastTime { run, runner, whole, times, per_tick };
    let (mut last_gap, mut idle) = (f64::INFINITY, 0);
    take_turns(run, question, &mut Search::default(), |_, bracket, _| {
        let gap = (bracket.best - bracket.bound) as f64;
        let has_gained = gap <= (1.0 - tuning::LEAST_GAIN) * last_gap;
        (last_gap, idle) = (gap, if has_gained { 0 } else { idle + 1 });
        idle < tuning::IDLE_TURNS
    })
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
    fn value(&self, kind: usize, load: &[u64]) -> f64 {
        load[self.times.dimension] as f64 * self.per_tick[kind] * (1.0 - 1e-14)
    }

    fn highest_value<'c>(&self, batches: impl Iterator<Item = &'c Batch>) -> u64 {
        let value = |batch: &Batch| self.value(batch.kind, &batch.load(self.run.instance));
        batches.map(value).fold(0.0, f64::max).ceil() as u64
    }

    /// Offers batches that keep the limits and are the best so far.
    fn take(&mut self, batches: &[Batch]) {
        let (instance, at) = (self.run.instance, self.highest_value(batches.iter()));
        let rooms = self.times.scaled_rooms(self.times.most(), &self.whole.scale);
        let fits = |batch: &Batch| ticks::fits(&batch.load(instance), &rooms[batch.kind]);
        if at < self.bracket().best && batches.iter().all(fits) {
            self.times.offer(at as usize, Schedule::of_batches(instance, batches));
        }
    }

    /// On the whole for another value, capped costs may have made other jobs equal.
    fn has_same_groups(&self, other: &Instance) -> bool {
        let (own, jobs) = (self.run.instance, other.jobs());
        own.groups().len() == other.groups().len()
            && (0..jobs).all(|j| own.group_of(j) == other.group_of(j))
    }
}

impl Question for LeastTime<'_, '_> {
    fn bracket(&self) -> Bracket {
        let bound = self.times.at_least() as u64;
        let best = self.times.best().map_or(u64::MAX, |best| best as u64);
        Bracket { bound, wanted: largest_within(bound, self.runner.options.eps), best }
    }

    fn order(&self, at: u64) -> Order {
        let rooms = self.times.scaled_rooms(at as usize, &self.whole.scale);
        Order::whole(self.run.instance, Aim::Fit { rooms })
    }

    /// As if the jobs were fluid, and only time were short.
    fn estimate(&self, at: u64, lack: f64) -> f64 {
        at as f64 * (1.0 + lack / self.run.instance.machines() as f64).min(tuning::MOST_TIME_GROWTH)
    }

    fn lowered(&self, at: u64, solution: &Solution) -> u64 {
        self.highest_value(solution.used().map(|(pattern, _)| pattern)).min(at)
    }

    /// The prices hold on any scale; only the hints are for a tick.
    fn refute(&mut self, at: u64, mut leaf: ProofNode) -> Result<(), Halt> {
        let Whole { instance, room, scale, .. } = self.times.whole(at as usize);
        let [from, to] =
            [&self.whole.scale, &scale].map(|s| self.times.scaled_rooms(at as usize, s));
        for ((pool, from), to) in leaf.pools.iter_mut().zip(from).zip(to) {
            for (rate, (from, to)) in
                pool.hints.iter_mut().flat_map(|h| h.iter_mut().zip(from.iter().zip(&to)))
            {
                *rate = ((*rate as f64 * *from as f64 / *to.max(&1) as f64).ceil() as u64)
                    .min(MAX_RATE);
            }
        }
        if !self.has_same_groups(&instance) && leaf.prices.is_empty() {
            let prices = std::mem::take(&mut leaf.group_prices);
            let groups = (0..instance.jobs()).map(|job| self.run.instance.group_of(job));
            leaf.prices = groups.map(|group| prices[group.index()]).collect();
        }
        let certificate = Certificate::on_makespan(room + 1, vec![leaf]);
        if certificate.check_until(&instance, &mut self.run.stopper()).is_ok() {
            self.times.raise(at as usize, &scale, certificate);
        }
        self.run.checkpoint()
    }

    fn finish(
        &mut self,
        at: u64,
        dive: BulkDive,
        effort: Effort,
        random: &mut Random,
    ) -> Result<usize, Halt> {
        if dive.rest.is_done() {
            self.take(&dive.fixed);
            return Ok(0);
        }
        let Whole { instance, room, .. } = self.times.whole(at as usize);
        if !self.has_same_groups(&instance) {
            return Ok(0);
        }
        let (observer, time_limit) = (self.runner.silent(), self.run.time_left());
        let run = Run::new(&instance, Settings { time_limit, ..self.run.settings }, &observer);
        finish_in_bulk(&run, dive, Some(room), effort, random, |batches| {
            self.take(batches);
            Ok(self.bracket().best <= at)
        })
    }
}
