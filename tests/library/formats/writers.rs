//! The assignment CSV and the LP file.

use fewtypes::formats::{escape_cell, write_assignment, write_lp};
use fewtypes::{Machine, Schedule};

use super::{INSTANCE_V1, instance};

#[test]
fn the_assignment_has_the_users_names_as_text() {
    let demo = instance(INSTANCE_V1.replace("fft", "a,\\\"b"), "");
    let schedule = |pairs: &[(usize, usize)]| -> Schedule {
        pairs.iter().map(|&(kind, index)| Machine { kind, index }).collect()
    };
    let mut bytes = Vec::new();
    write_assignment(&demo, &schedule(&[(1, 0), (0, 0), (0, 1)]), &mut bytes).unwrap();
    let expected = "job,type,machine,cost.time,cost.memory\n\
                    \"a,\"\"b\",gpu,0,1.5,6\n1,cpu,0,4,1\n'=lu,cpu,1,7.25,0\n";
    assert_eq!(String::from_utf8(bytes).unwrap(), expected);
    assert!(write_assignment(&demo, &schedule(&[(9, 0); 3]), Vec::new()).is_err());
}

#[test]
fn with_one_dimension_jobs_have_a_start_and_an_end() {
    let jobs = instance("job,a\nx,1.5\ny,2\nz,3\n", "2");
    let schedule: Schedule =
        [0, 1, 0].into_iter().map(|index| Machine { kind: 0, index }).collect();
    let mut bytes = Vec::new();
    write_assignment(&jobs, &schedule, &mut bytes).unwrap();
    let expected =
        "job,type,machine,cost,start,end\nx,a,0,1.5,0,1.5\ny,a,1,2,0,2\nz,a,0,3,1.5,4.5\n";
    assert_eq!(String::from_utf8(bytes).unwrap(), expected);
}

#[test]
fn formulas_are_escaped() {
    for text in ["=1+1", "+1", "-x", "@SUM(A1)", "\t=1", " =1", "'=1"] {
        assert_eq!(escape_cell(text), format!("'{text}"));
    }
    for text in ["", "a=b", "'tis", "12"] {
        assert_eq!(escape_cell(text), text);
    }
}

#[test]
fn the_lp_file_holds_the_assignment_model() {
    let mut bytes = Vec::new();
    write_lp(&instance("job,a,b\nx,1.5,2\ny,3,\n", "a=2,b=1"), &mut bytes).unwrap();
    let expected = "\
\\ x_J_K_I = 1 puts job J on machine I of type K; all are counted from 0.
Minimize
 objective: makespan
Subject To
 job_0: + x_0_0_0 + x_0_0_1 + x_0_1_0 = 1
 job_1: + x_1_0_0 + x_1_0_1 = 1
 load_0_0_0: + 1.5 x_0_0_0 + 3 x_1_0_0 - makespan <= 0
 load_0_1_0: + 1.5 x_0_0_1 + 3 x_1_0_1 - makespan <= 0
 load_1_0_0: + 2 x_0_1_0 - makespan <= 0
Binaries
 x_0_0_0 x_0_0_1 x_0_1_0 x_1_0_0
   x_1_0_1
End
";
    assert_eq!(String::from_utf8(bytes).unwrap(), expected);
}

#[test]
fn the_lp_file_scales_extreme_costs_and_leaves_out_hopeless_ones() {
    let lp = |costs: &str| {
        let mut bytes = Vec::new();
        write_lp(&instance(format!("job,a,b\nx,{costs}\n"), "a=1,b=1"), &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    };
    for (costs, line) in [
        ("1.5e-7,2e-7", " objective: scaled_makespan\n"),
        ("1.5e-7,2e-7", " unit: 1e10 makespan - scaled_makespan = 0\n"),
        ("1.5e-7,2e-7", " + 15e2 x_0_0_0 - scaled_makespan <= 0\n"),
        ("1.5e15,2e15", " objective: 1e12 scaled_makespan\n"),
        ("1.5e15,2e15", " + 1500000000000000e-12 x_0_0_0 - scaled_makespan <= 0\n"),
        ("3,1e15", " job_0: + x_0_0_0 = 1\n"),
        ("3,1e15", " load_1_0_0: - makespan <= 0\n"),
    ] {
        assert!(lp(costs).contains(line), "no {line:?} in {}", lp(costs));
    }
}
