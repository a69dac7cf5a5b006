//! Grids of parameters, seeds and machines, and optimal references.

use crate::support::{Desk, column};

#[test]
fn each_setting_is_a_series_and_each_seed_a_run() {
    let config = |seeds: u32, steps: &str| {
        format!(
            "seed = 5\nrepetitions = 2\nalgorithm_seeds = {seeds}\n[[instances]]\n\
             files = 'graham.json'\n[reference]\nenabled = false\n[[algorithms]]\nname = 'mine'\n\
             command = ['sh', 'mine.sh', '{{steps}}', '--{{rule}}', '{{seed}}']\n\
             parameters = {{ steps = {steps}, rule = ['a b', true] }}"
        )
    };
    let desk = Desk::with_config(&config(1, "100"));
    desk.write(
        "mine.sh",
        r#"echo "$1|$2|$3" >&2; echo '{"assignment": [[0,0],[0,0],[0,1],[0,1],[0,1]]}'"#,
    );
    desk.run("sweep --out out").exits(0).says("; 4 to do");
    desk.write("sweep.toml", config(2, "[100, 20.5]"));
    desk.run("sweep --out out").exits(0).says("; 12 to do").prints("mine steps=100 rule=a b");
    let rows = desk.rows("out");
    assert_eq!(column(&rows[6..10], "seed"), ["5", "5", "6", "6"]);
    assert_eq!(column(&rows[6..10], "algorithm_seed"), ["5", "1000005", "6", "1000006"]);
    assert_eq!(rows[7]["settings"], "steps=20.5;rule=true");
    assert_eq!(desk.read(&format!("out/logs/{}.txt", rows[7]["run"])), "20.5|--true|1000005\n");
    let summary = desk.table("out/summary.csv");
    assert_eq!(column(&summary, "runs"), ["4"; 4]);
    assert_eq!(summary[0]["settings"], "steps=20.5;rule=a b");
}

#[test]
fn mixes_of_equally_many_machines_stay_apart() {
    let desk = Desk::with_config(
        "[[instances]]\nfiles = 'jobs.csv'\nmachines = [{ cpu = 8, gpu = 2 }, { cpu = 4, gpu = 6 }]\n\
         [[algorithms]]\nname = 'lpt'\n[report]\ncolumns = 'machines'\nmeasures = 'objective'",
    );
    desk.write("jobs.csv", format!("cpu,gpu\n{}", "90,0.5\n".repeat(6)));
    desk.run("sweep --out out").exits(0);
    for file in ["out/summary.csv", "out/tables/makespan-custom-objective.csv"] {
        let records = desk.table(file);
        assert_eq!(column(&records, "machine_mix"), ["4+6", "8+2"]);
        assert_eq!(column(&records, "objective"), ["0.5", "1.5"]);
    }
}

#[test]
fn references_are_optima_on_request() {
    let config = |reference: &str| {
        format!(
            "repetitions = 4\n[[instances]]\ngenerator = 'uniform'\njobs = 12\nmachines = 3\n\
             [[algorithms]]\nname = 'lpt'\n[reference]\n{reference}"
        )
    };
    let desk = Desk::with_config(&config("eps = 0"));
    assert!(!desk.run("sweep --out out").exits(0).stderr.contains("warning"));
    for row in desk.rows("out") {
        let generate = format!("generate uniform --jobs 12 --machines 3 --seed {}", row["seed"]);
        desk.write("one.json", desk.run(&generate).stdout);
        let optimum = desk.run("solve one.json -a cbc --format json").json();
        assert_eq!(optimum["status"], "optimal");
        assert_eq!(row["reference"], optimum["objective"].to_string());
        assert_eq!(row["reference_kind"], "optimum");
    }
    assert!(desk.read("out/store/plan.json").matches("\"steps\":null").count() == 2);

    // A folder of the first release has these bounding runs, and keeps them.
    desk.write("sweep.toml", config("eps = 0\nsteps = 2000"));
    desk.run("sweep --out old").exits(0);
    desk.write("sweep.toml", config("eps = 0"));
    desk.run("sweep --out old").exits(0).says("; 0 to do");

    desk.write("sweep.toml", config("eps = 0\nsteps = 1").replace("12", "60\ndimensions = 3"));
    desk.run("sweep --out short").exits(0).says("4 bounding runs ended without the optimum");
}
