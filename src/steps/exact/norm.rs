//! Branch and bound on schedules for a norm, pruned by the area prices.
//!
//! With g a type's price function, a machine that has load B ends with a cost of at least B^p plus
//! the powers of its further jobs, and of at least g(B) − earnings plus their prices.

use crate::base::figures::{BoundSource, ScheduleSource};
use crate::base::run::{Halt, Run};
use crate::base::search::{Budget, Searched, Stop, search};
use crate::model::schedule::Machine;
use crate::proof::powers::{margin, safe_root};
use crate::relaxations::area::{NormArea, NormPrice};

/// Two lower bounds on the sum of powers: by powers alone, and by prices.
type Bounds = [f64; 2];

struct Branching<'a> {
    run: &'a Run<'a>,
    p: f64,
    /// The cutoff, so that only sums below 1 matter.
    unit: f64,
    /// A branch is cut once a bound reaches this: 1 and a margin.
    limit: f64,
    prices: Vec<NormPrice>,
    /// The jobs, longest first, each with the least that it adds to the bounds.
    jobs: Vec<(usize, Bounds)>,
    loads: Vec<Vec<u64>>,
    assignment: Vec<Machine>,
    budget: Budget<'a>,
}

/// Looks for a schedule below the decisive norm; if there is none, eps is proved.
pub(crate) fn decide_exactly(
    run: &Run,
    area: &NormArea,
    p: f64,
    steps: usize,
) -> Result<Searched, Halt> {
    run.checkpoint()?;
    let (instance, unit) = (run.instance, run.decisive_norm());
    let mut branching = Branching {
        run,
        p,
        unit,
        limit: 1.0,
        prices: area.prices(unit),
        jobs: Vec::new(),
        loads: instance.types().iter().map(|kind| vec![0; kind.machines]).collect(),
        assignment: vec![Machine { kind: 0, index: 0 }; instance.jobs()],
        budget: Budget::new(run, steps),
    };
    let earn: f64 =
        instance.all_machines().map(|machine| branching.prices[machine.kind].earns).sum();
    let mut bounds = [0.0, -earn];
    for job in 0..instance.jobs() {
        let alone = instance.options(job).map(|(kind, cost)| branching.bounds(kind, cost[0]));
        let least = alone.fold([f64::MAX; 2], |a, b| [a[0].min(b[0]), a[1].min(b[1])]);
        bounds = [bounds[0] + least[0], bounds[1] + least[1]];
        branching.jobs.push((job, least));
    }
    branching.jobs.sort_by_cached_key(|&(job, _)| std::cmp::Reverse(instance.length(job)));
    // Each job changes a bound by three terms, none larger than the limit and the earnings together.
    let terms = 4 * instance.jobs() + instance.machines();
    branching.limit += margin((2.0 + earn) * terms as f64, terms, p);

    let verdict = search(run, move || branching.place(0, bounds))?;
    if verdict == Searched::Exhausted {
        run.raise_norm_bound(safe_root(1.0, unit, p), BoundSource::ExhaustiveSearch)?;
    }
    Ok(verdict)
}

impl Branching<'_> {
    fn bounds(&self, kind: usize, load: u64) -> Bounds {
        let load = load as f64 / self.unit;
        [load.powf(self.p), self.prices[kind].of(load)]
    }

    fn place(&mut self, depth: usize, bounds: Bounds) -> Result<(), Stop> {
        let Some(&(job, least)) = self.jobs.get(depth) else {
            let before = self.run.norm();
            self.run
                .offer(self.assignment.iter().copied().collect(), ScheduleSource::ExactSearch)?;
            // Only the margin lets a leaf through that is no better, and then it is above the cutoff.
            return if self.run.norm() < before { Err(Stop::Found) } else { Ok(()) };
        };
        let mut children = Vec::new();
        for (kind, cost) in self.run.instance.options(job) {
            self.budget.spend(10 * self.loads[kind].len())?;
            let mut distinct: Vec<(u64, usize)> =
                self.loads[kind].iter().copied().zip(0..).collect();
            distinct.sort_unstable();
            distinct.dedup_by_key(|(load, _)| *load);
            for (load, index) in distinct {
                let (old, new) = (self.bounds(kind, load), self.bounds(kind, load + cost[0]));
                let child: Bounds = std::array::from_fn(|b| bounds[b] + new[b] - old[b] - least[b]);
                if child.iter().all(|&bound| bound < self.limit) {
                    children.push((child, Machine { kind, index }, cost[0]));
                }
            }
        }
        children.sort_by(|a, b| (a.0[1], a.0[0]).partial_cmp(&(b.0[1], b.0[0])).expect("finite"));
        for (child, machine, length) in children {
            self.assignment[job] = machine;
            self.loads[machine.kind][machine.index] += length;
            self.place(depth + 1, child)?;
            self.loads[machine.kind][machine.index] -= length;
        }
        Ok(())
    }
}
