//! The `[[instances]]` tables.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::Result;
use fewtypes::formats::{InputFormat, Machines, ParseError, ReadOptions};
use fewtypes_generators::{Family, Spec, SpecError};

use super::command::Template;
use super::fields::Fields;
use super::grid::{check_grid, digits, or_default};
use crate::suggest;
use crate::sweep::generator::{Generator, PLACEHOLDERS};
use crate::sweep::patterns::matching;
use crate::sweep::source::{InstanceFile, OwnFamily, Recipe, Source};
use crate::sweep::watched::Watcher;

const KINDS: [&str; 3] = ["generator", "files", "command"];

/// Every distinct source. Each will have `runs_each` runs; files are relative to `directory`.
pub fn read(root: &Fields, directory: &Path, runs_each: usize) -> Result<Vec<Source>> {
    let (mut sources, mut commands, mut watcher) = (Vec::new(), HashMap::new(), Watcher::default());
    for table in root.tables("instances")? {
        let room =
            |more: usize| check_grid(&table, [more.saturating_add(sources.len()), runs_each]);
        let more = match KINDS.map(|key| table.has(key)) {
            [true, false, false] => recipes(&table, room)?,
            [false, true, false] => files(&table, directory, room)?,
            [false, false, true] => programs(&table, directory, &mut watcher, room)?,
            given => {
                let keys = table.keys();
                let slip = keys.iter().find(|key| suggest::closest(key, &KINDS).is_some());
                let slip = slip.filter(|_| !given.contains(&true));
                let fault = "give either generator = \"...\", files = [\"...\"] or command = [\"...\"] in each table";
                return Err(table.fault(slip.unwrap_or(&""), fault));
            }
        };
        for source in &more {
            let Source::Program(generator) = source else { continue };
            let (name, words) = (generator.name(0), generator.command.words.clone());
            if commands.insert(name, words.clone()).is_some_and(|other| other != words) {
                let name = &generator.family.name;
                return Err(table.fault(
                    "name",
                    format!("two commands are named {name:?}; give one another name"),
                ));
            }
        }
        sources.extend(more);
    }
    if sources.is_empty() {
        return Err(
            root.fault("", "there is no instance; add [[instances]] with a generator or files")
        );
    }
    let mut seen = HashSet::new();
    sources.retain(|source| seen.insert(source.identity()));
    Ok(sources)
}

fn family_name(table: &Fields) -> Result<Option<String>> {
    match table.one::<String>("name")? {
        Some(name) if name.trim().is_empty() => {
            Err(table.fault("name", "the name is empty; drop it"))
        }
        name => Ok(name),
    }
}

fn programs(
    table: &Fields,
    directory: &Path,
    watcher: &mut Watcher,
    room: impl Fn(usize) -> Result<()>,
) -> Result<Vec<Source>> {
    if let Some(key) =
        ["jobs", "machines", "types", "dimensions"].into_iter().find(|key| table.has(key))
    {
        let mend = format!(
            "write parameters = {{ {key} = [...] }}, and put \"{{{key}}}\" into the command"
        );
        return Err(table.fault(key, format!("a command takes {key} as a parameter; {mend}")));
    }
    table.allow(&["name", "command", "parameters", "watch"])?;
    let Some(template) = Template::read(table, PLACEHOLDERS, directory)? else {
        return Ok(Vec::new());
    };
    room(template.points())?;
    let script = template.words.iter().map(|word| directory.join(word)).find(|path| path.is_file());
    let stem = script.and_then(|path| Some(path.file_stem()?.to_string_lossy().into_owned()));
    let name = family_name(table)?.or(stem).unwrap_or_else(|| "own".to_owned());
    let at = |point| {
        let parameters = template.parameters(point);
        let command = template.command(&parameters, watcher)?;
        Ok(Source::Program(Generator::new(&name, &parameters, command).into()))
    };
    (0..template.points()).map(at).collect()
}

fn machines(table: &Fields) -> Result<Vec<Machines>> {
    table.list_with("machines", |value| {
        let Some(counts) = table.nested(value) else {
            let mend =
                "machines must be a total such as 20, or counts such as { cpu = 8, gpu = 2 }";
            let total = table.read("machines", value).map_err(|_| table.fault("machines", mend));
            return total.map(Machines::Total);
        };
        let count = |name: &str| Ok((name.to_owned(), counts.one(name)?.unwrap_or(0)));
        counts.keys().into_iter().map(count).collect::<Result<_>>().map(Machines::PerType)
    })
}

