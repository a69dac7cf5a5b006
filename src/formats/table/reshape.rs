//! The options that change a table's types or dimensions: speeds, a column that does not add up, and a cap
//! on the jobs of a machine.

use std::sync::Arc;

use super::rows::{Table, job_label};
use crate::formats::capacity::Capacity;
use crate::formats::error::{Fault, listed, quoted, shell_word};
use crate::formats::input_format::InputFormat;
use crate::formats::machines::{find_name, resolve};
use crate::formats::options::ReadOptions;
use crate::formats::units::{Quantity, quantity};
use crate::model::decimal::Decimal;
use crate::model::exact::Costs;
use crate::model::instance::Instance;
use crate::model::limits::MAX_TOTAL_COST;

/// As a capacity's name, it counts the jobs of a machine.
pub(super) const JOBS: &str = "jobs";
/// A time over a speed keeps at most so many decimals beyond the time's own.
const SPEED_DECIMALS: i32 = 12;
/// The times of a type are multiples of one rounded quotient, if that has so many ticks.
const FINE_QUOTIENT: u64 = 1_000_000_000;

impl Table {
    pub(super) fn reshape(&mut self, options: &ReadOptions) -> Result<(), Fault> {
        let speeds = options.speeds.as_ref().map(|speeds| speeds.types());
        if let Some((types, _)) = &speeds {
            if self.bound_discount.digits > 0 {
                return Err(Fault::new("--speeds is not for negative sizes; write 0 for them"));
            }
            if self.types.len() > 1 {
                let cause = format!("the file has times for {} types", self.types.len());
                return Err(Fault::new(format!("{cause}; drop --speeds, which is for one column")));
            }
            self.types = resolve(types.clone(), options.counts(InputFormat::Json).as_ref())?;
            self.rebuild("--speeds", self.dimensions(), |row, new| {
                (0..types.len()).for_each(|_| new.extend(row))
            })?;
        }
        options.each_fits.as_ref().map_or(Ok(()), |limits| self.bar_misfits(limits))?;
        if options.limits(JOBS) {
            self.count_jobs()?;
        }
        // The columns of a table's types may have no name beside those that all types share.
        self.dimension_names.take_if(|names| names[..] == [""]);
        let unnamed = self.dimension_names.iter_mut().flatten().filter(|name| name.is_empty());
        unnamed.for_each(|name| *name = "time".to_owned());
        Ok(())
    }

    pub(super) fn apply_speeds(&mut self, options: &ReadOptions) -> Result<(), Fault> {
        let Some((_, speeds)) = options.speeds.as_ref().map(|speeds| speeds.types()) else {
            return Ok(());
        };
        self.divide_times(&speeds, options.capacity.as_ref())
    }

    /// Gives the table its present types and so many `dimensions`. `change` makes a new row from an old one.
    pub(super) fn rebuild(
        &mut self,
        flag: &str,
        dimensions: usize,
        mut change: impl FnMut(&[Option<Decimal>], &mut Vec<Option<Decimal>>),
    ) -> Result<(), Fault> {
        if self.original.is_some() || self.capacities.is_some() {
            let mend = "give it where the jobs are first read, from a table or instance JSON";
            return Err(Fault::new(format!("{flag} is not for costs that are scaled; {mend}")));
        }
        Instance::builder(self.types.iter().cloned(), dimensions)?;
        let old = std::mem::replace(&mut self.costs, Costs::new(self.types.len(), dimensions));
        self.check_room(0)?;
        let (mut row, mut new) = (Vec::new(), Vec::new());
        for (at, (job, count)) in old.jobs().enumerate() {
            row.clear();
            row.extend((0..old.width()).map(|column| old.get(at, column)));
            new.clear();
            change(&row, &mut new);
            if !self.can_run(&new) {
                return Err(self.misfit(flag, at, job));
            }
            self.costs.push(&new, count as u32)?;
        }
        Ok(())
    }

    fn misfit(&self, flag: &str, row: usize, job: usize) -> Fault {
        let job = job_label(job, self.names.get(row).and_then(Option::as_deref));
        Fault::new(format!("by {flag}, {job} fits no machine; drop it, or allow one that holds it"))
    }

