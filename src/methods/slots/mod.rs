//! The paper's way from a guess to a schedule: the Slot-LP and the iterative rounding.

mod back_half;
pub(crate) mod guess;
mod observed;
mod rounding;
pub(crate) mod slot_lp;
pub(crate) mod start;
