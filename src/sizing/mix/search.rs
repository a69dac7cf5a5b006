//! Branch and bound on the counts, the box with the lowest bound first.
//!
//! A box gets cuts until the LP's counts stand. If those are not whole, it is split there. If they are, the
//! solver tries that mix, and the box is split until the mix is its highest, which a refutation then closes.

use super::boxes::{Boxes, Place};
use super::by_runs::Trial;
use super::shop::Shop;
use crate::base::effort::Effort;
use crate::base::run::{Halt, Random, Run};
use crate::methods::bulk;
use crate::model::batch::Batch;
use crate::model::exact::Whole;
use crate::proof::certificate::{Counts, Cut, MixProof, Offer, ProofNode, Refutation, Remainder};
use crate::proof::outcome::least_bound_within;
use crate::relaxations::configuration::Solution;
use crate::sizing::in_bulk::applies;
use crate::sizing::runner::{Goal, Runner, unless_late};
use crate::sizing::start::{self, Start};
use crate::sizing::{Error, tuning};

/// A count of the LP is whole if it is within so much of one.
const WHOLE: f64 = 1e-5;

pub(super) struct Found {
    pub best: Option<(Vec<usize>, Vec<Batch>)>,
    /// In the offers' units; `u64::MAX` if no mix will do.
    pub bound: u64,
    pub proof: MixProof,
    /// Why none will.
    pub reason: Option<String>,
}

pub(super) struct Search<'a> {
    /// It keeps the time, and gets no schedule or bound.
    pub run: &'a Run<'a>,
    pub shop: Shop<'a>,
    pub boxes: Boxes<'a>,
    /// The latest of the bulk LP's solutions in a box.
    pub patterns: Solution,
    pub random: Random,
    /// The steps of this round.
    pub work: usize,
    is_in_bulk: bool,
}

pub(super) fn cheapest(runner: &Runner, whole: &Whole, offers: &[Offer]) -> Result<Found, Error> {
    let (instance, room, observer) = (&whole.instance, whole.room, runner.silent());
    let (run, all) =
        (&Run::new(instance, runner.settings(), &observer), Counts::all(offers, instance.jobs()));
    let limit = |&high: &usize| Some(high).filter(|&high| high < instance.jobs());
    let start = start::any_count(runner, instance, room, all.high.iter().map(limit).collect())?;
    let mut search = Search {
        run,
        boxes: Boxes::new(offers, all.clone()),
        shop: Shop { runner, instance, room, offers, all, best: None },
        patterns: Solution::default(),
        random: run.random(0),
        work: 0,
        is_in_bulk: false,
    };
    let mut reason = None;
    match start {
        Start::Refuted(_, Some(refutation)) => {
            reason = Some(match Remainder::new(instance, room, &refutation.machines).misfit {
                Some(job) => format!("job {job} fits no machine that can be had"),
                None => "the jobs overfill all the machines that can be had".to_owned(),
            });
            search.boxes.add_refutation(Boxes::ROOT, refutation);
        }
        Start::Refuted(_, None) | Start::Undecided => {}
        Start::Met(batches, open) => {
            search.shop.complete(batches, open);
            let machines = search.shop.machines();
            search.is_in_bulk = applies(instance, tuning::MACHINE_HEADROOM * machines)
                && instance.jobs() <= tuning::MOST_JOBS_IN_BULK * machines;
            unless_late(search.narrow())?;
        }
    }
    let Search { shop, boxes, .. } = search;
    Ok(Found { best: shop.best, bound: boxes.bound(), proof: boxes.into_proof(), reason })
}

