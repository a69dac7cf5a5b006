//! Names the whole public API of every release, so that a break fails to compile. Only add to it.
#![allow(clippy::type_complexity)]

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::{self, Debug, Display};
use std::hash::Hash;
use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;
use std::time::Duration;

use fewtypes::formats::{
    self, Amount, Capacity, DecimalBuilder, Decoded, InputFormat, Loaded, Machines, ParseError,
    ReadError, ReadOptions, Solution, Verified, VerifyError,
};
use fewtypes::sizing::{self, Error as SizingError, Evidence, Point, Sizing};
use fewtypes::{
    Algorithm, Certificate, CertificateError, Instance, InstanceBuilder, InstanceError, Machine,
    MachineType, Objective, Observer, Options, OptionsError, Outcome, Schedule, ScheduleError,
    Stat, Stats, Status, UnknownAlgorithm, Value, limits,
};
use fewtypes_generators::{Family, Generated, Parameter, Spec, SpecError};
use serde::{Serialize, de::DeserializeOwned};

type Str = &'static str;

/// Each type has these traits, and those that all our types have.
macro_rules! traits {
    ($([$($bounds:tt)*] $($type:ty),+;)+) => {$(const _: () = {
        const fn has<T>()
        where
            T: Debug + Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + $($bounds)*,
        {
        }
        $(has::<$type>();)+
    };)+};
}

/// Each function or constant has this type.
macro_rules! items {
    ($($item:expr => $type:ty;)+) => {$(const _: $type = $item;)+};
}

/// Each struct has these fields.
macro_rules! fields {
    ($($struct:ty { $($field:ident: $type:ty),+ })+) => {
        $($(const _: fn($struct) -> [$type; 1] = |value| [value.$field];)+)+
    };
}

/// The enum has these variants, with exactly these fields.
macro_rules! variants {
    ($enum:ident: $($variant:ident $(($inner:ty))? $({ $($field:ident: $type:ty),+ })?),+) => {
        $(const _: fn($($inner)? $($($type),+)?) -> $enum =
            variants!(@new $enum::$variant $(($inner))? $({ $($field),+ })?);)+
    };
    (@new $enum:ident::$variant:ident) => { || $enum::$variant };
    (@new $enum:ident::$variant:ident ($inner:ty)) => { $enum::$variant };
    (@new $enum:ident::$variant:ident { $($field:ident),+ }) => {
        |$($field),+| $enum::$variant { $($field),+ }
    };
}

traits! {
    [] InstanceBuilder;
    [PartialEq] Outcome, Options, Verified, Spec, Generated;
    [PartialEq + Default] Options, Objective, Stats, Solution, ReadOptions, Algorithm;
    [PartialEq + Copy] Objective, Value, Parameter, Algorithm, Family;
    [Eq] Instance, MachineType, Schedule, Certificate, ReadOptions, Loaded, Decoded<'static>;
    [Eq] Algorithm, Family;
    [Eq + Hash] Machines;
    [Eq + Hash + Copy] Status, InputFormat;
    [Ord + Hash + Copy] Machine;
    [PartialEq + Display] Value, Status, Stat, Algorithm, Family, InputFormat, Machines, Verified;
    [PartialEq + Serialize + DeserializeOwned] Status, Stat, Stats, Certificate, Machines;
    [FromStr<Err = ParseError>] InputFormat, Machines;
    [FromIterator<Machine>] Schedule;
    [Error + Eq] InstanceError, ScheduleError, CertificateError, ReadError, ParseError;
    [Error + PartialEq] OptionsError, VerifyError;
    [Error + PartialEq + From<InstanceError>] SpecError;
}

