//! A leaf for the makespan, in integers: the jobs must pay more than the machines can earn.
//!
//! A pool prices *room* by a function f that is a sum of linear terms and of minima of two. So f
//! never falls, and f(a) + f(b) ≤ f(a + b): jobs that pay at most f(cost) and share some room pay at
//! most f(room) together. Only the jobs that pay more need a search.

use super::node::{Node, Open, Pool};
use super::{CertificateError, PoolPrices, ProofNode};
use crate::model::grid::Grid;
use crate::model::ticks;
use crate::proof::knapsack::{Item, Knapsack, Stop, dot};

/// Succeeds only if the node has no schedule within `target`.
pub(super) fn check_leaf(
    node: &Node,
    leaf: &ProofNode,
    grid: &Grid,
    target: u64,
    stop: Stop,
) -> Result<(), CertificateError> {
    let Some(pay) = checked_pay(node, leaf, grid, target, stop)? else { return Ok(()) };
    let earned = |(pool, prices): (&Pool, &PoolPrices)| pool.machines as u128 * prices.earns;
    let earn = node.pools.iter().zip(&leaf.pools).map(earned).sum();
    if pay <= earn { Err(CertificateError::PaysTooLittle { pay, earn }) } else { Ok(()) }
}

/// What the open jobs pay, once no machine is found to earn more than the leaf says. `None` if a pool is
/// overfull or a job fits nowhere, which is proof enough.
pub(super) fn checked_pay(
    node: &Node,
    leaf: &ProofNode,
    grid: &Grid,
    target: u64,
    stop: Stop,
) -> Result<Option<u128>, CertificateError> {
    if node.pools.iter().any(|pool| ticks::peak(&pool.load) > target) {
        return Ok(None);
    }
    let free = PoolPrices { rates: vec![0; node.instance.dimensions()], ..PoolPrices::default() };
    let mut lowest_price: Vec<Option<u128>> = vec![None; node.open.len()];
    for (index, pool) in node.pools.iter().enumerate().filter(|(_, pool)| pool.machines > 0) {
        if stop() {
            return Err(CertificateError::Stopped);
        }
        let prices = leaf.pools.get(index).unwrap_or(&free);
        let mut room = grid.room(pool.kind, target);
        ticks::subtract(&mut room, &pool.load);
        let mut items = Vec::new();
        for (rank, cost, price) in priced_jobs(node, pool, prices, &room) {
            let as_room = prices.of_room(cost);
            let price = price.unwrap_or(as_room);
            lowest_price[rank] = Some(lowest_price[rank].map_or(price, |other| other.min(price)));
            if price > as_room {
                items.push(Item {
                    id: rank,
                    copies: node.open[rank].count,
                    price: price as i128,
                    gain: (price - as_room) as i128,
                    size: cost,
                });
            }
        }
        let (mut is_exceeded, mut is_stopped) = (false, false);
        let floor = prices.earns as i128 - prices.of_room(&room) as i128;
        let mut stop = || {
            is_stopped = stop();
            is_stopped
        };
        let knapsack = Knapsack { items, room: &room, hints: &prices.hints };
        let complete = knapsack.search(floor, &mut stop, &mut |set| {
            is_exceeded = prices.earned(set, &room) > prices.earns;
            (!is_exceeded).then_some(floor)
        });
        if is_exceeded {
            return Err(CertificateError::EarnsMore { kind: pool.kind });
        } else if !complete {
            let too_long = CertificateError::Malformed("a machine holds too many items to search");
            return Err(if is_stopped { CertificateError::Stopped } else { too_long });
        }
    }
    let pay = |(price, open): (Option<u128>, &Open)| Some(price? * open.count as u128);
    Ok(lowest_price.into_iter().zip(&node.open).map(pay).sum())
}

/// The open jobs that fit in a pool's room, each with its rank, its cost, and its price if it has one.
fn priced_jobs<'a>(
    node: &Node<'a>,
    pool: &Pool,
    prices: &PoolPrices,
    room: &[u64],
) -> impl Iterator<Item = (usize, &'a [u64], Option<u128>)> {
    let mut by_class = vec![None; if prices.classes.is_empty() { 0 } else { node.instance.jobs() }];
    for class in &prices.classes {
        class.jobs.iter().for_each(|&job| by_class[job] = Some(class.price));
    }
    node.allowed(pool).filter(|(_, cost)| ticks::fits(cost, room)).map(move |(rank, cost)| {
        let of_class = || by_class.get(node.open[rank].job).copied().flatten();
        (rank, cost, node.open[rank].price.or_else(of_class))
    })
}

impl PoolPrices {
    /// The function f.
    pub fn of_room(&self, room: &[u64]) -> u128 {
        let minimum = |&(a, x, b, y): &(usize, u64, usize, u64)| {
            dot(&[x], &[room[a]]).min(dot(&[y], &[room[b]]))
        };
        (dot(&self.rates, room) + self.minima.iter().map(minimum).sum::<i128>()) as u128
    }

    /// What a machine earns with these items, and with the room they leave.
    pub fn earned(&self, set: &[Item], room: &[u64]) -> u128 {
        let mut left = room.to_vec();
        set.iter().for_each(|item| ticks::subtract_times(&mut left, item.size, item.copies));
        let prices = set.iter().map(|item| item.copies as u128 * item.price as u128);
        prices.sum::<u128>() + self.of_room(&left)
    }
}
