//! Runs work on a thread of its own. The calling thread waits without the GIL, and wakes to look
//! for Ctrl-C and to call back into Python.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use fewtypes::{Observer, Outcome};
use pyo3::prelude::*;

const LOOK_EVERY: Duration = Duration::from_millis(20);
/// Work that was told to stop gets so long to do it, and is then left to end by itself.
const PATIENCE: Duration = Duration::from_millis(500);
/// Searches recurse, and CBC keeps arrays on the stack. Untouched pages cost nothing.
const STACK_BYTES: usize = 256 << 20;

enum Event {
    Improved(Box<Outcome>),
    Note(String),
}

/// The work's side.
pub struct Relay {
    events: Sender<Event>,
    stop: Arc<AtomicBool>,
    verbose: bool,
}

impl Observer for Relay {
    fn improved(&self, best: &Outcome) {
        // No one listens to work that was left behind.
        let _ = self.events.send(Event::Improved(Box::new(best.clone())));
    }

    fn note(&self, line: std::fmt::Arguments<'_>) {
        if self.verbose {
            let _ = self.events.send(Event::Note(line.to_string()));
        }
    }

    fn should_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}

pub enum End<T> {
    Returned(T),
    Panicked(String),
    /// It was still running after its time, or after it was told to stop.
    LeftBehind,
}

/// Runs `work` until it returns, or until somewhat after `time_limit`. `improved` gets the latest
/// outcome, and stops the work by returning `true`.
pub fn watch<T: Send + 'static>(
    py: Python<'_>,
    time_limit: Option<Duration>,
    verbose: bool,
    work: impl FnOnce(&Relay) -> T + Send + 'static,
    mut improved: impl FnMut(Outcome) -> PyResult<bool>,
) -> PyResult<End<T>> {
    let (start, stop) = (Instant::now(), Arc::new(AtomicBool::new(false)));
    let (sender, mut events) = channel();
    let relay = Relay { events: sender, stop: Arc::clone(&stop), verbose };
    let thread = std::thread::Builder::new().name("fewtypes".into()).stack_size(STACK_BYTES);
    let thread = thread.spawn(move || work(&relay))?;

    let mut cutoff = time_limit.map_or(Duration::MAX, |limit| limit.mul_f64(1.05) + PATIENCE);
    let mut raised = None;
    loop {
        let events = &mut events;
        let (news, is_over) = py.detach(move || receive(events));
        if raised.is_none() {
            let wants_stop =
                py.check_signals().and_then(|()| deliver(py, news, start, &mut improved));
            if wants_stop.as_ref().map_or(true, |&wanted| wanted) {
                stop.store(true, Ordering::Relaxed);
                cutoff = cutoff.min(start.elapsed() + PATIENCE);
            }
            raised = wants_stop.err();
        }
        let end = match is_over {
            true => py.detach(|| thread_end(thread)),
            false if start.elapsed() > cutoff && !thread.is_finished() => End::LeftBehind,
            false => continue,
        };
        stop.store(true, Ordering::Relaxed);
        return raised.map_or(Ok(end), Err);
    }
}

/// The events that are waiting, and whether the work has ended.
fn receive(events: &mut Receiver<Event>) -> (Vec<Event>, bool) {
    match events.recv_timeout(LOOK_EVERY) {
        Ok(first) => ([first].into_iter().chain(events.try_iter()).collect(), false),
        Err(error) => (Vec::new(), error == RecvTimeoutError::Disconnected),
    }
}

fn deliver(
    py: Python<'_>,
    news: Vec<Event>,
    start: Instant,
    improved: &mut impl FnMut(Outcome) -> PyResult<bool>,
) -> PyResult<bool> {
    let mut latest = None;
    for event in news {
        match event {
            Event::Improved(best) => latest = Some(*best),
            Event::Note(line) => {
                let line = format!("[{:8.3} s] {line}\n", start.elapsed().as_secs_f64());
                py.import("sys")?.getattr("stderr")?.call_method1("write", (line,))?;
            }
        }
    }
    latest.map_or(Ok(false), improved)
}

fn thread_end<T>(thread: std::thread::JoinHandle<T>) -> End<T> {
    thread.join().map_or_else(
        |panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            End::Panicked(format!("the algorithm panicked: {text}"))
        },
        End::Returned,
    )
}
