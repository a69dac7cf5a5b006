//! Builds or reads each instance of a config once, to check it and to learn its key.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use anyhow::Result;

use super::config::Config;
use super::folder::Folder;
use super::plan::Plan;
use super::source::{InstanceFile, Source, Subject};
use crate::console::say;

/// The config's instances, each once for every repetition. `earlier` is a plan that this very
/// build has made: what that generated need not be generated again.
pub fn survey(config: &Config, earlier: Option<&Plan>, threads: usize) -> Result<Vec<Subject>> {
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
                Some(&old) if old.recipe.as_ref() == Some(recipe) => old.clone(),
                _ => recipe.subject(seed)?,
            };
            Ok(vec![Subject { repetition, ..subject }])
        }
        Source::File(file) => {
            let loaded = file.read()?;
            loaded.warnings.iter().for_each(|warning| say!("warning: {warning}"));
            let subject = Subject::of(names.of(file), &loaded.instance);
            let repeat =
                |repetition| Subject { repetition, seed: seed(repetition), ..subject.clone() };
            Ok((0..config.repetitions).map(repeat).collect())
        }
    })?;
    Ok(found.into_iter().flatten().collect())
}

/// Copies the instances that come from files into the folder. Runs read the copies, so the
/// results stay checkable whatever becomes of the files.
pub fn copy_files(config: &Config, plan: &Plan, folder: &Folder) -> Result<()> {
    let firsts = plan.subjects.iter().step_by(config.repetitions as usize);
    for (source, subject) in config.sources.iter().zip(firsts) {
        let copy = folder.instance(subject.key);
        if let (Source::File(file), false) = (source, copy.exists()) {
            let instance = subject.confirm(file.read()?.instance)?;
            folder.write(&copy, |out| fewtypes::formats::write_instance(&instance, out))?;
        }
    }
    Ok(())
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
