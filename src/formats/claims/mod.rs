//! Whatever `solve` and `size` write, read back and checked against the input as it was given.

mod limits;
mod mix;
mod plan;
mod sizing;

use super::by_type::Prices;
use super::capacity::Amount;
use super::error::{Fault, ReadError, quoted};
use super::exact::Whole;
use super::file::check_size;
use super::json::document::{Node, Object};
use super::json::is_json;
use super::json::planning;
use super::json::solution::{self, Solution};
use super::loaded::Loaded;
use super::text::decode_text;
use super::verify::{Verified, VerifyError, verify_until};
use crate::model::objective::{Objective, Value};
use crate::proof::certificate::CertificateError;
use crate::proof::stats::Stat;

/// A file of claims about an instance: solution JSON, the JSON of a sizing or a mix, or a plan in CSV.
///
/// ```
/// use fewtypes::formats::{Claims, ReadOptions, parse_instance};
///
/// let plan = Claims::read(b"job,type,machine\nfft,cpu,0\nlu,cpu,1\n", "plan.csv")?;
/// let mut options = ReadOptions::default();
/// options.machines = Some("2".parse()?);
/// (options.vary, options.deadline) = (plan.vary.clone(), plan.deadline);
/// let loaded = parse_instance(b"job,cpu\nfft,5\nlu,3\n", "jobs.csv", &options)?;
/// let verified = plan.verify_until(&loaded, || false)??;
/// assert_eq!(verified.objective.unwrap().ticks(), Some(5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Claims {
    /// For a sizing, the [`vary`](super::ReadOptions::vary) to read the instance with.
    pub vary: Option<String>,
    /// For a sizing, the [`deadline`](super::ReadOptions::deadline) to read the instance with.
    pub deadline: Option<Amount>,
    /// For a mix, the [`prices`](super::ReadOptions::prices) to read the instance with.
    pub prices: Option<Prices>,
    /// Set it to take the place of a solution's own norm.
    pub norm: Option<f64>,
    /// Set it to take the place of a solution's own eps.
    pub eps: Option<f64>,
    kind: Kind,
    text: String,
    label: String,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Solution,
    Sizing,
    Mix,
    Plan,
}

/// Why claims have not passed.
enum Failure {
    Unreadable(Fault),
    Wrong(VerifyError),
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Failure {
        Failure::Unreadable(fault)
    }
}

impl From<VerifyError> for Failure {
    fn from(error: VerifyError) -> Failure {
        Failure::Wrong(error)
    }
}

fn wrong<T>(cause: impl Into<String>) -> Result<T, Failure> {
    Err(VerifyError::Claim(cause.into()).into())
}

/// Says when to give up on a certificate.
type Stop<'a> = &'a mut dyn FnMut() -> bool;

impl Claims {
    /// Finds what a file's bytes claim to be. `label` names the file in messages.
    pub fn read(bytes: &[u8], label: &str) -> Result<Claims, ReadError> {
        let read = || -> Result<Claims, Fault> {
            check_size(bytes.len() as u64)?;
            let text = decode_text(bytes).text.into_owned();
            let (mut kind, mut asked, mut prices) = (Kind::Plan, (None, None), None);
            if is_json(&text) {
                let root = Node::root(&text).object()?;
                root.check_version()?;
                if root.has("curve") && !root.has("assignment") {
                    let mend = "run size with a deadline, or solve with one of the counts";
                    return Err(Fault::new(format!("a curve has no schedule or proof; {mend}")));
                }
                kind = Kind::Solution;
                if root.has("at_least") && !root.has("assignment") {
                    (kind, asked) = (Kind::Sizing, sizing::asked(&root)?);
                } else if root.has("price_at_least") && !root.has("assignment") {
                    (kind, asked, prices) = (Kind::Mix, sizing::asked(&root)?, mix::prices(&root)?);
                }
            }
            let (vary, deadline) = asked;
            Ok(Claims {
                vary,
                deadline,
                prices,
                norm: None,
                eps: None,
                kind,
                text,
                label: label.into(),
            })
        };
        read().map_err(|fault| fault.in_file(label))
    }

    /// Checks every claim as [`verify_until`] does, and then with no rounding whether the schedule
    /// fits and the status holds. The outer error is for a file that cannot be read, and the inner
    /// one for a claim that is false.
    ///
    /// A plan has as many machines of a varied type as it uses, and must meet the options' deadline.
    pub fn verify_until(
        &self,
        loaded: &Loaded,
        mut stop: impl FnMut() -> bool,
    ) -> Result<Result<Verified, VerifyError>, ReadError> {
        let verified = match self.kind {
            Kind::Solution if loaded.minimised.is_some() => {
                limits::verify(&self.text, loaded, self.eps, &mut stop)
            }
            Kind::Mix => mix::verify(&self.text, loaded, &mut stop),
            Kind::Solution => self.verify_solution(loaded, &mut stop),
            Kind::Sizing => sizing::verify(&self.text, loaded, &mut stop),
            Kind::Plan => self.verify_plan(loaded, &mut stop),
        };
        match verified {
            Ok(verified) => Ok(Ok(verified)),
            Err(Failure::Wrong(error)) => Ok(Err(error)),
            Err(Failure::Unreadable(fault)) => Err(fault.in_file(&self.label)),
        }
    }

