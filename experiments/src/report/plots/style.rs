//! How series are drawn. The colours are Okabe and Ito's and Paul Tol's, for colour-blind readers,
//! as far as those go.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use plotters::style::{RGBColor, WHITE};

use super::canvas::{Canvas, Point};
use super::palette::{INK, rgb};
use crate::report::run::Series;
use crate::report::study::Study;

/// Fixed by name, so that an algorithm looks the same in every plot of every sweep.
const BUILT_IN: [(&str, RGBColor, Marker); 15] = [
    ("ptas", rgb(0x0072b2), Marker::polygon(20, 0.0, 2.2)),
    ("ptas-enum", rgb(0x56b4e9), Marker::polygon(5, 0.0, 2.6)),
    ("cbc", rgb(0xd55e00), Marker::polygon(4, 0.125, 2.7)),
    ("auto", rgb(0x009e73), Marker::polygon(4, 0.0, 2.8)),
    ("lpt", rgb(0xe69f00), Marker::polygon(3, 0.0, 3.0)),
    ("lpt-fastest", rgb(0xcc79a7), Marker::polygon(3, 0.5, 3.0)),
    ("lpt-lp", rgb(0x444444), Marker::star(5, 0.0)),
    ("lst", rgb(0x882255), Marker::star(4, 0.125)),
    ("heteroprio", rgb(0x332288), Marker::polygon(6, 0.0, 2.6)),
    ("dualhp", rgb(0x88ccee), Marker::star(6, 0.0)),
    ("multifit", rgb(0x117733), Marker::polygon(5, 0.5, 2.6)),
    ("min-min", rgb(0x999933), Marker::star(3, 0.5)),
    ("max-min", rgb(0xcc6677), Marker::star(5, 0.5)),
    ("sufferage", rgb(0xaa4499), Marker::polygon(6, 0.25, 2.6)),
    ("azar-epstein", rgb(0x44aa99), Marker::star(8, 0.0)),
];
/// Other series take these in turn, and last those that look like a built-in one beside them.
const OTHER_COLOURS: [RGBColor; 16] = [
    rgb(0x332288),
    rgb(0x999933),
    rgb(0x44aa99),
    rgb(0xaa4499),
    rgb(0x888888),
    rgb(0xcc3311),
    rgb(0x33bbee),
    rgb(0x117733),
    rgb(0xee3377),
    rgb(0x663311),
    rgb(0x0066dd),
    rgb(0x000000),
    rgb(0xee8866),
    rgb(0x9988ee),
    rgb(0x66cc33),
    rgb(0xccbb44),
];
/// Colours look alike within this distance in RGB.
const ALIKE: f64 = 80.0;
/// The coarser settings of an algorithm fade towards white, by at most this share.
const PALEST: f64 = 0.55;
const OTHER_MARKERS: [Marker; 4] = [
    Marker::polygon(3, 0.25, 3.0),
    Marker::polygon(3, 0.75, 3.0),
    Marker::star(4, 0.0),
    Marker::star(3, 0.0),
];
/// The coarser settings of an algorithm take these in turn, but for those of other algorithms beside them.
const VARIANT_MARKERS: [Marker; 11] = [
    Marker::polygon(4, 0.0, 2.8),
    Marker::polygon(3, 0.5, 3.0),
    Marker::star(4, 0.125),
    Marker::polygon(4, 0.125, 2.7),
    Marker::polygon(3, 0.0, 3.0),
    Marker::star(5, 0.0),
    Marker::star(3, 0.0),
    Marker::star(4, 0.0),
    Marker::polygon(3, 0.75, 3.0),
    Marker::polygon(3, 0.25, 3.0),
    Marker::star(6, 0.0),
];
/// Tell apart the settings of one algorithm, from the finest on.
const DASHES: [&[f64]; 7] = [
    &[],
    &[4.0, 1.6],
    &[1.0, 1.3],
    &[4.5, 1.3, 1.0, 1.3],
    &[2.2, 3.0],
    &[4.0, 1.2, 1.0, 1.2, 1.0, 1.2],
    &[1.0, 3.4],
];

#[derive(Clone, Copy, PartialEq)]
struct Marker {
    corners: u8,
    /// The share of a full turn from pointing up.
    turn: f64,
    radius: f64,
    /// The radius of every second corner.
    inner: f64,
}

impl Marker {
    const fn polygon(corners: u8, turn: f64, radius: f64) -> Marker {
        Marker { corners, turn, radius, inner: radius }
    }

