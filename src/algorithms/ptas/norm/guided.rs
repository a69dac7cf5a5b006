//! The guided guess for a norm: dive in the configuration LP, and read the paper's guess off it.

use super::slot_cp::NormGuess;
use super::{fix_costless_jobs, very_huge_count};
use crate::base::classes::Classes;
use crate::base::figures::{GuessSource, Phase};
use crate::base::run::{Halt, Random, Run};
use crate::model::instance::Instance;
use crate::model::schedule::Machine;
use crate::relaxations::area::NormArea;
use crate::relaxations::configuration::{Effort, Filled, Goal, Pool, PowerSum, raise_norm_bound};
use crate::steps::dive::{Dive, Rest, Slack};
use crate::steps::slots::guess::{Guess, Home, HugeMachines, SlottedMachine, least_loaded};

/// For each type and machine, the jobs with their lengths there. Jobs of length 0 are left out.
type Contents = Vec<Vec<Vec<(u64, usize)>>>;

/// The classes in which a job is large from δ times half its type's level on; α·c_max is no less.
pub(super) fn classes_at_levels<'a>(
    instance: &'a Instance,
    area: &NormArea,
    delta: f64,
) -> Classes<'a> {
    let mut classes = Classes::new(instance, delta);
    area.levels.iter().for_each(|level| classes.push_type(level / 2.0, u64::MAX));
    classes
}

/// Raises the bound by the configuration LP, dives in it, and rounds the guess. Returns the work.
pub(crate) fn bound_and_dive(
    run: &Run,
    area: &NormArea,
    p: f64,
    delta: f64,
    effort: Effort,
    pool: &mut Pool,
    random: &mut Random,
) -> Result<usize, Halt> {
    let classes = run.timed(Phase::Classify, || classes_at_levels(run.instance, area, delta));
    let gap = effort.scale(delta / 4.0, 0.8);
    let mut work = 0;
    // The LP's unit is the bound, so for a large p it is solved again after the bound has jumped.
    // One jump is at most a factor 1000^(1/p), so for a huge p the searches must get their turn too.
    let mut jumps_left = effort.doubling(64);
    let (goal, value) = loop {
        let (lower, goal) = (run.norm_bound(), PowerSum::new(run, area, p, gap));
        let (value, more) = raise_norm_bound(run, &classes, &goal, effort, pool)?;
        work += more;
        jumps_left -= 1;
        if jumps_left == 0 || (run.norm_bound() / lower.max(1.0)).powf(p) < 10.0 {
            break (goal, value.max(1.0));
        }
    };
    for _ in 0..=effort.level() {
        let step = p * (run.eps().clamp(0.001, 1.0) / 8.0).ln_1p();
        let mut allowance = Allowance { goal: goal.clone(), step, comfortable: (6.0 * step).exp() };
        allowance.goal.allowed = (value * (3.0 * step).exp()).min(goal.shortfall_cost());
        let mut dive = Dive::new(run, &classes, effort, pool, random);
        let rest = dive.search(&mut allowance)?;
        work += dive.work;
        if let Some(rest) = rest {
            let slotted = dive.filled.iter().map(|machine| (machine.kind, &machine.jobs[..]));
            round_contents(run, &contents(run.instance, slotted, &rest), p, delta)?;
        }
    }
    Ok(work)
}

/// The sum of powers that a dive may reach, which grows from the LP's value.
struct Allowance<'a> {
    goal: PowerSum<'a>,
    /// The logarithm of one step.
    step: f64,
    comfortable: f64,
}

impl Slack for Allowance<'_> {
    fn goal(&self) -> &dyn Goal {
        &self.goal
    }

    fn is_comfortable(&self) -> bool {
        self.goal.allowed * self.step.exp() <= self.comfortable
    }

    fn grow(&mut self, steps: u64, _: &mut [Filled]) -> bool {
        self.goal.allowed *= (self.step * steps as f64).exp();
        // From here on the LP would rather leave a job out.
        self.goal.allowed < self.goal.shortfall_cost()
    }
}

