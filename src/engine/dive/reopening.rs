//! Which machines a repair opens again: mostly those whose jobs are worth little.

use rand::RngExt;

use crate::base::run::Random;
use crate::base::tuning::TUNING;
use crate::engine::problem::Problem;
use crate::model::batch::Batch;

pub(super) struct Reopening {
    /// What a well filled machine of each type is worth.
    full: Vec<f64>,
}

fn worth(problem: &Problem, machine: &Batch) -> f64 {
    machine.jobs.iter().map(|&(group, count)| count as f64 * problem.guide.duals[group]).sum()
}

impl Reopening {
    pub fn new(problem: &Problem, machines: &[Batch]) -> Reopening {
        let mut by_type = vec![Vec::new(); problem.pools.len()];
        machines.iter().for_each(|machine| by_type[machine.kind].push(worth(problem, machine)));
        let upper_quartile = |mut worths: Vec<f64>| {
            worths.sort_by(|a, b| b.total_cmp(a));
            worths.get(worths.len() / 4).copied().unwrap_or(0.0)
        };
        Reopening { full: by_type.into_iter().map(upper_quartile).collect() }
    }

    /// `count` of the machines, each the emptiest of some draws.
    pub fn choose(
        &self,
        problem: &Problem,
        machines: &[Batch],
        count: usize,
        random: &mut Random,
    ) -> Vec<usize> {
        let waste =
            |index: usize| self.full[machines[index].kind] - worth(problem, &machines[index]);
        let (tuning, mut chosen) = (&TUNING.repair, Vec::new());
        for &draws in tuning.first_draws.iter().chain(tuning.later_draws.iter().cycle()) {
            if chosen.len() == count {
                break;
            }
            let drawn = (0..draws).map(|_| random.random_range(0..machines.len()));
            let emptiest =
                drawn.map(|index| (waste(index), index)).max_by(|a, b| a.0.total_cmp(&b.0));
            let new = emptiest.map(|(_, index)| index).filter(|index| !chosen.contains(index));
            chosen.extend(new);
        }
        chosen
    }
}
