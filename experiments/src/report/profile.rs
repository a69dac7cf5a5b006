//! The numbers behind a performance profile.

use fewtypes::Status;

use super::compare::{TIE, common_samples};
use super::run::Run;
use super::study::{Case, Study};

pub struct Profile {
    /// How many cases all the profiled series have run. Those that none solved count too.
    pub cases: usize,
    /// For each series, its cost over the least cost on each case where it has one, in order.
    pub factors: Vec<(usize, Vec<f64>)>,
    /// Series that have run too few cases to be compared.
    pub left_out: Vec<usize>,
}

impl Profile {
    /// `cost` is positive, or `None` for a failure. There is no profile of fewer than two series,
    /// or of failures alone.
    pub fn new(
        study: &Study,
        series: &[usize],
        cost: impl Fn(&Run) -> Option<f64>,
    ) -> Option<Self> {
        let cases: Vec<&Case> = study.cases.iter().collect();
        let samples = common_samples(&cases, series, |run| run.status != Status::Unsupported);
        let (compared, apart): (Vec<_>, Vec<_>) =
            series.iter().copied().zip(samples).partition(|(_, sample)| !sample.apart);
        let cases = compared.get(1)?.1.runs.len();
        let least = |case: usize| {
            let costs = compared.iter().filter_map(|(_, sample)| cost(sample.runs[case].1));
            costs.fold(f64::INFINITY, f64::min)
        };
        let least: Vec<f64> = (0..cases).map(least).collect();
        let mut factors = Vec::new();
        for (series, sample) in &compared {
            let pairs = sample.runs.iter().zip(&least);
            let mut own: Vec<f64> =
                pairs.filter_map(|((_, run), least)| Some(cost(run)? / least)).collect();
            own.sort_by(f64::total_cmp);
            factors.push((*series, own));
        }
        let left_out = apart.into_iter().map(|(series, _)| series).collect();
        least.iter().any(|least| least.is_finite()).then_some(Profile { cases, factors, left_out })
    }

    pub fn all_factors(&self) -> impl Iterator<Item = f64> {
        self.factors.iter().flat_map(|(_, factors)| factors).copied()
    }

    /// The share of the cases on which one series' factor is at most `tau`.
    pub fn share(&self, factors: &[f64], tau: f64) -> f64 {
        factors.partition_point(|&factor| factor <= tau * (1.0 + TIE)) as f64 / self.cases as f64
    }
}
