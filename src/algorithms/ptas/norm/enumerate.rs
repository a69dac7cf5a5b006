//! The paper's enumeration for a norm. For each type: the number of huge machines, the very huge
//! jobs, c_max, α and the patterns.
//!
//! Only guesses below a cutoff matter. At the area prices v, any schedule costs Σ v − Σ earnings
//! plus a *regret* of at least 0 for each machine, so a guess is dropped once its regrets are too high.

use super::guided::classes_at_levels;
use super::slot_cp::NormGuess;
use super::{fix_costless_jobs, very_huge_count};
use crate::algorithms::ptas::enumeration::{Enumerator, Partial, patterns_from};
use crate::algorithms::ptas::guess_space::{ln_sum, log10_guesses};
use crate::base::classes::Classes;
use crate::base::figures::GuessSource;
use crate::base::run::{Halt, Run};
use crate::base::search::{Budget, Searched, Stop, search};
use crate::model::schedule::Machine;
use crate::proof::powers::{level_at, margin};
use crate::relaxations::area::{NormArea, NormPrice};
use crate::steps::slots::guess::{Guess, HugeMachines};

/// What is guessed about a type's machines that are not huge. With c_max = 0 they are empty.
#[derive(Clone, Copy, Default)]
struct Shared {
    c_max: u64,
    alpha: u64,
    /// The total length of the jobs that are small on the type.
    small_work: u64,
}

struct Guesses<'a> {
    run: &'a Run<'a>,
    p: f64,
    /// Also the unit of load, so a guess matters only if it costs less than 1.
    cutoff: f64,
    prices: Vec<NormPrice>,
    job_prices: Vec<f64>,
    /// For each type, the jobs up to the cutoff with their lengths, longest first.
    lengths: Vec<Vec<(u64, usize)>>,
    classes: Classes<'a>,
    partial: Partial<'a>,
    fixed: Vec<Option<Machine>>,
    huge: Vec<HugeMachines>,
    shared: Vec<Shared>,
    /// The least that a guess is proved to cost.
    least: f64,
}

/// Rounds the guesses below `cutoff` until one gives a better schedule. If none does, the second
/// result is a proved bound on (OPT / cutoff)^p, at most 1.
pub(super) fn enumerate_and_round(
    run: &Run,
    area: &NormArea,
    p: f64,
    delta: f64,
    cutoff: f64,
    steps: usize,
) -> Result<(Searched, f64), Halt> {
    let (instance, prices) = (run.instance, area.prices(cutoff));
    let fixed = fix_costless_jobs(instance);
    let mut lengths = vec![Vec::new(); prices.len()];
    let mut job_prices = vec![0.0; instance.jobs()];
    for job in (0..instance.jobs()).filter(|&job| fixed[job].is_none()) {
        let options = instance.options(job).map(|(kind, cost)| (kind, cost[0]));
        options
            .clone()
            .filter(|&(_, length)| length as f64 <= cutoff)
            .for_each(|(kind, length)| lengths[kind].push((length, job)));
        job_prices[job] = options
            .map(|(kind, length)| prices[kind].of(length as f64 / cutoff))
            .fold(f64::MAX, f64::min);
    }
    lengths.iter_mut().for_each(|lengths| lengths.sort_unstable_by(|a, b| b.cmp(a)));
    let pay: f64 = job_prices.iter().sum();
    let earn: f64 = instance.all_machines().map(|machine| prices[machine.kind].earns).sum();
    let terms = instance.jobs() + instance.machines();
    let slack = 1.0 - (pay - earn) + margin((1.0 + pay + earn) * terms as f64, terms, p);
    let mut guesses = Guesses {
        run,
        p,
        cutoff,
        prices,
        job_prices,
        lengths,
        classes: Classes::new(instance, delta),
        partial: Partial::new(instance.jobs(), Budget::new(run, steps)),
        fixed,
        huge: Vec::new(),
        shared: Vec::new(),
        least: 1.0,
    };
    let verdict = search(run, || guesses.very_huge_jobs(Machine { kind: 0, index: 0 }, 0, slack))?;
    Ok((verdict, guesses.least))
}

