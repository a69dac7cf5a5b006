//! Sizing for an input as it was read, with every count and status checked in the user's own numbers.

use std::io::{self, Write};
use std::time::Instant;

use super::{Error, Evidence, Options, Point, Sizing, curve, fewest_machines, json};
use crate::base::observer::Observer;
use crate::formats::Loaded;
use crate::model::exact::Whole;

use crate::model::objective::Objective;
use crate::model::stats::Stat;

/// How many machines of the varied type an input needs.
///
/// An instance's costs may be rounded down, as shares of a capacity mostly are, so that a machine
/// that is overfull by a hair passes. The answers here hold with no rounding.
#[derive(Debug, Clone, Copy)]
pub struct Question<'a> {
    loaded: &'a Loaded,
    kind: usize,
}

impl<'a> Question<'a> {
    /// `None` unless the input was read with [`vary`](crate::formats::ReadOptions::vary).
    pub fn new(loaded: &'a Loaded) -> Option<Question<'a>> {
        Some(Question { loaded, kind: loaded.varied? })
    }

    /// As [`fewest_machines`](super::fewest_machines), for the input's deadline or capacity. Without
    /// one, any load is allowed.
    pub fn fewest_machines(
        &self,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<Sizing, Error> {
        let start = Instant::now();
        let mut found =
            fewest_machines(&self.loaded.instance, self.kind, self.deadline(), options, observer)?;
        for run in found.solution.iter_mut().chain(&mut found.proof) {
            self.about(run)?.confirm(&mut run.outcome, Objective::Makespan, None);
        }
        if !self.fits(&found)? {
            observer.note(format_args!(
                "a machine is overfull but for rounding; searching in whole numbers"
            ));
            let time_limit = options.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
            self.search_whole(&mut found, &Options { time_limit, ..options.clone() }, observer)?;
            if !self.fits(&found)? {
                return Err(Error::Failed("its schedule overfills a machine".to_owned()));
            }
        }
        found.seconds = start.elapsed().as_secs_f64();
        Ok(found)
    }

    /// As [`curve`](super::curve()).
    pub fn curve(
        &self,
        counts: &[usize],
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<Vec<Point>, Error> {
        let mut points = curve(&self.loaded.instance, self.kind, counts, options, observer)?;
        let claims = points.iter_mut();
        let claims = claims.filter_map(|at| Some((at.makespan?, at.lower_bound, &mut at.status)));
        self.loaded.confirm_makespans(claims, options.eps);
        Ok(points)
    }

    /// As [`write_sizing`](super::write_sizing), and with the question as it was asked, so that
    /// [`Claims`](crate::formats::Claims) can check the file.
    pub fn write_sizing(&self, sizing: &Sizing, out: impl Write) -> io::Result<()> {
        let Loaded { instance, .. } = self.loaded;
        json::write_answer(instance, self.kind, self.deadline(), Some(self.loaded), sizing, out)
    }

    fn deadline(&self) -> u64 {
        self.loaded.deadline.unwrap_or(u64::MAX)
    }

    /// The input on the machines of a run.
    fn about(&self, run: &Evidence) -> Result<Loaded, Error> {
        let machines = run.instance.types()[self.kind].machines;
        self.loaded
            .with_count(self.kind, machines)
            .map_err(|cause| Error::Count { machines, cause })
    }

    fn fits(&self, found: &Sizing) -> Result<bool, Error> {
        let Some(run) = &found.solution else { return Ok(true) };
        let about = self.about(run)?;
        Ok(run
            .outcome
            .schedule
            .as_ref()
            .is_some_and(|schedule| about.fits(schedule) != Some(false)))
    }

    /// Replaces a count that holds only for the rounded costs. What those prove necessary stands.
    fn search_whole(
        &self,
        found: &mut Sizing,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<(), Error> {
        let Whole { instance, room, scale, is_exact } =
            self.loaded.in_whole_numbers().expect("a limit was missed");
        let whole = fewest_machines(&instance, self.kind, room, options, observer)?;
        found.machines = whole.machines;
        found.solution = whole.solution.map(|run| self.in_users_unit(run)).transpose()?;
        if is_exact && whole.at_least > found.at_least {
            (found.at_least, found.proof) = (whole.at_least, whole.proof);
            found
                .proof
                .iter_mut()
                .for_each(|run| run.outcome.stats.set(Whole::STAT, Stat::Count(room)));
        }
        found.is_impossible = is_exact && whole.is_impossible;
        let impossibility = whole.impossibility.filter(|_| is_exact);
        found.impossibility = impossibility.map(|(_, proof)| (Some(scale), proof));
        found.reason = match whole.reason {
            _ if found.machines == Some(found.at_least) => None,
            Some(reason) if found.is_impossible => Some(format!(
                "with the costs scaled to whole numbers, of which {room} fits, {reason}"
            )),
            Some(reason) if !whole.is_impossible => Some(reason),
            _ if is_exact => None,
            _ => Some("the costs have too many digits to settle the count with no rounding".into()),
        };
        Ok(())
    }

    fn in_users_unit(&self, run: Evidence) -> Result<Evidence, Error> {
        let instance = self.about(&run)?.instance;
        Evidence::checked(instance, run.outcome.schedule.expect("a solution has a schedule"))
    }
}
