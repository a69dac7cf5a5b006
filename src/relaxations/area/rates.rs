//! From prices on each type and dimension to an exact, certified bound.

use crate::base::figures::BoundSource;
use crate::base::run::{Halt, Run};
use crate::model::limits::MAX_TOTAL_COST;
use crate::proof::certificate::{Certificate, Checked, MAX_RATE, PoolPrices, ProofNode};
use crate::proof::knapsack::dot;

/// The prices as integers, the highest at the most that a certificate allows.
pub(crate) fn integer_rates(prices: &[f64]) -> Vec<u64> {
    let highest = prices.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    prices.iter().map(|price| (price / highest * MAX_RATE as f64) as u64).collect()
}

/// The least T at which the machines can earn what the jobs must pay, if no job takes an option
/// above `limit`. It is a bound only until a further option comes in.
pub(crate) fn least_affordable(run: &Run, rates: &[u64], limit: u64) -> u64 {
    let instance = run.instance;
    let of_type =
        |kind: usize| rates[kind * instance.dimensions()..][..instance.dimensions()].iter();
    let price = |(kind, cost): (usize, &[u64])| -> u128 {
        of_type(kind).zip(cost).map(|(&rate, &cost)| u128::from(rate) * u128::from(cost)).sum()
    };
    let pays = |(job, count): (usize, usize)| {
        Some(instance.options_within(job, limit).map(price).min()? * count as u128)
    };
    let pay: u128 = instance.distinct_jobs().filter_map(pays).sum();
    let is_affordable = |target: u64| {
        let types = instance.machine_counts().into_iter().enumerate();
        let earn =
            |(kind, m): (usize, usize)| m as u128 * price((kind, &run.grid.room(kind, target)));
        types.map(earn).sum::<u128>() >= pay
    };
    let (mut low, mut high) = (0, MAX_TOTAL_COST);
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if is_affordable(middle) { (low, middle) } else { (middle + 1, high) };
    }
    low
}

/// Raises the run's bound to `bound`, once the certificate of these rates has passed its check.
pub(crate) fn certify(
    run: &Run,
    bound: u64,
    rates: &[u64],
    source: BoundSource,
) -> Result<(), Halt> {
    let prices = |(kind, rates): (usize, &[u64])| PoolPrices {
        earns: dot(rates, &run.grid.room(kind, bound.saturating_sub(1))) as u128,
        rates: rates.to_vec(),
        ..PoolPrices::default()
    };
    let pools = rates.chunks_exact(run.instance.dimensions()).enumerate().map(prices).collect();
    let checked = Checked::new(
        Certificate::on_makespan(bound, vec![ProofNode { pools, ..ProofNode::default() }])
            .on_grid(&run.grid),
        run.instance,
        &mut || false,
    );
    run.raise_certified(checked.map_err(|fault| Halt::Invalid(fault.to_string()))?, source)
}
