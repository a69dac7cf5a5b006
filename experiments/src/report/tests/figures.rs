//! The statistics, against values worked out without the code under test.

use super::{RUNS, Report, grid};
use crate::report::digits::{amount, ratio_decimals, seconds};
use crate::report::profile::Profile;
use crate::report::results::Results;
use crate::report::statistics::{Interval, geometric_interval, signed_rank_p};

const OVERVIEW: &str = "tables/makespan-overview.csv";

#[track_caller]
fn assert_close(cell: &str, expected: f64) {
    assert!((cell.parse::<f64>().unwrap() - expected).abs() < 1e-9, "{cell} is not {expected}");
}

#[test]
fn ratios_cover_the_cases_where_all_have_a_schedule() {
    let report = Report::of(&[("runs.csv", RUNS)]);
    // These are a, b and e. The products are 1.02·1.08·1.05, 1·1.1·1.05 and 1.25·1.6·4.
    for (algorithm, product, worst) in
        [("ptas", 1.15668, 1.08), ("cbc", 1.155, 1.1), ("lpt", 8.0, 4.0)]
    {
        let row = report.record(OVERVIEW, &[("algorithm", algorithm)]);
        assert_close(&row["mean_ratio"], f64::cbrt(product));
        assert_close(&row["worst_ratio"], worst);
        let marks = ["ratio_cases", "ratio_comparable", "ratio_against_bound"].map(|c| &row[c]);
        assert_eq!(marks, ["3", "true", "true"]);
    }
    let seldom = report.record(OVERVIEW, &[("algorithm", "mine")]);
    assert_eq!([&seldom["ratio_cases"], &seldom["ratio_comparable"]], ["1", "false"]);
}

#[test]
fn time_outs_count_as_lower_bounds_and_crashes_give_no_time() {
    let report = Report::of(&[("runs.csv", RUNS)]);
    let [ptas, cbc] = ["ptas", "cbc"].map(|name| report.record(OVERVIEW, &[("algorithm", name)]));
    // On a, b and e, shifted by 0.01: 0.1, 0.4, 1.6 and 1, 10, 4.
    assert_close(&ptas["mean_seconds"], 0.4 - 0.01);
    assert_close(&cbc["mean_seconds"], f64::cbrt(40.0) - 0.01);
    assert_close(&cbc["median_seconds"], 3.99);
    let marks = [&ptas["mean_seconds_at_least"], &cbc["mean_seconds_at_least"]];
    assert_eq!(marks, ["false", "true"]);
    assert_eq!(cbc["median_seconds_at_least"], "false");

    let pair = report.record("summary.csv", &[("algorithm", "cbc"), ("jobs", "10")]);
    assert_close(&pair["median_seconds"], (0.99 + 9.99) / 2.0);
    assert_eq!([&pair["median_seconds_at_least"], &pair["ratio_against_bound"]], ["true", "false"]);
}

#[test]
fn every_run_is_counted() {
    let report = Report::of(&[("runs.csv", RUNS)]);
    for (algorithm, expected) in [
        ("ptas", ["5", "4", "1", "0", "0"]),
        ("cbc", ["5", "2", "2", "1", "0"]),
        ("lpt", ["4", "4", "0", "0", "1"]),
        ("mine", ["1", "1", "0", "0", "4"]),
    ] {
        let row = report.record(OVERVIEW, &[("algorithm", algorithm)]);
        assert_eq!(
            ["runs", "solved", "time_limit", "crashed", "missing"].map(|c| &row[c]),
            expected
        );
    }
}

#[test]
fn an_invalid_or_unproved_answer_earns_nothing() {
    let runs = "instance,algorithm,eps,status,ratio,seconds\n\
                a,liar,,invalid,0.5,1\na,ptas,0.1,feasible,1.3,1\n";
    let report = Report::of(&[("runs.csv", runs)]);
    assert_eq!(report.record(OVERVIEW, &[("algorithm", "liar")])["mean_ratio"], "");
    assert_eq!(report.record(OVERVIEW, &[("algorithm", "ptas")])["solved"], "0");
}

