//! The number of machines of one type, as the value that is minimised: by the simplex master, or by runs.

use std::sync::Arc;

use super::by_runs::Instances;
use super::fleet::Fleet;
use super::runner::{bound, failed};
use super::{Error, Evidence, Sizing, first_fit};
use crate::algorithms::auto::finish_dive;
use crate::algorithms::baselines::lpt;
use crate::base::effort::Effort;
use crate::base::figures::BoundSource;
use crate::base::run::{Halt, Random, Run};
use crate::base::tuning::TUNING;
use crate::engine::{Axis, Bracket, Catalogue, ColumnPool, Dive, Goal, Guide, Problem};
use crate::model::batch::{self, Batch};
use crate::model::index::{Group, TypeId};
use crate::model::instance::Instance;
use crate::model::ticks;
use crate::proof::certificate::ProofNode;
use crate::proof::outcome::Status;
use crate::relaxations::area::Area;

pub(super) struct Counts<'a> {
    /// It keeps the time, and gets no schedule or bound.
    pub run: &'a Run<'a>,
    pub fleet: &'a Fleet<'a>,
    pub deadline: u64,
    pub found: &'a mut Sizing,
}

impl Counts<'_> {
    /// Tries the area bound alone, which needs no pass over the copies of a job.
    pub fn refute_by_area(&mut self, at: usize) -> Result<(), Halt> {
        let instance = self.fleet.with(at).map_err(failed)?;
        let run = Run::new(&instance, self.fleet.runner.settings(), self.run);
        Area::solve(&run, TUNING.sizing.area_precision)?;
        let outcome = run.finish(Err(Halt::TimeLimit));
        if bound(&outcome) > self.deadline && instance.bound_discount() == 0 {
            Instances::refute(self, at as u64, Evidence { instance, outcome });
        }
        Ok(())
    }

    fn fits_varied_type(&self, group: Group) -> bool {
        let cost = self.run.instance.cost_of(group, TypeId::new(self.fleet.kind));
        cost.is_some_and(|cost| ticks::peak(cost) <= self.deadline)
    }
}

impl Instances for Counts<'_> {
    fn bracket_within(&self, eps: f64) -> Bracket {
        let best = self.found.machines.unwrap_or(self.fleet.most() + 1);
        Bracket::within(eps, self.found.at_least as u64, best as u64)
    }

    fn instance(&mut self, at: u64) -> Result<(Instance, u64), Error> {
        Ok((self.fleet.with(at as usize)?, self.deadline))
    }

    fn meet(&mut self, at: u64, run: Evidence) {
        (self.found.machines, self.found.solution) = (Some(at as usize), Some(as_feasible(run)));
    }

    fn refute(&mut self, at: u64, run: Evidence) {
        (self.found.at_least, self.found.proof) = (at as usize + 1, Some(as_feasible(run)));
    }
}

/// The run was stopped on purpose, and its eps is not the user's.
fn as_feasible(mut run: Evidence) -> Evidence {
    if run.outcome.status != Status::Optimal && run.outcome.schedule.is_some() {
        (run.outcome.status, run.outcome.reason) = (Status::Feasible, None);
    }
    run
}

impl<'a> Axis<'a> for Counts<'a> {
    fn bracket(&self) -> Bracket {
        self.bracket_within(self.fleet.runner.options.eps)
    }

    /// The varied type is for sale at the price 1.
    fn problem(&self, at: u64) -> Problem<'a> {
        let (instance, varied) = (self.run.instance, self.fleet.kind);
        let guide = Arc::new(Guide::even(instance, self.deadline));
        let mut problem = Problem::whole(self.run, guide, Goal::Makespan(self.deadline));
        let (mut prices, mut for_sale) =
            (vec![0; problem.pools.len()], vec![0; problem.pools.len()]);
        (prices[varied], for_sale[varied]) = (1, instance.jobs().max(at as usize));
        problem.pools[varied].machines = 0;
        Problem { catalogue: Some(Catalogue::new(prices, for_sale, at, 1.0)), ..problem }
    }

    fn estimate(&self, at: u64, lack: f64) -> f64 {
        Catalogue::sufficient_money(at, lack, 1.0)
    }

    /// Machines of the varied type make up for any lack, if every job can run on it.
    fn feasible(&self, at: u64, solution: &ColumnPool, is_feasible: bool) -> Option<u64> {
        let enough = self.estimate(at, solution.value).ceil() as u64;
        let all_fit = || self.run.instance.groups().all(|group| self.fits_varied_type(group));
        if is_feasible {
            Some(enough.min(at))
        } else {
            (enough > at && all_fit()).then_some(enough)
        }
    }

    fn refute(&mut self, at: u64, leaf: ProofNode) -> Result<(), Halt> {
        let (instance, runner) =
            (self.fleet.with(at as usize).map_err(failed)?, &self.fleet.runner);
        let run = Run::new(&instance, runner.settings(), self.run);
        let certificate = Goal::Makespan(self.deadline).certificate(vec![leaf]);
        if run.certify(certificate, BoundSource::ConfigurationLp)? {
            // A proof is a whole solution, with a schedule that misses the deadline.
            lpt::greedy(&run)?;
            let outcome = run.finish(Ok(()));
            runner.note(format_args!("count {at}: the LP is infeasible"));
            Instances::refute(self, at, Evidence { instance, outcome });
        }
        Ok(())
    }

    fn finish(
        &mut self,
        _: u64,
        dive: Dive<'a>,
        effort: Effort,
        random: &mut Random,
    ) -> Result<(), Halt> {
        let (run, fleet, deadline) = (self.run, self.fleet, self.deadline);
        // A dive that leaves a few jobs still gives a count near the LP's, with further machines for those.
        if !dive.rest.is_done() && dive.rest.open().all(|(group, _)| self.fits_varied_type(group)) {
            let (open, is_late) = (dive.rest.open().collect(), || fleet.runner.ending().is_some());
            let rest = first_fit::decreasing(
                run.instance,
                TypeId::new(fleet.kind),
                deadline,
                open,
                &is_late,
            );
            fleet.keep([dive.fixed.clone(), rest].concat(), self.found).map_err(failed)?;
        }
        finish_dive(run, dive, Some(deadline), effort, random, |batches: &[Batch]| {
            let fits = batch::makespan(run.instance, batches) <= deadline;
            if fits {
                fleet.keep(batches.to_vec(), self.found).map_err(failed)?;
            }
            Ok(fits)
        })
    }
}