impl Search<'_> {
    fn narrow(&mut self) -> Result<(), Halt> {
        let (run, mut random) = (self.run, self.run.random(1));
        // Mostly the area LP and LPT on its types end the search, as they do that for a makespan.
        self.seek(Goal::quick(self.shop.room))?;
        let mut at_root = bulk::Search::default();
        for effort in Effort::levels() {
            let steps = effort.doubling(bulk::first_steps(run.instance));
            if self.is_in_bulk && !self.is_done() {
                at_root.turn(run, self, effort, steps, &mut random)?;
                self.is_in_bulk = at_root.has_stood() || effort.level() < tuning::PATIENT_ROUNDS;
                if self.patterns.patterns.is_empty() {
                    self.patterns = at_root.last().clone();
                }
            }
            if !self.is_done() && (!self.is_in_bulk || self.has_many_machines()) {
                self.seek(self.goal(effort))?;
            }
            self.work = 0;
            self.boxes.start_round();
            // With many machines, counts are branched on only once all else has had a few rounds.
            let branches = !self.has_many_machines() || effort.level() >= tuning::PATIENT_ROUNDS;
            while branches && self.work < steps && !self.is_done() {
                run.checkpoint()?;
                let Some(place) = self.boxes.take_lowest(self.enough()) else { break };
                self.explore(place, steps).inspect_err(|_| self.boxes.queue(place))?;
            }
            self.shop.runner.note(format_args!("lower bound {} units", self.boxes.bound()));
            if self.is_done() {
                break;
            }
            run.checkpoint()?;
        }
        Ok(())
    }

    pub fn is_done(&self) -> bool {
        self.boxes.bound() >= self.enough()
    }

    /// The least bound that proves the best mix within eps.
    pub fn enough(&self) -> u64 {
        least_bound_within(self.shop.best_price(), self.shop.runner.options.eps)
    }

    /// Raises the bound of a box that is in hand, or settles its counts, or branches.
    fn explore(&mut self, place: Place, steps: usize) -> Result<(), Halt> {
        self.work += bulk::first_steps(self.run.instance) / tuning::BOXES_PER_ROUND;
        let before = self.boxes.node(place).bound;
        self.boxes.relax(place, &self.shop);
        if self.boxes.node(place).bound > before {
            self.boxes.queue(place);
        } else if self.boxes.node(place).settled.is_some() {
            self.branch(place, steps)?;
        } else if self.is_in_bulk && self.settle_in_bulk(place, steps)? {
            self.boxes.queue(place);
        } else {
            self.boxes.node(place).settled = Some(self.fluid_counts(place)?);
            self.boxes.queue(place);
        }
        Ok(())
    }

    /// Splits a box whose counts have settled, until they are whole, its highest mix and at its bound.
    fn branch(&mut self, place: Place, steps: usize) -> Result<(), Halt> {
        let node = self.boxes.node(place).clone();
        let (Counts { low, high }, mut real) =
            (node.counts, node.settled.expect("they have settled"));
        let price = |kind: usize| self.shop.offers[kind].price;
        for (kind, count) in real.iter_mut().enumerate() {
            let whole = if price(kind) == 0 { high[kind] as f64 } else { count.round() };
            let is_whole = price(kind) == 0 || (*count - whole).abs() <= WHOLE;
            *count =
                if is_whole { whole } else { *count }.clamp(low[kind] as f64, high[kind] as f64);
        }
        let stake = |kind: usize| (real[kind] - real[kind].round()).abs() * price(kind) as f64;
        let below_highest = (0..low.len()).filter(|&kind| real[kind] < high[kind] as f64);
        let split = below_highest.max_by(|&a, &b| stake(a).total_cmp(&stake(b)));
        let has_cheaper = |&kind: &usize| {
            low[kind] < high[kind] && price(kind) > 0 && node.bound < self.shop.price(&high)
        };
        let cheaper = (0..low.len()).find(has_cheaper).map(|kind| (kind, high[kind] - 1));
        let split = split.map(|kind| (kind, real[kind] as usize)).or(cheaper);
        self.boxes.node(place).settled = Some(real);
        match split {
            Some((kind, at_most)) => self.boxes.split(place, kind, at_most),
            None => {
                self.try_highest(place, &high, steps)?;
                self.boxes.set_aside(place);
            }
        }
        Ok(())
    }

    /// Fills a box's highest mix, or refutes it and so closes the box, or does neither with this effort.
    fn try_highest(&mut self, place: Place, counts: &[usize], steps: usize) -> Result<(), Halt> {
        let machines = Vec::from_iter(counts.iter().copied().map(Some));
        if Remainder::new(self.run.instance, self.shop.room, &machines).misfit.is_some() {
            self.boxes.add_refutation(place, Refutation { machines, certificate: None });
            return Ok(());
        }
        // Each box starts with a quick try, so that hard ones do not hold up the search for an easy one.
        let tried = self.boxes.node(place).effort;
        let effort =
            *self.boxes.node(place).effort.insert(tried.map_or(Effort::default(), Effort::next));
        let goal = effort.previous().map_or(Goal::quick(self.shop.room), |less| self.goal(less));
        if self.is_in_bulk {
            self.dive_on(counts, effort, steps)?;
        }
        if self.boxes.node(place).bound < self.enough()
            && let Trial::CutOff(certificate) | Trial::Refuted(certificate) =
                self.try_mix(place, counts, goal)?
        {
            self.boxes
                .add_refutation(place, Refutation { machines, certificate: Some(certificate) });
        }
        Ok(())
    }

    /// Checks a leaf as a cut. Returns whether it has passed.
    pub fn add_cut(&mut self, place: Place, leaf: ProofNode) -> Result<bool, Halt> {
        let checked = Cut::new(self.run.instance, self.shop.room, &leaf, &mut self.run.stopper());
        match checked {
            Ok(cut) => self.boxes.add_cut(place, cut, leaf),
            Err(_) => return self.run.checkpoint().map(|()| false),
        }
        Ok(true)
    }
}
