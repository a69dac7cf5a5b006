//! Reads `traces.csv`, and measures how fast a run has come close to its reference.

use anyhow::{Context, Result, ensure};
use fewtypes::Status;
use rustc_hash::FxHashMap;

use super::run::Run;

/// The [`Run::trace`] of each run, by its key.
pub type Traces = FxHashMap<String, Vec<(f64, f64)>>;

pub fn parse(text: String) -> Result<Traces> {
    let mend = "mend it, or delete the file; `fewtypes sweep` writes it again";
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let header = reader.headers()?.clone();
    let column = |name| {
        let found = header.iter().position(|column| column == name);
        found.with_context(|| format!("there is no column {name:?}; {mend}"))
    };
    let [run, seconds, objective] = [column("run")?, column("seconds")?, column("objective")?];
    let (mut traces, mut record) = (Traces::default(), csv::StringRecord::new());
    while reader.read_record(&mut record).context(mend)? {
        if record[objective].is_empty() {
            continue;
        }
        let point = [seconds, objective].map(|column| record[column].parse().unwrap_or(f64::NAN));
        let line = record.position().map_or(0, |position| position.line());
        let is_fit = point.iter().all(|number| (0.0..f64::INFINITY).contains(number));
        ensure!(is_fit, "line {line} needs numbers of at least 0; {mend}");
        traces.entry(record[run].to_owned()).or_default().push(point.into());
    }
    for trace in traces.values_mut() {
        trace.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
        trace.dedup_by(|later, earlier| later.1 >= earlier.1);
    }
    Ok(traces)
}

/// Berthold's primal gap starts at 1, for no schedule, and is then (objective − reference) ÷
/// objective. This gives the time and the size of each of its falls; `None` if they are unknown.
pub fn falls(run: &Run) -> Option<impl Iterator<Item = (f64, f64)>> {
    let reference = run.reference?;
    let has_tried = !matches!(run.status, Status::Unsupported | Status::Invalid);
    let fall = move |gap: &mut f64, &(seconds, objective): &(f64, f64)| {
        let new = if objective > reference { (objective - reference) / objective } else { 0.0 };
        Some((seconds, std::mem::replace(gap, new) - new))
    };
    (has_tried && run.trace.is_empty() == run.quality().is_none())
        .then(|| run.trace.iter().scan(1.0, fall))
}

/// The integral of the primal gap from 0 to `horizon`, in seconds.
pub fn primal_integral(run: &Run, horizon: f64) -> Option<f64> {
    let saved: f64 = falls(run)?.map(|(at, fall)| fall * (horizon - at).max(0.0)).sum();
    Some((horizon - saved).max(0.0))
}
