//! Branch and bound on the counts, the box with the lowest bound first.
//!
//! A box gets cuts until the LP's counts stand. If those are not whole, it is split there. If they are, the
//! solver tries that mix, and the box is split until the mix is its highest, which a refutation then closes.

use super::boxes::{Boxes, Place};
use super::shop::Shop;
use crate::base::effort::Effort;
use crate::base::run::{Halt, Random, Run};
use crate::formats::Whole;
use crate::model::batch::Batch;
use crate::proof::certificate::{
    Certificate, Counts, Cut, MixProof, Offer, Refutation, Remainder, Step,
};
use crate::proof::outcome::largest_within;
use crate::relaxations::configuration::Solution;
use crate::sizing::Error;
use crate::sizing::runner::{
    EFFORT_GROWTH, FIRST_EFFORT, Goal, Runner, failed, makespan, refuting, unless_late,
};
use crate::sizing::start::{self, Start};
use crate::steps::bulk;

/// A count of the LP is whole if it is within so much of one.
const WHOLE: f64 = 1e-5;
/// Where steps are not counted, a first round has so many boxes, or so many runs that search.
const BOXES_PER_ROUND: usize = 200;
const RUNS_PER_ROUND: usize = 4;
/// A mix that stays undecided is followed by up to so many larger ones, which get this share of its effort.
const HEDGES: usize = 3;
const HEDGE_SHARE: f64 = 0.2;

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

/// What a run of the solver has made of a mix.
enum Trial {
    Met,
    /// It has given a cut that the box's counts do not meet.
    CutOff,
    Refuted(Certificate),
    /// With its makespan over the room.
    Undecided(f64),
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
            search.is_in_bulk = crate::sizing::in_bulk::applies(instance, search.machines());
            unless_late(search.narrow())?;
        }
    }
    let Search { shop, boxes, .. } = search;
    Ok(Found { best: shop.best, bound: boxes.bound(), proof: boxes.into_proof(), reason })
}

