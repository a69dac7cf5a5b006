//! The messages between a worker and its sweep.

use std::io::{self, Write};
use std::time::Duration;

use anyhow::Result;
use fewtypes::Status;
use serde::{Deserialize, Serialize};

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
    /// The instance is ready and the clock runs. An outside solver leads this process group,
    /// and may have a start with this objective.
    Started { group: Option<i32>, start: Option<String> },
    /// The state of the run. So many bytes of solution JSON follow the line.
    Answer { bytes: usize, usage: Usage, end: Option<End> },
    /// A built-in algorithm's improvements so far.
    Trace(String),
    /// So many bytes follow the line: a solution that an outside solver has printed on its way.
    Printed { bytes: usize, seconds: f64 },
    /// The run was suspended, and must be done again.
    Paused,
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

/// Calls `then` once the sweep has gone or has cancelled the run.
pub fn when_abandoned(then: impl FnOnce() + Send + 'static) {
    std::thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        then();
    });
}

pub fn answer(out: &mut Output, solution: &[u8], usage: Usage, end: Option<End>) -> Result<()> {
    send(out, &Message::Answer { bytes: solution.len(), usage, end }, solution)
}

pub fn send(out: &mut Output, message: &Message, solution: &[u8]) -> Result<()> {
    writeln!(out, "{}", serde_json::to_string(message)?)?;
    out.write_all(solution)?;
    Ok(out.flush()?)
}

/// How often memory and the clock are looked at.
pub const TICK: Duration = Duration::from_millis(10);

/// Says how a process ended, such as "was killed by SIGSEGV".
pub fn describe(exit: std::process::ExitStatus) -> String {
    use std::os::unix::process::ExitStatusExt;
    match exit.signal().and_then(signal_hook::low_level::signal_name) {
        Some(signal) => format!("was killed by {signal}"),
        None => format!("ended with {exit}"),
    }
}
