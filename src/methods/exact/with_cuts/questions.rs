//! Which question to ask at a node: about long jobs that the LP splits evenly, and best one that has refuted before.
//!
//! On identical machines it is whether two jobs share one, as Ryan and Foster ask. To favour the questions that
//! have led to leaves is from da Silva and Schouery.

use rustc_hash::FxHashMap;

use super::tuning;
use crate::relaxations::with_cuts::{Node, Question, Sizes};

/// For each question, how many of its answers were refuted at once.
#[derive(Default)]
pub(super) struct History(FxHashMap<Question, f64>);

impl History {
    pub fn note_leaf(&mut self, question: Question) {
        *self.0.entry(question).or_default() += 1.0;
    }

    /// Some job must be open, and none stranded.
    pub fn choose(&self, sizes: &Sizes, node: &Node) -> Question {
        let case = &node.case;
        let merit = |(question, share): (Question, f64)| {
            let pool = &case.pools[question.pool];
            // What a machine that was split off holds says as much about it as a pair's first job does.
            let held = pool.placed.iter().filter(|_| question.pool >= sizes.machines.len());
            let ticks: usize =
                held.chain(question.groups()).filter_map(|&g| sizes.of[pool.kind][g]).sum();
            let length = ticks as f64 / sizes.rooms[pool.kind].max(1) as f64;
            let split = 2.0 * (share - share.round()).abs();
            let success = tuning::success(*self.0.get(&question).unwrap_or(&0.0));
            // Positive floats order as their bits do.
            (
                ((split + tuning::LEAST_FACTOR) * (length + tuning::LEAST_FACTOR) * success)
                    .to_bits(),
                question,
            )
        };
        let any = || {
            let mut all =
                (0..case.open.len()).flat_map(|g| (0..case.pools.len()).map(move |pool| (g, pool)));
            let (group, pool) =
                all.find(|&(group, pool)| case.size_in(sizes, group, pool).is_some())?;
            Some(Question::new(group, None, pool))
        };
        let best = shares(node).into_iter().map(merit).max().map(|(_, question)| question);
        best.or_else(any).expect("an open job fits somewhere")
    }
}

/// For each question, on how many machines the LP says "yes".
fn shares(node: &Node) -> FxHashMap<Question, f64> {
    let mut shares = FxHashMap::default();
    for (pattern, amount) in node.used() {
        let (pool, jobs) = (pattern.pool, &pattern.further[..]);
        let mut add =
            |group, with| *shares.entry(Question::new(group, with, pool)).or_default() += amount;
        for at in (0..jobs.len()).filter(|&at| at == 0 || jobs[at - 1] != jobs[at]) {
            if node.case.pools[pool].machines == 1 || jobs.len() == 1 {
                add(jobs[at], None);
            } else {
                jobs[at + 1..]
                    .chunk_by(|a, b| a == b)
                    .for_each(|same| add(jobs[at], Some(same[0])));
            }
        }
    }
    shares
}
