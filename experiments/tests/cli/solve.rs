//! `solve` and `verify`.

use std::io::{BufRead, BufReader};
use std::time::Duration;

use rustix::process::Signal;

use crate::support::{Desk, Done, signal};

/// CBC cannot finish this in any time that a test would wait.
fn desk_with_hard_instance() -> Desk {
    let desk = Desk::new();
    let generate = "generate cpu-gpu --jobs 1000 --machines 100 --types 3 --dimensions 2";
    desk.write("hard.json", desk.run(generate).exits(0).stdout);
    desk
}

#[test]
fn the_default_proves_the_optimum_and_verify_agrees() {
    let desk = Desk::new();
    let solved = desk.run("solve graham.json --format json --verbose").exits(0).says("lower bound");
    assert_eq!(
        (&solved.json()["status"], &solved.json()["objective"]),
        (&"optimal".into(), &6.into())
    );
    desk.write("good.json", &solved.stdout);
    desk.run("verify graham.json good.json").exits(0).prints("makespan 6");
    desk.write("bad.json", solved.stdout.replace("\"objective\": 6", "\"objective\": 5"));
    desk.run("verify graham.json bad.json").exits(1).says("the schedule has 6");
    desk.run("verify graham.json missing.json").exits(2).says("missing.json");
}

/// The certificate is true, as even costs cannot fill an odd target, but its check tries 2^80 sets.
/// One odd cost, which is too long to fit, hides that from the grid.
#[test]
fn verify_gives_up_on_an_endless_certificate_but_still_finds_other_faults() {
    use serde_json::json;
    let cost = |job: u64| 4_000_000_000 + 4 * job.pow(4) + 2 * u64::from(job == 0);
    let mut costs: Vec<u64> = (0..80).map(cost).collect();
    let total: u64 = costs.iter().sum();
    costs.push(total + 1);
    let jobs: Vec<_> = costs.iter().map(|cost| json!({"cost": [[cost]]})).collect();
    let class = |(job, cost)| json!({"price": cost, "jobs": [job]});
    let classes: Vec<_> = costs.iter().enumerate().map(class).collect();
    let prices = json!({"earns": total / 2 - 1, "rates": [0], "classes": classes});
    let mut solution = json!({
        "assignment": vec![[0, 0]; 81],
        "certificate": {"bound": total / 2 + 1, "types": [prices]},
    });
    let desk = Desk::new();
    let instance = json!({"types": [{"name": "cpu", "machines": 2}], "jobs": jobs});
    desk.write("even.json", instance.to_string());
    desk.write("slow.json", solution.to_string());
    let verify = "verify even.json slow.json --time-limit";
    desk.run(&format!("{verify} 0.05")).exits(2).says("certificate was not checked");
    desk.run(&format!("{verify} -1")).exits(2).says("time limit is -1");
    solution["status"] = "optimal".into();
    desk.write("slow.json", solution.to_string());
    desk.run(&format!("{verify} inf")).exits(1).says("the status is optimal");
}

#[test]
fn text_csv_and_the_plot_show_the_schedule() {
    let desk = Desk::new();
    desk.run("solve graham.json --algorithm lpt --plot loads.svg")
        .exits(0)
        .prints("makespan     7");
    assert!(desk.read("loads.svg").contains("<svg"));
    desk.run("solve graham.json --norm 2 --eps 0").exits(0).prints("L2 norm      8.48528137");
    let csv =
        desk.run("solve graham.json --algorithm lpt --format csv").exits(0).says("objective 7");
    assert_eq!(csv.prints("\na,cpu,").stdout.lines().count(), 6);
}

#[test]
fn cbc_at_its_limit_prints_nothing_but_its_best_solution() {
    let desk = desk_with_hard_instance();
    let solved = desk.run("solve hard.json --algorithm cbc --time-limit 1 --format json").exits(0);
    assert_eq!(solved.json()["status"], "time-limit");
    desk.write("solution.json", solved.stdout);
    desk.run("verify hard.json solution.json").exits(0).prints("valid, makespan");
}