items! {
    fewtypes::solve => fn(&Instance, &Options) -> Result<Outcome, OptionsError>;
    fewtypes::solve_observed => fn(&Instance, &Options, &dyn Observer) -> Result<Outcome, OptionsError>;
    fewtypes::evaluate => fn(&Instance, &Schedule, Objective) -> Result<Value, ScheduleError>;
    fewtypes::cbc_settings => fn() -> Vec<(Str, Str)>;

    Instance::name => fn(&Instance) -> Option<&str>;
    Instance::types => fn(&Instance) -> &[MachineType];
    [Instance::jobs, Instance::machines, Instance::dimensions] => [fn(&Instance) -> usize; 3];
    Instance::dimension_names => fn(&Instance) -> Option<&[String]>;
    Instance::job_name => fn(&Instance, usize) -> Option<&str>;
    Instance::decimals => fn(&Instance) -> i32;
    Instance::bound_discount => fn(&Instance) -> u64;
    Instance::cost => fn(&Instance, usize, usize) -> Option<&[u64]>;
    InstanceBuilder::build => fn(InstanceBuilder) -> Instance;
    Schedule::assignment => fn(&Schedule) -> &[Machine];
    Schedule::loads => fn(&Schedule, &Instance) -> Result<Vec<Vec<Vec<u64>>>, ScheduleError>;
    Value::from_ticks => fn(&Instance, u64) -> Value;
    Value::ticks => fn(Value) -> Option<u64>;
    Value::to_f64 => fn(Value) -> f64;
    Status::name => fn(Status) -> Str;
    Status::proved => fn(Value, Value, Option<f64>) -> Option<Status>;
    Outcome::new => fn(Status) -> Outcome;
    Stats::NAMES => &[Str];
    Stats::get => for<'a> fn(&'a Stats, &str) -> Option<&'a Stat>;
    |stats| stats.iter().next() => fn(&Stats) -> Option<(&str, &Stat)>;
    Certificate::bound => fn(&Certificate) -> u64;
    Certificate::check => fn(&Certificate, &Instance) -> Result<(), CertificateError>;
    Algorithm::all => fn() -> &'static [Algorithm];
    Algorithm::named => fn(&str) -> Option<Algorithm>;
    [Algorithm::name, Algorithm::about] => [fn(Algorithm) -> Str; 2];
    [Algorithm::honours_eps, Algorithm::has_delta] => [fn(Algorithm) -> bool; 2];
    Algorithm::default_eps => fn(Algorithm) -> Option<f64>;
    Options::new => fn(Algorithm) -> Options;
    Options::effective_eps => fn(&Options) -> Option<f64>;
    Options::validate => fn(&Options) -> Result<(), OptionsError>;
    <() as Observer>::improved => fn(&(), &Outcome);
    <() as Observer>::note => fn(&(), fmt::Arguments<'_>);
    <() as Observer>::should_stop => fn(&()) -> bool;
    <() as Observer>::allows => fn(&(), Str) -> bool;

    formats::parse_instance => fn(&[u8], &str, &ReadOptions) -> Result<Loaded, ReadError>;
    formats::read_solution => fn(&[u8], &str, &Instance) -> Result<Solution, ReadError>;
    formats::verify => fn(&Instance, &Solution) -> Result<Verified, VerifyError>;
    formats::escape_cell => fn(&str) -> Cow<'_, str>;
    formats::unescape_cell => fn(&str) -> &str;
    formats::decode_text => fn(&[u8]) -> Decoded<'_>;
    InputFormat::all => fn() -> &'static [InputFormat];
    InputFormat::name => fn(InputFormat) -> Str;
    ReadError::line => fn(&ReadError) -> Option<usize>;

    Family::all => fn() -> &'static [Family];
    Family::named => fn(&str) -> Option<Family>;
    [Family::name, Family::about] => [fn(Family) -> Str; 2];
    Family::parameters => fn(Family) -> &'static [Parameter];
    Spec::new => fn(Family, usize, fewtypes_generators::Machines, usize, usize) -> Spec;
    Spec::validate => fn(&Spec) -> Result<(), SpecError>;
    Spec::generate => fn(&Spec) -> Result<Generated, SpecError>;

    // These two are exhaustive, so they cannot even grow.
    |kind, index| Machine { kind, index } => fn(usize, usize) -> Machine;
    |(Machines::Total(_) | Machines::PerType(_))| () => fn(fewtypes_generators::Machines);
}

