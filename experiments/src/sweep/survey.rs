//! Builds or reads each instance of a config once, to check it and to learn its key.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use anyhow::{Result, ensure};
use fewtypes::formats::{Loaded, write_instance};
use tempfile::TempDir;

use super::config::Config;
use super::folder::Folder;
use super::generator::Generator;
use super::plan::Plan;
use super::source::{InstanceFile, Source, Subject};
use crate::console::{count, say};

/// Looks at a config's instances without writing to the results folder.
pub struct Survey<'a> {
    pub config: &'a Config,
    pub folder: &'a Folder,
    /// Holds what the user's generators have printed.
    pub scratch: TempDir,
}

impl Survey<'_> {
    /// The config's instances, each once for every repetition. What the `earlier` plan has is not generated
    /// again, unless the generator has changed: for a built-in one, that is the `build`.
    pub fn subjects(
        &self,
        earlier: Option<&Plan>,
        build: &str,
        threads: usize,
    ) -> Result<Vec<Subject>> {
        let (config, is_same_build) =
            (self.config, earlier.is_some_and(|plan| plan.build == build));
        let known: HashMap<(&str, u64), &Subject> = earlier
            .iter()
            .flat_map(|plan| &plan.subjects)
            .map(|subject| ((subject.name.as_str(), subject.seed), subject))
            .collect();
        let names = FileNames::new(&config.sources);
        let seed = |repetition: u32| config.seed.wrapping_add(repetition.into());
        // A file is the same in every repetition, so it is read in the first.
        let work: Vec<(&Source, u32)> = (config.sources.iter())
            .flat_map(|source| {
                let times = if matches!(source, Source::File(_)) { 1 } else { config.repetitions };
                (0..times).map(move |repetition| (source, repetition))
            })
            .collect();
        let found = in_parallel(&work, threads, |&(source, repetition)| match source {
            Source::Generated(recipe) => {
                let seed = seed(repetition);
                let subject = match known.get(&(recipe.name(seed).as_str(), seed)) {
                    Some(&old) if is_same_build && old.recipe.as_ref() == Some(recipe) => {
                        old.clone()
                    }
                    _ => recipe.subject(seed)?,
                };
                Ok(vec![Subject { repetition, ..subject }])
            }
            Source::Program(generator) => {
                let seed = seed(repetition);
                let old = known.get(&(generator.name(seed).as_str(), seed)).copied();
                Ok(vec![Subject { repetition, ..self.printed(generator, seed, old)? }])
            }
            Source::File(file) => {
                let subject = checked(names.of(file), &file.read()?)?;
                let subject = Subject { family: file.family.clone(), ..subject };
                let repeat =
                    |repetition| Subject { repetition, seed: seed(repetition), ..subject.clone() };
                Ok((0..config.repetitions).map(repeat).collect())
            }
        })?;
        let subjects = Vec::from_iter(found.into_iter().flatten());
        let is_changed = |new: &&Subject| {
            let old = known.get(&(new.name.as_str(), new.seed));
            new.family.as_ref().is_some_and(|it| it.checksum.is_some())
                && old.is_some_and(|old| old.key != new.key)
        };
        if let changed @ 1.. = subjects.iter().filter(is_changed).count() {
            let instances = count(changed, "instance");
            say!(
                "warning: {instances} came out of the generator differently than before, so their runs are new"
            );
        }
        Ok(subjects)
    }

    fn printed(&self, generator: &Generator, seed: u64, old: Option<&Subject>) -> Result<Subject> {
        let family = Some(generator.family.clone());
        if let Some(old) =
            old.filter(|old| old.family == family && self.folder.instance(old.key).exists())
        {
            return Ok(old.clone());
        }
        let loaded = generator.generate(seed)?;
        let (subject, scratch) =
            (checked(generator.name(seed), &loaded)?, Folder::at(self.scratch.path()));
        scratch
            .write(&scratch.instance(subject.key), |out| write_instance(&loaded.instance, out))?;
        Ok(Subject { seed, family, ..subject })
    }

    /// Copies the instances that have no recipe into the folder. Runs read the copies, so the results stay
    /// checkable whatever becomes of the files and programs, and a cluster's nodes need neither.
    pub fn store(self, plan: &Plan) -> Result<()> {
        let of_sources = plan.subjects.chunks(self.config.repetitions as usize);
        for (source, subjects) in self.config.sources.iter().zip(of_sources) {
            for subject in subjects {
                let copy = self.folder.instance(subject.key);
                let instance = match source {
                    Source::File(file) if !copy.exists() => {
                        subject.confirm(file.read()?.instance)?
                    }
                    Source::Program(_) if !copy.exists() => {
                        subject.load(&Folder::at(self.scratch.path()))?
                    }
                    _ => continue,
                };
                self.folder.write(&copy, |out| write_instance(&instance, out))?;
            }
        }
        Ok(())
    }
}

fn checked(name: String, loaded: &Loaded) -> Result<Subject> {
    ensure!(
        loaded.instance.is_plain(),
        "{name} has the keys parts and fixed, which a sweep does not take; drop them"
    );
    loaded.warnings.iter().for_each(|warning| say!("warning: {warning}"));
    Ok(Subject::of(name, &loaded.instance))
}

/// Names files by their stems, and by more where that would be ambiguous.
struct FileNames(HashMap<String, Vec<std::path::PathBuf>>);

impl FileNames {
    fn new(sources: &[Source]) -> FileNames {
        let mut paths: HashMap<String, Vec<_>> = HashMap::new();
        for source in sources {
            if let Source::File(file) = source {
                paths.entry(file.stem()).or_default().push(file.written.clone());
            }
        }
        FileNames(paths)
    }

    fn of(&self, file: &InstanceFile) -> String {
        let alone = self.0[&file.stem()].iter().all(|path| *path == file.written);
        let name = if alone { file.stem() } else { file.written.display().to_string() };
        file.qualified(name)
    }
}

/// Maps `items` in order on several threads, and stops at an error.
fn in_parallel<T: Sync, U: Send>(
    items: &[T],
    threads: usize,
    map: impl Fn(&T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let (next, failed) = (AtomicUsize::new(0), AtomicBool::new(false));
    let share = || {
        let mut results = Vec::new();
        while !failed.load(Ordering::Relaxed) {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(result) = items.get(index).map(&map) else { break };
            failed.fetch_or(result.is_err(), Ordering::Relaxed);
            results.push((index, result));
        }
        results
    };
    let mut results: Vec<_> = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..threads.min(items.len())).map(|_| scope.spawn(share)).collect();
        threads.into_iter().flat_map(|thread| thread.join().expect("no reader panics")).collect()
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
