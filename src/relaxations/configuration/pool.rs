//! Patterns kept from one target or δ to the next. Classes change, so a slot is kept as a job.

use super::master::{Master, Pattern};

/// The most patterns that are kept.
const CAPACITY: usize = 4000;

#[derive(Debug, Clone, Default)]
pub(crate) struct Pool {
    /// A type and a job for each slot; the latest last.
    patterns: Vec<(usize, Vec<usize>)>,
}

impl Pool {
    /// Keeps the patterns that a master's solution uses.
    pub(super) fn keep<'p>(
        &mut self,
        master: &Master,
        patterns: impl Iterator<Item = &'p Pattern>,
    ) {
        for pattern in patterns.filter(|pattern| pattern.slots.len() > 1) {
            let members =
                |same: &[usize]| master.classes.list[same[0]].jobs.iter().take(same.len());
            let jobs = pattern.slots.chunk_by(|a, b| a == b).flat_map(members);
            self.patterns.push((pattern.kind, jobs.copied().collect()));
        }
        self.patterns.drain(..self.patterns.len().saturating_sub(CAPACITY));
    }

    /// Up to `most` of the latest patterns, cut down to the slots that `master` has jobs for.
    pub(super) fn recall(&self, master: &Master, most: usize) -> Vec<(usize, Vec<usize>)> {
        let translate = |(kind, jobs): &(usize, Vec<usize>)| {
            let mut slots: Vec<usize> = Vec::new();
            for class in jobs.iter().filter_map(|&job| master.classes.fit(job, *kind)?.class) {
                if slots.iter().filter(|&&slot| slot == class).count() < master.available(class) {
                    slots.push(class);
                }
            }
            (slots.len() > 1 && slots.len() + 1 >= jobs.len()).then_some((*kind, slots))
        };
        self.patterns.iter().rev().filter_map(translate).take(most).collect()
    }
}
