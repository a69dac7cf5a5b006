//! The machines on offer, and the cheapest of them that were found to hold the jobs.

use crate::model::batch::{self, Batch};
use crate::model::index::{Group, TypeId};
use crate::model::instance::Instance;
use crate::model::ticks;
use crate::proof::certificate::{Counts, Offer};
use crate::sizing::first_fit;
use crate::sizing::runner::Runner;

pub(super) struct Incumbent<'a> {
    pub runner: &'a Runner<'a>,
    /// Exactly the types that can be had have machines.
    pub instance: &'a Instance,
    pub room: u64,
    pub offers: &'a [Offer],
    pub all: Counts,
    /// The counts, and the machines that have jobs.
    pub best: Option<(Vec<usize>, Vec<Batch>)>,
}

impl Incumbent<'_> {
    pub fn price(&self, counts: &[usize]) -> u64 {
        Offer::total(self.offers, counts)
    }

    /// `u64::MAX` without a mix.
    pub fn best_price(&self) -> u64 {
        self.best.as_ref().map_or(u64::MAX, |(counts, _)| self.price(counts))
    }

    /// Those of the best mix, and at least one.
    pub fn machines(&self) -> usize {
        self.best.as_ref().map_or(1, |(counts, _)| counts.iter().sum::<usize>().max(1))
    }

    /// The mean price of the machines that the best mix pays for.
    pub fn typical_price(&self) -> f64 {
        let counts = self.best.iter().flat_map(|(counts, _)| counts).zip(self.offers);
        let paid: usize = counts.filter(|(_, offer)| offer.price > 0).map(|(count, _)| count).sum();
        (self.best_price() as f64 / paid.max(1) as f64).max(1.0)
    }

    fn used(&self, batches: &[Batch]) -> Vec<usize> {
        let mut used = vec![0; self.offers.len()];
        batches.iter().for_each(|batch| used[batch.kind] += batch.machines);
        used
    }

    /// Takes machines that hold all jobs, if they fit and are the cheapest so far. Each is first swapped for
    /// the cheapest type that holds its jobs. Returns whether they fit.
    pub fn offer(&mut self, batches: &[Batch]) -> bool {
        let mut batches = Vec::from_iter(batches.iter().filter(|b| !b.jobs.is_empty()).cloned());
        batches.retain(|batch| batch.machines > 0);
        if batch::makespan(self.instance, &batches) > self.room {
            return false;
        }
        let (mut used, mut kinds) = (self.used(&batches), Vec::from_iter(self.instance.kinds()));
        kinds.sort_by_key(|&kind| self.offers[kind].price);
        for at in 0..batches.len() {
            let own = batches[at].kind;
            for &kind in
                kinds.iter().take_while(|&&k| self.offers[k].price < self.offers[own].price)
            {
                let machines =
                    batches[at].machines.min(self.all.high[kind].saturating_sub(used[kind]));
                if machines > 0 && self.holds(kind, &batches[at].jobs) {
                    (used[own], used[kind]) = (used[own] - machines, used[kind] + machines);
                    batches[at].machines -= machines;
                    batches.push(Batch { kind, machines, jobs: batches[at].jobs.clone() });
                }
            }
        }
        batches.retain(|batch| batch.machines > 0);
        let counts =
            Vec::from_iter(used.iter().zip(&self.all.low).map(|(&used, &low)| used.max(low)));
        let is_on_offer = counts.iter().zip(&self.all.high).all(|(count, high)| count <= high);
        if is_on_offer && self.price(&counts) < self.best_price() {
            self.runner.note(format_args!("mix {counts:?}: met, at {} units", self.price(&counts)));
            self.best = Some((counts, batches));
        }
        is_on_offer
    }

    fn holds(&self, kind: TypeId, jobs: &[(Group, usize)]) -> bool {
        let mut load = vec![0; self.instance.dimensions()];
        jobs.iter().all(|&(group, count)| {
            let cost = self.instance.cost_of(group, kind);
            cost.inspect(|cost| ticks::add_times(&mut load, cost, count)).is_some()
        }) && ticks::peak(&load) <= self.room
    }

    /// Offers machines that hold all jobs, once the overfull ones have given up their shortest.
    pub fn repair(&mut self, mut batches: Vec<Batch>) {
        let mut open = Vec::new();
        for batch in &mut batches {
            let cost = |group| self.instance.cost_of(group, batch.kind).expect("it runs there");
            batch.jobs.sort_by_key(|&(group, _)| std::cmp::Reverse(ticks::peak(cost(group))));
            let mut room = vec![self.room; self.instance.dimensions()];
            for (group, count) in &mut batch.jobs {
                let kept = ticks::copies_within(cost(*group), &room).min(*count);
                ticks::subtract_times(&mut room, cost(*group), kept);
                open.extend((kept < *count).then_some((*group, (*count - kept) * batch.machines)));
                *count = kept;
            }
            batch.jobs.retain(|&(_, count)| count > 0);
        }
        self.complete(batches, open);
    }

    /// Offers these machines with more for the `open` jobs. Each of those goes by first fit decreasing to the
    /// type on which its share costs least, until that type is sold out.
    pub fn complete(&mut self, mut batches: Vec<Batch>, mut open: Vec<(Group, usize)>) {
        batches.retain(|batch| !batch.jobs.is_empty());
        let is_late = || self.runner.ending().is_some();
        while !open.is_empty() {
            let used = self.used(&batches);
            let spare = |kind: usize| self.all.high[kind] - used[kind];
            let mut by_type = vec![Vec::new(); self.offers.len()];
            open.sort_unstable();
            for same in std::mem::take(&mut open).chunk_by(|a, b| a.0 == b.0) {
                let (group, count) = (same[0].0, same.iter().map(|lot| lot.1).sum());
                let options =
                    self.instance.options_within(self.instance.first_job(group), self.room);
                let rent = |&(kind, cost): &(usize, &[u64])| {
                    u128::from(self.offers[kind].price) * u128::from(ticks::peak(cost))
                };
                let best = options.filter(|&(kind, _)| spare(kind) > 0).min_by_key(rent);
                let Some((kind, _)) = best else { return };
                by_type[kind].push((group, count));
            }
            for (kind, jobs) in by_type.into_iter().enumerate().filter(|(_, jobs)| !jobs.is_empty())
            {
                let mut spare = spare(kind);
                for batch in first_fit::decreasing(
                    self.instance,
                    TypeId::new(kind),
                    self.room,
                    jobs,
                    &is_late,
                ) {
                    let (machines, beyond) =
                        (batch.machines.min(spare), batch.machines.saturating_sub(spare));
                    let lots = batch.jobs.iter().filter(|_| beyond > 0);
                    open.extend(lots.map(|&(group, count)| (group, count * beyond)));
                    batches.push(Batch { machines, ..batch });
                    spare -= machines;
                }
            }
        }
        self.offer(&batches);
    }
}
