//! One report on several folders.

use super::Report;

const HEADER: &str = "instance_key,instance,seed,algorithm,version,status,objective,lower_bound,reference,\
                      reference_kind,ratio,seconds\n";

fn report(old: &str, new: &str) -> Report {
    let keyed = |row: &str| format!("{},{row}\n", row.split(',').next().unwrap());
    let [old, new] =
        [old, new].map(|rows| HEADER.to_owned() + &String::from_iter(rows.lines().map(keyed)));
    Report::of(&[("old/out/runs.csv", &old), ("new/out/runs.csv", &new)])
}

#[test]
fn ratios_are_against_the_best_reference_that_stands() {
    let report = report(
        "a,0,x,v1,feasible,120,,80,bound,1.5,1\nb,0,liar,v1,optimal,55,55,55,optimum,1,1\n",
        "a,0,y,v1,optimal,100,100,100,optimum,1,1\nb,0,z,v1,feasible,50,,40,bound,1.25,1\n",
    );
    let cells = |name| {
        let record = report.record("summary.csv", &[("algorithm", name)]);
        ["worst_ratio", "ratio_against_bound", "invalid"].map(|column| record[column].clone())
    };
    assert_eq!(cells("x"), ["1.2", "false", "0"]);
    assert_eq!(cells("z"), ["1.25", "true", "0"]);
    assert_eq!(cells("liar"), ["", "", "1"]);
}

#[test]
fn versions_are_tested_on_instances_and_not_on_their_seeds() {
    let rows = |version: &str, objective: u32| -> String {
        let row = |n: u32| format!("i{},{},x,{version},feasible,{objective},,,,,2\n", n / 3, n % 3);
        (0..18).map(row).collect()
    };
    // Another answer shows another version, even where the checksum has missed the change.
    for version in ["v1", "v2"] {
        let report = report(&rows("v1", 100), &rows(version, 90));
        let cells = [("algorithm", "x [new/out]"), ("against", "x [old/out]")];
        let test = report.record("tables/makespan-paired.csv", &cells);
        // Six instances agree, as two of the 64 ways to sign them do.
        let found = ["objective_instances", "objective_p", "seconds_p"].map(|c| &test[c]);
        assert_eq!(found, ["6", "0.03125", ""]);
        assert!(report.terminal.contains("0.9000"));
    }
}

#[test]
fn folders_without_a_common_case_add_up_and_say_if_they_mix_versions() {
    for (version, is_mixed) in [("v1", false), ("v2", true)] {
        let new = format!("b,0,x,{version},feasible,4,,4,optimum,1,1\n");
        let report = report("a,0,x,v1,feasible,2,,2,optimum,1,1\n", &new);
        assert_eq!(report.record("summary.csv", &[])["runs"], "2");
        assert_eq!(
            report.read("tables/makespan-overview.tex").contains("Mixed versions"),
            is_mixed
        );
    }
}

#[test]
fn the_released_columns_give_the_machine_mix() {
    let runs = "instance,generator,parameters,machines,algorithm,status,ratio,seconds\n\
                \"a[cpu=8,gpu=2]\",,,10,x,feasible,1,1\nb,uniform,machines=c:4+g:6;barred=0,10,x,feasible,2,1\n";
    let report = Report::of(&[("runs.csv", runs)]);
    let worst =
        |mix| report.record("tables/makespan-worst-ratio-by-machines.csv", &[("machine_mix", mix)]);
    assert_eq!([&worst("8+2")["worst_ratio"], &worst("4+6")["worst_ratio"]], ["1.0", "2.0"]);
}
