//! What a scheme's roundings did in one run, and what the paper's lemmas allow them.

/// The figures of a run that has rounded a guess.
#[derive(Debug, Clone)]
pub struct Rounding {
    pub split_jobs: f64,
    pub artificial_jobs: f64,
    /// The best objective of its guesses without the Slot-LP and the rounding.
    pub objective_before_lp: f64,
    /// The classes, patterns and guesses: each measured, and as the paper bounds it.
    pub counts: Option<[[Magnitude; 2]; 3]>,
    /// For each of [`LEMMAS`].
    pub observed: [Option<f64>; LEMMAS.len()],
}

/// A count that may be far beyond any float: the logarithm of its number of digits, which are 1 + log10 of it.
#[derive(Debug, Clone, Copy)]
pub struct Magnitude(pub f64);

impl Magnitude {
    pub fn of(count: f64) -> Magnitude {
        Magnitude((1.0 + count.max(1.0).log10()).log10())
    }

    /// From a logarithm as text, such as `12.5` or `3.2e670`.
    pub fn of_log10(text: &str) -> Option<Magnitude> {
        let magnitude = match text.split_once('e') {
            Some((digits, power)) => {
                digits.parse::<f64>().ok()?.log10() + power.parse::<f64>().ok()?
            }
            None => (1.0 + text.parse::<f64>().ok()?).log10(),
        };
        magnitude.is_finite().then_some(Magnitude(magnitude))
    }
}

/// A statement of the paper that bounds a column of `runs.csv`.
pub struct Lemma {
    pub column: &'static str,
    pub heading: &'static str,
    /// For the makespan, the bound a·D + b as (a, b); `None` if only norms have the figure.
    makespan: Option<(f64, f64)>,
    norm: f64,
}

/// `docs/guarantees.md` derives the bounds.
pub const LEMMAS: [Lemma; 7] = [
    Lemma {
        column: "sparsest_machine",
        heading: "sparsity",
        makespan: Some((2.0, 0.0)),
        norm: 2.0,
    },
    Lemma { column: "class_excess", heading: "classes", makespan: Some((0.0, 2.0)), norm: 1.0 },
    Lemma { column: "overload_merged", heading: "merged", makespan: Some((2.0, 0.0)), norm: 2.0 },
    Lemma {
        column: "overload_unmerged",
        heading: "unmerged",
        makespan: Some((3.0, 0.0)),
        norm: 3.0,
    },
    Lemma { column: "total_excess", heading: "load", makespan: Some((3.0, 2.0)), norm: 4.0 },
    Lemma { column: "huge_excess", heading: "huge", makespan: None, norm: 1.0 },
    Lemma { column: "norm_excess", heading: "norm", makespan: None, norm: 4.0 },
];

impl Lemma {
    pub fn proved(&self, dimensions: f64, is_norm: bool) -> Option<f64> {
        if is_norm { Some(self.norm) } else { self.makespan.map(|(a, b)| a * dimensions + b) }
    }
}
