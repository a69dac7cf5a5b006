//! The search for the least whole value at which the jobs fit: a makespan, a count, a time or a price.
//!
//! It narrows the values between the last at which a relaxation is infeasible and the first at which it is
//! feasible. From there on it attempts schedules.

use std::ops::Range;

use crate::base::run::Halt;
use crate::base::steps::StepLimit;
use crate::base::tuning::TUNING;
use crate::proof::outcome::largest_within;

/// What is known of the least value. Jobs that fit at one value fit at every higher one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Bracket {
    /// Every lower one is infeasible.
    pub bound: u64,
    /// A schedule for this one would end the search.
    pub wanted: u64,
    /// The best schedule's. No higher value is looked at.
    pub best: u64,
}

impl Bracket {
    pub fn within(eps: f64, bound: u64, best: u64) -> Bracket {
        Bracket { bound, wanted: largest_within(bound, eps), best }
    }

    pub fn is_closed(self) -> bool {
        self.best <= self.wanted
    }

    /// The values that eps leaves above the bound.
    pub fn slack(self) -> u64 {
        self.wanted.saturating_sub(self.bound)
    }
}

/// What a relaxation has shown at one value, besides any bound.
pub(crate) struct Relaxed {
    /// A value at which it is feasible, if it has found one.
    pub feasible: Option<u64>,
    /// About where it starts to be.
    pub estimate: f64,
}

pub(crate) trait Relaxation {
    fn bracket(&self) -> Bracket;
    /// It is narrow enough once it is feasible within so many values of the bound.
    fn margin(&self) -> u64;
    /// Raises the bound above a value, if the relaxation is infeasible there.
    fn relax(&mut self, at: u64) -> Result<Relaxed, Halt>;
    /// The next value, for a relaxation that knows better than the search.
    fn next(&self, _open: &Range<u64>) -> Option<u64> {
        None
    }
}

pub(crate) trait Attempts: Relaxation {
    /// A turn ends after so many attempts that decide nothing.
    const PATIENCE: usize;
    /// Seeks a schedule for a value. The first attempt is the main one; those after a failure only narrow the gap.
    /// Returns about the value at which a like attempt would succeed.
    fn attempt(&mut self, at: u64, is_main: bool) -> Result<f64, Halt>;
}

#[derive(Default)]
pub(crate) struct Search {
    /// The least value at which the relaxation is known to be feasible, and where the latest suggests that it starts.
    pub feasible: Option<u64>,
    pub estimate: Option<f64>,
}

impl Search {
    pub fn near(estimate: f64) -> Search {
        Search { feasible: None, estimate: Some(estimate) }
    }

    /// Decides relaxations until one is feasible near the bound, or `steps` are spent.
    pub fn narrow(&mut self, relaxation: &mut impl Relaxation, steps: usize) -> Result<(), Halt> {
        let (limit, mut undecided, mut widths) = (StepLimit::after(steps), Vec::new(), Vec::new());
        while !limit.is_reached() {
            let (Bracket { bound, best, .. }, margin) = (relaxation.bracket(), relaxation.margin());
            let end = self.feasible.unwrap_or(best).min(best);
            undecided.retain(|at| (bound..end).contains(at));
            let open = widest_gap(bound..end, &undecided);
            if open.is_empty() || self.feasible.is_some() && end <= bound.saturating_add(margin) {
                break;
            }
            // Where two estimates in a row have not halved the range, it is bisected.
            widths.push(open.end - open.start);
            let is_slow = matches!(widths[..], [.., before, _, now] if now > before / 2);
            let at = relaxation.next(&open).unwrap_or(match self.estimate {
                None => bound.saturating_add(margin),
                Some(_) if is_slow => open.start.midpoint(open.end),
                Some(estimate) => beside(estimate, margin, &open),
            });
            let at = at.clamp(open.start, open.end - 1);
            let Relaxed { feasible, estimate } = relaxation.relax(at)?;
            (self.feasible, self.estimate) = (feasible.or(self.feasible), Some(estimate));
            undecided.push(at);
        }
        Ok(())
    }

    /// Narrows for about `steps`, and attempts the wanted value. If that fails, it attempts easier ones.
    pub fn turn<A: Attempts>(&mut self, attempts: &mut A, steps: usize) -> Result<(), Halt> {
        self.narrow(attempts, steps)?;
        let Some(feasible) = self.feasible else { return Ok(()) };
        // The last value that is undecided, with the one at which its attempt would have succeeded.
        let (mut failed, mut failures) = (None::<(u64, f64)>, 0);
        for count in 0.. {
            let bracket @ Bracket { bound, wanted, best } = attempts.bracket();
            let lowest = wanted.max(feasible);
            failed.take_if(|(at, _)| *at < lowest);
            let at = match failed {
                _ if lowest >= best || failures == A::PATIENCE => break,
                // Many attempts in a row that only raise the bound show that it is far too low.
                None if count >= TUNING.search.trusted_attempts && count % 2 == 1 => {
                    lowest.midpoint(best)
                }
                None => lowest,
                Some((at, _)) if best.saturating_sub(at + 1) <= negligible(bracket, at - bound) => {
                    break;
                }
                Some((at, sufficient)) => {
                    (sufficient.ceil() as u64).min(at.midpoint(best)).max(at + 1)
                }
            };
            if at >= best {
                break;
            }
            let sufficient = attempts.attempt(at, failed.is_none())?;
            let after = attempts.bracket();
            if (after.bound..after.best).contains(&at) {
                (failed, failures) = (Some((at, sufficient)), failures + 1);
            }
        }
        Ok(())
    }
}

/// So few open values above an undecided one are not worth an attempt, with so many `below` it.
fn negligible(bracket: Bracket, below: u64) -> u64 {
    (bracket.slack() / TUNING.search.negligible_of_slack)
        .max(below / TUNING.search.negligible_of_gap)
}

/// The part of `open` above the undecided values, or the part below them if that is wider.
fn widest_gap(open: Range<u64>, undecided: &[u64]) -> Range<u64> {
    let above = undecided.iter().max().map_or(open.start, |at| at + 1)..open.end;
    let below = open.start..undecided.iter().min().copied().unwrap_or(open.end);
    std::cmp::max_by_key(below, above, |gap| gap.end.saturating_sub(gap.start))
}

/// A relaxation is hardest to decide where it starts to be feasible. So this is half the margin above or below
/// that, on the side that would settle more.
fn beside(estimate: f64, margin: u64, open: &Range<u64>) -> u64 {
    let above = (estimate.ceil() as u64).saturating_add(margin / 2);
    let below = (estimate.ceil() as u64).saturating_sub(margin / 2 + 1);
    let settles_more = open.end.saturating_sub(above) > (below + 1).saturating_sub(open.start);
    if settles_more { above } else { below }
}
