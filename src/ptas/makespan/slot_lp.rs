//! Slot-LP for the makespan, with the highest load as its objective.

use crate::bounds::powers::margin;
use crate::lp::LpStatus;
use crate::model::schedule::Schedule;
use crate::ptas::guess::{Guess, Home};
use crate::ptas::slot_lp::SlotLp;
use crate::solver::run::{Halt, Run};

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
    run.count("guesses_tried", 1);
    let unit = target.max(1) as f64;
    let mut program = run.timed("seconds_slot_lp", || SlotLp::new(guess, homes, unit, 1.0));
    let load_rows = guess.patterns.len() * run.instance.dimensions();
    program.lp.add_column(1.0, (0..load_rows).map(|row| (row, -1.0)));
    loop {
        if run.solve_lp(&mut program.lp, "seconds_slot_lp")? != LpStatus::Optimal {
            return Err(Halt::Invalid("Clp fails on a feasible Slot-LP".to_owned()));
        }
        let highest = program.lp.objective();
        if highest * unit > target as f64 {
            let priced = run.timed("seconds_slot_lp", || program.price());
            // Within the target, the loads are worth at most this.
            let worth = priced.load_prices.iter().sum::<f64>() * target as f64 / unit;
            let terms = homes.len() + program.lp.rows();
            if rule == IfInfeasible::Refute
                && priced.pay - worth > margin(priced.magnitude + worth, terms, 1.0)
            {
                return Ok(None);
            }
            // A guess that is rounded anyway needs its highest load only to a fraction of δ.
            let is_close = rule == IfInfeasible::RoundAnyway
                && highest - priced.pay < 0.05 * guess.classes.delta;
            if priced.added > 0 && !is_close {
                continue;
            }
        }
        return program.round(run, |_| highest).map(Some);
    }
}
