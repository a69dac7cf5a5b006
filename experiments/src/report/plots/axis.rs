//! Scales, and ticks whose labels never touch.

use super::canvas::{Align, Canvas, MARGIN, Point};
use super::palette::{GRID, INK};
use super::text::{NORMAL, SMALL, widest, width};

const TICK_GAP: f64 = 6.0;
/// The share of a plot's width that a horizontal axis has for its ticks, at least.
const LEAST_SHARE: f64 = 0.65;

#[derive(Clone, Copy)]
enum Scale {
    Linear,
    Log,
    /// Logarithmic in the excess over 1, and linear where that is below the given floor. It shows
    /// 1.003 and 1.01 apart while 3 still fits.
    Excess(f64),
    /// Logarithmic, and linear below the given floor, so that it has a place for 0.
    Gap(f64),
}

pub struct Axis {
    pub label: String,
    scale: Scale,
    /// The ends, after scaling.
    range: (f64, f64),
    /// In order of preference: a tick is left out if it would crowd an earlier one.
    ticks: Vec<f64>,
    /// The labels of the ticks, where those are not their values.
    names: Vec<String>,
    /// Says what the ticks stand for, where their names would not fit.
    pub key: Option<String>,
}

pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    values.into_iter().fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)))
}

impl Axis {
    fn new(label: &str, scale: Scale, range: (f64, f64), ticks: Vec<f64>) -> Axis {
        Axis { label: label.to_owned(), scale, range, ticks, names: Vec::new(), key: None }
    }

    /// A horizontal axis with the names at 0, 1, 2 and so on. If it `needs_all` and they would not
    /// fit a plot of this `width`, it numbers them.
    pub fn steps(label: &str, names: Vec<String>, needs_all: bool, width: f64) -> Axis {
        let count = names.len() as f64;
        let ticks = (0..names.len()).map(|step| step as f64).collect();
        let mut axis =
            Axis { names, ..Axis::new(label, Scale::Linear, (-0.4, count - 0.6), ticks) };
        if needs_all && (widest(&axis.names) + TICK_GAP) * count > LEAST_SHARE * width {
            let number = |(name, number): (&mut String, usize)| {
                format!("{number}: {}", std::mem::replace(name, number.to_string()))
            };
            axis.key = Some(Vec::from_iter(axis.names.iter_mut().zip(1..).map(number)).join("; "));
        }
        axis
    }

