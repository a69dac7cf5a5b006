//! What a search hands over, and a guess is read off.

use crate::model::schedule::Schedule;

/// For each job a type, and the machine of that type unless that is left to the Slot-LP.
pub(super) type Draft = [(usize, Option<usize>)];

pub(super) fn draft_of(schedule: &Schedule) -> Vec<(usize, Option<usize>)> {
    schedule.assignment().iter().map(|machine| (machine.kind, Some(machine.index))).collect()
}
