//! Lays cases out along a size or a family's parameter, so that a line only ever joins points of the same families.
//!
//! A *family* is a generator with its parameters, or else the files. Families that were run at the
//! same sizes share a panel, where every point pools them all. Others get panels of their own.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use fewtypes_generators::Family;

use super::axis::{Axis, extent};
use super::chart::Shape;
use super::scale::Scale;
use crate::report::factor::{Factor, Level};
use crate::report::run::settings_in;
use crate::report::study::{Case, Study};

/// More levels, as in a set of files, are pooled into ranges of equal width on the log axis.
const MOST_LEVELS: usize = 24;
const RANGES: f64 = 12.0;
const MOST_PANELS: usize = 4;

/// Cases with their place on the x axis.
pub type Group<'a> = (f64, Vec<&'a Case>);

pub struct Layout<'a> {
    factor: Factor,
    pub scale: Scale<'a>,
    /// The names of each panel's families, and its groups from left to right.
    pub panels: Vec<(String, Vec<Group<'a>>)>,
    /// Some groups are ranges of sizes.
    is_pooled: bool,
    /// Panels would be too many, or have a point each. So there is one, whose points stay unjoined.
    is_loose: bool,
}

impl<'a> Layout<'a> {
    pub fn along(study: &'a Study, factor: Factor) -> Result<Layout<'a>> {
        let mut families: BTreeMap<_, Vec<&Case>> = BTreeMap::new();
        let scale = Scale::of(factor, study.cases.iter().map(|case| case.level(factor)));
        let tied = tied(study, factor);
        let mut groups =
            study.groups(&[Factor::Generator, Factor::Parameters, Factor::MachineMix])?;
        groups.retain(|cases| cases.iter().any(|case| *case.level(factor) != Level::None));
        for cases in groups {
            let mix = cases[0].level(Factor::MachineMix);
            let mix = study.has_rival_mixes.then(|| proportions(mix)).flatten();
            families.entry((mix, family(cases[0], &tied))).or_default().extend(cases);
        }
        let mut strata: BTreeMap<_, (Vec<String>, Vec<&Case>)> = BTreeMap::new();
        for ((mix, name), cases) in families {
            let mut sizes: Vec<&Level> = cases.iter().map(|case| case.level(factor)).collect();
            sizes.sort_unstable();
            sizes.dedup();
            let (names, all) = strata.entry((mix, sizes)).or_default();
            names.push(name);
            all.extend(cases);
        }
        let has_lines = strata.keys().any(|(_, sizes)| sizes.len() > 1);
        let is_loose = strata.len() > MOST_PANELS || strata.len() > 1 && !has_lines;
        let mut layout = Layout { factor, scale, panels: Vec::new(), is_pooled: false, is_loose };
        if is_loose {
            layout.add(String::new(), study.cases.iter().collect());
            return Ok(layout);
        }
        for ((mix, _), (names, cases)) in strata {
            let mix = mix.map(|mix| format!("; machines {mix}")).unwrap_or_default();
            layout.add(names.join(", ") + &mix, cases);
        }
        Ok(layout)
    }

    fn add(&mut self, title: String, cases: Vec<&'a Case>) {
        let placed = |case: &'a Case| Some((self.scale.x(case.level(self.factor))?, case));
        let mut cases: Vec<(f64, &Case)> = cases.into_iter().filter_map(placed).collect();
        cases.sort_by(|a, b| a.0.total_cmp(&b.0));
        let is_pooled = cases.chunk_by(|a, b| a.0 == b.0).count() > MOST_LEVELS
            && matches!(self.scale, Scale::Logarithmic);
        let (low, high) = extent(cases.iter().map(|(x, _)| *x));
        let range =
            |x: f64| ((x / low).ln() / (high / low).ln() * RANGES).min(RANGES - 1.0).floor();
        let slot = |x: f64| if is_pooled { range(x) } else { x };
        let group = |members: &[(f64, &'a Case)]| {
            let mut cases: Vec<&Case> = members.iter().map(|&(_, case)| case).collect();
            cases.sort_by_key(|case| case.instance);
            (members[members.len() / 2].0, cases)
        };
        let groups = cases.chunk_by(|a, b| slot(a.0) == slot(b.0)).map(group).collect();
        self.panels.push((title, groups));
        self.is_pooled |= is_pooled;
    }

    pub fn shape(&self) -> Shape {
        if self.is_loose { Shape::Loose } else { self.scale.shape() }
    }

    /// Pooled points lie at odd values, which make poor ticks.
    pub fn axis(&self, used: &[f64], width: f64) -> Axis {
        match self.is_pooled {
            true => Axis::log(self.factor.heading(), extent(used.iter().copied())),
            false => self.scale.axis(self.factor, used, width),
        }
    }

    /// What a reader must know about the points.
    pub fn notes(&self) -> impl Iterator<Item = &'static str> {
        let loose = "The points are not joined: their families or machine mixes differ.";
        let pooled = "Each point pools instances of similar size.";
        self.is_pooled.then_some(pooled).into_iter().chain(self.is_loose.then_some(loose))
    }
}

/// The names of the parameters that move with the factor: itself, and those by which an own family sets it.
fn tied(study: &Study, factor: Factor) -> Vec<&str> {
    let is_own = |case: &&Case| Family::named(case.level(Factor::Generator).text()).is_none();
    let is_tied = |&own: &Factor| {
        let cases =
            study.cases.iter().filter(|case| *case.level(own) != Level::None).filter(is_own);
        let pairs = BTreeSet::from_iter(cases.map(|case| (case.level(factor), case.level(own))));
        let (sizes, values): (BTreeSet<_>, BTreeSet<_>) = pairs.iter().copied().unzip();
        own == factor || values.len() > 1 && sizes.len() == pairs.len()
    };
    let name = |factor| if let Factor::Parameter(it) = factor { Some(&*it.name) } else { None };
    study.parameters().filter(|own| own.is_of_case()).filter(is_tied).filter_map(name).collect()
}

/// The machines are among the parameters, but they are a size.
fn family(case: &Case, tied: &[&str]) -> String {
    let parameters = settings_in(case.level(Factor::Parameters).text());
    let own = parameters.filter(|(name, _)| *name != "machines" && !tied.contains(name));
    let generator = Factor::Generator.show(case.level(Factor::Generator));
    own.fold(generator, |family, (name, value)| format!("{family} {name}={value}"))
}

/// `4:1` for both 8+2 and 16+4, which one line may join.
fn proportions(mix: &Level) -> Option<String> {
    let counts: Vec<u64> =
        mix.to_string().split('+').map(|n| n.parse().ok()).collect::<Option<_>>()?;
    fn gcd(a: u64, b: u64) -> u64 {
        if b == 0 { a } else { gcd(b, a % b) }
    }
    let unit = counts.iter().copied().fold(0, gcd).max(1);
    Some(counts.iter().map(|count| (count / unit).to_string()).collect::<Vec<_>>().join(":"))
}
