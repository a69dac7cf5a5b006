//! Sorts the columns of costs into types and dimensions.

use super::advice::{Uncounted, no_count};
use super::names::{DIVIDERS, cuts, is_hardware, is_of_type};
use crate::formats::capacity::Capacity;
use crate::formats::error::{Fault, listed, quoted, suggestion};
use crate::formats::machines::{Machines, advice, fold, named_types};
use crate::formats::options::ReadOptions;
use crate::formats::spreadsheet::unescape_cell;
use crate::formats::units::{is_among, quantity};
use crate::model::limits::{MAX_DIMENSIONS, MAX_TYPES};

pub(super) struct Grid {
    pub types: Vec<String>,
    pub dimension_names: Option<Vec<String>>,
    /// The column of each cost, by type and then dimension.
    pub columns: Vec<usize>,
    /// The dimensions whose column serves all types. They come last.
    pub shared: usize,
    /// If there are any, these types share the costs of the grid's only one.
    pub sharing: Vec<String>,
    /// Whether each column was taken for a dimension, without a heading that says so.
    pub has_guessed_dimensions: bool,
}

/// Distinct names, in the order and the spelling in which they first come.
#[derive(Default)]
pub(super) struct Axis {
    pub names: Vec<String>,
    folded: Vec<String>,
}

impl Axis {
    pub fn index(&mut self, name: &str, what: &str, limit: usize) -> Result<usize, Fault> {
        let folded = fold(name);
        if let Some(index) = self.folded.iter().position(|other| *other == folded) {
            return Ok(index);
        }
        if self.names.len() == limit {
            return Err(Fault::new(format!("the {what} exceed the limit of {limit}; drop some")));
        }
        self.names.push(name.to_owned());
        self.folded.push(folded);
        Ok(self.names.len() - 1)
    }
}

impl Grid {
    /// The grid of a wide table, in which `machines` has a count for every type.
    pub fn new(
        names: &[String],
        costs: &[usize],
        machines: Option<&Machines>,
        options: &ReadOptions,
    ) -> Result<Grid, Fault> {
        if options.speeds.is_some() {
            return Grid::of_one_type(names, costs, "machine");
        }
        let named = named_types(machines);
        let has_type = |column: &usize| named.iter().any(|kind| is_of_type(&names[*column], kind));
        // A capacity may be that of a type without a count, so the column must be a quantity, or be named with a type.
        let is_limit = |column: &usize| {
            let name = unescape_cell(&names[*column]);
            let is_in =
                |limits: &Option<Capacity>| limits.as_ref().is_some_and(|l| l.mentions(name));
            let is_by_type = options.capacity.as_ref().is_some_and(|limits| !limits.names(name));
            let is_resource = quantity(name).is_some() || is_by_type || !costs.iter().any(has_type);
            let is_listed = options.catalogue.is_some() && options.limits(name);
            !has_type(column)
                && (is_listed
                    || is_in(&options.each_fits)
                    || is_in(&options.capacity) && is_resource)
        };
        let (shared, own): (Vec<usize>, Vec<usize>) = costs.iter().copied().partition(is_limit);
        let is_quantity = |column: &usize| quantity(&names[*column]).is_some();
        // The one column that no flag names is then the time, whatever its name.
        let has_open_dimension =
            options.is_open_ended || options.deadline.is_some() || options.each_fits.is_some();
        let is_one_table = (!shared.is_empty()
            || options.capacity.is_some() && own.iter().all(is_quantity))
            && own.len() < 2
            && (has_open_dimension || own.iter().all(is_quantity))
            && !own.iter().any(has_type)
            && !has_dimensions(names, costs);
        let is_hardware = |column: &usize| is_hardware(&names[*column]);
        match machines {
            // Types that differ only in what they hold.
            Some(Machines::PerType(_))
                if is_one_table && (named.len() > 1 || !own.iter().any(is_hardware)) =>
            {
                let one = Grid::of_one_type(names, costs, "machine")?;
                Ok(Grid { sharing: named.iter().map(|&kind| kind.into()).collect(), ..one })
            }
            Some(Machines::PerType(_)) if !shared.is_empty() && own.iter().any(has_type) => {
                Ok(Grid::by_headings(names, &own, machines, options)?.with_shared(names, &shared))
            }
            Some(Machines::Total(_)) if is_one_table && !costs.iter().all(is_hardware) => {
                Grid::of_one_type(names, costs, "machine")
            }
            _ => Grid::by_headings(names, costs, machines, options).map_err(|fault| {
                let is_named =
                    |&&c: &&usize| options.capacity.as_ref().is_some_and(|l| l.names(&names[c]));
                let limit =
                    own.iter().find(is_named).filter(|&c| !has_type(c) && own.iter().any(has_type));
                let mend = |&c: &usize| {
                    format!(
                        "if {} is a resource, give its capacity for each type, as in {}",
                        quoted(&names[c]),
                        quoted(&format!("{}.{}=N", named[0], names[c]))
                    )
                };
                fault.noting(limit.map(mend).as_deref())
            }),
        }
    }

