//! Folders that are unfinished, damaged, or hold an earlier report.

use std::fs;

use super::{RUNS, Report, grid};
use crate::report::write_report;

#[test]
fn an_unfinished_sweep_is_reported_as_such() {
    let torn = format!("{RUNS}b,planted,10,mi");
    let report = Report::of(&[("runs.csv", &torn), ("provenance.json", r#"{"planned_runs": 20}"#)]);
    for text in [&report.terminal, &report.read("report.html")] {
        assert!(text.contains("not finished: 15 of 20 runs"));
    }
}

#[test]
fn folders_with_little_to_show_still_get_a_report() {
    let header = "instance,jobs,algorithm,eps,status,objective,ratio,seconds\n";
    let empty = Report::of(&[("runs.csv", header)]);
    assert!(empty.terminal.contains("no runs yet"));
    assert!(empty.read("summary.csv").starts_with("generator,"));

    let failures =
        format!("{header}a,1,x,0.1,crashed,,,1\nb,2,x,0.2,unsupported,,,0\na,1,y,,crashed,,,1\n");
    assert_eq!(Report::of(&[("runs.csv", &failures)]).list("plots"), [""; 0]);

    let zeros =
        format!("{header}a,0,x,0,optimal,0,,0\nb,2,x,0.1,optimal,0,,0\na,0,y,,feasible,0,,0\n");
    let report = Report::of(&[("runs.csv", &zeros)]);
    assert_eq!(report.record("summary.csv", &[("algorithm", "y")])["mean_ratio"], "1.0");
}

#[test]
fn a_run_that_appears_twice_counts_once() {
    let doubled = format!("{RUNS}a,planted,10,mine,,feasible,2,optimum,0.5\n");
    let report = Report::of(&[("runs.csv", &doubled)]);
    assert_eq!(report.record("summary.csv", &[("algorithm", "mine")])["runs"], "1");
    assert!(report.terminal.contains("counts once, which leaves out 1 row"));

    let renamed = "instance,instance_key,seed,algorithm,status,ratio,seconds\n\
                   a,k1,0,x,feasible,2,1\ncopy,k1,0,x,feasible,2,1\na,k1,1,x,feasible,2,1\n";
    assert_eq!(Report::of(&[("runs.csv", renamed)]).record("summary.csv", &[])["runs"], "2");
}

#[test]
fn damage_is_refused_with_the_file_and_the_place() {
    let runs = |from, to| vec![("runs.csv", RUNS.replacen(from, to, 1))];
    let beside = |name, text: &str| vec![("runs.csv", RUNS.to_owned()), (name, text.to_owned())];
    for (files, expected) in [
        (vec![], "runs.csv; give the output folder of a sweep"),
        (runs("status", "state"), "runs.csv: there is no column \"status\""),
        (runs("1.08", "NaN"), "runs.csv: line 3: ratio is \"NaN\""),
        (runs("crashed", "gone"), "runs.csv: line 9: the status \"gone\" is unknown"),
        (runs(",0.39", ""), "runs.csv: line 3 has 8 cells, not 9"),
        (beside("provenance.json", r#"{"version": 2}"#), "provenance.json: version 2 is newer"),
        (beside("config.toml", "[report]\nrows = \"job\""), "did you mean \"jobs\""),
        (beside("traces.csv", "run,seconds,objective\nk,soon,1\n"), "traces.csv: line 2 needs"),
        (beside("config.toml", "[report]\nrow = 1"), "unknown field `row`"),
        (beside("config.toml", "[report]\ntime_shift = 0"), "give seconds above 0"),
    ] {
        let files: Vec<(&str, &str)> = files.iter().map(|(name, text)| (*name, &**text)).collect();
        let message = format!("{:#}", Report::try_of(&files).err().unwrap());
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn stale_files_go_and_the_users_own_stay() {
    let report = Report::of(&[("runs.csv", &grid(&["ptas"], ["a", "b"]))]);
    assert!(report.path("plots/norm-phases.svg").exists());
    fs::write(report.path("plots/norm-mine.svg"), "mine").unwrap();
    fs::write(report.path("notes.txt"), "mine").unwrap();
    let manifest = report.read(".report-files") + "notes.txt\nplots/../notes.txt\n";
    fs::write(report.path(".report-files"), manifest).unwrap();
    fs::write(report.path("runs.csv"), RUNS).unwrap();
    write_report(&[report.path("")], &[], report.dir.path()).unwrap();
    assert!(!report.path("plots/norm-phases.svg").exists());
    assert_eq!([report.read("plots/norm-mine.svg"), report.read("notes.txt")], ["mine"; 2]);
}

#[test]
fn the_order_of_the_rows_changes_nothing() {
    let mut lines: Vec<&str> = RUNS.lines().collect();
    lines[1..].reverse();
    let named = ("provenance.json", r#"{"name": "same"}"#);
    let [one, other] =
        [RUNS, &(lines.join("\n") + "\n")].map(|runs| Report::of(&[("runs.csv", runs), named]));
    for file in one.read(".report-files").lines() {
        assert_eq!(one.read(file), other.read(file), "{file}");
    }
}
