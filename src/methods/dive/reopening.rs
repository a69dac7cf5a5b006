//! Which machines a repair opens again: mostly those whose jobs pay little.

use rand::RngExt;

use super::packing::Filled;
use super::tuning::{FIRST_DRAWS, LATER_DRAWS};
use crate::base::run::Random;
use crate::relaxations::configuration::Formulation;

pub(super) struct Reopening {
    /// What a well filled machine of each type earns.
    earns: Vec<f64>,
}

fn earned(formulation: &Formulation, machine: &Filled) -> f64 {
    machine.jobs.iter().map(|&job| formulation.guide.job_prices[job]).sum()
}

impl Reopening {
    pub fn new(formulation: &Formulation, machines: &[Filled]) -> Reopening {
        let mut by_type = vec![Vec::new(); formulation.run.instance.types().len()];
        machines
            .iter()
            .for_each(|machine| by_type[machine.kind].push(earned(formulation, machine)));
        let upper_quartile = |mut earned: Vec<f64>| {
            earned.sort_by(|a, b| b.total_cmp(a));
            earned.get(earned.len() / 4).copied().unwrap_or(0.0)
        };
        Reopening { earns: by_type.into_iter().map(upper_quartile).collect() }
    }

    /// `count` of the machines, each the emptiest of some draws.
    pub fn choose(
        &self,
        formulation: &Formulation,
        machines: &[Filled],
        count: usize,
        random: &mut Random,
    ) -> Vec<usize> {
        let waste =
            |index: usize| self.earns[machines[index].kind] - earned(formulation, &machines[index]);
        let mut chosen = Vec::new();
        for &draws in FIRST_DRAWS.iter().chain(LATER_DRAWS.iter().cycle()) {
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
