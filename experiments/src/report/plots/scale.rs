//! Where the levels of a factor lie on an axis.

use std::collections::BTreeSet;

use super::axis::{Axis, extent};
use super::chart::{Curve, Shape};
use crate::report::factor::{Factor, Level};

/// The share of the room between two names over which the points of several curves are spread.
const SPREAD: f64 = 0.5;

pub enum Scale<'a> {
    Logarithmic,
    /// In equal steps: names, numbers that rise evenly, and numbers that have no logarithm.
    Steps(Vec<&'a Level>),
}

impl<'a> Scale<'a> {
    pub fn of(factor: Factor, levels: impl Iterator<Item = &'a Level>) -> Scale<'a> {
        if !matches!(factor, Factor::Parameter(_)) {
            return Scale::Logarithmic;
        }
        let levels = BTreeSet::from_iter(levels.filter(|&level| *level != Level::None));
        let positive = levels.iter().map(|level| level.number().filter(|&number| number > 0.0));
        let rises_unevenly = |numbers: Vec<f64>| {
            let rises = extent(numbers.windows(2).map(|pair| pair[1] - pair[0]));
            rises.1 > 1.001 * rises.0
        };
        match positive.collect::<Option<_>>().is_some_and(rises_unevenly) {
            true => Scale::Logarithmic,
            false => Scale::Steps(levels.into_iter().collect()),
        }
    }

    pub fn x(&self, level: &Level) -> Option<f64> {
        match self {
            Scale::Logarithmic => level.number().filter(|&x| x > 0.0),
            Scale::Steps(levels) => levels.binary_search(&level).ok().map(|step| step as f64),
        }
    }

    /// Nothing lies between two names, so no line joins them.
    pub fn shape(&self) -> Shape {
        match self {
            Scale::Steps(levels) if levels.iter().any(|l| l.number().is_none()) => Shape::Loose,
            _ => Shape::Joined,
        }
    }

    /// `width` is that of the plot.
    pub fn axis(&self, factor: Factor, used: &[f64], width: f64) -> Axis {
        match self {
            Scale::Logarithmic => Axis::levels(factor.heading(), used),
            Scale::Steps(levels) => {
                let labels = levels.iter().map(ToString::to_string).collect();
                Axis::steps(factor.heading(), labels, self.shape() == Shape::Loose, width)
            }
        }
    }

    /// Moves the points of several curves over one name apart, so that all their bars show.
    pub fn spread(&self, curves: &mut [Curve]) {
        let is_named =
            |curve: &&mut Curve| self.shape() == Shape::Loose && curve.shape == Shape::Loose;
        let mut loose = Vec::from_iter(curves.iter_mut().filter(is_named));
        let count = loose.len() as f64;
        for (place, curve) in loose.iter_mut().enumerate() {
            let shift = SPREAD * ((place as f64 + 0.5) / count - 0.5);
            curve.points.iter_mut().for_each(|datum| datum.x += shift);
        }
    }
}
