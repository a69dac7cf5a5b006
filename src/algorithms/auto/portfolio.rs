//! Shares the work between the methods, by what each has lately gained.
//!
//! The next turn goes to the method that would then have had the least work for its weight. A turn
//! that narrows the gap raises the weight; one that does not lowers it, and makes the next turn
//! longer. Each thread takes turns in this way.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use super::start;
use crate::base::effort::Effort;
use crate::base::parallel;
use crate::base::run::{Halt, Run};
use crate::methods::bounds::MANY_MACHINES;
use crate::methods::{bulk, exact, greedy};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    /// The LP of few groups, and its dive.
    Bulk,
    /// `lpt`, which has one turn where it was too slow to come first.
    Lpt,
    LocalSearch,
    /// The mode bound, which has one turn.
    Modes,
    Bound,
    Dive,
    /// A dive in which all but the long jobs are fluid.
    CoarseDive,
    ExactSearch,
}

/// A turn gains if it closes this share of the way to eps.
const GAIN: f64 = 0.1;
/// The range of the weights. A wider one follows the gains more, and starves a slow starter longer.
const LEAST_WEIGHT: f64 = 0.2;
const MOST_WEIGHT: f64 = 2.0;
/// What is left of a weight after a turn without a gain.
const DECAY: f64 = 0.6;
const EXACT_WEIGHT: f64 = 2.0;
/// The exact search has that weight for the optimum of so many jobs, or with so many ticks to go.
/// More of either takes time from the other methods on trees that will not end.
const FEW_JOBS: usize = 100;
const LAST_TICKS: f64 = 3.0;
/// The method in bulk gets a share in proportion to the jobs in a group: an even one for so many, and up to so
/// many times that.
const EVEN_GROUP_SIZE: f64 = 4.0;
const MOST_FAVOUR: f64 = 10.0;

struct Account {
    method: Method,
    first_steps: usize,
    effort: Effort,
    weight: f64,
    spent: f64,
    /// The turns that threads are taking now, and those that have ended.
    running: usize,
    ended: usize,
}

impl Account {
    fn steps(&self) -> usize {
        self.effort.doubling(self.first_steps)
    }

    fn settle(&mut self, run: &Run, work: usize, has_gained: bool) {
        self.spent += work as f64 - self.steps() as f64;
        (self.running, self.ended) = (self.running - 1, self.ended + 1);
        self.weight = match self.method {
            Method::ExactSearch => exact_weight(run),
            _ if !run.uses("shares by gain") => 1.0,
            _ if has_gained => MOST_WEIGHT,
            _ => (DECAY * self.weight).max(LEAST_WEIGHT),
        };
        if !has_gained {
            self.effort = self.effort.next();
        }
    }
}

/// The exact search shows no gain before its end. It has most of the time where that end is in sight:
/// for the optimum of few jobs, or for the last ticks.
fn exact_weight(run: &Run) -> f64 {
    let is_in_sight = run.eps() == 0.0 && run.instance.jobs() <= FEW_JOBS
        || run.way_left() <= LAST_TICKS
            && (run.instance.dimensions() == 1 || run.instance.jobs() <= 2 * FEW_JOBS);
    if is_in_sight && run.uses("exact in sight") { EXACT_WEIGHT } else { LEAST_WEIGHT }
}

/// The index of the method that is due.
fn next_turn(run: &Run, accounts: &[Account]) -> usize {
    let has_bounded =
        accounts.iter().all(|account| account.method != Method::Bound || account.ended > 0);
    let group_size = run.instance.jobs() as f64 / run.instance.groups().len() as f64;
    // For a deadline, the exact LP's dive is often the only one that is tight enough.
    let least_favour = if run.settings.deadline.is_some()
        && accounts.iter().any(|a| a.method == Method::Bulk)
        && run.uses("deadline favours bulk")
    {
        2.0
    } else {
        0.0
    };
    let favour = (group_size / EVEN_GROUP_SIZE).clamp(least_favour, MOST_FAVOUR);
    let rank = |account: &Account| {
        // A second local search mostly repeats the first, so it is for a thread with nothing else to do.
        let last_resort = match account.method {
            Method::LocalSearch => Some(account.running > 0),
            Method::Lpt | Method::Modes => (account.running + account.ended == 0).then_some(false),
            Method::Bulk | Method::Bound => (account.running == 0).then_some(false),
            Method::CoarseDive => Some(false),
            // Without the LP's prices and its capacity, these two grope.
            Method::Dive => has_bounded.then_some(false),
            Method::ExactSearch => (has_bounded && exact::applies(run.instance)).then_some(false),
        };
        let favour = if account.method == Method::Bulk { favour } else { 1.0 };
        let due = account.spent / favour + account.steps() as f64 / favour.min(1.0);
        // Positive floats order as their bits do.
        Some((last_resort?, (due / account.weight).to_bits()))
    };
    let ranked =
        accounts.iter().enumerate().filter_map(|(index, account)| Some((rank(account)?, index)));
    ranked.min().expect("local search is always due").1
}