    const fn star(tips: u8, turn: f64) -> Marker {
        Marker { corners: 2 * tips, turn, radius: 3.3, inner: 1.3 }
    }

    fn outline(self, (x, y): Point, scale: f64) -> Vec<Point> {
        let corner = |index: u8| {
            let angle = TAU * (self.turn + f64::from(index) / f64::from(self.corners));
            let radius = scale * if index.is_multiple_of(2) { self.radius } else { self.inner };
            (x + radius * angle.sin(), y - radius * angle.cos())
        };
        (0..self.corners).map(corner).collect()
    }
}

/// How a series is drawn.
#[derive(Clone, Copy)]
pub struct Style {
    pub colour: RGBColor,
    marker: Option<Marker>,
    dash: &'static [f64],
}

impl Style {
    /// For a guarantee or a bound.
    pub const GUIDE: Style = Style { colour: INK, marker: None, dash: &[3.0, 2.0] };
    /// For a plot's only series.
    pub const PLAIN: Style =
        Style { colour: rgb(0x0072b2), marker: Some(Marker::polygon(20, 0.0, 2.2)), dash: &[] };

    pub fn of<'a>(study: &'a Study, series: usize) -> Style {
        // Each setting and each version of an outside solver has a colour of its own.
        let look = |one: &'a Series| {
            (&one.algorithm, built_in(one).is_none().then_some((&one.settings, &one.folder)))
        };
        let own = &study.series[series];
        let finer = study.series[series + 1..].iter().filter(|other| look(other) == look(own));
        let others = study.series.iter().filter(|other| built_in(other).is_none());
        let earlier = others.map(look).take_while(|other| *other != look(own));
        Style::among(study, series, earlier.collect::<BTreeSet<_>>().len())
            .variant(study, finer.count())
    }

    /// The style of a series after so many `earlier` ones of outside solvers in the same plot.
    pub fn among(study: &Study, series: usize, earlier: usize) -> Style {
        let (colour, marker) = built_in(&study.series[series]).unwrap_or_else(|| {
            let taken = Vec::from_iter(study.series.iter().filter_map(built_in));
            let mut colours = OTHER_COLOURS;
            colours
                .sort_by_key(|&own| taken.iter().any(|&(other, _)| distance(own, other) < ALIKE));
            let (round, place) = (earlier / colours.len(), earlier % colours.len());
            (colours[place], OTHER_MARKERS[(place + round) % OTHER_MARKERS.len()])
        });
        Style { colour, marker: Some(marker), dash: &[] }
    }

    /// The same algorithm with the marker, the dashes and the tint of another of its settings.
    pub fn variant(self, study: &Study, index: usize) -> Style {
        let taken = Vec::from_iter(
            study.series.iter().map(|one| built_in(one).map_or(OTHER_MARKERS[0], |it| it.1)),
        );
        let free = VARIANT_MARKERS
            .into_iter()
            .filter(|it| !taken.contains(it) && Some(*it) != self.marker);
        let marker = self.marker.into_iter().chain(free).cycle().nth(index);
        let paleness = PALEST * (1.0 - 0.75f64.powf(index as f64));
        let fade = |part: u8| part + (f64::from(u8::MAX - part) * paleness) as u8;
        let RGBColor(red, green, blue) = self.colour;
        let colour = RGBColor(fade(red), fade(green), fade(blue));
        Style { colour, marker, dash: DASHES[index % DASHES.len()] }
    }

    pub fn line(&self, canvas: &mut Canvas, points: &[Point]) {
        let width = if self.marker.is_some() { 1.0 } else { 0.8 };
        canvas.dashed(points, self.colour, width, self.dash);
    }

    pub fn mark(&self, canvas: &mut Canvas, at: Point, hollow: bool) {
        let Some(marker) = self.marker else { return };
        canvas.area(&marker.outline(at, if hollow { 1.15 } else { 1.0 }), self.colour);
        if hollow {
            canvas.area(&marker.outline(at, 0.72), WHITE);
        }
    }
}

pub fn is_built_in(series: &Series) -> bool {
    built_in(series).is_some()
}

fn built_in(series: &Series) -> Option<(RGBColor, Marker)> {
    let found = BUILT_IN.iter().find(|(name, ..)| *name == series.algorithm);
    found.map(|&(_, colour, marker)| (colour, marker))
}

fn distance(RGBColor(r, g, b): RGBColor, other: RGBColor) -> f64 {
    let apart = |one: u8, other: u8| f64::from(one.abs_diff(other));
    apart(r, other.0).hypot(apart(g, other.1)).hypot(apart(b, other.2))
}
