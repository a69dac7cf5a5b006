//! A user's own program that prints instances.

use std::io::Read;
use std::process::{self, Stdio};

use anyhow::{Context, Result, ensure};
use fewtypes::formats::{self, InputFormat, Loaded, ReadOptions};

use super::source::OwnFamily;
use super::task::Command;
use super::worker::protocol::describe;

/// What its arguments may hold in braces, besides its parameters.
pub const PLACEHOLDERS: &[&str] = &["seed"];
/// As for a file.
const MOST_BYTES: u64 = 2 << 30;

/// The program at one point of its grid of parameters.
pub struct Generator {
    pub family: OwnFamily,
    pub command: Command,
}

impl Generator {
    pub fn new(name: &str, parameters: &[(String, String)], command: Command) -> Generator {
        let settings = parameters.iter().map(|(name, value)| format!("{name}={value}"));
        let code = format!("{:?}", (command.sources, &command.words));
        let family = OwnFamily {
            name: name.to_owned(),
            settings: Vec::from_iter(settings).join(";"),
            checksum: Some(crc32fast::hash(code.as_bytes())),
        };
        Generator { family, command }
    }

    pub fn name(&self, seed: u64) -> String {
        match &self.family {
            OwnFamily { name, settings, .. } if settings.is_empty() => format!("{name}-s{seed}"),
            OwnFamily { name, settings, .. } => format!("{name}-s{seed}[{settings}]"),
        }
    }

    /// Runs it, with its stderr on ours.
    pub fn generate(&self, seed: u64) -> Result<Loaded> {
        let fill = |word: &String| word.replace("{seed}", &seed.to_string());
        let words = Vec::from_iter(self.command.words.iter().map(fill));
        let failed = || {
            let (name, folder) = (self.name(seed), self.command.directory.display());
            format!("cannot generate {name}, so no run has started; try {words:?} in {folder}")
        };
        self.read(&words).with_context(failed)
    }

    fn read(&self, words: &[String]) -> Result<Loaded> {
        let mut program = process::Command::new(&words[0]);
        program.args(&words[1..]).current_dir(&self.command.directory);
        let mut child = program.stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?;
        let mut printed = Vec::new();
        // The pipe closes here, which ends a program that floods it.
        child.stdout.take().expect("stdout is piped").take(MOST_BYTES).read_to_end(&mut printed)?;
        let exit = child.wait()?;
        ensure!((printed.len() as u64) < MOST_BYTES, "it printed more than 2 GiB");
        ensure!(exit.success(), "it {}", describe(exit));
        ensure!(!printed.trim_ascii().is_empty(), "it printed nothing, not instance JSON");
        let mut options = ReadOptions::default();
        options.format = Some(InputFormat::Json);
        Ok(formats::parse_instance(&printed, "its output", &options)?)
    }
}
