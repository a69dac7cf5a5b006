//! The master LP over the patterns found so far, for the jobs and machines that are still open.

mod diving;

pub(crate) use diving::Candidate;

use rustc_hash::{FxHashMap, FxHashSet};

use super::generation::Goal;
use super::groups::{Group, group, slotted_classes};
use super::room::{Measures, RoomValue};
use super::{Effort, Item};
use crate::base::classes::{Classes, Fit};
use crate::base::lp::IndexedLp as Lp;

/// A column: one machine's slots, and the room that it keeps for fluid.
#[derive(Debug, Clone)]
pub(crate) struct Pattern {
    pub kind: usize,
    /// A class for each slot, in order.
    pub slots: Vec<usize>,
    pub room: Vec<u64>,
    pub cost: f64,
}

/// A machine whose pattern is settled.
#[derive(Debug, Clone)]
pub(crate) struct Filled {
    pub kind: usize,
    /// The large jobs for which its slots are meant.
    pub jobs: Vec<usize>,
    /// What is left for small jobs.
    pub room: Vec<u64>,
}

/// A dual point: a price for each group, and for each fluid row of each type.
#[derive(Debug, Clone, Default)]
pub(super) struct Prices {
    pub groups: Vec<f64>,
    pub fluid: Vec<f64>,
}

/// A class with slots.
struct Slotted {
    /// The row that its slots enter: its own, or that of its only group.
    row: usize,
    groups: Vec<usize>,
    /// Its jobs that are still open.
    available: usize,
}

pub(crate) struct Master<'a> {
    pub(super) classes: &'a Classes<'a>,
    pub(super) lp: Lp,
    pub(super) measures: Measures,
    /// The first `priced` groups have the row of their own index. The rest have one fluid choice,
    /// and are part of `demand`.
    groups: Vec<Group<'a>>,
    priced: usize,
    group_of: FxHashMap<usize, usize>,
    /// For each group and choice: its column, and the jobs that the last solution sends there.
    shares: Vec<Vec<(Option<usize>, f64)>>,
    slotted: Vec<Option<Slotted>>,
    /// For each fluid row: the jobs without a choice, less the room on filled machines.
    demand: Vec<f64>,
    first_fluid_row: usize,
    first_machine_row: usize,
    /// For each type: the machines that were open at the start, and those that are now.
    pub(super) machines: Vec<usize>,
    pub open: Vec<usize>,
    /// What the filled machines cost.
    pub(super) sunk: f64,
    first_pattern: usize,
    pub(super) patterns: Vec<Pattern>,
    known: FxHashSet<(usize, Vec<usize>, Vec<u64>)>,
}

impl<'a> Master<'a> {
    /// The LP for what `filled` leaves, without any pattern yet.
    pub(super) fn new(
        classes: &'a Classes<'a>,
        goal: &dyn Goal,
        filled: &[Filled],
        effort: Effort,
    ) -> Self {
        let instance = classes.instance;
        let mut open = instance.machine_counts();
        let mut placed = vec![false; instance.jobs()];
        for machine in filled {
            open[machine.kind] -= 1;
            machine.jobs.iter().for_each(|&job| placed[job] = true);
        }
        let jobs: Vec<usize> = (0..instance.jobs()).filter(|&job| !placed[job]).collect();
        let mut groups = group(classes, goal, &jobs, &open, effort);
        let has_slots = slotted_classes(classes, goal, &groups, effort);
        let is_bulk = |group: &Group| matches!(group.fits[..], [fit] if fit.class.is_none_or(|c| !has_slots[c]));
        groups.sort_by_key(is_bulk);
        let members = groups
            .iter()
            .enumerate()
            .flat_map(|(g, group)| group.jobs.iter().map(move |&job| (job, g)));
        let measures = Measures::new(instance.dimensions(), goal.unit());
        let mut master = Master {
            classes,
            lp: Lp::new(),
            priced: groups.partition_point(|group| !is_bulk(group)),
            group_of: members.collect(),
            shares: groups
                .iter()
                .map(|group| vec![(None, group.jobs.len() as f64); group.fits.len()])
                .collect(),
            groups,
            slotted: has_slots.iter().map(|_| None).collect(),
            demand: vec![0.0; open.len() * measures.rows()],
            measures,
            first_fluid_row: 0,
            first_machine_row: 0,
            machines: open.clone(),
            open,
            sunk: 0.0,
            first_pattern: 0,
            patterns: Vec::new(),
            known: FxHashSet::default(),
        };
        master.add_rows(&has_slots, goal);
        master.add_choices(goal);
        filled.iter().for_each(|machine| master.credit(machine, goal));
        master
    }

