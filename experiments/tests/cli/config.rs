//! Reading configs, and refusing bad ones before anything is run or written.

use crate::support::Desk;

const GOOD: &str = r#"name = "größe"
time_limit = 5
[[instances]]
generator = "uniform"
jobs = 5
machines = 2
[[algorithms]]
name = "ptas"
eps = 0.5
"#;

#[test]
fn each_fault_is_named_with_its_line() {
    let numbers: Vec<_> = (2..2000).collect();
    let grid = format!("jobs = {numbers:?}\nmax_cost = {numbers:?}");
    for (old, new, message) in [
        (
            "time_limit",
            "timelimit",
            "line 2: unknown key \"timelimit\"; did you mean \"time_limit\"",
        ),
        ("time_limit = 5", "time_limit = -5", "line 2: the time limit is -5"),
        ("time_limit = 5", "time_limit = \"5s\"", "expected a number"),
        ("time_limit = 5", "time_limit = ", "line 2"),
        ("time_limit = 5", "time_limit\u{a0}= 5", "special space U+00A0"),
        ("\"uniform\"", "“uniform”", "curly quotes"),
        ("time_limit = 5", "memory_limit = 4", "line 2: memory_limit is 4; give a size"),
        ("time_limit = 5", "norm = [2, 1]", "line 2: the norm is 1"),
        ("time_limit = 5", "repetitions = 0", "line 2: repetitions is 0"),
        ("time_limit = 5", "repetitions = 9000000000", "above the limit"),
        ("time_limit = 5", "version = 2\nnovelty = 1", "line 2: version is 2"),
        ("größe", "..", "line 1: \"..\" cannot name a folder"),
        ("uniform", "unifrom", "line 4: unknown generator \"unifrom\"; did you mean \"uniform\""),
        ("generator", "generater", "line 4: give either generator"),
        ("jobs = 5", "jobs = []", "line 5: jobs is an empty list"),
        ("jobs = 5", "jobs = [5, -1]", "line 5: jobs: found the integer `-1`"),
        ("jobs = 5", "jobs = 0", "line 5: jobs is 0"),
        ("jobs = 5", "", "line 3: a generator needs jobs"),
        ("jobs = 5", "jobs = 5\nbarred = 2", "line 6: barred is 2"),
        (
            "jobs = 5",
            "jobs = 5\nbared = 0",
            "line 6: unknown key \"bared\"; did you mean \"barred\"",
        ),
        ("jobs = 5", &grid, "line 3: with this table the sweep has 3992004 runs"),
        ("generator = \"uniform\"\njobs = 5", "files = \"*.csv\"", "line 4: no file matches"),
        ("generator = \"uniform\"\njobs = 5", "files = \"ragged.json\"", "ragged.json, line 2"),
        ("ptas", "pats", "line 8: unknown algorithm \"pats\"; did you mean \"ptas\""),
        ("eps = 0.5", "eps = [0.5, 0]", "line 9: eps is 0"),
        ("eps = 0.5", "delta = 2", "line 9: delta is 2"),
        ("ptas", "lpt", "line 9: lpt has no eps"),
        ("eps = 0.5", "command = [\"sh\"]", "line 9: ptas is a built-in algorithm"),
        ("\"ptas\"", "\"x\"\ncommand = [\"no such program\"]", "line 9: there is no executable"),
        ("\"ptas\"", "\"x\"\ncommand = [\"sh\", \"{instnace}\"]", "did you mean {instance}"),
        ("eps = 0.5", "parameters = { a = 1 }", "line 9: parameters is for a command"),
        ("\"ptas\"", "'x'\ncommand = ['sh']\nparameters.a = 1", "line 10: the parameter a is not"),
        ("\"ptas\"", "'x'\ncommand = ['sh', '{eps}']\nparameters.eps = 1", "rename it"),
        ("\"ptas\"", "'x'\ncommand = ['sh', '{a}']\nparameters.a = [[1]]", "takes numbers"),
        ("\"ptas\"", "'x'\ncommand = ['sh']\nwatch = 'src/*.py'", "line 10: no file matches"),
        ("time_limit = 5", "algorithm_seeds = 0", "line 2: algorithm_seeds is 0"),
        ("time_limit = 5", "algorithm_seeds = 9000000000", "above the limit"),
        ("eps = 0.5", "[slurm]\nmax_queued = 0", "line 10: max_queued is 0"),
        ("eps = 0.5", "[slurm]\npartiton = \"a\"", "line 10: unknown key \"partiton\""),
        ("eps = 0.5", "[reference]\neps = -1", "line 10: eps is -1"),
        ("eps = 0.5", "[report]\nrows = \"colour\"", "line 10: report: "),
    ] {
        let desk = Desk::with_config(&GOOD.replace(old, new));
        let ragged = "{\"types\": [{\"name\": \"a\", \"machines\": 2}],\n\"jobs\": [{\"cost\": [[1]]}, {\"cost\": [[1, 2]]}]}";
        desk.write("ragged.json", ragged);
        desk.run("sweep sweep.toml").exits(2).says(message);
        assert!(!desk.path("results").exists(), "{message}");
    }
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let desk = Desk::with_config(GOOD);
    let plan = desk.run("sweep --dry-run").exits(0).prints("größe").stdout;
    for saved in [
        format!("\u{feff}{GOOD}").into_bytes(),
        utf16(&format!("\u{feff}{}", GOOD.replace('\n', "\r\n"))),
        GOOD.replace('\n', "\r").into_bytes(),
        GOOD.chars().map(|latin1| latin1 as u8).collect(),
    ] {
        desk.write("sweep.toml", saved);
        assert_eq!(desk.run("sweep --dry-run").exits(0).stdout, plan);
    }
}

#[test]
fn a_folder_with_other_peoples_results_is_left_alone() {
    let desk = Desk::with_config(GOOD);
    desk.write("published/runs.csv", "precious");
    desk.run("sweep --out published").exits(2).says("give another --out");
    assert_eq!(desk.read("published/runs.csv"), "precious");
}

#[test]
fn common_slips_are_told_their_mend() {
    let instances = "[[instances]]\nfiles = 'graham.json'\n";
    let whole = format!("{instances}[[algorithms]]\nname = 'lpt'\n");
    for (config, mend) in [
        (
            format!("{whole}repetitions = 5"),
            "line 5: repetitions does not belong here; move it to the top",
        ),
        (format!("eps = 0.1\n{whole}"), "move it into an [[algorithms]] table"),
        (format!("seed = [1, 2]\n{whole}"), "seed: found a list, expected a whole number"),
        (whole.replace("files", "machines = 'cpu=2'\nfiles"), "such as { cpu = 8, gpu = 2 }"),
    ] {
        Desk::with_config(&config).run("sweep").exits(2).says(mend);
    }
    let desk = Desk::with_config(&whole);
    for (command, mend) in [
        ("sweep other.toml", "fewtypes init"),
        ("sweep --out graham.json", "is a file; give a results folder"),
        ("report graham.json", "is a file; give a results folder"),
        ("report one two", "give --out"),
        ("sweep --rerun ltp", "did you mean \"lpt\""),
        ("recheck graham.json", "is a file; give a results folder"),
        ("solve graham.json --eps 5%", "give a plain number"),
        ("solve graham.json --time-limit 5s", "give a plain number"),
        ("verify - -", "only one of"),
    ] {
        desk.run(command).exits(2).says(mend);
    }
}
