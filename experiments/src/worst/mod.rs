//! The search for a small instance on which an algorithm does badly.
//!
//! It climbs by random changes to the costs, and takes those that lose nothing or very little. Once a climb
//! stalls, all costs are doubled, so that it can go on in finer steps. After a few of those it starts anew.

mod candidate;
mod score;

use anyhow::Result;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub use candidate::{Candidate, Shape};
pub use score::{Contender, Fault, Goal, Score, Scorer};

/// A new climb has costs up to one of these.
const FIRST_RANGES: [u64; 4] = [6, 12, 40, 200];
/// A climb has stalled after so many trials without a gain, for each of its costs.
const PATIENCE_PER_COST: usize = 12;
/// A change that loses this share of the value is taken with probability 1/e.
const TEMPERATURE: f64 = 0.002;
/// A climb ends after so many stalls in a row.
const MOST_IDLE_STALLS: usize = 2;
const HIGHEST_RANGE: u64 = 20_000;

pub struct Search<'a> {
    shape: &'a Shape,
    random: ChaCha8Rng,
    climb: Option<Climb>,
    pub best: Option<(Candidate, Score)>,
    pub trials: u64,
}

struct Climb {
    present: (Candidate, f64),
    highest: (Candidate, f64),
    idle_trials: usize,
    idle_stalls: usize,
}

impl<'a> Search<'a> {
    pub fn new(shape: &'a Shape, seed: u64) -> Search<'a> {
        Search {
            shape,
            random: ChaCha8Rng::seed_from_u64(seed),
            climb: None,
            best: None,
            trials: 0,
        }
    }

    /// Tries one instance. Returns whether it is the best so far.
    pub fn try_one(&mut self, scorer: &Scorer) -> Result<bool> {
        let random = &mut self.random;
        let candidate = match &self.climb {
            Some(climb) => climb.present.0.changed(self.shape, random),
            None => {
                let range = FIRST_RANGES[random.random_range(0..FIRST_RANGES.len())];
                Candidate::random(self.shape, range, random)
            }
        };
        self.trials += 1;
        let floor = self.climb.as_ref().map_or(f64::NEG_INFINITY, |climb| climb.floor(random));
        let score = scorer.score(&candidate.instance(self.shape)?, floor)?;
        let value = score.as_ref().map_or(f64::NEG_INFINITY, |score| score.value);
        let is_best = self.best.as_ref().is_none_or(|(_, best)| value > best.value);
        if let Some(score) = score.filter(|_| is_best) {
            self.best = Some((candidate.clone(), score));
        }
        self.climb = match self.climb.take() {
            Some(climb) => climb.after((candidate, value), floor),
            None => value.is_finite().then(|| Climb::from((candidate, value))),
        };
        Ok(is_best && value.is_finite())
    }
}

impl Climb {
    fn from(start: (Candidate, f64)) -> Climb {
        Climb { present: start.clone(), highest: start, idle_trials: 0, idle_stalls: 0 }
    }

    /// The least value at which the next change is taken.
    fn floor(&self, random: &mut ChaCha8Rng) -> f64 {
        self.present.1 + TEMPERATURE * self.present.1.abs() * libm::log(random.random())
    }

    /// `None` if the climb is over.
    fn after(mut self, tried: (Candidate, f64), floor: f64) -> Option<Climb> {
        if tried.1 > self.highest.1 {
            return Some(Climb::from(tried));
        }
        if tried.1 >= floor {
            self.present = tried;
        }
        self.idle_trials += 1;
        if self.idle_trials >= PATIENCE_PER_COST * self.present.0.size() {
            self.highest.0.double();
            (self.present, self.idle_trials) = (self.highest.clone(), 0);
            self.idle_stalls += 1;
        }
        (self.idle_stalls < MOST_IDLE_STALLS && self.highest.0.range <= HIGHEST_RANGE)
            .then_some(self)
    }
}
