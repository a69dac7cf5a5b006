//! Reads instance JSON. The header comes first, wherever its keys stand; then the jobs stream in.

use std::sync::Arc;

use super::document::{Node, unquoted};
use super::jobs;
use crate::formats::error::Fault;
use crate::formats::machines::{FileType, Machines};
use crate::formats::table::Table;
use crate::formats::units::Unit;
use crate::model::decimal::{Decimal, NumberError};
use crate::model::limits::{MAX_DIMENSIONS, MAX_TYPES};
use crate::model::parts::Parts;
use crate::model::schedule::Machine;

pub(in crate::formats) fn read(text: &str, machines: Option<&Machines>) -> Result<Table, Fault> {
    let root = Node::root(text).object()?;
    root.check_version()?;
    root.allow_only(&[
        "version",
        "name",
        "dimensions",
        "types",
        "jobs",
        "bound_discount",
        "parts",
        "fixed",
    ])?;
    let types = root.required("types", r#"[{"name": "cpu", "machines": 8}]"#)?;
    let types = types.list("machine types", MAX_TYPES)?.into_iter().map(machine_type);
    let types = types.collect::<Result<Vec<_>, _>>()?;
    let jobs = root.required("jobs", r#"[{"cost": [[120]]}]"#)?;
    let (dimensions, dimension_names) = match root.get("dimensions") {
        Some(node) => dimensions(node)?,
        None => (jobs::first_cost_length(jobs).unwrap_or(1), None),
    };

    let type_names: Vec<String> = types.iter().map(|(name, _)| name.clone()).collect();
    let mut table = Table::new(types, dimensions, machines)?;
    table.name = root.optional("name")?;
    match dimension_names {
        Some(names) => table.name_dimensions(names),
        None if dimensions == 1 => {
            table.units = vec![Unit::shared_by(&Vec::from_iter(type_names.iter().map(|n| &**n)))];
        }
        None => {}
    }
    if let Some(node) = root.get("bound_discount") {
        let refusal = |error: NumberError| node.fault(error.explain(node.text, None));
        table.bound_discount = Decimal::parse(unquoted(node.text)).map_err(refusal)?;
    }
    jobs::read(jobs, &type_names, &mut table)?;
    if let Some(node) = root.get("parts").or(root.get("fixed")) {
        let fixed: Vec<(usize, usize)> = root.optional("fixed")?.unwrap_or_default();
        let fixed = fixed.into_iter().map(|(kind, index)| Machine { kind, index }).collect();
        let parts = Parts { of_jobs: root.required("parts", "[0, 0, 1]")?.parse()?, fixed };
        let fault = || {
            node.fault("parts and fixed do not match the jobs and the machines; write the file again with `fewtypes convert`")
        };
        table.parts =
            Some(Arc::new(Some(parts).filter(|parts| table.is_made_of(parts)).ok_or_else(fault)?));
    }
    Ok(table)
}

fn machine_type(node: Node) -> Result<FileType, Fault> {
    let object = node.object()?;
    object.allow_only(&["name", "machines"])?;
    let machines = object.get("machines").map(|count| count.count("the machine count"));
    Ok((object.required("name", "\"cpu\"")?.parse()?, machines.transpose()?))
}

/// The dimensions' names, or just their number.
fn dimensions(node: Node) -> Result<(usize, Option<Vec<String>>), Fault> {
    if unquoted(node.text).starts_with(|c: char| c.is_ascii_digit()) {
        return Ok((node.count("the number of dimensions")?, None));
    }
    let names = node.list("dimensions", MAX_DIMENSIONS)?.into_iter().map(Node::parse);
    let names = names.collect::<Result<Vec<String>, _>>()?;
    Ok((names.len(), Some(names)))
}
