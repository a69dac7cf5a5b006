//! Finished runs on disk.
//!
//! Every process appends to a *segment* of its own, so none needs a lock and none writes behind a
//! torn end. A segment is a line that describes the environment and then, for each run, a line with
//! its [`Record`] followed by its solution. Readers skip the solutions by their length.
//! Beside the segments lie lists of the results that `--rerun` has discarded.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result, ensure};
use fewtypes::Status;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::folder::{Folder, VERSION, check_version};
use super::key::Key;
use super::provenance::Environment;
use super::worker::protocol::Usage;

/// The checked result of one run, without its schedule.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Record {
    pub run: Key,
    /// A rerun has a higher number, and takes the place of the earlier result.
    pub attempt: u32,
    pub status: Status,
    pub reason: Option<String>,
    /// In the user's units, as text, so that no digit is lost.
    pub objective: Option<String>,
    pub lower_bound: Option<String>,
    pub usage: Usage,
    /// The time that an outside solver says it took.
    pub solver_seconds: Option<f64>,
    /// The objective of the start that an outside solver was given.
    pub start: Option<String>,
    /// The checksums of an outside solver's program, and of its watched files as the run began.
    pub program: Option<u32>,
    pub sources: Option<u32>,
    /// A [`Trace`](crate::trace::Trace) as it prints.
    #[serde(default)]
    pub trace: String,
    /// As JSON: parsed, the figures would be most of a large store's memory and reading time.
    pub stats: Box<RawValue>,
}

/// Whether a status makes a sweep exit with 1.
pub fn is_failure(status: Status) -> bool {
    matches!(status, Status::Crashed | Status::Invalid)
}

#[derive(Serialize, Deserialize)]
struct Header {
    version: u32,
    environment: Environment,
    /// The call of `sweep` that has submitted this process's runs, if another process has.
    call: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    record: Record,
    solution_bytes: u64,
    solution_crc: u32,
}

/// A record, and where it lies.
pub struct Stored {
    entry: Entry,
    segment: usize,
    offset: u64,
}

impl Stored {
    pub fn record(&self) -> &Record {
        &self.entry.record
    }
}

/// The latest result of every run that was ever finished in a folder.
#[derive(Default)]
pub struct Store {
    segments: Vec<(PathBuf, Header)>,
    runs: HashMap<Key, Stored>,
    /// For each run, the latest attempt that no longer counts.
    discarded: HashMap<Key, u32>,
}

