//! What every reader fills: costs as decimals, until all are known and the tick can be chosen.
//!
//! A reader adds `rows`. Then `finish` applies `reshape`, `ties`, `shares` and `tick`, in that order. `listed` has what
//! a price list adds to those.

mod description;
mod finish;
mod listed;
mod reread;
mod reshape;
mod rows;
mod shares;
mod tick;
mod ties;

pub(crate) use self::rows::job_label;
pub(super) use self::rows::{Table, Tie};
