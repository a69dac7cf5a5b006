//! What a dive of the simplex master leaves is a small instance, for the methods that go job by job.

use super::solve_by;
use crate::base::effort::Effort;
use crate::base::figures::Phase;
use crate::base::run::{Halt, Random, Run, Settings};
use crate::base::tuning::TUNING;
use crate::engine::Dive;
use crate::model::batch::{Batch, Part};

/// Gives `take` the schedules that a dive leads to, until it is content: first with the open jobs placed greedily,
/// and then with some machines solved anew, for a `deadline` or else for the run's norm. They may miss the deadline.
pub(crate) fn finish_dive(
    run: &Run,
    mut dive: Dive,
    deadline: Option<u64>,
    effort: Effort,
    random: &mut Random,
    mut take: impl FnMut(&[Batch]) -> Result<bool, Halt>,
) -> Result<(), Halt> {
    if take(&dive.completed(run)?)? || !run.uses("job by job after a simplex dive") {
        return Ok(());
    }
    let tuning = &TUNING.auto;
    let machines = tuning.rest_machines.by(effort) as usize;
    let lacking = machines.saturating_sub(dive.rest.machines());
    dive.give_back(lacking.max(machines / tuning.given_back_part), random);
    let jobs: usize = dive.rest.open().map(|(_, count)| count).sum();
    let part = || Part::new(run.instance, dive.rest.open().collect(), &dive.idle());
    let Some(part) = (jobs <= effort.doubling(tuning.most_rest_jobs)).then(part).flatten() else {
        return Ok(());
    };
    let settings = Settings {
        deadline,
        steps: effort.scale(tuning.rest_steps.of(jobs) as f64, tuning.rest_growth) as usize,
        time_limit: run.time_left(),
        threads: 1,
        seed: rand::Rng::next_u64(random),
        ..run.settings
    };
    let inner = Run::new(&part.instance, settings, run);
    if let Err(fault @ Halt::Invalid(_)) = run.timed(Phase::Search, || solve_by(&inner, false)) {
        return Err(fault);
    }
    let all = inner.schedule().map(|schedule| [dive.fixed, part.batches(&schedule)].concat());
    all.map_or(Ok(()), |batches| take(&batches).map(drop))
}
