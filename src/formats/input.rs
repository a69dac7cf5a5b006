//! The way in for an instance: size limit, encoding, format, then the format's reader.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use super::error::{Fault, ParseError, ReadError, quoted, suggestion};
use super::machines::Machines;
use super::table::Table;
use super::text::decode_text;
use super::{csv, field, json};
use crate::model::instance::Instance;
use crate::model::limits::MAX_FILE_BYTES;

/// A format that instances are read from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InputFormat {
    /// The project's own JSON.
    Json,
    /// A row a job and a column a type, separated by commas, semicolons, tabs or bars.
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
}

impl InputFormat {
    /// Every format.
    pub fn all() -> &'static [InputFormat] {
        use InputFormat::{Chameleon, Csv, Etc, Json, List, PCmax, Vbp};
        &[Json, Csv, PCmax, List, Vbp, Etc, Chameleon]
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
        }
    }
}

impl FromStr for InputFormat {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<InputFormat, ParseError> {
        let name = text.trim().to_lowercase().replace('_', "-");
        let name = if name == "tsv" { "csv" } else { &name };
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

/// What the user says about a file. Start from the default and set the fields.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format; `None` recognises it by content.
    pub format: Option<InputFormat>,
    /// Machine counts, which override the file's own.
    pub machines: Option<Machines>,
}

/// An instance, and what its user should know about how it was read.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loaded {
    /// The instance.
    pub instance: Instance,
    /// What was rounded, guessed or ignored. Each starts with the file's name.
    pub warnings: Vec<String>,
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
    let mut loaded = parse(bytes, options).map_err(|fault| fault.in_file(label))?;
    loaded.warnings.iter_mut().for_each(|warning| *warning = format!("{label}: {warning}"));
    Ok(loaded)
}

fn parse(bytes: &[u8], options: &ReadOptions) -> Result<Loaded, Fault> {
    check_size(bytes.len() as u64)?;
    let decoded = decode_text(bytes);
    check_is_text(bytes, &decoded.text)?;
    let format = options.format.map_or_else(|| recognise(&decoded.text), Ok)?;
    let mut table =
        read(format, &decoded.text, options.machines.as_ref()).map_err(|mut fault| {
            if options.format.is_none() && !matches!(format, InputFormat::Json | InputFormat::Csv) {
                fault.message +=
                    &format!(" (read as {format}; --input-format chooses another format)");
            }
            fault
        })?;
    table.warnings.extend(decoded.warning);
    table.finish()
}

fn read(format: InputFormat, text: &str, machines: Option<&Machines>) -> Result<Table, Fault> {
    match format {
        InputFormat::Json => json::instance::read(text, machines),
        InputFormat::Csv => csv::read(text, machines),
        InputFormat::PCmax => field::identical::read_p_cmax(text, machines),
        InputFormat::List => field::identical::read_list(text, machines),
        InputFormat::Vbp => field::vbp::read(text, machines),
        InputFormat::Etc => field::etc::read(text, machines),
        InputFormat::Chameleon => field::chameleon::read(text, machines),
    }
}

fn recognise(text: &str) -> Result<InputFormat, Fault> {
    // JSON below a comment or in a list is still JSON, and is best refused as that.
    let is_preamble = |line: &&str| {
        line.is_empty() || ["//", "/*", "#", "```"].iter().any(|mark| line.starts_with(mark))
    };
    let first = text.lines().map(str::trim).find(|line| !is_preamble(line)).unwrap_or_default();
    let opening = first.trim_start_matches(['[', ' ']);
    if opening.starts_with('{') || opening.is_empty() && !first.is_empty() {
        return Ok(InputFormat::Json);
    }
    Ok(field::recognise(text)?.unwrap_or(InputFormat::Csv))
}

fn check_is_text(bytes: &[u8], text: &str) -> Result<(), Fault> {
    Err(Fault::new(match bytes {
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            "this is a workbook or an archive; save the sheet as CSV, or unpack the file"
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
    let read = || {
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        check_size(size)?;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize).map_err(|_| Fault::new("does not fit in memory"))?;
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