/// The dive's machines, with the fluid jobs spread over the types that the LP gives them.
fn contents<'a>(
    instance: &Instance,
    slotted: impl Iterator<Item = (usize, &'a [usize])>,
    rest: &Rest,
) -> Contents {
    let sized = |job: usize, kind: usize| {
        Some((instance.cost(job, kind)?[0], job)).filter(|_| instance.length(job) > 0)
    };
    let mut contents: Contents = vec![Vec::new(); instance.types().len()];
    for (kind, jobs) in slotted {
        contents[kind].push(jobs.iter().filter_map(|&job| sized(job, kind)).collect());
    }
    let mut fluid = vec![Vec::new(); contents.len()];
    for &(job, kind) in rest {
        fluid[kind].extend(sized(job, kind));
    }
    for ((machines, mut fluid), count) in
        contents.iter_mut().zip(fluid).zip(instance.machine_counts())
    {
        machines.resize(count, Vec::new());
        let mut loads: Vec<Vec<u64>> = machines.iter().map(|jobs| vec![load(jobs)]).collect();
        fluid.sort_unstable_by(|a, b| b.cmp(a));
        for (placed, (length, job)) in fluid.into_iter().enumerate() {
            let machine = least_loaded(&loads, 0..count, &[length], placed);
            loads[machine][0] += length;
            machines[machine].push((length, job));
        }
    }
    contents
}

fn load(jobs: &[(u64, usize)]) -> u64 {
    jobs.iter().map(|(length, _)| length).sum()
}

/// Reads the guess off `contents` as the paper reads it off an optimal schedule, forgets which job
/// is where, and runs Slot-CP and the rounding on it.
pub(super) fn round_contents(
    run: &Run,
    contents: &Contents,
    p: f64,
    delta: f64,
) -> Result<(), Halt> {
    let instance = run.instance;
    let mut classes = Classes::new(instance, delta);
    let mut homes: Vec<Option<Home>> =
        fix_costless_jobs(instance).into_iter().map(|free| free.map(Home::Fixed)).collect();
    let (mut patterns, mut huge, mut least_loads) =
        (Vec::<SlottedMachine>::new(), Vec::new(), Vec::new());
    for (kind, machines) in contents.iter().enumerate() {
        let on_shared = machines.iter().filter(|jobs| jobs.len() > 1).flatten();
        let c_max = on_shared.map(|&(length, _)| length).max().unwrap_or(0);
        let (alone, shared): (Vec<_>, Vec<_>) =
            machines.iter().partition(|jobs| jobs.len() == 1 && jobs[0].0 > c_max);
        let alpha = shared.iter().map(|jobs| load(jobs) / c_max.max(1)).min().unwrap_or(0).max(1);
        classes.push_type((alpha * c_max) as f64, c_max);
        // A dive need not be optimal, so a machine may have less than α·c_max.
        least_loads.push(shared.iter().map(|jobs| load(jobs)).fold(alpha * c_max, u64::min));

        let mut alone: Vec<(u64, usize)> = alone.into_iter().map(|jobs| jobs[0]).collect();
        alone.sort_unstable_by(|a, b| b.cmp(a));
        let (very_huge, others) = alone.split_at(very_huge_count(p, delta).min(alone.len()));
        for (index, &(_, job)) in very_huge.iter().enumerate() {
            homes[job] = Some(Home::Fixed(Machine { kind, index }));
        }
        if let Some(&(shortest, _)) = very_huge.last().filter(|_| !others.is_empty()) {
            others.iter().for_each(|&(_, job)| homes[job] = Some(Home::Huge(huge.len())));
            let first = Machine { kind, index: very_huge.len() };
            huge.push(HugeMachines { first, count: others.len(), lengths: c_max + 1..=shortest });
        }
        for (index, jobs) in (alone.len()..).zip(shared) {
            let mut slots = Vec::new();
            for &(_, job) in jobs {
                homes[job] = Some(Home::on_type(&classes, job, kind));
                slots.extend(classes.fit(job, kind).and_then(|fit| fit.class));
            }
            slots.sort_unstable();
            patterns.push((Machine { kind, index }, slots));
        }
    }
    let homes: Option<Vec<Home>> = homes.into_iter().collect();
    let homes = homes.ok_or_else(|| Halt::Invalid("the dive has lost a job".to_owned()))?;

    let loads = || contents.iter().flatten().map(|jobs| load(jobs) as f64);
    let highest = loads().fold(1.0, f64::max);
    let unit = highest
        * loads().map(|load| (load / highest).powf(p)).sum::<f64>().max(1.0).powf(p.recip());
    let guess =
        Guess { classes: &classes, patterns: &patterns, huge: &huge, found_by: GuessSource::Dive };
    NormGuess { guess, homes: &homes, least_loads: &least_loads, p }
        .solve_and_round(run, unit, f64::INFINITY)
        .map(drop)
}
