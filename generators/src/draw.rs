//! Random numbers that are the same on every platform.
//!
//! `f64::exp` and its kin call the platform's C library, whose last bit varies, and so do
//! `rand_distr`'s normal and Pareto distributions once any crate in the build enables
//! `num-traits/std`. Only distributions made of IEEE arithmetic are used; the rest is `libm`.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardUniform, Uniform, UnitDisc};

pub(crate) struct Draw(ChaCha8Rng);

impl Draw {
    /// The family's name is part of the key, so that one seed gives unrelated families.
    pub fn new(family: &str, seed: u64) -> Draw {
        let mut key = [0; 32];
        let bytes = seed.to_le_bytes().into_iter().chain(family.bytes());
        key.iter_mut().zip(bytes).for_each(|(slot, byte)| *slot = byte);
        Draw(ChaCha8Rng::from_seed(key))
    }

    /// Uniform in [0, 1).
    pub fn unit(&mut self) -> f64 {
        StandardUniform.sample(&mut self.0)
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// Uniform in `0..count`.
    pub fn index(&mut self, count: usize) -> usize {
        let range = Uniform::new(0, count as u64).expect("there is something to choose from");
        range.sample(&mut self.0) as usize
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    /// Uniform on a logarithmic scale.
    pub fn log_between(&mut self, low: f64, high: f64) -> f64 {
        low * libm::exp(libm::log(high / low) * self.unit())
    }

    /// Standard normal, cut off at three deviations so that no stray job decides the makespan.
    pub fn normal(&mut self) -> f64 {
        loop {
            // Marsaglia's polar method. The centre of the disc gives NaN, and so another try.
            let [x, y]: [f64; 2] = UnitDisc.sample(&mut self.0);
            let square = x * x + y * y;
            let normal = x * (-2.0 * libm::log(square) / square).sqrt();
            if normal.abs() <= 3.0 {
                return normal;
            }
        }
    }

    /// A factor with median 1 whose logarithm has the given deviation.
    pub fn log_normal(&mut self, deviation: f64) -> f64 {
        libm::exp(deviation * self.normal())
    }

    /// Fisher–Yates, spelt out because `rand` changes its own shuffle between releases.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.index(last + 1));
        }
    }
}
