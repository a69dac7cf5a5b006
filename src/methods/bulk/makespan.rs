//! The makespan as a question to the search in bulk.

use super::dive::BulkDive;
use super::search::{Bracket, Question};
use crate::base::effort::Effort;
use crate::base::figures::BoundSource;
use crate::base::run::{Halt, Random, Run};
use crate::model::ticks;
use crate::proof::certificate::{Certificate, ProofNode};
use crate::relaxations::configuration::{Aim, Order, Solution};

pub(crate) struct LeastMakespan<'a, Wanted, Finish> {
    pub run: &'a Run<'a>,
    /// The highest capacity at which a dive should prove eps.
    pub wanted: Wanted,
    /// As [`Question::finish`].
    pub finish: Finish,
}

impl<Wanted, Finish> Question for LeastMakespan<'_, Wanted, Finish>
where
    Wanted: Fn() -> u64,
    Finish: FnMut(u64, BulkDive, Effort, &mut Random) -> Result<usize, Halt>,
{
    fn bracket(&self) -> Bracket {
        let bound = self.run.makespan_bound();
        Bracket { bound, wanted: (self.wanted)().min(2 * bound), best: self.run.makespan() }
    }

    fn order(&self, at: u64) -> Order {
        Order::whole(self.run.instance, Aim::within(self.run, at))
    }

    /// As if the jobs were fluid.
    fn estimate(&self, at: u64, lack: f64) -> f64 {
        at as f64 * (1.0 + lack / self.run.instance.machines() as f64).min(2.0)
    }

    fn lowered(&self, at: u64, solution: &Solution) -> u64 {
        let peaks =
            solution.used().map(|(pattern, _)| ticks::peak(&pattern.load(self.run.instance)));
        peaks.max().unwrap_or(at)
    }

    fn refute(&mut self, at: u64, leaf: ProofNode) -> Result<(), Halt> {
        let certificate = Certificate::on_makespan(at + 1, vec![leaf]);
        self.run.certify(certificate, BoundSource::ConfigurationLp).map(drop)
    }

    fn finish(
        &mut self,
        at: u64,
        dive: BulkDive,
        effort: Effort,
        random: &mut Random,
    ) -> Result<usize, Halt> {
        (self.finish)(at, dive, effort, random)
    }
}
