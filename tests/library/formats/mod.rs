//! Readers, writers and `verify`.

mod advice;
mod capacity;
mod claims;
mod csv;
mod exact;
mod field;
mod json;
mod misreads;
mod properties;
mod slurm;
mod solutions;
mod tables;
mod units;
mod workbooks;
mod writers;

use fewtypes::formats::{Loaded, ReadError, ReadOptions, parse_instance, write_instance};
use fewtypes::{Instance, Value};

/// Stored by the first release. Every later one must read them as they are.
const INSTANCE_V1: &str = include_str!("../../fixtures/v1/instance.json");
const SOLUTION_V1: &str = include_str!("../../fixtures/v1/solution.json");

/// `machines` is as for `--machines`, or empty.
fn read(bytes: impl AsRef<[u8]>, machines: &str) -> Result<Loaded, ReadError> {
    read_with(bytes, machines, |_| {})
}

fn read_with(
    bytes: impl AsRef<[u8]>,
    machines: &str,
    set: impl FnOnce(&mut ReadOptions),
) -> Result<Loaded, ReadError> {
    let mut options = ReadOptions::default();
    set(&mut options);
    options.machines = (!machines.is_empty()).then(|| machines.parse().unwrap());
    parse_instance(bytes.as_ref(), "file", &options)
}

/// `flags` are as on the command line, and no value has a space unless it is in single quotes.
fn options(flags: &str) -> ReadOptions {
    let parts = flags.split('\'').enumerate();
    let mut words = parts.flat_map(|(at, part)| match at % 2 {
        0 => part.split_whitespace().collect(),
        _ => vec![part],
    });
    let mut options = ReadOptions::default();
    while let Some((flag, value)) = words.next().zip(words.next()) {
        match flag {
            "--machines" => options.machines = Some(value.parse().unwrap()),
            "--capacity" => options.capacity = Some(value.parse().unwrap()),
            "--deadline" => options.deadline = Some(value.parse().unwrap()),
            "--input-format" => options.format = Some(value.parse().unwrap()),
            "--ignore" => options.ignore.extend(value.split(',').map(String::from)),
            "--each-fits" => options.each_fits = Some(value.parse().unwrap()),
            "--price" => options.prices = Some(value.parse().unwrap()),
            "--speeds" => options.speeds = Some(value.parse().unwrap()),
            "--vary" => options.vary = Some(value.to_owned()),
            _ => panic!("{flag} is no flag"),
        }
    }
    options
}

fn read_as(bytes: impl AsRef<[u8]>, flags: &str) -> Result<Loaded, ReadError> {
    parse_instance(bytes.as_ref(), "file", &options(flags))
}

#[track_caller]
fn refusal(bytes: impl AsRef<[u8]>, flags: &str) -> String {
    read_as(bytes, flags).expect_err(flags).to_string()
}

#[track_caller]
fn instance(bytes: impl AsRef<[u8]>, machines: &str) -> Instance {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    read(bytes, machines).map_err(|error| format!("{error} in {shown:?}")).unwrap().instance
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, machines: &str, expected: &[&str]) {
    let message = read(bytes, machines).expect_err(&expected.join(" ")).to_string();
    assert!(message.starts_with("file"), "{message}");
    for part in expected {
        assert!(message.contains(part), "{part:?} is not in {message:?}");
    }
}

/// The costs in the user's units: `;` between jobs, `|` between types, `-` where barred.
fn costs(instance: &Instance) -> String {
    let number = |&ticks: &u64| Value::from_ticks(instance, ticks).to_string();
    let cost = |cost: &[u64]| cost.iter().map(number).collect::<Vec<_>>().join(" ");
    let job = |job| {
        let kinds = 0..instance.types().len();
        kinds
            .map(|kind| instance.cost(job, kind).map_or("-".into(), cost))
            .collect::<Vec<_>>()
            .join("|")
    };
    (0..instance.jobs()).map(job).collect::<Vec<_>>().join("; ")
}

fn types(instance: &Instance) -> String {
    let types = instance.types().iter().map(|kind| format!("{}={}", kind.name, kind.machines));
    types.collect::<Vec<_>>().join(",")
}

fn to_json(instance: &Instance) -> String {
    let mut bytes = Vec::new();
    write_instance(instance, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}
