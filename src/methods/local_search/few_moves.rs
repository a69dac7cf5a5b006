//! Local search from an old plan: brings every machine within a room, with a charge for each job that is away from home.
//!
//! The energy is the charges, plus the work at the area prices, plus each machine's excess times a weight. A machine
//! that no exchange relieves gets just the weight at which its cheapest one pays, as a bidder does in an auction. Once
//! all fit, it sends a job home, and keeps the repair that follows unless more jobs are then away.

use std::cmp::Reverse;

use rand::RngExt;

use crate::base::run::{Halt, Random, Run};
use crate::base::steps::StepLimit;
use crate::base::tuning::TUNING;
use crate::model::schedule::{Machine, Schedule};
use crate::model::ticks;

/// A job's old machine, and the moves that it counts for elsewhere.
pub(crate) type Home = Option<(Machine, usize)>;

/// Machines are numbered through all types.
pub(crate) struct FewMoves<'a> {
    run: &'a Run<'a>,
    room: u64,
    /// By type and dimension, for a tick.
    prices: Vec<f64>,
    /// The weight of a tick of excess at first: a job of mean length for a move.
    first_weight: f64,
    machines: Vec<Machine>,
    firsts: Vec<usize>,
    homes: Vec<Option<(usize, usize)>>,
    /// Each job's machine, and its place in that one's `jobs`.
    places: Vec<(usize, usize)>,
    /// The free ones.
    jobs: Vec<Vec<usize>>,
    loads: Vec<Vec<u64>>,
    weights: Vec<f64>,
    /// No weight counts for less. It grows too, or an excess would wander on through machines whose weight is still low.
    least_weight: f64,
    /// It may also have machines that are no longer overloaded.
    overloaded: Vec<usize>,
    /// The sum of the charges.
    pub away: usize,
    /// Each job that has moved since the last state that was kept, with the machine that it left.
    log: Vec<(usize, usize)>,
    random: Random,
}

/// A job leaves for a machine, and perhaps another comes back from there.
#[derive(Clone, Copy)]
struct Exchange {
    job: usize,
    to: usize,
    back: Option<usize>,
}

impl<'a> FewMoves<'a> {
    /// Each job starts on its machine of `start`. Those without one go longest first where they do least harm.
    pub fn new(
        run: &'a Run<'a>,
        room: u64,
        prices: &[f64],
        homes: &[Home],
        start: &[Option<Machine>],
        stream: u64,
    ) -> Result<Self, Halt> {
        let (instance, tuning) = (run.instance, &TUNING.few_moves);
        let machines = Vec::from_iter(instance.all_machines());
        let firsts = Vec::from_iter(
            (0..instance.types().len()).map(|kind| machines.partition_point(|it| it.kind < kind)),
        );
        let lengths = (0..instance.free_jobs()).map(|job| instance.length(job) as f64);
        let first_weight = instance.free_jobs() as f64 / lengths.sum::<f64>().max(1.0);
        let price = |price: &f64| price * machines.len() as f64 * first_weight * tuning.work_weight;
        let mut search = FewMoves {
            run,
            room,
            prices: prices.iter().map(price).collect(),
            first_weight,
            homes: homes
                .iter()
                .map(|home| home.map(|(it, charge)| (firsts[it.kind] + it.index, charge)))
                .collect(),
            places: vec![(0, 0); instance.free_jobs()],
            jobs: vec![Vec::new(); machines.len()],
            loads: vec![vec![0; instance.dimensions()]; machines.len()],
            weights: vec![first_weight; machines.len()],
            least_weight: first_weight,
            overloaded: Vec::new(),
            away: 0,
            log: Vec::new(),
            random: run.random(stream),
            machines,
            firsts,
        };
        for (job, &machine) in (instance.free_jobs()..).zip(instance.fixed()) {
            let load = instance.cost(job, machine.kind).expect("it has a cost where it is fixed");
            ticks::add(&mut search.loads[search.firsts[machine.kind] + machine.index], load);
        }
        let mut homeless = Vec::new();
        for (job, machine) in start.iter().enumerate() {
            match machine
                .map(|it| search.firsts[it.kind] + it.index)
                .filter(|&it| search.cost(job, it).is_some())
            {
                Some(machine) => search.put(job, machine),
                None => homeless.push(job),
            }
        }
        homeless.sort_by_cached_key(|&job| Reverse(instance.length(job)));
        let window = (tuning.first_looks / homeless.len().max(1)).max(tuning.partners);
        for job in homeless {
            let harm = |machine: usize| {
                let cost = search.cost(job, machine)?;
                let fullness =
                    ticks::peak_with(&search.loads[machine], cost) as f64 * search.first_weight;
                Some((fullness * tuning.work_weight / 2.0 + search.work(machine, cost), machine))
            };
            let looks = crate::methods::greedy::wrapping_window(search.machines.len(), window, job)
                .into_iter()
                .flatten();
            let best = looks
                .chain(search.firsts.iter().copied().filter(|&it| it < search.machines.len()))
                .filter_map(harm)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            search.put(job, best.ok_or(Halt::Unsupported("a job fits no machine".into()))?.1);
            run.checkpoint_after(window.min(search.machines.len()))?;
        }
        run.checkpoint_after(10 * instance.jobs())?;
        Ok(search)
    }

