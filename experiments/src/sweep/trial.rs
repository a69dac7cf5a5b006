//! Single runs of a config's outside solver, which are checked as in a sweep and not stored.

use std::path::Path;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, ensure};
use fewtypes::formats::{read_solution, write_instance};
use fewtypes::{Instance, Outcome};
use tempfile::TempDir;

use super::config::Config;
use super::execute::execute;
use super::folder::Folder;
use super::judge::judge;
use super::source::Subject;
use super::task::{Limits, Solver, Task};

pub struct OutsideSolver {
    solver: Solver,
    limits: Limits,
    scratch: TempDir,
}

impl OutsideSolver {
    /// The one of this name, or with this label such as `mine rule=swap`; `None` if the config has no such solver.
    pub fn find(config: &Path, name: &str, eps: Option<f64>) -> Result<Option<OutsideSolver>> {
        let Config { mut solvers, limits, .. } = Config::read(config)?;
        solvers.retain(|it| it.command.is_some() && (it.name == name || it.label() == name));
        let labels = Vec::from_iter(solvers.iter().map(|solver| format!("'{}'", solver.label())));
        ensure!(labels.len() < 2, "{name} has several settings; give one of {}", labels.join(", "));
        let Some(solver) = solvers.pop() else { return Ok(None) };
        let solver = Solver { eps: eps.or(solver.eps), ..solver };
        Ok(Some(OutsideSolver { solver, limits, scratch: tempfile::tempdir()? }))
    }

    /// `None` once `stop` is set.
    pub fn solve(
        &self,
        instance: &Instance,
        norm: Option<f64>,
        stop: &AtomicBool,
    ) -> Result<Option<Outcome>> {
        let (folder, subject) =
            (Folder::at(self.scratch.path()), Subject::of("trial".into(), instance));
        let file = folder.instance(subject.key);
        folder.write(&file, |out| write_instance(instance, out))?;
        let (solver, limits) = (self.solver.clone(), self.solver.limits(self.limits));
        let task = Task { run: subject.key, attempt: 0, subject, norm, solver, limits, seed: 0 };
        let reply = execute(&folder, &task, stop)?;
        std::fs::remove_file(&file).with_context(|| format!("cannot remove {}", file.display()))?;
        let Some(reply) = reply else { return Ok(None) };
        let (record, json) = judge(&task, instance, &reply);
        let mut outcome = Outcome::new(record.status);
        (outcome.reason, outcome.seconds) = (record.reason, record.usage.seconds);
        if let (Some(_), Ok(found)) = (record.objective, read_solution(&json, "trial", instance)) {
            (outcome.objective, outcome.lower_bound) = (found.objective, found.lower_bound);
            outcome.stats = found.stats;
        }
        Ok(Some(outcome))
    }
}
