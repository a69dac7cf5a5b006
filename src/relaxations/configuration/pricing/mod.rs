//! Pricing: many good patterns a round, in time linear in the number of jobs.
//!
//! A pool's jobs are dealt into blocks of about a thousand. Each block yields patterns that share no new
//! job. Nothing here is complete; where that matters, `certify` searches.

pub(super) mod refill;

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
use crate::relaxations::configuration::tuning;

/// One job, or one bundle of equal jobs, that a pattern may take.
#[derive(Debug, Clone, Copy)]
pub(super) struct Piece<'a, Id = Row> {
    pub id: Id,
    pub size: &'a [u64],
    pub price: f64,
}

/// A search for patterns among some pieces.
pub(super) struct Task<'a, Id = Row> {
    pub pieces: Vec<Piece<'a, Id>>,
    /// A pattern to start from, for each one that is wanted.
    pub starts: Vec<Vec<Piece<'a, Id>>>,
    pub room_price: RoomPrice,
    /// A factor on the exchanges.
    pub patience: usize,
    /// Whether no two patterns may add the same piece.
    pub are_disjoint: bool,
}

/// One block's share of a pool's pricing: the pool, the task, and the seed of its random choices.
type Block<'a> = (usize, Task<'a>, u64);

impl<'a> Master<'a> {
    pub(super) fn price(&mut self, random: &mut Random) -> Result<(), Halt> {
        let run = self.formulation.run;
        let pools = || (0..self.sides.len()).filter(|&pool| self.problem.pools[pool].machines > 0);
        let tasks: Vec<Block> = pools().flat_map(|pool| self.tasks(pool, random)).collect();
        let pools: Vec<usize> = pools().collect();
        let size =
            tasks.iter().map(|(_, task, _)| 30 * task.pieces.len() + 500 * task.starts.len()).sum();
        let found = parallel::map(&tasks, run.settings.threads, size, |&(pool, ref task, seed)| {
            run.checkpoint_after(size / tasks.len())?;
            Ok(match self.formulation.goal {
                Goal::Capacity(_) => {
                    let pool = &self.problem.pools[pool];
                    let (room, rates) =
                        (self.formulation.room(pool), &self.formulation.guide.rates[pool.kind]);
                    refill::patterns(task, &room, rates, &mut Random::seed_from_u64(seed))
                }
                Goal::PowerSum { p, unit } => self.fill_to_level(pool, task, p, unit),
            })
        });
        // The empty pattern, whose room for a norm follows the prices.
        let mut patterns = vec![vec![Vec::new()]; self.sides.len()];
        for ((pool, task, _), found) in tasks.iter().zip(found) {
            let (found, work) = found?;
            patterns[*pool].extend(found);
            self.work +=
                work + (5 + self.formulation.run.instance.dimensions()) * task.pieces.len();
        }
        for pool in pools {
            self.add_patterns(pool, std::mem::take(&mut patterns[pool]));
        }
        Ok(())
    }

    fn tasks(&self, pool: usize, random: &mut Random) -> Vec<Block<'a>> {
        let (room_price, machines) = (self.room_price(pool), self.problem.pools[pool].machines);
        let piece = |row: Row, size: &'a [u64]| Piece { id: row, size, price: self.lp.price(row) };
        let limit = self.formulation.goal.limit();
        let mut useful: Vec<Piece> =
            self.sides[pool].items.iter().map(|&(row, size)| piece(row, size)).collect();
        useful.retain(|piece| piece.price > room_price.of(piece.size));

        let columns = self.lp.blocks[pool].columns.iter();
        let mut used: Vec<_> = columns.filter(|column| column.amount > 0.0).collect();
        used.shuffle(random);
        let wanted = machines.max(2).min(useful.len());
        let length = self.problem.jobs.len() / self.problem.machines();
        let (is_first, formulation) = (used.len() <= 1, &self.formulation);
        let fewest = if is_first { tuning::FIRST_BLOCK_JOBS } else { tuning::BLOCK_JOBS };
        let mut block_jobs =
            (tuning::BLOCK_MACHINES * length).clamp(fewest, tuning::MOST_BLOCK_JOBS);
        let may_be_large = matches!(formulation.goal, Goal::Capacity(_))
            && !is_first
            && length < tuning::LONG_PATTERN;
        if may_be_large
            && useful.len() > block_jobs
            && formulation.run.uses("large blocks in pricing")
        {
            block_jobs = tuning::LARGE_BLOCK_JOBS;
        }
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
            let jobs = self.groups[piece.id.index()].members.len();
            let fitting = if jobs > 1 { limit / ticks::peak(piece.size).max(1) } else { 1 };
            std::iter::repeat_n(
                *piece,
                jobs.min(fitting as usize)
                    .min(tuning::COPIES_PER_SHARE * jobs.div_ceil(machines) + tuning::SPARE_COPIES),
            )
        };
        let task = |share: &[Piece<'a>]| {
            let pieces = share.iter().flat_map(copies).collect();
            let starts = starts.by_ref().take(wanted.div_ceil(blocks)).collect();
            let room_price = room_price.clone();
            (
                pool,
                Task { pieces, starts, room_price, patience: 1, are_disjoint: true },
                random.next_u64(),
            )
        };
        useful.chunks(useful.len().div_ceil(blocks.max(1)).max(1)).map(task).collect()
    }

    /// For a norm: the best pattern that a short search meets, then the best of the other jobs, and so on.
    fn fill_to_level(&self, pool: usize, task: &Task, p: f64, unit: f64) -> (Vec<Vec<Row>>, usize) {
        let tangent = Tangent::at(self.level(pool), p);
        let load = self.problem.pools[pool].load[0];
        let (mut patterns, mut work) = (Vec::new(), 0);
        let item = |(id, piece): (usize, &Piece)| LoadItem {
            id,
            copies: 1,
            length: piece.size[0] as f64,
            price: piece.price,
        };
        let mut knapsack =
            LoadKnapsack::new(task.pieces.iter().enumerate().map(item), tangent, unit, load);
        let length = self.problem.jobs.len() / self.problem.machines();
        let most_nodes =
            tuning::NORM_NODES + task.pieces.len().min(tuning::NORM_NODES_PER_JOB * length);
        // Only about this share of the machines has several jobs.
        let shared = self.problem.jobs.len() as f64 / self.problem.machines() as f64 - 1.0;
        for _ in task
            .starts
            .iter()
            .take(tuning::FEWEST_SEARCHES + (2.0 * shared * task.starts.len() as f64) as usize)
        {
            let mut nodes = 0;
            let (best, _) = knapsack.best(f64::NEG_INFINITY, &mut || {
                nodes += 1;
                nodes > most_nodes
            });
            work += 8 * nodes + task.pieces.len() / 4;
            let Some((set, _)) = best.filter(|(set, _)| !set.is_empty()) else { break };
            knapsack.remove(&set);
            patterns.push(set.into_iter().map(|item| task.pieces[item.id].id).collect());
        }
        // The search goes by price over length, and so is slow to find the jobs that are best alone.
        if length < 2 && self.formulation.run.uses("patterns of one job for a norm") {
            patterns.extend(task.pieces.iter().map(|piece| vec![piece.id]));
        }
        (patterns, work)
    }
}
