//! An earlier plan, and the jobs that a new schedule moves from it. Jobs are matched by name, and copies of one job
//! are interchangeable.

use std::borrow::Cow;
use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::error::counted;
use super::hosts::Names;
use crate::model::instance::Instance;
use crate::model::schedule::{Machine, Schedule};
use crate::model::ticks;

/// An earlier plan. [`parse_plan`](super::parse_plan) reads one, for [`ReadOptions::previous`](super::ReadOptions::previous).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Plan {
    pub(super) warnings: Vec<String>,
    /// Each job's name, and its place among the `places`.
    pub(super) jobs: Vec<(String, usize)>,
    pub(super) places: Vec<Place>,
}

/// It has a host or a number, or both.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub host: Option<String>,
    pub kind: String,
    pub index: Option<usize>,
}

/// A job that is not where the earlier plan had it.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Move {
    /// Its number in the input, from 0.
    pub job: usize,
    /// Its name, or else that number.
    pub name: String,
    /// The host that it was on.
    pub from: String,
    /// The host that it goes to.
    pub to: String,
}

/// A plan, matched with today's jobs and machines.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Previous {
    /// Each old place's name, and its machine unless that has vanished.
    places: Vec<(String, Option<Machine>)>,
    copies: Vec<Copies>,
}

/// The jobs of one name, and the places that the plan has for that name.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
struct Copies {
    jobs: Vec<usize>,
    old: Vec<usize>,
}

/// What a row of a plan is matched by: the job's name, or else its number.
pub(crate) fn name_of(instance: &Instance, job: usize) -> Cow<'_, str> {
    instance.job_name(job).map_or_else(|| job.to_string().into(), |name| name.trim().into())
}

impl Previous {
    /// With a note on what is new and what is gone. The free jobs of `instance` are the user's.
    pub(super) fn new(plan: &Plan, instance: &Instance, names: &Names) -> (Previous, String) {
        let place = |Place { host, kind, index }: &Place| match (host, index) {
            (Some(host), _) if names.has_hosts() || index.is_none() => {
                (host.clone(), names.find(host))
            }
            (_, index) => {
                let index = index.unwrap_or_default();
                (
                    host.clone().unwrap_or_else(|| format!("{kind} {index}")),
                    names.numbered(kind, index),
                )
            }
        };
        let places = Vec::from_iter(plan.places.iter().map(place));
        let (mut by_name, mut copies) = (FxHashMap::default(), Vec::<Copies>::new());
        for job in 0..instance.free_jobs() {
            let at = *by_name.entry(name_of(instance, job)).or_insert(copies.len());
            copies.resize_with(copies.len().max(at + 1), Copies::default);
            copies[at].jobs.push(job);
        }
        for (name, place) in &plan.jobs {
            by_name.get(name.as_str()).inspect(|&&at| copies[at].old.push(*place));
        }
        let kept: usize = copies.iter().map(|it| it.jobs.len().min(it.old.len())).sum();
        let gone = FxHashSet::from_iter(places.iter().filter(|it| it.1.is_none()).map(|it| &it.0));
        let note = format!(
            "since the old plan there are {}, {} and {}",
            counted(instance.free_jobs() - kept, "new job"),
            counted(plan.jobs.len() - kept, "vanished job"),
            counted(gone.len(), "vanished host"),
        );
        (Previous { places, copies }, note)
    }

    /// The jobs that are on none of their old machines, and the old places that none of them has, in order.
    fn unmatched(
        &self,
        copies: &Copies,
        machine: impl Fn(usize) -> Option<Machine>,
    ) -> (Vec<usize>, Vec<usize>) {
        let mut spare = FxHashMap::<Machine, usize>::default();
        copies
            .old
            .iter()
            .filter_map(|&at| self.places[at].1)
            .for_each(|it| *spare.entry(it).or_default() += 1);
        let mut take = |machine: Option<Machine>| {
            let left = machine.and_then(|it| spare.get_mut(&it)).filter(|left| **left > 0);
            left.map(|left| *left -= 1).is_some()
        };
        let jobs = Vec::from_iter(copies.jobs.iter().copied().filter(|&job| !take(machine(job))));
        let (mut old, gone): (Vec<usize>, Vec<usize>) =
            copies.old.iter().partition(|&&at| self.places[at].1.is_some());
        old.retain(|&at| take(self.places[at].1));
        (jobs, [old, gone].concat())
    }

