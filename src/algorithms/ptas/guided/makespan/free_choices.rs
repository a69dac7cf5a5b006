//! Rounds a guess on which no bound rests, so that it need never be refuted.

use crate::algorithms::ptas::paper::guess::{Guess, Home};
use crate::algorithms::ptas::paper::makespan::decide::{IfInfeasible, solve_and_round};
use crate::algorithms::ptas::paper::slot_lp::SlotLp;
use crate::algorithms::ptas::paper::slot_lp::start::Start;
use crate::base::figures::{Figure, Phase};
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;
use crate::model::ticks;

/// Rounds a guess that has seats, whether or not it fits `target`, and offers the schedules. Here the choices that
/// the paper leaves free are made for low true loads.
pub(super) fn round_anyway(
    run: &Run,
    guess: &Guess,
    homes: &[Home],
    target: u64,
) -> Result<(), Halt> {
    run.count(Figure::GuessesTried, 1);
    let start = run.timed(Phase::SlotLp, || Start::new(guess, homes, true));
    let highest = start.loads.iter().map(|load| ticks::peak(load)).fold(target, u64::max);
    let level = |share: &f64| highest - (share * (highest - target) as f64).ceil() as u64;
    let every = if run.plan().rounds_at_all_levels { 1 } else { TUNING.ptas.levels.len() - 1 };
    let mut levels: Vec<u64> = TUNING.ptas.levels.iter().step_by(every).map(level).collect();
    levels.dedup();
    for level in levels {
        let build = || SlotLp::starting_at(guess, homes, &start, level.max(1) as f64, 1.0);
        let mut program = run.timed(Phase::SlotLp, build);
        program.reluctance = TUNING.ptas.reluctance * program.unit / guess.classes.threshold(0);
        solve_and_round(run, program, level, IfInfeasible::RoundAnyway)?;
    }
    Ok(())
}
