//! A run of an outside solver, as a tree of processes below the worker.

use std::collections::VecDeque;
use std::io::{BufWriter, Read};
use std::os::unix::process::CommandExt;
use std::process::{self, ChildStdout, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use bytesize::ByteSize;
use fewtypes::Status;
use rustix::process::Signal;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use tempfile::NamedTempFile;

use super::protocol::{End, Message, TICK, Usage, answer, describe, send, when_abandoned};
use super::tree;
use crate::console::Output;
use crate::sweep::folder::Folder;
use crate::sweep::task::{Command, Limits, Task};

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
    let instance = write_instance(folder, task)?;
    let mut process = prepare(task, command, &instance)?;
    tree::adopt_orphans()?;
    tree::reset_peak_memory();

    let start = Instant::now();
    let mut child = match process.spawn() {
        Ok(child) => child,
        Err(why) => {
            return refuse(Status::Crashed, format!("cannot start {}: {why}", command.words[0]));
        }
    };
    let group = i32::try_from(child.id()).ok();
    let stdout = child.stdout.take().expect("stdout is piped");
    let printed = Printed::follow(stdout, task.subject.jobs, sender.clone());
    std::thread::spawn(move || child.wait().map(|exit| sender.send(Event::Exited(exit))));
    let supervised = send(out, &Message::Started { group }, &[])
        .and_then(|()| supervise(&events, start, task.limits));
    let seconds = start.elapsed().as_secs_f64();
    tree::kill_descendants();

    let (mut end, sampled_peak) = supervised?;
    let tree::Consumed { cpu_seconds, peak_bytes } = tree::children();
    let usage = Usage { seconds, cpu_seconds, peak_bytes: peak_bytes.max(sampled_peak) };
    if !task.limits.allows_memory(usage.peak_bytes) {
        end = End::Stopped(Status::MemoryLimit, None);
    }
    let printed = printed.finish();
    let solution = last_solution(&printed);
    if solution.is_empty() && matches!(end, End::Returned) {
        end = End::Stopped(Status::Invalid, Some(why_no_solution(&printed)));
    }
    answer(out, solution, usage, Some(end))
}

fn listen_for_cancellation(sender: &Sender<Event>) -> Result<()> {
    let (on_pipe, on_signal) = (sender.clone(), sender.clone());
    when_abandoned(move || drop(on_pipe.send(Event::Abandoned)));
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGTERM])?;
    std::thread::spawn(move || signals.forever().next().map(|_| on_signal.send(Event::Abandoned)));
    Ok(())
}

fn write_instance(folder: &Folder, task: &Task) -> Result<NamedTempFile> {
    let instance = task.subject.load(folder)?;
    let write = || -> std::io::Result<NamedTempFile> {
        let file = tempfile::Builder::new().prefix("fewtypes-").suffix(".json").tempfile()?;
        let mut writer = BufWriter::new(file);
        fewtypes::formats::write_instance(&instance, &mut writer)?;
        Ok(writer.into_inner()?)
    };
    write().with_context(|| format!("cannot write to {}", std::env::temp_dir().display()))
}

