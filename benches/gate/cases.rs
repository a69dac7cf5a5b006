//! The gate's instances, each in a file and with its question. Between them they use every mechanism.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use fewtypes::Instance;
use fewtypes::formats::write_instance;
use fewtypes_generators::{Family, Machines, Spec};

use crate::Fault;
use Question::{Auto, Count, Mix, Norm, Ptas, Within};

/// Each has its eps.
#[derive(Debug, Clone, Copy)]
pub enum Question {
    Auto(f64),
    Ptas(f64),
    /// `auto` for this P.
    Norm(f64, f64),
    /// The least time, while memory has a limit.
    Within(f64),
    /// The fewest machines.
    Count(f64),
    /// The cheapest mix.
    Mix(f64),
}

pub struct Case {
    /// The gate judges each part by itself.
    pub part: String,
    pub name: String,
    pub path: PathBuf,
    pub question: Question,
    /// For [`Within`]: the values of `--machines` and `--capacity`.
    pub limits: Option<[String; 2]>,
}

/// The families; the distinct jobs and the copies of each; machines, types and dimensions; the question; the draws.
/// The family `alike` is `correlated` with no factor for a job, and `speeds` is `correlated` with no noise.
/// A mix has one size for each job. Its types are those of [`CATALOGUE`], or so many of a long list.
type Shape = (&'static str, [usize; 2], [usize; 3], Question, u64);

const SHAPES: &[Shape] = &[
    ("cpu-gpu planted", [100, 1], [20, 3, 2], Auto(0.01), 3),
    ("uniform large-small", [100, 1], [20, 3, 2], Auto(0.015), 3),
    ("cpu-gpu uniform correlated", [100, 1], [20, 3, 4], Auto(0.03), 2),
    ("cpu-gpu uniform large-small", [700, 1], [200, 3, 2], Auto(0.014), 2),
    ("alike", [700, 1], [200, 3, 2], Auto(0.015), 2),
    ("cpu-gpu large-small", [7000, 1], [2000, 3, 2], Auto(0.015), 1),
    ("heavy-tail large-small", [1000, 1], [100, 3, 2], Auto(0.005), 2),
    ("heavy-tail cpu-gpu", [600, 1], [60, 3, 2], Auto(0.003), 1),
    ("uniform", [100_000, 1], [20_000, 3, 2], Auto(0.02), 1),
    ("uniform", [4000, 1], [100, 10, 40], Auto(0.3), 1),
    ("uniform correlated", [400, 1], [20, 4, 1], Auto(0.002), 2),
    ("large-small", [100, 1], [10, 3, 2], Auto(0.01), 3),
    ("uniform planted", [400, 1], [40, 3, 4], Auto(0.013), 1),
];

const SCHEME: &[Shape] = &[
    ("cpu-gpu uniform large-small planted", [100, 1], [20, 3, 2], Ptas(0.025), 3),
    ("uniform correlated", [200, 1], [20, 6, 2], Ptas(0.02), 2),
    ("uniform cpu-gpu", [50, 1], [20, 3, 4], Ptas(0.02), 2),
    ("cpu-gpu uniform large-small", [1750, 1], [500, 3, 2], Ptas(0.02), 1),
    ("uniform", [7000, 1], [2000, 3, 2], Ptas(0.02), 1),
    ("planted", [14_000, 1], [4000, 3, 2], Ptas(0.02), 1),
    ("large-small", [12_000, 1], [1000, 3, 2], Ptas(0.01), 1),
    ("cpu-gpu", [50_000, 1], [1000, 3, 2], Ptas(0.01), 1),
];

const EQUAL_JOBS: &[Shape] = &[
    ("uniform cpu-gpu", [30, 1000], [10_000, 3, 2], Auto(0.002), 2),
    ("uniform", [120, 5], [200, 3, 2], Auto(0.008), 2),
    ("uniform", [400, 50], [5000, 2, 2], Auto(0.01), 1),
    ("uniform", [900, 20], [6000, 2, 1], Auto(0.003), 1),
    ("uniform", [40, 4], [40, 2, 2], Auto(0.01), 3),
    ("uniform large-small", [60, 500], [8000, 3, 3], Ptas(0.01), 1),
    ("uniform", [50, 200], [4000, 3, 1], Norm(3.0, 0.0001), 2),
];

const OPTIMA: &[Shape] = &[
    ("cpu-gpu uniform planted", [30, 1], [8, 3, 2], Auto(0.0), 3),
    ("uniform large-small", [50, 1], [10, 3, 2], Auto(0.0), 2),
    ("uniform correlated", [60, 1], [8, 8, 1], Auto(0.0), 3),
    ("uniform", [100, 1], [40, 1, 1], Auto(0.0), 4),
    ("planted", [90, 1], [30, 1, 3], Auto(0.0), 2),
];

const NORMS: &[Shape] = &[
    ("cpu-gpu uniform", [100, 1], [60, 3, 1], Norm(2.0, 0.0005), 2),
    ("heavy-tail uniform", [2000, 1], [900, 3, 1], Norm(3.0, 0.002), 1),
    ("uniform cpu-gpu", [24, 1], [9, 3, 1], Norm(2.0, 0.0), 2),
    ("large-small", [300, 1], [100, 4, 1], Norm(8.0, 0.005), 2),
    ("speeds", [20_000, 1], [950, 4, 1], Norm(2.0, 0.01), 1),
    ("speeds", [3000, 1], [400, 8, 1], Norm(3.0, 0.01), 2),
    ("speeds", [600, 1], [100, 3, 1], Norm(8.0, 0.01), 2),
];

const LIMITS: &[Shape] = &[
    ("uniform cpu-gpu", [60, 1], [12, 2, 2], Within(0.01), 2),
    ("uniform", [400, 1], [60, 3, 2], Within(0.02), 2),
    ("uniform", [60, 200], [3000, 3, 2], Within(0.005), 2),
    ("uniform", [20_000, 1], [500, 2, 2], Within(0.01), 1),
];

const COUNTS: &[Shape] = &[
    ("correlated", [150, 1], [50, 1, 6], Count(0.0), 2),
    ("uniform correlated", [150, 1], [50, 1, 3], Count(0.0), 3),
    ("uniform", [200, 1], [80, 1, 1], Count(0.0), 2),
    ("uniform", [50, 40], [600, 1, 2], Count(0.0), 2),
    ("uniform", [2000, 1], [300, 1, 2], Count(0.01), 2),
    ("uniform", [30_000, 1], [6000, 1, 3], Count(0.03), 1),
];

const MIXES: &[Shape] = &[
    ("uniform", [40, 1], [14, 1, 2], Mix(0.0), 3),
    ("uniform", [200, 1], [70, 1, 1], Mix(0.001), 2),
    ("uniform", [50, 100], [1200, 1, 2], Mix(0.001), 2),
    ("uniform", [3000, 1], [200, 1, 2], Mix(0.01), 2),
    ("uniform", [60, 1], [8, 60, 2], Mix(0.01), 2),
    ("uniform", [400, 2], [80, 120, 3], Mix(0.01), 2),
];

const PARTS: [(&str, &[Shape]); 8] = [
    ("shapes", SHAPES),
    ("scheme", SCHEME),
    ("equal jobs", EQUAL_JOBS),
    ("optima", OPTIMA),
    ("norms", NORMS),
    ("hard limits", LIMITS),
    ("counts", COUNTS),
    ("mixes", MIXES),
];

/// The types of a mix: their capacity in percent, in even and in odd dimensions, and their price.
const CATALOGUE: [([u64; 2], u64); 4] =
    [([100, 100], 100), ([60, 60], 63), ([130, 80], 104), ([150, 160], 161)];

/// A type of a long list, likewise: families of five doubling sizes, whose prices nearly follow the size.
fn listed(kind: u64) -> ([u64; 2], u64) {
    let (family, size) = (kind / 5, 25 << (kind % 5));
    let odd = size * [50, 100, 200][family as usize % 3] / 100;
    ([size, odd], (size + odd + 2) * (100 + family * 37 % 41))
}

/// Writes the drawn cases into a folder.
pub fn drawn(first_seed: u64, folder: &Path) -> Result<Vec<Case>, Fault> {
    let mut cases = Vec::new();
    for (part, shapes) in PARTS {
        for &(families, [distinct, copies], [machines, types, dimensions], question, draws) in
            shapes
        {
            let seeds = |family| (first_seed..first_seed + draws).map(move |seed| (family, seed));
            for (family, seed) in families.split(' ').flat_map(seeds) {
                let known = Family::named(
                    &family.replace("alike", "correlated").replace("speeds", "correlated"),
                );
                let (known, counts) = (known.ok_or("no such family")?, Machines::Total(machines));
                let own_types = if matches!(question, Mix(_)) { 1 } else { types };
                let mut spec = Spec::new(known, distinct, counts, own_types, dimensions);
                spec.seed = seed;
                spec.parameters.extend((family == "alike").then(|| ("by_job".to_owned(), 0.0)));
                spec.parameters.extend((family == "speeds").then(|| ("noise".to_owned(), 0.0)));
                let instance = spec.generate()?.instance;
                let (text, extension) = file(&instance, copies, types, question)?;
                let path = folder.join(format!("{}.{extension}", cases.len()));
                std::fs::write(&path, text)?;
                let shape = format!("n={distinct}×{copies} m={machines} K={types} D={dimensions}");
                let name = format!("{question:?} {family} {shape} seed={seed}");
                let limits = matches!(question, Within(_)).then(|| limits(&instance, copies));
                cases.push(Case { part: part.to_owned(), name, path, question, limits });
            }
        }
    }
    Ok(cases)
}

/// A `.vbp` file asks for a count and a `.mvp` file for a mix. Its folder is a file's part.
pub fn of_file(path: &Path, eps: f64, otherwise: Question) -> Case {
    let question = match path.extension().and_then(|extension| extension.to_str()) {
        Some("vbp") => Count(eps),
        Some("mvp") => Mix(eps),
        _ => otherwise,
    };
    let last = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
    let (part, name) =
        (last(path.parent().unwrap_or(path)), format!("{question:?} {}", last(path)));
    Case { part, name, path: path.to_owned(), question, limits: None }
}

/// A file that has each job so many times, and its extension.
fn file(
    instance: &Instance,
    copies: usize,
    types: usize,
    question: Question,
) -> Result<(Vec<u8>, &'static str), Fault> {
    let (Count(_) | Mix(_)) = question else {
        let types = instance.types().iter().map(|kind| (kind.name.as_str(), kind.machines));
        let mut builder = Instance::builder(types, instance.dimensions())?;
        builder.dimension_names(|dimension| format!("d{dimension}"));
        for job in 0..instance.jobs() {
            let costs = (0..instance.types().len()).map(|kind| instance.cost(job, kind));
            builder.equal_jobs(None, &Vec::from_iter(costs), copies)?;
        }
        let mut json = Vec::new();
        write_instance(&builder.build(), &mut json)?;
        return Ok((json, "json"));
    };
    let (dimensions, room) = (instance.dimensions(), mean_load(instance, copies, 0));
    let words = |numbers: &[u64]| Vec::from_iter(numbers.iter().map(u64::to_string)).join(" ");
    let (mut text, is_mix) = (format!("{dimensions}\n"), matches!(question, Mix(_)));
    if is_mix {
        let list =
            if types == 1 { CATALOGUE.to_vec() } else { (0..types as u64).map(listed).collect() };
        writeln!(text, "{}", list.len())?;
        for (percent, price) in list {
            let capacity = Vec::from_iter((0..dimensions).map(|d| room * percent[d % 2] / 100));
            writeln!(text, "{} {price} -1", words(&capacity))?;
        }
    } else {
        writeln!(text, "{}", words(&vec![room; dimensions]))?;
    }
    writeln!(text, "{}", instance.jobs())?;
    for cost in (0..instance.jobs()).filter_map(|job| instance.cost(job, 0)) {
        match is_mix {
            true => writeln!(text, "1 {copies}\n{}", words(cost))?,
            false => writeln!(text, "{} {copies}", words(cost))?,
        }
    }
    Ok((text.into_bytes(), if is_mix { "mvp" } else { "vbp" }))
}

/// The machines, and a limit on the second dimension that is tight on the first type.
fn limits(instance: &Instance, copies: usize) -> [String; 2] {
    let counts = instance.types().iter().map(|kind| format!("{}={}", kind.name, kind.machines));
    let limit = mean_load(instance, copies, 1) * 6 / 5;
    [Vec::from_iter(counts).join(","), format!("d1={limit}")]
}

/// A dimension's mean load with each job on the type where that is least, or the largest cost there if that is more.
fn mean_load(instance: &Instance, copies: usize, dimension: usize) -> u64 {
    let best = |job| {
        let costs = (0..instance.types().len()).filter_map(|kind| instance.cost(job, kind));
        costs.min_by_key(|cost| cost[dimension])
    };
    let costs = || (0..instance.jobs()).filter_map(best);
    let work = costs().map(|cost| cost[dimension]).sum::<u64>() * copies as u64;
    costs().flatten().copied().fold(work / instance.machines() as u64, u64::max)
}