impl Store {
    /// Reads the folder's segments; a missing folder is an empty store.
    pub fn read(folder: &Folder) -> Result<Store> {
        let mut paths = match fs::read_dir(folder.segments()) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
            files => files.and_then(|files| files.map(|file| Ok(file?.path())).collect()),
        }
        .with_context(|| format!("cannot read {}", folder.segments().display()))?;
        paths.sort();
        let mut store = Store::default();
        for path in paths {
            match path.extension().and_then(|extension| extension.to_str()) {
                Some("segment") => store.read_segment(&path),
                Some("discarded") => store.read_discarded(&path),
                _ => Ok(()),
            }
            .with_context(|| format!("cannot read {}", path.display()))?;
        }
        Ok(store)
    }

    fn read_discarded(&mut self, path: &Path) -> Result<()> {
        for (run, attempt) in serde_json::from_slice::<Vec<(Key, u32)>>(&fs::read(path)?)? {
            let latest = self.discarded.entry(run).or_default();
            *latest = attempt.max(*latest);
        }
        Ok(())
    }

    /// Lets the results of these runs count no longer. With a folder, that holds for good, so that
    /// an interrupted rerun leaves no mixture and goes on like any sweep.
    pub fn discard(
        &mut self,
        runs: impl Iterator<Item = Key>,
        folder: Option<&Folder>,
    ) -> Result<()> {
        let attempts: Vec<(Key, u32)> =
            runs.filter_map(|run| Some((run, self.get(run)?.record().attempt))).collect();
        if let Some(folder) = folder.filter(|_| !attempts.is_empty()) {
            let path = folder.segments().join(unique_name()).with_extension("discarded");
            folder.write(&path, |file| Ok(serde_json::to_writer(file, &attempts)?))?;
        }
        self.discarded.extend(attempts);
        Ok(())
    }

    fn read_segment(&mut self, path: &Path) -> Result<()> {
        let mut reader = BufReader::new(File::open(path)?);
        let mut line = Vec::new();
        let mut offset = reader.read_until(b'\n', &mut line)? as u64;
        check_version(&line, path)?;
        let Ok(header) = serde_json::from_slice(&line) else { return Ok(()) };
        let segment = self.segments.len();
        self.segments.push((path.to_owned(), header));
        let mut last = None;
        loop {
            line.clear();
            match reader.read_until(b'\n', &mut line)? {
                0 => break,
                bytes => offset += bytes as u64,
            }
            // A damaged line costs its own run, which is then done again.
            let Ok(entry) = serde_json::from_slice::<Entry>(&line) else { continue };
            let skip = entry.solution_bytes;
            if let Some(earlier) = last.replace(Stored { entry, segment, offset }) {
                self.insert(earlier);
            }
            reader.seek_relative(skip.try_into()?)?;
            offset += skip;
        }
        // Each entry was synced before the next was begun, so only the last can be torn.
        if let Some(last) = last.filter(|last| self.solution(last).is_ok()) {
            self.insert(last);
        }
        Ok(())
    }

    /// Takes in a result; of two with the same attempt, the first stays.
    pub fn insert(&mut self, stored: Stored) {
        let Record { run, attempt, .. } = *stored.record();
        if !self.has_done(run, attempt) {
            self.runs.insert(run, stored);
        }
    }

    pub fn get(&self, run: Key) -> Option<&Stored> {
        let discarded = self.discarded.get(&run).copied();
        self.runs.get(&run).filter(|stored| Some(stored.record().attempt) > discarded)
    }

    /// Whether this attempt at a run or a later one is stored, even if it was then discarded.
    pub fn has_done(&self, run: Key, attempt: u32) -> bool {
        self.runs.get(&run).is_some_and(|stored| stored.record().attempt >= attempt)
    }

    /// The number for a new attempt at a run.
    pub fn next_attempt(&self, run: Key) -> u32 {
        let stored = self.runs.get(&run).map(|stored| stored.record().attempt);
        stored.max(self.discarded.get(&run).copied()).map_or(0, |latest| latest + 1)
    }

    /// Where and with what build a result was made.
    pub fn environment(&self, stored: &Stored) -> &Environment {
        &self.segments[stored.segment].1.environment
    }

    /// Names the call of `sweep` that did or submitted a run. It has shuffled its runs among each
    /// other, so only their times have met the same conditions.
    pub fn call(&self, stored: &Stored) -> &str {
        let (path, header) = &self.segments[stored.segment];
        header.call.as_deref().or_else(|| path.file_stem()?.to_str()).unwrap_or_default()
    }

    /// The solution JSON of a result; empty if the run gave none.
    pub fn solution(&self, stored: &Stored) -> Result<Vec<u8>> {
        let path = &self.segments[stored.segment].0;
        let Entry { solution_bytes, solution_crc, .. } = stored.entry;
        let damaged = || format!("its solution in {} is damaged", path.display());
        let file = File::open(path)?;
        ensure!(solution_bytes <= file.metadata()?.len(), damaged());
        let mut solution = vec![0; solution_bytes.try_into()?];
        file.read_exact_at(&mut solution, stored.offset).with_context(damaged)?;
        ensure!(crc32fast::hash(&solution) == solution_crc, damaged());
        Ok(solution)
    }

    /// Starts this process's segment.
    pub fn begin_segment(
        &mut self,
        folder: &Folder,
        environment: &Environment,
        call: Option<&str>,
    ) -> Result<Segment> {
        let directory = folder.segments();
        let header = Header {
            version: VERSION,
            environment: environment.clone(),
            call: call.map(str::to_owned),
        };
        let line = serde_json::to_string(&header)? + "\n";
        let create = || -> io::Result<(File, PathBuf)> {
            fs::create_dir_all(&directory)?;
            let path = directory.join(unique_name()).with_extension("segment");
            let mut file = File::create_new(&path)?;
            file.write_all(line.as_bytes())?;
            // Makes the new name durable. Some network file systems refuse, and need no such step.
            let _ = File::open(&directory)?.sync_all();
            Ok((file, path))
        };
        let (file, path) =
            create().with_context(|| format!("cannot write to {}", directory.display()))?;
        let index = self.segments.len();
        self.segments.push((path.clone(), header));
        Ok(Segment { file: Some(file), path, index, length: line.len() as u64 })
    }
}