fn prepare(task: &Task, command: &Command, instance: &NamedTempFile) -> Result<process::Command> {
    let fill = |word: &String| {
        word.replace("{time_limit}", &task.limits.seconds.to_string())
            .replace("{eps}", &task.solver.eps.unwrap_or(0.0).to_string())
            .replace("{norm}", &task.norm.unwrap_or(f64::INFINITY).to_string())
            .replace("{seed}", &task.seed.to_string())
            .replace("{instance}", &instance.path().to_string_lossy())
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
    // In a group of its own, a script that ends with `kill 0` does not take the worker with it.
    tree::tie_to_this_thread(process.process_group(0));
    Ok(process)
}

/// Waits until the solver exits or meets a limit. Returns which, and the most memory seen.
fn supervise(events: &Receiver<Event>, start: Instant, limits: Limits) -> Result<(End, u64)> {
    let (mut peak, mut pause) = (0, TICK);
    let end = loop {
        let left = limits.cutoff().saturating_sub(start.elapsed());
        match events.recv_timeout(pause.min(left)) {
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
                tree::signal_descendants(Signal::TERM);
                let _ = events.recv_timeout(LAST_WORDS);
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
        pause = (20 * scan.elapsed()).clamp(TICK, 20 * TICK);
    };
    Ok((end, peak))
}

/// The end of what the solver has printed: enough to hold a solution.
struct Printed {
    tail: Arc<Mutex<VecDeque<u8>>>,
    closed: Receiver<()>,
}

impl Printed {
    fn follow(mut stdout: ChildStdout, jobs: usize, events: Sender<Event>) -> Printed {
        let kept = (8 << 20) + 128 * jobs;
        let flood = ByteSize(32 * kept as u64);
        let (tail, (open, closed)) = (Arc::new(Mutex::new(VecDeque::new())), channel());
        let printed = Printed { tail: Arc::clone(&tail), closed };
        std::thread::spawn(move || {
            let (mut chunk, mut total) = (vec![0; 1 << 16], 0);
            while let Ok(bytes @ 1..) = stdout.read(&mut chunk) {
                let mut tail = tail.lock().unwrap_or_else(PoisonError::into_inner);
                tail.extend(&chunk[..bytes]);
                let excess = tail.len().saturating_sub(kept);
                tail.drain(..excess);
                total += bytes as u64;
                if total > flood.0 {
                    let _ = events.send(Event::Flooded(flood));
                    break;
                }
            }
            drop(open);
        });
        printed
    }

    fn finish(self) -> Vec<u8> {
        // The pipe closes with the last process, unless one was handed to a stranger.
        let _ = self.closed.recv_timeout(Duration::from_secs(1));
        std::mem::take(&mut *self.tail.lock().unwrap_or_else(PoisonError::into_inner)).into()
    }
}

/// The last whole JSON object that starts a line and has a solution's keys; empty if none does.
fn last_solution(printed: &[u8]) -> &[u8] {
    let starts_line = |&at: &usize| printed[at] == b'{' && (at == 0 || printed[at - 1] == b'\n');
    let solution_at = |at: usize| {
        let mut values = serde_json::Deserializer::from_slice(&printed[at..]).into_iter();
        let object: &RawValue = values.next()?.ok()?;
        let keys: std::collections::HashMap<String, IgnoredAny> =
            serde_json::from_str(object.get()).ok()?;
        (keys.contains_key("assignment") || keys.contains_key("status")).then_some(object.get())
    };
    // Each try may read to the end, so a flood of braces gets only so many.
    let mut tries = (0..printed.len()).rev().filter(starts_line).take(100);
    tries.find_map(solution_at).unwrap_or_default().as_bytes()
}

/// Stdout is not kept, so the reason must show the solver's author what went wrong.
fn why_no_solution(printed: &[u8]) -> String {
    let text = String::from_utf8_lossy(printed);
    let text = text.trim_end();
    if text.is_empty() {
        return "no solution JSON was printed: stdout is empty".to_owned();
    }
    let start = text.rfind("\n{").map(|at| at + 1).or(text.starts_with('{').then_some(0));
    let parse = |at: usize| {
        serde_json::Deserializer::from_str(&text[at..]).into_iter::<IgnoredAny>().next()
    };
    let cause = match start.and_then(parse) {
        None => "no line starts with {".to_owned(),
        Some(Ok(_)) => "the last object has no \"assignment\"".to_owned(),
        Some(Err(why)) => {
            format!("{why} of the last object (JSON has no NaN, Infinity or 'quotes')")
        }
    };
    let end = text.char_indices().rev().nth(79).map_or(text, |(at, _)| &text[at..]);
    format!("no solution JSON was printed: {cause}; stdout ends with: {end}")
}

#[cfg(test)]
mod tests {
    use super::last_solution;

    #[test]
    fn the_last_whole_solution_is_found_among_logs() {
        let printed = b"log\n{\"status\": 1}\n{\n \"status\": 2\n}\n{\"nodes\": 5}\n\xff\n{\"status\": 3, \"a";
        assert_eq!(last_solution(printed), b"{\n \"status\": 2\n}");
        assert_eq!(last_solution(b"Set {\"status\": 1}\n"), b"");
    }
}
