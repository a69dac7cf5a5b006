//! Column generation with smoothed prices, for any objective.

use super::master::{Filled, Master, Pattern, Prices};
use super::pool::Pool;
use super::room::RoomValue;
use super::{Effort, Found, Item};
use crate::base::classes::Classes;
use crate::base::figures::Phase;
use crate::base::lp::LpStatus;
use crate::base::run::{Halt, Run};
use crate::model::ticks;

/// What differs between the makespan and a norm.
pub(crate) trait Goal {
    /// Ticks in one unit of a fluid row.
    fn unit(&self) -> f64;
    /// The load that a machine of the type is expected to have, in ticks.
    fn level(&self, kind: usize) -> f64;
    /// Whether loads have a hard limit. The LP then minimises a factor on the number of machines,
    /// and otherwise the patterns' cost.
    fn has_capacity(&self) -> bool;
    /// The cost of a machine with this load.
    fn cost(&self, load: &[u64]) -> f64;
    /// The cost of leaving a job out, which keeps the LP feasible.
    fn shortfall_cost(&self) -> f64;
    /// The type that the area LP gave a job.
    fn favourite(&self, job: usize) -> usize;
    /// The area LP's price for a job of this size.
    fn area_price(&self, kind: usize, size: &[u64]) -> f64;
    /// The area LP's price for a tick of fluid in each dimension.
    fn area_rates(&self, kind: usize) -> Vec<f64>;
    /// The room of a machine whose slots add up to `load`; `None` if they do not fit.
    fn room(&self, load: &[u64], value: &RoomValue) -> Option<Vec<u64>>;
    /// The pattern that earns most, as far as `nodes` steps can tell.
    fn best_pattern(&self, items: &[Item], value: &RoomValue, nodes: usize) -> Found;
    /// Generates columns until the LP can guide a dive; `false` if it stays infeasible.
    fn settle(&self, generation: &mut Generation) -> Result<bool, Halt>;
}

/// How far the prices lean towards the best ones so far.
const SMOOTHING: f64 = 0.6;
/// The most patterns that one step adds for one type.
const PATTERNS_PER_STEP: usize = 12;
/// A pricing search starts with this many nodes, and gets more when it finds nothing.
const FIRST_NODES: usize = 2000;

pub(crate) struct Generation<'a> {
    pub master: Master<'a>,
    pub(super) run: &'a Run<'a>,
    pub(super) effort: Effort,
    goal: &'a dyn Goal,
    /// How many machines follow each pattern.
    usage: Vec<f64>,
    /// The master's value; infinite if Clp has failed.
    pub(super) primal: f64,
    /// The best prices so far, and the most that a machine of each type is known to earn at them.
    pub(super) centre: Prices,
    pub(super) earns: Vec<f64>,
    nodes: usize,
    /// The work done so far, in about ten nanoseconds, by a count that ignores the clock.
    pub work: usize,
}

impl<'a> Generation<'a> {
    /// Starts from greedy packings and the pool, for what `filled` leaves.
    pub fn new(
        run: &'a Run<'a>,
        classes: &'a Classes<'a>,
        goal: &'a dyn Goal,
        filled: &[Filled],
        pool: &Pool,
        effort: Effort,
    ) -> Result<Self, Halt> {
        let master = run.timed(Phase::Master, || Master::new(classes, goal, filled, effort));
        let mut generation = Generation {
            centre: master.area_prices(goal),
            earns: vec![0.0; master.open.len()],
            work: 50 * master.jobs() * master.open.len(),
            master,
            run,
            effort,
            goal,
            usage: Vec::new(),
            primal: f64::INFINITY,
            nodes: FIRST_NODES,
        };
        for kind in generation.open_types() {
            run.checkpoint()?;
            run.timed(Phase::Pricing, || generation.seed(kind));
        }
        for (kind, slots) in pool.recall(&generation.master, 2 * generation.master.lp.rows()) {
            let value = generation.master.room_value(kind, &generation.centre);
            generation.offer(kind, slots, &value, false);
        }
        generation.master.start_from_favourites(goal);
        generation.solve()?;
        Ok(generation)
    }

    pub(super) fn open_types(&self) -> Vec<usize> {
        (0..self.master.open.len()).filter(|&kind| self.master.open[kind] > 0).collect()
    }

    /// The empty pattern, each class alone, and a greedy packing of the jobs that like the type.
    fn seed(&mut self, kind: usize) {
        let value = self.master.room_value(kind, &self.centre);
        let mut items = self.master.items(kind, &self.centre);
        self.earns[kind] = self.goal.best_pattern(&items, &value, FIRST_NODES).value;
        self.offer(kind, Vec::new(), &value, false);
        for item in &mut items {
            self.offer(kind, vec![item.class], &value, false);
            let share = ticks::peak(item.size) as f64 / self.goal.level(kind);
            item.price *= 1.03 + 0.1 * share.min(1.0);
        }
        let machines = self.master.open[kind];
        self.offer_disjoint(kind, items, &value, (machines + machines / 4).min(200), false);
    }

    /// Offers up to `most` patterns that share no job, so that together they nearly pack the type.
    /// Returns the first, which is the best, and how many were added.
    fn offer_disjoint(
        &mut self,
        kind: usize,
        mut items: Vec<Item>,
        value: &RoomValue,
        most: usize,
        if_improving: bool,
    ) -> (Found, usize) {
        let best = self.goal.best_pattern(&items, value, self.nodes);
        let (mut found, mut added) = (best.clone(), 0);
        for _ in 0..most {
            self.work += found.nodes + 20 * items.len();
            let is_new = self.offer(kind, found.slots.clone(), value, if_improving);
            added += usize::from(is_new);
            if found.slots.is_empty() || if_improving && !is_new {
                break;
            }
            let copies =
                |item: &Item| found.slots.iter().filter(|&&class| class == item.class).count();
            let repeats =
                items.iter().filter_map(|item| item.count.checked_div(copies(item))).min();
            items.iter_mut().for_each(|item| item.count -= repeats.unwrap_or(1) * copies(item));
            found = self.goal.best_pattern(&items, value, FIRST_NODES / 4);
        }
        (best, added)
    }

