//! What a paper needs: names, widths, marks, and any number as a measure.

use super::plots::assert_on_the_page;
use super::{RUNS, Report, grid};

fn with(runs: &str, keys: &str) -> Report {
    Report::of(&[("runs.csv", runs), ("config.toml", &format!("[report]\n{keys}"))])
}

#[test]
fn labels_are_printed_and_files_for_programs_keep_the_names() {
    let runs = grid(&["ptas", "cbc"], ["a", "b"]);
    let report = with(&runs, "labels = { cbc = 'MIP', 'ptas eps=0.10' = 'Fine & dandy' }");
    let table = report.read("tables/makespan-overview.md");
    assert!(
        ["MIP ε=0.5", "ptas ε=0.5", "Fine &amp; dandy"].iter().all(|it| table.contains(it)),
        "{table}"
    );
    assert!(report.read("plots/makespan-mean-ratio-by-eps.svg").contains("MIP"));
    assert!(report.path("plots/makespan-heat-cbc-eps-0p1.pdf").exists());
    for file in report.read(".report-files").lines().filter(|file| file.ends_with("wins.csv")) {
        assert!(!report.read(file).contains("MIP"), "{file}");
    }
    let twins = [("runs.csv", &*runs), ("config.toml", "[report]\nlabels = { cbc = 'ptas' }")];
    assert!(Report::try_of(&twins).err().unwrap().to_string().contains("two series"));
}

#[test]
fn every_plot_has_the_width_and_stays_on_its_page() {
    for (inches, points, float) in [(2.0, 144, "{figure}"), (7.0, 504, "{figure*}")] {
        let report = with(&grid(&["ptas", "mine"], ["a", "b"]), &format!("width = {inches}"));
        for file in report.list("plots").iter().filter(|file| file.ends_with(".svg")) {
            let svg = report.read(file);
            assert!(svg.contains(&format!("width=\"{points}pt\"")), "{file}");
            assert_on_the_page(&svg, file);
            assert!(report.read(&file.replace(".svg", ".tex")).contains(float));
        }
    }
}

#[test]
fn a_plot_of_ratios_marks_time_outs_and_few_instances() {
    let report = Report::of(&[("runs.csv", RUNS)]);
    for name in ["mean-ratio-by-jobs", "mean-ratio-by-generator"] {
        let caption = report.read(&format!("plots/makespan-{name}.txt"));
        assert!(
            caption.contains("met the time limit") && caption.contains("fewer than ten"),
            "{caption}"
        );
    }
    assert_eq!(report.read("report.html").matches("Bars are 95% intervals").count(), 1);
}

#[test]
fn any_column_is_a_measure() {
    let runs = "instance,jobs,algorithm,status,ratio,seconds,classes,stats.gain\n\
                a,1,x,feasible,1,1,1,-2\nb,1,x,feasible,1,1,2,-4\nc,2,x,feasible,1,1,9,text\na,1,y,feasible,1,1,,\n";
    let report = with(
        runs,
        "measures = ['classes', 'median_classes', 'worst_classes', 'gain', 'jobs', 'loss']",
    );
    let row = report.record("tables/makespan-custom.csv", &[("algorithm", "x")]);
    let cells =
        ["classes", "median_classes", "worst_classes", "gain", "gain_cases"].map(|it| &row[it]);
    assert_eq!(cells, ["4.0", "2.0", "9.0", "-3.0", "2"]);
    assert_eq!(report.record("summary.csv", &[("jobs", "2")])["mean_jobs"], "2.0");
    assert_on_the_page(&report.read("plots/makespan-gain-by-jobs.svg"), "gain");
    assert!(report.terminal.contains("no run has a number for the measure \"loss\""));
}

#[test]
fn a_familys_parameter_is_a_factor_and_does_not_cut_the_line_along_the_size_that_it_sets() {
    let row = |(n, skew): (u32, f64)| {
        format!("i{n}{skew},own,n={n};skew={skew},{n},cbc,optimal,{},1\n", 1.0 + skew)
    };
    let rows =
        String::from_iter([10, 20, 40].into_iter().flat_map(|n| [(n, 0.0), (n, 0.5)]).map(row));
    let runs = format!("instance,generator,parameters,jobs,algorithm,status,ratio,seconds\n{rows}");
    let report = with(&runs, "columns = 'skew'\nmeasures = 'worst_ratio'");
    assert_eq!(
        report.record("tables/makespan-custom-worst-ratio.csv", &[("skew", "0.5")])["worst_ratio"],
        "1.5"
    );
    assert_eq!(report.record("summary.csv", &[("skew", "0"), ("n", "20")])["runs"], "1");
    for factor in ["skew", "n", "jobs"] {
        assert!(
            !report
                .read(&format!("plots/makespan-mean-ratio-by-{factor}.txt"))
                .contains("not joined")
        );
    }
}

#[test]
fn latex_keeps_each_group_of_columns_whole() {
    let row = |at: usize| format!("i{at},f{},{},x,feasible,1.{at:03},1\n", at / 5, 10 + at % 5);
    let runs = format!(
        "instance,generator,jobs,algorithm,status,ratio,seconds\n{}",
        String::from_iter((0..15).map(row))
    );
    let report = with(&runs, "columns = ['generator', 'jobs']\nmeasures = 'mean_ratio'");
    let latex = report.read("tables/makespan-custom-mean-ratio.tex");
    assert!(latex.matches("\\begin{tabular}").count() > 1);
    assert_eq!(["\\multicolumn{5}", "\\multicolumn"].map(|it| latex.matches(it).count()), [3, 3]);
}

#[test]
fn many_series_are_each_tested_against_the_best() {
    let report = Report::of(&[("runs.csv", &grid(&["a", "b", "c", "d"], ["e", "f"]))]);
    let tests = report.read("tables/makespan-paired.csv");
    assert_eq!(tests.lines().filter(|line| line.contains(",d ε=0.1,")).count(), 7);
}

#[test]
fn a_busy_machine_is_noticed_and_finishing_is_no_merit() {
    let runs = |cpu: f64| {
        format!(
            "instance,algorithm,status,ratio,seconds,cpu_seconds\na,cbc,time-limit,1.1,3,{cpu}\na,lpt,feasible,1.2,0.1,0\n"
        )
    };
    let [busy, idle] = [1.0, 2.9].map(|cpu| Report::of(&[("runs.csv", &runs(cpu))]));
    assert_eq!(busy.terminal.matches("CPU time than wall time, 33%").count(), 1);
    assert!(!idle.terminal.contains("CPU time"));
    assert!(!idle.read("tables/makespan-overview.md").contains("**1/1**"));
}
