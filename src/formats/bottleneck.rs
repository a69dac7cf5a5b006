//! Says in words what keeps a schedule's makespan from being lower.

use std::cmp::Reverse;

use super::error::quoted;
use super::table::job_label;
use crate::model::instance::Instance;
use crate::model::objective::Value;
use crate::model::schedule::Schedule;

/// No more types and dimensions than this are named.
const MOST_NAMED: usize = 4;

/// What limits the schedule: a job that on its best type takes nearly the whole makespan, or else
/// the types and dimensions whose load comes near it, the highest first. Near is within 1%.
/// `None` if the makespan is 0, or if the schedule is not one for the instance.
pub fn bottleneck(instance: &Instance, schedule: &Schedule) -> Option<String> {
    let mut peaks = Vec::new();
    for (kind, machines) in schedule.loads(instance).ok()?.iter().enumerate() {
        let peak = |dimension: usize| machines.iter().map(|load| load[dimension]).max();
        peaks.extend((0..instance.dimensions()).filter_map(|d| Some((peak(d)?, kind, d))));
    }
    peaks.sort_by_key(|&(peak, ..)| Reverse(peak));
    let makespan = Some(peaks.first()?.0).filter(|&makespan| makespan > 0)?;
    let is_near = |ticks: u64| ticks >= makespan - makespan / 100;

    let longest = (0..instance.jobs()).rev().max_by_key(|&job| instance.length(job))?;
    let length = instance.length(longest);
    if is_near(length) {
        let is_best = |cost: &[u64]| cost.iter().max() == Some(&length);
        let (kind, cost) = instance.options(longest).find(|(_, cost)| is_best(cost))?;
        let place = place(instance, kind, cost.iter().position(|&ticks| ticks == length)?);
        let job = job_label(longest, instance.job_name(longest));
        let length = Value::from_ticks(instance, length);
        return Some(format!("{job}, which alone needs {length} at best, on {place}"));
    }
    let full = peaks.iter().take_while(|(peak, ..)| is_near(*peak));
    let named = full.clone().take(MOST_NAMED).map(|&(_, kind, d)| place(instance, kind, d));
    let others = full.count().checked_sub(MOST_NAMED + 1).map(|more| format!("{} more", more + 1));
    Some(format!("the load on {}", named.chain(others).collect::<Vec<_>>().join(" and ")))
}

fn place(instance: &Instance, kind: usize, dimension: usize) -> String {
    let kind = quoted(&instance.types()[kind].name);
    match instance.dimension_names() {
        _ if instance.dimensions() == 1 => format!("type {kind}"),
        Some(names) => format!("type {kind} in {}", quoted(&names[dimension])),
        None => format!("type {kind} in dimension {dimension}"),
    }
}
