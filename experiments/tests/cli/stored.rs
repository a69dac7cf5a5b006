//! A results folder of format version 1 must open in every later release. Never remake it.

use std::path::Path;

use crate::support::Desk;

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() {
            copy(&from, &to);
        } else {
            std::fs::copy(from, to).unwrap();
        }
    }
}

fn desk() -> Desk {
    let desk = Desk::new();
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/results-v1"), &desk.path("old"));
    desk.write("sweep.toml", desk.read("old/config.toml"));
    desk
}

#[test]
fn it_is_rechecked_reported_and_resumed_with_a_word_about_its_build() {
    let desk = desk();
    let old = desk.rows("old");
    desk.run("recheck old").exits(0).prints("checked 5 runs");
    desk.run("report old").exits(0);
    desk.run("sweep --out old").exits(0).says("; 0 to do").says("another build");
    let new = desk.rows("old");
    assert_eq!((old.len(), new.len()), (4, 4));
    for (old, new) in old.iter().zip(&new) {
        old.iter().for_each(|(name, cell)| assert_eq!(&new[name], cell, "{name}"));
    }
    let rerun = desk.run("sweep --out old --rerun-stale").exits(0).says("; 5 to do");
    assert!(!rerun.stderr.contains("warning"));
}

#[test]
fn it_joins_a_new_one_in_a_report() {
    let desk = desk();
    desk.run("sweep --out new").exits(0);
    desk.run("report old new --out both").exits(0).prints("lpt [old]").prints("lpt [new]");
    let paired = desk.table("both/tables/makespan-paired.csv");
    let cells = ["algorithm", "against", "objective_instances", "objective_factor"];
    assert_eq!(cells.map(|name| &*paired[1][name]), ["lpt [new]", "lpt [old]", "2", "1.0"]);
}

#[test]
fn it_is_reported_without_its_store() {
    let desk = desk();
    std::fs::remove_dir_all(desk.path("old/store")).unwrap();
    desk.run("report old --out paper").exits(0).prints("lpt");
    assert!(desk.path("paper/report.html").exists());
}

#[test]
fn a_newer_one_is_refused() {
    let desk = desk();
    let plan = desk.read("old/store/plan.json");
    desk.write("old/store/plan.json", plan.replace("\"version\":1", "\"version\":2"));
    for command in ["report old", "recheck old", "sweep --out old"] {
        desk.run(command).exits(2).says("upgrade fewtypes");
    }
}

#[test]
fn no_released_column_of_runs_csv_has_moved() {
    let released = "\
        instance,generator,seed,jobs,machines,types,dimensions,norm,algorithm,eps,status,\
        objective,lower_bound,reference,reference_kind,ratio,seconds,cpu_seconds,peak_rss_mb,\
        delta,repetition,instance_key,parameters,reason,run,time_limit,solver_seconds,\
        environment,final_delta,decision_calls,classes,patterns,slots,lp_solves,\
        rounding_iterations,machines_closed,artificial_jobs,improper_machines,guess_found_by,\
        guesses_tried,log10_guess_space,bound_from,schedule_from,seconds_area,seconds_classify,\
        seconds_master,seconds_pricing,seconds_certify,seconds_search,seconds_slot_lp,\
        seconds_rounding,seconds_local_search,failed_checks,nodes,split_jobs,sparsest_machine,\
        overload_merged,overload_unmerged,class_excess,total_excess,huge_excess,norm_excess,\
        objective_before_lp,settings,algorithm_seed,machine_mix,version,stale,";
    let desk = desk();
    desk.run("sweep --out old").exits(0);
    assert_eq!(&desk.read("old/runs.csv")[..released.len()], released);
}