/// The pauses reach the building of the model, the check of the start, and the root LP.
#[test]
fn ctrl_c_prints_the_best_answer_so_far() {
    let desk = desk_with_hard_instance();
    for pause in [0, 100, 200, 1000].map(Duration::from_millis) {
        let mut child = desk.start("solve hard.json -a cbc --time-limit 60 --format json -v");
        // The bound is noted after the first schedule has been handed over.
        let mut notes = BufReader::new(child.stderr.take().unwrap()).lines();
        notes.find(|line| line.as_ref().unwrap().contains("lower bound")).unwrap().unwrap();
        std::thread::sleep(pause);
        signal(child.id(), Signal::INT);
        let solution = Done::from(child.wait_with_output().unwrap()).exits(0).json();
        assert_eq!(
            (&solution["status"], &solution["reason"]),
            (&"time-limit".into(), &"interrupted".into())
        );
        assert_eq!(solution["assignment"].as_array().unwrap().len(), 1000);
    }
}

#[test]
fn bad_settings_are_refused() {
    let desk = Desk::new();
    for (flags, words) in [
        ("--algorithm ptass", "'ptas'"),
        ("--algorithm ptas --eps 0", "eps is 0"),
        ("--eps -1", "eps is -1"),
        ("--norm 1", "norm is 1"),
        ("--time-limit 0", "time limit is 0"),
        ("--time-limit nan", "time limit is NaN"),
        ("--time-limit 1e300", "at most"),
        ("--algorithm lpt --delta 0.1", "no delta"),
        ("--machines cpu", "not a machine count"),
    ] {
        assert_eq!(desk.run(&format!("solve graham.json {flags}")).exits(2).says(words).stdout, "");
    }
}

#[test]
fn running_out_of_memory_is_a_message() {
    let desk = Desk::new();
    desk.write("many.csv", "job,cpu,count\nx,1,20000000\n");
    let capped = r#"ulimit -d 65536; exec "$0" solve many.csv --machines 2"#;
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", capped, env!("CARGO_BIN_EXE_fewtypes")]).current_dir(desk.path(""));
    Done::from(shell.output().unwrap()).exits(2).says("does not fit in memory");
}

/// LPT gives 1005, which is within 1% of the bound.
#[test]
fn whether_the_jobs_fit_is_settled_and_said_in_each_format() {
    let desk = Desk::new();
    desk.write("vms.csv", "vm,memory\na,485\nb,485\nc,15\nd,15\ne,10\nf,10\ng,10\nh,485\ni,485\n");
    let solve = |flags: &str| desk.run(&format!("solve vms.csv --machines 2 {flags}")).exits(0);
    assert_eq!(solve("--format json").json()["objective"], 1005);
    for (room, fits, words) in [(1000, true, "yes"), (999, false, "no, and no schedule does")] {
        let capacity = format!("--capacity memory={room}");
        solve(&capacity).prints(words);
        solve(&format!("{capacity} --format csv")).says(words);
        let answer = solve(&format!("{capacity} --format json"));
        assert_eq!(answer.json()["fits"], fits);
        desk.write("answer.json", answer.stdout);
        desk.run(&format!("verify vms.csv answer.json --machines 2 {capacity}")).exits(0);
    }
}

#[test]
fn the_order_of_the_rows_does_not_change_the_plan() {
    let desk = Desk::new();
    let plan = |rows: &str| {
        desk.write("tests.csv", format!("job,seconds\n{rows}"));
        let printed = desk.run("solve tests.csv --machines 2 --format csv").exits(0).stdout;
        let place = |line: &str| line.splitn(4, ',').take(3).collect::<String>();
        printed.lines().map(place).collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(plan("p,7\nq,7\nr,2\ns,2\n"), plan("s,2\nq,7\np,7\nr,2\n"));
}

#[test]
fn a_name_cannot_turn_a_table_around() {
    let desk = Desk::new();
    desk.write("jobs.csv", "job,seconds\na\u{202e}b,1\n");
    let done = desk.run("solve jobs.csv --machines 1").exits(0).prints("1     a\\u{202e}b");
    assert!(!done.stdout.contains('\u{202e}'));
}
