//! The rows and variables that Slot-LP and Slot-CP share, priced in as they are needed.
//!
//! Each job starts at its home, and a variable *moves* part of it elsewhere. So the all-slack basis
//! is already a feasible start, and of the n·m variables only those that help are ever built. The
//! slots of a class are interchangeable and share one row; [`SlotLp::round`] tells them apart.

use rustc_hash::FxHashSet;

use super::guess::{Guess, Home, least_loaded};
use crate::base::figures::Phase;
use crate::base::lp::Lp;
use crate::base::run::{Halt, Run};
use crate::model::ticks;

/// Where part of a job can be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Spot {
    /// In the room of the machine with this pattern.
    Room(usize),
    /// In a slot of this class.
    Class(usize),
    /// On one of these huge machines.
    Huge(usize),
}

/// The first rows, one for each pattern and dimension, read: load − (the caller's variable) ≤ 0.
pub(crate) struct SlotLp<'a> {
    pub guess: &'a Guess<'a>,
    pub homes: &'a [Home],
    pub lp: Lp,
    /// Ticks in one unit of load.
    pub unit: f64,
    /// A job on a huge machine costs this power of its length.
    pub power: f64,
    /// The rounded load of each pattern's slots: the paper's B.
    pub slot_loads: Vec<Vec<u64>>,
    /// The load of each pattern's machine while every job is at home.
    pub home_loads: Vec<Vec<u64>>,
    starts: Vec<Option<Spot>>,
    class_rows: Vec<Option<usize>>,
    first_huge_row: usize,
    /// The rows of slots and huge machines, each with its capacity.
    counted_rows: Vec<(usize, f64)>,
    job_rows: Vec<Option<usize>>,
    moves: Vec<(usize, Spot, usize)>,
    known: FxHashSet<(usize, Spot)>,
}

/// What one round of pricing finds.
pub(crate) struct Priced {
    pub added: usize,
    /// For the prices y of the load rows, any solution has cost + y · loads ≥ `pay`.
    pub pay: f64,
    /// The absolute values of the terms of `pay`, added up.
    pub magnitude: f64,
    pub load_prices: Vec<f64>,
}

impl<'a> SlotLp<'a> {
    pub fn new(guess: &'a Guess<'a>, homes: &'a [Home], unit: f64, power: f64) -> Self {
        let slot_loads: Vec<_> =
            guess.patterns.iter().map(|(_, slots)| guess.classes.load(slots)).collect();
        let (starts, home_loads) = starting_spots(guess, homes, slot_loads.clone());
        let mut lp = Lp::new();
        home_loads
            .iter()
            .flatten()
            .for_each(|&load| _ = lp.add_row(f64::NEG_INFINITY, -(load as f64) / unit));

        let slot_counts = guess.slot_counts();
        let (mut free_slots, mut free_huge) =
            (slot_counts.clone(), guess.huge.iter().map(|h| h.count).collect::<Vec<_>>());
        for start in starts.iter().flatten() {
            match *start {
                Spot::Class(class) => free_slots[class] -= 1,
                Spot::Huge(huge) => free_huge[huge] -= 1,
                Spot::Room(_) => {}
            }
        }
        let mut counted_rows = Vec::new();
        let mut add_counted = |free: usize, all: usize| {
            counted_rows.push((lp.add_row(f64::NEG_INFINITY, free as f64), all as f64));
            lp.rows() - 1
        };
        let class_row = |(&free, &all): (&usize, &usize)| (all > 0).then(|| add_counted(free, all));
        let class_rows = free_slots.iter().zip(&slot_counts).map(class_row).collect();
        free_huge
            .iter()
            .zip(guess.huge)
            .for_each(|(&free, huge)| _ = add_counted(free, huge.count));
        SlotLp {
            guess,
            homes,
            first_huge_row: lp.rows() - guess.huge.len(),
            lp,
            unit,
            power,
            slot_loads,
            home_loads,
            starts,
            class_rows,
            counted_rows,
            job_rows: vec![None; homes.len()],
            moves: Vec::new(),
            known: FxHashSet::default(),
        }
    }

    /// Solves over the variables built so far. The homes are feasible, so there is an optimum.
    pub fn solve(&mut self, run: &Run) -> Result<(), Halt> {
        run.timed(Phase::SlotLp, || run.solve_feasible_lp(&mut self.lp))
    }

