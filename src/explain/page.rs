//! The account as one page, in the order of the paper. Long lists end in a count.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::drawing::{Drawing, MOST_DIMENSIONS, Stage};
use super::view::{Size, View, rounded};
use crate::formats::error::{counted, listed};
use crate::model::objective::Value;
use crate::model::ticks;
use crate::proof::account::{Class, Pattern, Share, Step, StepKind};

const MOST_ROWS: usize = 30;
const MOST_TYPES: usize = 6;

pub(super) fn write(view: &View, out: &mut impl Write) -> io::Result<()> {
    let drawing = &Drawing::new(view);
    out.write_all(include_bytes!("head.html"))?;
    write_summary(view, out)?;
    write_target(view, out)?;
    write_jobs(view, out)?;
    write_classes(view, out)?;
    write_guess(view, drawing, out)?;
    write_slot_lp(view, drawing, out)?;
    write_steps(view, out)?;
    write_schedule(view, drawing, out)?;
    let source =
        "V. Bonifaci and A. Wiese, <i>Scheduling Unrelated Machines of Few Different Types</i>";
    writeln!(out, "<p class=note>The lemmas are those of {source}, whose ε is δ here.</p>")?;
    writeln!(out, "</body>\n</html>")
}

fn objective_name(view: &View) -> String {
    view.account.norm.map_or("makespan".to_owned(), |p| format!("L<sub>{p}</sub> norm"))
}

fn shown(view: &View, value: Option<Value>) -> String {
    view.number(value.map_or(0.0, Value::real_ticks))
}

fn write_summary(view: &View, out: &mut impl Write) -> io::Result<()> {
    let View { instance, outcome, account, .. } = view;
    let is_small = |share: &Share| view.size(share.job, share.machine.kind) == Size::Small;
    let role = match account.split_jobs().count() {
        0 if !account.shares.iter().any(is_small) => {
            "No job was placed as a small one, so the guess is the whole schedule.".to_owned()
        }
        0 => "The Slot-LP split no job, so the rounding had nothing to do.".to_owned(),
        split => {
            format!("The Slot-LP split {}, which the rounding made whole.", counted(split, "job"))
        }
    };
    writeln!(
        out,
        "<p>The instance has {} on {} of {}, with costs in {}. The schedule's {} is {}, and no \
         schedule is below {}. {role}</p>",
        counted(instance.jobs(), "job"),
        counted(instance.machines(), "machine"),
        counted(instance.types().len(), "type"),
        counted(instance.dimensions(), "dimension"),
        objective_name(view),
        shown(view, outcome.objective),
        shown(view, outcome.lower_bound),
    )
}

fn write_target(view: &View, out: &mut impl Write) -> io::Result<()> {
    let (target, delta) = (view.number(view.account.target), rounded(view.account.delta, 4));
    let name = objective_name(view);
    writeln!(out, "<h2>1. The target and δ</h2>")?;
    writeln!(
        out,
        "<p>The guess was made for the {name} T = {target}, at the precision δ = {delta}."
    )?;
    if view.account.norm.is_none() {
        let least = view.number(view.account.delta * view.account.target);
        return writeln!(
            out,
            "A job is <span class=small>small</span> on a type if all its costs there are below \
             δT = {least}, and otherwise <span class=large>large</span>. Above T it is too long.</p>"
        );
    }
    writeln!(
        out,
        "For each type, the guess also fixes the longest job that shares a machine, and a least load \
         (Lemma 5). A job is <span class=small>small</span> below δ times that load, and otherwise \
         <span class=large>large</span>. A job that is too long to share is <i>huge</i>, and gets a \
         machine of its own.</p>"
    )
}

fn write_jobs(view: &View, out: &mut impl Write) -> io::Result<()> {
    let View { instance, account, .. } = view;
    let (jobs, kinds) = (0..instance.jobs(), 0..instance.types().len());
    let longer = if account.norm.is_some() { "huge" } else { "too long" };
    writeln!(out, "<h2>2. Which jobs are large</h2>")?;
    if jobs.len() <= MOST_ROWS && kinds.len() <= MOST_TYPES {
        let cell = |job: usize, kind: usize| {
            let cost = view.vector(instance.cost(job, kind).unwrap_or_default());
            match view.size(job, kind) {
                Size::Small => format!("<span class=small>{cost}</span> small"),
                Size::Large(at) => format!("<span class=large>{cost}</span> large, C{}", at + 1),
                Size::Longer => format!("{cost} {longer}"),
                Size::Barred => "cannot run".to_owned(),
            }
        };
        let row =
            |job| [view.job(job)].into_iter().chain(kinds.clone().map(|k| cell(job, k))).collect();
        let costs = kinds.clone().map(|kind| format!("cost on {}", view.kind(kind)));
        table(out, ["job".to_owned()].into_iter().chain(costs), jobs.clone().map(row))?;
        if account.norm.is_none() {
            return Ok(());
        }
    }
    let row = |kind: usize| {
        let count = |is_meant: fn(Size) -> bool| {
            jobs.clone().filter(|&job| is_meant(view.size(job, kind))).count().to_string()
        };
        vec![
            view.kind(kind),
            account.thresholds[kind].map_or_else(String::new, |least| view.number(least)),
            count(|size| size == Size::Small),
            count(|size| matches!(size, Size::Large(_))),
            count(|size| size == Size::Longer),
        ]
    };
    table(out, ["type", "small below", "small jobs", "large", longer], kinds.map(row))
}

