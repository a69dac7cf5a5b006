//! Slurm's accounting, as `sacct` prints it. Not every row is a job, nor every time a measurement.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::columns::Columns;
use super::header::Header;
use super::names::is_listed;
use super::rows::{Row, Rows};
use crate::formats::error::{Fault, counted, listed, quoted};
use crate::formats::machines::{Machines, fold, named_types};
use crate::formats::options::ReadOptions;
use crate::formats::table::Table;
use crate::formats::units::{Quantity, quantity};

/// The lists are folded.
const IDS: &str = "jobid jobidraw";
const MEASURED_TIMES: &str = "elapsed elapsedraw cputime cputimeraw totalcpu";
const ALLOCATIONS: &str = "alloccpus ncpus reqcpus nnodes allocnodes reqnodes ntasks";
/// How the states of runs that have not completed begin; `sacct` may cut them, or add who cancelled.
const UNFINISHED: &str = "bootfail cancelled completing configuring deadline failed nodefail \
                          outofme pending preempted requeued resizing revoked running suspended timeout";
/// `sacct` ends a value that it cuts with `+`. No column of ours is narrower by default.
const NARROWEST: usize = 10;
const RECIPE: &str = "sacct -X -P -S DATE -E now --format JobID,JobName,Partition,Elapsed,State";

/// Sifts the rows of a table. One that is not from `sacct` loses none.
pub(super) struct Slurm<'a> {
    names: &'a [String],
    columns: &'a Columns,
    types: Vec<&'a str>,
    ids: Option<usize>,
    partition: Option<usize>,
    /// These two are set only where the costs are measured times.
    state: Option<usize>,
    exit_code: Option<usize>,
    lacks_states: bool,
    has_own_headings: bool,
    /// The ids of all rows.
    jobs: FxHashSet<String>,
    runs: usize,
    steps: usize,
    /// By state.
    unfinished: BTreeMap<String, usize>,
    cut_names: FxHashSet<String>,
}

