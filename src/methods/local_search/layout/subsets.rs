//! Exchanges of up to three jobs for up to three. They are many more than the swaps, and so balance more finely.

use rand::RngExt;

use super::{BARRED, Layout};
use crate::base::run::Random;
use crate::base::tuning::TUNING;
use crate::methods::local_search::exchange::{Leaver, Table};

/// Jobs of one machine. Each may be the job of size 0.
type Subset = [usize; 3];

/// What is kept between turns, to save allocations.
pub(super) struct Subsets {
    /// A row for each subset of the partners, with its sizes on the one type that it may come to.
    table: Table,
    owners: Vec<(usize, Subset)>,
    subsets: Vec<Subset>,
    sizes: [Vec<f32>; 2],
}

impl Layout<'_> {
    /// Makes the best such exchange between `machine` and a few others of one type, if that lowers the energy.
    pub fn exchange_subsets(&mut self, machine: usize, random: &mut Random) -> bool {
        let (kind, cells, tuning) =
            (self.machines[machine].kind, self.cells(machine), &TUNING.balancer);
        let mut own = self.subsets.take().unwrap_or_else(|| {
            let (table, sizes) =
                (Table::new(1, self.dimensions), [0; 2].map(|_| vec![0.0; self.dimensions]));
            Box::new(Subsets { table, owners: Vec::new(), subsets: Vec::new(), sizes })
        });
        let Subsets { table, owners, subsets, sizes: [here, there] } = &mut *own;
        let is_at_home =
            self.instance.types()[kind].machines > 1 && random.random_bool(tuning.own_type);
        let any = if is_at_home { machine } else { random.random_range(0..self.machines.len()) };
        let (other, first) = (self.machines[any].kind, any - self.machines[any].index);
        let count = self.instance.types()[other].machines;
        let partners = (0..count).cycle().skip(random.random_range(0..count)).take(count);

        let has_triples = other == kind && random.random_bool(tuning.triples);
        table.clear();
        owners.clear();
        for partner in
            partners.map(|index| first + index).filter(|&it| it != machine).take(tuning.partners)
        {
            let (penalty, cells) = (self.penalty(partner), self.cells(partner));
            self.list_subsets(partner, kind, has_triples, subsets, random);
            for &subset in subsets.iter() {
                self.add_sizes(subset, kind, here);
                let (released, row) =
                    (penalty + self.add_sizes(subset, other, there), table.push(here));
                let (excess, weights) = (&self.excess[cells.clone()], &self.weights[cells.clone()]);
                table.set_machine(row, partner, released, excess, there, weights);
                owners.push((partner, subset));
            }
        }
        let before = self.penalty(machine);
        let mut best = (-1e-7 * (before + 0.01), None);
        self.list_subsets(machine, other, has_triples, subsets, random);
        for &subset in subsets.iter() {
            let gain =
                before + self.add_sizes(subset, kind, here) - self.add_sizes(subset, other, there);
            here.iter_mut()
                .zip(&self.excess[cells.clone()])
                .for_each(|(size, excess)| *size = excess - *size);
            let (weights, prices) =
                (&self.weights[cells.clone()], &self.prices[kind * self.dimensions..]);
            let leaver = Leaver { machine, kind: 0, excess: here, weights, prices, sizes: there };
            let (energy, row) = table.best_exchange(&leaver, 0..table.blocks());
            if energy - gain < best.0 {
                best = (energy - gain, Some((subset, owners[row])));
            }
        }
        self.steps +=
            (owners.len() + subsets.len() * (2 + table.blocks() / 4)) * (2 + self.dimensions) / 2;
        self.subsets = Some(own);
        let Some((leaving, (partner, coming))) = best.1 else { return false };
        for (job, to) in
            leaving.map(|job| (job, partner)).into_iter().chain(coming.map(|job| (job, machine)))
        {
            if job < self.places.len() {
                self.relocate(job, to);
            }
        }
        self.refresh(machine);
        self.refresh(partner);
        true
    }

    /// Lists the small subsets of some of a machine's jobs that can run on a type.
    fn list_subsets(
        &self,
        machine: usize,
        kind: usize,
        has_triples: bool,
        subsets: &mut Vec<Subset>,
        random: &mut Random,
    ) {
        let (jobs, none) = (&self.jobs_on[machine], self.places.len());
        let some = jobs.iter().cycle().skip(random.random_range(0..jobs.len().max(1)));
        let some = some.take(jobs.len().min(TUNING.balancer.jobs_per_turn));
        subsets.clear();
        subsets.extend(
            some.filter(|&&job| self.sizes_of(job, kind)[0] < BARRED).map(|&job| [job, none, none]),
        );
        let singles = subsets.len();
        for (a, b) in (0..singles).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (first, second) = (subsets[a][0], subsets[b][0]);
            subsets.push([first, second, none]);
            (0..b)
                .filter(|_| has_triples)
                .for_each(|c| subsets.push([first, second, subsets[c][0]]));
        }
        subsets.push([none; 3]);
    }

    /// Writes a subset's sizes on a type, and returns its price there.
    #[inline]
    fn add_sizes(&self, [a, b, c]: Subset, kind: usize, sums: &mut [f32]) -> f32 {
        let sizes =
            self.sizes_of(a, kind).iter().zip(self.sizes_of(b, kind)).zip(self.sizes_of(c, kind));
        sums.iter_mut().zip(sizes).for_each(|(sum, ((a, b), c))| *sum = a + b + c);
        sums.iter()
            .zip(&self.prices[kind * self.dimensions..])
            .map(|(sum, price)| sum * price)
            .sum()
    }
}
