//! Strong branching: a few pivots on each answer show what the most promising questions are worth.

use rustc_hash::FxHashMap;

use super::master::Master;
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::model::ticks;
use crate::proof::certificate::{List, Question};

/// An amount within this of a whole number counts as whole.
const WHOLE: f64 = 1e-4;

/// For each question that has been tried: what its "yes" and its "no" have cost the LP, for each unit by which
/// they moved it.
#[derive(Default)]
pub(super) struct History(FxHashMap<Question, [f64; 2]>);

/// A question that the LP leaves open.
#[derive(Clone, Copy)]
struct Open {
    question: Question,
    /// How far the LP says "yes".
    amount: f64,
    merit: f64,
}

impl History {
    /// A question, and the answer that leaves the LP more to spare. `None` if the patterns are whole.
    pub fn choose(&mut self, list: &List, master: &Master) -> Option<(Question, bool)> {
        let (tuning, spare) = (&TUNING.cover, master.spare().max(1e-6));
        let score = |losses: [f64; 2]| {
            losses.map(|loss| loss.clamp(1e-3 * spare, spare)).iter().product::<f64>()
        };
        let moves = |open: &Open| [1.0 - open.amount, open.amount];
        let expected = |open: &Open| {
            let [yes, no] = self.0.get(&open.question).copied().unwrap_or_default();
            score([yes * moves(open)[0], no * moves(open)[1]])
        };
        let mut open = open_questions(list, master);
        open.sort_unstable_by(|a, b| b.merit.total_cmp(&a.merit).then(a.question.cmp(&b.question)));
        let trials = tuning.trials;
        if let Some(others) = open.get_mut(trials.div_ceil(2)..) {
            others.sort_by_cached_key(|open| std::cmp::Reverse(expected(open).to_bits()));
        }
        let mut best = None::<(f64, Question, bool)>;
        for open @ &Open { question, .. } in open.iter().take(trials) {
            let loss = |answer| spare - master.spare_with(|it| question.admits(answer, list, it));
            let [yes, no] = [true, false].map(loss);
            self.0.insert(question, [yes / moves(open)[0], no / moves(open)[1]]);
            if best.is_none_or(|best| score([yes, no]) > best.0) {
                best = Some((score([yes, no]), question, yes <= no));
            }
            if yes.min(no) > spare {
                break;
            }
        }
        best.map(|(_, question, first)| (question, first))
    }
}

/// A question is the better, the nearer the LP is to a half in its answer, and the longer its jobs are.
fn open_questions(list: &List, master: &Master) -> Vec<Open> {
    // The amount, and that times the length.
    let mut sums = FxHashMap::<Question, (f64, f64)>::default();
    let mut placed = vec![0.0; list.jobs];
    for (column, amount) in master.used() {
        let (side, jobs) = (&list.sides[column.kind()], list.members(column));
        let length = |job: u16| {
            let size = side.sizes[usize::from(job)].as_ref().map_or(0, |it| ticks::peak(&it.0));
            size as f64 / ticks::peak(&side.room).max(1) as f64
        };
        let mut add = |question, length: f64| {
            let sum = sums.entry(question).or_default();
            *sum = (sum.0 + amount, sum.1 + amount * length);
        };
        for (at, &job) in jobs.iter().enumerate() {
            placed[usize::from(job)] += amount;
            if !column.is_fluid || length(job) > TUNING.cover.least_length {
                let question = Question::Type { job, kind: column.kind() as u16 };
                add(question, TUNING.tree.type_weight * length(job));
            }
            for &other in &jobs[..at] {
                let question = Question::Pair { job: job.min(other), with: job.max(other) };
                add(question, length(job) + length(other));
            }
        }
    }
    steps::spend(10 * sums.len());
    // Each answer must rule out a column in use, even where a job partly lacks a place.
    let open = sums.into_iter().filter(|&(question, (amount, _))| {
        let jobs = match question {
            Question::Pair { job, with } => [job, with],
            Question::Type { job, .. } => [job; 2],
        };
        amount > WHOLE && jobs.iter().any(|&job| placed[usize::from(job)].min(1.0) > amount + WHOLE)
    });
    let merit = |amount: f64, length: f64| amount.min(1.0 - amount) * length / amount;
    open.map(|(question, (amount, length))| Open { question, amount, merit: merit(amount, length) })
        .collect()
}
