//! A scratch folder to run the binary in.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

/// A row of `runs.csv`, by column.
pub type Row = BTreeMap<String, String>;

/// Two machines and five jobs: LPT gives 7, and the optimum is 6.
pub const GRAHAM: &str = r#"{"types": [{"name": "cpu", "machines": 2}], "jobs": [
    {"name": "a", "cost": [[3]]}, {"cost": [[3]]}, {"cost": [[2]]}, {"cost": [[2]]}, {"cost": [[2]]}]}"#;

pub struct Desk(tempfile::TempDir);

pub struct Done {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Done {
    fn from(output: Output) -> Done {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Done {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Done {
    #[track_caller]
    pub fn exits(self, code: i32) -> Done {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Done {
        assert!(self.stderr.contains(words), "no {words:?} in: {}", self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(self, words: &str) -> Done {
        assert!(self.stdout.contains(words), "no {words:?} in: {}", self.stdout);
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

impl Desk {
    /// A folder that holds `graham.json`.
    pub fn new() -> Desk {
        let desk = Desk(tempfile::tempdir().unwrap());
        desk.write("graham.json", GRAHAM);
        desk
    }

    pub fn with_config(config: &str) -> Desk {
        let desk = Desk::new();
        desk.write("sweep.toml", config);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The binary with arguments that are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fewtypes"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("TMPDIR", self.0.path()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Done {
        self.command(arguments).output().unwrap().into()
    }

    pub fn start(&self, arguments: &str) -> Child {
        self.command(arguments).spawn().unwrap()
    }

    pub fn rows(&self, folder: &str) -> Vec<Row> {
        self.table(&format!("{folder}/runs.csv"))
    }

    pub fn table(&self, file: &str) -> Vec<Row> {
        let mut reader = csv::Reader::from_path(self.path(file)).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    /// The rows without the columns that a second sweep need not reproduce.
    pub fn untimed_rows(&self, folder: &str) -> Vec<Row> {
        let varies =
            |name: &str| name.contains("seconds") || ["peak_rss_mb", "environment"].contains(&name);
        let mut rows = self.rows(folder);
        rows.iter_mut().for_each(|row| row.retain(|name, _| !varies(name)));
        rows
    }

    /// Waits for a solver to write a process id to a file.
    pub fn pid_in(&self, name: &str) -> u32 {
        let read =
            || std::fs::read_to_string(self.path(name)).ok()?.strip_suffix('\n')?.parse().ok();
        wait_until(name, || read().is_some());
        read().unwrap()
    }
}

/// Waits far longer than any machine should need.
#[track_caller]
pub fn wait_until(what: &str, holds: impl Fn() -> bool) {
    for _ in 0..12_000 {
        if holds() {
            return;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    panic!("gave up waiting for {what}");
}

pub fn is_running(pid: u32) -> bool {
    std::fs::read(format!("/proc/{pid}/cmdline")).is_ok_and(|line| !line.is_empty())
}

pub fn signal(pid: u32, signal: rustix::process::Signal) {
    let pid = rustix::process::Pid::from_raw(pid.try_into().unwrap()).unwrap();
    rustix::process::kill_process(pid, signal).unwrap();
}

/// The values of one column.
pub fn column<'a>(rows: &'a [Row], name: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[name].as_str()).collect()
}
