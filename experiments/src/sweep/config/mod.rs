//! A sweep's TOML file, read and checked in full before anything runs.

mod command;
mod fields;
mod grid;
mod instances;
mod keys;
mod solvers;

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use bytesize::ByteSize;
use fewtypes::{Algorithm, Objective, Options};
use toml::Spanned;
use toml::de::DeTable;

use super::folder::VERSION;
use super::source::Source;
use super::task::{Limits, Solver};
use crate::console::say;
use crate::report::{Names, ReportConfig, settings_in};
use crate::watch;
use fields::Fields;
use keys::KEYS;

const MAX_CONFIG_BYTES: u64 = 16 << 20;
const MIN_MEMORY: ByteSize = ByteSize::mib(16);
const DEFAULT_TIME_LIMIT: f64 = 60.0;

/// What a config asks for, with its lists multiplied out.
pub struct Config {
    /// The file, decoded.
    pub text: String,
    pub name: String,
    pub seed: u64,
    pub repetitions: u32,
    pub algorithm_seeds: u32,
    pub limits: Limits,
    /// `None` stands for the makespan.
    pub norms: Vec<Option<f64>>,
    pub sources: Vec<Source>,
    pub solvers: Vec<Solver>,
    /// The bounding run of each instance, unless it is switched off.
    pub reference: Option<(Solver, Limits)>,
    /// The bounding run that the first release made of this config, and a folder with it keeps.
    pub former_reference: Option<(Solver, Limits)>,
    pub slurm: SlurmConfig,
}

/// The `[slurm]` table.
#[derive(Debug, Clone, Default)]
pub struct SlurmConfig {
    pub partition: Option<String>,
    pub account: Option<String>,
    pub runs_per_task: Option<usize>,
    /// The most tasks of the sweep that are pending or running at a time.
    pub max_queued: Option<usize>,
    pub max_running: Option<usize>,
    /// Further arguments for `sbatch`.
    pub options: Vec<String>,
}

impl Config {
    /// Reads the config at `path`.
    pub fn read(path: &Path) -> Result<Config> {
        let label = path.display();
        anyhow::ensure!(
            !matches!(path.try_exists(), Ok(false)),
            "there is no {label}; give a config, or write one with `fewtypes init`"
        );
        let text = read_text(path).with_context(|| format!("cannot read {}", path.display()))?;
        let table = parse(&text).with_context(|| path.display().to_string())?;
        let root = Fields::root(path, &text, table.get_ref());
        if let Some(found) = root.one::<u32>("version")?.filter(|&found| found > VERSION) {
            let newer = format!("version is {found}, and this release reads up to {VERSION}");
            return Err(root.fault("version", format!("{newer}; upgrade fewtypes")));
        }
        root.allow(KEYS)?;
        let report: ReportConfig = root.one("report")?.unwrap_or_default();
        let directory = directory_of(path)?;
        let repetitions = positive(&root, "repetitions")?.unwrap_or(1);
        let algorithm_seeds = positive(&root, "algorithm_seeds")?.unwrap_or(1);
        let limits = Limits {
            seconds: time_limit(&root)?.unwrap_or(DEFAULT_TIME_LIMIT),
            bytes: memory_limit(&root)?,
            steps: None,
        };
        let norms = norms(&root)?;
        let solvers = solvers::read(&root, &directory)?;
        let runs_each = [repetitions, algorithm_seeds, norms.len()]
            .into_iter()
            .fold(solvers.len(), usize::saturating_mul);
        let sources = instances::read(&root, &directory, runs_each)?;
        if let Some((key, why)) = report.fault(&names(&solvers, &sources)) {
            return Err(root.table("report")?.unwrap_or(root).fault(key, format!("report: {why}")));
        }
        Ok(Config {
            name: name(&root, path)?,
            seed: root.one("seed")?.unwrap_or(0),
            sources,
            repetitions: repetitions.try_into()?,
            algorithm_seeds: algorithm_seeds.try_into()?,
            reference: reference(&root, limits, None)?,
            former_reference: reference(&root, limits, Some(REFERENCE_STEPS))?,
            slurm: slurm(&root)?,
            text: text.clone(),
            limits,
            norms,
            solvers,
        })
    }

    /// Where the results go unless `--out` says otherwise.
    pub fn default_folder(&self) -> PathBuf {
        Path::new("results").join(self.name.replace(|c: char| c == '/' || c.is_control(), "_"))
    }
}

/// What `[report]` may speak of.
fn names(solvers: &[Solver], sources: &[Source]) -> Names {
    let settings = sources.iter().filter_map(|source| match source {
        Source::Generated(recipe) => Some(recipe.settings()),
        Source::Program(generator) => Some(generator.family.settings.clone()),
        Source::File(_) => None,
    });
    let of_family =
        |settings: String| Vec::from_iter(settings_in(&settings).map(|it| it.0.to_owned()));
    Names {
        of_solvers: solvers.iter().flat_map(Solver::named_settings).map(|it| it.0.into()).collect(),
        of_families: settings.flat_map(of_family).collect(),
        series: Some(solvers.iter().map(|solver| (solver.name.clone(), solver.label())).collect()),
        columns: Some(super::table::numeric_columns()),
        has_outside_solver: solvers.iter().any(|solver| solver.command.is_some()),
    }
}

fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(MAX_CONFIG_BYTES + 1).read_to_end(&mut bytes)?;
    let limit = ByteSize(MAX_CONFIG_BYTES);
    anyhow::ensure!(bytes.len() as u64 <= limit.0, "it is larger than {limit}; is it a config?");
    let decoded = fewtypes::formats::decode_text(&bytes);
    if let Some(warning) = decoded.warning {
        say!("warning: {}: {warning}", path.display());
    }
    Ok(decoded.text.into_owned())
}