    /// From zero.
    pub fn linear(label: &str, high: f64) -> Axis {
        let high = if high > 0.0 { high } else { 1.0 };
        let decade = 10f64.powf((high / 5.0).log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
        let step = steps.into_iter().find(|step| high / step < 6.5).unwrap_or(10.0 * decade);
        let ticks = (0..=6).map(|index| f64::from(index) * step).collect();
        Axis::new(label, Scale::Linear, (0.0, high), ticks)
    }

    /// For numbers of which nothing is known: logarithmic if they span decades, and otherwise with a place for 0.
    pub fn any(label: &str, (low, high): (f64, f64)) -> Axis {
        if low > 0.0 && high > 100.0 * low {
            return Axis::log(label, (low, high));
        }
        let (low, high) = (low.min(0.0), high.max(0.0));
        let mut axis = Axis::linear(label, high - low);
        let first = (low / axis.ticks[1]).ceil() * axis.ticks[1];
        axis.ticks.iter_mut().for_each(|tick| *tick += first);
        Axis { range: (low, low + axis.range.1), ..axis }
    }

    /// Spans at least a factor of four, so that noise does not look like a trend.
    pub fn log(label: &str, (low, high): (f64, f64)) -> Axis {
        let widen = (4.0 * low / high).sqrt().max(1.0);
        let (low, high) = (low / widen, high * widen);
        let decades = (low.log10().floor() as i32)..=(high.log10().ceil() as i32);
        let span = (high / low).log10();
        let stride = (span / 7.5).ceil() as i32;
        let factors: &[f64] = if span < 2.2 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let ticks = multiples(factors, decades.filter(|decade| decade % stride == 0));
        Axis::new(label, Scale::Log, (low.ln(), high.ln()), ticks)
    }

    /// Logarithmic, with ticks at the positive values that a sweep used, if they are few.
    pub fn levels(label: &str, levels: &[f64]) -> Axis {
        let (low, high) = extent(levels.iter().copied());
        if levels.len() > 12 {
            return Axis::log(label, (low, high));
        }
        let ticks = [low, high].into_iter().chain(levels.iter().copied()).collect();
        let margin = if low == high { 1.0 } else { 0.0 };
        let range = (low.ln() - margin, high.ln() + margin);
        Axis::new(label, Scale::Log, range, ticks)
    }

    /// For ratios; it always includes 1.
    pub fn ratio(label: &str, ratios: &[f64]) -> Axis {
        let (low, high) = extent(ratios.iter().copied().chain([1.0, 1.001]));
        let least = ratios.iter().map(|ratio| ratio - 1.0).filter(|&excess| excess > 1e-9);
        let floor = least.fold(high - 1.0, f64::min).max((high - 1.0) / 3000.0).clamp(1e-4, 0.1);
        let first = floor.log10().round() as i32;
        let scale = Scale::Excess(10f64.powi(first));
        let decades = first..=(high.log10().ceil() as i32).max(first);
        let factors: &[f64] =
            if (high - 1.0) / floor < 100.0 { &[1.0, 2.0, 5.0] } else { &[1.0, 3.0] };
        let excesses = multiples(factors, decades).into_iter().filter(|&excess| excess < 10.0);
        let large = multiples(&[1.0, 2.0, 5.0], 1..=high.log10() as i32);
        let mut ticks = vec![1.0];
        ticks.extend(large);
        ticks.extend(excesses.map(|excess| 1.0 + excess));
        Axis::new(label, scale, (scale.apply(low), scale.apply(high)), ticks)
    }

    /// For gaps in per cent, from 0 to 100.
    pub fn gap(label: &str, gaps: &[f64]) -> Axis {
        let least = gaps.iter().copied().filter(|&gap| gap > 1e-7).fold(1.0, f64::min);
        let first = least.log10().floor().max(-3.0) as i32;
        let scale = Scale::Gap(10f64.powi(first));
        let ticks = [0.0].into_iter().chain(multiples(&[1.0, 3.0], (first..=2).rev())).collect();
        Axis::new(label, scale, (0.0, scale.apply(100.0)), ticks)
    }

    /// Leaves room at both ends, as a share of the range.
    pub fn padded(mut self, before: f64, after: f64) -> Axis {
        let span = self.range.1 - self.range.0;
        self.range = (self.range.0 - before * span, self.range.1 + after * span);
        self
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        (self.scale.apply(value) - self.range.0) / (self.range.1 - self.range.0)
    }

    /// The ticks that fit in `length` points, as shares with their labels.
    fn fitting(&self, length: f64, room: impl Fn(&str) -> f64) -> Vec<(f64, String)> {
        let mut kept: Vec<(f64, String)> = Vec::new();
        for (place, &tick) in self.ticks.iter().enumerate() {
            let label = self.names.get(place).cloned().unwrap_or_else(|| tick_label(tick));
            let share = self.share(tick);
            let clear = |(other, text): &(f64, String)| {
                (share - other).abs() * length >= (room(&label) + room(text)) / 2.0
            };
            if (-1e-9..=1.0 + 1e-9).contains(&share) && kept.iter().all(clear) {
                kept.push((share, label));
            }
        }
        kept
    }

    fn upright_ticks(&self, length: f64) -> Vec<(f64, String)> {
        self.fitting(length, |_| 11.0)
    }

    /// Where a frame must start to leave room for this axis on its left.
    pub fn left_edge(&self, length: f64) -> f64 {
        MARGIN + NORMAL + 8.0 + widest(self.upright_ticks(length).iter().map(|(_, label)| label))
    }
}

impl Scale {
    fn apply(self, value: f64) -> f64 {
        match self {
            Scale::Linear => value,
            Scale::Log => value.ln(),
            Scale::Excess(floor) => ((value - 1.0) / floor).asinh(),
            Scale::Gap(floor) => (value / floor).asinh(),
        }
    }
}

fn multiples(factors: &[f64], decades: impl Iterator<Item = i32> + Clone) -> Vec<f64> {
    let of = |&factor: &f64| decades.clone().map(move |decade| factor * 10f64.powi(decade));
    factors.iter().flat_map(of).collect()
}

pub fn tick_label(value: f64) -> String {
    // Seven digits drop the dust that arithmetic leaves on round numbers.
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    let (plain, exponent) = (rounded.to_string(), format!("{rounded:e}"));
    if plain.len() > 7 && exponent.len() < plain.len() { exponent } else { plain }
}

/// The rectangle that holds a plot's data.
#[derive(Clone, Copy)]
pub struct Frame {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Frame {
    /// A frame from `left` to the right edge, below what the canvas holds.
    pub fn next(canvas: &mut Canvas, left: f64, height: f64) -> Frame {
        let top = canvas.bottom + MARGIN + 2.0;
        canvas.bottom = top + height;
        Frame { left, right: canvas.width - MARGIN - 5.0, top, bottom: canvas.bottom }
    }

