//! Column generation until the jobs are seen to fit their rooms, or prices refute that.

use rand::seq::SliceRandom;

use super::master::BulkMaster;
use super::order::Aim;
use super::tuning;
use crate::base::figures::Phase;
use crate::base::run::{Halt, Random};
use crate::model::batch::Batch;
use crate::model::jobs::Group;
use crate::model::ticks;
use crate::proof::certificate::{PoolPrices, ProofNode};
use crate::proof::knapsack::{Item, Knapsack, bundles};
use crate::relaxations::configuration::certify::{Attempt, Steps, hints};
use crate::relaxations::configuration::decide::Verdict;
use crate::relaxations::configuration::measures::RoomPrice;
use crate::relaxations::configuration::pricing::{Piece, Task, refill};

/// A proof's prices are scaled so that a tick of the best machine earns about this.
const RATE: f64 = (1_u64 << 26) as f64;
/// A node of a search is about this many steps, and one more for each dimension.
const STEPS_PER_NODE: usize = 2;

impl BulkMaster<'_> {
    /// Generates columns for about `steps`.
    pub fn decide(&mut self, steps: usize, random: &mut Random) -> Result<Verdict, Halt> {
        let (limit, mut patience, mut spare_rounds) = (self.work + steps, 1, tuning::SPARE_ROUNDS);
        // The work from which on the next proof may be tried, so that failed ones take at most half.
        let mut next_proof = 0;
        while self.solve()? {
            let (added, bound) = self.run.timed(Phase::Pricing, || self.price(patience, random));
            let (lack, is_late) = (self.solution.value, self.work > limit);
            let is_settled = lack - bound <= tuning::GAP * lack.abs();
            if lack <= self.tolerance() {
                if added == 0
                    || is_settled
                    || is_late
                    || spare_rounds == 0
                    || !self.run.uses("further rounds of a standing LP in bulk")
                {
                    return Ok(Verdict::Stands);
                }
                spare_rounds -= 1;
                continue;
            }
            let is_stuck = added == 0 && patience == tuning::MOST_PATIENCE;
            if is_stuck || is_settled && self.work >= next_proof {
                let before = self.work;
                let steps = if is_stuck { steps } else { before.min(steps) };
                match self.run.timed(Phase::Certify, || self.refute(steps)) {
                    Attempt::Proved(leaf) => return Ok(Verdict::Refuted(leaf)),
                    Attempt::OutOfSteps if is_stuck => break,
                    _ => next_proof = 2 * self.work - before,
                }
            }
            if added == 0 {
                patience = (2 * patience).min(tuning::MOST_PATIENCE);
            }
            if is_late {
                break;
            }
        }
        self.run.checkpoint().map(|()| Verdict::OutOfSteps)
    }

    fn room(&self, kind: usize) -> &[u64] {
        match &self.order.aim {
            Aim::Fit { rooms } => &rooms[kind],
            Aim::PowerSum { .. } => unreachable!("a norm has no rooms"),
        }
    }

    /// The groups that are worth a place on a type, each with the most jobs that a machine can take.
    fn candidates(&self, kind: usize) -> Vec<(Group, usize)> {
        let copies = |(group, demand): (Group, usize)| {
            let cost = self.run.instance.cost_of(group, kind)?;
            let copies = ticks::copies_within(cost, self.room(kind)).min(demand);
            (copies > 0 && self.solution.prices[group.index()] > 0.0).then_some((group, copies))
        };
        self.order.open(self.run.instance).into_iter().filter_map(copies).collect()
    }

    /// Adds the patterns that exchanges find. Returns their number, and the Lagrangian bound on the lack,
    /// which is too high if they have missed one.
    fn price(&mut self, patience: usize, random: &mut Random) -> (usize, f64) {
        let (mut found, mut best) = (Vec::new(), self.solution.earns.clone());
        for kind in self.order.kinds() {
            let patterns = self.exchange(kind, patience, random);
            best[kind] = patterns.iter().map(|p| self.earned(p)).fold(best[kind], f64::max);
            found.extend(patterns);
        }
        (
            self.add_best(found, tuning::FEWEST_ADDED + self.rows() / tuning::ROWS_PER_ADDED),
            self.order.least_lack(&best, self.pay()),
        )
    }

    /// Improves patterns in use. A group's jobs come in bundles, so a short one is not moved copy by copy.
    fn exchange(&mut self, kind: usize, patience: usize, random: &mut Random) -> Vec<Batch> {
        let instance = self.run.instance;
        let of_group = |(group, copies): (Group, usize)| {
            std::iter::once(1).chain(bundles(copies - 1)).map(move |copies| (group, copies))
        };
        let bundled: Vec<(Group, usize)> =
            self.candidates(kind).into_iter().flat_map(of_group).collect();
        if bundled.is_empty() {
            return Vec::new();
        }
        let size = |&(group, copies): &(Group, usize)| {
            instance
                .cost_of(group, kind)
                .into_iter()
                .flatten()
                .map(move |cost| copies as u64 * cost)
        };
        let sizes: Vec<u64> = bundled.iter().flat_map(size).collect();
        let piece = |(&(group, copies), size): (&(Group, usize), _)| Piece {
            id: (group, copies),
            size,
            price: copies as f64 * self.solution.prices[group.index()],
        };
        let pieces: Vec<_> =
            bundled.iter().zip(sizes.chunks(instance.dimensions())).map(piece).collect();
        let mut used: Vec<_> = self.solution.used().filter(|(used, _)| used.kind == kind).collect();
        let used = used.partial_shuffle(random, tuning::STARTS).0;
        let mut starts: Vec<_> =
            used.iter().map(|(pattern, _)| in_pieces(pattern, &pieces)).collect();
        starts.extend([Vec::new(), Vec::new()]);

        let room = self.room(kind);
        let rates: Vec<f64> = room.iter().map(|&room| 1.0 / room.max(1) as f64).collect();
        let task = Task {
            pieces,
            starts,
            room_price: RoomPrice::free(room.len()),
            patience,
            are_disjoint: false,
        };
        let (patterns, work) = refill::patterns(&task, room, &rates, random);
        self.work += work + 20 * bundled.len() + 50 * patterns.len();
        patterns.into_iter().filter_map(|jobs| self.order.pattern(instance, kind, jobs)).collect()
    }

    /// Rounds the prices, and searches each type completely for about `steps`.
    fn refute(&mut self, steps: usize) -> Attempt {
        let (instance, kinds) = (self.run.instance, self.order.kinds());
        let longest = kinds.iter().map(|&kind| ticks::peak(self.room(kind))).fold(1, u64::max);
        let highest =
            self.solution.earns.iter().chain(&self.solution.prices).fold(1e-9, |a, &b| b.max(a));
        let scale = RATE * longest as f64 / highest;
        let prices: Vec<u128> =
            self.solution.prices.iter().map(|price| (price * scale) as u128).collect();
        let earns = &self.solution.earns;
        // Types that earn nothing at the LP's prices still get a little, for what rounding has cost.
        let shares = Vec::from_iter(earns.iter().map(|earns| earns + 1e-6 * highest));
        let slack = self.pay() - self.order.most_earned(earns);
        let relief = tuning::GENEROSITY * slack / self.order.most_earned(&shares).max(1e-9);
        let unused = PoolPrices { rates: vec![0; instance.dimensions()], ..PoolPrices::default() };
        let mut pools = vec![unused; earns.len()];
        kinds
            .iter()
            .for_each(|&k| pools[k].earns = ((earns[k] + relief * shares[k]) * scale) as u128);
        let pay: u128 = prices.iter().zip(&self.order.demands).map(|(p, &n)| p * n as u128).sum();
        let rounded = Vec::from_iter(pools.iter().map(|pool| pool.earns as f64));
        if pay as f64 <= self.order.most_earned(&rounded) {
            return Attempt::OutOfSteps;
        }

        let (mut steps, mut missed, mut is_complete) =
            (Steps::new(self.run, steps), Vec::new(), true);
        for kind in kinds {
            is_complete &= self.search(kind, &prices, &mut pools[kind], &mut steps, &mut missed);
        }
        self.work += steps.spent;
        match missed.is_empty() {
            true if is_complete => Attempt::Proved(ProofNode::by_group(instance, prices, pools)),
            false if self.add_best(missed, usize::MAX) > 0 => Attempt::Corrected,
            _ => Attempt::OutOfSteps,
        }
    }

    /// Collects patterns that earn more than `pool` says, and gives it hints. Returns whether none is missed.
    fn search(
        &self,
        kind: usize,
        prices: &[u128],
        pool: &mut PoolPrices,
        steps: &mut Steps,
        missed: &mut Vec<Batch>,
    ) -> bool {
        let (instance, room, floor) = (self.run.instance, self.room(kind), pool.earns as i128);
        let candidates = self.candidates(kind);
        let item = |(id, &(group, copies)): (usize, &(Group, usize))| {
            let (price, size) = (prices[group.index()] as i128, instance.cost_of(group, kind)?);
            (price > 0).then_some(Item { id, copies, price, gain: price, size })
        };
        let items: Vec<Item> = candidates.iter().enumerate().filter_map(item).collect();
        pool.hints = hints::with_copies(&items, room, floor);
        steps.spend(20_000 + 200 * items.len());
        let most = missed.len() + tuning::COLUMNS_PER_SEARCH;
        let mut visit = |set: &[Item]| {
            let jobs = set.iter().map(|item| (candidates[item.id].0, item.copies));
            missed.extend(self.order.pattern(instance, kind, jobs));
            (missed.len() < most)
                .then(|| set.iter().map(|item| item.copies as i128 * item.gain).sum())
        };
        let knapsack = Knapsack { items, room, hints: &pool.hints };
        knapsack.search(floor, &mut || steps.spend(STEPS_PER_NODE + room.len()), &mut visit)
    }
}

/// A pattern as bundles, with a single job of each group among them.
fn in_pieces<'a>(
    pattern: &Batch,
    pieces: &[Piece<'a, (Group, usize)>],
) -> Vec<Piece<'a, (Group, usize)>> {
    let mut chosen = Vec::new();
    for &(group, count) in &pattern.jobs {
        let from = pieces.partition_point(|piece| piece.id.0 < group);
        let own = pieces[from..].iter().take_while(|piece| piece.id.0 == group);
        let mut own: Vec<_> = own.collect();
        if let Some((_, others)) = own.split_first_mut() {
            others.sort_by_key(|piece| std::cmp::Reverse(piece.id.1));
        }
        let mut left = count;
        for piece in own {
            if piece.id.1 <= left {
                left -= piece.id.1;
                chosen.push(*piece);
            }
        }
    }
    chosen
}
