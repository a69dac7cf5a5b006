//! The shapes that a tuned number may have, where it depends on an effort, a size or another share.

use super::effort::Effort;

/// A number that changes by a factor with each level, round or restart, until it reaches a limit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Geometric {
    first: f64,
    factor: f64,
    limit: f64,
}

impl Geometric {
    pub const fn new(first: f64, factor: f64) -> Geometric {
        Geometric { first, factor, limit: if factor < 1.0 { 0.0 } else { f64::INFINITY } }
    }

    pub const fn constant(value: f64) -> Geometric {
        Geometric::new(value, 1.0)
    }

    pub const fn until(self, limit: f64) -> Geometric {
        Geometric { limit, ..self }
    }

    pub fn at(self, times: u32) -> f64 {
        let value = self.first * self.factor.powf(f64::from(times));
        if self.factor < 1.0 { value.max(self.limit) } else { value.min(self.limit) }
    }

    pub fn by(self, effort: Effort) -> f64 {
        self.at(effort.level())
    }
}

/// So many, and so many more for each of something.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Linear {
    pub fixed: usize,
    pub each: usize,
}

impl Linear {
    pub const fn new(fixed: usize, each: usize) -> Linear {
        Linear { fixed, each }
    }

    pub fn of(self, count: usize) -> usize {
        self.fixed + self.each * count
    }
}

/// A multiple of another number, within limits.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Share {
    factor: f64,
    least: f64,
    most: f64,
}

impl Share {
    pub const fn new(factor: f64, least: f64, most: f64) -> Share {
        Share { factor, least, most }
    }

    pub fn of(self, other: f64) -> f64 {
        (self.factor * other).clamp(self.least, self.most)
    }
}
