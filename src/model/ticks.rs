//! Arithmetic on costs and loads: a number of ticks for each dimension.

/// The largest dimension.
#[inline]
pub(crate) fn peak(load: &[u64]) -> u64 {
    load.iter().copied().max().unwrap_or(0)
}

/// The largest dimension of `load` + `cost`.
#[inline]
pub(crate) fn peak_with(load: &[u64], cost: &[u64]) -> u64 {
    load.iter().zip(cost).map(|(load, cost)| load + cost).max().unwrap_or(0)
}

#[inline]
pub(crate) fn fits(cost: &[u64], room: &[u64]) -> bool {
    cost.iter().zip(room).all(|(cost, room)| cost <= room)
}

#[inline]
pub(crate) fn add(load: &mut [u64], cost: &[u64]) {
    load.iter_mut().zip(cost).for_each(|(load, cost)| *load += cost);
}

#[inline]
pub(crate) fn subtract(load: &mut [u64], cost: &[u64]) {
    load.iter_mut().zip(cost).for_each(|(load, cost)| *load -= cost);
}

#[inline]
pub(crate) fn add_times(load: &mut [u64], cost: &[u64], times: usize) {
    load.iter_mut().zip(cost).for_each(|(load, cost)| *load += times as u64 * cost);
}

#[inline]
pub(crate) fn subtract_times(load: &mut [u64], cost: &[u64], times: usize) {
    load.iter_mut().zip(cost).for_each(|(load, cost)| *load -= times as u64 * cost);
}

/// How often `cost` fits in `room`; `usize::MAX` if it is 0.
#[inline]
pub(crate) fn copies_within(cost: &[u64], room: &[u64]) -> usize {
    let copies = room.iter().zip(cost).filter_map(|(room, &cost)| room.checked_div(cost));
    copies.min().map_or(usize::MAX, |copies| copies.try_into().unwrap_or(usize::MAX))
}

/// The value of `cost` at a price for each dimension.
#[inline]
pub(crate) fn priced(cost: &[u64], prices: &[f64]) -> f64 {
    // No cost reaches 2^63, and the signed conversion is a single instruction.
    cost.iter().zip(prices).map(|(&cost, price)| cost as i64 as f64 * price).sum()
}
