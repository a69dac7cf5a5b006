//! The rounds of `ptas` for a norm.

mod draft;
mod free_choices;
mod guesses;

use crate::algorithms::ptas::paper::norm::{close_gap, worst_case_delta};
use crate::algorithms::ptas::precision::Precision;
use crate::base::effort::Effort;
use crate::base::run::{Halt, Random, Run};
use crate::base::tuning::TUNING;
use crate::engine::{NormEngine, TreeSearch};
use crate::relaxations::area::NormArea;

/// `ptas`: each round dives, bounds by the configuration LP, and searches for a while. The rounds
/// get finer and longer, so in the end the enumeration runs at the worst-case δ.
pub(crate) fn solve(run: &Run, p: f64) -> Result<(), Halt> {
    let area = NormArea::solve(run, p, TUNING.ptas.area_precision * run.eps())?;
    let mut precision = Precision::new(run, worst_case_delta(run));
    let engine = NormEngine::new(run, &area, p);
    let (tree, mut random) = (TreeSearch::default(), run.random(0));
    guesses::round_greedy(run, &area, p, precision.delta)?;
    run.checkpoint()?;
    if run.plan().starts_with_simplex {
        guesses::by_simplex(run, &engine, p, precision.delta, &mut random)?;
    }
    for effort in Effort::levels() {
        let round = Round::begin(run, p, effort, precision.delta);
        round.dive(&engine, &mut random)?;
        round.raise_bound(&engine, &mut random)?;
        round.branch_and_price(&tree, &engine)?;
        let closed = round.search_all_guesses(&area)?;
        let gives_up = precision.is_fixed && round.is_enough_for_a_fixed_delta();
        if !precision.refine(closed || gives_up)? {
            break;
        }
    }
    Ok(())
}

/// What the stages of one round share.
struct Round<'a> {
    run: &'a Run<'a>,
    p: f64,
    effort: Effort,
    delta: f64,
    /// The bound's budget, by which the searches measure theirs.
    steps: usize,
}

impl<'a> Round<'a> {
    fn begin(run: &'a Run<'a>, p: f64, effort: Effort, delta: f64) -> Self {
        run.note(format_args!("round {}: δ = {delta:.4}", effort.level()));
        let steps = effort.doubling(TUNING.ptas.norm_round_steps.of(run.instance.jobs()));
        Round { run, p, effort, delta, steps }
    }

    fn dive(&self, engine: &NormEngine, random: &mut Random) -> Result<(), Halt> {
        guesses::dive_and_round(self.run, engine, self.p, self.delta, self.effort, random)
    }

    fn raise_bound(&self, engine: &NormEngine, random: &mut Random) -> Result<(), Halt> {
        let gap = TUNING.ptas.norm_gap.by(self.effort) * self.run.eps();
        engine.raise_bound(gap, self.effort, self.steps, random)
    }

    /// Its schedules count only as guesses.
    fn branch_and_price<'b>(
        &self,
        tree: &TreeSearch<'b>,
        engine: &NormEngine<'b>,
    ) -> Result<(), Halt> {
        let steps = self.steps / TUNING.ptas.norm_tree_part;
        let take = |found| guesses::round_found(self.run, &found, self.p, self.delta);
        tree.resume(&engine.root().1, steps, take)
    }

    /// The stage that gives the guarantee. Returns whether it has done all that this δ allows.
    fn search_all_guesses(&self, area: &NormArea) -> Result<bool, Halt> {
        let least = self.effort.doubling(TUNING.ptas.norm_all_guesses_steps);
        let steps = least.max(self.steps / TUNING.ptas.norm_all_guesses_part);
        close_gap(self.run, area, self.p, self.delta, steps)
    }

    /// With a fixed δ only more effort can help, and after a few rounds it no longer does.
    fn is_enough_for_a_fixed_delta(&self) -> bool {
        self.effort.level() >= TUNING.ptas.last_round_at_fixed_delta && self.run.has_schedule()
    }
}
