//! Moves and swaps that improve a schedule. Only `auto` may return what they find.

pub(crate) mod annealer;
pub(crate) mod balancer;
mod exchange;
pub(crate) mod few_moves;
mod layout;
mod windows;
