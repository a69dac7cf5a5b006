//! A limit on the minimised dimension, here called time, as the value that a search narrows.

use dashu_int::UBig;
use dashu_int::ops::Gcd;
use dashu_ratio::RBig;

use crate::formats::planning::{ScaleText, Scaled};
use crate::formats::{Loaded, proved};
use crate::model::exact::{Rounding, Scale, Sizes, Whole};
use crate::model::fraction::{floor, shown};

use crate::engine::Bracket;
use crate::model::instance::Instance;
use crate::model::schedule::Schedule;
use crate::proof::certificate::{Certificate, Refutation};
use crate::proof::outcome::{Outcome, Status};
use crate::sizing::by_runs::Instances;
use crate::sizing::runner::{Runner, refuting};
use crate::sizing::{Error, Evidence};

/// The axis has at most so many values, which floats still tell apart.
const MOST_VALUES: u64 = 1 << 50;

/// What holds with no rounding.
#[derive(Default)]
pub(super) struct Found {
    best: Option<(RBig, Schedule)>,
    bound: RBig,
    is_impossible: bool,
    /// With the time that it refutes.
    pub proof: Option<(RBig, Scaled<Refutation>)>,
}

impl Found {
    pub fn status(&self, eps: f64) -> Option<Status> {
        if self.is_impossible {
            return Some(Status::Impossible);
        }
        proved(self.best.as_ref()?.0.clone(), self.bound.clone(), Some(eps))
    }

    pub fn outcome(&self, runner: &Runner) -> Outcome {
        let status = self.status(runner.options.eps);
        let mut outcome = Outcome::new(status.unwrap_or(Status::TimeLimit));
        outcome.reason = match status {
            Some(Status::Impossible) => Some("no schedule keeps the limits".to_owned()),
            None if runner.observer.should_stop() => Some("interrupted".to_owned()),
            _ => None,
        };
        outcome.lower_bound = (status != Some(Status::Impossible)).then(|| shown(&self.bound));
        (outcome.objective, outcome.schedule) =
            self.best.as_ref().map(|(time, schedule)| (shown(time), schedule.clone())).unzip();
        Outcome { seconds: runner.elapsed().as_secs_f64(), ..outcome }
    }
}

pub(super) struct Times<'a> {
    pub loaded: &'a Loaded,
    sizes: &'a Sizes,
    pub dimension: usize,
    rounding: Rounding,
    runner: &'a Runner<'a>,
    found: &'a mut Found,
    /// The time that the values count. If that leaves few enough, every load is a multiple of it.
    unit: RBig,
    pub most: u64,
    /// What holds with this rounding.
    at_least: u64,
    pub best: Option<u64>,
    /// Those of the last problem.
    last: Option<(Scale, u64)>,
    /// Whether a schedule has passed that is overfull but for rounding.
    pub was_misled: bool,
}