    /// Bars each job from the types whose limits it exceeds, and drops those dimensions.
    fn bar_misfits(&mut self, limits: &Capacity) -> Result<(), Fault> {
        let (flag, axes, dimensions) = ("--each-fits", self.axes(), self.dimensions());
        let limits = limits.resolve(flag, &axes)?;
        let is_limited = |dimension: usize| {
            limits.iter().skip(dimension).step_by(dimensions).any(Option::is_some)
        };
        let (dropped, kept): (Vec<usize>, Vec<usize>) =
            (0..dimensions).partition(|&d| is_limited(d));
        if kept.is_empty() {
            return Err(Fault::new(
                "--each-fits leaves no column that adds up; name only the others, as in \
                 --each-fits memory=24",
            ));
        }
        let is_missing = |at: &usize| limits[*at].is_none() && dropped.contains(&(at % dimensions));
        if let Some(at) = (0..limits.len()).find(is_missing) {
            return Err(axes.missing(flag, at, "as every type needs one", false));
        }
        let names = axes.dimensions;
        let limits = Vec::from_iter(limits.iter().map(|limit| limit.map(Decimal::exact)));
        self.rebuild(flag, kept.len(), |row, new| {
            for (costs, limits) in row.chunks(dimensions).zip(limits.chunks(dimensions)) {
                let needs = |&d: &usize| costs[d].map(|cost| cost.rounded_up().exact());
                let fits = dropped.iter().all(|d| needs(d) <= limits[*d]);
                new.extend(kept.iter().map(|&d| costs[d].filter(|_| fits)));
            }
        })?;
        self.barring.extend(dropped.iter().map(|&d| names[d].clone()));
        self.units = kept.iter().map(|&d| self.units[d]).collect();
        self.has_mixed_units = false;
        if let Some(all) = &mut self.dimension_names {
            *all = kept.iter().map(|&d| names[d].clone()).collect();
        }
        Ok(())
    }

    /// Bars each job from the types where it needs some of a capacity of 0.
    pub(super) fn bar_from_empty(&mut self, is_empty: &[bool]) -> Result<(), Fault> {
        self.costs.bar_from(is_empty);
        self.original.iter_mut().for_each(|own| Arc::make_mut(own).costs.bar_from(is_empty));
        let in_use = (0..self.types.len()).filter(|&kind| self.types[kind].1 > 0);
        let (costs, kinds) = (&self.costs, self.costs.dearest_types(in_use));
        let is_barred = |row| !kinds.iter().any(|&kind| costs.runs_on(row, kind));
        let barred = costs.jobs().enumerate().find(|&(row, _)| is_barred(row));
        barred.map_or(Ok(()), |(row, (job, _))| Err(self.misfit("a capacity of 0", row, job)))
    }

    /// Adds a dimension in which each job costs 1, unless something has that name.
    fn count_jobs(&mut self) -> Result<(), Fault> {
        let (axes, dimensions) = (self.axes(), self.dimensions());
        if find_name(&axes.dimensions, JOBS).or(find_name(&axes.types, JOBS)).is_some() {
            return Ok(());
        }
        let is_lone = dimensions == 1 && !axes.is_named;
        let mut names =
            if is_lone { vec![self.heading.clone().unwrap_or_default()] } else { axes.dimensions };
        names.push(JOBS.to_owned());
        self.dimension_names = Some(names);
        self.units.push(None);
        let one = self.costs.is_shared().then(|| self.costs.of_any_type()).flatten();
        let sharing = one.map(|one| {
            self.costs = one;
            std::mem::replace(&mut self.types, vec![(String::new(), 1)])
        });
        self.rebuild("--capacity jobs", dimensions + 1, |row, new| {
            for costs in row.chunks(dimensions) {
                new.extend(costs.iter().copied().chain([costs[0].map(|_| Decimal::ONE)]));
            }
        })?;
        let counted = |(name, count)| (name, Some(count));
        sharing.map_or(Ok(()), |types| self.share(types.into_iter().map(counted).collect(), None))
    }

