//! What someone who tunes a solver asks of a sweep and its report.

use crate::support::{Desk, column};

/// It returns its start unless its effort is 2.
const CONFIG: &str = r#"
[[instances]]
files = "graham.json"
[[algorithms]]
name = "mine"
command = ["sh", "-c", "if [ $1 = 2 ]; then cat best.json; else cat $0; fi", "{start}", "{effort}"]
parameters = { effort = [1, 2] }
[[algorithms]]
name = "cbc"
eps = [0.5, 0.01]
[[algorithms]]
name = "lpt"
[report]
columns = "effort"
"#;

fn swept() -> Desk {
    let desk = Desk::with_config(CONFIG);
    desk.write("best.json", r#"{"assignment": [[0,0],[0,0],[0,1],[0,1],[0,1]]}"#);
    desk.run("sweep --out out").exits(0).prints("by algorithm and effort");
    desk
}

#[test]
fn a_solver_that_only_returns_its_start_is_named() {
    let desk = swept();
    assert_eq!(column(&desk.rows("out"), "start_objective"), ["7", "7", "", "", ""]);
    let summary = desk.table("out/summary.csv");
    assert_eq!(column(&summary, "algorithm"), ["lpt", "cbc", "cbc", "mine", "mine"]);
    assert_eq!(column(&summary, "only_start"), ["", "1", "0", "1", "0"]);
    for file in ["report.html", "tables/makespan-overview.md", "plots/makespan-trade-off.txt"] {
        let text = desk.read(&format!("out/{file}"));
        assert!(text.contains("Returned only its start: cbc in 1 of 2 runs, mine in 1"), "{file}");
    }
}

#[test]
fn a_report_on_some_series_does_not_pass_for_the_whole() {
    let desk = swept();
    desk.run("report out --only lpt,cbc").exits(0).prints("--only leaves out 2 runs");
    assert_eq!(column(&desk.table("out/summary.csv"), "algorithm"), ["lpt", "cbc", "cbc"]);
    desk.run("report out --only mien").exits(2).says("did you mean \"mine\"");
    desk.run("sweep --out out").exits(0).says("; 0 to do");
    assert_eq!(column(&desk.table("out/summary.csv"), "effort"), ["", "", "", "1", "2"]);
}

#[test]
fn a_misspelt_parameter_is_refused_before_any_run() {
    let desk = Desk::with_config(&CONFIG.replace("= \"effort\"", "= \"efort\""));
    desk.run("sweep --out out").exits(2).says("line 14").says("did you mean \"effort\"");
    assert!(!desk.path("out").exists());
}
