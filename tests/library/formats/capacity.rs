//! Costs as shares of a capacity, and the builder for decimal costs.

use fewtypes::formats::{Capacity, DecimalBuilder, Loaded, ReadError, ReadOptions};
use fewtypes::{Instance, Objective};

use super::{costs, instance, read, read_with, to_json};
use crate::support::{Shape, optimum, tiny, with_costs};

const TABLE: &str = "job,cpu_seconds,cpu_mem_mb,gpu_seconds,gpu_mem_mb\ntrain,900,1000,36,12000\n";
const MACHINES: &str = "cpu=2,gpu=1";

fn shares(
    file: &str,
    machines: &str,
    capacity: &str,
    deadline: Option<&str>,
) -> Result<Loaded, ReadError> {
    read_with(file, machines, |options| {
        options.capacity = Some(capacity.parse().unwrap());
        options.deadline = deadline.map(|deadline| deadline.parse().unwrap());
    })
}

#[test]
fn the_narrowest_capacity_holds() {
    for capacity in [
        "seconds=3600,cpu.mem_mb=64000,gpu.mem_mb=16000",
        "time=01:00:00,memory=64000,GPU.memory=16000",
        "16000,time=3600,cpu_memory=64000",
        "cpu=64000,gpu=16000,time=3.6e3",
    ] {
        let loaded = shares(TABLE, MACHINES, capacity, None).unwrap();
        assert_eq!(costs(&loaded.instance), "0.25 0.015625|0.01 0.75", "{capacity}");
        assert_eq!((loaded.deadline, loaded.warnings.len()), (Some(1_000_000), 0));
    }
    assert_eq!(
        costs(&shares("job,cpu,gpu\nx,1,1\n", MACHINES, "time=3", None).unwrap().instance),
        "0.333333333333|0.333333333333"
    );
}

#[test]
fn a_deadline_is_the_missing_capacity_or_else_a_share() {
    let filled = shares(TABLE, MACHINES, "memory=20000", Some("1800")).unwrap();
    assert_eq!(
        (costs(&filled.instance).as_str(), filled.deadline),
        ("0.5 0.05|0.02 0.6", Some(100))
    );
    assert_eq!(
        shares(TABLE, MACHINES, "memory=20000,time=1800", Some("0.8")).unwrap().deadline,
        Some(80)
    );
}

#[test]
fn a_capacity_that_does_not_fit_the_file_is_refused() {
    for (capacity, deadline, expected) in [
        ("time=3600", None, "add mem_mb=N"),
        ("time=3600,cpu.memory=9", Some("5"), "add gpu.mem_mb=N"),
        ("secnds=1,mem_mb=1", None, "did you mean \"seconds\""),
        ("time=1,mem_gb=1", None, "\"mem_gb\", which is no dimension"),
        ("time=1,seconds=2", None, "twice"),
    ] {
        let refusal = shares(TABLE, MACHINES, capacity, deadline).unwrap_err().to_string();
        assert!(refusal.contains(expected), "{refusal}");
    }
    for bad in ["", "time", "time=-1", "time=12:30", "memory=64G"] {
        assert!(bad.parse::<Capacity>().is_err(), "{bad}");
    }
}

#[test]
fn mixed_units_draw_a_warning_unless_there_is_a_capacity() {
    let json = |cost| {
        format!(
            r#"{{"dimensions": ["a", "b"], "types": [{{"name": "cpu"}}], "jobs": [{{"cost": [{cost}]}}]}}"#
        )
    };
    let warns = |file: &str, machines| {
        read(file, machines).unwrap().warnings.concat().contains("--capacity")
    };
    assert!(warns(TABLE, MACHINES));
    assert!(warns("job,cpu.a,cpu.b\n,s,GB\nx,1,1\n", "1"));
    assert!(warns(&json("[3, 4000]"), "1"));
    assert!(!warns(&json("[3, 4]"), "1"));
    assert!(!warns("job,cpu.early,cpu.late\nx,1,2\n", "1"));
}

/// Multiplied by the other capacities, shares are whole numbers, and the optimum is exact.
#[test]
fn rounded_shares_keep_bounds_valid_and_say_exactly_what_fits() {
    for seed in 0..300 {
        let original = tiny(seed, Shape { max_jobs: 6, max_dimensions: 2, max_costs: &[4, 9] });
        let capacities = [7 + seed % 5, 3 + seed % 11];
        let capacity = ["0", "1"].iter().zip(capacities).take(original.dimensions());
        let capacity =
            capacity.map(|(name, amount)| format!("{name}={amount}")).collect::<Vec<_>>();
        let loaded = shares(&to_json(&original), "", &capacity.join(","), None).unwrap();
        let mut dimensions = (0..original.dimensions()).cycle();
        let scaled =
            with_costs(&original, |cost| cost * capacities[1 - dimensions.next().unwrap()]);

        let (exact, whole) =
            (optimum(&scaled, Objective::Makespan) as u64, capacities[0] * capacities[1]);
        let (rounded, one) =
            (optimum(&loaded.instance, Objective::Makespan) as u64, loaded.deadline.unwrap());
        assert!(rounded * whole <= exact * one && exact * one < (rounded + 7) * whole, "{seed}");
        assert_eq!(rounded <= one, exact <= whole, "{seed}");
    }
}

fn built<N: std::fmt::Display + Copy>(jobs: &[[Option<[N; 1]>; 2]]) -> Result<Instance, ReadError> {
    let mut builder = DecimalBuilder::new([("cpu", 2), ("gpu", 1)], 1, ReadOptions::default())?;
    for job in jobs {
        builder.job(Some("x"), job)?;
    }
    Ok(builder.build()?.instance)
}

#[test]
fn the_builder_reads_a_number_as_it_prints() {
    let from_file = instance("job,cpu,gpu\nx,0.1,1e-7\nx,16.7,\n", MACHINES);
    assert_eq!(built(&[[Some([0.1f64]), Some([1e-7])], [Some([16.7]), None]]).unwrap(), from_file);
    assert_eq!(built(&[[Some([0.1f32]), Some([1e-7])], [Some([16.7]), None]]).unwrap(), from_file);
    assert_eq!(
        built(&[[Some(["0.10"]), Some(["1E-7"])], [Some(["16.7"]), None]]).unwrap(),
        from_file
    );
    let refusal = built(&[[Some([1.0]), Some([-2.0])]]).unwrap_err().to_string();
    assert!(refusal.contains("job 0 (\"x\") on type \"gpu\": \"-2\" is negative"), "{refusal}");
}
