//! The search for the least whole value at which the jobs fit, such as a makespan or a number of machines.
//!
//! A turn narrows the values between the last that the LP refutes and the first at which it stands, and
//! then dives.

use super::dive::BulkDive;
use super::seed;
use super::tuning;
use crate::base::effort::Effort;
use crate::base::figures::{Figure, Phase};
use crate::base::run::{Halt, Random, Run};
use crate::proof::certificate::ProofNode;
use crate::relaxations::configuration::{BulkMaster, Order, Solution, Verdict};

/// What is known of the least value.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Bracket {
    /// Every lower one is refuted.
    pub bound: u64,
    /// A schedule for this one would end the search.
    pub wanted: u64,
    /// The best schedule's; `u64::MAX` without one.
    pub best: u64,
}

/// What is minimised. Jobs that fit at one value fit at every higher one.
pub(crate) trait Question {
    fn bracket(&self) -> Bracket;
    fn order(&self, at: u64) -> Order;
    /// About where the LP starts to stand, if it lacks so many machines `at` one value.
    fn estimate(&self, at: u64, lack: f64) -> f64;
    /// The least value at which a solution that stands `at` one value still does.
    fn lowered(&self, at: u64, solution: &Solution) -> u64;
    /// A higher value at which a solution that lacks machines `at` one value stands as it is, if there is any.
    fn raised(&self, _at: u64, _solution: &Solution) -> Option<u64> {
        None
    }
    /// Raises the bound by a leaf that refutes a value.
    fn refute(&mut self, at: u64, leaf: ProofNode) -> Result<(), Halt>;
    /// Makes a schedule of a dive, which may have jobs left. Returns the work.
    fn finish(
        &mut self,
        at: u64,
        dive: BulkDive,
        effort: Effort,
        random: &mut Random,
    ) -> Result<usize, Halt>;
}

#[derive(Default)]
pub(crate) struct Search {
    /// The least value at which the LP is known to stand, with its solution there.
    standing: Option<(u64, Solution)>,
    /// The latest LP's solution, and what it suggests.
    last: Solution,
    estimate: Option<f64>,
}

impl Search {
    /// With a first estimate of the least value.
    pub fn near(estimate: f64) -> Search {
        Search { estimate: Some(estimate), ..Search::default() }
    }

    /// Whether the latest LP suggests that it starts to stand above a `value`.
    pub fn seems_above(&self, value: f64) -> bool {
        self.estimate.is_some_and(|estimate| estimate > value)
    }

    pub fn stands_at(&self, at: u64) -> bool {
        self.standing.as_ref().is_some_and(|(standing, _)| *standing <= at)
    }

    pub fn has_stood(&self) -> bool {
        self.standing.is_some()
    }

    /// The latest LP's solution.
    pub fn last(&self) -> &Solution {
        &self.last
    }

