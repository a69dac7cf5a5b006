//! The configuration LP, solved by column generation. It proves bounds, and guides the dive and the
//! exact search.
//!
//! A *pattern* P is the set of jobs on one machine. Jobs with equal costs form a group g of n_g jobs.
//! Where a job is short it is *fluid*: it enters no pattern, and shares the room that patterns leave.
//!
//! ```text
//! variables  x_P ≥ 0   machines that follow the pattern P
//!            z_gk ≥ 0  jobs of group g that are fluid in pool k
//! rows       Σ_P count_g(P)·x_P + Σ_k z_gk ≥ α·n_g                  dual v_g: a job's price
//!            Σ_P φ(room(P))·x_P − Σ_g φ(c_gk)·z_gk ≥ α·φ(pinned_k)   dual r_kφ: the price of room,
//!                                                                  for each measure φ
//!            Σ_{P in pool k} x_P = m_k                              dual e_k: what a machine earns
//! objective  makespan: patterns fit in T; maximise α. Below 1, T is refuted.
//!            norm:     α = 1; minimise Σ_P load(P)^p·x_P
//! ```

mod bulk;
mod certify;
mod decide;
mod formulation;
mod master;
mod measures;
mod pricing;
mod proximal;
mod subproblem;
mod tuning;

pub(crate) use bulk::{Aim, BulkMaster, Market, Order, Solution};
pub(crate) use certify::Attempt;
pub(crate) use decide::Verdict;
pub(crate) use formulation::{Formulation, Goal, Guide};
pub(crate) use master::{Master, Pattern};
pub(crate) use subproblem::Subproblem;
