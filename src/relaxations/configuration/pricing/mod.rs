//! Pricing: many good patterns a round, in time linear in the number of jobs.
//!
//! A pool's jobs are dealt into blocks of about a thousand. Each block yields patterns that share no new
//! job. Nothing here is complete; where that matters, `certify` searches.

mod line;
mod refill;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::formulation::Goal;
use super::master::Master;
use super::measures::RoomPrice;
use super::proximal::Row;
use crate::base::parallel;
use crate::base::run::{Halt, Random};
use crate::model::ticks;
use crate::proof::knapsack::{LoadItem, LoadKnapsack};
use crate::proof::powers::Tangent;

/// The fewest jobs in a block. More give better patterns, and are slower to search.
const BLOCK_JOBS: usize = 1024;
/// The same for the first patterns, which are greedy and cost a pass over their block each.
const FIRST_BLOCK_JOBS: usize = 256;
/// From so many jobs on, exchanges alone find poor patterns in one dimension.
const LONG_PATTERN: usize = 8;
/// A block holds at least this many machines' worth of jobs, up to `MOST_BLOCK_JOBS`.
const BLOCK_MACHINES: usize = 8;
const MOST_BLOCK_JOBS: usize = 2048;
/// The nodes that one pattern of a norm may take.
const NORM_NODES: usize = 150;

/// One job that a pattern may take.
#[derive(Debug, Clone, Copy)]
struct Piece<'a> {
    row: Row,
    size: &'a [u64],
    price: f64,
}

/// One block's share of a pool's pricing.
struct Task<'a> {
    pool: usize,
    pieces: Vec<Piece<'a>>,
    /// A pattern to start from, for each one that is wanted.
    starts: Vec<Vec<Piece<'a>>>,
    room_price: RoomPrice,
    seed: u64,
}

impl<'a> Master<'a> {
    pub(super) fn price(&mut self, random: &mut Random) -> Result<(), Halt> {
        let run = self.formulation.run;
        let pools = || (0..self.sides.len()).filter(|&pool| self.problem.pools[pool].machines > 0);
        let tasks: Vec<Task> = pools().flat_map(|pool| self.tasks(pool, random)).collect();
        let pools: Vec<usize> = pools().collect();
        let size = tasks.iter().map(|task| 30 * task.pieces.len() + 500 * task.starts.len()).sum();
        let found = parallel::map(&tasks, run.settings.threads, size, |task| {
            run.checkpoint_after(size / tasks.len())?;
            Ok(match self.formulation.goal {
                Goal::Capacity(capacity) => self.refill(task, capacity),
                Goal::PowerSum { p, unit } => self.fill_to_level(task, p, unit),
            })
        });
        // The empty pattern, whose room for a norm follows the prices.
        let mut patterns = vec![vec![Vec::new()]; self.sides.len()];
        for (task, found) in tasks.iter().zip(found) {
            let (found, work) = found?;
            patterns[task.pool].extend(found);
            self.work +=
                work + (5 + self.formulation.run.instance.dimensions()) * task.pieces.len();
        }
        for pool in pools {
            self.add_patterns(pool, std::mem::take(&mut patterns[pool]));
        }
        Ok(())
    }

    fn tasks(&self, pool: usize, random: &mut Random) -> Vec<Task<'a>> {
        let (room_price, machines) = (self.room_price(pool), self.problem.pools[pool].machines);
        let piece = |row: Row, size: &'a [u64]| Piece { row, size, price: self.lp.price(row) };
        let limit = self.formulation.goal.limit();
        let mut useful: Vec<Piece> =
            self.sides[pool].items.iter().map(|&(row, size)| piece(row, size)).collect();
        useful.retain(|piece| piece.price > room_price.of(piece.size));

        let columns = self.lp.blocks[pool].columns.iter();
        let mut used: Vec<_> = columns.filter(|column| column.amount > 0.0).collect();
        used.shuffle(random);
        let wanted = machines.max(2).min(useful.len());
        let length = self.problem.jobs.len() / self.problem.machines();
        let fewest = if used.len() > 1 { BLOCK_JOBS } else { FIRST_BLOCK_JOBS };
        let block_jobs = (BLOCK_MACHINES * length).clamp(fewest, MOST_BLOCK_JOBS);
        let blocks = useful.len().div_ceil(block_jobs).min(machines);
        if blocks > 1 {
            useful.shuffle(random);
        }
        let mut starts = used.iter().cycle().map(|column| {
            let of_group = |(group, count): (usize, usize)| {
                std::iter::repeat_n(piece(self.groups[group].row, self.cost(group, pool)), count)
            };
            self.counts(column).flat_map(of_group).collect()
        });
        let copies = |piece: &Piece<'a>| {
            let jobs = self.groups[piece.row.index()].members.len();
            let fitting = if jobs > 1 { limit / ticks::peak(piece.size).max(1) } else { 1 };
            std::iter::repeat_n(
                *piece,
                jobs.min(fitting as usize).min(jobs.div_ceil(machines) * 4 + 8),
            )
        };
        let task = |share: &[Piece<'a>]| Task {
            pool,
            pieces: share.iter().flat_map(copies).collect(),
            starts: starts.by_ref().take(wanted.div_ceil(blocks)).collect(),
            room_price: room_price.clone(),
            seed: random.next_u64(),
        };
        useful.chunks(useful.len().div_ceil(blocks.max(1)).max(1)).map(task).collect()
    }

    fn refill(&self, task: &Task, capacity: u64) -> (Vec<Vec<Row>>, usize) {
        let pool = &self.problem.pools[task.pool];
        let room: Vec<u64> = pool.load.iter().map(|load| capacity - load).collect();
        let rates = &self.formulation.guide.rates[pool.kind];
        let (mut patterns, mut work) =
            refill::patterns(task, &room, rates, &mut Random::seed_from_u64(task.seed));
        if let &[room] = &room[..]
            && patterns.iter().any(|pattern| pattern.len() >= LONG_PATTERN)
        {
            let (more, steps) = line::patterns(task, room);
            patterns.extend(more);
            work += steps;
        }
        (patterns, work)
    }

    /// For a norm: the best pattern that a short search meets, then the best of the other jobs, and so on.
    fn fill_to_level(&self, task: &Task, p: f64, unit: f64) -> (Vec<Vec<Row>>, usize) {
        let tangent = Tangent::at(self.level(task.pool), p);
        let load = self.problem.pools[task.pool].load[0];
        let (mut patterns, mut work) = (Vec::new(), 0);
        let item = |(id, piece): (usize, &Piece)| LoadItem {
            id,
            length: piece.size[0] as f64,
            price: piece.price,
        };
        let mut knapsack =
            LoadKnapsack::new(task.pieces.iter().enumerate().map(item), tangent, unit, load);
        for _ in &task.starts {
            let mut nodes = 0;
            let (best, _) = knapsack.best(f64::NEG_INFINITY, &mut || {
                nodes += 1;
                nodes > NORM_NODES + task.pieces.len()
            });
            work += 8 * nodes + task.pieces.len();
            let Some((set, _)) = best.filter(|(set, _)| !set.is_empty()) else { break };
            knapsack.remove(&set);
            patterns.push(set.into_iter().map(|id| task.pieces[id].row).collect());
        }
        (patterns, work)
    }
}
