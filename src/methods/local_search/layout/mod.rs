//! A schedule under local search: exact loads, and their single-precision image in the tables.

mod subsets;

use rand::RngExt;

use super::exchange::{Leaver, Table, penalty};
use super::windows::Windows;
use crate::base::run::{Random, Run};
use crate::base::tuning::TUNING;
use crate::model::grid::Grid;
use crate::model::instance::Instance;
use crate::model::objective::Objective;
use crate::model::schedule::{Machine, Schedule};
use crate::model::ticks;
use crate::proof::check::evaluate;
use crate::relaxations::area::Area;
use subsets::Subsets;

/// The size of a job on a type where it is barred.
const BARRED: f32 = 1e15;

/// Whose row of a table it is.
#[derive(Clone, Copy)]
enum Owner {
    Job(usize),
    Machine(usize),
}

pub(super) struct Layout<'a> {
    instance: &'a Instance,
    dimensions: usize,
    /// Ticks in one unit of the tables.
    unit: f64,
    /// By type and dimension, what can be used of the target.
    rooms: Vec<u64>,
    /// By job, type and dimension. One more job, of size 0, stands for the machines' empty rows.
    sizes: Vec<f32>,
    /// By type and dimension; an average machine is worth 1.
    prices: Vec<f32>,
    machines: Vec<Machine>,
    /// By machine and dimension.
    loads: Vec<u64>,
    excess: Vec<f32>,
    weights: Vec<f32>,
    jobs_on: Vec<Vec<usize>>,
    /// The machine of each job, and its row in the table of that machine's type.
    places: Vec<(usize, usize)>,
    tables: Vec<Table>,
    /// For each type and row.
    owners: Vec<Vec<Owner>>,
    overloaded: Vec<usize>,
    position_in_overloaded: Vec<Option<usize>>,
    /// The work done so far, in about ten nanoseconds.
    pub steps: usize,
    windows: Windows,
    scratch: Vec<f32>,
    subsets: Option<Box<Subsets>>,
}

impl<'a> Layout<'a> {
    /// Call [`set_target`](Self::set_target) before any exchange.
    pub fn new(run: &Run<'a>, area: &Area, schedule: &Schedule) -> Self {
        let instance = run.instance;
        let (dimensions, types) = (instance.dimensions(), instance.types().len());
        let machines: Vec<Machine> = instance.all_machines().collect();
        let mut layout = Layout {
            instance,
            dimensions,
            unit: 1.0,
            rooms: Vec::new(),
            sizes: Vec::with_capacity((instance.jobs() + 1) * types * dimensions),
            prices: area
                .prices
                .iter()
                .map(|price| (price * machines.len() as f64) as f32)
                .collect(),
            loads: vec![0; machines.len() * dimensions],
            excess: vec![0.0; machines.len() * dimensions],
            weights: vec![0.0; machines.len() * dimensions],
            jobs_on: vec![Vec::new(); machines.len()],
            places: vec![(0, 0); instance.jobs()],
            tables: (0..types).map(|_| Table::new(types, dimensions)).collect(),
            owners: vec![Vec::new(); types],
            overloaded: Vec::new(),
            position_in_overloaded: vec![None; machines.len()],
            machines,
            steps: 0,
            windows: Windows::new(run),
            scratch: vec![0.0; dimensions],
            subsets: None,
        };
        layout.unit = evaluate(instance, schedule, Objective::Makespan)
            .map_or(1.0, |v| v.real_ticks().max(1.0));
        for (job, kind) in
            (0..instance.jobs()).flat_map(|job| (0..types).map(move |kind| (job, kind)))
        {
            let size = |d: usize| {
                instance
                    .cost(job, kind)
                    .map_or(BARRED, |cost| (cost[d] as f64 / layout.unit) as f32)
            };
            layout.sizes.extend((0..dimensions).map(size));
        }
        layout.sizes.resize(layout.sizes.len() + types * dimensions, 0.0);
        for (machine, &Machine { kind, .. }) in layout.machines.iter().enumerate() {
            layout.tables[kind].push(&[]);
            layout.owners[kind].push(Owner::Machine(machine));
        }
        // Machine by machine, so that the rows of a machine are close in memory.
        let mut order: Vec<usize> = (0..instance.jobs()).collect();
        order.sort_by_key(|&job| schedule.assignment()[job]);
        for job in order {
            let machine = layout
                .machines
                .binary_search(&schedule.assignment()[job])
                .expect("a checked schedule");
            layout.put(job, machine);
        }
        layout
    }

