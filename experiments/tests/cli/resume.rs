//! Nothing is lost, and nothing is done twice.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rustix::process::Signal;

use crate::support::{Desk, Done, column, is_running, signal, wait_until};

const MANY: &str = "repetitions = 40\n[[instances]]\ngenerator = 'planted'\njobs = [20, 40]\n\
    machines = 4\n[[algorithms]]\nname = 'lpt'\n[[algorithms]]\nname = 'lst'";

/// A solver that notes each start, and leaves a process behind in a session of its own.
const SLEEPER: &str = "[[instances]]\nfiles = 'graham.json'\n[reference]\nenabled = false\n\
    [[algorithms]]\nname = 'sleeper'\n\
    command = ['sh', '-c', 'echo $PPID > worker; (setsid sleep 300 & echo $! > stray); sleep 300']";

#[test]
fn only_what_is_new_is_run() {
    let instances = "[[instances]]\nfiles = 'graham.json'\n";
    let (lpt, ptas) = ("[[algorithms]]\nname = 'lpt'\n", "[[algorithms]]\nname = 'ptas'\n");
    let desk = Desk::with_config(&format!("{instances}{lpt}{ptas}"));
    desk.run("sweep").exits(0).says("3 to do");
    let first = desk.rows("results/sweep");
    let again = |config: String, to_do: &str| {
        desk.write("sweep.toml", config);
        desk.run("sweep").exits(0).says(to_do);
    };
    again(format!("{ptas}eps = 0.1\n{lpt}{instances}"), "; 0 to do");
    assert_eq!(desk.rows("results/sweep"), [first[1].clone(), first[0].clone()]);
    again(format!("repetitions = 2\n{instances}{lpt}{ptas}"), "; 2 to do");
    again(format!("time_limit = 59\n{instances}{lpt}"), "; 1 to do");

    std::fs::rename(desk.path("graham.json"), desk.path("moved.json")).unwrap();
    let moved = format!("[[instances]]\nfiles = 'moved.json'\n{lpt}");
    again(moved.clone(), "; 0 to do");
    desk.write("moved.json", desk.read("moved.json").replace("[[3]]", "[[4]]"));
    again(moved, "; 2 to do");
}

#[test]
fn a_sweep_killed_again_and_again_ends_with_the_rows_of_an_unbroken_one() {
    // Two runs wait while the file "hold" is there, so no sweep can end before its signal.
    let desk = Desk::with_config(&format!(
        "{MANY}\n[[algorithms]]\nname = 'held'\ncommand = ['sh', '-c', \
         'while [ $1 = 7 -a -e hold ]; do sleep 0.1; done; cat $0', '{{start}}', '{{seed}}']"
    ));
    desk.run("sweep --out unbroken").exits(0);
    desk.write("hold", "");
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(5);
    for round in 0..20 {
        let sweep = desk.start("sweep --out broken --workers 3");
        if round == 10 {
            let has_rows =
                || desk.path("broken/runs.csv").exists() && !desk.rows("broken").is_empty();
            wait_until("a first row", has_rows);
        }
        std::thread::sleep(Duration::from_millis(random.random_range(5..80)));
        // Not INT, which a test that runs in the background would hand down as ignored.
        let how = [Signal::KILL, Signal::TERM][round % 2];
        signal(sweep.id(), how);
        let end = sweep.wait_with_output().unwrap().status;
        assert!(end.signal() == Some(how.as_raw()) || end.code() == Some(130), "{end}");
    }
    std::fs::remove_file(desk.path("hold")).unwrap();
    let last = desk.run("sweep --out broken").exits(0).stderr;
    assert!(!last.contains(", 0 stored") && !last.contains("; 0 to do"), "{last}");
    assert_eq!(desk.rows("broken").len(), 240);
    assert_eq!(desk.untimed_rows("broken"), desk.untimed_rows("unbroken"));
    desk.run("recheck broken").exits(0);
}

