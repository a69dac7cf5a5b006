//! Shares the work between the methods.
//!
//! The next turn goes to the method that would then have had the least work for its share. A turn that does not
//! narrow the gap makes that method's next one twice as long. Each thread takes turns in this way.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::base::effort::Effort;
use crate::base::parallel;
use crate::base::run::{Halt, Run};
use crate::base::steps::{self, StepLimit};
use crate::base::tuning::{Linear, TUNING};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    /// The simplex master's bound and dive.
    Simplex,
    /// `lpt`, which has one turn where it was too slow to come first.
    Lpt,
    LocalSearch,
    /// The mode bound, which has one turn.
    Modes,
    Bound,
    /// The bound from one dimension alone.
    OneDimension,
    Dive,
    /// A dive in which all but the long jobs are fluid.
    CoarseDive,
    Tree,
    /// The search over listed patterns. It has a turn after each other one, and knows best how long that should be.
    /// Its steps are all that the others have had.
    Cover,
}

impl Method {
    /// The others have their switches in the plan.
    fn is_used(self, run: &Run) -> bool {
        match self {
            Method::LocalSearch => run.uses("local search"),
            Method::Bound => run.uses("proximal bound"),
            Method::OneDimension => run.uses("bound from one dimension"),
            Method::Dive => run.uses("proximal dive"),
            _ => true,
        }
    }

    /// What its turns lower: the objective, the bound's negative, or both. Other threads move the rest.
    fn own_part_of_gap(self, run: &Run) -> f64 {
        match self {
            Method::Modes | Method::Bound | Method::OneDimension => -run.lower_bound(),
            Method::Simplex | Method::Cover => run.objective() - run.lower_bound(),
            _ => run.objective(),
        }
    }
}

#[derive(Clone, Copy)]
struct Account {
    method: Method,
    first_steps: usize,
    effort: Effort,
    spent: f64,
    /// The turns that threads are taking now, and those that have ended.
    running: usize,
    ended: usize,
}

impl Account {
    fn new((method, first_steps): (Method, usize)) -> Account {
        Account { method, first_steps, effort: Effort::default(), spent: 0.0, running: 0, ended: 0 }
    }

    fn steps(&self) -> usize {
        self.effort.doubling(self.first_steps)
    }

    /// The work that it will have had after its next turn, for its share.
    fn due(&self, run: &Run) -> f64 {
        let steps = self.steps() as f64;
        match self.method {
            Method::Tree => (self.spent + steps) / tree_share(run, self.effort),
            Method::Cover => 0.0,
            // A large share does not bring a long first turn forward.
            Method::Simplex => {
                let share = simplex_share(run);
                self.spent / share + steps / share.min(1.0)
            }
            Method::LocalSearch if run.plan().favours_local_search => {
                (self.spent + steps) / TUNING.auto.search_share.by(self.effort).max(1.0)
            }
            _ => self.spent + steps,
        }
    }
}

/// The tree has most of the time where its end is in sight: for the optimum of few jobs, or the last ticks. Its share
/// grows there, and for any optimum, which the other methods seldom prove.
fn tree_share(run: &Run, effort: Effort) -> f64 {
    let (seeks_optimum, has_few_jobs, tuning) =
        (run.eps() == 0.0, run.plan().has_few_jobs, &TUNING.auto);
    // With vectors, the other methods soon come within a few ticks of a deadline or of eps, however large the tree is.
    let ticks_tell = run.instance.dimensions() == 1
        || run.settings.deadline.is_none() && (seeks_optimum || has_few_jobs);
    match seeks_optimum && has_few_jobs || ticks_tell && run.way_left() <= tuning.last_ticks {
        true => tuning.tree_share_in_sight.by(effort),
        false => tuning.tree_share.by(if seeks_optimum { effort } else { Effort::default() }),
    }
}

fn simplex_share(run: &Run) -> f64 {
    let group_size = run.instance.jobs() as f64 / run.instance.groups().len() as f64;
    match run.settings.deadline {
        Some(_) => TUNING.auto.simplex_share_for_deadline.of(group_size),
        None => TUNING.auto.simplex_share.of(group_size),
    }
}

struct Ledger(Mutex<Vec<Account>>);

