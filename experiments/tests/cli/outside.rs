//! Outside solvers, well and badly behaved. Each costs one row at most.

use crate::support::{Desk, Done, Row, is_running, wait_until};

const BEST: &str = "[[0,0],[0,0],[0,1],[0,1],[0,1]]";
const WORSE: &str = "[[0,0],[0,1],[0,0],[0,1],[0,0]]";

/// Runs shell scripts on `graham.json`, and gives their rows.
fn sweep(settings: &str, scripts: &[&str], code: i32) -> (Desk, Vec<Row>) {
    let desk = Desk::new();
    let mut config = format!("{settings}\n[[instances]]\nfiles = 'graham.json'\n");
    for (index, script) in scripts.iter().enumerate() {
        desk.write(&format!("{index}.sh"), script.replace("BEST", BEST).replace("WORSE", WORSE));
        config += &format!("[[algorithms]]\nname = 's{index}'\ncommand = ['sh', '{index}.sh']\n");
    }
    desk.write("sweep.toml", config);
    desk.run("sweep --out out").exits(code);
    let rows = desk.rows("out");
    (desk, rows)
}

fn log(desk: &Desk, row: &Row) -> String {
    desk.read(&format!("out/logs/{}.txt", row["run"]))
}

#[test]
fn every_claim_is_checked() {
    let cases = [
        (r#"echo '{"assignment": BEST}'"#, "feasible", ""),
        (r#"echo '{"assignment": [[0.0,0],[0,-0.0],[0,1.0],[0,1e0],[0,1]]}'"#, "feasible", ""),
        (r#"echo '{"assignment": [[0,0.5]]}'"#, "invalid", "found 0.5"),
        (r#"echo '{"assignment": [[0,-1.0]]}'"#, "invalid", "of whole numbers"),
        (r#"echo hello; echo '{"assignment": BEST, "lower_bound": 6.0000000001}'"#, "optimal", ""),
        (
            r#"echo '{"assignment": null, "status": "unsupported", "reason": "=no"}'"#,
            "unsupported",
            "'=no",
        ),
        (r#"echo '{"assignment": WORSE, "objective": 6}'"#, "invalid", "the schedule has 7"),
        (r#"echo '{"assignment": [[0,0]]}'"#, "invalid", "places 1 jobs"),
        (r#"echo '{"assignment": BEST, "lower_bound": 7}'"#, "invalid", "above the objective"),
        (r#"echo '{"assignment": WORSE, "status": "optimal"}'"#, "invalid", "6 can be reached"),
        (
            r#"echo '{"assignment": BEST, "status": "optimal", "lower_bound": 5}'"#,
            "invalid",
            "status",
        ),
        ("echo 6", "invalid", "no solution JSON"),
        ("exec yes {", "invalid", "printed over"),
        ("kill -SEGV $$", "crashed", "SIGSEGV"),
        ("kill 0", "crashed", "SIGTERM"),
        ("yes oops | head -n 1000000 >&2; echo last words >&2; exit 3", "crashed", "3"),
    ];
    let (desk, rows) = sweep("", &cases.map(|case| case.0), 1);
    assert_eq!(rows.len(), cases.len());
    for (row, (script, status, reason)) in rows.iter().zip(cases) {
        assert_eq!(row["status"], status, "{script}: {}", row["reason"]);
        assert!(row["reason"].contains(reason), "{script}: {}", row["reason"]);
        assert_eq!(row["reference"], "6");
        assert!(status != "invalid" || row["ratio"].is_empty());
    }
    let log = log(&desk, &rows[cases.len() - 1]);
    assert!(log.starts_with("oops") && log.ends_with("last words\n") && log.len() < 70_000);
}

#[test]
fn its_bound_is_recorded_but_is_no_reference() {
    let script = r#"echo '{"assignment": BEST, "lower_bound": 5}'"#;
    let (_desk, rows) = sweep("reference = { enabled = false }", &[script], 0);
    assert_eq!((&*rows[0]["lower_bound"], &*rows[0]["reference"]), ("5", ""));
}

#[test]
fn one_that_hangs_is_killed_with_its_whole_tree_and_keeps_its_last_answer() {
    let script = r#"trap '' TERM; (setsid sleep 300 & echo $! > stray); echo stuck >&2
        echo '{"assignment": WORSE}'; echo '{"assignment": BEST, "lower_bound": 4}'; sleep 300"#;
    let (desk, rows) = sweep("time_limit = 1", &[script], 0);
    let cells = ["status", "objective", "lower_bound"].map(|name| &*rows[0][name]);
    assert_eq!(cells, ["time-limit", "6", "4"]);
    assert_eq!(log(&desk, &rows[0]), "stuck\n");
    assert!(!is_running(desk.pid_in("stray")));
}

#[test]
fn python_keeps_what_it_printed_without_flushing() {
    let desk = Desk::with_config(
        "time_limit = 3\n[[instances]]\nfiles = 'graham.json'\n\
         [[algorithms]]\nname = 'mine'\ncommand = ['python3', 'mine.py']",
    );
    desk.write(
        "mine.py",
        format!("import time\nprint('{{\"assignment\": {BEST}}}')\ntime.sleep(300)"),
    );
    let sweep = desk.command("sweep --out out").env_remove("PYTHONUNBUFFERED").output().unwrap();
    let table = Done::from(sweep).exits(0).stdout;
    let cells = ["status", "objective"].map(|name| desk.rows("out")[0][name].clone());
    assert_eq!(cells, ["time-limit", "6"]);
    // A heuristic that has used all its time has not failed.
    assert!(
        table.contains("1/1") && !table.contains("timed out") && !table.contains('≥'),
        "{table}"
    );
}

/// As on a Mac. Hiding `/proc` takes a mount namespace, which not every system grants.
#[test]
fn one_that_hangs_is_stopped_without_proc() {
    let hidden = |script: &str| {
        let mut command = std::process::Command::new("unshare");
        let script = format!("mount -t tmpfs none /proc && {script}");
        command.args(["-rm", "sh", "-c", &script, env!("CARGO_BIN_EXE_fewtypes")]);
        command
    };
    if !hidden("true").output().is_ok_and(|output| output.status.success()) {
        return assert!(std::env::var_os("CI").is_none(), "CI must be able to hide /proc");
    }
    let desk = Desk::with_config(
        "time_limit = 0.5\n[[instances]]\nfiles = 'graham.json'\n\
         [[algorithms]]\nname = 'mine'\ncommand = ['sh', 'mine.sh']",
    );
    desk.write("last", format!("{{\"assignment\": {BEST}}}"));
    let deaf = "sh -c 'trap \"\" TERM; echo $$ > stray; exec sleep 300' &";
    desk.write("mine.sh", format!("read -r last < last; trap 'echo \"$last\"' TERM; {deaf} wait"));
    let sweep = hidden("exec \"$0\" sweep --out out").current_dir(desk.path("")).output().unwrap();
    Done::from(sweep).exits(0);
    let cells = ["status", "objective"].map(|name| desk.rows("out")[0][name].clone());
    assert_eq!(cells, ["time-limit", "6"]);
    wait_until("the solver to end", || !is_running(desk.pid_in("stray")));
}

#[test]
fn a_run_that_was_suspended_starts_again() {
    let script = r#"if [ ! -e paused ]; then touch paused; kill -STOP $PPID; kill -CONT $PPID; sleep 300; fi
        echo '{"assignment": BEST}'"#;
    let (_desk, rows) = sweep("time_limit = 20", &[script], 0);
    assert_eq!(rows[0]["status"], "feasible");
}

#[test]
fn the_memory_limit_covers_all_its_processes_together() {
    // Each `dd` fills a buffer of 40 MB, and then waits for a reader that never reads.
    let hog = "dd if=/dev/zero bs=40000000 count=1 | sleep 300 &\n";
    let (_desk, rows) = sweep("memory_limit = '100MB'", &[&(hog.repeat(3) + "wait")], 0);
    assert_eq!(rows[0]["status"], "memory-limit");
    assert!(rows[0]["peak_rss_mb"].parse::<f64>().unwrap() > 95.0);
}

#[test]
fn a_worker_that_is_killed_costs_one_row() {
    let (desk, rows) = sweep("", &["echo $$ > solver; kill -KILL $PPID; exec sleep 300"], 1);
    assert_eq!(
        (&*rows[0]["status"], &*rows[0]["reason"]),
        ("crashed", "the worker was killed by SIGKILL")
    );
    wait_until("the solver to end", || !is_running(desk.pid_in("solver")));
}

#[test]
fn a_worker_that_is_frozen_is_killed_by_the_sweep() {
    let script = "echo $$ > solver; sleep 0.2; kill -STOP $PPID; exec sleep 300";
    let (desk, rows) = sweep("time_limit = 0.5", &[script], 0);
    assert_eq!(rows[0]["status"], "time-limit");
    wait_until("the solver to end", || !is_running(desk.pid_in("solver")));
}

#[test]
fn arguments_are_filled_in_and_never_reach_a_shell() {
    let desk = Desk::new();
    desk.write(
        "in/sweep.toml",
        "seed = 4\ntime_limit = 30\nnorm = 2\n[[instances]]\nfiles = '../graham.json'\n\
         [[algorithms]]\nname = 'echo'\neps = 0.5\n\
         command = ['sh', 'echo.sh', '{instance}', '--limit={time_limit}', '{eps} {norm} {seed}', '$HOME;*']\n\
         [[algorithms]]\nname = 'makespan only'\ncommand = ['sh', 'echo.sh']",
    );
    let answer = format!(r#"echo '{{"assignment": {BEST}, "objective": 8.48528137424}}'"#);
    desk.write(
        "in/echo.sh",
        format!("cp \"$1\" got.json; shift; printf '%s|' \"$@\" >&2; {answer}"),
    );
    desk.run("sweep in/sweep.toml --out out").exits(0);
    let rows = desk.rows("out");
    assert_eq!(log(&desk, &rows[0]), "--limit=30|0.5 2 4|$HOME;*|");
    assert_eq!(desk.read("in/got.json"), desk.run("convert graham.json").stdout);
    assert_eq!([&*rows[0]["status"], &*rows[1]["status"]], ["feasible", "unsupported"]);
}

fn echoing(printed: &str) -> Desk {
    let desk = Desk::with_config(
        "[[instances]]\nfiles = 'graham.json'\n[[algorithms]]\nname = 'mine'\ncommand = ['cat', 'printed']",
    );
    desk.write("printed", printed);
    desk
}

#[test]
fn odd_figures_of_a_solver_do_not_cost_the_report() {
    let desk = echoing(
        r#"{"assignment": [[0,0],[0,0],[0,1],[0,1],[0,1]], "stats": {"seconds_area": -1,
        "seconds_search": "long", "seconds_master": 1e308, "seconds_pricing": 2, "log10_guess_space": "?"}}"#,
    );
    desk.run("sweep --out out").exits(0);
    let row = &desk.rows("out")[0];
    let cells =
        ["area", "search", "master", "pricing"].map(|phase| &row[&format!("seconds_{phase}")]);
    assert_eq!(cells, ["", "", "", "2.000000"]);
}

#[test]
fn output_that_is_no_solution_is_explained() {
    for (printed, cause) in [
        ("", "stdout is empty"),
        ("result: {}", "no line starts with {; stdout ends with: result: {}"),
        ("log\n{\"schedule\": []}", "has no \"assignment\""),
        ("{\"assignment\": [], \"lower_bound\": -Infinity}", "JSON has no NaN, Infinity"),
    ] {
        echoing(printed).run("sweep").exits(1).says(cause);
    }
}

/// LPT has 7 here, and the area bound is 6.
#[test]
fn a_solver_may_ask_for_the_start_that_cbc_gets() {
    let desk = Desk::with_config(
        r#"
        instances = [{ files = "graham.json" }]
        [[algorithms]]
        name = "start"
        command = ["sh", "-c", 'echo "{start}" >&2; cat "$0"', "{start}"]
        "#,
    );
    desk.run("sweep --out out").exits(0);
    let row = &desk.rows("out")[0];
    assert_eq!([&row["status"], &row["objective"], &row["lower_bound"]], ["feasible", "7", "6"]);
    assert_eq!(log(&desk, row), "{start}\n");
}

/// The first release had no built-in `multifit`, so its configs may give a command that name.
#[test]
fn a_command_keeps_a_name_that_has_since_been_built_in() {
    let desk = Desk::with_config(&format!(
        r#"
        instances = [{{ files = "graham.json" }}]
        [[algorithms]]
        name = "multifit"
        eps = 0.5
        command = ["echo", '{{"assignment": {WORSE}, "lower_bound": 5}}']
        "#
    ));
    desk.run("sweep --out out").exits(0);
    assert_eq!(desk.rows("out")[0]["objective"], "7");
    assert!(desk.read("out/report.html").contains("multifit ε=0.5 proved"));
}
