//! The counts, measures and times that a run reports beside its answer.

use std::sync::Arc;
use std::time::Instant;

use super::Run;
use crate::base::figures::{Figure, Phase};
use crate::model::stats::Stat;
use crate::proof::account::Account;

impl Run<'_> {
    /// Sets a figure.
    pub fn record(&self, figure: Figure, stat: Stat) {
        self.reporting().best().stats.set(figure.name(), stat);
    }

    /// Raises a measure. Returns whether it has risen.
    pub fn record_highest(&self, figure: Figure, value: f64) -> bool {
        self.reporting().best().stats.keep(figure.name(), value, f64::max)
    }

    /// Lowers a measure.
    pub fn record_lowest(&self, figure: Figure, value: f64) {
        self.reporting().best().stats.keep(figure.name(), value, f64::min);
    }

    /// Raises a measure, and publishes it: a run that is killed at its limit should still have it.
    pub fn publish_highest(&self, figure: Figure, value: f64) {
        if self.record_highest(figure, value) {
            self.announce();
        }
    }

    /// Keeps the account of the best schedule, if one was asked for.
    pub fn keep_account(&self, account: impl FnOnce() -> Account) {
        if self.settings.explains {
            let account = Arc::new(account());
            self.best().account = Some(account);
            self.announce();
        }
    }

    /// Shows the observer the figures so far.
    pub fn announce(&self) {
        self.observer.improved(&self.best());
    }

    /// Adds to a count.
    pub fn count(&self, figure: Figure, more: usize) {
        self.reporting().best().stats.add(figure.name(), Stat::Count(more as u64));
    }

    /// Runs `work` and adds its time to the figure `phase`. Phases do not nest.
    pub fn timed<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.reporting().best().stats.add(phase.name(), Stat::Real(start.elapsed().as_secs_f64()));
        result
    }

    /// As [`timed`](Self::timed), for work with other phases inside; their time is left out.
    pub fn timed_around<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let untimed =
            || self.start.elapsed().as_secs_f64() - self.reporting().best().stats.phase_seconds();
        let before = untimed();
        let result = work();
        let seconds = (untimed() - before).max(0.0);
        self.reporting().best().stats.add(phase.name(), Stat::Real(seconds));
        result
    }
}
