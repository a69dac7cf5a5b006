//! The settings of one run.

use std::time::Duration;

use super::algorithm::Algorithm;
use crate::base::run::Settings;
use crate::model::objective::Objective;

/// What to run, and for how long. Start from [`Options::new`] and set the fields.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// What it minimises.
    pub objective: Objective,
    /// Stop once objective ≤ (1 + eps) × optimum is proved; `None` takes the algorithm's default.
    pub eps: Option<f64>,
    /// Fixes the schemes' inner precision δ, for studying it alone. Eps may then stay unproved.
    pub delta: Option<f64>,
    /// Wall time. Algorithms look at the clock between steps, so the limit is soft.
    pub time_limit: Option<Duration>,
    /// Threads that `auto` may use; every other algorithm uses one.
    pub threads: usize,
    /// Seeds every random choice.
    pub seed: u64,
    /// The highest makespan that fits, in ticks, such as a [`Loaded::deadline`](crate::formats::Loaded::deadline).
    /// `auto` goes on beyond eps until it has met this makespan or refuted it.
    pub fits_within: Option<u64>,
    /// Has a scheme keep an account of its schedule, for [`Explanation`](crate::Explanation).
    pub explain: bool,
}

/// Why options were refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum OptionsError {
    #[error("eps is {0}; give a number above 0, such as 0.05 (only auto and cbc accept 0)")]
    Eps(f64),
    #[error("the norm is {0}; give a finite number above 1, or none for the makespan")]
    Norm(f64),
    #[error("delta is {0}; give a number above 0 and at most 1")]
    Delta(f64),
    #[error("{0} has no delta; drop it, or use ptas or ptas-enum")]
    DeltaUnused(&'static str),
    #[error("{0} has no guess or rounding to explain; use the algorithm ptas or ptas-enum")]
    NothingToExplain(&'static str),
    #[error("threads is {0}; give a number from 1 to {MAX_THREADS}")]
    Threads(usize),
}

const MAX_THREADS: usize = 1024;

impl Default for Options {
    /// `auto` on the makespan, to within 1%.
    fn default() -> Self {
        Options::new(Algorithm::default())
    }
}

impl Options {
    /// Minimise the makespan with the algorithm's default eps, one thread and no time limit.
    pub fn new(algorithm: Algorithm) -> Options {
        Options {
            algorithm,
            objective: Objective::Makespan,
            eps: None,
            delta: None,
            time_limit: None,
            threads: 1,
            seed: 0,
            fits_within: None,
            explain: false,
        }
    }

    /// The eps that the run works to: the given one or the default; `None` if it honours none.
    pub fn effective_eps(&self) -> Option<f64> {
        self.eps.or(self.algorithm.default_eps()).filter(|_| self.algorithm.honours_eps())
    }

    /// What the algorithm gets to see of them.
    pub(crate) fn settings(&self) -> Settings {
        let &Options { objective, delta, time_limit, threads, seed, .. } = self;
        let threads = if self.algorithm.uses_threads() { threads } else { 1 };
        let (eps, explains) = (self.effective_eps(), self.explain);
        Settings { eps, delta, time_limit, threads, seed, explains, ..Settings::exact(objective) }
    }

    /// Refuses what [`solve`](crate::solve) would refuse.
    pub fn validate(&self) -> Result<(), OptionsError> {
        let is_scheme = self.algorithm.has_delta();
        let allowed = |eps: f64| eps.is_finite() && (eps > 0.0 || eps == 0.0 && !is_scheme);
        match *self {
            Options { eps: Some(eps), .. } if !allowed(eps) => Err(OptionsError::Eps(eps)),
            Options { objective: Objective::Norm(p), .. } if !(p > 1.0 && p.is_finite()) => {
                Err(OptionsError::Norm(p))
            }
            Options { delta: Some(_), .. } if !is_scheme => {
                Err(OptionsError::DeltaUnused(self.algorithm.name()))
            }
            Options { delta: Some(delta), .. } if !(delta > 0.0 && delta <= 1.0) => {
                Err(OptionsError::Delta(delta))
            }
            Options { explain: true, .. } if !is_scheme => {
                Err(OptionsError::NothingToExplain(self.algorithm.name()))
            }
            Options { threads, .. } if !(1..=MAX_THREADS).contains(&threads) => {
                Err(OptionsError::Threads(threads))
            }
            _ => Ok(()),
        }
    }
}