    fn verify_solution(&self, loaded: &Loaded, stop: Stop) -> Result<Verified, Failure> {
        if Node::root(&self.text).object()?.get("minimised").is_some() {
            let mend = "give the --capacity that solve had";
            return Err(
                Fault::new(format!("it minimises one dimension within limits; {mend}")).into()
            );
        }
        let (about, mut solution) = read_solution(Node::root(&self.text), loaded)?;
        (solution.norm, solution.eps) = (self.norm.or(solution.norm), self.eps.or(solution.eps));
        verify_exactly(&about, &solution, stop)
    }

    fn verify_plan(&self, loaded: &Loaded, stop: Stop) -> Result<Verified, Failure> {
        let schedule = plan::read(&self.text, loaded)?;
        if loaded.minimised.is_some() {
            return limits::verify_schedule(loaded, &schedule).map(|(verified, _)| verified);
        } else if loaded.has_prices() {
            return mix::verify_plan(loaded, &schedule);
        }
        let counted = loaded.varied.map(|kind| {
            let own = schedule.assignment().iter().filter(|machine| machine.kind == kind);
            (kind, own.map(|machine| machine.index.saturating_add(1)).max().unwrap_or(0))
        });
        // Where the count is beyond the limit, the schedule's own check says so.
        let sized = counted.and_then(|(kind, count)| loaded.with_count(kind, count).ok());
        let loaded = sized.as_ref().unwrap_or(loaded);
        let is_late = loaded.asked().1.is_some() && loaded.fits(&schedule) == Some(false);
        let solution =
            Solution { schedule: Some(schedule), norm: self.norm, ..Solution::default() };
        let mut verified = verify_exactly(loaded, &solution, stop)?;
        if is_late {
            return wrong("the plan does not meet the deadline");
        }
        if let Some((kind, count)) = counted {
            verified.say("machines", of_type(loaded, kind, count));
        }
        Ok(verified)
    }
}

/// Refuses a file whose `rooms` are not the input's.
fn check_rooms(root: &Object, loaded: &Loaded) -> Result<(), Failure> {
    match root.optional::<Vec<Vec<Option<String>>>>("rooms")? {
        Some(rooms) if rooms != planning::rooms(loaded) => {
            wrong("its rooms are not those of this capacity and deadline")
        }
        _ => Ok(()),
    }
}

impl From<CertificateError> for Failure {
    fn from(error: CertificateError) -> Failure {
        Failure::Wrong(VerifyError::Certificate(error))
    }
}

fn of_type(loaded: &Loaded, kind: usize, machines: usize) -> String {
    format!("{machines} of type {}", quoted(&loaded.instance.types()[kind].name))
}

/// A solution, after the input that it is about: `loaded`, or the same in [`Whole`] numbers.
fn read_solution(node: Node, loaded: &Loaded) -> Result<(Loaded, Solution), Failure> {
    let object = node.object()?;
    let solution = solution::read(&object, &loaded.instance)?;
    // Without a limit, the instance can only be the scaled one itself.
    let Some(claimed) = solution.stats.get(Whole::STAT).filter(|_| loaded.deadline.is_some())
    else {
        return Ok((loaded.clone(), solution));
    };
    match loaded.in_whole_numbers() {
        Some(Whole { instance, room, is_exact: true, .. }) if *claimed == Stat::Count(room) => {
            let solution = solution::read(&object, &instance)?;
            Ok((Loaded::with_deadline(instance, room), solution))
        }
        _ => wrong(format!(
            "it is about costs that are scaled so that {claimed} fits, and this capacity and \
             deadline do not lead to those"
        )),
    }
}

fn verify_exactly(loaded: &Loaded, solution: &Solution, stop: Stop) -> Result<Verified, Failure> {
    let mut verified = verify_until(&loaded.instance, solution, stop)?;
    let Some(schedule) = &solution.schedule else { return Ok(verified) };
    let objective = solution.norm.map_or(Objective::Makespan, Objective::Norm);
    if let Some((claimed, bound)) = solution.status.zip(solution.lower_bound)
        && loaded.status_of(schedule, claimed, bound, objective, solution.eps) != claimed
    {
        verified.say("status", format!("{claimed}, NOT proved beyond the costs as rounded down"));
    }
    if let Some((fits, deadline)) = loaded.fits(schedule).zip(loaded.deadline) {
        let deadline = Value::from_ticks(&loaded.instance, deadline);
        let verdict = if fits { "yes, no load" } else { "no, a load" };
        verified.say("fits", format!("{verdict} is above {deadline}, counted with no rounding"));
    }
    Ok(verified)
}
