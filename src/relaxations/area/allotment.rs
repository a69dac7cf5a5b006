//! A type for each job, rounded from an area LP.

use crate::model::batch::deal;
use crate::model::index::{Group, TypeId};
use crate::model::instance::Instance;

/// So many jobs of a group go to this type.
pub(crate) struct Allotment(pub Vec<(Group, usize, TypeId)>);

impl Allotment {
    /// Rounds a weighted mix of choices, each a type for every group. Each type's work stays close to the mix's.
    pub(super) fn of_mix(instance: &Instance, mix: &[(f64, Vec<u16>)]) -> Allotment {
        let dimensions = instance.dimensions();
        let total: f64 = mix.iter().map(|(weight, _)| weight).sum();
        let choices = |group: Group| {
            mix.iter()
                .map(move |(weight, choice)| (weight / total, TypeId::new(choice[group].into())))
        };
        let first = |group: Group| TypeId::new(mix[0].1[group].into());
        let is_split = |&group: &Group| choices(group).any(|(_, kind)| kind != first(group));
        let (mut split, whole): (Vec<Group>, Vec<Group>) = instance.groups().partition(is_split);
        let mut shares =
            Vec::from_iter(whole.into_iter().map(|g| (g, instance.count(g), first(g))));
        split.sort_by_cached_key(|&group| {
            std::cmp::Reverse(instance.length(instance.first_job(group)))
        });

        // For each type and dimension: the rounded work less the mix's, for one machine.
        let mut excess = vec![0.0; instance.types().len() * dimensions];
        let per_machine = |group: Group, kind: TypeId| {
            let machines = instance.types()[kind].machines as f64;
            instance
                .cost_of(group, kind)
                .into_iter()
                .flatten()
                .map(move |&cost| cost as f64 / machines)
        };
        let add = |excess: &mut [f64], group: Group, kind: TypeId, jobs: f64| {
            let excess = excess[kind.index() * dimensions..].iter_mut();
            excess.zip(per_machine(group, kind)).for_each(|(excess, cost)| *excess += jobs * cost);
        };
        for group in split {
            let mut left = instance.count(group);
            for (share, kind) in choices(group) {
                let jobs = share * instance.count(group) as f64;
                let whole = (jobs as usize).min(left);
                add(&mut excess, group, kind, whole as f64 - jobs);
                shares.extend((whole > 0).then_some((group, whole, kind)));
                left -= whole;
            }
            for _ in 0..left {
                let growth = |kind: TypeId| -> f64 {
                    let terms =
                        excess[kind.index() * dimensions..].iter().zip(per_machine(group, kind));
                    terms.map(|(excess, cost)| cost * (2.0 * excess + cost)).sum()
                };
                let used = choices(group).map(|(_, kind)| kind);
                let kind = used.min_by(|&a, &b| growth(a).total_cmp(&growth(b))).expect("a choice");
                add(&mut excess, group, kind, 1.0);
                shares.push((group, 1, kind));
            }
        }
        Allotment(shares)
    }

    /// The type of each job.
    pub fn kinds(&self, instance: &Instance) -> Vec<usize> {
        deal(instance, self.0.clone()).map(|(kind, _)| kind.index()).collect()
    }

    /// For each group, the type of its largest share.
    pub fn favourites(&self, instance: &Instance) -> Vec<TypeId> {
        let mut largest = vec![(0, TypeId::new(0)); instance.groups().len()];
        self.0
            .iter()
            .for_each(|&(group, count, kind)| largest[group] = largest[group].max((count, kind)));
        largest.into_iter().map(|(_, kind)| kind).collect()
    }
}
