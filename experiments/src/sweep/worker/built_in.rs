//! A run of one of our own algorithms, on a thread of the worker.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use fewtypes::formats::write_solution;
use fewtypes::{Outcome, Status};

use super::pause::Pauses;
use super::protocol::{End, Message, TICK, Usage, answer, send, when_abandoned};
use super::tree;
use crate::console::Output;
use crate::sweep::folder::Folder;
use crate::sweep::task::Task;
use crate::trace::Trace;
use crate::watch::{self, Watch};

pub fn run(folder: &Folder, task: &Task, out: &mut Output) -> Result<()> {
    when_abandoned(|| watch::leave(1));
    let mut options = task.solver.options().context("this build lacks the algorithm")?;
    options.objective = task.objective();
    (options.time_limit, options.seed) = (Some(task.limits.time()), task.seed);
    let instance = Arc::new(task.subject.load(folder)?);
    send(out, &Message::Started { group: None, start: None }, &[])?;

    tree::reset_peak_memory();
    let cpu_before = tree::own().cpu_seconds;
    // Merely placing the jobs takes steps, which must not use up those meant for the search.
    let steps = task.limits.steps.map(|steps| steps.saturating_add(instance.jobs() as u64 / 16));
    let pauses = Pauses::listen()?;
    let watch = Watch::new(false, steps);
    watch.solve(Arc::clone(&instance), options.clone())?;
    let mut report = |(outcome, mut trace): (Outcome, Trace), is_last: bool| {
        let tree::Consumed { cpu_seconds, peak_bytes } = tree::own();
        let cpu_seconds = cpu_seconds - cpu_before;
        let usage = Usage { seconds: outcome.seconds, cpu_seconds, peak_bytes };
        let end = match task.limits.allows_memory(peak_bytes) {
            true => End::Returned,
            false => End::Stopped(Status::MemoryLimit, None),
        };
        let mut solution = Vec::new();
        write_solution(&instance, &outcome, options.objective, task.solver.eps, &mut solution)?;
        trace.record(outcome.seconds, outcome.objective, outcome.lower_bound);
        send(out, &Message::Trace(trace.to_string()), &[])?;
        answer(out, &solution, usage, is_last.then_some(end))
    };

    let mut next_report = Instant::now();
    loop {
        if let Some(outcome) = pauses.during(|| watch.wait(TICK))? {
            return report((outcome, watch.trace()), true);
        } else if task.limits.bytes.is_some() && !task.limits.allows_memory(tree::own().peak_bytes)
        {
            watch.stop(Status::MemoryLimit, None);
        } else if watch.elapsed() >= task.limits.cutoff() {
            watch.stop(Status::TimeLimit, None);
        } else if let Some(best) = (Instant::now() >= next_report).then(|| watch.news()).flatten() {
            // These reports only matter if the process dies, so they get 2% of the time at most.
            let start = Instant::now();
            report(best, false)?;
            next_report = Instant::now() + (50 * start.elapsed()).max(Duration::from_millis(50));
        }
    }
}
