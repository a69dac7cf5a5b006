//! `ptas` for the makespan. The methods of `auto` search for drafts, and between their turns come the rounds.

mod free_choices;
mod guesses;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crate::algorithms::auto::search_makespan;
use crate::algorithms::ptas::paper::makespan::{close_gap, worst_case_delta};
use crate::algorithms::ptas::precision::Precision;
use crate::base::effort::Effort;
use crate::base::observer::Observer;
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;

pub(crate) fn solve(run: &Run) -> Result<(), Halt> {
    let precision = Precision::new(run, worst_case_delta(run));
    let rounds = Rounds { precision, of_drafts: precision, ..Rounds::default() };
    let scheme = Scheme { run, rounds: Mutex::new(rounds), longest_rounding: AtomicU64::new(0) };
    let (mut eps, mut draft) = (guesses::eps_for_drafts(run, precision.delta), None);
    loop {
        let search = run.search_for_drafts(eps, &scheme);
        draft.map(|(schedule, source)| search.offer(schedule, source)).transpose()?;
        let before_turn = |steps| scheme.before_turn(&search, steps);
        let end = search_makespan(&search, run.plan().has_simplex, &before_turn);
        if let Err(Halt::Invalid(_)) = end {
            return end;
        }
        scheme.round_draft(&search, &mut scheme.rounds())?;
        match end {
            // Only a finer δ could do better.
            Err(Halt::Proved) if precision.is_fixed => return Ok(()),
            // The rounding has lost more than the draft had to spare.
            Err(Halt::Proved) => (eps, draft) = (eps / 2.0, search.schedule_and_source()),
            _ => return end,
        }
    }
}

struct Scheme<'a> {
    run: &'a Run<'a>,
    rounds: Mutex<Rounds>,
    /// In microseconds.
    longest_rounding: AtomicU64,
}

#[derive(Default)]
struct Rounds {
    /// That of the search over all guesses, which gets finer with each round; and that at which drafts are rounded.
    precision: Precision,
    of_drafts: Precision,
    effort: Effort,
    /// The steps of the search for drafts since the last round.
    searched: usize,
    /// The makespan of the last draft that was rounded.
    rounded: Option<u64>,
}

impl Scheme<'_> {
    fn rounds(&self) -> MutexGuard<'_, Rounds> {
        self.rounds.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Rounds the first draft at once. Each later round rounds the best one, and then searches over all guesses.
    /// Rounds get finer and longer, so in the end that search runs at the worst-case δ, which gives the guarantee.
    fn before_turn(&self, search: &Run, steps: usize) -> Result<(), Halt> {
        let (run, tuning) = (self.run, &TUNING.ptas);
        // Another thread is in a round.
        let Ok(mut rounds) = self.rounds.try_lock() else { return Ok(()) };
        let length = rounds.effort.doubling(tuning.round_steps.of(run.instance.effective_jobs()));
        let is_due = rounds.searched >= length;
        if is_due || !run.has_schedule() {
            self.round_draft(search, &mut rounds)?;
        }
        if is_due {
            let delta = rounds.precision.delta;
            run.note(format_args!("round {}: δ = {delta:.4}", rounds.effort.level()));
            let closed = close_gap(run, delta, length / tuning.all_guesses_part)?;
            (rounds.searched, rounds.effort) = (0, rounds.effort.next());
            rounds.precision.refine(closed)?.then_some(()).ok_or(Halt::Proved)?;
        }
        rounds.searched = rounds.searched.saturating_add(steps);
        Ok(())
    }

    /// Rounds the search's best draft if it promises a gain. While only the rounding keeps that from proving eps, it
    /// is repeated with a finer δ.
    fn round_draft(&self, search: &Run, rounds: &mut Rounds) -> Result<(), Halt> {
        let (run, makespan) = (self.run, search.makespan());
        run.checkpoint()?;
        let Some((draft, source)) = search.schedule_and_source() else { return Ok(()) };
        let mut is_new = rounds.rounded.replace(makespan) != Some(makespan);
        while makespan < run.makespan()
            && (std::mem::take(&mut is_new)
                || makespan <= run.good_enough() && rounds.of_drafts.halve())
        {
            let start = Instant::now();
            guesses::round(run, &draft, makespan, rounds.of_drafts.delta, source)?;
            self.longest_rounding.fetch_max(start.elapsed().as_micros() as u64, Ordering::Relaxed);
            run.checkpoint()?;
        }
        Ok(())
    }
}

/// The search stops early enough for its last draft to be rounded.
impl Observer for Scheme<'_> {
    fn should_stop(&self) -> bool {
        let longest = self.longest_rounding.load(Ordering::Relaxed) as usize;
        let reserve = TUNING.ptas.reserved_microseconds.of(longest) as u128;
        let is_late = self.run.time_left().is_some_and(|left| left.as_micros() <= reserve);
        self.run.should_stop() || longest > 0 && is_late
    }

    fn allows(&self, mechanism: &'static str) -> bool {
        self.run.uses(mechanism)
    }
}
