//! A bound from one dimension alone, for LPs whose patterns are too many to search in all dimensions at once.
//!
//! With one dimension the knapsack is a dynamic program, so even thousands of long jobs get a proof.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::base::figures::BoundSource;
use crate::base::observer::Observer;
use crate::base::run::{Halt, Run, Settings};
use crate::proof::certificate::Reduction;
use crate::proof::outcome::Outcome;
use crate::relaxations::area::Area;

/// Solves the instance in one dimension for about `steps`: in the one whose area prices have this `rank`.
pub(super) fn raise_bound(run: &Run, area: &Area, rank: usize, steps: usize) -> Result<(), Halt> {
    let (instance, count) = (run.instance, run.instance.dimensions());
    let price = |d: usize| {
        let of_types = area.prices.iter().skip(d).step_by(count).zip(instance.types());
        of_types.map(|(price, kind)| price * kind.machines as f64).sum::<f64>()
    };
    let mut dimensions = Vec::from_iter(0..count);
    dimensions.sort_by(|&a, &b| price(b).total_cmp(&price(a)));
    let types = (0..instance.types().len()).map(|kind| vec![kind]).collect();
    let reduction = Reduction { unit: 1, types, dimensions: vec![dimensions[rank % count]] };
    let Ok(reduced) = reduction.checked(instance) else { return Ok(()) };
    let settings =
        Settings { deadline: None, steps, time_limit: run.time_left(), threads: 1, ..run.settings };
    let watch = Watch { run, is_of_no_use: false.into() };
    let inner = Run::new(&reduced, settings, &watch);
    if let Err(fault @ Halt::Invalid(_)) = super::solve(&inner) {
        return Err(fault);
    }
    let certificate = inner.finish(Ok(())).certificate.and_then(|it| it.reduced_by(reduction));
    match certificate.filter(|it| it.bound() > run.makespan_bound()) {
        Some(certificate) => run.certify(certificate, BoundSource::OneDimension).map(drop),
        None => run.checkpoint(),
    }
}

/// Stops the inner run once its schedule shows that it cannot raise the bound.
struct Watch<'a> {
    run: &'a Run<'a>,
    is_of_no_use: AtomicBool,
}

impl Observer for Watch<'_> {
    fn improved(&self, best: &Outcome) {
        let is_low = best.objective.is_some_and(|it| it.real_ticks() <= self.run.lower_bound());
        self.is_of_no_use.store(is_low, Ordering::Relaxed);
    }

    fn should_stop(&self) -> bool {
        self.is_of_no_use.load(Ordering::Relaxed) || self.run.should_stop()
    }

    fn allows(&self, mechanism: &'static str) -> bool {
        self.run.uses(mechanism)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::instance::Instance;
    use crate::model::objective::Objective;

    /// Two of the three jobs share a machine, which only the second dimension shows.
    #[test]
    fn proves_what_some_dimension_shows_by_a_certificate_for_the_whole_instance() {
        let mut builder = Instance::builder([("cpu", 2)], 2).unwrap();
        [[9, 7], [8, 7], [1, 8]].iter().for_each(|cost| _ = builder.job(&[Some(cost)]).unwrap());
        let instance = builder.build();
        let run = Run::new(&instance, Settings::exact(Objective::Makespan), &());
        let area = Area::solve(&run, 1e-3).unwrap();
        assert!(run.makespan_bound() < 14);
        (0..2).for_each(|rank| raise_bound(&run, &area, rank, 1_000_000).unwrap());
        let certificate = run.finish(Ok(())).certificate.unwrap();
        assert_eq!((certificate.bound(), certificate.check(&instance)), (14, Ok(())));
    }
}
