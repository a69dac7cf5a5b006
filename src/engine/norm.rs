//! The engine for one run's norm. There the LP's value is itself the bound.

use std::sync::{Arc, Mutex, PoisonError};

use super::columns::ColumnPool;
use super::dive::{Dive, Pace, Packing};
use super::generation::{Verdict, generate};
use super::guide::Guide;
use super::master::Aim;
use super::problem::Goal;
use super::root::Root;
use crate::base::effort::Effort;
use crate::base::figures::{BoundSource, Figure};
use crate::base::plan::Method;
use crate::base::run::{Halt, Random, Run};
use crate::base::tuning::TUNING;
use crate::model::index::TypeId;
use crate::relaxations::area::NormArea;

/// Threads may share it.
pub(crate) struct NormEngine<'a> {
    run: &'a Run<'a>,
    area: &'a NormArea,
    p: f64,
    /// The area bound, at which the area's levels hold.
    area_bound: f64,
    /// With the ticks in its unit.
    root: Mutex<Option<(f64, Arc<Root<'a>>)>>,
    /// That of the simplex master's latest LP.
    vertex: Mutex<Arc<ColumnPool>>,
}

impl<'a> NormEngine<'a> {
    pub fn new(run: &'a Run<'a>, area: &'a NormArea, p: f64) -> Self {
        let (area_bound, root, vertex) =
            (run.lower_bound().max(1.0), Mutex::default(), Mutex::default());
        NormEngine { run, area, p, area_bound, root, vertex }
    }

    /// The best norm so far.
    fn norm(&self) -> f64 {
        if self.run.has_schedule() { self.run.objective().max(1.0) } else { self.area_bound }
    }

    /// The LP's goal, whose unit is near the best norm so far, and what it starts from.
    pub fn root(&self) -> (Goal, Arc<Root<'a>>) {
        let (norm, p, drift) = (self.norm(), self.p, TUNING.bound.most_drift);
        let mut root = self.root.lock().unwrap_or_else(PoisonError::into_inner);
        root.take_if(|(unit, _)| p * (*unit / norm).ln().abs() > drift.ln());
        let (unit, root) = root.get_or_insert_with(|| {
            // For a large p, the area's duals are far too low; so its levels grow with the unit.
            let stretch = (norm / self.area_bound / drift.powf(p.recip())).max(1.0);
            let tangents = self.area.tangents(norm / stretch);
            let guide = Guide::for_norm(self.run.instance, &tangents, &self.area.allotment, norm);
            (norm, Arc::new(Root::new(self.run, guide)))
        });
        (Goal::PowerSum { p, unit: *unit }, root.clone())
    }

    fn fluid_below(&self, share: f64) -> impl Fn(TypeId) -> u64 {
        move |kind| (share * self.area.levels[kind]).ceil() as u64
    }

    fn raise(&self, verdict: Verdict) -> Result<(), Halt> {
        let Verdict::Infeasible(goal, leaf) = verdict else { return Ok(()) };
        self.run.certify(goal.certificate(vec![leaf]), BoundSource::ConfigurationLp).map(drop)
    }

    /// Raises the bound with the proximal master to within `gap` of the LP's norm, in about `steps`.
    pub fn raise_bound(
        &self,
        gap: f64,
        effort: Effort,
        steps: usize,
        random: &mut Random,
    ) -> Result<(), Halt> {
        let ((goal, root), tuning) = (self.root(), &TUNING.bound);
        let aim = Aim::Minimise { gap: (gap * self.p).min(tuning.widest_gap) };
        let fluid_below = self.fluid_below(tuning.norm_fluid_share.by(effort));
        self.raise(root.bound((goal, aim), fluid_below, effort, steps, random)?.0)
    }

    /// Dives with the proximal master. A job is fluid below this share of its type's level.
    pub fn dive(
        &self,
        fluid_share: f64,
        effort: Effort,
        random: &mut Random,
    ) -> Result<Packing, Halt> {
        let (goal, root) = self.root();
        Ok(root.dive(goal, self.fluid_below(fluid_share), effort, random)?.pack(random)?.0)
    }

    /// Raises the bound with the simplex master, and dives with it.
    pub fn simplex_turn(
        &self,
        effort: Effort,
        steps: usize,
        random: &mut Random,
    ) -> Result<Dive<'a>, Halt> {
        let (run, p, tuning) = (self.run, self.p, &TUNING.bound);
        let gap = p * tuning.simplex_gap.by(effort) * run.eps().max(tuning.least_eps);
        let aim = Aim::Minimise { gap: gap.clamp(1e-8, tuning.widest_gap) };
        let mut vertex = self.vertex.lock().unwrap_or_else(PoisonError::into_inner);
        let (root, mut unit, mut units) = (self.root().1, self.norm(), 1..tuning.most_units);
        loop {
            run.count(Figure::DecisionCalls, 1);
            let problem = root.problem(Goal::PowerSum { p, unit });
            let (verdict, columns) =
                generate(&problem, Method::Simplex, aim, &vertex, steps, random)?;
            self.raise(verdict).and_then(|()| run.checkpoint())?;
            let sum = columns.value;
            *vertex = Arc::new(columns);
            let is_near = (tuning.most_drift.recip()..=tuning.most_drift).contains(&sum);
            if is_near || !sum.is_normal() || units.next().is_none() {
                return Dive::new(problem, vertex.clone(), Pace::exact(steps)).backtracking(random);
            }
            unit *= sum.powf(p.recip());
        }
    }
}
