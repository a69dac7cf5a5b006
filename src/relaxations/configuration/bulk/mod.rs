//! The configuration LP of few groups, as Gilmore and Gomory solve it for cutting stock: exactly, by the
//! simplex method. Nothing here depends on the number of jobs or machines.
//!
//! ```text
//! variables  x_P ≥ 0   machines that follow the pattern P, which has q_gP jobs of group g
//!            z         machines that are lacking; type k gets the share w_k of them
//!            y_k ≥ 0   in a market, in place of w_k·z: machines that are bought, up to a limit
//! rows       Σ_P q_gP·x_P ≥ n_g                  dual v_g: a job's price
//!            Σ_{P of type k} x_P ≤ m_k + w_k·z   dual e_k: what a machine earns
//! objective  patterns fit their rooms; minimise z. Above 0, the jobs do not fit.
//!            market: minimise the price of the y_k, less the budget
//!            norm: z = 0; minimise Σ_P load(P)^p·x_P
//! ```

mod fit;
mod market;
mod master;
mod norm;
mod order;
mod tuning;

pub(crate) use market::Market;
pub(crate) use master::{BulkMaster, Solution};
pub(crate) use order::{Aim, Order};
