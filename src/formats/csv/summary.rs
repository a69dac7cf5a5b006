//! Rows such as `Total` and `Average`, which read as jobs would distort every schedule.

use crate::formats::error::quoted;
use crate::formats::machines::fold;
use crate::formats::units::is_among;
use crate::model::decimal::Decimal;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Statistic {
    Sum,
    Mean,
    /// The margin of a pandas pivot table.
    SumOrMean,
    /// From 0 for the minimum to 4 for the maximum.
    Quartile(u8),
    Deviation,
    Count,
}

/// What spreadsheets, pandas and R call each, folded.
const NAMES: &[(Statistic, &str)] = &[
    (
        Statistic::Sum,
        "total totals grandtotal sum summe gesamt somme totale totaal suma итого 合计 合計",
    ),
    (Statistic::Mean, "average avg mean mittelwert durchschnitt moyenne media promedio gemiddelde"),
    (Statistic::Mean, "среднее 平均 平均值"),
    (Statistic::Quartile(1), "25%"),
    (Statistic::Quartile(3), "75%"),
    (Statistic::Quartile(2), "50% median médiane mediana"),
    (Statistic::Quartile(0), "min minimum"),
    (Statistic::Quartile(4), "max maximum"),
    (Statistic::Deviation, "std sd stdev stddev std.dev standarddeviation"),
    (Statistic::Count, "count anzahl"),
];

/// The name of a row that may be a summary.
pub(super) struct Label {
    pub text: String,
    pub statistic: Statistic,
}

/// The warning for a row in a table of machines that is skipped as their total.
pub(super) fn skipped_total(name: &str) -> Option<String> {
    (Statistic::named(name) == Some(Statistic::Sum)).then(|| {
        format!("the row {} was skipped as a total; if it is none, rename it", quoted(name))
    })
}

impl Statistic {
    pub fn named(name: &str) -> Option<Statistic> {
        if name == "All" {
            return Some(Statistic::SumOrMean);
        }
        // Most jobs' names end in a digit, and need no folding.
        let is_plausible = name.len() < 24 && !name.ends_with(|c: char| c.is_ascii_digit());
        let name = fold(is_plausible.then_some(name)?);
        let name = name.trim_end_matches([':', '.']);
        NAMES.iter().find(|(_, names)| is_among(names, name)).map(|(statistic, _)| *statistic)
    }

    /// The different values that a column needs for a match to be more than chance. A job easily
    /// ties with one of a few others, or with a small count.
    pub fn fewest_values(self) -> usize {
        match self {
            Statistic::Sum => 1,
            Statistic::Mean | Statistic::SumOrMean => 2,
            Statistic::Quartile(_) | Statistic::Deviation | Statistic::Count => 3,
        }
    }

    /// Whether `cell` is this statistic of a column's values, each of which has so many copies.
    pub fn is_shown_by(self, cell: Decimal, values: &mut [(f64, usize)]) -> bool {
        values.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (rows, at) = (values.len() as f64, |at: usize| values[at].0);
        let sum: f64 = values.iter().map(|(value, _)| value).sum();
        let jobs: f64 = values.iter().map(|&(_, copies)| copies as f64).sum();
        let work: f64 = values.iter().map(|&(value, copies)| value * copies as f64).sum();
        let squares: f64 = values.iter().map(|(value, _)| (value - sum / rows).powi(2)).sum();
        let readings = match (self, values.len()) {
            (Statistic::Count, _) => vec![rows, jobs],
            (Statistic::Sum, _) | (_, 0) => vec![sum, work],
            (Statistic::Mean, _) => vec![sum / rows, work / jobs],
            (Statistic::SumOrMean, _) => vec![sum, sum / rows],
            (Statistic::Quartile(quartile), n) => {
                let quarters = (n - 1) * usize::from(quartile);
                let (below, above) = (at(quarters / 4), at(quarters.div_ceil(4)));
                vec![below + (above - below) * (quarters % 4) as f64 / 4.0]
            }
            (Statistic::Deviation, _) => {
                vec![(squares / rows).sqrt(), (squares / (rows - 1.0)).sqrt()]
            }
        };
        // The cell may be rounded to its last digit.
        let rounding = 0.5 * 10f64.powi(cell.exponent.min(0).into());
        let is_shown =
            |&value: &f64| is_near(cell, value) || (cell.approximate() - value).abs() <= rounding;
        readings.iter().any(is_shown)
    }
}

/// A spreadsheet computes with unrounded numbers, so its result may be a little off.
pub(super) fn is_near(cell: Decimal, value: f64) -> bool {
    (cell.approximate() - value).abs() <= 1e-3 * value
}
