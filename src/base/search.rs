//! What exhaustive searches share: a budget of steps, and a stack deep enough for their recursion.

use super::run::{Halt, Run};
use super::steps;

/// Why a search has ended before its last branch.
#[derive(Debug)]
pub(crate) enum Stop {
    Halt(Halt),
    Found,
    OutOfSteps,
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Stop {
        Stop::Halt(halt)
    }
}

/// How a search has ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Searched {
    Found,
    /// Every branch has been seen.
    Exhausted,
    OutOfSteps,
}

/// Steps that a search may take, on whichever thread it runs. `usize::MAX` is any number.
pub(crate) struct Budget<'a> {
    run: &'a Run<'a>,
    left: usize,
}

impl<'a> Budget<'a> {
    pub fn new(run: &'a Run<'a>, steps: usize) -> Self {
        Budget { run, left: steps }
    }

    /// Takes `steps` off, and looks at the clock now and then.
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        if self.left < usize::MAX {
            self.left = self.left.checked_sub(steps).ok_or(Stop::OutOfSteps)?;
        }
        Ok(self.run.checkpoint_after(steps)?)
    }
}

/// Runs a search that recurses a few calls deep for each job and machine.
pub(crate) fn search(
    run: &Run,
    work: impl FnOnce() -> Result<(), Stop> + Send,
) -> Result<Searched, Halt> {
    const STACK_PER_LEVEL: usize = 2048;
    let stack = (4 << 20) + STACK_PER_LEVEL * (run.instance.jobs() + run.instance.machines());
    let end = std::thread::scope(|scope| {
        let work = || steps::counted(work);
        let thread = std::thread::Builder::new().stack_size(stack).spawn_scoped(scope, work);
        let thread = thread
            .map_err(|fault| Halt::Unsupported(format!("no stack for the search: {fault}")))?;
        let (end, spent) = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        steps::spend(spent);
        end
    });
    match end {
        Ok(()) => Ok(Searched::Exhausted),
        Err(Stop::Found) => Ok(Searched::Found),
        Err(Stop::OutOfSteps) => Ok(Searched::OutOfSteps),
        Err(Stop::Halt(halt)) => Err(halt),
    }
}
