//! Branch and bound on the counts, the node with the lowest bound first.
//!
//! A node gets cuts until the LP's counts are feasible. If those are not whole, it is split there. If they are, the
//! solver tries that mix, and the node is split until the mix is its highest, which a refutation then closes.

use std::sync::Arc;

use super::by_runs::Trial;
use super::incumbent::Incumbent;
use super::market::Market;
use super::nodes::{NodeId, Nodes};
use super::size_cuts;
use crate::base::effort::Effort;
use crate::base::run::{Halt, Random, Run};
use crate::base::steps::{self, StepLimit};
use crate::base::tuning::TUNING;
use crate::engine::{ColumnPool, SimplexSearch};
use crate::model::batch::Batch;
use crate::proof::certificate::{Counts, Cut, MixProof, ProofNode, Refutation};
use crate::proof::outcome::least_bound_within;
use crate::sizing::Error;
use crate::sizing::runner::{Runner, unless_late};
use crate::sizing::start::{self, Start};

/// A count of the LP is whole if it is within so much of one.
const WHOLE: f64 = 1e-5;

pub(super) struct Found {
    pub best: Option<(Vec<usize>, Vec<Batch>)>,
    /// In the offers' units; `u64::MAX` if no mix will do.
    pub bound: u64,
    pub proof: MixProof,
}

pub(super) struct Search<'a> {
    pub market: &'a Market<'a>,
    /// It keeps the time, and gets no schedule or bound. It is on the scaled instance, unless size cuts and runs do
    /// all the work.
    pub run: &'a Run<'a>,
    pub incumbent: Incumbent<'a>,
    /// The least price of a mix that holds the jobs as they are scaled. Only rounding sets it below the best one.
    pub least_met: u64,
    pub nodes: Nodes<'a>,
    /// Those of the simplex master's latest LP in a node.
    pub columns: Arc<ColumnPool>,
    pub random: Random,
    /// Whether the nodes get their cuts from the simplex master.
    simplex_leads: bool,
    noted_bound: u64,
}

pub(super) fn cheapest<'a>(runner: &'a Runner<'a>, market: &'a Market<'a>) -> Result<Found, Error> {
    let (demand, observer) = (&market.demand, runner.silent());
    let plain = Run::new(&demand.jobs, runner.settings(), &observer);
    let candidates = demand.is_shared.then(|| size_cuts::candidates(market, &mut plain.random(2)));
    let mut nodes = Nodes::new(market, candidates.unwrap_or_default());
    let mut incumbent = Incumbent { runner, market, best: None };
    nodes.relax(Nodes::ROOT, &incumbent);
    if nodes.bound() < u64::MAX {
        incumbent.complete(Vec::new(), demand.jobs.counted_groups());
    }
    if nodes.bound() < u64::MAX && incumbent.best.is_none() {
        any_mix(&mut incumbent, &mut nodes)?;
    }
    if incumbent.best.is_none() {
        return Ok(Found { best: None, bound: nodes.bound(), proof: nodes.into_proof() });
    }
    let plan = plain.plan_for(TUNING.mix.machine_headroom * incumbent.machines());
    let whole =
        (plan.has_simplex_for_mix || !demand.is_shared).then(|| market.whole().ok()).flatten();
    let scaled = whole.map(|whole| Run::new(whole, runner.settings(), &observer));
    let has_simplex =
        plan.has_simplex_for_mix && whole.is_some_and(|whole| market.has_same_groups(whole));
    let (run, columns) = (scaled.as_ref().unwrap_or(&plain), Arc::default());
    let mut search = Search {
        market,
        run,
        incumbent,
        least_met: u64::MAX,
        nodes,
        columns,
        random: run.random(0),
        simplex_leads: false,
        noted_bound: 0,
    };
    // Without jobs there may be no machine to be had.
    if demand.is_shared || whole.is_some() {
        unless_late(search.narrow(has_simplex))?;
    }
    let Search { incumbent, nodes, .. } = search;
    Ok(Found { best: incumbent.best, bound: nodes.bound(), proof: nodes.into_proof() })
}

/// Where the greedy rule has run out of machines, the solver decides whether all that can be had hold the jobs.
fn any_mix(incumbent: &mut Incumbent, nodes: &mut Nodes) -> Result<(), Error> {
    let (market, jobs) = (incumbent.market, incumbent.market.demand.jobs.jobs());
    let machines =
        Vec::from_iter(market.all.high.iter().map(|&high| Some(high).filter(|&high| high < jobs)));
    if market.demand.is_shared && market.cells(machines.len()) > TUNING.mix.most_cells {
        return Ok(());
    }
    let Ok(whole) = market.whole() else {
        nodes.add_refutation(Nodes::ROOT, Refutation { machines, certificate: None });
        return Ok(());
    };
    match start::any_count(incumbent.runner, whole, market.room, machines)? {
        Start::Refuted(_, Some(refutation)) => nodes.add_refutation(Nodes::ROOT, refutation),
        Start::Refuted(_, None) | Start::Undecided => {}
        Start::Met(batches, open) => {
            let (batches, open) = market.regrouped(whole, batches, open);
            incumbent.complete(batches, open);
        }
    }
    Ok(())
}

