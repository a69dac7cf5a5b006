//! What a column's name says about its role. The lists are folded.

use crate::formats::machines::fold;
use crate::formats::spreadsheet::unescape_cell;
use crate::formats::units::is_among;

/// The likeliest first.
const JOB: &str = "job jobname name task taskname jobs tasks jobid taskid id jobidraw pod";
const TYPE: &str = "type machinetype machine nodetype node device devicetype hardware partition \
                    queue instancetype processor platform arch variable";
const COUNT: &str = "count quantity copies qty replicas";
/// Row numbers as pandas, R and people head them, and what Slurm writes in digits.
const NO_COST: &str = "index idx level0 row rowid rownames no no. nr nr. # ...1 exitcode";
/// Numbers about a job that take up no room on a machine.
pub(super) const NOTE: &str = "priority speedup ratio deadline due year repetition seed";
/// Further ones that no one would name a machine type after.
const ATTRIBUTE: &str = "weight run ncpus alloccpus nnodes";
const HARDWARE: [&str; 4] = ["cpu", "gpu", "tpu", "fpga"];

pub(super) const DIVIDERS: [char; 5] = ['.', '_', '/', ':', ' '];

pub(super) fn is_listed(list: &str, name: &str) -> bool {
    name.len() < 48 && is_among(list, &fold(name))
}

/// How likely a column of this name is to name the jobs; 0 is the likeliest.
pub(super) fn job_rank(name: &str) -> Option<usize> {
    let name = fold(Some(name).filter(|name| name.len() < 48)?);
    JOB.split(' ').position(|known| known == name)
}

pub(super) fn is_job_column(name: &str) -> bool {
    job_rank(name).is_some()
}

pub(super) fn is_type_column(name: &str) -> bool {
    is_listed(TYPE, name)
}

pub(super) fn is_count_column(name: &str) -> bool {
    is_listed(COUNT, name)
}

/// Whether a column that is named for a count could also say how large one job is.
pub(super) fn may_be_size(name: &str) -> bool {
    is_listed("quantity qty", name)
}

pub(super) fn is_attribute(name: &str) -> bool {
    is_listed(NOTE, name) || is_listed(ATTRIBUTE, name)
}

/// Whether a column is named for numbers that are never costs.
pub(super) fn has_no_costs(names: &[String], column: usize) -> bool {
    // R calls its row numbers X when it has read its own output.
    let is_from_r = column == 0 && fold(&names[0]) == "x" && names.iter().any(|n| is_job_column(n));
    is_from_r || is_listed(NO_COST, &names[column]) || fold(&names[column]).starts_with("unnamed:")
}

/// pandas names its row numbers so when it has read its own output.
pub(super) fn is_unnamed(name: &str) -> bool {
    name.is_empty() || name == "Unnamed: 0"
}

/// Whether the name is plainly that of a kind of processor.
pub(super) fn is_hardware(name: &str) -> bool {
    HARDWARE.iter().any(|kind| fold(name).contains(kind))
}

/// Where a type's name may end. The cap keeps a cell of prose from costing quadratic time.
pub(super) fn cuts(name: &str) -> impl DoubleEndedIterator<Item = usize> {
    name[..name.floor_char_boundary(200)].match_indices(DIVIDERS).map(|(at, _)| at)
}

pub(super) fn is_of_type(column: &str, kind: &str) -> bool {
    let (column, kind) = (unescape_cell(column), fold(kind));
    cuts(column).chain([column.len()]).any(|end| fold(&column[..end]) == kind)
}

pub(super) fn is_of_dimension(column: &str, dimension: &str) -> bool {
    cuts(column).any(|at| fold(&column[at + 1..]) == fold(dimension))
}
