//! How fluid jobs share the room that patterns leave.
//!
//! For D > 1 room cannot be pooled: (0.3, 0) on one machine and (0, 0.3) on another hold no job of
//! shape (1, 1). Any *measure* φ that never falls and has φ(a) + φ(b) ≤ φ(a + b) gives a valid row,
//! Σ φ(cost) ≤ Σ φ(room). We use each dimension, and minima of two at a few slopes.

use super::tuning;
use crate::base::run::Run;
use crate::model::ticks;

/// `(a, x, b, y)` stands for min(x · room\[a\], y · room\[b\]).
type Minimum = (usize, f64, usize, f64);

#[derive(Debug, Clone)]
pub(crate) struct Measures {
    dimensions: usize,
    minima: Vec<Minimum>,
}

impl Measures {
    pub fn new(run: &Run) -> Measures {
        let dimensions = run.instance.dimensions();
        let slopes = Some(tuning::slopes(dimensions)).filter(|slopes| !slopes.is_empty());
        let slopes = slopes.filter(|_| run.uses("rows on the shape of room")).unwrap_or(&[]);
        let pairs = (0..dimensions).flat_map(|b| (0..b).map(move |a| (a, b)));
        let tilted = |(a, b)| slopes.iter().map(move |&s| (a, s.min(1.0), b, s.recip().min(1.0)));
        Measures { dimensions, minima: pairs.flat_map(tilted).collect() }
    }

    pub fn len(&self) -> usize {
        self.dimensions + self.minima.len()
    }

    /// Each measure of a cost or a room, in ticks: the dimensions, and then the minima.
    pub fn of<'a>(&'a self, size: &'a [u64]) -> impl Iterator<Item = f64> + 'a {
        let minima = self.minima.iter().map(|minimum| evaluate(minimum, size));
        size.iter().map(|&ticks| ticks as f64).chain(minima)
    }

    /// The price of room, from a price for a tick of each measure. Missing prices are 0.
    pub(super) fn priced(&self, mut prices: impl Iterator<Item = f64>) -> RoomPrice {
        let rates = (0..self.dimensions).map(|_| prices.next().unwrap_or(0.0)).collect();
        let priced = self.minima.iter().zip(prices).filter(|(_, price)| *price > 0.0);
        let minima = priced.map(|(&(a, x, b, y), price)| (a, x * price, b, y * price)).collect();
        RoomPrice { rates, minima }
    }
}

/// The function f of a certificate, in floating point.
#[derive(Debug, Clone)]
pub(super) struct RoomPrice {
    pub rates: Vec<f64>,
    pub minima: Vec<Minimum>,
}

impl RoomPrice {
    pub fn free(dimensions: usize) -> RoomPrice {
        RoomPrice { rates: vec![0.0; dimensions], minima: Vec::new() }
    }

    #[inline]
    pub fn of(&self, room: &[u64]) -> f64 {
        let minima = self.minima.iter().map(|minimum| evaluate(minimum, room));
        ticks::priced(room, &self.rates) + minima.sum::<f64>()
    }
}

#[inline]
fn evaluate(&(a, x, b, y): &Minimum, room: &[u64]) -> f64 {
    (x * room[a] as i64 as f64).min(y * room[b] as i64 as f64)
}
