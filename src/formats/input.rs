//! The way in for an instance: size limit, encoding, format, then the format's reader.

use std::path::Path;

use super::error::{Fault, ReadError};
use super::file::{check_size, read_file};
use super::hosts::Hosts;
use super::input_format::InputFormat;
use super::loaded::{Loaded, labelled};
use super::options::ReadOptions;
use super::previous::Plan;
use super::price_list::PriceList;
use super::table::Table;
use super::text::decode_text;
use super::{csv, field, json, workbook};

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
    labelled(parse(bytes, options), label, options)
}

/// Reads a price list from the bytes of a table or a workbook, with the columns `type`, `price`, one for each
/// resource, and perhaps `count`. `label` names the file in messages.
///
/// ```
/// use fewtypes::formats::{ReadOptions, parse_instance, parse_price_list};
/// use fewtypes::sizing::{Options, cheapest_mix};
///
/// let mut reading = ReadOptions::default();
/// let list = b"type,price,cpu,memory\nsmall,1,4,16\nbig,3.5,16,64\n";
/// reading.catalogue = Some(parse_price_list(list, "types.csv")?);
/// let pods = parse_instance(b"cpu,memory,count\n3,4,6\n", "pods.csv", &reading)?;
/// assert_eq!(cheapest_mix(&pods, &Options::default(), &())?.counts, Some(vec![1, 1]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn parse_price_list(bytes: &[u8], label: &str) -> Result<PriceList, ReadError> {
    let (mut list, warnings) =
        parse_beside(bytes, label, |text, by| csv::prices::read(text, by, label))?;
    list.warnings =
        list.warnings.iter().map(|line| format!("{label}: {line}")).chain(warnings).collect();
    Ok(list)
}

/// Reads hosts from the bytes of a table or a workbook, with the columns `host`, perhaps `type`, and the load that is
/// there already: `busy`, or a column for each dimension.
pub fn parse_hosts(bytes: &[u8], label: &str) -> Result<Hosts, ReadError> {
    let (mut hosts, warnings) =
        parse_beside(bytes, label, |text, by| csv::cluster::read_hosts(text, by, label))?;
    hosts.warnings.extend(warnings);
    Ok(hosts)
}

/// Reads a plan as [`Loaded::write_plan`] writes it. It needs the columns `job`, and `host` or `type` and `machine`.
pub fn parse_plan(bytes: &[u8], label: &str) -> Result<Plan, ReadError> {
    let (plan, warnings) = parse_beside(bytes, label, csv::cluster::read_plan)?;
    Ok(Plan { warnings, ..plan })
}

/// A table beside that of the jobs, and the warnings on its file. `read` gets its text and the possible separators.
fn parse_beside<T>(
    bytes: &[u8],
    label: &str,
    read: impl Fn(&str, &[u8]) -> Result<T, Fault>,
) -> Result<(T, Vec<String>), ReadError> {
    let parse = || {
        check_size(bytes.len() as u64)?;
        if workbook::is_zip(bytes) {
            return workbook::read_first_sheet(bytes, read);
        }
        let decoded = decode_text(bytes);
        check_is_text(bytes, &decoded.text)?;
        Ok((read(&decoded.text, csv::SEPARATORS)?, Vec::from_iter(decoded.warning)))
    };
    let (table, warnings) = parse().map_err(|fault: Fault| fault.in_file(label))?;
    Ok((table, warnings.iter().map(|line| format!("{label}: {line}")).collect()))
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
