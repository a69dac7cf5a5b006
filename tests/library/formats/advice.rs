//! A refusal's advice, followed to the letter, gives the instance that was meant.

use fewtypes::formats::ReadError;

use super::tables::exports;
use super::{costs, read_as, refusal};

/// Each run of flags that follows `give` or `add`, with 1 for each N.
fn advice(message: &str) -> Vec<String> {
    let starts = ["give --", "add --"].into_iter().flat_map(|verb| message.match_indices(verb));
    let mut starts: Vec<usize> = starts.map(|(at, verb)| at + verb.len() - 2).collect();
    starts.sort_unstable();
    let flags = |start: usize| {
        let rest = message[start..].trim_end_matches(')');
        let end = [";", ", ", " (in a", " (the"].iter().filter_map(|mark| rest.find(mark)).min();
        rest[..end.unwrap_or(rest.len())].replace("=N", "=1").replace("machines N", "machines 1")
    };
    starts.into_iter().map(flags).collect()
}

/// The costs that a piece of advice leads to. Of any further advice, the first piece is followed.
#[track_caller]
fn follow(file: &str, flags: &str, piece: &str) -> String {
    let flags = format!("{flags} {piece}");
    let again =
        |error: ReadError| read_as(file, &format!("{flags} {}", advice(&error.to_string())[0]));
    costs(&read_as(file, &flags).or_else(again).expect(file).instance)
}

#[track_caller]
fn outcomes(file: &str, flags: &str) -> Vec<String> {
    advice(&refusal(file, flags)).iter().map(|piece| follow(file, flags, piece)).collect()
}

#[test]
fn the_first_advice_reads_every_export() {
    for (file, _) in exports() {
        // Only the user knows that a column named "where", or not at all, holds types.
        if !(file.contains("where") || file.starts_with("job,,") || file.contains("notes")) {
            let first = &advice(&refusal(&file, ""))[0];
            assert_eq!(follow(&file, "", first), "750|88; 40|-; 93600|25", "{file}");
        }
    }
}

#[test]
fn no_advice_drops_the_costs() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("job,cpu,gpu,count\nx,1,2,2\n", "", &["1|2; 1|2"]),
        ("job,cpu,gpu,priority,Total\nx,1,2,9,3\n", "", &["1|2"]),
        ("job,cpu,gpu,total time\nx,1,2,3\n", "", &["1|2"]),
        ("job,cpu_seconds,cpu_mem_mb,gpu_seconds,gpu_mem_mb\nx,1,2,3,4\n", "", &["1 2|3 4"]),
        ("job,cpu (s),gpu (s)\nx,1,2\n", "", &["1|2"]),
        ("job,Big Node,GPU\nx,1,2\n", "", &["1|2"]),
        ("pod,cpu,memory\nx,1,2\n", "", &["1 2"]),
        ("cpu,gpu\nNaN,1\n2,3\n", "", &["-|1; 2|3"]),
        ("cpu,gpu\n１,２\n", "", &["1|2"]),
        ("job,seconds,priority\nx,7,2\n", "", &["7"]),
        ("test,shard,seconds\nx,2,7\n", "", &["7"]),
        ("test;Shard;Run Time\nx;2;7\n", "--machines 3", &["7"]),
        ("test,shard,seconds\nx,2,7\n", "--machines shard=3", &["7", "2"]),
        ("test,shard,time,memory,seed\nx,2,7,8,9\n", "--machines 3", &["7 8"]),
        ("test,shard,retry,seconds\nx,2,3,7\n", "--machines 3", &["7", "2|3"]),
        ("item,priority,weight\nx,2,7\n", "--machines 3", &["7"]),
        ("item,shard,total\nx,2,7\n", "--machines 3", &["2 7"]),
        ("item,length,memory\nx,7,2\n", "--machines 3", &["7 2"]),
        (
            "item,shard,weight,volume\nx,2,7,8\n",
            "--machines 3 --capacity weight=1,volume=1",
            &["7 8"],
        ),
        ("job,time,memory\nx,7,\ny,8,2\n", "--machines 3", &["7; 8"]),
        ("job,time,memory\nx,,7\ny,8,2\n", "--machines 3", &[]),
        ("job,time,count\nx,7,2.5\n", "--machines 3", &["7"]),
        ("job,cpu,gpu,rank\nx,7,8,2\n", "--machines cpu=1,gpu=1", &["7|8"]),
        ("4\n2\n8\n5\n", "--machines 3", &["4; 2; 8; 5", "8; 5"]),
        ("2\n9\n8\n5\n", "--machines 3", &["8; 5", "2; 9; 8; 5"]),
    ];
    for (file, flags, meant) in cases {
        assert_eq!(outcomes(file, flags), *meant, "{file}: {}", refusal(file, flags));
    }
}

#[test]
fn a_capacity_names_the_dimensions_unless_they_may_be_types() {
    let items =
        read_as("item,Weight,volume\nx,5,1\n", "--machines 1 --capacity weight=10,volume=4");
    assert_eq!(costs(&items.unwrap().instance), "0.5 0.25");
    let (pods, capacity) = ("job,cpu,gpu\nx,5,1\n", "--capacity cpu=10,gpu=4");
    assert_eq!(outcomes(pods, &format!("{capacity} --machines 2")), ["0.5|0.25"]);
    let nodes = read_as(pods, &format!("{capacity} --vary node")).unwrap();
    assert_eq!(costs(&nodes.instance), "0.5 0.25");
}
