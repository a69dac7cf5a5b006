//! The standard streams: results on a stdout that nothing else can reach, messages on stderr.

use std::fs::File;
use std::io::{self, BufWriter};
use std::os::fd::AsFd;

/// Writes a line to stderr. Unlike `eprintln!`, it survives a closed terminal or a full disk.
macro_rules! say {
    ($($words:tt)*) => {{
        use std::io::Write as _;
        let line = format!($($words)*) + "\n";
        let _ = std::io::stderr().write_all(line.as_bytes());
    }};
}
pub(crate) use say;

/// Where results go.
pub type Output = BufWriter<File>;

/// Takes stdout for the caller alone. Whatever else prints to it, CBC above all, lands on stderr.
pub fn take_stdout() -> io::Result<Output> {
    let private = io::stdout().as_fd().try_clone_to_owned()?;
    rustix::stdio::dup2_stdout(io::stderr())?;
    Ok(BufWriter::with_capacity(1 << 16, private.into()))
}

/// Whether the reader of a pipe has left, as `head` does.
pub fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// Passes over a closed pipe, where the command has an exit code of its own to give.
pub fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })
}

/// "1 run", "2 runs".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Replaces what would steer a terminal or is not allowed in XML, and spells out what would turn the text around.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => shown.extend(c.escape_unicode()),
            _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => shown.push(' '),
            _ => shown.push(c),
        }
    }
    shown
}

/// Writes rows as columns that are aligned on the left.
pub fn write_columns<const N: usize>(
    out: &mut impl io::Write,
    rows: &[[String; N]],
) -> io::Result<()> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    for row in rows {
        let pad = |(cell, width): (&String, usize)| {
            cell.clone() + &" ".repeat(width - cell.chars().count())
        };
        let cells: Vec<String> = row.iter().zip(widths).map(pad).collect();
        writeln!(out, "{}", cells.join("  ").trim_end())?;
    }
    Ok(())
}
