//! The cheapest machines that were found to hold the jobs.

use super::greedy;
use super::market::Market;
use crate::base::steps;
use crate::model::batch::{Batch, merged};
use crate::model::index::{Group, TypeId};
use crate::model::ticks;
use crate::sizing::runner::Runner;

pub(super) struct Incumbent<'a> {
    pub runner: &'a Runner<'a>,
    pub market: &'a Market<'a>,
    /// The counts, and the machines that have jobs.
    pub best: Option<(Vec<usize>, Vec<Batch>)>,
}

impl Incumbent<'_> {
    /// `u64::MAX` without a mix.
    pub fn best_price(&self) -> u64 {
        self.best.as_ref().map_or(u64::MAX, |(counts, _)| self.market.price(counts))
    }

    /// Those of the best mix, and at least one.
    pub fn machines(&self) -> usize {
        self.best.as_ref().map_or(1, |(counts, _)| counts.iter().sum::<usize>().max(1))
    }

    /// The mean price of the machines that the best mix pays for. Without one, the highest price.
    pub fn typical_price(&self) -> f64 {
        let Some((counts, _)) = &self.best else {
            return self.market.offers.iter().map(|offer| offer.price as f64).fold(1.0, f64::max);
        };
        let counts = counts.iter().zip(self.market.offers);
        let paid: usize = counts.filter(|(_, offer)| offer.price > 0).map(|(count, _)| count).sum();
        (self.best_price() as f64 / paid.max(1) as f64).max(1.0)
    }

    fn used(&self, batches: &[Batch]) -> Vec<usize> {
        let mut used = vec![0; self.market.offers.len()];
        batches.iter().for_each(|batch| used[batch.kind] += batch.machines);
        used
    }

    /// What a machine of a type has to hold with these jobs, unless one cannot run there.
    fn load(&self, kind: usize, jobs: &[(Group, usize)]) -> Option<Vec<u64>> {
        let mut load = vec![0; self.market.demand.jobs.dimensions()];
        for &(group, count) in jobs {
            ticks::add_times(&mut load, self.market.demand.size(group, kind)?, count);
        }
        Some(load)
    }

    fn holds(&self, kind: usize, jobs: &[(Group, usize)]) -> bool {
        self.load(kind, jobs).is_some_and(|load| ticks::fits(&load, self.market.demand.room(kind)))
    }

    /// Takes machines that hold all jobs, if they fit and are the cheapest so far. Each is first swapped for
    /// the cheapest type that holds its jobs. Returns whether they fit.
    pub fn offer(&mut self, batches: &[Batch]) -> bool {
        let Market { offers, offered, demand, .. } = self.market;
        let mut batches = Vec::from_iter(batches.iter().filter(|b| !b.jobs.is_empty()).cloned());
        batches.retain(|batch| batch.machines > 0);
        if !batches.iter().all(|batch| self.holds(batch.kind.index(), &batch.jobs)) {
            return false;
        }
        let (mut used, mut kinds) = (self.used(&batches), Vec::from_iter(0..offers.len()));
        kinds.sort_by_key(|&kind| offers[kind].price);
        steps::spend(batches.len() * (20 + kinds.len() / 4));
        for at in 0..batches.len() {
            let own = batches[at].kind.index();
            let shared = self.load(own, &batches[at].jobs).filter(|_| demand.is_shared);
            for &kind in kinds.iter().take_while(|&&k| offers[k].price < offers[own].price) {
                let machines =
                    batches[at].machines.min(offered.high[kind].saturating_sub(used[kind]));
                let holds = || match &shared {
                    Some(load) => ticks::fits(load, demand.room(kind)),
                    None => self.holds(kind, &batches[at].jobs),
                };
                if machines > 0 && holds() {
                    (used[own], used[kind]) = (used[own] - machines, used[kind] + machines);
                    batches[at].machines -= machines;
                    batches.push(Batch {
                        kind: TypeId::new(kind),
                        machines,
                        jobs: batches[at].jobs.clone(),
                    });
                }
            }
        }
        batches.retain(|batch| batch.machines > 0);
        let counts =
            Vec::from_iter(used.iter().zip(&offered.low).map(|(&used, &low)| used.max(low)));
        let is_on_offer = counts.iter().zip(&offered.high).all(|(count, high)| count <= high);
        if is_on_offer && self.market.price(&counts) < self.best_price() {
            self.runner.note(format_args!("mix: {}", self.market.described(&counts)));
            self.best = Some((counts, batches));
        }
        is_on_offer
    }

    /// Offers machines with more for the `open` jobs, once the overfull ones have given up their shortest.
    pub fn complete(&mut self, mut batches: Vec<Batch>, mut open: Vec<(Group, usize)>) {
        let demand = &self.market.demand;
        for batch in batches.iter_mut().filter(|it| !self.holds(it.kind.index(), &it.jobs)) {
            let size = |group| demand.size(group, batch.kind.index()).expect("it runs there");
            let mut room = demand.room(batch.kind.index()).to_vec();
            let rates = Vec::from_iter(room.iter().map(|&room| 1.0 / room.max(1) as f64));
            let share = |group| ticks::priced(size(group), &rates);
            batch.jobs.sort_by(|a, b| share(b.0).total_cmp(&share(a.0)));
            for (group, count) in &mut batch.jobs {
                let kept = ticks::copies_within(size(*group), &room).min(*count);
                ticks::subtract_times(&mut room, size(*group), kept);
                open.push((*group, (*count - kept) * batch.machines));
                *count = kept;
            }
            batch.jobs.retain(|&(_, count)| count > 0);
        }
        batches.retain(|batch| !batch.jobs.is_empty());
        open.retain(|&(_, count)| count > 0);
        let (used, is_late) = (self.used(&batches), || self.runner.ending().is_some());
        let spare =
            self.market.offered.high.iter().zip(used).map(|(high, used)| high.saturating_sub(used));
        if let Some(more) = greedy::buy(self.market, merged(open), spare.collect(), &is_late) {
            self.offer(&[batches, more].concat());
        }
    }
}
