//! The request for one instance, and its validation.

use std::collections::BTreeMap;

use fewtypes::formats::Machines;
use fewtypes::limits::{MAX_COST_ENTRIES, MAX_JOBS, MAX_MACHINES, MAX_TYPES};
use fewtypes::{Instance, InstanceBuilder, InstanceError};

use crate::draw::Draw;
use crate::error::SpecError;
use crate::family::Family;
use crate::layout::name_or_number;
use crate::shape::Shape;
use crate::sink::Sink;

/// Everything that determines a generated instance. Start from [`Spec::new`] and set the fields.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Spec {
    /// The family.
    pub family: Family,
    /// The number of jobs, n.
    pub jobs: usize,
    /// The machines; each type gets at least one.
    pub machines: Machines,
    /// The number of types, K. Counts by type must have as many entries.
    pub types: usize,
    /// The number of dimensions, D.
    pub dimensions: usize,
    /// Seeds every random choice.
    pub seed: u64,
    /// Values for some of [`Family::parameters`]; the others take their defaults.
    pub parameters: BTreeMap<String, f64>,
}

/// An instance, and what its construction proves.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Generated {
    /// The instance.
    pub instance: Instance,
    /// The optimal makespan in ticks, where it is proved. It says nothing about a norm.
    pub optimal_makespan: Option<u64>,
}

impl Spec {
    /// A spec with seed 0 and the family's default parameters.
    pub fn new(
        family: Family,
        jobs: usize,
        machines: Machines,
        types: usize,
        dimensions: usize,
    ) -> Spec {
        Spec { family, jobs, machines, types, dimensions, seed: 0, parameters: BTreeMap::new() }
    }

    /// The number of types where none is asked for: 2, or as many as `machines` names.
    pub fn default_types(machines: &Machines) -> usize {
        match machines {
            Machines::Total(total) => (*total).clamp(1, 2),
            Machines::PerType(counts) => counts.len(),
        }
    }

    /// Refuses what [`generate`](Self::generate) would refuse, without generating a job.
    pub fn validate(&self) -> Result<(), SpecError> {
        self.start().map(drop)
    }

    /// Builds the instance.
    pub fn generate(&self) -> Result<Generated, SpecError> {
        let (mut builder, machines) = self.start()?;
        let Spec { family, jobs, types, dimensions, seed, .. } = *self;
        let total: usize = machines.iter().map(|(_, count)| count).sum();
        builder.name(format!("{family}-n{jobs}-m{total}-k{types}-d{dimensions}-s{seed}"));
        let names = family.layout.dimension_names;
        if !names.is_empty() {
            builder.dimension_names(|index| name_or_number(names, "resource", index));
        }
        let mut sink = Sink::new(builder, machines, dimensions);
        let shape = Shape { jobs, types, dimensions, parameters: &self.parameters };
        let optimal_makespan =
            (family.generate)(&shape, &mut Draw::new(family.name, seed), &mut sink)?;
        Ok(Generated { instance: sink.finish(), optimal_makespan })
    }

    /// Checks everything, and returns an empty instance with its types' names and counts.
    fn start(&self) -> Result<(InstanceBuilder, Vec<(String, usize)>), SpecError> {
        let sizes = [("jobs", self.jobs), ("types", self.types), ("dimensions", self.dimensions)];
        if let Some(&(what, _)) = sizes.iter().find(|(_, size)| *size == 0) {
            return Err(SpecError::Zero(what));
        }
        within("jobs", self.jobs, MAX_JOBS)?;
        within("machine types", self.types, MAX_TYPES)?;
        let machines = self.machine_counts()?;
        let builder = Instance::builder(machines.iter().cloned(), self.dimensions)?;
        let entries = self.jobs.saturating_mul(self.types * self.dimensions);
        within("costs (jobs × types × dimensions)", entries, MAX_COST_ENTRIES)?;
        self.parameters.iter().try_for_each(|(name, &value)| self.check_parameter(name, value))?;
        Ok((builder, machines))
    }

    fn machine_counts(&self) -> Result<Vec<(String, usize)>, SpecError> {
        let types = self.types;
        match &self.machines {
            &Machines::Total(machines) if machines < types => {
                Err(SpecError::TooFewMachines { machines, types })
            }
            &Machines::Total(machines) => {
                within("machines", machines, MAX_MACHINES)?;
                Ok(self.family.layout.split(machines, types))
            }
            Machines::PerType(named) if named.len() != types => {
                Err(SpecError::TypeCount { types, named: named.len() })
            }
            Machines::PerType(named) => match named.iter().find(|(_, count)| *count == 0) {
                Some((name, _)) => Err(SpecError::EmptyType(name.clone())),
                None => Ok(named.clone()),
            },
        }
    }

    fn check_parameter(&self, name: &str, value: f64) -> Result<(), SpecError> {
        let known = self.family.parameters;
        match known.iter().find(|parameter| parameter.name == name) {
            Some(parameter) if parameter.allows(value) => Ok(()),
            Some(parameter) => Err(SpecError::OutOfRange { parameter, value }),
            None => {
                let names: Vec<&str> = known.iter().map(|parameter| parameter.name).collect();
                let hint = match names.iter().find(|known| strsim::jaro(known, name) > 0.85) {
                    Some(close) => format!("did you mean {close:?}?"),
                    None => format!("it has {}", names.join(", ")),
                };
                let (family, name) = (self.family.name, name.to_owned());
                Err(SpecError::UnknownParameter { family, name, hint })
            }
        }
    }
}

fn within(what: &'static str, found: usize, limit: usize) -> Result<(), InstanceError> {
    if found > limit { Err(InstanceError::TooLarge { what, found, limit }) } else { Ok(()) }
}
