//! The search for odd sets that a solution violates.
//!
//! If a set of groups has an odd number of jobs, some machine has an odd number of them. So its cut is violated
//! if the patterns with an odd number of its jobs have a *weight*, a sum of amounts, below 1. Sets grow greedily
//! from each two groups that share a pattern.
//!
//! For three jobs these are the subset-row cuts of Jepsen, Petersen, Spoorendonk and Pisinger.

use std::sync::Arc;

use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::engine::columns::Column;
use crate::model::index::Group;
use crate::model::instance::Instance;

pub(super) type OddSet = Arc<[Group]>;

pub(super) fn violated<'c>(
    instance: &Instance,
    used: impl Iterator<Item = &'c Column>,
) -> Vec<OddSet> {
    let mut growth = Growth::new(instance, used);
    let mut pairs = Vec::new();
    for (groups, _) in
        growth.patterns.iter().filter(|(_, amount)| *amount < TUNING.cuts.highest_weight)
    {
        pairs.extend(
            groups
                .iter()
                .flat_map(|&a| groups.iter().filter(move |&&b| a < b).map(move |&b| [a, b])),
        );
    }
    pairs.sort_unstable();
    pairs.dedup();
    let mut found = Vec::from_iter(pairs.into_iter().filter_map(|pair| growth.best_from(pair)));
    found.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
    found.dedup_by(|a, b| a.1 == b.1);
    let (mut uses, mut sets) = (vec![0; instance.groups().len()], Vec::new());
    for (_, set) in found {
        if sets.len() < TUNING.cuts.most_sets
            && !sets.contains(&set)
            && set.iter().all(|&group| uses[group] < TUNING.cuts.most_uses)
        {
            set.iter().for_each(|&group| uses[group] += 1);
            sets.push(set);
        }
    }
    steps::spend(growth.work);
    sets.into_iter().map(OddSet::from).collect()
}

struct Growth<'a> {
    instance: &'a Instance,
    /// For each pattern in use: the groups of which it has an odd number, and its amount.
    patterns: Vec<(Vec<Group>, f64)>,
    /// For each group: those patterns, and how the set's weight would change with the group.
    patterns_of: Vec<Vec<usize>>,
    changes: Vec<f64>,
    /// For each pattern, whether it has an odd number of the set's jobs.
    is_odd: Vec<bool>,
    work: usize,
}

impl<'a> Growth<'a> {
    fn new<'c>(instance: &'a Instance, used: impl Iterator<Item = &'c Column>) -> Self {
        let groups = instance.groups().len();
        let (mut patterns, mut patterns_of, mut changes) =
            (Vec::new(), vec![Vec::new(); groups], vec![0.0; groups]);
        for &Column { ref pattern, amount, .. } in used {
            let odd = pattern.jobs.iter().filter(|(_, count)| count % 2 == 1);
            let odd = Vec::from_iter(odd.map(|&(group, _)| group));
            for &group in &odd {
                patterns_of[group].push(patterns.len());
                changes[group] += amount;
            }
            patterns.push((odd, amount));
        }
        Growth {
            instance,
            is_odd: vec![false; patterns.len()],
            patterns,
            patterns_of,
            changes,
            work: 0,
        }
    }

    /// Takes a group into the set, or out. Returns the change of the weight.
    fn toggle(&mut self, group: Group) -> f64 {
        let change = self.changes[group];
        for &pattern in &self.patterns_of[group] {
            self.is_odd[pattern] = !self.is_odd[pattern];
            let (groups, amount) = &self.patterns[pattern];
            let shift = if self.is_odd[pattern] { -2.0 } else { 2.0 } * amount;
            groups.iter().for_each(|&other| self.changes[other] += shift);
            self.work += 1 + groups.len() / 4;
        }
        change
    }

    /// The best violated set on the way, with its merit.
    fn best_from(&mut self, pair: [Group; 2]) -> Option<(f64, Vec<Group>)> {
        let (mut set, mut weight, mut best) =
            (pair.to_vec(), self.toggle(pair[0]) + self.toggle(pair[1]), None);
        loop {
            let jobs: usize = set.iter().map(|&group| self.instance.count(group)).sum();
            let merit = (1.0 - weight) / (jobs as f64).powf(TUNING.cuts.length_power);
            if jobs % 2 == 1
                && weight < TUNING.cuts.highest_weight
                && best.is_none_or(|(old, _)| merit > old)
            {
                best = Some((merit, set.len()));
            }
            if set.len() >= TUNING.cuts.most_groups {
                break;
            }
            let mut next = (TUNING.cuts.highest_change, None);
            for (group, &change) in self.instance.groups().zip(&self.changes) {
                if change < next.0 && !set.contains(&group) && !self.patterns_of[group].is_empty() {
                    next = (change, Some(group));
                }
            }
            self.work += self.changes.len() / 10;
            let Some(group) = next.1 else { break };
            weight += self.toggle(group);
            set.push(group);
        }
        set.iter().for_each(|&group| _ = self.toggle(group));
        let (merit, length) = best?;
        set.truncate(length);
        set.sort_unstable();
        Some((merit, set))
    }
}
