//! Where the jobs are when the Slot-LP starts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::algorithms::ptas::paper::guess::{Guess, Home, Place, least_loaded};
use crate::model::ticks;

#[derive(Clone)]
pub(crate) struct Start {
    /// For each job, unless it is fixed.
    pub(super) places: Vec<Option<Place>>,
    /// For each pattern: the load of its slots, and with its small jobs too.
    pub(super) slot_loads: Vec<Vec<u64>>,
    pub loads: Vec<Vec<u64>>,
}

impl Start {
    /// Gives each small job, longest first, a machine of its home type: the least loaded of a sample, or
    /// the emptiest of all. Where the guess has seats, it goes by the true costs of their jobs.
    ///
    /// With `has_true_slots` the slots' loads are those costs too. That only shrinks the rooms, so every solution
    /// is one of the paper's LP; but without one, the guess is not refuted.
    pub fn new(guess: &Guess, homes: &[Home], has_true_slots: bool) -> Start {
        let mut loads: Vec<_> =
            guess.patterns.iter().map(|(_, slots)| guess.classes.load(slots)).collect();
        let mut small = Vec::new();
        let start = |(job, home): (usize, &Home)| match *home {
            Home::Slot(class) => Some(Place::Slot(class)),
            Home::Huge(huge) => Some(Place::Huge(huge)),
            Home::Small(kind) => {
                small.extend(guess.classes.instance.cost(job, kind).map(|cost| (job, kind, cost)));
                None
            }
            Home::Fixed(_) => None,
        };
        let mut starts: Vec<Option<Place>> = homes.iter().enumerate().map(start).collect();
        small.sort_by_cached_key(|&(_, kind, cost)| (kind, Reverse(ticks::peak(cost))));
        let mut true_loads = loads.clone();
        for (job, (seat, home)) in guess.seats.iter().zip(homes).enumerate() {
            if let (&Some(pattern), &Home::Slot(class)) = (seat, home) {
                let class = &guess.classes.list[class];
                let cost = guess.classes.instance.cost(job, class.kind).expect("a member can run");
                ticks::add(&mut true_loads[pattern], cost);
                ticks::subtract(&mut true_loads[pattern], &class.size);
            }
        }
        if has_true_slots {
            loads.clone_from(&true_loads);
        }
        let slot_loads = loads.clone();
        for of_type in small.chunk_by(|a, b| a.1 == b.1) {
            let patterns = guess.of_type(of_type[0].1);
            // An entry is brought up to date when it reaches the top.
            let mut emptiest: BinaryHeap<_> = patterns.clone().map(|p| Reverse((0, p))).collect();
            for (placed, &(job, _, cost)) in of_type.iter().enumerate() {
                let mut pattern = least_loaded(&true_loads, patterns.clone(), cost, placed);
                while let Some(mut top) = emptiest.peek_mut() {
                    let Reverse((peak, other)) = *top;
                    if peak == ticks::peak(&true_loads[other]) {
                        pattern = std::cmp::min_by_key(pattern, other, |&p| {
                            ticks::peak_with(&true_loads[p], cost)
                        });
                        break;
                    }
                    *top = Reverse((ticks::peak(&true_loads[other]), other));
                }
                ticks::add(&mut true_loads[pattern], cost);
                ticks::add(&mut loads[pattern], cost);
                starts[job] = Some(Place::Room(pattern));
            }
        }
        Start { slot_loads, places: starts, loads }
    }
}
