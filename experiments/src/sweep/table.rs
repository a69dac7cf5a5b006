//! The stored results of a plan, seen together, and `runs.csv` and `traces.csv`.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt::{Display, Write as _};
use std::io::{self, Write};

use anyhow::Result;
use fewtypes::formats::escape_cell;
use fewtypes::{Stat, Stats, Status};

use super::folder::Folder;
use super::key::Key;
use super::plan::{Plan, Run};
use super::provenance::{self, Environment, Versions};
use super::reference::{Number, References};
use super::store::{Record, Store, Stored};
use super::task::Solver;
use super::theory;
use crate::console::printable;
use crate::report::OWN_FIGURE;

const COLUMNS: &str = "instance,generator,seed,jobs,machines,types,dimensions,norm,algorithm,eps,\
    status,objective,lower_bound,reference,reference_kind,ratio,seconds,cpu_seconds,peak_rss_mb,\
    delta,repetition,instance_key,parameters,reason,run,time_limit,solver_seconds,environment";
/// These stand among the algorithms' figures, after those that were released before them. So a new
/// figure moves no released column. The same holds for the columns of `theory`.
const LATER_COLUMNS: &str = "settings,algorithm_seed,machine_mix,version,stale,start_objective";
const TEXT_COLUMNS: &str = "instance,generator,algorithm,status,reference_kind,instance_key,parameters,\
    reason,run,guess_found_by,bound_from,schedule_from,settings,machine_mix,version,stale";
/// So many of the outside solvers' own figures get a column.
const MOST_OWN_FIGURES: usize = 200;

/// The figures before the later columns, those before the theory's, and the rest.
fn stat_names() -> [&'static [&'static str]; 3] {
    [&Stats::NAMES[..35], &Stats::NAMES[35..39], &Stats::NAMES[39..]]
}

/// The columns that every `runs.csv` has.
fn columns() -> impl Iterator<Item = &'static str> {
    let [earlier, later, latest] = stat_names().map(|names| names.iter().copied());
    let names = COLUMNS.split(',').chain(earlier).chain(LATER_COLUMNS.split(','));
    names.chain(later).chain(theory::COLUMNS).chain(latest)
}

pub fn numeric_columns() -> Vec<&'static str> {
    columns().filter(|name| TEXT_COLUMNS.split(',').all(|text| text != *name)).collect()
}

/// A finished run.
pub struct Finished<'a> {
    pub run: &'a Run<'a>,
    pub stored: &'a Stored,
    /// The record's own, unless the other results contradict it.
    pub status: Status,
    pub reason: Option<Cow<'a, str>>,
    /// An index into [`Table::environments`].
    pub environment: usize,
    call: &'a str,
}

impl Finished<'_> {
    fn stats(&self) -> Stats {
        serde_json::from_str(self.stored.record().stats.get()).unwrap_or_default()
    }

    /// Whether it is of an outside solver whose files have changed since.
    pub fn is_edited(&self) -> bool {
        let record = self.stored.record();
        self.run.solver.command.as_ref().is_some_and(|now| {
            let sources = record.sources.zip(now.sources);
            record.program != Some(now.checksum) || sources.is_some_and(|(then, now)| then != now)
        })
    }
}

/// The planned runs that are finished, in the plan's order.
pub struct Table<'a> {
    pub finished: Vec<Finished<'a>>,
    /// One for each set-up; the date is that of the first.
    pub environments: Vec<&'a Environment>,
    references: References,
}

