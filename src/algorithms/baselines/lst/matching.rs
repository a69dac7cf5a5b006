//! Rounds a vertex: whole jobs stay, and each machine takes at most D of the split ones.
//!
//! The columns of a vertex are independent. Any s split jobs have 2s or more of them, in s rows and
//! the D rows of each machine they touch; so those machines have s places, and Hall's theorem applies.

use std::cmp::Reverse;
use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::vertex::Support;
use crate::base::run::Halt;
use crate::model::instance::Instance;
use crate::model::schedule::{Machine, Schedule};
use crate::model::ticks::{add, peak, peak_with, subtract};

pub(super) fn round(instance: &Instance, support: &Support) -> Result<Schedule, Halt> {
    let mut matching = Matching {
        instance,
        support,
        machine_of: vec![None; instance.jobs()],
        loads: FxHashMap::default(),
        guests: FxHashMap::default(),
    };
    let mut split = Vec::new();
    for (job, machines) in support.iter().enumerate() {
        match machines[..] {
            [machine] => matching.place(job, machine),
            _ => split.push(job),
        }
    }
    // The method leaves the matching open. Longest first, where it does least harm, is fair to it.
    let length = |job: usize| support[job].iter().map(|&m| peak(cost(instance, job, m))).min();
    split.sort_by_cached_key(|&job| Reverse(length(job)));
    let is_matched = split.into_iter().all(|job| matching.augment(job));
    let schedule: Option<Schedule> = matching.machine_of.into_iter().collect();
    let fault =
        || Halt::Invalid("the split jobs have no matching, so Clp gave no vertex".to_owned());
    schedule.filter(|_| is_matched).ok_or_else(fault)
}

fn cost(instance: &Instance, job: usize, machine: Machine) -> &[u64] {
    instance.cost(job, machine.kind).expect("a job with a share is not barred")
}

struct Matching<'a> {
    instance: &'a Instance,
    support: &'a Support,
    machine_of: Vec<Option<Machine>>,
    loads: FxHashMap<Machine, Vec<u64>>,
    /// The split jobs that each machine has taken.
    guests: FxHashMap<Machine, Vec<usize>>,
}

impl Matching<'_> {
    /// Puts the job on `machine`, taking it off its last one.
    fn place(&mut self, job: usize, machine: Machine) {
        let instance = self.instance;
        if let Some(last) = self.machine_of[job].replace(machine) {
            let load = self.loads.entry(last).or_default();
            subtract(load, cost(instance, job, last));
            self.guests.entry(last).or_default().retain(|&guest| guest != job);
        }
        let load = self.loads.entry(machine).or_insert_with(|| vec![0; instance.dimensions()]);
        add(load, cost(instance, job, machine));
        if self.support[job].len() > 1 {
            self.guests.entry(machine).or_default().push(job);
        }
    }

    fn peak_with(&self, job: usize, machine: Machine) -> u64 {
        let cost = cost(self.instance, job, machine);
        self.loads.get(&machine).map_or(peak(cost), |load| peak_with(load, cost))
    }

    /// Finds the job a place along a shortest path of jobs that make way for each other.
    fn augment(&mut self, job: usize) -> bool {
        let mut wanted_by: FxHashMap<Machine, usize> = FxHashMap::default();
        let mut queue = VecDeque::from([job]);
        while let Some(job) = queue.pop_front() {
            let mut machines = self.support[job].clone();
            machines.retain(|machine| !wanted_by.contains_key(machine));
            machines.sort_by_key(|&machine| self.peak_with(job, machine));
            for machine in machines {
                wanted_by.insert(machine, job);
                let guests = self.guests.get(&machine).map_or(&[][..], Vec::as_slice);
                if guests.len() >= self.instance.dimensions() {
                    queue.extend(guests);
                    continue;
                }
                let mut free = Some(machine);
                while let Some(machine) = free {
                    free = self.machine_of[wanted_by[&machine]];
                    self.place(wanted_by[&machine], machine);
                }
                return true;
            }
        }
        false
    }
}