    /// With these columns as further dimensions of every type. A first one without a name keeps none.
    fn with_shared(mut self, names: &[String], shared: &[usize]) -> Grid {
        let of_type = |own: &[usize]| [own, shared].concat();
        self.columns = self.columns.chunks(self.dimensions()).flat_map(of_type).collect();
        let dimensions = self.dimension_names.get_or_insert_with(|| vec![String::new()]);
        dimensions.extend(shared.iter().map(|&column| unescape_cell(&names[column]).to_owned()));
        Grid { shared: shared.len(), ..self }
    }

    fn by_headings(
        names: &[String],
        costs: &[usize],
        machines: Option<&Machines>,
        options: &ReadOptions,
    ) -> Result<Grid, Fault> {
        let (named, capacity) = (named_types(machines), options.capacity.as_ref());
        let headings = || costs.iter().map(|&column| unescape_cell(&names[column]));
        // Where a whole column is a counted type, points belong to names, as in m5.large.
        let is_plain = headings().any(|name| named.iter().any(|kind| fold(kind) == fold(name)));
        let split = |name| if is_plain { (name, "") } else { split(name, &named, costs.len() > 1) };
        let cells = Cells::new(headings().map(split).zip(costs.iter().copied()))?;
        let unknown = named.iter().find(|kind| !cells.types.folded.contains(&fold(kind)));
        // A capacity may be that of a type too, so several processors alone are no dimensions.
        let is_capacity = costs.len() > 1 && !(named.is_empty() && headings().all(is_hardware));
        let capacity = capacity.filter(|_| is_capacity);
        let is_resource = |name: &str| is_resource(name, capacity);
        // Beside `memory`, a lone `cpu` is one more resource of the same machines.
        let is_one_type = match headings().filter(|name| !is_resource(name)).collect::<Vec<_>>()[..]
        {
            _ if cells.dimensions.names != [""] => false,
            [] => true,
            [other] => costs.len() > 1 && is_processor(other),
            _ => false,
        };
        match (machines, unknown) {
            (None | Some(Machines::Total(_)), _) if is_one_type => {
                return Grid::of_one_type(names, costs, "machine");
            }
            (_, Some(kind)) if named.len() == 1 && is_one_type => {
                return Grid::of_one_type(names, costs, kind);
            }
            (_, Some(kind)) => {
                let (mend, kind) = (suggestion(kind, &cells.types.names), quoted(kind));
                let cause = format!("--machines names {kind}, for which this header has no column");
                return Err(Fault::new(format!("{cause}; {mend}")));
            }
            (_, None) => {}
        }
        let has_doubtful_points = named.is_empty()
            && cells.dimensions.names.len() > 1
            && !cells.dimensions.names.iter().any(|name| is_resource(name));
        let grid = cells.check_counts(machines, capacity).and_then(|()| cells.into_grid(names));
        grid.map_err(|mut fault| {
            if has_doubtful_points {
                fault.message += &format!("; or, if each column is a type, {}", advice(headings()));
            }
            fault
        })
    }

    /// Each column is a dimension.
    pub fn of_one_type(names: &[String], costs: &[usize], kind: &str) -> Result<Grid, Fault> {
        let dimension =
            |column: usize| if costs.len() > 1 { unescape_cell(&names[column]) } else { "" };
        let cells = costs.iter().map(|&column| ((kind, dimension(column)), column));
        let mut grid = Cells::new(cells)?.into_grid(names)?;
        grid.has_guessed_dimensions = grid.dimension_names.is_some();
        Ok(grid)
    }

    /// The warning for guessed dimensions that neither their name nor a capacity shows to be a resource.
    pub fn doubt(&self, capacity: Option<&Capacity>) -> Option<String> {
        let names = self.dimension_names.as_ref().filter(|_| self.has_guessed_dimensions)?;
        let is_plain = |name: &String| is_resource(name, capacity) || is_processor(name);
        let all = listed(names.iter().map(|name| quoted(name)));
        (!names.iter().all(is_plain))
            .then(|| format!("the columns {all} were read as dimensions; --ignore leaves one out"))
    }

    pub fn dimensions(&self) -> usize {
        self.columns.len() / self.types.len()
    }

    /// A dimension's column on each type.
    pub fn columns_of(&self, dimension: usize) -> impl Iterator<Item = usize> {
        self.columns.iter().copied().skip(dimension).step_by(self.dimensions())
    }
}

