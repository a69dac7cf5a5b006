//! Seeded tiny instances and their true optima. The brute force shares no code with the library.

use fewtypes::{Algorithm, Instance, Objective, Options, Outcome};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// `FEWTYPES_SEEDS=20` makes the tests twenty times as thorough.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("FEWTYPES_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

/// The range that a tiny instance is drawn from.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub max_jobs: usize,
    pub max_dimensions: usize,
    /// Each instance draws its costs up to one of these; small ones give ties.
    pub max_costs: &'static [u64],
}

impl Shape {
    /// For the makespan: D from 1 to 3.
    pub const VECTOR: Shape = Shape { max_jobs: 8, max_dimensions: 3, max_costs: &[3, 20, 1000] };
    /// For norms: D = 1.
    pub const SCALAR: Shape = Shape { max_dimensions: 1, ..Shape::VECTOR };
}

/// An instance with K from 1 to 3 and up to 3 machines a type. Over the seeds come barred jobs,
/// zero costs, identical jobs, one giant job, n < m, no jobs, and types without machines.
pub fn tiny(seed: u64, shape: Shape) -> Instance {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut machines: Vec<usize> = (0..rng.random_range(1..=3))
        .map(|_| [0, 1, 1, 1, 2, 2, 3][rng.random_range(0..7)])
        .collect();
    if machines.iter().all(|&count| count == 0) {
        machines[0] = 2;
    }
    let dimensions = rng.random_range(1..=shape.max_dimensions);
    let max_cost = shape.max_costs[rng.random_range(0..shape.max_costs.len())];
    let fewest_jobs = if rng.random_bool(0.3) { 0 } else { shape.max_jobs / 2 };
    let has_giant = rng.random_bool(0.15);

    let types = machines.iter().enumerate().map(|(kind, &count)| (format!("t{kind}"), count));
    let mut builder = Instance::builder(types, dimensions).unwrap();
    let mut costs = Vec::new();
    for job in 0..rng.random_range(fewest_jobs..=shape.max_jobs) {
        if job == 0 || rng.random_bool(0.8) {
            let max_cost = if has_giant && job > 0 { max_cost.div_ceil(10) } else { max_cost };
            costs = job_costs(rng, &machines, dimensions, max_cost);
        }
        builder.job(&costs).unwrap();
    }
    builder.build()
}

fn job_costs(
    rng: &mut Xoshiro256PlusPlus,
    machines: &[usize],
    dimensions: usize,
    max_cost: u64,
) -> Vec<Option<Vec<u64>>> {
    loop {
        let mut cost = |_| {
            let is_allowed = rng.random_bool(0.8);
            let number = |_| if rng.random_bool(0.1) { 0 } else { rng.random_range(1..=max_cost) };
            is_allowed.then_some((0..dimensions).map(number).collect())
        };
        let costs: Vec<Option<Vec<u64>>> = machines.iter().map(&mut cost).collect();
        if costs.iter().zip(machines).any(|(cost, &count)| cost.is_some() && count > 0) {
            return costs;
        }
    }
}

/// The instance with each cost replaced by `change` of it.
pub fn with_costs(instance: &Instance, mut change: impl FnMut(u64) -> u64) -> Instance {
    let types = instance.types().iter().map(|kind| (kind.name.clone(), kind.machines));
    let mut builder = Instance::builder(types, instance.dimensions()).unwrap();
    for job in 0..instance.jobs() {
        let mut changed = |cost: &[u64]| cost.iter().map(|&c| change(c)).collect::<Vec<_>>();
        let kinds = 0..instance.types().len();
        let costs: Vec<_> = kinds.map(|kind| instance.cost(job, kind).map(&mut changed)).collect();
        builder.job(&costs).unwrap();
    }
    builder.build()
}

/// A tiny instance with costs near multiples of `unit`, so that schedules differ by a few ticks.
pub fn near_ties(seed: u64, shape: Shape, unit: u64) -> Instance {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(!seed);
    let coarse = tiny(seed, Shape { max_costs: &[3, 6], ..shape });
    with_costs(&coarse, |cost| cost * unit + rng.random_range(0..20))
}

