//! Hard limits for algorithms that may not look at the clock: the algorithm runs on a thread, and
//! the caller can take the best answer so far and leave the process without it.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use fewtypes::{Instance, Observer, Options, Outcome, Status};

use crate::trace::Trace;

/// The longest time limit, about three years. It keeps sums of instants from overflowing.
const MAX_SECONDS: f64 = 1e8;
/// Searches recurse, and CBC keeps arrays on the stack. Untouched pages cost nothing.
const STACK_BYTES: usize = 256 << 20;

/// Checks a time limit given in seconds.
pub fn time_limit(seconds: f64) -> Result<Duration, String> {
    if seconds > 0.0 && seconds <= MAX_SECONDS {
        Ok(Duration::from_secs_f64(seconds))
    } else {
        Err(format!("the time limit is {seconds}; give seconds above 0 and at most {MAX_SECONDS}"))
    }
}

/// When a run is cut off. The margin lets a solver that does watch the clock hand in its answer.
pub fn cutoff(limit: Duration) -> Duration {
    limit.mul_f64(1.05) + Duration::from_millis(500)
}

/// Ends the process at once. C++ destructors must not run while CBC is busy on another thread.
pub fn leave(code: i32) -> ! {
    signal_hook::low_level::exit(code)
}

/// A run that is being watched.
pub struct Watch {
    state: Mutex<State>,
    changed: Condvar,
    start: Instant,
    verbose: bool,
    max_steps: Option<u64>,
    steps: AtomicU64,
}

struct State {
    best: Outcome,
    trace: Trace,
    improved: bool,
    over: bool,
}

impl Watch {
    /// Starts the clock. With `max_steps` the run stops after that many looks at it, which unlike
    /// a time limit happens at the same point on every machine.
    pub fn new(verbose: bool, max_steps: Option<u64>) -> Arc<Watch> {
        let best = Outcome::new(Status::TimeLimit);
        let state = State { best, trace: Trace::default(), improved: false, over: false };
        Arc::new(Watch {
            state: Mutex::new(state),
            changed: Condvar::new(),
            start: Instant::now(),
            verbose,
            max_steps,
            steps: AtomicU64::new(0),
        })
    }

    /// Starts the algorithm.
    pub fn solve(
        self: &Arc<Self>,
        instance: Arc<Instance>,
        options: Options,
    ) -> std::io::Result<()> {
        self.spawn(move |watch| {
            fewtypes::solve_observed(&instance, &options, watch).expect("the options were checked")
        })
    }

    fn spawn(
        self: &Arc<Self>,
        work: impl FnOnce(&Watch) -> Outcome + Send + 'static,
    ) -> std::io::Result<()> {
        let watch = Arc::clone(self);
        let run = move || match catch_unwind(AssertUnwindSafe(|| work(&watch))) {
            Ok(outcome) => watch.end(|best| *best = outcome),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
                watch.stop(Status::Crashed, Some(format!("the algorithm panicked: {text}")));
            }
        };
        let thread = std::thread::Builder::new().name("algorithm".into()).stack_size(STACK_BYTES);
        thread.spawn(run).map(drop)
    }

    /// The time since the start.
    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// Waits for the outcome, but for no longer than `timeout`.
    pub fn wait(&self, timeout: Duration) -> Option<Outcome> {
        let waited = self.changed.wait_timeout_while(self.state(), timeout, |state| !state.over);
        let state = waited.unwrap_or_else(PoisonError::into_inner).0;
        state.over.then(|| state.best.clone())
    }

    /// Makes the best answer so far the outcome, unless the run is over.
    pub fn stop(&self, status: Status, reason: Option<String>) {
        self.end(|best| {
            let proved = matches!(best.status, Status::Optimal | Status::WithinEps);
            if !(proved && status == Status::TimeLimit) {
                (best.status, best.reason) = (status, reason);
                best.seconds = self.elapsed().as_secs_f64();
            }
        });
    }

    /// The best answer so far with its trace, if it has improved since the last call.
    pub fn news(&self) -> Option<(Outcome, Trace)> {
        let mut state = self.state();
        std::mem::take(&mut state.improved).then(|| (state.best.clone(), state.trace.clone()))
    }

    /// The improvements so far.
    pub fn trace(&self) -> Trace {
        self.state().trace.clone()
    }

    fn end(&self, settle: impl FnOnce(&mut Outcome)) {
        let mut state = self.state();
        if !state.over {
            settle(&mut state.best);
            state.over = true;
            self.changed.notify_all();
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Watch {
    fn improved(&self, best: &Outcome) {
        let mut state = self.state();
        if !state.over {
            state.trace.record(best.seconds, best.objective, best.lower_bound);
            (state.best, state.improved) = (best.clone(), true);
        }
    }

    fn note(&self, line: std::fmt::Arguments<'_>) {
        if self.verbose && !self.state().over {
            let line = format!("[{:8.3} s] {line}\n", self.elapsed().as_secs_f64());
            let _ = std::io::stderr().write_all(line.as_bytes());
        }
    }

    fn should_stop(&self) -> bool {
        self.max_steps.is_some_and(|most| self.steps.fetch_add(1, Ordering::Relaxed) >= most)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fewtypes::Algorithm;

    const PATIENCE: Duration = Duration::from_secs(600);

    /// An unproved schedule of makespan 7.
    fn incumbent() -> Outcome {
        let mut builder = Instance::builder([("cpu", 1)], 1).unwrap();
        builder.job(&[Some([7])]).unwrap();
        let lpt = Options::new(Algorithm::named("lpt").unwrap());
        let mut outcome = fewtypes::solve(&builder.build(), &lpt).unwrap();
        outcome.status = Status::TimeLimit;
        outcome
    }

    #[test]
    fn a_panic_is_a_crash_that_keeps_the_best_schedule() {
        let watch = Watch::new(false, None);
        let work = |watch: &Watch| {
            watch.improved(&incumbent());
            panic!("slot {} is empty", 3)
        };
        watch.spawn(work).unwrap();
        let outcome = watch.wait(PATIENCE).unwrap();
        assert_eq!(outcome.status, Status::Crashed);
        assert_eq!(outcome.reason.unwrap(), "the algorithm panicked: slot 3 is empty");
        assert_eq!(outcome.objective.unwrap().ticks(), Some(7));
    }

    #[test]
    fn an_algorithm_that_never_returns_can_be_stopped() {
        let watch = Watch::new(false, None);
        let work = |watch: &Watch| loop {
            watch.improved(&incumbent());
            std::thread::park();
        };
        watch.spawn(work).unwrap();
        while watch.news().is_none() {
            assert!(watch.wait(Duration::from_millis(1)).is_none());
        }
        watch.stop(Status::TimeLimit, None);
        let outcome = watch.wait(PATIENCE).unwrap();
        assert_eq!(outcome.status, Status::TimeLimit);
        assert_eq!(outcome.objective.unwrap().ticks(), Some(7));
    }
}
