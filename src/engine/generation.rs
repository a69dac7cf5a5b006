//! Column generation: rounds of a master, and proofs from its duals.

use super::certify::{self, Attempt};
use super::columns::ColumnPool;
use super::master::{Aim, Master, Progress};
use super::problem::{Goal, Problem};
use super::proximal::Proximal;
use super::simplex::Simplex;
use crate::base::figures::{Figure, Phase};
use crate::base::plan::Method;
use crate::base::run::{Halt, Random};
use crate::base::steps::{self, StepLimit};
use crate::proof::certificate::ProofNode;

pub(crate) enum Verdict {
    /// The leaf shows that this goal cannot be met. It is the problem's, unless the aim was to minimise.
    Infeasible(Goal, ProofNode),
    /// The LP has a solution, or misses one by less than the tolerance.
    Feasible,
    /// The steps have run out, or the duals make no proof.
    Undecided,
    LpFailed,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Verdict::Infeasible(..) => "infeasible",
            Verdict::Feasible => "feasible",
            Verdict::Undecided => "undecided",
            Verdict::LpFailed => "the LP has failed",
        })
    }
}

/// Solves a problem's LP from the pool `start`, for about `steps`. A proof may take as many again.
pub(crate) fn generate(
    problem: &Problem,
    method: Method,
    aim: Aim,
    start: &ColumnPool,
    steps: usize,
    random: &mut Random,
) -> Result<(Verdict, ColumnPool), Halt> {
    let (run, limit) = (problem.run, StepLimit::after(steps));
    let mut master = run.timed(Phase::Master, || -> Box<dyn Master> {
        match method {
            Method::Proximal => Box::new(Proximal::new(problem, aim, start)),
            Method::Simplex => Box::new(Simplex::new(problem, false, aim, start)),
            Method::Tabled => Box::new(Simplex::new(problem, true, aim, start)),
        }
    });
    // A proof from duals that are not final gets only as many steps as have been spent, and so does the wait after it.
    let (begun, mut next_proof) = (steps::now(), StepLimit::after(0));
    let verdict = loop {
        let is_late = limit.is_reached();
        match master.round(is_late, random)? {
            Progress::Feasible => break Verdict::Feasible,
            Progress::Infeasible(leaf) => break Verdict::Infeasible(problem.goal, leaf),
            Progress::Failed => {
                run.count(Figure::FailedLps, 1);
                break Verdict::LpFailed;
            }
            Progress::Provable { goal, is_final } if is_final || next_proof.is_reached() => {
                let allowed = if is_final { steps } else { steps.min(steps::now() - begun) };
                let prove = || certify::attempt(problem, goal, &master.duals(), method, allowed);
                let ((attempt, missed), spent) =
                    steps::counted(|| run.timed(Phase::Certify, prove));
                let may_change = master.add(missed);
                match attempt {
                    Attempt::Proved(leaf) => break Verdict::Infeasible(goal, leaf),
                    Attempt::Corrected if may_change => {}
                    _ if is_final => break Verdict::Undecided,
                    _ => {}
                }
                next_proof = StepLimit::after(spent);
            }
            Progress::Provable { .. } | Progress::Open => {}
        }
        if is_late {
            break Verdict::Undecided;
        }
    };
    if matches!(verdict, Verdict::Undecided) {
        run.checkpoint()?;
    }
    Ok((verdict, run.timed(Phase::Master, || master.columns())))
}
