//! The cheapest mix of machines that holds the jobs.
//!
//! | part | what it does |
//! | --- | --- |
//! | `market` | the jobs and the types in play |
//! | `incumbent` | the best mix; `greedy` finds the first, and completes the others |
//! | `nodes` | the lower bound: cuts on the counts, and a tree over them. `master` is a node's LP |
//! | `size_cuts`, `fluid` | the area LP, for shared sizes and for costs on each type |
//! | `search` | narrows the two: `by_simplex` where patterns are short, and `by_runs` on the mixes of `choice` |
//! | `shortage` | says why there is no mix |

mod by_runs;
mod by_simplex;
mod choice;
mod fluid;
mod greedy;
mod incumbent;
mod market;
mod master;
mod nodes;
mod search;
mod shortage;
mod size_cuts;

use std::io::{self, BufWriter, Write};

use serde_json::json;

use self::market::Market;
use super::runner::{Runner, UNSETTLED};
use super::{Error, Evidence, Options};
use crate::base::observer::Observer;
use crate::base::tuning::TUNING;
use crate::formats::planning::{self, ScaleText, Scaled};
use crate::formats::{Loaded, field, write_solution};
use crate::model::batch::Batch;
use crate::model::objective::{Objective, Value};
use crate::model::schedule::Schedule;
use crate::proof::certificate::MixProof;
use crate::proof::outcome::largest_within;

/// What is known about the cheapest mix.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Mix {
    /// The machines of each type in the cheapest mix that was found.
    pub counts: Option<Vec<usize>>,
    /// What that costs.
    pub price: Option<Value>,
    /// No mix that holds the jobs is cheaper.
    pub price_at_least: Value,
    /// Whether it is proved that no mix holds them.
    pub is_impossible: bool,
    /// Why there is no mix, or why the search ended before eps was proved.
    pub reason: Option<String>,
    /// A schedule on those machines that keeps every limit.
    pub solution: Option<Evidence>,
    /// Wall time.
    pub seconds: f64,
    is_optimal: bool,
    proof: Scaled<MixProof>,
}

/// Finds the cheapest machines, at the input's [prices](crate::formats::ReadOptions::prices) or from its
/// [catalogue](crate::formats::ReadOptions::catalogue), on which the jobs keep its
/// deadline or capacities with no rounding. The `observer` gets notes, and may stop the search.
///
/// ```
/// use fewtypes::formats::{ReadOptions, parse_instance};
/// use fewtypes::sizing::{Options, cheapest_mix};
///
/// let mut reading = ReadOptions::default();
/// (reading.prices, reading.deadline) = (Some("l4=0.8,a100=2".parse()?), Some("60".parse()?));
/// let jobs = parse_instance(b"l4,a100,count\n50,15,5\n", "jobs.csv", &reading)?;
/// let mix = cheapest_mix(&jobs, &Options::default(), &())?;
/// assert_eq!((mix.counts, mix.price_at_least.to_f64()), (Some(vec![1, 1]), 2.8));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn cheapest_mix(
    loaded: &Loaded,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Mix, Error> {
    let catalogue = loaded.catalogue().ok_or(Error::NotAsked("prices"))?;
    let mut runner = Runner::new(options, observer)?;
    runner.notes_runs = false;
    let market = Market::new(loaded, catalogue);
    // Checking and writing the answer take longer than setting out has.
    let reserved = runner.elapsed() * TUNING.mix.reserved_time;
    runner.options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(reserved));
    let found = search::cheapest(&runner, &market)?;
    let (counts, batches) = found.best.unzip();
    let best = counts.as_deref().zip(batches);
    let mut solution =
        best.map(|(counts, batches)| checked(&market, counts, &batches)).transpose()?;
    solution.iter_mut().for_each(|run| runner.record_steps(&mut run.outcome));
    let price = counts.as_deref().map(|counts| catalogue.price(counts));
    let is_impossible = found.bound == u64::MAX;
    let is_within_eps =
        price.is_some_and(|price| price <= largest_within(found.bound, options.eps));
    let ending = || (!is_within_eps).then(|| runner.ending().unwrap_or(UNSETTLED).to_owned());
    let scale = ScaleText::new(&market.scale, loaded.instance.dimensions());
    Ok(Mix {
        counts,
        price: price.map(|price| market.in_money(price)),
        price_at_least: market.in_money(if is_impossible { 0 } else { found.bound }),
        is_impossible,
        reason: if is_impossible { Some(shortage::reason(&market)) } else { ending() },
        solution,
        seconds: runner.elapsed().as_secs_f64(),
        is_optimal: price == Some(found.bound),
        proof: Scaled { scale, argument: found.proof },
    })
}

/// The schedule of a mix, once it is found to fit with no rounding.
fn checked(market: &Market, counts: &[usize], batches: &[Batch]) -> Result<Evidence, Error> {
    let too_many = |cause| Error::Count { machines: counts.iter().sum(), cause };
    let about = market.loaded.with_mix(counts).map_err(too_many)?;
    let schedule = Schedule::of_batches(&market.demand.jobs, batches);
    if about.fits(&schedule) != Some(true) {
        return Err(Error::Failed("its schedule overfills a machine".to_owned()));
    }
    Evidence::checked(about.instance, schedule)
}

impl Mix {
    /// `optimal` if the mix is proved the cheapest, `feasible` if it is only known to hold the jobs,
    /// `impossible`, or `unknown`.
    pub fn status(&self) -> &'static str {
        match self.counts {
            Some(_) if self.is_optimal => "optimal",
            Some(_) => "feasible",
            None if self.is_impossible => "impossible",
            None => "unknown",
        }
    }

    /// Writes the answer with the question as it was asked, so that [`Claims`](crate::formats::Claims) can check it.
    pub fn write_json(&self, loaded: &Loaded, writer: impl Write) -> io::Result<()> {
        let catalogue = loaded.catalogue().ok_or(io::ErrorKind::InvalidInput)?;
        let out = &mut BufWriter::new(writer);
        // By hand, as a map of serde's would sort the types.
        let by_type = |values: Vec<String>| {
            let entry = |(kind, value): (&crate::MachineType, String)| {
                format!("{}: {value}", json!(kind.name))
            };
            format!(
                "{{{}}}",
                Vec::from_iter(loaded.instance.types().iter().zip(values).map(entry)).join(", ")
            )
        };
        let or_null = |text: Option<String>| text.unwrap_or("null".to_owned());
        let counts =
            self.counts.as_ref().map(|all| by_type(all.iter().map(usize::to_string).collect()));
        out.write_all(b"{\n \"version\": 1")?;
        field(out, "status", self.status())?;
        field(out, "reason", &self.reason)?;
        write!(out, ",\n \"mix\": {}", or_null(counts))?;
        write!(out, ",\n \"price\": {}", or_null(self.price.map(|price| price.to_string())))?;
        write!(out, ",\n \"price_at_least\": {}", self.price_at_least)?;
        field(out, "seconds", &self.seconds)?;
        field(out, "asked", &json!({"deadline": loaded.asked().1.map(|limit| limit.to_string())}))?;
        field(out, "offers", &planning::offers(loaded, catalogue))?;
        field(out, "rooms", &planning::rooms(loaded))?;
        super::json::write_ticks(loaded, out)?;
        out.write_all(b",\n \"solution\": ")?;
        match &self.solution {
            Some(run) => {
                write_solution(&run.instance, &run.outcome, Objective::Makespan, None, &mut *out)?
            }
            None => out.write_all(b"null")?,
        }
        field(out, "proof", &self.proof)?;
        out.write_all(b"\n}\n")?;
        out.flush()
    }
}
