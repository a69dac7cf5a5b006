//! Floating-point sums of p-th powers, and the tolerances that keep bounds on them proofs.

/// Loads above this many units are not looked at, so no bound may claim more.
pub(crate) const HIGHEST_LOAD: f64 = 1e3;

/// The load at which the marginal cost p·load^(p−1) reaches `rate`.
pub(crate) fn level_at(rate: f64, p: f64) -> f64 {
    (rate / p).powf((p - 1.0).recip()).min(HIGHEST_LOAD)
}

/// How far a signed sum of `terms` powers and products can be off, if their absolute values add up
/// to `magnitude`. A term is off by a relative (p + 4)·2^−52 at most and an addition by 2^−53;
/// this is four times their total.
pub(crate) fn margin(magnitude: f64, terms: usize, p: f64) -> f64 {
    magnitude * (terms as f64 + p + 4.0) * 4.0 * f64::EPSILON
}

/// `sum` less its [`margin`]; 0 unless that is far above the range in which terms underflow.
pub(crate) fn safe_sum(sum: f64, magnitude: f64, terms: usize, p: f64) -> f64 {
    let safe = sum - margin(magnitude, terms, p);
    if safe > 1e-200 && safe.is_finite() { safe } else { 0.0 }
}

/// A safe norm in ticks, from a safe sum of the powers of loads measured in `unit` ticks.
pub(crate) fn safe_root(sum: f64, unit: f64, p: f64) -> f64 {
    unit * sum.powf(p.recip()) * (1.0 - 1e-12)
}

/// The tangent to load^p at the level t, as a price: a job of length c pays g(c), which is
/// p·t^(p−1)·c up to t and c^p + (p−1)·t^p beyond. As g is convex and g(0) = 0, the jobs of one
/// machine pay at most g(load) ≤ load^p + (p−1)·t^p.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tangent {
    pub p: f64,
    pub level: f64,
    /// The slope of g up to the level.
    pub rate: f64,
    /// The most that a machine earns above its own cost: (p−1)·t^p.
    pub earns: f64,
}

impl Tangent {
    pub fn at(level: f64, p: f64) -> Tangent {
        Tangent { p, level, rate: p * level.powf(p - 1.0), earns: (p - 1.0) * level.powf(p) }
    }

    /// The function g.
    pub fn of(&self, length: f64) -> f64 {
        if length <= self.level { self.rate * length } else { length.powf(self.p) + self.earns }
    }
}
