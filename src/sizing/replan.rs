//! A new plan within eps that moves few jobs of an old one.
//!
//! A solve finds the objective that eps allows. Local search then starts from the old plan, and if that never fits,
//! from the solve's schedule. A better bound allows more, so it is sought for a while unless the moves are the fewest.

use std::cmp::Reverse;
use std::io::{self, Write};

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::runner::Runner;
use super::{Error, Options, Shortest, shortest, write_solution_and_fit};
use crate::base::figures::{Figure, ScheduleSource};
use crate::base::observer::Observer;
use crate::base::run::Run;
use crate::base::steps::{self, StepLimit};
use crate::base::tuning::TUNING;
use crate::formats::{Loaded, proved};
use crate::methods::local_search::few_moves::{FewMoves, Home};
use crate::model::exact::{Rounding, Whole};
use crate::model::fraction::{self, shown};
use crate::model::instance::Instance;
use crate::model::objective::Objective;
use crate::model::schedule::{Machine, Schedule};
use crate::model::stats::Stat;
use crate::proof::check::evaluate;
use crate::proof::outcome::{Outcome, Status};
use crate::relaxations::area::Area;

/// A schedule that stays close to an earlier plan. [`Loaded::moves`] lists the differences.
#[derive(Debug, Clone, PartialEq)]
pub struct Replanned(Shortest);

impl Replanned {
    /// With hard limits, it is as that of [`Shortest`].
    pub fn outcome(&self) -> &Outcome {
        &self.0.outcome
    }

    /// Writes solution JSON, with `moved`, `moved_at_least` and `moves`.
    pub fn write_json(&self, loaded: &Loaded, writer: impl Write) -> io::Result<()> {
        match loaded.minimised {
            Some(_) => self.0.write_json(loaded, writer),
            None => write_solution_and_fit(
                loaded,
                self.outcome(),
                Objective::Makespan,
                Some(self.0.eps),
                writer,
            ),
        }
    }
}

/// Among the schedules within eps, seeks one that moves few jobs of the [`previous`](crate::formats::ReadOptions::previous)
/// plan. It keeps hard limits, and a capacity if any schedule was found to.
///
/// ```
/// use fewtypes::formats::{ReadOptions, parse_hosts, parse_instance, parse_plan};
///
/// let mut reading = ReadOptions::default();
/// reading.hosts = Some(parse_hosts(b"host,busy\nash,1\nelm,\n", "hosts.csv")?);
/// reading.previous = Some(parse_plan(b"job,host\na,ash\nb,oak\n", "plan.csv")?);
/// let jobs = parse_instance(b"job,time\na,4\nb,5\n", "jobs.csv", &reading)?;
/// let found = fewtypes::sizing::replan(&jobs, &Default::default(), &())?;
/// let moves = jobs.moves(found.outcome().schedule.as_ref().unwrap()).unwrap();
/// assert_eq!([&moves[0].name, &moves[0].from, &moves[0].to], ["b", "oak", "elm"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn replan(
    loaded: &Loaded,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Replanned, Error> {
    let previous = loaded
        .cluster()
        .and_then(|it| it.previous.as_ref())
        .ok_or(Error::NotAsked("an earlier plan"))?;
    let (runner, tuning) = (&Runner::new(options, observer)?, &TUNING.few_moves);
    let share = |runner: &Runner| runner.time_left().map(|left| left.mul_f64(tuning.solving_share));
    let (found, spent) = steps::counted(|| {
        solve(loaded, &Options { time_limit: share(runner), ..options.clone() }, observer)
    });
    let mut found = found?;
    let Some(mut best) = found.outcome.schedule.clone() else { return Ok(Replanned(found)) };
    let (sizes, homes) = (loaded.sizes(), homes(loaded, &previous.homes(&loaded.pins())));
    let factor =
        RBig::ONE + fraction::parse(&format!("{:e}", options.eps.min(1e99))).unwrap_or_default();
    let moves =
        |schedule: &Schedule| loaded.moves(schedule).map_or(usize::MAX, |moves| moves.len());
    let (mut lowest, mut chosen) = (loaded.exact_objective(&best), None);
    for is_last in [spent > tuning.finer_steps / 2, true] {
        let bound = found
            .outcome
            .lower_bound
            .and_then(|it| fraction::parse(&it.to_string()))
            .unwrap_or_default();
        let fitting = loaded.exact_deadline().filter(|deadline| lowest <= *deadline);
        let allowed = fitting.into_iter().fold(&bound * &factor, RBig::min).max(lowest.clone());
        let (whole, least) = (
            loaded.whole_within(&sizes, &allowed, Rounding::Up),
            loaded.fewest_moves(&allowed).unwrap_or(0),
        );
        let is_allowed = |it: &Schedule| {
            loaded.exact_objective(it) <= allowed
                && (loaded.minimised.is_none() || loaded.measure(it).0)
        };
        let searched =
            Some(search(runner, &whole, &homes, &best, |it| moves(it) <= least)).filter(is_allowed);
        let fewest = chosen
            .take()
            .filter(is_allowed)
            .into_iter()
            .chain(searched)
            .chain([best.clone()])
            .min_by_key(moves);
        let moved = fewest.as_ref().map_or(0, moves);
        runner.note(format_args!("within {}, {moved} jobs move", shown(&allowed)));
        chosen = fewest;
        // The optimum is at most the lowest objective found.
        found.outcome.moved_at_least = loaded.fewest_moves(&(&lowest * &factor));
        if is_last
            || Some(moved) <= found.outcome.moved_at_least
            || bound >= lowest
            || runner.ending().is_some()
        {
            break;
        }
        let budget = Budget { limit: StepLimit::after(tuning.finer_steps), outer: observer };
        let finer = solve(
            loaded,
            &Options { eps: 0.0, time_limit: share(runner), threads: 1, ..options.clone() },
            &budget,
        )?;
        let is_higher = finer.outcome.lower_bound.map(|it| it.to_f64())
            > found.outcome.lower_bound.map(|it| it.to_f64());
        if let Some(schedule) =
            finer.outcome.schedule.clone().filter(|it| loaded.exact_objective(it) < lowest)
        {
            (lowest, best) = (loaded.exact_objective(&schedule), schedule);
            found.outcome.moved_at_least = loaded.fewest_moves(&(&lowest * &factor));
        }
        if !is_higher {
            break;
        }
        (found.outcome.lower_bound, found.outcome.certificate, found.proof) =
            (finer.outcome.lower_bound, finer.outcome.certificate, finer.proof);
    }
    take(loaded, &mut found, chosen.unwrap_or(best))?;
    found.outcome.seconds = runner.elapsed().as_secs_f64();
    runner.record_steps(&mut found.outcome);
    Ok(Replanned(found))
}

