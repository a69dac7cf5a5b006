//! Slot-LP for the makespan.
//!
//! The paper asks only whether the rows of [`SlotLp`] can be met with every load ℓ at the target T.
//! Here they may be exceeded, by a common level L and by an overflow o in each of the R load rows:
//!
//! ```text
//! minimise  (R + 1) · L + Σ o(i, d)
//!           the rows of SlotLp, with ℓ(i, d) = L + o(i, d)
//!           L ≥ T,  o ≥ 0
//! ```
//!
//! The multipliers y of the load rows mark the machines that are too full. If the Lagrangian bound
//! on y · ℓ exceeds T · Σ y, no solution fits the target.

use crate::base::figures::{Figure, Phase};
use crate::base::run::{Halt, Run};
use crate::model::schedule::Schedule;
use crate::proof::powers::margin;
use crate::steps::slots::guess::{Guess, Home};
use crate::steps::slots::slot_lp::SlotLp;

/// A guess that is rounded anyway is levelled to within this times δ. Less takes more solves.
const LEVEL_PRECISION: f64 = 0.1;

/// What to do with a guess whose Slot-LP does not fit the target.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum IfInfeasible {
    Refute,
    RoundAnyway,
}

/// Solves the Slot-LP until it fits `target`, rounds it and offers the schedule.
/// Returns `None` instead if the LP's duals prove that it cannot fit.
pub(super) fn solve_and_round(
    run: &Run,
    guess: &Guess,
    homes: &[Home],
    target: u64,
    rule: IfInfeasible,
) -> Result<Option<Schedule>, Halt> {
    run.count(Figure::GuessesTried, 1);
    let unit = target.max(1) as f64;
    let mut program = run.timed(Phase::SlotLp, || SlotLp::new(guess, homes, unit, 1.0));
    let rows = program.load_rows.concat();
    let capacity = target as f64 / unit;
    // Minimising the sum of the overflows relieves all machines at once, where minimising the
    // highest load would take them one by one. So raising the common level costs more.
    let level = program.lp.add_bounded_column(
        rows.len() as f64 + 1.0,
        capacity,
        f64::INFINITY,
        rows.iter().map(|&row| (row, -1.0)),
    );
    let overflows: Vec<_> =
        rows.iter().map(|&row| program.lp.add_column(1.0, [(row, -1.0)])).collect();
    let mut is_levelling = false;
    loop {
        program.solve(run)?;
        let overflow = overflows.iter().map(|&column| program.lp.value(column)).fold(0.0, f64::max);
        let highest = program.lp.value(level) + overflow;
        if highest <= capacity {
            return program.round(run, |_| capacity).map(Some);
        }
        let priced = run.timed(Phase::SlotLp, || program.price());
        let total: f64 = priced.load_prices.iter().sum();
        // Within the target, y · ℓ is at most this.
        let at_target = total * capacity;
        let is_refuted = priced.lagrangian_bound - at_target
            > margin(priced.magnitude + at_target, homes.len() + program.lp.rows(), 1.0);
        let is_close = is_levelling
            && highest - priced.lagrangian_bound / total < LEVEL_PRECISION * guess.classes.delta;
        if is_refuted && rule == IfInfeasible::Refute {
            return Ok(None);
        } else if is_refuted && !is_levelling {
            overflows.iter().for_each(|&column| program.lp.set_column_upper(column, 0.0));
            is_levelling = true;
        } else if priced.added == 0 || is_close {
            return program.round(run, |_| highest).map(Some);
        }
    }
}
