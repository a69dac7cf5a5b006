//! From a full table to the instance.

use std::sync::Arc;

use super::rows::Table;
use crate::formats::catalogue::Catalogue;
use crate::formats::error::Fault;
use crate::formats::loaded::{Cluster, Loaded, Reading};
use crate::formats::options::ReadOptions;
use crate::formats::previous::Previous;
use crate::model::instance::Instance;

impl Table {
    /// Applies any capacity, chooses the tick and builds the instance. The input is `known_as`
    /// something, such as its format.
    pub fn finish(mut self, known_as: &str, options: &ReadOptions) -> Result<Loaded, Fault> {
        self.costs.drop_empty_rows(&mut self.names);
        options.catalogue.as_ref().map_or(Ok(()), |list| self.take_types(list, options))?;
        self.reshape(options)?;
        if !options.has_ties() {
            return self.into_loaded(known_as, options);
        }
        let (merged, names) = self.tie(options)?;
        let (by_job, mut loaded) =
            (self.into_loaded(known_as, options)?, merged.into_loaded(known_as, options)?);
        let previous =
            options.previous.as_ref().map(|plan| Previous::new(plan, &by_job.instance, &names));
        let (previous, note) = previous.unzip();
        loaded.notes.extend(note);
        loaded.description.clone_from(&by_job.description);
        loaded.reading.cluster = Some(Arc::new(Cluster { by_job, names, previous }));
        Ok(loaded)
    }

    fn into_loaded(mut self, known_as: &str, options: &ReadOptions) -> Result<Loaded, Fault> {
        if self.fixed_jobs() > 0 && (options.seeks_machines() || self.bound_discount.digits > 0) {
            return Err(Fault::new(
                "fixed jobs are for solve, and not beside a bound_discount; give the jobs without them",
            ));
        }
        self.apply_speeds(options)?;
        let asks_for_mix = self.listed.is_some() || options.prices.is_some();
        if asks_for_mix
            && self.original.is_none()
            && let Some(mut one) = self.costs.of_any_type()
        {
            one.share(self.types.len());
            self.costs = one;
        }
        let stays_shared = asks_for_mix && self.costs.is_shared();
        if !stays_shared {
            self.check_room(0)?;
        }
        let harmless = self.apply_limits(options)?;
        let (decimals, is_rounded) = self.choose_decimals(harmless, asks_for_mix)?;
        if is_rounded || stays_shared {
            self.keep_original();
        }
        let catalogue = self.catalogue(options)?;
        let varied = if catalogue.is_some() { None } else { options.varied_type(&self.types)? };
        let is_varied = |kind: usize| {
            varied == Some(kind) || catalogue.as_ref().is_some_and(|all| all.offers[kind].varies())
        };
        let description = self.describe(known_as, is_varied, harmless.is_some());
        let (minimised, notes) = (self.minimised, Vec::from_iter(self.note_on_memory()));
        let deadline = self.deadline.filter(|_| minimised.is_none());
        let deadline = deadline.map(|limit| limit.floor_ticks(decimals).unwrap_or(u64::MAX));
        let warnings = std::mem::take(&mut self.warnings);
        let reading = Reading {
            original: self.original.take(),
            deadline: self.deadline,
            // A share has no unit.
            units: self.units.iter().map(|unit| unit.filter(|_| harmless.is_none())).collect(),
            asked: (options.vary.clone(), options.deadline),
            has_capacity: harmless.is_some(),
            catalogue,
            cluster: None,
        };
        let parts = self.parts.take();
        let instance = self.build(decimals, stays_shared)?.with_parts(parts);
        Ok(Loaded { instance, warnings, notes, description, deadline, varied, minimised, reading })
    }

    fn catalogue(&mut self, options: &ReadOptions) -> Result<Option<Catalogue>, Fault> {
        let (prices, machines) = (options.prices.as_ref(), options.machines.as_ref());
        let Some(listed) = self.listed.take().or(prices.map(|_| Vec::new())) else {
            return Ok(None);
        };
        if options.vary.as_ref().is_some_and(|varied| !varied.is_empty()) {
            return Err(Fault::new("all types with a --price vary; drop --vary"));
        } else if self.deadline.is_none() || self.minimised.is_some() {
            return Err(Fault::new(
                "a mix needs limits to keep; give --deadline, or a --capacity for every dimension",
            ));
        }
        if self.bound_discount.digits > 0 {
            return Err(Fault::new("with negative sizes no price can be proved; write 0 for them"));
        }
        Catalogue::new(&self.types, listed, prices, machines, self.jobs).map(Some)
    }

    fn build(self, decimals: i32, stays_shared: bool) -> Result<Instance, Fault> {
        let mut names = self.names.iter().map(Option::as_deref);
        let mut costs = vec![None::<Vec<u64>>; self.types.len()];
        let mut spare = Vec::new();
        let discount = self.bound_discount;
        let rounded_up = || Some(discount.floor_ticks(decimals)?.saturating_add(1));
        let discount = discount.exact_ticks(decimals).or_else(rounded_up).unwrap_or(u64::MAX);
        let mut builder = Instance::builder(self.types.iter().cloned(), self.costs.dimensions)?;
        builder.decimals(decimals).bound_discount(discount);
        if let Some(name) = self.name {
            builder.name(name);
        }
        if let Some(names) = &self.dimension_names {
            builder.dimension_names(|dimension| names[dimension].clone());
        }
        if stays_shared {
            return Ok(builder.build_shared(&self.costs, names));
        }
        for (row, count) in self.costs.counts().enumerate() {
            for (kind, slot) in costs.iter_mut().enumerate() {
                spare.extend(slot.take());
                let Some(cost) = self.costs.on_type(row, kind) else { continue };
                let ticks = slot.insert(spare.pop().unwrap_or_default());
                ticks.clear();
                ticks.extend(cost.map(|cost| cost.floor_ticks(decimals).unwrap_or(u64::MAX)));
            }
            builder.equal_jobs(names.next().flatten(), &costs, count)?;
        }
        Ok(builder.build())
    }
}
