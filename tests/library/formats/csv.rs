//! CSV and TSV as people save them.

use super::{assert_refused, costs, instance, read, types};

const CLEAN: &str = "job,cpu,gpu\nfft,1200.5,15\nlu,40,\nqr,0.25,7\n";
const MACHINES: &str = "cpu=8,gpu=2";

#[test]
fn each_way_of_saving_gives_the_clean_instance() {
    let clean = instance(CLEAN, MACHINES);
    assert_eq!((costs(&clean), types(&clean)), ("1200.5|15; 40|-; 0.25|7".into(), MACHINES.into()));
    let german = CLEAN.replace(',', ";").replace('.', ",");
    let files = [
        format!("\u{FEFF}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\r\r\n"),
        CLEAN.replace('\n', "\n\n  \n,,\n"),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "|"),
        CLEAN.replace(',', " , "),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace("1200.5", "1.2005E+03"),
        CLEAN.replace("1200.5", " \"1200.50\""),
        CLEAN.replace("1200.5", "\"1,200.5\""),
        CLEAN.replace("job", "Task Name"),
        CLEAN.replace("job", "kernel"),
        CLEAN.replace("job", ""),
        CLEAN.replace("lu,", "# slow, for now\njob,cpu,gpu\nlu,"),
        german.replace("1200", "1.200"),
        german.replace("1200", "1\u{A0}200"),
        german.replace(';', "\t"),
        format!("sep=;\n{german}"),
        format!("Costs, by job, in ms\n\n{german}"),
        format!("Costs of cpu, gpu jobs\n{CLEAN}"),
        format!("2024\n{CLEAN}"),
        format!("Name,nightly,\nRows,3,\n,,\n{CLEAN}"),
        format!("{CLEAN}Total,1240.75,22\n"),
        ",job,cpu,gpu\n0,fft,1200.5,15\n1,lu,40,\n2,qr,0.25,7\n".to_owned(),
        "id,cpu,gpu,name,notes\n1,1200.5,15,fft,big\n2,40,,lu,\n3,0.25,7,qr,\n".to_owned(),
        german,
    ];
    let barred =
        ["-", "NA", "n/a", "inf", "Inf"].map(|mark| CLEAN.replace("40,", &format!("40,{mark}")));
    for file in files.iter().chain(&barred) {
        assert_eq!(instance(file, MACHINES), clean, "{file}");
    }
    let excel: Vec<u8> =
        format!("\u{FEFF}{}", files[6]).encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(instance(excel, MACHINES), clean);
}

#[test]
fn what_is_skipped_is_reported() {
    assert_eq!(read(CLEAN, MACHINES).unwrap().warnings, [""; 0]);
    for (file, expected) in [
        (format!("Costs\n{CLEAN}"), "line 2 is the header"),
        (format!("{CLEAN}Total,1240.75,22\n"), "was skipped"),
        (format!("{CLEAN}sum,3,1\n"), "was read as a job"),
        (format!("{CLEAN}all,1240.75,22\n"), "was read as a job"),
        ("job,cpu,gpu,notes\nx,1,2,big\n".to_owned(), "\"notes\""),
    ] {
        let warnings = read(&file, MACHINES).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(expected), "{file}: {warnings:?}");
    }
}

#[test]
fn columns_become_types_and_dimensions() {
    let cases = [
        ("job,cpu.time,cpu.mem,gpu.time,gpu.mem\nx,1,2,3,4\ny,5,6,,\n", MACHINES, "1 2|3 4; 5 6|-"),
        ("job,cpu.time,GPU.Mem,gpu . time,Cpu.mem\nx,1,4,3,2\n", MACHINES, "1 2|3 4"),
        ("job,cpu_time,cpu_mem,gpu time,gpu mem\nx,1,2,inf,4\n", MACHINES, "1 2|-"),
        ("job,m5.large,c5.xlarge\nx,1,2\n", "m5.large=1,c5.xlarge=2", "1|2"),
        ("job,m5.large.t,m5.large.m\nx,1,2\n", "3", "1 2"),
        ("job,3090,4090\n1,1,2\n", "3090=1,4090=2", "1|2"),
        ("job,Big Node,GPU\nx,1,2\n", "big_node=1,gpu=2", "1|2"),
        ("cpu,gpu\n1,2\n3,4\n", MACHINES, "1|2; 3|4"),
        ("Times\njob,time\n1,5\n2,6\n", "4", "5; 6"),
        ("time\n5\n6\n", "4", "5; 6"),
        ("job,cpu,gpu\n", MACHINES, ""),
    ];
    for (file, machines, expected) in cases {
        assert_eq!(costs(&instance(file, machines)), expected, "{file}");
    }
    let named = instance(cases[0].0, MACHINES);
    assert_eq!(named.dimension_names().unwrap(), ["time", "mem"]);
}

#[test]
fn other_cells_settle_what_1_234_means() {
    let cases = [
        ("job,a\nx,1.234\n", "1.234"),
        ("job;a\nx;1,234\n", "1.234"),
        ("job;a\nx;1.234\ny;0,5\n", "1234; 0.5"),
        ("job;a\nx;1.234\ny;0.5\n", "1.234; 0.5"),
        ("job\ta\nx\t1,234\ny\t1,000,000\n", "1234; 1000000"),
        ("job\ta\nx\t1,234\ny\t0,125\n", "1.234; 0.125"),
    ];
    for (file, expected) in cases {
        assert_eq!(costs(&instance(file, "1")), expected, "{file}");
    }
    for file in ["job;a\nx;1.234\n", "job,a\nx,\"1,234\"\n", "job;a\nx;1,234\ny;0.5\nz;0,5\n"] {
        assert_refused(file, "1", &["line 2", "thousands separator"]);
    }
}

#[test]
fn faults_name_their_place_and_mend() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("40,", "40", &["line 3", "2 cells"]),
        ("0.25", "0,25", &["line 4", "cell 4", "no name"]),
        ("40", "-4", &["line 3", "under \"cpu\"", "negative"]),
        ("15", "15 ms", &["line 2", "under \"gpu\"", "not a number"]),
        ("15", "#DIV/0!", &["line 2", "not a number"]),
        ("40", "", &["line 3", "job 1 (\"lu\") can run nowhere"]),
        ("lu", "\"lu", &["line 3", "never closed"]),
        ("gpu", "CPU", &["line 1", "--machines names \"gpu\""]),
        ("gpu", "gpu,GPU", &["line 1", "two columns"]),
        ("job,cpu,gpu\n", "", &["no header"]),
    ];
    for (old, new, expected) in cases {
        assert_refused(CLEAN.replacen(old, new, 1), MACHINES, expected);
        assert_refused(CLEAN.replacen(old, new, 1).replace('\n', "\r\n"), MACHINES, expected);
    }
    assert_refused(CLEAN, "", &["--machines cpu=N,gpu=N"]);
    assert_refused(CLEAN, "10", &["--machines cpu=N,gpu=N"]);
    assert_refused(CLEAN, "cpu=8", &["type \"gpu\""]);
    assert_refused("job,a.t,a.m,b.t\nx,1,2,3\n", "a=1,b=1", &["no column \"b.m\""]);
    assert_refused("job,a.t,a.m\nx,1,\n", "a=1", &["line 2", "under \"a.m\"", "write 0"]);
    // A bad first row must not be taken for the header.
    assert_refused("kernel,time\nfft,slow\nlu,12\n", "4", &["line 2", "not a number"]);
    assert_refused("cpu,gpu\n1,2\n", "4", &["cpu=N,gpu=N"]);
}
