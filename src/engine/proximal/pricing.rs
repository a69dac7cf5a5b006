//! Many good patterns a round, in time linear in the number of jobs.
//!
//! A pool's jobs are dealt into blocks of about a thousand. Each block yields patterns that share no new job.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::Proximal;
use super::method::Row;
use crate::base::parallel;
use crate::base::run::{Halt, Random};
use crate::base::tuning::TUNING;
use crate::engine::pricing::norm;
use crate::engine::pricing::refill::{self, Piece, Task};
use crate::engine::problem::Goal;
use crate::model::index::PoolId;
use crate::model::ticks;
use crate::proof::knapsack::{LoadItem, LoadKnapsack};
use crate::proof::powers::Tangent;

/// One block's share of a pool's pricing: the pool, the task, and the seed of its random choices.
type Block<'a> = (PoolId, Task<'a, Row>, u64);

impl<'a> Proximal<'a> {
    pub(super) fn price(&mut self, random: &mut Random) -> Result<(), Halt> {
        let (problem, run) = (self.problem, self.problem.run);
        let jobs: usize = self.groups.iter().map(|&(_, count)| count).sum();
        let per_machine = jobs as f64 / problem.machines() as f64;
        let tasks = problem.usable_pools().flat_map(|pool| self.tasks(pool, per_machine, random));
        let tasks = Vec::from_iter(tasks);
        let size =
            tasks.iter().map(|(_, task, _)| 30 * task.pieces.len() + 500 * task.starts.len());
        let found =
            parallel::map(&tasks, run.settings.threads, size.sum(), |&(id, ref task, seed)| {
                let (pool, random) = (&problem.pools[id], &mut Random::seed_from_u64(seed));
                let patterns = match problem.goal {
                    Goal::Makespan(_) => {
                        refill::patterns(task, &pool.room, &problem.guide.rates[pool.kind], random)
                    }
                    Goal::PowerSum { p, unit } => {
                        self.fill_to_level(id, task, p, unit, per_machine)
                    }
                };
                run.checkpoint_after((5 + run.instance.dimensions()) * task.pieces.len())
                    .map(|()| patterns)
            });
        // The empty pattern, whose room for a norm follows the duals.
        let mut patterns = vec![vec![Vec::new()]; self.sides.len()];
        for ((pool, ..), found) in tasks.iter().zip(found) {
            patterns[*pool].extend(found?);
        }
        for pool in problem.usable_pools() {
            self.add_patterns(pool, std::mem::take(&mut patterns[pool]));
        }
        Ok(())
    }

    fn tasks(&self, pool: PoolId, per_machine: f64, random: &mut Random) -> Vec<Block<'a>> {
        let (problem, tuning) = (self.problem, &TUNING.pricing);
        let (room_duals, machines) = (self.room_duals(pool), problem.pools[pool].machines);
        let piece = |row: Row, size: &'a [u64]| Piece { id: row, size, value: self.lp.dual(row) };
        let mut useful =
            Vec::from_iter(self.sides[pool].items.iter().map(|&(row, size)| piece(row, size)));
        useful.retain(|piece| piece.value > ticks::priced(piece.size, &room_duals));

        let columns = self.lp.blocks[pool].columns.iter();
        let mut used: Vec<_> = columns.filter(|column| column.amount > 0.0).collect();
        used.shuffle(random);
        let (wanted, is_first) = (machines.max(2).min(useful.len()), used.len() <= 1);
        let fewest = if is_first { tuning.first_block_jobs } else { tuning.block_jobs };
        let mut block_jobs =
            (tuning.block_machines * per_machine as usize).clamp(fewest, tuning.most_block_jobs);
        let may_be_large = matches!(problem.goal, Goal::Makespan(_))
            && !is_first
            && (per_machine as usize) < tuning.long_pattern;
        if may_be_large && useful.len() > block_jobs && problem.run.uses("large blocks in pricing")
        {
            block_jobs = tuning.large_block_jobs;
        }
        let blocks = useful.len().div_ceil(block_jobs).min(machines);
        if blocks > 1 {
            useful.shuffle(random);
        }
        let mut starts = used.iter().cycle().map(|column| {
            let of_group =
                |(row, count)| std::iter::repeat_n(piece(row, self.cost(row, pool)), count);
            self.counts(column).flat_map(of_group).collect()
        });
        let copies = |piece: &Piece<'a, Row>| {
            let jobs = self.groups[piece.id.index()].1;
            let fitting = match problem.goal {
                Goal::Makespan(_) if jobs > 1 => {
                    ticks::copies_within(piece.size, &problem.pools[pool].room)
                }
                _ => jobs,
            };
            std::iter::repeat_n(
                *piece,
                jobs.min(fitting).min(tuning.copies.of(jobs.div_ceil(machines))),
            )
        };
        let task = |share: &[Piece<'a, Row>]| {
            let pieces = share.iter().flat_map(copies).collect();
            let starts = starts.by_ref().take(wanted.div_ceil(blocks)).collect();
            let room_duals = room_duals.clone();
            let task = Task { pieces, starts, room_duals, patience: 1, are_disjoint: true };
            (pool, task, random.next_u64())
        };
        useful.chunks(useful.len().div_ceil(blocks.max(1)).max(1)).map(task).collect()
    }

    fn fill_to_level(
        &self,
        pool: PoolId,
        task: &Task<Row>,
        p: f64,
        unit: f64,
        per_machine: f64,
    ) -> Vec<Vec<Row>> {
        let (tangent, load) = (Tangent::at(self.level(pool), p), self.problem.pools[pool].load[0]);
        let item = |(id, piece): (usize, &Piece<Row>)| LoadItem {
            id,
            copies: 1,
            length: piece.size[0] as f64,
            price: piece.value,
        };
        let knapsack =
            LoadKnapsack::new(task.pieces.iter().enumerate().map(item), tangent, unit, load);
        let tuning = &TUNING.pricing;
        let nodes = tuning
            .norm_nodes
            .of(per_machine as usize)
            .min(tuning.norm_nodes.fixed + task.pieces.len());
        // Only about this share of the machines has several jobs.
        let shared = 2.0 * (per_machine - 1.0) * task.starts.len() as f64;
        let searches = task.starts.len().min(tuning.fewest_searches + shared as usize);
        let sets = norm::patterns(knapsack, f64::NEG_INFINITY, nodes, true).take(searches);
        let rows =
            |set: Vec<LoadItem>| set.into_iter().map(|item| task.pieces[item.id].id).collect();
        // The search goes by value over length, and so is slow to find the jobs that are best alone.
        let alone = task.pieces.iter().filter(|_| per_machine < 2.0).map(|piece| vec![piece.id]);
        sets.map(rows).chain(alone).collect()
    }
}
