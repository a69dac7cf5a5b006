//! The layout of a results folder, and writes to it that are whole or absent.

use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, BufWriter};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use super::key::Key;

/// The version of every file in the folder.
pub const VERSION: u32 = 1;

/// A results folder.
#[derive(Debug, Clone)]
pub struct Folder(PathBuf);

impl Folder {
    /// The folder at `path`, which need not exist yet.
    pub fn at(path: impl Into<PathBuf>) -> Folder {
        Folder(path.into())
    }

    /// Refuses the path of a file, such as the `runs.csv` within the folder that was meant.
    pub fn check_is_no_file(&self) -> Result<()> {
        ensure!(!self.0.is_file(), "{} is a file; give a results folder", self.0.display());
        Ok(())
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// `runs.csv`.
    pub fn rows(&self) -> PathBuf {
        self.0.join("runs.csv")
    }

    /// `traces.csv`.
    pub fn traces(&self) -> PathBuf {
        self.0.join("traces.csv")
    }

    /// The list of an outside solver's files that has this checksum.
    pub fn sources(&self, checksum: u32) -> PathBuf {
        self.0.join(format!("store/sources/{checksum:08x}.json"))
    }

    /// The plan of the latest sweep.
    pub fn plan(&self) -> PathBuf {
        self.0.join("store/plan.json")
    }

    /// The folder of the logs of finished runs.
    pub fn segments(&self) -> PathBuf {
        self.0.join("store/runs")
    }

    /// The folder of the job arrays that were submitted.
    pub fn batches(&self) -> PathBuf {
        self.0.join("store/slurm")
    }

    /// The copy of an instance that came from a file.
    pub fn instance(&self, key: Key) -> PathBuf {
        self.0.join(format!("store/instances/{key}.json"))
    }

    /// What a run wrote to stderr.
    pub fn stderr(&self, run: Key) -> PathBuf {
        self.0.join(format!("logs/{run}.txt"))
    }

    fn lock(&self) -> PathBuf {
        self.0.join("store/lock")
    }

    fn drafts(&self) -> PathBuf {
        self.0.join("store/drafts")
    }

    /// Creates the folder and keeps other sweeps out of it until the result is dropped.
    /// The lock only saves doubled work: nothing breaks on a file system that has no locks.
    pub fn claim(&self) -> Result<File> {
        let open = || {
            fs::create_dir_all(self.drafts())?;
            File::options().create(true).append(true).open(self.lock())
        };
        let lock = open().with_context(|| format!("cannot write to {}", self.0.display()))?;
        // A sweep that was killed a moment ago may not be quite gone.
        for _ in 0..50 {
            match lock.try_lock() {
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
                Err(TryLockError::Error(_)) => return Ok(lock),
                Ok(()) => {
                    self.remove_old_drafts();
                    return Ok(lock);
                }
            }
        }
        bail!(
            "another sweep is running in {}; wait for it, or give another --out",
            self.0.display()
        )
    }

    /// Whether a sweep is running in the folder.
    pub fn is_claimed(&self) -> bool {
        let lock = File::open(self.lock());
        lock.is_ok_and(|lock| matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock)))
    }

    /// Clears up after killed processes. A young draft may belong to a Slurm task.
    fn remove_old_drafts(&self) {
        for draft in fs::read_dir(self.drafts()).into_iter().flatten().flatten() {
            let modified = draft.metadata().and_then(|metadata| metadata.modified());
            if modified.is_ok_and(|time| time.elapsed().is_ok_and(|age| age.as_secs() > 3600)) {
                let _ = fs::remove_file(draft.path());
            }
        }
    }

    /// Replaces a file in the folder in one step, so that no reader or crash sees half of it.
    pub fn write(
        &self,
        path: &Path,
        fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<()> {
        let replace = || -> io::Result<()> {
            fs::create_dir_all(self.drafts())?;
            fs::create_dir_all(path.parent().unwrap_or(&self.0))?;
            let shared = Permissions::from_mode(0o666);
            let draft = tempfile::Builder::new().permissions(shared).tempfile_in(self.drafts())?;
            let mut writer = BufWriter::with_capacity(1 << 16, draft.as_file());
            fill(&mut writer)?;
            writer.into_inner()?.sync_data()?;
            draft.persist(path)?;
            Ok(())
        };
        replace().with_context(|| format!("cannot write {}", path.display()))
    }
}

/// Refuses a JSON object that a later release has written.
pub fn check_version(json: &[u8], path: &Path) -> Result<()> {
    #[derive(Deserialize)]
    struct Versioned {
        version: Option<u32>,
    }
    let found = serde_json::from_slice(json).ok().and_then(|file: Versioned| file.version);
    let found = found.unwrap_or(1);
    ensure!(
        found <= VERSION,
        "{} has format version {found}, and this release reads up to {VERSION}; upgrade fewtypes",
        path.display()
    );
    Ok(())
}