fields! {
    MachineType { name: String, machines: usize }
    Options {
        algorithm: Algorithm, objective: Objective, eps: Option<f64>, delta: Option<f64>,
        time_limit: Option<Duration>, threads: usize, seed: u64
    }
    Outcome {
        status: Status, reason: Option<String>, schedule: Option<Schedule>,
        objective: Option<Value>, lower_bound: Option<Value>, certificate: Option<Certificate>,
        seconds: f64, stats: Stats
    }
    ReadOptions { format: Option<InputFormat>, machines: Option<Machines> }
    Loaded { instance: Instance, warnings: Vec<String> }
    Decoded<'static> { text: Cow<'static, str>, warning: Option<String> }
    Solution {
        status: Option<Status>, reason: Option<String>, norm: Option<f64>, eps: Option<f64>,
        objective: Option<Value>, lower_bound: Option<Value>, seconds: Option<f64>,
        schedule: Option<Schedule>, certificate: Option<Certificate>,
        partial_certificate: Option<Certificate>, stats: Stats
    }
    Verified { objective: Option<Value>, lower_bound: Option<Value>, certified_bound: Option<Value> }
    Parameter { name: Str, default: f64, min: f64, max: f64, whole: bool, about: Str }
    Spec {
        family: Family, jobs: usize, machines: Machines, types: usize, dimensions: usize,
        seed: u64, parameters: BTreeMap<String, f64>
    }
    Generated { instance: Instance, optimal_makespan: Option<u64> }
}

