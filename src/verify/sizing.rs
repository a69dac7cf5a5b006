//! Checks the JSON of a sizing: its count by the solution, its `at_least` by the proof, and its status.

use super::as_given::{
    Stop, check_rooms, check_scale, of_type, read_proof, read_solution, refuting_bound,
    verify_exactly,
};
use super::failure::{Failure, wrong};
use super::solution::Verified;
use crate::formats::capacity::Amount;
use crate::formats::error::{Fault, counted, quoted};
use crate::formats::json::document::{Node, Object, unquoted};
use crate::formats::json::planning::Scaled;
use crate::formats::loaded::Loaded;
use crate::formats::table::job_label;
use crate::model::decimal::Decimal;
use crate::model::exact::Whole;
use crate::model::instance::Instance;
use crate::model::objective::Value;
use crate::model::ticks;
use crate::proof::certificate::Refutation;

/// The `vary` and `deadline` that the instance was read with. An older file has only their results.
pub(super) fn asked(root: &Object) -> Result<(Option<String>, Option<Amount>), Fault> {
    let (vary, deadline) = match root.get("asked").map(Node::object).transpose()? {
        Some(asked) => (asked.optional("vary")?.unwrap_or_default(), asked.get("deadline")),
        None => (root.required("type", "\"gpu\"")?.parse()?, root.get("deadline")),
    };
    let amount =
        |node: Node| unquoted(node.text).parse().map_err(|why| node.fault(format!("{why}")));
    Ok((Some(vary), deadline.map(amount).transpose()?))
}

pub(super) fn verify(text: &str, loaded: &Loaded, stop: Stop) -> Result<Verified, Failure> {
    let root = Node::root(text).object()?;
    let question = Question::new(&root, loaded)?;
    check_rooms(&root, loaded)?;
    for part in ["solution", "proof", "impossibility"].into_iter().filter_map(|key| root.get(key)) {
        if !part.text.starts_with('{') {
            return Err(part.fault("expected an object or null").into());
        }
    }
    let machines = root.get("machines").map(|node| node.count("machines")).transpose()?;
    let at_least = root.required("at_least", "2")?.count("at_least")?;
    let status: String = root.required("status", "\"optimal\"")?.parse()?;
    match (status.as_str(), machines) {
        (_, Some(machines)) if machines < at_least => {
            return wrong(format!("at_least is {at_least}, above the {machines} said to suffice"));
        }
        ("optimal", Some(machines)) if machines == at_least => {}
        ("feasible", Some(_)) | ("impossible" | "unknown", None) => {}
        _ => {
            let machines = machines.map_or("null".to_owned(), |count| count.to_string());
            let status = quoted(&status);
            return wrong(format!(
                "the status is {status}, but machines is {machines} and at_least {at_least}"
            ));
        }
    }
    let mut verified = Verified::nothing();
    if let Some(machines) = machines {
        verified = question.suffice(machines, root.get("solution"), stop)?;
    }
    let name = quoted(&loaded.instance.types()[question.kind].name);
    verified
        .say("given", format!("type {name} varies, and no load may exceed {}", question.deadline));
    let (necessary, is_proved) = question.necessary(at_least, &root, stop)?;
    verified.say("at least", format!("{at_least}, {necessary}"));
    let verdict = match status.as_str() {
        "optimal" if !is_proved => ", if the lower bound holds".to_owned(),
        "optimal" | "feasible" => ", proved".to_owned(),
        "impossible" => format!(", {}", question.impossible(&root, stop)?),
        _ => String::new(),
    };
    verified.say("status", status + &verdict);
    Ok(verified)
}

struct Question<'a> {
    loaded: &'a Loaded,
    kind: usize,
    deadline: Value,
}

