//! The sweep's side of one run: starts the worker and gathers what it says.

use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use fewtypes::Status;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process_group};

use super::folder::Folder;
use super::provenance::own_executable;
use super::task::Task;
use super::worker::protocol::{End, Message, Usage, describe};
use crate::console::say;

/// A worker keeps its own limits. These only catch one that is frozen.
const SETUP_PATIENCE: Duration = Duration::from_secs(600);
const ANSWER_PATIENCE: Duration = Duration::from_millis(450);
const PATIENCE_PER_JOB: Duration = Duration::from_micros(5);
/// After so long between two looks at a worker, this process has been suspended.
const ABSENCE: Duration = Duration::from_millis(250);
/// A run that is suspended is done again, so many times.
const MOST_PAUSES: usize = 10;
/// So much of the start of stderr is kept, and as much of its end.
const STDERR_BYTES: usize = 32 << 10;

/// All that came of a run, still unchecked.
pub struct Reply {
    pub end: End,
    pub usage: Usage,
    /// The last solution JSON that was reported; may be empty.
    pub solution: Vec<u8>,
    /// A built-in algorithm's improvements.
    pub trace: String,
    /// The objective of the start that an outside solver was given.
    pub start: Option<String>,
    /// The solutions that an outside solver has printed on its way, with their times.
    pub history: Vec<(f64, Vec<u8>)>,
    pub stderr: Vec<u8>,
}

/// Does a run in a worker process. Gives `None`, with the worker gone, once `stop` is set.
pub fn execute(folder: &Folder, task: &Task, stop: &AtomicBool) -> Result<Option<Reply>> {
    for _ in 0..MOST_PAUSES {
        let (heard, silence, exit) = attempt(folder, task, stop)?;
        let Heard { end, usage, solution, trace, start, history, stderr, .. } = heard;
        let end = match (end, silence) {
            (_, Silence::Cancelled) => return Ok(None),
            (_, Silence::Paused) => {
                say!("run {} was suspended, which spoils its time; it starts again", task.run);
                continue;
            }
            (Some(end), _) => end,
            (None, Silence::Frozen) => End::Stopped(Status::TimeLimit, None),
            (None, Silence::Closed) => {
                End::Stopped(Status::Crashed, Some(format!("the worker {}", describe(exit))))
            }
        };
        return Ok(Some(Reply {
            end,
            usage,
            solution,
            trace,
            start,
            history,
            stderr: stderr.finish(),
        }));
    }
    bail!("it was suspended {MOST_PAUSES} times; run it where it can have a core to itself")
}

fn attempt(
    folder: &Folder,
    task: &Task,
    stop: &AtomicBool,
) -> Result<(Heard, Silence, ExitStatus)> {
    let mut worker = Command::new(own_executable()?);
    worker.arg0("fewtypes").arg("worker").arg("--").arg(folder.path());
    worker.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    // Outside the terminal's group, Ctrl-C reaches the sweep alone and is not taken for a crash.
    let mut worker = worker.process_group(0).spawn().context("cannot start a worker")?;
    let mut heard = Heard::default();
    let listened = listen(&mut worker, task, &mut heard, stop);
    if matches!(listened, Ok(Silence::Frozen)) {
        worker.kill()?;
    }
    // This closes the lifeline first.
    let exit = worker.wait()?;
    if let (None, Some(group)) = (&heard.end, heard.group) {
        let _ = kill_process_group(group, Signal::KILL);
    }
    if heard.end.is_none() {
        heard.usage.seconds = heard.started.map_or(0.0, |start| start.elapsed().as_secs_f64());
    }
    Ok((heard, listened?, exit))
}

/// Why there is no more to hear.
enum Silence {
    Closed,
    Frozen,
    Cancelled,
    Paused,
}

