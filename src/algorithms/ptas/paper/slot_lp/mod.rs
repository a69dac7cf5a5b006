//! The rows and variables that Slot-LP and Slot-CP share, priced in as they are needed.
//!
//! With x(j, q) the share of job j at place q, and B(i, d) the load of machine i's slots:
//!
//! ```text
//! minimise  Σ c(j, q)^p · x(j, q) over the huge machines q, plus the caller's terms        multiplier
//!           B(i, d) + Σ_j c(j, i, d) · x(j, i) ≤ ℓ(i, d)   for each room i, dimension d    y(i, d)
//!           Σ_j x(j, q)                        ≤ n_q       for each class q of n_q slots   z_q
//!           Σ_j x(j, q)                        ≤ n_q       for each n_q huge machines q    z_q
//!           Σ_q x(j, q)                        = 1         for each job that is not fixed
//!           x ≥ 0
//! ```
//!
//! The caller adds the variables that make up the loads ℓ. A multiplier is the price of a unit of
//! load, of a slot or of a huge machine. So a job's *priced cost* is y · c in a room, z in a slot,
//! and c^p + z on a huge machine. For any y, z ≥ 0, every solution meets the Lagrangian bound
//!
//! ```text
//! cost of the huge machines + y · ℓ  ≥  y · B + Σ_j (the least priced cost of j) − z · n.
//! ```
//!
//! Each job starts at its home, whose share is substituted out: a variable *moves* part of the job
//! elsewhere, and the job's row reads Σ moves ≤ 1. So the all-slack basis is feasible, and of the n·m
//! variables only those of negative reduced cost are ever built. The slots of a class are
//! interchangeable and share one row; [`SlotLp::round`] tells them apart.

mod account;
mod figures;
pub(crate) mod start;
mod to_schedule;

use rustc_hash::FxHashSet;

use super::guess::{Guess, Home, Place};
use crate::base::figures::Phase;
use crate::base::lp::{Column, Lp, Row};
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;
use crate::model::ticks;
use start::Start;

/// A move enters below minus this reduced cost. Nearer to 0, rounding errors alone would add moves.
const LEAST_GAIN: f64 = 1e-11;
/// A smaller share of a job is the simplex's noise.
const LEAST_SHARE: f64 = 1e-7;

/// The LP over the moves built so far. In it, a [`Place::Slot`] stands for all slots of a class.
pub(crate) struct SlotLp<'a> {
    pub guess: &'a Guess<'a>,
    pub homes: &'a [Home],
    pub lp: Lp,
    /// Ticks in one unit of load.
    pub unit: f64,
    /// A job on a huge machine costs this power of its length.
    pub power: f64,
    /// A move into a room costs this times the square of its job's length, so that the LP splits short jobs first.
    pub reluctance: f64,
    /// The load of each pattern's slots: the paper's B.
    pub slot_loads: Vec<Vec<u64>>,
    /// The load of each pattern's machine while every job is at home.
    pub home_loads: Vec<Vec<u64>>,
    /// For each pattern and dimension: load ≤ 0, until the caller enters −ℓ.
    pub load_rows: Vec<Vec<Row>>,
    /// For each class that has slots, and for each group of huge machines.
    class_rows: Vec<Option<CountRow>>,
    huge_rows: Vec<CountRow>,
    /// For each job that has a move.
    job_rows: Vec<Option<Row>>,
    starts: Vec<Option<Place>>,
    moves: Vec<(usize, Place, Column)>,
    known: FxHashSet<(usize, Place)>,
}

/// The row of `count` places that take one job each.
#[derive(Clone, Copy)]
struct CountRow {
    row: Row,
    count: usize,
}

/// What one round of pricing finds.
pub(crate) struct Priced {
    /// The number of new moves.
    pub added: usize,
    /// Any solution has cost + y · ℓ ≥ this.
    pub lagrangian_bound: f64,
    /// The absolute values of the bound's terms, added up.
    pub magnitude: f64,
    /// The multipliers y, by pattern and then dimension.
    pub load_prices: Vec<f64>,
}

/// The multipliers of the last solve, laid out for pricing every job at every place.
struct Prices {
    /// By pattern and then dimension.
    loads: Vec<f64>,
    /// For each type: the rooms that no other beats in every price, in sets of equal prices.
    cheapest_rooms: Vec<Vec<Vec<usize>>>,
    /// Infinite for a class without slots.
    classes: Vec<f64>,
    huge: Vec<f64>,
}

impl<'a> SlotLp<'a> {
    /// The paper's LP, with the rooms that the rounded sizes leave.
    pub fn new(guess: &'a Guess<'a>, homes: &'a [Home], unit: f64, power: f64) -> Self {
        Self::starting_at(guess, homes, &Start::new(guess, homes, false), unit, power)
    }

