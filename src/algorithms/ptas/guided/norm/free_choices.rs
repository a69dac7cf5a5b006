//! Rounds a guess on which no bound rests, with the choices that the paper leaves free made for a low true norm.

use crate::algorithms::ptas::paper::norm::slot_cp::NormGuess;
use crate::algorithms::ptas::paper::slot_lp::SlotLp;
use crate::algorithms::ptas::paper::slot_lp::start::Start;
use crate::base::figures::{Figure, Phase};
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;

/// Rounds at two sets of loads: those of the start, where it is a vertex, and those that Slot-CP finds. Loads count
/// in `unit` ticks.
pub(super) fn round(run: &Run, norm: &NormGuess, unit: f64) -> Result<(), Halt> {
    let &NormGuess { ref guess, homes, p, .. } = norm;
    run.count(Figure::GuessesTried, 1);
    let start = run.timed(Phase::SlotLp, || Start::new(guess, homes, true));
    let mut program =
        run.timed(Phase::SlotLp, || SlotLp::starting_at(guess, homes, &start, unit, p));
    let load = |pattern: usize| start.loads[pattern][0] as f64 / unit;
    program.round(run, load)?;
    run.checkpoint()?;
    // To move a whole job of length s costs about p(p − 1)·ℓ^(p − 2)·s² more than Slot-CP's slopes say.
    let highest = (0..start.loads.len()).map(load).fold(0.0, f64::max);
    if highest > 0.0 {
        program.reluctance = TUNING.ptas.norm_reluctance * p * (p - 1.0) * highest.powf(p - 2.0);
    }
    norm.solve_from(run, program, f64::INFINITY).map(drop)
}
