//! CBC has global state, so the threads of a process take turns.
//!
//! A mutex would not do. A process that is forked during a search would inherit it locked, without
//! the thread that unlocks it. And a run that waits for one meets no time limit.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use crate::base::run::{Halt, Run};

/// The id of the process in which a thread has the turn, or 0.
static HOLDER: AtomicU32 = AtomicU32::new(0);
const LOOK_EVERY: Duration = Duration::from_millis(1);

/// The right to call CBC, until it is dropped.
pub(super) struct Turn(());

impl Turn {
    pub fn wait(run: &Run) -> Result<Turn, Halt> {
        let this_process = std::process::id();
        loop {
            run.checkpoint()?;
            if HOLDER.swap(this_process, Ordering::Acquire) != this_process {
                return Ok(Turn(()));
            }
            std::thread::sleep(LOOK_EVERY);
        }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        HOLDER.store(0, Ordering::Release);
    }
}
