//! Where a sweep's instances come from, and how one is got again.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use fewtypes::Instance;
use fewtypes::formats::{self, Loaded, Machines, ReadOptions};
use fewtypes_generators::{Family, Spec};
use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::generator::Generator;
use super::key::Key;

/// One entry of a config, before repetitions.
pub enum Source {
    Generated(Recipe),
    File(Box<InstanceFile>),
    Program(Box<Generator>),
}

impl Source {
    /// Equal for entries that say the same.
    pub fn identity(&self) -> String {
        match self {
            Source::Generated(recipe) => recipe.name(0),
            Source::File(file) => format!("{:?}", (&file.path, &file.options)),
            Source::Program(generator) => format!("{:?}", generator.family),
        }
    }
}

fn total(machines: &Machines) -> usize {
    match machines {
        Machines::Total(total) => *total,
        Machines::PerType(counts) => counts.iter().map(|(_, count)| count).sum(),
    }
}

/// A generated instance but for its seed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    pub generator: String,
    pub jobs: usize,
    pub machines: Machines,
    pub types: usize,
    pub dimensions: usize,
    pub parameters: BTreeMap<String, f64>,
}

impl Recipe {
    pub fn spec(&self, seed: u64) -> Result<Spec> {
        let family = Family::named(&self.generator).context("this build lacks the generator")?;
        let mut spec =
            Spec::new(family, self.jobs, self.machines.clone(), self.types, self.dimensions);
        (spec.seed, spec.parameters) = (seed, self.parameters.clone());
        Ok(spec)
    }

    /// What the sizes do not say, such as `machines=cpu:16+gpu:4;spread=2`.
    pub fn settings(&self) -> String {
        let split = matches!(self.machines, Machines::PerType(_)).then(|| {
            format!("machines={}", self.machines.to_string().replace('=', ":").replace(',', "+"))
        });
        let parameters = self.parameters.iter().map(|(name, value)| format!("{name}={value}"));
        split.into_iter().chain(parameters).collect::<Vec<_>>().join(";")
    }

    pub fn name(&self, seed: u64) -> String {
        let Recipe { generator, jobs, types, dimensions, .. } = self;
        let name = format!(
            "{generator}-n{jobs}-m{}-k{types}-d{dimensions}-s{seed}",
            total(&self.machines)
        );
        let settings = self.settings();
        if settings.is_empty() { name } else { format!("{name}[{settings}]") }
    }

    pub fn subject(&self, seed: u64) -> Result<Subject> {
        let generated = self.spec(seed)?.generate().with_context(|| self.name(seed))?;
        let subject = Subject::of(self.name(seed), &generated.instance);
        Ok(Subject {
            seed,
            recipe: Some(self.clone()),
            optimum: generated.optimal_makespan,
            ..subject
        })
    }
}

/// A family that the user has named.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OwnFamily {
    pub name: String,
    /// Its parameters, such as `jobs=50;skew=2`.
    pub settings: String,
    /// Of the command and the watched files of its program, if it has one.
    pub checksum: Option<u32>,
}

/// An instance in a user's file.
pub struct InstanceFile {
    pub path: PathBuf,
    /// The path from the config's folder.
    pub written: PathBuf,
    pub options: ReadOptions,
    pub family: Option<OwnFamily>,
}

impl InstanceFile {
    pub fn read(&self) -> Result<Loaded> {
        Ok(formats::read_instance(&self.path, &self.options)?)
    }

    /// `name`, with what tells apart two readings of one file, as in `jobs[cpu=8;sheet=May]`.
    pub fn qualified(&self, name: String) -> String {
        let ReadOptions { machines, sheet, ignore, capacity, each_fits, speeds, .. } =
            &self.options;
        let settings = [
            machines.as_ref().map(Machines::to_string),
            sheet.as_ref().map(|sheet| format!("sheet={sheet}")),
            (!ignore.is_empty()).then(|| format!("ignore={}", ignore.join(","))),
            capacity.as_ref().map(|capacity| format!("capacity:{capacity}")),
            each_fits.as_ref().map(|limits| format!("each_fits:{limits}")),
            speeds.as_ref().map(|speeds| format!("speeds:{speeds}")),
        ];
        let settings: Vec<String> = settings.into_iter().flatten().collect();
        if settings.is_empty() { name } else { format!("{name}[{}]", settings.join(";")) }
    }

    pub fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }
}

/// An instance in one repetition of a sweep.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Subject {
    pub name: String,
    pub key: Key,
    /// Without one, the instance is a copy in the results folder.
    pub recipe: Option<Recipe>,
    pub family: Option<OwnFamily>,
    /// Seeds the generator and the algorithms.
    pub seed: u64,
    pub repetition: u32,
    pub jobs: usize,
    pub machines: usize,
    pub types: usize,
    /// The machines of each type; absent from a plan of the first release.
    #[serde(default)]
    pub counts: Vec<usize>,
    pub dimensions: usize,
    /// The optimal makespan, where the generator proves it.
    pub optimum: Option<u64>,
}

impl Subject {
    pub fn of(name: String, instance: &Instance) -> Subject {
        Subject {
            name,
            key: Key::of_instance(instance),
            recipe: None,
            family: None,
            seed: 0,
            repetition: 0,
            jobs: instance.jobs(),
            machines: instance.machines(),
            types: instance.types().len(),
            counts: instance.types().iter().map(|kind| kind.machines).collect(),
            dimensions: instance.dimensions(),
            optimum: None,
        }
    }

    /// The name and the parameters of its family, if it has one.
    pub fn family_and_settings(&self) -> Option<(&str, String)> {
        let built_in = self.recipe.as_ref().map(|it| (it.generator.as_str(), it.settings()));
        built_in.or(self.family.as_ref().map(|it| (it.name.as_str(), it.settings.clone())))
    }

    /// The machines of each type, such as `8+2`; empty where a generator has chosen them.
    pub fn machine_mix(&self) -> String {
        let is_split = matches!(self.recipe, Some(Recipe { machines: Machines::Total(_), .. }));
        let is_printed = self.family.as_ref().is_some_and(|family| family.checksum.is_some());
        let counts = self.counts.iter().filter(|_| !is_split && !is_printed).map(usize::to_string);
        counts.collect::<Vec<_>>().join("+")
    }

    /// The instance itself.
    pub fn load(&self, folder: &Folder) -> Result<Instance> {
        self.confirm(match &self.recipe {
            Some(recipe) => recipe.spec(self.seed)?.generate()?.instance,
            None => {
                formats::read_instance(folder.instance(self.key), &ReadOptions::default())?.instance
            }
        })
    }

    /// Refuses an instance that is not the one that was planned.
    pub fn confirm(&self, instance: Instance) -> Result<Instance> {
        let Subject { name, key, .. } = self;
        ensure!(
            Key::of_instance(&instance) == *key,
            "{name} ({key}) has changed since it was planned"
        );
        Ok(instance)
    }
}
