//! Branch and bound over the guesses for one target: each job takes a slot somewhere, or stays small.
//!
//! All arithmetic is exact. With δ = 0 the leaves are the schedules themselves.

use crate::algorithms::ptas::guided::draft::Draft;
use crate::algorithms::ptas::paper::classes::{Classes, Fit};
use crate::base::run::{Halt, Run};
use crate::base::search::{Budget, Searched, Stop, search};
use crate::base::tuning::{Linear, TUNING};
use crate::model::ticks;
use crate::relaxations::area::Area;

/// A leaf's Slot-LP takes about so many steps, by the jobs, and a look at a machine's room so many.
const LEAF_STEPS: Linear = Linear::new(20_000, 100);
const STEPS_PER_ROOM: usize = 2;

/// Takes a leaf, or refuses it with a proof.
type Accept<'a> = &'a (dyn Fn(&Draft) -> Result<bool, Halt> + Sync);

struct Branching<'a> {
    rates: Vec<Vec<u64>>,
    /// The jobs to branch on, longest first; each with its options and their regrets, least first.
    jobs: Vec<(usize, Vec<(i128, Fit<'a>)>)>,
    /// For each type, the least that any job takes in each dimension.
    smallest: Vec<Vec<u64>>,
    /// For each type and machine.
    rooms: Vec<Vec<Vec<u64>>>,
    draft: Vec<(usize, Option<usize>)>,
    budget: Budget<'a>,
    accept: Accept<'a>,
}

/// Searches for a leaf that `accept` takes. Prunes by the area prices: jobs may pay more than their
/// lowest price, and room may be wasted, only as far as the machines' worth exceeds those prices.
pub(super) fn branch(
    run: &Run,
    classes: &Classes,
    area: &Area,
    target: u64,
    steps: usize,
    accept: Accept,
) -> Result<Searched, Halt> {
    let instance = run.instance;
    let full = vec![target; instance.dimensions()];
    let mut branching = Branching {
        rates: area.rates().chunks_exact(instance.dimensions()).map(<[u64]>::to_vec).collect(),
        jobs: Vec::new(),
        smallest: vec![vec![u64::MAX; full.len()]; instance.types().len()],
        rooms: instance.types().iter().map(|kind| vec![full.clone(); kind.machines]).collect(),
        draft: Vec::new(),
        budget: Budget::new(run, steps),
        accept,
    };
    let mut slack: i128 =
        instance.all_machines().map(|machine| branching.worth(machine.kind, &full)).sum();
    for job in 0..instance.jobs() {
        let Some(lowest) = branching.admit(job, classes) else { return Ok(Searched::Exhausted) };
        slack -= lowest;
    }
    let sizes = |options: &[(i128, Fit)]| {
        options.iter().map(|(_, fit)| (fit.kind, fit.size.to_vec())).collect::<Vec<_>>()
    };
    branching.jobs.sort_by_cached_key(|(_, options)| {
        let length = options.iter().map(|(_, fit)| ticks::peak(fit.size)).min();
        (std::cmp::Reverse(length), sizes(options))
    });
    search(run, move || if slack < 0 { Ok(()) } else { branching.place(0, slack, (0, 0)) })
}

impl<'a> Branching<'a> {
    fn worth(&self, kind: usize, size: &[u64]) -> i128 {
        self.rates[kind]
            .iter()
            .zip(size)
            .map(|(&rate, &size)| i128::from(rate) * i128::from(size))
            .sum()
    }

    /// Lists a job's options and returns its lowest price; `None` if it fits nowhere.
    fn admit(&mut self, job: usize, classes: &'a Classes) -> Option<i128> {
        let mut options: Vec<_> =
            classes.fits(job).map(|fit| (self.worth(fit.kind, fit.size), fit)).collect();
        for (_, fit) in &options {
            self.smallest[fit.kind]
                .iter_mut()
                .zip(fit.size)
                .for_each(|(least, &size)| *least = size.min(*least));
        }
        options.sort_by_key(|(price, fit)| (*price, ticks::peak(fit.size)));
        let (lowest, cheapest) = *options.first()?;
        self.draft.push((cheapest.kind, None));
        // Where a small job goes is left to the Slot-LP, so its cheapest small option stands for all.
        let small = options.iter().find(|(_, fit)| fit.class.is_none()).map(|(_, fit)| fit.kind);
        options.retain(|(_, fit)| fit.class.is_some() || Some(fit.kind) == small);
        if options.iter().any(|(_, fit)| fit.class.is_some()) && ticks::peak(cheapest.size) > 0 {
            self.jobs.push((
                job,
                options.into_iter().map(|(price, fit)| (price - lowest, fit)).collect(),
            ));
        }
        Some(lowest)
    }

    /// Places the jobs from `depth` on. `previous` is the option and machine of the job before: a
    /// job that equals it takes nothing earlier.
    fn place(&mut self, depth: usize, slack: i128, previous: (usize, usize)) -> Result<(), Stop> {
        let Some((job, options)) = self.jobs.get(depth) else {
            self.budget.spend(LEAF_STEPS.of(self.draft.len()))?;
            return if (self.accept)(&self.draft)? { Err(Stop::Found) } else { Ok(()) };
        };
        // Small jobs may differ on the types that their one option stands for.
        let is_twin = depth > 0
            && self.jobs[depth - 1].1 == *options
            && options.iter().all(|(_, fit)| fit.class.is_some());
        let (job, first) = (*job, if is_twin { previous } else { (0, 0) });
        for option in first.0..options.len() {
            let (regret, Fit { kind, class, size }) = self.jobs[depth].1[option];
            if regret > slack {
                break;
            }
            if class.is_none() {
                self.draft[job] = (kind, None);
                self.place(depth + 1, slack - regret, (option, 0))?;
                continue;
            }
            self.budget.spend(STEPS_PER_ROOM * self.rooms[kind].len())?;
            for index in if option == first.0 { first.1 } else { 0 }..self.rooms[kind].len() {
                let (earlier, room) = (
                    &self.rooms[kind][index.saturating_sub(TUNING.ptas.twins_seen)..index],
                    &self.rooms[kind][index],
                );
                if !ticks::fits(size, room) || earlier.contains(room) {
                    continue;
                }
                ticks::subtract(&mut self.rooms[kind][index], size);
                let room = &self.rooms[kind][index];
                let wasted = if ticks::fits(&self.smallest[kind], room) {
                    0
                } else {
                    self.worth(kind, room)
                };
                if regret + wasted <= slack {
                    self.draft[job] = (kind, Some(index));
                    self.place(depth + 1, slack - regret - wasted, (option, index))?;
                }
                ticks::add(&mut self.rooms[kind][index], size);
            }
        }
        Ok(())
    }
}
