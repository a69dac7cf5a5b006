//! Triples of jobs of which the LP has two together on more than one machine.

use super::master::Master;
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::proof::certificate::{List, Triple};

/// The most violated first, with no job in many.
pub(super) fn violated_triples(list: &List, master: &Master) -> Vec<Triple> {
    let (jobs, least) = (list.jobs, 1.0 + TUNING.cover.least_violation);
    let (mut together, mut columns) = (vec![vec![0.0; jobs]; jobs], vec![Vec::new(); jobs]);
    for (column, amount) in master.used() {
        for &job in list.members(column) {
            let job = usize::from(job);
            columns[job].push((list.members(column), amount));
            list.members(column).iter().for_each(|&it| together[job][usize::from(it)] += amount);
        }
    }
    // In a violated triple, each job shares some machine with each other one.
    let mut found = Vec::new();
    for a in 0..jobs {
        let partners = Vec::from_iter((0..a).filter(|&b| together[a][b] > 0.0));
        steps::spend(jobs / 4 + partners.len() * partners.len() / 4);
        for (at, &b) in partners.iter().enumerate() {
            for &c in &partners[..at] {
                let pairs = together[a][b] + together[a][c] + together[b][c];
                let triple = [a, b, c].map(|job| job as u16);
                let whole =
                    columns[a].iter().filter(|it| triple.iter().all(|job| it.0.contains(job)));
                let amount = || pairs - 2.0 * whole.clone().map(|it| it.1).sum::<f64>();
                if pairs > least && amount() > least {
                    found.push((amount(), triple));
                }
            }
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut uses = vec![0; jobs];
    let is_fresh = |triple: &Triple| {
        let is_fresh = triple.iter().all(|&job| uses[usize::from(job)] < TUNING.cuts.most_uses);
        triple.iter().for_each(|&job| uses[usize::from(job)] += usize::from(is_fresh));
        is_fresh
    };
    found
        .into_iter()
        .map(|(_, triple)| triple)
        .filter(is_fresh)
        .take(TUNING.cover.triples_per_round)
        .collect()
}
