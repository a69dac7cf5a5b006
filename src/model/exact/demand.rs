//! The jobs and the rooms in whole ticks, without a common room. What fits here fits in the user's numbers.

use dashu_int::UBig;
use dashu_int::ops::{Gcd, UnsignedAbs};
use dashu_ratio::RBig;

use super::sizes::{Rooms, Sizes};
use crate::model::fraction::floor;
use crate::model::index::{Group, TypeId};
use crate::model::instance::Instance;
use crate::model::limits::MAX_TOTAL_COST;

pub(crate) struct Demand {
    /// It has only one type if the sizes are shared.
    pub jobs: Instance,
    pub is_shared: bool,
    /// For each type and dimension.
    rooms: Vec<u64>,
    /// For each column of `jobs`, a tick in the user's unit.
    pub ticks: Vec<RBig>,
}

impl Demand {
    /// A tick is the largest amount that divides the costs, unless their sum would then be too large. Then it is a
    /// power of ten, so that round numbers stay exact, and the others are rounded up.
    pub fn new(sizes: &Sizes, rooms: &Rooms) -> Demand {
        let (dimensions, jobs) = (sizes.like.dimensions(), sizes.like.jobs());
        let width = if sizes.is_shared { dimensions } else { rooms.len() };
        let usable = Vec::from_iter(
            sizes.in_steps(rooms).iter().zip(&sizes.steps).map(|(n, step)| step * n),
        );
        let columns = |own: usize| (own..rooms.len()).step_by(width);
        // A cost counts for at most twice the highest room, and a little more.
        let cap = |own: usize| {
            let caps = columns(own).map(|at| &usable[at] * UBig::from(2u8) + &sizes.steps[at]);
            caps.max().expect("there is a type")
        };
        let tick = |own: usize| {
            let used = || {
                sizes
                    .stored
                    .iter()
                    .copied()
                    .filter(|&at| at % width == own && !sizes.totals[at].is_zero())
            };
            let total: RBig =
                used().map(|at| sizes.total(at)).fold(RBig::ZERO, |sum, total| sum + total);
            let least = total.min(cap(own) * UBig::from(jobs)) * UBig::from(2 * width)
                / UBig::from(MAX_TOTAL_COST);
            let step = used()
                .map(|at| sizes.steps[at].clone())
                .reduce(common_divisor)
                .unwrap_or(RBig::ONE);
            if step >= least { step } else { power_of_ten_above(&least) }
        };
        let ticks = Vec::from_iter((0..width).map(tick));
        let whole = |number: UBig| u64::try_from(number).unwrap_or(u64::MAX).min(MAX_TOTAL_COST);
        let caps =
            Vec::from_iter((0..width).map(|own| whole(floor(&(cap(own) / &ticks[own])) + 1u8)));
        let factor = |at: usize| {
            let (times, over) = (&sizes.steps[at] / &ticks[at % width]).into_parts();
            (times.unsigned_abs(), over)
        };
        let (factors, kinds) =
            (Vec::from_iter((0..rooms.len()).map(factor)), sizes.distinct_types());
        let on_type = |row: usize, kind: usize| -> Option<Vec<u64>> {
            let rounded = |at: usize| {
                let (cost, (times, over)) = (sizes.cost_rounded_up(row, at)?, &factors[at]);
                Some(whole((cost * times + over - 1u8) / over).min(caps[at % width]))
            };
            sizes.columns(kind).map(rounded).collect()
        };
        let types = (0..width / dimensions).map(|kind| (kind.to_string(), 1));
        let mut builder =
            Instance::builder(types, dimensions).expect("it is no larger than the input");
        for &(row, count) in &sizes.runs {
            let mut costs = kinds.iter().map(|&kind| on_type(row, kind));
            let costs =
                if sizes.is_shared { vec![costs.find_map(|cost| cost)] } else { costs.collect() };
            builder.equal_jobs(None, &costs, count).expect("the ticks leave a sum that fits");
        }
        // Rounding must not keep a machine that holds all jobs from holding them.
        let room = |at: usize| {
            let (tick, holds_all) = (&ticks[at % width], usable[at] == sizes.total(at));
            let spare = rooms[at].as_ref().map_or(u64::MAX, |room| whole(floor(&(room / tick))));
            spare.min(whole(floor(&(&usable[at] / tick))) + if holds_all { jobs as u64 } else { 0 })
        };
        let rooms = (0..rooms.len()).map(room).collect();
        Demand { jobs: builder.build(), is_shared: sizes.is_shared, rooms, ticks }
    }

    /// The size of a group's jobs on a type, unless they are barred from it.
    pub fn size(&self, group: Group, kind: usize) -> Option<&[u64]> {
        self.jobs.cost_of(group, TypeId::new(if self.is_shared { 0 } else { kind }))
    }

    pub fn room(&self, kind: usize) -> &[u64] {
        &self.rooms[kind * self.jobs.dimensions()..][..self.jobs.dimensions()]
    }
}

fn common_divisor(a: RBig, b: RBig) -> RBig {
    let ((a, over_a), (b, over_b)) = (a.into_parts(), b.into_parts());
    RBig::from((a.unsigned_abs() * &over_b).gcd(b.unsigned_abs() * &over_a)) / (over_a * over_b)
}

fn power_of_ten_above(number: &RBig) -> RBig {
    let (mut power, ten) = (RBig::ONE, UBig::from(10u8));
    while power >= *number {
        power = power / &ten;
    }
    while power < *number {
        power = power * &ten;
    }
    power
}
