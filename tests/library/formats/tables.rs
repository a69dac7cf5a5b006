//! Tables as pandas, R, spreadsheets and Slurm export them.

use super::{assert_refused, costs, instance, read, read_as, read_with, types};

const CLEAN: &str = "job,cpu,gpu\nsort,750,88\nscan,40,\njoin,93600,25\n";
const LONG: &str =
    "job,type,seconds\nsort,cpu,750\nscan,cpu,40\njoin,gpu,25\njoin,cpu,93600\nsort,gpu,88\n";
const MACHINES: &str = "cpu=2,gpu=1";
const SACCT: &str = "\
JobID           JobName  Partition    Elapsed      State ExitCode
------------ ---------- ---------- ---------- ---------- --------
101                sort        cpu   00:12:30  COMPLETED      0:0
101.batch         batch              00:12:30  COMPLETED      0:0
102                sort        gpu   00:01:28  COMPLETED      0:0
103_1              scan        cpu   00:00:40  COMPLETED      0:0
103_1.0          python              00:00:39  COMPLETED      0:0
104                join        cpu 1-02:00:00  COMPLETED      0:0
105                join        gpu   00:00:25  COMPLETED      0:0
";

/// Each export of `CLEAN`, and a word of the warning that it must draw.
pub fn exports() -> Vec<(String, &'static str)> {
    let with = |old: &str, new: &str| CLEAN.replace(old, new);
    let indexed =
        |name: &str| format!("{name},job,cpu,gpu\n0,sort,750,88\n1,scan,40,\n2,join,93600,25\n");
    vec![
        (LONG.to_owned(), ""),
        (LONG.replace("type,seconds", "variable,value") + "scan,gpu,\n", ""),
        (LONG.replace("type", "where").replace("sort,gpu", "sort,GPU"), ""),
        (format!("{LONG}Total,,94503\n"), "names no type"),
        (LONG.replace("type,seconds", ",0"), ""),
        (format!("{CLEAN}25%,395,40.75\n75%,47175,72.25\n"), "\"75%\" sums up"),
        (LONG.replace("sort,gpu", "Sort,gpu"), "letter case"),
        (format!("{CLEAN}Average,31463,56.5\nTotal,125853,169.5\n"), "\"Total\" sums up"),
        (with("gpu\n", "gpu\n,-,-\n"), "line 2 holds units"),
        (SACCT.to_owned(), "2 rows are steps"),
        (indexed("index"), "\"index\""),
        (indexed("level_0"), "\"level_0\""),
        (indexed("X"), "\"X\""),
        (indexed("index").replace("job", "kernel"), "\"index\""),
        (indexed("").replace("\n2,", "\n9,") + "Total,,94390,113\n", "skipped"),
        ("\"job\" \"cpu\" \"gpu\"\n\"1\" \"sort\" 750 88\n\"2\" \"scan\" 40 NA\n\"3\" \"join\" 93600 25\n".into(), "row name"),
        ("\"cpu\"\t\"gpu\"\n\"sort\"\t750\t88\n\"scan\"\t40\tNA\n\"join\"\t93600\t25\n".into(), "row name"),
        (format!("{CLEAN}Average,31463.3,56.5\n"), "\"Average\" sums up"),
        (format!("{CLEAN}Mittelwert,31463,57\nMax,93600,88\nmedian,750,56.5\nStd,53813.1,44.5\nCount,3,2\n"), "\"Count\" sums up"),
        (format!("{CLEAN}Mean,31463.33,56.5\nTotal,94390,113\n"), "\"Total\" sums up"),
        (format!("{CLEAN}All,94390,113\n"), "\"All\" sums up"),
        (with("gpu\n", "gpu\n,s,[sec]\n"), "line 2 holds units"),
        (with("gpu\n", "gpu\n---,---,---\n"), ""),
        (with("40,", "40,NaN"), "\"NaN\" was read as"),
        (with("40,", "40,#N/A"), "\"#N/A\" was read as"),
        (with("750", "00:12:30").replace("93600", "1-02:00:00"), "\"00:12:30\" is 750"),
        (with("750", "0 days 00:12:30").replace("93600", "\"1 day, 2:00:00\""), "as seconds"),
        (with("750", "12:30.000").replace("93600", "P1DT2H").replace("88", "PT1M28S"), "as seconds"),
        (with("750", "７５０").replace("88", "００：０１：２８").replace("25", "２５．０"), "as seconds"),
        ("job,cpu,gpu,notes\nsort,750,88,\nscan,40,,\njoin,93600,25,\n".into(), "\"notes\""),
    ]
}

