//! `fewtypes compare`.

use crate::support::{Desk, Done};

/// The second run is given by its status, objective, lower bound and seconds.
fn compare(second: &str, flags: &str) -> Done {
    let desk = Desk::new();
    for (folder, second) in [("old", "within-eps,100,95,1"), ("new", second)] {
        std::fs::create_dir(desk.path(folder)).unwrap();
        let header = "instance,algorithm,ratio,status,objective,lower_bound,seconds";
        desk.write(
            &format!("{folder}/runs.csv"),
            format!("{header}\na,x,,optimal,7,7,0.001\nb,x,,{second}\n"),
        );
    }
    desk.run(format!("compare old new {flags}").trim())
}

#[test]
fn the_exit_code_says_whether_the_new_folder_holds_up() {
    for (second, flags, code, words) in [
        ("within-eps,100,95,1.2", "", 0, "2 of 2 runs"),
        ("optimal,96,96,1", "", 0, "better: 1"),
        ("within-eps,100,96,1", "", 0, "another bound"),
        ("within-eps,101,95,1", "", 1, "x on b"),
        ("within-eps,101,95,1", "--worse 1.01", 0, "within --worse"),
        ("within-eps,102,95,1", "--worse 1.01", 1, "worse: 1"),
        ("time-limit,100,90,1", "--worse 2", 1, "lost a proof: 1"),
        ("crashed,,,1", "--worse 2", 1, "no schedule"),
        ("optimal,94,94,1", "", 1, "a bound is above"),
        ("within-eps,100,95,3", "", 0, "slower"),
        ("within-eps,100,95,3", "--slower 2.5", 1, "1.00 s → 3.00 s"),
        ("within-eps,100,95,3", "--slower 4", 0, "2 of 2 runs"),
    ] {
        compare(second, flags).exits(code).prints(words);
    }
    compare("optimal,96,96,1", "--worse 0.01").exits(2).says("at least 1");
}

#[test]
fn a_sweep_reproduces_itself_and_not_another() {
    let config = "[[instances]]\nfiles = 'graham.json'\n[[algorithms]]\nname = 'auto'\n";
    let desk = Desk::with_config(config);
    desk.run("sweep --out old").exits(0);
    desk.run("sweep --out new").exits(0);
    desk.run("compare old new").exits(0).prints("1 of 1 run");
    desk.write("sweep.toml", config.replace("auto", "lpt"));
    desk.run("sweep --out new").exits(0);
    desk.run("compare old new").exits(2).says("no run in common");
}
