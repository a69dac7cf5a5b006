//! The configuration LP of a norm, whose value is itself the bound.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Bounding, tuning};
use crate::base::effort::Effort;
use crate::base::figures::{BoundSource, Figure};
use crate::base::run::{Halt, Random, Run};
use crate::proof::certificate::Certificate;
use crate::relaxations::area::NormArea;
use crate::relaxations::configuration::{Attempt, Formulation, Goal, Guide, Master};

pub(crate) struct NormBounding<'a> {
    run: &'a Run<'a>,
    area: &'a NormArea,
    p: f64,
    /// The area bound, at which the area's levels hold.
    area_bound: f64,
    /// With the ticks in its unit.
    prepared: Mutex<Option<(f64, Arc<Bounding<'a>>)>>,
}

impl<'a> NormBounding<'a> {
    pub fn new(run: &'a Run<'a>, area: &'a NormArea, p: f64) -> Self {
        NormBounding {
            run,
            area,
            p,
            area_bound: run.lower_bound().max(1.0),
            prepared: Mutex::default(),
        }
    }

    /// The LP's unit, which is near the best norm so far, and what it starts from.
    pub fn prepared(&self) -> (f64, Arc<Bounding<'a>>) {
        let norm =
            if self.run.has_schedule() { self.run.objective().max(1.0) } else { self.area_bound };
        let mut prepared = self.prepared.lock().unwrap_or_else(PoisonError::into_inner);
        prepared.take_if(|(unit, _)| self.p * (*unit / norm).ln().abs() > tuning::MOST_DRIFT.ln());
        // For a large p, the area's prices are far too low; so its levels grow with the unit.
        let stretch = (norm / self.area_bound / tuning::MOST_DRIFT.powf(self.p.recip())).max(1.0);
        let guide = || {
            Guide::for_norm(
                self.run.instance,
                self.area.tangents(norm / stretch),
                self.area.allotment.kinds(self.run.instance),
                norm,
            )
        };
        prepared.get_or_insert_with(|| (norm, Arc::new(Bounding::new(self.run, guide())))).clone()
    }

    /// The LP in which a job is fluid below `share` of its type's level, and where it can start from.
    pub fn formulation(&self, share: f64) -> (Arc<Formulation<'a>>, Arc<Bounding<'a>>) {
        let (unit, bounding) = self.prepared();
        let fluid_below = |kind: usize| (share * self.area.levels[kind]).ceil() as u64;
        (bounding.formulation(Goal::PowerSum { p: self.p, unit }, fluid_below), bounding)
    }

    /// Solves the LP to within `gap` of the norm, in about `steps`, and raises the bound. Returns the work.
    pub fn raise(
        &self,
        gap: f64,
        effort: Effort,
        steps: usize,
        random: &mut Random,
    ) -> Result<usize, Halt> {
        let (formulation, bounding) =
            self.formulation(tuning::NORM_FLUID_FACTOR * tuning::fluid_share(effort));
        let (run, p, unit) = (self.run, self.p, formulation.goal.unit());
        run.count(Figure::DecisionCalls, 1);
        let (root, pinned) = formulation.root(effort);
        let mut master = Master::new(formulation, root, bounding.last().as_deref());
        let (gap, mut step_size) = ((gap * p).min(tuning::WIDEST_GAP), tuning::FIRST_STEP_SIZE);
        while master.work < steps {
            master.improve(step_size, random)?;
            step_size = (step_size * tuning::STEP_SIZE_DECAY).max(tuning::LEAST_STEP_SIZE);
            let (primal, dual) = (master.primal_bound(), master.dual_bound());
            let is_settled =
                (primal - dual).abs() < gap * dual && master.residual() < tuning::SETTLED_RESIDUAL;
            if !is_settled && master.work < steps {
                continue;
            }
            let sum = dual * (1.0 - tuning::GIVEN_UP * gap);
            let bound = unit * sum.powf(p.recip());
            if bound.is_nan() || bound <= run.lower_bound() {
                break;
            }
            match master.certify(sum, &pinned, steps)? {
                Attempt::Proved(leaf) => {
                    let certificate = Certificate::on_norm(p, bound, vec![leaf]);
                    run.certify(certificate, BoundSource::ConfigurationLp)?;
                    break;
                }
                Attempt::Corrected => {}
                Attempt::OutOfSteps => break,
            }
        }
        let work = master.work;
        bounding.keep(master);
        Ok(work)
    }
}
