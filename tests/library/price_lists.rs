//! Price lists: how they are read, and the mixes from them. `scripts/test_check_plans.py` has brute force on
//! decimals, and forged proofs.

use fewtypes::formats::{Claims, Loaded, ReadError, ReadOptions, parse_instance, parse_price_list};
use fewtypes::sizing::{Mix, Options, cheapest_mix};

const PODS: &str = "pod,cpu,memory,count\nweb,3,4,6\n";
const TYPES: &str = "type,price,cpu,memory\nsmall,1,4,16\nbig,3.5,16,64\n";

fn read_with(jobs: &str, list: &str, mut options: ReadOptions) -> Result<Loaded, ReadError> {
    options.catalogue = Some(parse_price_list(list.as_bytes(), "types.csv")?);
    parse_instance(jobs.as_bytes(), "pods.csv", &options)
}

fn read(jobs: &str, list: &str) -> Result<Loaded, ReadError> {
    read_with(jobs, list, ReadOptions::default())
}

/// A mix that has passed its check.
fn mix(loaded: &Loaded, eps: f64) -> Mix {
    let (mut options, mut json) = (Options::default(), Vec::new());
    options.eps = eps;
    let found = cheapest_mix(loaded, &options, &()).unwrap();
    found.write_json(loaded, &mut json).unwrap();
    Claims::read(&json, "answer").unwrap().verify_until(loaded, || false).unwrap().unwrap();
    found
}

fn counts(jobs: &str, list: &str) -> Vec<usize> {
    mix(&read(jobs, list).unwrap(), 0.0).counts.unwrap()
}

#[test]
fn a_list_as_users_save_it_gives_the_same_instance_and_price() {
    let clean = read(PODS, TYPES).unwrap();
    for list in [
        "Type;Price;CPU;Memory\r\nsmall;1,00;4;16\r\n\r\nbig;3,50;16;64\r\n",
        "\u{FEFF}Prices of May\n\ntype\tmemory\tcpu\tprice\nsmall\t16\t4\t1\nbig\t64\t16\t3.5\n",
        "Instance Type,vCPUs,RAM,Price per hour,region\nsmall,4,16,$1.00,north\nbig,16,64,$3.50,north\n",
        ",price,cpu,memory,count\nsmall,1.0,4.0,16.0,\nbig,3.5,16.0,64.0,7.0\n",
        ",type,price,cpu,memory,gpu\n0,small,1,4,16,0\n1,big,3.5,16,64,1\n",
    ] {
        let loaded = read(PODS, list).unwrap();
        assert_eq!(loaded.instance, clean.instance, "{list}");
        assert_eq!(mix(&loaded, 0.0).price.unwrap().to_f64(), 4.5, "{list}");
    }
}

#[test]
fn a_list_gives_the_instance_that_the_flags_give() {
    let jobs = "cpu,memory,gpu\n3,0.7,0\n1,10,1\n3,0.7,0\n";
    let listed = read(jobs, "type,price,cpu,memory,gpu\na,1,7,16,0\nb,3,12,30,3\n").unwrap();
    let mut options = ReadOptions::default();
    options.machines = Some("a=1,b=1".parse().unwrap());
    options.capacity =
        Some("a.cpu=7,a.memory=16,a.gpu=0,b.cpu=12,b.memory=30,b.gpu=3".parse().unwrap());
    let by_type = "a.cpu,a.memory,a.gpu,b.cpu,b.memory,b.gpu\n3,0.7,0,3,0.7,0\n1,10,1,1,10,1\n3,0.7,0,3,0.7,0\n";
    for table in [jobs, by_type] {
        let written_out = parse_instance(table.as_bytes(), "pods.csv", &options).unwrap();
        assert_eq!(listed.instance, written_out.instance);
    }
}

#[test]
fn counts_caps_on_jobs_and_times_for_each_type_are_heeded() {
    assert_eq!(
        counts(PODS, "type,price,cpu,memory,count\nsmall,1,4,16,\nbig,3.5,16,64,0\n"),
        [6, 0]
    );
    assert_eq!(
        counts(PODS, "type,price,cpu,memory,jobs\nsmall,1,4,16,9\nbig,3.5,16,64,3\n"),
        [6, 0]
    );
    assert_eq!(counts("memory\n40\n10\n", TYPES), [0, 1]);
    let mut options = ReadOptions::default();
    options.deadline = Some("60".parse().unwrap());
    for times in [
        "job,l4,a100,count\ntrain,50,15,5\n",
        "job,type,time,count\ntrain,l4,50,5\ntrain,a100,15,5\n",
    ] {
        let loaded = read_with(times, "type,price\nl4,0.8\na100,2\n", options.clone()).unwrap();
        assert_eq!(mix(&loaded, 0.0).counts.unwrap(), [1, 1]);
    }
}

#[test]
fn a_deadline_limits_the_time_and_nothing_else() {
    let within = |jobs: &str, list: &str| {
        let mut options = ReadOptions::default();
        options.deadline = Some("60".parse().unwrap());
        read_with(jobs, list, options)
    };
    let (times, list) =
        ("job,l4,a100,count\ntrain,50,15,5\n", "type,price,memory\nl4,0.8,24\na100,2,80\n");
    assert_eq!(mix(&within(times, list).unwrap(), 0.0).counts.unwrap(), [1, 1]);
    for (refused, said) in [
        (read(times, list), "give --deadline"),
        (within(PODS, TYPES), "would be a share"),
        (within("cpu,memory,time\n1,100,5\n", "type,price,cpu\na,1,16\n"), "no column \"memory\""),
    ] {
        let message = refused.unwrap_err().to_string();
        assert!(message.contains(said), "{message}");
    }
}

