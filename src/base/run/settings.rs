//! What a run is asked for.

use std::time::Duration;

use crate::model::objective::Objective;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub objective: Objective,
    /// `None` for an algorithm that honours no eps.
    pub eps: Option<f64>,
    /// If given, the run ends once this makespan is met or refuted, and eps only says how finely to work.
    pub deadline: Option<u64>,
    /// `auto` starts no further turn after so many steps beyond its first schedules.
    pub steps: usize,
    /// The user's ticks in one of the instance's, where presolve has divided the costs.
    pub unit: u64,
    pub delta: Option<f64>,
    pub time_limit: Option<Duration>,
    pub threads: usize,
    pub seed: u64,
    /// Whether a scheme keeps an account of its schedule.
    pub explains: bool,
}

impl Settings {
    /// Asks for the optimum, on one thread and without a limit.
    pub fn exact(objective: Objective) -> Settings {
        Settings {
            objective,
            eps: Some(0.0),
            deadline: None,
            steps: usize::MAX,
            unit: 1,
            delta: None,
            time_limit: None,
            threads: 1,
            seed: 0,
            explains: false,
        }
    }
}