impl<'a> Slurm<'a> {
    pub fn new(
        header: &'a Header,
        columns: &'a Columns,
        machines: Option<&'a Machines>,
        options: &ReadOptions,
    ) -> Result<Slurm<'a>, Fault> {
        let names = &header.names[..];
        let find = |list: &str| names.iter().position(|name| is_listed(list, name));
        let costs_have = |list| columns.costs.iter().any(|&column| is_listed(list, &names[column]));
        let partition = find("partition");
        let ids = find(IDS).filter(|_| find(MEASURED_TIMES).or(partition).is_some());
        let is_time =
            |name: &String| quantity(name) == Some(Quantity::Time) || fold(name) == "timelimit";
        // Against a capacity, cores are what the user means to pack.
        if find(IDS).is_some()
            && costs_have(ALLOCATIONS)
            && !names.iter().any(is_time)
            && options.capacity.is_none()
        {
            return Err(Fault::new(format!(
                "this output of sacct has no time column; run {RECIPE}; to pack the jobs by what \
                 they were allocated instead, give --capacity N"
            )));
        }
        let is_measured = costs_have(MEASURED_TIMES);
        let heeded = |name| find(name).filter(|at| is_measured && !columns.ignored.contains(at));
        let state = heeded("state");
        let is_sacct = ids.is_some_and(|ids| !names[ids].contains(['_', ' ']));
        let (mut rows, mut jobs) = (Rows::new(header.body), FxHashSet::default());
        while let Some((column, row)) = ids.and_then(|column| Some((column, rows.next_row()?))) {
            jobs.insert(row.cell(column).to_owned());
        }
        Ok(Slurm {
            jobs,
            has_own_headings: is_sacct || names.iter().any(|name| name == "JobName"),
            names,
            columns,
            types: named_types(machines),
            ids,
            partition,
            state,
            exit_code: heeded("exitcode").filter(|_| is_sacct && find("state").is_none()),
            lacks_states: is_sacct && is_measured && state.is_none(),
            runs: 0,
            steps: 0,
            unfinished: BTreeMap::new(),
            cut_names: FxHashSet::default(),
        })
    }

    /// Whether the row is a job's own, and of a run that went to its end.
    pub fn admits(&mut self, row: &Row) -> Result<bool, Fault> {
        if self.ids.is_some_and(|ids| self.is_job_step(row.cell(ids))) {
            self.steps += 1;
            return Ok(false);
        }
        if let Some(state) = self.unfinished_state(row) {
            *self.unfinished.entry(state).or_default() += 1;
            return Ok(false);
        }
        self.runs += 1;
        match self.ids.or(self.state).and_then(|_| self.harmful_cut(row)) {
            Some(column) => Err(Fault::new(format!(
                "sacct has cut the value {} under {} short, and ended it with +; have it printed \
                 in full, as by {RECIPE}",
                quoted(row.cell(column)),
                quoted(&self.names[column])
            ))),
            None => Ok(true),
        }
    }

    /// Refuses a table of which no run is left.
    pub fn check_some_completed(&self) -> Result<(), Fault> {
        if self.runs > 0 || self.unfinished.is_empty() {
            return Ok(());
        }
        let mend = "give sacct an earlier -S, or add --ignore State";
        Err(Fault::new(format!("no run has completed, so no time is a measurement; {mend}")))
    }

    pub fn report(&self, table: &mut Table) -> Result<(), Fault> {
        let is_cpu_time = self.columns.costs.iter().all(|&at| fold(&self.names[at]) == "totalcpu");
        let is_zero = |column| table.column(column).all(|(cost, _)| cost.digits == 0);
        if is_cpu_time && self.runs > 0 && (0..table.width()).all(is_zero) {
            let cause = "TotalCPU is 0 for every job, as sacct reports no CPU time with -X";
            return Err(Fault::new(format!("{cause}; drop -X, or run {RECIPE}")));
        }
        if self.steps > 0 {
            let steps = self.steps;
            table.warnings.push(format!("{steps} rows are steps of Slurm jobs, and were skipped"));
            table.left_out.push(counted(steps, "job step"));
        }
        if !self.unfinished.is_empty() {
            let runs = counted(self.unfinished.values().sum(), "unfinished run");
            let states = listed(self.unfinished.iter().map(|(state, n)| format!("{n} {state}")));
            table.warnings.push(format!(
                "only a completed run measures a job's time, so these were skipped: {states}; a \
                 job with no other run is left out"
            ));
            table.left_out.push(runs);
        }
        let doubt = "without the column State, a run that was cancelled or has not ended counts as \
                     a measurement; add State to the --format of sacct";
        table.warnings.extend(self.lacks_states.then(|| doubt.to_owned()));
        Ok(())
    }

    fn unfinished_state(&self, row: &Row) -> Option<String> {
        if let Some(code) = self.exit_code.map(|column| row.cell(column)) {
            let has_failed = code.contains(|c| matches!(c, '1'..='9'));
            return has_failed.then(|| "with a failing exit code".to_owned());
        }
        let state = row.cell(self.state?);
        let folded = fold(state);
        let is_unfinished = UNFINISHED.split(' ').any(|start| folded.starts_with(start));
        let word = state.chars().take_while(|&c| c.is_alphabetic() || c == '_').take(20);
        let word = String::from_iter(word);
        // Other tables have jobs that are pending too, but only Slurm writes that in capitals.
        (is_unfinished && (self.has_own_headings || word == word.to_uppercase())).then_some(word)
    }

    /// A column whose value is cut so that the row could be misread.
    fn harmful_cut(&mut self, row: &Row) -> Option<usize> {
        let is_cut = |&column: &usize| {
            let cell = row.cell(column);
            cell.len() >= NARROWEST && cell.ends_with('+') && !cell.ends_with("++")
        };
        // A step has no partition, and its id may have lost the point that marks it.
        let may_be_step = self.partition.is_none_or(|column| row.cell(column).is_empty());
        let id = self.ids.filter(is_cut).filter(|_| may_be_step);
        let kind = self.columns.kind.filter(is_cut).filter(|&at| !self.is_named(row.cell(at)));
        // In a long table, the rows of one name are one job.
        let name = self.columns.job.filter(is_cut).filter(|_| self.columns.kind.is_some());
        let name = name.filter(|&column| !self.cut_names.insert(row.cell(column).to_owned()));
        id.or(kind).or(name).or_else(|| self.columns.costs.iter().copied().find(is_cut))
    }

    fn is_named(&self, kind: &str) -> bool {
        self.types.iter().any(|named| fold(named) == fold(kind))
    }

    /// As in `4711.batch`, or in `4711_2.0` beside `4711_2`. The job's own row includes its steps.
    fn is_job_step(&self, id: &str) -> bool {
        let Some((job, step)) = id.split_once('.') else { return false };
        job.starts_with(|c: char| c.is_ascii_digit())
            && job.chars().all(|c| c.is_ascii_digit() || "_+".contains(c))
            && (self.jobs.contains(job) || is_listed("batch extern interactive", step))
    }
}
