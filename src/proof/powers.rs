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
