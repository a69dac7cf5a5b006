//! Slot-CP, solved by tangent cuts on the warm simplex, and then the Slot-LP with its loads fixed.
//!
//! Each machine i that is not huge has a load ℓ_i, the paper's t + B, and a cost u_i that stands for ℓ_i^p:
//!
//! ```text
//! minimise  Σ u_i + the cost of the huge machines
//!           the rows of SlotLp
//!           u_i − p · a^(p−1) · ℓ_i ≥ (1 − p) · a^p   for each tangent, which touches at ℓ_i = a
//!           ℓ_i ≥ α · c_max,  u ≥ 0
//! ```
//!
//! The multiplier y_i of a load row is the machine's marginal cost. The tangents' duals are not
//! read: the Lagrangian bound takes the least ℓ^p − y_i · ℓ itself, however the tangents fit.

use crate::algorithms::ptas::paper::guess::{Guess, Home, Place};
use crate::algorithms::ptas::paper::slot_lp::{Priced, SlotLp};
use crate::base::figures::{Figure, GuessSource, Phase};
use crate::base::lp::{Column, Row};
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;
use crate::model::schedule::Schedule;
use crate::proof::powers::{self, level_at};

/// A guess with what the norm adds to it.
pub(crate) struct NormGuess<'a> {
    pub guess: Guess<'a>,
    pub homes: &'a [Home],
    /// For each type, α·c_max: the least load t + B of a machine that is not huge.
    pub least_loads: &'a [u64],
    pub p: f64,
}

/// The variables ℓ and u of a machine that is not huge, and the lower bound on ℓ.
#[derive(Clone, Copy)]
struct Variables {
    load: Column,
    cost: Column,
    least_load: f64,
}

struct SlotCp<'a> {
    program: SlotLp<'a>,
    /// For each pattern.
    machines: Vec<Variables>,
    p: f64,
    /// The cost of the very huge machines.
    fixed_cost: f64,
}

/// No tangent touches where a single machine costs more than this; the whole costs about 1.
/// Steeper ones would spoil the scaling of the LP.
const STEEPEST_POWER: f64 = 4.0;
/// The solution's norm may exceed the bound's by this times δ, which the proof's 1 + 5δ allows for.
const NORM_GAP: f64 = 0.1;
/// A tangent that cuts off less than this would be lost in the simplex's tolerance.
const SHALLOWEST_CUT: f64 = 1e-8;
/// A solution of less cost is so far below 1 that it is rounded without closing the gap.
const NEGLIGIBLE_COST: f64 = 1e-3;

impl NormGuess<'_> {
    /// Solves Slot-CP with loads in `unit` ticks, and returns a proved bound on its value. If that
    /// is below `cutoff`, the solution is rounded and its schedule offered.
    pub fn solve_and_round(&self, run: &Run, unit: f64, cutoff: f64) -> Result<f64, Halt> {
        run.count(Figure::GuessesTried, 1);
        let program =
            run.timed(Phase::SlotLp, || SlotLp::new(&self.guess, self.homes, unit, self.p));
        self.solve_from(run, program, cutoff)
    }

    /// The same, from a `program` that has no moves yet.
    pub fn solve_from(&self, run: &Run, program: SlotLp, cutoff: f64) -> Result<f64, Halt> {
        let mut cp = run.timed(Phase::SlotLp, || SlotCp::new(self, program));
        let gap = (NORM_GAP * self.guess.classes.delta * self.p).min(TUNING.ptas.largest_gap);
        let (mut bound, mut before) = (0.0_f64, f64::INFINITY);
        loop {
            cp.program.solve(run)?;
            let (priced, cuts) =
                run.timed(Phase::SlotLp, || (cp.program.price(), cp.add_cuts(gap)));
            bound = bound.max(cp.proved_bound(&priced));
            if bound >= cutoff {
                return Ok(bound);
            }
            let value = cp.value();
            // The guarantee rests on enumerated guesses alone. For others, a round that gains little is the last.
            let gain = std::mem::replace(&mut before, value) - value;
            let has_stalled = self.guess.found_by != GuessSource::Enumeration
                && (0.0..gap * value).contains(&gain);
            if has_stalled
                || priced.added + cuts == 0
                || value - bound <= gap * bound
                || value < NEGLIGIBLE_COST
            {
                let schedule = cp.program.round(run, |pattern| cp.load(cp.machines[pattern]))?;
                return cp.record_lemmas(run, &schedule).map(|()| bound);
            }
        }
    }
}

