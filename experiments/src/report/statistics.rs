//! Statistics on plain numbers. Each returns `None` for an empty sample.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const RESAMPLES: usize = 1000;
const BOOTSTRAP_SEED: u64 = 1;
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

/// A 95% percentile bootstrap interval of the geometric mean of `(cluster, value)` pairs, which are
/// ordered by cluster. Whole clusters are resampled; fewer than two give no interval.
pub fn bootstrap_interval(values: &[(usize, f64)]) -> Option<(f64, f64)> {
    let clusters: Vec<(f64, f64)> = values
        .chunk_by(|a, b| a.0 == b.0)
        .map(|cluster| (cluster.iter().map(|(_, value)| value.ln()).sum(), cluster.len() as f64))
        .collect();
    if clusters.len() < 2 {
        return None;
    }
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
    let mut ranked = |rank| means.select_nth_unstable_by(rank, f64::total_cmp).1.exp();
    Some((ranked(tail - 1), ranked(RESAMPLES - tail)))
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