impl<'a> Times<'a> {
    pub fn new(
        loaded: &'a Loaded,
        sizes: &'a Sizes,
        dimension: usize,
        rounding: Rounding,
        runner: &'a Runner<'a>,
        found: &'a mut Found,
    ) -> Times<'a> {
        let columns = || sizes.columns_in_use(dimension);
        let common = |a: RBig, b: RBig| {
            let over = a.denominator() * b.denominator();
            RBig::from(floor(&(a * &over)).gcd(floor(&(b * &over)))) / over
        };
        let step = columns().map(|at| sizes.steps[at].clone()).reduce(common).unwrap_or(RBig::ONE);
        let longest = columns().map(|at| sizes.total(at)).max().unwrap_or_default();
        let unit = &step * (floor(&(&longest / &step)) / MOST_VALUES + 1u8);
        let (most, at_least) = (value(&longest, &unit), value(&found.bound, &unit));
        let best = found.best.as_ref().map(|(time, _)| value(time, &unit));
        let (last, was_misled) = (None, false);
        Times {
            loaded,
            sizes,
            dimension,
            rounding,
            runner,
            found,
            unit,
            most,
            at_least,
            best,
            last,
            was_misled,
        }
    }

    fn rooms(&self, at: u64) -> Vec<Option<RBig>> {
        self.loaded.rooms_within(Some(&self.unit * UBig::from(at)))
    }

    pub fn whole(&self, at: u64) -> Whole {
        self.sizes.whole(&self.rooms(at), self.rounding)
    }

    /// For each type, its rooms at one value on the scale of another.
    pub fn scaled_rooms(&self, at: u64, scale: &Scale) -> Vec<Vec<u64>> {
        let rooms = self.sizes.scaled_rooms(&self.rooms(at), scale);
        rooms.chunks(self.loaded.instance.dimensions()).map(<[_]>::to_vec).collect()
    }

    /// For each type, about how much of a value a tick of time is on a scale.
    pub fn values_per_tick(&self, scale: &Scale) -> Vec<f64> {
        let factors = scale.factors.iter().skip(self.dimension);
        let factors = factors.step_by(self.loaded.instance.dimensions());
        factors.map(|factor| (factor * &self.unit).to_f64().value().recip()).collect()
    }

    /// The longest job, or the mean load, with each job on its fastest type of those that it fits `at` a value.
    pub fn guess(&self, at: u64) -> f64 {
        let Whole { instance, room, scale, .. } = self.whole(at);
        let (per_tick, mut longest, mut work) = (self.values_per_tick(&scale), 0.0_f64, 0.0);
        for (job, count) in instance.distinct_jobs() {
            let time = |(kind, cost): (usize, &[u64])| cost[self.dimension] as f64 * per_tick[kind];
            let time = instance.options_within(job, room).map(time).reduce(f64::min).unwrap_or(0.0);
            (longest, work) = (longest.max(time), work + time * count as f64);
        }
        longest.max(work / instance.machines() as f64) * (1.0 - 1e-14)
    }

    /// Takes a valid schedule that meets a value with this rounding.
    pub fn offer(&mut self, at: u64, schedule: Schedule) {
        let (fits, time) = self.loaded.measure(&schedule);
        let exact = value(&time, &self.unit);
        self.best = Some(exact.min(at).min(self.best.unwrap_or(at)));
        self.was_misled |= !fits || exact > at;
        if fits && self.found.best.as_ref().is_none_or(|(best, _)| time < *best) {
            self.runner.note(format_args!("a schedule of {} keeps the limits", shown(&time)));
            self.found.best = Some((time, schedule));
            self.runner.observer.improved(&self.found.outcome(self.runner));
        }
    }

    /// Takes a certificate that has passed its check on the [`whole`](Self::whole) for a value.
    pub fn raise(&mut self, at: u64, scale: &Scale, certificate: Certificate) {
        let time = &self.unit * UBig::from(at);
        let bound = self.sizes.next_load(self.dimension, &time);
        self.at_least = bound.as_ref().map_or(self.most + 1, |bound| value(bound, &self.unit));
        if self.rounding == Rounding::Down {
            let instance = &self.loaded.instance;
            let machines = instance.machine_counts().into_iter().map(Some).collect();
            let argument = Refutation { machines, certificate: Some(certificate) };
            let proof = Scaled { scale: ScaleText::new(scale, instance.dimensions()), argument };
            (self.found.proof, self.found.is_impossible) = (Some((time, proof)), bound.is_none());
            self.found.bound = bound.unwrap_or_default();
            self.runner.note(format_args!("lower bound {}", shown(&self.found.bound)));
            self.runner.observer.improved(&self.found.outcome(self.runner));
        }
    }
}

/// The least value that is not below a time.
fn value(time: &RBig, unit: &RBig) -> u64 {
    u64::try_from((time / unit).ceil()).expect("the unit leaves few enough values")
}

impl Instances for Times<'_> {
    fn bracket_within(&self, eps: f64) -> Bracket {
        Bracket::within(eps, self.at_least, self.best.unwrap_or(self.most + 1).max(self.at_least))
    }

    fn instance(&mut self, at: u64) -> Result<(Instance, u64), Error> {
        let Whole { instance, room, scale, .. } = self.whole(at);
        self.last = Some((scale, room));
        Ok((instance, room))
    }

    fn meet(&mut self, at: u64, run: Evidence) {
        self.offer(at, run.outcome.schedule.expect("the run has met its deadline"));
    }

    fn refute(&mut self, at: u64, run: Evidence) {
        let (scale, room) = self.last.take().expect("the run is of the last instance");
        if let Some(proof) = refuting(&run.outcome, room) {
            self.raise(at, &scale, proof);
        }
    }
}
