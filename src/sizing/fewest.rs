//! The fewest machines of one type that meet a deadline.

use super::by_runs::RunSearch;
use super::counts::Counts;
use super::fleet::Fleet;
use super::runner::{Goal, unless_late};
use super::start::{self, Start};
use super::trend::Trend;
use super::{Error, Options, Sizing, first_fit};
use crate::base::effort::Effort;
use crate::base::observer::Observer;
use crate::base::plan::Plan;
use crate::base::run::{Halt, Run};
use crate::base::steps::StepLimit;
use crate::base::tuning::TUNING;
use crate::engine::{Axis, Bracket, Search, SimplexSearch};
use crate::model::index::TypeId;
use crate::model::instance::Instance;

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
            batches.extend(first_fit::decreasing(
                instance,
                TypeId::new(kind),
                deadline,
                open,
                &is_late,
            ));
            fleet.keep(batches, &mut found)?;
            found.reason = narrow(fleet, deadline, &mut found)?.map(str::to_owned);
        }
    }
    found.solution.iter_mut().for_each(|run| runner.record_steps(&mut run.outcome));
    found.seconds = runner.elapsed().as_secs_f64();
    Ok(found)
}

/// Narrows the counts from a first schedule. Returns why eps is not proved, if it is not.
fn narrow(fleet: &Fleet, deadline: u64, found: &mut Sizing) -> Result<Option<&'static str>, Error> {
    let (runner, jobs, observer) = (&fleet.runner, fleet.instance.jobs(), fleet.runner.silent());
    let run = &Run::new(&fleet.instance, runner.settings(), &observer);
    let plan = run.plan_for(found.machines.unwrap_or(fleet.most()) + fleet.other_machines());
    let (counts, area) =
        (&mut Counts { run, fleet, deadline, found }, start::guess(fleet, deadline));
    if counts.found.machines.is_none() && area > fleet.most() as f64 {
        unless_late(counts.refute_by_area(fleet.most()))?;
    }
    let mut runs = RunSearch::new(runner, Trend::new(fleet.other_machines() as u64), area);
    // The simplex master can take seconds to prove what the area, or local search, shows at once.
    if plan.leads_with_simplex_in_sizing
        && fleet.instance.bound_discount() == 0
        && counts.found.machines.is_some()
    {
        if plan.has_short_runs && runner.observer.allows("short runs before the simplex master") {
            let steps =
                if plan.starts_with_simplex { 0 } else { Goal::steps(jobs, Effort::default()) };
            runs.briefly(counts, steps)?;
        }
        unless_late(by_simplex(counts, &plan, area))?;
    }
    runs.finish(counts, jobs)?;
    if !counts.bracket().is_closed() || counts.found.machines.is_none() {
        let unsettled = if counts.found.at_least > fleet.most() {
            "the count exceeds the limit on machines"
        } else {
            "bounds were lowered for negative sizes, and cannot settle the count"
        };
        return Ok(runner.ending().or(Some(unsettled)));
    }
    // The least count is often cheap, so it is sought for a while even within eps.
    if plan.has_short_runs {
        runs.limit = StepLimit::after(TUNING.sizing.steps_for_least.saturating_sub(runner.spent()));
        runs.eps = 0.0;
        runs.finish(counts, jobs)?;
    }
    Ok(None)
}

/// Narrows the counts with the simplex master, unless that takes longer than runs job by job would.
fn by_simplex(counts: &mut Counts, plan: &Plan, area: f64) -> Result<(), Halt> {
    let (run, tuning, random) = (counts.run, &TUNING.sizing, &mut counts.run.random(0));
    let seems_above = |search: &Search, count: f64| search.estimate.is_some_and(|it| it > count);
    // Whether jobs that are vectors, and mostly differ, need one machine more than the LP. Longer turns do not mend that.
    let has_missed_by_one = |search: &Search, bracket: Bracket| {
        search.feasible.is_some_and(|feasible| feasible <= bracket.wanted)
            && bracket.best == bracket.wanted + 1
            && plan.has_fresh_dives
    };
    let mut simplex = SimplexSearch { search: Search::near(area), ..SimplexSearch::default() };
    simplex.take_turns(counts, plan.simplex_steps, random, |search, bracket, steps| {
        let may_refute = seems_above(search, bracket.bound as f64);
        let patience = if may_refute { tuning.patience_for_proofs } else { 1 };
        !has_missed_by_one(search, bracket) && steps <= patience * plan.simplex_head_start
    })?;
    // Where the LP is hardly above the area, many patterns are good, and local search finds them sooner.
    let is_above = seems_above(&simplex.search, area + tuning.lp_above_area);
    for _ in 0..run.instance.groups().len() / tuning.groups_per_fresh_dive {
        if is_above && has_missed_by_one(&simplex.search, counts.bracket()) {
            simplex.dive_afresh(counts, plan.simplex_steps, random)?;
        }
    }
    Ok(())
}
