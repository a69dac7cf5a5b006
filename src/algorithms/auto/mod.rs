//! `auto`: every method that we have, cheapest first, until eps is proved.
//!
//! Each method gets a share of work that is counted in steps, never in seconds. So on one thread a
//! run that ends before its limit is reproducible.

mod makespan;
mod norm;

use std::sync::atomic::{AtomicBool, Ordering};

use crate::base::run::{Halt, Run};
use crate::model::objective::Objective;

/// How many machines of a type the first schedule looks at for each job.
const LPT_WINDOW: usize = 48;

pub(crate) fn solve(run: &Run) -> Result<(), Halt> {
    match run.settings.objective {
        Objective::Makespan => makespan::solve(run),
        Objective::Norm(p) => norm::solve(run, p),
    }
}

/// Runs `main`, while each further thread repeats a step of its own local search, made by `helper`
/// from the thread's number.
fn with_helpers<Step: FnMut() -> Result<(), Halt>>(
    run: &Run,
    helper: impl Fn(u64) -> Step + Sync,
    main: impl FnOnce() -> Result<(), Halt>,
) -> Result<(), Halt> {
    /// Stops the helpers however `main` ends, by a panic too.
    struct Done<'a>(&'a AtomicBool);
    impl Drop for Done<'_> {
        fn drop(&mut self) {
            self.0.store(true, Ordering::Relaxed);
        }
    }

    let done = AtomicBool::new(false);
    let help = |number: usize| {
        let mut step = helper(number as u64);
        while !done.load(Ordering::Relaxed) {
            step()?;
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let helpers: Vec<_> =
            (1..run.settings.threads).map(|number| scope.spawn(move || help(number))).collect();
        let guard = Done(&done);
        let end = main();
        drop(guard);
        let ends = helpers
            .into_iter()
            .map(|h| h.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        ends.fold(
            end,
            |end, other| if matches!(other, Err(Halt::Invalid(_))) { other } else { end },
        )
    })
}
