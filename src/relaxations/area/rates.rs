//! From prices on each type and dimension to an exact, certified bound.

use crate::base::figures::BoundSource;
use crate::base::run::{Halt, Run};
use crate::model::instance::Instance;
use crate::proof::certificate::{Certificate, Checked, MAX_RATE, PoolPrices, Step};

/// The prices as integers, the highest at the most that a certificate allows.
pub(crate) fn integer_rates(prices: &[f64]) -> Vec<u64> {
    let highest = prices.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    prices.iter().map(|price| (price / highest * MAX_RATE as f64) as u64).collect()
}

/// The least T at which the machines can earn what the jobs must pay, if no job takes an option
/// above `limit`. It is a bound only until a further option comes in.
pub(crate) fn least_affordable(instance: &Instance, rates: &[u64], limit: u64) -> u64 {
    let of_type =
        |kind: usize| rates[kind * instance.dimensions()..][..instance.dimensions()].iter();
    let price = |(kind, cost): (usize, &[u64])| -> u128 {
        of_type(kind).zip(cost).map(|(&rate, &cost)| u128::from(rate) * u128::from(cost)).sum()
    };
    let lowest = |job: usize| instance.options_within(job, limit).map(price).min();
    let pay: u128 = (0..instance.jobs()).filter_map(lowest).sum();
    let earn_per_tick = |(kind, machines): (usize, usize)| -> u128 {
        of_type(kind).map(|&rate| u128::from(rate) * machines as u128).sum()
    };
    let earn: u128 = instance.machine_counts().into_iter().enumerate().map(earn_per_tick).sum();
    pay.div_ceil(earn.max(1)) as u64
}

/// Raises the run's bound to `bound`, once the certificate of these rates has passed its check.
pub(crate) fn certify(
    run: &Run,
    bound: u64,
    rates: &[u64],
    source: BoundSource,
) -> Result<(), Halt> {
    let target = u128::from(bound.saturating_sub(1));
    let prices = |rates: &[u64]| PoolPrices {
        earns: rates.iter().map(|&rate| u128::from(rate) * target).sum(),
        rates: rates.to_vec(),
        ..PoolPrices::default()
    };
    let pools = rates.chunks_exact(run.instance.dimensions()).map(prices).collect();
    let checked = Checked::new(
        Certificate::on_makespan(bound, vec![Step { pools, ..Step::default() }]),
        run.instance,
        &mut || false,
    );
    run.raise_certified(checked.map_err(|fault| Halt::Invalid(fault.to_string()))?, source)
}
