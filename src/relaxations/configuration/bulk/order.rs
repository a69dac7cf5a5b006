//! What a bulk LP is asked to place.

use super::market::Market;
use crate::base::run::Run;
use crate::model::batch::Batch;
use crate::model::instance::Instance;
use crate::model::jobs::Group;
use crate::model::ticks;

#[derive(Debug, Clone)]
pub(crate) enum Aim {
    /// No machine exceeds its type's room.
    Fit { rooms: Vec<Vec<u64>> },
    /// Minimise Σ (load / unit)^p. The unit is near the whole instance's optimum.
    PowerSum { p: f64, unit: f64 },
}

impl Aim {
    pub fn within(run: &Run, target: u64) -> Aim {
        let rooms = (0..run.instance.types().len()).map(|kind| run.grid.room(kind, target));
        Aim::Fit { rooms: rooms.collect() }
    }
}

/// Open jobs, and the idle machines that they may use.
#[derive(Debug, Clone)]
pub(crate) struct Order {
    pub aim: Aim,
    /// For each group.
    pub demands: Vec<usize>,
    /// For each type.
    pub machines: Vec<usize>,
    /// Without one, all those machines are free.
    pub market: Option<Market>,
}

impl Order {
    pub fn whole(instance: &Instance, aim: Aim) -> Order {
        let demands = instance.distinct_jobs().map(|(_, count)| count).collect();
        Order { aim, demands, machines: instance.machine_counts(), market: None }
    }

    /// The groups that have open jobs, with their number.
    pub fn open(&self, instance: &Instance) -> Vec<(Group, usize)> {
        instance.groups().zip(self.demands.iter().copied()).filter(|open| open.1 > 0).collect()
    }

    pub fn is_done(&self) -> bool {
        self.demands.iter().all(|&demand| demand == 0)
    }

    /// In a market, about as many as can be had.
    pub fn all_machines(&self) -> usize {
        let all = self.machines.iter().sum();
        let Some(market) = &self.market else { return all };
        let idle: usize = (0..self.machines.len()).map(|kind| self.idle(kind)).sum();
        all.min(idle.saturating_add((market.money() as f64 / market.typical).ceil() as usize))
    }

    /// The machines of a type that need not be bought.
    pub(super) fn idle(&self, kind: usize) -> usize {
        self.market.as_ref().map_or(self.machines[kind], |market| market.idle(kind))
    }

    fn affordable(&self, kind: usize) -> usize {
        let machines = self.machines[kind];
        self.market.as_ref().map_or(machines, |market| market.affordable(kind, machines))
    }

    /// Where only one type is for sale, this spends the budget on it.
    pub fn start_dive(&mut self) {
        let kinds = 0..self.machines.len();
        if kinds.clone().filter(|&kind| self.machines[kind] > self.idle(kind)).count() < 2 {
            (self.machines, self.market) = (kinds.map(|k| self.affordable(k)).collect(), None);
        }
        self.market.iter_mut().for_each(Market::start_dive);
    }

    /// How many machines can follow a pattern with open jobs.
    pub fn repeats(&self, pattern: &Batch) -> usize {
        let of_group = |&(group, count): &(Group, usize)| self.demands[group.index()] / count;
        pattern.jobs.iter().map(of_group).fold(self.affordable(pattern.kind), usize::min)
    }

    /// Takes a batch's jobs and machines out.
    pub fn fix(&mut self, batch: &Batch) {
        self.machines[batch.kind] -= batch.machines;
        self.market.iter_mut().for_each(|market| *market.fixed_mut(batch.kind) += batch.machines);
        batch.jobs.iter().for_each(|&(g, count)| self.demands[g.index()] -= count * batch.machines);
    }

    /// Undoes [`fix`](Self::fix).
    pub fn release(&mut self, batch: &Batch) {
        self.machines[batch.kind] += batch.machines;
        self.market.iter_mut().for_each(|market| *market.fixed_mut(batch.kind) -= batch.machines);
        batch.jobs.iter().for_each(|&(g, count)| self.demands[g.index()] += count * batch.machines);
    }

