//! What a rounding has cost, in the units in which the paper's lemmas bound it.

use super::SlotLp;
use crate::algorithms::ptas::paper::guess::Place;
use crate::algorithms::ptas::paper::rounding::Rounded;
use crate::base::figures::Figure;
use crate::base::run::Run;
use crate::model::ticks;

impl SlotLp<'_> {
    /// Records each lemma's figure, where it is the run's highest. Pattern i had a load of at most
    /// `level(i)` ticks in the LP, and `slot_patterns` has the pattern of each slot.
    pub(super) fn record_lemmas(
        &self,
        run: &Run,
        rounded: &Rounded,
        slot_patterns: &[usize],
        level: impl Fn(usize) -> f64,
    ) {
        let (classes, patterns) = (self.guess.classes, self.guess.patterns);
        let mut loads = vec![vec![0; run.instance.dimensions()]; patterns.len()];
        let mut above_classes = loads.clone();
        for (job, place) in rounded.places.iter().enumerate() {
            let pattern = match *place {
                Some(Place::Room(pattern)) => pattern,
                Some(Place::Slot(slot)) => slot_patterns[slot],
                Some(Place::Huge(_)) | None => continue,
            };
            let cost = self.size(job, Place::Room(pattern));
            let fit = classes.fit(job, patterns[pattern].0.kind).expect("the job has a place here");
            ticks::add(&mut loads[pattern], cost);
            ticks::add(&mut above_classes[pattern], cost);
            ticks::subtract(&mut above_classes[pattern], fit.size);
        }
        // A guess that is rounded though it misses its target has its level in the target's place.
        let in_deltas = |pattern: usize, ticks: f64| {
            ticks / classes.threshold(patterns[pattern].0.kind).max(classes.delta * level(pattern))
        };
        let highest = |excess: &dyn Fn(usize) -> f64| {
            (0..patterns.len()).map(|i| in_deltas(i, excess(i))).fold(0.0, f64::max)
        };
        for (figure, value) in [
            (Figure::SplitJobs, rounded.split_jobs as f64),
            (Figure::SparsestMachine, rounded.sparsest_machine as f64),
            (Figure::OverloadMerged, rounded.overload_merged),
            (Figure::OverloadUnmerged, rounded.overload_unmerged),
            (Figure::ClassExcess, highest(&|i| ticks::peak(&above_classes[i]) as f64)),
            (Figure::TotalExcess, highest(&|i| ticks::peak(&loads[i]) as f64 - level(i))),
        ] {
            run.record_highest(figure, value);
        }
    }
}
