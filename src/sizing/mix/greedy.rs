//! A mix at once: fill one machine of each type with the dearest jobs that are left, buy the one that is the best
//! value for money, and repeat.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::market::Market;
use crate::base::steps::StepLimit;
use crate::base::tuning::TUNING;
use crate::model::batch::Batch;
use crate::model::index::{Group, TypeId};
use crate::model::ticks;
use crate::sizing::shelf::Shelf;

/// Machines for the `open` jobs, of which each type has so many to `spare`. `None` if those run out.
pub(super) fn buy(
    market: &Market,
    mut open: Vec<(Group, usize)>,
    mut spare: Vec<usize>,
    is_late: &dyn Fn() -> bool,
) -> Option<Vec<Batch>> {
    let (demand, mut batches) = (&market.demand, Vec::new());
    let mut values = vec![0.0; demand.jobs.groups().len()];
    // Jobs with costs for each type go to the type that suits them, until that is sold out.
    while !open.is_empty() {
        let on_sale = Vec::from_iter((0..spare.len()).filter(|&kind| spare[kind] > 0));
        let (rates, mut lots) = (least_rates(market, &on_sale), vec![Vec::new(); spare.len()]);
        for (group, count) in open.drain(..) {
            let (kind, value) = match demand.is_shared {
                true => (0, ticks::priced(demand.size(group, 0)?, &rates)),
                false => cheapest_share(market, group, &on_sale)?,
            };
            values[group] = value;
            lots[kind].push((group, count));
        }
        let bought = batches.len();
        for (kind, mut jobs) in lots.into_iter().enumerate().filter(|(_, jobs)| !jobs.is_empty()) {
            // Floats that are not negative order as their bits do.
            jobs.sort_unstable_by_key(|&(group, _)| (Reverse(values[group].to_bits()), group));
            let size = |group| demand.size(group, kind).expect("the job runs there");
            let mut shelf = Shelf::new(jobs, demand.jobs.dimensions(), size, is_late);
            let kinds = if demand.is_shared { &on_sale[..] } else { &[kind] };
            batches.extend(best_buys(market, &mut shelf, kinds, &values, &mut spare));
            open.extend(shelf.into_open());
        }
        (batches.len() > bought).then_some(())?;
    }
    Some(batches)
}

/// A free machine counts as very cheap, so that its jobs still have an order.
fn price(market: &Market, kind: usize) -> f64 {
    (market.offers[kind].price as f64).max(1e-9)
}

/// For each dimension, the least that a tick of room costs on a type that is not free.
fn least_rates(market: &Market, kinds: &[usize]) -> Vec<f64> {
    let is_priced = |kind: usize| market.offers[kind].price > 0;
    let has_priced = kinds.iter().any(|&kind| is_priced(kind));
    let least = |d: usize| {
        let priced = kinds.iter().filter(|&&kind| is_priced(kind) == has_priced);
        let rates =
            priced.map(|&kind| price(market, kind) / market.demand.room(kind)[d].max(1) as f64);
        rates.reduce(f64::min).unwrap_or(0.0)
    };
    (0..market.demand.jobs.dimensions()).map(least).collect()
}

/// The type on which a job's largest share costs least, and what all its shares cost there.
fn cheapest_share(market: &Market, group: Group, kinds: &[usize]) -> Option<(usize, f64)> {
    let rent = |&kind: &usize| {
        let room = market.demand.room(kind);
        let size = market.demand.size(group, kind).filter(|size| ticks::fits(size, room))?;
        let rents = size
            .iter()
            .zip(room)
            .map(|(&size, &room)| price(market, kind) * size as f64 / room.max(1) as f64);
        Some((rents.clone().fold(0.0, f64::max), kind, rents.sum()))
    };
    let best = kinds.iter().filter_map(rent).min_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|(_, kind, value)| (kind, value))
}

/// Buys machines of these types until no job of the shelf fits one. At first it fills each type for each purchase.
/// Later it trusts the last value of each, and looks again only at the best.
fn best_buys(
    market: &Market,
    shelf: &mut Shelf,
    kinds: &[usize],
    values: &[f64],
    spare: &mut [usize],
) -> Vec<Batch> {
    let (thorough, mut batches) = (StepLimit::after(TUNING.mix.thorough_greedy_steps), Vec::new());
    let mut queue = BinaryHeap::from_iter(kinds.iter().map(|&kind| (u64::MAX, Reverse(kind))));
    while !shelf.is_empty() {
        let (mut seen, is_thorough) = (Vec::new(), !thorough.is_reached());
        let mut best: Option<((u64, Reverse<usize>), Vec<_>)> = None;
        while let Some(&last @ (known, Reverse(kind))) = queue.peek()
            && (is_thorough
                || known == u64::MAX
                || seen.len() < TUNING.mix.greedy_looks
                    && best.as_ref().is_none_or(|(best, _)| last > *best))
        {
            queue.pop();
            let taken =
                if spare[kind] > 0 { shelf.fill(market.demand.room(kind)) } else { Vec::new() };
            let value: f64 =
                taken.iter().map(|&(at, copies)| values[shelf.group(at)] * copies as f64).sum();
            let merit = ((value / price(market, kind)).to_bits(), Reverse(kind));
            if !taken.is_empty() {
                seen.push(merit);
                best = best.filter(|(best, _)| *best > merit).or(Some((merit, taken)));
            }
        }
        let Some(((_, Reverse(kind)), taken)) = best else { break };
        let batch = shelf.take(&taken, TypeId::new(kind), spare[kind]);
        spare[kind] -= batch.machines;
        batches.push(batch);
        queue.extend(seen);
    }
    batches
}
