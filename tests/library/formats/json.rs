//! Instance JSON, exact decimals, encodings and limits.

use fewtypes::formats::{Machines, ReadOptions, decode_text, read_instance};
use fewtypes::limits::MAX_FILE_BYTES;

use super::{INSTANCE_V1, assert_refused, costs, instance, read, to_json, types};

/// One machine, and a job for each number.
fn with_numbers(numbers: &[&str]) -> String {
    let jobs: Vec<String> = numbers.iter().map(|n| format!(r#"{{"cost": [[{n}]]}}"#)).collect();
    format!(r#"{{"types": [{{"name": "a", "machines": 1}}], "jobs": [{}]}}"#, jobs.join(","))
}

#[test]
fn version_1_reads_and_is_written_back_unchanged() {
    let demo = instance(INSTANCE_V1, "");
    assert_eq!(costs(&demo), "12 3|1.5 6; 4 1|-; 7.25 0|2 2");
    assert_eq!((types(&demo).as_str(), demo.decimals()), ("cpu=2,gpu=1", 2));
    assert_eq!([0, 1, 2].map(|job| demo.job_name(job)), [Some("fft"), None, Some("=lu")]);
    assert_eq!(to_json(&demo), INSTANCE_V1);
}

#[test]
fn keys_come_in_any_order() {
    let reversed = r#"{"jobs": [{"cost": [null, [1, 2E+1]], "name": "x"}],
        "types": [{"machines": 1, "name": "a"}, {"machines": 2.0, "name": "b"}]}"#;
    let read = instance(reversed, "");
    assert_eq!((costs(&read), types(&read)), ("-|1 20".into(), "a=1,b=2".into()));
}

#[test]
fn numbers_may_be_quoted() {
    let quoted = INSTANCE_V1.replace("[4,1]", r#"["4", " 1.0"]"#).replace(": 2}", ": \"2\"}");
    assert_eq!(instance(quoted, ""), instance(INSTANCE_V1, ""));
}

#[test]
fn faults_name_their_place_and_mend() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("\"jobs\"", "\"jbos\"", &["line 8", "did you mean \"jobs\""]),
        ("\"machines\": 1", "\"machine\": 1", &["line 7", "did you mean \"machines\""]),
        ("{\"cost\"", "{\"costs\"", &["line 10", "job 1", "did you mean \"cost\""]),
        ("[4,1]", "[4]", &["line 10", "job 1", "\"cpu\" has 1 numbers, not 2"]),
        ("[4,1]", "[4,1,1]", &["line 10", "3 numbers, not 2"]),
        ("[4,1]", "[4,-1]", &["line 10", "negative"]),
        ("[4,1]", "[4,\"one\"]", &["line 10", "not a number"]),
        ("[4,1]", "[4,Infinity]", &["line 10", "write null"]),
        ("[4,1]", "[4,null]", &["line 10", "null in place of the list"]),
        ("[4,1]", "[4,1e200]", &["line 10", "1e100 or more"]),
        ("[4,1]", "4", &["line 10", "job 1 on type \"cpu\" as a list"]),
        ("[4,1]", "null", &["line 10", "job 1 can run nowhere"]),
        ("[4,1],null", "[4,1]", &["line 10", "1 types, not 2"]),
        ("[4,1],null", "[4,1],null,null", &["line 10", "3 types, not 2"]),
        ("null]", "null,]", &["line 10", "not valid JSON"]),
        ("]\n}", "", &["ends early"]),
        ("\"version\": 1", "\"version\": 2, \"new\": 0", &["version 2", "update fewtypes"]),
        ("\"version\": 1", "\"name\": \"x\"", &["line 3", "twice"]),
        ("\"machines\": 2", "\"machines\": -2", &["line 6", "whole number"]),
        ("\"machines\": 2", "\"machines\": 1e12", &["exceed the limit"]),
        ("\"gpu\"", "\"cpu\"", &["two machine types"]),
    ];
    for (old, new, expected) in cases {
        assert_refused(INSTANCE_V1.replacen(old, new, 1), "", expected);
    }
}

#[test]
fn given_machines_override_the_files() {
    assert_eq!(types(&instance(INSTANCE_V1, " GPU = 5")), "cpu=2,gpu=5");
    assert_eq!(types(&instance(INSTANCE_V1, "3")), "cpu=2,gpu=1");
    assert_eq!(types(&instance(with_numbers(&["1"]), "7")), "a=7");
    assert_refused(INSTANCE_V1, "4", &["--machines cpu=N,gpu=N"]);
    assert_refused(INSTANCE_V1, "gpus=4", &["did you mean \"gpu\""]);
    assert_refused(INSTANCE_V1, "gpu=1,GPU=2", &["twice"]);
    assert_refused(INSTANCE_V1, "cpu=0", &["job 1 can run nowhere"]);
    for bad in ["", "cpu", "cpu=-1", "=3", "8,2", "cpu=1.5"] {
        assert!(bad.parse::<Machines>().is_err(), "{bad}");
    }
}

#[test]
fn decimals_are_exact() {
    let cases: &[(&[&str], &str)] = &[
        (&["0.1", "0.20", "3e-5", "-0.0"], "0.1; 0.2; 0.00003; 0"),
        (&["9007199254740991", "1"], "9007199254740991; 1"),
        (&["1e20", "2.5E+19"], "100000000000000000000; 25000000000000000000"),
        (&["1.000000000000000000000000000"], "1"),
    ];
    for (numbers, expected) in cases {
        let loaded = read(with_numbers(numbers), "").unwrap();
        assert_eq!((costs(&loaded.instance).as_str(), loaded.warnings.len()), (*expected, 0));
    }
}

#[test]
fn excess_decimals_are_rounded_down_with_a_warning() {
    let cases: &[(&[&str], &str)] = &[
        (&["0.30000000000000004", "12.5"], "0.3; 12.5"),
        (&["0.6666666666666666", "100"], "0.6666666666666; 100"),
        (&["1.00000000000000000000000001"], "1"),
        (&["1e-320", "5"], "0; 5"),
    ];
    for (numbers, expected) in cases {
        let loaded = read(with_numbers(numbers), "").unwrap();
        assert_eq!(costs(&loaded.instance), *expected);
        assert!(loaded.warnings[0].starts_with("file: costs were rounded down"));
    }
}

#[test]
fn whole_digits_are_never_rounded() {
    assert_refused(with_numbers(&["2", "9007199254740991"]), "", &["2^53", "job 1"]);
    assert_refused(with_numbers(&["18446744073709551615"]), "", &["2^53"]);
    // A huge cost that stands for "cannot run" would round the real ones to nothing.
    assert_refused("job,a,b\nx,0.25,1e15\n", "a=1,b=1", &["job 0 (\"x\")", "bar a job"]);
}

#[test]
fn a_huge_cost_that_no_schedule_pays_cannot_round_the_others_away() {
    for (rows, machines) in [
        ("x,0,1e15\ny,0.9,\nz,0.9,\n", "a=2,b=1"),
        ("x,0,1e15\ny,0.9,0\n", "a=2,b=0"),
        ("x,0,1e14\ny,0.001,0.002\n", "a=2,b=1"),
    ] {
        let expected = ["job 0 (\"x\") has the largest, 1e1", "on type \"b\"", "bar a job"];
        assert_refused(format!("job,a,b\n{rows}"), machines, &expected);
    }
    // Scaled to a common capacity, these sizes are far below 1.
    let small_items = instance("2\n1000000000000 999999999999\n1\n5 5 1\n", "1");
    assert!(costs(&small_items).starts_with("0.005 0.005"));
}

#[test]
fn every_encoding_gives_the_same_instance() {
    let text = INSTANCE_V1.replace("fft", "Zoë");
    let marked = format!("\u{FEFF}{text}");
    let mut files = vec![marked.clone().into_bytes(), text.replace('\n', "\r").into_bytes()];
    files.push(text.chars().map(|c| c as u8).collect());
    for text in [&text, &marked] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        files.push(text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
        files.push(text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect());
    }
    for file in files {
        assert_eq!(instance(file, ""), instance(&text, ""));
    }
}

#[test]
fn legacy_code_pages_are_guessed_with_a_warning() {
    let cases = [
        (encoding_rs::WINDOWS_1252, "name = \"Müller, café\""),
        (encoding_rs::WINDOWS_1251, "name = \"Умножение матриц\""),
        (encoding_rs::SHIFT_JIS, "name = \"行列の表をソートする\""),
    ];
    for (encoding, text) in cases {
        let bytes = encoding.encode(text).0;
        let decoded = decode_text(&bytes);
        assert_eq!(decoded.text, text);
        assert!(decoded.warning.unwrap().contains(encoding.name()));
    }
    assert_eq!(decode_text(b"Zo\xC3\xAB caf\xE9").text, "Zoë café");
}

#[test]
fn files_that_are_no_text_say_so() {
    assert_refused(" \n", "", &["empty"]);
    assert_refused(b"PK\x03\x04\x14\0", "", &["save the sheet as CSV"]);
    assert_refused(b"\x1F\x8B\x08\0", "", &["unpack"]);
    assert_refused(format!("// note\n{INSTANCE_V1}"), "", &["line 1", "not valid JSON"]);
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("sparse.json");
    std::fs::File::create(&path).unwrap().set_len(MAX_FILE_BYTES + 1).unwrap();
    let refusal = read_instance(&path, &ReadOptions::default()).unwrap_err().to_string();
    std::fs::remove_file(&path).unwrap();
    assert!(refusal.contains("sparse.json: the file exceeds the limit of 2 GiB"), "{refusal}");
}

/// Two machines, and these jobs.
fn with_jobs(jobs: &str) -> String {
    format!("{{\"types\": [{{\"name\": \"a\", \"machines\": 2}}],\n\"jobs\": [{jobs}]}}")
}

#[test]
fn a_count_is_the_same_as_the_jobs_written_out() {
    let (x, y) = (r#"{"name": "x", "cost": [[1.5]]}"#, r#"{"cost": [[2]]}"#);
    let counted = r#"{"name": "x", "count": 3, "cost": [[1.5]]},
        {"name": "none", "cost": [[0.001]], "count": 0},
        {"cost": [[2]], "count": "2"}, {"name": "x", "cost": [[1.5]], "count": 1.0}"#;
    let counted = instance(with_jobs(counted), "");
    assert_eq!(counted, instance(with_jobs(&[x, x, x, y, y, x].join(",")), ""));
    assert_eq!(instance(to_json(&counted), ""), counted);
    assert_eq!(instance(with_jobs(r#"{"cost": [[2]], "count": 0}"#), "").jobs(), 0);
}

#[test]
fn a_bad_count_is_refused() {
    let name = "x".repeat(3000);
    for (job, expected) in [
        (r#""count": -1"#, "whole number"),
        (r#""count": 2.5"#, "whole number"),
        (r#""count": null"#, "whole number"),
        (r#""count": [2]"#, "whole number"),
        (r#""count": 1e30"#, "whole number"),
        (r#""count": 2, "count": 2"#, "twice"),
        (r#""cont": 2"#, "did you mean \"count\""),
        (r#""count": 19999999"#, "20000002 jobs exceed the limit"),
        (r#""count": 1e19"#, "exceed the limit"),
        (&format!(r#""count": 1e6, "name": "{name}""#), "names exceed"),
    ] {
        let jobs = format!(r#"{{"cost": [[1]], "count": 3}}, {{"cost": [[1]], {job}}}"#);
        assert_refused(with_jobs(&jobs), "", &["line 2", expected]);
    }
    let heavy = r#"{"cost": [[1]], "count": 3}, {"cost": [[1000000000001]], "count": 10000}"#;
    assert_refused(with_jobs(heavy), "", &["2^53", "job 3 has the largest"]);
}

#[test]
fn names_with_numbers_are_jobs_on_one_type() {
    let times = instance(r#"{"a::b": 5.5, "jobs": "2", "\u00e9": 1e-1}"#, "3");
    assert_eq!((costs(&times), types(&times)), ("5.5; 2; 0.1".into(), "machine=3".into()));
    assert_eq!([0, 2].map(|job| times.job_name(job)), [Some("a::b"), Some("é")]);
    let many: Vec<String> = (0..2000).map(|test| format!("\"t{test}\": 1")).collect();
    assert_eq!(instance(format!("{{{}}}", many.join(",")), "node=2").jobs(), 2000);

    assert_refused(r#"{"a": 1}"#, "", &["--machines N"]);
    assert_refused("{\"a\": 1,\n\"b\": null}", "2", &["line 2", "under \"b\"", "not a number"]);
    assert_refused(r#"{"a": 1, "a": 2}"#, "2", &["\"a\" is given twice"]);
    assert_refused(r#"{"a": 1, "b": [2]}"#, "2", &["unknown key"]);
    assert_refused(r#"{"version": 1}"#, "2", &["\"types\" is missing"]);
}
