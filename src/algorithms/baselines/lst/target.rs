//! The search on T. Machines of a type are alike, so the LP needs one row for each type and
//! dimension here; and it changes only where T passes a cost, so only those values are tried.
//!
//! With x(j, k) the share of job j on type k, for the pairs whose cost c is within the cap:
//!
//! ```text
//! minimise  m · L                                                    dual
//!           Σ_j c(j, k, d) · x(j, k) − m_k · L ≤ 0   for each k, d   the price of work there
//!           Σ_k x(j, k)                        = 1   for each j      the job's least priced cost
//!           x, L ≥ 0
//! ```

use super::{ZERO, solve_lp};
use crate::base::figures::BoundSource;
use crate::base::lp::Lp;
use crate::base::run::{Halt, Run};
use crate::model::instance::Instance;
use crate::model::ticks::peak;
use crate::relaxations::area::longest_job;
use crate::relaxations::area::rates::{certify, integer_rates, least_affordable};

/// The jobs split over the types, using no cost above `cap`.
pub(super) struct Split {
    pub cap: u64,
    /// The largest mean load of a type, which is as low as it can be.
    pub load: f64,
    /// For each type, its jobs and the share of each.
    pub shares: Vec<Vec<(usize, f64)>>,
    /// The LP's price of a tick, by type and dimension.
    prices: Vec<f64>,
}

/// The split with the least T = max(cap, load). Reports T as a certified bound.
pub(super) fn least(run: &Run) -> Result<Split, Halt> {
    let caps = caps(run.instance);
    // The load falls as the cap rises: find the first cap that is at least its load.
    let (mut below, mut above) = (None, None);
    let (mut low, mut high) = (0, caps.len());
    while low < high {
        // With many jobs to a machine even the last cap is below its load, so try that first.
        let middle = if high == caps.len() { high - 1 } else { (low + high) / 2 };
        let split = split(run, caps[middle])?;
        if split.load <= split.cap as f64 {
            (high, above) = (middle, Some(split));
        } else {
            (low, below) = (middle + 1, Some(split));
        }
    }
    raise_bound(run, below.as_ref(), caps.get(low).copied())?;
    let target = |split: &Split| split.load.max(split.cap as f64);
    let best = above.into_iter().chain(below).min_by(|a, b| target(a).total_cmp(&target(b)));
    Ok(best.expect("there is a cap"))
}

/// The distinct lengths at which every job has a type, in order.
fn caps(instance: &Instance) -> Vec<u64> {
    let least = longest_job(instance);
    let options = (0..instance.jobs()).flat_map(|job| instance.options(job));
    let mut caps: Vec<u64> = options.map(|(_, cost)| peak(cost)).filter(|&c| c > least).collect();
    caps.push(least);
    caps.sort_unstable();
    caps.dedup();
    caps
}

fn split(run: &Run, cap: u64) -> Result<Split, Halt> {
    let instance = run.instance;
    let (types, dimensions, unit) = (instance.types(), instance.dimensions(), cap.max(1) as f64);
    let mut lp = Lp::new();
    let load_rows: Vec<_> =
        types.iter().map(|_| lp.add_rows_at_most(vec![0.0; dimensions])).collect();
    let mut columns = Vec::new();
    for job in 0..instance.jobs() {
        let assigned = (lp.add_row(1.0, 1.0), 1.0);
        for (kind, cost) in instance.options_within(job, cap) {
            let loads = load_rows[kind].iter().zip(cost).map(|(&row, &c)| (row, c as f64 / unit));
            columns.push((job, kind, lp.add_column(0.0, loads.chain([assigned]))));
        }
    }
    let capacities = load_rows
        .iter()
        .zip(types)
        .flat_map(|(rows, kind)| rows.iter().map(|&row| (row, -(kind.machines as f64))));
    // This weight brings the prices to about 1, well above Clp's tolerance.
    let load = lp.add_column(instance.machines() as f64, capacities);
    solve_lp(run, &mut lp)?;

    let mut shares = vec![Vec::new(); types.len()];
    for (job, kind, column) in columns {
        shares[kind].extend(Some((job, lp.value(column))).filter(|&(_, share)| share > ZERO));
    }
    let prices = load_rows.iter().flatten().map(|&row| lp.multiplier(row)).collect();
    Ok(Split { cap, load: lp.value(load) * unit, shares, prices })
}

/// Turns the prices of the last split that overflows its cap into an exact bound. They hold up to
/// `next_cap`, where cheaper costs come in. Without such a split, some job fits nowhere below it.
fn raise_bound(run: &Run, below: Option<&Split>, next_cap: Option<u64>) -> Result<(), Halt> {
    let mut rates = vec![0; run.instance.types().len() * run.instance.dimensions()];
    let mut bound = next_cap.unwrap_or(u64::MAX);
    if let Some(split) = below {
        rates = integer_rates(&split.prices);
        bound = bound.min(least_affordable(run, &rates, split.cap));
    }
    certify(run, bound, &rates, BoundSource::Area)
}
