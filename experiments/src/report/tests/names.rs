//! Users' names stay text in every format.

use super::{Report, grid};

const MARKUP: &str = "a_b & 50% <b>";
const FORMULA: &str = "=1+1";

fn report() -> Report {
    let runs = grid(&[MARKUP, FORMULA, "[\\x{~}]\u{1b}解"], [MARKUP, FORMULA]);
    let provenance = r#"{"name": "<b>", "environments": [{"<b>": "<b>"}]}"#;
    Report::of(&[("runs.csv", &runs), ("provenance.json", provenance), ("config.toml", "# <b>")])
}

#[test]
fn names_are_no_markup_in_html_svg_and_markdown() {
    let report = report();
    for file in report.read(".report-files").lines().filter(|file| !file.ends_with(".pdf")) {
        let text = report.read(file);
        assert!(!text.contains('\u{1b}'), "{file}");
        assert!(
            file.ends_with(".csv") || file.ends_with(".txt") || !text.contains("<b>"),
            "{file}"
        );
    }
    assert!(!report.terminal.contains('\u{1b}'));
    for file in ["report.html", "plots/makespan-mean-ratio-by-generator.svg"] {
        assert!(report.read(file).contains("a_b &amp; 50% &lt;b&gt;"), "{file}");
    }
    assert!(report.read("tables/makespan-overview.md").contains(r"a\_b &amp; 50% &lt;b&gt;"));
}

#[test]
fn names_are_no_commands_in_latex() {
    let latex = report().read("tables/makespan-mean-ratio-by-generator.tex");
    assert!(latex.contains(r"a\_b \& 50\% \textless{}b\textgreater{}"));
    assert!(latex.contains(r"{[}\textbackslash{}x\{\textasciitilde{}\}] {[U+89E3]}"));
}

#[test]
fn names_are_no_formulas_in_a_spreadsheet() {
    let report = report();
    let mut escaped = 0;
    for file in report.read(".report-files").lines().filter(|file| file.ends_with(".csv")) {
        let mut reader = csv::Reader::from_path(report.path(file)).unwrap();
        for record in reader.records().map(Result::unwrap) {
            assert!(record.iter().all(|cell| !cell.starts_with(['=', '+', '-', '@'])), "{file}");
            escaped +=
                record.iter().filter(|&c| fewtypes::formats::unescape_cell(c) == FORMULA).count();
        }
    }
    assert!(escaped > 0);
}
