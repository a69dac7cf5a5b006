//! The small commands, and the manners of all.

use fewtypes::Algorithm;
use fewtypes_generators::Family;

use crate::support::{Desk, Done};

#[test]
fn generate_follows_its_flags() {
    let desk = Desk::new();
    let flags = "generate uniform --jobs 7 --machines a=2,b=1 --dimensions 3 --set max_cost=1";
    let instance = desk.run(flags).exits(0).json();
    assert_eq!(instance["types"][1], serde_json::json!({"name": "b", "machines": 1}));
    assert_eq!(instance["jobs"][6]["cost"], serde_json::json!([[1, 1, 1], [1, 1, 1]]));
    desk.run("generate uniform --set max_cots=1").exits(2).says("did you mean \"max_cost\"");
    desk.run("generate planed").exits(2).says("'planted'");
}

#[test]
fn convert_writes_json_and_lp() {
    let desk = Desk::new();
    desk.write("jobs.csv", "job,cpu,gpu\nfft,1.5,0.25\nio,2,\n");
    let instance = desk.run("convert jobs.csv --machines cpu=2,gpu=1").exits(0).json();
    assert_eq!(instance["jobs"][1], serde_json::json!({"name": "io", "cost": [[2], null]}));
    desk.run("convert jobs.csv").exits(2).says("--machines");
    desk.run("convert graham.json --format lp").exits(0).prints("Minimize");
}

#[test]
fn an_instance_may_come_on_stdin() {
    let desk = Desk::new();
    let stdin = std::fs::File::open(desk.path("graham.json")).unwrap();
    let output = desk.command("solve - --algorithm lpt").stdin(stdin).output().unwrap();
    Done::from(output).exits(0).prints("makespan     7");
}

#[test]
fn list_has_every_name() {
    let mut listed = Desk::new().run("list").exits(0);
    let parameters = Family::all().iter().flat_map(|family| family.parameters()).map(|p| p.name);
    let names =
        Algorithm::all().iter().map(|a| a.name()).chain(Family::all().iter().map(|f| f.name()));
    for name in names.chain(parameters) {
        listed = listed.prints(&format!("  {name}"));
    }
}

#[test]
fn the_starter_config_is_valid_with_its_comments_taken_in_too() {
    let desk = Desk::new();
    desk.run("init").exits(0);
    desk.run("init").exits(2).says("exists already");
    desk.run("sweep --dry-run").exits(0).prints("32 runs");
    assert!(!desk.path("results").exists());

    let starter = desk.read("sweep.toml").replace("python3", "sh");
    let lines = starter.lines().skip(2).map(|line| line.trim_start_matches("# "));
    desk.write("sweep.toml", lines.collect::<Vec<_>>().join("\n"));
    desk.write("traces/a.csv", "job,cpu,gpu\nfft,2,1\n");
    desk.write("skewed.py", "cat graham.json");
    desk.run("sweep --dry-run").exits(0).prints("576 runs");
}

#[test]
fn completions_offer_the_public_commands_only() {
    let script = Desk::new().run("completions bash").exits(0).prints("--retry-failed").stdout;
    assert!(!script.contains("slurm-task"));
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let desk = Desk::new();
    desk.write("large.json", desk.run("generate uniform --jobs 20000").stdout);
    for arguments in [
        "generate uniform --jobs 20000",
        "solve large.json --algorithm lpt --format json",
        "convert large.json --format lp",
        "completions zsh",
        "list",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let done = Done::from(desk.command(arguments).stdout(writer).output().unwrap());
        let stderr = done.exits(0).stderr;
        assert!(
            stderr.lines().all(|line| line.contains(": read as json")),
            "{arguments}: {stderr}"
        );
    }
}
