//! Where a dive has put the jobs.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::tuning::SEEN;
use crate::base::run::Random;
use crate::model::instance::Instance;
use crate::model::ticks;

/// A machine whose pattern is fixed.
#[derive(Debug, Clone)]
pub(crate) struct Filled {
    pub kind: usize,
    pub jobs: Vec<usize>,
    /// What is left for fluid jobs.
    pub room: Vec<u64>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Packing {
    /// Every machine.
    pub machines: Vec<Filled>,
    /// The fluid jobs, each with its type.
    pub fluid: Vec<(usize, usize)>,
    /// The jobs for which it has found no place.
    pub left: Vec<usize>,
}

impl Packing {
    /// Puts each job that is left, the longest first, where the highest load is then lowest. Of many
    /// machines it sees a sample. Rooms are void afterwards. Returns the highest load without the fluid jobs.
    pub fn place_left(&mut self, instance: &Instance, random: &mut Random) -> u64 {
        let mut loads: Vec<Vec<u64>> = self
            .machines
            .iter()
            .map(|machine| load_of(instance, machine.kind, &machine.jobs))
            .collect();
        let mut order: Vec<usize> = (0..loads.len()).collect();
        order.shuffle(random);
        self.left.sort_by_key(|&job| instance.length(job));
        while let Some(job) = self.left.pop() {
            let (from, to) = order.split_at(random.random_range(0..order.len()));
            let options = to.iter().chain(from).filter_map(|&machine| {
                let cost = instance.cost(job, self.machines[machine].kind)?;
                Some((ticks::peak_with(&loads[machine], cost), machine, cost))
            });
            let (_, machine, cost) = options.take(SEEN).min().expect("a job can run somewhere");
            ticks::add(&mut loads[machine], cost);
            self.machines[machine].jobs.push(job);
        }
        loads.iter().map(|load| ticks::peak(load)).max().unwrap_or(0)
    }

    /// The type of each job, and the machine of each that is in a pattern. No job may be left.
    pub fn placement(&self, instance: &Instance) -> Vec<(usize, Option<usize>)> {
        let (mut placement, mut next) =
            (vec![(0, None); instance.jobs()], vec![0; instance.types().len()]);
        self.fluid.iter().for_each(|&(job, kind)| placement[job] = (kind, None));
        for &Filled { kind, ref jobs, .. } in &self.machines {
            jobs.iter().for_each(|&job| placement[job] = (kind, Some(next[kind])));
            next[kind] += 1;
        }
        placement
    }
}

pub(super) fn load_of(instance: &Instance, kind: usize, jobs: &[usize]) -> Vec<u64> {
    let mut load = vec![0; instance.dimensions()];
    jobs.iter()
        .filter_map(|&job| instance.cost(job, kind))
        .for_each(|cost| ticks::add(&mut load, cost));
    load
}