    /// Works for a few times `steps` at most, and returns the work.
    pub fn turn<'a>(
        &mut self,
        run: &'a Run<'a>,
        question: &mut impl Question,
        effort: Effort,
        steps: usize,
        random: &mut Random,
    ) -> Result<usize, Halt> {
        let mut work = 1000 + self.narrow(run, question, effort, steps, random)?;
        let Some((standing, solution)) = &self.standing else { return Ok(work) };
        let mut at = question.bracket().wanted.max(*standing);
        // A dive that fails is followed by one with room for a further machine: a dive loses about that much,
        // however many there are.
        for dives in 0..2 {
            if at >= question.bracket().best
                || dives > 0 && !run.uses("roomier second dive in bulk")
            {
                break;
            }
            let mut master = BulkMaster::new(run, question.order(at), solution);
            master.decide(steps / tuning::LP_PART, random)?;
            let dive = BulkDive::new(
                run,
                question.order(at),
                master.solution(),
                steps / tuning::LP_PART,
                random,
            )?;
            let left = if dive.rest.is_done() { 0 } else { dive.rest.all_machines() };
            run.note(format_args!("a dive in bulk at {at} leaves {left} machines open"));
            work += master.work + dive.work + question.finish(at, dive, effort, random)?;
            run.checkpoint()?;
            let roomier = question.estimate(at, 1.0).ceil() as u64;
            at = (at + 1).max(roomier.min(at.midpoint(question.bracket().best)));
        }
        Ok(work)
    }

    /// Dives once from the standing LP to the wanted value, and takes nothing back. With little slack a dive fails by
    /// its early choices, so a new one succeeds sooner than a repair of its last.
    pub fn dive_afresh(
        &self,
        run: &Run,
        question: &mut impl Question,
        random: &mut Random,
    ) -> Result<(), Halt> {
        let Some((_, solution)) = &self.standing else { return Ok(()) };
        let (at, steps) = (question.bracket().wanted, tuning::first_steps(run.instance));
        let mut dive = BulkDive::start(question.order(at), solution.clone());
        dive.descend(run, steps, random)?;
        question.finish(at, dive, Effort::default(), random)?;
        run.checkpoint()
    }

    /// Decides LPs until one stands near the bound. Returns the work.
    fn narrow<'a>(
        &mut self,
        run: &'a Run<'a>,
        question: &mut impl Question,
        effort: Effort,
        steps: usize,
        random: &mut Random,
    ) -> Result<usize, Halt> {
        let (mut work, mut undecided, mut widths) = (0, Vec::new(), Vec::new());
        while work < steps {
            run.checkpoint()?;
            let Bracket { bound, wanted, best } = question.bracket();
            let margin = (effort.scale(tuning::NEAR, tuning::NEARER)
                * wanted.saturating_sub(bound) as f64) as u64;
            let standing = self.standing.as_ref().map_or(best, |standing| standing.0.min(best));
            undecided.retain(|at| (bound..standing).contains(at));
            let open = if self.standing.is_none() || standing > bound + margin {
                bound..standing
            } else {
                break;
            };
            let Some(open) = widest_gap(open, &undecided).filter(|open| !open.is_empty()) else {
                break;
            };
            // Where two estimates in a row have not halved the range, it is bisected.
            widths.push(open.end - open.start);
            let is_slow = matches!(widths[..], [.., before, _, now] if now > before / 2);
            let at = match self.estimate {
                None => bound + margin,
                Some(_) if is_slow => open.start.midpoint(open.end),
                Some(estimate) => beside(estimate, margin, &open),
            };
            let at = at.clamp(open.start, open.end - 1);

            run.count(Figure::DecisionCalls, 1);
            if self.last.patterns.is_empty()
                && let Some((seeded, spent)) =
                    run.timed(Phase::Master, || seed::patterns(run, question.order(at), random))?
            {
                (self.last, work) = (seeded, work + spent);
            }
            let mut master = BulkMaster::new(run, question.order(at), &self.last);
            let verdict = master.decide(steps / tuning::LP_PART, random)?;
            (self.last, work) = (master.solution(), work + master.work);
            self.estimate = Some(question.estimate(at, self.last.value));
            run.note(format_args!("in bulk, {at} {verdict}: {:.4} machines lack", self.last.value));
            match verdict {
                Verdict::Stands => {
                    self.standing = Some((question.lowered(at, &self.last), self.last.clone()))
                }
                Verdict::Refuted(leaf) => question.refute(at, leaf)?,
                Verdict::OutOfSteps if self.standing.is_none() => {
                    // A dive need not wait for the proof.
                    self.standing = question.raised(at, &self.last).zip(Some(self.last.clone()))
                }
                Verdict::OutOfSteps => {}
            }
            undecided.push(at);
        }
        Ok(work)
    }
}

/// The part of `open` above the undecided values, or else the part below them.
fn widest_gap(open: std::ops::Range<u64>, undecided: &[u64]) -> Option<std::ops::Range<u64>> {
    let above = undecided.iter().max().map_or(open.start, |at| at + 1)..open.end;
    let below = open.start..undecided.iter().min().copied().unwrap_or(open.end);
    [below, above].into_iter().max_by_key(|gap| gap.end.saturating_sub(gap.start))
}

/// An LP is hardest to decide where it starts to stand. So this is half the margin above or below that, on the
/// side that would settle more.
fn beside(estimate: f64, margin: u64, open: &std::ops::Range<u64>) -> u64 {
    let above = (estimate.ceil() as u64).saturating_add(margin / 2);
    let below = (estimate.ceil() as u64).saturating_sub(margin / 2 + 1);
    if open.end.saturating_sub(above) > (below + 1).saturating_sub(open.start) {
        above
    } else {
        below
    }
}
