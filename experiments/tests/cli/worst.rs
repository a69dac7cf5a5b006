//! `worst`, and `solve --explain`.

use crate::support::Desk;

fn objective(desk: &Desk, flags: &str) -> f64 {
    let answer = desk.run(&format!("solve bad.json --format json {flags}")).exits(0);
    answer.json()["objective"].as_f64().unwrap()
}

/// Graham's bound for two machines is 7/6, and five jobs reach it.
#[test]
fn the_search_repeats_and_reaches_the_known_worst_case() {
    let desk = Desk::new();
    let search = || desk.run("worst -a lpt --jobs 5 --machines 2 --trials 4000 --seed 1").exits(0);
    let found = search().says("the worst of 4000 trials for lpt: ratio 1.16667");
    assert_eq!(found.stdout, search().stdout);
    desk.write("bad.json", found.stdout);
    assert_eq!(6.0 * objective(&desk, "-a lpt"), 7.0 * objective(&desk, "--eps 0"));
}

#[test]
fn it_seeks_a_ratio_to_a_rival_or_a_figure() {
    let desk = Desk::new();
    let worst =
        |flags: &str| desk.run(&format!("worst --jobs 6 --machines 2 --trials 200 {flags}"));
    desk.write("bad.json", worst("-a lpt-fastest --against lpt --types 2").exits(0).stdout);
    assert!(objective(&desk, "-a lpt-fastest") > 1.3 * objective(&desk, "-a lpt"));
    worst("-a ptas-enum --delta 0.5 --measure overload_merged").exits(0).says("overload_merged 0.");
    worst("-a ptas --measure overlaod_merged").exits(2).says("overload_merged");
    worst("-a lpt --measure classes").exits(2).says("none of 200 trials");
    worst("-a dualhp").exits(2).says("unsupported");
    worst("-a lpt --types 3").exits(2).says("--machines 3");
}

#[test]
fn an_outside_solver_is_searched_and_its_fault_is_shown() {
    let solver = |name: &str, machine: u32| {
        let answer = format!(r#"{{\"assignment\": [[0, 0], [0, {machine}]]}}"#);
        format!("[[algorithms]]\nname = '{name}'\ncommand = [\"echo\", \"{answer}\"]\n")
    };
    let desk = Desk::with_config(&format!(
        "[[instances]]\nfiles = 'graham.json'\n{}{}",
        solver("together", 0),
        solver("nowhere", 7)
    ));
    let worst = |name: &str| {
        desk.run(&format!("worst --config sweep.toml -a {name} --jobs 2 --machines 2 --trials 40"))
    };
    worst("together").exits(0).says("ratio 2.00000");
    worst("nowhere").exits(1).says("nowhere is invalid").prints("\"jobs\"");
}

#[test]
fn an_explanation_is_written_for_a_scheme_alone() {
    let desk = Desk::new();
    desk.run("solve graham.json -a ptas --explain steps.html").exits(0);
    assert!(desk.read("steps.html").contains("the guess is the whole schedule"));
    desk.run("solve graham.json --explain steps.html").exits(2).says("ptas or ptas-enum");
    desk.run("solve graham.json -a ptas --explain steps.txt").exits(2).says(".html or .json");
    desk.run("solve graham.json -a ptas --explain ./graham.json").exits(2).says("overwrite");
}
