//! For a norm, the bulk LP's value is itself the bound.

use super::dive::BulkDive;
use super::tuning;
use crate::base::effort::Effort;
use crate::base::figures::{BoundSource, Figure};
use crate::base::run::{Halt, Random, Run};
use crate::relaxations::configuration::{Aim, BulkMaster, Order, Solution};

#[derive(Default)]
pub(crate) struct NormSearch {
    last: Solution,
}

impl NormSearch {
    /// Raises the bound, and dives. Returns the dive, whose work is that of the whole turn.
    pub fn turn<'a>(
        &mut self,
        run: &'a Run<'a>,
        p: f64,
        effort: Effort,
        steps: usize,
        random: &mut Random,
    ) -> Result<BulkDive, Halt> {
        let gap = (p * effort
            .scale(tuning::GAP_SHARE * run.eps().max(tuning::LEAST_EPS), tuning::GAP_DECAY))
        .clamp(1e-8, 0.1);
        let mut unit =
            if run.has_schedule() { run.objective() } else { run.lower_bound() }.max(1.0);
        let (mut work, mut units) = (0, 1..tuning::MOST_UNITS);
        let order = loop {
            run.count(Figure::DecisionCalls, 1);
            let order = Order::whole(run.instance, Aim::PowerSum { p, unit });
            let mut master = BulkMaster::new(run, order.clone(), &self.last);
            let certificate = match master.minimise(gap, steps)? {
                true => master.certificate(gap, steps),
                false => None,
            };
            (self.last, work) = (master.solution(), work + master.work);
            if let Some(certificate) =
                certificate.filter(|new| new.real_bound() > run.lower_bound())
            {
                run.certify(certificate, BoundSource::ConfigurationLp)?;
            }
            run.checkpoint()?;
            let sum = self.last.value;
            if (1.0 / tuning::MOST_DRIFT..=1.0).contains(&sum)
                || !sum.is_normal()
                || units.next().is_none()
            {
                break order;
            }
            // A little above the LP's norm, as no certificate claims more than the unit.
            unit *= (1.1 * sum).powf(p.recip());
        };
        let mut dive = BulkDive::new(run, order, self.last.clone(), steps, random)?;
        dive.work += work;
        Ok(dive)
    }
}
