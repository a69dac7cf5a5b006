//! `size`, and capacities in every command.

use std::collections::HashMap;

use serde_json::value::RawValue;

use crate::support::{Desk, column};

const JOBS: &str = "job,cpu,gpu,count\nsolve,100,20,6\nparse,30,,2\n";
const PODS: &str =
    "job,cpu.time,cpu.memory,gpu.time,gpu.memory,count\ntrain,3000,1000,600,9000,3\n";
const CAPACITY: &str = "--capacity time=3600,cpu.memory=64000,gpu.memory=16000";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("jobs.csv", JOBS);
    desk.write("pods.csv", PODS);
    desk
}

#[test]
fn verify_accepts_the_schedule_and_the_proof_that_one_fewer_cannot() {
    let desk = desk();
    let size = "size jobs.csv --machines cpu=1 --vary gpu --deadline 00:01:00";
    let answer = desk.run(&format!("{size} --format json")).exits(0).json();
    assert_eq!((&answer["machines"], &answer["at_least"]), (&2.into(), &2.into()));
    for (key, gpus) in [("solution", 2), ("proof", 1)] {
        desk.write("part.json", answer[key].to_string());
        desk.run(&format!("verify jobs.csv part.json --machines cpu=1,gpu={gpus}")).exits(0);
    }
    assert!(answer["proof"]["lower_bound"].as_u64().unwrap() > 60);
    desk.run(&format!("{size} --plot loads.svg"))
        .exits(0)
        .prints("2 of type gpu")
        .prints("with 1, the makespan is at least");
    assert!(desk.read("loads.svg").contains("gpu (2)"));
    desk.run(&format!("{size} --format csv"))
        .exits(0)
        .says("2 of type gpu")
        .prints("parse,cpu,0,30,30,60");
}

#[test]
fn a_deadline_that_no_count_meets_is_an_answer() {
    let answer = desk()
        .run("size jobs.csv --machines cpu=1 --vary gpu --deadline 59 --format json")
        .exits(0)
        .json();
    assert!(answer["machines"].is_null() && answer["solution"].is_null());
    assert!(answer["reason"].as_str().unwrap().contains("need at least 60"));
}

#[test]
fn the_curve_has_each_count_until_it_is_flat() {
    let desk = desk();
    let curve = desk
        .run("size jobs.csv --machines cpu=1 --vary gpu --format csv --eps 0 --plot curve.svg")
        .exits(0);
    let expected = "machines,makespan,lower_bound,status\n0,660,660,optimal\n1,120,120,optimal\n2,60,60,optimal\n";
    assert_eq!(curve.stdout, expected);
    assert!(desk.read("curve.svg").contains("machines of type gpu"));
    let chosen = desk.run("size graham.json --counts 5,1-2 --format json").exits(0).json();
    assert_eq!(
        chosen["curve"]
            .as_array()
            .unwrap()
            .iter()
            .map(|point| &point["makespan"])
            .collect::<Vec<_>>(),
        [12, 6, 3]
    );
}

#[test]
fn bin_packing_needs_no_further_number() {
    let desk = desk();
    desk.write("items.vbp", "2\n10 20\n2\n6 2 3\n3 19 1\n");
    assert_eq!(desk.run("size items.vbp --format json").exits(0).json()["machines"], 4);
    desk.write("one.csv", "pod,cpu,memory\na,3,10\nb,3,10\nc,1,60\n");
    assert_eq!(
        desk.run("size one.csv --capacity cpu=6,memory=64 --format json").exits(0).json()["machines"],
        2
    );
}

#[test]
fn a_bad_question_is_refused() {
    let desk = desk();
    for (flags, words) in [
        ("--machines cpu=1,gpu=1", "--vary must name"),
        ("--machines cpu=1 --vary gpus", "--vary names \"gpus\""),
        ("--vary gpu", "type \"cpu\""),
        ("--machines cpu=1 --vary gpu --deadline 12:30", "ambiguous"),
        ("--machines cpu=1 --vary gpu --deadline -1", "not a number of 0 or more"),
        ("--machines cpu=1 --vary gpu --counts 3-1", "rising ranges"),
        ("--machines cpu=1 --vary gpu --eps -1", "eps is -1"),
    ] {
        assert_eq!(desk.run(&format!("size jobs.csv {flags}")).exits(2).says(words).stdout, "");
    }
}

