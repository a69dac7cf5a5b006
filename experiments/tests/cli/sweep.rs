//! What a sweep writes.

use crate::support::{Desk, column};

#[test]
fn a_heuristic_alone_is_measured_against_the_optimum() {
    let config = "[[instances]]\nfiles = 'graham.json'\n[[algorithms]]\nname = 'lpt'\n";
    let desk = Desk::with_config(config);
    let done = desk.run("sweep").exits(0).prints("lpt");
    assert!(!done.stderr.contains(['\r', '\x1b']), "no progress bar in a pipe");
    let rows = desk.rows("results/sweep");
    let cells = ["instance", "status", "objective", "reference", "reference_kind", "ratio"];
    let expected = ["graham", "feasible", "7", "6", "optimum", &(7.0f64 / 6.0).to_string()];
    assert_eq!(cells.map(|name| column(&rows, name)), expected.map(|cell| vec![cell]));
    for file in ["summary.csv", "report.html", "config.toml"] {
        assert!(desk.path("results/sweep").join(file).exists(), "{file}");
    }
    assert!(desk.read("results/sweep/provenance.json").contains("\"cbc_version\": \"2."));

    // The stored bounding run is no longer part of the plan, so it must not count.
    desk.write("sweep.toml", format!("{config}[reference]\nenabled = false"));
    desk.run("sweep").exits(0);
    assert_eq!(column(&desk.rows("results/sweep"), "reference"), [""]);
}

#[test]
fn lists_multiply_and_the_number_of_workers_changes_no_row() {
    let desk = Desk::with_config(
        "repetitions = 2\nnorm = [2, inf]\n\
         [[instances]]\ngenerator = 'uniform'\njobs = 6\nmachines = { z = 2, a = 1 }\nbarred = [0, 0.5]\n\
         [[algorithms]]\nname = 'ptas'\neps = 0.5\ndelta = [0.5, 0.25]\n\
         [[algorithms]]\nname = 'lst'\n[[algorithms]]\nname = 'lst'",
    );
    desk.run("sweep --out one --workers 1")
        .exits(0)
        .says("unsupported: 4 runs of lst; the first: ");
    desk.run("sweep --out two --workers 2").exits(0);
    let rows = desk.untimed_rows("one");
    assert_eq!(rows, desk.untimed_rows("two"));
    assert_eq!(rows.len(), 2 * 2 * 2 * 3);
    assert_eq!(column(&rows[..6], "norm"), ["2", "2", "2", "", "", ""]);
    assert_eq!(column(&rows[..3], "delta"), ["0.5", "0.25", ""]);
    assert_eq!(rows[23]["parameters"], "machines=z:2+a:1;barred=0.5");
    assert_eq!((&*rows[2]["status"], rows[2]["reason"].is_empty()), ("unsupported", false));
    assert!(rows[3].contains_key("rounding_iterations"));
    desk.run("recheck one").exits(0).prints(": 0 wrong");
}

#[test]
fn files_take_machines_and_keep_their_units_and_names() {
    let desk = Desk::with_config(
        "[[instances]]\nfiles = ['in/*.csv']\ninput_format = 'csv'\n\
         machines = [{ cpu = 1 }, { cpu = 2 }]\n[[algorithms]]\nname = 'cbc'",
    );
    desk.write("in/=1+1.csv", "job,cpu\na,0.10\nb,0.20\n");
    desk.run("sweep --out out").exits(0);
    let rows = desk.rows("out");
    assert_eq!(column(&rows, "instance"), ["'=1+1[cpu=1]", "'=1+1[cpu=2]"]);
    assert_eq!(column(&rows, "objective"), ["0.3", "0.2"]);

    std::fs::remove_dir_all(desk.path("in")).unwrap();
    desk.run(&format!("recheck out --run {} --export one", rows[0]["run"])).exits(0);
    desk.run("verify one/instance.json one/solution.json").exits(0).prints("makespan 0.3");
    desk.write("out/runs.csv", desk.read("out/runs.csv").replace("optimal,0.3,", "optimal,0.25,"));
    desk.run("recheck out").exits(1).prints("WRONG: cbc on =1+1[cpu=1]");
}

#[test]
fn cbc_keeps_its_best_schedule_at_either_limit() {
    for (limits, status) in
        [("time_limit = 0.5", "time-limit"), ("memory_limit = '64MiB'", "memory-limit")]
    {
        let desk = Desk::with_config(&format!(
            "{limits}\n[[instances]]\ngenerator = 'planted'\njobs = 1000\nmachines = 100\n\
             dimensions = 2\n[[algorithms]]\nname = 'cbc'"
        ));
        desk.run("sweep --out out").exits(0);
        let row = &desk.rows("out")[0];
        assert_eq!(row["status"], status);
        assert!(row["ratio"].parse::<f64>().unwrap() >= 1.0);
    }
}

#[test]
fn a_finished_sweep_keeps_its_report_until_anything_changes() {
    let config = "[[instances]]\nfiles = 'graham.json'\n[[algorithms]]\nname = 'lpt'\n";
    let desk = Desk::with_config(config);
    let sweep =
        |verb: &str| desk.run("sweep --out out").exits(0).says(&format!("{verb} out/report"));
    assert_eq!(sweep("wrote").stdout, sweep("kept").stdout);

    std::fs::remove_file(desk.path("out/tables/makespan-overview.tex")).unwrap();
    sweep("wrote");
    desk.write("out/summary.csv", "edited");
    sweep("wrote");
    let receipt = desk.read("out/store/report.json");
    for other in [receipt.replace("\"build\":\"", "\"build\":\"other"), "torn".into()] {
        desk.write("out/store/report.json", other);
        sweep("wrote");
    }
    desk.write("sweep.toml", format!("{config}[report]\nrows = 'jobs'"));
    sweep("wrote");
    sweep("kept");
}

#[test]
fn a_report_reads_runs_that_were_saved_again_in_utf16() {
    let desk = Desk::new();
    let rows = "\u{feff}instance,algorithm,status,ratio,seconds\r\na,größte,feasible,1.25,1\r\n";
    desk.write("out/runs.csv", rows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    desk.run("report out").exits(0).prints("größte").prints("1.250");
}
