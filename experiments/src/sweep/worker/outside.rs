//! A run of an outside solver, as a tree of processes below the worker.

use std::io::{self, BufWriter, Write};
use std::os::unix::process::CommandExt;
use std::process::{self, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use bytesize::ByteSize;
use fewtypes::Status;
use rustix::process::{Pid, Signal};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use tempfile::NamedTempFile;

use super::pause::Pauses;
use super::printed::Reader;
use super::protocol::{End, Message, TICK, Usage, answer, describe, send, when_abandoned};
use super::{start, tree};
use crate::console::Output;
use crate::sweep::folder::Folder;
use crate::sweep::task::{Command, Limits, START, Task};

/// The time between SIGTERM and SIGKILL, for printing a last solution.
const LAST_WORDS: Duration = Duration::from_millis(250);
/// The usual switches with which numerical libraries keep to one thread.
const THREAD_COUNTS: [&str; 4] =
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"];

enum Event {
    Exited(ExitStatus),
    Flooded(ByteSize),
    Abandoned,
}

pub fn run(folder: &Folder, task: &Task, command: &Command, out: &mut Output) -> Result<()> {
    let mut refuse = |status, reason: String| {
        answer(out, &[], Usage::default(), Some(End::Stopped(status, Some(reason))))
    };
    if task.norm.is_some() && !command.mentions("norm") {
        return refuse(Status::Unsupported, "the command has no {norm} among its arguments".into());
    }
    let (sender, events) = channel();
    listen_for_cancellation(&sender)?;
    let instance = task.subject.load(folder)?;
    let instance_file = temporary(|out| fewtypes::formats::write_instance(&instance, out))?;
    let pauses = Pauses::listen()?;
    let mut files = Files { instance: instance_file, start: None };
    let (mut spent, mut start_objective) = (Duration::ZERO, None);
    if command.words.iter().any(|word| word == START) {
        let began = Instant::now();
        let Some((json, objective)) = start::solution(&instance, task, began)? else {
            return match task.norm.is_some() && instance.dimensions() > 1 {
                true => refuse(Status::Unsupported, "a norm needs one-dimensional jobs".into()),
                false => refuse(Status::TimeLimit, "the time ran out before the start".into()),
            };
        };
        files.start = Some(temporary(|out| out.write_all(&json))?);
        spent = began.elapsed();
        start_objective = Some(objective.to_string());
    }
    drop(instance);
    let seconds_left = (task.limits.seconds - spent.as_secs_f64()).max(0.0);
    let mut process = prepare(task, command, &files, seconds_left)?;
    tree::adopt_orphans()?;
    tree::reset_peak_memory();

    // Making the start is part of the run.
    let start = Instant::now() - spent;
    let mut child = match process.spawn() {
        Ok(child) => child,
        Err(why) => {
            return refuse(Status::Crashed, format!("cannot start {}: {why}", command.words[0]));
        }
    };
    let group = Pid::from_child(&child);
    let stdout = child.stdout.take().expect("stdout is piped");
    let flooded = sender.clone();
    let on_flood = move |size| drop(flooded.send(Event::Flooded(size)));
    let reader = Reader::follow(stdout, task.subject.jobs, start, on_flood);
    std::thread::spawn(move || child.wait().map(|exit| sender.send(Event::Exited(exit))));
    let started = Message::Started { group: Some(group.as_raw_pid()), start: start_objective };
    let supervised = send(out, &started, &[])
        .and_then(|()| supervise(&events, &pauses, group, start, task.limits));
    let seconds = start.elapsed().as_secs_f64();
    tree::kill_descendants(group);

    let (mut end, sampled_peak) = supervised?;
    let tree::Consumed { cpu_seconds, peak_bytes } = tree::children();
    let usage = Usage { seconds, cpu_seconds, peak_bytes: peak_bytes.max(sampled_peak) };
    if !task.limits.allows_memory(usage.peak_bytes) {
        end = End::Stopped(Status::MemoryLimit, None);
    }
    let mut printed = reader.finish();
    for (seconds, json) in &printed.history {
        send(out, &Message::Printed { bytes: json.len(), seconds: *seconds }, json)?;
    }
    let solution = printed.solution().unwrap_or_else(|why| {
        if matches!(end, End::Returned) {
            end = End::Stopped(Status::Invalid, Some(why));
        }
        &[]
    });
    answer(out, solution, usage, Some(end))
}

fn listen_for_cancellation(sender: &Sender<Event>) -> Result<()> {
    let (on_pipe, on_signal) = (sender.clone(), sender.clone());
    when_abandoned(move || drop(on_pipe.send(Event::Abandoned)));
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGTERM])?;
    std::thread::spawn(move || signals.forever().next().map(|_| on_signal.send(Event::Abandoned)));
    Ok(())
}

