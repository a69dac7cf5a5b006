//! Makespan certificates and their checker: integers only, no LP, nothing shared with the solvers.
//!
//! A certificate claims that no schedule has a makespan of T = `bound` − 1 or less. It prices each
//! job on each type, and says for each type the most that one machine can earn within T. A job
//! pays at least its lowest price among the types on which it fits. If the jobs must pay more than
//! all machines can earn, they do not fit.
//!
//! A type prices *room* by a function f that is a sum of linear terms and of minima of two linear
//! terms. So f never falls, and f(a) + f(b) ≤ f(a + b): jobs priced at f(cost) that share some room
//! pay at most f(room) together. Jobs in a *class* pay the class's price instead, and the checker
//! searches all the ways to put them on a machine.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use crate::model::instance::Instance;

/// A proof of a lower bound on the makespan, which [`check`](Self::check) redoes exactly.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub(crate) bound: u64,
    pub(crate) types: Vec<TypePrices>,
}

#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TypePrices {
    /// The most that one machine can earn.
    pub earns: u128,
    /// The linear part of f: a price for each dimension.
    pub rates: Vec<u64>,
    /// The rest of f: `[a, x, b, y]` adds min(x · room\[a\], y · room\[b\]).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub minima: Vec<(usize, u64, usize, u64)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<PricedClass>,
    /// Extra rates that shorten the search. Any are sound.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub hints: Vec<Vec<u64>>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PricedClass {
    pub price: u128,
    pub jobs: Vec<usize>,
}

/// Why a certificate proves nothing. Types are counted from 0.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum CertificateError {
    #[error("the certificate does not fit this instance: {0}")]
    Malformed(&'static str),
    #[error("a machine of type {kind} can earn more than the certificate says")]
    EarnsMore { kind: usize },
    #[error("the jobs pay {pay}, which is no more than the {earn} that the machines can earn")]
    PaysTooLittle { pay: u128, earn: u128 },
    #[error("the check was stopped before its end")]
    Stopped,
}

// With these caps and the instance's own limits, no sum below reaches 2^128.
const MAX_BOUND: u64 = 1 << 53;
pub(crate) const MAX_RATE: u64 = 1 << 36;
const MAX_PRICE: u128 = 1 << 100;
const MAX_TERMS: usize = 1 << 10;

/// A certificate that has passed its check. Nothing else can raise a certified bound.
#[derive(Debug)]
pub(crate) struct Checked(Certificate);

impl Checked {
    /// Checks `certificate`, asking `stop` at every step of the search.
    pub fn new(
        certificate: Certificate,
        instance: &Instance,
        stop: &mut dyn FnMut() -> bool,
    ) -> Result<Checked, CertificateError> {
        certificate.check_until(instance, stop).map(|()| Checked(certificate))
    }

    pub fn into_inner(self) -> Certificate {
        self.0
    }
}

impl Certificate {
    /// The claimed bound, in the instance's ticks.
    pub fn bound(&self) -> u64 {
        self.bound
    }

    /// Succeeds only if no schedule of `instance` has a makespan below [`bound`](Self::bound).
    pub fn check(&self, instance: &Instance) -> Result<(), CertificateError> {
        self.check_until(instance, &mut || false)
    }

    /// As [`check`](Self::check), asking `stop` at every step of the search.
    pub(crate) fn check_until(
        &self,
        instance: &Instance,
        stop: &mut dyn FnMut() -> bool,
    ) -> Result<(), CertificateError> {
        self.check_shape(instance)?;
        let Some(target) = self.bound.checked_sub(1) else { return Ok(()) };
        let mut lowest_price: Vec<Option<u128>> = vec![None; instance.jobs()];
        let mut earn = 0;
        for (kind, prices) in self.types.iter().enumerate() {
            let machines = instance.types()[kind].machines as u128;
            if machines == 0 {
                continue;
            }
            let fitting = |job| instance.cost(job, kind).filter(|c| c.iter().all(|&c| c <= target));
            let mut class_of = vec![None; instance.jobs()];
            for (class, members) in prices.classes.iter().enumerate() {
                members.jobs.iter().for_each(|&job| class_of[job] = Some(class));
            }
            let room = vec![target; instance.dimensions()];
            let empty =
                |class: &PricedClass| Item { price: class.price, size: room.clone(), count: 0 };
            let mut items: Vec<Item> = prices.classes.iter().map(empty).collect();
            for (job, lowest) in lowest_price.iter_mut().enumerate() {
                let Some(cost) = fitting(job) else { continue };
                let price = match class_of[job] {
                    Some(class) => items[class].admit(cost),
                    None => prices.room_value(cost),
                };
                *lowest = Some(lowest.map_or(price, |other| other.min(price)));
            }
            if let ControlFlow::Break(stopped) = Search::new(prices, items).run(room, stop) {
                let earns_more = CertificateError::EarnsMore { kind };
                return Err(if stopped { CertificateError::Stopped } else { earns_more });
            }
            earn += machines * prices.earns;
        }
        match lowest_price.into_iter().sum::<Option<u128>>() {
            Some(pay) if pay <= earn => Err(CertificateError::PaysTooLittle { pay, earn }),
            // `None`: some job fits nowhere, which is proof enough.
            _ => Ok(()),
        }
    }

