//! What a dive in bulk leaves is a small instance, for the methods that go job by job.

use crate::base::effort::Effort;
use crate::base::figures::Phase;
use crate::base::run::{Halt, Random, Run, Settings};
use crate::methods::bulk::BulkDive;
use crate::model::batch::{Batch, Part};

/// The machines that are solved again, at the lowest effort. More have more ways to fit, and take longer.
const MACHINES: f64 = 16.0;
/// Their steps for each job, at the lowest effort.
const STEPS_PER_JOB: usize = 2000;
/// A rest with more jobs than this, at the lowest effort, is not small.
const MOST_JOBS: usize = 2000;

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
    let machines = effort.scale(MACHINES, 1.5).min(1e6) as usize;
    dive.give_back(machines.saturating_sub(dive.rest.all_machines()).max(machines / 4), random);
    let open = dive.rest.open(run.instance);
    let jobs: usize = open.iter().map(|&(_, count)| count).sum();
    let is_small = jobs <= effort.doubling(MOST_JOBS);
    let Some(part) = is_small.then(|| Part::new(run.instance, open, &dive.rest.machines)).flatten()
    else {
        return Ok((None, 0));
    };
    let steps = effort.scale(((100 + jobs) * STEPS_PER_JOB) as f64, 1.4) as usize;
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