/// Takes turns until the run halts, or `limit` steps are spent. `methods` have the steps of their first turn; `Bulk` and `Lpt` join them where they apply. `worker` makes, from
/// a thread's number, what does a turn with an effort and its steps, and returns the work done.
pub(super) fn take_turns<Turn: FnMut(Method, Effort, usize) -> Result<usize, Halt>>(
    run: &Run,
    methods: &[(Method, usize)],
    limit: Option<usize>,
    worker: impl Fn(u64) -> Turn + Sync,
) -> Result<(), Halt> {
    let account = |&(method, first_steps): &(Method, usize)| {
        let weight = match method {
            Method::ExactSearch => exact_weight(run),
            // There local search creeps on for long, with gains that a dive would overtake.
            Method::Bound | Method::Dive
                if run.instance.machines() >= MANY_MACHINES && run.uses("LP first on many") =>
            {
                MOST_WEIGHT
            }
            _ => 1.0,
        };
        Account {
            method,
            first_steps,
            effort: Effort::default(),
            weight,
            spent: 0.0,
            running: 0,
            ended: 0,
        }
    };
    let instance = run.instance;
    let in_bulk = (limit.is_none() && bulk::applies(run))
        .then(|| (Method::Bulk, bulk::first_steps(instance)));
    let late_lpt = (!start::is_lpt_quick(instance)).then(|| (Method::Lpt, greedy::steps(instance)));
    let accounts = Mutex::new(
        methods
            .iter()
            .filter(|(m, _)| match m {
                Method::LocalSearch => run.uses("local search"),
                Method::Bound => run.uses("configuration bound"),
                Method::Dive => run.uses("dive"),
                Method::CoarseDive => run.uses("coarse dive"),
                Method::ExactSearch => !exact::applies(instance) || run.uses("exact search"),
                _ => true,
            })
            .chain(&in_bulk)
            .chain(&late_lpt)
            .map(account)
            .collect::<Vec<_>>(),
    );
    let lock = || accounts.lock().unwrap_or_else(PoisonError::into_inner);
    let claim = || {
        let mut accounts = lock();
        let index = next_turn(run, &accounts);
        let next = &mut accounts[index];
        (next.spent, next.running) = (next.spent + next.steps() as f64, next.running + 1);
        (index, next.method, next.effort, next.steps())
    };
    /// Stops the other threads however one ends, by a panic too.
    struct Done<'a>(&'a AtomicBool);
    impl Drop for Done<'_> {
        fn drop(&mut self) {
            self.0.store(true, Ordering::Relaxed);
        }
    }
    let (done, threads) = (AtomicBool::new(false), run.settings.threads);
    let ends = parallel::map(&Vec::from_iter(0..threads as u64), threads, usize::MAX, |&number| {
        let (_done, mut turn) = (Done(&done), worker(number));
        let is_spent =
            |limit| lock().iter().map(|account| account.spent).sum::<f64>() >= limit as f64;
        while !done.load(Ordering::Relaxed) && !limit.is_some_and(is_spent) {
            run.checkpoint()?;
            let (index, method, effort, steps) = claim();
            run.note(format_args!("{method:?}, effort {}", effort.level()));
            let (objective, bound, way) = (run.objective(), run.lower_bound(), run.way_left());
            let work = turn(method, effort, steps)?;
            let gain = match method {
                Method::Modes | Method::Bound => run.lower_bound() - bound,
                Method::Bulk => objective - run.objective() + run.lower_bound() - bound,
                _ => objective - run.objective(),
            };
            lock()[index].settle(run, work, gain > GAIN * way.max(0.0));
        }
        Ok(())
    });
    let mut halts: Vec<Halt> = ends.into_iter().filter_map(Result::err).collect();
    halts.sort_by_key(|halt| matches!(halt, Halt::Invalid(_)));
    halts.pop().map_or(Ok(()), Err)
}