#[test]
fn each_export_gives_the_clean_instance_and_says_what_was_guessed() {
    let clean = instance(CLEAN, MACHINES);
    for (file, expected) in exports() {
        assert_eq!(instance(&file, MACHINES), clean, "{file}");
        let warnings = read(&file, MACHINES).unwrap().warnings.join("\n");
        assert!(warnings.contains(expected), "{file}: {warnings}");
        assert_eq!(warnings.is_empty(), expected.is_empty(), "{file}: {warnings}");
    }
}

#[test]
fn columns_types_and_dimensions_can_be_ignored() {
    let file = "job,cpu.time,cpu.mem,gpu.time,gpu.mem,rank\nx,1,2,3,4,5\n";
    assert_refused(file, MACHINES, &["add --ignore rank"]);
    let ignoring = |machines, names: &[&str]| {
        read_with(file, machines, |options| {
            options.ignore = names.iter().map(|&name| name.into()).collect()
        })
    };
    assert_eq!(costs(&ignoring(MACHINES, &["Rank"]).unwrap().instance), "1 2|3 4");
    assert_eq!(costs(&ignoring(MACHINES, &["rank", "mem"]).unwrap().instance), "1|3");
    assert_eq!(costs(&ignoring("cpu=1", &["rank", "gpu"]).unwrap().instance), "1 2");
    assert!(
        ignoring(MACHINES, &["ranks"]).unwrap_err().to_string().contains("did you mean \"rank\"")
    );
}

#[test]
fn a_count_makes_equal_jobs() {
    let cases = [
        ("job,cpu,gpu,count\nx,1,2,2\ny,3,,0\nz,4,5,1.0\n", "1|2; 1|2; 4|5"),
        ("Quantity,cpu,gpu\n2,1,2\n", "1|2; 1|2"),
        ("job,cpu,gpu,copies\nx,1,2,2\ny,3,4,1\nTotal,5,8,3\nAverage,2,3,1.5\n", "1|2; 1|2; 3|4"),
        ("job,type,count,time\nx,cpu,2,1\nx,gpu,2,3\n", "1|3; 1|3"),
    ];
    for (file, expected) in cases {
        assert_eq!(costs(&instance(file, MACHINES)), expected, "{file}");
    }
    let named = instance(cases[0].0, MACHINES);
    assert_eq!([0, 1, 2].map(|job| named.job_name(job)), [Some("x"), Some("x"), Some("z")]);
    assert_eq!(instance("job;a;count\nx;0,5;1.000\n", "1").jobs(), 1000);

    let as_type = read("job,cpu,count\nx,1,2\n", "cpu=1,count=1").unwrap();
    assert_eq!(types(&as_type.instance), "cpu=1,count=1");
    assert!(as_type.warnings[0].contains("\"count\" was read as costs"));
    assert_refused("job,hours,count\nx,#REF!,2\n", "1", &["line 2", "under \"hours\""]);
    assert_refused("job,a,count\nx,1,2.5\n", "1", &["line 2", "whole number", "--ignore count"]);
    assert_refused("job,type,count,time\nx,cpu,2,1\nx,gpu,3,3\n", MACHINES, &["line 3", "differs"]);
}

#[test]
fn limits_hold_once_counts_are_expanded() {
    assert_refused(
        "job,a,count\nx,1,15000000\ny,1,15000000\n",
        "1",
        &["line 3", "limit of 20000000"],
    );
    assert_refused("job,a,count\nx,1,18446744073709551000\n", "1", &["line 2"]);
    assert_refused(
        format!("job,a,count\n{},1,1000000\n", "x".repeat(3000)),
        "1",
        &["names exceed"],
    );
}

#[test]
fn long_tables_have_dimensions_and_need_no_names() {
    let two = instance("job,type,time,memory\nx,cpu,1,2\ny,gpu,5,6\nx,gpu,3,4\n", MACHINES);
    assert_eq!(
        (costs(&two).as_str(), two.dimension_names().unwrap().concat()),
        ("1 2|3 4; -|5 6", "timememory".into())
    );
    assert_eq!(costs(&instance("type,time\ncpu,1\ngpu,2\ncpu,3\n", MACHINES)), "1|-; -|2; 3|-");
    assert_eq!(costs(&instance(",kernel_id,type,ms\n0,7,cpu,1\n1,7,gpu,2\n", MACHINES)), "1|2");
    assert_eq!(costs(&instance("job,type,time\nx,cpu,1\ny,cpu,2\n", "cpu=2")), "1; 2");
    assert_eq!(costs(&instance("job,gpu,time\nx,3090,1\nx,4090,2\n", "3090=1,4090=1")), "1|2");
}

