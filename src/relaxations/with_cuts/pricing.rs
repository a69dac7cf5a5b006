//! Exact pricing in integers, so that every round is a bound, and may be a leaf.

use super::case::{Case, Pool, SCALE, Sizes};
use super::master::Master;
use super::node::{Node, Pattern, Row};
use super::tuning;
use crate::base::run::{Halt, Run};
use crate::proof::certificate::{OddSet, PoolPrices, ProofNode};
use crate::proof::knapsack::table::{Bin, Charges, MAX_PIECE_PRICE, Piece, Table};

/// A node of the table's search is about so many steps, and a step fills so many cells.
const STEPS_PER_NODE: usize = 20;
const CELLS_PER_STEP: usize = 3;

/// For each group, and for each odd set in the order of the rows.
#[derive(Clone)]
pub(super) struct Prices {
    groups: Vec<f64>,
    charges: Vec<f64>,
}

impl Prices {
    pub fn at_centre(node: &Node) -> Prices {
        Prices {
            groups: node.centre.clone(),
            charges: odd_sets(node).map(|(_, charge)| charge).collect(),
        }
    }

    pub fn keep_as_centre(&self, node: &mut Node) {
        node.centre.clone_from(&self.groups);
        let mut charges = self.charges.iter();
        for (row, _) in &mut node.rows {
            if let Row::OddSet { charge, .. } = row {
                *charge = *charges.next().unwrap_or(&0.0);
            }
        }
    }

    pub fn of_rows(node: &Node, multiplier: impl Fn(usize) -> f64) -> Prices {
        let mut prices = Prices { groups: vec![0.0; node.centre.len()], charges: Vec::new() };
        for (at, (row, _)) in node.rows.iter().enumerate() {
            match *row {
                Row::Group(group) => prices.groups[group] = multiplier(at),
                Row::OddSet { .. } => prices.charges.push(multiplier(at)),
                Row::Machine { .. } => {}
            }
        }
        prices
    }

    pub fn midpoint(&self, other: &Prices) -> Prices {
        let mix = |own: &[f64], other: &[f64]| {
            own.iter().zip(other).map(|(a, &b)| a.midpoint(b)).collect()
        };
        Prices {
            groups: mix(&self.groups, &other.groups),
            charges: mix(&self.charges, &other.charges),
        }
    }

    pub fn scaled(mut self, factor: f64) -> Prices {
        self.groups.iter_mut().chain(&mut self.charges).for_each(|price| *price *= factor);
        self
    }
}

fn odd_sets(node: &Node) -> impl Iterator<Item = (&[usize], f64)> {
    node.rows.iter().filter_map(|(row, _)| match row {
        Row::OddSet { groups, charge } => Some((&groups[..], *charge)),
        _ => None,
    })
}

pub(super) struct Priced {
    /// Patterns that earn more than all known ones of their pool.
    pub patterns: Vec<Pattern>,
    /// The factor by which the prices are higher than the LP's would be, and the lack that they prove.
    pub unit: f64,
    pub lack: f64,
    /// If that is above 0.
    pub leaf: Option<ProofNode>,
}

/// Prices as a leaf has them.
struct WholePrices<'a> {
    groups: Vec<i64>,
    /// Those with a charge.
    odd_sets: Vec<(&'a [usize], i64)>,
    charges: Charges,
    /// For each pool.
    parities: Vec<Vec<bool>>,
}

impl<'a> WholePrices<'a> {
    fn new(node: &'a Node, prices: &Prices) -> Self {
        let whole = |price: f64| ((price * SCALE) as i64).clamp(0, MAX_PIECE_PRICE);
        let of_group = |(&price, &open): (&f64, &usize)| if open > 0 { whole(price) } else { 0 };
        let sets = odd_sets(node)
            .zip(&prices.charges)
            .map(|((groups, _), &charge)| (groups, whole(charge)));
        let odd_sets = Vec::from_iter(sets.filter(|&(_, charge)| charge > 0));
        let charges = Charges::new(node.case.open.len(), odd_sets.iter().copied());
        let parities = node.case.pools.iter().map(|pool| charges.parities(&pool.placed)).collect();
        let groups = prices.groups.iter().zip(&node.case.open).map(of_group).collect();
        WholePrices { groups, odd_sets, charges, parities }
    }

    /// A job with what it pays above its room on a type.
    fn piece(&self, sizes: &Sizes, kind: usize, id: usize) -> Option<Piece> {
        let size = sizes.of[kind][id]?;
        Some(Piece { id, size, price: self.groups[id] - sizes.rates[kind] * size as i64 })
    }

    /// For each pool, the most that a known pattern pays above its room.
    fn known_gains(&self, sizes: &Sizes, node: &Node) -> Vec<i64> {
        let (mut gains, mut is_odd) = (vec![0; node.case.pools.len()], Vec::new());
        for &Pattern { pool, ref further, .. } in
            node.patterns.iter().filter(|pattern| !pattern.is_doomed)
        {
            is_odd.clone_from(&self.parities[pool]);
            let pieces =
                further.iter().filter_map(|&id| self.piece(sizes, node.case.pools[pool].kind, id));
            let gain = pieces.map(|piece| piece.price - self.charges.take(piece.id, &mut is_odd));
            gains[pool] = gains[pool].max(gain.sum());
        }
        gains
    }