    /// Adds the pattern with these slots, whose room is chosen for `value`.
    pub(super) fn offer(
        &mut self,
        kind: usize,
        mut slots: Vec<usize>,
        value: &RoomValue,
        if_improving: bool,
    ) -> bool {
        slots.sort_unstable();
        let mut load = self.master.classes.load(&slots);
        let Some(room) = self.goal.room(&load, value) else { return false };
        ticks::add(&mut load, &room);
        let cost = self.goal.cost(&load);
        // A pricing search that was cut short underrates what machines earn; each pattern corrects it.
        let paid: f64 =
            slots.iter().map(|&class| self.master.class_price(class, &self.centre)).sum();
        let earned = paid + self.master.room_value(kind, &self.centre).of(&room) - cost;
        self.earns[kind] = self.earns[kind].max(earned);
        let pattern = Pattern { kind, slots, room, cost };
        (!if_improving || self.master.improves(&pattern)) && self.master.add(pattern)
    }

    pub(super) fn solve(&mut self) -> Result<(), Halt> {
        let status = self.run.solve_lp(&mut self.master.lp, Phase::Master)?;
        let lp = &self.master.lp;
        self.work += 5000 + (lp.pivots() + 10) * (2 * lp.rows() + lp.columns());
        self.primal = if status == LpStatus::Optimal { lp.objective() } else { f64::INFINITY };
        self.usage = self.master.read_solution();
        Ok(())
    }

    /// Solves again after a dive has taken jobs and machines out.
    pub fn resume(&mut self) -> Result<(), Halt> {
        self.master.forbid_improper_patterns();
        self.nodes = FIRST_NODES;
        // The patterns that earned most may be gone.
        self.earns.fill(0.0);
        for kind in self.open_types() {
            let (items, value) =
                (self.master.items(kind, &self.centre), self.master.room_value(kind, &self.centre));
            let best = self
                .run
                .timed(Phase::Pricing, || self.goal.best_pattern(&items, &value, self.nodes));
            self.earns[kind] = best.value;
        }
        self.solve()
    }

    /// Prices once and solves again; `false` if no pattern improves the master.
    pub(super) fn step(&mut self) -> Result<bool, Halt> {
        let duals = self.master.duals();
        let mut leaning = SMOOTHING;
        loop {
            self.run.checkpoint()?;
            let (added, complete) = self.run.timed(Phase::Pricing, || self.price(&duals, leaning));
            if added > 0 {
                return self.solve().map(|()| true);
            } else if leaning > 0.0 {
                leaning = (leaning - SMOOTHING / 2.0).max(0.0);
            } else if complete || self.nodes >= self.effort.doubling(50 * FIRST_NODES).min(1 << 24)
            {
                return Ok(false);
            } else {
                self.nodes *= 4;
            }
        }
    }

    /// Prices between `duals` and the centre, and moves the centre there if that is better.
    /// Returns how many patterns were added, and whether every search was complete.
    fn price(&mut self, duals: &Prices, leaning: f64) -> (usize, bool) {
        let blend = |centre: &[f64], duals: &[f64]| {
            centre
                .iter()
                .zip(duals)
                .map(|(centre, dual)| leaning * centre + (1.0 - leaning) * dual)
                .collect()
        };
        let prices = Prices {
            groups: blend(&self.centre.groups, &duals.groups),
            fluid: blend(&self.centre.fluid, &duals.fluid),
        };
        let (mut earns, mut added, mut complete) = (vec![0.0; self.earns.len()], 0, true);
        for kind in self.open_types() {
            let (items, value) =
                (self.master.items(kind, &prices), self.master.room_value(kind, &prices));
            let most = self.master.open[kind].min(PATTERNS_PER_STEP.max(items.len() / 16));
            let (best, more) = self.offer_disjoint(kind, items, &value, most, true);
            (earns[kind], added, complete) = (best.value, added + more, complete && best.complete);
        }
        if self.dual_value(&prices, &earns) > self.dual() {
            (self.centre, self.earns) = (prices, earns);
        }
        (added, complete)
    }

    /// The Lagrangian bound at the centre. It is too high if a pricing search was cut short.
    pub(super) fn dual(&self) -> f64 {
        self.dual_value(&self.centre, &self.earns)
    }

    fn dual_value(&self, prices: &Prices, earns: &[f64]) -> f64 {
        let total = |machines: &[usize]| -> f64 {
            machines.iter().zip(earns).map(|(&m, earns)| m as f64 * earns).sum()
        };
        let excess = self.master.pay(prices) - total(&self.master.open);
        if self.goal.has_capacity() {
            1.0 + excess / total(&self.master.machines).max(1e-12)
        } else {
            excess
        }
    }

    /// The patterns that the solution uses, each with the number of machines that follow it.
    pub fn used_patterns(&self) -> impl Iterator<Item = (&Pattern, f64)> {
        self.master
            .patterns
            .iter()
            .zip(self.usage.iter().copied())
            .filter(|(_, usage)| *usage > 1e-6)
    }

    /// Hands the used patterns to the next LP.
    pub fn keep_in(&self, pool: &mut Pool) {
        pool.keep(&self.master, self.used_patterns().map(|(pattern, _)| pattern));
    }
}
