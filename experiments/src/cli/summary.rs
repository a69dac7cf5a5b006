//! An outcome as text for people.

use std::io::{self, Write};

use fewtypes::formats::{self, Loaded, Move};
use fewtypes::{Instance, Machine, Objective, Options, Outcome, Schedule, Value};

use crate::console::{count, printable, write_columns};

/// Larger schedules are summed up by type.
const MAX_LISTED_JOBS: usize = 100;

/// The status, the objective and the bound.
pub fn one_line(outcome: &Outcome) -> String {
    let objective =
        outcome.objective.map_or("no schedule".into(), |value| format!("objective {value}"));
    let bound = outcome.lower_bound.map(|bound| format!(", lower bound {bound}"));
    format!("{}: {objective}{}", status(outcome), bound.unwrap_or_default())
}

fn status(outcome: &Outcome) -> String {
    let reason = outcome.reason.as_ref().map(|reason| format!(" ({reason})"));
    format!("{}{}", outcome.status, reason.unwrap_or_default())
}

pub fn makespan_name(loaded: &Loaded) -> &'static str {
    if loaded.is_in_shares() { "highest share" } else { "makespan" }
}

pub fn facts(loaded: &Loaded, options: &Options, outcome: &Outcome) -> Vec<[String; 2]> {
    let instance = &loaded.instance;
    let objective = match (options.objective, loaded.minimised, instance.dimension_names()) {
        (Objective::Norm(p), ..) => format!("L{p} norm"),
        (_, Some(open), Some(names)) => format!("highest {}", printable(&names[open])),
        (_, Some(open), None) => format!("highest load in {open}"),
        _ => makespan_name(loaded).to_owned(),
    };
    let eps = options.effective_eps().map(|eps| format!(", eps {eps}")).unwrap_or_default();
    let shown = |value: Option<Value>| value.map_or("none".to_owned(), |value| value.to_string());
    let gap = gap("schedule", outcome.objective, outcome.lower_bound).unwrap_or_default();
    let mut facts = vec![
        ["status".to_owned(), status(outcome)],
        [objective, shown(outcome.objective)],
        ["lower bound".to_owned(), shown(outcome.lower_bound) + &gap],
    ];
    facts.extend(fits(loaded, outcome).into_iter().chain(moved(loaded, outcome)));
    if let (Objective::Makespan, Some(schedule)) = (options.objective, &outcome.schedule) {
        let limit = formats::bottleneck(instance, schedule).filter(|_| loaded.minimised.is_none());
        facts.extend(limit.map(|limit| ["limited by".to_owned(), limit]));
    }
    facts.push(["algorithm".to_owned(), format!("{}{eps}", options.algorithm)]);
    facts.push(["seconds".to_owned(), format!("{:.3}", outcome.seconds)]);
    facts
}

/// `None` if there is no capacity to fit.
pub fn fits(loaded: &Loaded, outcome: &Outcome) -> Option<[String; 2]> {
    let is_above = |value: Option<Value>| value.and_then(Value::ticks) > loaded.deadline;
    let verdict = match loaded.fits(outcome.schedule.as_ref()?)? {
        true => "yes",
        false if is_above(outcome.lower_bound) => {
            "no, and no schedule does; `fewtypes size` finds how many machines it takes"
        }
        false if outcome.objective.and_then(Value::ticks).is_none() => "not this schedule",
        false if is_above(outcome.objective) => {
            "not this schedule, but another may; auto settles that, given the time"
        }
        false => "not this schedule, by less than is printed; `fewtypes size` settles if any does",
    };
    Some(["fits".to_owned(), verdict.to_owned()])
}

/// `None` without an earlier plan.
pub fn moved(loaded: &Loaded, outcome: &Outcome) -> Option<[String; 2]> {
    let moved = count(loaded.moves(outcome.schedule.as_ref()?)?.len(), "job");
    Some([
        "moved".to_owned(),
        format!("{moved} (no plan within eps moves fewer than {})", outcome.moved_at_least?),
    ])
}

fn write_moves(out: &mut impl Write, moves: &[Move]) -> io::Result<()> {
    let row = |it: &Move| [&it.name, &it.from, &it.to].map(|text| printable(text));
    let rows = [["moves", "from", "to"].map(String::from)].into_iter().chain(moves.iter().map(row));
    writeln!(out)?;
    write_columns(out, &Vec::from_iter(rows))
}

