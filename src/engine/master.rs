//! What the generation loop asks of a master: the configuration LP over the patterns found so far.

use super::columns::{ColumnPool, Duals, Pattern};
use super::problem::{Goal, Problem};
use crate::base::run::{Halt, Random};
use crate::base::tuning::{Geometric, TUNING};
use crate::proof::certificate::{NORM_SCALE, ProofNode};
use crate::proof::knapsack::bundles;
use crate::proof::powers::margin;

/// What an LP is solved for, and so how far.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Aim {
    /// To learn whether the goal can be met. A miss by less than this share is not worth a proof.
    Decide { tolerance: f64 },
    /// For a norm: to prove a sum of powers within this share of the least.
    Minimise { gap: f64 },
    /// For its patterns. The proximal master makes so many rounds, and up to the most while it is unsettled.
    Patterns { rounds: usize, most_rounds: usize, step_size: Geometric },
}

impl Aim {
    pub const DECIDE: Aim = Aim::Decide { tolerance: 0.0 };
}

/// Where a round has left a master.
pub(super) enum Progress {
    Open,
    /// The LP has a solution, and is solved as far as the aim asks.
    Feasible,
    /// The duals seem to show that this goal cannot be met. They are final if more rounds would not improve them.
    Provable {
        goal: Goal,
        is_final: bool,
    },
    /// Exact pricing has shown that the problem's goal cannot be met.
    Infeasible(ProofNode),
    /// The simplex method has run into numerical trouble.
    Failed,
}

pub(super) trait Master {
    /// Solves over the patterns that there are, and prices new ones. The round is the last if it `is_late`.
    fn round(&mut self, is_late: bool, random: &mut Random) -> Result<Progress, Halt>;
    fn duals(&self) -> Duals;
    /// Takes patterns that a proof has come upon. Returns whether another round could differ from the last.
    fn add(&mut self, patterns: Vec<Pattern>) -> bool;
    fn columns(&self) -> ColumnPool;
}

impl Progress {
    /// Asks for a proof of a norm whose duals show this `sum` of powers, unless that would not raise the bound. It
    /// gives up a part of the `gap`, which shortens the proof's search, and what the certificate's numbers lose.
    pub fn at_sum(problem: &Problem, sum: f64, gap: f64) -> Progress {
        let Goal::PowerSum { p, unit } = problem.goal else {
            unreachable!("only a norm has a sum")
        };
        let (instance, machines) = (problem.run.instance, problem.machines() as f64);
        let terms =
            instance.groups().map(|group| bundles(instance.count(group)).count()).sum::<usize>();
        let lost = (instance.jobs() as f64 + 4.0 * machines) / NORM_SCALE
            + margin((8.0 + 4.0 * machines) * 2.0 * p, terms + problem.pools.len(), p);
        let unit = unit * (sum * (1.0 - TUNING.proof.given_up * gap - lost)).powf(p.recip());
        match unit > problem.run.lower_bound() && unit.is_finite() {
            true => Progress::Provable { goal: Goal::PowerSum { p, unit }, is_final: true },
            false => Progress::Feasible,
        }
    }
}
