//! The size cuts that are worth a look, in floating point. They stand for the area LP where sizes are shared.
//!
//! One for each dimension says that the machines hold the work. The least of several dimensions says that a job needs
//! them on one machine: memory does not help where the processors are taken. A threshold says that small machines do
//! not help large jobs.

use std::iter::zip;

use dashu_int::UBig;
use dashu_ratio::RBig;
use rand::seq::SliceRandom;

use super::market::Market;
use crate::base::run::Random;
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::model::fraction;
use crate::proof::certificate::SizeCut;

/// The largest room is worth about this much, which leaves rounding no part.
const FULL_PRICE: f64 = (1_u64 << 60) as f64;

pub(super) struct Candidate {
    /// Dimensions, each with the ticks that count as 1.
    units: Vec<(usize, u64)>,
    /// A dimension, and the ticks that a size must exceed.
    above: Option<(usize, u64)>,
    /// For each type, the share of the jobs' pay that a machine earns.
    pub earns: Vec<f64>,
}

impl Candidate {
    fn price(&self, size: &[u64]) -> f64 {
        if self.above.is_some_and(|(d, above)| size[d] <= above) {
            return 0.0;
        }
        self.least(size)
    }

    fn least(&self, size: &[u64]) -> f64 {
        self.units
            .iter()
            .map(|&(d, unit)| size[d] as f64 / unit as f64)
            .fold(f64::INFINITY, f64::min)
    }

    pub fn exact(&self, market: &Market) -> SizeCut {
        let (demand, dimensions) = (&market.demand, market.demand.jobs.dimensions());
        let most =
            |d: usize| (0..market.offers.len()).map(|kind| demand.room(kind)[d]).fold(1, u64::max);
        let highest = self.least(&Vec::from_iter((0..dimensions).map(most)));
        // A power of ten keeps the text short.
        let times = UBig::from(10u8).pow((FULL_PRICE / highest.max(1.0)).log10() as usize);
        let (mut factors, mut above) = (vec![None; dimensions], vec![None; dimensions]);
        let amount = |d: usize, ticks: u64| &demand.ticks[d] * UBig::from(ticks);
        for &(d, unit) in &self.units {
            // A whole price for a tick loses nothing where the jobs fill their machines exactly.
            factors[d] =
                Some(fraction::text(&(RBig::from((&times / unit).max(UBig::ONE)) / amount(d, 1))));
        }
        self.above.inspect(|&(d, ticks)| above[d] = Some(fraction::text(&amount(d, ticks))));
        SizeCut { factors, above }
    }
}

pub(super) fn candidates(market: &Market, random: &mut Random) -> Vec<Candidate> {
    let (demand, tuning) = (&market.demand, &TUNING.mix);
    let (dimensions, groups) = (demand.jobs.dimensions(), demand.jobs.counted_groups());
    let size = |group| demand.size(group, 0).expect("a shared size is not barred");
    let mut sample = Vec::from_iter(groups.iter().map(|&(group, _)| size(group)));
    let sample = &*sample.partial_shuffle(random, tuning.sampled_jobs).0;
    let (mut shapes, mut thresholds) = (Vec::new(), Vec::new());
    // The least of some dimensions bends where their amounts are in the proportions of a job.
    let like = |job: &[u64], of: &[usize]| {
        Vec::from_iter(of.iter().map(|&d| (d, job[d])).filter(|it| it.1 > 0))
    };
    let mut pairs = Vec::from_iter((0..dimensions).flat_map(|b| (0..b).map(move |a| [a, b])));
    for &[a, b] in &*pairs.partial_shuffle(random, tuning.most_pairs).0 {
        let mut jobs = Vec::from_iter(sample.iter().filter(|job| job[a] > 0 && job[b] > 0));
        jobs.sort_by(|x, y| (x[a] as f64 / x[b] as f64).total_cmp(&(y[a] as f64 / y[b] as f64)));
        shapes.extend(spread(&jobs, tuning.proportions).map(|job| like(job, &[a, b])));
    }
    let all = Vec::from_iter(0..dimensions);
    shapes.extend(
        spread(sample, tuning.proportions)
            .map(|job| like(job, &all))
            .filter(|units| units.len() > 2),
    );
    for d in 0..dimensions {
        let largest = groups.iter().map(|&(group, _)| size(group)[d]).max().unwrap_or(0);
        let kinds = (0..market.offers.len()).filter(|&kind| market.all.high[kind] > 0);
        let mut rooms =
            Vec::from_iter(kinds.map(|kind| demand.room(kind)[d]).filter(|&room| room < largest));
        rooms.sort_unstable();
        rooms.dedup();
        let with_each =
            |&room: &u64| (0..dimensions).map(move |paid| (vec![(paid, 1)], Some((d, room))));
        thresholds.extend(spread(&rooms, tuning.thresholds).flat_map(with_each));
    }
    let thresholds = thresholds.partial_shuffle(random, tuning.most_thresholds).0.to_vec();
    let plain = (0..dimensions).map(|d| vec![(d, 1)]).chain(shapes).map(|units| (units, None));
    let measured = |(units, above)| {
        let mut cut = Candidate { units, above, earns: Vec::new() };
        steps::spend((groups.len() + market.offers.len()) / 2);
        let pay: f64 =
            groups.iter().map(|&(group, count)| cut.price(size(group)) * count as f64).sum();
        cut.earns =
            (0..market.offers.len()).map(|kind| cut.price(demand.room(kind)) / pay).collect();
        (pay > 0.0).then_some(cut)
    };
    plain.chain(thresholds).filter_map(measured).collect()
}

/// The candidates that these counts miss by more than rounding, the worst first.
pub(super) fn violated(candidates: &[Candidate], counts: &[f64]) -> Vec<usize> {
    let used = Vec::from_iter(zip(0.., counts).filter(|(_, count)| **count > 0.0));
    let earned = |cut: &Candidate| {
        used.iter().map(|&(kind, count): &(usize, _)| cut.earns[kind] * count).sum::<f64>()
    };
    let mut missed =
        Vec::from_iter(candidates.iter().map(earned).zip(0..).filter(|it| it.0 < 1.0 - 1e-7));
    missed.sort_by(|a, b| a.0.total_cmp(&b.0));
    missed.into_iter().map(|(_, at)| at).collect()
}

/// At `most` so many items at even distances, with the first and the last.
fn spread<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    let count = items.len().min(most);
    (0..count).map(move |at| &items[at * (items.len() - 1) / (count - 1).max(1)])
}