fn listen(
    worker: &mut Child,
    task: &Task,
    heard: &mut Heard,
    stop: &AtomicBool,
) -> Result<Silence> {
    let line = serde_json::to_string(task)? + "\n";
    // A worker that is already dead shows as a crash below.
    let _ = worker.stdin.as_mut().expect("stdin is piped").write_all(line.as_bytes());
    let mut stdout = worker.stdout.take().expect("stdout is piped");
    let mut stderr = worker.stderr.take().expect("stderr is piped");
    let allowed =
        task.limits.cutoff() + ANSWER_PATIENCE + PATIENCE_PER_JOB * task.subject.jobs as u32;
    let (spawned, mut chunk) = (Instant::now(), vec![0; 1 << 16]);
    let (mut last_look, mut excused) = (spawned, Duration::ZERO);
    loop {
        // While this process was suspended, the worker may have been too.
        let now = Instant::now();
        let absence = now - std::mem::replace(&mut last_look, now);
        if absence > ABSENCE {
            excused += absence;
        }
        let deadline = heard.started.map_or(spawned + SETUP_PATIENCE, |start| start + allowed);
        let is_overdue = now > deadline + excused;
        let mut pipes = [PollFd::new(&stdout, PollFlags::IN), PollFd::new(&stderr, PollFlags::IN)];
        match poll(&mut pipes, Some(&Timespec { tv_sec: 0, tv_nsec: 50_000_000 })) {
            Ok(_) | Err(rustix::io::Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
        let [has_stdout, has_stderr] = pipes.map(|pipe| !pipe.revents().is_empty());
        if stop.load(Ordering::Relaxed) {
            return Ok(Silence::Cancelled);
        }
        if has_stderr {
            let bytes = stderr.read(&mut chunk)?;
            heard.stderr.push(&chunk[..bytes]);
        }
        if has_stdout {
            match stdout.read(&mut chunk)? {
                0 if heard.was_paused => return Ok(Silence::Paused),
                0 => return Ok(Silence::Closed),
                bytes => heard.push(&chunk[..bytes])?,
            }
        } else if is_overdue {
            return Ok(Silence::Frozen);
        }
    }
}

/// What the worker has said so far.
#[derive(Default)]
struct Heard {
    unread: Vec<u8>,
    started: Option<Instant>,
    group: Option<Pid>,
    usage: Usage,
    solution: Vec<u8>,
    trace: String,
    start: Option<String>,
    history: Vec<(f64, Vec<u8>)>,
    end: Option<End>,
    was_paused: bool,
    stderr: Clipped,
}

impl Heard {
    fn push(&mut self, chunk: &[u8]) -> Result<()> {
        self.unread.extend_from_slice(chunk);
        while let Some(line) = self.unread.iter().position(|&byte| byte == b'\n') {
            let mut length = line + 1;
            match serde_json::from_slice(&self.unread[..line])? {
                Message::Started { group, start } => {
                    self.start = start;
                    (self.started, self.group) =
                        (Some(Instant::now()), group.and_then(Pid::from_raw));
                }
                Message::Answer { bytes, usage, end } => {
                    let Some(solution) = self.unread.get(length..length + bytes) else { break };
                    (self.solution, self.usage, self.end) = (solution.to_vec(), usage, end);
                    length += bytes;
                }
                Message::Printed { bytes, seconds } => {
                    let Some(solution) = self.unread.get(length..length + bytes) else { break };
                    self.history.push((seconds, solution.to_vec()));
                    length += bytes;
                }
                Message::Trace(trace) => self.trace = trace,
                Message::Paused => self.was_paused = true,
                Message::Fault(fault) => bail!(fault),
            }
            self.unread.drain(..length);
        }
        Ok(())
    }
}

/// The start and the end of a stream of any length.
#[derive(Default)]
struct Clipped {
    kept: Vec<u8>,
    left_out: usize,
}

impl Clipped {
    fn push(&mut self, chunk: &[u8]) {
        self.kept.extend_from_slice(chunk);
        if let Some(excess) = self.kept.len().checked_sub(2 * STDERR_BYTES) {
            self.kept.drain(STDERR_BYTES..STDERR_BYTES + excess);
            self.left_out += excess;
        }
    }

    fn finish(mut self) -> Vec<u8> {
        if self.left_out > 0 {
            let gap = format!("\n[{} bytes left out]\n", self.left_out);
            self.kept.splice(STDERR_BYTES..STDERR_BYTES, gap.into_bytes());
        }
        self.kept
    }
}