fn solve(loaded: &Loaded, options: &Options, observer: &dyn Observer) -> Result<Shortest, Error> {
    if loaded.minimised.is_some() {
        return shortest(loaded, options, observer);
    }
    let &Options { eps, time_limit, threads, seed } = options;
    let options = crate::api::options::Options {
        eps: Some(eps),
        time_limit,
        threads,
        seed,
        fits_within: loaded.deadline,
        ..Default::default()
    };
    Ok(Shortest {
        outcome: crate::api::solve_observed(&loaded.instance, &options, observer)?,
        eps,
        proof: None,
    })
}

/// Makes a schedule the answer, with the objective and the status that the checker finds.
fn take(loaded: &Loaded, found: &mut Shortest, schedule: Schedule) -> Result<(), Error> {
    let (outcome, eps) = (&mut found.outcome, Some(found.eps));
    let makespan = evaluate(&loaded.instance, &schedule, Objective::Makespan)
        .map_err(|fault| Error::Failed(fault.to_string()))?;
    let (exact, bound) = (loaded.exact_objective(&schedule), outcome.lower_bound);
    let status = match loaded.minimised {
        Some(_) => {
            bound.and_then(|it| proved(exact.clone(), fraction::parse(&it.to_string())?, eps))
        }
        None => bound.and_then(|bound| Status::proved(makespan, bound, eps)),
    };
    if outcome.schedule.as_ref() != Some(&schedule) {
        outcome.stats.set(
            Figure::ScheduleFrom.name(),
            Stat::Text(ScheduleSource::LocalSearch.name().into()),
        );
    }
    outcome.reason.take_if(|_| status.is_some());
    outcome.status = status.unwrap_or(outcome.status);
    (outcome.objective, outcome.schedule) =
        (Some(loaded.minimised.map_or(makespan, |_| shown(&exact))), Some(schedule));
    if loaded.minimised.is_none() {
        loaded.confirm(outcome, Objective::Makespan, eps);
    }
    Ok(())
}