    /// A job's true cost at a spot.
    pub fn size(&self, job: usize, spot: Spot) -> &'a [u64] {
        let kind = match spot {
            Spot::Room(pattern) => self.guess.patterns[pattern].0.kind,
            Spot::Class(class) => self.guess.classes.list[class].kind,
            Spot::Huge(huge) => self.guess.huge[huge].first.kind,
        };
        self.guess.classes.instance.cost(job, kind).expect("the job can run at its spot")
    }

    /// What a whole job at a spot adds to the objective.
    pub fn cost(&self, job: usize, spot: Spot) -> f64 {
        match spot {
            Spot::Huge(_) => (self.size(job, spot)[0] as f64 / self.unit).powf(self.power),
            _ => 0.0,
        }
    }

    fn entries(&self, job: usize, spot: Spot) -> Vec<(usize, f64)> {
        match spot {
            Spot::Room(pattern) => {
                let size = self.size(job, spot);
                (pattern * size.len()..)
                    .zip(size.iter().map(|&ticks| ticks as f64 / self.unit))
                    .collect()
            }
            Spot::Class(class) => {
                self.class_rows[class].map(|row| (row, 1.0)).into_iter().collect()
            }
            Spot::Huge(huge) => vec![(self.first_huge_row + huge, 1.0)],
        }
    }

    /// Adds the best moves at the last solution's prices.
    pub fn price(&mut self) -> Priced {
        let prices: Vec<f64> = self.lp.duals().iter().map(|dual| (-dual).max(0.0)).collect();
        let dimensions = self.guess.classes.instance.dimensions();
        let load_prices = prices[..self.slot_loads.len() * dimensions].to_vec();
        let slot_loads = self.slot_loads.iter().flatten().zip(&load_prices);
        let mut pay: f64 = slot_loads.map(|(&load, price)| load as f64 / self.unit * price).sum();
        let mut improving = Vec::new();
        for (job, start) in self.starts.iter().enumerate() {
            let Some(start) = *start else { continue };
            let (lowest, spot) = self.cheapest_spot(job, &prices);
            pay += lowest;
            let gain = self.value(job, start, &prices)
                - self.job_rows[job].map_or(0.0, |row| prices[row])
                - lowest;
            if gain > 1e-11 && spot != start && !self.known.contains(&(job, spot)) {
                improving.push((gain, job, start, spot));
            }
        }
        improving.sort_by(|a, b| b.0.total_cmp(&a.0));
        improving.truncate(100 + 4 * load_prices.len());
        for &(_, job, start, spot) in &improving {
            let row =
                *self.job_rows[job].get_or_insert_with(|| self.lp.add_row(f64::NEG_INFINITY, 1.0));
            let leaving = self.entries(job, start).into_iter().map(|(row, entry)| (row, -entry));
            let entries: Vec<_> =
                self.entries(job, spot).into_iter().chain(leaving).chain([(row, 1.0)]).collect();
            let cost = self.cost(job, spot) - self.cost(job, start);
            self.moves.push((job, spot, self.lp.add_column(cost, entries)));
            self.known.insert((job, spot));
        }
        let rent: f64 = self.counted_rows.iter().map(|&(row, count)| prices[row] * count).sum();
        Priced { added: improving.len(), pay: pay - rent, magnitude: pay + rent, load_prices }
    }

    fn value(&self, job: usize, spot: Spot, prices: &[f64]) -> f64 {
        match spot {
            Spot::Room(pattern) => {
                let size = self.size(job, spot);
                ticks::priced(size, &prices[pattern * size.len()..]) / self.unit
            }
            Spot::Class(class) => self.class_rows[class].map_or(f64::INFINITY, |row| prices[row]),
            Spot::Huge(huge) => self.cost(job, spot) + prices[self.first_huge_row + huge],
        }
    }

    fn cheapest_spot(&self, job: usize, prices: &[f64]) -> (f64, Spot) {
        let mut best = (f64::INFINITY, self.starts[job].expect("the job is in the LP"));
        let mut consider = |spot: Spot| {
            let value = self.value(job, spot, prices);
            if value < best.0 {
                best = (value, spot);
            }
            best.0 <= 0.0
        };
        self.guess.huge_options(job).for_each(|(huge, _)| _ = consider(Spot::Huge(huge)));
        for fit in self.guess.classes.fits(job) {
            if let Some(class) = fit.class {
                consider(Spot::Class(class));
                continue;
            }
            // Most rooms are free of charge; starting elsewhere for each job spreads the moves.
            let rooms = self.guess.of_type(fit.kind);
            let rotated = |step: usize| rooms.start + (job + self.moves.len() + step) % rooms.len();
            _ = (0..rooms.len()).any(|step| consider(Spot::Room(rotated(step))));
        }
        best
    }

    /// For each job, its parts in the solution with these `values`; none for a fixed job.
    pub fn parts(&self, values: &[f64]) -> Vec<Vec<(Spot, f64)>> {
        let whole = |start: &Option<Spot>| start.iter().map(|&spot| (spot, 1.0)).collect();
        let mut parts: Vec<Vec<(Spot, f64)>> = self.starts.iter().map(whole).collect();
        for &(job, spot, column) in &self.moves {
            let amount = values.get(column).copied().unwrap_or(0.0);
            parts[job][0].1 -= amount;
            parts[job].push((spot, amount));
        }
        parts.iter_mut().for_each(|parts| parts.retain(|&(_, amount)| amount > 1e-7));
        parts
    }
}

/// Gives each small job, longest first, a machine of its home type.
fn starting_spots(
    guess: &Guess,
    homes: &[Home],
    mut loads: Vec<Vec<u64>>,
) -> (Vec<Option<Spot>>, Vec<Vec<u64>>) {
    let mut small = Vec::new();
    let start = |(job, home): (usize, &Home)| match *home {
        Home::Slot(class) => Some(Spot::Class(class)),
        Home::Huge(huge) => Some(Spot::Huge(huge)),
        Home::Small(kind) => {
            small.extend(guess.classes.instance.cost(job, kind).map(|cost| (job, kind, cost)));
            None
        }
        Home::Fixed(_) => None,
    };
    let mut starts: Vec<Option<Spot>> = homes.iter().enumerate().map(start).collect();
    small.sort_by_cached_key(|&(_, kind, cost)| (kind, std::cmp::Reverse(ticks::peak(cost))));
    for (placed, (job, kind, cost)) in small.into_iter().enumerate() {
        let pattern = least_loaded(&loads, guess.of_type(kind), cost, placed);
        ticks::add(&mut loads[pattern], cost);
        starts[job] = Some(Spot::Room(pattern));
    }
    (starts, loads)
}
