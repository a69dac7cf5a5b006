//! Statistics on plain numbers. Each returns `None` for an empty sample.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const RESAMPLES: usize = 1000;
const BOOTSTRAP_SEED: u64 = 1;
const MOST_RESAMPLED: usize = 500;
const LEAST_FOR_INTERVAL: usize = 10;
/// Up to so many differences, a test counts all the ways to sign them.
const MOST_EXACT: usize = 100;

pub fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// exp(mean(ln(x + shift))) − shift. With shift 0 it is the geometric mean.
pub fn shifted_geometric_mean(values: &[f64], shift: f64) -> Option<f64> {
    let sum: f64 = values.iter().map(|value| (value + shift).ln()).sum();
    (!values.is_empty()).then(|| ((sum / values.len() as f64).exp() - shift).max(0.0))
}

/// The two middle values, which are the same one in a sample of odd size.
pub fn middle(values: &[f64]) -> Option<(f64, f64)> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let upper = *sorted.get(sorted.len() / 2)?;
    Some((sorted[(sorted.len() - 1) / 2], upper))
}

pub fn median(values: &[f64]) -> Option<f64> {
    middle(values).map(|(lower, upper)| lower.midpoint(upper))
}

/// A 95% interval of a mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
    /// It rests on so few instances that it covers less.
    pub is_too_narrow: bool,
}

/// As [`mean_interval`], for the geometric mean.
pub fn geometric_interval(values: &[(usize, f64)]) -> Option<Interval> {
    let of_logs =
        mean_interval(&Vec::from_iter(values.iter().map(|&(key, value)| (key, value.ln()))))?;
    Some(Interval { low: of_logs.low.exp(), high: of_logs.high.exp(), ..of_logs })
}

/// For `(cluster, value)` pairs, which are ordered by cluster. Whole clusters are the independent
/// samples, and fewer than two give no interval.
pub fn mean_interval(values: &[(usize, f64)]) -> Option<Interval> {
    let clusters: Vec<(f64, f64)> = values
        .chunk_by(|a, b| a.0 == b.0)
        .map(|cluster| (cluster.iter().map(|(_, value)| value).sum(), cluster.len() as f64))
        .collect();
    let (low, high) = match clusters.len() {
        ..2 => return None,
        2..=MOST_RESAMPLED => bootstrap(&clusters),
        _ => normal(&clusters),
    };
    Some(Interval { low, high, is_too_narrow: clusters.len() < LEAST_FOR_INTERVAL })
}

/// What the bootstrap tends to. Each cluster is a sum and a count.
fn normal(clusters: &[(f64, f64)]) -> (f64, f64) {
    let (sum, count) = clusters.iter().fold((0.0, 0.0), |all, one| (all.0 + one.0, all.1 + one.1));
    let squares: f64 = clusters.iter().map(|one| (one.0 - one.1 * sum / count).powi(2)).sum();
    let radius = 1.96 * squares.sqrt();
    ((sum - radius) / count, (sum + radius) / count)
}

fn bootstrap(clusters: &[(f64, f64)]) -> (f64, f64) {
    let mut random = ChaCha8Rng::seed_from_u64(BOOTSTRAP_SEED);
    let mut bytes = vec![0; 4 * clusters.len()];
    let resampled_mean = |_| {
        random.fill_bytes(&mut bytes);
        let (mut sum, mut count) = (0.0, 0.0);
        for word in bytes.as_chunks().0 {
            let pick = (u64::from(u32::from_le_bytes(*word)) * clusters.len() as u64) >> 32;
            sum += clusters[pick as usize].0;
            count += clusters[pick as usize].1;
        }
        sum / count
    };
    let mut means: Vec<f64> = (0..RESAMPLES).map(resampled_mean).collect();
    let tail = RESAMPLES / 40;
    let mut ranked = |rank| means.select_nth_unstable_by(rank, f64::total_cmp).1.to_owned();
    (ranked(tail - 1), ranked(RESAMPLES - tail))
}

/// The two-sided p-value of Wilcoxon's signed-rank test that the differences centre on 0. Zeros
/// are dropped, and equal sizes share their mean rank.
pub fn signed_rank_p(differences: &[f64]) -> Option<f64> {
    let mut sorted: Vec<f64> = differences.iter().copied().filter(|&d| d != 0.0).collect();
    sorted.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    // Ranks are doubled, so that shared ones stay whole.
    let (mut ranks, mut positive) = (Vec::new(), 0);
    for tied in sorted.chunk_by(|a, b| a.abs() == b.abs()) {
        let rank = 2 * ranks.len() + tied.len() + 1;
        ranks.extend(tied.iter().map(|_| rank));
        positive += rank * tied.iter().filter(|&&difference| difference > 0.0).count();
    }
    let total: usize = ranks.iter().sum();
    let smaller = positive.min(total - positive);
    let p = if ranks.len() <= MOST_EXACT {
        // The chance of each sum of the positive ranks, up to the one that was seen.
        let mut chances = vec![0.0; smaller + 1];
        chances[0] = 1.0;
        for &rank in &ranks {
            for sum in (0..=smaller).rev() {
                let with = sum.checked_sub(rank).map_or(0.0, |rest| chances[rest]);
                chances[sum] = f64::midpoint(chances[sum], with);
            }
        }
        2.0 * chances.iter().sum::<f64>()
    } else {
        let variance = ranks.iter().map(|&rank| (rank as f64).powi(2)).sum::<f64>() / 4.0;
        libm::erfc((total as f64 / 2.0 - smaller as f64) / (2.0 * variance).sqrt())
    };
    (!differences.is_empty()).then_some(p.min(1.0))
}