impl Search<'_> {
    /// Runs and size cuts come first, as they are quick. The simplex master gets its share of the time, and leads once it has
    /// closed much of the gap.
    fn narrow(&mut self, has_simplex: bool) -> Result<(), Halt> {
        let (run, tuning, mut random) = (self.run, &TUNING.mix, self.run.random(1));
        self.note_bound();
        // Mostly the area LP and LPT on its types end the search, as they do that for a makespan.
        self.seek(self.goal(None))?;
        let mut at_root = SimplexSearch::default();
        at_root.pools.last = has_simplex.then(|| self.first_columns().into());
        let is_short = run.instance.jobs() <= tuning.short_pattern * self.incumbent.machines();
        let share = if is_short { tuning.simplex_share_if_short } else { 1 };
        let (start, mut of_simplex) = (steps::now(), 0);
        let (mut effort, mut simplex_effort) = (Effort::default(), Effort::default());
        while !self.is_done() {
            run.checkpoint()?;
            let (goal, steps) =
                (self.goal(Some(effort)), simplex_effort.doubling(run.plan().simplex_steps));
            let of_others = (steps::now() - start - of_simplex).saturating_add(goal.steps);
            if self.simplex_leads
                || has_simplex && steps.saturating_add(of_simplex) / share <= of_others
            {
                let gap = self.enough() - self.nodes.bound();
                let (end, spent) =
                    steps::counted(|| at_root.turn(self, simplex_effort, steps, &mut random));
                (of_simplex, simplex_effort) =
                    end.map(|()| (of_simplex + spent, simplex_effort.next()))?;
                let left = self.enough().saturating_sub(self.nodes.bound());
                let pays = left as f64 <= tuning.left_by_simplex * gap as f64
                    || !self.market.demand.is_shared;
                if !self.simplex_leads && at_root.search.feasible.is_some() && pays {
                    self.simplex_leads = true;
                    self.columns = at_root.pools.last.clone().unwrap_or_default();
                    self.nodes.unsettle();
                }
            }
            // With many machines, counts are branched on only once all else has had a few rounds.
            if !self.has_many_machines() || effort.level() >= tuning.patient_rounds {
                let own = effort.doubling(tuning.run_steps.of(run.instance.jobs()));
                self.branch_and_bound(if self.simplex_leads { steps } else { own })?;
            }
            self.note_bound();
            if !self.simplex_leads || self.has_many_machines() {
                self.seek(goal)?;
            }
            effort = effort.next();
        }
        Ok(())
    }

    fn branch_and_bound(&mut self, steps: usize) -> Result<(), Halt> {
        let limit = StepLimit::after(steps.saturating_mul(if self.simplex_leads {
            TUNING.mix.lps_per_round
        } else {
            1
        }));
        self.nodes.start_round();
        while !limit.is_reached() && !self.is_done() {
            self.run.checkpoint()?;
            let Some(id) = self.nodes.take_lowest(self.enough()) else { break };
            self.explore(id, steps).inspect_err(|_| self.nodes.queue(id))?;
        }
        Ok(())
    }

    fn note_bound(&mut self) {
        let bound = self.nodes.bound();
        if std::mem::replace(&mut self.noted_bound, bound) < bound {
            self.incumbent
                .runner
                .note(format_args!("price at least {}", self.market.in_money(bound)));
        }
    }

    pub fn best_price(&self) -> u64 {
        self.incumbent.best_price().min(self.least_met)
    }

    pub fn is_done(&self) -> bool {
        self.nodes.bound() >= self.enough()
    }

    /// The least bound that proves the best mix within eps.
    pub fn enough(&self) -> u64 {
        least_bound_within(self.best_price(), self.incumbent.runner.options.eps)
    }

    /// Raises the bound of a node that is in hand, or settles its counts, or branches.
    fn explore(&mut self, id: NodeId, steps: usize) -> Result<(), Halt> {
        let before = self.nodes.node(id).bound;
        if !self.market.demand.is_shared || self.simplex_leads {
            self.nodes.relax(id, &self.incumbent);
        } else if self.nodes.node(id).settled.is_none() {
            self.nodes.node(id).settled = Some(self.nodes.relax(id, &self.incumbent));
        }
        if self.nodes.node(id).bound > before {
            self.nodes.queue(id);
        } else if self.nodes.node(id).settled.is_some() {
            self.branch(id, steps)?;
        } else if self.simplex_leads && self.settle_by_simplex(id, steps)? {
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
        let price = |kind: usize| self.market.offers[kind].price;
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
            low[kind] < high[kind] && price(kind) > 0 && node.bound < self.market.price(&high)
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
        // Each node starts with a quick try, so that hard ones do not hold up the search for an easy one.
        let tried = self.nodes.node(id).effort;
        let effort =
            *self.nodes.node(id).effort.insert(tried.map_or(Effort::default(), Effort::next));
        let goal = self.goal(effort.previous());
        if self.simplex_leads && counts.iter().any(|&count| count > 0) {
            self.dive_on(counts, effort, steps)?;
        }
        if self.nodes.node(id).bound >= self.enough() {
            return Ok(());
        }
        let certificate = match self.try_mix(id, counts, goal)? {
            Trial::CutOff(certificate) => Some(certificate),
            Trial::Refuted(certificate) => certificate,
            Trial::Met | Trial::Undecided => return Ok(()),
        };
        let machines = counts.iter().copied().map(Some).collect();
        self.nodes.add_refutation(id, Refutation { machines, certificate });
        Ok(())
    }

    /// Checks a leaf as a cut. Returns whether it has passed.
    pub fn add_cut(&mut self, id: NodeId, leaf: ProofNode) -> Result<bool, Halt> {
        let checked = Cut::new(self.run.instance, self.market.room, &leaf, &mut self.run.stopper());
        match checked {
            Ok(cut) => self.nodes.add_cut(id, cut, leaf),
            Err(_) => return self.run.checkpoint().map(|()| false),
        }
        Ok(true)
    }
}
