//! Local search for the makespan: exchanges of jobs that bring every machine under a target.
//!
//! The energy is the jobs' work at the area prices, plus each machine's excess over the target
//! times a weight. A machine that no exchange relieves gets a higher weight, and all weights decay,
//! so the excess wanders until it finds room, as in Morris's breakout method.

use std::ops::Range;

use rand::RngExt;

use super::layout::Layout;
use crate::base::figures::{Phase, ScheduleSource};
use crate::base::run::{Halt, Random, Run};
use crate::base::tuning::TUNING;
use crate::model::schedule::Schedule;
use crate::relaxations::area::Area;

pub(crate) struct Balancer<'a> {
    run: &'a Run<'a>,
    area: &'a Area,
    random: Random,
    /// The steps that one of a layout's takes.
    slowness: usize,
    /// The search that started from the best schedule, and the best makespan that it knows of.
    layout: Option<(Layout<'a>, u64)>,
}

impl<'a> Balancer<'a> {
    pub fn new(run: &'a Run<'a>, area: &'a Area, stream: u64) -> Self {
        Balancer {
            run,
            area,
            random: run.random(stream),
            slowness: run.plan().search_slowness,
            layout: None,
        }
    }

    /// Goes on where the last call stopped, unless another method has found a better schedule.
    pub fn improve_best(&mut self, steps: usize) -> Result<(), Halt> {
        self.run.timed(Phase::LocalSearch, || {
            let upper = self.run.makespan();
            let kept =
                self.layout.take().filter(|(_, known)| *known <= upper).map(|(layout, _)| layout);
            let best = self.run.schedule().expect("there is a schedule");
            let mut layout = kept.unwrap_or_else(|| Layout::new(self.run, self.area, &best));
            self.layout = Some(self.search(&mut layout, upper, steps).map(|best| (layout, best))?);
            Ok(())
        })
    }

    /// Searches from another schedule.
    pub fn improve(&mut self, schedule: &Schedule, steps: usize) -> Result<(), Halt> {
        self.run.timed(Phase::LocalSearch, || {
            let mut layout = Layout::new(self.run, self.area, schedule);
            let makespan = layout.makespan();
            self.search(&mut layout, makespan, steps).map(drop)
        })
    }

    /// Lowers the target from `best` towards the one that would prove eps, in cycles of growing
    /// length. Returns the best makespan reached.
    fn search(&mut self, layout: &mut Layout, mut best: u64, steps: usize) -> Result<u64, Halt> {
        let (tuning, steps) = (&TUNING.balancer, steps / self.slowness);
        let (end, record) = (layout.steps.saturating_add(steps), self.run.makespan());
        // A cover is the sooner refuted, the lower its target is, so it should not wait long for a gain.
        let yields = self.run.plan().has_cover && steps > tuning.long_call;
        let (mut share, mut cycle) = (tuning.first_stride, steps / tuning.cycle_part + 1000);
        while layout.steps < end {
            self.run.checkpoint()?;
            let way = best.saturating_sub(self.run.good_enough());
            let is_near = way as f64 <= TUNING.balancer.near * share * best as f64;
            let stride = if is_near { way } else { (share * way as f64) as u64 };
            layout.set_target(&self.run.grid, best - stride.max(1).min(best));
            if !self.relieve(layout, cycle, &mut best)? {
                if yields && best < record {
                    break;
                }
                let is_least = share < tuning.least_stride;
                share = if is_least { tuning.first_stride } else { share / tuning.stride_divisor };
                cycle += cycle / tuning.cycle_growth_part;
            }
        }
        Ok(best)
    }

    /// Searches until no machine exceeds the target, for one cycle of `steps` at most. Early in a
    /// cycle weights decay fast, so jobs go to their cheapest types; late, the weights win.
    fn relieve(&mut self, layout: &mut Layout, steps: usize, best: &mut u64) -> Result<bool, Halt> {
        let (machines, tuning) = (self.run.instance.machines(), &TUNING.balancer);
        let has_subsets = steps > tuning.long_cycle * self.run.instance.jobs()
            && self.run.uses("exchanges of several jobs")
            && self.random.random_bool(tuning.subset_cycles);
        let pace = if has_subsets { self.random.random_range(TUNING.balancer.pace) } else { 1.0 };
        let (start, mut stuck, mut spent) = (layout.steps, 0, layout.steps);
        while !layout.overloaded().is_empty() && layout.steps < start + steps {
            self.run.checkpoint_after(self.slowness * (layout.steps - spent))?;
            spent = layout.steps;
            let machine =
                layout.overloaded()[self.random.random_range(0..layout.overloaded().len())];
            if layout.exchange_from(machine, &mut self.random)
                || has_subsets && layout.exchange_subsets(machine, &mut self.random)
            {
                // With few machines over the target, the makespan is quick to find, and may be a record.
                if layout.overloaded().len() <= TUNING.balancer.few_overloaded {
                    self.keep_if_better(layout, best)?;
                }
            } else {
                layout.raise_weights(
                    machine,
                    self.random.random_range(TUNING.balancer.weight_growth).powf(pace),
                );
                stuck += 1;
                if stuck % machines == 0 {
                    let ahead = (1.0 - (layout.steps - start) as f32 / steps as f32).max(0.0);
                    let Range { start: first, end: last } = TUNING.balancer.weight_decay;
                    layout.decay_weights(last - (last - first) * ahead * ahead);
                }
            }
        }
        self.keep_if_better(layout, best)?;
        Ok(layout.overloaded().is_empty())
    }

    fn keep_if_better(&self, layout: &Layout, best: &mut u64) -> Result<(), Halt> {
        let makespan = layout.makespan();
        if makespan < *best {
            *best = makespan;
            if makespan < self.run.makespan() {
                self.run.offer(layout.schedule(), ScheduleSource::LocalSearch)?;
            }
        }
        Ok(())
    }
}