variants! { Objective: Makespan, Norm(f64) }
variants! { Status: Optimal, WithinEps, Feasible, TimeLimit, MemoryLimit, Unsupported, Crashed, Invalid }
variants! { Stat: Count(u64), Real(f64), Text(String) }
variants! { InputFormat: Json, Csv, PCmax, List, Vbp, Etc, Chameleon }
variants! { Machines: Total(usize), PerType(Vec<(String, usize)>) }
variants! { OptionsError: Eps(f64), Norm(f64), Delta(f64), DeltaUnused(Str), Threads(usize) }
variants! {
    InstanceError: NoMachines, NoDimensions, DuplicateType(String),
    TooLarge { what: Str, found: usize, limit: usize },
    WrongTypeCount { job: usize, found: usize, expected: usize },
    Ragged { job: usize, kind: String, found: usize, expected: usize },
    RunsNowhere { job: usize }, Overflow { job: usize }
}
variants! {
    ScheduleError: WrongLength { found: usize, expected: usize },
    NoSuchMachine { job: usize, kind: usize, index: usize }, Barred { job: usize, kind: usize }
}
variants! {
    CertificateError: Malformed(Str), EarnsMore { kind: usize },
    PaysTooLittle { pay: u128, earn: u128 }, Stopped
}
variants! {
    VerifyError: Schedule(ScheduleError), Objective { claimed: Value, actual: Value },
    NoSchedule { claimed: Value }, BoundAboveObjective { bound: Value, objective: Value },
    Status { status: Status, reason: String }, Certificate(CertificateError),
    BoundAboveCertificate { bound: Value, certified: Value }
}
variants! {
    SpecError: Zero(Str), TooFewMachines { machines: usize, types: usize }, EmptyType(String),
    TypeCount { types: usize, named: usize },
    UnknownParameter { family: Str, name: String, hint: String },
    OutOfRange { parameter: &'static Parameter, value: f64 }, Instance(InstanceError)
}

/// An observer needs no method, and is `Sync`.
struct Silent;
impl Observer for Silent {}
const _: fn(&dyn Observer) = |observer| _ = (&observer as &dyn Sync, &Silent as &dyn Observer);

/// The generic functions, given no more than the bounds that they were released with.
fn _build<S: Into<String>, C: AsRef<[u64]>>(
    types: impl IntoIterator<Item = (S, usize)>,
    name: impl Into<String>,
    dimension_name: impl FnMut(usize) -> String,
    costs: &[Option<C>],
) -> Result<InstanceBuilder, InstanceError> {
    let mut builder: InstanceBuilder = Instance::builder::<S>(types, 1usize)?;
    let named: &mut InstanceBuilder = builder.name(name).dimension_names(dimension_name);
    let _: Result<&mut InstanceBuilder, InstanceError> = named.job::<C>(costs);
    let _: Result<&mut InstanceBuilder, InstanceError> = named.named_job::<C>("", costs);
    Ok(builder)
}

fn _read_and_write<P: AsRef<std::path::Path>, W: io::Write>(
    (path, out): (fn() -> P, fn() -> W),
    (instance, schedule, outcome): (&Instance, &Schedule, &Outcome),
) -> [io::Result<()>; 4] {
    let _: Result<Vec<u8>, ReadError> = formats::read_file(path());
    let _: Result<Loaded, ReadError> = formats::read_instance(path(), &ReadOptions::default());
    [
        formats::write_instance(instance, out()),
        formats::write_lp(instance, out()),
        formats::write_assignment(instance, schedule, out()),
        formats::write_solution(instance, outcome, Objective::Makespan, None::<f64>, out()),
    ]
}

/// A limit may rise, but never fall.
const _: () = {
    assert!(limits::MAX_JOBS >= 20_000_000usize && limits::MAX_MACHINES >= 1_000_000usize);
    assert!(limits::MAX_TYPES >= 1024usize && limits::MAX_DIMENSIONS >= 128usize);
    assert!(limits::MAX_COST_ENTRIES >= 250_000_000usize);
    assert!(limits::MAX_LOAD_ENTRIES >= 16_000_000usize);
    assert!(limits::MAX_TOTAL_COST >= 1u64 << 53 && limits::MAX_FILE_BYTES >= 2u64 << 30);
    assert!(limits::MAX_CSV_LINE_BYTES >= 8usize << 20);
};

#[test]
fn the_released_names_are_known() {
    for name in "auto ptas ptas-enum lpt lpt-fastest lpt-lp lst cbc".split(' ') {
        assert_eq!(Algorithm::named(name).map(Algorithm::name), Some(name));
    }
    for name in "json csv p-cmax r-cmax list vbp etc chameleon".split(' ') {
        assert_eq!(name.parse().map(InputFormat::name), Ok(name));
    }
    for name in "correlated cpu-gpu heavy-tail large-small lpt-worst planted uniform".split(' ') {
        assert_eq!(Family::named(name).map(Family::name), Some(name));
    }
}

// Decimal costs, capacities, and checks that can be stopped.
traits! {
    [] DecimalBuilder;
    [Eq + Display + FromStr<Err = ParseError>] Amount, Capacity;
    [Copy] Amount;
    [FromStr<Err = UnknownAlgorithm>] Algorithm;
    [Error + Eq] UnknownAlgorithm;
}
items! {
    [
        Algorithm::AUTO, Algorithm::PTAS, Algorithm::PTAS_ENUM, Algorithm::LPT, Algorithm::LPT_FASTEST,
        Algorithm::LPT_LP, Algorithm::LST, Algorithm::CBC, Algorithm::HETEROPRIO, Algorithm::DUALHP,
        Algorithm::MULTIFIT, Algorithm::MIN_MIN, Algorithm::MAX_MIN, Algorithm::SUFFERAGE,
        Algorithm::AZAR_EPSTEIN,
    ] => [Algorithm; 15];
    Instance::with_machines => fn(&Instance, &[usize]) -> Result<Instance, InstanceError>;
    Certificate::norm_bound => fn(&Certificate) -> Option<(f64, f64)>;
    formats::bottleneck => fn(&Instance, &Schedule) -> Option<String>;
    DecimalBuilder::build => fn(DecimalBuilder) -> Result<Loaded, ReadError>;
    Spec::default_types => fn(&Machines) -> usize;
}
fields! {
    ReadOptions {
        ignore: Vec<String>, sheet: Option<String>, capacity: Option<Capacity>, vary: Option<String>,
        deadline: Option<Amount>
    }
    Loaded { deadline: Option<u64>, varied: Option<usize> }
}
variants! { InputFormat: RCmax }
variants! { CertificateError: NormTooHigh }

fn _build_from_decimals<S: Into<String>, C: AsRef<[N]>, N: Display>(
    types: impl IntoIterator<Item = (S, usize)>,
    dimension_name: impl FnMut(usize) -> String,
    costs: &[Option<C>],
) -> Result<DecimalBuilder, ReadError> {
    let mut builder = DecimalBuilder::new::<S>(types, 1usize, ReadOptions::default())?;
    let named: &mut DecimalBuilder = builder.dimension_names(dimension_name);
    let _: Result<&mut DecimalBuilder, ReadError> = named.job::<C, N>(None::<&str>, costs);
    Ok(builder)
}

fn _verify_until(
    (instance, solution): (&Instance, &Solution),
    stop: impl FnMut() -> bool,
) -> Result<Verified, VerifyError> {
    formats::verify_until(instance, solution, stop)
}

// How many machines a deadline needs.
traits! {
    [PartialEq] Sizing, Evidence;
    [PartialEq + Default] sizing::Options;
    [PartialEq + Copy] Point;
    [Error + PartialEq + From<OptionsError>] SizingError;
}
items! {
    sizing::fewest_machines
        => fn(&Instance, usize, u64, &sizing::Options, &dyn Observer) -> Result<Sizing, SizingError>;
    sizing::curve => fn(&Instance, usize, &[usize], &sizing::Options, &dyn Observer)
        -> Result<Vec<Point>, SizingError>;
    Sizing::status => fn(&Sizing) -> Str;
}
fields! {
    sizing::Options { eps: f64, time_limit: Option<Duration>, threads: usize, seed: u64 }
    Sizing {
        machines: Option<usize>, at_least: usize, is_impossible: bool, reason: Option<String>,
        solution: Option<Evidence>, proof: Option<Evidence>, seconds: f64
    }
    Evidence { instance: Instance, outcome: Outcome }
    Point { machines: usize, makespan: Option<Value>, lower_bound: Value, status: Status }
}
variants! {
    SizingError: NoSuchType { kind: usize, types: usize },
    Count { machines: usize, cause: InstanceError }, Options(OptionsError), Failed(String)
}

fn _write_sizes<W: io::Write>(
    out: fn() -> W,
    (instance, found, points): (&Instance, &Sizing, &[Point]),
) -> [io::Result<()>; 2] {
    [
        sizing::write_sizing(instance, 0usize, 0u64, found, out()),
        sizing::write_curve(instance, 0usize, points, out()),
    ]
}

// What a file can claim, and answers that hold with no rounding.
traits! {
    [PartialEq] formats::Claims;
    [Copy] fewtypes::sizing::Question<'static>;
    [From<Instance>] Loaded;
}
items! {
    Loaded::reread => fn(&Loaded, &ReadOptions) -> Result<Loaded, ReadError>;
    Loaded::fits => fn(&Loaded, &Schedule) -> Option<bool>;
    Loaded::confirm => fn(&Loaded, &mut Outcome, Objective, Option<f64>);
    formats::DecimalBuilder::heading
        => for<'a> fn(&'a mut formats::DecimalBuilder, &str) -> &'a mut formats::DecimalBuilder;
    formats::Claims::read => fn(&[u8], &str) -> Result<formats::Claims, ReadError>;
    |claims, loaded| claims.verify_until(loaded, || false)
        => fn(&formats::Claims, &Loaded) -> Result<Result<Verified, VerifyError>, ReadError>;
}
fields! {
    Loaded { description: String }
    formats::Claims {
        vary: Option<String>, deadline: Option<formats::Amount>, norm: Option<f64>, eps: Option<f64>
    }
}
variants! { InputFormat: Bpp, Csp, Times }
variants! { VerifyError: Claim(String) }