#[test]
fn what_is_ambiguous_is_refused_with_its_cause() {
    assert_refused(
        CLEAN.replace("750", "12:30"),
        MACHINES,
        &["line 2", "hours and minutes", "00:12:30"],
    );
    assert_refused(CLEAN.replace("750", "00:61:00"), MACHINES, &["line 2", "not a number"]);
    assert_refused(
        format!("{LONG}scan,cpu,41\n"),
        MACHINES,
        &["line 7", "\"scan\" has a second row for type \"cpu\""],
    );
    assert_refused(LONG.replace("join,gpu", ",gpu"), MACHINES, &["line 4", "names no job"]);
    assert_refused(LONG, "cpu=2", &["type \"gpu\"", "--machines cpu=N,gpu=N"]);
    assert_refused(CLEAN.replace("gpu\n", "gpu\n,s,ms\n"), MACHINES, &["different units"]);
    assert_refused("job,a\n,min\nx,00:10:00\n", "1", &["line 3", "would be read as seconds"]);

    let twice = SACCT.replace("scan", "sort");
    assert_refused(&twice, MACHINES, &["line 6", "--ignore JobName"]);
    let by_id = read_with(&twice, MACHINES, |options| options.ignore = vec!["JobName".into()]);
    assert_eq!(costs(&by_id.unwrap().instance), "750|-; -|88; 40|-; 93600|-; -|25");
}

#[test]
fn a_lone_row_that_may_match_by_chance_is_a_job() {
    let cases = [
        ("x,5\naverage,5\n", "5; 5"),
        ("x,5\ny,5\nz,5\nmean,5\n", "5; 5; 5; 5"),
        ("x,1\ny,5\nmax,5\n", "1; 5; 5"),
        ("x,1\ny,5\ncount,2\n", "1; 5; 2"),
        ("x,1\ny,5\nmean,3\n", "1; 5"),
        ("x,1\ny,5\nz,2\nmax,5\n", "1; 5; 2"),
        ("x,5\ny,5\nmin,5\nmax,5\n", "5; 5"),
        ("x,5\ny,5\ntotal,10\n", "5; 5"),
    ];
    for (rows, expected) in cases {
        let loaded = read(format!("job,a\n{rows}"), "2").unwrap();
        assert_eq!(costs(&loaded.instance), expected, "{rows}");
        let is_kept = loaded.instance.jobs() == rows.lines().count();
        let mend = if is_kept { "delete it" } else { "rename it" };
        assert!(loaded.warnings.concat().contains(mend), "{rows}");
    }
}

#[test]
fn iso_durations_beside_other_costs_are_notes() {
    let loaded = read("job,a,limit\nx,1,PT30M\ny,2,none given\n", "2").unwrap();
    assert_eq!(costs(&loaded.instance), "1; 2");
    assert!(loaded.warnings.concat().contains("\"limit\""));
    assert_eq!(costs(&instance("index,job,a,count\n0,x,PT1M,2\n", "2")), "60; 60");
}

#[test]
fn a_name_alone_changes_nothing() {
    let cases = [
        ("job,a\nx,1\ny,5\nmax,5\nz,2\n", "2", "1; 5; 5; 2"),
        ("job,a\nx,1\ny,5\nmean,4\n", "2", "1; 5; 4"),
        ("job,a\nx,5\nmax,5\n", "2", "5; 5"),
        ("job,type,a\nx,batch,1\nx,urgent,2\n", "2", "1; 2"),
        ("job,type,cpu,gpu\nx,cpu,1,2\nx,gpu,3,4\n", MACHINES, "1|2; 3|4"),
        ("job,a,limit\nx,1,PT30M\n", "a=2", "1"),
        ("job,type,time\nx,cpu,1\nX,cpu,2\nX,gpu,3\n", MACHINES, "1|-; 2|3"),
        ("job,count\nx,3\n", "2", "3"),
        ("job,index\nx,3\n", "2", "3"),
        ("job,s,m\nh,1,2\n", "s=1,m=1", "1|2"),
        ("job,a,notes\nx,1,None\n", "2", "1"),
        ("番号,a\n１,5\n", "2", "5"),
        ("job_id,a\n1,5\n1.1,6\n", "2", "5; 6"),
    ];
    for (file, machines, expected) in cases {
        assert_eq!(costs(&instance(file, machines)), expected, "{file}");
    }
    let warnings = |file, machines| read(file, machines).unwrap().warnings.concat();
    assert!(warnings(cases[1].0, "2").contains("\"mean\" was read as a job"));
    assert!(warnings(LONG, "3").contains("jobs repeat with another \"type\""));
    assert!(warnings("job,a_ms,b_s\nx,1,2\n", "a_ms=1,b_s=1").contains("different units"));
}

