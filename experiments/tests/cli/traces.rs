//! The improvements of each run, in `traces.csv`.

use crate::support::{Desk, Row, column};

fn number(row: &Row, name: &str) -> Option<f64> {
    row[name].parse().ok()
}

#[test]
fn every_trace_improves_and_ends_at_its_row() {
    let desk = Desk::with_config(
        "norm = [2, inf]\n[[instances]]\ngenerator = 'uniform'\njobs = 40\nmachines = 5\n\
         [[algorithms]]\nname = 'auto'\neps = 0.02\n[[algorithms]]\nname = 'lpt'",
    );
    desk.run("sweep --out out").exits(0).prints("integral");
    let traces = desk.table("out/traces.csv");
    for row in desk.rows("out") {
        let own: Vec<&Row> = traces.iter().filter(|point| point["run"] == row["run"]).collect();
        let last = own.last().unwrap();
        assert_eq!(
            ["objective", "lower_bound"].map(|c| &last[c]),
            ["objective", "lower_bound"].map(|c| &row[c])
        );
        assert!(number(last, "seconds") <= number(&row, "seconds"));
        assert!(own.len() > 1 || row["algorithm"] == "lpt");
        for pair in own.windows(2) {
            let both = |name| [number(pair[0], name), number(pair[1], name)];
            assert!(both("seconds").is_sorted() && both("lower_bound").is_sorted());
            assert!(both("objective").map(|o| o.map(|o| -o)).is_sorted());
        }
    }
    assert!(desk.read("out/plots/makespan-convergence.svg").contains("primal gap"));
}

#[test]
fn an_outside_solver_is_traced_by_its_checked_solutions() {
    let desk = Desk::with_config(
        "[[instances]]\nfiles = 'graham.json'\n\
         [[algorithms]]\nname = 'mine'\ncommand = ['sh', 'mine.sh']",
    );
    let script = r#"echo '{"assignment": [[0,0],[0,0],[0,0],[0,0],[0,0]]}'
        echo '{"assignment": [[0,0],[0,0],[0,0],[0,0],[0,1]], "objective": 6}'
        echo '{"assignment": [[0,0],[0,1],[0,0],[0,1],[0,0]], "lower_bound": 4}'
        echo '{"assignment": [[0,0],[0,0],[0,0],[0,1],[0,1]]}'; sleep 0.3
        echo '{"assignment": [[0,0],[0,0],[0,1],[0,1],[0,1]], "seconds": 0.001}'"#;
    desk.write("mine.sh", script);
    desk.run("sweep --out out").exits(0);
    let trace = desk.table("out/traces.csv");
    assert_eq!(column(&trace, "objective"), ["12", "7", "6"]);
    assert_eq!(column(&trace, "lower_bound"), ["", "4", "4"]);
    assert!(number(&trace[2], "seconds") >= Some(0.3));
}