    /// For a schedule of the user's jobs.
    pub fn moves(&self, instance: &Instance, names: &Names, schedule: &Schedule) -> Vec<Move> {
        let (mut moves, now) = (Vec::new(), schedule.assignment());
        for copies in &self.copies {
            let (jobs, old) = self.unmatched(copies, |job| Some(now[job]));
            moves.extend(jobs.into_iter().zip(old).map(|(job, at)| Move {
                job,
                name: name_of(instance, job).into_owned(),
                from: self.places[at].0.clone(),
                to: names.of(now[job]),
            }));
        }
        moves.sort_by_key(|it| it.job);
        moves
    }

    /// For each of the user's jobs, the machine on which it would not count as moved. `pins` has those that are pinned.
    pub fn homes(&self, pins: &[Option<Machine>]) -> Vec<Option<Machine>> {
        let mut homes = vec![None; pins.len()];
        for copies in &self.copies {
            let (mut jobs, old) = self.unmatched(copies, |job| pins[job]);
            copies.jobs.iter().for_each(|&job| homes[job] = pins[job]);
            jobs.iter().for_each(|&job| homes[job] = None);
            jobs.sort_by_key(|&job| pins[job].is_some());
            jobs.into_iter().zip(old).for_each(|(job, at)| homes[job] = self.places[at].1);
        }
        homes
    }

    /// No schedule of the user's jobs with a makespan within `room` moves fewer. Some have lost their place, and each
    /// machine must shed at least so many of its longest jobs as bring it within the room.
    pub fn fewest_moves(&self, instance: &Instance, pins: &[Option<Machine>], room: u64) -> usize {
        let (homes, mut forced) = (self.homes(pins), 0);
        let mut machines = FxHashMap::<Machine, (Vec<u64>, Vec<&[u64]>)>::default();
        let mut put = |job: usize, machine: Machine, may_leave: bool| {
            let Some(cost) = instance.cost(job, machine.kind) else { return false };
            let (load, jobs) =
                machines.entry(machine).or_insert_with(|| (vec![0; cost.len()], Vec::new()));
            ticks::add(load, cost);
            jobs.extend(may_leave.then_some(cost));
            true
        };
        for (job, machine) in
            pins.iter().copied().chain(instance.fixed().iter().copied().map(Some)).enumerate()
        {
            machine.map(|machine| put(job, machine, false));
        }
        for Copies { jobs, old } in &self.copies {
            let living = old.iter().filter(|&&at| self.places[at].1.is_some()).count();
            forced += jobs.len().min(old.len()).saturating_sub(living);
            // Otherwise it is open which copy has which old place.
            if jobs.len() >= old.len()
                && (jobs.len() == 1 || jobs.iter().all(|&job| pins[job].is_none()))
            {
                for (job, home) in jobs.iter().filter_map(|&job| Some((job, homes[job]?))) {
                    forced += usize::from(
                        !pins[job].map_or_else(|| put(job, home, true), |pin| pin == home),
                    );
                }
            }
        }
        let shed = |(load, mut jobs): (Vec<u64>, Vec<&[u64]>)| {
            let in_dimension = |(d, mut left): (usize, u64)| {
                jobs.sort_unstable_by_key(|cost| Reverse(cost[d]));
                let is_needed = |cost: &&&[u64]| {
                    left -= cost[d];
                    left + cost[d] > room
                };
                jobs.iter().take_while(is_needed).count()
            };
            load.into_iter().enumerate().map(in_dimension).max().unwrap_or(0)
        };
        forced + machines.into_values().map(shed).sum::<usize>()
    }
}