    /// The share w of the lacking machines that a type gets, where there is no market.
    pub(super) fn elasticity(&self, kind: usize) -> f64 {
        self.machines[kind] as f64 / self.all_machines().max(1) as f64
    }

    /// The most machines of a type that the LP may use without a lack.
    fn supply(&self, kind: usize) -> usize {
        let on_sale = |market: &Market| market.on_sale(kind, self.machines[kind]);
        self.idle(kind) + self.market.as_ref().map_or(0, on_sale)
    }

    /// For each type, whether the LP never runs out of it.
    pub(super) fn growing(&self) -> Vec<bool> {
        let jobs = self.demands.iter().sum();
        let grows = |kind| match (&self.aim, &self.market) {
            (Aim::PowerSum { .. }, _) => false,
            (_, None) => self.machines[kind] > 0,
            (_, Some(_)) => self.supply(kind) >= jobs,
        };
        (0..self.machines.len()).map(grows).collect()
    }

    /// The types that patterns may have.
    pub(super) fn kinds(&self) -> Vec<usize> {
        (0..self.machines.len()).filter(|&kind| self.supply(kind) > 0).collect()
    }

    /// The most that the machines can earn together, if one of each type `earns` so much.
    pub(super) fn most_earned(&self, earns: &[f64]) -> f64 {
        let mut earned = self.earned_idle(earns);
        if let Some(market) = &self.market {
            let mut money = market.money() as f64;
            for (earn, price) in market.offers(&self.machines, earns) {
                earned += earn * (money / price).min(1.0);
                money = (money - price).max(0.0);
            }
        }
        earned
    }

    /// The least lack with which the machines earn what the jobs `pay`.
    pub(super) fn least_lack(&self, earns: &[f64], pay: f64) -> f64 {
        let mut short = pay - self.earned_idle(earns);
        let Some(market) = &self.market else {
            let elastic = earns.iter().enumerate().map(|(k, earns)| self.elasticity(k) * earns);
            return short / (f64::MIN_POSITIVE + elastic.sum::<f64>());
        };
        let mut spent = 0.0;
        for (earn, price) in market.offers(&self.machines, earns) {
            spent += price * (short / earn).clamp(0.0, 1.0);
            short -= earn;
        }
        if short > 0.0 { f64::INFINITY } else { (spent - market.money() as f64) / market.typical }
    }

    fn earned_idle(&self, earns: &[f64]) -> f64 {
        earns.iter().enumerate().map(|(kind, earns)| self.idle(kind) as f64 * earns).sum()
    }

    /// As much of these jobs as is open and fits one machine, the first ones first; `None` for nothing.
    pub fn pattern(
        &self,
        instance: &Instance,
        kind: usize,
        jobs: impl IntoIterator<Item = (Group, usize)>,
    ) -> Option<Batch> {
        let mut room = match &self.aim {
            Aim::Fit { rooms } => rooms[kind].clone(),
            Aim::PowerSum { .. } => vec![u64::MAX],
        };
        let mut jobs = Vec::from_iter(jobs);
        jobs.sort_by_key(|&(group, _)| group);
        let take = |same: &[(Group, usize)]| {
            let (group, wanted) = (same[0].0, same.iter().map(|part| part.1).sum::<usize>());
            let cost = instance.cost_of(group, kind)?;
            let count =
                wanted.min(self.demands[group.index()]).min(ticks::copies_within(cost, &room));
            ticks::subtract_times(&mut room, cost, count);
            (count > 0).then_some((group, count))
        };
        let jobs: Vec<_> = jobs.chunk_by(|a, b| a.0 == b.0).filter_map(take).collect();
        (!jobs.is_empty()).then_some(Batch { kind, machines: 1, jobs })
    }
}