    pub fn starting_at(
        guess: &'a Guess<'a>,
        homes: &'a [Home],
        start: &Start,
        unit: f64,
        power: f64,
    ) -> Self {
        let Start { slot_loads, places: starts, loads: home_loads } = start.clone();
        let mut lp = Lp::new();
        let rows = |load: &Vec<u64>| lp.add_rows_at_most(load.iter().map(|&l| -(l as f64) / unit));
        let load_rows = home_loads.iter().map(rows).collect();

        let slot_counts = guess.slot_counts();
        let (mut free_slots, mut free_huge) =
            (slot_counts.clone(), guess.huge.iter().map(|h| h.count).collect::<Vec<_>>());
        for start in starts.iter().flatten() {
            match *start {
                Place::Slot(class) => free_slots[class] -= 1,
                Place::Huge(huge) => free_huge[huge] -= 1,
                Place::Room(_) => {}
            }
        }
        let mut count_row = |free: usize, count: usize| CountRow {
            row: lp.add_row(f64::NEG_INFINITY, free as f64),
            count,
        };
        let class_row = |(free, count): (usize, usize)| (count > 0).then(|| count_row(free, count));
        let class_rows = free_slots.into_iter().zip(slot_counts).map(class_row).collect();
        let huge = free_huge.into_iter().zip(guess.huge);
        let huge_rows = huge.map(|(free, huge)| count_row(free, huge.count)).collect();
        SlotLp {
            guess,
            homes,
            lp,
            unit,
            power,
            reluctance: 0.0,
            slot_loads,
            home_loads,
            starts,
            load_rows,
            class_rows,
            huge_rows,
            job_rows: vec![None; homes.len()],
            moves: Vec::new(),
            known: FxHashSet::default(),
        }
    }

    /// Solves over the variables built so far. The homes are feasible, so there is an optimum.
    pub fn solve(&mut self, run: &Run) -> Result<(), Halt> {
        run.timed(Phase::SlotLp, || run.solve_feasible_lp(&mut self.lp))
    }

