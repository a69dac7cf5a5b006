//! The user's own numbers, which an instance may have only scaled or rounded.

mod costs;
mod demand;
mod original;
mod sizes;
mod whole;

pub(crate) use self::costs::{Costs, for_each_row};
pub(crate) use self::demand::Demand;
pub(crate) use self::original::Original;
pub(crate) use self::sizes::{Rooms, Sizes};
pub(crate) use self::whole::{Rounding, Scale, Whole};
