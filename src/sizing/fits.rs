//! The answer to "do the jobs fit?" as JSON.

use std::io::{self, BufWriter, Write};

use crate::formats::{Loaded, field, write_solution_keys};
use crate::model::objective::{Objective, Value};
use crate::proof::outcome::Outcome;

/// As [`write_solution`](crate::formats::write_solution). If the input has a capacity, `fits` says whether the
/// schedule keeps it with no rounding, and `fits_within` is the highest makespan that does.
pub fn write_solution_and_fit(
    loaded: &Loaded,
    outcome: &Outcome,
    objective: Objective,
    eps: Option<f64>,
    writer: impl Write,
) -> io::Result<()> {
    let out = &mut BufWriter::new(writer);
    write_solution_keys(&loaded.instance, outcome, objective, eps, out)?;
    if let Some(fits) = outcome.schedule.as_ref().and_then(|schedule| loaded.fits(schedule)) {
        field(out, "fits", &fits)?;
        let makespan = outcome.objective.and_then(Value::ticks);
        // A machine may be overfull by less than a tick, and then the makespan does not show it.
        let is_shown = |&limit: &u64| makespan.is_some_and(|found| fits == (found <= limit));
        if let Some(limit) = loaded.deadline.filter(is_shown) {
            write!(out, ",\n \"fits_within\": {}", Value::from_ticks(&loaded.instance, limit))?;
        }
    }
    loaded.write_moves(outcome, out)?;
    out.write_all(b"\n}\n")?;
    out.flush()
}
