//! `solve`, `size` and `verify`.

use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use fewtypes::formats::{self, Loaded, Prices};
use fewtypes::sizing::{self, Evidence, Question};
use fewtypes::{
    Algorithm, CertificateError, Explanation, Objective, Observer, Options, Outcome, Status,
};
use pyo3::exceptions::{PyRuntimeError, PyTimeoutError};
use pyo3::prelude::*;

use crate::errors::{VerifyError, value_error};
use crate::instance::{Instance, written};
use crate::watch::{End, Relay, watch};

/// The package's `Search`, which has checked the time limit.
#[derive(FromPyObject)]
pub struct Search {
    eps: Option<f64>,
    time_limit: Option<f64>,
    threads: usize,
    seed: u64,
    verbose: bool,
}

impl Search {
    fn time_limit(&self) -> PyResult<Option<Duration>> {
        self.time_limit.map(Duration::try_from_secs_f64).transpose().map_err(value_error)
    }

    fn for_sizing(&self) -> PyResult<sizing::Options> {
        let mut options = sizing::Options::default();
        (options.eps, options.time_limit) = (self.eps.unwrap_or(options.eps), self.time_limit()?);
        (options.threads, options.seed) = (self.threads, self.seed);
        Ok(options)
    }
}

/// Solution JSON without its long parts, and whole.
type Solution = (String, String);

fn solution(
    loaded: &Loaded,
    outcome: &Outcome,
    objective: Objective,
    eps: Option<f64>,
) -> PyResult<Solution> {
    let json = |outcome| {
        written(|out| sizing::write_solution_and_fit(loaded, outcome, objective, eps, out))
    };
    let mut brief = outcome.clone();
    (brief.schedule, brief.certificate) = (None, None);
    Ok((json(&brief)?, json(outcome)?))
}

/// Each algorithm's name, and what it does.
#[pyfunction]
pub fn algorithms() -> Vec<(&'static str, &'static str)> {
    Algorithm::all().iter().map(|algorithm| (algorithm.name(), algorithm.about())).collect()
}

#[pyfunction]
pub fn solve(
    py: Python<'_>,
    instance: &Instance,
    algorithm: &str,
    norm_and_delta: (Option<f64>, Option<f64>),
    search: Search,
    callback: Option<Bound<'_, PyAny>>,
    explain: Option<PathBuf>,
) -> PyResult<Solution> {
    let form = explain.as_deref().map(Explanation::of).transpose().map_err(value_error)?;
    let (norm, delta) = norm_and_delta;
    let mut options = Options::new(algorithm.parse().map_err(value_error)?);
    options.objective = norm.map_or(Objective::Makespan, Objective::Norm);
    (options.eps, options.delta, options.time_limit) = (search.eps, delta, search.time_limit()?);
    (options.threads, options.seed) = (search.threads, search.seed);
    (options.fits_within, options.explain) = (instance.0.deadline, form.is_some());
    options.validate().map_err(value_error)?;
    let (start, objective, eps) = (Instant::now(), options.objective, options.effective_eps());
    let as_json = |outcome: &Outcome| {
        py.detach(|| {
            let mut outcome = outcome.clone();
            if instance.0.minimised.is_none() {
                instance.0.confirm(&mut outcome, objective, eps);
            }
            solution(&instance.0, &outcome, objective, eps)
        })
    };

    let mut best = Outcome::new(Status::TimeLimit);
    let improved = |outcome: Outcome| {
        best = outcome;
        let Some(callback) = &callback else { return Ok(false) };
        callback.call1((as_json(&best)?,))?.is_truthy()
    };
    let (shared, limit) = (Arc::clone(&instance.0), options.time_limit);
    let work = move |relay: &Relay| -> PyResult<_> {
        if shared.minimised.is_none() && !shared.has_previous() {
            let outcome = fewtypes::solve_observed(&shared.instance, &options, relay);
            return Ok((outcome.map_err(value_error)?, None));
        }
        let options = sizing::Options::try_from(&options).map_err(sizing_error)?;
        if shared.has_previous() {
            let found = sizing::replan(&shared, &options, relay).map_err(sizing_error)?;
            return Ok((
                found.outcome().clone(),
                Some(written(|out| found.write_json(&shared, out))?),
            ));
        }
        let found = sizing::shortest(&shared, &options, relay).map_err(sizing_error)?;
        let json = written(|out| found.write_json(&shared, out))?;
        Ok((found.outcome, Some(json)))
    };
    let (outcome, with_proof) = match watch(py, limit, search.verbose, work, improved)? {
        End::Returned(answer) => answer?,
        end => {
            if let End::Panicked(reason) = end {
                (best.status, best.reason) = (Status::Crashed, Some(reason));
            }
            best.seconds = start.elapsed().as_secs_f64();
            (best, None)
        }
    };
    if let Some((form, path)) = form.zip(explain).filter(|_| outcome.schedule.is_some()) {
        form.write(&instance.0.instance, &outcome, File::create(path)?)?;
    }
    as_json(&outcome).map(|(brief, json)| (brief, with_proof.unwrap_or(json)))
}

/// Runs work that keeps its own time limit and has nothing to show before its end.
fn to_its_end<T: Send + 'static>(
    py: Python<'_>,
    verbose: bool,
    work: impl FnOnce(&Relay) -> T + Send + 'static,
) -> PyResult<T> {
    match watch(py, None, verbose, work, |_| Ok(false))? {
        End::Returned(result) => Ok(result),
        End::Panicked(reason) => Err(PyRuntimeError::new_err(reason)),
        End::LeftBehind => unreachable!("only an exception stops this work"),
    }
}

