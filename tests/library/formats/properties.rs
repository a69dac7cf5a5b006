//! Seeded property tests: no bytes make a reader panic, and round trips hold.

use fewtypes::formats::{
    InputFormat, ReadOptions, escape_cell, parse_instance, read_solution, unescape_cell, verify,
};
use fewtypes::{Instance, Value};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::field::SAMPLES;
use super::tables::exports;
use super::{INSTANCE_V1, SOLUTION_V1, costs, instance, read, to_json};
use crate::support::{Shape, tiny};

const TABLE: &str = "Title\nJob;cpu.t;cpu.m;gpu.t;gpu.m\n\"a;b\";1.200,5;2;3;4\nc;5;6;-;NA\n";
const COUNTED: &str = "job,type,time,memory,count\na,cpu,00:01:00,2,3\na,gpu,4,5,3\nmean,,1,1,1\n";
/// What mutations splice in.
const PIECES: &[&str] = &[
    "",
    "0",
    "1",
    "-1",
    "9",
    "1e99",
    "1e-999",
    "18446744073709551615",
    "0.000000000000000000001",
    ".",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\r",
    "\"",
    "[",
    "]",
    "{",
    "}",
    ":",
    "null",
    "\\",
    "#",
    "é",
    "\u{FEFF}",
    "\u{A0}",
    "'",
    "sep=",
    "job",
    "cpu",
    "total",
    "_",
    "count",
    "NaN",
    "mean",
    "１",
    "-",
    "PT",
];

fn mutated(samples: Vec<&'static str>) -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        9 => select(PIECES).prop_map(|piece| piece.as_bytes().to_vec()),
        1 => vec(any::<u8>(), 1..4),
    ];
    (select(samples), vec((any::<Index>(), 0..4usize, piece), 1..4)).prop_map(|(sample, edits)| {
        let mut bytes = sample.as_bytes().to_vec();
        for (at, removed, piece) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + removed), piece);
        }
        bytes
    })
}

fn any_file() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![
        vec(any::<u8>(), 0..40),
        vec(select(PIECES), 0..20).prop_map(|pieces| pieces.concat().into_bytes()),
        mutated(vec![INSTANCE_V1]),
        mutated(vec![TABLE, COUNTED]),
        mutated(exports().into_iter().map(|(file, _)| &*file.leak()).collect()),
        mutated(SAMPLES.iter().map(|sample| sample.0).collect()),
    ]
}

fn as_csv(instance: &Instance, separator: &str, mark: &str) -> String {
    let (kinds, dimensions) = (instance.types(), instance.dimensions());
    let columns = || (0..kinds.len()).flat_map(|kind| (0..dimensions).map(move |d| (kind, d)));
    let mut text = String::from("job");
    text.extend(columns().map(|(kind, d)| format!("{separator}{}.d{d}", kinds[kind].name)));
    for job in 0..instance.jobs() {
        text += &format!("\nj{job}");
        for (kind, d) in columns() {
            let cost = instance.cost(job, kind).map(|cost| Value::from_ticks(instance, cost[d]));
            text += &format!(
                "{separator}{}",
                cost.map_or(String::new(), |cost| format!("{cost}{mark}0"))
            );
        }
    }
    text
}

/// A row for each job and type, type by type. Each job is counted twice, and costs are durations.
fn as_long_table(instance: &Instance, separator: &str) -> String {
    let mut text = format!("index{separator}Job{separator}Type{separator}Copies");
    text.extend((0..instance.dimensions()).map(|d| format!("{separator}d{d}")));
    for (kind, of) in instance.types().iter().enumerate() {
        // The first type lists every job, which keeps their order.
        for job in (0..instance.jobs())
            .filter(|&job| kind == 0 || job == 0 || instance.cost(job, kind).is_some())
        {
            text += &["\n7", &format!("j{job}"), &of.name, "2"].join(separator);
            for d in 0..instance.dimensions() {
                let clock = |s: u64| format!("{}:{:02}:{:02}", s / 3600, s / 60 % 60, s % 60);
                let cost = instance.cost(job, kind).map_or("NaN".into(), |cost| clock(cost[d]));
                text += &format!("{separator}{cost}");
            }
        }
    }
    text
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes_are_refused_or_read_into_an_instance_that_round_trips(bytes in any_file()) {
        for format in InputFormat::all().iter().copied().map(Some).chain([None]) {
            for machines in [None, Some("2"), Some("cpu=2,gpu=1")] {
                let mut options = ReadOptions::default();
                (options.format, options.machines) = (format, machines.map(|m| m.parse().unwrap()));
                match parse_instance(&bytes, "file", &options) {
                    Ok(loaded) => prop_assert_eq!(instance(to_json(&loaded.instance), ""), loaded.instance),
                    Err(error) => prop_assert!(error.to_string().starts_with("file")),
                }
            }
        }
    }

    #[test]
    fn no_damaged_solution_proves_more_than_the_optimum(bytes in mutated(vec![SOLUTION_V1])) {
        let demo = instance(INSTANCE_V1, "");
        if let Ok(Ok(verified)) = read_solution(&bytes, "file", &demo).map(|read| verify(&demo, &read)) {
            prop_assert!(verified.certified_bound.is_none_or(|bound| bound.to_f64() <= 7.25));
        }
    }

    #[test]
    fn instances_round_trip_through_json_and_csv(seed: u64, style in select(vec![(",", "."), (";", ","), ("\t", ",")])) {
        let original = tiny(seed, Shape::VECTOR);
        prop_assert_eq!(&instance(to_json(&original), ""), &original);
        let from_csv = instance(as_csv(&original, style.0, style.1), &super::types(&original));
        prop_assert_eq!(costs(&from_csv), costs(&original));
    }

    #[test]
    fn instances_round_trip_through_long_tables(seed: u64, separator in select(vec![",", ";", "\t", "|"])) {
        let original = tiny(seed, Shape { max_costs: &[20, 100_000], ..Shape::VECTOR });
        prop_assume!(original.jobs() > 0);
        let read = instance(as_long_table(&original, separator), &super::types(&original));
        let twice: Vec<String> = costs(&original).split("; ").map(|job| format!("{job}; {job}")).collect();
        prop_assert_eq!(costs(&read), twice.join("; "));
    }

    #[test]
    fn a_cost_is_never_rounded_up(numbers in vec((1..1000u128, 0..10u128.pow(24)), 1..6)) {
        let rows = numbers.iter().map(|(whole, fraction)| format!("x,{whole}.{fraction:024}\n"));
        let loaded = read(format!("job,a\n{}", rows.collect::<String>()), "1").unwrap().instance;
        let tick = 10u128.pow(24 - loaded.decimals() as u32);
        for (job, (whole, fraction)) in numbers.into_iter().enumerate() {
            let exact = whole * 10u128.pow(24) + fraction;
            let kept = u128::from(loaded.cost(job, 0).unwrap()[0]) * tick;
            prop_assert!(kept <= exact && exact - kept < 10u128.pow(12));
        }
    }

    #[test]
    fn escaping_a_cell_can_be_undone(text in "['=+@ \ta-]{0,5}") {
        let cell = escape_cell(&text);
        prop_assert!(!cell.trim_start().starts_with(['=', '+', '-', '@']));
        prop_assert_eq!(unescape_cell(&cell), &text);
    }
}
