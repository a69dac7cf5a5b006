//! Longest job first, each where it does least harm. Machines with the same jobs are served together,
//! so the time follows the groups of equal jobs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::base::run::{Halt, Run};
use crate::model::batch::Batch;
use crate::model::index::{Group, TypeId};
use crate::model::instance::Instance;
use crate::model::objective::Objective;
use crate::model::ticks;
use crate::relaxations::area::Allotment;

/// Fewer notice the time limit sooner; more let longer runs end with a schedule whatever the limit.
const STEPS_PER_CHECKPOINT: usize = 1 << 15;
/// In linear time, all groups together look at about so many machines of a type, and each within these limits.
/// More give evener loads, later.
const QUICK_LOOKS: usize = 10_000_000;
const NARROWEST_WINDOW: usize = 16;
const WIDEST_WINDOW: usize = 1024;

/// A type's machines.
#[derive(Clone, Default)]
struct Loaded {
    batches: Vec<Batch>,
    /// By batch and dimension.
    loads: Vec<u64>,
}

/// So many jobs of a group, perhaps with the type that they must take.
pub(crate) type Lot = (Group, usize, Option<TypeId>);

pub(crate) fn anywhere(groups: Vec<(Group, usize)>) -> Vec<Lot> {
    groups.into_iter().map(|(group, count)| (group, count, None)).collect()
}

pub(crate) fn on_types(Allotment(shares): &Allotment) -> Vec<Lot> {
    shares.iter().map(|&(group, count, kind)| (group, count, Some(kind))).collect()
}

/// Adds the lots to these machines: each job where the largest load is then lowest, or where it adds least
/// to the norm. Each job must have a machine among them.
pub(crate) fn fill(
    run: &Run,
    machines: impl Iterator<Item = Batch>,
    lots: Vec<Lot>,
) -> Result<Vec<Batch>, Halt> {
    fill_within(run, machines, lots, usize::MAX)
}

/// As [`fill`], in linear time: where machines are many, a job looks at only some.
pub(crate) fn quickly(
    run: &Run,
    machines: impl Iterator<Item = Batch>,
    lots: Vec<Lot>,
) -> Result<Vec<Batch>, Halt> {
    let window = (QUICK_LOOKS / lots.len().max(1)).clamp(NARROWEST_WINDOW, WIDEST_WINDOW);
    fill_within(run, machines, lots, window)
}

fn fill_within(
    run: &Run,
    machines: impl Iterator<Item = Batch>,
    mut lots: Vec<Lot>,
    window: usize,
) -> Result<Vec<Batch>, Halt> {
    let instance = run.instance;
    let mut types = vec![Loaded::default(); instance.types().len()];
    for batch in machines.filter(|batch| batch.machines > 0) {
        types[batch.kind].loads.extend(batch.load(instance));
        types[batch.kind].batches.push(batch);
    }
    lots.sort_by_cached_key(|lot| {
        (Reverse(options(instance, lot).map(|(_, cost)| ticks::peak(cost)).min()), lot.0)
    });
    let mut unseen = 0;
    for lot in lots {
        place(run, &mut types, lot, window, &mut unseen)?;
    }
    Ok(types.into_iter().flat_map(|of_type| of_type.batches).collect())
}

