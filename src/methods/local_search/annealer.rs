//! Local search for a norm: simulated annealing on moves and swaps.

use rand::RngExt;

use crate::base::figures::{Phase, ScheduleSource};
use crate::base::run::{Halt, Random, Run};
use crate::base::tuning::TUNING;
use crate::model::schedule::Machine;

/// A trial is about this many steps of ten nanoseconds.
const STEPS_PER_TRIAL: usize = 5;

/// Anneals once from the run's best schedule, and offers the result.
pub(crate) fn anneal(run: &Run, p: f64, steps: usize, random: &mut Random) -> Result<(), Halt> {
    run.checkpoint()?;
    run.timed(Phase::LocalSearch, || {
        let mut state = State::new(run, p);
        let (jobs, machines) = (state.places.len() as f64, state.machines.len() as f64);
        // What it costs to put a machine off balance by a fraction of a job. The sum is about 1.
        let imbalance =
            (machines / jobs).min(1.0) * random.random_range(TUNING.annealer.first_imbalance);
        let mut temperature = (p * (p - 1.0) * imbalance * imbalance).min(TUNING.annealer.hottest)
            / machines.min(jobs);
        for _ in 0..TUNING.annealer.stages {
            for _ in 0..steps / TUNING.annealer.stages / STEPS_PER_TRIAL {
                run.checkpoint_after(STEPS_PER_TRIAL)?;
                state.try_exchange(temperature, random);
            }
            temperature *= TUNING.annealer.cooling.powf(1.0 / TUNING.annealer.stages as f64);
        }
        run.offer(
            state.places.iter().map(|&machine| state.machines[machine]).collect(),
            ScheduleSource::LocalSearch,
        )
        .map(drop)
    })
}

struct State<'a> {
    run: &'a Run<'a>,
    p: f64,
    unit: f64,
    machines: Vec<Machine>,
    /// The machine of each job.
    places: Vec<usize>,
    /// Each machine's load in ticks, and its power in units.
    loads: Vec<(u64, f64)>,
}

impl<'a> State<'a> {
    fn new(run: &'a Run<'a>, p: f64) -> Self {
        let machines: Vec<Machine> = run.instance.all_machines().collect();
        let schedule = run.schedule().expect("there is a schedule");
        let places = schedule
            .assignment()
            .iter()
            .filter_map(|machine| machines.binary_search(machine).ok())
            .collect();
        let mut state = State {
            run,
            p,
            unit: run.objective().max(1.0),
            places,
            loads: vec![(0, 0.0); machines.len()],
            machines,
        };
        for (job, &machine) in state.places.iter().enumerate() {
            state.loads[machine].0 += state.length(job, machine).unwrap_or(0);
        }
        state.loads = state.loads.iter().map(|&(load, _)| state.with_power(load)).collect();
        state
    }

    fn length(&self, job: usize, machine: usize) -> Option<u64> {
        self.run.instance.cost(job, self.machines[machine].kind).map(|cost| cost[0])
    }

    fn with_power(&self, load: u64) -> (u64, f64) {
        let units = load as f64 / self.unit;
        (load, if self.p == 2.0 { units * units } else { units.powf(self.p) })
    }

    /// Tries a random move or swap; `None` if it is impossible.
    fn try_exchange(&mut self, temperature: f64, random: &mut Random) -> Option<()> {
        let job = random.random_range(0..self.places.len());
        let partner = random
            .random_bool(TUNING.annealer.swap_share)
            .then(|| random.random_range(0..self.places.len()));
        let from = self.places[job];
        let to = partner.map_or_else(
            || random.random_range(0..self.machines.len()),
            |partner| self.places[partner],
        );
        let of_partner =
            |machine: usize| partner.map_or(Some(0), |partner| self.length(partner, machine));
        (from != to).then_some(())?;
        let left =
            self.with_power(self.loads[from].0 - self.length(job, from)? + of_partner(from)?);
        let joined = self.with_power(self.loads[to].0 + self.length(job, to)? - of_partner(to)?);
        let rise = left.1 + joined.1 - self.loads[from].1 - self.loads[to].1;
        if rise <= 0.0
            || rise < TUNING.annealer.hopeless_rise * temperature
                && random.random::<f64>() < (-rise / temperature).exp()
        {
            (self.loads[from], self.loads[to], self.places[job]) = (left, joined, to);
            partner.inspect(|&partner| self.places[partner] = from);
        }
        Some(())
    }
}