#[test]
fn a_capacity_holds_in_solve_verify_and_size() {
    let desk = desk();
    desk.run("solve pods.csv --machines cpu=1,gpu=1").exits(0).says("--capacity");
    let flags = format!("--machines cpu=1,gpu=1 {CAPACITY}");
    desk.run(&format!("solve pods.csv {flags}"))
        .exits(0)
        .prints("highest share  1.125")
        .prints("no, and no schedule does")
        .prints("type \"gpu\" in \"memory\"");
    desk.write(
        "plan.json",
        desk.run(&format!("solve pods.csv {flags} --format json")).exits(0).stdout,
    );
    desk.run(&format!("verify pods.csv plan.json {flags}")).exits(0).prints("1.125");
    desk.run("verify pods.csv plan.json --machines cpu=1,gpu=1").exits(1);
    desk.run(&format!("size pods.csv --vary gpu {flags}")).exits(0).prints("2 of type gpu");
}

#[test]
fn a_sweep_takes_capacity_and_ignore() {
    let files = "[[instances]]\nfiles = 'pods.csv'\nmachines = { cpu = 1, gpu = 1 }";
    let desk = Desk::with_config(&format!(
        "{files}\ncapacity = {{ time = 3600, cpu.memory = 64000, 'gpu.memory' = 16000 }}\n\
         {files}\ncapacity = 'time=3600,memory=18000'\nignore = 'count'\n\
         [[algorithms]]\nname = 'auto'\n"
    ));
    desk.write("pods.csv", PODS);
    desk.run("sweep --out out").exits(0);
    let rows = desk.rows("out");
    assert_eq!(column(&rows, "objective"), ["1.125", "0.5"]);
    assert_ne!(rows[0]["instance"], rows[1]["instance"]);
    desk.run("recheck out").exits(0);
    desk.write("sweep.toml", desk.read("sweep.toml").replace("18000", "-1"));
    desk.run("sweep --dry-run").exits(2).says("line 8");
}

#[test]
fn verify_takes_the_whole_output_and_the_plan() {
    let desk = desk();
    let question = "--machines cpu=1 --vary gpu --deadline 00:01:00";
    for (format, flags) in [("json", "--machines cpu=1"), ("csv", question)] {
        let answer = desk.run(&format!("size jobs.csv {question} --format {format}")).exits(0);
        desk.write("answer", &answer.stdout);
        desk.run(&format!("verify jobs.csv answer {flags}")).exits(0).prints("2 of type \"gpu\"");
        desk.run("verify jobs.csv answer --machines cpu=1 --vary gpu --deadline 59").exits(1);
    }
    desk.run("verify jobs.csv answer --machines cpu=1,gpu=1").exits(1).says("does not exist");
    desk.run("verify jobs.csv jobs.csv --machines cpu=1,gpu=1").exits(2).says("job,type,machine");
}

#[test]
fn a_machine_that_is_overfull_by_a_byte_does_not_fit() {
    let desk = desk();
    desk.write("bytes.vbp", "2\n8000000000 3\n1\n4000000001 1 2\n");
    desk.run("size bytes.vbp").exits(0).prints("optimal").prints("2 of type machine");
    desk.run("solve bytes.vbp --machines 1").exits(0).prints("not this schedule");
    desk.run("solve bytes.vbp --machines 2").exits(0).prints("fits         yes");
}

#[test]
fn a_proof_for_a_share_is_checked_with_the_capacity_alone() {
    let desk = desk();
    desk.write("bytes.csv", "job,node,count\na,3000000000,3\n");
    let size = "size bytes.csv --capacity 68719476736 --deadline 0.125 --format json";
    // As text, the certificate keeps its long integers.
    let answer = desk.run(size).exits(0).stdout;
    let parts: HashMap<&str, &RawValue> = serde_json::from_str(&answer).unwrap();
    desk.write("proof.json", parts["proof"].get());
    desk.run("verify bytes.csv proof.json --capacity 68719476736 --machines 1").exits(0);
}

#[test]
fn solve_and_size_say_how_the_input_was_read() {
    let desk = desk();
    let read = "jobs.csv: read as csv: 8 jobs; 2 types: \"cpu\" (1), \"gpu\"";
    desk.run("solve jobs.csv --machines cpu=1,gpu=2").exits(0).says(&format!("{read} (2)"));
    desk.run("size jobs.csv --machines cpu=1 --vary gpu")
        .exits(0)
        .says(&format!("{read} (varied)"));
}

const SERVICES: &str = "job,time,memory\ntrain,9,1\nserve,4,5\nindex,4,5\n";