/// A name that no other process picks, on any host. Later names sort later.
pub fn unique_name() -> String {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    let salt = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), now);
    format!("{:013}-{:08x}", now.as_millis(), salt as u32)
}

/// The writing end of a segment.
pub struct Segment {
    /// Gone after a failed write: nothing may follow a torn entry.
    file: Option<File>,
    path: PathBuf,
    index: usize,
    length: u64,
}

impl Segment {
    /// Returns once the result is on the disk.
    pub fn append(&mut self, record: Record, solution: &[u8]) -> Result<Stored> {
        let (solution_bytes, solution_crc) = (solution.len() as u64, crc32fast::hash(solution));
        let entry = Entry { record, solution_bytes, solution_crc };
        let mut bytes = serde_json::to_vec(&entry)?;
        bytes.push(b'\n');
        let offset = self.length + bytes.len() as u64;
        bytes.extend_from_slice(solution);
        let failed = || format!("cannot write {}", self.path.display());
        let mut file = self.file.take().with_context(failed)?;
        file.write_all(&bytes).and_then(|()| file.sync_data()).with_context(failed)?;
        (self.file, self.length) = (Some(file), offset + solution_bytes);
        Ok(Stored { entry, segment: self.index, offset })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(name: &str, attempt: u32, status: Status) -> Record {
        Record {
            run: Key::of_text(name),
            attempt,
            status,
            reason: None,
            objective: None,
            lower_bound: None,
            usage: Usage::default(),
            solver_seconds: None,
            start: None,
            program: None,
            sources: None,
            trace: String::new(),
            stats: RawValue::from_string("{}".into()).unwrap(),
        }
    }

    fn segment(folder: &Folder) -> Segment {
        Store::default().begin_segment(folder, &Environment::default(), None).unwrap()
    }

    #[test]
    fn a_segment_cut_at_any_byte_yields_exactly_its_whole_entries() {
        let directory = tempfile::tempdir().unwrap();
        let folder = Folder::at(directory.path());
        let mut segment = segment(&folder);
        let ends = ["a", "b", "c"].map(|name| {
            let solution = format!("{{\"of\":\n\"{name}\"}}\n");
            segment.append(record(name, 0, Status::Feasible), solution.as_bytes()).unwrap();
            (name, solution, segment.length)
        });
        for length in (0..=segment.length).rev() {
            segment.file.as_ref().unwrap().set_len(length).unwrap();
            let store = Store::read(&folder).unwrap();
            for (name, solution, end) in &ends {
                let found = store.get(Key::of_text(name)).map(|run| store.solution(run).unwrap());
                let expected = (*end <= length).then_some(solution.as_bytes());
                assert_eq!(found.as_deref(), expected, "{name} at {length} bytes");
            }
        }
    }

    #[test]
    fn the_latest_attempt_counts_in_whichever_segment_it_lies() {
        let directory = tempfile::tempdir().unwrap();
        let folder = Folder::at(directory.path());
        let (mut first, mut second) = (segment(&folder), segment(&folder));
        first.append(record("a", 0, Status::Crashed), b"").unwrap();
        second.append(record("a", 1, Status::Optimal), b"").unwrap();
        first.append(record("b", 1, Status::Optimal), b"").unwrap();
        second.append(record("b", 0, Status::Crashed), b"").unwrap();
        let store = Store::read(&folder).unwrap();
        for name in ["a", "b"] {
            assert_eq!(store.get(Key::of_text(name)).unwrap().record().status, Status::Optimal);
        }
    }

    #[test]
    fn a_newer_format_is_refused() {
        let directory = tempfile::tempdir().unwrap();
        let folder = Folder::at(directory.path());
        fs::write(segment(&folder).path, "{\"version\":2}\n").unwrap();
        let error = Store::read(&folder).err().unwrap();
        assert!(format!("{error:#}").contains("upgrade fewtypes"));
    }
}
