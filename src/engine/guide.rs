//! The duals that every LP of a run starts from.

use crate::model::index::{Group, TypeId};
use crate::model::instance::Instance;
use crate::model::ticks;
use crate::proof::powers::Tangent;
use crate::relaxations::area::{Allotment, Area};

/// For the makespan they are scaled so that an average machine is worth about 1.
#[derive(Debug, Clone)]
pub(crate) struct Guide {
    /// For each group.
    pub duals: Vec<f64>,
    /// For each type and dimension, the value of a tick.
    pub rates: Vec<Vec<f64>>,
    /// For each group, the type to which the area LP gives most of its jobs.
    pub favourites: Vec<TypeId>,
    /// The makespan that these duals prove, before it is rounded up to a tick; 0 if there is none.
    pub bound: f64,
}

impl Guide {
    pub fn for_makespan(instance: &Instance, area: &Area, target: u64) -> Guide {
        let scale = instance.machines() as f64 / target.max(1) as f64;
        let scaled = |prices: &[f64]| prices.iter().map(|price| price * scale).collect();
        let rates = area.prices.chunks(instance.dimensions()).map(scaled).collect();
        let guide = Guide::at_rates(instance, rates, target);
        let total =
            instance.groups().map(|group| guide.duals[group] * instance.count(group) as f64);
        let (bound, favourites) = (total.sum::<f64>() / scale, area.allotment.favourites(instance));
        Guide { bound, favourites, ..guide }
    }

    /// Without an area LP: each dimension of each type has the same value.
    pub fn even(instance: &Instance, target: u64) -> Guide {
        let rate = (instance.dimensions() as f64 * target.max(1) as f64).recip();
        let rates = vec![vec![rate; instance.dimensions()]; instance.types().len()];
        Guide::at_rates(instance, rates, target)
    }

    fn at_rates(instance: &Instance, rates: Vec<Vec<f64>>, target: u64) -> Guide {
        let cheapest = |group: Group| {
            let fitting = instance.options_within(instance.first_job(group), target);
            let values = fitting.map(|(kind, cost)| (ticks::priced(cost, &rates[kind]), kind));
            let (value, kind) = values.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((1.0, 0));
            (value, TypeId::new(kind))
        };
        let (duals, favourites) = instance.groups().map(cheapest).unzip();
        Guide { duals, rates, favourites, bound: 0.0 }
    }

    pub fn for_norm(
        instance: &Instance,
        tangents: &[Tangent],
        allotment: &Allotment,
        unit: f64,
    ) -> Guide {
        let lowest = |(job, _)| {
            let values = instance.options(job).map(|(k, c)| tangents[k].of(c[0] as f64 / unit));
            values.fold(tangents[0].p, f64::min)
        };
        Guide {
            duals: instance.distinct_jobs().map(lowest).collect(),
            rates: tangents.iter().map(|tangent| vec![tangent.rate / unit]).collect(),
            favourites: allotment.favourites(instance),
            bound: 0.0,
        }
    }

    /// The share of the machines that a schedule within so many ticks may waste, at these duals.
    pub fn slack(&self, ticks: f64) -> f64 {
        (ticks / self.bound.max(f64::MIN_POSITIVE) - 1.0).min(1.0)
    }
}
