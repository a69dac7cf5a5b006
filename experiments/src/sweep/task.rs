//! One run, described in full: all that a worker needs, and what its key is made of.

use std::path::PathBuf;
use std::time::Duration;

use fewtypes::{Algorithm, Objective, Options};
use serde::{Deserialize, Serialize};

use super::key::Key;
use super::source::Subject;
use crate::watch;

/// What a command's arguments may hold in braces.
pub const PLACEHOLDERS: &[&str] = &["instance", "time_limit", "eps", "norm", "seed"];

/// The argument that asks for a start. It must be a whole argument, since the first release left these
/// letters alone within an inline script.
pub const START: &str = "{start}";

/// An algorithm with its settings.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Solver {
    pub name: String,
    pub eps: Option<f64>,
    pub delta: Option<f64>,
    /// Present for an outside solver.
    pub command: Option<Command>,
    /// An outside solver's point of its grid. The values are in the command's words already.
    #[serde(default)]
    pub parameters: Vec<(String, String)>,
    /// In place of the sweep's.
    pub time_limit: Option<f64>,
}

/// How an outside solver is started.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Command {
    pub words: Vec<String>,
    pub directory: PathBuf,
    /// Of the program, and without `watch` of the files that the words name.
    pub checksum: u32,
    /// The patterns of the solver's files, if the config gives them.
    pub watch: Option<Vec<String>>,
    /// The checksum of the watched files; absent from a plan of the first release.
    pub sources: Option<u32>,
}

impl Command {
    pub fn mentions(&self, placeholder: &str) -> bool {
        self.words.iter().any(|word| word.contains(&format!("{{{placeholder}}}")))
    }
}

impl Solver {
    /// An algorithm without settings.
    pub fn named(name: &str) -> Solver {
        Solver {
            name: name.into(),
            eps: None,
            delta: None,
            command: None,
            parameters: Vec::new(),
            time_limit: None,
        }
    }

    /// The name with the settings, for messages.
    pub fn label(&self) -> String {
        let setting = |name, value: Option<f64>| value.map(|value| format!(" {name}={value}"));
        let settings = [setting("eps", self.eps), setting("delta", self.delta)];
        let parameters = self.named_settings().map(|(name, value)| format!(" {name}={value}"));
        let settings = settings.into_iter().flatten().chain(parameters);
        settings.fold(self.name.clone(), |label, setting| label + &setting)
    }

    /// The parameters and its own time limit, which a report treats as one more.
    pub fn named_settings(&self) -> impl Iterator<Item = (&str, String)> {
        let parameters = self.parameters.iter().map(|(name, value)| (name.as_str(), value.clone()));
        parameters.chain(self.time_limit.map(|seconds| ("time_limit", seconds.to_string())))
    }

    pub fn limits(&self, of_sweep: Limits) -> Limits {
        Limits { seconds: self.time_limit.unwrap_or(of_sweep.seconds), ..of_sweep }
    }

    /// Those settings, such as `iterations=10;tabu=5`.
    pub fn settings(&self) -> String {
        let parameters = self.named_settings().map(|(name, value)| format!("{name}={value}"));
        parameters.collect::<Vec<_>>().join(";")
    }

    /// The options of a built-in algorithm.
    pub fn options(&self) -> Option<Options> {
        let mut options = Options::new(Algorithm::named(&self.name)?);
        (options.eps, options.delta) = (self.eps, self.delta);
        Some(options)
    }
}

/// What a run may use.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub seconds: f64,
    pub bytes: Option<u64>,
    /// A limit on work that, unlike one on time, ends a run at the same point everywhere.
    pub steps: Option<u64>,
}

impl Limits {
    pub fn time(&self) -> Duration {
        Duration::from_secs_f64(self.seconds)
    }

    /// When the run is cut off.
    pub fn cutoff(&self) -> Duration {
        watch::cutoff(self.time())
    }

    pub fn allows_memory(&self, bytes: u64) -> bool {
        self.bytes.is_none_or(|limit| bytes <= limit)
    }
}

/// A run that is to be done.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Task {
    pub run: Key,
    pub attempt: u32,
    pub subject: Subject,
    pub norm: Option<f64>,
    pub solver: Solver,
    pub limits: Limits,
    pub seed: u64,
}

impl Task {
    pub fn objective(&self) -> Objective {
        self.norm.map_or(Objective::Makespan, Objective::Norm)
    }
}

/// The key of a run: everything that decides its result, and nothing else. A setting that a later
/// release adds must leave the text as it is when the setting is absent.
pub fn run_key(
    instance: Key,
    norm: Option<f64>,
    solver: &Solver,
    limits: Limits,
    seed: u64,
) -> Key {
    let program = match &solver.command {
        Some(command) => command.words.join("\0"),
        None => solver.name.clone(),
    };
    let real = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
    let whole = |value: Option<u64>| value.map(|value| value.to_string()).unwrap_or_default();
    let (norm, eps, delta) = (real(norm), real(solver.eps), real(solver.delta));
    let (seconds, bytes, steps) = (limits.seconds, whole(limits.bytes), whole(limits.steps));
    let kind = if solver.command.is_some() { "command" } else { "built-in" };
    Key::of_text(&format!(
        "{instance};{norm};{seed};{eps};{delta};{seconds};{bytes};{steps};{kind};{program}"
    ))
}
