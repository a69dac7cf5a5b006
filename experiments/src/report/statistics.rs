//! Statistics on plain numbers. Each returns `None` for an empty sample.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const RESAMPLES: usize = 1000;
const BOOTSTRAP_SEED: u64 = 1;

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
