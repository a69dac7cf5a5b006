//! Which blocks of each type's table a machine's turn sees.

use std::ops::Range;

use rand::RngExt;

use super::exchange::LANES;
use crate::base::run::{Random, Run};
use crate::base::tuning::TUNING;

pub(super) struct Windows {
    /// For each type, the first block.
    starts: Vec<usize>,
    turns: usize,
    /// Whether this turn draws new windows.
    are_moving: bool,
    most_turns_shared: usize,
    narrows_large_tables: bool,
}

impl Windows {
    pub fn new(run: &Run) -> Windows {
        let (jobs, machines) = (run.instance.jobs(), run.instance.machines());
        let may_share = machines / TUNING.balancer.machines_per_turn_shared > 1;
        let shares = may_share && run.uses("shared windows in local search");
        let may_be_large = jobs + machines > TUNING.balancer.large_table * LANES;
        Windows {
            starts: vec![0; run.instance.types().len()],
            turns: 0,
            are_moving: true,
            most_turns_shared: if shares { TUNING.balancer.most_turns_shared } else { 1 },
            narrows_large_tables: may_be_large && run.uses("narrow windows in local search"),
        }
    }

    /// While many machines are `overloaded`, several turns see the same blocks, which then stay in the cache.
    pub fn start_turn(&mut self, overloaded: usize) {
        let shared = (overloaded / TUNING.balancer.machines_per_turn_shared)
            .clamp(1, self.most_turns_shared);
        self.turns += 1;
        self.are_moving = self.turns.is_multiple_of(shared);
    }

    /// The window on a type's table of so many `blocks`.
    pub fn next(&mut self, kind: usize, blocks: usize, random: &mut Random) -> Range<usize> {
        let seen = if blocks > TUNING.balancer.large_table && self.narrows_large_tables {
            TUNING.balancer.blocks_of_large_table
        } else {
            blocks.min(TUNING.balancer.blocks_per_turn)
        };
        if self.are_moving {
            // A draw may overhang either end, so that the blocks there are seen no less often.
            self.starts[kind] = random.random_range(0..blocks + seen).saturating_sub(seen);
        }
        let start = self.starts[kind].min(blocks - seen);
        start..start + seen
    }
}
