//! Whatever `solve` and `size` write, read back and checked against the input as it was given.

use super::as_given::{
    Stop, check_fits, check_moves, of_type, read_proof, refuting_bound, verify_exactly,
};
use super::failure::{Failure, wrong};
use super::solution::{Verified, VerifyError};
use super::{limits, mix, plan, sizing};
use crate::formats::by_type::Prices;
use crate::formats::capacity::Amount;
use crate::formats::error::{Fault, ReadError};
use crate::formats::file::check_size;
use crate::formats::json::document::Node;
use crate::formats::json::is_json;
use crate::formats::json::solution::Solution;
use crate::formats::loaded::Loaded;
use crate::formats::text::decode_text;
use crate::model::exact::Whole;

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
    /// For a sizing, the [`vary`](crate::formats::ReadOptions::vary) to read the instance with.
    pub vary: Option<String>,
    /// For a sizing, the [`deadline`](crate::formats::ReadOptions::deadline) to read the instance with.
    pub deadline: Option<Amount>,
    /// For a mix, the [`prices`](crate::formats::ReadOptions::prices) to read the instance with.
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

    /// Checks every claim as [`verify_until`](super::verify_until) does, and then with no rounding whether the schedule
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
        let (about, mut solution) = read_proof(Node::root(&self.text), loaded)?;
        (solution.norm, solution.eps) = (self.norm.or(solution.norm), self.eps.or(solution.eps));
        let mut verified = verify_exactly(&about, &solution, stop)?;
        let root = Node::root(&self.text).object()?;
        check_fits(&root, &about, &solution, &verified)?;
        check_moves(Some(&root), &about, solution.schedule.as_ref(), &mut verified)?;
        if loaded.deadline.is_some() && solution.stats.get(Whole::STAT).is_some() {
            let Some((_, is_proved)) = refuting_bound(&about, &solution, &verified) else {
                return wrong(
                    "its whole_room puts it on a scale that keeps only whether the jobs fit, and it \
                     has no bound above that room",
                );
            };
            let verdict = if is_proved { "proved by its certificate" } else { "NOT checked" };
            verified.keep(&[]);
            verified.say("scale", "whole numbers, which keep only whether the jobs fit".into());
            verified.say("fits", format!("no schedule does, {verdict}"));
        }
        Ok(verified)
    }

    fn verify_plan(&self, loaded: &Loaded, stop: Stop) -> Result<Verified, Failure> {
        let schedule = plan::read(&self.text, loaded)?;
        if loaded.minimised.is_some() {
            let (mut verified, _) = limits::verify_schedule(loaded, &schedule)?;
            return check_moves(None, loaded, Some(&schedule), &mut verified).map(|()| verified);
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
        check_moves(None, loaded, solution.schedule.as_ref(), &mut verified)?;
        if is_late {
            return wrong("the plan does not meet the deadline");
        }
        if let Some((kind, count)) = counted {
            verified.say("machines", of_type(loaded, kind, count));
        }
        Ok(verified)
    }
}
