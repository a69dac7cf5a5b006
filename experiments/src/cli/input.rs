//! The arguments that name an instance.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use fewtypes::formats::{
    self, Capacity, InputFormat, Loaded, Machines, ReadError, ReadOptions, Speeds,
};

use crate::console::say;

#[derive(clap::Args)]
pub struct Input {
    /// The instance's file, or - for stdin
    #[arg(value_name = "INSTANCE")]
    path: PathBuf,
    /// Machine counts, such as cpu=8,gpu=2 or 20, where the file has none or to replace its own
    #[arg(long, value_name = "COUNTS")]
    machines: Option<Machines>,
    /// The file's format (see `fewtypes list formats`) [default: recognised by content]
    #[arg(long, value_name = "FORMAT")]
    input_format: Option<InputFormat>,
    /// What a machine holds in each dimension, such as time=3600,cpu.memory=64000,gpu.memory=16000.
    /// Costs become shares of that, so a makespan of 1 or less fits. If one dimension is left out,
    /// solve minimises that one within the others. jobs=8 caps the jobs of a machine
    #[arg(long, value_name = "AMOUNTS")]
    capacity: Option<Capacity>,
    /// Limits on a column that does not add up, such as a100.memory=80,l4.memory=24. A job that needs
    /// more cannot run on that type
    #[arg(long, value_name = "AMOUNTS")]
    each_fits: Option<Capacity>,
    /// For one column of times: each type's speed, such as a100=4,l4=1, or each machine's, such as
    /// 1,2,2. A job takes its time divided by the speed
    #[arg(long, value_name = "SPEEDS")]
    speeds: Option<Speeds>,
    /// In place of --machines: a table with the columns host, type, and busy or a load for each dimension
    #[arg(long, value_name = "FILE")]
    hosts: Option<PathBuf>,
    /// The column that names the host on which a job must run
    #[arg(long, value_name = "COLUMN")]
    pin: Option<String>,
    /// Jobs with the same text in this column share a machine
    #[arg(long, value_name = "COLUMN")]
    together: Option<String>,
    /// Columns of a table to leave out
    #[arg(long, value_name = "COLUMN,…", value_delimiter = ',')]
    ignore: Vec<String>,
    /// The sheet of a workbook [default: the first that has cells]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

impl Input {
    pub fn is_stdin(&self) -> bool {
        self.path == Path::new("-")
    }

    pub fn is_at(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.path.canonicalize().is_ok_and(|own| own == path))
    }

    pub fn options(&self) -> Result<ReadOptions> {
        let mut options = ReadOptions::default();
        (options.format, options.machines) = (self.input_format, self.machines.clone());
        (options.ignore, options.sheet) = (self.ignore.clone(), self.sheet.clone());
        (options.capacity, options.each_fits) = (self.capacity.clone(), self.each_fits.clone());
        (options.speeds, options.hosts) =
            (self.speeds.clone(), table(self.hosts.as_deref(), formats::parse_hosts)?);
        (options.pin, options.together) = (self.pin.clone(), self.together.clone());
        Ok(options)
    }

    /// Reads the instance, and tells the user what was rounded, guessed or ignored.
    pub fn load(&self, options: &ReadOptions) -> Result<Loaded> {
        super::memory::explain_failures();
        let (bytes, label) = read(&self.path)?;
        let loaded = formats::parse_instance(&bytes, &label, options)?;
        loaded.warnings.iter().for_each(|warning| say!("warning: {warning}"));
        Ok(loaded)
    }

    /// As [`load`](Self::load), and says in a line how the input was read.
    pub fn load_and_describe(&self, options: &ReadOptions) -> Result<Loaded> {
        self.load(options).inspect(|loaded| say!("{}", loaded.description))
    }
}

/// Reads a table beside that of the jobs, if one is named.
pub fn table<T>(
    path: Option<&Path>,
    parse: fn(&[u8], &str) -> Result<T, ReadError>,
) -> Result<Option<T>> {
    let read = |path: &Path| parse(&formats::read_file(path)?, &path.display().to_string());
    Ok(path.map(read).transpose()?)
}

/// The bytes of a file, or of stdin for `-`, and its name for messages.
pub fn read(path: &Path) -> Result<(Vec<u8>, String)> {
    if path != Path::new("-") {
        return Ok((formats::read_file(path)?, path.display().to_string()));
    }
    // One byte too many is enough for the readers to refuse it.
    let mut stdin = std::io::Read::take(std::io::stdin(), fewtypes::limits::MAX_FILE_BYTES + 1);
    let mut bytes = Vec::new();
    std::io::Read::read_to_end(&mut stdin, &mut bytes)?;
    Ok((bytes, "stdin".to_owned()))
}

/// Checks `--time-limit`, where `inf` is none.
pub fn time_limit(seconds: f64) -> Result<Option<Duration>> {
    let limit = (seconds != f64::INFINITY).then(|| crate::watch::time_limit(seconds));
    limit.transpose().map_err(anyhow::Error::msg)
}

/// Parses a flag's number, with a message that says what to type.
pub fn number(text: &str) -> Result<f64, &'static str> {
    text.parse().map_err(|_| "give a plain number such as 0.05 or 2, without a unit or % sign")
}
