//! With high multiplicity, the simplex master minimises the price itself.

use std::sync::Arc;

use super::nodes::{NodeId, Nodes};
use super::search::Search;
use crate::algorithms::auto::finish_dive;
use crate::base::effort::Effort;
use crate::base::plan::Method;
use crate::base::run::{Halt, Random, Run};
use crate::base::tuning::TUNING;
use crate::engine::{
    Aim, Axis, Bracket, Catalogue, ColumnPool, Dive, Goal, Guide, Pace, Problem, Verdict, generate,
};
use crate::proof::certificate::{Counts, ProofNode};

impl<'a> Search<'a> {
    /// The jobs on so many machines of each type.
    fn problem_on(&self, counts: &[usize]) -> Problem<'a> {
        let (guide, goal) =
            (Guide::even(self.run.instance, self.market.room), Goal::Makespan(self.market.room));
        let mut problem = Problem::whole(self.run, Arc::new(guide), goal);
        problem.pools.iter_mut().zip(counts).for_each(|(pool, &count)| pool.machines = count);
        problem
    }

    /// The jobs on a mix within these counts that costs at most `price`.
    fn problem_in(&self, Counts { low, high }: &Counts, price: u64) -> Problem<'a> {
        let prices = Vec::from_iter(self.market.offers.iter().map(|offer| offer.price));
        let owned =
            Vec::from_iter((0..low.len()).map(|k| if prices[k] == 0 { high[k] } else { low[k] }));
        let for_sale = high.iter().zip(&owned).map(|(high, owned)| high - owned).collect();
        let (money, typical) = (price - self.market.price(low), self.incumbent.typical_price());
        Problem {
            catalogue: Some(Catalogue::new(prices, for_sale, money, typical)),
            ..self.problem_on(&owned)
        }
    }

    /// The machines of the best mix, as a start for the LP.
    pub(super) fn first_columns(&self) -> ColumnPool {
        let (mut columns, batches) =
            (ColumnPool::default(), self.incumbent.best.iter().flat_map(|best| &best.1));
        batches.for_each(|batch| columns.add(batch));
        columns
    }

    /// Solves a node's LP, raises its bound to that, and gives it the counts. Returns whether it has either.
    pub(super) fn settle_by_simplex(&mut self, id: NodeId, steps: usize) -> Result<bool, Halt> {
        let before = self.nodes.node(id).bound;
        let (counts, mut at) = (self.nodes.node(id).counts.clone(), self.enough() - 1);
        for _ in 0..TUNING.mix.budgets {
            let problem = self.problem_in(&counts, at);
            let (verdict, columns) = generate(
                &problem,
                Method::Simplex,
                Aim::DECIDE,
                &self.columns,
                steps,
                &mut self.random,
            )?;
            self.columns = Arc::new(columns);
            match verdict {
                Verdict::Infeasible(_, leaf) => {
                    self.add_cut(id, self.on_all_types(leaf, &counts))?;
                    break;
                }
                Verdict::Undecided | Verdict::LpFailed => break,
                Verdict::Feasible => {}
            }
            let (spent, node) =
                (self.feasible(at, &self.columns, true).unwrap_or(at), self.nodes.node(id));
            node.settled = Some(self.columns.machines(counts.low.len()));
            if spent <= node.bound {
                break;
            }
            at = spent - 1;
        }
        let node = self.nodes.node(id);
        Ok(node.bound > before || node.settled.is_some())
    }

    /// A cut needs every type that can be had. One that a node lacks may earn all that the jobs pay.
    fn on_all_types(&self, mut leaf: ProofNode, counts: &Counts) -> ProofNode {
        let by_group = leaf.group_prices.iter().zip(self.run.instance.distinct_jobs());
        let pay = by_group
            .map(|(price, (_, count))| price * count as u128)
            .chain(leaf.prices.clone())
            .sum();
        for (pool, &high) in leaf.pools.iter_mut().zip(&counts.high) {
            pool.earns = if high == 0 { pay } else { pool.earns.min(pay) };
        }
        leaf
    }

    /// Tries to fill one mix.
    pub(super) fn dive_on(
        &mut self,
        counts: &[usize],
        effort: Effort,
        steps: usize,
    ) -> Result<(), Halt> {
        let (problem, random) = (self.problem_on(counts), &mut self.random);
        let (verdict, columns) =
            generate(&problem, Method::Simplex, Aim::DECIDE, &self.columns, steps, random)?;
        if let Verdict::Feasible = verdict {
            let dive =
                Dive::new(problem, columns.into(), Pace::exact(steps / TUNING.mix.dive_part));
            let (dive, mut random) = (dive.backtracking(random)?, random.clone());
            self.finish(0, dive, effort, &mut random)?;
        }
        Ok(())
    }
}

impl<'a> Axis<'a> for Search<'a> {
    fn bracket(&self) -> Bracket {
        Bracket::within(self.incumbent.runner.options.eps, self.nodes.bound(), self.best_price())
    }

    fn problem(&self, at: u64) -> Problem<'a> {
        self.problem_in(&self.market.all, at)
    }

    fn estimate(&self, at: u64, lack: f64) -> f64 {
        Catalogue::sufficient_money(at, lack, self.incumbent.typical_price())
    }

    fn feasible(&self, at: u64, solution: &ColumnPool, is_feasible: bool) -> Option<u64> {
        is_feasible.then(|| (self.estimate(at, solution.value).ceil() as u64).min(at))
    }

    fn refute(&mut self, _: u64, leaf: ProofNode) -> Result<(), Halt> {
        self.add_cut(Nodes::ROOT, self.on_all_types(leaf, &self.market.all)).map(drop)
    }

    fn finish(
        &mut self,
        _: u64,
        dive: Dive<'a>,
        effort: Effort,
        random: &mut Random,
    ) -> Result<(), Halt> {
        self.incumbent.complete(dive.fixed.clone(), dive.rest.open().collect());
        // The methods that go job by job need to know their machines.
        if dive.rest.is_done() || dive.rest.catalogue.is_some() {
            return Ok(());
        }
        let (observer, room) = (self.incumbent.runner.silent(), Some(self.market.room));
        let mut counts = dive.idle();
        dive.fixed.iter().for_each(|batch| counts[batch.kind] += batch.machines);
        let Ok(instance) = self.run.instance.with_machines(&counts) else { return Ok(()) };
        let run = Run::new(&instance, self.incumbent.runner.settings(), &observer);
        finish_dive(&run, dive, room, effort, random, |batches| Ok(self.incumbent.offer(batches)))
    }
}