fn sizing_error(error: sizing::Error) -> PyErr {
    match error {
        sizing::Error::Failed(_) => PyRuntimeError::new_err(error.to_string()),
        _ => value_error(error),
    }
}

fn question(loaded: &Loaded) -> PyResult<Question<'_>> {
    Question::new(loaded).ok_or_else(|| value_error("give a type to vary"))
}

/// A run at one count.
type Run = Option<(Instance, Solution)>;

/// The answer's JSON, its solution and its proof. The instance was read with a deadline.
#[pyfunction]
pub fn size(py: Python<'_>, instance: &Instance, search: Search) -> PyResult<(String, Run, Run)> {
    let (shared, options) = (Arc::clone(&instance.0), search.for_sizing()?);
    let work = move |relay: &Relay| {
        question(&shared)?.fewest_machines(&options, relay).map_err(sizing_error)
    };
    let found = to_its_end(py, search.verbose, work)??;
    let asked = question(&instance.0)?;
    let json = written(|out| asked.write_sizing(&found, out))?;
    let proof = |Evidence { instance, outcome, .. }| {
        let about = Instance::from(instance);
        let solution = solution(&about.0, &outcome, Objective::Makespan, None)?;
        PyResult::Ok((about, solution))
    };
    Ok((json, plan(&instance.0, found.solution)?, found.proof.map(proof).transpose()?))
}

/// The answer's JSON and its solution. The instance was read with prices.
#[pyfunction]
pub fn mix(py: Python<'_>, instance: &Instance, search: Search) -> PyResult<(String, Run)> {
    let (shared, options) = (Arc::clone(&instance.0), search.for_sizing()?);
    let work = move |relay: &Relay| sizing::cheapest_mix(&shared, &options, relay);
    let found = to_its_end(py, search.verbose, work)?.map_err(sizing_error)?;
    Ok((written(|out| found.write_json(&instance.0, out))?, plan(&instance.0, found.solution)?))
}

/// A solution, with the input on its machines, which keeps the user's own units.
fn plan(loaded: &Loaded, run: Option<Evidence>) -> PyResult<Run> {
    let Some(Evidence { instance, outcome, .. }) = run else { return Ok(None) };
    let counts = Vec::from_iter(instance.types().iter().map(|kind| kind.machines));
    let about = loaded.with_machines(&counts).map_err(value_error)?;
    Ok(Some((about.into(), solution(&instance.into(), &outcome, Objective::Makespan, None)?)))
}

#[pyfunction]
pub fn curve(
    py: Python<'_>,
    instance: &Instance,
    counts: Vec<usize>,
    search: Search,
) -> PyResult<String> {
    let kind = instance.0.varied.ok_or_else(|| value_error("give a type to vary"))?;
    let (shared, options) = (Arc::clone(&instance.0), search.for_sizing()?);
    let work = move |relay: &Relay| {
        question(&shared)?.curve(&counts, &options, relay).map_err(sizing_error)
    };
    let points = to_its_end(py, search.verbose, work)??;
    written(|out| sizing::write_curve(&instance.0.instance, kind, &points, out))
}

/// A file that `verify` is to check, and its name.
#[pyclass(frozen, module = "fewtypes._native")]
pub struct Claims(formats::Claims, String);

#[pymethods]
impl Claims {
    #[new]
    fn new(py: Python<'_>, bytes: &[u8], label: String) -> PyResult<Claims> {
        let claims = py.detach(|| formats::Claims::read(bytes, &label)).map_err(value_error)?;
        Ok(Claims(claims, label))
    }

    /// The `vary`, the `deadline` and the `price` to read the instance with.
    fn asked(&self) -> (Option<&str>, Option<String>, Option<String>) {
        let formats::Claims { vary, deadline, prices, .. } = &self.0;
        (
            vary.as_deref(),
            deadline.map(|amount| amount.to_string()),
            prices.as_ref().map(Prices::to_string),
        )
    }
}

/// The verdict for people; then the objective, the claimed bound and the certified one.
#[pyfunction]
pub fn verify(
    py: Python<'_>,
    instance: &Instance,
    claims: &Claims,
    norm_and_eps: (Option<f64>, Option<f64>),
    time_limit: Option<f64>,
) -> PyResult<(String, [Option<String>; 3])> {
    let (norm, eps) = norm_and_eps;
    let mut options = Options::default();
    (options.objective, options.eps) = (norm.map_or(Objective::Makespan, Objective::Norm), eps);
    options.validate().map_err(value_error)?;
    let (shared, label, mut claims) = (Arc::clone(&instance.0), &claims.1, claims.0.clone());
    (claims.norm, claims.eps) = (norm, eps);
    let (start, seconds) = (Instant::now(), time_limit.unwrap_or(f64::INFINITY));
    let work = move |relay: &Relay| {
        let stop = || relay.should_stop() || start.elapsed().as_secs_f64() > seconds;
        claims.verify_until(&shared, stop)
    };
    match to_its_end(py, false, work)?.map_err(value_error)? {
        Ok(verified) => {
            let values = [verified.objective, verified.lower_bound, verified.certified_bound];
            Ok((verified.to_string(), values.map(|value| Some(value?.to_string()))))
        }
        Err(formats::VerifyError::Certificate(CertificateError::Stopped)) => {
            Err(PyTimeoutError::new_err(format!(
                "{label}: the certificate was not checked within {seconds} s, so the lower bound is \
                 neither proved nor refuted; give a longer time_limit, or None"
            )))
        }
        Err(fault) => Err(VerifyError::new_err(format!("{label}: {fault}"))),
    }
}
