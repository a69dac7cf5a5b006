//! What `sacct` prints.

use super::{assert_refused, costs, read, read_as, types};

const MACHINES: &str = "cpu=2,gpu=1";
const HEADER: &str = "JobID|JobName|Partition|Elapsed|State";

/// In columns under a rule, as without `-P`.
fn aligned(table: &str) -> String {
    let line = |line: &str| line.split('|').map(|cell| format!("{cell:>14} ")).collect::<String>();
    let mut lines: Vec<String> = table.lines().map(line).collect();
    lines.insert(1, "-------------- ".repeat(lines[0].len() / 15));
    lines.join("\n")
}

fn forms(table: &str) -> [String; 4] {
    [table.to_owned(), aligned(table), table.replace('|', ";"), table.to_lowercase()]
}

#[test]
fn only_a_completed_run_is_a_measurement() {
    for state in
        ["FAILED", "PENDING", "RUNNING", "TIMEOUT", "CANCELLED+", "OUT_OF_ME+", "NODE_FAIL"]
    {
        let table = format!(
            "{HEADER}\n1|fft|cpu|01:00:00|COMPLETED\n2|fft|gpu|00:00:02|{state}\n\
             3|lu|debug|00:00:00|CANCELLED by 7\n"
        );
        for file in forms(&table) {
            let loaded = read(&file, MACHINES).unwrap();
            assert_eq!(costs(&loaded.instance), "3600|-", "{file}");
            assert_eq!(types(&loaded.instance), MACHINES);
            assert!(loaded.warnings.concat().contains("only a completed run"));
            assert!(loaded.description.ends_with("2 unfinished runs"));
        }
    }
    assert_refused(
        format!("{HEADER}\n1|a|cpu|00:00:02|FAILED\n"),
        MACHINES,
        &["no run has completed"],
    );
    let without_ids = "JobName,Elapsed,State\na,00:00:09,COMPLETED\nb,00:00:01,FAILED\n";
    assert_eq!(costs(&read(without_ids, "2").unwrap().instance), "9");
}

#[test]
fn without_states_the_exit_code_tells_what_it_can() {
    let table =
        "JobID|JobName|Elapsed|ExitCode\n1|a|00:00:09|0:0\n2|b|00:00:01|1:0\n3|c|00:00:01|0:9\n";
    let loaded = read(table, "2").unwrap();
    assert_eq!(costs(&loaded.instance), "9");
    assert!(loaded.warnings.concat().contains("add State"));
}

#[test]
fn a_state_does_not_matter_to_what_is_not_measured() {
    let waiting = "JobID|JobName|Partition|Timelimit|State\n1|a|cpu|00:10:00|PENDING\n";
    assert_eq!(costs(&read(waiting, "cpu=1").unwrap().instance), "600");
    let failed = format!("{HEADER}\n1|a|cpu|00:00:02|FAILED\n");
    assert_eq!(costs(&read_as(failed, "--machines cpu=1 --ignore State").unwrap().instance), "2");
}

#[test]
fn allocated_cores_are_no_times() {
    let table =
        "JobID|JobName|Partition|Account|AllocCPUS|State|ExitCode\n1|a|cpu|x|4|COMPLETED|0:0\n";
    for file in forms(table) {
        assert_refused(&file, "cpu=1", &["line 1", "no time column", "Elapsed"]);
        assert_eq!(
            costs(&read_as(&file, "--machines cpu=1 --capacity 8").unwrap().instance),
            "0.5"
        );
    }
}

#[test]
fn a_value_that_was_cut_is_refused_where_it_would_mislead() {
    for (rows, cut) in [
        (
            "98765432_11|a|cpu|00:02:00|COMPLETED\n98765432_11+|batch||00:02:00|COMPLETED",
            "98765432_11+",
        ),
        ("1|a|cpu|00:02:00|COMPLETED\n2|a|gpu-h100-+|00:01:00|COMPLETED", "gpu-h100-+"),
        ("1|simulatio+|cpu|00:02:00|COMPLETED\n2|simulatio+|gpu|00:01:00|COMPLETED", "simulatio+"),
    ] {
        for file in forms(&format!("{HEADER}\n{rows}\n")) {
            assert_refused(
                file,
                MACHINES,
                &[&format!("sacct has cut the value \"{cut}\""), " -P "],
            );
        }
    }
    let harmless = "1|simulatio+|cpu|00:02:00|COMPLETED\n98765432_11+|b|gpu|00:01:00|COMPLETED";
    assert_eq!(
        costs(&read(format!("{HEADER}\n{harmless}"), MACHINES).unwrap().instance),
        "120|-; -|60"
    );
}
