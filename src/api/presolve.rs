//! Brings an instance into one form however it was written, and an outcome back.
//!
//! It drops the types that run nothing and the dimensions that another dominates, joins types with equal costs,
//! divides the costs by their common factor, and orders the jobs by their costs and names.

use std::cmp::Ordering::Equal;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;

use super::renumber::{renumber, renumber_cover};
use crate::base::figures::Figure;
use crate::model::grid::Grid;
use crate::model::index::JobId;
use crate::model::instance::Instance;
use crate::model::objective::Objective;
use crate::model::schedule::{Machine, Schedule};
use crate::model::stats::Stat;
use crate::proof::account::Account;
use crate::proof::certificate::Reduction;
use crate::proof::check::evaluate;
use crate::proof::outcome::{Outcome, Status};

pub(super) struct Presolved<'a> {
    pub instance: Instance,
    pub reduction: Reduction,
    given: &'a Instance,
    objective: Objective,
    /// For each job of `instance`, that of `given`.
    order: Vec<JobId>,
}

impl<'a> Presolved<'a> {
    /// `None` if there is nothing to do.
    pub fn new(given: &'a Instance, objective: Objective, sorts: bool) -> Option<Presolved<'a>> {
        let reduction = reduction(given, objective);
        if !sorts && keeps_all(&reduction, given) {
            return None;
        }
        let costs = |group| reduction.costs(given, group);
        // Samples and windows expect jobs in no order of size, so they go by a hash of their costs.
        let hashed = |group| {
            let mut hasher = FxHasher::default();
            costs(group).for_each(|cost| cost.hash(&mut hasher));
            hasher.finish()
        };
        let hashes = Vec::from_iter(given.groups().map(hashed));
        let mut runs =
            Vec::from_iter(given.runs().map(|(jobs, group)| (hashes[group], jobs, group)));
        if sorts {
            runs.sort_by(|a, b| {
                let by_costs = || if a.2 == b.2 { Equal } else { costs(a.2).cmp(costs(b.2)) };
                let by_name = || given.job_name(a.1.start).cmp(&given.job_name(b.1.start));
                a.0.cmp(&b.0).then_with(by_costs).then_with(by_name)
            });
        }
        let equal_jobs = runs.chunk_by(|a, b| a.2 == b.2);
        let counted = equal_jobs.map(|runs| (runs[0].2, runs.iter().map(|run| run.1.len()).sum()));
        let instance = reduction.apply(given, counted)?;
        let order = runs.into_iter().flat_map(|run| run.1).map(JobId::new).collect();
        Some(Presolved { instance, reduction, given, objective, order })
    }

    /// An outcome on the presolved instance, as one on the given instance. Its schedule is checked there.
    pub fn restore(&self, mut outcome: Outcome) -> Outcome {
        let unit = self.reduction.unit;
        outcome.schedule = outcome.schedule.map(|schedule| self.schedule(&schedule));
        let checked = outcome.schedule.as_ref().map(|s| evaluate(self.given, s, self.objective));
        match checked.transpose() {
            Ok(objective) => outcome.objective = objective,
            Err(fault) => {
                (outcome.status, outcome.reason) = (Status::Invalid, Some(fault.to_string()))
            }
        }
        // A norm's sum depends on the order of its terms in the last place, and the bound must not pass it.
        outcome.lower_bound = outcome.lower_bound.map(|bound| match outcome.objective {
            Some(norm) if bound.ticks().is_none() && norm.real_ticks() < bound.real_ticks() => norm,
            _ => bound.times(unit),
        });
        if let Some(&Stat::Real(before)) = outcome.stats.get(Figure::ObjectiveBeforeLp.name()) {
            outcome.stats.set(Figure::ObjectiveBeforeLp.name(), Stat::Real(before * unit as f64));
        }
        outcome.account =
            outcome.account.map(|it| Arc::new(self.account(Arc::unwrap_or_clone(it))));
        outcome.certificate = outcome.certificate.and_then(|mut certificate| {
            certificate.edit(
                &self.instance,
                |steps, instance| renumber(steps, instance, &self.order),
                |cover| renumber_cover(cover, &self.order),
            );
            match keeps_all(&self.reduction, self.given) {
                true => Some(certificate),
                false => certificate.reduced_by(self.reduction.clone()),
            }
        });
        outcome
    }

    fn schedule(&self, schedule: &Schedule) -> Schedule {
        let (mut assignment, given) = (schedule.assignment().to_vec(), self.given_machines());
        for (&job, &machine) in self.order.iter().zip(schedule.assignment()) {
            assignment[job] = given(machine);
        }
        assignment.into_iter().collect()
    }

    fn account(&self, mut account: Account) -> Account {
        let (unit, types) = (self.reduction.unit as f64, &self.reduction.types);
        account.renumber(
            &Vec::from_iter(self.order.iter().map(|job| job.index())),
            self.given_machines(),
        );
        account.target *= unit;
        account.patterns.iter_mut().for_each(|pattern| pattern.level *= unit);
        account.classes.iter_mut().for_each(|class| class.kinds = types[class.kinds[0]].clone());
        let threshold = |kind: usize| {
            Some(unit * account.thresholds[types.iter().position(|all| all.contains(&kind))?]?)
        };
        account.thresholds = (0..self.given.types().len()).map(threshold).collect();
        account
    }

    /// What finds a machine of the presolved instance in the given one.
    fn given_machines(&self) -> impl Fn(Machine) -> Machine {
        // For each reduced type: its members, each with the index of its first machine.
        let members = |members: &Vec<usize>| {
            let start = |next: &mut usize, &kind: &usize| {
                let first = std::mem::replace(next, *next + self.given.types()[kind].machines);
                Some((first, kind))
            };
            Vec::from_iter(members.iter().scan(0, start))
        };
        let types = Vec::from_iter(self.reduction.types.iter().map(members));
        move |Machine { kind, index }| {
            let member = types[kind].partition_point(|&(first, _)| first <= index) - 1;
            let (first, kind) = types[kind][member];
            Machine { kind, index: index - first }
        }
    }
}

fn reduction(instance: &Instance, objective: Objective) -> Reduction {
    let in_use = (0..instance.types().len()).filter(|&kind| Reduction::is_in_use(instance, kind));
    let in_use = Vec::from_iter(in_use);
    let is_at_most = |a: usize, b: usize| {
        let mut costs = instance.distinct_jobs().flat_map(|(job, _)| instance.options(job));
        costs.all(|(_, cost)| cost[a] <= cost[b])
    };
    // Of equal dimensions the first stays.
    let dominates = |a: usize, b: usize| a != b && is_at_most(b, a) && (a < b || !is_at_most(a, b));
    let all = 0..instance.dimensions();
    let dimensions = Vec::from_iter(all.clone().filter(|&d| !all.clone().any(|a| dominates(a, d))));
    let mut types: Vec<Vec<usize>> = Vec::new();
    for &kind in &in_use {
        let is_alike = |other| Reduction::are_alike(instance, other, kind, &dimensions);
        match types.iter_mut().find(|members| is_alike(members[0])) {
            Some(members) => members.push(kind),
            None => types.push(vec![kind]),
        }
    }
    // A norm's methods do not count ticks, and a discount need not be a multiple of the unit.
    let divides = objective == Objective::Makespan && instance.bound_discount() == 0;
    let unit = if divides { Grid::of(instance).divisor(&in_use, &dimensions).max(1) } else { 1 };
    Reduction { unit, types, dimensions }
}

fn keeps_all(reduction: &Reduction, instance: &Instance) -> bool {
    let Reduction { unit, types, dimensions } = reduction;
    (*unit, types.len(), dimensions.len()) == (1, instance.types().len(), instance.dimensions())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::proof::certificate::{Certificate, PoolPrices, ProofNode};

    /// Presolve drops the first dimension and halves the costs. In the last one alone, three jobs are twins.
    #[test]
    fn restores_a_certificate_that_has_a_reduction_of_its_own() {
        let mut builder = Instance::builder([("cpu", 2)], 3).unwrap();
        for cost in [[0, 18, 2], [0, 2, 14], [0, 4, 14], [0, 6, 14]] {
            builder.job(&[Some(cost)]).unwrap();
        }
        let given = builder.build();
        let presolved = Presolved::new(&given, Objective::Makespan, true).unwrap();
        let inner = Reduction { unit: 1, types: vec![vec![0]], dimensions: vec![1] };
        let reduced = inner.checked(&presolved.instance).unwrap();
        let prices = reduced.distinct_jobs().map(|(_, count)| u128::from(count == 3)).collect();
        let pools = vec![PoolPrices { earns: 1, rates: vec![0], ..PoolPrices::default() }];
        let proof =
            Certificate::on_makespan(14, vec![ProofNode::by_group(&reduced, prices, pools)]);
        let mut outcome = Outcome::new(Status::TimeLimit);
        outcome.certificate = proof.reduced_by(inner);
        let restored = presolved.restore(outcome).certificate.unwrap();
        assert_eq!((restored.bound(), restored.check(&given)), (28, Ok(())));
    }
}