#[test]
fn a_failed_write_stops_the_sweep_and_loses_nothing() {
    let desk = Desk::with_config(MANY);
    desk.run("sweep --out unbroken").exits(0);
    // A limit on the size of files fails writes as a full disk does, here in the middle of a run.
    let script = "trap '' XFSZ; ulimit -f 80; exec \"$0\" sweep --out full";
    let mut limited = Command::new("sh");
    limited.args(["-c", script, env!("CARGO_BIN_EXE_fewtypes")]).current_dir(desk.path(""));
    Done::from(limited.output().unwrap()).exits(2).says("finished runs are kept");

    desk.run("report full").exits(0).prints("not finished");
    let stored = desk.rows("full").len();
    assert!((1..160).contains(&stored), "{stored}");
    desk.run("sweep --out full").exits(0).says(&format!("; {} to do", 160 - stored));
    assert_eq!(desk.untimed_rows("full"), desk.untimed_rows("unbroken"));
}

#[test]
fn no_process_outlives_its_sweep() {
    for (how, code) in [(Signal::KILL, None), (Signal::INT, Some(130))] {
        let desk = Desk::with_config(SLEEPER);
        let sweep = desk.start("sweep --out out");
        let processes = [desk.pid_in("worker"), desk.pid_in("stray")];
        signal(sweep.id(), how);
        assert_eq!(sweep.wait_with_output().unwrap().status.code(), code);
        wait_until("the processes to end", || !processes.into_iter().any(is_running));
        assert_eq!(desk.rows("out").len(), 0, "an interrupted run is no result");
    }
}

#[test]
fn a_second_sweep_on_the_folder_is_turned_away() {
    let desk = Desk::with_config(SLEEPER);
    let first = desk.start("sweep --out out");
    desk.pid_in("stray");
    let second = desk.run("sweep --out out");
    signal(first.id(), Signal::INT);
    first.wait_with_output().unwrap();
    second.exits(2).says("another sweep is running");
}

#[test]
fn failures_are_redone_only_on_request_and_an_edited_solver_is_announced() {
    let desk = Desk::with_config(
        "[[instances]]\nfiles = 'graham.json'\n[[algorithms]]\nname = 'lpt'\n\
         [[algorithms]]\nname = 'mine'\ncommand = ['sh', 'mine.sh']",
    );
    desk.write("mine.sh", "cat answer.json");
    desk.run("sweep --out out").exits(1).says("crashed: mine on graham");
    desk.write("answer.json", r#"{"assignment": [[0,0],[0,0],[0,1],[0,1],[0,1]]}"#);
    desk.run("sweep --out out").exits(1).says("; 0 to do");
    desk.run("sweep --out out --retry-failed").exits(0).says("; 1 to do");
    assert_eq!(column(&desk.rows("out"), "objective"), ["7", "6"]);

    desk.write("mine.sh", "sed s/0,1/0,0/ answer.json");
    desk.run("sweep --out out").exits(0).says("the files of mine have changed");
    let rerun = desk.run("sweep --out out --rerun-stale").exits(0).says("; 1 to do");
    assert!(!rerun.stderr.contains("warning"));
    assert_eq!(column(&desk.rows("out"), "objective"), ["7", "8"]);
}

#[test]
fn rows_that_the_store_has_lost_are_not_overwritten() {
    let desk =
        Desk::with_config("[[instances]]\nfiles = 'graham.json'\n[[algorithms]]\nname = 'lpt'");
    desk.run("sweep --out out").exits(0);
    let rows = desk.read("out/runs.csv");
    std::fs::remove_dir_all(desk.path("out/store/runs")).unwrap();
    desk.run("report out").exits(0).says("the store lacks 1 row").prints("lpt");
    assert_eq!(desk.read("out/runs.csv"), rows);

    let done = desk.run("sweep --out out").exits(0);
    let copy = done.stderr.lines().find_map(|line| line.split_once("the old file is ")).unwrap().1;
    assert_eq!(desk.read(copy), rows);
    assert_eq!(desk.rows("out").len(), 1);
}
