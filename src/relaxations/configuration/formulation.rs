//! What all master LPs for one target share: the goal, which jobs are fluid, and where prices start.

use std::sync::Arc;

use super::measures::Measures;
use super::subproblem::{Pool, Subproblem};
use super::tuning;
use crate::base::effort::Effort;
use crate::base::run::Run;
use crate::model::instance::Instance;
use crate::model::ticks;
use crate::proof::powers::Tangent;
use crate::relaxations::area::Area;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// Every machine may be loaded to this in every dimension.
    Capacity(u64),
    /// Minimise Σ (load / unit)^p. The unit is near the optimum, so the sum is near 1.
    PowerSum { p: f64, unit: f64 },
}

impl Goal {
    /// Ticks in one unit of a fluid row.
    pub fn unit(self) -> f64 {
        match self {
            Goal::Capacity(capacity) => capacity.max(1) as f64,
            Goal::PowerSum { unit, .. } => unit,
        }
    }

    /// The highest load that is worth looking at.
    pub fn limit(self) -> u64 {
        match self {
            Goal::Capacity(capacity) => capacity,
            Goal::PowerSum { .. } => u64::MAX,
        }
    }
}

/// Prices to start from. For the makespan an average machine earns about 1.
#[derive(Debug, Clone)]
pub(crate) struct Guide {
    pub job_prices: Vec<f64>,
    /// For each type and dimension, the price of a tick.
    pub rates: Vec<Vec<f64>>,
    /// The type that the area LP gives each job.
    pub favourites: Vec<usize>,
    /// The makespan that these prices prove, before it is rounded up to a tick; 0 for a norm.
    pub bound: f64,
}

impl Guide {
    pub fn for_makespan(instance: &Instance, area: &Area, target: u64) -> Guide {
        let scale = instance.machines() as f64 / target.max(1) as f64;
        let scaled = |prices: &[f64]| prices.iter().map(|price| price * scale).collect();
        let rates: Vec<Vec<f64>> = area.prices.chunks(instance.dimensions()).map(scaled).collect();
        let lowest = |job: usize| {
            let fitting = instance.options_within(job, target);
            fitting.map(|(kind, cost)| ticks::priced(cost, &rates[kind])).reduce(f64::min)
        };
        let job_prices: Vec<f64> =
            (0..instance.jobs()).map(|job| lowest(job).unwrap_or(1.0)).collect();
        let bound = job_prices.iter().sum::<f64>() / scale;
        Guide { job_prices, rates, favourites: area.allotment.kinds(instance), bound }
    }

    pub fn for_norm(
        instance: &Instance,
        tangents: Vec<Tangent>,
        favourites: Vec<usize>,
        unit: f64,
    ) -> Guide {
        let lowest = |job: usize| {
            let prices = instance.options(job).map(|(k, c)| tangents[k].of(c[0] as f64 / unit));
            prices.fold(tangents[0].p, f64::min)
        };
        Guide {
            job_prices: (0..instance.jobs()).map(lowest).collect(),
            rates: tangents.iter().map(|tangent| vec![tangent.rate / unit]).collect(),
            favourites,
            bound: 0.0,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Formulation<'a> {
    pub run: &'a Run<'a>,
    pub guide: Arc<Guide>,
    pub goal: Goal,
    /// For each type: a job is fluid there if all its costs are below this.
    pub fluid_below: Vec<u64>,
    pub measures: Measures,
}

impl<'a> Formulation<'a> {
    pub fn new(
        run: &'a Run<'a>,
        guide: Arc<Guide>,
        goal: Goal,
        fluid_below: impl Fn(usize) -> u64,
    ) -> Self {
        let fluid_below = (0..run.instance.types().len()).map(fluid_below).collect();
        let measures = Measures::new(run);
        Formulation { run, guide, goal, fluid_below, measures }
    }

    /// The share of the machines that a schedule may waste, at the guide's prices. Prices should not
    /// move by much more than that, or wasteful patterns look as good as any.
    pub fn slack(&self) -> f64 {
        (self.goal.unit() / self.guide.bound.max(f64::MIN_POSITIVE) - 1.0).min(1.0)
    }

    pub fn is_fluid(&self, kind: usize, cost: &[u64]) -> bool {
        ticks::peak(cost) < self.fluid_below[kind]
    }

    /// For the makespan: what is left of the capacity on each machine of a pool.
    pub fn room(&self, pool: &Pool) -> Vec<u64> {
        let mut room = self.run.grid.room(pool.kind, self.goal.limit());
        ticks::subtract(&mut room, &pool.load);
        room
    }

    /// A job's cost in a pool, if it may run there and fits.
    pub fn cost_in(&self, job: usize, pool: &Pool) -> Option<&'a [u64]> {
        let cost = self.run.instance.cost(job, pool.kind)?;
        let fits = ticks::peak_with(&pool.load, cost) <= self.goal.limit();
        (fits && !pool.barred.contains(&self.run.instance.first_twin(job))).then_some(cost)
    }

    /// Adds the measures of a cost or a room to a pool's `pinned` or `spare`.
    pub fn measure_into(&self, sums: &mut Vec<f64>, size: &[u64]) {
        sums.resize(self.measures.len(), 0.0);
        sums.iter_mut().zip(self.measures.of(size)).for_each(|(sum, size)| *sum += size);
    }

    /// The whole instance. Of the jobs that are fluid on their favourite type, all but those
    /// with the least clear preference are pinned to it; those are returned too. That only restricts
    /// the guide: a proof prices every job.
    pub fn root(&self, effort: Effort) -> (Subproblem, Vec<usize>) {
        let (instance, Guide { rates, favourites, .. }) = (self.run.instance, &*self.guide);
        let (mut jobs, mut fluid) = (Vec::new(), [Vec::new(), Vec::new()]);
        for (job, &favourite) in favourites.iter().enumerate() {
            let cost = instance.cost(job, favourite).expect("a job can run on its favourite");
            if !self.is_fluid(favourite, cost) {
                jobs.push(job);
                continue;
            }
            let others = || {
                instance.options_within(job, self.goal.limit()).filter(|other| other.0 != favourite)
            };
            let price = |(kind, cost): (usize, &[u64])| ticks::priced(cost, &rates[kind]) + 1e-30;
            let preference =
                others().map(price).fold(f64::MAX, f64::min) / price((favourite, cost));
            let is_partly = others().any(|(kind, cost)| !self.is_fluid(kind, cost));
            fluid[usize::from(is_partly)].push((preference, job));
        }
        let (mut pinned, rows) = (Vec::new(), effort.doubling(tuning::FLUID_ROWS) + jobs.len());
        for (mut fluid, rows) in fluid
            .into_iter()
            .zip([1, tuning::MORE_ROWS_IF_PARTLY_FLUID].map(|f| rows.saturating_mul(f)))
        {
            let pins = rows < fluid.len() && self.run.uses("pinned fluid jobs");
            if pins {
                fluid.select_nth_unstable_by(rows, |a, b| a.0.total_cmp(&b.0));
            }
            for (rank, (preference, job)) in fluid.into_iter().enumerate() {
                let has_choice = (rank < rows || !pins) && preference < 1e100;
                if has_choice { &mut jobs } else { &mut pinned }.push(job);
            }
        }
        let mut root = Subproblem::new(instance, jobs, &instance.machine_counts());
        pinned.sort_unstable();
        for &job in &pinned {
            let cost = instance.cost(job, favourites[job]).expect("a job can run on its favourite");
            self.measure_into(&mut root.pools[favourites[job]].pinned, cost);
        }
        (root, pinned)
    }
}
