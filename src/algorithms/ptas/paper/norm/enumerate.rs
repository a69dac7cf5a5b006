//! The paper's enumeration for a norm, in the order of `docs/guarantees.md`. For each type
//! it makes four choices:
//!
//! 1. the very huge jobs;
//! 2. the number of further huge machines;
//! 3. c_max and α;
//! 4. the patterns of the other machines.
//!
//! Each choice is handed down by value or by shared reference, so there is nothing to undo.
//!
//! Only guesses below a cutoff matter. Give each job its area price v. Any schedule then costs the
//! Lagrangian bound of those prices, plus a *regret* of at least 0 for each machine: its reduced cost.
//! `slack` is what the cutoff still leaves for regrets, and a guess that needs more is dropped.

use std::cell::Cell;

use super::slot_cp::NormGuess;
use super::{fix_costless_jobs, very_huge_count};
use crate::algorithms::ptas::paper::classes::Classes;
use crate::algorithms::ptas::paper::guess::{Guess, HugeMachines};
use crate::algorithms::ptas::paper::patterns::{
    Enumerator, PASS_STEPS_PER_JOB, Partial, patterns_from,
};
use crate::base::figures::GuessSource;
use crate::base::run::{Halt, Run};
use crate::base::search::{Budget, Searched, Stop, search};
use crate::base::tuning::Linear;
use crate::model::schedule::Machine;
use crate::proof::powers::{Tangent, level_at, margin};
use crate::relaxations::area::NormArea;

/// A Slot-CP takes about so many steps, by the jobs.
const SLOT_CP_STEPS: Linear = Linear::new(50_000, 100);
/// Relative margins for floating point in two tests that drop a guess; each errs towards keeping it.
const COST_MARGIN: f64 = 1e-9;
const DELTA_MARGIN: f64 = 1.001;

/// What all guesses share.
struct Search<'a> {
    run: &'a Run<'a>,
    p: f64,
    /// Also the unit of load, so a guess matters only if it costs less than 1.
    cutoff: f64,
    /// The paper's f.
    most_very_huge: usize,
    prices: Vec<Tangent>,
    job_prices: Vec<f64>,
    /// For each type, the jobs up to the cutoff with their lengths, longest first. A job's index
    /// here is its *rank*.
    lengths: Vec<Vec<(u64, usize)>>,
    costless: Vec<Option<Machine>>,
    /// The least that a guess is proved to cost.
    least_cost: Cell<f64>,
}

/// A type's shortest very huge job so far, which leads to the longer ones.
struct VeryHuge<'a> {
    rank: usize,
    machine: Machine,
    longer: Option<&'a VeryHuge<'a>>,
}

/// Choices 1 to 3 for one type. Its machines are the very huge, the other huge and the rest, in order.
#[derive(Clone, Copy, Default)]
struct TypeGuess<'a> {
    very_huge: Option<&'a VeryHuge<'a>>,
    other_huge: usize,
    /// With c_max = 0 the machines that are not huge are empty.
    c_max: u64,
    alpha: u64,
}

/// A guess for the first types, with the classes that it gives them.
struct Prefix<'a> {
    search: &'a Search<'a>,
    types: Vec<TypeGuess<'a>>,
    classes: Classes<'a>,
}

/// Choice 4 for the last type of a prefix.
struct Patterns<'a> {
    prefix: Prefix<'a>,
    kind: usize,
    /// The total length of the jobs that are small on the type.
    small_work: u64,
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
    let (instance, prices) = (run.instance, area.tangents(cutoff));
    let costless = fix_costless_jobs(instance);
    let mut lengths = vec![Vec::new(); prices.len()];
    let mut job_prices = vec![0.0; instance.jobs()];
    for job in (0..instance.jobs()).filter(|&job| costless[job].is_none()) {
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
    let job_duals: f64 = job_prices.iter().sum();
    let machine_duals: f64 =
        instance.all_machines().map(|machine| prices[machine.kind].earns).sum();
    let (lagrangian_bound, terms) =
        (job_duals - machine_duals, instance.jobs() + instance.machines());
    let magnitude = (1.0 + job_duals + machine_duals) * terms as f64;
    let slack = 1.0 - lagrangian_bound + margin(magnitude, terms, p);

    let mut least_cost = 1.0;
    let verdict = search(run, || {
        let search = &Search {
            run,
            p,
            cutoff,
            most_very_huge: very_huge_count(p, delta),
            prices,
            job_prices,
            lengths,
            costless,
            least_cost: Cell::new(least_cost),
        };
        let nothing = Prefix { search, types: Vec::new(), classes: Classes::new(instance, delta) };
        let end =
            nothing.complete(&mut Partial::new(instance.jobs(), Budget::new(run, steps)), slack);
        least_cost = search.least_cost.get();
        end
    })?;
    Ok((verdict, least_cost))
}

