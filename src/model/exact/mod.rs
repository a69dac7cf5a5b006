//! The user's own numbers, which an instance may have only scaled or rounded.

mod costs;
mod original;
mod whole;

pub(crate) use self::costs::{Costs, for_each_row};
pub(crate) use self::original::Original;
pub(crate) use self::whole::{Rooms, Rounding, Scale, Sizes, Whole};
