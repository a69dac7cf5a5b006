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

/// A config with its instances identified. It is stored, so the results need no outside file.
#[derive(Debug, Serialize, Deserialize)]
pub struct Plan {
    version: u32,
    pub name: String,
    /// The build that generated the subjects.
    pub build: String,
    seed: u64,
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
    seed: u64,
    /// A bounding run only serves the `reference` column, and has no row.
    pub is_row: bool,
}

impl Plan {
    pub fn new(config: &Config, subjects: Vec<Subject>, build: &str) -> Plan {
        Plan {
            version: VERSION,
            name: config.name.clone(),
            build: build.to_owned(),
            seed: config.seed,
            limits: config.limits,
            norms: config.norms.clone(),
            solvers: config.solvers.clone(),
            reference: config.reference.clone(),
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

    /// The number of rows that the finished sweep has.
    pub fn rows(&self) -> usize {
        self.subjects.len() * self.norms.len() * self.solvers.len()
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
                self.solvers.iter().for_each(|solver| add(solver, self.limits, subject.seed, true));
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