    pub fn makespan(&self) -> u64 {
        let overloaded =
            self.overloaded.iter().map(|&machine| ticks::peak(&self.loads[self.cells(machine)]));
        overloaded.max().unwrap_or_else(|| ticks::peak(&self.loads))
    }

    pub fn schedule(&self) -> Schedule {
        self.places.iter().map(|&(machine, _)| self.machines[machine]).collect()
    }

    /// The machines that exceed the target.
    pub fn overloaded(&self) -> &[usize] {
        &self.overloaded
    }

    pub fn set_target(&mut self, grid: &Grid, target: u64) {
        self.rooms = (0..self.tables.len()).flat_map(|kind| grid.usable(kind, target)).collect();
        self.decay_weights(1.0);
    }

    /// Scales all weights, down to a floor.
    pub fn decay_weights(&mut self, factor: f32) {
        for machine in 0..self.machines.len() {
            let first = self.machines[machine].kind * self.dimensions;
            let weights = self.weights[machine * self.dimensions..].iter_mut();
            for (weight, price) in weights.zip(&self.prices[first..first + self.dimensions]) {
                let [share, least] = TUNING.balancer.lowest_weight;
                *weight = (*weight * factor).max(share * *price + least);
            }
            self.refresh(machine);
        }
    }

    /// Scales the weights of the dimensions in which a machine exceeds the target.
    pub fn raise_weights(&mut self, machine: usize, factor: f32) {
        for cell in self.cells(machine).filter(|&cell| self.excess[cell] > 0.0) {
            self.weights[cell] = (self.weights[cell] * factor).min(TUNING.balancer.highest_weight);
        }
        self.refresh(machine);
    }

    /// Makes the best move or swap found for a job of `machine`, if that lowers the energy.
    pub fn exchange_from(&mut self, machine: usize, random: &mut Random) -> bool {
        let (kind, cells, jobs) =
            (self.machines[machine].kind, self.cells(machine), &self.jobs_on[machine]);
        let before = self.penalty(machine);
        let mut best = (-1e-7 * (before + 0.01), None);
        let mut excess = std::mem::take(&mut self.scratch);
        let first = random.random_range(0..jobs.len().max(1));
        self.windows.start_turn(self.overloaded.len());
        self.steps += 2;
        for &job in
            jobs.iter().cycle().skip(first).take(jobs.len().min(TUNING.balancer.jobs_per_turn))
        {
            let without = self.excess[cells.clone()].iter().zip(self.sizes_of(job, kind));
            excess.iter_mut().zip(without).for_each(|(excess, (with, size))| *excess = with - size);
            let released = before + self.price(job, kind);
            for (other, table) in self.tables.iter().enumerate() {
                if self.sizes_of(job, other)[0] >= BARRED || table.blocks() == 0 {
                    continue;
                }
                let window = self.windows.next(other, table.blocks(), random);
                self.steps += 5 + window.len() * (2 + self.dimensions) / 4;
                let (sizes, paid) = (self.sizes_of(job, other), self.price(job, other));
                let (weights, prices) =
                    (&self.weights[cells.clone()], &self.prices[kind * self.dimensions..]);
                let leaver = Leaver { machine, kind, excess: &excess, weights, prices, sizes };
                let (energy, row) = table.best_exchange(&leaver, window);
                if energy + paid - released < best.0 {
                    best = (energy + paid - released, Some((job, self.owners[other][row])));
                }
            }
        }
        self.scratch = excess;
        let Some((job, partner)) = best.1 else { return false };
        let other = match partner {
            Owner::Machine(other) => other,
            Owner::Job(partner) => {
                let other = self.places[partner].0;
                self.relocate(partner, machine);
                other
            }
        };
        self.relocate(job, other);
        self.refresh(machine);
        self.refresh(other);
        true
    }

