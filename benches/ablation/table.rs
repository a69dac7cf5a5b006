//! The runs as CSV, and a row of Markdown for each mechanism.

use std::collections::BTreeMap;

use crate::cases::Measured;

/// Added to each time, so that runs of a millisecond do not decide a mean.
const SHIFT_SECONDS: f64 = 0.01;

/// One case with all mechanisms, and without one.
pub struct Pair {
    pub case: String,
    pub mechanism: &'static str,
    pub with: Measured,
    pub without: Measured,
}

impl Pair {
    fn slowdown(&self) -> f64 {
        (self.without.seconds + SHIFT_SECONDS) / (self.with.seconds + SHIFT_SECONDS)
    }
}

pub fn write_runs(pairs: &[Pair], path: &str) -> csv::Result<()> {
    let mut out = csv::Writer::from_path(path)?;
    let header = "case,without,seconds,ratio,proved,seconds_without,ratio_without,proved_without";
    out.write_record(header.split(','))?;
    for Pair { case, mechanism, with, without } in pairs {
        let cells = |run: &Measured| {
            [format!("{:.4}", run.seconds), format!("{:.5}", run.ratio), run.is_proved.to_string()]
        };
        let names = [case.clone(), mechanism.to_string()];
        out.write_record(names.into_iter().chain(cells(with)).chain(cells(without)))?;
    }
    Ok(out.flush()?)
}

/// The mechanisms whose loss costs most come first.
pub fn markdown(pairs: &[Pair]) -> String {
    let mut by_mechanism = BTreeMap::<_, Vec<&Pair>>::new();
    pairs.iter().for_each(|pair| by_mechanism.entry(pair.mechanism).or_default().push(pair));
    let mut rows = Vec::from_iter(by_mechanism.iter().map(|(name, pairs)| row(name, pairs)));
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    let header = "| without | cases | mean factor on time | worst factor | proofs lost | proofs gained |\n\
                  | --- | ---: | ---: | ---: | ---: | ---: |\n";
    rows.into_iter().fold(header.to_owned(), |table, (_, row)| table + &row)
}

fn row(mechanism: &str, pairs: &[&Pair]) -> (f64, String) {
    let slowdowns = || pairs.iter().map(|pair| pair.slowdown());
    let mean = (slowdowns().map(f64::ln).sum::<f64>() / pairs.len() as f64).exp();
    let worst = slowdowns().fold(0.0, f64::max);
    let count =
        |proved| pairs.iter().filter(|p| (p.with.is_proved, p.without.is_proved) == proved).count();
    let (cases, lost, gained) = (pairs.len(), count((true, false)), count((false, true)));
    (mean, format!("| {mechanism} | {cases} | {mean:.2} | {worst:.1} | {lost} | {gained} |\n"))
}