    pub fn schedule(&self) -> Schedule {
        let free = self.places.iter().map(|&(machine, _)| self.machines[machine]);
        free.chain(self.run.instance.fixed().iter().copied()).collect()
    }

    /// Returns whether all machines are then within the room. To get there it may go on until `last`.
    pub fn search(&mut self, limit: StepLimit, last: StepLimit) -> bool {
        let tuning = &TUNING.few_moves;
        let exchanges =
            tuning.exchanges * (self.overloaded.len() + self.machines.len().min(tuning.partners));
        if !self.relieve(exchanges, usize::MAX, last) {
            return false;
        }
        let (mut kept, mut idle) = (usize::MAX, 0);
        let mut away = Vec::from_iter(
            (0..self.places.len()).filter(|&job| self.charge(job, self.places[job].0) > 0),
        );
        while !away.is_empty()
            && idle < tuning.patience * (away.len() + 2)
            && !limit.is_reached()
            && self.run.checkpoint().is_ok()
        {
            if self.away < kept {
                (kept, idle) = (self.away, 0);
            }
            self.log.clear();
            self.least_weight = self.first_weight;
            for _ in 0..self.random.random_range(1..=2) {
                let job = away[self.random.random_range(0..away.len())];
                self.homes[job]
                    .filter(|&(home, _)| self.cost(job, home).is_some())
                    .inspect(|&(home, _)| self.shift(job, home));
            }
            idle += 1;
            let has_fitted = self.relieve(tuning.exchanges, kept + tuning.most_detour, limit);
            let log = std::mem::take(&mut self.log);
            log.iter().for_each(|&(job, left)| {
                [left, self.places[job].0]
                    .into_iter()
                    .for_each(|it| self.weights[it] = self.first_weight)
            });
            if has_fitted && self.away <= kept {
                away.extend(log.iter().map(|&(job, _)| job));
                away.sort_unstable();
                away.dedup();
                away.retain(|&job| self.charge(job, self.places[job].0) > 0);
            } else {
                log.iter().rev().for_each(|&(job, left)| self.shift(job, left));
            }
        }
        true
    }

    /// Makes up to so many `exchanges`, while at `most` so many jobs are away. Returns whether all machines then fit.
    fn relieve(&mut self, mut exchanges: usize, most: usize, limit: StepLimit) -> bool {
        while !self.overloaded.is_empty() {
            let at = self.random.random_range(0..self.overloaded.len());
            let machine = self.overloaded[at];
            if ticks::peak(&self.loads[machine]) <= self.room {
                self.overloaded.swap_remove(at);
                continue;
            }
            let (found, steps) = self.best_exchange(machine);
            if exchanges == 0
                || self.away > most
                || self.run.checkpoint_after(steps).is_err()
                || limit.is_reached()
            {
                return false;
            }
            exchanges -= 1;
            if let Some(Exchange { job, to, back }) = found {
                self.shift(job, to);
                back.inspect(|&back| self.shift(back, machine));
            }
        }
        true
    }

    /// The exchange that lowers the energy most, or else the first to do so as the machine's weight grows. Also the steps.
    fn best_exchange(&mut self, from: usize) -> (Option<Exchange>, usize) {
        let tuning = &TUNING.few_moves;
        let (own, weight) = (self.sample(from), self.weights[from].max(self.least_weight));
        let (mut best, mut cheapest) = ((0.0, None), (f64::INFINITY, None));
        let (nothing, mut steps) = (vec![0; self.loads[from].len()], 100);
        for to in self.partners(from, &own) {
            let backs = self
                .sample(to)
                .into_iter()
                .filter_map(|it| Some((Some(it), self.cost(it, to)?, self.cost(it, from)?)));
            let backs = [(None, &nothing[..], &nothing[..])].into_iter().chain(backs);
            let backs = Vec::from_iter(backs.map(|(job, there, here)| {
                (job, there, here, job.map_or(0.0, |it| self.toll(it, (to, there), (from, here))))
            }));
            let [excess_here, excess_there] =
                [from, to].map(|it| self.excess(it, &nothing, &nothing));
            steps += (own.len() + 8) * backs.len() * nothing.len();
            for (job, here, there) in
                own.iter().filter_map(|&it| Some((it, self.cost(it, from)?, self.cost(it, to)?)))
            {
                let toll = self.toll(job, (from, here), (to, there));
                for &(back, back_there, back_here, back_toll) in &backs {
                    let relief = excess_here - self.excess(from, back_here, here);
                    if relief <= 0.0 {
                        continue;
                    }
                    let price = toll
                        + back_toll
                        + self.weights[to].max(self.least_weight)
                            * (self.excess(to, there, back_there) - excess_there);
                    let exchange = Some(Exchange { job, to, back });
                    if price - weight * relief < best.0 {
                        best = (price - weight * relief, exchange);
                    } else if price < cheapest.0 * relief {
                        cheapest = (price / relief, exchange);
                    }
                }
            }
        }
        if best.1.is_none() && cheapest.1.is_some() {
            self.weights[from] = (cheapest.0
                * self.random.random_range(tuning.weight_growth.clone()))
            .min(f64::MAX.sqrt());
        }
        self.least_weight *= 1.0 + tuning.least_growth / self.overloaded.len() as f64;
        (best.1.or(cheapest.1), steps)
    }