    fn divide_times(
        &mut self,
        speeds: &[Decimal],
        capacity: Option<&Capacity>,
    ) -> Result<(), Fault> {
        let (time, dimensions) = (self.time_dimension(capacity)?, self.dimensions());
        let speed = |at: usize| match at % dimensions == time {
            true => speeds[at / dimensions],
            false => Decimal::ONE,
        };
        let grid = capacity.is_none().then(|| self.quotients(time, speeds)).flatten();
        self.rescale(|at| (Decimal::ONE, speed(at))).change(|cost, at| match &grid {
            Some((digit, decimals, quotients)) if at % dimensions == time => {
                let digits = cost.floor_ticks(*digit).expect("the sum fits");
                Decimal::from_ticks(digits * quotients[at / dimensions], *decimals)
            }
            _ => cost.over(speed(at)),
        });
        let original = Arc::make_mut(self.keep_original());
        for (kind, column) in original.columns.iter_mut().skip(time).step_by(dimensions).enumerate()
        {
            if let Some((digit, decimals, quotients)) = &grid {
                let rounded = Decimal::from_ticks(quotients[kind], decimals - digit);
                column.as_read = &column.own * rounded.exact();
            }
            column.divide_own(speeds[kind]);
        }
        Ok(())
    }

    /// Rounded one by one, times over a speed would lose their common divisor, on which proofs of optima rest.
    /// So this rounds only what the last digit takes on each type. Returns the decimals of that digit and of
    /// a tick, and those quotients in ticks; `None` if they would be coarse.
    fn quotients(&self, time: usize, speeds: &[Decimal]) -> Option<(i32, i32, Vec<u64>)> {
        let digit = self.decimals_needed(i32::MAX).max(0);
        let slowest = speeds.iter().map(|speed| speed.approximate()).fold(1.0, f64::min);
        let work = |column| self.column(column).map(|(c, count)| c.approximate() * count as f64);
        let total: f64 = (0..self.dimensions()).flat_map(work).sum::<f64>() / slowest;
        let room = (0.99 * MAX_TOTAL_COST as f64 / total).log10().floor() as i32;
        let decimals = room.min(digit + SPEED_DECIMALS);
        let quotient = |&speed: &Decimal| {
            let exact = Decimal::from_ticks(1, digit).over(speed);
            let fine = || exact.floor_ticks(decimals).filter(|&ticks| ticks >= FINE_QUOTIENT);
            exact.exact_ticks(decimals).or_else(fine)
        };
        let quotients = speeds.iter().map(quotient).collect::<Option<_>>()?;
        let is_short = self.column(time).all(|(cost, _)| cost.exact_ticks(digit).is_some());
        is_short.then_some((digit, decimals, quotients))
    }

    /// The only dimension, or else the only one that is named as a time, or that is not memory or limited.
    pub(super) fn time_dimension(&self, capacity: Option<&Capacity>) -> Result<usize, Fault> {
        let names = self.axes().dimensions;
        let only = |is_meant: &dyn Fn(&str) -> bool| {
            let mut meant = (0..names.len()).filter(|&at| is_meant(&names[at]));
            meant.next().filter(|_| meant.next().is_none())
        };
        let is_other = |name: &str| {
            quantity(name) == Some(Quantity::Memory) || capacity.is_some_and(|c| c.mentions(name))
        };
        let time = only(&|_| true).or(only(&|name| quantity(name) == Some(Quantity::Time)));
        time.or(only(&|name| !is_other(name))).ok_or_else(|| {
            Fault::new(format!(
                "--speeds needs one column of times, and there are {}; name that one time, or leave \
                 out the others with --ignore",
                listed(names.iter().map(|name| quoted(name)))
            ))
        })
    }

    /// For the user's eyes, if memory is a dimension.
    pub(super) fn note_on_memory(&self) -> Option<String> {
        let names = || self.dimension_names.iter().flatten();
        let memory = names().find(|name| quantity(name) == Some(Quantity::Memory))?;
        // Jobs without a time do not take turns.
        names().find(|name| quantity(name) == Some(Quantity::Time))?;
        Some(format!(
            "{} is added up over a machine's jobs, as if all run at once; if they use it in turn, \
             give --each-fits {}",
            quoted(memory),
            shell_word(&format!("{memory}=N"))
        ))
    }
}
