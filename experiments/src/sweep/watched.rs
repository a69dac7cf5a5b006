//! The files that make up an outside solver, to notice that it has been edited.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;

use super::folder::Folder;
use super::patterns::matching;
use super::task::Command;

/// Programs, and libraries that are loaded at run time.
const SOURCE_EXTENSIONS: &str = "py pyx jl r m sh bash pl pm rb lua js mjs ts c cc cpp cxx h hh \
    hpp cu rs go java kt scala cs hs ml f90 mod mzn gms zpl so dylib jar class";
/// Folders that a tool fills, by their name or by a file within.
const GENERATED: [&str; 2] = ["__pycache__", "node_modules"];
const GENERATED_MARKS: [&str; 4] = ["pyvenv.cfg", "conda-meta", "CACHEDIR.TAG", "store/plan.json"];
/// The search for sources stops here, as in a home folder.
pub const MOST_ENTRIES: usize = 20_000;

/// A solver's files at one moment.
pub struct Sources {
    /// The checksum of each file, by its path from the config's folder.
    files: BTreeMap<String, u32>,
    pub checksum: u32,
    /// The search has met [`MOST_ENTRIES`].
    pub is_partial: bool,
}

impl Sources {
    /// Keeps the list of files, so that a later sweep can say which have changed.
    pub fn save(&self, folder: &Folder) -> Result<()> {
        let path = folder.sources(self.checksum);
        if path.exists() {
            return Ok(());
        }
        folder.write(&path, |file| Ok(serde_json::to_writer(file, &self.files)?))
    }

    /// The files that differ from a saved list; none if that is lost.
    pub fn changes_since(&self, folder: &Folder, checksum: u32) -> Vec<String> {
        let saved = fs::read(folder.sources(checksum)).unwrap_or_default();
        let Ok(old) = serde_json::from_slice::<BTreeMap<String, u32>>(&saved) else {
            return Vec::new();
        };
        let names: BTreeSet<&String> = old.keys().chain(self.files.keys()).collect();
        names.into_iter().filter(|name| old.get(*name) != self.files.get(*name)).cloned().collect()
    }
}

/// Looks at solvers' files. It may be asked before every run, so it gets 2% of the time at most.
#[derive(Default)]
pub struct Watcher(HashMap<Scope, (Sources, Instant)>);

impl Watcher {
    pub fn sources(&mut self, command: &Command) -> &Sources {
        let scope = Scope::of(command);
        if self.0.get(&scope).is_some_and(|(_, good_until)| Instant::now() > *good_until) {
            self.0.remove(&scope);
        }
        let look = |scope: &Scope| {
            let start = Instant::now();
            (scope.read(), Instant::now() + 50 * start.elapsed())
        };
        &self.0.entry(scope).or_insert_with_key(look).0
    }
}

/// Where a solver's files are. The settings of a grid mostly share one.
#[derive(PartialEq, Eq, Hash)]
struct Scope {
    directory: PathBuf,
    /// The files in the command. A program on the `PATH` is left out: it differs between hosts.
    named: Vec<PathBuf>,
    patterns: Option<Vec<String>>,
}

impl Scope {
    fn of(Command { words, directory, watch, .. }: &Command) -> Scope {
        let program = words.first().filter(|word| word.contains('/')).map(|w| directory.join(w));
        let values = words.iter().skip(1).filter_map(|word| Some(word.split_once('=')?.1));
        let arguments = words.iter().skip(1).map(String::as_str).chain(values);
        let arguments = arguments.map(|word| directory.join(word));
        // With patterns, the user decides about data files: the solver may write to one.
        let files = arguments.filter(|path| path.is_file() && (watch.is_none() || is_script(path)));
        let named = program.into_iter().chain(files).collect();
        Scope { directory: directory.clone(), named, patterns: watch.clone() }
    }

    fn read(&self) -> Sources {
        let (found, is_partial) = match &self.patterns {
            Some(patterns) => {
                let found = patterns.iter().flat_map(|one| matching(one, &self.directory));
                let is_own = |path: &PathBuf| !GENERATED.iter().any(|name| is_in(path, name));
                (found.flatten().filter(is_own).collect(), false)
            }
            None => {
                let scripts = self.named.iter().filter(|path| is_script(path));
                let mut roots: VecDeque<_> = scripts.filter_map(|path| path.parent()).collect();
                // As for `python3 -m mine`.
                roots.extend(roots.is_empty().then_some(self.directory.as_path()));
                sources_below(roots.into_iter().map(Path::to_owned).collect())
            }
        };
        let entry = |path: &PathBuf| {
            let name = path.strip_prefix(&self.directory).unwrap_or(path);
            (name.display().to_string(), crc32fast::hash(&fs::read(path).unwrap_or_default()))
        };
        let files: BTreeMap<_, _> = self.named.iter().chain(&found).map(entry).collect();
        let listing: String = files.iter().map(|(name, sum)| format!("{sum} {name}\n")).collect();
        Sources { files, checksum: crc32fast::hash(listing.as_bytes()), is_partial }
    }
}

/// Whether a file lies directly in a folder of that name.
fn is_in(path: &Path, folder: &str) -> bool {
    path.parent().is_some_and(|parent| parent.ends_with(folder))
}

fn is_generated(folder: &Path) -> bool {
    let is_store = folder.ends_with("store") && folder.join("plan.json").exists();
    is_store || GENERATED_MARKS.iter().any(|mark| folder.join(mark).exists())
}

fn is_source(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    SOURCE_EXTENSIONS.split(' ').any(|known| extension.eq_ignore_ascii_case(known))
}

fn is_script(path: &Path) -> bool {
    let mut start = [0; 2];
    is_source(path)
        || File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == *b"#!"
}

/// The source files in and below the folders, nearest first, and whether the search was cut short.
fn sources_below(mut folders: VecDeque<PathBuf>) -> (Vec<PathBuf>, bool) {
    let (mut found, mut visited, mut entries) = (Vec::new(), HashSet::new(), 0);
    while let Some(folder) = folders.pop_front() {
        if entries > MOST_ENTRIES {
            return (found, true);
        } else if !visited.insert(folder.canonicalize().ok()) {
            continue;
        }
        let listed = fs::read_dir(&folder).into_iter().flatten().flatten();
        for name in listed.map(|entry| entry.file_name()).collect::<BTreeSet<_>>() {
            entries += 1;
            let path = folder.join(&name);
            if name.as_encoded_bytes().starts_with(b".") || GENERATED.iter().any(|g| name == *g) {
                continue;
            } else if is_source(&path) && path.is_file() {
                found.push(path);
            } else if path.is_dir() && !is_generated(&path) {
                folders.push_back(path);
            }
        }
    }
    (found, false)
}