    fn add_rows(&mut self, has_slots: &[bool], goal: &dyn Goal) {
        for (g, group) in self.groups[..self.priced].iter().enumerate() {
            self.lp.add_row(group.jobs.len() as f64, f64::INFINITY);
            for class in
                group.fits.iter().filter_map(|fit| fit.class).filter(|&class| has_slots[class])
            {
                let slotted = self.slotted[class].get_or_insert(Slotted {
                    row: g,
                    groups: Vec::new(),
                    available: 0,
                });
                slotted.groups.push(g);
                slotted.available += group.jobs.len();
            }
        }
        for slotted in self.slotted.iter_mut().flatten().filter(|slotted| slotted.groups.len() > 1)
        {
            slotted.row = self.lp.add_row(0.0, f64::INFINITY);
        }
        self.first_fluid_row = self.lp.rows();
        self.demand.iter().for_each(|_| _ = self.lp.add_row(0.0, f64::INFINITY));
        self.first_machine_row = self.lp.rows();
        for &machines in &self.machines {
            self.lp.add_row(
                f64::NEG_INFINITY,
                if goal.has_capacity() { 0.0 } else { machines as f64 },
            );
        }
    }

    fn add_choices(&mut self, goal: &dyn Goal) {
        if goal.has_capacity() {
            let rows = (self.first_machine_row..).zip(&self.machines);
            self.lp.add_column(1.0, rows.map(|(row, &machines)| (row, -(machines as f64))));
        }
        for row in (0..self.priced).chain(self.first_fluid_row..self.first_machine_row) {
            self.lp.add_column(goal.shortfall_cost(), [(row, 1.0)]);
        }
        for g in 0..self.priced {
            for (choice, fit) in self.groups[g].fits.iter().enumerate() {
                let uses: Vec<(usize, f64)> = match self.slots_of(fit) {
                    Some(slotted) if slotted.row == g => continue,
                    Some(slotted) => vec![(slotted.row, -1.0)],
                    None => {
                        self.fluid_entries(fit.kind, fit.size, fit.class.is_some(), -1.0).collect()
                    }
                };
                self.shares[g][choice].0 =
                    Some(self.lp.add_column(0.0, uses.into_iter().chain([(g, 1.0)])));
            }
        }
        for g in self.priced..self.groups.len() {
            let (fit, count) = (self.groups[g].fits[0], self.groups[g].jobs.len());
            self.add_demand(fit.kind, fit.size, fit.class.is_some(), count as f64);
        }
        self.first_pattern = self.lp.columns();
    }

    /// Lets the first solve start with each group on its favourite type, which saves it a pivot a row.
    pub(super) fn start_from_favourites(&mut self, goal: &dyn Goal) {
        let cover = |(g, group): (usize, &Group)| {
            let choice =
                group.fits.iter().position(|fit| fit.kind == goal.favourite(group.jobs[0]))?;
            Some((
                self.shares[g][choice]
                    .0
                    .filter(|_| self.slots_of(&group.fits[choice]).is_none())?,
                g,
            ))
        };
        let covers: Vec<_> = self.groups.iter().enumerate().filter_map(cover).collect();
        self.lp.start_from(&covers);
    }

    fn slots_of(&self, fit: &Fit) -> Option<&Slotted> {
        self.slotted[fit.class?].as_ref()
    }

