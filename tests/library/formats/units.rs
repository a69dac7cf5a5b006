//! A deadline or a capacity is never compared with costs in another unit.

use fewtypes::formats::DecimalBuilder;

use super::{options, read_as, refusal};

#[test]
fn a_duration_is_refused_for_costs_that_are_not_in_seconds() {
    let json = r#"{"dimensions": ["hours"], "types": [{"name": "a"}], "jobs": [{"cost": [[6]]}]}"#;
    for (file, machines, unit) in [
        ("job,hours\nx,6\n", "1", "hours"),
        ("job;Hours per run\nx;6\n", "1", "hours"),
        ("job,time (min)\nx,6\n", "1", "minutes"),
        ("job,cpu_ms,gpu_ms\nx,6,6\n", "cpu=1,gpu=1", "milliseconds"),
        ("job,cpu,gpu\n,h,h\nx,6,6\n", "cpu=1,gpu=1", "hours"),
        ("job,type,days\nx,cpu,6\n", "cpu=1", "days"),
        ("job,time,unit\nx,6,h\n", "1", "hours"),
        (json, "1", "hours"),
    ] {
        for flag in ["--deadline", "--capacity"] {
            let message = refusal(file, &format!("--machines {machines} {flag} 01:00:00"));
            let expected = format!("{flag} has 3600 seconds");
            assert!(message.contains(&expected) && message.ends_with(unit), "{message}");
        }
        let plain = read_as(file, &format!("--machines {machines} --deadline 24")).unwrap();
        assert_eq!(plain.deadline, Some(24));
        assert!(plain.description.contains(&format!(" in {unit}")), "{}", plain.description);
        assert!(plain.reread(&options("--deadline 01:00:00")).is_err());
    }
    let mut builder = DecimalBuilder::new([("a", 1)], 1, options("--deadline 01:00:00")).unwrap();
    builder.heading("hours").job(None, &[Some([6])]).unwrap();
    assert!(builder.build().unwrap_err().to_string().contains("in hours"));
}

#[test]
fn a_duration_suits_seconds_and_costs_without_a_unit() {
    for (file, machines) in [
        ("job,seconds\nx,6\n", "1"),
        ("job,time\nx,6\n", "1"),
        ("job,hours\nx,06:00:00\ny,0\n", "1"),
        ("job,node_c,node_d\nx,6,6\n", "node_c=1,node_d=1"),
        ("job,time,mem_mb\nx,6,6\n", "1"),
    ] {
        let loaded = read_as(file, &format!("--machines {machines} --deadline 01:00:00"));
        assert_eq!(loaded.unwrap().deadline, Some(3600), "{file}");
    }
}

#[test]
fn other_clashes_of_units_are_refused() {
    for (file, flags, expected) in [
        ("job,seconds\nx,6\n", "--capacity hours=24", "24 hours, but the costs are in seconds"),
        ("job,hours,memory\nx,6,1\n", "--capacity memory=4 --deadline 01:00:00", "in \"hours\""),
        ("job,time\nx,6\n", "--capacity 9 --deadline 01:00:00", "the highest share"),
        ("job,hours\nx,6\ny,00:30:00\n", "", "stand among durations"),
        ("job,time,unit\nx,6,h\ny,30,min\n", "", "line 3: this row is in minutes"),
    ] {
        let message = refusal(file, &format!("--machines 1 {flags}"));
        assert!(message.contains(expected), "{message}");
    }
}
