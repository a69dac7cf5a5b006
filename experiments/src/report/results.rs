//! All that one report covers: one results folder or several.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::folder::Folder;
use super::merge::merge;
use super::only;
use super::read_runs::phase_name;
use super::study::Study;
use crate::console::printable;

pub struct Results {
    /// At least one, whose config chooses the tables. Among several, each is named by the end of its path.
    pub folders: Vec<Folder>,
    /// The makespan runs, then the norm runs; a kind without runs is left out.
    pub studies: Vec<Study>,
    /// The rows that `--only` has left out.
    pub unchosen: usize,
}

impl Results {
    pub fn load(dirs: &[PathBuf], only: &[String]) -> Result<Results> {
        let mut seen = HashSet::new();
        let whole = |dir: &PathBuf| dir.canonicalize().unwrap_or_else(|_| dir.clone());
        let dirs = Vec::from_iter(dirs.iter().filter(|dir| seen.insert(whole(dir))));
        let (mut folders, mut rows, mut phases) = (Vec::new(), Vec::new(), Vec::new());
        let mut columns = Vec::new();
        for (place, dir) in dirs.iter().enumerate() {
            let (folder, own) = Folder::load(dir, place, &mut phases, &mut columns)?;
            folders.push(folder);
            rows.extend(own);
        }
        if folders.len() > 1 {
            let names = short_names(&Vec::from_iter(dirs.into_iter().map(whole)));
            merge(&mut rows, &names)?;
            folders.iter_mut().zip(names).for_each(|(folder, name)| folder.name = name);
        }
        // After the merge, so that the choice moves no reference.
        let all_rows = rows.len();
        only::keep(&mut rows, only)?;
        let unchosen = all_rows - rows.len();
        let phases: Vec<String> = phases.iter().map(|column| phase_name(column)).collect();
        let studies = Study::split(rows, &phases, &columns, &folders[0].config)?;
        Ok(Results { folders, studies, unchosen })
    }

    /// The rows that repeat another, and do not count.
    pub fn repeated(&self) -> usize {
        self.studies.iter().map(|study| study.repeated).sum()
    }

    pub fn runs(&self) -> usize {
        self.folders.iter().map(|folder| folder.runs).sum::<usize>()
            - self.repeated()
            - self.unchosen
    }
}

/// The shortest end of each path that no other has.
fn short_names(paths: &[PathBuf]) -> Vec<String> {
    let name = |path: &PathBuf| {
        let parts: Vec<_> = path.components().collect();
        let mut ends = (0..parts.len()).rev().map(|first| PathBuf::from_iter(&parts[first..]));
        let is_own = |end: &Path| paths.iter().filter(|other| other.ends_with(end)).count() == 1;
        printable(&ends.find(|end| is_own(end)).as_ref().unwrap_or(path).to_string_lossy())
    };
    paths.iter().map(name).collect()
}
