//! Column generation to the LP's optimum, whose duals give the shortest list.

use super::master::Master;
use crate::base::figures::Figure;
use crate::base::run::{Halt, Run};
use crate::base::steps::{self, StepLimit};
use crate::base::tuning::TUNING;
use crate::engine::certify::knapsack_duals;
use crate::model::ticks;
use crate::proof::certificate::{CoverStep, List, Listing, MAX_WEIGHT};
use crate::proof::knapsack::{Candidate, Item, list_sets};

/// A node of the listing is about so many steps.
pub(super) const STEPS_PER_NODE: usize = 5;

pub(super) struct Root {
    master: Master,
    rounds: usize,
    /// What the pricing of a type may take. It doubles whenever that has found nothing.
    pricing_steps: usize,
}

pub(super) enum Round {
    Open,
    /// At these prices, no pattern gains more than the listings say.
    Solved(CoverStep),
    Failed,
}

impl Root {
    /// Each start is a type and some jobs, which are cut down to a pattern.
    pub fn new(list: &mut List, starts: impl Iterator<Item = (usize, Vec<u16>)>) -> Root {
        let mut master = Master::new(list, false, 0);
        list.fluid_columns().for_each(|column| master.add(list, column));
        for (kind, mut jobs) in starts {
            let (side, mut room) = (&list.sides[kind], list.sides[kind].room.clone());
            jobs.retain(|&job| match &side.sizes[usize::from(job)] {
                Some((size, false)) if ticks::fits(size, &room) => {
                    ticks::subtract(&mut room, size);
                    true
                }
                _ => false,
            });
            let column = list.pattern(kind, &jobs);
            master.add(list, column);
        }
        Root { master, rounds: 0, pricing_steps: TUNING.cover.pricing_steps }
    }

    /// Solves the LP, and adds the best patterns of each type.
    pub fn round(
        &mut self,
        run: &Run,
        list: &mut List,
        types: &mut [Listing],
    ) -> Result<Round, Halt> {
        let tuning = &TUNING.cover;
        run.count(Figure::LpSolves, 1);
        if !self.master.solve(run)? {
            return Ok(Round::Failed);
        }
        self.rounds += 1;
        self.master.shrink(tuning.unused.of(self.master.rows()));
        let (step, gains) = self.master.prices(list);
        let appraisal = list.appraise(step.prices(), [], |_, _| {});
        // An LP that is infeasible stays so if every machine gains a part of what it lacks.
        let (spare, machines) = (self.master.spare(), run.instance.machines() as f64);
        let share = (tuning.root_gap * spare).max(-0.5 * spare) / machines;
        let tolerance = (share.max(tuning.least_gain) * self.master.scale) as i64;
        let fluid = list.fluid_columns().filter(|&it| appraisal.gain(list, it) > tolerance);
        let fluid = Vec::from_iter(fluid);
        let (mut is_complete, mut found) = (true, Vec::new());
        for (kind, listing) in types.iter_mut().enumerate() {
            let (mut items, room) = (list.candidates(kind, &appraisal), &list.sides[kind].room);
            items.retain(|item| item.gain > 0);
            if self.rounds.is_power_of_two() || self.pricing_steps > tuning.pricing_steps {
                listing.weights = weights(&items, room);
            }
            listing.gains = gains[kind] + tolerance;
            steps::spend(40 * items.len());
            let (floor, mut best) = (listing.gains + 1, Vec::<(i64, Vec<u16>)>::new());
            let wanted = tuning.patterns_per_round;
            let mut take = |set: &[u16], gain: i64| {
                best.insert(best.partition_point(|other| other.0 >= gain), (gain, set.to_vec()));
                best.truncate(wanted);
                Some(best.get(wanted - 1).map_or(floor, |last| last.0 + 1))
            };
            let stop =
                &mut run.stopper_within(StepLimit::after(self.pricing_steps), STEPS_PER_NODE);
            is_complete &= list_sets(items, room, &listing.weights, floor, stop, &mut take);
            found.extend(best.into_iter().map(|(_, jobs)| (kind, jobs)));
        }
        run.checkpoint()?;
        fluid.iter().for_each(|&column| self.master.add(list, column));
        if found.is_empty() && fluid.is_empty() && is_complete {
            return Ok(Round::Solved(step));
        } else if found.is_empty() && !is_complete {
            self.pricing_steps *= 2;
        }
        for (kind, jobs) in found {
            let column = list.pattern(kind, &jobs);
            self.master.add(list, column);
        }
        Ok(Round::Open)
    }
}

/// The duals of the knapsack's LP. A dimension that is free there can still bind, so each gets a little more.
fn weights(items: &[Candidate], room: &[u64]) -> Vec<u64> {
    let items = items.iter().map(|&Candidate { job, gain, size }| Item {
        id: job.into(),
        copies: 1,
        price: gain.into(),
        gain: gain.into(),
        size,
    });
    let duals = knapsack_duals(&Vec::from_iter(items), room).unwrap_or_default().0;
    let least = TUNING.pricing.least_weight * duals.iter().sum::<f64>() / room.len() as f64;
    let of_unit = |(d, &room): (usize, &u64)| {
        (duals.get(d).map_or(0.0, |dual| dual.max(0.0)) + least + 1e-9) / room.max(1) as f64
    };
    let weights = Vec::from_iter(room.iter().enumerate().map(of_unit));
    let highest = weights.iter().copied().fold(0.0, f64::max);
    weights.iter().map(|weight| (weight / highest * MAX_WEIGHT as f64) as u64).collect()
}
