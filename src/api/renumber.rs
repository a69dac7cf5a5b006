//! A certificate for jobs in one order, rewritten for the same jobs in another.

use crate::model::index::JobId;
use crate::model::instance::Instance;
use crate::proof::certificate::{Branch, Cover, CoverStep, ProofNode, Question};

/// Rewrites the steps of a certificate for `instance`, in which each job is to get the number that `order` has for it.
pub(super) fn renumber(steps: &mut [ProofNode], instance: &Instance, order: &[JobId]) {
    let new = |job: &mut usize| *job = order[*job].index();
    let mut groups = Vec::new();
    if steps.iter().any(|step| !step.group_prices.is_empty()) {
        let mut firsts = vec![JobId::new(order.len()); instance.groups().len()];
        for (job, &number) in order.iter().enumerate() {
            firsts[instance.group_of(job)] = number.min(firsts[instance.group_of(job)]);
        }
        groups.extend(instance.groups());
        groups.sort_unstable_by_key(|&group| firsts[group]);
    }
    // For each branch above the step: the jobs that its "yes" places, or `None` once its "no" has begun.
    let mut path: Vec<Option<Vec<usize>>> = Vec::new();
    for step in steps {
        if let Some(branch) = &mut step.branch {
            let (jobs, places) = match branch {
                Branch::Pool { job, .. } => (vec![job], true),
                Branch::Pair { job, with, .. } => (vec![job, with], true),
                Branch::Type { job, .. } => (vec![job], false),
            };
            path.push(Some(jobs.iter().filter(|_| places).map(|job| **job).collect()));
            jobs.into_iter().for_each(new);
            continue;
        }
        if !step.prices.is_empty() {
            let placed = Vec::from_iter(path.iter().flatten().flatten().copied());
            let open = (0..order.len()).filter(|job| !placed.contains(job)).map(|job| order[job]);
            let mut prices = Vec::from_iter(open.zip(step.prices.iter().copied()));
            prices.sort_unstable();
            step.prices = prices.into_iter().map(|(_, price)| price).collect();
        } else if !step.group_prices.is_empty() {
            step.group_prices = groups.iter().map(|&group| step.group_prices[group]).collect();
        }
        let classes = step.pools.iter_mut().flat_map(|pool| &mut pool.classes);
        classes.flat_map(|class| &mut class.jobs).for_each(new);
        step.odd_sets.iter_mut().flat_map(|set| &mut set.jobs).for_each(new);
        while path.pop_if(|answer| answer.is_none()).is_some() {}
        path.last_mut().map(Option::take);
    }
}

/// The same for a cover.
pub(super) fn renumber_cover(cover: &mut Cover, order: &[JobId]) {
    let new = |job: &mut u16| *job = order[usize::from(*job)].index() as u16;
    cover.triples.iter_mut().flatten().for_each(new);
    for CoverStep { prices, branch, .. } in &mut cover.steps {
        order.iter().zip(prices.clone()).for_each(|(job, price)| prices[job.index()] = price);
        match branch {
            Some((Question::Pair { job, with }, _)) => [job, with].into_iter().for_each(new),
            Some((Question::Type { job, .. }, _)) => new(job),
            None => {}
        }
    }
}
