//! Local search for the makespan: moves and swaps that bring every machine under a target.
//!
//! The energy is the jobs' work at the area prices, plus each machine's excess over the target
//! times a weight. A machine that no exchange relieves gets a higher weight, and all weights decay,
//! so the excess wanders until it finds room.

use rand::RngExt;

use super::layout::Layout;
use crate::bounds::area::Area;
use crate::model::schedule::Schedule;
use crate::solver::run::{Halt, Random, Run};

pub(super) struct Balancer<'a> {
    run: &'a Run<'a>,
    area: &'a Area,
    random: Random,
    /// The search that started from the best schedule, and the best makespan that it knows of.
    layout: Option<(Layout<'a>, f64)>,
}

fn tune(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

impl<'a> Balancer<'a> {
    pub fn new(run: &'a Run<'a>, area: &'a Area, stream: u64) -> Self {
        Balancer { run, area, random: run.random(stream), layout: None }
    }

    /// Goes on where the last call stopped, unless another method has found a better schedule.
    pub fn improve_best(&mut self, steps: usize) -> Result<(), Halt> {
        self.run.timed("seconds_local_search", || {
            let upper = self.run.upper();
            let kept =
                self.layout.take().filter(|(_, known)| *known <= upper).map(|(layout, _)| layout);
            let best = self.run.schedule().expect("there is a schedule");
            let mut layout =
                kept.unwrap_or_else(|| Layout::new(self.run.instance, self.area, &best));
            self.layout = Some(
                self.search(&mut layout, upper as u64, steps).map(|best| (layout, best as f64))?,
            );
            Ok(())
        })
    }

    /// Searches from another schedule.
    pub fn improve(&mut self, schedule: &Schedule, steps: usize) -> Result<(), Halt> {
        self.run.timed("seconds_local_search", || {
            let mut layout = Layout::new(self.run.instance, self.area, schedule);
            let makespan = layout.makespan();
            self.search(&mut layout, makespan, steps).map(drop)
        })
    }

    /// Lowers the target from `best` towards the one that would prove eps, by a share of the way
    /// that shrinks with each failure. Returns the best makespan reached.
    fn search(&mut self, layout: &mut Layout, mut best: u64, steps: usize) -> Result<u64, Halt> {
        let end = layout.steps + steps;
        let mut share = tune("SHARE", 0.3);
        while layout.steps < end {
            self.run.checkpoint()?;
            let way = best.saturating_sub(self.run.good_enough());
            let is_near = way as f64 <= 0.02 * share * best as f64;
            let stride = if is_near { way } else { (share * way as f64) as u64 };
            layout.set_target(best - stride.max(1).min(best));
            if self.relieve(layout, end.min(layout.steps + steps / 4))? {
                best = layout.makespan();
                if (best as f64) < self.run.upper() {
                    self.run.offer(layout.schedule(), "local search")?;
                }
            } else {
                share /= 3.0;
            }
        }
        Ok(best)
    }

    /// Searches until no machine exceeds the target, or until step `end`.
    fn relieve(&mut self, layout: &mut Layout, end: usize) -> Result<bool, Halt> {
        let machines = self.run.instance.machines();
        let (growth, decay, idle) =
            (tune("GROWTH", 0.3) as f32, tune("DECAY", 0.9) as f32, tune("IDLE", 0.2));
        let (mut stuck, mut next_checkpoint) = (0, layout.steps);
        while !layout.overloaded().is_empty() {
            if layout.steps >= next_checkpoint {
                self.run.checkpoint()?;
                next_checkpoint = layout.steps + 20_000;
            }
            if layout.steps >= end {
                return Ok(false);
            }
            // Machines that fit get a turn too, to send jobs back to their cheapest types.
            let machine = match self.random.random_bool(idle) {
                true => self.random.random_range(0..machines),
                false => {
                    layout.overloaded()[self.random.random_range(0..layout.overloaded().len())]
                }
            };
            if !layout.exchange_from(machine, &mut self.random)
                && layout.raise_weights(machine, 1.0 + growth * (0.5 + self.random.random::<f32>()))
            {
                stuck += 1;
                if stuck % machines == 0 {
                    layout.decay_weights(decay);
                }
            }
        }
        Ok(true)
    }
}