fn write_classes(view: &View, out: &mut impl Write) -> io::Result<()> {
    let classes = &view.account.classes;
    let members: usize = classes.iter().map(|class| class.jobs.len()).sum();
    let used = BTreeSet::from_iter(view.account.patterns.iter().flat_map(|it| &it.slots));
    writeln!(out, "<h2>3. The classes</h2>")?;
    writeln!(
        out,
        "<p>Large jobs whose costs on a type agree to a factor 1 + δ form a class (Proposition 1). \
         Its size is their least cost. Counted once for each type, the large jobs number {members}, \
         and their classes {}. The table has the classes that the guess uses.</p>",
        classes.len()
    )?;
    let row = |&at: &usize| {
        let Class { kinds, jobs } = &classes[at];
        let kinds = listed(kinds.iter().map(|&kind| view.kind(kind)));
        let jobs = listed(jobs.iter().map(|&job| view.job(job)));
        vec![format!("C{}", at + 1), kinds, view.vector(&view.sizes[at]), jobs]
    };
    table(out, ["class", "type", "size", "jobs"], used.into_iter().map(row))
}

fn write_guess(view: &View, drawing: &Drawing, out: &mut impl Write) -> io::Result<()> {
    let origin = match view.account.found_by {
        "enumeration" => "The paper's enumeration found it.",
        "greedy" => "It was read off a greedy schedule.",
        "dive" => "It was read off a dive in the configuration LP.",
        "local search" => "It was read off a schedule that local search found.",
        _ => "It was read off a schedule that an exact search found.",
    };
    writeln!(out, "<h2>4. The guess</h2>")?;
    writeln!(
        out,
        "<p>The guess gives each machine its slots, which are dashed. A slot takes one job of its \
         class. The grey bar ends at the load that the Slot-LP allows, and what the slots leave of \
         it is the room for small jobs. {origin}</p>"
    )?;
    drawing.write(Stage::Guess, out)?;
    let (drawn, all) = (drawing.machines.len(), view.instance.machines());
    if drawn < all {
        let which = "the fullest, and those that the rounding is about";
        writeln!(
            out,
            "<p class=note>The drawings have {drawn} of the {all} machines: {which}.</p>"
        )?;
    }
    if view.instance.dimensions() > MOST_DIMENSIONS {
        writeln!(out, "<p class=note>They have the first {MOST_DIMENSIONS} dimensions.</p>")?;
    }
    Ok(())
}

fn write_slot_lp(view: &View, drawing: &Drawing, out: &mut impl Write) -> io::Result<()> {
    let loads =
        if view.account.norm.is_some() { "With each machine's load fixed, the" } else { "The" };
    writeln!(out, "<h2>5. The Slot-LP</h2>")?;
    writeln!(
        out,
        "<p>{loads} Slot-LP puts every job into slots and rooms, and may \
         <span class=split>split</span> it to do so.</p>"
    )?;
    drawing.write(Stage::SlotLp, out)?;
    let part = |&Share { job, machine, amount }: &Share| {
        let place = match view.size(job, machine.kind) {
            Size::Small => "in the room of",
            Size::Large(_) => "in a slot of",
            _ => "alone on",
        };
        format!("{} {place} {}", rounded(amount, 3), view.machine(machine))
    };
    let row = |shares: &[Share]| vec![view.job(shares[0].job), listed(shares.iter().map(part))];
    table(
        out,
        ["split job", "its shares"],
        Vec::from_iter(view.account.split_jobs()).into_iter().map(row),
    )
}

fn write_steps(view: &View, out: &mut impl Write) -> io::Result<()> {
    let steps = &view.account.steps;
    writeln!(out, "<h2>6. The rounding</h2>")?;
    if steps.is_empty() {
        return writeln!(out, "<p>Every job is whole already, so the rounding makes no step.</p>");
    }
    let (most, lemma) =
        (2 * view.instance.dimensions(), if view.account.norm.is_some() { 6 } else { 1 });
    let huge = if lemma == 6 { ", or the huge machines of a type have" } else { "" };
    writeln!(
        out,
        "<p>At a vertex of the LP, some machine has at most 2D = {most} split jobs, or some slot \
         has{huge} at most two (Lemma {lemma}). Each round removes such a place.</p>\n<ol>"
    )?;
    let mut artificial = view.instance.jobs()..;
    for step in steps.iter().take(MOST_ROWS) {
        writeln!(out, "<li>{}</li>", describe(view, step, &mut artificial))?;
    }
    writeln!(out, "</ol>")?;
    let closed = steps.iter().filter(|step| step.kind == StepKind::CloseMachine).count();
    if steps.len() > MOST_ROWS {
        let (all, closed) = (steps.len(), counted(closed, "machine"));
        writeln!(
            out,
            "<p class=note>These are the first of {all} steps, which close {closed}.</p>"
        )?;
    }
    Ok(())
}

