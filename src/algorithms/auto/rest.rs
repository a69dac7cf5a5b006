//! What a dive in bulk leaves is a small instance, for the methods that go job by job.

use super::tuning;
use crate::base::effort::Effort;
use crate::base::figures::Phase;
use crate::base::run::{Halt, Random, Run, Settings};
use crate::methods::bulk::BulkDive;
use crate::model::batch::{Batch, Part};

/// Gives some machines back and solves them anew with the rest, for a `deadline` or else for the run's norm.
/// Returns all machines if the rest is small enough, and the work. They may miss the deadline.
pub(crate) fn solve_rest(
    run: &Run,
    mut dive: BulkDive,
    deadline: Option<u64>,
    effort: Effort,
    random: &mut Random,
    solve: impl Fn(&Run, usize) -> Result<(), Halt>,
) -> Result<(Option<Vec<Batch>>, usize), Halt> {
    let machines = tuning::rest_machines(effort);
    dive.give_back(
        machines.saturating_sub(dive.rest.all_machines()).max(machines / tuning::GIVEN_BACK_PART),
        random,
    );
    let open = dive.rest.open(run.instance);
    let jobs: usize = open.iter().map(|&(_, count)| count).sum();
    let is_small = jobs <= effort.doubling(tuning::MOST_REST_JOBS);
    let Some(part) = is_small.then(|| Part::new(run.instance, open, &dive.rest.machines)).flatten()
    else {
        return Ok((None, 0));
    };
    let steps = tuning::rest_steps(jobs, effort);
    let settings = Settings {
        deadline,
        time_limit: run.time_left(),
        threads: 1,
        seed: rand::Rng::next_u64(random),
        ..run.settings
    };
    let inner = Run::new(&part.instance, settings, run);
    if let Err(fault @ Halt::Invalid(_)) = run.timed(Phase::Search, || solve(&inner, steps)) {
        return Err(fault);
    }
    let all = |schedule| [dive.fixed, part.batches(&schedule)].concat();
    Ok((inner.schedule().map(all), steps))
}
