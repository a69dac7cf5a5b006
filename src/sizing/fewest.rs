//! The fewest machines of one type that meet a deadline.

use super::fleet::Fleet;
use super::search::{Axis, Search, Tactics};
use super::start::{self, Start};
use super::trend::Trend;
use super::{Error, Evidence, Options, Sizing, first_fit, in_bulk, tuning};
use crate::base::observer::Observer;
use crate::methods::bulk;
use crate::model::instance::Instance;
use crate::proof::outcome::Status;

/// Finds the fewest machines of type `kind` with which the makespan is at most `deadline` ticks.
/// The instance's own count of that type plays no part. The `observer` gets a note on each run,
/// and may stop the search.
pub fn fewest_machines(
    instance: &Instance,
    kind: usize,
    deadline: u64,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Sizing, Error> {
    let fleet = &Fleet::new(instance, kind, options, observer)?;
    let (runner, instance) = (&fleet.runner, &fleet.instance);
    let mut found = Sizing {
        machines: None,
        at_least: if instance.jobs() == 0 { 0 } else { fleet.least() },
        is_impossible: false,
        reason: None,
        solution: None,
        proof: None,
        seconds: 0.0,
        impossibility: None,
    };
    // No makespan is `u64::MAX`, which stands for no schedule.
    let deadline = deadline.min(u64::MAX - 1);
    let mut machines = Vec::from_iter(instance.machine_counts().into_iter().map(Some));
    machines[kind] = None;
    match start::any_count(runner, instance, deadline, machines)? {
        // Negative sizes were read as 0, and might have made room.
        Start::Refuted(reason, proof) => {
            (found.is_impossible, found.reason) = (instance.bound_discount() == 0, Some(reason));
            found.impossibility = proof.filter(|_| found.is_impossible).map(|proof| (None, proof));
        }
        Start::Undecided => found.reason = runner.ending().map(str::to_owned),
        Start::Met(mut batches, open) => {
            let is_late = || runner.ending().is_some();
            batches.extend(first_fit::decreasing(instance, kind, deadline, open, &is_late));
            fleet.keep(batches, &mut found)?;
            found.reason = narrow(fleet, deadline, &mut found)?.map(str::to_owned);
        }
    }
    found.seconds = runner.elapsed().as_secs_f64();
    Ok(found)
}

/// Narrows the counts from a first schedule. Returns why eps is not proved, if it is not.
fn narrow(fleet: &Fleet, deadline: u64, found: &mut Sizing) -> Result<Option<&'static str>, Error> {
    let (runner, eps) = (&fleet.runner, fleet.runner.options.eps);
    let has_short_runs = fleet.instance.jobs() <= tuning::MOST_JOBS_FOR_SHORT_RUNS;
    let seeks_least =
        has_short_runs && (eps == 0.0 || runner.observer.allows("exact count within eps"));
    let counts = &mut Counts { fleet, deadline, seeks_least, found };
    let trend = &mut Trend::new(fleet.other_machines(), start::guess(fleet, deadline));
    // The LP in bulk can take seconds to prove what the area, or local search, shows at once.
    if has_short_runs && runner.observer.allows("short runs before bulk") {
        let search = Search::new(runner, counts, trend);
        if bulk::comes_first(&fleet.instance) { search.glance() } else { search.briefly() }?;
    }
    in_bulk::narrow(fleet, deadline, eps, counts.found)?;
    if Search::new(runner, counts, trend).narrow()? {
        return Ok(None);
    }
    let unsettled = if counts.at_least() > fleet.most() {
        "the count exceeds the limit on machines"
    } else {
        "bounds were lowered for negative sizes, and cannot settle the count"
    };
    Ok(runner.ending().or(Some(unsettled)))
}

struct Counts<'a> {
    fleet: &'a Fleet<'a>,
    deadline: u64,
    seeks_least: bool,
    found: &'a mut Sizing,
}

impl Axis for Counts<'_> {
    fn at_least(&self) -> usize {
        self.found.at_least
    }

    fn best(&self) -> Option<usize> {
        self.found.machines
    }

    fn most(&self) -> usize {
        self.fleet.most()
    }

    fn problem(&mut self, machines: usize) -> Result<(Instance, u64), Error> {
        Ok((self.fleet.with(machines)?, self.deadline))
    }

    fn meet(&mut self, machines: usize, run: Evidence) {
        (self.found.machines, self.found.solution) = (Some(machines), Some(as_feasible(run)));
    }

    fn refute(&mut self, machines: usize, run: Evidence) -> bool {
        (self.found.at_least, self.found.proof) = (machines + 1, Some(as_feasible(run)));
        true
    }

    fn tactics(&self) -> Tactics {
        Tactics { seeks_least: self.seeks_least, trusts_bound: true, ..Tactics::default() }
    }
}

/// The run was stopped on purpose, and its eps is not the user's.
fn as_feasible(mut run: Evidence) -> Evidence {
    if run.outcome.status != Status::Optimal && run.outcome.schedule.is_some() {
        (run.outcome.status, run.outcome.reason) = (Status::Feasible, None);
    }
    run
}