impl Guesses<'_> {
    /// Goes on with the very huge jobs so far, and then with each further one from rank `from` on.
    /// `next` is the first machine without such a job.
    fn very_huge_jobs(&mut self, next: Machine, from: usize, slack: f64) -> Result<(), Stop> {
        let (kind, machines) = (next.kind, self.run.instance.types()[next.kind].machines);
        self.shared_machines(next, from, slack)?;
        if next.index >= very_huge_count(self.p, self.classes.delta) {
            for count in 1..=(machines - next.index).min(self.lengths[kind].len() - from) {
                // The least length is settled with c_max.
                self.huge.push(HugeMachines {
                    first: next,
                    count,
                    lengths: 1..=self.lengths[kind][from - 1].0,
                });
                self.shared_machines(Machine { kind, index: next.index + count }, from, slack)?;
                self.huge.pop();
            }
            return Ok(());
        }
        for rank in (from..self.lengths[kind].len()).filter(|_| next.index < machines) {
            let (length, job) = self.lengths[kind][rank];
            let regret = (self.power(length as f64) + self.prices[kind].earns
                - self.job_prices[job])
                .max(0.0);
            if regret <= slack && self.partial.reserve(vec![job]) {
                self.fixed[job] = Some(next);
                self.very_huge_jobs(
                    Machine { kind, index: next.index + 1 },
                    rank + 1,
                    slack - regret,
                )?;
                self.fixed[job] = None;
                self.partial.release();
            }
        }
        Ok(())
    }

    /// Guesses c_max and α for the machines from `first` on. The very huge jobs end before `from`.
    fn shared_machines(&mut self, first: Machine, from: usize, slack: f64) -> Result<(), Stop> {
        let kind = first.kind;
        let count = self.run.instance.types()[kind].machines - first.index;
        let left_empty = count as f64 * self.prices[kind].earns;
        if left_empty <= slack {
            self.with_shared(Shared::default(), |guesses| {
                guesses.after_type(kind, slack - left_empty)
            })?;
        }
        for rank in (from..self.lengths[kind].len()).filter(|_| count > 0) {
            let c_max = self.lengths[kind][rank].0;
            if rank > 0 && self.lengths[kind][rank - 1].0 == c_max {
                continue;
            }
            let work: u64 = self.lengths[kind][rank..].iter().map(|(length, _)| length).sum();
            self.partial.budget.spend(self.lengths[kind].len())?;
            for alpha in 1..=work / c_max / count as u64 {
                if count as f64 * self.power((alpha * c_max) as f64) > 1.0 + 1e-9 {
                    break;
                }
                self.with_shared(Shared { c_max, alpha, small_work: 0 }, |guesses| {
                    patterns_from(guesses, first, slack)
                })?;
            }
        }
        Ok(())
    }

    fn with_shared(
        &mut self,
        mut shared: Shared,
        then: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let kind = self.shared.len();
        self.partial.budget.spend(10 * self.fixed.len() + 10)?;
        self.classes.push_type((shared.alpha * shared.c_max) as f64, shared.c_max);
        let is_small = |&&(length, _): &&(u64, usize)| {
            length <= shared.c_max && (length as f64) < self.classes.threshold(kind)
        };
        shared.small_work =
            self.lengths[kind].iter().filter(is_small).map(|(length, _)| length).sum();
        if let Some(huge) = self.huge.last_mut().filter(|huge| huge.first.kind == kind) {
            huge.lengths = shared.c_max + 1..=*huge.lengths.end();
        }
        self.shared.push(shared);
        then(self)?;
        self.shared.pop();
        self.classes.pop_type();
        Ok(())
    }

    fn power(&self, ticks: f64) -> f64 {
        (ticks / self.cutoff).powf(self.p)
    }

    /// Whether the type's patterns agree with its c_max and α. Those that do not are met again
    /// under the values that they do agree with.
    fn is_consistent(&self, kind: usize) -> bool {
        let Shared { c_max, alpha, .. } = self.shared[kind];
        let patterns = || {
            self.partial
                .patterns
                .iter()
                .filter(|(machine, _)| machine.kind == kind)
                .map(|(_, slots)| slots)
        };
        let longest = self.lengths[kind].iter().find(|(length, _)| *length == c_max);
        let top = longest.and_then(|&(_, job)| self.classes.fit(job, kind)?.class);
        top.is_none_or(|top| patterns().any(|slots| slots.contains(&top)))
            && (c_max == 0
                || patterns().any(|slots| self.classes.load(slots)[0] < (alpha + 1) * c_max))
    }

    fn try_guess(&mut self) -> Result<(), Stop> {
        self.partial.budget.spend(10 * self.fixed.len())?;
        let guess = Guess {
            classes: &self.classes,
            patterns: &self.partial.patterns,
            huge: &self.huge,
            found_by: GuessSource::Enumeration,
        };
        let Some(homes) = guess.find_homes(&self.fixed) else { return Ok(()) };
        let least_loads: Vec<u64> =
            self.shared.iter().map(|shared| shared.alpha * shared.c_max).collect();
        let before = self.run.norm();
        let guess = NormGuess { guess, homes: &homes, least_loads: &least_loads, p: self.p };
        self.least = self.least.min(guess.solve_and_round(self.run, self.cutoff, 1.0)?);
        if self.run.norm() < before {
            return Err(Stop::Found);
        }
        self.partial.budget.spend(50_000 + 100 * homes.len())
    }
}

