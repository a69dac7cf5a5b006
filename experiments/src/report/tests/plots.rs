//! Which plots are drawn, and that their contents lie on the page.

use fewtypes::{Algorithm, Instance, Options, Outcome, Status, solve};

use super::{Report, grid};
use crate::report::plot_loads;

/// The value of a numeric attribute in an SVG tag.
fn attribute(tag: &str, name: &str) -> Option<f64> {
    tag.split_once(&format!(" {name}=\""))?.1.split_once('"')?.0.parse().ok()
}

#[track_caller]
fn assert_on_the_page(svg: &str, file: &str) {
    let view = svg.split_once("viewBox=\"0 0 ").unwrap().1.split_once('"').unwrap().0;
    let size: Vec<f64> = view.split(' ').map(|number| number.parse().unwrap()).collect();
    for tag in svg.split('<') {
        let listed = tag.split_once("points=\"").map_or("", |(_, rest)| rest).split([' ', '"']);
        let listed = listed.filter_map(|point| point.split_once(','));
        let listed = listed.map(|(x, y)| (x.parse::<f64>().unwrap(), y.parse::<f64>().unwrap()));
        for (x, y) in listed.chain(attribute(tag, "x").zip(attribute(tag, "y"))) {
            assert!((0.0..=size[0]).contains(&x) && (0.0..=size[1]).contains(&y), "{file}: {tag}");
        }
    }
}

#[test]
fn a_full_grid_gets_every_kind_of_plot() {
    let long = "long-name-".repeat(20);
    let report = Report::of(&[("runs.csv", &grid(&["cbc", &long], ["a", &long]))]);
    let files = report.list("plots");
    for name in [
        "mean-ratio-by-eps",
        "worst-ratio-by-eps",
        "median-seconds-by-eps",
        "median-seconds-by-jobs",
        "median-seconds-by-types",
        "median-seconds-by-dimensions",
        "mean-ratio-by-generator",
        "heat-cbc-eps-0p1",
        "profile-objective",
        "profile-seconds",
        "phases",
        "guess-space",
    ] {
        assert!(files.contains(&format!("plots/makespan-{name}.svg")), "{name}");
    }
    assert!(report.read("plots/makespan-mean-ratio-by-eps.svg").contains("1 + ε"));
    files.iter().for_each(|file| assert_on_the_page(&report.read(file), file));
    assert_eq!(report.read("report.html").matches("<svg").count(), files.len());
}

/// Files of many sizes once gave a point each, and plots of many megabytes.
#[test]
fn many_sizes_are_pooled() {
    let row = |jobs: usize| format!("i{jobs},{jobs},x,time-limit,1.5,{}\n", 1 + jobs % 7);
    let rows: String = (1..2000).map(row).collect();
    let runs = format!("instance,jobs,algorithm,status,ratio,seconds\n{rows}");
    let svg = Report::of(&[("runs.csv", &runs)]).read("plots/makespan-median-seconds-by-jobs.svg");
    assert!(svg.contains("pools instances") && svg.len() < 20_000);
    assert_on_the_page(&svg, "pooled");
}

#[test]
fn loads_are_drawn_with_the_bound_at_any_size() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("loads.svg");
    for (machines, dimensions, cost) in [(1, 1, 0), (3, 2, 7), (50_000, 9, 1 << 40)] {
        let mut builder =
            Instance::builder([("<cpu>", machines), ("idle", 0)], dimensions).unwrap();
        builder.job(&[Some(vec![cost; dimensions]), None]).unwrap();
        let instance = builder.build();
        let mut outcome =
            solve(&instance, &Options::new(Algorithm::named("lpt").unwrap())).unwrap();
        outcome.lower_bound = outcome.objective;
        plot_loads(&instance, &outcome, &path).unwrap();
        let svg = std::fs::read_to_string(&path).unwrap();
        assert!(svg.contains(&format!("Makespan {cost}, lower bound {cost}")));
        assert!(svg.contains("&lt;cpu&gt;") && svg.len() < 300_000);
        assert_on_the_page(&svg, "loads.svg");
        assert!(plot_loads(&instance, &Outcome::new(Status::TimeLimit), &path).is_err());
    }
}
