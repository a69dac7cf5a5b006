//! The start that an outside solver may ask for: what the built-in `cbc` gets.

use std::time::Instant;

use anyhow::Result;
use fewtypes::formats::write_solution;
use fewtypes::{Algorithm, Instance, Options, Outcome, Value};

use crate::sweep::task::Task;

/// Solution JSON with the better schedule of `lpt` and `lpt-lp`, and the area bound, and its
/// objective. `None` if neither has one by the task's limit, counted from `began`.
pub fn solution(
    instance: &Instance,
    task: &Task,
    began: Instant,
) -> Result<Option<(Vec<u8>, Value)>> {
    let solve = |algorithm| {
        let mut options = Options::new(algorithm);
        options.objective = task.objective();
        options.time_limit = Some(task.limits.time().saturating_sub(began.elapsed()));
        fewtypes::solve(instance, &options)
    };
    let (greedy, mut start) = (solve(Algorithm::LPT)?, solve(Algorithm::LPT_LP)?);
    let value = |outcome: &Outcome| outcome.objective.map_or(f64::INFINITY, |value| value.to_f64());
    if value(&greedy) <= value(&start) {
        (start.schedule, start.objective) = (greedy.schedule, greedy.objective);
        start.stats = greedy.stats;
    }
    let mut json = Vec::new();
    write_solution(instance, &start, task.objective(), None, &mut json)?;
    Ok(start.objective.map(|objective| (json, objective)))
}
