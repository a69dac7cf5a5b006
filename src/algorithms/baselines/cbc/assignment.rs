//! The part that all models share: a binary for each job and machine, and each job placed once.

use std::collections::BTreeMap;

use good_lp::solvers::coin_cbc::{CoinCbcProblem, coin_cbc};
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, Variable, variable};

use crate::base::run::Halt;
use crate::model::instance::Instance;
use crate::model::schedule::{Machine, Schedule};
use crate::model::ticks::peak;

/// The most coefficients in a model. CBC needs several hundred bytes for each.
pub(super) const MAX_COEFFICIENTS: usize = 4_000_000;
/// Coefficients below this share of a row's scale are left out. That can only lower a bound, and
/// keeps CBC's matrix well conditioned.
pub(super) const NEGLIGIBLE: f64 = 1e-9;

pub(super) fn check_size(instance: &Instance) -> Result<(), Halt> {
    let machines = |kind: usize| instance.types()[kind].machines.min(instance.jobs());
    let options = (0..instance.jobs()).flat_map(|job| instance.options(job));
    let binaries: usize = options.map(|(kind, _)| machines(kind)).sum();
    let coefficients = binaries * (1 + instance.dimensions());
    if coefficients <= MAX_COEFFICIENTS {
        return Ok(());
    }
    Err(Halt::Unsupported(format!(
        "the model is too large for CBC: {binaries} binaries with {coefficients} coefficients, \
         and the limit is {MAX_COEFFICIENTS}; use auto"
    )))
}

/// A machine of the model.
pub(super) struct Column {
    pub machine: Machine,
    /// The jobs that it may take, each with its binary.
    jobs: Vec<(usize, Variable)>,
    /// The jobs that it has in the start.
    start: Vec<usize>,
}

impl Column {
    /// How many jobs it may take.
    pub fn jobs(&self) -> usize {
        self.jobs.len()
    }
}

pub(super) struct Assignment<'a> {
    instance: &'a Instance,
    pub machines: Vec<Column>,
    /// The largest cost that has a binary.
    pub largest_cost: u64,
}

impl<'a> Assignment<'a> {
    /// Adds the binaries, leaving out costs above `cap` and machines beyond one for each job.
    /// CBC takes a start only if it lists every variable.
    ///
    /// Without a start, a type's machine i also leaves out the type's first i jobs. Any schedule
    /// meets that once its machines are numbered in order of first use.
    pub fn new(
        instance: &'a Instance,
        variables: &mut ProblemVariables,
        cap: u64,
        start: Option<&Schedule>,
    ) -> Self {
        let start = start.map(compacted);
        let (mut machines, mut largest_cost) = (Vec::new(), 0);
        for (kind, machine_type) in instance.types().iter().enumerate() {
            let fitting = |job| Some((job, instance.cost(job, kind).filter(|c| peak(c) <= cap)?));
            let fitting: Vec<_> = (0..instance.jobs()).filter_map(fitting).collect();
            for index in 0..machine_type.machines.min(fitting.len()) {
                let machine = Machine { kind, index };
                let mut column = Column { machine, jobs: Vec::new(), start: Vec::new() };
                for &(job, cost) in &fitting[if start.is_some() { 0 } else { index }..] {
                    let mut binary = variable().binary();
                    if let Some(start) = &start {
                        binary = binary.initial(u8::from(start[job] == machine));
                        column.start.extend((start[job] == machine).then_some(job));
                    }
                    largest_cost = largest_cost.max(peak(cost));
                    column.jobs.push((job, variables.add(binary)));
                }
                machines.push(column);
            }
        }
        Assignment { instance, machines, largest_cost }
    }

    /// The model that minimises `objective` and places each job once.
    pub fn model(&self, variables: ProblemVariables, objective: Expression) -> CoinCbcProblem {
        let mut placed = vec![Expression::default(); self.instance.jobs()];
        for &(job, binary) in self.machines.iter().flat_map(|column| &column.jobs) {
            placed[job] += binary;
        }
        variables
            .minimise(objective)
            .using(coin_cbc)
            .with_all(placed.into_iter().map(|sum| sum.eq(1)))
    }

    /// The sum over a machine's jobs of `weight`, which is given the job's cost in `dimension`.
    pub fn sum(
        &self,
        column: &Column,
        dimension: usize,
        weight: impl Fn(u64) -> f64,
    ) -> Expression {
        let mut sum = Expression::with_capacity(column.jobs.len());
        for &(job, binary) in &column.jobs {
            sum.add_mul(weight(self.cost(column, job)[dimension]), binary);
        }
        sum
    }

    /// What that sum is in the start.
    pub fn start_sum(&self, column: &Column, dimension: usize, weight: impl Fn(u64) -> u64) -> u64 {
        column.start.iter().map(|&job| weight(self.cost(column, job)[dimension])).sum()
    }

    /// The start's makespan if each cost is replaced by its `weight`.
    pub fn start_makespan(&self, weight: impl Fn(u64) -> u64 + Copy) -> u64 {
        let dimensions = 0..self.instance.dimensions();
        let loads = |column| dimensions.clone().map(move |d| self.start_sum(column, d, weight));
        self.machines.iter().flat_map(loads).max().unwrap_or(0)
    }

    fn cost(&self, column: &Column, job: usize) -> &[u64] {
        self.instance.cost(job, column.machine.kind).expect("a job that fits")
    }

    /// The schedule that CBC's values describe. Without an incumbent they describe none.
    pub fn read(&self, solution: &impl Solution) -> Option<Schedule> {
        let mut machine_of = vec![None; self.instance.jobs()];
        for column in &self.machines {
            for &(job, binary) in &column.jobs {
                let is_chosen = (solution.value(binary) - 1.0).abs() < 1e-3;
                if is_chosen && machine_of[job].replace(column.machine).is_some() {
                    return None;
                }
            }
        }
        machine_of.into_iter().collect()
    }
}

/// The schedule with each type's machines numbered in order of first use.
fn compacted(schedule: &Schedule) -> Vec<Machine> {
    let mut numbers: BTreeMap<usize, BTreeMap<usize, usize>> = BTreeMap::new();
    let renumber = |&Machine { kind, index }: &Machine| {
        let numbers = numbers.entry(kind).or_default();
        let next = numbers.len();
        Machine { kind, index: *numbers.entry(index).or_insert(next) }
    };
    schedule.assignment().iter().map(renumber).collect()
}
