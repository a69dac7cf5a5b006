//! No result of an edited solver goes unmarked.

use crate::support::{Desk, Done, column};

const INSTANCES: &str = "[[instances]]\nfiles = 'graham.json'\n[reference]\nenabled = false\n";
const MINE: &str = "[[algorithms]]\nname = 'mine'\ncommand = ['sh', 'solver/main.sh']\n";
const SEVEN: &str = r#"echo '{"assignment": [[0,0],[0,1],[0,0],[0,1],[0,0]]}'"#;
const SIX: &str = r#"echo '{"assignment": [[0,0],[0,0],[0,1],[0,1],[0,1]]}'"#;

/// A solver whose answer is in a file that the command does not name.
fn desk(config: &str) -> Desk {
    let desk = Desk::with_config(config);
    desk.write("solver/main.sh", ". solver/lib/answer.sh");
    desk.write("solver/lib/answer.sh", SEVEN);
    desk
}

#[track_caller]
fn is_silent(done: Done) {
    assert!(!done.stderr.contains("warning") && !done.stdout.contains("Stale"), "{}", done.stderr);
}

#[test]
fn an_edit_to_an_imported_file_is_marked_everywhere_until_it_is_run() {
    let desk = desk(&format!("{INSTANCES}{MINE}"));
    desk.run("sweep --out solver/out").exits(0);
    for other in ["plot.py", "solver/notes.txt", "solver/.git/hook.sh", "solver/out/own.py"] {
        desk.write(other, "unrelated");
    }
    is_silent(desk.run("sweep --out solver/out").exits(0));

    desk.write("solver/lib/answer.sh", SIX);
    let stale = "Stale: the code has changed since runs of mine.";
    desk.run("report solver/out").exits(0).says("(solver/lib/answer.sh)").prints(stale);
    desk.write("sweep.toml", format!("repetitions = 2\n{INSTANCES}{MINE}"));
    desk.run("sweep --out solver/out").exits(0).says("; 1 to do");
    assert_eq!(column(&desk.rows("solver/out"), "stale"), ["true", "false"]);
    for file in ["report.html", "tables/makespan-overview.tex", "tables/makespan-statuses.md"] {
        let text = desk.read(&format!("solver/out/{file}"));
        assert!(text.contains(stale) && text.contains("Mixed versions"), "{file}");
    }
    assert!(desk.read("solver/out/provenance.json").contains("\"mixed\": true"));

    is_silent(desk.run("sweep --out solver/out --rerun-stale").exits(0).says("; 1 to do"));
    assert_eq!(column(&desk.rows("solver/out"), "objective"), ["6", "6"]);
    assert!(!desk.read("solver/out/report.html").contains("Mixed versions"));
}

#[test]
fn watch_replaces_the_search_for_sources() {
    let desk = desk(&format!("{INSTANCES}{MINE}watch = ['data/**/*.txt']"));
    desk.write("data/deep/weights.txt", "1");
    desk.run("sweep").exits(0);
    desk.write("solver/lib/answer.sh", SIX);
    is_silent(desk.run("sweep").exits(0));
    desk.write("data/deep/weights.txt", "2");
    desk.run("sweep").exits(0).says("changed since it ran (data/deep/weights.txt)");
}

#[test]
fn an_edit_in_the_middle_of_a_sweep_is_noticed() {
    let desk = desk(&format!("repetitions = 2\n{INSTANCES}{MINE}"));
    desk.write("six", SIX);
    desk.write(
        "solver/lib/answer.sh",
        format!("{SEVEN}; cp six solver/new; mv solver/new solver/lib/answer.sh; sleep 2"),
    );
    desk.run("sweep --out out --workers 1").exits(0).prints("Mixed versions");
    for row in desk.rows("out") {
        assert_eq!(row["stale"], (row["objective"] == "7").to_string());
    }
}

#[test]
fn rerun_discards_one_algorithm_even_if_it_is_interrupted() {
    let desk = desk(&format!(
        "repetitions = 2\n{INSTANCES}{MINE}watch = []\n[[algorithms]]\nname = 'lpt'"
    ));
    desk.run("sweep --out out").exits(0);
    desk.run("sweep --out out --rerun mine --dry-run").exits(0).prints("2 runs to do");
    desk.run("sweep --out out").exits(0).says("; 0 to do");

    desk.write("solver/lib/answer.sh", "echo $$ > waiting; sleep 300");
    let sweep = desk.start("sweep --out out --rerun mine");
    desk.pid_in("waiting");
    crate::support::signal(sweep.id(), rustix::process::Signal::INT);
    Done::from(sweep.wait_with_output().unwrap()).exits(130).says("without --rerun");
    assert_eq!(column(&desk.rows("out"), "algorithm"), ["lpt", "lpt"]);

    desk.write("solver/lib/answer.sh", SIX);
    is_silent(desk.run("sweep --out out").exits(0).says("; 2 to do"));
    assert_eq!(column(&desk.rows("out"), "objective"), ["6", "7", "6", "7"]);
}

#[test]
fn two_versions_stand_side_by_side() {
    let desk = desk(&format!("{INSTANCES}{MINE}[[algorithms]]\nname = 'lpt'"));
    desk.run("sweep --out before").exits(0);
    desk.write("solver/lib/answer.sh", SIX);
    desk.run("sweep --out after").exits(0);
    let done = desk.run("report before after --out both").exits(0).prints("paired tests");
    assert!(done.stdout.contains("leaves out 1 row") && !done.stdout.contains("Stale"));
    assert!(!done.stderr.contains("--rerun"), "that would destroy the baseline: {}", done.stderr);
    let summary = desk.table("both/summary.csv");
    assert_eq!(column(&summary, "folder"), ["", "before", "after"]);
    assert_eq!(column(&summary, "objective"), ["7.0", "7.0", "6.0"]);
    assert_eq!(column(&summary, "runs"), ["1", "1", "1"]);
}

#[test]
fn times_are_tested_only_where_one_call_has_run_both() {
    let both = format!("{INSTANCES}{MINE}[[algorithms]]\nname = 'lpt'");
    let desk = desk(&format!("{INSTANCES}{MINE}"));
    let is_tested = |command: &str, folder: &str| {
        desk.run(&format!("{command} --out {folder}")).exits(0);
        let pair = desk.table(&format!("{folder}/tables/makespan-paired.csv")).remove(0);
        assert!(!pair["seconds_factor"].is_empty() && !pair["objective_p"].is_empty());
        let note = desk.read(&format!("{folder}/tables/makespan-paired.md"));
        assert_eq!(note.contains("list both in one config"), pair["seconds_p"].is_empty());
        !pair["seconds_p"].is_empty()
    };
    desk.run("sweep --out added").exits(0);
    desk.write("sweep.toml", &both);
    assert!(!is_tested("sweep", "added"));
    assert!(is_tested("sweep", "together"));
    desk.write("sweep.toml", format!("repetitions = 2\n{both}"));
    assert!(is_tested("sweep", "together"));
    assert!(!is_tested("sweep --rerun mine", "together"));

    desk.write("solver/lib/answer.sh", format!("# A comment.\n{SEVEN}"));
    assert!(is_tested("sweep", "after"));
    assert!(!is_tested("report together after", "both"));
}
