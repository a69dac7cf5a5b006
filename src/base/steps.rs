//! A clock that counts work in *steps* of about ten nanoseconds. Budgets go by it, so runs repeat.
//!
//! Each thread has its own. Who starts a thread adds that one's steps to its own afterwards.

use std::cell::Cell;

thread_local! {
    static CLOCK: Cell<usize> = const { Cell::new(0) };
}

pub(crate) fn now() -> usize {
    CLOCK.get()
}

#[inline]
pub(crate) fn spend(steps: usize) {
    CLOCK.set(CLOCK.get().saturating_add(steps));
}

/// The result of some work, and its steps.
pub(crate) fn counted<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let start = now();
    (work(), now() - start)
}

/// A time on this thread's clock.
#[derive(Debug, Clone, Copy)]
pub(crate) struct StepLimit(usize);

impl StepLimit {
    pub fn after(steps: usize) -> StepLimit {
        StepLimit(now().saturating_add(steps))
    }

    pub fn left(self) -> usize {
        self.0.saturating_sub(now())
    }

    pub fn is_reached(self) -> bool {
        self.left() == 0
    }
}