impl Ledger {
    fn accounts(&self) -> MutexGuard<'_, Vec<Account>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts a turn of the method that is due. Returns its index and its account.
    fn claim(&self, run: &Run, weight: impl Fn(Method) -> f64) -> (usize, Account) {
        let mut accounts = self.accounts();
        let has_bounded = accounts.iter().all(|a| a.method != Method::Bound || a.ended > 0);
        // The cover's `spent` is what the others had spent at its last turn.
        let offered: f64 =
            accounts.iter().filter(|a| a.method != Method::Cover).map(|a| a.spent).sum();
        let may_start = |account: &Account| match account.method {
            Method::LocalSearch | Method::CoarseDive => true,
            Method::Lpt | Method::Modes => account.running + account.ended == 0,
            Method::Simplex | Method::Bound | Method::OneDimension => account.running == 0,
            // Without the LP's duals and its target, these two grope.
            Method::Dive | Method::Tree => has_bounded,
            Method::Cover => has_bounded && account.running == 0 && account.spent < offered,
        };
        // A second local search mostly repeats the first, so it is for a thread with nothing else to do.
        let is_last_resort = |a: &Account| a.method == Method::LocalSearch && a.running > 0;
        let ready =
            accounts.iter_mut().enumerate().filter(|(_, a)| may_start(a) && weight(a.method) > 0.0);
        // Positive floats order as their bits do.
        let (index, next) = ready
            .min_by_key(|(_, a)| (is_last_resort(a), (a.due(run) / weight(a.method)).to_bits()))
            .expect("local search may always start");
        if next.method == Method::Cover {
            (next.first_steps, next.spent) = (offered as usize, offered);
        } else {
            next.spent += next.steps() as f64;
        }
        next.running += 1;
        (index, *next)
    }

    /// Ends a turn that was claimed for `steps`.
    fn settle(&self, index: usize, steps: usize, work: usize, has_gained: bool) {
        let account = &mut self.accounts()[index];
        (account.running, account.ended) = (account.running - 1, account.ended + 1);
        if account.method != Method::Cover {
            account.spent += work as f64 - steps as f64;
            account.effort = if has_gained { account.effort } else { account.effort.next() };
        }
    }
}

/// Stops the other threads however one ends, by a panic too.
struct Done<'a>(&'a AtomicBool);

impl Drop for Done<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Takes turns until the run halts, or its steps are spent. `Simplex` and `Lpt` join the `methods` where they apply.
/// `weight` scales a method's share. `worker` makes, from a thread's number, what does a turn with an effort and its steps.
pub(super) fn take_turns<Turn: FnMut(Method, Effort, usize) -> Result<(), Halt>>(
    run: &Run,
    methods: &[(Method, Linear)],
    has_simplex: bool,
    weight: impl Fn(Method) -> f64 + Sync,
    worker: impl Fn(u64) -> Turn + Sync,
) -> Result<(), Halt> {
    let (plan, jobs) = (run.plan(), run.instance.effective_jobs());
    let given = methods.iter().filter(|(method, _)| *method != Method::Tree || plan.tree.is_some());
    let given = given.map(|(method, first)| (*method, first.of(jobs)));
    let simplex = has_simplex.then_some((Method::Simplex, plan.simplex_steps));
    let late_lpt = (!plan.starts_with_lpt).then_some((Method::Lpt, plan.lpt_steps));
    let ledger =
        Ledger(Mutex::new(given.chain(simplex).chain(late_lpt).map(Account::new).collect()));

    let (done, threads) = (AtomicBool::new(false), run.settings.threads);
    let ends = parallel::map(&Vec::from_iter(0..threads as u64), threads, usize::MAX, |&number| {
        let (_done, mut turn) = (Done(&done), worker(number));
        let limit = StepLimit::after(run.settings.steps);
        while !done.load(Ordering::Relaxed) {
            run.checkpoint()?;
            if limit.is_reached() {
                return Err(Halt::TimeLimit);
            }
            let (index, account) = ledger.claim(run, &weight);
            let (method, effort, steps) = (account.method, account.effort, account.steps());
            run.note(format_args!("{method:?}, effort {}", effort.level()));
            let (before, way) = (method.own_part_of_gap(run), run.way_left().max(0.0));
            let (end, work) = match method.is_used(run) {
                true => steps::counted(|| turn(method, effort, steps)),
                false => (Ok(()), steps),
            };
            end?;
            let gain = before - method.own_part_of_gap(run);
            ledger.settle(index, steps, work, gain > TUNING.auto.gain * way);
        }
        Ok(())
    });
    let mut halts: Vec<Halt> = ends.into_iter().filter_map(Result::err).collect();
    halts.sort_by_key(|halt| matches!(halt, Halt::Invalid(_)));
    halts.pop().map_or(Ok(()), Err)
}