impl<'a> Table<'a> {
    pub fn new(runs: &'a [Run<'a>], store: &'a Store) -> Table<'a> {
        let results = runs.iter().filter_map(|run| Some((run, store.get(run.key)?)));
        let references =
            References::new(results.clone().map(|(run, stored)| (run, stored.record())));
        let mut environments: Vec<&Environment> = Vec::new();
        let mut indices = HashMap::new();
        let mut index_of = |found: &'a Environment| {
            *indices.entry(std::ptr::from_ref(found)).or_insert_with(|| {
                let twin =
                    environments.iter().position(|other| other.undated().eq(found.undated()));
                let index = twin.unwrap_or(environments.len());
                match environments.get_mut(index) {
                    Some(twin) => *twin = found.min(twin),
                    None => environments.push(found),
                }
                index
            })
        };
        let finish = |(run, stored): (&'a Run, &'a Stored)| {
            let record = stored.record();
            let (status, reason) = match references.contradiction(run, record) {
                Some(reason) => (Status::Invalid, Some(reason.into())),
                None => (record.status, record.reason.as_deref().map(Cow::from)),
            };
            Finished {
                run,
                stored,
                status,
                reason,
                environment: index_of(store.environment(stored)),
                call: store.call(stored),
            }
        };
        Table { finished: results.map(finish).collect(), environments, references }
    }

    /// The finished runs that have a row.
    pub fn rows(&self) -> impl Iterator<Item = &Finished<'a>> {
        self.finished.iter().filter(|finished| finished.run.is_row)
    }

    /// Whether the run's reference is known to be the optimum.
    pub fn has_optimum(&self, run: &Run) -> bool {
        self.references.of(run).is_some_and(|(_, is_reached)| is_reached)
    }

    /// Names the code that did a run: an outside solver's command and files, or else our build.
    /// The `v` keeps a spreadsheet from taking it for a number.
    fn version(&self, finished: &Finished) -> String {
        let Some(command) = &finished.run.solver.command else {
            return format!("v{}", self.environments[finished.environment].get("build"));
        };
        let Record { program, sources, .. } = finished.stored.record();
        let sums = [program, sources].map(|sum| sum.unwrap_or(0));
        let text = format!("{} {} {}", sums[0], sums[1], command.words.join("\0"));
        format!("v{:08x}", crc32fast::hash(text.as_bytes()))
    }

    /// Whether the code that did a run is not that of the plan.
    fn is_stale(&self, finished: &Finished, plan: &Plan) -> bool {
        match finished.run.solver.command {
            Some(_) => finished.is_edited(),
            None => self.environments[finished.environment].get("build") != plan.build,
        }
    }

    fn versions(&self, plan: &Plan) -> Vec<Versions> {
        let mut all: HashMap<_, Versions> = HashMap::new();
        for finished in self.rows() {
            let own = all.entry(std::ptr::from_ref(finished.run.solver)).or_default();
            *own.versions.entry(self.version(finished)).or_default() += 1;
            *own.calls.entry(finished.call.to_owned()).or_default() += 1;
            own.stale_runs += usize::from(self.is_stale(finished, plan));
        }
        let of = |solver| {
            let own = all.remove(&std::ptr::from_ref(solver))?;
            Some(Versions {
                algorithm: Solver::label(solver),
                mixed: own.versions.len() > 1,
                ..own
            })
        };
        plan.solvers.iter().filter_map(of).collect()
    }

    /// Replaces `runs.csv`, `traces.csv` and `provenance.json`.
    pub fn write(&self, folder: &Folder, plan: &Plan) -> Result<()> {
        provenance::write(folder, plan, &self.environments, &self.versions(plan))?;
        folder.write(&folder.traces(), |file| self.write_traces(file))?;
        folder.write(&folder.rows(), |file| self.write_csv(file, plan))
    }

    fn write_traces(&self, file: &mut impl Write) -> io::Result<()> {
        writeln!(file, "run,seconds,objective,lower_bound")?;
        let mut seen = HashSet::new();
        for finished in self.rows().filter(|finished| finished.status != Status::Invalid) {
            let (key, trace) = (finished.run.key, &finished.stored.record().trace);
            if seen.insert(key) {
                trace.split_whitespace().try_for_each(|point| writeln!(file, "{key},{point}"))?;
            }
        }
        Ok(())
    }

    fn write_csv(&self, file: &mut dyn Write, plan: &Plan) -> io::Result<()> {
        let mut out = Cells { csv: csv::Writer::from_writer(file), cell: String::new() };
        let own = self.own_figures();
        let headings = own.iter().map(|name| format!("{OWN_FIGURE}{}", printable(name)));
        out.csv.write_record(columns().map(str::to_owned).chain(headings))?;
        let own = Vec::from_iter(own.iter().map(String::as_str));
        for finished in self.rows() {
            self.write_row(&mut out, finished, plan, &own)?;
        }
        out.csv.flush()
    }

    /// The names of the numbers that only outside solvers report, in order.
    fn own_figures(&self) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        for finished in self.rows().filter(|finished| finished.run.solver.command.is_some()) {
            for (name, stat) in finished.stats().iter() {
                let is_own = !matches!(stat, Stat::Text(_)) && !Stats::NAMES.contains(&name);
                if is_own && names.len() < MOST_OWN_FIGURES {
                    names.insert(name.to_owned());
                }
            }
        }
        names
    }

    fn write_row(
        &self,
        out: &mut Cells,
        finished: &Finished,
        plan: &Plan,
        own: &[&str],
    ) -> io::Result<()> {
        let Run { key, subject, norm, solver, limits, seed, .. } = finished.run;
        let Record { objective, lower_bound, usage, solver_seconds, start, .. } =
            finished.stored.record();
        let (family, settings) = subject.family_and_settings().unzip();
        let reference = self.references.of(finished.run);
        let measured =
            Number::parse(objective.as_ref()).filter(|_| finished.status != Status::Invalid);
        let ratio = measured.zip(reference).and_then(|(value, (bound, _))| ratio(&value, bound));

        out.text(Some(&subject.name))?.text(family)?;
        out.put(subject.seed)?.put(subject.jobs)?.put(subject.machines)?.put(subject.types)?;
        out.put(subject.dimensions)?.maybe(*norm)?.text(Some(&solver.name))?.maybe(solver.eps)?;
        out.put(finished.status)?.maybe(objective.as_ref())?.maybe(lower_bound.as_ref())?;
        out.maybe(reference.map(|(bound, _)| &bound.text))?;
        out.maybe(reference.map(|(_, is_reached)| if is_reached { "optimum" } else { "bound" }))?;
        out.maybe(ratio)?.put(format_args!("{:.6}", usage.seconds))?;
        out.put(format_args!("{:.6}", usage.cpu_seconds))?;
        out.put(format_args!("{:.1}", usage.peak_bytes as f64 / f64::from(1 << 20)))?;
        out.maybe(solver.delta)?.put(subject.repetition)?.put(subject.key)?;
        out.text(settings)?.text(finished.reason.as_ref())?;
        out.put(key)?.put(limits.seconds)?.maybe(*solver_seconds)?.put(finished.environment)?;
        let stats = finished.stats();
        let [earlier, later, latest] = stat_names();
        out.stats(&stats, earlier)?;
        out.text(Some(solver.settings()))?.put(seed)?.put(subject.machine_mix())?;
        out.put(self.version(finished))?
            .put(self.is_stale(finished, plan))?
            .maybe(start.as_ref())?;
        out.stats(&stats, later)?;
        let bounds = match (stats.get("final_delta"), norm, &solver.command) {
            (Some(&Stat::Real(delta)), None, None) => theory::cells(subject, delta),
            _ => Default::default(),
        };
        bounds.iter().try_for_each(|bound| out.put(bound).map(drop))?;
        out.stats(&stats, latest)?;
        out.stats(&stats, own)?;
        Ok(out.csv.write_record(None::<&[u8]>)?)
    }
}

