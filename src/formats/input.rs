//! The way in for an instance: size limit, encoding, format, then the format's reader.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use super::error::{Fault, ParseError, ReadError, quoted, suggestion};
use super::loaded::Loaded;
use super::options::ReadOptions;
use super::table::Table;
use super::text::decode_text;
use super::{csv, field, json, workbook};
use crate::model::limits::MAX_FILE_BYTES;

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
        use InputFormat::{
            Bpp, Chameleon, Csp, Csv, Etc, Json, List, Mvp, PCmax, RCmax, Times, Vbp,
        };
        &[Json, Csv, PCmax, List, Vbp, Etc, Chameleon, RCmax, Bpp, Csp, Times, Mvp]
    }

    /// Its name for `--input-format`.
    pub fn name(self) -> &'static str {
        match self {
            InputFormat::Json => "json",
            InputFormat::Csv => "csv",
            InputFormat::PCmax => "p-cmax",
            InputFormat::List => "list",
            InputFormat::Vbp => "vbp",
            InputFormat::Etc => "etc",
            InputFormat::Chameleon => "chameleon",
            InputFormat::RCmax => "r-cmax",
            InputFormat::Bpp => "bpp",
            InputFormat::Csp => "csp",
            InputFormat::Times => "times",
            InputFormat::Mvp => "mvp",
        }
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

/// Reads an instance from a file in any [`InputFormat`].
pub fn read_instance(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, ReadError> {
    let path = path.as_ref();
    parse_instance(&read_file(path)?, &path.display().to_string(), options)
}

/// Reads an instance from a file's bytes. `label` names the file in messages.
pub fn parse_instance(
    bytes: &[u8],
    label: &str,
    options: &ReadOptions,
) -> Result<Loaded, ReadError> {
    options.conclude(parse(bytes, options), label)
}

fn parse(bytes: &[u8], options: &ReadOptions) -> Result<Loaded, Fault> {
    check_size(bytes.len() as u64)?;
    if workbook::is_zip(bytes) {
        return workbook::read(bytes, options)?.finish("a workbook", options);
    }
    let decoded = decode_text(bytes);
    check_is_text(bytes, &decoded.text)?;
    let (format, doubt) = match options.format {
        Some(format) => (format, None),
        None if json::is_json(&decoded.text) => (InputFormat::Json, None),
        None => field::recognise(&decoded.text, options)?.unwrap_or((InputFormat::Csv, None)),
    };
    if options.sheet.is_some() {
        return Err(Fault::new("the file is no workbook, and has no sheets; drop --sheet"));
    }
    if !options.ignore.is_empty() && format != InputFormat::Csv {
        return Err(Fault::new(format!("a {format} file has no named columns; drop --ignore")));
    }
    let guess = match format {
        _ if options.format.is_some() => None,
        InputFormat::Json | InputFormat::Csv => None,
        InputFormat::List => Some(
            "read as list, which starts with m and n; if every number is a job, give \
             --input-format times"
                .to_owned(),
        ),
        _ => Some(format!("read as {format}; --input-format chooses another format")),
    };
    let table = read(format, &decoded.text, options);
    let mut table = table.map_err(|fault| fault.noting(guess.as_deref()))?;
    table.warnings.extend(doubt.into_iter().chain(decoded.warning));
    table.finish(format.name(), options)
}

fn read(format: InputFormat, text: &str, options: &ReadOptions) -> Result<Table, Fault> {
    let machines = options.machines_for(format);
    let machines = machines.as_ref();
    match format {
        InputFormat::Json if json::times::is_object_of_times(text) => {
            json::times::read(text, options.machines_for(InputFormat::Times).as_ref())
        }
        InputFormat::Json => json::instance::read(text, machines),
        InputFormat::Csv => csv::read(text, csv::SEPARATORS, options),
        InputFormat::PCmax => field::identical::read_p_cmax(text, machines),
        InputFormat::List => field::identical::read_list(text, machines),
        InputFormat::Times => field::identical::read_times(text, machines),
        InputFormat::Vbp => field::vbp::read(text, machines),
        InputFormat::Mvp => field::mvp::read(text, options),
        InputFormat::Bpp | InputFormat::Csp => {
            field::bpplib::read(text, machines, format == InputFormat::Csp)
        }
        InputFormat::Etc => field::etc::read(text, machines, options.format.is_some()),
        InputFormat::Chameleon => field::chameleon::read(text, machines),
        InputFormat::RCmax => field::unrelated::read(text, machines),
    }
}

fn check_is_text(bytes: &[u8], text: &str) -> Result<(), Fault> {
    Err(Fault::new(match bytes {
        [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            "this is an .xls or an encrypted workbook; save the sheet as CSV, .xlsx or .ods"
        }
        [0x1F, 0x8B, ..] | [0xFD, b'7', b'z', ..] | [0x28, 0xB5, 0x2F, 0xFD, ..] => {
            "the file is compressed; unpack it"
        }
        _ if text.contains('\0') => "this is not a text file; save it as CSV or JSON",
        _ if text.trim().is_empty() => "the file is empty; check how it was saved",
        _ => return Ok(()),
    }))
}

/// Reads a file or a pipe whole, refusing one beyond [`MAX_FILE_BYTES`].
pub fn read_file(path: impl AsRef<Path>) -> Result<Vec<u8>, ReadError> {
    let path = path.as_ref();
    let unreadable = |error| Fault::new(format!("cannot be read: {error}; check the path"));
    let read = || -> Result<Vec<u8>, Fault> {
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        check_size(size)?;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize)?;
        // A pipe has no size to ask for.
        file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        check_size(bytes.len() as u64).map(|()| bytes)
    };
    read().map_err(|fault| fault.in_file(&path.display().to_string()))
}

pub(super) fn check_size(bytes: u64) -> Result<(), Fault> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    let limit = MAX_FILE_BYTES >> 30;
    Err(Fault::new(format!("the file exceeds the limit of {limit} GiB; split or shrink it")))
}
