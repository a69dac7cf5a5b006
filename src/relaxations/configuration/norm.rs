//! The configuration LP for a norm: a pattern costs the p-th power of its load.
//!
//! For any job prices v, OPT^p ≥ Σ v − Σ over types of m · max over job sets S of (v(S) − load(S)^p).

use super::generation::{Generation, Goal};
use super::norm_knapsack::LoadKnapsack;
use super::pool::Pool;
use super::room::RoomValue;
use super::{Effort, Found, Item};
use crate::base::classes::{Classes, Fit};
use crate::base::figures::{BoundSource, Figure, Phase};
use crate::base::run::{Halt, Run};
use crate::proof::powers::{self, level_at};
use crate::relaxations::area::{NormArea, NormPrice};

/// Minimises Σ (load / unit)^p. With the lower bound as the unit, the sum is near 1.
#[derive(Clone)]
pub(crate) struct PowerSum<'a> {
    p: f64,
    unit: f64,
    area: &'a NormArea,
    prices: Vec<NormPrice>,
    /// The relative gap in the sum that is not worth closing.
    gap: f64,
    machines: f64,
    /// A dive counts as infeasible once the sum is above this.
    pub allowed: f64,
}

/// The work that one LP may take at the lowest effort.
const WORK: usize = 20_000_000;

impl<'a> PowerSum<'a> {
    /// `gap` is the relative error in the norm that the LP may leave.
    pub fn new(run: &Run, area: &'a NormArea, p: f64, gap: f64) -> Self {
        let (unit, machines) = (run.norm_bound().max(1.0), run.instance.machines() as f64);
        PowerSum {
            p,
            unit,
            area,
            prices: area.prices(unit),
            gap: (gap * p).min(0.1),
            machines,
            allowed: f64::INFINITY,
        }
    }

    fn knapsack(&self, items: &[Item], value: &RoomValue) -> LoadKnapsack {
        LoadKnapsack::new(items, value.rates[0], self.unit, self.p)
    }

    fn tolerance(&self) -> f64 {
        0.1 * self.gap / self.machines
    }

    fn is_settled(&self, generation: &Generation) -> bool {
        generation.primal - generation.dual() <= self.gap * generation.dual().max(0.2)
    }
}

impl Goal for PowerSum<'_> {
    fn unit(&self) -> f64 {
        self.unit
    }

    fn level(&self, kind: usize) -> f64 {
        self.area.levels[kind].max(1.0)
    }

    fn has_capacity(&self) -> bool {
        false
    }

    fn shortfall_cost(&self) -> f64 {
        1e4
    }

    fn favourite(&self, job: usize) -> usize {
        self.area.kinds[job]
    }

    fn area_price(&self, kind: usize, size: &[u64]) -> f64 {
        self.prices[kind].of(size[0] as f64 / self.unit)
    }

    fn area_rates(&self, kind: usize) -> Vec<f64> {
        vec![self.prices[kind].rate / self.unit]
    }

    fn cost(&self, load: &[u64]) -> f64 {
        (load[0] as f64 / self.unit).powf(self.p).min(100.0 * self.shortfall_cost())
    }

    fn room(&self, load: &[u64], value: &RoomValue) -> Option<Vec<u64>> {
        let level = level_at(value.rates[0] * self.unit, self.p);
        Some(vec![((level * self.unit).round() as u64).saturating_sub(load[0])])
    }

    fn best_pattern(&self, items: &[Item], value: &RoomValue, nodes: usize) -> Found {
        self.knapsack(items, value).best(self.tolerance(), nodes).0
    }

    fn settle(&self, generation: &mut Generation) -> Result<bool, Halt> {
        let limit = generation.work + generation.effort.doubling(WORK);
        let is_hopeless = |g: &Generation| g.master.sunk + g.dual().min(g.primal) > self.allowed;
        while !self.is_settled(generation)
            && !is_hopeless(generation)
            && generation.work < limit
            && generation.step()?
        {}
        Ok(generation.master.sunk + generation.primal <= self.allowed)
    }
}

/// Solves the LP and raises the run's bound by its prices. Returns the LP's value, and the work.
pub(crate) fn raise_norm_bound(
    run: &Run,
    classes: &Classes,
    goal: &PowerSum,
    effort: Effort,
    pool: &mut Pool,
) -> Result<(f64, usize), Halt> {
    run.count(Figure::DecisionCalls, 1);
    let mut generation = Generation::new(run, classes, goal, &[], pool, effort)?;
    let limit = effort.doubling(WORK);
    loop {
        goal.settle(&mut generation)?;
        let believed = generation.dual();
        let proved =
            run.timed(Phase::Certify, || prove(&mut generation, goal, (limit / 4).min(1 << 24)))?;
        run.raise_norm_bound(
            powers::safe_root(proved, goal.unit, goal.p),
            BoundSource::ConfigurationLp,
        )?;
        // The proof's full search may have found patterns that the pricing had missed.
        if generation.dual() >= believed - 0.1 * goal.gap || generation.work > limit {
            generation.keep_in(pool);
            return Ok((generation.primal, generation.work));
        }
        generation.solve()?;
    }
}

/// A safe lower bound on the sum, from the centre's prices and upper bounds on the knapsacks.
/// It is taken over the instance's jobs and whole classes, so it does not rest on the master.
fn prove(generation: &mut Generation, goal: &PowerSum, nodes: usize) -> Result<f64, Halt> {
    let classes = generation.master.classes;
    let instance = classes.instance;
    let mut class_prices = vec![0.0; classes.list.len()];
    let (mut rates, mut earn) = (Vec::new(), 0.0);
    for (kind, machines) in instance.machine_counts().into_iter().enumerate() {
        let value = generation.master.room_value(kind, &generation.centre);
        let mut items = generation.master.items(kind, &generation.centre);
        for item in &mut items {
            (class_prices[item.class], item.count) =
                (item.price, classes.list[item.class].jobs.len());
        }
        if machines > 0 {
            let (found, ceiling) = goal.knapsack(&items, &value).best(goal.tolerance(), nodes);
            generation.run.checkpoint()?;
            earn += machines as f64 * ceiling;
            generation.work += found.nodes;
            generation.offer(kind, found.slots, &value, false);
        }
        rates.push(value.rates[0]);
    }
    // The knapsack lets any job go as fluid, so each pays the better of the two prices.
    let price = |fit: Fit| {
        (rates[fit.kind] * fit.size[0] as f64)
            .max(fit.class.map_or(0.0, |class| class_prices[class]))
    };
    let pay: f64 = (0..instance.jobs())
        .map(|job| classes.fits(job).map(price).fold(f64::INFINITY, f64::min))
        .sum();
    // A machine's earnings are a difference of sums no larger than all prices together.
    let handled: f64 =
        classes.list.iter().zip(&class_prices).map(|(c, price)| price * c.jobs.len() as f64).sum();
    let magnitude = (pay + earn + handled) * goal.machines;
    Ok(powers::safe_sum(pay - earn, magnitude, instance.jobs(), goal.p).min(powers::HIGHEST_LOAD))
}
