//! The mix that is likeliest to hold the jobs, of those that a price buys.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::search::Search;
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::proof::certificate::Counts;

/// A mix, and what it earns of each cut's pay.
#[derive(Clone)]
struct Draft {
    counts: Vec<usize>,
    machines: usize,
    price: u64,
    earned: Vec<f64>,
}

impl Draft {
    fn change(&mut self, kind: usize, by: isize, shares: &[Vec<f64>], price: u64) {
        self.counts[kind] = self.counts[kind].wrapping_add_signed(by);
        self.machines = self.machines.wrapping_add_signed(by);
        self.price = self.price.wrapping_add_signed(by as i64 * price as i64);
        self.earned.iter_mut().zip(shares).for_each(|(sum, cut)| *sum += by as f64 * cut[kind]);
    }

    /// With these further machines: the least that a cut has to spare for each machine, as each wastes some room.
    /// `None` unless that is above the `floor`. The cut that says so moves to the front of the `order`.
    fn margin(
        &self,
        more: &[usize],
        shares: &[Vec<f64>],
        order: &mut [usize],
        floor: f64,
    ) -> Option<f64> {
        let (machines, mut least) = ((self.machines + more.len()).max(1) as f64, f64::MAX);
        for rank in 0..order.len() {
            let cut = order[rank];
            let spare =
                self.earned[cut] + more.iter().map(|&kind| shares[cut][kind]).sum::<f64>() - 1.0;
            least = least.min(if spare > 0.0 { spare / machines } else { spare });
            if least <= floor {
                order[..=rank].rotate_right(1);
                return None;
            }
        }
        Some(least)
    }
}

impl Search<'_> {
    /// Of the mixes up to a price that have not been `tried`, one that meets all cuts with much to spare. It swaps a
    /// few machines at a time, starting from the LP's counts.
    pub(super) fn roomiest(
        &mut self,
        real: &[f64],
        price: u64,
        tried: &[Vec<usize>],
    ) -> Option<Vec<usize>> {
        let (start, tuning) = (self.at_price(real, price), &TUNING.mix);
        // Without size cuts, the known ones say little of other proportions.
        if !self.market.demand.is_shared || !self.run.uses("roomiest mix") {
            return Some(start).filter(|start| !tried.contains(start));
        }
        let (Counts { low, high }, offers) = (&self.market.all, self.market.offers);
        let (shares, reduced) = (self.nodes.shares(), self.nodes.reduced_costs());
        let mut kinds =
            Vec::from_iter((0..low.len()).filter(|&k| low[k] < high[k] && offers[k].price > 0));
        kinds.sort_by(|&a, &b| reduced[a].total_cmp(&reduced[b]));
        kinds.truncate(tuning.swapped_types);
        kinds.sort_by_key(|&kind| offers[kind].price);
        let change = |draft: &mut Draft, kind: usize, by: isize| {
            draft.change(kind, by, &shares, offers[kind].price)
        };
        let mut draft = Draft {
            counts: vec![0; low.len()],
            machines: 0,
            price: 0,
            earned: vec![0.0; shares.len()],
        };
        start
            .iter()
            .enumerate()
            .for_each(|(kind, &count)| change(&mut draft, kind, count as isize));
        let order = &mut Vec::from_iter(0..shares.len());
        let (mut margin, mut best) = (f64::MIN, (-1e-9, None));
        for round in 0..tuning.swaps {
            let mut next = draft.clone();
            for _ in 0..self.random.random_range(1..=3).min(round) {
                let bought = Vec::from_iter(
                    (0..low.len()).filter(|&k| next.counts[k] > low[k] && offers[k].price > 0),
                );
                bought.choose(&mut self.random).inspect(|&&kind| change(&mut next, kind, -1));
            }
            let can_buy = |draft: &Draft, more: &[usize]| {
                let wanted = |kind: usize| more.iter().filter(|&&other| other == kind).count();
                draft.price + more.iter().map(|&kind| offers[kind].price).sum::<u64>() <= price
                    && more.iter().all(|&kind| draft.counts[kind] + wanted(kind) <= high[kind])
            };
            while round > 0
                && self.random.random_bool(tuning.random_purchase)
                && let Some(&kind) =
                    kinds.choose(&mut self.random).filter(|&&kind| can_buy(&next, &[kind]))
            {
                change(&mut next, kind, 1);
            }
            let pairs = kinds
                .iter()
                .enumerate()
                .flat_map(|(at, &a)| kinds[at..].iter().map(move |&b| ([a, b], 2)));
            let endings =
                [([0; 2], 0)].into_iter().chain(kinds.iter().map(|&a| ([a; 2], 1))).chain(pairs);
            let mut ending = (f64::MIN, None);
            for (more, length) in endings.filter(|(more, length)| can_buy(&next, &more[..*length]))
            {
                let is_new = |counts: &Vec<usize>| {
                    let added =
                        |kind: usize| more[..length].iter().filter(|&&other| other == kind).count();
                    (0..counts.len()).any(|kind| counts[kind] != next.counts[kind] + added(kind))
                };
                if let Some(found) = next.margin(&more[..length], &shares, order, ending.0)
                    && tried.iter().all(is_new)
                {
                    ending = (found, Some((more, length)));
                }
            }
            steps::spend(200 + kinds.len() * kinds.len() / 2 + 2 * shares.len());
            let (found, Some((more, length))) = ending else { continue };
            more[..length].iter().for_each(|&kind| change(&mut next, kind, 1));
            if found > best.0 {
                best = (found, Some(next.counts.clone()));
            }
            if found >= margin || self.random.random_bool(tuning.worse_swap) {
                (draft, margin) = (next, found);
            }
        }
        best.1
    }

    /// Whole counts in about these proportions, for as much of a price as can be spent.
    fn at_price(&self, real: &[f64], price: u64) -> Vec<usize> {
        let (Counts { low, high }, offers) = (&self.market.all, self.market.offers);
        let spent: f64 =
            real.iter().zip(offers).map(|(count, offer)| count * offer.price as f64).sum();
        let wanted = Vec::from_iter(real.iter().map(|count| count * price as f64 / spent.max(1.0)));
        // A cut needs a machine of every type.
        let least = usize::from(self.has_many_machines() && !self.market.demand.is_shared);
        let count = |kind: usize| match offers[kind].price {
            0 => high[kind],
            _ => (wanted[kind] as usize).max(low[kind].max(least)).min(high[kind]),
        };
        let mut counts = Vec::from_iter((0..real.len()).map(count));
        let mut kinds = Vec::from_iter(0..real.len());
        kinds.sort_by(|&a, &b| {
            (counts[a] as f64 - wanted[a]).total_cmp(&(counts[b] as f64 - wanted[b]))
        });
        for &kind in &kinds {
            let is_affordable = self.market.price(&counts) + offers[kind].price <= price;
            counts[kind] += usize::from(is_affordable && counts[kind] < high[kind]);
        }
        // The machines that were added for a cut are paid for by the type that costs most in all.
        let largest =
            (0..real.len()).max_by_key(|&k| counts[k] as u64 * offers[k].price).unwrap_or(0);
        let over =
            self.market.price(&counts).saturating_sub(price).div_ceil(offers[largest].price.max(1));
        counts[largest] = counts[largest].saturating_sub(over as usize).max(low[largest]);
        counts
    }
}
