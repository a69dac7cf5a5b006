//! Shor's r-algorithm, which maximises a concave function of a few dozen variables that has kinks.
//!
//! It follows subgradients in a space that is stretched along the difference of the last two, so it
//! learns to run along a ridge instead of across it.

use crate::base::run::Halt;

/// How much each round stretches the space. More learns ridges sooner, and is less stable.
const STRETCH: f64 = 2.5;
/// The step size grows by this factor with each move of a round beyond so many. More crosses long slopes sooner,
/// and overshoots further.
const GROWTH: f64 = 1.3;
const MOVES_BEFORE_GROWTH: u32 = 2;
/// It shrinks by this factor after a round of one move. Less settles sooner, and perhaps short of the top.
const SHRINKAGE: f64 = 0.95;

pub(super) struct Ascent {
    /// That of the first move.
    pub step_size: f64,
    /// It stops once a round goes less far than this, or after so many evaluations.
    pub shortest_move: f64,
    pub evaluations: usize,
}

impl Ascent {
    /// The best value met, and its point. `evaluate` returns the value and a subgradient.
    pub fn maximise(
        &self,
        mut point: Vec<f64>,
        mut evaluate: impl FnMut(&[f64]) -> Result<(f64, Vec<f64>), Halt>,
    ) -> Result<(f64, Vec<f64>), Halt> {
        let size = point.len();
        let unit = |row: usize| (0..size).map(|column| f64::from(row == column)).collect();
        let mut basis: Vec<Vec<f64>> = (0..size).map(unit).collect();
        let (value, mut slope) = evaluate(&point)?;
        let (mut best, mut step_size, mut left) =
            ((value, point.clone()), self.step_size, self.evaluations);
        while let Some((_, direction)) = stretched(&basis, &slope) {
            let (before, mut moves) = (slope.clone(), 0);
            // Goes on for as long as the function rises.
            while left > 0 && (moves == 0 || dot(&direction, &slope) > 0.0) {
                point
                    .iter_mut()
                    .zip(&direction)
                    .for_each(|(x, direction)| *x += step_size * direction);
                let value;
                (value, slope) = evaluate(&point)?;
                if value > best.0 {
                    best = (value, point.clone());
                }
                (moves, left) = (moves + 1, left - 1);
                step_size *= if moves > MOVES_BEFORE_GROWTH { GROWTH } else { 1.0 };
            }
            let length = f64::from(moves) * step_size * dot(&direction, &direction).sqrt();
            if left == 0 || length < self.shortest_move {
                break;
            }
            step_size *= if moves == 1 { SHRINKAGE } else { 1.0 };
            let change: Vec<f64> = slope.iter().zip(before).map(|(new, old)| new - old).collect();
            let Some((axis, image)) = stretched(&basis, &change) else { break };
            for (row, image) in basis.iter_mut().zip(image) {
                let shrink = (STRETCH.recip() - 1.0) * image;
                row.iter_mut().zip(&axis).for_each(|(entry, axis)| *entry += shrink * axis);
            }
        }
        Ok(best)
    }
}

/// A subgradient as a unit vector of the stretched space, and that vector back in the plain one.
fn stretched(basis: &[Vec<f64>], slope: &[f64]) -> Option<(Vec<f64>, Vec<f64>)> {
    let mut axis = vec![0.0; slope.len()];
    for (row, slope) in basis.iter().zip(slope) {
        axis.iter_mut().zip(row).for_each(|(axis, entry)| *axis += entry * slope);
    }
    let length = Some(dot(&axis, &axis).sqrt()).filter(|length| length.is_normal())?;
    axis.iter_mut().for_each(|axis| *axis /= length);
    let image = basis.iter().map(|row| dot(row, &axis)).collect();
    Some((axis, image))
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_top_of_a_narrow_ridge() {
        let ridge = |x: &[f64]| {
            let (across, along) = (x[0] - x[1], x[0] + x[1] - 6.0);
            let (a, b) = (-1000.0 * across.signum(), -along.signum());
            Ok((-1000.0 * across.abs() - along.abs(), vec![b + a, b - a]))
        };
        let ascent = Ascent { step_size: 1.0, shortest_move: 1e-9, evaluations: 300 };
        let (_, top) = ascent.maximise(vec![-1.0, 0.5], ridge).unwrap();
        assert!(top.iter().all(|x| (x - 3.0).abs() < 1e-5), "{top:?}");
    }
}