/// What the solver gets to read.
struct Files {
    instance: NamedTempFile,
    start: Option<NamedTempFile>,
}

fn temporary(
    fill: impl FnOnce(&mut BufWriter<NamedTempFile>) -> io::Result<()>,
) -> Result<NamedTempFile> {
    let write = || -> io::Result<NamedTempFile> {
        let file = tempfile::Builder::new().prefix("fewtypes-").suffix(".json").tempfile()?;
        let mut writer = BufWriter::new(file);
        fill(&mut writer)?;
        Ok(writer.into_inner()?)
    };
    write().with_context(|| format!("cannot write to {}", std::env::temp_dir().display()))
}

fn prepare(
    task: &Task,
    command: &Command,
    files: &Files,
    seconds: f64,
) -> Result<process::Command> {
    let Files { instance, start } = files;
    let fill = |word: &String| match start {
        Some(start) if word == START => start.path().to_string_lossy().into_owned(),
        _ => word
            .replace("{time_limit}", &seconds.to_string())
            .replace("{eps}", &task.solver.eps.unwrap_or(0.0).to_string())
            .replace("{norm}", &task.norm.unwrap_or(f64::INFINITY).to_string())
            .replace("{seed}", &task.seed.to_string())
            .replace("{instance}", &instance.path().to_string_lossy()),
    };
    let program = &command.words[0];
    let mut process = match program.contains('/') {
        true => process::Command::new(command.directory.join(program)),
        false => process::Command::new(program),
    };
    let stdin =
        if command.mentions("instance") { Stdio::null() } else { instance.reopen()?.into() };
    process.args(command.words[1..].iter().map(fill)).current_dir(&command.directory);
    process.envs(THREAD_COUNTS.map(|name| (name, "1"))).stdin(stdin).stdout(Stdio::piped());
    // Python holds back what it prints to a pipe, and loses that when it is stopped.
    process.env("PYTHONUNBUFFERED", "1");
    // In a group of its own, a script that ends with `kill 0` does not take the worker with it.
    tree::tie_to_this_thread(process.process_group(0));
    Ok(process)
}

/// Waits until the solver exits or meets a limit. Returns which, and the most memory seen.
fn supervise(
    events: &Receiver<Event>,
    pauses: &Pauses,
    group: Pid,
    start: Instant,
    limits: Limits,
) -> Result<(End, u64)> {
    let (mut peak, mut wait) = (0, TICK);
    let end = loop {
        let left = limits.cutoff().saturating_sub(start.elapsed());
        match pauses.during(|| events.recv_timeout(wait.min(left)))? {
            Ok(Event::Exited(exit)) if exit.success() => break End::Returned,
            Ok(Event::Exited(exit)) => {
                break End::Stopped(
                    Status::Crashed,
                    Some(format!("the solver {}", describe(exit))),
                );
            }
            Ok(Event::Flooded(size)) => {
                break End::Stopped(
                    Status::Invalid,
                    Some(format!("the solver printed over {size}")),
                );
            }
            Ok(Event::Abandoned) => bail!("the worker was told to stop"),
            Err(_) if left.is_zero() => {
                tree::signal_descendants(group, Signal::TERM);
                let _ = pauses.during(|| events.recv_timeout(LAST_WORDS))?;
                break End::Stopped(Status::TimeLimit, None);
            }
            Err(_) => {}
        }
        let scan = Instant::now();
        peak = peak.max(tree::descendants_memory());
        if !limits.allows_memory(peak) {
            break End::Stopped(Status::MemoryLimit, None);
        }
        // Looking costs more on a host with many processes.
        wait = (20 * scan.elapsed()).clamp(TICK, 20 * TICK);
    };
    Ok((end, peak))
}
