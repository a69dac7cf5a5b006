//! Two sets of runs, case by case. A difference counts only if it is well beyond that between two seeds.

use std::collections::BTreeMap;

use crate::measure::Measured;

/// Added to each time, so that runs of a millisecond do not decide a mean.
const SHIFT_SECONDS: f64 = 0.02;
const STEPS_PER_SECOND: f64 = 1e8;
/// A run that proves nothing counts for so many times its work.
const PENALTY: f64 = 2.0;
/// A loss is real beyond so many standard errors, and beyond what is negligible in its [`Measure`].
const STANDARD_ERRORS: f64 = 3.0;

pub const HEADER: &str = "\
| cases | proved before | proved now | noise | factor on work | noise | worst factor | change of ratio | noise | real loss |
| ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: | --- |";

/// One case's runs, before and now.
pub struct Pair<'a>([Vec<&'a Measured>; 2]);

/// What is compared. More is worse.
#[derive(Clone, Copy)]
enum Measure {
    Unproved,
    /// Its logarithm: in steps if both sides count them, and else in seconds.
    Work,
    /// What the ratio exceeds 1 + eps by.
    Gap,
}

/// The cases that both sides have.
pub fn pairs<'a>(before: &'a [Measured], now: &'a [Measured]) -> Vec<Pair<'a>> {
    let mut pairs = BTreeMap::<_, [Vec<&Measured>; 2]>::new();
    for (side, runs) in [before, now].into_iter().enumerate() {
        runs.iter()
            .for_each(|run| pairs.entry((&run.part, &run.case)).or_default()[side].push(run));
    }
    pairs
        .into_values()
        .filter(|sides| sides.iter().all(|runs| !runs.is_empty()))
        .map(Pair)
        .collect()
}

impl Pair<'_> {
    pub fn first(&self) -> &Measured {
        self.0[0][0]
    }

    fn runs(&self) -> impl Iterator<Item = &&Measured> {
        self.0.iter().flatten()
    }

    /// Whether some run's bound is above another's answer.
    pub fn contradicts_itself(&self) -> bool {
        let best = self.runs().filter_map(|run| run.answer).fold(f64::INFINITY, f64::min);
        self.runs().any(|run| run.bound > Some(best * (1.0 + 1e-9)))
    }

    /// The change of a measure's mean over the seeds, and the variance of that.
    fn change(&self, measure: Measure) -> (f64, f64) {
        let counts_steps = self.runs().all(|run| run.steps.is_some());
        let value = |run: &&Measured| match measure {
            Measure::Unproved => f64::from(!run.is_proved()),
            Measure::Work => {
                let steps = run.steps.filter(|_| counts_steps);
                let seconds = steps.map_or(run.seconds, |steps| steps as f64 / STEPS_PER_SECOND);
                ((seconds + SHIFT_SECONDS) * if run.is_proved() { 1.0 } else { PENALTY }).ln()
            }
            Measure::Gap => (run.ratio() - 1.0 - run.eps).max(0.0),
        };
        let [before, now] = self.0.each_ref().map(|runs| {
            let count = runs.len() as f64;
            let mean = runs.iter().map(value).sum::<f64>() / count;
            let squares: f64 = runs.iter().map(|run| (value(run) - mean).powi(2)).sum();
            (mean, squares / (count - 1.0).max(1.0) / count)
        });
        (now.0 - before.0, now.1 + before.1)
    }

    /// The factor on the work.
    pub fn slowdown(&self) -> f64 {
        self.change(Measure::Work).0.exp()
    }
}

/// A row under [`HEADER`], and whether it shows a real loss.
pub fn row(pairs: &[&Pair]) -> (String, bool) {
    let (count, mut losses) = (pairs.len() as f64, Vec::new());
    let mut judge = |measure, name, negligible: f64| {
        let changes = pairs.iter().map(|pair| pair.change(measure));
        let (sum, variance) = changes.fold((0.0, 0.0), |all, one| (all.0 + one.0, all.1 + one.1));
        let (mean, noise) = (sum / count, variance.sqrt() / count);
        losses.extend((mean > negligible + STANDARD_ERRORS * noise).then_some(name));
        (mean, noise)
    };
    let (_, flips) = judge(Measure::Unproved, "proofs", 1.0 / count);
    let (work, work_noise) = judge(Measure::Work, "work", 0.1);
    let (gap, gap_noise) = judge(Measure::Gap, "ratio", 0.001);
    let [before, now] = [0, 1].map(|side| {
        let share = |runs: &[&Measured]| {
            runs.iter().filter(|run| run.is_proved()).count() as f64 / runs.len() as f64
        };
        pairs.iter().map(|pair| share(&pair.0[side])).sum::<f64>()
    });
    let worst = pairs.iter().map(|pair| pair.slowdown()).fold(0.0, f64::max);
    let proofs = format!("{before:.1} | {now:.1} | {:.1}", flips * count);
    let work = format!("{:.2} | {work_noise:.2} | {worst:.1}", work.exp());
    let row = format!("| {count} | {proofs} | {work} | {gap:+.4} | {gap_noise:.4} |");
    (format!("{row} {} |", losses.join(", ")), !losses.is_empty())
}
