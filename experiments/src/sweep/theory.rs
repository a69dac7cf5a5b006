//! The paper's bounds on the classes, patterns and guesses of the makespan scheme.

use super::source::Subject;

pub const COLUMNS: [&str; 3] =
    ["log10_theory_classes", "log10_theory_patterns", "log10_theory_guesses"];

/// The cells of [`COLUMNS`]. On each of the K types there are |Q| classes and κ = (⌊D/δ⌋ + 1)^|Q| patterns, and a
/// guess is one of (m + 1)^(Kκ).
pub fn cells(subject: &Subject, delta: f64) -> [String; 3] {
    let [types, dimensions, machines] =
        [subject.types, subject.dimensions, subject.machines].map(|count| count as f64);
    // The powers of 1 + δ from δ²/D to 1.
    let powers = ((dimensions / (delta * delta)).ln() / delta.ln_1p()).floor() + 1.0;
    let log_classes = dimensions * powers.log10();
    let log_patterns =
        types.log10() + 10f64.powf(log_classes) * ((dimensions / delta).floor() + 1.0).log10();
    let guesses = power_of_ten(log_patterns + (machines + 1.0).log10().log10());
    [(types.log10() + log_classes).to_string(), log_patterns.to_string(), guesses]
}

/// Even the logarithm of the guesses is mostly beyond any float, so this writes it from its own logarithm.
fn power_of_ten(exponent: f64) -> String {
    match 10f64.powf(exponent) {
        power if power < 1e15 || exponent.is_infinite() => power.to_string(),
        _ => format!("{:.4}e{:.0}", 10f64.powf(exponent.fract()), exponent.floor()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With δ = 1/2, the sizes are 1, 2/3, 4/9 and 8/27, and a machine has up to two of each.
    #[test]
    fn the_bounds_are_those_worked_out_by_hand() {
        let instance = fewtypes::Instance::builder([("a", 4), ("b", 5)], 1).unwrap().build();
        let subject = Subject::of(String::new(), &instance);
        let found = cells(&subject, 0.5).map(|cell| cell.parse::<f64>().unwrap());
        for (found, expected) in found.into_iter().zip([8f64.log10(), 162f64.log10(), 162.0]) {
            assert!((found - expected).abs() < 1e-9, "{found}");
        }
        assert!(cells(&subject, 0.01)[2].ends_with("e1856"));
    }
}