    pub fn x(&self, share: f64) -> f64 {
        self.left + (self.right - self.left) * share
    }

    pub fn y(&self, share: f64) -> f64 {
        self.bottom - (self.bottom - self.top) * share
    }

    /// Draws the axis along the bottom, with its grid lines.
    pub fn below(&self, canvas: &mut Canvas, axis: &Axis) {
        for (share, label) in
            axis.fitting(self.right - self.left, |text| width(text, SMALL) + TICK_GAP)
        {
            let x = self.x(share);
            canvas.line(&[(x, self.top), (x, self.bottom)], GRID, 0.4);
            canvas.line(&[(x, self.bottom), (x, self.bottom + 2.5)], INK, 0.5);
            let inside = x.min(canvas.width - 1.0 - width(&label, SMALL) / 2.0);
            canvas.text(&label, (inside, self.bottom + 8.0), Align::Centre, SMALL, INK);
        }
        canvas.line(&[(self.left, self.bottom), (self.right, self.bottom)], INK, 0.5);
        self.label_below(canvas, &axis.label);
    }

    pub fn label_below(&self, canvas: &mut Canvas, label: &str) {
        let x = self.x(0.5).min(canvas.width - MARGIN - width(label, NORMAL) / 2.0);
        canvas.text(label, (x, self.bottom + 18.0), Align::Centre, NORMAL, INK);
        canvas.bottom = self.bottom + 26.0;
    }

    /// Draws the axis along the left side, with its grid lines.
    pub fn beside(&self, canvas: &mut Canvas, axis: &Axis) {
        for (share, label) in axis.upright_ticks(self.bottom - self.top) {
            let y = self.y(share);
            canvas.line(&[(self.left, y), (self.right, y)], GRID, 0.4);
            canvas.line(&[(self.left - 2.5, y), (self.left, y)], INK, 0.5);
            canvas.text(&label, (self.left - 4.0, y), Align::Right, SMALL, INK);
        }
        canvas.line(&[(self.left, self.top), (self.left, self.bottom)], INK, 0.5);
        self.label_beside(canvas, &axis.label);
    }

    pub fn label_beside(&self, canvas: &mut Canvas, label: &str) {
        let at: Point = (MARGIN + NORMAL / 2.0, self.y(0.5));
        canvas.text(label, at, Align::Upright, NORMAL, INK);
    }
}
