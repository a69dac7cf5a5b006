//! Which jobs the master LP tells apart, and which classes it gives slots.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Effort;
use super::generation::Goal;
use crate::base::classes::{Classes, Fit};
use crate::model::ticks;

/// Jobs that have the same choices.
pub(super) struct Group<'a> {
    pub jobs: Vec<usize>,
    pub fits: Vec<Fit<'a>>,
}

/// Groups `jobs`, given the machines whose pattern is still open.
///
/// Of many types a job keeps only its cheapest few. Should there be too many groups,
/// the jobs with the clearest favourite are pinned to the type
/// that the area LP gave them. That only restricts the guide; no proof relies on it.
pub(super) fn group<'a>(
    classes: &'a Classes,
    goal: &dyn Goal,
    jobs: &[usize],
    open: &[usize],
    effort: Effort,
) -> Vec<Group<'a>> {
    let usable = |job: usize| {
        let mut fits: Vec<Fit> =
            classes.fits(job).filter(|fit| fit.class.is_none() || open[fit.kind] > 0).collect();
        if fits.len() > effort.doubling(5) {
            fits.sort_by_cached_key(|fit| {
                (fit.kind != goal.favourite(job), goal.area_price(fit.kind, fit.size).to_bits())
            });
            fits.truncate(effort.doubling(5));
            fits.sort_by_key(|fit| fit.kind);
        }
        fits
    };
    let mut groups = merge(jobs.iter().map(|&job| (job, usable(job))));
    // The area prices are least reliable for long jobs, so those have an allowance of their own.
    let is_long =
        |group: &Group| group.fits.iter().all(|fit| share(goal, fit.kind, fit.size) >= 0.15);
    let mut allowance = [effort.doubling(1000); 2];
    groups.sort_by_cached_key(|group| preference(goal, &group.fits).to_bits());
    let (mut groups, rest): (Vec<Group>, Vec<Group>) = groups.into_iter().partition(|group| {
        let left = &mut allowance[usize::from(is_long(group))];
        group.fits.len() > 1 && left.checked_sub(1).map(|less| *left = less).is_some()
    });
    let pinned = rest.iter().flat_map(|group| {
        group.jobs.iter().map(|&job| {
            let favourite = group.fits.iter().find(|fit| fit.kind == goal.favourite(job));
            (job, favourite.map_or_else(|| group.fits.clone(), |fit| vec![*fit]))
        })
    });
    groups.extend(merge(pinned));
    groups
}

/// The part of a machine that a size takes.
fn share(goal: &dyn Goal, kind: usize, size: &[u64]) -> f64 {
    ticks::peak(size) as f64 / goal.level(kind)
}

fn merge<'a>(jobs: impl Iterator<Item = (usize, Vec<Fit<'a>>)>) -> Vec<Group<'a>> {
    let mut groups: Vec<Group> = Vec::new();
    let mut by_sizes: FxHashMap<Vec<(usize, &[u64])>, usize> = FxHashMap::default();
    for (job, fits) in jobs {
        let sizes = fits.iter().map(|fit| (fit.kind, fit.size)).collect();
        let index = *by_sizes.entry(sizes).or_insert(groups.len());
        if index == groups.len() {
            groups.push(Group { jobs: Vec::new(), fits });
        }
        groups[index].jobs.push(job);
    }
    groups
}

/// The second lowest price over the lowest.
fn preference(goal: &dyn Goal, fits: &[Fit]) -> f64 {
    let prices = fits.iter().map(|fit| goal.area_price(fit.kind, fit.size) + f64::MIN_POSITIVE);
    let lowest_two =
        |(first, second): (f64, f64), price: f64| (first.min(price), second.min(first.max(price)));
    let (first, second) = prices.fold((f64::MAX, f64::MAX), lowest_two);
    second / first
}

/// For each class, whether patterns give it slots; the others are medium.
///
/// Only classes that the area prices would use count against the budget: slots for the rest cost
/// the column generation next to nothing.
pub(super) fn slotted_classes(
    classes: &Classes,
    goal: &dyn Goal,
    groups: &[Group],
    effort: Effort,
) -> Vec<bool> {
    let share = |class: usize| share(goal, classes.list[class].kind, &classes.list[class].size);
    let favoured = |group: &Group| {
        let price = |fit: &&Fit| goal.area_price(fit.kind, fit.size);
        group.fits.iter().min_by(|a, b| price(a).total_cmp(&price(b)))?.class
    };
    let used: FxHashSet<usize> = groups.iter().filter_map(favoured).collect();
    let mut shares: Vec<f64> = used.into_iter().map(share).collect();
    shares.sort_by(|a, b| b.total_cmp(a));

    let share_at = |rank: f64| shares.get(rank as usize).copied().unwrap_or(0.0);
    let worth_slots = effort.scale(0.2, 0.7).max(share_at(effort.scale(400.0, 2.0)));
    let always_affordable = share_at(effort.scale(30.0, 1.4)).max(effort.scale(0.02, 0.5));
    let least = worth_slots.min(always_affordable);
    (0..classes.list.len()).map(|class| share(class) >= least).collect()
}
