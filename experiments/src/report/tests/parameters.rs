//! Parameters as factors, and the choice of series.

use std::collections::BTreeSet;

use super::Report;
use super::plots::assert_on_the_page;

/// `lpt`, and `mine` with each of the settings, whose ratios rise from 1.01.
fn runs(settings: &[String]) -> String {
    let row = |(settings, number): (&String, u32)| {
        let settings = fewtypes::formats::escape_cell(settings);
        format!("a,mine,\"{settings}\",feasible,1.{number:02},{number}\n")
    };
    let rows: String = settings.iter().zip(1..).map(row).collect();
    format!("instance,algorithm,settings,status,ratio,seconds\na,lpt,,feasible,1.5,0.1\n{rows}")
}

fn twelve() -> String {
    let of_rule = |rule| [5, 10, 100, 1000].map(|size| format!("rule={rule};tabu_size={size}"));
    runs(["both", "move", "swap"].map(of_rule).as_flattened())
}

/// The colour and the number of points of each line of a series, the legend's included.
fn lines(svg: &str) -> Vec<(&str, usize)> {
    let own =
        svg.lines().filter(|tag| tag.starts_with("<polyline") && tag.contains("width=\"20\""));
    own.map(|tag| (&tag.split_once("stroke=\"").unwrap().1[..7], tag.matches(',').count()))
        .collect()
}

#[test]
fn a_parameter_is_a_column_in_the_order_of_its_numbers() {
    let config = "[report]\nrows = 'rule'\ncolumns = 'tabu_size'\nmeasures = 'mean_ratio'";
    let report = Report::of(&[("runs.csv", &twelve()), ("config.toml", config)]);
    let table = report.read("tables/makespan-custom-mean-ratio.md").replace([' ', '†'], "");
    assert!(table.contains("5|10|100|1000|none|"), "{table}");
    assert!(table.contains("|both|mine|**1.010**|1.020|1.030|1.040||"), "{table}");
    assert!(table.contains("|move|mine|1.050|"), "{table}");
    for file in ["summary.csv", "tables/makespan-custom-mean-ratio.csv"] {
        let record = report.record(file, &[("rule", "swap"), ("tabu_size", "10")]);
        assert!(record["mean_ratio"].starts_with("1.1"), "{record:?}");
    }
}

#[test]
fn a_parameter_is_an_axis_and_twelve_settings_have_twelve_colours() {
    let report = Report::of(&[("runs.csv", &twelve())]);
    for (name, joined) in
        [("mean-ratio-by-tabu_size", 3), ("trade-off", 3), ("mean-ratio-by-rule", 0)]
    {
        let svg = report.read(&format!("plots/makespan-{name}.svg"));
        assert_on_the_page(&svg, name);
        assert_eq!(lines(&svg).iter().filter(|(_, points)| *points > 2).count(), joined, "{name}");
    }
    let profile = report.read("plots/makespan-profile-objective.svg");
    assert_eq!(BTreeSet::from_iter(lines(&profile).iter().map(|(colour, _)| *colour)).len(), 13);
}

#[test]
fn any_name_and_any_values_will_do() {
    let long = "long ".repeat(20);
    let values =
        [["-1", "0", "2"], ["1", "1.0", "01"], ["a;b", "<b>", &long], ["nan", "inf", "=1"]];
    let names = [("jobs", "parameters-jobs"), ("runs", "runs"), ("../<b>", "----b-"), ("@x", "-x")];
    for ((name, slug), values) in names.into_iter().zip(values) {
        let report =
            Report::of(&[("runs.csv", &runs(&values.map(|value| format!("{name}={value}"))))]);
        let svg = report.read(&format!("plots/makespan-mean-ratio-by-{slug}.svg"));
        assert_on_the_page(&svg, name);
        assert!(!svg.contains("<b>") && !report.read("report.html").contains("<b>"));
        let table = report.read(&format!("tables/makespan-mean-ratio-by-{slug}.md"));
        assert!(["1.010", "1.020", "1.030"].iter().all(|ratio| table.contains(ratio)), "{table}");
        let summary = report.read("summary.csv");
        assert!(!summary.contains(",@") && !summary.contains(",="), "{summary}");
        assert_eq!(report.record("summary.csv", &[("algorithm", "lpt")])["runs"], "1");
    }
}

#[test]
fn only_takes_algorithms_and_parts_of_labels() {
    let runs = twelve() + "a,\"x,y\",,feasible,2,1\n";
    let series = |only: &str| {
        let report = Report::only(&[("runs.csv", &runs)], &[only.to_owned()]);
        report
            .map(|report| report.read("summary.csv").lines().count() - 1)
            .map_err(|e| e.to_string())
    };
    for (only, count) in [
        ("mine", 12),
        ("lpt, mine rule=swap", 5),
        ("mine tabu_size=10", 3),
        ("mine tabu_size=10 rule=move,lpt,lpt", 2),
        ("x,y", 1),
    ] {
        assert_eq!(series(only), Ok(count), "{only}");
    }
    assert!(series("lpt,min").unwrap_err().contains("unknown algorithm \"min\""));
    assert!(series("mine rule=flip").unwrap_err().contains("mine rule=swap tabu_size=5"));

    let grid = super::grid(&["one", "two"], ["a", "b"]);
    for only in ["two eps=0.10", "two ε=0.1"] {
        let report = Report::only(&[("runs.csv", &grid)], &[only.to_owned()]).unwrap();
        assert_eq!(report.record("tables/makespan-overview.csv", &[])["eps"], "0.1");
    }
}