#[test]
fn a_dimension_without_a_capacity_is_minimised_and_shown_in_its_unit() {
    let (desk, flags) = (desk(), "services.csv --machines 2 --capacity memory=8");
    desk.write("services.csv", SERVICES);
    let text = desk.run(&format!("solve {flags} --plot loads.svg")).exits(0);
    text.prints("highest time  13").prints("13, 6 of 8").prints("--each-fits memory=N");
    assert!(desk.read("loads.svg").contains("Highest load 13"));
    let plan = desk.run(&format!("solve {flags} --format csv")).exits(0);
    let plan = plan.prints("cost.time,cost.memory,amount.time,amount.memory").prints("9,0.125,9,1");
    desk.write("plan.csv", &plan.stdout);
    desk.run(&format!("verify {flags} plan.csv")).exits(0).prints("highest load 13");
    desk.write("plan.csv", plan.stdout.replace("0.125,9,1", "0.125,9,2"));
    desk.run(&format!("verify {flags} plan.csv")).exits(1).says("amount there is 1");

    desk.write("answer.json", desk.run(&format!("solve {flags} --format json")).stdout);
    desk.run(&format!("verify {flags} answer.json")).exits(0).prints("optimal, proved");
    desk.run("verify services.csv answer.json --machines 2").exits(2).says("give the --capacity");
    desk.run("verify services.csv answer.json --machines 2 --capacity memory=10").exits(1);
    desk.run(&format!("solve {flags} --algorithm lpt")).exits(2).says("only auto");
    let none = desk
        .run("solve services.csv --machines 1 --capacity memory=8 --format json")
        .exits(0)
        .json();
    assert!(none["status"] == "impossible" && none["objective"].is_null());
}

#[test]
fn a_mix_brings_its_prices_to_verify() {
    let (desk, size) =
        (desk(), "size jobs.csv --price cpu=1,gpu=2.5 --machines gpu=2 --deadline 100");
    desk.run(&format!("{size} --plot loads.svg")).exits(0).prints("cpu=2,gpu=1").prints("4.5");
    let answer = desk.run(&format!("{size} --format json")).exits(0);
    assert_eq!(answer.json()["mix"], serde_json::json!({"cpu": 2, "gpu": 1}));
    desk.write("mix.json", answer.stdout);
    desk.run("verify jobs.csv mix.json --machines gpu=2")
        .exits(0)
        .prints("\"gpu\" costs 2.5 and holds (100)")
        .prints("optimal, proved");
    desk.run("verify jobs.csv mix.json").exits(1).says("give the --machines that size had");
    desk.write("plan.csv", desk.run(&format!("{size} --format csv")).stdout);
    let verify = "verify jobs.csv plan.csv --price cpu=1,gpu=2.5 --deadline";
    desk.run(&format!("{verify} 100")).exits(0).prints("4.5");
    desk.run(&format!("{verify} 99")).exits(1);

    desk.write("bins.mvp", "1\n2\n10 3 -1\n20 5 -1\n1\n1 3\n6\n");
    desk.run("size bins.mvp").exits(0).prints("mix       bin1=1\n").prints("18 of 20");
    desk.run("solve bins.mvp").exits(2).says("--machines");
}

#[test]
fn a_catalogue_gives_only_what_is_bought_and_checks_only_at_its_prices() {
    let (desk, list) = (desk(), "type,price,cpu,memory\nsmall,1,4,16\ndear,9,8,8\nbig,3.5,16,64\n");
    desk.write("types.csv", list);
    desk.write("pods.csv", "pod,cpu,memory,count\nweb,3,4,6\n");
    let size = "size pods.csv --catalogue types.csv";
    let text = desk.run(&format!("{size} --verbose")).exits(0).says("1 of \"big\" for 4.5");
    let text = text.prints("small=1,big=1").prints("big    1         5     93%, 31%");
    assert!(!text.stdout.contains("dear") && !text.stderr.contains("makespan"));
    desk.write("mix.json", desk.run(&format!("{size} --format json")).stdout);
    desk.write("plan.csv", desk.run(&format!("{size} --format csv")).stdout);
    desk.run("verify pods.csv mix.json --catalogue types.csv").exits(0).prints("optimal, proved");
    desk.run("verify pods.csv plan.csv --catalogue types.csv").exits(0).prints("4.5");
    desk.write("types.csv", list.replace("dear,9", "dear,0.5"));
    desk.run("verify pods.csv mix.json --catalogue types.csv").exits(1).says("not these prices");
    desk.run("size pods.csv --catalogue none.csv").exits(2).says("none.csv");
}

#[test]
fn a_sweep_takes_speeds_and_limits_for_each_job() {
    let desk = Desk::with_config(
        "[[instances]]\nfiles = ['services.csv']\nspeeds = [1, 2]\neach_fits = { 'speed-1.memory' = 1, memory = 5 }\n\
         [[algorithms]]\nname = 'auto'\n",
    );
    desk.write("services.csv", SERVICES);
    desk.run("sweep sweep.toml --out out").exits(0);
    assert_eq!(column(&desk.rows("out"), "objective"), ["8.5"]);
}
