//! Area bounds: jobs may be split over the types, and each type is one pool of work.
//!
//! Only a few prices couple the jobs, so each step is one pass over them and no LP has n rows.

mod makespan;
mod norm;
pub(crate) mod rates;

pub(crate) use makespan::Area;
pub(crate) use norm::NormArea;

use crate::model::instance::Instance;

/// The type of each job.
type Kinds = Vec<usize>;

/// Keeps a relative precision within what the area bounds can work to. Below this range the price
/// pass's single precision would only spin; above it a norm's ascent would not take a step.
fn attainable(precision: f64) -> f64 {
    precision.clamp(1e-6, 0.5)
}

/// The length of the longest job on its cheapest type, which bounds every objective from below.
pub(crate) fn longest_job(instance: &Instance) -> u64 {
    (0..instance.jobs()).map(|job| instance.length(job)).max().unwrap_or(0)
}

/// Rounds a weighted mix of type choices to one, keeping each type's work close to the mix's.
fn round_mix(instance: &Instance, mix: &[(f64, Vec<u16>)]) -> Kinds {
    let dimensions = instance.dimensions();
    let total: f64 = mix.iter().map(|(weight, _)| weight).sum();
    let mut kinds: Kinds = mix[0].1.iter().map(|&kind| kind.into()).collect();
    let is_split = |job: usize| mix.iter().any(|(_, choice)| choice[job] != mix[0].1[job]);
    let mut split: Vec<usize> = (0..instance.jobs()).filter(|&job| is_split(job)).collect();
    split.sort_by_cached_key(|&job| std::cmp::Reverse(instance.length(job)));

    // For each type and dimension: the rounded work less the mix's, for one machine.
    let mut excess = vec![0.0; instance.types().len() * dimensions];
    let per_machine = |job: usize, kind: usize| {
        let machines = instance.types()[kind].machines as f64;
        instance.cost(job, kind).into_iter().flatten().map(move |&cost| cost as f64 / machines)
    };
    let add = |excess: &mut [f64], job: usize, kind: usize, share: f64| {
        let excess = excess[kind * dimensions..].iter_mut();
        excess.zip(per_machine(job, kind)).for_each(|(excess, cost)| *excess += share * cost);
    };
    for job in split {
        for (weight, choice) in mix {
            add(&mut excess, job, choice[job].into(), -weight / total);
        }
        let growth = |kind: usize| -> f64 {
            let terms = excess[kind * dimensions..].iter().zip(per_machine(job, kind));
            terms.map(|(excess, cost)| cost * (2.0 * excess + cost)).sum()
        };
        let used = mix.iter().map(|(_, choice)| usize::from(choice[job]));
        kinds[job] = used.min_by(|&a, &b| growth(a).total_cmp(&growth(b))).unwrap_or(kinds[job]);
        add(&mut excess, job, kinds[job], 1.0);
    }
    kinds
}