    fn fluid_entries<'s>(
        &'s self,
        kind: usize,
        size: &'s [u64],
        medium: bool,
        times: f64,
    ) -> impl Iterator<Item = (usize, f64)> + 's {
        let first = self.first_fluid_row + kind * self.measures.rows();
        (first..).zip(self.measures.of(size, medium).map(move |entry| times * entry))
    }

    fn add_demand(&mut self, kind: usize, size: &[u64], medium: bool, times: f64) {
        for (index, entry) in (kind * self.measures.rows()..).zip(self.measures.of(size, medium)) {
            self.demand[index] += times * entry;
            self.lp.set_row_bounds(self.first_fluid_row + index, self.demand[index], f64::INFINITY);
        }
    }

    /// How many open jobs a class with slots has; 0 for any other class.
    pub fn available(&self, class: usize) -> usize {
        self.slotted[class].as_ref().map_or(0, |slotted| slotted.available)
    }

    /// The number of jobs still open.
    pub fn jobs(&self) -> usize {
        self.group_of.len()
    }

    fn entries(&self, pattern: &Pattern) -> Vec<(usize, f64)> {
        let copies = pattern.slots.chunk_by(|a, b| a == b);
        let slots = copies
            .filter_map(|same| Some((self.slotted[same[0]].as_ref()?.row, same.len() as f64)));
        let fluid = self.fluid_entries(pattern.kind, &pattern.room, true, 1.0);
        slots.chain(fluid).chain([(self.first_machine_row + pattern.kind, 1.0)]).collect()
    }

    /// Whether the pattern would improve the last solution.
    pub(super) fn improves(&self, pattern: &Pattern) -> bool {
        let earned: f64 =
            self.entries(pattern).iter().map(|&(row, entry)| self.lp.dual(row) * entry).sum();
        earned - pattern.cost > 1e-8
    }

    /// Adds a pattern unless it is there already.
    pub(super) fn add(&mut self, pattern: Pattern) -> bool {
        let is_new = self.known.insert((pattern.kind, pattern.slots.clone(), pattern.room.clone()));
        if is_new {
            self.lp.add_column(pattern.cost, self.entries(&pattern));
            self.patterns.push(pattern);
        }
        is_new
    }

    /// Takes in a fresh solution, and forgets the least promising patterns if there are too many.
    /// Returns how many machines follow each pattern.
    pub(super) fn read_solution(&mut self) -> Vec<f64> {
        let mut usage = self.lp.values()[self.first_pattern..].to_vec();
        let mut slots = vec![0.0; self.slotted.len()];
        for (pattern, usage) in self.patterns.iter().zip(&usage).filter(|(_, usage)| **usage > 0.0)
        {
            pattern.slots.iter().for_each(|&class| slots[class] += usage);
        }
        for (group, shares) in self.groups[..self.priced].iter().zip(&mut self.shares) {
            for (fit, (column, share)) in group.fits.iter().zip(shares) {
                *share = column
                    .map(|column| self.lp.value(column))
                    .or(fit.class.map(|class| slots[class]))
                    .unwrap_or(0.0);
            }
        }
        let enough = 2 * self.lp.rows().min(2 * self.slotted.iter().flatten().count()) + 200;
        if self.patterns.len() > 2 * enough {
            let mut costs = self.lp.reduced_costs()[self.first_pattern..].to_vec();
            let dearest = costs.select_nth_unstable_by(enough, f64::total_cmp).1.max(1e-7);
            let is_kept =
                |(column, cost): (usize, &f64)| column < self.first_pattern || *cost <= dearest;
            let keep: Vec<bool> = self.lp.reduced_costs().iter().enumerate().map(is_kept).collect();
            self.lp.retain_columns(&keep);
            let patterns = std::mem::take(&mut self.patterns).into_iter().zip(usage);
            let kept = patterns.zip(&keep[self.first_pattern..]).filter(|(_, keep)| **keep);
            (self.patterns, usage) = kept.map(|(pattern, _)| pattern).unzip();
            self.known =
                self.patterns.iter().map(|p| (p.kind, p.slots.clone(), p.room.clone())).collect();
        }
        usage
    }

    /// The dual point of the last solution.
    pub(super) fn duals(&self) -> Prices {
        let of =
            |rows: std::ops::Range<usize>| rows.map(|row| self.lp.dual(row).max(0.0)).collect();
        Prices {
            groups: of(0..self.priced),
            fluid: of(self.first_fluid_row..self.first_machine_row),
        }
    }

    /// The dual point that the area prices give.
    pub(super) fn area_prices(&self, goal: &dyn Goal) -> Prices {
        let lowest = |group: &Group| {
            let prices = group.fits.iter().map(|fit| goal.area_price(fit.kind, fit.size));
            prices.fold(goal.shortfall_cost(), f64::min)
        };
        let fluid = (0..self.open.len())
            .flat_map(|kind| self.measures.linear_prices(&goal.area_rates(kind)));
        Prices {
            groups: self.groups[..self.priced].iter().map(lowest).collect(),
            fluid: fluid.collect(),
        }
    }

    /// What the open jobs pay, less the worth of the room on filled machines.
    pub(super) fn pay(&self, prices: &Prices) -> f64 {
        let jobs = self
            .groups
            .iter()
            .zip(&prices.groups)
            .map(|(group, price)| price * group.jobs.len() as f64);
        jobs.chain(self.demand.iter().zip(&prices.fluid).map(|(demand, price)| demand * price))
            .sum()
    }

    pub(super) fn room_value(&self, kind: usize, prices: &Prices) -> RoomValue {
        self.measures.value(&prices.fluid[kind * self.measures.rows()..][..self.measures.rows()])
    }

    /// A class's price is the highest of its groups': the least that keeps the dual feasible.
    pub(super) fn class_price(&self, class: usize, prices: &Prices) -> f64 {
        let groups = self.slotted[class].iter().flat_map(|slotted| &slotted.groups);
        groups
            .filter(|&&g| !self.groups[g].jobs.is_empty())
            .map(|&g| prices.groups[g])
            .fold(0.0, f64::max)
    }

    /// The classes of a type that patterns may hold.
    pub(super) fn items(&self, kind: usize, prices: &Prices) -> Vec<Item<'a>> {
        let classes = self.classes;
        let item = |class: usize| Item {
            class,
            size: &classes.list[class].size,
            price: self.class_price(class, prices),
            count: self.available(class),
        };
        classes.of_type(kind).filter(|&class| self.available(class) > 0).map(item).collect()
    }
}