    fn cells(&self, machine: usize) -> std::ops::Range<usize> {
        machine * self.dimensions..(machine + 1) * self.dimensions
    }

    fn sizes_of(&self, job: usize, kind: usize) -> &[f32] {
        &self.sizes[(job * self.tables.len() + kind) * self.dimensions..][..self.dimensions]
    }

    fn price(&self, job: usize, kind: usize) -> f32 {
        self.sizes_of(job, kind)
            .iter()
            .zip(&self.prices[kind * self.dimensions..])
            .map(|(size, price)| size * price)
            .sum()
    }

    fn penalty(&self, machine: usize) -> f32 {
        self.cells(machine).map(|cell| self.weights[cell] * penalty(self.excess[cell])).sum()
    }

    fn cost(&self, job: usize, machine: usize) -> &'a [u64] {
        self.instance.cost(job, self.machines[machine].kind).expect("no exchange bars a job")
    }

    fn relocate(&mut self, job: usize, to: usize) {
        let (from, row) = self.places[job];
        let (kind, cells, cost) =
            (self.machines[from].kind, self.cells(from), self.cost(job, from));
        ticks::subtract(&mut self.loads[cells], cost);
        self.jobs_on[from].retain(|&other| other != job);
        self.tables[kind].swap_remove(row);
        self.owners[kind].swap_remove(row);
        if let Some(&Owner::Job(moved)) = self.owners[kind].get(row) {
            self.places[moved].1 = row;
        }
        self.put(job, to);
    }

    fn put(&mut self, job: usize, machine: usize) {
        let (kind, cells, cost) =
            (self.machines[machine].kind, self.cells(machine), self.cost(job, machine));
        let width = self.prices.len();
        ticks::add(&mut self.loads[cells], cost);
        self.jobs_on[machine].push(job);
        self.places[job] = (machine, self.tables[kind].push(&self.sizes[job * width..][..width]));
        self.owners[kind].push(Owner::Job(job));
    }

    /// Brings the rows of a machine, and the list of overloaded ones, up to date.
    fn refresh(&mut self, machine: usize) {
        let (Machine { kind, index }, cells) = (self.machines[machine], self.cells(machine));
        let room = &self.rooms[kind * self.dimensions..][..self.dimensions];
        let is_overloaded = !ticks::fits(&self.loads[cells.clone()], room);
        for (cell, &room) in cells.clone().zip(room) {
            self.excess[cell] = ((self.loads[cell] as i64 - room as i64) as f64 / self.unit) as f32;
        }
        let penalty = self.penalty(machine);
        let jobs = self.jobs_on[machine].iter().map(|&job| (job, self.places[job].1));
        for (job, row) in jobs.chain([(self.places.len(), index)]) {
            let released = penalty + self.price(job, kind);
            let sizes = &self.sizes[(job * self.tables.len() + kind) * self.dimensions..];
            self.tables[kind].set_machine(
                row,
                machine,
                released,
                &self.excess[cells.clone()],
                sizes,
                &self.weights[cells.clone()],
            );
        }
        self.steps += 4 + 2 * self.jobs_on[machine].len();

        match (is_overloaded, self.position_in_overloaded[machine]) {
            (true, None) => {
                self.position_in_overloaded[machine] = Some(self.overloaded.len());
                self.overloaded.push(machine);
            }
            (false, Some(position)) => {
                self.overloaded.swap_remove(position);
                self.position_in_overloaded[machine] = None;
                self.overloaded
                    .get(position)
                    .inspect(|&&moved| self.position_in_overloaded[moved] = Some(position));
            }
            _ => {}
        }
    }
}
