//! Branch and bound on the counts, the node with the lowest bound first.
//!
//! A node gets cuts until the LP's counts are feasible. If those are not whole, it is split there. If they are, the
//! solver tries that mix, and the node is split until the mix is its highest, which a refutation then closes.

use super::by_runs::Trial;
use super::incumbent::Incumbent;
use super::nodes::{NodeId, Nodes};
use crate::base::effort::Effort;
use crate::base::run::{Halt, Random, Run};
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::engine::{ColumnPool, SimplexSearch};
use crate::model::batch::Batch;
use crate::model::exact::Whole;
use crate::proof::certificate::{Counts, Cut, MixProof, Offer, ProofNode, Refutation, Remainder};
use crate::proof::outcome::least_bound_within;
use crate::sizing::Error;
use crate::sizing::runner::{Runner, unless_late};
use crate::sizing::start::{self, Start};
use std::sync::Arc;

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
    pub incumbent: Incumbent<'a>,
    pub nodes: Nodes<'a>,
    /// Those of the simplex master's latest LP in a node.
    pub columns: Arc<ColumnPool>,
    pub random: Random,
    /// The steps of the first round, and what this one has been charged.
    pub first_steps: usize,
    pub work: usize,
    has_simplex: bool,
}

pub(super) fn cheapest(runner: &Runner, whole: &Whole, offers: &[Offer]) -> Result<Found, Error> {
    let (instance, room, observer) = (&whole.instance, whole.room, runner.silent());
    let (run, all) =
        (&Run::new(instance, runner.settings(), &observer), Counts::all(offers, instance.jobs()));
    let limit = |&high: &usize| Some(high).filter(|&high| high < instance.jobs());
    let start = start::any_count(runner, instance, room, all.high.iter().map(limit).collect())?;
    let mut search = Search {
        run,
        nodes: Nodes::new(offers, all.clone()),
        incumbent: Incumbent { runner, instance, room, offers, all, best: None },
        columns: Arc::default(),
        first_steps: run.plan().simplex_steps,
        random: run.random(0),
        work: 0,
        has_simplex: false,
    };
    let mut reason = None;
    match start {
        Start::Refuted(_, Some(refutation)) => {
            reason = Some(match Remainder::new(instance, room, &refutation.machines).misfit {
                Some(job) => format!("job {job} fits no machine that can be had"),
                None => "the jobs overfill all the machines that can be had".to_owned(),
            });
            search.nodes.add_refutation(Nodes::ROOT, refutation);
        }
        Start::Refuted(_, None) | Start::Undecided => {}
        Start::Met(batches, open) => {
            search.incumbent.complete(batches, open);
            let machines = TUNING.mix.machine_headroom * search.incumbent.machines();
            search.has_simplex = run.plan_for(machines).has_simplex_for_mix;
            unless_late(search.narrow())?;
        }
    }
    let Search { incumbent, nodes, .. } = search;
    Ok(Found { best: incumbent.best, bound: nodes.bound(), proof: nodes.into_proof(), reason })
}

