//! With few groups of equal jobs, the bulk LP minimises the count itself.

use super::fleet::Fleet;
use super::runner::{failed, unless_late};
use super::{Error, Evidence, Sizing, first_fit, start, tuning};
use crate::algorithms::auto::finish_in_bulk;
use crate::algorithms::baselines::lpt;
use crate::base::effort::Effort;
use crate::base::figures::BoundSource;
use crate::base::run::{Halt, Random, Run};
use crate::methods::bulk::{self, Bracket, BulkDive, Question, Search};
use crate::model::batch::{self, Batch};
use crate::model::instance::Instance;
use crate::model::jobs::Group;
use crate::model::ticks;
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
    let (head_start, area) = (bulk::head_start(instance), start::guess(fleet, deadline));
    let search = &mut Search::near(area);
    take_turns(run, question, search, |search, bracket, work| {
        let may_refute = || {
            work <= tuning::PATIENCE_FOR_PROOFS * head_start
                && search.seems_above(bracket.bound as f64)
                && run.uses("longer head start for a proof")
        };
        !has_missed_by_one(run, search, bracket) && (work <= head_start || may_refute())
    })?;
    // Where the LP is hardly above the area, many patterns are good, and local search finds them sooner.
    if search.seems_above(area + tuning::LP_ABOVE_AREA) {
        let random = &mut run.random(1);
        for _ in 0..tuning::fresh_dives(instance.groups().len()) {
            if !has_missed_by_one(run, search, &question.bracket())
                || unless_late(search.dive_afresh(run, question, random))?.is_none()
            {
                break;
            }
        }
    }
    Ok(())
}

/// Whether jobs that are vectors, and mostly differ, need one machine more than a standing LP. Longer turns do not mend that.
fn has_missed_by_one(run: &Run, search: &Search, bracket: &Bracket) -> bool {
    run.instance.dimensions() > 1
        && !bulk::comes_first(run.instance)
        && search.stands_at(bracket.wanted)
        && bracket.best == bracket.wanted + 1
        && run.uses("fresh dives for the last machine")
}

/// Whether a search in bulk should come first, on about so many machines.
pub(super) fn applies(instance: &Instance, machines: usize) -> bool {
    bulk::comes_first(instance) || bulk::is_small(instance, machines)
}

/// Searches until the question is settled or the time is up, while it `is_promising` after so many steps.
pub(super) fn take_turns<'a>(
    run: &'a Run<'a>,
    question: &mut impl Question,
    search: &mut Search,
    mut is_promising: impl FnMut(&Search, &Bracket, usize) -> bool,
) -> Result<(), Error> {
    let (mut work, random) = (0, &mut run.random(0));
    for effort in Effort::levels() {
        let bracket = question.bracket();
        if bracket.best <= bracket.wanted || !is_promising(search, &bracket, work) {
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

impl FewestMachines<'_> {
    fn fits_varied_type(&self, group: Group) -> bool {
        let cost = self.run.instance.cost_of(group, self.fleet.kind);
        cost.is_some_and(|cost| ticks::peak(cost) <= self.deadline)
    }

    /// A dive that leaves a few jobs still gives a count near the LP's, with further machines for those.
    fn keep_with_first_fit(&mut self, dive: &BulkDive) -> Result<(), Error> {
        let (instance, fleet) = (self.run.instance, self.fleet);
        let open = dive.rest.open(instance);
        if open.is_empty()
            || !open.iter().all(|&(group, _)| self.fits_varied_type(group))
            || !self.run.uses("first fit after a dive in bulk")
        {
            return Ok(());
        }
        let is_late = || fleet.runner.ending().is_some();
        let rest = first_fit::decreasing(instance, fleet.kind, self.deadline, open, &is_late);
        fleet.keep([dive.fixed.clone(), rest].concat(), self.found)
    }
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

    fn raised(&self, at: u64, solution: &Solution) -> Option<u64> {
        // Machines of the varied type make up for any lack, if every job can run on it.
        let all_fit = self.run.instance.groups().all(|group| self.fits_varied_type(group));
        let raised = self.estimate(at, solution.value).ceil() as u64;
        (raised > at && all_fit).then_some(raised)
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
        self.keep_with_first_fit(&dive).map_err(failed)?;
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
