//! With few groups of equal jobs, the bulk LP minimises the count itself.

use super::fleet::{Fleet, failed};
use super::{Error, Evidence, Sizing, start};
use crate::algorithms::auto::finish_in_bulk;
use crate::algorithms::baselines::lpt;
use crate::base::effort::Effort;
use crate::base::figures::BoundSource;
use crate::base::run::{Halt, Random, Run, Settings};
use crate::model::batch::{self, Batch};
use crate::model::objective::Objective;
use crate::proof::certificate::{Certificate, Step};
use crate::relaxations::configuration::{Aim, Order, Solution};
use crate::steps::bulk::{self, Bracket, BulkDive, Question, Search};

/// Narrows what is `found` to within `eps`, unless that takes longer than runs job by job would.
pub(super) fn narrow(
    fleet: &Fleet,
    deadline: u64,
    eps: f64,
    found: &mut Sizing,
) -> Result<(), Error> {
    let instance = &fleet.instance;
    let applies = |machines| {
        bulk::comes_first(instance) || bulk::is_small(instance, machines + fleet.other_machines())
    };
    if !found.machines.is_some_and(applies) || instance.bound_discount() > 0 {
        return Ok(());
    }
    let settings = Settings {
        time_limit: fleet.time_left(),
        seed: fleet.options.seed,
        ..Settings::exact(Objective::Makespan)
    };
    let (observer, mut search, mut work) =
        (fleet.silent(), Search::near(start::guess(fleet, deadline)), 0);
    let run = Run::new(instance, settings, &observer);
    let (question, random) =
        (&mut FewestMachines { run: &run, fleet, deadline, eps, found }, &mut run.random(0));
    for effort in Effort::levels() {
        let Bracket { wanted, best, .. } = question.bracket();
        if best <= wanted || work > bulk::head_start(instance) {
            break;
        }
        match search.turn(
            &run,
            question,
            effort,
            effort.doubling(bulk::first_steps(instance)),
            random,
        ) {
            Ok(steps) => work += steps,
            Err(Halt::Invalid(reason)) => return Err(Error::Failed(reason)),
            Err(_) => break,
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
        let aim = Aim::within(self.run, self.deadline, Some(self.fleet.kind));
        let mut order = Order::whole(self.run.instance, aim);
        order.machines[self.fleet.kind] = at as usize;
        order
    }

    fn estimate(&self, at: u64, lack: f64) -> f64 {
        at as f64 + lack - 1e-6
    }

    fn lowered(&self, at: u64, solution: &Solution) -> u64 {
        (self.estimate(at, solution.value).ceil() as u64).min(at)
    }

    fn refute(&mut self, at: u64, leaf: Step) -> Result<(), Halt> {
        let instance = self.fleet.with(at as usize).map_err(failed)?;
        let observer = self.fleet.silent();
        let run = Run::new(
            &instance,
            Settings { time_limit: self.fleet.time_left(), ..self.run.settings },
            &observer,
        );
        let certificate = Certificate::on_makespan(self.deadline + 1, vec![leaf]);
        if run.certify(certificate, BoundSource::ConfigurationLp)? {
            // A proof is a whole solution, with a schedule that misses the deadline.
            lpt::greedy(&run)?;
            let outcome = run.finish(Ok(()));
            self.fleet.observer.note(format_args!("count {at}: refuted in bulk"));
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
