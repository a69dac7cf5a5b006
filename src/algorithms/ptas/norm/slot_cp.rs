//! Slot-CP, solved by tangent cuts on the warm simplex, and then the Slot-LP with its loads fixed.

use crate::base::figures::{Figure, Phase};
use crate::base::run::{Halt, Run};
use crate::model::schedule::Machine;
use crate::proof::powers::{self, level_at};
use crate::steps::slots::guess::{Guess, Home};
use crate::steps::slots::slot_lp::{Priced, SlotLp, Spot};

/// A guess with what the norm adds to it.
pub(super) struct NormGuess<'a> {
    pub guess: Guess<'a>,
    pub homes: &'a [Home],
    /// For each type, α·c_max: the least load t + B of a machine that is not huge.
    pub least_loads: &'a [u64],
    pub p: f64,
}

/// Slot-CP: for each pattern a variable for its load, and one above tangents to that load's power.
struct SlotCp<'a> {
    program: SlotLp<'a>,
    least_loads: Vec<f64>,
    p: f64,
    /// The cost of the very huge machines.
    fixed_cost: f64,
}

/// No tangent touches where a single machine costs more than this; the whole costs about 1.
const STEEPEST_POWER: f64 = 4.0;

impl NormGuess<'_> {
    /// Solves Slot-CP with loads in `unit` ticks, and returns a proved bound on its value. If that
    /// is below `cutoff`, the solution is rounded and its schedule offered.
    pub fn solve_and_round(&self, run: &Run, unit: f64, cutoff: f64) -> Result<f64, Halt> {
        run.count(Figure::GuessesTried, 1);
        let mut cp = run.timed(Phase::SlotLp, || SlotCp::new(self, unit));
        // The solution's norm may exceed the optimum's by δ/10.
        let gap = (0.1 * self.guess.classes.delta * self.p).min(0.05);
        let mut bound = 0.0_f64;
        loop {
            cp.program.solve(run)?;
            let (priced, cuts) =
                run.timed(Phase::SlotLp, || (cp.program.price(), cp.add_cuts(gap)));
            bound = bound.max(cp.proved_bound(&priced));
            if bound >= cutoff {
                return Ok(bound);
            }
            let value = cp.value();
            if priced.added + cuts == 0 || value - bound <= gap * bound || value < 1e-3 {
                return cp.program.round(run, |pattern| cp.load(pattern)).map(|_| bound);
            }
        }
    }
}

impl<'a> SlotCp<'a> {
    fn new(norm: &'a NormGuess<'a>, unit: f64) -> Self {
        let (guess, p) = (&norm.guess, norm.p);
        let mut program = SlotLp::new(guess, norm.homes, unit, p);
        let least = |(machine, _): &(Machine, _)| norm.least_loads[machine.kind] as f64 / unit;
        let least_loads: Vec<f64> = guess.patterns.iter().map(least).collect();
        for (pattern, &least) in least_loads.iter().enumerate() {
            program.lp.add_bounded_column(0.0, least, f64::INFINITY, [(pattern, -1.0)]);
            program.lp.add_column(1.0, []);
        }
        // Without any pattern the LP would be empty.
        let row = program.lp.add_row(0.0, 0.0);
        program.lp.add_column(0.0, [(row, 1.0)]);

        let fixed_cost = |(job, home): (usize, &Home)| match *home {
            Home::Fixed(machine) => {
                guess.classes.instance.cost(job, machine.kind).map(|c| (c[0] as f64 / unit).powf(p))
            }
            _ => None,
        };
        let fixed_cost = norm.homes.iter().enumerate().filter_map(fixed_cost).sum();
        let mut cp = SlotCp { program, least_loads, p, fixed_cost };
        for pattern in 0..guess.patterns.len() {
            cp.add_tangent(
                pattern,
                (cp.program.home_loads[pattern][0] as f64 / unit).max(cp.least_loads[pattern]),
            );
        }
        cp
    }

    fn load(&self, pattern: usize) -> f64 {
        self.program.lp.values()[2 * pattern].max(0.0)
    }

    fn add_tangent(&mut self, pattern: usize, load: f64) {
        let (p, load) = (self.p, load.min(STEEPEST_POWER.powf(self.p.recip())));
        let entries = [(2 * pattern + 1, 1.0), (2 * pattern, -p * load.powf(p - 1.0))];
        self.program.lp.add_cut((1.0 - p) * load.powf(p), f64::INFINITY, &entries);
    }

    /// Adds a tangent for each machine whose cost is underrated by more than its part of `gap`.
    fn add_cuts(&mut self, gap: f64) -> usize {
        let patterns = self.least_loads.len();
        let allowed = (0.25 * gap * self.value().min(1.0) / patterns as f64).max(1e-8);
        let is_underrated = |&pattern: &usize| {
            let cost = self.load(pattern).powf(self.p).min(STEEPEST_POWER);
            cost - self.program.lp.values()[2 * pattern + 1] > allowed
        };
        let underrated: Vec<usize> = (0..patterns).filter(is_underrated).collect();
        underrated.iter().for_each(|&pattern| self.add_tangent(pattern, self.load(pattern)));
        underrated.len()
    }

    /// The true cost of the last solution.
    fn value(&self) -> f64 {
        let shared: f64 =
            (0..self.least_loads.len()).map(|pattern| self.load(pattern).powf(self.p)).sum();
        let mut huge = 0.0;
        if !self.program.guess.huge.is_empty() {
            for (job, parts) in self.program.parts(self.program.lp.values()).iter().enumerate() {
                let cost = |&(spot, amount): &(Spot, f64)| amount * self.program.cost(job, spot);
                huge += parts.iter().map(cost).sum::<f64>();
            }
        }
        self.fixed_cost + shared + huge
    }

    /// The Lagrangian bound: each machine picks the load that is best at its row's price.
    fn proved_bound(&self, priced: &Priced) -> f64 {
        let (mut sum, mut magnitude) =
            (self.fixed_cost + priced.pay, self.fixed_cost + priced.magnitude);
        for (price, least) in priced.load_prices.iter().zip(&self.least_loads) {
            let load = level_at(*price, self.p).max(*least);
            sum += load.powf(self.p) - price * load;
            magnitude += load.powf(self.p) + price * load;
        }
        let terms = self.program.homes.len() + self.program.lp.rows();
        powers::safe_sum(sum, magnitude, terms, self.p).min(powers::HIGHEST_LOAD)
    }
}