impl<'a> Question<'a> {
    /// Refuses a file that answers another question than the input was read for.
    fn new(root: &Object, loaded: &'a Loaded) -> Result<Question<'a>, Failure> {
        let instance = &loaded.instance;
        let Some((kind, ticks)) = loaded.varied.zip(loaded.deadline) else {
            return Err(Fault::new(
                "there is no limit to check against; give the --capacity that size had",
            )
            .into());
        };
        let name: String = root.required("type", "\"gpu\"")?.parse()?;
        let own = &instance.types()[kind].name;
        if instance.types().len() > 1 && name != *own {
            return wrong(format!(
                "it counts type {}, but was asked for {}",
                quoted(&name),
                quoted(own)
            ));
        }
        let (claimed, deadline) =
            (root.required("deadline", "3600")?.text, Value::from_ticks(instance, ticks));
        if Decimal::parse(claimed) != Decimal::parse(&deadline.to_string()) {
            return wrong(format!(
                "its deadline is {}, but the question has {deadline}",
                quoted(claimed)
            ));
        }
        Ok(Question { loaded, kind, deadline })
    }

    /// `None` if a job has no machine then.
    fn with(&self, machines: usize) -> Option<Loaded> {
        // An instance needs a machine, even without jobs.
        let least = usize::from(self.loaded.instance.jobs() == 0);
        self.loaded.with_count(self.kind, machines.max(least)).ok()
    }

    fn suffice(
        &self,
        machines: usize,
        solution: Option<Node>,
        stop: Stop,
    ) -> Result<Verified, Failure> {
        let count = counted(machines, "machine");
        let Some((node, loaded)) = solution.zip(self.with(machines)) else {
            return wrong(format!("it has no solution for {count}"));
        };
        let solution = read_solution(&node.object()?, &loaded.instance)?;
        let mut verified = verify_exactly(&loaded, &solution, stop)?;
        if solution.schedule.is_none_or(|schedule| loaded.fits(&schedule) != Some(true)) {
            let deadline = self.deadline;
            return wrong(format!("the solution for {count} does not stay within {deadline}"));
        }
        verified.keep(&["schedule", "fits"]);
        verified.say("machines", of_type(&loaded, self.kind, machines));
        Ok(verified)
    }

    /// Why so many machines are needed, and whether that is proved.
    fn necessary(
        &self,
        at_least: usize,
        root: &Object,
        stop: Stop,
    ) -> Result<(String, bool), Failure> {
        let Some(fewer) = at_least.checked_sub(1) else { return Ok(("trivially".into(), true)) };
        let Some(loaded) = self.with(fewer) else {
            return match fewer {
                0 => Ok(("proved: with none, a job has no machine".into(), true)),
                _ => wrong(format!("at_least is {at_least}, beyond the limit on machines")),
            };
        };
        let Some(node) = root.get("proof") else {
            return wrong(format!("it has no proof that {fewer} are too few"));
        };
        let (about, proof) = read_proof(node, &loaded)?;
        let whole = proof.stats.get(Whole::STAT).and_then(|_| loaded.in_whole_numbers());
        let own = || whole.as_ref().map_or_else(|| loaded.scale(), |whole| whole.scale.clone());
        check_scale(root, "proof_scale", own)?;
        let verified = verify_exactly(&about, &proof, stop)?;
        let room = Value::from_ticks(&about.instance, about.deadline.unwrap_or(u64::MAX));
        match refuting_bound(&about, &proof, &verified) {
            Some((bound, true)) => Ok((
                format!(
                    "proved by a certificate: with {fewer}, a load is at least {bound}, and {room} fits"
                ),
                true,
            )),
            Some((bound, false)) => Ok((
                format!("NOT checked: the bound of {bound} with {fewer} has no certificate"),
                false,
            )),
            None => wrong(format!("the proof for {fewer} has no lower bound above {room}")),
        }
    }

    /// What can be said of the claim that no count will do.
    fn impossible(&self, root: &Object, stop: Stop) -> Result<String, Failure> {
        let (loaded, proof) = (self.loaded, root.optional::<Scaled<Refutation>>("impossibility")?);
        let has_proof = proof.is_some();
        let is_certified = proof.as_ref().is_some_and(|it| it.argument.certificate.is_some());
        if let Some(proof) = proof {
            let mut machines =
                Vec::from_iter(loaded.instance.machine_counts().into_iter().map(Some));
            machines[self.kind] = None;
            if proof.argument.machines != machines || loaded.instance.bound_discount() > 0 {
                return wrong("the proof of impossibility is for other machines or sizes");
            }
            let (instance, room) = proof.scale.apply(&loaded.sizes(), &loaded.rooms())?;
            proof.argument.check(&instance, room, stop)?;
        } else if root.get("rooms").is_some() {
            return wrong("the status is impossible, but it has no proof");
        }
        if is_certified {
            return Ok("proved by a certificate: the other types are too few".to_owned());
        }
        let Whole { instance, room, .. } =
            self.loaded.in_whole_numbers().expect("it has a deadline");
        let jobs = || instance.distinct_jobs().map(|(job, _)| job);
        if jobs().all(|job| fits_alone(&instance, job, self.kind, room)) {
            return wrong("the status is impossible, but a machine for each job will do");
        }
        let too_long = jobs().find(|&job| instance.length(job) > room);
        Ok(match too_long.filter(|_| self.loaded.instance.bound_discount() == 0) {
            Some(job) => {
                format!("proved: {} fits no machine", job_label(job, instance.job_name(job)))
            }
            None if has_proof => "proved: a job fits no machine".to_owned(),
            None => "NOT checked: no certificate shows that the other types are too few".to_owned(),
        })
    }
}

fn fits_alone(instance: &Instance, job: usize, kind: usize, room: u64) -> bool {
    instance.cost(job, kind).is_some_and(|cost| ticks::peak(cost) <= room)
}
