//! The columns of a cover, and what prices say of them. The search and the checker both use this.
//!
//! A *column* is the large jobs of one machine, or one small job that is fluid on a type. A schedule takes each job
//! in exactly one column. The reduced costs of its columns are not negative, and add up to at most the *slack*.

use crate::model::grid::Grid;
use crate::model::instance::Instance;
use crate::model::ticks;
use crate::proof::knapsack::Candidate;

/// Sizes are cut down to so many units of a machine, so that 64 bits hold every value.
const MOST_UNITS: u64 = 1 << 30;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Column {
    start: u32,
    length: u16,
    kind: u16,
    pub is_fluid: bool,
}

impl Column {
    pub fn kind(self) -> usize {
        self.kind.into()
    }
}

/// Three jobs. At most one column of a schedule has two of them, which is a subset-row cut of Jepsen and others.
pub(crate) type Triple = [u16; 3];
pub(crate) const MAX_TRIPLES: usize = u128::BITS as usize;

/// A type at the target, in the list's units.
pub(crate) struct Side {
    pub machines: usize,
    pub room: Vec<u64>,
    /// For each job that fits: its size, and whether it is fluid.
    pub sizes: Vec<Option<(Vec<u64>, bool)>>,
}

pub(crate) struct List {
    pub jobs: usize,
    pub sides: Vec<Side>,
    members: Vec<u16>,
    /// For each job, the triples that have it, as bits.
    in_triples: Vec<u128>,
}

/// For each job; for each type and dimension, a unit of room; and for each triple. Missing rates and charges are 0.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Prices<'a> {
    pub jobs: &'a [i64],
    pub rates: &'a [Vec<i64>],
    pub charges: &'a [i64],
}

/// What prices make of some columns.
pub(crate) struct Appraisal {
    /// For each type and job: its price, less that of the room which it takes.
    gains: Vec<Vec<i64>>,
    /// The highest gain of a pattern on each type, and of each job as fluid. Neither is below 0.
    pub of_patterns: Vec<i64>,
    of_fluid: Vec<i64>,
    /// For each triple, and as bits those that are above 0.
    charges: Vec<i64>,
    charged: u128,
    /// The charges and what the machines earn by their whole room, less what the jobs pay.
    base: i128,
}

impl List {
    /// Jobs are fluid on a type if all their costs there are below its entry in `small`.
    pub fn new(instance: &Instance, grid: &Grid, target: u64, small: &[u64]) -> List {
        let unit = 1 + target / MOST_UNITS;
        let coarse = |size: &[u64]| Vec::from_iter(size.iter().map(|size| size / unit));
        let side = |(kind, machines): (usize, usize)| {
            let room = grid.room(kind, target);
            let size = |job| {
                let cost = instance.cost(job, kind).filter(|cost| ticks::fits(cost, &room))?;
                (machines > 0).then(|| (coarse(cost), ticks::peak(cost) < small[kind]))
            };
            let sizes = (0..instance.jobs()).map(size).collect();
            Side { machines: machines.min(instance.jobs()), room: coarse(&room), sizes }
        };
        let sides = instance.machine_counts().into_iter().enumerate().map(side).collect();
        let jobs = instance.jobs();
        List { jobs, sides, members: (0..jobs as u16).collect(), in_triples: vec![0; jobs] }
    }

    pub fn set_triples(&mut self, triples: &[Triple]) {
        self.in_triples.fill(0);
        for (at, triple) in triples.iter().enumerate() {
            triple.iter().for_each(|&job| self.in_triples[usize::from(job)] |= 1 << at);
        }
    }

    /// Those `among` the triples of which the column has at least two jobs.
    #[inline(always)]
    pub fn triples_of(&self, column: Column, among: u128) -> impl Iterator<Item = usize> {
        let (mut once, mut twice) = (0, 0);
        for &job in self.members(column) {
            twice |= once & self.in_triples[usize::from(job)];
            once |= self.in_triples[usize::from(job)] & among;
        }
        std::iter::from_fn(move || {
            let triple = (twice != 0).then(|| twice.trailing_zeros() as usize)?;
            twice &= twice - 1;
            Some(triple)
        })
    }

