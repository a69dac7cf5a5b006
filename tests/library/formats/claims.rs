//! The whole output of `size`, and plans in CSV.

use fewtypes::formats::{Claims, parse_instance, write_assignment};
use fewtypes::sizing::{self, Question};
use serde_json::{Value as Json, json};

use super::{options, read_as};
use crate::support::{Shape, run, tiny};

const JOBS: &str = "job,cpu,gpu,count\nsolve,100,20,6\nparse,30,,2\n";
const PLAN: &str =
    "job,type,machine,cost,start,end\n'=a,gpu,0,1.5,0,1.5\nb,cpu,1,4,0,4\nc,gpu,0,2,1.5,3.5\n";
const PLANNED: &str = "job,cpu,gpu\n=a,9,1.5\nb,4,\nc,7,2\n";

/// The verdict as `verify` prints it, whichever it is.
fn verdict(file: &str, flags: &str, claims: &str) -> String {
    let checked = Claims::read(claims.as_bytes(), "claims").and_then(|claims| {
        let mut options = options(flags);
        options.vary = options.vary.or(claims.vary.clone());
        options.deadline = options.deadline.or(claims.deadline);
        claims.verify_until(&parse_instance(file.as_bytes(), "file", &options)?, || false)
    });
    match checked {
        Ok(Ok(verified)) => verified.to_string(),
        Ok(Err(wrong)) => format!("WRONG: {wrong}"),
        Err(unreadable) => format!("error: {unreadable}"),
    }
}

fn sizing(file: &str, flags: &str) -> String {
    let (loaded, mut json) = (read_as(file, flags).unwrap(), Vec::new());
    let question = Question::new(&loaded).unwrap();
    let found = question.fewest_machines(&sizing::Options::default(), &()).unwrap();
    question.write_sizing(&found, &mut json).unwrap();
    String::from_utf8(json).unwrap()
}

/// The fewest GPUs for `JOBS` in a minute, ready to be edited.
fn two_gpus() -> Json {
    serde_json::from_str(&sizing(JOBS, "--machines cpu=1 --vary gpu --deadline 60")).unwrap()
}

#[test]
fn a_sizing_brings_its_own_question() {
    let pods = "job,seconds,memory,count\nx,25,3,5\n";
    for (file, flags, question, expected) in [
        (JOBS, "--machines cpu=1", "--vary gpu --deadline 00:01:00", "optimal, proved"),
        (JOBS, "--machines cpu=9", "--vary gpu --deadline 100.5", "0 of type \"gpu\""),
        (JOBS, "--machines cpu=1", "--vary gpu --deadline 500", "1, proved"),
        (JOBS, "--machines cpu=1", "--vary gpu --deadline 25", "job 6 (\"parse\") fits no machine"),
        (
            JOBS,
            "--machines cpu=1",
            "--vary gpu --deadline 59",
            "impossible, proved by a certificate",
        ),
        (pods, "--capacity memory=7", "--vary node --deadline 60", "3 of type \"node\""),
        (pods, "--capacity memory=7,time=60", "--vary node --deadline 0.5", "5 of type \"node\""),
        ("job,a\n", "", "--vary a --deadline 1", "optimal, proved"),
    ] {
        let found = verdict(file, flags, &sizing(file, &format!("{flags} {question}")));
        assert!(found.contains(expected) && !found.contains("WRONG"), "{question}: {found}");
    }
    let mut older = two_gpus();
    older.as_object_mut().unwrap().remove("asked");
    assert!(verdict(JOBS, "--machines cpu=1", &older.to_string()).ends_with("optimal, proved"));
}