#[test]
fn what_is_guessed_or_skipped_in_a_list_is_said() {
    for (list, said) in [
        (TYPES.replace("price", "cost_center"), "\"cost_center\" was read as the price"),
        (format!("{TYPES}Total,4.5,20,80\n"), "\"Total\" was skipped"),
        (TYPES.replace("small", "# small"), "\"# small\" was skipped"),
        ("type,price,cpu,memory,cap\na,1,4,16,\nb,5,4,16,1\n".into(), "no column for \"cap\""),
    ] {
        let warnings = read(PODS, &list).unwrap().warnings.concat();
        assert!(warnings.contains(said), "{warnings}");
    }
    assert_eq!(counts(PODS, "type,price,cpu,memory,max\na,1,4,16,1\nb,5,4,16,\n"), [1, 5]);
}

#[test]
fn a_fault_gets_its_file_its_row_and_a_mend() {
    let edited = |from: &str, to: &str| TYPES.replace(from, to);
    for (list, said) in [
        (
            edited("3.5", ""),
            "types.csv, line 3: under \"price\", the cell is empty; write its price",
        ),
        (edited("3.5", "-1"), "types.csv, line 3: under \"price\", \"-1\" is not a plain number"),
        (
            edited(",64", ",64 GiB"),
            "types.csv, line 3: under \"memory\", \"64 GiB\" is not a plain",
        ),
        (edited("big", "Small"), "types.csv, line 3: the type \"Small\" has a row already"),
        (edited("big", ""), "types.csv, line 3: there is no name"),
        (edited("3.5", "3,5"), "types.csv, line 3: the row has 5 cells"),
        (edited(",1,", ",$1,").replace("3.5", "€3"), "line 3: this price is in €"),
        (edited("price", "rate"), "types.csv, line 1: there is no column price"),
        (edited("price,cpu", "spot price,list price"), "name just that one price"),
        (
            edited("memory", "disk"),
            "types.csv has no column \"memory\"; add one or rename one of \"disk\"",
        ),
        (
            "type,price,cpu,memory,count\na,1,4,16,some\n".to_owned(),
            "line 2: under \"count\", \"some\" is no count",
        ),
        ("type,price,cpu,memory\n".to_owned(), "a header but no types"),
    ] {
        let message = read(PODS, &list).unwrap_err().to_string();
        assert!(message.contains(said), "{message}");
    }
    let message =
        read(&PODS.replace("memory", "mem_mb"), &edited("memory", "Memory (GiB)")).unwrap_err();
    assert!(message.to_string().contains("convert one to the other's unit"), "{message}");
}

#[test]
fn an_impossible_mix_names_what_is_short() {
    let reason = |jobs: &str, list: &str| {
        let found = mix(&read(jobs, list).unwrap(), 0.0);
        assert!(found.is_impossible);
        found.reason.unwrap()
    };
    let said = reason("pod,cpu,memory\ndb,2,70.5\n", TYPES);
    assert!(
        said.ends_with("needs 70.5 of \"memory\", and the nearest type, \"big\", is 6.5 short"),
        "{said}"
    );
    let limited = "type,price,cpu,memory,count\nsmall,1,4,16,1\nbig,3.5,12,64,1\n";
    let said = reason(PODS, limited);
    assert!(
        said.contains("need 18 of \"cpu\"") && said.ends_with("hold 16, which is 2 short"),
        "{said}"
    );
    let said =
        reason("cpu,memory,count\n7,1,2\n", &limited.replace(",4,", ",3,").replace(",12,", ",13,"));
    assert!(
        said.contains("need 14 of \"cpu\"") && said.ends_with("hold 13, which is 1 short"),
        "{said}"
    );
}

/// Written out, the costs would pass the limit on an instance.
#[test]
fn a_long_list_costs_no_more_than_its_rows() {
    let jobs = (0..100_000).map(|job| format!("{},{},1\n", 1 + job % 8, 1000 + job));
    let types = (1..=1000).map(|at| format!("t{at},{at},{},{},{}\n", 2 * at, 10_000 * at, at));
    let jobs = "cpu,memory,disk\n".to_owned() + &String::from_iter(jobs);
    let list = "type,price,cpu,memory,disk\n".to_owned() + &String::from_iter(types);
    let found = mix(&read(&jobs, &list).unwrap(), 0.05);
    // Memory costs 1 for 10,000 on every type.
    let (least, bound) =
        ((100_000.0 * 1000.0 + 99_999.0 * 50_000.0) / 1e4, found.price_at_least.to_f64());
    assert!(least <= bound && found.price.unwrap().to_f64() <= 1.05 * bound, "{bound}");
}

/// The sums alone would buy the cheap processors of one type and the cheap memory of another.
#[test]
fn a_job_needs_its_resources_on_one_machine() {
    let list = "type,price,cpu,memory\nfast,10,100,10\nroomy,10,10,100\neven,50,100,100\ntiny,0.01,0.5,0.5\n";
    let found = mix(&read("cpu,memory,count\n1,1,10000\n", list).unwrap(), 0.0);
    assert_eq!(
        (found.counts.unwrap(), found.price_at_least.to_f64()),
        (vec![0, 0, 100, 0], 5000.0)
    );
}
