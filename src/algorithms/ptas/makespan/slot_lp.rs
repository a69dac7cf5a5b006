//! Slot-LP for the makespan.

use crate::base::figures::{Figure, Phase};
use crate::base::run::{Halt, Run};
use crate::model::schedule::Schedule;
use crate::proof::powers::margin;
use crate::steps::slots::guess::{Guess, Home};
use crate::steps::slots::slot_lp::SlotLp;

/// What to do with a guess whose Slot-LP does not fit the target.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum IfInfeasible {
    Refute,
    RoundAnyway,
}

/// Solves the Slot-LP until it fits `target`, rounds it and offers the schedule.
/// Returns `None` instead if the LP's prices prove that it cannot fit.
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
    let rows = guess.patterns.len() * run.instance.dimensions();
    let capacity = target as f64 / unit;
    // Minimising the sum of the overflows relieves all machines at once, where minimising the
    // highest load would take them one by one. So raising the common level costs more.
    let level = program.lp.add_bounded_column(
        rows as f64 + 1.0,
        capacity,
        f64::INFINITY,
        (0..rows).map(|row| (row, -1.0)),
    );
    let overflows: Vec<usize> =
        (0..rows).map(|row| program.lp.add_column(1.0, [(row, -1.0)])).collect();
    let mut is_levelling = false;
    loop {
        program.solve(run)?;
        let values = program.lp.values();
        let highest =
            values[level] + overflows.iter().map(|&column| values[column]).fold(0.0, f64::max);
        if highest <= capacity {
            return program.round(run, |_| capacity).map(Some);
        }
        let priced = run.timed(Phase::SlotLp, || program.price());
        let total: f64 = priced.load_prices.iter().sum();
        // Within the target, the loads are worth at most this.
        let worth = total * capacity;
        let is_refuted = priced.pay - worth
            > margin(priced.magnitude + worth, homes.len() + program.lp.rows(), 1.0);
        // A guess that is rounded anyway needs its highest load only to a fraction of δ.
        let is_close = is_levelling && highest - priced.pay / total < 0.1 * guess.classes.delta;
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