    /// A job's true cost at a place.
    pub fn size(&self, job: usize, place: Place) -> &'a [u64] {
        let kind = match place {
            Place::Room(pattern) => self.guess.patterns[pattern].0.kind,
            Place::Slot(class) => self.guess.classes.list[class].kind,
            Place::Huge(huge) => self.guess.huge[huge].first.kind,
        };
        self.guess.classes.instance.cost(job, kind).expect("the job can run at its place")
    }

    /// What a whole job at a place adds to the objective.
    pub fn cost(&self, job: usize, place: Place) -> f64 {
        match place {
            Place::Huge(_) => (self.size(job, place)[0] as f64 / self.unit).powf(self.power),
            _ => 0.0,
        }
    }

    fn entries(&self, job: usize, place: Place) -> Vec<(Row, f64)> {
        match place {
            Place::Room(pattern) => {
                let size = self.size(job, place).iter().map(|&ticks| ticks as f64 / self.unit);
                self.load_rows[pattern].iter().copied().zip(size).collect()
            }
            Place::Slot(class) => {
                self.class_rows[class].iter().map(|slots| (slots.row, 1.0)).collect()
            }
            Place::Huge(huge) => vec![(self.huge_rows[huge].row, 1.0)],
        }
    }

    /// Adds the moves of least reduced cost at the last solution's multipliers.
    pub fn price(&mut self) -> Priced {
        let prices = self.prices();
        let slot_loads = self.slot_loads.iter().flatten().zip(&prices.loads);
        // The bound's positive terms: y · B, and then each job's least priced cost.
        let mut demand: f64 =
            slot_loads.map(|(&load, price)| load as f64 / self.unit * price).sum();
        let mut improving = Vec::new();
        for (job, start) in self.starts.iter().enumerate() {
            let Some(start) = *start else { continue };
            let (least, place) = self.cheapest_place(job, &prices);
            demand += least;
            let job_dual = self.priced_cost(job, start, &prices)
                - self.job_rows[job].map_or(0.0, |row| self.lp.multiplier(row));
            let reduced_cost = least + self.move_cost(job, place) - job_dual;
            if reduced_cost < -LEAST_GAIN && place != start && !self.known.contains(&(job, place)) {
                improving.push((reduced_cost, job, start, place));
            }
        }
        let counted = self.class_rows.iter().flatten().chain(&self.huge_rows);
        let supply: f64 =
            counted.map(|places| self.lp.multiplier(places.row) * places.count as f64).sum();

        improving.sort_by(|a, b| a.0.total_cmp(&b.0));
        improving.truncate(TUNING.ptas.moves_per_pricing.of(prices.loads.len()));
        improving.iter().for_each(|&(_, job, start, place)| self.add_move(job, start, place));
        Priced {
            added: improving.len(),
            lagrangian_bound: demand - supply,
            magnitude: demand + supply,
            load_prices: prices.loads,
        }
    }

    fn move_cost(&self, job: usize, to: Place) -> f64 {
        let Place::Room(_) = to else { return 0.0 };
        self.reluctance * (ticks::peak(self.size(job, to)) as f64 / self.unit).powi(2)
    }

    fn add_move(&mut self, job: usize, from: Place, to: Place) {
        let row =
            *self.job_rows[job].get_or_insert_with(|| self.lp.add_row(f64::NEG_INFINITY, 1.0));
        let leaving = self.entries(job, from).into_iter().map(|(row, entry)| (row, -entry));
        let entries = self.entries(job, to).into_iter().chain(leaving).chain([(row, 1.0)]);
        let cost = self.cost(job, to) - self.cost(job, from) + self.move_cost(job, to);
        self.moves.push((job, to, self.lp.add_column(cost, entries)));
        self.known.insert((job, to));
    }

    fn prices(&self) -> Prices {
        let price = |places: &CountRow| self.lp.multiplier(places.row);
        let loads =
            Vec::from_iter(self.load_rows.iter().flatten().map(|&row| self.lp.multiplier(row)));
        let instance = self.guess.classes.instance;
        let of_type = |kind| undominated(self.guess.of_type(kind), &loads, instance.dimensions());
        Prices {
            cheapest_rooms: (0..instance.types().len()).map(of_type).collect(),
            loads,
            classes: self
                .class_rows
                .iter()
                .map(|c| c.as_ref().map_or(f64::INFINITY, price))
                .collect(),
            huge: self.huge_rows.iter().map(price).collect(),
        }
    }

    fn priced_cost(&self, job: usize, place: Place, prices: &Prices) -> f64 {
        match place {
            Place::Room(pattern) => {
                let size = self.size(job, place);
                ticks::priced(size, &prices.loads[pattern * size.len()..]) / self.unit
            }
            Place::Slot(class) => prices.classes[class],
            Place::Huge(huge) => self.cost(job, place) + prices.huge[huge],
        }
    }

    fn cheapest_place(&self, job: usize, prices: &Prices) -> (f64, Place) {
        let mut best = (f64::INFINITY, self.starts[job].expect("the job is in the LP"));
        let mut consider = |place: Place| {
            let value = self.priced_cost(job, place, prices);
            if value < best.0 {
                best = (value, place);
            }
        };
        self.guess.huge_options(job).for_each(|(huge, _)| consider(Place::Huge(huge)));
        for fit in self.guess.classes.fits(job) {
            if let Some(class) = fit.class {
                consider(Place::Slot(class));
                continue;
            }
            // Taking another of the equal rooms for each job spreads the moves.
            let rotated = |equal: &Vec<usize>| equal[(job + self.moves.len()) % equal.len()];
            prices.cheapest_rooms[fit.kind]
                .iter()
                .for_each(|equal| consider(Place::Room(rotated(equal))));
        }
        best
    }

    /// Whether any job has been given a way to leave its start.
    pub fn has_moves(&self) -> bool {
        !self.moves.is_empty()
    }

    /// For each job, the whole of it at its start; no part for a fixed job.
    pub fn starting_parts(&self) -> Vec<Vec<(Place, f64)>> {
        let whole = |start: &Option<Place>| start.iter().map(|&place| (place, 1.0)).collect();
        self.starts.iter().map(whole).collect()
    }

    /// For each job, its parts in the last solution; none for a fixed job.
    pub fn parts(&self) -> Vec<Vec<(Place, f64)>> {
        let mut parts = self.starting_parts();
        for &(job, place, column) in &self.moves {
            let amount = self.lp.value(column);
            parts[job][0].1 -= amount;
            parts[job].push((place, amount));
        }
        parts.iter_mut().for_each(|parts| parts.retain(|&(_, amount)| amount > LEAST_SHARE));
        parts
    }
}

/// The rooms whose `prices` no other beats in every dimension, in sets of equal prices.
fn undominated(
    rooms: std::ops::Range<usize>,
    prices: &[f64],
    dimensions: usize,
) -> Vec<Vec<usize>> {
    let of = |room: usize| &prices[room * dimensions..][..dimensions];
    let mut rooms = Vec::from_iter(rooms);
    rooms.sort_by(|&a, &b| of(a).partial_cmp(of(b)).unwrap_or(std::cmp::Ordering::Equal));
    let mut front: Vec<Vec<usize>> = Vec::new();
    for equal in rooms.chunk_by(|&a, &b| of(a) == of(b)) {
        let beats = |kept: &Vec<usize>| of(kept[0]).iter().zip(of(equal[0])).all(|(a, b)| a <= b);
        if !front.iter().rev().any(beats) {
            front.push(equal.to_vec());
        }
    }
    front
}