impl Search<'_> {
    /// The cost of a machine with this load.
    fn power(&self, ticks: f64) -> f64 {
        (ticks / self.cutoff).powf(self.p)
    }
}

impl TypeGuess<'_> {
    fn very_huge_machines(&self) -> usize {
        self.very_huge.map_or(0, |shortest| shortest.machine.index + 1)
    }

    /// The paper's h.
    fn huge_machines(&self) -> usize {
        self.very_huge_machines() + self.other_huge
    }

    /// The first rank after the very huge jobs.
    fn next_rank(&self) -> usize {
        self.very_huge.map_or(0, |shortest| shortest.rank + 1)
    }

    /// No machine that is not huge has less.
    fn least_load(&self) -> u64 {
        self.alpha * self.c_max
    }
}

impl Prefix<'_> {
    /// Tries every guess that starts with this one.
    fn complete(&self, partial: &mut Partial, slack: f64) -> Result<(), Stop> {
        if self.types.len() < self.search.lengths.len() {
            self.guess_huge(partial, TypeGuess::default(), slack)
        } else {
            self.solve(partial)
        }
    }

    /// Choices 1 and 2 for the next type. Either its huge machines end with the very huge jobs so
    /// far, or there is a further such job, or there are f of them and some other huge machines.
    fn guess_huge(&self, partial: &mut Partial, guess: TypeGuess, slack: f64) -> Result<(), Stop> {
        self.guess_loads(partial, guess, slack)?;

        let (search, kind) = (self.search, self.types.len());
        let machine = Machine { kind, index: guess.very_huge_machines() };
        let machines_left = search.run.instance.types()[kind].machines - machine.index;
        let ranks = guess.next_rank()..search.lengths[kind].len();
        if machine.index >= search.most_very_huge {
            for other_huge in 1..=machines_left.min(ranks.len()) {
                self.guess_loads(partial, TypeGuess { other_huge, ..guess }, slack)?;
            }
        } else if machines_left > 0 {
            for rank in ranks {
                let (length, job) = search.lengths[kind][rank];
                let cost = search.power(length as f64);
                let regret = (cost + search.prices[kind].earns - search.job_prices[job]).max(0.0);
                if regret <= slack {
                    let very_huge = Some(&VeryHuge { rank, machine, longer: guess.very_huge });
                    partial.with_reserved(vec![job].into(), |partial| {
                        self.guess_huge(partial, TypeGuess { very_huge, ..guess }, slack - regret)
                    })?;
                }
            }
        }
        Ok(())
    }

    /// Choice 3. Either the machines that are not huge are empty, or c_max is the length of a job
    /// that is shorter than the very huge ones, and the jobs up to it can give each α·c_max.
    fn guess_loads(&self, partial: &mut Partial, guess: TypeGuess, slack: f64) -> Result<(), Stop> {
        let (search, kind) = (self.search, self.types.len());
        let first = Machine { kind, index: guess.huge_machines() };
        let machines = search.run.instance.types()[kind].machines - first.index;
        let regret_if_empty = machines as f64 * search.prices[kind].earns;
        if regret_if_empty <= slack {
            self.extended(partial, guess)?.prefix.complete(partial, slack - regret_if_empty)?;
        }
        let lengths = &search.lengths[kind];
        let is_first_of_length = |&rank: &usize| rank == 0 || lengths[rank - 1].0 > lengths[rank].0;
        let ranks = (guess.next_rank()..lengths.len()).filter(|_| machines > 0);
        for rank in ranks.filter(is_first_of_length) {
            let c_max = lengths[rank].0;
            let work: u64 = lengths[rank..].iter().map(|(length, _)| length).sum();
            partial.budget.spend(lengths.len())?;
            for alpha in 1..=work / c_max / machines as u64 {
                let guess = TypeGuess { c_max, alpha, ..guess };
                if machines as f64 * search.power(guess.least_load() as f64) > 1.0 + COST_MARGIN {
                    break;
                }
                patterns_from(&self.extended(partial, guess)?, partial, first, slack)?;
            }
        }
        Ok(())
    }

    /// A copy with one more type, on which a job up to c_max is large from δ·α·c_max on.
    fn extended<'s>(
        &'s self,
        partial: &mut Partial,
        guess: TypeGuess<'s>,
    ) -> Result<Patterns<'s>, Stop> {
        let (search, kind) = (self.search, self.types.len());
        partial.budget.spend(PASS_STEPS_PER_JOB * (search.run.instance.jobs() + 1))?;
        let mut classes = self.classes.clone();
        classes.push_type(guess.least_load() as f64, guess.c_max);
        let is_small =
            |&length: &u64| length <= guess.c_max && (length as f64) < classes.threshold(kind);
        let small_work =
            search.lengths[kind].iter().map(|&(length, _)| length).filter(is_small).sum();
        let types = self.types.iter().copied().chain([guess]).collect();
        Ok(Patterns { prefix: Prefix { search, types, classes }, kind, small_work })
    }

    /// Bounds a whole guess by its Slot-CP, and rounds it unless that refutes it.
    fn solve(&self, partial: &mut Partial) -> Result<(), Stop> {
        let Search { run, p, cutoff, ref lengths, ref costless, ref least_cost, .. } = *self.search;
        partial.budget.spend(PASS_STEPS_PER_JOB * costless.len())?;
        let (mut fixed, mut huge) = (costless.clone(), Vec::new());
        for (kind, guess) in self.types.iter().enumerate() {
            for job in std::iter::successors(guess.very_huge, |job| job.longer) {
                fixed[lengths[kind][job.rank].1] = Some(job.machine);
            }
            if let Some(shortest) = guess.very_huge.filter(|_| guess.other_huge > 0) {
                huge.push(HugeMachines {
                    first: Machine { kind, index: guess.very_huge_machines() },
                    count: guess.other_huge,
                    lengths: guess.c_max + 1..=lengths[kind][shortest.rank].0,
                });
            }
        }
        let guess = Guess {
            classes: &self.classes,
            patterns: partial.patterns(),
            huge: &huge,
            seats: &[],
            found_by: GuessSource::Enumeration,
        };
        let Some(homes) = guess.find_homes(&fixed) else { return Ok(()) };
        let least_loads: Vec<u64> = self.types.iter().map(TypeGuess::least_load).collect();
        let guess = NormGuess { guess, homes: &homes, least_loads: &least_loads, p };
        let before = run.objective();
        least_cost.set(least_cost.get().min(guess.solve_and_round(run, cutoff, 1.0)?));
        if run.objective() < before {
            return Err(Stop::Found);
        }
        partial.budget.spend(SLOT_CP_STEPS.of(homes.len()))
    }
}