/// For each free job of the instance, from those of the user's jobs: the machine that most of its parts were on.
fn homes(loaded: &Loaded, given: &[Option<Machine>]) -> Vec<Home> {
    let (instance, mut votes) = (&loaded.instance, FxHashMap::<(usize, Machine), usize>::default());
    let mut homes: Vec<Home> = vec![None; instance.jobs()];
    for (job, machine) in given.iter().enumerate().filter_map(|(job, home)| Some((job, (*home)?))) {
        let whole = instance.parts().map_or(job, |parts| parts.of_jobs[job]);
        let count = *votes.entry((whole, machine)).and_modify(|count| *count += 1).or_insert(1);
        if homes[whole].is_none_or(|(_, most)| count > most) {
            homes[whole] = Some((machine, count));
        }
    }
    homes.truncate(instance.free_jobs());
    homes
}

/// The schedule within the room that has the fewest jobs away from home, of several searches. `fitting` is within it.
fn search(
    runner: &Runner,
    Whole { instance, room, .. }: &Whole,
    homes: &[Home],
    fitting: &Schedule,
    is_fewest: impl Fn(&Schedule) -> bool,
) -> Schedule {
    let (tuning, observer) = (&TUNING.few_moves, runner.silent());
    let pricing = Run::new(instance, runner.settings(), &observer);
    let prices = Area::solve(&pricing, tuning.area_precision).map(|area| area.prices);
    let prices =
        prices.unwrap_or_else(|_| vec![0.0; instance.types().len() * instance.dimensions()]);
    let run = &Run::new(instance, runner.settings(), &observer);
    let steps = tuning.steps.of(instance.jobs());
    let (old, renamed) = (
        Vec::from_iter(homes.iter().map(|home| Some((*home)?.0))),
        renamed(instance, fitting, homes),
    );
    let (limit, mut best) = (StepLimit::after(steps), None::<(usize, Schedule)>);
    // The second start is sure to fit, but far from home.
    for (stream, start) in
        (0..tuning.starts).map(|turn| (turn, if turn == 1 { &renamed } else { &old }))
    {
        let is_needed = best.is_none() && stream == 1;
        let own = match stream {
            _ if is_needed => StepLimit::after(steps),
            1 => StepLimit::after(limit.left() / tuning.starts as usize),
            _ => limit,
        };
        let Ok(mut search) = FewMoves::new(run, *room, &prices, homes, start, stream) else {
            break;
        };
        if search.search(
            own,
            StepLimit::after(if stream == 0 { tuning.first_repair * steps } else { own.left() }),
        ) && best.as_ref().is_none_or(|(away, _)| search.away < *away)
        {
            let (away, schedule) = best.insert((search.away, search.schedule()));
            if *away == 0 || is_fewest(schedule) {
                break;
            }
        }
        if limit.is_reached() && (best.is_some() || stream > 0) {
            break;
        }
    }
    let placed = || renamed.iter().flatten().chain(instance.fixed()).copied().collect();
    best.map_or_else(placed, |(_, schedule)| schedule)
}

/// The machines of the free jobs, renamed within each type so that many are at home. Those with a fixed job keep their names.
fn renamed(instance: &Instance, schedule: &Schedule, homes: &[Home]) -> Vec<Option<Machine>> {
    let mut shared = FxHashMap::<(Machine, Machine), usize>::default();
    for (&now, (home, charge)) in
        schedule.assignment().iter().zip(homes).filter_map(|(now, home)| Some((now, (*home)?)))
    {
        *shared.entry((now, home)).or_default() += if now.kind == home.kind { charge } else { 0 };
    }
    let mut pairs = Vec::from_iter(
        shared.into_iter().filter(|&(_, jobs)| jobs > 0).map(|(pair, jobs)| (Reverse(jobs), pair)),
    );
    pairs.sort_unstable();
    let (mut names, mut taken) = (FxHashMap::default(), rustc_hash::FxHashSet::default());
    for (now, home) in
        instance.fixed().iter().map(|&it| (it, it)).chain(pairs.into_iter().map(|(_, pair)| pair))
    {
        if !names.contains_key(&now) && taken.insert(home) {
            names.insert(now, home);
        }
    }
    // Both go type by type, and each type has as many of the one as of the other.
    let unnamed = Vec::from_iter(instance.all_machines().filter(|it| !names.contains_key(it)));
    names.extend(unnamed.into_iter().zip(instance.all_machines().filter(|it| !taken.contains(it))));
    schedule.assignment()[..homes.len()].iter().map(|now| names.get(now).copied()).collect()
}

/// Stops a solve on this thread after its steps.
struct Budget<'a> {
    limit: StepLimit,
    outer: &'a dyn Observer,
}

impl Observer for Budget<'_> {
    fn should_stop(&self) -> bool {
        self.limit.is_reached() || self.outer.should_stop()
    }
}
