//! Prints the cheapest mix.

use std::io::{self, Write};

use fewtypes::Value;
use fewtypes::formats::Loaded;
use fewtypes::sizing::Mix;

use crate::cli::output::{self, Format, Plan};
use crate::cli::summary;
use crate::console::{Output, printable, write_columns};

pub fn print(
    out: &mut Output,
    format: Format,
    loaded: &Loaded,
    found: &Mix,
    plan: Option<&Plan>,
) -> io::Result<()> {
    let json = |out: &mut Output| found.write_json(loaded, out);
    let Some(plan) = plan.filter(|_| format == Format::Text) else {
        return output::print(out, format, loaded, || facts(loaded, found), plan, json);
    };
    output::print(out, format, loaded, || facts(loaded, found), None, json)?;
    writeln!(out)?;
    let loads = plan.loaded.own_loads(plan.schedule).map_err(io::Error::other)?;
    write_columns(out, &by_type(plan, &loads))?;
    summary::write_machines(out, &plan.loaded, plan.schedule, &loads)?;
    out.flush()
}

/// The types that the mix has, and how full their machines are together.
fn by_type(Plan { loaded, schedule, .. }: &Plan, loads: &[Vec<Vec<Value>>]) -> Vec<[String; 4]> {
    let instance = &loaded.instance;
    let deadline = loaded.deadline.map(|ticks| Value::from_ticks(instance, ticks));
    let mut jobs = vec![0_usize; loads.len()];
    loaded
        .schedule_by_job(schedule)
        .assignment()
        .iter()
        .for_each(|machine| jobs[machine.kind] += 1);
    let heading =
        ["type".into(), "machines".into(), "jobs".into(), summary::load_heading(instance, "full")];
    let mut rows = vec![heading];
    for (kind, rooms) in
        loaded.capacities().iter().enumerate().filter(|&(kind, _)| !loads[kind].is_empty())
    {
        let full = |(d, room): (usize, &Option<Value>)| {
            let held =
                room.or(deadline).map_or(0.0, |room| room.to_f64()) * loads[kind].len() as f64;
            let used: f64 = loads[kind].iter().map(|load| load[d].to_f64()).sum();
            // Rounded down, so that 100% is full.
            if held > 0.0 {
                format!("{}%", (100.0 * used / held + 1e-9).floor())
            } else {
                "-".to_owned()
            }
        };
        let (name, full) =
            (printable(&instance.types()[kind].name), rooms.iter().enumerate().map(full));
        rows.push([
            name,
            loads[kind].len().to_string(),
            jobs[kind].to_string(),
            Vec::from_iter(full).join(", "),
        ]);
    }
    rows
}

fn facts(loaded: &Loaded, found: &Mix) -> Vec<[String; 2]> {
    let mix = found.counts.as_ref().map(|counts| {
        let types = loaded.instance.types().iter().zip(counts).filter(|(_, count)| **count > 0);
        let types = types.map(|(kind, count)| format!("{}={count}", printable(&kind.name)));
        Some(types.collect::<Vec<_>>().join(","))
            .filter(|mix| !mix.is_empty())
            .unwrap_or("no machine".into())
    });
    let gap = summary::gap("mix", found.price, Some(found.price_at_least)).unwrap_or_default();
    let facts = [
        ("status", Some(found.status().to_owned())),
        ("mix", mix),
        ("reason", found.reason.clone()),
        ("price", found.price.map(|price| price.to_string())),
        ("at least", (!found.is_impossible).then(|| format!("{}{gap}", found.price_at_least))),
        ("seconds", Some(format!("{:.3}", found.seconds))),
    ];
    facts.into_iter().filter_map(|(name, fact)| Some([name.to_owned(), fact?])).collect()
}