    pub fn fluid_columns(&self) -> impl Iterator<Item = Column> {
        (0..).zip(&self.sides).flat_map(|(kind, side)| {
            let fluid = (0..).zip(&side.sizes).filter(|(_, size)| matches!(size, Some((_, true))));
            fluid.map(move |(start, _)| Column { start, length: 1, kind, is_fluid: true })
        })
    }

    pub fn pattern(&mut self, kind: usize, jobs: &[u16]) -> Column {
        let start = self.members.len() as u32;
        self.members.extend(jobs);
        Column { start, length: jobs.len() as u16, kind: kind as u16, is_fluid: false }
    }

    #[inline(always)]
    pub fn members(&self, column: Column) -> &[u16] {
        &self.members[column.start as usize..][..column.length.into()]
    }

    /// The jobs that patterns of a type may hold.
    pub fn candidates<'a>(&'a self, kind: usize, at: &Appraisal) -> Vec<Candidate<'a>> {
        let candidate = |(job, size): (u16, &'a Option<(Vec<u64>, bool)>)| match size {
            Some((size, false)) => {
                Some(Candidate { job, gain: at.gains[kind][usize::from(job)], size })
            }
            _ => None,
        };
        (0..).zip(&self.sides[kind].sizes).filter_map(candidate).collect()
    }

    /// `each` gets every column with its gain.
    pub fn appraise(
        &self,
        prices: Prices,
        columns: impl IntoIterator<Item = Column>,
        mut each: impl FnMut(Column, i64),
    ) -> Appraisal {
        let worth = |kind: usize, size: &[u64]| -> i64 {
            let rates = prices.rates.get(kind).into_iter().flatten();
            rates.zip(size).map(|(rate, &size)| rate * size as i64).sum()
        };
        let (mut gains, mut base) = (Vec::new(), 0);
        for (kind, side) in self.sides.iter().enumerate() {
            let gain = |(size, price): (&Option<(Vec<u64>, bool)>, &i64)| {
                size.as_ref().map_or(0, |(size, _)| price - worth(kind, size))
            };
            gains.push(Vec::from_iter(side.sizes.iter().zip(prices.jobs).map(gain)));
            base += side.machines as i128 * i128::from(worth(kind, &side.room));
        }
        base -= prices.jobs.iter().map(|&price| i128::from(price)).sum::<i128>();
        let (of_patterns, of_fluid) = (vec![0; self.sides.len()], vec![0; self.jobs]);
        base += prices.charges.iter().map(|&charge| i128::from(charge)).sum::<i128>();
        let charges = prices.charges.to_vec();
        let charged = charges.iter().rev().fold(0, |bits, &it| bits << 1 | u128::from(it > 0));
        let mut appraisal = Appraisal { gains, of_patterns, of_fluid, charges, charged, base };
        for column in columns {
            let gain = appraisal.gain(self, column);
            let highest = match column.is_fluid {
                true => &mut appraisal.of_fluid[column.start as usize],
                false => &mut appraisal.of_patterns[column.kind()],
            };
            *highest = gain.max(*highest);
            each(column, gain);
        }
        appraisal
    }
}

impl Appraisal {
    #[inline(always)]
    pub fn gain(&self, list: &List, column: Column) -> i64 {
        let gains = &self.gains[column.kind()];
        let of_jobs = list.members(column).iter().map(|&job| gains[usize::from(job)]).sum();
        match self.charged {
            0 => of_jobs,
            among => {
                of_jobs - list.triples_of(column, among).map(|at| self.charges[at]).sum::<i64>()
            }
        }
    }

    #[inline(always)]
    pub fn reduced_cost(&self, list: &List, column: Column) -> i64 {
        let highest = match column.is_fluid {
            true => self.of_fluid[column.start as usize],
            false => self.of_patterns[column.kind()],
        };
        highest - self.gain(list, column)
    }

    /// Below 0, no schedule consists of these columns. It is cut off where it exceeds every reduced cost.
    pub fn slack(&self, list: &List) -> i64 {
        let sides = list.sides.iter().zip(&self.of_patterns);
        let patterns = sides.map(|(side, &gain)| side.machines as i128 * i128::from(gain));
        let fluid = self.of_fluid.iter().map(|&gain| i128::from(gain));
        (self.base + patterns.chain(fluid).sum::<i128>()).clamp(-1, 1 << 61) as i64
    }
}