fn _ask<W: io::Write>(loaded: &Loaded, options: &fewtypes::sizing::Options, out: W) -> Option<()> {
    use fewtypes::sizing::{Error, Point, Question, Sizing};
    let question: Question = Question::new(loaded)?;
    let _: Result<Vec<Point>, Error> = question.curve(&[1usize], options, &());
    let found: Result<Sizing, Error> = question.fewest_machines(options, &());
    let written: io::Result<()> = question.write_sizing(&found.ok()?, out);
    written.ok()
}

// Hard limits and mixes.
traits! {
    [std::str::FromStr] formats::Prices, formats::Speeds;
    [std::fmt::Display] formats::Prices, formats::Speeds;
    [PartialEq] sizing::Shortest, sizing::Mix;
    [TryFrom<&'static Options>] sizing::Options;
}
items! {
    Loaded::with_machines => fn(&Loaded, &[usize]) -> Result<Loaded, InstanceError>;
    Loaded::has_prices => fn(&Loaded) -> bool;
    Loaded::is_in_shares => fn(&Loaded) -> bool;
    Loaded::capacities => fn(&Loaded) -> Vec<Vec<Option<Value>>>;
    Loaded::own_loads => fn(&Loaded, &Schedule) -> Result<Vec<Vec<Vec<Value>>>, ScheduleError>;
    sizing::shortest
        => fn(&Loaded, &sizing::Options, &dyn Observer) -> Result<sizing::Shortest, SizingError>;
    sizing::cheapest_mix
        => fn(&Loaded, &sizing::Options, &dyn Observer) -> Result<sizing::Mix, SizingError>;
    sizing::Mix::status => fn(&sizing::Mix) -> Str;
    |prices| prices.types().count() => fn(&formats::Prices) -> usize;
}
fields! {
    ReadOptions {
        each_fits: Option<formats::Capacity>, speeds: Option<formats::Speeds>,
        prices: Option<formats::Prices>, is_open_ended: bool
    }
    Loaded { notes: Vec<String>, minimised: Option<usize> }
    formats::Claims { prices: Option<formats::Prices> }
    sizing::Shortest { outcome: Outcome }
    sizing::Mix {
        counts: Option<Vec<usize>>, price: Option<Value>, price_at_least: Value, is_impossible: bool,
        reason: Option<String>, solution: Option<Evidence>, seconds: f64
    }
}
items! {
    formats::parse_price_list => fn(&[u8], &str) -> Result<formats::PriceList, formats::ReadError>;
}
fields! { ReadOptions { catalogue: Option<formats::PriceList> } }
variants! { InputFormat: Mvp }
variants! { Status: Impossible }
variants! { SizingError: NotAsked(Str), NotForLimits }

fn _write_plans<W: io::Write>(
    out: fn() -> W,
    (loaded, schedule): (&Loaded, &Schedule),
    (shortest, mix): (&sizing::Shortest, &sizing::Mix),
) -> [io::Result<()>; 4] {
    [
        loaded.write_plan(schedule, out()),
        loaded.write_exact(out()),
        shortest.write_json(loaded, out()),
        mix.write_json(loaded, out()),
    ]
}

// Explanations, and planning from where a cluster stands.
items! {
    fewtypes::Explanation::of
        => fn(&std::path::Path) -> Result<fewtypes::Explanation, fewtypes::UnknownExplanation>;
    formats::parse_hosts => fn(&[u8], &str) -> Result<formats::Hosts, ReadError>;
    formats::parse_plan => fn(&[u8], &str) -> Result<formats::Plan, ReadError>;
    |hosts| hosts.types().count() => fn(&formats::Hosts) -> usize;
    Loaded::by_job => fn(&Loaded) -> &Loaded;
    Loaded::jobs => fn(&Loaded) -> usize;
    Loaded::schedule_by_job => fn(&Loaded, &Schedule) -> Schedule;
    Loaded::host => fn(&Loaded, Machine) -> Option<String>;
    Loaded::has_previous => fn(&Loaded) -> bool;
    Loaded::moves => fn(&Loaded, &Schedule) -> Option<Vec<formats::Move>>;
    sizing::replan
        => fn(&Loaded, &sizing::Options, &dyn Observer) -> Result<sizing::Replanned, SizingError>;
    sizing::Replanned::outcome => fn(&sizing::Replanned) -> &Outcome;
}
fields! {
    ReadOptions {
        hosts: Option<formats::Hosts>, pin: Option<String>, together: Option<String>,
        previous: Option<formats::Plan>
    }
    Options { fits_within: Option<u64>, explain: bool }
    Outcome { moved_at_least: Option<usize> }
    formats::Move { job: usize, name: String, from: String, to: String }
}

fn _write_accounts<W: io::Write>(
    out: fn() -> W,
    (loaded, outcome): (&Loaded, &Outcome),
    (explanation, replanned): (fewtypes::Explanation, &sizing::Replanned),
) -> [io::Result<()>; 3] {
    [
        explanation.write(&loaded.instance, outcome, out()),
        replanned.write_json(loaded, out()),
        sizing::write_solution_and_fit(loaded, outcome, Objective::Makespan, None, out()),
    ]
}
