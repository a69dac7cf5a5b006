//! Prints the fewest machines of one type, or its curve.

use std::io::{self, Write};

use fewtypes::Value;
use fewtypes::formats::{self, Loaded};
use fewtypes::sizing::{self, Evidence, Point, Question, Sizing};

use crate::cli::output::{self, Format, Plan};
use crate::cli::summary;
use crate::console::{Output, printable, write_columns};

pub struct Printer<'a> {
    pub format: Format,
    pub question: Question<'a>,
    pub loaded: &'a Loaded,
    pub kind: usize,
}

impl Printer<'_> {
    pub fn type_name(&self) -> &str {
        &self.loaded.instance.types()[self.kind].name
    }

    pub fn objective(&self) -> &'static str {
        summary::makespan_name(self.loaded)
    }

    pub fn print_fewest(
        &self,
        deadline: u64,
        found: &Sizing,
        plan: Option<&Plan>,
        out: &mut Output,
    ) -> io::Result<()> {
        let facts = || self.facts(Value::from_ticks(&self.loaded.instance, deadline), found);
        let json = |out: &mut Output| self.question.write_sizing(found, out);
        output::print(out, self.format, self.loaded, facts, plan, json)
    }

    fn facts(&self, deadline: Value, found: &Sizing) -> Vec<[String; 2]> {
        let (name, objective) = (printable(self.type_name()), self.objective());
        let machines = match found.machines {
            Some(machines) => format!("{machines} of type {name}"),
            None if found.is_impossible => format!("no count of type {name} can meet the deadline"),
            None => format!("no count of type {name} was found to meet the deadline"),
        };
        let why_not_fewer = match (&found.proof, found.at_least.checked_sub(1)) {
            (Some(Evidence { outcome, .. }), Some(fewer))
                if outcome.stats.get("whole_room").is_some() =>
            {
                Some(format!(" (with {fewer}, a machine is overfull, counted with no rounding)"))
            }
            (Some(Evidence { outcome, .. }), Some(fewer)) => outcome
                .lower_bound
                .map(|bound| format!(" (with {fewer}, the {objective} is at least {bound})")),
            _ => None,
        };
        let at_least = format!("{}{}", found.at_least, why_not_fewer.unwrap_or_default());
        let plan = found.solution.as_ref();
        let makespan = plan.and_then(|run| run.outcome.objective);
        let limit =
            plan.and_then(|run| formats::bottleneck(&run.instance, run.outcome.schedule.as_ref()?));
        let facts = [
            ("status", Some(found.status().to_owned())),
            ("machines", Some(machines)),
            ("reason", found.reason.clone()),
            ("at least", Some(at_least).filter(|_| !found.is_impossible)),
            (objective, makespan.map(|makespan| makespan.to_string())),
            ("allowed", Some(deadline.to_string())),
            ("limited by", limit),
            ("seconds", Some(format!("{:.3}", found.seconds))),
        ];
        facts.into_iter().filter_map(|(name, fact)| Some([name.to_owned(), fact?])).collect()
    }

    pub fn print_curve(&self, points: &[Point], out: &mut Output) -> io::Result<()> {
        let rows = points.iter().map(|point| {
            let makespan = point.makespan.map(|makespan| makespan.to_string()).unwrap_or_default();
            [
                point.machines.to_string(),
                makespan,
                point.lower_bound.to_string(),
                point.status.to_string(),
            ]
        });
        match self.format {
            Format::Json => {
                sizing::write_curve(&self.loaded.instance, self.kind, points, &mut *out)?
            }
            Format::Csv => {
                writeln!(out, "machines,makespan,lower_bound,status")?;
                rows.into_iter().try_for_each(|row| writeln!(out, "{}", row.join(",")))?;
            }
            Format::Text => {
                let name = printable(self.type_name());
                let heading = [&name, self.objective(), "lower bound", "status"].map(str::to_owned);
                write_columns(out, &[heading].into_iter().chain(rows).collect::<Vec<_>>())?;
            }
        }
        out.flush()
    }
}
