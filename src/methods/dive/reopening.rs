//! Which machines a repair opens again.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;

use super::packing::Filled;
use crate::base::run::Random;
use crate::relaxations::configuration::{Formulation, Master};

/// The first machines are each the emptiest of so many draws, so that room collects.
const EMPTIEST_OF: [usize; 2] = [200, 30];
/// The share of the choices that follow the root's patterns, and the share of the machines that do so.
const GUIDED_CHOICES: f64 = 0.7;
const GUIDED_MACHINES: f64 = 0.8;

pub(super) struct Reopening {
    /// What a well filled machine of each type earns.
    earns: Vec<f64>,
    /// The patterns of the root's solution as jobs, and for each first twin those that hold it.
    patterns: Vec<Vec<usize>>,
    patterns_with: FxHashMap<usize, Vec<usize>>,
}

fn earned(formulation: &Formulation, machine: &Filled) -> f64 {
    machine.jobs.iter().map(|&job| formulation.guide.job_prices[job]).sum()
}

impl Reopening {
    pub fn new(formulation: &Formulation, root: &Master, machines: &[Filled]) -> Reopening {
        let mut by_type = vec![Vec::new(); formulation.run.instance.types().len()];
        machines
            .iter()
            .for_each(|machine| by_type[machine.kind].push(earned(formulation, machine)));
        let upper_quartile = |mut earned: Vec<f64>| {
            earned.sort_by(|a, b| b.total_cmp(a));
            earned.get(earned.len() / 4).copied().unwrap_or(0.0)
        };
        let members: Vec<&[usize]> = root.members().collect();
        let (mut patterns, mut patterns_with) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for (index, pattern) in root.used_patterns().into_iter().enumerate() {
            let groups = pattern.groups.iter().map(|&group| members[group]);
            for jobs in groups.clone() {
                patterns_with
                    .entry(formulation.run.instance.first_twin(jobs[0]))
                    .or_default()
                    .push(index);
            }
            patterns.push(groups.map(|jobs| jobs[index % jobs.len()]).collect());
        }
        Reopening {
            earns: by_type.into_iter().map(upper_quartile).collect(),
            patterns,
            patterns_with,
        }
    }

    /// `count` machines for the jobs `left`: empty ones, and those whose jobs the root's patterns put
    /// beside the jobs that are open so far.
    pub fn choose(
        &self,
        formulation: &Formulation,
        machines: &[Filled],
        count: usize,
        left: &[usize],
        random: &mut Random,
    ) -> Vec<usize> {
        let waste =
            |index: usize| self.earns[machines[index].kind] - earned(formulation, &machines[index]);
        let mut machine_of = vec![None; formulation.run.instance.jobs()];
        for (index, machine) in (0_u32..).zip(machines) {
            machine.jobs.iter().for_each(|&job| machine_of[job] = Some(index));
        }
        let (mut chosen, mut open, mut related) = (Vec::new(), left.to_vec(), Vec::new());
        let (is_guided, mut attempt) =
            (random.random_bool(GUIDED_CHOICES) && formulation.run.uses("guided repair"), 0);
        while chosen.len() < count {
            if is_guided
                && related.is_empty()
                && attempt >= EMPTIEST_OF.len()
                && random.random_bool(GUIDED_MACHINES)
            {
                let job = if attempt < 2 * EMPTIEST_OF.len() {
                    left.choose(random)
                } else {
                    open.choose(random)
                };
                let with = job.and_then(|&job| {
                    self.patterns_with.get(&formulation.run.instance.first_twin(job))
                });
                let pattern =
                    with.and_then(|with| with.choose(random)).map(|&index| &self.patterns[index]);
                related.extend(pattern.into_iter().flatten().filter_map(|&job| machine_of[job]));
            }
            let index = related.pop().map(|index| index as usize).unwrap_or_else(|| {
                let draws = EMPTIEST_OF.get(attempt).copied().unwrap_or([1, 4][attempt % 2]);
                let drawn = (0..draws).map(|_| random.random_range(0..machines.len()));
                let emptiest =
                    drawn.map(|index| (waste(index), index)).max_by(|a, b| a.0.total_cmp(&b.0));
                emptiest.map_or(0, |(_, index)| index)
            });
            if !chosen.contains(&index) {
                chosen.push(index);
                open.extend(&machines[index].jobs);
            }
            attempt += 1;
        }
        chosen
    }
}
