//! The runs of a sweep: each instance, under each objective, by each solver.

use std::collections::HashSet;

use anyhow::{Context, Result};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use super::config::Config;
use super::folder::{Folder, VERSION, check_version};
use super::key::Key;
use super::source::Subject;
use super::task::{Limits, Solver, Task, run_key};
use super::watched::Watcher;

/// The distance between the seeds of an algorithm on one instance. No sweep with several has more
/// repetitions, so no two runs share a seed, and more of either leave the earlier runs as they are.
const SEED_STRIDE: u64 = 1_000_000;

/// A config with its instances identified. It is stored, so the results need no outside file.
#[derive(Debug, Serialize, Deserialize)]
pub struct Plan {
    version: u32,
    pub name: String,
    /// The build that generated the subjects.
    pub build: String,
    seed: u64,
    algorithm_seeds: Option<u32>,
    limits: Limits,
    norms: Vec<Option<f64>>,
    pub solvers: Vec<Solver>,
    reference: Option<(Solver, Limits)>,
    pub subjects: Vec<Subject>,
}

/// One planned run.
#[derive(Debug, Clone, Copy)]
pub struct Run<'a> {
    pub key: Key,
    pub subject: &'a Subject,
    pub norm: Option<f64>,
    pub solver: &'a Solver,
    pub limits: Limits,
    /// Seeds the algorithm.
    pub seed: u64,
    /// A bounding run only serves the `reference` column, and has no row.
    pub is_row: bool,
}

impl Plan {
    pub fn new(
        config: &Config,
        subjects: Vec<Subject>,
        build: &str,
        earlier: Option<&Plan>,
    ) -> Plan {
        let is_former = earlier.is_some_and(|plan| plan.reference == config.former_reference);
        let reference = if is_former { &config.former_reference } else { &config.reference };
        Plan {
            version: VERSION,
            name: config.name.clone(),
            build: build.to_owned(),
            seed: config.seed,
            algorithm_seeds: Some(config.algorithm_seeds),
            limits: config.limits,
            norms: config.norms.clone(),
            solvers: config.solvers.clone(),
            reference: reference.clone(),
            subjects,
        }
    }

    /// The plan that is stored in a folder, if there is one.
    pub fn read(folder: &Folder) -> Result<Option<Plan>> {
        folder.check_is_no_file()?;
        let path = folder.plan();
        let unreadable = || format!("cannot read {}", path.display());
        let json = match std::fs::read(&path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            json => json.with_context(unreadable)?,
        };
        let plan = serde_json::from_slice::<Plan>(&json);
        if !plan.as_ref().is_ok_and(|plan| plan.version <= VERSION) {
            check_version(&json, &path)?;
        }
        let mend = || format!("{} is damaged; delete it and run the sweep again", path.display());
        plan.map(Some).with_context(mend)
    }

    pub fn write(&self, folder: &Folder) -> Result<()> {
        folder.write(&folder.plan(), |file| Ok(serde_json::to_writer(file, self)?))
    }

    /// Takes in the present state of the outside solvers' files, where their folder is at hand.
    pub fn look_at_sources(&mut self) {
        let mut watcher = Watcher::default();
        for command in self.solvers.iter_mut().filter_map(|solver| solver.command.as_mut()) {
            if command.sources.is_some() && command.directory.is_dir() {
                command.sources = Some(watcher.sources(command).checksum);
            }
        }
    }

    /// Whether the config asks for optimal references.
    pub fn seeks_optima(&self) -> bool {
        self.reference.as_ref().is_some_and(|(solver, _)| solver.eps == Some(0.0))
    }

    fn seeds(&self, subject: &Subject) -> impl Iterator<Item = u64> {
        let first = subject.seed;
        (0..self.algorithm_seeds.unwrap_or(1))
            .map(move |number| first.wrapping_add(SEED_STRIDE * u64::from(number)))
    }

    /// The number of rows that the finished sweep has.
    pub fn rows(&self) -> usize {
        let seeds = self.algorithm_seeds.unwrap_or(1) as usize;
        self.subjects.len() * self.norms.len() * self.solvers.len() * seeds
    }

    /// All runs in the order of the rows. Runs on equal instances may share a key.
    pub fn runs(&self) -> Vec<Run<'_>> {
        let mut runs = Vec::with_capacity(self.rows());
        for subject in &self.subjects {
            for &norm in &self.norms {
                let mut add = |solver, limits, seed, is_row| {
                    let key = run_key(subject.key, norm, solver, limits, seed);
                    runs.push(Run { key, subject, norm, solver, limits, seed, is_row });
                };
                for solver in &self.solvers {
                    self.seeds(subject)
                        .for_each(|seed| add(solver, solver.limits(self.limits), seed, true));
                }
                let boundable = norm.map_or(subject.optimum.is_none(), |_| subject.dimensions == 1);
                if let Some((solver, limits)) = self.reference.as_ref().filter(|_| boundable) {
                    // With a fixed seed, the repetitions of a file share one bounding run.
                    add(solver, *limits, 0, false);
                }
            }
        }
        runs
    }

    /// One run for each key, in a seeded random order, so that no algorithm always runs on a cold
    /// machine, or always beside the same neighbour.
    pub fn shuffled<'a>(&self, runs: impl Iterator<Item = Run<'a>>) -> Vec<Run<'a>> {
        let mut seen = HashSet::new();
        let mut runs: Vec<Run> = runs.filter(|run| seen.insert(run.key)).collect();
        runs.sort_by_key(|run| run.key);
        runs.shuffle(&mut rand_chacha::ChaCha8Rng::seed_from_u64(self.seed));
        runs
    }
}

impl Run<'_> {
    pub fn task(&self, attempt: u32) -> Task {
        let (subject, solver) = (self.subject.clone(), self.solver.clone());
        let Run { key: run, norm, limits, seed, .. } = *self;
        Task { run, attempt, subject, norm, solver, limits, seed }
    }

    /// Names the run in a message.
    pub fn label(&self) -> String {
        let solver = if self.is_row { self.solver.label() } else { "the bounding run".to_owned() };
        let norm = self.norm.map(|p| format!(", norm {p}")).unwrap_or_default();
        format!("{solver} on {}{norm} ({})", self.subject.name, self.key)
    }
}