#[test]
fn wins_are_paired_and_no_schedule_loses() {
    let report = Report::of(&[("runs.csv", RUNS)]);
    let against = |rival| {
        let cells = [("algorithm", "ptas ε=0.1"), ("against", rival)];
        let row = report.record("tables/makespan-wins.csv", &cells);
        ["wins", "ties", "losses"].map(|column| row[column].clone())
    };
    assert_eq!(against("cbc"), ["2", "1", "2"]);
    assert_eq!(against("lpt"), ["4", "0", "0"]);
}

#[test]
fn a_profile_keeps_the_cases_that_nobody_solved() {
    let report = Report::of(&[("runs.csv", RUNS)]);
    let study = &Results::load(&[report.path("")], &[]).unwrap().studies[0];
    let index = |name| study.series.iter().position(|series| series.algorithm == name).unwrap();
    let series = ["ptas", "cbc", "mine"].map(index);
    let profile = Profile::new(study, &series, |run| run.seconds.filter(|_| run.solved)).unwrap();
    assert_eq!((profile.cases, &profile.left_out[..]), (5, &series[2..]));
    let shares =
        |one: usize| [1.0, 3.0, 1e9].map(|tau| profile.share(&profile.factors[one].1, tau));
    assert_eq!(shares(0), [0.8, 0.8, 0.8]);
    // 3.99 / 1.59 on e, and 0.99 / 0.09 on a.
    assert_eq!(shares(1), [0.0, 0.2, 0.4]);
}

#[test]
fn makespans_and_norms_are_never_pooled() {
    let report = Report::of(&[("runs.csv", &grid(&["ptas"], ["a", "b"]))]);
    let mean = |file| report.record(file, &[("eps", "0.5")])["mean_ratio"].clone();
    assert_close(&mean(OVERVIEW), 1.25);
    assert_close(&mean("tables/norm-overview.csv"), 1.05);
}

#[test]
fn the_bootstrap_matches_the_binomial_and_resamples_whole_instances() {
    // The log of a resampled mean is Binomial(400, ½) / 400, whose 95% range is 0.451 to 0.549.
    let values: Vec<(usize, f64)> = (0..400).map(|i| (i, ((i % 2) as f64).exp())).collect();
    let found = geometric_interval(&values).unwrap();
    let Interval { low, high, .. } = found;
    assert!((low.ln() - 0.451).abs() < 0.006 && (high.ln() - 0.549).abs() < 0.006, "{low} {high}");

    let repeated: Vec<(usize, f64)> = values.iter().flat_map(|&value| [value; 4]).collect();
    assert_eq!(geometric_interval(&repeated), Some(found));
    assert_eq!(geometric_interval(&repeated[..4]), None);
    let is_too_narrow =
        |instances: usize| geometric_interval(&repeated[..4 * instances]).unwrap().is_too_narrow;
    assert_eq!([9, 10].map(is_too_narrow), [true, false]);

    // Four times the instances halve it.
    let many: Vec<(usize, f64)> = (0..1600).map(|i| (i, ((i % 2) as f64).exp())).collect();
    assert!((geometric_interval(&many).unwrap().high.ln() - 0.5245).abs() < 1e-4);
}

#[test]
fn the_signed_rank_test_matches_a_count_of_all_signs() {
    let differences = [1.0, -1.0, 2.0, 0.0, 2.0, 2.0, -3.0, 4.0, 5.0, 6.0];
    let ranks = [1.5, 1.5, 4.0, 4.0, 4.0, 6.0, 7.0, 8.0, 9.0];
    let sum = |signs: u32| (0..9).filter(|i| signs >> i & 1 == 1).map(|i| ranks[i]).sum::<f64>();
    let as_extreme = (0..512).filter(|&signs| !(7.6..37.4).contains(&sum(signs))).count();
    assert!((signed_rank_p(&differences).unwrap() - as_extreme as f64 / 512.0).abs() < 1e-12);
    assert_eq!([signed_rank_p(&[0.0]), signed_rank_p(&[])], [Some(1.0), None]);

    // With equal sizes it is the sign test, and 220 of 400 lie two standard deviations out.
    let signs: Vec<f64> = (0..400).map(|i| if i < 220 { 1.0 } else { -1.0 }).collect();
    assert!((signed_rank_p(&signs).unwrap() - 0.0455).abs() < 1e-4);
}