impl Search<'_> {
    fn narrow(&mut self) -> Result<(), Halt> {
        let (run, mut random) = (self.run, self.run.random(1));
        // Mostly the area LP and LPT on its types end the search, as they do that for a makespan.
        self.seek(self.goal(None))?;
        let mut at_root = SimplexSearch::default();
        for effort in Effort::levels() {
            let steps = effort.doubling(self.first_steps);
            if self.has_simplex && !self.is_done() {
                at_root.turn(self, effort, steps, &mut random)?;
                self.has_simplex =
                    at_root.search.feasible.is_some() || effort.level() < TUNING.mix.patient_rounds;
                if self.columns.columns.is_empty() {
                    self.columns = at_root.pools.last.clone().unwrap_or_default();
                }
            }
            if !self.is_done() && (!self.has_simplex || self.has_many_machines()) {
                self.seek(self.goal(Some(effort)))?;
            }
            self.work = 0;
            self.nodes.start_round();
            // With many machines, counts are branched on only once all else has had a few rounds.
            let branches = !self.has_many_machines() || effort.level() >= TUNING.mix.patient_rounds;
            while branches && self.work < steps && !self.is_done() {
                run.checkpoint()?;
                let Some(id) = self.nodes.take_lowest(self.enough()) else { break };
                self.explore(id, steps).inspect_err(|_| self.nodes.queue(id))?;
            }
            self.incumbent.runner.note(format_args!("lower bound {} units", self.nodes.bound()));
            if self.is_done() {
                break;
            }
            run.checkpoint()?;
        }
        Ok(())
    }

    pub fn is_done(&self) -> bool {
        self.nodes.bound() >= self.enough()
    }

    /// The least bound that proves the best mix within eps.
    pub fn enough(&self) -> u64 {
        least_bound_within(self.incumbent.best_price(), self.incumbent.runner.options.eps)
    }

    /// Raises the bound of a node that is in hand, or settles its counts, or branches.
    fn explore(&mut self, id: NodeId, steps: usize) -> Result<(), Halt> {
        self.work += self.first_steps / TUNING.mix.nodes_per_round;
        let before = self.nodes.node(id).bound;
        self.nodes.relax(id, &self.incumbent);
        if self.nodes.node(id).bound > before {
            self.nodes.queue(id);
        } else if self.nodes.node(id).settled.is_some() {
            self.branch(id, steps)?;
        } else if self.has_simplex && self.settle_by_simplex(id, steps)? {
            self.nodes.queue(id);
        } else {
            self.nodes.node(id).settled = Some(self.fluid_counts(id)?);
            self.nodes.queue(id);
        }
        Ok(())
    }

    /// Splits a node whose counts have settled, until they are whole, its highest mix and at its bound.
    fn branch(&mut self, id: NodeId, steps: usize) -> Result<(), Halt> {
        let node = self.nodes.node(id).clone();
        let (Counts { low, high }, mut real) =
            (node.counts, node.settled.expect("they have settled"));
        let price = |kind: usize| self.incumbent.offers[kind].price;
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
            low[kind] < high[kind] && price(kind) > 0 && node.bound < self.incumbent.price(&high)
        };
        let cheaper = (0..low.len()).find(has_cheaper).map(|kind| (kind, high[kind] - 1));
        let split = split.map(|kind| (kind, real[kind] as usize)).or(cheaper);
        self.nodes.node(id).settled = Some(real);
        match split {
            Some((kind, at_most)) => self.nodes.split(id, kind, at_most),
            None => {
                self.try_highest(id, &high, steps)?;
                self.nodes.set_aside(id);
            }
        }
        Ok(())
    }

    /// Fills a node's highest mix, or refutes it and so closes the node, or does neither with this effort.
    fn try_highest(&mut self, id: NodeId, counts: &[usize], steps: usize) -> Result<(), Halt> {
        let machines = Vec::from_iter(counts.iter().copied().map(Some));
        if Remainder::new(self.run.instance, self.incumbent.room, &machines).misfit.is_some() {
            self.nodes.add_refutation(id, Refutation { machines, certificate: None });
            return Ok(());
        }
        // Each node starts with a quick try, so that hard ones do not hold up the search for an easy one.
        let tried = self.nodes.node(id).effort;
        let effort =
            *self.nodes.node(id).effort.insert(tried.map_or(Effort::default(), Effort::next));
        let goal = self.goal(effort.previous());
        if self.has_simplex {
            let (end, spent) = steps::counted(|| self.dive_on(counts, effort, steps));
            self.work += end.map(|()| spent)?;
        }
        if self.nodes.node(id).bound < self.enough()
            && let Trial::CutOff(certificate) | Trial::Refuted(certificate) =
                self.try_mix(id, counts, goal)?
        {
            self.nodes.add_refutation(id, Refutation { machines, certificate: Some(certificate) });
        }
        Ok(())
    }

    /// Checks a leaf as a cut. Returns whether it has passed.
    pub fn add_cut(&mut self, id: NodeId, leaf: ProofNode) -> Result<bool, Halt> {
        let checked =
            Cut::new(self.run.instance, self.incumbent.room, &leaf, &mut self.run.stopper());
        match checked {
            Ok(cut) => self.nodes.add_cut(id, cut, leaf),
            Err(_) => return self.run.checkpoint().map(|()| false),
        }
        Ok(true)
    }
}