impl<'a> SlotCp<'a> {
    fn new(norm: &NormGuess, mut program: SlotLp<'a>) -> Self {
        let (guess, p, unit) = (&norm.guess, norm.p, program.unit);
        let mut machines = Vec::new();
        for ((machine, _), rows) in guess.patterns.iter().zip(&program.load_rows) {
            let least_load = norm.least_loads[machine.kind] as f64 / unit;
            let entries = rows.iter().map(|&row| (row, -1.0));
            let load = program.lp.add_bounded_column(0.0, least_load, f64::INFINITY, entries);
            machines.push(Variables { load, cost: program.lp.add_column(1.0, []), least_load });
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
        let mut cp = SlotCp { program, machines, p, fixed_cost };
        // The simplex starts at the homes, which would else take two pivots for each machine.
        let (mut basic, mut tight) = (Vec::new(), Vec::new());
        for pattern in 0..guess.patterns.len() {
            let (machine, at_home) = (cp.machines[pattern], cp.program.home_loads[pattern][0]);
            let at_home = at_home as f64 / unit;
            tight.push(cp.add_tangent(machine, at_home.max(machine.least_load)));
            basic.push(machine.cost);
            if at_home > machine.least_load {
                tight.push(cp.program.load_rows[pattern][0]);
                basic.push(machine.load);
            }
        }
        cp.program.lp.start_from(&basic, &tight);
        cp
    }

    fn load(&self, machine: Variables) -> f64 {
        self.program.lp.value(machine.load).max(0.0)
    }

    fn add_tangent(&mut self, machine: Variables, load: f64) -> Row {
        let (p, load) = (self.p, load.min(STEEPEST_POWER.powf(self.p.recip())));
        let entries = [(machine.cost, 1.0), (machine.load, -p * load.powf(p - 1.0))];
        self.program.lp.add_cut((1.0 - p) * load.powf(p), f64::INFINITY, &entries)
    }

    /// Adds a tangent for each machine whose cost is underrated by more than its part of `gap`.
    fn add_cuts(&mut self, gap: f64) -> usize {
        let allowed =
            TUNING.ptas.tangents_gap * gap * self.value().min(1.0) / self.machines.len() as f64;
        let is_underrated = |&machine: &Variables| {
            let cost = self.load(machine).powf(self.p).min(STEEPEST_POWER);
            cost - self.program.lp.value(machine.cost) > allowed.max(SHALLOWEST_CUT)
        };
        let underrated: Vec<_> = self.machines.iter().copied().filter(is_underrated).collect();
        underrated.iter().for_each(|&machine| _ = self.add_tangent(machine, self.load(machine)));
        underrated.len()
    }

    /// The true cost of the last solution.
    fn value(&self) -> f64 {
        let shared: f64 =
            self.machines.iter().map(|&machine| self.load(machine).powf(self.p)).sum();
        self.fixed_cost + shared + self.huge_cost()
    }

    /// What the last solution's jobs cost on the huge machines that are not very huge.
    fn huge_cost(&self) -> f64 {
        let mut huge = 0.0;
        if !self.program.guess.huge.is_empty() {
            for (job, parts) in self.program.parts().iter().enumerate() {
                let cost = |&(place, amount): &(Place, f64)| amount * self.program.cost(job, place);
                huge += parts.iter().map(cost).sum::<f64>();
            }
        }
        huge
    }

    /// Records by how many δ the rounding has raised the norm: that of the huge machines (Lemmas 8
    /// and 9), and the whole (Lemma 11).
    fn record_lemmas(&self, run: &Run, schedule: &Schedule) -> Result<(), Halt> {
        let SlotLp { guess, unit, .. } = self.program;
        let loads = schedule.loads(run.instance).map_err(|why| Halt::Invalid(why.to_string()))?;
        let (mut huge, mut all) = (0.0, 0.0);
        for machine in run.instance.all_machines() {
            let cost = (loads[machine.kind][machine.index][0] as f64 / unit).powf(self.p);
            let is_huge = guess.patterns.binary_search_by_key(&machine, |p| p.0).is_err();
            (huge, all) = (huge + if is_huge { cost } else { 0.0 }, all + cost);
        }
        for (figure, before, after) in [
            (Figure::HugeExcess, self.fixed_cost + self.huge_cost(), huge),
            (Figure::NormExcess, self.value(), all),
        ] {
            let excess = ((after / before).powf(self.p.recip()) - 1.0) / guess.classes.delta;
            // There may be no huge machine, or the powers may leave the range of a float.
            if excess.is_finite() {
                run.record_highest(figure, excess.max(0.0));
            }
        }
        Ok(())
    }

    /// The Lagrangian bound: each machine picks the load that is best at its row's price.
    fn proved_bound(&self, priced: &Priced) -> f64 {
        let (mut sum, mut magnitude) =
            (self.fixed_cost + priced.lagrangian_bound, self.fixed_cost + priced.magnitude);
        for (price, machine) in priced.load_prices.iter().zip(&self.machines) {
            let load = level_at(*price, self.p).max(machine.least_load);
            sum += load.powf(self.p) - price * load;
            magnitude += load.powf(self.p) + price * load;
        }
        let terms = self.program.homes.len() + self.program.lp.rows();
        powers::safe_sum(sum, magnitude, terms, self.p).min(powers::HIGHEST_LOAD)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::algorithms::ptas::paper::classes::Classes;
    use crate::base::run::{Random, Settings};
    use crate::model::schedule::Machine;
    use crate::{Instance, Objective};

    /// The optimum gives each of six machines 10,000 ticks: one large job, and small ones that take
    /// half as long again on the other type. All small jobs start on the first type, which is over
    /// 1.25 times the optimum, so only a Slot-CP that moves the right ones meets the factor of 1.1.
    #[test]
    fn a_poor_start_rounds_within_the_factor_of_a_planted_optimum() {
        let (delta, c_max, least_load) = (0.02, 4000_u64, 8000);
        for (seed, p) in (0..12).zip([1.5, 2.0, 3.0, 10.0].into_iter().cycle()) {
            let random = &mut Random::seed_from_u64(seed);
            let mut builder = Instance::builder([("a", 3), ("b", 3)], 1).unwrap();
            let mut large = Vec::new();
            let mut jobs = 0;
            for machine in (0..6).map(|index| Machine { kind: index / 3, index: index % 3 }) {
                large.push((machine, jobs));
                let (mut left, mut length) = (10_000_u64, c_max);
                while length > 0 {
                    let on = |kind| {
                        if kind == machine.kind { length } else { length + length.div_ceil(2) }
                    };
                    builder.job(&[0, 1].map(|kind| Some([on(kind)]))).unwrap();
                    (jobs, left) = (jobs + 1, left - length);
                    length = left.min(random.random_range(20..100));
                }
            }
            let instance = builder.build();
            let mut classes = Classes::new(&instance, delta);
            (0..2).for_each(|_| classes.push_type(least_load as f64, c_max));
            let (mut homes, mut patterns) = (vec![Home::Small(0); jobs], Vec::new());
            for (machine, job) in large {
                let class = classes.fit(job, machine.kind).unwrap().class.unwrap();
                homes[job] = Home::Slot(class);
                patterns.push((machine, vec![class]));
            }
            let found_by = GuessSource::Enumeration;
            let guess =
                Guess { seats: &[], classes: &classes, patterns: &patterns, huge: &[], found_by };
            let guess = NormGuess { guess, homes: &homes, least_loads: &[least_load; 2], p };

            let run = Run::new(&instance, Settings::exact(Objective::Norm(p)), &());
            let optimum = 10_000.0 * 6_f64.powf(p.recip());
            let bound =
                guess.solve_and_round(&run, optimum, f64::INFINITY).unwrap().powf(p.recip());
            assert!((1.0 - delta / 10.0..=1.0).contains(&bound), "seed {seed}: {bound}");
            assert!(run.objective() <= (1.0 + 5.0 * delta) * bound * optimum, "seed {seed}");
            // The program's value lies between its bound and 1 + δ/10 times that.
            let most = (run.objective() / (bound * optimum) - 1.0) / delta;
            let stats = run.finish(Ok(())).stats;
            let excess: f64 = stats.get("norm_excess").unwrap().to_string().parse().unwrap();
            assert!((most - 0.11..=most + 1e-6).contains(&excess), "seed {seed}");
        }
    }
}