#[test]
fn the_primal_integral_is_the_area_under_the_gap() {
    let runs = "instance,algorithm,run,status,objective,reference,ratio,seconds,time_limit\n\
                a,steps,k1,feasible,125,100,1.25,4,10\na,nothing,k2,time-limit,,100,,10,10\n\
                a,late,k3,time-limit,100,100,1,10.4,10\na,untraced,k4,feasible,100,100,1,1,10\n";
    let traces =
        "run,seconds,objective,lower_bound\nk1,0.5,,90\nk1,1,200,90\nk1,3,125,90\nk3,10.3,100,\n";
    let report = Report::of(&[("runs.csv", runs), ("traces.csv", traces)]);
    let integral =
        |name| report.record(OVERVIEW, &[("algorithm", name)])["primal_integral"].clone();
    assert_close(&integral("steps"), 1.0 + 2.0 * 0.5 + 7.0 * 0.2);
    assert_eq!(["nothing", "late", "untraced"].map(integral), ["10.0", "10.0", ""]);
    assert!(report.read("plots/makespan-convergence.txt").contains("Too few traces of untraced."));
}

#[test]
fn only_a_heuristic_with_a_schedule_has_finished_at_its_time_limit() {
    let runs = "instance,algorithm,eps,status,objective,lower_bound,ratio,seconds\n\
                a,anneal,,time-limit,5,,1,9\na,exact,,time-limit,5,4,1,9\na,lst,,time-limit,5,,1,9\n\
                a,scheme,0.1,time-limit,5,,1,9\na,mute,,time-limit,,,,9\n";
    let report = Report::of(&[("runs.csv", runs)]);
    let solved = |name| report.record(OVERVIEW, &[("algorithm", name)])["solved"].clone();
    assert_eq!(["anneal", "exact", "lst", "scheme", "mute"].map(solved), ["1", "0", "0", "0", "0"]);
    assert!(!report.read("report.html").contains("anneal proved"));
}

#[test]
fn without_references_objectives_are_compared_and_no_note_blames_the_schedules() {
    let runs = "instance,jobs,algorithm,status,objective,ratio,seconds\n\
                a,1,x,feasible,2,,1\na,1,y,feasible,3,,1\nb,2,x,feasible,7,,1\nb,2,y,feasible,7,,1\n";
    let report = Report::of(&[("runs.csv", runs)]);
    assert_close(&report.record(OVERVIEW, &[("algorithm", "x")])["objective"], 4.5);
    assert_eq!(report.record("tables/makespan-wins.csv", &[("algorithm", "x")])["wins"], "1");
    let page = report.read("report.html");
    assert!(page.contains("gave a schedule and there is a reference."));
    assert!(page.contains("no run has both a schedule and a reference"));
}

#[test]
fn digits_suit_the_size() {
    let shown = [0.0, 0.000_123, 0.099_9, 0.5, 9.996, 1234.5].map(seconds);
    assert_eq!(shown, ["0", "0.00012", "0.10", "0.500", "10.0", "1234"]);
    assert_eq!([0.1 + 0.2, 1234.56789, 20_000_093.4].map(amount), ["0.3", "1234.568", "20000093"]);
    let decimals = [1.0, 1.2, 1.004, 1.000_002].map(|ratio| ratio_decimals([ratio].into_iter()));
    assert_eq!(decimals, [3, 3, 4, 5]);
}