    /// All other machines if they are few. Otherwise some roomy ones, and the homes of these `jobs`.
    fn partners(&mut self, from: usize, jobs: &[usize]) -> Vec<usize> {
        let (all, wanted) = (self.machines.len(), TUNING.few_moves.partners);
        let mut partners = Vec::from_iter(jobs.iter().filter_map(|&job| Some(self.homes[job]?.0)));
        for turn in 0..wanted.min(all) {
            let drawn = (0..=turn).map(|_| self.random.random_range(0..all));
            partners.extend(if all <= wanted {
                Some(turn)
            } else {
                drawn.min_by_key(|&it| ticks::peak(&self.loads[it]))
            });
        }
        partners.sort_unstable();
        partners.dedup();
        partners.retain(|&it| it != from);
        partners
    }

    /// Some of a machine's jobs, with those that have come last.
    fn sample(&mut self, machine: usize) -> Vec<usize> {
        let (jobs, wanted) = (&self.jobs[machine], TUNING.few_moves.sample);
        if jobs.len() <= wanted {
            return jobs.clone();
        }
        let (earlier, last) = jobs.split_at(jobs.len() - wanted / 4);
        let drawn =
            (last.len()..wanted).map(|_| earlier[self.random.random_range(0..earlier.len())]);
        drawn.chain(last.iter().copied()).collect()
    }

    /// A job's cost on a machine, if it could ever fit there.
    fn cost(&self, job: usize, machine: usize) -> Option<&'a [u64]> {
        self.run
            .instance
            .cost(job, self.machines[machine].kind)
            .filter(|cost| ticks::peak(cost) <= self.room)
    }

    fn charge(&self, job: usize, machine: usize) -> usize {
        self.homes[job].filter(|&(home, _)| home != machine).map_or(0, |(_, charge)| charge)
    }

    fn work(&self, machine: usize, cost: &[u64]) -> f64 {
        ticks::priced(cost, &self.prices[self.machines[machine].kind * cost.len()..])
    }

    /// What a job's move adds in charges and in work. Each machine comes with the job's cost there.
    fn toll(&self, job: usize, from: (usize, &[u64]), to: (usize, &[u64])) -> f64 {
        let at = |(machine, cost)| self.charge(job, machine) as f64 + self.work(machine, cost);
        at(to) - at(from)
    }

    #[inline]
    fn excess(&self, machine: usize, more: &[u64], less: &[u64]) -> f64 {
        let loads = self.loads[machine].iter().zip(more).zip(less);
        loads
            .map(|((load, more), less)| (load + more - less).saturating_sub(self.room))
            .sum::<u64>() as i64 as f64
    }

    fn put(&mut self, job: usize, machine: usize) {
        let cost = self.cost(job, machine).expect("it fits");
        let has_fitted = ticks::peak(&self.loads[machine]) <= self.room;
        ticks::add(&mut self.loads[machine], cost);
        self.overloaded.extend(
            (has_fitted && ticks::peak(&self.loads[machine]) > self.room).then_some(machine),
        );
        self.places[job] = (machine, self.jobs[machine].len());
        self.jobs[machine].push(job);
        self.away += self.charge(job, machine);
    }

    fn shift(&mut self, job: usize, to: usize) {
        let (from, at) = self.places[job];
        let cost = self.cost(job, from).expect("it is there");
        ticks::subtract(&mut self.loads[from], cost);
        self.jobs[from].swap_remove(at);
        self.jobs[from].get(at).inspect(|&&other| self.places[other].1 = at);
        self.away -= self.charge(job, from);
        self.log.push((job, from));
        self.put(job, to);
    }
}