impl Search<'_> {
    fn narrow(&mut self) -> Result<(), Halt> {
        let (run, mut random) = (self.run, self.run.random(1));
        let mut at_root = bulk::Search::near(self.shop.best_price() as f64);
        for effort in Effort::levels() {
            let steps = effort.doubling(bulk::first_steps(run.instance));
            if self.is_in_bulk && !self.is_done() {
                at_root.turn(run, self, effort, steps, &mut random)?;
                if self.patterns.patterns.is_empty() {
                    self.patterns = at_root.last().clone();
                }
            }
            self.work = 0;
            self.boxes.start_round();
            while self.work < steps && !self.is_done() {
                run.checkpoint()?;
                let Some(place) = self.boxes.take_lowest(self.enough()) else { break };
                self.explore(place, effort, steps).inspect_err(|_| self.boxes.queue(place))?;
            }
            self.shop.runner.note(format_args!("lower bound {} units", self.boxes.bound()));
            if self.is_done() {
                break;
            }
            run.checkpoint()?;
        }
        Ok(())
    }

    fn is_done(&self) -> bool {
        self.boxes.bound() >= self.enough()
    }

    /// The least bound that proves the best mix within eps.
    pub fn enough(&self) -> u64 {
        let (best, eps) = (self.shop.best_price(), self.shop.runner.options.eps);
        let (mut low, mut high) = (0, best);
        while low < high {
            let middle = low.midpoint(high);
            if largest_within(middle, eps) < best { low = middle + 1 } else { high = middle }
        }
        low
    }

    fn machines(&self) -> usize {
        self.shop.best.as_ref().map_or(1, |(counts, _)| counts.iter().sum::<usize>().max(1))
    }

    /// Takes one step with a box that is in hand.
    fn explore(&mut self, place: Place, effort: Effort, steps: usize) -> Result<(), Halt> {
        self.work += bulk::first_steps(self.run.instance) / BOXES_PER_ROUND;
        let before = self.boxes.node(place).bound;
        let relaxed = self.boxes.relax(place, self.machines() as f64, self.shop.typical_price());
        let goes_on = match self.boxes.node(place) {
            node if node.bound > before => true,
            node if node.settled.is_some() => return self.branch(place, effort, steps),
            _ if self.is_in_bulk => self.settle_in_bulk(place, relaxed, effort, steps)?,
            _ => self.settle_by_runs(place, relaxed, effort)?,
        };
        if goes_on {
            self.boxes.queue(place)
        } else {
            self.boxes.set_aside(place)
        }
        Ok(())
    }

    /// Cuts the `relaxed` counts off by a quick run, or else seeks a mix a little above them. Returns whether the
    /// box has a new cut or is worth a split.
    fn settle_by_runs(
        &mut self,
        place: Place,
        relaxed: Vec<f64>,
        effort: Effort,
    ) -> Result<bool, Halt> {
        let counts = self.rounded_up(&relaxed, 1.0);
        if let Trial::CutOff = self.try_mix(place, &counts, Goal::quick(self.shop.room))? {
            return Ok(true);
        }
        // Rounding up takes a part of eps. If that is large, the machines are few enough to branch on.
        let (bound, eps) = (self.boxes.node(place).bound, self.shop.runner.options.eps);
        let rounding = self.shop.price(&counts) as f64 / bound.max(1) as f64 - 1.0;
        let mut needs_split = rounding >= eps / 2.0;
        if !needs_split {
            let mut factor = 1.0 + eps - rounding.max(0.0);
            for hedge in 0..=HEDGES {
                let (counts, mut goal) = (self.rounded_up(&relaxed, factor), self.goal(effort));
                if self.shop.price(&counts) >= self.shop.best_price() {
                    break;
                }
                goal.effort =
                    goal.effort.map(|all| if hedge > 0 { all * HEDGE_SHARE } else { all });
                match self.try_mix(place, &counts, goal)? {
                    Trial::CutOff => return Ok(true),
                    Trial::Undecided(excess) => factor *= excess.min(2.0),
                    other => {
                        needs_split = matches!(other, Trial::Refuted(_));
                        break;
                    }
                }
            }
        }
        self.boxes.node(place).settled = needs_split.then_some(relaxed);
        Ok(needs_split)
    }

    /// With a machine of every type that can be had, as a cut needs.
    fn rounded_up(&self, counts: &[f64], factor: f64) -> Vec<usize> {
        let Counts { low, high } = &self.shop.all;
        let count = |(kind, count): (usize, &f64)| match self.shop.offers[kind].price {
            0 => high[kind],
            _ => ((factor * count - WHOLE).ceil() as usize).max(low[kind].max(1)).min(high[kind]),
        };
        counts.iter().enumerate().map(count).collect()
    }

    /// Splits a box whose counts have settled, until they are whole, its highest mix and at its bound.
    fn branch(&mut self, place: Place, effort: Effort, steps: usize) -> Result<(), Halt> {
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
                self.try_highest(place, &high, effort, steps)?;
                self.boxes.set_aside(place);
            }
        }
        Ok(())
    }

    /// Fills a box's highest mix, or refutes it and so closes the box, or does neither with this effort.
    fn try_highest(
        &mut self,
        place: Place,
        counts: &[usize],
        effort: Effort,
        steps: usize,
    ) -> Result<(), Halt> {
        let machines = Vec::from_iter(counts.iter().copied().map(Some));
        if Remainder::new(self.run.instance, self.shop.room, &machines).misfit.is_some() {
            self.boxes.add_refutation(place, Refutation { machines, certificate: None });
            return Ok(());
        }
        if self.is_in_bulk {
            self.dive_on(counts, effort, steps)?;
        }
        if self.boxes.node(place).bound < self.enough()
            && let Trial::Refuted(certificate) = self.try_mix(place, counts, self.goal(effort))?
        {
            self.boxes
                .add_refutation(place, Refutation { machines, certificate: Some(certificate) });
        }
        Ok(())
    }

    fn goal(&self, effort: Effort) -> Goal {
        let (eps, deadline) = (self.shop.runner.options.eps / 2.0, Some(self.shop.room));
        Goal { eps, deadline, effort: Some(effort.scale(FIRST_EFFORT, EFFORT_GROWTH)), slice: None }
    }

    fn try_mix(&mut self, place: Place, counts: &[usize], goal: Goal) -> Result<Trial, Halt> {
        let (whole, room) = (self.run.instance, self.shop.room);
        // Beyond the limit on machines, nothing can be decided.
        let Ok(instance) = whole.with_machines(counts) else { return Ok(Trial::Undecided(1.0)) };
        if goal.effort > Some(0.0) {
            self.work += bulk::first_steps(whole) / RUNS_PER_ROUND;
        }
        let outcome = self.shop.runner.run(instance, goal).map_err(failed)?.outcome;
        let Some(certificate) = refuting(&outcome, room) else {
            outcome.schedule.iter().for_each(|schedule| self.shop.repair(schedule.batches(whole)));
            let excess = makespan(&outcome) as f64 / room.max(1) as f64;
            return Ok(if makespan(&outcome) <= room {
                Trial::Met
            } else {
                Trial::Undecided(excess)
            });
        };
        let has_every_type =
            counts.iter().zip(&self.shop.all.high).all(|(&n, &high)| n > 0 || high == 0);
        let leaf = certificate.leaf_within(&self.run.grid, room).filter(|_| has_every_type);
        let Some(leaf) = leaf.filter(|_| self.boxes.node(place).settled.is_none()) else {
            return Ok(Trial::Refuted(certificate));
        };
        let is_cut = self.add_cut(place, leaf)?;
        Ok(if is_cut { Trial::CutOff } else { Trial::Refuted(certificate) })
    }

    /// Checks a leaf as a cut. Returns whether it has passed.
    pub fn add_cut(&mut self, place: Place, leaf: Step) -> Result<bool, Halt> {
        let checked = Cut::new(self.run.instance, self.shop.room, &leaf, &mut self.run.stopper());
        match checked {
            Ok(cut) => self.boxes.add_cut(place, cut, leaf),
            Err(_) => return self.run.checkpoint().map(|()| false),
        }
        Ok(true)
    }
}
