//! How many guesses the paper's enumeration faces.

use rand::RngExt;

use super::classes::Classes;
use crate::base::run::{Halt, Random, Run};
use crate::base::tuning::TUNING;
use crate::model::ticks;

/// The logarithm to base 10 of the number of ways to give each type a multiset of patterns.
/// A pattern fits in `capacity(type)`, and has no more slots of a class than the class has jobs.
pub(super) fn log10_guesses(
    run: &Run,
    classes: &Classes,
    capacity: impl Fn(usize) -> u64,
) -> Result<f64, Halt> {
    let mut random = run.random(0);
    let mut total = 0.0;
    for (kind, machines) in classes.instance.machine_counts().into_iter().enumerate() {
        run.checkpoint()?;
        let room = vec![capacity(kind); classes.instance.dimensions()];
        let patterns = match count(classes, kind, room.clone()) {
            Some(count) => (count as f64).ln(),
            None => estimate(classes, kind, &room, &mut random),
        };
        total += ln_multisets(patterns, machines);
    }
    Ok(total / std::f64::consts::LN_10)
}

/// ln C(P + m − 1, m), from ln P.
fn ln_multisets(ln_patterns: f64, machines: usize) -> f64 {
    (0..machines).map(|i| ln_sum(ln_patterns, (i as f64).ln()) - (i as f64 + 1.0).ln()).sum()
}

/// ln(e^a + e^b).
pub(super) fn ln_sum(a: f64, b: f64) -> f64 {
    a.max(b) + (a.min(b) - a.max(b)).exp().ln_1p()
}

fn count(classes: &Classes, kind: usize, mut room: Vec<u64>) -> Option<usize> {
    let list = &classes.list[classes.of_type(kind)];
    let (mut used, mut taken) = (vec![0; list.len()], Vec::new());
    let (mut patterns, mut next) = (1, 0);
    for _ in 0..TUNING.ptas.pattern_count_steps {
        match list.get(next) {
            Some(class) if used[next] < class.jobs.len() && ticks::fits(&class.size, &room) => {
                ticks::subtract(&mut room, &class.size);
                (used[next], patterns) = (used[next] + 1, patterns + 1);
                taken.push(next);
            }
            Some(_) => next += 1,
            None => {
                let Some(last) = taken.pop() else { return Some(patterns) };
                ticks::add(&mut room, &list[last].size);
                (used[last], next) = (used[last] - 1, last + 1);
            }
        }
    }
    None
}

/// Knuth's estimate of ln P: add random slots until none fits. A pattern met on the way counts for
/// the inverse of its chance, over the number of orders in which it could have been met.
fn estimate(classes: &Classes, kind: usize, room: &[u64], random: &mut Random) -> f64 {
    let list = &classes.list[classes.of_type(kind)];
    let (mut total, mut probes, mut steps) = (f64::NEG_INFINITY, 0, 0);
    while probes < TUNING.ptas.most_probes && steps < TUNING.ptas.pattern_count_steps {
        let (mut room, mut used, mut weight) = (room.to_vec(), vec![0; list.len()], 0.0);
        let mut fitting: Vec<usize> = (0..list.len()).collect();
        for slots in 1.. {
            total = ln_sum(total, weight);
            fitting.retain(|&c| used[c] < list[c].jobs.len() && ticks::fits(&list[c].size, &room));
            if fitting.is_empty() {
                break;
            }
            let class = fitting[random.random_range(0..fitting.len())];
            ticks::subtract(&mut room, &list[class].size);
            (used[class], steps) = (used[class] + 1, steps + fitting.len());
            weight += (fitting.len() as f64 * used[class] as f64 / f64::from(slots)).ln();
        }
        probes += 1;
    }
    total - (probes as f64).ln()
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::model::instance::Instance;

    fn instance(lengths: impl Iterator<Item = u64>) -> Instance {
        let mut builder = Instance::builder([("cpu", 3)], 1).unwrap();
        lengths.for_each(|length| _ = builder.job(&[Some([length])]).unwrap());
        builder.build()
    }

    #[test]
    fn counts_patterns_and_their_multisets() {
        // {}, {4}, {4 4}, {5}, {4 5}; there is no second 5.
        let instance = instance([4, 4, 4, 5].into_iter());
        assert_eq!(count(&Classes::for_target(&instance, 10, 0.0), 0, vec![10]), Some(5));
        assert!((ln_multisets(5_f64.ln(), 3).exp() - 35.0).abs() < 1e-9);
    }

    #[test]
    fn the_estimate_is_close_to_the_count() {
        let instance = instance((0..60).map(|job| 10 + job / 2));
        let classes = Classes::for_target(&instance, 90, 0.0);
        let exact = (count(&classes, 0, vec![90]).unwrap() as f64).ln();
        assert!((estimate(&classes, 0, &[90], &mut Random::seed_from_u64(1)) - exact).abs() < 0.2);
    }
}