fn options<'a>(
    instance: &'a Instance,
    &(group, _, given): &Lot,
) -> impl Iterator<Item = (TypeId, &'a [u64])> + use<'a> {
    let kinds = given
        .map_or(0..instance.types().len(), |kind| kind.index()..kind.index() + 1)
        .map(TypeId::new);
    let usable = kinds.filter(move |&kind| instance.types()[kind].machines > 0);
    usable.filter_map(move |kind| Some((kind, instance.cost_of(group, kind)?)))
}

fn place(
    run: &Run,
    types: &mut [Loaded],
    lot: Lot,
    window: usize,
    unseen: &mut usize,
) -> Result<(), Halt> {
    let (options, (group, mut count, _)) = (options(run.instance, &lot), lot);
    let candidate = |kind: TypeId, cost: &[u64], (peak, batch): (u64, usize)| {
        Reverse((harm(run.settings.objective, peak, cost), kind, batch))
    };
    let (mut candidates, mut seen) = (Vec::new(), 0);
    for (kind, cost) in options {
        let peaks = |batches: Range<usize>| {
            let loads = types[kind].loads[batches.start * cost.len()..].chunks_exact(cost.len());
            loads.map(|load| ticks::peak_with(load, cost)).zip(batches)
        };
        for batches in
            in_window(types[kind].batches.len(), window.saturating_mul(count), group.index())
        {
            seen += batches.len() * cost.len();
            match count {
                1 => candidates
                    .extend(lowest(peaks(batches)).map(|best| candidate(kind, cost, best))),
                _ => candidates.extend(peaks(batches).map(|each| candidate(kind, cost, each))),
            }
        }
    }
    let mut steps = 10 + seen / 8;
    let mut candidates = BinaryHeap::from(candidates);
    while count > 0 {
        let Reverse((_, kind, batch)) = candidates.pop().expect("a job can run somewhere");
        let cost = run.instance.cost_of(group, kind).expect("it is an option");
        let (served, peak) = types[kind].serve(batch, group, count, cost);
        candidates.push(candidate(kind, cost, (peak, batch)));
        count -= served;
        steps += 5;
    }
    *unseen += steps;
    // A short run does not look at the clock, so that it has its schedule whatever the limit.
    if *unseen > STEPS_PER_CHECKPOINT {
        run.checkpoint_after(std::mem::take(unseen))
    } else {
        Ok(())
    }
}

/// The last of `batches`, which has any idle machines, and `window` of the others from a place that `turn` picks.
fn in_window(batches: usize, window: usize, turn: usize) -> [Range<usize>; 3] {
    if batches <= window {
        return [0..batches, 0..0, 0..0];
    }
    let [first, second] = wrapping_window(batches - 1, window, turn);
    [first, second, batches - 1..batches]
}

/// Up to `window` of `all` machines. Windows wrap around, so that every machine is in equally many.
pub(crate) fn wrapping_window(all: usize, window: usize, turn: usize) -> [Range<usize>; 2] {
    // Fibonacci hashing: consecutive turns land far apart.
    let scattered = ((turn as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize;
    let start = if window < all { scattered % all } else { 0 };
    let end = start + window.min(all);
    [start..end.min(all), 0..end.saturating_sub(all)]
}

impl Loaded {
    /// Gives one job to each machine of a batch, or to its first `most`. Returns how many those are, and
    /// their largest load with one more.
    fn serve(&mut self, index: usize, group: Group, most: usize, cost: &[u64]) -> (usize, u64) {
        let cells = index * cost.len()..(index + 1) * cost.len();
        if let rest @ 1.. = self.batches[index].machines.saturating_sub(most) {
            self.batches.push(Batch { machines: rest, ..self.batches[index].clone() });
            self.loads.extend_from_within(cells.clone());
            self.batches[index].machines = most;
        }
        let batch = &mut self.batches[index];
        match batch.jobs.last_mut() {
            Some((last, count)) if *last == group => *count += 1,
            _ => batch.jobs.push((group, 1)),
        }
        ticks::add(&mut self.loads[cells.clone()], cost);
        (batch.machines, ticks::peak_with(&self.loads[cells], cost))
    }
}

/// The first of the lowest peaks.
#[inline]
pub(crate) fn lowest(peaks: impl Iterator<Item = (u64, usize)>) -> Option<(u64, usize)> {
    peaks.reduce(|lowest, next| if next.0 < lowest.0 { next } else { lowest })
}

/// Orders the placements of one job that bring their machines to `peak`.
fn harm(objective: Objective, peak: u64, cost: &[u64]) -> i64 {
    match objective {
        Objective::Makespan => peak as i64,
        // It adds nothing anywhere, and goes to an idle machine if there is one.
        Objective::Norm(_) if cost[0] == 0 => i64::MIN + peak as i64,
        // The logarithm of peak^p − (peak − cost)^p, which overflows for no p and is not negative.
        // Such floats order as their bits do.
        Objective::Norm(p) => {
            let kept = p * (-(cost[0] as f64) / peak as f64).ln_1p();
            (p * (peak as f64).ln() + (-kept.exp_m1()).ln()).max(0.0).to_bits() as i64
        }
    }
}
