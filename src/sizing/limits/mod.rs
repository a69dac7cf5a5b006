//! The least load in one dimension, such as time, while the others keep their limits.

mod axis;
mod by_simplex;

use std::io::{self, BufWriter, Write};

use self::axis::{Found, Times};
use super::by_runs::{self, Instances, RunSearch};
use super::runner::{Goal, Runner, UNSETTLED};
use super::trend::Trend;
use super::{Error, Options};
use crate::base::observer::Observer;
use crate::base::plan::{Features, Plan};
use crate::formats::planning::{self, Scaled};
use crate::formats::{Loaded, field, write_solution_keys};
use crate::model::exact::Rounding;
use crate::model::fraction;
use crate::model::objective::Objective;
use crate::proof::certificate::Refutation;
use crate::proof::outcome::{Outcome, Status};

/// What is known about the least load in the [minimised](Loaded::minimised) dimension.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Shortest {
    /// Its schedule keeps every limit. Its objective and its bound are in that dimension's own unit, not in
    /// the instance's ticks, and are rounded down if they have no short decimal.
    pub outcome: Outcome,
    pub(super) eps: f64,
    /// With the load up to which it refutes.
    pub(super) proof: Option<(String, Scaled<Refutation>)>,
}

/// Minimises the dimension that the input's capacity has left out, with `auto`. The `observer` gets each better
/// answer and a note on each run, and may stop the search.
///
/// ```
/// use fewtypes::formats::{ReadOptions, parse_instance};
/// use fewtypes::sizing::{Options, shortest};
///
/// let mut reading = ReadOptions::default();
/// (reading.machines, reading.capacity) = (Some("2".parse()?), Some("memory=8".parse()?));
/// reading.is_open_ended = true;
/// let jobs = parse_instance(b"time,memory\n9,1\n4,5\n4,5\n", "jobs.csv", &reading)?;
/// let found = shortest(&jobs, &Options::default(), &())?;
/// assert_eq!(found.outcome.objective.unwrap().to_f64(), 13.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn shortest(
    loaded: &Loaded,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Shortest, Error> {
    let asks = "a capacity that leaves one dimension out";
    let dimension = loaded.minimised.ok_or(Error::NotAsked(asks))?;
    let (runner, sizes) = (Runner::new(options, observer)?, loaded.sizes());
    let mut found = Found::default();
    for rounding in [Rounding::Down, Rounding::Up] {
        let mut times = Times::new(loaded, &sizes, dimension, rounding, &runner, &mut found);
        minimise(&runner, &mut times)?;
        // Rounded down, a machine that is overfull by a hair may pass, and hide schedules that fit.
        if !times.was_misled || found.status(options.eps).is_some() {
            break;
        }
    }
    let mut outcome = found.outcome(&runner);
    if outcome.status == Status::TimeLimit && runner.ending().is_none() {
        outcome.reason = Some(UNSETTLED.to_owned());
        outcome.status =
            if outcome.schedule.is_some() { Status::Feasible } else { Status::Unsupported };
    }
    runner.record_steps(&mut outcome);
    let proof = found.proof.map(|(load, proof)| (fraction::text(&load), proof));
    Ok(Shortest { outcome, eps: options.eps, proof })
}

fn minimise(runner: &Runner, times: &mut Times) -> Result<(), Error> {
    if times.best.is_none() {
        // With no limit on the time, it is settled whether the jobs fit at all.
        let (any, (instance, room)) = (times.most, times.instance(times.most)?);
        by_runs::record(times, any, room, runner.run(instance, Goal::decide(room))?);
    }
    let (instance, bracket) = (&times.loaded.instance, times.bracket_within(runner.options.eps));
    if times.best.is_some() && !bracket.is_closed() {
        let mut runs = RunSearch::new(runner, Trend::new(0), times.guess(bracket.best));
        runs.are_exact =
            Plan::choose(&Features::of(instance, Objective::Makespan), &()).has_few_jobs;
        runs.briefly(times, 0)?;
        by_simplex::narrow(runner, times)?;
        runs.finish(times, instance.jobs())?;
    }
    Ok(())
}

impl Shortest {
    /// Writes solution JSON, with the limits and the proof that [`Claims`](crate::formats::Claims) checks.
    pub fn write_json(&self, loaded: &Loaded, writer: impl Write) -> io::Result<()> {
        let out = &mut BufWriter::new(writer);
        write_solution_keys(
            &loaded.instance,
            &self.outcome,
            Objective::Makespan,
            Some(self.eps),
            out,
        )?;
        self.outcome.schedule.iter().try_for_each(|_| field(out, "fits", &true))?;
        field(out, "minimised", &loaded.minimised)?;
        field(out, "rooms", &planning::rooms(loaded))?;
        field(out, "refuted_up_to", &self.proof.as_ref().map(|proof| &proof.0))?;
        field(out, "proof", &self.proof.as_ref().map(|proof| &proof.1))?;
        loaded.write_moves(&self.outcome, out)?;
        out.write_all(b"\n}\n")?;
        out.flush()
    }
}