    /// By how much the jobs pay more than the machines can earn and be charged.
    fn excess(&self, case: &Case, earns: &[i64]) -> i128 {
        let times = |count: usize, price: i64| count as i128 * i128::from(price);
        let paid = case.open.iter().zip(&self.groups).map(|(&open, &price)| times(open, price));
        let charged = |(set, &(groups, charge)): (usize, &(&[usize], i64))| {
            let open: usize = groups.iter().map(|&group| case.open[group]).sum();
            times((open + self.parities.iter().filter(|is_odd| is_odd[set]).count()) / 2, charge)
        };
        let earned = case.pools.iter().zip(earns).map(|(pool, &earns)| times(pool.machines, earns));
        paid.sum::<i128>()
            - earned.chain(self.odd_sets.iter().enumerate().map(charged)).sum::<i128>()
    }

    fn leaf(&self, sizes: &Sizes, case: &Case, earns: &[i64]) -> ProofNode {
        let pool = |(&earns, pool): (&i64, &Pool)| PoolPrices {
            earns: earns as u128,
            rates: vec![sizes.rates[pool.kind] as u64],
            ..PoolPrices::default()
        };
        let set = |&(groups, charge): &(&[usize], i64)| OddSet {
            jobs: groups.iter().map(|&group| sizes.members[group][0]).collect(),
            charge: charge as u128,
        };
        ProofNode {
            group_prices: self.groups.iter().map(|&price| price as u128).collect(),
            pools: earns.iter().zip(&case.pools).map(pool).collect(),
            odd_sets: self.odd_sets.iter().map(set).collect(),
            ..ProofNode::default()
        }
    }
}

impl Master<'_> {
    pub(super) fn price(
        &mut self,
        run: &Run,
        prices: &Prices,
        table: &mut Table,
    ) -> Result<Priced, Halt> {
        let (sizes, node, case) = (self.sizes, &self.node, &self.node.case);
        let prices = WholePrices::new(node, prices);
        let (mut earns, mut patterns) = (prices.known_gains(sizes, node), Vec::new());
        let (mut work, mut nodes) = (300 + 3 * node.patterns.len(), 0_usize);
        let mut stop = || {
            nodes += 1;
            nodes.is_multiple_of(1 << 12) && run.checkpoint().is_err()
        };
        for kind in sizes.kinds() {
            let pools =
                Vec::from_iter((0..case.pools.len()).filter(|&pool| case.pools[pool].kind == kind));
            let bin = |&pool: &usize| Bin {
                room: case.pools[pool].room,
                bars: case.pools[pool]
                    .is_barred
                    .iter()
                    .map(|&is_barred| is_barred.into())
                    .collect(),
                apart: &case.pools[pool].apart,
                is_odd: prices.parities[pool].clone(),
                floor: earns[pool],
            };
            let bins = Vec::from_iter(pools.iter().map(bin));
            let pieces = (0..case.open.len()).filter_map(|id| prices.piece(sizes, kind, id));
            let pieces = pieces.flat_map(|piece| std::iter::repeat_n(piece, case.open[piece.id]));
            work += table.fill(pieces.collect(), &bins) / CELLS_PER_STEP
                + (3 + 2 * bins.len()) * case.open.len();
            for (&pool, mut bin) in pools.iter().zip(bins) {
                let most = tuning::new_patterns(case.pools[pool].machines);
                let mut best = BestSets { floor: bin.floor, most, sets: Vec::new() };
                for (worth, set) in table.traces(&bin, &prices.charges, most) {
                    (_, bin.floor) = best.keep(&set, worth);
                    work += case.open.len();
                }
                if !table.search(bin, &prices.charges, &mut stop, &mut |set, worth| {
                    Some(best.keep(set, worth))
                }) {
                    return Err(run.checkpoint().err().unwrap_or(Halt::TimeLimit));
                }
                let gain = best.sets.first().map_or(best.floor, |first| first.0);
                earns[pool] = gain + sizes.rates[kind] * case.pools[pool].room as i64;
                patterns.extend(best.sets.into_iter().map(|(_, set)| node.pattern(pool, set)));
            }
        }
        let excess = prices.excess(case, &earns);
        let leaf = (excess > 0).then(|| prices.leaf(sizes, case, &earns));
        // In the LP, a machine of a pool without a row earns 1.
        let idle = case.pools.iter().position(|pool| pool.machines > 1);
        let unit = idle.map_or(1.0, |pool| (earns[pool] as f64 / SCALE).max(0.01));
        self.other_work += work + STEPS_PER_NODE * nodes + 40 * patterns.len();
        Ok(Priced { patterns, unit, lack: excess as f64 / SCALE / unit, leaf })
    }
}

/// The best few sets of a search, no two of which have the same longest job.
struct BestSets {
    floor: i64,
    most: usize,
    sets: Vec<(i64, Vec<usize>)>,
}

impl BestSets {
    /// Returns what a set must be worth from now on: with the same longest job, and with another.
    fn keep(&mut self, set: &[usize], worth: i64) -> (i64, i64) {
        let rival =
            self.sets.iter().find(|(_, kept)| kept[0] == set[0]).map_or(i64::MIN, |rival| rival.0);
        if worth > rival {
            self.sets.retain(|(_, kept)| kept[0] != set[0]);
            let at = self.sets.partition_point(|&(kept, _)| kept >= worth);
            self.sets.insert(at, (worth, set.to_vec()));
            self.sets.truncate(self.most);
        }
        (worth.max(rival), self.sets.get(self.most - 1).map_or(self.floor, |last| last.0))
    }
}
