//! The process that does one run, and the messages between it and the sweep.
//!
//! The worker gets its [`Task`] as a line on stdin, which then stays open as a lifeline: when the
//! sweep goes away, however it does, the worker sees the end of the pipe and stops. The worker's
//! main thread enforces the limits. It answers on a private copy of stdout.

mod built_in;
mod outside;
mod tree;

use std::io::{self, Write};
use std::time::Duration;

use anyhow::Result;
use fewtypes::Status;
use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::task::Task;
use crate::console::Output;

/// What a run has used.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Usage {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_bytes: u64,
}

/// A line from the worker.
#[derive(Debug, Serialize, Deserialize)]
pub enum Message {
    /// The instance is ready and the clock runs. An outside solver leads this process group.
    Started { group: Option<i32> },
    /// The state of the run. So many bytes of solution JSON follow the line.
    Answer { bytes: usize, usage: Usage, end: Option<End> },
    /// The run could not be set up, through no fault of the solver. It gets no result.
    Fault(String),
}

/// How a run ended, as seen from outside the solver.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum End {
    /// By itself; its solution says the rest.
    Returned,
    /// In a way that overrules the solution's own status.
    Stopped(Status, Option<String>),
}

/// Does the run that arrives on stdin.
pub fn serve(folder: &Folder, out: &mut Output) -> Result<()> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    let task: Task = serde_json::from_str(&line)?;
    let done = match &task.solver.command {
        Some(command) => outside::run(folder, &task, command, out),
        None => built_in::run(folder, &task, out),
    };
    done.or_else(|fault| send(out, &Message::Fault(format!("{fault:#}")), &[]))
}

/// Calls `then` once the sweep has gone or has cancelled the run.
fn when_abandoned(then: impl FnOnce() + Send + 'static) {
    std::thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        then();
    });
}

fn answer(out: &mut Output, solution: &[u8], usage: Usage, end: Option<End>) -> Result<()> {
    send(out, &Message::Answer { bytes: solution.len(), usage, end }, solution)
}

fn send(out: &mut Output, message: &Message, solution: &[u8]) -> Result<()> {
    writeln!(out, "{}", serde_json::to_string(message)?)?;
    out.write_all(solution)?;
    Ok(out.flush()?)
}

/// How often memory and the clock are looked at.
const TICK: Duration = Duration::from_millis(10);

/// Says how a process ended, such as "was killed by SIGSEGV".
pub fn describe(exit: std::process::ExitStatus) -> String {
    use std::os::unix::process::ExitStatusExt;
    match exit.signal().and_then(signal_hook::low_level::signal_name) {
        Some(signal) => format!("was killed by {signal}"),
        None => format!("ended with {exit}"),
    }
}
