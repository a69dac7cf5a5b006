//! A case with the rows, the patterns and the basis that its LP starts from.

use std::sync::Arc;

use super::case::{Case, Question, Sizes};
use super::tuning;
use crate::model::schedule::Schedule;

/// Amounts below this come from the perturbation.
pub(super) const NOISE: f64 = 1e-5;

#[derive(Clone)]
pub(super) enum Row {
    Group(usize),
    Machine {
        pool: usize,
    },
    /// With its charge at the centre of the prices.
    OddSet {
        groups: Arc<[usize]>,
        charge: f64,
    },
}

#[derive(Clone)]
pub(crate) struct Pattern {
    pub pool: usize,
    /// The groups of its open jobs, and of all. Each is in order, and names a group once for each job.
    pub further: Arc<[usize]>,
    pub(super) whole: Arc<[usize]>,
    /// Its value in the last LP, if it was basic.
    pub amount: Option<f64>,
    /// A branch has ruled it out. It stays while it is basic, for the dual simplex method to drive it out.
    pub(super) is_doomed: bool,
}

#[derive(Clone)]
pub(crate) struct Node {
    pub case: Case,
    /// Each with whether its slack is basic.
    pub(super) rows: Vec<(Row, bool)>,
    pub(super) patterns: Vec<Pattern>,
    /// The basic ones among the sides of the master.
    pub(super) sides: Vec<usize>,
    /// For each group: its price in the best bound so far, and how far the LP's may be from that.
    pub(super) centre: Vec<f64>,
    pub(super) radii: Vec<f64>,
}

impl Node {
    /// Starts from a schedule that may miss the target.
    pub fn root(sizes: &Sizes, schedule: &Schedule) -> Node {
        let groups = 0..sizes.members.len();
        let mut node = Node {
            case: Case::whole(sizes),
            rows: groups.clone().map(|group| (Row::Group(group), true)).collect(),
            patterns: Vec::new(),
            sides: Vec::new(),
            centre: groups.clone().map(|group| sizes.area_price(group)).collect(),
            radii: Vec::new(),
        };
        node.add_machine_rows(sizes);
        let places = |group: usize| {
            sizes.members[group].iter().map(move |&job| (schedule.assignment()[job], group))
        };
        let mut places = Vec::from_iter(groups.flat_map(places));
        places.sort_unstable();
        for on in places.chunk_by(|a, b| a.0 == b.0) {
            node.add_trimmed(sizes, on[0].0.kind, &Vec::from_iter(on.iter().map(|place| place.1)));
        }
        node.at_target(sizes)
    }

    /// This root at another target.
    pub fn at_target(mut self, sizes: &Sizes) -> Node {
        let room = sizes.rooms.iter().copied().fold(1, usize::max);
        (self.case, self.radii) =
            (Case::whole(sizes), vec![tuning::FIRST_RADIUS / room as f64; self.centre.len()]);
        self.doom_misfits(sizes);
        self
    }

    /// The patterns in use, with their amounts.
    pub fn used(&self) -> impl Iterator<Item = (&Pattern, f64)> {
        let alive = self.patterns.iter().filter(|pattern| !pattern.is_doomed);
        alive
            .filter_map(|pattern| Some((pattern, pattern.amount.filter(|&amount| amount > NOISE)?)))
    }

    pub fn child(&self, sizes: &Sizes, question: Question, is_yes: bool) -> Node {
        let mut child = self.clone();
        child.radii.fill(f64::INFINITY);
        if let Some(pool) = child.case.answer(sizes, question, is_yes) {
            let mut remains = vec![(pool, Arc::from([]))];
            for pattern in
                child.patterns.iter_mut().filter(|old| old.pool == question.pool && !old.is_doomed)
            {
                let rest = without(&pattern.further, question.groups());
                if pattern.amount > Some(NOISE) && rest.is_some() != (pool == question.pool) {
                    remains.push((question.pool, pattern.further.clone()));
                }
                match rest {
                    Some(rest) => (pattern.pool, pattern.further) = (pool, rest.into()),
                    None => pattern.is_doomed = pool == question.pool,
                }
            }
            remains.iter().for_each(|(pool, jobs)| child.add_trimmed(sizes, *pool, jobs));
            child.add_machine_rows(sizes);
        }
        child.doom_misfits(sizes);
        child
    }

    /// Rules out the patterns that the case does not allow, and adds what it allows of those in use.
    fn doom_misfits(&mut self, sizes: &Sizes) {
        for index in 0..self.patterns.len() {
            let Pattern { pool, ref further, amount, is_doomed, .. } = self.patterns[index];
            let allowed = self.case.trimmed(sizes, pool, further);
            if !is_doomed && allowed.len() < further.len() {
                self.patterns[index].is_doomed = true;
                let rest = (amount > Some(NOISE)).then(|| self.pattern(pool, allowed));
                self.patterns.extend(rest);
            }
        }
        self.patterns.retain(|pattern| !pattern.is_doomed || pattern.amount.is_some());
    }

    fn add_machine_rows(&mut self, sizes: &Sizes) {
        for pool in 0..self.case.pools.len() {
            let is_own =
                |(row, _): &(Row, bool)| matches!(*row, Row::Machine { pool: own } if own == pool);
            if self.case.pools[pool].machines == 1 && !self.rows.iter().any(is_own) {
                self.rows.push((Row::Machine { pool }, true));
                self.add_trimmed(sizes, pool, &[]);
            }
        }
    }

    pub(super) fn drop_slack_rows(&mut self) {
        self.rows.retain(|(row, is_slack)| match *row {
            Row::Group(group) => !is_slack || self.case.open[group] > 0,
            Row::OddSet { .. } => !is_slack,
            Row::Machine { .. } => true,
        });
    }

    fn add_trimmed(&mut self, sizes: &Sizes, pool: usize, jobs: &[usize]) {
        self.patterns.push(self.pattern(pool, self.case.trimmed(sizes, pool, jobs)));
    }

    pub(super) fn pattern(&self, pool: usize, mut further: Vec<usize>) -> Pattern {
        let mut whole = [&further[..], &self.case.pools[pool].placed].concat();
        further.sort_unstable();
        whole.sort_unstable();
        Pattern {
            pool,
            further: further.into(),
            whole: whole.into(),
            amount: None,
            is_doomed: false,
        }
    }
}

/// `None` unless `jobs` has all of `part`.
fn without(jobs: &[usize], part: &[usize]) -> Option<Vec<usize>> {
    part.iter().try_fold(jobs.to_vec(), |mut rest, group| {
        rest.remove(rest.binary_search(group).ok()?);
        Some(rest)
    })
}