/// An instance with `per_machine` jobs for each of `machines` machines of each of 3 types, and an
/// optimal makespan of exactly `optimum`: each machine's jobs fill it, and cost more elsewhere.
pub fn planted(
    seed: u64,
    machines: usize,
    per_machine: usize,
    dimensions: usize,
    optimum: u64,
) -> Instance {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut builder =
        Instance::builder(["a", "b", "c"].map(|name| (name, machines)), dimensions).unwrap();
    for home in (0..3).cycle().take(3 * machines) {
        let mut room = vec![optimum; dimensions];
        for left in (1..=per_machine as u64).rev() {
            let mut cut = |room: &mut u64| {
                let size =
                    if left == 1 { *room } else { rng.random_range(0..=*room * 3 / 2 / left) };
                *room -= size;
                size
            };
            let sizes: Vec<u64> = room.iter_mut().map(&mut cut).collect();
            let mut cost = |kind| {
                let percent = if kind == home { 100 } else { rng.random_range(100..150) };
                Some(sizes.iter().map(|size| size * percent / 100).collect::<Vec<_>>())
            };
            builder.job(&[cost(0), cost(1), cost(2)]).unwrap();
        }
    }
    builder.build()
}

/// The optimum in ticks, by trying every schedule. Exact for the makespan.
pub fn optimum(instance: &Instance, objective: Objective) -> f64 {
    let idle = vec![0; instance.dimensions()];
    let mut machines = Vec::new();
    for (kind, machine_type) in instance.types().iter().enumerate() {
        machines.extend(std::iter::repeat_n((kind, idle.clone()), machine_type.machines));
    }
    let mut best = f64::INFINITY;
    place(instance, objective, 0, &mut machines, &mut best);
    best
}

/// `machines` holds each machine's type and load.
fn place(
    instance: &Instance,
    objective: Objective,
    job: usize,
    machines: &mut [(usize, Vec<u64>)],
    best: &mut f64,
) {
    let value = measure(objective, machines);
    if value >= *best {
        return;
    }
    if job == instance.jobs() {
        *best = value;
        return;
    }
    for machine in 0..machines.len() {
        let Some(cost) = instance.cost(job, machines[machine].0) else { continue };
        if machines[..machine].contains(&machines[machine]) {
            continue;
        }
        machines[machine].1.iter_mut().zip(cost).for_each(|(load, cost)| *load += cost);
        place(instance, objective, job + 1, machines, best);
        machines[machine].1.iter_mut().zip(cost).for_each(|(load, cost)| *load -= cost);
    }
}

fn measure(objective: Objective, machines: &[(usize, Vec<u64>)]) -> f64 {
    let loads = || machines.iter().flat_map(|(_, load)| load).map(|&load| load as f64);
    let largest = loads().fold(0.0, f64::max);
    match objective {
        Objective::Norm(p) if largest > 0.0 => {
            largest * loads().map(|load| (load / largest).powf(p)).sum::<f64>().powf(1.0 / p)
        }
        _ => largest,
    }
}

/// Runs the algorithm of that name, without a time limit.
pub fn run(
    instance: &Instance,
    algorithm: &str,
    objective: Objective,
    eps: Option<f64>,
) -> Outcome {
    let mut options = Options::new(Algorithm::named(algorithm).expect("a known algorithm"));
    (options.objective, options.eps) = (objective, eps);
    fewtypes::solve(instance, &options).unwrap()
}

/// Asserts that there is a schedule within `ratio` of the optimum, that no bound exceeds the
/// optimum, and that any certificate holds. `case` names the instance in a failure.
#[track_caller]
pub fn assert_within(
    instance: &Instance,
    objective: Objective,
    outcome: &Outcome,
    ratio: f64,
    case: &str,
) {
    let optimum = optimum(instance, objective);
    let slack = if objective == Objective::Makespan { 0.0 } else { 1e-12 * optimum };
    let context = format!("{case}: optimum {optimum}, {outcome:?}, {instance:?}");
    let found = outcome.objective.unwrap_or_else(|| panic!("no schedule in {context}")).to_f64();
    assert!(optimum - slack <= found && found <= ratio * optimum + slack, "objective in {context}");
    let bound = outcome.lower_bound.map_or(0.0, |bound| bound.to_f64());
    assert!(bound <= optimum + slack, "bound in {context}");
    if let Some(certificate) = &outcome.certificate {
        assert_eq!(certificate.check(instance), Ok(()), "{context}");
    }
}
