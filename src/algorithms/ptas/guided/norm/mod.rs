//! The rounds of `ptas` for a norm.

mod guesses;

use crate::algorithms::ptas::paper::norm::{close_gap, worst_case_delta};
use crate::algorithms::ptas::precision::Precision;
use crate::algorithms::ptas::tuning;
use crate::base::effort::Effort;
use crate::base::run::{Halt, Random, Run};
use crate::methods::bounds::NormBounding;
use crate::methods::bulk;
use crate::methods::exact::ExactSearch;
use crate::relaxations::area::NormArea;

/// `ptas`: each round dives, bounds by the configuration LP, and searches for a while. The rounds
/// get finer and longer, so in the end the enumeration runs at the worst-case δ.
pub(crate) fn solve(run: &Run, p: f64) -> Result<(), Halt> {
    let area = NormArea::solve(run, p, tuning::area_precision(run.eps()))?;
    let mut precision = Precision::new(run, worst_case_delta(run));
    let bounds = NormBounding::new(run, &area, p);
    let (exact, mut random) = (ExactSearch::default(), run.random(0));
    guesses::round_greedy(run, &area, p, precision.delta)?;
    run.checkpoint()?;
    if bulk::comes_first(run.instance) && run.uses("bulk") {
        guesses::in_bulk(run, p, precision.delta, &mut random)?;
    }
    for effort in Effort::levels() {
        let round = Round::begin(run, p, effort, precision.delta);
        round.dive(&bounds, &mut random)?;
        round.raise_bound(&bounds, &mut random)?;
        round.branch_and_price(&exact, &bounds)?;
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
        let steps = tuning::norm::round_steps(effort, run.instance.jobs());
        Round { run, p, effort, delta, steps }
    }

    fn dive(&self, bounds: &NormBounding, random: &mut Random) -> Result<(), Halt> {
        guesses::dive_and_round(bounds, self.p, self.delta, self.effort, random)
    }

    fn raise_bound(&self, bounds: &NormBounding, random: &mut Random) -> Result<(), Halt> {
        let gap = tuning::norm::bound_gap(self.effort, self.run.eps());
        bounds.raise(gap, self.effort, self.steps, random).map(drop)
    }

    /// Its schedules count only as guesses.
    fn branch_and_price<'b>(
        &self,
        exact: &ExactSearch<'b>,
        bounds: &NormBounding<'b>,
    ) -> Result<(), Halt> {
        let (_, bounding) = bounds.prepared();
        let steps = tuning::norm::branch_and_price_steps(self.steps);
        let take = |found| guesses::round_found(self.run, &found, self.p, self.delta);
        exact.resume(&bounding, steps, take).map(drop)
    }

    /// The stage that gives the guarantee. Returns whether it has done all that this δ allows.
    fn search_all_guesses(&self, area: &NormArea) -> Result<bool, Halt> {
        let steps = tuning::norm::all_guesses_steps(self.effort, self.steps);
        close_gap(self.run, area, self.p, self.delta, steps)
    }

    /// With a fixed δ only more effort can help, and after a few rounds it no longer does.
    fn is_enough_for_a_fixed_delta(&self) -> bool {
        self.effort.level() >= tuning::norm::LAST_ROUND_AT_FIXED_DELTA && self.run.has_schedule()
    }
}
