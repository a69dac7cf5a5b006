//! A user's own generator, and what else a study of one's own needs.

use crate::support::{Desk, column};

/// Prints two machines with jobs of `$1` and `$2`, and counts its calls.
const GENERATOR: &str = r#"echo call >> calls
echo "{\"types\": [{\"name\": \"a\", \"machines\": 2}], \"jobs\": [{\"cost\": [[$1]]}, {\"cost\": [[$2]]}]}"
"#;
const CONFIG: &str = "seed = 1\nrepetitions = 2\n\
    [[instances]]\nname = 'pairs'\ncommand = ['sh', 'pairs.sh', '{seed}', '{long}']\nparameters = { long = [5, 7] }\n\
    [[algorithms]]\nname = 'lpt'\n[report]\ncolumns = 'long'\n";

#[test]
fn generated_instances_are_stored_and_resumed_until_the_generator_changes() {
    let desk = Desk::with_config(CONFIG);
    desk.write("pairs.sh", GENERATOR);
    desk.run("sweep --out out").exits(0).prints("mean ratio by algorithm and long");
    let rows = desk.rows("out");
    assert_eq!(column(&rows, "objective"), ["5", "5", "7", "7"]);
    assert_eq!(
        [&rows[3]["generator"], &rows[3]["parameters"], &rows[3]["seed"]],
        ["pairs", "long=7", "2"]
    );
    desk.run("sweep --out out").exits(0).says("0 to do");
    assert_eq!(desk.read("calls").lines().count(), 4);

    desk.write("pairs.sh", GENERATOR.replace("$2", "1$2"));
    desk.run("sweep --out out").exits(0).says("4 instances came out of the generator differently");
    assert_eq!(desk.rows("out")[0]["objective"], "15");
    std::fs::remove_file(desk.path("pairs.sh")).unwrap();
    desk.run("recheck out").exits(0);
}

#[test]
fn a_failing_generator_is_reported_before_any_run() {
    for (script, fault) in [
        (format!("[ $2 = 7 ] && exit 3\n{GENERATOR}"), "exit status: 3"),
        ("true".to_owned(), "printed nothing"),
        (GENERATOR.replace("$2", "-$2"), "its output"),
    ] {
        let desk = Desk::with_config(CONFIG);
        desk.write("pairs.sh", script);
        desk.run("sweep --out out").exits(2).says("cannot generate pairs-s").says(fault);
        assert!(!desk.path("out").exists());
    }
}

#[test]
fn files_have_a_family_and_an_algorithm_its_own_limits_and_figures() {
    let answer = r#"{"assignment": [[0,0],[0,0],[0,1],[0,1],[0,1]], "stats": {"moves": {time_limit}, "note": "x"}}"#;
    let desk = Desk::with_config(&format!(
        "time_limit = 5\n[[instances]]\nname = 'classic'\nfiles = 'graham.json'\n[[algorithms]]\nname = 'lpt'\n\
         [[algorithms]]\nname = 'mine'\ncommand = ['echo', '{answer}']\ntime_limit = [7, 700]\n\
         [report]\nmeasures = ['moves', 'peak_rss_mb']\nlabels = {{ 'mine time_limit=700' = 'patient' }}"
    ));
    desk.run("sweep --out out").exits(0).prints("patient").prints("mine time_limit=7 ");
    let rows = desk.rows("out");
    assert_eq!(column(&rows, "generator"), ["classic"; 3]);
    assert_eq!(column(&rows, "time_limit"), ["5", "7", "700"]);
    assert_eq!(column(&rows, "stats.moves"), ["", "7", "700"]);
    assert_eq!(
        column(&desk.table("out/tables/makespan-custom.csv"), "moves"),
        ["", "7.0", "700.0"]
    );
}

#[test]
fn slips_in_the_reports_table_are_found_before_any_run() {
    for (keys, mend) in [
        ("measures = 'clases'", "did you mean \"classes\""),
        ("measures = 'status'", "unknown measure"),
        ("labels = { ltp = 'LPT' }", "did you mean \"lpt\""),
        ("scatter = ['lpt']", "two series"),
        ("width = 245", "give inches"),
    ] {
        let config = format!(
            "[[instances]]\nfiles = 'graham.json'\n[[algorithms]]\nname = 'lpt'\n[report]\n{keys}"
        );
        Desk::with_config(&config).run("sweep").exits(2).says("line 6").says(mend);
    }
}
