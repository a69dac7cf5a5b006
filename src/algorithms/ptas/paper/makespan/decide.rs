//! Decides one guess for the makespan by its Slot-LP: round it, or refute it.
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

use crate::algorithms::ptas::paper::guess::{Guess, Home};
use crate::algorithms::ptas::paper::slot_lp::SlotLp;
use crate::base::figures::{Figure, Phase};
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;
use crate::model::schedule::Schedule;
use crate::model::ticks;
use crate::proof::powers::margin;

/// What to do with a guess whose Slot-LP does not fit the target.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum IfInfeasible {
    Refute,
    RoundAnyway,
}

/// Solves the Slot-LP until it fits `target`, rounds it and offers the schedule.
/// Returns `None` instead if the LP's duals prove that it cannot fit.
pub(crate) fn round_or_refute(
    run: &Run,
    guess: &Guess,
    homes: &[Home],
    target: u64,
) -> Result<Option<Schedule>, Halt> {
    run.count(Figure::GuessesTried, 1);
    let program = run.timed(Phase::SlotLp, || SlotLp::new(guess, homes, target.max(1) as f64, 1.0));
    solve_and_round(run, program, target, IfInfeasible::Refute)
}

/// Prices moves in until the loads fit `target`, or `rule` says what to do as they cannot.
pub(crate) fn solve_and_round(
    run: &Run,
    mut program: SlotLp,
    target: u64,
    rule: IfInfeasible,
) -> Result<Option<Schedule>, Halt> {
    let (guess, homes, unit) = (program.guess, program.homes, program.unit);
    let rows = program.load_rows.concat();
    let capacity = target as f64 / unit;
    if program.home_loads.iter().all(|load| ticks::peak(load) <= target) {
        // The start is an optimal vertex.
        return program.round(run, |_| capacity).map(Some);
    }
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
            && highest - priced.lagrangian_bound / total
                < TUNING.ptas.level_precision * guess.classes.delta;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::ptas::paper::classes::Classes;
    use crate::base::figures::GuessSource;
    use crate::base::run::Settings;
    use crate::{Instance, Objective};

    /// Jobs of 50 and 60 ticks share a class of size 50, and 25 jobs of 4 fill the two rooms of 50.
    /// So the LP splits one job, and the rounding adds its other half. Longest first gives 106.
    #[test]
    fn the_figures_of_a_rounding_are_those_worked_out_by_hand() {
        let mut builder = Instance::builder([("a", 2)], 1).unwrap();
        for cost in [50, 60].into_iter().chain([4; 25]) {
            builder.job(&[Some([cost])]).unwrap();
        }
        let instance = builder.build();
        let classes = Classes::for_target(&instance, 100, 0.5);
        let homes = Vec::from_iter((0..27).map(|job| Home::on_type(&classes, job, 0)));
        let patterns = Vec::from_iter(instance.all_machines().map(|machine| (machine, vec![0])));
        let (seats, found_by) = (&[Some(0), Some(1)], GuessSource::Dive);
        let guess = Guess { classes: &classes, patterns: &patterns, huge: &[], seats, found_by };

        let run = Run::new(&instance, Settings::exact(Objective::Makespan), &());
        round_or_refute(&run, &guess, &homes, 100).unwrap().unwrap();
        let (makespan, stats) = (run.makespan() as f64, run.finish(Ok(())).stats);
        assert!(makespan == 108.0 || makespan == 112.0);
        for (name, expected) in [
            ("split_jobs", 1.0),
            ("sparsest_machine", 1.0),
            ("class_excess", 10.0 / 50.0),
            ("overload_merged", 2.0 / 50.0),
            ("overload_unmerged", 2.0 / 50.0),
            ("total_excess", (makespan - 100.0) / 50.0),
            ("objective_before_lp", 106.0),
        ] {
            let figure: f64 = stats.get(name).unwrap().to_string().parse().unwrap();
            assert!((figure - expected).abs() < 1e-6, "{name} is {figure}");
        }
    }
}
