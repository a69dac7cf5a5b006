//! One target and one choice of small jobs: from the root, by the list, to the end of the tree.

use super::root::{Root, Round, STEPS_PER_NODE};
use super::tree::{Tree, Visit};
use crate::base::figures::{BoundSource, Phase};
use crate::base::run::{Halt, Run};
use crate::base::steps::{self, StepLimit};
use crate::base::tuning::TUNING;
use crate::engine::dive::Place;
use crate::engine::root::Root as Engine;
use crate::model::ticks;
use crate::proof::certificate::{
    Certificate, Column, Cover, CoverStep, List, Listing, MAX_COLUMNS, MOST_NUMBERS, list_columns,
};

pub(super) struct Attempt {
    target: u64,
    list: List,
    types: Vec<Listing>,
    stage: Stage,
    /// The steps of this stage so far.
    spent: usize,
}

enum Stage {
    Root(Root),
    /// The root has ended with these prices, and the patterns are still to be listed.
    Solved(CoverStep),
    Tree(Tree),
}

pub(super) enum End {
    Open(Box<Attempt>),
    /// It has raised the bound above its target.
    Refuted,
    Draft(Vec<Place>),
    Failed,
}

impl Attempt {
    /// The root starts from the machines of the best schedule, and from the engine's patterns.
    pub fn new(engine: &Engine, target: u64, small: Vec<u64>) -> Attempt {
        let (run, instance) = (engine.run, engine.run.instance);
        let mut list = List::new(instance, &run.grid, target, &small);
        let machines = run.schedule().into_iter().flat_map(|best| best.batches(instance));
        let mut starts = Vec::from_iter(machines.map(|batch| (batch.kind.index(), batch.jobs)));
        let columns = engine.columns();
        starts.extend(columns.used().map(|it| (it.pattern.pool.index(), it.pattern.jobs.to_vec())));
        let by_job = starts.into_iter().map(|(kind, groups)| {
            (kind, groups.into_iter().map(|(group, _)| instance.first_job(group) as u16).collect())
        });
        let stage = Stage::Root(Root::new(&mut list, by_job));
        let types = small.into_iter().map(|small| Listing { small, gains: 0, weights: Vec::new() });
        Attempt { target, list, types: types.collect(), stage, spent: 0 }
    }

    /// What it is likely to take in all. Only a tree can tell how far it is.
    pub fn expected_steps(&self) -> f64 {
        let tuning = &TUNING.cover;
        self.spent as f64
            * match &self.stage {
                Stage::Tree(tree) if tree.cut_rounds == 0 => {
                    (tuning.tree_weight / tree.closed).min(tuning.most_tree_weight)
                }
                _ => tuning.root_weight,
            }
    }

    pub fn has_tree(&self) -> bool {
        matches!(self.stage, Stage::Tree(_))
    }

    pub fn has_patterns(&self) -> bool {
        self.types.iter().any(|it| it.small <= self.target)
    }

    /// Whether it has come too far to be given up for an easier target.
    pub fn is_well_on(&self) -> bool {
        matches!(&self.stage, Stage::Tree(tree) if tree.closed > TUNING.cover.well_on)
    }

    /// A round of the root, or the listing, or a node. The list may be the longer, the higher the `budget` is.
    pub fn advance(mut self, run: &Run, budget: usize) -> Result<End, Halt> {
        let (target, list, types, begun) =
            (self.target, &mut self.list, &mut self.types, steps::now());
        let next = match &mut self.stage {
            Stage::Root(root) => match run.timed(Phase::Master, || root.round(run, list, types))? {
                Round::Open => None,
                Round::Solved(prices) => Some(Stage::Solved(prices)),
                Round::Failed => return Ok(End::Failed),
            },
            Stage::Solved(first) => {
                let tuning = &TUNING.cover;
                let most =
                    (budget / tuning.budget_per_column).clamp(tuning.fewest_columns, MAX_COLUMNS);
                let limit = StepLimit::after(most * tuning.steps_per_column);
                let stop = &mut run.stopper_within(limit, STEPS_PER_NODE);
                let listed = || list_columns(list, types, first.prices(), most, stop);
                let columns = run.timed(Phase::Pricing, listed).ok();
                columns.as_ref().inspect(|all| {
                    run.note(format_args!("{} columns are listed within {target} ticks", all.len()))
                });
                // A list that is too long is tried again once the budget has doubled.
                self.spent = self.spent.max((2.0 * budget as f64 / tuning.root_weight) as usize);
                columns.map(|columns| Stage::Tree(Tree::new(run, list, columns, first.clone())))
            }
            Stage::Tree(tree) => match run.timed(Phase::Search, || tree.visit(run, list))? {
                Visit::Open if tree.steps.len() * list.jobs > MOST_NUMBERS / 2 => {
                    return Ok(End::Failed);
                }
                Visit::Open => None,
                Visit::Whole(columns) => {
                    run.note(format_args!(
                        "a cover within {target} ticks, by {} nodes",
                        tree.steps.len()
                    ));
                    return Ok(End::Draft(places(run, list, columns)));
                }
                Visit::Refuted => {
                    run.note(format_args!(
                        "no cover within {target} ticks, by {} nodes",
                        tree.steps.len()
                    ));
                    let (triples, steps) = (tree.triples.clone(), std::mem::take(&mut tree.steps));
                    let cover = Cover { types: self.types, triples, steps };
                    let certificate = Certificate::by_cover(self.target + 1, cover);
                    let is_sound =
                        run.timed(Phase::Certify, || run.certify(certificate, BoundSource::Cover))?;
                    return Ok(if is_sound { End::Refuted } else { End::Failed });
                }
            },
        };
        // A tree's end is told from the steps that it has taken since its cuts.
        let was_cutting = matches!(&self.stage, Stage::Tree(tree) if tree.cut_rounds == 0 && tree.steps.len() == 1);
        self.spent = if was_cutting { 0 } else { self.spent + steps::now() - begun };
        if let Some(stage) = next {
            (self.stage, self.spent) = (stage, 0);
        }
        Ok(End::Open(Box::new(self)))
    }
}

/// Each job goes where the LP has most of it, and one that has no place there to its shortest type.
fn places(run: &Run, list: &List, mut columns: Vec<(Column, f64)>) -> Vec<Place> {
    let (mut places, mut used) = (vec![None; list.jobs], vec![0; list.sides.len()]);
    columns.sort_by(|a, b| b.1.total_cmp(&a.1));
    for (column, _) in columns {
        let kind = column.kind();
        let index =
            (!column.is_fluid && used[kind] < list.sides[kind].machines).then(|| used[kind]);
        used[kind] += usize::from(index.is_some());
        for &job in list.members(column) {
            places[usize::from(job)].get_or_insert((kind, index));
        }
    }
    let shortest = |job| {
        let option = run.instance.options(job).min_by_key(|&(_, cost)| ticks::peak(cost));
        (option.expect("every job can run somewhere").0, None)
    };
    places
        .into_iter()
        .enumerate()
        .map(|(job, place)| place.unwrap_or_else(|| shortest(job)))
        .collect()
}