fn is_resource(name: &str, capacity: Option<&Capacity>) -> bool {
    quantity(name).is_some() || capacity.is_some_and(|given| given.names(name))
}

fn is_processor(name: &str) -> bool {
    is_among("cpu cpus vcpu vcpus", &fold(name))
}

/// A grid that may yet have holes. A plain column has the dimension "".
#[derive(Default)]
struct Cells {
    types: Axis,
    dimensions: Axis,
    /// Type, dimension and column.
    cells: Vec<(usize, usize, usize)>,
}

impl Cells {
    fn new<'a>(columns: impl Iterator<Item = ((&'a str, &'a str), usize)>) -> Result<Cells, Fault> {
        let mut all = Cells::default();
        for ((kind, dimension), column) in columns {
            let kind = all.types.index(kind, "machine types", MAX_TYPES)?;
            let dimension = all.dimensions.index(dimension, "dimensions", MAX_DIMENSIONS)?;
            all.cells.push((kind, dimension, column));
        }
        Ok(all)
    }

    fn check_counts(
        &self,
        machines: Option<&Machines>,
        capacity: Option<&Capacity>,
    ) -> Result<(), Fault> {
        let named = named_types(machines);
        let folded: Vec<String> = named.iter().map(|kind| fold(kind)).collect();
        let all = self.types.names.iter().map(String::as_str);
        let uncounted: Vec<&str> = all.filter(|name| !folded.contains(&fold(name))).collect();
        match &self.types.names[..] {
            _ if uncounted.is_empty() => Ok(()),
            [_] if machines.is_some() => Ok(()),
            [only] => Err(Fault::new(format!("{}; give --machines N", no_count(only)))),
            // With dimensions of their own, they are types whatever their names.
            _ if named.is_empty() && !self.dimensions.folded.contains(&String::new()) => {
                let flag = advice(uncounted.iter().copied());
                Err(Fault::new(format!("{}; give {flag}", no_count(uncounted[0]))))
            }
            _ if named.is_empty() => Err(Uncounted::new(uncounted, capacity).alone()),
            _ => Err(Uncounted::new(uncounted, capacity).beside(&named)),
        }
    }

    fn into_grid(self, names: &[String]) -> Result<Grid, Fault> {
        let dimensions = self.dimensions.names.len();
        let mut columns = vec![None; self.types.names.len() * dimensions];
        for &(kind, dimension, column) in &self.cells {
            if columns[kind * dimensions + dimension].replace(column).is_some() {
                return Err(Fault::new(format!(
                    "two columns are named {}; rename one, as in cpu.time and cpu.memory",
                    quoted(&names[column])
                )));
            }
        }
        if let Some(at) = columns.iter().position(Option::is_none) {
            return Err(self.hole(at / dimensions, at % dimensions, names));
        }
        Ok(Grid {
            types: self.types.names,
            dimension_names: Some(self.dimensions.names).filter(|names| names[..] != [""]),
            columns: columns.into_iter().flatten().collect(),
            shared: 0,
            sharing: Vec::new(),
            has_guessed_dimensions: false,
        })
    }

    fn hole(&self, kind: usize, dimension: usize, names: &[String]) -> Fault {
        let (kind, dimension) = (&self.types.names[kind], &self.dimensions.names[dimension]);
        let cause = match self.cells.iter().find(|cell| self.dimensions.names[cell.1].is_empty()) {
            Some(&(_, _, plain)) => {
                format!("the column {} names no dimension, but others do", quoted(&names[plain]))
            }
            None => format!("there is no column {}", quoted(&format!("{kind}.{dimension}"))),
        };
        Fault::new(format!(
            "{cause}; give each type a column type.dimension for every dimension, in the same \
             unit, or --ignore the others"
        ))
    }
}

/// Whether a heading reads as a type and a dimension.
fn has_dimensions(names: &[String], costs: &[usize]) -> bool {
    costs.iter().any(|&column| !split(&names[column], &[], costs.len() > 1).1.is_empty())
}

/// A column's type and dimension. Any of `. _ / :` or a space divides them after a counted type,
/// or, among `several` columns, before what is plainly a dimension.
fn split<'a>(name: &'a str, named: &[&str], several: bool) -> (&'a str, &'a str) {
    let at = cuts(name).rev().find(|&at| named.iter().any(|kind| fold(kind) == fold(&name[..at])));
    let may_be_both = several && quantity(name).is_none();
    let before_quantity =
        || cuts(name).find(|&at| may_be_both && quantity(&name[at + 1..]).is_some());
    match at.or_else(|| name.rfind('.')).or_else(before_quantity) {
        Some(at) => (name[..at].trim_end(), name[at + 1..].trim_start_matches(DIVIDERS)),
        None => (name, ""),
    }
}