#[test]
fn every_forged_part_of_a_sizing_is_found() {
    // Without the rooms, as an older file has none, each forgery must be found by itself.
    let mut honest = two_gpus();
    honest["rooms"] = json!(null);
    let asked = |deadline| json!({"vary": "gpu", "deadline": deadline});
    let cases: Vec<(Vec<(&str, Json)>, &str)> = vec![
        (vec![("/machines", json!(1)), ("/at_least", json!(1))], "does not exist"),
        (vec![("/machines", json!(3)), ("/at_least", json!(3))], "WRONG"),
        (vec![("/machines", json!(3))], "the status is \"optimal\""),
        (vec![("/at_least", json!(3))], "above the 2"),
        (vec![("/deadline", json!(59))], "its deadline is \"59\""),
        (vec![("/deadline", json!(59)), ("/asked", asked(59))], "does not stay within 59"),
        (vec![("/deadline", json!(500)), ("/asked", asked(500))], "no lower bound above 500"),
        (vec![("/rooms", json!([["61"], ["60"]]))], "its rooms are not those"),
        (vec![("/type", json!("cpu"))], "it counts type \"cpu\""),
        (vec![("/solution", json!(null))], "no solution"),
        (vec![("/solution/assignment/0", json!([0, 0]))], "WRONG"),
        (vec![("/proof", json!(null))], "no proof that 1 are too few"),
        (vec![("/proof/stats", json!({"whole_room": 7}))], "scaled so that 7 fits"),
        (vec![("/proof/certificate", json!(null))], "optimal, if the lower bound holds"),
    ];
    for (edits, expected) in cases {
        let mut forged = honest.clone();
        edits.into_iter().for_each(|(path, value)| *forged.pointer_mut(path).unwrap() = value);
        let found = verdict(JOBS, "--machines cpu=1", &forged.to_string());
        assert!(found.contains(expected), "{expected}: {found}");
    }
    let mut gives_up = two_gpus();
    (gives_up["status"], gives_up["machines"], gives_up["at_least"]) =
        (json!("impossible"), json!(null), json!(0));
    gives_up["rooms"] = json!(null);
    let found = verdict("job,cpu,gpu\nx,1,1\n", "--machines cpu=1", &gives_up.to_string());
    assert!(found.contains("a machine for each job will do"), "{found}");
    assert!(
        verdict(JOBS, "", r#"{"type": "gpu", "curve": []}"#).contains("a curve has no schedule")
    );
}

#[test]
fn no_key_of_an_answer_changes_the_problem_unsaid() {
    let forged = r#"{"status": "optimal", "assignment": [[0, 0]], "objective": 1, "lower_bound": 1,
        "certificate": {"bound": 1, "tree": [{}]}, "stats": {"whole_room": 1}}"#;
    let found = verdict("job,a,b\nx,7,3\n", "--machines a=1,b=1 --capacity 8", forged);
    assert!(found.starts_with("WRONG") && found.contains("whole_room"), "{found}");

    let (file, flags) = ("job,a,b\nx,30,3\ny,3,30\n", "--machines a=1");
    let honest = sizing(file, &format!("{flags} --vary b --deadline 2"));
    let found = verdict(file, flags, &honest);
    assert!(
        found.contains("no load may exceed 2") && found.contains("impossible, proved"),
        "{found}"
    );
    let mut later: Json = serde_json::from_str(&honest).unwrap();
    (later["deadline"], later["asked"]["deadline"]) = (json!(9), json!("9"));
    later["rooms"] = json!([["9"], ["9"]]);
    for proof in [later["impossibility"].clone(), json!(null)] {
        later["impossibility"] = proof;
        assert!(verdict(file, flags, &later.to_string()).starts_with("WRONG"));
    }
}

#[test]
fn every_plan_that_is_written_is_accepted() {
    for seed in 0..100 {
        let instance = tiny(seed, Shape::VECTOR);
        let (outcome, mut plan) = (run(&instance, "lpt", Default::default(), None), Vec::new());
        write_assignment(&instance, &outcome.schedule.unwrap(), &mut plan).unwrap();
        let verified =
            Claims::read(&plan, "plan").unwrap().verify_until(&instance.into(), || false);
        assert_eq!(verified.unwrap().unwrap().objective, outcome.objective, "{seed}");
    }
}

#[test]
fn a_plan_may_have_been_through_a_spreadsheet() {
    let mut sorted: Vec<&str> = PLAN.lines().collect();
    sorted[1..].reverse();
    for plan in [
        sorted.join("\r\n"),
        format!("\u{FEFF}{}", PLAN.replace(',', ";").replace('.', ",")),
        "Machine,Type,Job\n0,GPU,=a\n1,cpu,b\n0,gpu,c\n".to_owned(),
    ] {
        let found = verdict(PLANNED, "--machines cpu=2,gpu=1", &plan);
        assert!(found.contains("valid, makespan 4"), "{plan}: {found}");
    }
    let sized = verdict(PLANNED, "--machines gpu=1 --vary cpu --deadline 4", PLAN);
    assert!(
        sized.contains("yes, no load is above 4") && sized.contains("2 of type \"cpu\""),
        "{sized}"
    );
}

#[test]
fn every_false_cell_of_a_plan_is_found() {
    for (old, new, expected) in [
        ("b,cpu,1,4,0,4\n", "", "WRONG: the plan has no row for job 1 (\"b\")"),
        ("c,gpu", "b,gpu", "WRONG: on line 4, the instance has no job \"b\", or no more"),
        ("b,cpu", "b,tpu", "no type \"tpu\""),
        ("b,cpu,1", "b,gpu,0", "where it cannot run"),
        ("b,cpu,1", "b,cpu,2", "does not exist"),
        ("b,cpu,1", "b,cpu,one", "error: claims, line 3: cell 3 holds \"one\""),
        ("1,4,0,4", "1,3,0,3", "\"3\" is given where the job's cost there is 4"),
        ("1.5,3.5", "1.5,3", "the start plus the cost is 3.5"),
        ("1.5,3.5", "1,3", "starts before job 0"),
        ("1.5,3.5", "2,4", "idles"),
        ("job,", "name,", "error: claims: this is no JSON"),
    ] {
        let found = verdict(PLANNED, "--machines cpu=2,gpu=1", &PLAN.replacen(old, new, 1));
        assert!(found.contains(expected), "{expected}: {found}");
    }
    let late = verdict(PLANNED, "--machines cpu=2,gpu=1 --deadline 3.9", PLAN);
    assert_eq!(late, "WRONG: the plan does not meet the deadline");
}

#[test]
fn a_status_that_rests_on_rounding_is_not_called_proved() {
    let alike = "job,a\nx,10.000000000000002\ny,10.000000000000001\nz,10\n";
    let claims =
        r#"{"status": "optimal", "lower_bound": 20, "assignment": [[0, 0], [0, 0], [0, 1]]}"#;
    assert!(verdict(alike, "--machines 2", claims).contains("optimal, NOT proved"));
}
