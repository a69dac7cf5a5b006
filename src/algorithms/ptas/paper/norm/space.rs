//! How many guesses the enumeration for a norm faces.

use super::very_huge_count;
use crate::algorithms::ptas::paper::classes::Classes;
use crate::algorithms::ptas::paper::guess_space::{ln_sum, log10_guesses};
use crate::base::run::{Halt, Run};
use crate::model::instance::Instance;
use crate::relaxations::area::NormArea;

/// An estimate of the guesses before any pruning, to base 10: for each type the sets of very huge
/// jobs, n values each for c_max and α, and the patterns at the area LP's levels.
pub(super) fn log10_space(run: &Run, area: &NormArea, p: f64, delta: f64) -> Result<f64, Halt> {
    let jobs = run.instance.jobs();
    let very_huge = very_huge_count(p, delta);
    let mut outer = 0.0;
    for machines in run.instance.machine_counts().into_iter().filter(|&machines| machines > 0) {
        let (mut sets, mut all) = (0.0, 0.0);
        for huge in 1..=machines.min(jobs) {
            sets +=
                if huge <= very_huge { ((jobs + 1 - huge) as f64 / huge as f64).ln() } else { 0.0 };
            all = ln_sum(all, sets);
        }
        outer += all + 2.0 * (jobs.max(1) as f64).ln();
    }
    let classes = classes_at_levels(run.instance, area, delta);
    Ok(outer / std::f64::consts::LN_10
        + log10_guesses(run, &classes, |kind| area.levels[kind] as u64)?)
}

/// The classes in which a job is large from δ times half its type's level on; α·c_max is no less.
fn classes_at_levels<'a>(instance: &'a Instance, area: &NormArea, delta: f64) -> Classes<'a> {
    let mut classes = Classes::new(instance, delta);
    area.levels.iter().for_each(|level| classes.push_type(level / 2.0, u64::MAX));
    classes
}
