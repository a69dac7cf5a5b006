//! From a solution of the Slot-LP to a schedule: tell the slots apart, round, and read it off.

use super::SlotLp;
use crate::algorithms::ptas::paper::guess::{Guess, Home, Place};
use crate::algorithms::ptas::paper::rounding::{Fractional, Share, round};
use crate::base::figures::{Figure, Phase, ScheduleSource};
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;
use crate::model::schedule::{Machine, Schedule};
use crate::model::stats::Stat;
use crate::model::ticks;
use crate::proof::check::evaluate;

/// The slots of a guess, numbered.
struct Slots {
    /// The pattern of each slot.
    patterns: Vec<usize>,
    /// For each class, its slots that no whole job has taken.
    free: Vec<Vec<usize>>,
}

impl Slots {
    fn of(guess: &Guess) -> Slots {
        let mut slots =
            Slots { patterns: Vec::new(), free: vec![Vec::new(); guess.classes.list.len()] };
        for (pattern, (_, classes)) in guess.patterns.iter().enumerate() {
            for &class in classes {
                slots.free[class].push(slots.patterns.len());
                slots.patterns.push(pattern);
            }
        }
        slots
    }
}

impl SlotLp<'_> {
    /// Rounds the LP's last solution, in which pattern i has a load of at most `level(i)` units,
    /// and offers the schedule to the run.
    pub(crate) fn round(&self, run: &Run, level: impl Fn(usize) -> f64) -> Result<Schedule, Halt> {
        let classes = self.guess.classes;
        let threshold = |pattern: usize| classes.threshold(self.guess.patterns[pattern].0.kind);
        let mut rooms = Vec::new();
        for (pattern, load) in self.slot_loads.iter().enumerate() {
            rooms.extend(
                load.iter()
                    .map(|&load| (level(pattern) * self.unit - load as f64) / threshold(pattern)),
            );
        }
        let rounded = run.timed(Phase::Rounding, || {
            let (slots, jobs) = self.shares(&threshold);
            let fractional = Fractional {
                dimensions: run.instance.dimensions(),
                rooms,
                slots: slots.patterns.len(),
                huge: self.guess.huge.iter().map(|huge| huge.count).collect(),
                jobs,
            };
            round(run, fractional).map(|rounded| (slots, rounded))
        });
        let (slots, rounded) = rounded?;

        let schedule = self.schedule(&rounded.places, &slots);
        self.record_lemmas(run, &rounded, &slots.patterns, |pattern| level(pattern) * self.unit);
        let start = self.has_moves().then(|| self.start());
        let before =
            evaluate(run.instance, start.as_ref().unwrap_or(&schedule), run.settings.objective);
        let before = before.map_err(|fault| Halt::Invalid(fault.to_string()))?;
        run.record_lowest(Figure::ObjectiveBeforeLp, before.to_f64());
        // Without a split job the rounding has had nothing to do.
        let source = if rounded.split_jobs > 0 {
            ScheduleSource::Rounding
        } else {
            self.guess.found_by.into()
        };
        if run.offer(schedule.clone(), source)? {
            let is_small = |place: &&Option<Place>| matches!(place, Some(Place::Room(_)));
            let mut patterns: Vec<_> =
                self.guess.patterns.iter().map(|(m, slots)| (m.kind, slots)).collect();
            patterns.sort_unstable();
            patterns.dedup();
            run.record(Figure::FinalDelta, Stat::Real(classes.delta));
            run.record(Figure::GuessFoundBy, Stat::Text(self.guess.found_by.name().to_owned()));
            let counts = [
                (Figure::Classes, classes.list.len()),
                (Figure::Patterns, patterns.len()),
                (Figure::Slots, slots.patterns.len()),
                (Figure::SmallJobs, rounded.places.iter().filter(is_small).count()),
                (Figure::RoundingIterations, rounded.iterations),
                (Figure::MachinesClosed, rounded.machines_closed),
                (Figure::ArtificialJobs, rounded.artificial_jobs),
                (Figure::ImproperMachines, rounded.improper_machines),
            ];
            counts
                .into_iter()
                .for_each(|(figure, count)| run.record(figure, Stat::Count(count as u64)));
            let level = |pattern| level(pattern) * self.unit;
            run.keep_account(|| self.account(&rounded, &slots.patterns, &schedule, level));
        }
        Ok(schedule)
    }

    /// The schedule that the guess gives without the LP and the rounding: each job where it starts.
    /// It is measured for the study of the scheme.
    fn start(&self) -> Schedule {
        let mut slots = Slots::of(self.guess);
        let parts = self.starting_parts();
        let seats = self.seat_whole_jobs(&parts, &mut slots);
        let place = |(seat, parts): (Option<usize>, Vec<(Place, f64)>)| {
            seat.map(Place::Slot).or(parts.first().map(|&(place, _)| place))
        };
        self.schedule(&Vec::from_iter(seats.into_iter().zip(parts).map(place)), &slots)
    }

    /// The solution with a variable for each single slot, as the paper has it. From here on a
    /// [`Place::Slot`] is one slot, and no longer a class.
    fn shares(&self, threshold: &dyn Fn(usize) -> f64) -> (Slots, Vec<Vec<Share>>) {
        let parts = self.parts();
        let mut slots = Slots::of(self.guess);
        let seats = self.seat_whole_jobs(&parts, &mut slots);

        // Parts of jobs are poured into a class's free slots, one slot after the other.
        let mut poured = vec![0.0_f64; slots.free.len()];
        let mut jobs = vec![Vec::new(); parts.len()];
        for (job, place, amount) in parts
            .iter()
            .enumerate()
            .flat_map(|(job, parts)| parts.iter().map(move |&(s, a)| (job, s, a)))
        {
            let mut add = |place, amount, weight| jobs[job].push(Share { place, amount, weight });
            match (place, seats[job]) {
                (_, Some(slot)) => add(Place::Slot(slot), 1.0, Vec::new()),
                (Place::Room(pattern), _) => {
                    let size = self
                        .size(job, place)
                        .iter()
                        .map(|&ticks| ticks as f64 / threshold(pattern));
                    add(Place::Room(pattern), amount, size.collect());
                }
                (Place::Huge(huge), _) => {
                    add(Place::Huge(huge), amount, vec![self.cost(job, place)])
                }
                (Place::Slot(class), _) => {
                    let (from, to) = (poured[class], poured[class] + amount);
                    poured[class] = to;
                    for (index, &slot) in
                        slots.free[class].iter().enumerate().skip(from as usize).take(2)
                    {
                        add(
                            Place::Slot(slot),
                            to.min(index as f64 + 1.0) - from.max(index as f64),
                            Vec::new(),
                        );
                    }
                }
            }
        }
        (slots, jobs)
    }

    /// Which slot of its class a whole job takes is free. It takes the one that was guessed for it.
    /// Of the others, those that exceed their class most go first, to the machines loaded least.
    fn seat_whole_jobs(
        &self,
        parts: &[Vec<(Place, f64)>],
        slots: &mut Slots,
    ) -> Vec<Option<usize>> {
        let mut loads = self.slot_loads.clone();
        let mut whole = Vec::new();
        for (job, parts) in parts.iter().enumerate() {
            match parts[..] {
                [(place @ Place::Room(pattern), _)] => {
                    ticks::add(&mut loads[pattern], self.size(job, place))
                }
                [(place @ Place::Slot(class), _)] => {
                    let mut excess = self.size(job, place).to_vec();
                    ticks::subtract(&mut excess, &self.guess.classes.list[class].size);
                    whole.push((job, class, excess));
                }
                _ => {}
            }
        }
        whole.sort_by_cached_key(|(_, _, excess)| std::cmp::Reverse(ticks::peak(excess)));
        let mut seats = vec![None; parts.len()];
        let mut is_taken = vec![false; slots.patterns.len()];
        whole.retain(|&(job, class, ref excess)| {
            let Some(&Some(pattern)) = self.guess.seats.get(job) else { return true };
            let free = &slots.free[class];
            let first = free.partition_point(|&slot| slots.patterns[slot] < pattern);
            let mut own = free[first..].iter().take_while(|&&slot| slots.patterns[slot] == pattern);
            let Some(&slot) = own.find(|&&slot| !is_taken[slot]) else { return true };
            ticks::add(&mut loads[pattern], excess);
            (is_taken[slot], seats[job]) = (true, Some(slot));
            false
        });
        slots.free.iter_mut().for_each(|free| free.retain(|&slot| !is_taken[slot]));
        for (job, class, excess) in whole {
            let free = &mut slots.free[class];
            let load_at =
                |&index: &usize| ticks::peak_with(&loads[slots.patterns[free[index]]], &excess);
            let Some(index) =
                (0..free.len()).rev().take(TUNING.ptas.candidates).min_by_key(load_at)
            else {
                continue;
            };
            let slot = free.swap_remove(index);
            ticks::add(&mut loads[slots.patterns[slot]], &excess);
            seats[job] = Some(slot);
        }
        seats
    }

    /// The machine of each job. Where huge machines get a job too many, the two shortest share the
    /// improper machine.
    fn schedule(&self, places: &[Option<Place>], slots: &Slots) -> Schedule {
        let mut on_huge = Vec::new();
        let machine = |(job, (place, home)): (usize, (&Option<Place>, &Home))| match (*place, *home)
        {
            (Some(Place::Room(pattern)), _) => self.guess.patterns[pattern].0,
            (Some(Place::Slot(slot)), _) => self.guess.patterns[slots.patterns[slot]].0,
            (Some(Place::Huge(huge)), _) => {
                on_huge.push((huge, std::cmp::Reverse(self.size(job, Place::Huge(huge))[0]), job));
                self.guess.huge[huge].first
            }
            (None, Home::Fixed(machine)) => machine,
            // The schedule checker refuses this machine, and the run ends as invalid.
            (None, _) => Machine { kind: usize::MAX, index: 0 },
        };
        let mut machines: Vec<Machine> =
            places.iter().zip(self.homes).enumerate().map(machine).collect();
        on_huge.sort_unstable();
        for jobs in on_huge.chunk_by(|a, b| a.0 == b.0) {
            for (rank, &(huge, _, job)) in jobs.iter().enumerate() {
                machines[job].index += rank.min(self.guess.huge[huge].count - 1);
            }
        }
        machines.into_iter().collect()
    }
}
