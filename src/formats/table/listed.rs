//! The types, prices and capacities that a table gets from a price list.

use super::rows::Table;
use crate::formats::error::{Fault, listed, quoted, shell_word, suggestion};
use crate::formats::machines::{find_name, resolve};
use crate::formats::options::ReadOptions;
use crate::formats::price_list::{PriceList, Resource, may_be_time};
use crate::formats::units::Unit;
use crate::model::decimal::Decimal;

type Capacities = Vec<Option<Decimal>>;

impl Table {
    /// A table with one size for each job gets all types of the list. Any other has its own, which the list prices.
    pub(super) fn take_types(
        &mut self,
        list: &PriceList,
        options: &ReadOptions,
    ) -> Result<(), Fault> {
        if self.listed.is_some() || self.capacities.is_some() {
            return Err(Fault::new("the file has its own types and prices; drop --catalogue"));
        } else if options.prices.is_some() || options.speeds.is_some() {
            return Err(Fault::new("--catalogue lists the types; drop --price and --speeds"));
        }
        let given = options.machines.as_ref();
        // A type that can be had needs a machine, so that jobs can run on it.
        let machines = |at: usize| Some(list.listings[at].1.map_or(1, |most| most.min(1)));
        if self.types.len() == 1 {
            let types =
                list.types.iter().enumerate().map(|(at, name)| (name.clone(), machines(at)));
            self.share(types.collect(), given)?;
            self.listed = Some(list.listings.clone());
        } else {
            let mut types =
                Vec::from_iter(self.types.iter().map(|(name, m)| (name.clone(), Some(*m))));
            let (names, mut listings) = (self.axes().types, vec![(None, None); types.len()]);
            for (at, name) in list.types.iter().enumerate() {
                let kind = find_name(&names, name).ok_or_else(|| {
                    let (mend, name) = (suggestion(name, &names), quoted(name));
                    Fault::new(format!(
                        "{} lists {name}, which is no type here; {mend}",
                        list.label
                    ))
                })?;
                (types[kind].1, listings[kind]) = (machines(at), list.listings[at]);
            }
            (self.types, self.listed) = (resolve(types, given)?, Some(listings));
        }
        Ok(())
    }

    /// The capacities that are `given` by a flag, with those of the list. `None` if there are none at all.
    pub(super) fn capacities_from(
        &mut self,
        list: &PriceList,
        given: Option<Capacities>,
        has_deadline: bool,
    ) -> Result<Option<Capacities>, Fault> {
        let (dimensions, columns) = (self.dimensions(), self.resources_in(list, has_deadline)?);
        let mut capacities = given.unwrap_or_else(|| vec![None; self.width()]);
        let rows = self.types.iter().map(|(name, _)| list.row_of(name));
        let rows = Vec::from_iter(rows);
        let mut has_spare_deadline = has_deadline;
        for (d, column) in columns.iter().enumerate() {
            let own = capacities.iter_mut().skip(d).step_by(dimensions);
            let Some(resource) = column else {
                let may_be_time = self.dimension_name(d).is_none_or(|name| may_be_time(name));
                if own.into_iter().all(|capacity| capacity.is_none())
                    && !(may_be_time && std::mem::take(&mut has_spare_deadline))
                {
                    return Err(self.not_listed(list, d, &columns));
                }
                continue;
            };
            let amounts = resource.amounts.as_ref().map_err(Fault::clone)?;
            for (capacity, row) in own.zip(&rows).filter_map(|(own, row)| Some((own, (*row)?))) {
                if capacity.replace(amounts[row]).is_some() {
                    let (label, name) = (&list.label, quoted(&resource.name));
                    return Err(Fault::new(format!(
                        "{label} gives {name}; drop it from --capacity"
                    )));
                }
            }
        }
        let unused = listed(unused(list, &columns).map(|resource| quoted(&resource.name)));
        if !unused.is_empty() {
            let label = &list.label;
            self.warnings.push(format!(
                "the jobs have no column for {unused} of {label}, so that limits nothing"
            ));
        }
        Ok(capacities.iter().any(Option::is_some).then_some(capacities))
    }

    fn dimension_name(&self, d: usize) -> Option<&String> {
        self.dimension_names.as_ref().map(|names| &names[d]).or(self.heading.as_ref())
    }

    /// The list's column for each dimension.
    fn resources_in<'a>(
        &mut self,
        list: &'a PriceList,
        has_deadline: bool,
    ) -> Result<Vec<Option<&'a Resource>>, Fault> {
        let numbers = Vec::from_iter(list.resources.iter().filter(|it| it.amounts.is_ok()));
        let mut columns: Vec<Option<&Resource>> = Vec::new();
        for d in 0..self.dimensions() {
            let (name, is_named) = match self.dimension_name(d) {
                Some(name) => (name.clone(), true),
                None => (format!("dimension {d}"), false),
            };
            let is_own = |other: &&Resource| {
                let names = self.dimension_names.as_deref().unwrap_or_default();
                find_name(names, &other.name).is_none_or(|at| at == d)
                    && !columns.iter().flatten().any(|taken| taken.name == other.name)
            };
            let column = match is_named {
                true => list.resource(&name).filter(is_own),
                false if has_deadline => None,
                // Costs that differ by type are times, whatever else the list says of a type.
                false if self.dimensions() == 1 && !self.costs.is_shared() => list.resource("time"),
                false => numbers.get(d).copied().filter(|_| numbers.len() == self.dimensions()),
            };
            columns.push(column);
            let Some(resource) = column else { continue };
            let (label, theirs, ours) = (&list.label, quoted(&resource.name), quoted(&name));
            let units = self.units[d].or(Unit::ending(&name)).zip(resource.unit);
            if let Some((own, other)) = units.filter(|(own, other)| own != other) {
                return Err(Fault::new(format!(
                    "{ours} is in {own}, but {theirs} of {label} is in {other}; convert one to the other's unit"
                )));
            } else if find_name(&[&resource.name], &name).is_none() {
                self.warnings.push(format!(
                    "{theirs} of {label} was read as the capacity for {ours}, in the same unit"
                ));
            }
        }
        Ok(columns)
    }

    fn not_listed(&self, list: &PriceList, d: usize, columns: &[Option<&Resource>]) -> Fault {
        let (label, free) = (&list.label, listed(unused(list, columns).map(|it| quoted(&it.name))));
        let Some(name) = self.dimension_name(d) else {
            return Fault::new(match self.dimensions() {
                1 => format!("{label} sets no limit on the costs; give --deadline"),
                all => format!(
                    "the {all} dimensions have no names; give {label} just so many columns of resources, and no --deadline"
                ),
            });
        };
        let rename =
            if free.is_empty() { String::new() } else { format!(" or rename one of {free}") };
        Fault::new(format!(
            "{label} has no column {}; add one{rename}, or add --ignore {}",
            quoted(name),
            shell_word(name)
        ))
    }
}

/// The list's columns of numbers that no dimension has.
fn unused<'a>(
    list: &'a PriceList,
    columns: &[Option<&Resource>],
) -> impl Iterator<Item = &'a Resource> {
    let is_used = |name: &str| columns.iter().flatten().any(|column| column.name == name);
    list.resources.iter().filter(move |it| it.has_numbers && !is_used(&it.name))
}
