//! How fluid jobs share the room that patterns leave.
//!
//! For D > 1 room cannot be pooled: (0.3, 0) on one machine and (0, 0.3) on another hold no job of
//! shape (1, 1). Any *measure* φ that never falls and has φ(a) + φ(b) ≤ φ(a + b) gives a valid row,
//! Σ φ(cost) ≤ Σ φ(room). We use each dimension, and minima of two at a few slopes.

use crate::model::ticks;

/// `(a, x, b, y)` stands for min(x · room\[a\], y · room\[b\]).
type Minimum = (usize, f64, usize, f64);

/// The fluid rows of one type: the dimensions, the minima, and the dimensions again. The last
/// count only medium jobs and only machines whose pattern is still open.
pub(super) struct Measures {
    dimensions: usize,
    minima: Vec<Minimum>,
    /// Ticks in one unit of a row.
    unit: f64,
}

impl Measures {
    pub fn new(dimensions: usize, unit: f64) -> Measures {
        let slopes: &[f64] = match dimensions {
            2 => &[0.25, 0.5, 1.0, 2.0, 4.0],
            3 => &[0.5, 1.0, 2.0],
            4..=6 => &[1.0],
            _ => &[],
        };
        let pairs = (0..dimensions).flat_map(|b| (0..b).map(move |a| (a, b)));
        let tilted = |(a, b)| slopes.iter().map(move |&s| (a, s.min(1.0), b, s.recip().min(1.0)));
        Measures { dimensions, minima: pairs.flat_map(tilted).collect(), unit }
    }

    pub fn rows(&self) -> usize {
        2 * self.dimensions + self.minima.len()
    }

    /// The entries of a cost or a room; `medium` says whether it enters the last rows.
    pub fn of<'a>(&'a self, size: &'a [u64], medium: bool) -> impl Iterator<Item = f64> + 'a {
        let plain = size.iter().map(|&ticks| ticks as f64);
        let minima = self.minima.iter().map(|minimum| evaluate(minimum, size));
        let again = plain.clone().map(move |ticks| if medium { ticks } else { 0.0 });
        plain.chain(minima).chain(again).map(|ticks| ticks / self.unit)
    }

    /// The row prices that charge `rates` for a tick of each dimension.
    pub fn linear_prices(&self, rates: &[f64]) -> Vec<f64> {
        let mut prices: Vec<f64> = rates.iter().map(|rate| rate * self.unit).collect();
        prices.resize(self.rows(), 0.0);
        prices
    }

    /// What the room of an open machine is worth at these row prices.
    pub fn value(&self, prices: &[f64]) -> RoomValue {
        let (plain, rest) = prices.split_at(self.dimensions);
        let (minima, again) = rest.split_at(self.minima.len());
        let priced = self.minima.iter().zip(minima).filter(|(_, price)| **price > 0.0);
        let scaled = |(&(a, x, b, y), price): (&Minimum, &f64)| {
            (a, x * price / self.unit, b, y * price / self.unit)
        };
        RoomValue {
            rates: plain.iter().zip(again).map(|(a, b)| (a + b) / self.unit).collect(),
            minima: priced.map(scaled).collect(),
        }
    }
}

/// The function f of a certificate, in floating point.
#[derive(Debug, Clone)]
pub(crate) struct RoomValue {
    pub(super) rates: Vec<f64>,
    pub(super) minima: Vec<Minimum>,
}

impl RoomValue {
    #[inline]
    pub(super) fn of(&self, room: &[u64]) -> f64 {
        let minima = self.minima.iter().map(|minimum| evaluate(minimum, room));
        ticks::priced(room, &self.rates) + minima.sum::<f64>()
    }

    /// A rate for each dimension that lies above f, and shares each minimum evenly.
    pub(super) fn linearised(&self) -> Vec<f64> {
        let mut rates = self.rates.clone();
        for &(a, x, b, y) in &self.minima {
            rates[a] += x / 2.0;
            rates[b] += y / 2.0;
        }
        rates
    }
}

#[inline]
fn evaluate(&(a, x, b, y): &Minimum, room: &[u64]) -> f64 {
    (x * room[a] as i64 as f64).min(y * room[b] as i64 as f64)
}