/// The machines with their loads and jobs, below an empty line. Many are summed up by type.
pub fn write_schedule(
    out: &mut impl Write,
    loaded: &Loaded,
    schedule: &Schedule,
) -> io::Result<()> {
    let loads = loaded.own_loads(schedule).map_err(io::Error::other)?;
    if loaded.jobs() > MAX_LISTED_JOBS {
        writeln!(out)?;
        let placed = loaded.schedule_by_job(schedule);
        let placed = &placed.assignment()[..loaded.jobs()];
        write_columns(out, &by_type(&loaded.instance, placed, &loads, load_text(loaded)))?;
    }
    write_machines(out, loaded, schedule, &loads)?;
    loaded
        .moves(schedule)
        .filter(|moves| !moves.is_empty())
        .map_or(Ok(()), |moves| write_moves(out, &moves))
}

/// Each machine below an empty line, or for many jobs where to find them.
pub fn write_machines(
    out: &mut impl Write,
    loaded: &Loaded,
    schedule: &Schedule,
    loads: &[Vec<Vec<Value>>],
) -> io::Result<()> {
    writeln!(out)?;
    if loaded.jobs() <= MAX_LISTED_JOBS {
        return write_columns(
            out,
            &by_machine(loaded, &loaded.schedule_by_job(schedule), loads, load_text(loaded)),
        );
    }
    let jobs = count(loaded.jobs(), "job");
    writeln!(out, "--format csv or --format json gives the machine of each of the {jobs}.")
}

/// What shows a load on a type.
fn load_text(loaded: &Loaded) -> impl Fn(usize, &[Value]) -> String {
    let limits = loaded.capacities();
    move |kind, load| {
        let text = |(dimension, load): (usize, &Value)| match limits[kind][dimension] {
            Some(limit) => format!("{load} of {limit}"),
            None => load.to_string(),
        };
        load.iter().enumerate().map(text).collect::<Vec<_>>().join(", ")
    }
}

/// How far `what` was found can be from the optimum.
pub fn gap(what: &str, found: Option<Value>, bound: Option<Value>) -> Option<String> {
    let ratio = found?.to_f64() / bound?.to_f64();
    // Rounded up, so that the words stay true.
    let percent = ((ratio - 1.0) * 1e4 - 1e-9).ceil() / 100.0;
    (percent > 0.0 && percent.is_finite())
        .then(|| format!(" (the {what} is at most {percent:.2}% above the optimum)"))
}

pub fn load_heading(instance: &Instance, heading: &str) -> String {
    let names =
        instance.dimension_names().map(|names| format!(" ({})", printable(&names.join(", "))));
    format!("{heading}{}", names.unwrap_or_default())
}

fn by_machine(
    loaded: &Loaded,
    schedule: &Schedule,
    loads: &[Vec<Vec<Value>>],
    load_text: impl Fn(usize, &[Value]) -> String,
) -> Vec<[String; 3]> {
    let instance = &loaded.by_job().instance;
    let fixed_first = (loaded.jobs()..instance.jobs()).chain(0..loaded.jobs());
    let mut jobs = std::collections::BTreeMap::<_, Vec<String>>::new();
    for (job, machine) in fixed_first.map(|job| (job, schedule.assignment()[job])) {
        jobs.entry(machine)
            .or_default()
            .push(instance.job_name(job).map_or(job.to_string(), printable));
    }
    let rows = jobs.into_iter().map(|(machine, jobs)| {
        let numbered = || format!("{} {}", instance.types()[machine.kind].name, machine.index);
        let name = printable(&loaded.host(machine).unwrap_or_else(numbered));
        [name, load_text(machine.kind, &loads[machine.kind][machine.index]), jobs.join(", ")]
    });
    [["machine".into(), load_heading(instance, "load"), "jobs".into()]]
        .into_iter()
        .chain(rows)
        .collect()
}

fn by_type(
    instance: &Instance,
    placed: &[Machine],
    loads: &[Vec<Vec<Value>>],
    load_text: impl Fn(usize, &[Value]) -> String,
) -> Vec<[String; 4]> {
    let mut jobs = vec![0usize; loads.len()];
    placed.iter().for_each(|machine| jobs[machine.kind] += 1);
    let rows = instance.types().iter().zip(loads).enumerate().map(|(kind, (of, loads))| {
        let largest = |dimension: usize| {
            let all = loads.iter().map(|load| (load[dimension].to_f64(), load[dimension]));
            all.max_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(Value::from_ticks(instance, 0), |top| top.1)
        };
        let largest = load_text(kind, &Vec::from_iter((0..instance.dimensions()).map(largest)));
        [printable(&of.name), of.machines.to_string(), jobs[kind].to_string(), largest]
    });
    let heading =
        ["type".into(), "machines".into(), "jobs".into(), load_heading(instance, "largest load")];
    [heading].into_iter().chain(rows).collect()
}
