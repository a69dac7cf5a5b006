//! Streams the `jobs` list of an instance into a table, allocating nothing for a job but its name.

use std::fmt;

use serde::Deserialize;
use serde::de::{Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::document::{Any, Node, Text, duplicate_key, unknown_key, unquoted};
use crate::formats::error::{Fault, quoted};
use crate::formats::table::Table;
use crate::model::decimal::{Decimal, NumberError, parse_count};

/// Reads every job into `table`, whose types have these names.
pub(super) fn read(jobs: Node, types: &[String], table: &mut Table) -> Result<(), Fault> {
    let reader = &mut Reader { dimensions: table.dimensions(), table, types, costs: Vec::new() };
    jobs.parse_with(Any(Jobs(reader)))
}

/// D, as the first job's first cost has it. `None` leaves any fault for [`read`] to report.
pub(super) fn first_cost_length(jobs: Node) -> Option<usize> {
    #[derive(Deserialize)]
    struct First<'a> {
        #[serde(borrow)]
        cost: &'a RawValue,
    }
    let mut reader = serde_json::Deserializer::from_str(jobs.text.strip_prefix('[')?);
    let costs = jobs.child(First::deserialize(&mut reader).ok()?.cost);
    let costs = costs.list("costs", crate::model::limits::MAX_TYPES).ok()?;
    let cost = costs.into_iter().find(|cost| cost.text != "null")?;
    Some(cost.parse::<Vec<IgnoredAny>>().ok()?.len().max(1))
}

struct Reader<'a> {
    table: &'a mut Table,
    types: &'a [String],
    dimensions: usize,
    /// The costs of the job being read.
    costs: Vec<Option<Decimal>>,
}

impl Reader<'_> {
    fn fault<E: Error>(&self, message: impl fmt::Display) -> E {
        E::custom(format_args!("job {}: {message}", self.table.jobs()))
    }

    fn count<E: Error>(&self, text: &str) -> Result<usize, E> {
        parse_count(unquoted(text)).ok_or_else(|| {
            self.fault(format_args!(
                "the count is {}; give a whole number, 0 or more",
                quoted(text)
            ))
        })
    }
}

struct Jobs<'r, 'a>(&'r mut Reader<'a>);

impl<'de> Visitor<'de> for Jobs<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of jobs in [ ]")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut jobs: A) -> Result<(), A::Error> {
        while jobs.next_element_seed(Any(Job(self.0)))?.is_some() {}
        Ok(())
    }
}

struct Job<'r, 'a>(&'r mut Reader<'a>);

impl<'de> Visitor<'de> for Job<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, r#"job {} as an object such as {{"cost": [[120], [15]]}}"#, self.0.table.jobs())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<(), A::Error> {
        let reader = self.0;
        let (mut name, mut cost, mut count) = (None, None, None);
        while let Some(Text(key)) = fields.next_key()? {
            match &*key {
                "name" if name.is_none() => name = Some(fields.next_value::<Option<Text>>()?),
                "cost" if cost.is_none() => {
                    cost = Some(fields.next_value_seed(Any(Costs(reader)))?)
                }
                "count" if count.is_none() => {
                    count = Some(reader.count(fields.next_value::<&RawValue>()?.get())?)
                }
                "name" | "cost" | "count" => return Err(reader.fault(duplicate_key(&key))),
                _ => return Err(reader.fault(unknown_key(&key, &["name", "cost", "count"]))),
            }
        }
        if cost.is_none() {
            return Err(reader.fault("\"cost\" is missing; add it, with an entry for each type"));
        }
        let name = name.flatten().map(|Text(name)| name);
        let pushed = reader.table.push(name.as_deref(), &reader.costs, count.unwrap_or(1));
        pushed.map_err(|fault| Error::custom(fault.message))
    }
}

/// A job's costs on all types.
struct Costs<'r, 'a>(&'r mut Reader<'a>);

impl<'de> Visitor<'de> for Costs<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the cost of job {} as a list with an entry for each type", self.0.table.jobs())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let (reader, mut found) = (self.0, 0);
        let expected = reader.types.len();
        reader.costs.clear();
        while found < expected && entries.next_element_seed(Any(Cost(reader, found)))?.is_some() {
            found += 1;
        }
        while found >= expected && entries.next_element::<IgnoredAny>()?.is_some() {
            found += 1;
        }
        if found != expected {
            return Err(reader.fault(format_args!(
                "the cost has entries for {found} types, not {expected}; give one for each type, \
                 with null where the job cannot run"
            )));
        }
        Ok(())
    }
}

/// A job's cost on the type of this index.
struct Cost<'r, 'a>(&'r mut Reader<'a>, usize);

impl<'de> Visitor<'de> for Cost<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (job, kind) = (self.0.table.jobs(), quoted(&self.0.types[self.1]));
        write!(f, "the cost of job {job} on type {kind} as a list such as [120], or null")
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        self.0.costs.extend(std::iter::repeat_n(None, self.0.dimensions));
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut numbers: A) -> Result<(), A::Error> {
        let Cost(reader, kind) = self;
        let (mut found, expected) = (0, reader.dimensions);
        while let Some(number) = numbers.next_element::<&RawValue>()? {
            let text = unquoted(number.get());
            let refusal =
                |error: NumberError| error.explain(text, Some("null in place of the list"));
            let cost = Decimal::parse(text).map_err(|error| reader.fault(refusal(error)))?;
            found += 1;
            if found <= expected {
                reader.costs.push(Some(cost));
            }
        }
        if found != expected {
            return Err(reader.fault(format_args!(
                "the cost on type {} has {found} numbers, not {expected}; give one for each \
                 dimension",
                quoted(&reader.types[kind])
            )));
        }
        Ok(())
    }
}