fn recipes(table: &Fields, room: impl Fn(usize) -> Result<()>) -> Result<Vec<Source>> {
    let families = families(table)?;
    if table.has("name") {
        return Err(table.fault("name", "a generator's family has its name already; drop this one"));
    }
    let mut known = vec!["generator", "jobs", "machines", "types", "dimensions"];
    let sizes = known.len();
    // With several generators in a table, a parameter must suit each: `validate` sees to that.
    known.extend(families.iter().flat_map(|family| family.parameters()).map(|known| known.name));
    table.allow(&known)?;
    if let Some(key) = ["jobs", "machines"].into_iter().find(|key| !table.has(key)) {
        return Err(table.fault(key, format!("a generator needs {key}; add {key} = 20, say")));
    }
    let (jobs, machines) = (table.list::<usize>("jobs")?, machines(table)?);
    let (types, dimensions) =
        (or_default(table.list("types")?), or_default(table.list("dimensions")?));
    let names = table.keys().into_iter().filter(|key| known[sizes..].contains(key));
    let parameters: Vec<(&str, Vec<f64>)> =
        names.map(|name| Ok((name, table.list(name)?))).collect::<Result<_>>()?;

    let mut lengths =
        vec![families.len(), jobs.len(), machines.len(), types.len(), dimensions.len()];
    lengths.extend(parameters.iter().map(|(_, values)| values.len()));
    let total = lengths.iter().fold(1, |total: usize, &length| total.saturating_mul(length));
    room(total)?;
    let recipe = |number| {
        let pick = digits(number, &lengths);
        let values = parameters.iter().zip(&pick[sizes..]);
        let machines = machines[pick[2]].clone();
        let recipe = Recipe {
            generator: families[pick[0]].name().to_owned(),
            jobs: jobs[pick[1]],
            types: types[pick[3]].unwrap_or(Spec::default_types(&machines)),
            dimensions: dimensions[pick[4]].unwrap_or(1),
            machines,
            parameters: BTreeMap::from_iter(
                values.map(|((name, all), &i)| (name.to_string(), all[i])),
            ),
        };
        recipe.spec(0)?.validate().map_err(|why| table.fault(key_at_fault(&why), &why))?;
        Ok(Source::Generated(recipe))
    };
    (0..total).map(recipe).collect()
}

fn families(table: &Fields) -> Result<Vec<Family>> {
    let family = |name: String| {
        let names = Family::all().iter().map(|family| family.name());
        let unknown = || table.fault("generator", suggest::unknown("generator", &name, names));
        Family::named(&name).ok_or_else(unknown)
    };
    table.list("generator")?.into_iter().map(family).collect()
}

fn key_at_fault(error: &SpecError) -> &str {
    match error {
        SpecError::Zero(key) => key,
        SpecError::UnknownParameter { name, .. } => name,
        SpecError::OutOfRange { parameter, .. } => parameter.name,
        SpecError::Instance(_) => "",
        _ => "machines",
    }
}

fn files(
    table: &Fields,
    directory: &Path,
    room: impl Fn(usize) -> Result<()>,
) -> Result<Vec<Source>> {
    let known = [
        "files",
        "name",
        "machines",
        "input_format",
        "ignore",
        "sheet",
        "capacity",
        "each_fits",
        "speeds",
    ];
    table.allow(&known)?;
    let format = table.one::<String>("input_format")?.map(|name| name.parse::<InputFormat>());
    let mut options = ReadOptions::default();
    options.format = format.transpose().map_err(|why| table.fault("input_format", why))?;
    (options.sheet, options.capacity) = (table.one("sheet")?, amounts(table, "capacity")?);
    (options.each_fits, options.speeds) = (amounts(table, "each_fits")?, amounts(table, "speeds")?);
    let ignored = table.list::<String>("ignore")?;
    options.ignore = ignored.iter().flat_map(|names| names.split(',')).map(str::to_owned).collect();
    let mut paths = Vec::new();
    for pattern in table.list::<String>("files")? {
        paths.extend(matching(&pattern, directory).map_err(|why| table.fault("files", why))?);
    }
    let machines = or_default(machines(table)?);
    room(paths.len().saturating_mul(machines.len()))?;
    let family =
        family_name(table)?.map(|name| OwnFamily { name, settings: String::new(), checksum: None });
    let file = |path: &PathBuf, machines: &Option<Machines>| {
        let written = path.strip_prefix(directory).unwrap_or(path).to_owned();
        let mut options = options.clone();
        options.machines = machines.clone();
        Source::File(Box::new(InstanceFile {
            path: path.clone(),
            written,
            options,
            family: family.clone(),
        }))
    };
    Ok(paths.iter().flat_map(|path| machines.iter().map(|machines| file(path, machines))).collect())
}

/// The text of the flag, a table such as `{ time = 3600, gpu.memory = 16000 }`, or a list of numbers.
fn amounts<T: FromStr<Err = ParseError>>(table: &Fields, key: &str) -> Result<Option<T>> {
    fn entries(name: &str, value: &toml::Value) -> Vec<String> {
        let within =
            |key: &str| if name.is_empty() { key.to_owned() } else { format!("{name}.{key}") };
        let text = match value {
            toml::Value::Table(inner) => {
                return inner
                    .iter()
                    .flat_map(|(key, value)| entries(&within(key), value))
                    .collect();
            }
            toml::Value::Array(all) => return all.iter().flat_map(|v| entries(name, v)).collect(),
            toml::Value::String(text) => text.clone(),
            other => other.to_string(),
        };
        vec![if name.is_empty() { text } else { format!("{name}={text}") }]
    }
    let amounts = table.one(key)?.map(|value| entries("", &value).join(",").parse());
    amounts.transpose().map_err(|why| table.fault(key, why))
}
