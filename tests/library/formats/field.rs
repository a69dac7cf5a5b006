//! The field's formats.

use fewtypes::formats::{InputFormat, ReadOptions, parse_instance};

use super::{assert_refused, costs, instance, read, read_as, refusal, to_json, types};
use crate::support::run;
use fewtypes::{Objective, Status, Value};

/// A file, the machines given, and the types and costs that it holds.
pub const SAMPLES: &[(&str, &str, &str, &str)] = &[
    ("c tiny\np p_cmax 3 2\n7 5 4 0\n", "", "machine=2", "7; 5; 4"),
    ("p p_cmax 3 2\n7 5 4", "5", "machine=5", "7; 5; 4"),
    ("2\n3\n7\n5\n4.5\n", "", "machine=2", "7; 5; 4.5"),
    ("2 3\r\n7 5 4\r\n", "", "machine=2", "7; 5; 4"),
    ("1 3\n7 5 4\n", "", "machine=1", "7; 5; 4"),
    ("2\n10 10\n2\n3 0 2\n5 6 1\n", "bins=2", "bins=2", "3 0; 3 0; 5 6"),
    ("1\n10\n2\n3 1\n5 2\n", "2", "machine=2", "3; 5; 5"),
    ("2\n4 6\n1\n1 3 1\n", "2", "machine=2", "3 6"),
    ("2 4 0\n1.5\n2\n1.50\n2\n3\n4\n3\n5\n", "", "m0=2,m1=1,m3=1", "1.5|2|2; 3|4|5"),
    ("2 2\n1 2\n3 4\n", "m1=3", "m0=1,m1=3", "1|2; 3|4"),
    ("7 1.5 -1\n8 3.25 0.5 7\n9 2 1 7,8\n", "cpu=4,gpu=1", "cpu=4,gpu=1", "1.5|-; 3.25|0.5; 2|1"),
    ("7 1.5 -1 -1\n8 3 1 2 7\n", "cpu=4,gpu1=1,gpu2=2", "cpu=4,gpu1=1,gpu2=2", "1.5|-|-; 3|1|2"),
    ("2 2 1\n1\n2\n3\n4\n", "", "m0=1,m1=1", "1|2; 3|4"),
    ("2 3 2\n1 2 3\n4 5 6\n", "", "m0=1,m1=1,m2=1", "1|2|3; 4|5|6"),
    ("2 3 2\n1 2 3\n4 5 6\n", "cpu=1,gpu=1", "cpu=1,gpu=1", "3|2; 2|3; 5|6"),
    ("2 3 1\r\n3\r\n\t0\t7\t1\t5\t2\t7\r\n\t0\t4\t1\t9\t2\t4\r\n", "", "m0=2,m1=1", "7|5; 4|9"),
    ("2 1 1\n1\n0 7\n0 4\n", "m0=3", "m0=3", "7; 4"),
    // An ETC matrix that starts like the two files above.
    ("2 2 1\n2\n0 7\n4\n", "", "m0=1,m1=1", "2|0; 7|4"),
];

#[test]
fn formats_are_recognised_by_content() {
    for &(file, machines, expected_types, expected_costs) in SAMPLES {
        let read = instance(file, machines);
        assert_eq!((types(&read), costs(&read)), (expected_types.into(), expected_costs.into()));
    }
}

#[test]
fn what_is_dropped_or_scaled_is_reported() {
    let warnings =
        |sample: usize| read(SAMPLES[sample].0, SAMPLES[sample].1).unwrap().warnings.concat();
    assert!(warnings(7).contains("capacity of 12"));
    assert!(warnings(10).contains("precedences between tasks are ignored"));
    assert_eq!(warnings(5), "");
}

#[test]
fn bounds_hold_for_a_file_with_a_negative_size() {
    // With the third size read as 0, the optimum of 10 would become 12.
    let loaded = read("1\n10\n4\n6 2\n-2 1\n4 1\n6 1\n", "2").unwrap();
    assert!(loaded.warnings[0].contains("negative sizes were read as 0"));
    assert_eq!(instance(to_json(&loaded.instance), ""), loaded.instance);
    let outcome = run(&loaded.instance, "cbc", Objective::Makespan, None);
    let ticks = |value: Option<Value>| value.unwrap().ticks().unwrap();
    assert_eq!((ticks(outcome.objective), ticks(outcome.lower_bound)), (12, 10));
    assert_eq!(outcome.status, Status::Feasible);
}

#[test]
fn a_bare_matrix_needs_its_format_named() {
    let mut options = ReadOptions::default();
    options.format = Some("ETC".parse().unwrap());
    let read = |text: &str, options: &ReadOptions| parse_instance(text.as_bytes(), "file", options);
    assert_eq!(costs(&read("1 2 2\n3 4 4\n", &options).unwrap().instance), "1|2; 3|4");
    assert!(read("1 3 2\n3 4 4\n", &options).unwrap().warnings[0].contains("if it is a header"));
    assert!(read("1\n2\n3\n4\n", &options).unwrap_err().to_string().contains("--machines m"));
    options.machines = Some("2".parse().unwrap());
    assert_eq!(costs(&read("1\n2\n3\n4\n", &options).unwrap().instance), "1|2; 3|4");
    assert!("chamelon".parse::<InputFormat>().unwrap_err().to_string().contains("\"chameleon\""));
}