fn describe(view: &View, step: &Step, artificial: &mut impl Iterator<Item = usize>) -> String {
    let name = |job: usize| format!("<span class=split>{}</span>", view.job(job));
    let jobs = listed(step.jobs.iter().map(|&job| name(job)));
    let machine = step.place.map(|machine| view.machine(machine)).unwrap_or_default();
    let is_norm = view.account.norm.is_some();
    let what = match step.kind {
        StepKind::Vertex => "<b>A vertex.</b> The LP over the split jobs is solved.".to_owned(),
        StepKind::TakeSlot => format!(
            "<b>A slot is filled.</b> Only {jobs} has a share in a slot of {machine}, and takes it."
        ),
        StepKind::CloseMachine => format!(
            "<b>A machine is closed.</b> {machine} takes {jobs} whole, and leaves the LP \
             (Proposition 3). That overloads it by at most 2D small jobs (Lemma {}).",
            if is_norm { 7 } else { 2 }
        ),
        StepKind::CloseHuge => format!(
            "<b>Huge machines are closed.</b> Those from {machine} on take {jobs} whole. At most \
             one of them gets two jobs (Lemmas 8 and 9)."
        ),
        StepKind::Merge => format!(
            "<b>Two jobs are merged.</b> {} and {} compete for a slot of {machine}. The slot is kept \
             for one of them, and the artificial job {} stands for the other (Proposition 4).",
            name(step.jobs[0]),
            name(step.jobs[1]),
            name(artificial.next().unwrap_or_default())
        ),
        StepKind::Unmerge => format!(
            "<b>A merge is undone.</b> One of the jobs of {jobs} takes its place on {machine}, and the \
             others fill the slots that were kept (Lemma 3). That adds at most D small jobs to a \
             machine (Lemma 4)."
        ),
    };
    let further = step.placed.iter().filter(|(job, _)| !step.jobs.contains(job));
    let further =
        listed(further.map(|&(job, to)| format!("{} on {}", name(job), view.machine(to))));
    if further.is_empty() { what } else { format!("{what} Now whole: {further}.") }
}

fn write_schedule(view: &View, drawing: &Drawing, out: &mut impl Write) -> io::Result<()> {
    let View { outcome, account, .. } = view;
    let (found, bound) = (shown(view, outcome.objective), shown(view, outcome.lower_bound));
    let ticks = |value: Option<Value>| value.map_or(0.0, Value::real_ticks);
    let ratio = ticks(outcome.objective) / ticks(outcome.lower_bound);
    writeln!(out, "<h2>7. The schedule</h2>")?;
    write!(out, "<p>Each job now has its true cost. The {} is {found}", objective_name(view))?;
    match ratio.is_finite() {
        true => writeln!(
            out,
            ", or {} times the proved lower bound of {bound}.</p>",
            rounded(ratio, 5)
        )?,
        false => writeln!(out, ".</p>")?,
    }
    drawing.write(Stage::Schedule, out)?;
    let (factor, rule) = match account.norm {
        Some(_) => (4, "Lemma 7 allows"),
        None => (3 * view.instance.dimensions() + 2, "Theorem 1 allows"),
    };
    let drawn = account.patterns.iter().filter(|it| drawing.machines.contains(&it.machine));
    let row = |pattern: &Pattern| {
        let (machine, level) = (pattern.machine, pattern.level);
        let small = account.thresholds[machine.kind].unwrap_or(0.0).max(account.delta * level);
        let load = ticks::peak(&view.loads[machine.kind][machine.index]) as f64;
        let numbers = [level, load, level + factor as f64 * small].map(|it| view.number(it));
        [view.machine(machine)].into_iter().chain(numbers).collect()
    };
    let headings = ["machine", "load in the Slot-LP, at most", "final load", rule];
    table(out, headings, Vec::from_iter(drawn).into_iter().map(row))
}

/// Nothing without rows.
fn table(
    out: &mut impl Write,
    headings: impl IntoIterator<Item = impl std::fmt::Display>,
    rows: impl ExactSizeIterator<Item = Vec<String>>,
) -> io::Result<()> {
    let (all, headings) = (rows.len(), headings.into_iter().map(|it| format!("<th>{it}</th>")));
    if all == 0 {
        return Ok(());
    }
    writeln!(
        out,
        "<div class=scroll><table><thead><tr>{}</tr></thead>",
        String::from_iter(headings)
    )?;
    for row in rows.take(MOST_ROWS) {
        writeln!(out, "<tr><td>{}</td></tr>", row.join("</td><td>"))?;
    }
    writeln!(out, "</table></div>")?;
    if all > MOST_ROWS {
        writeln!(out, "<p class=note>These are the first {MOST_ROWS} of {all} rows.</p>")?;
    }
    Ok(())
}