#[test]
fn an_accent_is_the_same_however_it_is_encoded() {
    let file = "job,type,time\ncaf\u{E9},cpu,9\ncafe\u{301},gpu,2\ntea,cpu,4\n";
    for file in [file.to_owned(), file.replace("cafe", "CAFE")] {
        assert_eq!(costs(&instance(file, MACHINES)), "9|2; 4|-");
    }
    assert_eq!(
        types(&instance("job,n\u{F6}de,b\nx,1,2\n", "no\u{308}de=3,b=1")),
        "n\u{F6}de=3,b=1"
    );
}

#[test]
fn a_quantity_does_not_name_the_machines() {
    assert_eq!(types(&instance("job,Seconds\nx,1\n", "4")), "machine=4");
    assert_eq!(types(&instance("job,seconds\nx,1\n", "seconds=4")), "seconds=4");
    assert_eq!(types(&instance("job,node\nx,1\n", "4")), "node=4");
}

#[test]
fn a_header_may_have_two_rows() {
    let flat = instance("job,cpu.time,cpu.mem,gpu.time,gpu.mem\nx,1,2,3,4\n", MACHINES);
    for header in [
        ",cpu,cpu,gpu,gpu\n,time,mem,time,mem",
        ",cpu,,gpu,\n,time,mem,time,mem\nkernel,,,,",
        "job,cpu,,gpu,\n,time,mem,time,mem",
        "Costs\n,cpu,,gpu,\njob,time,mem,time,mem",
        "kind,cpu,cpu,gpu,gpu\nwhat,time,mem,time,mem\njob,,,,",
    ] {
        assert_eq!(instance(format!("{header}\nx,1,2,3,4\n"), MACHINES), flat, "{header}");
        assert_refused(format!("{header}\nx,1,2,3,4\n"), "", &["--machines cpu=N,gpu=N"]);
    }
    assert_eq!(instance(",time,,mem,\n,cpu,gpu,cpu,gpu\nx,1,3,2,4\n", MACHINES), flat);
    assert_eq!(costs(&instance(",cpu,\n,time,mem\nx,1,2\n", "cpu=1")), "1 2");
    // A title is no level, and a job that can run nowhere is no heading.
    assert_eq!(costs(&instance("CPU\njob,cpu\nx,1\n", "cpu=1")), "1");
    assert_refused("job,cpu,,gpu,\n,a,b,a,b\nx,,,,\n", MACHINES, &["can run nowhere"]);
}

#[test]
fn iso_durations_beside_memory_are_the_times() {
    assert_eq!(costs(&instance("job,time,memory\nx,PT1M,4\n", "2")), "60 4");
    assert_eq!(costs(&instance("job,seconds,walltime\nx,5,PT1M\n", "2")), "5");
    assert_refused("job,length,memory\nx,PT1M,4\n", "2", &["length=N,memory=N"]);
}

#[test]
fn a_plain_table_gets_a_short_line_and_no_warning() {
    let cases = [
        ("job,a,count\nx,1,2\n", "--machines 2", "2 jobs; 1 type: \"a\" (2)"),
        (
            "job,hours,mem_gb\nx,1,2\n",
            "--machines 2 --each-fits mem_gb=4",
            "in hours; \"mem_gb\" only decides where a job can run",
        ),
        (
            "pod,cpu,memory\nx,1,2\n",
            "--machines 2 --capacity cpu=4,memory=4",
            "\"memory\"; loads are shares of the capacity",
        ),
    ];
    for (file, flags, end) in cases {
        let loaded = read_as(file, flags).unwrap();
        assert!(loaded.description.ends_with(end), "{}", loaded.description);
        assert_eq!([loaded.warnings, loaded.notes].concat(), [""; 0], "{file}");
    }
    let doubtful = read_as("job,hours,qty\nx,1,2\n", "--machines 2").unwrap();
    assert!(doubtful.warnings[0].contains("--ignore qty"));
}

#[test]
fn the_description_says_what_was_read_and_left_out() {
    let file = "job,cpu.hours,cpu.mem,gpu.hours,gpu.mem,count,rank,notes\n\
                x,1,2,3,4,2,7,big\ny,1,1,1,1,1,8,\nTotal,2,3,4,5,3,,\n";
    assert_eq!(
        read_as(file, "--machines cpu=2 --vary gpu --ignore rank").unwrap().description,
        "file: read as csv: 3 jobs; 2 types: \"cpu\" (2), \"gpu\" (varied); 2 dimensions: \"hours\" \
         in hours, \"mem\"; left out: the column \"rank\", the column \"notes\", \
         the row \"Total\""
    );
}
