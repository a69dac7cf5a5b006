//! Tests of the report, on folders written here.

mod figures;
mod files;
mod folders;
mod names;
mod parameters;
mod plots;
mod print;
mod tables;

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use super::write_report;

/// Five instances; the last one is against a bound. `ptas` times out once without a schedule, `cbc`
/// times out twice with one and crashes once, `lpt` misses a run, and `mine` has run only once.
const RUNS: &str = "\
instance,generator,jobs,algorithm,eps,status,ratio,reference_kind,seconds
a,planted,10,ptas,0.1,within-eps,1.02,optimum,0.09
b,planted,10,ptas,0.1,within-eps,1.08,optimum,0.39
c,planted,20,ptas,0.1,optimal,1,optimum,0.19
d,planted,20,ptas,0.1,time-limit,,optimum,10
e,uniform,20,ptas,0.1,within-eps,1.05,bound,1.59
a,planted,10,cbc,,optimal,1,optimum,0.99
b,planted,10,cbc,,time-limit,1.1,optimum,9.99
c,planted,20,cbc,,crashed,,optimum,0.001
d,planted,20,cbc,,time-limit,1.2,optimum,10
e,uniform,20,cbc,,optimal,1.05,bound,3.99
a,planted,10,lpt,,feasible,1.25,optimum,0.001
b,planted,10,lpt,,feasible,1.6,optimum,0.002
c,planted,20,lpt,,feasible,1.1,optimum,0.003
e,uniform,20,lpt,,feasible,4,bound,0.004
a,planted,10,mine,,feasible,1,optimum,0.5
";

/// A report on the folders that some files lie in.
struct Report {
    dir: TempDir,
    terminal: String,
}

impl Report {
    fn of(files: &[(&str, &str)]) -> Report {
        Report::try_of(files).unwrap()
    }

    fn try_of(files: &[(&str, &str)]) -> anyhow::Result<Report> {
        Report::only(files, &[])
    }

    fn only(files: &[(&str, &str)], only: &[String]) -> anyhow::Result<Report> {
        let dir = TempDir::new()?;
        let mut folders = Vec::new();
        for (name, text) in files {
            let path = dir.path().join(name);
            folders.extend(path.parent().map(ToOwned::to_owned));
            fs::create_dir_all(path.parent().unwrap())?;
            fs::write(path, text)?;
        }
        folders.extend(folders.is_empty().then(|| dir.path().to_owned()));
        Ok(Report { terminal: write_report(&folders, only, dir.path())?, dir })
    }

    fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        let bytes = fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// The paths of the files in a subfolder, in order.
    fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let name = |entry: fs::DirEntry| format!("{folder}/{}", entry.file_name().display());
        let mut names: Vec<String> = entries.flatten().map(name).collect();
        names.sort();
        names
    }

    /// The one record of a CSV file that has the given cells.
    fn record(&self, file: &str, cells: &[(&str, &str)]) -> HashMap<String, String> {
        let mut reader = csv::Reader::from_path(self.path(file)).unwrap();
        let mut records: Vec<HashMap<String, String>> =
            reader.deserialize().map(Result::unwrap).collect();
        records.retain(|record| cells.iter().all(|(column, cell)| record[*column] == *cell));
        assert_eq!(records.len(), 1, "{file} {cells:?}");
        records.remove(0)
    }
}

/// A full grid over eps, n, K, D and two families, for the makespan and one norm.
fn grid(algorithms: &[&str], families: [&str; 2]) -> String {
    let header = "instance,generator,jobs,types,dimensions,norm,algorithm,eps,status,ratio,seconds,\
                  seconds_master,seconds_pricing,log10_guess_space";
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record(header.split(',')).unwrap();
    let escape = |name| fewtypes::formats::escape_cell(name).into_owned();
    for point in 0..64_usize {
        let bit = |index: usize| point >> index & 1;
        let (jobs, eps) = (10 + 90 * bit(0), [0.5, 0.1][bit(1)]);
        for (index, algorithm) in algorithms.iter().enumerate() {
            let seconds = (jobs * (1 + index)) as f64 / eps / 1e3;
            let cells = [
                format!("i{}", point & !0b100010),
                escape(families[bit(2)]),
                jobs.to_string(),
                (1 + bit(3)).to_string(),
                (1 + bit(4)).to_string(),
                ["", "2"][bit(5)].to_owned(),
                escape(algorithm),
                eps.to_string(),
                "within-eps".to_owned(),
                (1.0 + eps / (2 + index + 8 * bit(5)) as f64).to_string(),
                seconds.to_string(),
                (seconds / 2.0).to_string(),
                (seconds / 4.0).to_string(),
                jobs.to_string(),
            ];
            csv.write_record(cells).unwrap();
        }
    }
    String::from_utf8(csv.into_inner().unwrap()).unwrap()
}
