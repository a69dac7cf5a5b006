//! Column generation on the configuration LP, and the searches that are built on it.
//!
//! A *pattern* P is the jobs of one machine: q_gP of each group g. A *pool* i is m_i machines that are alike.
//!
//! ```text
//! variables  x_P ≥ 0                    machines that follow the pattern P
//! rows       Σ_P q_gP·x_P ≥ n_g         dual: the value of a job of group g
//!            Σ_{P in pool i} x_P ≤ m_i  dual: the value of a machine of pool i
//! goal       makespan: every pattern fits its machine's room
//!            norm:     minimise Σ_P load(P)^p·x_P
//! ```
//!
//! | part | what it does |
//! | --- | --- |
//! | `problem` | the jobs and machines that are open; `catalogue` adds machines for sale, and `fluid` short jobs |
//! | `columns` | the column pool: what one LP hands to the next |
//! | `generation` | the loop that runs a `master`, which is `simplex/` or `proximal/`, with `pricing/` |
//! | `certify/` | turns duals into a leaf of a certificate |
//! | `dive/`, `tree/`, `cover/` | the searches for whole numbers of machines |
//! | `parametric` | the search for the least value at which the jobs fit; `axis` runs it on the simplex master |
//! | `makespan`, `norm` | all this for one run's objective |

mod axis;
mod catalogue;
mod certify;
mod columns;
mod cover;
mod dive;
mod fluid;
mod generation;
mod guide;
mod makespan;
mod master;
mod norm;
mod parametric;
mod pricing;
mod problem;
mod proximal;
mod root;
mod simplex;
mod tree;

pub(crate) use axis::{Axis, SimplexSearch};
pub(crate) use catalogue::Catalogue;
pub(crate) use columns::ColumnPool;
pub(crate) use cover::CoverSearch;
pub(crate) use dive::{Dive, Pace, Packing};
pub(crate) use generation::{Verdict, generate};
pub(crate) use guide::Guide;
pub(crate) use makespan::{LeastMakespan, MakespanEngine};
pub(crate) use master::Aim;
pub(crate) use norm::NormEngine;
pub(crate) use parametric::{Attempts, Bracket, Relaxation, Relaxed, Search};
pub(crate) use problem::{Goal, Problem};
pub(crate) use tree::TreeSearch;
