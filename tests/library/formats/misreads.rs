//! Tables on which a guess must not fire, or must be said.

use fewtypes::formats::parse_instance;

use super::{costs, options, read_as, refusal, types};

const BOTH: &str = "--machines cpu=1,gpu=1";

#[track_caller]
fn assert_reads(file: &str, flags: &str, expected: &str, warning: &str) {
    let loaded = read_as(file, flags).expect(file);
    assert_eq!(costs(&loaded.instance), expected, "{file}");
    assert!(loaded.warnings.concat().contains(warning), "{file}: {:?}", loaded.warnings);
}

#[test]
fn a_table_without_jobs_is_never_answered_in_silence() {
    for file in ["[8,3,21]", "8, 3, 21\n", "(8; 3; 21)"] {
        assert!(read_as(file, "--machines 2").is_err(), "{file}");
    }
    assert_reads("job,cpu,gpu\n", BOTH, "", "no jobs");
    assert_reads("8 s and 3 s\n", "--machines 2", "", "no jobs");
    let limited = refusal("job,cpu,gpu,memory\n", &format!("{BOTH} --each-fits memory=4"));
    assert!(limited.contains("no jobs"), "{limited}");
}

#[test]
fn numbers_that_also_read_as_times_say_so() {
    let file = "2\n3\n7\n7\n1\n";
    assert_reads(file, "--machines 2", "7; 7; 1", "give --input-format times");
    assert_reads(file, "--machines 2 --input-format times", "2; 3; 7; 7; 1", "");
}

#[test]
fn a_clock_time_against_costs_without_a_unit_is_said_to_assume_seconds() {
    let json = r#"{"types": [{"name": "a"}], "jobs": [{"cost": [[6]]}]}"#;
    for (file, is_assumed) in
        [("job,lengthMs\nx,6\n", true), (json, true), ("job,seconds\nx,6\n", false)]
    {
        for flag in ["--deadline", "--capacity"] {
            let loaded = read_as(file, &format!("--machines 1 {flag} 00:01:00")).unwrap();
            assert_eq!(loaded.warnings.concat().contains("seconds were assumed"), is_assumed);
        }
    }
}

#[test]
fn the_rules_of_slurm_hold_only_for_its_output() {
    assert_reads("job id,elapsed\n3.1,4\n3.2,6\n4,1\n", "--machines 2", "4; 6; 1", "");
    assert_reads("JobID,Elapsed\n81.0,4\n82.0,6\n", "--machines 2", "4; 6", "");
    assert_reads(
        "JobID,Elapsed\n81.0,4\n81,6\n9.batch,1\n",
        "--machines 2",
        "6",
        "2 rows are steps",
    );
    assert_reads("job,elapsed,state\nx,4,Pending\ny,6,running\n", "--machines 2", "4; 6", "");
    let shouted = "job,elapsed,state\nx,4,PENDING\n";
    assert!(refusal(shouted, "--machines 2").ends_with("add --ignore State"));
    assert_reads(shouted, "--machines 2 --ignore State", "4", "");
    let idle = "JobID|TotalCPU|State\n1|00:00:00|COMPLETED\n2|00:00:00|COMPLETED\n";
    assert!(refusal(idle, "--machines 2").contains("no CPU time with -X"));
}

#[test]
fn a_long_table_may_have_more_or_fewer_types() {
    let file = "job,partition,seconds\nx,cpu,4\ny,test,6\nz,gpu,1\n";
    assert!(refusal(file, BOTH).contains("add --ignore test"));
    assert_reads(file, &format!("{BOTH} --ignore test"), "4|-; -|1", "");
    assert!(refusal(file, &format!("{BOTH} --ignore tests")).contains("no column"));
    let (file, unused) = ("job,partition,seconds\nx,cpu,4\n", "no job has a cost on type \"gpu\"");
    assert_reads(file, BOTH, "4|-", unused);
}

#[test]
fn what_pandas_saves_after_pivot_and_groupby_is_read() {
    for file in [
        ",time,time\ntype,cpu,gpu\njob,,\nx,4,1\ny,6,\n",
        ",mean,mean\n,time,time\ndevice,cpu,gpu\nkernel,,\nx,4,1\ny,6,\n",
        ",cpu,gpu\n,mean,mean\nkernel,,\nx,4,1\ny,6,\n",
        ",,time\n,,median\njob,type,\nx,cpu,4\nx,gpu,1\ny,cpu,6\n",
    ] {
        assert_reads(file, BOTH, "4|1; 6|-", "");
        assert_eq!(read_as(file, BOTH).unwrap().instance.job_name(1), Some("y"));
    }
    assert!(refusal("type,cpu,gpu\nx,,\ny,1,2\n", BOTH).contains("delete it if it is no job"));
}

#[test]
fn a_pod_may_have_further_columns_and_the_name_of_a_type() {
    let sizing = "--vary node --capacity cpu=4,memory=8";
    assert_reads("pod,cpu,memory,priority\nx,1,4,7\n", sizing, "0.25 0.5", "\"priority\"");
    assert_reads("pod,cpu,memory,qty\nx,1,4,2\n", sizing, "0.25 0.5; 0.25 0.5", "equal jobs");
    let file = "pod,cpu,memory,restarts\nx,1,4,3\n";
    let mut options = options(sizing);
    options.is_open_ended = true;
    let message = parse_instance(file.as_bytes(), "file", &options).unwrap_err().to_string();
    assert!(
        message.contains("add restarts=N") && message.ends_with("--ignore restarts"),
        "{message}"
    );
    assert_reads(file, &format!("{sizing} --ignore restarts"), "0.25 0.5", "");
    assert_reads(file, &format!("{sizing},restarts=3"), "0.25 0.5 1", "");
    for heading in ["pod", "service"] {
        let file = format!("{heading},cpu,memory\nsmall,1,4\nweb,2,2\n");
        let loaded = read_as(file, "--price small=1 --capacity cpu=4,memory=8").unwrap();
        assert_eq!((loaded.instance.jobs(), types(&loaded.instance)), (2, "small=1".into()));
    }
}

#[test]
fn a_limit_of_0_bars_the_jobs_that_need_any() {
    let (file, speeds) = ("job,time,memory\nx,6,1\n", "--speeds a=2,b=1 --machines a=1,b=1");
    assert_reads(file, &format!("{speeds} --capacity time=6,a.memory=0,b.memory=2"), "-|1 0.5", "");
    assert_reads("job,time,memory\nx,6,0\n", "--machines 1 --capacity time=6,memory=0", "1 0", "");
    let message = refusal(file, "--vary node --capacity memory=8 --deadline 0");
    assert!(message.contains("by a capacity of 0, job 0"), "{message}");
}