fn parse(text: &str) -> Result<Spanned<DeTable<'_>>> {
    DeTable::parse(text).map_err(|mut error| {
        error.set_input(Some(text));
        let before = text.as_bytes().iter().take(error.span().map_or(0, |span| span.start));
        let line = text.lines().nth(before.filter(|&&byte| byte == b'\n').count()).unwrap_or("");
        anyhow!("{}{}", error.to_string().trim_end(), hint(line).unwrap_or_default())
    })
}

/// Names the slips that a line may hold without showing it.
fn hint(line: &str) -> Option<String> {
    let is_invisible = |c: char| !c.is_ascii() && c.is_whitespace() || c == '\u{200b}';
    if let Some(space) = line.chars().find(|&c| is_invisible(c)) {
        Some(format!("; the line holds the special space U+{:04X}, so type it anew", space as u32))
    } else if line.contains(['“', '”', '„', '‘', '’']) {
        Some("; the line holds curly quotes, so type straight ones".to_owned())
    } else {
        None
    }
}

fn directory_of(path: &Path) -> Result<PathBuf> {
    Ok(std::path::absolute(path)?.parent().unwrap_or(Path::new("/")).to_owned())
}

fn name(root: &Fields, path: &Path) -> Result<String> {
    let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let name = root.one("name")?.unwrap_or_else(stem);
    if name.trim_matches(['.', ' ']).is_empty() {
        return Err(root.fault("name", format!("{name:?} cannot name a folder; give another name")));
    }
    Ok(name)
}

fn positive(fields: &Fields, key: &str) -> Result<Option<usize>> {
    match fields.one(key)? {
        Some(0) => Err(fields.fault(key, format!("{key} is 0; give at least 1"))),
        number => Ok(number),
    }
}

fn time_limit(fields: &Fields) -> Result<Option<f64>> {
    let seconds = fields.one("time_limit")?;
    seconds.map(watch::time_limit).transpose().map_err(|why| fields.fault("time_limit", why))?;
    Ok(seconds)
}

fn memory_limit(root: &Fields) -> Result<Option<u64>> {
    let Some(given) = root.one::<toml::Value>("memory_limit")? else { return Ok(None) };
    let size = given.as_str().and_then(|text| text.trim().parse::<ByteSize>().ok());
    let mend = format!("give a size with its unit, such as \"4GiB\", of at least {MIN_MEMORY}");
    let fault = || root.fault("memory_limit", format!("memory_limit is {given}; {mend}"));
    size.filter(|&size| size >= MIN_MEMORY).map(|size| Some(size.0)).ok_or_else(fault)
}

fn norms(root: &Fields) -> Result<Vec<Option<f64>>> {
    let (mut norms, mut seen) = (Vec::new(), HashSet::new());
    for p in root.list::<f64>("norm")? {
        // The makespan is the limit of the norms, which lets one sweep have both.
        let norm = (p != f64::INFINITY).then_some(p);
        let mut options = Options::new(Algorithm::all()[0]);
        options.objective = norm.map_or(Objective::Makespan, Objective::Norm);
        options.validate().map_err(|why| root.fault("norm", why))?;
        if seen.insert(p.to_bits()) {
            norms.push(norm);
        }
    }
    Ok(if norms.is_empty() { vec![None] } else { norms })
}

const REFERENCE_EPS: f64 = 0.005;
/// About a second.
const REFERENCE_STEPS: usize = 2000;
const REFERENCE_SECONDS: f64 = 10.0;

/// `exact_steps` is the default of `steps` where the optimum is asked for.
fn reference(
    root: &Fields,
    limits: Limits,
    exact_steps: Option<usize>,
) -> Result<Option<(Solver, Limits)>> {
    let (mut eps, mut seconds, mut steps) = (None, None, None);
    if let Some(table) = root.table("reference")? {
        table.allow(&["enabled", "eps", "steps", "time_limit"])?;
        (eps, seconds, steps) =
            (table.one("eps")?, time_limit(&table)?, positive(&table, "steps")?);
        solvers::check_eps(&table, eps)?;
        if table.one("enabled")? == Some(false) {
            return Ok(None);
        }
    }
    let eps = eps.or(Some(REFERENCE_EPS));
    let solver = Solver { eps, ..Solver::named("auto") };
    let usual_steps = if eps == Some(0.0) { exact_steps } else { Some(REFERENCE_STEPS) };
    // Whoever sets the time alone means to spend it.
    let steps = steps.or(usual_steps.filter(|_| seconds.is_none())).map(|steps| steps as u64);
    Ok(Some((solver, Limits { seconds: seconds.unwrap_or(REFERENCE_SECONDS), steps, ..limits })))
}

fn slurm(root: &Fields) -> Result<SlurmConfig> {
    let Some(table) = root.table("slurm")? else { return Ok(SlurmConfig::default()) };
    table.allow(&[
        "partition",
        "account",
        "runs_per_task",
        "max_queued",
        "max_running",
        "options",
    ])?;
    Ok(SlurmConfig {
        partition: table.one("partition")?,
        account: table.one("account")?,
        runs_per_task: positive(&table, "runs_per_task")?,
        max_queued: positive(&table, "max_queued")?,
        max_running: positive(&table, "max_running")?,
        options: table.one("options")?.unwrap_or_default(),
    })
}
