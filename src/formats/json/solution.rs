//! Reads solution JSON, ours or an outside solver's. Nothing in it is believed yet.

use super::document::{Node, Object};
use crate::formats::error::{Fault, ReadError, quoted};
use crate::formats::file::check_size;
use crate::formats::text::decode_text;
use crate::model::decimal::Decimal;
use crate::model::instance::Instance;
use crate::model::objective::Value;
use crate::model::schedule::{Machine, Schedule};
use crate::model::stats::Stats;
use crate::proof::certificate::Certificate;
use crate::proof::outcome::Status;

/// What a solution file claims. [`verify`](crate::formats::verify) checks it.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Solution {
    /// How the run ended; an outside solver need not say.
    pub status: Option<Status>,
    /// Why, where the status alone does not say.
    pub reason: Option<String>,
    /// The P of the norm that was minimised; `None` for the makespan.
    pub norm: Option<f64>,
    /// The eps that the run worked to.
    pub eps: Option<f64>,
    /// The claimed objective. It has [`ticks`](Value::ticks) if it is a makespan in whole ticks.
    pub objective: Option<Value>,
    /// The claimed lower bound, likewise.
    pub lower_bound: Option<Value>,
    /// The claimed wall time.
    pub seconds: Option<f64>,
    /// The assignment, unchecked.
    pub schedule: Option<Schedule>,
    /// Claims to prove the whole of `lower_bound`.
    pub certificate: Option<Certificate>,
    /// Claims to prove only its own bound, from which a search went on.
    pub partial_certificate: Option<Certificate>,
    /// The figures that are numbers or text; others are dropped.
    pub stats: Stats,
}

impl Solution {
    /// With its assignment of the user's jobs as a schedule of the instance's, or why it is none.
    pub(crate) fn gathered(self, instance: &Instance) -> Result<Solution, String> {
        Ok(Solution { schedule: self.schedule.map(|it| instance.gather(it)).transpose()?, ..self })
    }
}

/// Reads a solution to `instance` from a file's bytes. `label` names the file in messages.
/// Only `assignment` is required, and keys that an outside solver has added are ignored.
pub fn read_solution(
    bytes: &[u8],
    label: &str,
    instance: &Instance,
) -> Result<Solution, ReadError> {
    let solution = check_size(bytes.len() as u64)
        .and_then(|()| read(&Node::root(&decode_text(bytes).text).object()?, instance))
        .and_then(|solution| solution.gathered(instance).map_err(Fault::new));
    solution.map_err(|fault| fault.in_file(label))
}

pub(crate) fn read(root: &Object, instance: &Instance) -> Result<Solution, Fault> {
    root.check_version()?;
    if !root.has("assignment") {
        root.required("assignment", "[[1, 0], [0, 3]], or null if there is no schedule")?;
    }
    let norm = real(root, "norm", "above 1, or null for the makespan", |p| p > 1.0)?;
    let value = |key| root.get(key).map(|node| value(node, instance, norm.is_none())).transpose();
    Ok(Solution {
        status: root.optional("status")?,
        reason: root.optional("reason")?,
        norm,
        eps: real(root, "eps", "of 0 or more, or null", |eps| eps >= 0.0)?,
        objective: value("objective")?,
        lower_bound: value("lower_bound")?,
        seconds: root.optional("seconds")?,
        schedule: root.get("assignment").map(schedule).transpose()?,
        certificate: root.optional("certificate")?,
        partial_certificate: root.optional("partial_certificate")?,
        stats: root.get("stats").map(stats).transpose()?.unwrap_or_default(),
    })
}

fn real(root: &Object, key: &str, range: &str, ok: fn(f64) -> bool) -> Result<Option<f64>, Fault> {
    let Some(node) = root.get(key) else { return Ok(None) };
    match node.parse() {
        Ok(number) if ok(number) => Ok(Some(number)),
        _ => Err(node.fault(format!("{key} is {}; give a number {range}", quoted(node.text)))),
    }
}

fn value(node: Node, instance: &Instance, is_makespan: bool) -> Result<Value, Fault> {
    let (negative, size) =
        node.text.strip_prefix('-').map_or((false, node.text), |size| (true, size));
    let number = Decimal::parse(size).map_err(|_| {
        node.fault(format!("{} is not a number below 1e100; give one, or null", quoted(node.text)))
    })?;
    let decimals = instance.decimals();
    let shifted = format!("{}e{}", number.digits, i32::from(number.exponent) + decimals);
    let ticks: f64 = shifted.parse().expect("digits and an exponent are a float");
    let real = |ticks| Ok(Value::from_real_ticks(instance, ticks));
    match (number.exact_ticks(decimals), number.floor_ticks(decimals)) {
        _ if negative && number.digits > 0 => real(-ticks),
        (Some(exact), _) if is_makespan => Ok(Value::from_ticks(instance, exact)),
        // A claim just above a whole tick must not be rounded down onto it.
        (None, Some(floor)) if is_makespan => real(ticks.max((floor as f64).next_up())),
        _ => real(ticks),
    }
}

/// A type or a machine. Solvers that count in floating point write 1 as `1.0`.
#[derive(serde::Deserialize)]
#[serde(try_from = "f64")]
struct Index(usize);

impl TryFrom<f64> for Index {
    type Error = String;

    fn try_from(number: f64) -> Result<Index, String> {
        let whole = number as usize;
        (whole as f64 == number).then_some(Index(whole)).ok_or_else(|| format!("found {number:?}"))
    }
}

fn schedule(node: Node) -> Result<Schedule, Fault> {
    let pairs: Vec<(Index, Index)> = node.parse().map_err(|mut fault| {
        fault.message = fault.message.replace(", expected f64", "");
        fault.message += "; an assignment has a pair [type, machine] of whole numbers for each job";
        fault
    })?;
    Ok(pairs.into_iter().map(|(Index(kind), Index(index))| Machine { kind, index }).collect())
}

fn stats(node: Node) -> Result<Stats, Fault> {
    let mut stats = Stats::default();
    for (name, node) in node.object()?.fields {
        if let Ok(stat) = serde_json::from_str(node.text) {
            stats.set(&name, stat);
        }
    }
    Ok(stats)
}