/// The number of planned runs that `runs.csv` has and the store lacks, as after a partial copy.
pub fn rows_only_in_csv(folder: &Folder, runs: &[Run], store: &Store) -> usize {
    let missing: HashSet<Key> =
        runs.iter().map(|run| run.key).filter(|&key| !store.has_done(key, 0)).collect();
    let count = || {
        let mut rows = csv::Reader::from_path(folder.rows()).ok()?;
        let column = rows.headers().ok()?.iter().position(|name| name == "run")?;
        let keys = rows.records().flatten().filter_map(|row| row.get(column)?.parse().ok());
        Some(keys.filter(|key| missing.contains(key)).count())
    };
    if missing.is_empty() { 0 } else { count().unwrap_or(0) }
}

/// An outside solver may give anything as a phase's time, and reports compute with these cells.
fn as_seconds(stat: &Stat) -> Option<f64> {
    let seconds = match *stat {
        Stat::Real(seconds) => seconds,
        Stat::Count(seconds) => seconds as f64,
        _ => return None,
    };
    (0.0..1e9).contains(&seconds).then_some(seconds)
}

fn ratio(objective: &Number, reference: &Number) -> Option<f64> {
    let ratio =
        if objective.value == reference.value { 1.0 } else { objective.value / reference.value };
    ratio.is_finite().then_some(ratio)
}

struct Cells<'a> {
    csv: csv::Writer<&'a mut dyn Write>,
    cell: String,
}

impl Cells<'_> {
    fn put(&mut self, value: impl Display) -> io::Result<&mut Self> {
        self.maybe(Some(value))
    }

    fn maybe(&mut self, value: Option<impl Display>) -> io::Result<&mut Self> {
        self.cell.clear();
        if let Some(value) = value {
            write!(self.cell, "{value}").map_err(io::Error::other)?;
        }
        self.csv.write_field(&self.cell)?;
        Ok(self)
    }

    fn stats(&mut self, stats: &Stats, names: &[&str]) -> io::Result<()> {
        for name in names {
            match stats.get(name) {
                stat if name.starts_with("seconds_") => {
                    self.maybe(stat.and_then(as_seconds).map(|seconds| format!("{seconds:.6}")))?
                }
                Some(Stat::Text(text)) => self.text(Some(text))?,
                other => self.maybe(other)?,
            };
        }
        Ok(())
    }

    /// A cell that a user or an outside solver has worded.
    fn text(&mut self, text: Option<impl AsRef<str>>) -> io::Result<&mut Self> {
        self.maybe(text.as_ref().map(|text| escape_cell(text.as_ref())))
    }
}
