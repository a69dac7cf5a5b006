//! The configuration LP with cuts, solved exactly: for one dimension, a few hundred jobs and short rooms, on
//! machines that are all identical or all different.
//!
//! A pattern P is all that one machine holds, with the jobs that branches have placed on it.
//!
//! ```text
//! variables  x_P ≥ 0   machines that follow the pattern P, which has q_gP jobs of group g
//! rows       Σ_P q_gP·x_P ≥ n_g                                    dual: a job's price
//!            Σ_{P in pool i} x_P = 1                               if pool i has one machine
//!            Σ_P ⌊Σ_{g in S} q_gP / 2⌋·x_P ≤ ⌊Σ_{g in S} n_g / 2⌋   dual: the charge of the odd set S
//! objective  identical: minimise the machines
//!            different: minimise the work at the area's rates
//! ```
//!
//! If that is more than there is, the jobs do not fit. For three jobs, the last rows are the subset-row cuts of
//! Jepsen, Petersen, Spoorendonk and Pisinger.

mod case;
mod generation;
mod master;
mod node;
mod odd_sets;
mod pricing;
mod tuning;

pub(crate) use case::{Question, Sizes};
pub(crate) use master::Master;
pub(crate) use node::Node;