impl Patterns<'_> {
    /// Whether the type's patterns have a slot for c_max if that is large, and leave some machine
    /// below (α + 1)·c_max. Those that do not are met again under the values that they agree with.
    fn is_consistent(&self, partial: &Partial) -> bool {
        let (Prefix { search, types, classes }, kind) = (&self.prefix, self.kind);
        let TypeGuess { c_max, alpha, .. } = types[kind];
        let of_type = partial.patterns().iter().filter(|(machine, _)| machine.kind == kind);
        let mut patterns = of_type.map(|(_, slots)| slots);
        let longest = search.lengths[kind].iter().find(|(length, _)| *length == c_max);
        let top = longest.and_then(|&(_, job)| classes.fit(job, kind)?.class);
        top.is_none_or(|top| patterns.clone().any(|slots| slots.contains(&top)))
            && patterns.any(|slots| classes.load(slots)[0] < (alpha + 1) * c_max)
    }
}

impl Enumerator for Patterns<'_> {
    fn classes(&self) -> &Classes<'_> {
        &self.prefix.classes
    }

    /// Lemma 5: the loads are below (α + 2)·c_max.
    fn capacity(&self) -> u64 {
        let TypeGuess { c_max, alpha, .. } = self.prefix.types[self.kind];
        ((alpha + 2) * c_max).min(self.prefix.search.cutoff as u64)
    }

    /// A lower bound on the machine's reduced cost: each slot gets the job of the highest price at
    /// its rounded size, and the machine takes the amount of small jobs that suits it best.
    fn regret(&self, slots: &[usize], load: &[u64]) -> Option<f64> {
        let Prefix { search, types, classes } = &self.prefix;
        let (price, cutoff) = (&search.prices[self.kind], search.cutoff);
        let (large, small_work) = (load[0] as f64, self.small_work as f64);
        let least = types[self.kind].least_load() as f64;
        if large * (1.0 + DELTA_MARGIN * classes.delta) + small_work < least {
            return None;
        }
        let highest_price = |&class: &usize| {
            classes.list[class].jobs.iter().map(|&job| search.job_prices[job]).fold(0.0, f64::max)
        };
        let slot_prices: f64 = slots.iter().map(highest_price).sum();
        // Prices are convex in the length, so no small job has a higher price for its length.
        let longest_small = classes.threshold(self.kind) / cutoff;
        let rate = price.of(longest_small) / longest_small;
        let small = ((level_at(rate, search.p) * cutoff).max(least) - large).clamp(0.0, small_work);
        let cost = search.power((large + small).max(least));
        Some((cost + price.earns - slot_prices - rate * small / cutoff).max(0.0))
    }

    fn after_type(&self, partial: &mut Partial, _: usize, slack: f64) -> Result<(), Stop> {
        if self.is_consistent(partial) { self.prefix.complete(partial, slack) } else { Ok(()) }
    }
}
