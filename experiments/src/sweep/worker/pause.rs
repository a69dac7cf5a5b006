//! Notices that the run was suspended, as Slurm does to make room for another job. The clock has
//! gone on meanwhile, so the run's time and its status would be false.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

/// A frozen cgroup thaws without a signal. It shows as a short wait that has taken this long.
const OVERSLEPT: Duration = Duration::from_millis(1500);

/// The error with which a suspended run ends.
#[derive(Debug)]
pub struct Paused;

impl std::fmt::Display for Paused {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("the run was suspended")
    }
}

/// Set once this process has been continued.
pub struct Pauses(Arc<AtomicBool>);

impl Pauses {
    pub fn listen() -> Result<Pauses> {
        let continued = Arc::default();
        signal_hook::flag::register(signal_hook::consts::SIGCONT, Arc::clone(&continued))?;
        Ok(Pauses(continued))
    }

    /// Does a wait of a fraction of a second, and fails with [`Paused`] if there has been a pause.
    pub fn during<T>(&self, wait: impl FnOnce() -> T) -> Result<T> {
        let start = Instant::now();
        let result = wait();
        ensure!(!self.0.load(Ordering::SeqCst) && start.elapsed() < OVERSLEPT, Paused);
        Ok(result)
    }
}
