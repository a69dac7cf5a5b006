//! Follows a planner's search, which keeps its own time limit.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fewtypes::Observer;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::console::say;

/// Shows the notes, and stops at Ctrl-C.
pub struct Terminal {
    verbose: bool,
    is_interrupted: Arc<AtomicBool>,
}

impl Terminal {
    pub fn new(verbose: bool) -> io::Result<Terminal> {
        Ok(Terminal { verbose, is_interrupted: flag_for_interrupts()? })
    }
}

/// A flag that Ctrl-C sets.
pub fn flag_for_interrupts() -> io::Result<Arc<AtomicBool>> {
    let is_interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // A second signal finds the flag set, and ends the process.
        signal_hook::flag::register_conditional_default(signal, Arc::clone(&is_interrupted))?;
        signal_hook::flag::register(signal, Arc::clone(&is_interrupted))?;
    }
    Ok(is_interrupted)
}

impl Observer for Terminal {
    fn note(&self, line: std::fmt::Arguments<'_>) {
        if self.verbose {
            say!("{line}");
        }
    }

    fn should_stop(&self) -> bool {
        self.is_interrupted.load(Ordering::Relaxed)
    }
}
