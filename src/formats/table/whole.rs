//! "Do the jobs fit?" in whole numbers, for where rounded shares cannot tell.
//!
//! Counted in its step, each column has whole costs and a whole room R. Multiplied by m, a load fits
//! a common room T exactly when it fitted R, provided that m·R ≤ T < m·(R + 1).

use dashu_int::UBig;
use dashu_int::ops::UnsignedAbs;

use super::Original;
use crate::formats::decimal::Decimal;
use crate::model::instance::{Instance, InstanceError};
use crate::model::limits::MAX_TOTAL_COST;

/// The search for a common room gives up after looking at so many columns.
const MOST_LOOKS: usize = 20_000_000;

/// An instance on which a makespan of at most `room` fits in the user's own numbers.
pub(crate) struct Whole {
    pub instance: Instance,
    pub room: u64,
    /// Whether the reverse holds too. If not, costs were rounded up, and a bound proves nothing.
    pub is_exact: bool,
}

impl Whole {
    /// Among a solution's `stats`, this says that it is about such an instance, and gives the room.
    pub const STAT: &str = "whole_room";
}

impl Original {
    /// The jobs of `instance` on its machines, with no load allowed above `deadline`.
    pub(in crate::formats) fn in_whole_numbers(
        &self,
        instance: &Instance,
        deadline: Decimal,
    ) -> Whole {
        let steps: Vec<UBig> = (0..self.columns.len()).map(|at| self.step(at)).collect();
        let room = |at: usize| {
            let digits = (deadline.exact() / &self.columns[at].digit).floor().unsigned_abs();
            digits.min(self.total(at)) / &steps[at]
        };
        let rooms: Vec<UBig> = (0..steps.len()).map(room).collect();
        // A cost beyond the room is as good as any other such, and a small one keeps the sum low.
        let build = |common: u64, scaled: &dyn Fn(UBig, &UBig) -> UBig| {
            self.instance_of(instance, |digits, at| match digits / &steps[at] {
                cost if cost > rooms[at] => common + 1,
                cost if cost.is_zero() => 0,
                cost => u64::try_from(scaled(cost, &rooms[at])).expect("at most the common room"),
            })
        };
        let exact = common_room(&rooms).and_then(|room| {
            let factor = |own: &UBig| UBig::from(room) / (own + UBig::ONE) + UBig::ONE;
            let is_exact = !self.costs.is_truncated() && instance.bound_discount() == 0;
            let instance = build(room, &|cost, own| cost * factor(own)).ok()?;
            Some(Whole { instance, room, is_exact })
        });
        exact.unwrap_or_else(|| {
            let room = MAX_TOTAL_COST / instance.jobs().max(1) as u64 - 1;
            let rounded_up =
                |cost: UBig, own: &UBig| (cost * UBig::from(room) + own - UBig::ONE) / own;
            let instance =
                build(room, &rounded_up).expect("the room is so small that the sum fits");
            Whole { instance, room, is_exact: false }
        })
    }

    /// `like`, with the `ticks` for each cost's digits and column.
    fn instance_of(
        &self,
        like: &Instance,
        ticks: impl Fn(UBig, usize) -> u64,
    ) -> Result<Instance, InstanceError> {
        let types = like.types().iter().map(|kind| (&kind.name, kind.machines));
        let mut builder = Instance::builder(types, like.dimensions())?;
        for (row, (job, count)) in self.costs.jobs().enumerate() {
            let on_type = |kind: usize| {
                let costs = self.costs.on_type(row, kind)?.zip(kind * like.dimensions()..);
                Some(costs.map(|(cost, at)| ticks(self.columns[at].digits(cost), at)).collect())
            };
            let costs: Vec<Option<Vec<u64>>> = (0..self.costs.types).map(on_type).collect();
            builder.equal_jobs(like.job_name(job), &costs, count)?;
        }
        Ok(builder.build())
    }
}

/// The least T for which every room has its m. The least m that keeps R + 1 out is ⌊T/(R + 1)⌋ + 1;
/// if m·R is above T, then no T below m·R will do.
fn common_room(rooms: &[UBig]) -> Option<u64> {
    let within_limit = |room: u64| (room <= MAX_TOTAL_COST).then_some(room);
    let rooms = rooms.iter().map(|room| within_limit(u64::try_from(room).ok()?));
    let rooms = rooms.collect::<Option<Vec<u64>>>()?;
    let mut common = 0;
    for _ in 0..MOST_LOOKS / rooms.len() {
        let raised = rooms.iter().fold(common, |t, &room| t.max((t / (room + 1) + 1) * room));
        if raised == common {
            return Some(common);
        }
        common = within_limit(raised)?;
    }
    None
}
