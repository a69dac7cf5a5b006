//! Whether two series were timed side by side.
//!
//! A machine's speed drifts, by more than most changes to a solver. One call of `sweep` shuffles its
//! runs, so there the drift favours no series. Between two calls it favours one on every instance,
//! and a paired test would take that for a difference between the series.

use std::collections::BTreeMap;
use std::rc::Rc;

/// The share of their runs that two series must have in the same calls. A sweep that was stopped and
/// resumed has cut both at about the same place.
const LEAST_OVERLAP: f64 = 0.8;

/// How the runs of one series in one folder are spread over the calls of `sweep`.
#[derive(Debug, Clone, Default)]
pub struct Calls {
    folder: usize,
    /// The share of the runs in each call; `None` if the folder does not say.
    shares: Option<Rc<BTreeMap<String, f64>>>,
}

impl Calls {
    pub fn new(folder: usize, runs: &BTreeMap<String, usize>) -> Calls {
        let all: f64 = runs.values().map(|&runs| runs as f64).sum();
        let shares = runs.iter().map(|(call, &runs)| (call.clone(), runs as f64 / all));
        Calls { folder, shares: (all > 0.0).then(|| Rc::new(shares.collect())) }
    }

    /// A folder that does not say counts as one call.
    pub fn overlap(&self, other: &Calls) -> bool {
        let (Some(own), Some(theirs)) = (&self.shares, &other.shares) else {
            return self.folder == other.folder;
        };
        let common = own.iter().filter_map(|(call, share)| Some(share.min(*theirs.get(call)?)));
        common.sum::<f64>() >= LEAST_OVERLAP
    }
}
