//! Which plots are drawn, and that their contents lie on the page.

use fewtypes::{Algorithm, Instance, Options, Outcome, Status, solve};

use super::{Report, grid};
use crate::report::plot_loads;

/// The value of a numeric attribute in an SVG tag.
fn attribute(tag: &str, name: &str) -> Option<f64> {
    tag.split_once(&format!(" {name}=\""))?.1.split_once('"')?.0.parse().ok()
}

#[track_caller]
pub fn assert_on_the_page(svg: &str, file: &str) {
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
    let of =
        |kind| Vec::from_iter(report.list("plots").into_iter().filter(|it| it.ends_with(kind)));
    let [files, pdfs, floats, captions] = [".svg", ".pdf", ".tex", ".txt"].map(of);
    assert_eq!([pdfs.len(), floats.len(), captions.len()], [files.len(); 3]);
    for pdf in pdfs.iter().map(|file| report.read(file)) {
        assert!(pdf.starts_with("%PDF-1.4") && pdf.contains("/FontFile2") && pdf.len() < 200_000);
    }
    for name in [
        "trade-off",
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
        "scatter-ratio",
        "scatter-seconds",
        "phases",
        "guess-space",
    ] {
        assert!(files.contains(&format!("plots/makespan-{name}.svg")), "{name}");
    }
    assert!(report.read("plots/makespan-mean-ratio-by-eps.svg").contains("1 + ε"));
    files.iter().for_each(|file| assert_on_the_page(&report.read(file), file));
    assert_eq!(report.read("report.html").matches("<svg").count(), files.len());
}

#[test]
fn a_line_never_joins_families() {
    // The number of points of each line that has the colour of `cbc`, the legend's aside.
    let lines = |cases: &[(&str, u32)]| {
        let row = |(family, n): &(&str, u32)| format!("{family}{n},{family},{n},cbc,optimal,1,1\n");
        let rows: String = cases.iter().map(row).collect();
        let runs = format!("instance,generator,jobs,algorithm,status,ratio,seconds\n{rows}");
        let svg = Report::of(&[("runs.csv", &runs)]).read("plots/makespan-mean-ratio-by-jobs.svg");
        assert_on_the_page(&svg, "families");
        let own = svg
            .lines()
            .filter(|tag| tag.contains("#D55E00") && tag.contains("stroke-width=\"20\""));
        let mut points: Vec<usize> = own.map(|tag| tag.matches(',').count()).collect();
        points.pop();
        points
    };
    assert_eq!(lines(&[("a", 1), ("a", 2), ("b", 3), ("b", 4), ("b", 5)]), [2, 3]);
    assert_eq!(lines(&[("a", 1), ("a", 2), ("b", 1), ("b", 2)]), [2]);
    assert_eq!(lines(&[("a", 1), ("b", 2)]), [0; 0]);
}

#[test]
fn a_label_on_the_left_has_room_in_dejavu() {
    let runs = "instance,algorithm,status,ratio,seconds,seconds_a,seconds_b\na,0000000000,feasible,1,1,1,1\n";
    let svg = Report::of(&[("runs.csv", runs)]).read("plots/makespan-phases.svg");
    let tag = svg.split('<').find(|tag| tag.contains("0000000000\n")).unwrap();
    // A digit is 1303/2048 em wide, and the size is 7 points of 20 units.
    assert!(attribute(tag, "x").unwrap() >= 10.0 * 1303.0 / 2048.0 * 140.0 + 60.0);
}

/// Files of many sizes once gave a point each, and plots of many megabytes.
#[test]
fn many_sizes_are_pooled() {
    let row = |jobs: usize| format!("i{jobs},{jobs},x,time-limit,1.5,{}\n", 1 + jobs % 7);
    let rows: String = (1..2000).map(row).collect();
    let runs = format!("instance,jobs,algorithm,status,ratio,seconds\n{rows}");
    let report = Report::of(&[("runs.csv", &runs)]);
    let [svg, caption] = ["svg", "txt"]
        .map(|kind| report.read(&format!("plots/makespan-median-seconds-by-jobs.{kind}")));
    assert!(caption.contains("pools instances") && !svg.contains("pools") && svg.len() < 20_000);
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
        let instance = instance.into();
        plot_loads(&instance, &outcome, &path).unwrap();
        let svg = std::fs::read_to_string(&path).unwrap();
        assert!(svg.contains(&format!("Makespan {cost}, lower bound {cost}")));
        assert!(svg.contains("&lt;cpu&gt;") && svg.len() < 300_000);
        assert_on_the_page(&svg, "loads.svg");
        assert!(plot_loads(&instance, &Outcome::new(Status::TimeLimit), &path).is_err());
    }
}