    fn check_shape(&self, instance: &Instance) -> Result<(), CertificateError> {
        let require =
            |holds: bool, what| holds.then_some(()).ok_or(CertificateError::Malformed(what));
        let dimensions = instance.dimensions();
        let rates =
            |rates: &Vec<u64>| rates.len() == dimensions && rates.iter().all(|&r| r <= MAX_RATE);
        let term = |&(a, x, b, y): &(usize, u64, usize, u64)| {
            a.max(b) < dimensions && x.max(y) <= MAX_RATE
        };
        require(self.bound <= MAX_BOUND, "the bound is too large")?;
        require(self.types.len() == instance.types().len(), "wrong number of types")?;
        for prices in self.types.iter() {
            require(rates(&prices.rates) && prices.hints.iter().all(rates), "bad rates")?;
            require(prices.minima.len().max(prices.hints.len()) <= MAX_TERMS, "too many terms")?;
            require(prices.minima.iter().all(term), "bad minima")?;
            require(prices.earns <= MAX_PRICE, "a price is too large")?;
            for class in &prices.classes {
                require(class.price <= MAX_PRICE, "a price is too large")?;
                require(class.jobs.iter().all(|&job| job < instance.jobs()), "no such job")?;
            }
        }
        Ok(())
    }
}

impl TypePrices {
    /// The function f.
    fn room_value(&self, room: &[u64]) -> u128 {
        let minimum =
            |&(a, x, b, y): &(usize, u64, usize, u64)| times(x, room[a]).min(times(y, room[b]));
        dot(&self.rates, room) + self.minima.iter().map(minimum).sum::<u128>()
    }
}

/// A class on one type: `count` jobs, none smaller than `size` in any dimension.
struct Item {
    price: u128,
    size: Vec<u64>,
    count: usize,
}

impl Item {
    fn admit(&mut self, cost: &[u64]) -> u128 {
        self.size.iter_mut().zip(cost).for_each(|(size, &cost)| *size = cost.min(*size));
        self.count += 1;
        self.price
    }
}

/// Looks for items that fit one machine and, with f of the room left, pay more than `earns`.
struct Search<'a> {
    prices: &'a TypePrices,
    items: Vec<Item>,
    /// `surplus[i][h]`: the most that one or more of the items `i..` pay above f and hint `h`.
    surplus: Vec<Vec<i128>>,
}

impl<'a> Search<'a> {
    fn new(prices: &'a TypePrices, mut items: Vec<Item>) -> Self {
        // An item that pays no more than f(size) is covered by the value of the room it would take.
        items.retain(|item| item.count > 0 && item.price > prices.room_value(&item.size));
        let mut surplus = vec![vec![i128::MIN; prices.hints.len()]; items.len() + 1];
        for (i, item) in items.iter().enumerate().rev() {
            let gain = item.price - prices.room_value(&item.size);
            for (h, hint) in prices.hints.iter().enumerate() {
                let (each, later) =
                    (gain as i128 - dot(hint, &item.size) as i128, surplus[i + 1][h]);
                surplus[i][h] = if each > 0 {
                    each * item.count as i128 + later.max(0)
                } else {
                    each.max(later)
                };
            }
        }
        Search { prices, items, surplus }
    }

    /// Depth-first over the multisets of items. Breaks with `false` on one that pays too much,
    /// and with `true` when stopped.
    fn run(&self, mut room: Vec<u64>, stop: &mut dyn FnMut() -> bool) -> ControlFlow<bool> {
        let mut taken: Vec<usize> = Vec::new();
        let mut copies = vec![0; self.items.len()];
        let (mut paid, mut next) = (0, 0);
        loop {
            let total = paid + self.prices.room_value(&room);
            let Some(margin) = self.prices.earns.checked_sub(total) else {
                return ControlFlow::Break(false);
            };
            if stop() {
                return ControlFlow::Break(true);
            }
            let fits = |&i: &usize| {
                let item = &self.items[i];
                copies[i] < item.count
                    && item.size.iter().zip(&room).all(|(size, room)| size <= room)
            };
            // Under any hint, taking from the items `i..` adds at most hint · room + their surplus.
            let hopeless = |i: usize| {
                let mut hints = self.prices.hints.iter().zip(&self.surplus[i]);
                hints.any(|(hint, surplus)| dot(hint, &room) as i128 + surplus <= margin as i128)
            };
            if let Some(i) = (next..self.items.len()).find(fits).filter(|&i| !hopeless(i)) {
                room.iter_mut().zip(&self.items[i].size).for_each(|(room, size)| *room -= size);
                (paid, next, copies[i]) = (paid + self.items[i].price, i, copies[i] + 1);
                taken.push(i);
            } else if let Some(i) = taken.pop() {
                room.iter_mut().zip(&self.items[i].size).for_each(|(room, size)| *room += size);
                (paid, next, copies[i]) = (paid - self.items[i].price, i + 1, copies[i] - 1);
            } else {
                return ControlFlow::Continue(());
            }
        }
    }
}

fn times(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

fn dot(rates: &[u64], size: &[u64]) -> u128 {
    rates.iter().zip(size).map(|(&rate, &size)| times(rate, size)).sum()
}