#[test]
fn damaged_files_are_refused() {
    assert_refused("p p_cmax 4 2\n7 5 4 0\n", "", &["line 2", "after 3 times, not 4"]);
    assert_refused("p p_cmax 2 2\n7 5 4 0\n", "", &["line 2, column 5", "mend the count"]);
    assert_refused("2\n4\n7\n5\n4\n", "", &["line 5", "ends", "read as list"]);
    assert_refused("2\n3\n7\n-5\n4\n", "", &["line 4", "negative"]);
    assert_refused("2\n10 10\n2\n3 0 2\n", "2", &["ends", "read as vbp"]);
    assert_refused("2\n10 10\n1\n3 0 2\n", "", &["--machines N"]);
    assert_refused("2 2 0\n1\n2\n3\n", "", &["2 × 2 times", "read as etc"]);
    assert_refused("7 1.5 2.5\n8 3.5 1.5 2.5\n", "cpu=1,gpu=1", &["line 2", "equally many times"]);
    assert_refused("7 1.5 -1\n8 3.5\n", "cpu=1,gpu=1", &["line 2", "1 times"]);
}

#[test]
fn damaged_unrelated_machines_are_refused() {
    assert_refused("2 2 1\n2\n0 7 1 5\n0 4\n", "", &["line 4", "ends", "read as r-cmax"]);
    assert_refused("2 2 1\n2\n0 7\n0 4 1 9\n", "", &["line 4, column 1", "where 1 is due"]);
    assert_refused("1 2 1\n2\n1 7 2 5\n", "", &["line 3, column 1", "in order from 0"]);
    assert_refused("1 2 1\n2\n0 7 1 -5\n", "", &["line 3, column 7", "negative"]);
    assert_refused("1 2 1\n2\n0 7 1 5\n0 4 1 9\n", "", &["line 4", "mend the count"]);

    let mut options = ReadOptions::default();
    options.format = Some("r-cmax".parse().unwrap());
    let refusal = |text: &str| parse_instance(text.as_bytes(), "file", &options).unwrap_err();
    assert!(refusal("1 2 2\n1 1\n0 7 1 5\n").to_string().contains("stages is 2, not 1"));
    assert!(refusal("1 2 1\n3\n0 7 1 5\n").to_string().contains("count is 3, not 2"));
}

#[test]
fn counts_beyond_the_limits_are_refused_before_memory_is_taken() {
    for file in [
        "p p_cmax 99999999999 2\n1 0\n",
        "p p_cmax 1 99999999999\n1 0\n",
        "1\n10\n1\n3 99999999999\n",
        "99999999999 99999999999 0\n1\n",
        "99999999999 5 0\n1\n",
        "1 99999999999 1\n99999999999\n0 1\n",
    ] {
        assert_refused(file, if file.starts_with("1\n") { "2" } else { "" }, &["limit"]);
    }
}

#[test]
fn bpplib_is_read_only_with_its_format_named() {
    for (file, format, expected) in [
        ("3\r\n10\r\n7\r\n5\r\n4\r\n", "bpp", "7; 5; 4"),
        ("2\n10\n7\t1\n4\t2\n", "csp", "7; 4; 4"),
        // These two are also lists.
        ("3\n3\n3\n2\n1\n", "bpp", "3; 2; 1"),
        ("2\n4\n3 1\n2 2\n", "csp", "3; 2; 2"),
    ] {
        let flag = format!("--input-format {format}");
        for flags in ["", "--machines 2", "--vary bin"] {
            assert!(refusal(file, flags).contains(&flag), "{file}");
        }
        let loaded = read_as(file, &format!("{flag} --vary bin")).unwrap();
        let capacity = file.split_whitespace().nth(1).unwrap().parse().ok();
        assert_eq!((costs(&loaded.instance).as_str(), loaded.deadline), (expected, capacity));
    }
    for (file, format, expected) in [
        ("2\n10\n7 1\n4 2\n", "bpp", "mend the count"),
        ("2\n10\n7\n4\n", "csp", "the file ends"),
        ("1\n10\n7 1.5\n", "csp", "demand is \"1.5\""),
        ("1\n10\n7 99999999999\n", "csp", "limit"),
        ("1\n0\n7\n", "bpp", "capacity above 0"),
    ] {
        let message = refusal(file, &format!("--input-format {format} --machines 1"));
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn bare_times_are_never_taken_for_a_list_in_silence() {
    let both_ways = "6\n2\n8\n5\n";
    for file in [both_ways, "6 2 8 5", "6\n9\n8\n5\n"] {
        assert!(refusal(file, "--machines 2").contains("--input-format times"), "{file}");
    }
    let read = |flags| costs(&read_as(both_ways, flags).unwrap().instance);
    assert_eq!(read("--machines 2 --input-format times"), "6; 2; 8; 5");
    assert_eq!(read("--machines 2 --input-format list"), "8; 5");
    assert_eq!(read(""), "8; 5");

    let warnings = |file, flags| read_as(file, flags).unwrap().warnings.concat();
    assert!(warnings("2\n3\n7\n5\n4\n", "--machines 4").contains("--input-format times"));
    assert!(warnings("1 4\n2 7\n3 9\n", "").contains("two ways"));
    assert!(warnings("2\n3\n7\n5\n4\n", "--machines 2").contains("two ways"));
    assert_eq!(warnings("2 3\n7 5 4\n", "--machines 4"), "");
}