impl<'a> Enumerator<'a> for Guesses<'a> {
    fn partial(&mut self) -> &mut Partial<'a> {
        &mut self.partial
    }

    fn classes(&self) -> &Classes<'a> {
        &self.classes
    }

    fn capacity(&self, kind: usize) -> u64 {
        ((self.shared[kind].alpha + 2) * self.shared[kind].c_max).min(self.cutoff as u64)
    }

    fn regret(&self, kind: usize, load: &[u64]) -> Option<f64> {
        let Shared { c_max, alpha, small_work } = self.shared[kind];
        let (slots, least, small_work) =
            (load[0] as f64, (alpha * c_max) as f64, small_work as f64);
        if slots * (1.0 + 1.001 * self.classes.delta) + small_work < least {
            return None;
        }
        let dearest = |&class: &usize| {
            self.classes.list[class]
                .jobs
                .iter()
                .map(|&job| self.job_prices[job])
                .fold(0.0, f64::max)
        };
        let paid: f64 = self.partial.patterns.last()?.1.iter().map(dearest).sum();
        // Small jobs pay at most this rate, and the machine takes as many as it likes.
        let longest_small = self.classes.threshold(kind) / self.cutoff;
        let rate = self.prices[kind].of(longest_small) / longest_small;
        let small =
            ((level_at(rate, self.p) * self.cutoff).max(least) - slots).clamp(0.0, small_work);
        let cost = self.power((slots + small).max(least));
        Some((cost + self.prices[kind].earns - paid - rate * small / self.cutoff).max(0.0))
    }

    fn after_type(&mut self, kind: usize, slack: f64) -> Result<(), Stop> {
        if !self.is_consistent(kind) {
            Ok(())
        } else if kind + 1 < self.prices.len() {
            self.very_huge_jobs(Machine { kind: kind + 1, index: 0 }, 0, slack)
        } else {
            self.try_guess()
        }
    }
}

/// An estimate of the guesses before any pruning, to base 10: for each type the sets of very huge
/// jobs, n values each for c_max and α, and the patterns at the area LP's levels.
pub(super) fn log10_space(run: &Run, area: &NormArea, p: f64, delta: f64) -> Result<f64, Halt> {
    let jobs = run.instance.jobs();
    let very_huge = very_huge_count(p, delta);
    let mut outer = 0.0;
    for machines in run.instance.machine_counts().into_iter().filter(|&machines| machines > 0) {
        let (mut sets, mut all) = (0.0, 0.0);
        for huge in 1..=machines.min(jobs) {
            sets +=
                if huge <= very_huge { ((jobs + 1 - huge) as f64 / huge as f64).ln() } else { 0.0 };
            all = ln_sum(all, sets);
        }
        outer += all + 2.0 * (jobs.max(1) as f64).ln();
    }
    let classes = classes_at_levels(run.instance, area, delta);
    Ok(outer / std::f64::consts::LN_10
        + log10_guesses(run, &classes, |kind| area.levels[kind] as u64)?)
}
