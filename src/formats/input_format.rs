//! The formats that instances are read from, and their names.

use std::fmt;
use std::str::FromStr;

use super::error::{ParseError, quoted, suggestion};

/// A format that instances are read from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InputFormat {
    /// The project's own JSON, or an object of names and numbers.
    Json,
    /// A table: CSV, TSV, or a sheet of an `.xlsx` or `.ods` workbook.
    Csv,
    /// `p p_cmax n m`, then n times and a closing 0.
    PCmax,
    /// The plain P||Cmax list: m, n, then n times.
    List,
    /// Vector bin packing: D, the capacities, a row count, then rows of sizes and a multiplicity.
    Vbp,
    /// An expected-time-to-compute matrix: a row a job, a column a machine.
    Etc,
    /// A Chameleon task list: id, CPU time, GPU times, predecessors.
    Chameleon,
    /// Fanjul-Peyro and Ruiz's R||Cmax: `n m 1`, m, then each job's pairs of machine and time.
    RCmax,
    /// BPPLIB's bin packing: n, the capacity, then n sizes.
    Bpp,
    /// BPPLIB's cutting stock: a row count, the capacity, then rows of a size and a demand.
    Csp,
    /// Nothing but the jobs' times.
    Times,
    /// VPSolver's vector bin packing with several types of bins, and their prices.
    Mvp,
}

impl InputFormat {
    /// Every format.
    pub fn all() -> &'static [InputFormat] {
        use InputFormat::*;
        &[Json, Csv, PCmax, List, Vbp, Etc, Chameleon, RCmax, Bpp, Csp, Times, Mvp]
    }

    /// Its name for `--input-format`.
    pub fn name(self) -> &'static str {
        // In the order of the variants.
        let names = "json csv p-cmax list vbp etc chameleon r-cmax bpp csp times mvp";
        names.split(' ').nth(self as usize).expect("each format has a name")
    }
}

impl FromStr for InputFormat {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<InputFormat, ParseError> {
        let name = text.trim().to_lowercase().replace('_', "-");
        let name = if ["tsv", "xlsx", "ods"].contains(&name.as_str()) { "csv" } else { &name };
        let all = InputFormat::all();
        all.iter().copied().find(|format| format.name() == name).ok_or_else(|| {
            let mend =
                suggestion(name, &all.iter().map(|format| format.name()).collect::<Vec<_>>());
            ParseError(format!("{} is not an input format; {mend}", quoted(text)))
        })
    }
}

impl fmt::Display for InputFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
