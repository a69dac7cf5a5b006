//! Moves and swaps that improve a schedule. Only `auto` may return what they find.

pub(crate) mod annealer;
pub(crate) mod balancer;
mod exchange;
mod layout;
mod windows;
