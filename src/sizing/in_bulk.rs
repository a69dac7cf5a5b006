//! With few groups of equal jobs, the bulk LP minimises the count itself.

use super::fleet::Fleet;
use super::runner::{failed, unless_late};
use super::{Error, Evidence, Sizing, start, tuning};
use crate::algorithms::auto::finish_in_bulk;
use crate::algorithms::baselines::lpt;
use crate::base::effort::Effort;
use crate::base::figures::BoundSource;
use crate::base::run::{Halt, Random, Run};
use crate::methods::bulk::{self, Bracket, BulkDive, Question, Search};
use crate::model::batch::{self, Batch};
use crate::model::instance::Instance;
use crate::proof::certificate::{Certificate, ProofNode};
use crate::relaxations::configuration::{Aim, Market, Order, Solution};

/// Narrows what is `found` to within `eps`, unless that takes longer than runs job by job would.
pub(super) fn narrow(
    fleet: &Fleet,
    deadline: u64,
    eps: f64,
    found: &mut Sizing,
) -> Result<(), Error> {
    let (instance, observer) = (&fleet.instance, fleet.runner.silent());
    let machines = found.machines.map(|machines| machines + fleet.other_machines());
    if !machines.is_some_and(|all| applies(instance, all))
        || instance.bound_discount() > 0
        || !fleet.runner.observer.allows("least count in bulk")
    {
        return Ok(());
    }
    let run = &Run::new(instance, fleet.runner.settings(), &observer);
    let question = &mut FewestMachines { run, fleet, deadline, eps, found };
    let head_start = bulk::head_start(instance);
    take_turns(
        run,
        question,
        Search::near(start::guess(fleet, deadline)),
        |search, bracket, work| {
            work <= head_start
                || work <= tuning::PATIENCE_FOR_PROOFS * head_start
                    && search.may_refute(bracket.bound)
                    && run.uses("longer head start for a proof")
        },
    )
}

/// Whether a search in bulk should come first, on about so many machines.
pub(super) fn applies(instance: &Instance, machines: usize) -> bool {
    bulk::comes_first(instance) || bulk::is_small(instance, machines)
}

/// Searches until the question is settled or the time is up, while it `is_promising` after so many steps.
pub(super) fn take_turns<'a>(
    run: &'a Run<'a>,
    question: &mut impl Question,
    mut search: Search,
    mut is_promising: impl FnMut(&Search, &Bracket, usize) -> bool,
) -> Result<(), Error> {
    let (mut work, random) = (0, &mut run.random(0));
    for effort in Effort::levels() {
        let bracket = question.bracket();
        if bracket.best <= bracket.wanted || !is_promising(&search, &bracket, work) {
            break;
        }
        let steps = effort.doubling(bulk::first_steps(run.instance));
        match unless_late(search.turn(run, question, effort, steps, random))? {
            Some(steps) => work += steps,
            None => break,
        }
    }
    Ok(())
}

struct FewestMachines<'a> {
    /// It keeps the time, and gets no schedule or bound.
    run: &'a Run<'a>,
    fleet: &'a Fleet<'a>,
    deadline: u64,
    eps: f64,
    found: &'a mut Sizing,
}

impl Question for FewestMachines<'_> {
    fn bracket(&self) -> Bracket {
        let bound = self.found.at_least as u64;
        let best = self.found.machines.map_or(u64::MAX, |machines| machines as u64);
        Bracket { bound, wanted: bound.saturating_add((self.eps * bound as f64) as u64), best }
    }

    fn order(&self, at: u64) -> Order {
        let (instance, varied) = (self.run.instance, self.fleet.kind);
        let mut order = Order::whole(instance, Aim::within(self.run, self.deadline));
        let (mut prices, mut owned) = (vec![0; order.machines.len()], order.machines.clone());
        (prices[varied], owned[varied]) = (1, 0);
        order.machines[varied] = instance.jobs().max(at as usize);
        order.market = Some(Market::new(prices, owned, at, 1.0));
        order
    }

    fn estimate(&self, at: u64, lack: f64) -> f64 {
        at as f64 + lack - 1e-6
    }

    fn lowered(&self, at: u64, solution: &Solution) -> u64 {
        (self.estimate(at, solution.value).ceil() as u64).min(at)
    }

    fn refute(&mut self, at: u64, leaf: ProofNode) -> Result<(), Halt> {
        let instance = self.fleet.with(at as usize).map_err(failed)?;
        let observer = self.fleet.runner.silent();
        let run = Run::new(&instance, self.fleet.runner.settings(), &observer);
        let certificate = Certificate::on_makespan(self.deadline + 1, vec![leaf]);
        if run.certify(certificate, BoundSource::ConfigurationLp)? {
            // A proof is a whole solution, with a schedule that misses the deadline.
            lpt::greedy(&run)?;
            let outcome = run.finish(Ok(()));
            self.fleet.runner.note(format_args!("count {at}: refuted in bulk"));
            (self.found.at_least, self.found.proof) =
                (at as usize + 1, Some(Evidence { instance, outcome }));
        }
        Ok(())
    }

    fn finish(
        &mut self,
        _: u64,
        dive: BulkDive,
        effort: Effort,
        random: &mut Random,
    ) -> Result<usize, Halt> {
        let take = |batches: &[Batch]| {
            let fits = batch::makespan(self.run.instance, batches) <= self.deadline;
            if fits {
                self.fleet.keep(batches.to_vec(), self.found).map_err(failed)?;
            }
            Ok(fits)
        };
        finish_in_bulk(self.run, dive, Some(self.deadline), effort, random, take)
    }
}
