//! The list of algorithms. A new one is a function and an entry here.

use std::fmt;
use std::str::FromStr;

use crate::algorithms::{auto, baselines, ptas};
use crate::base::run::{Halt, Run};

/// One of the built-in algorithms.
#[derive(Clone, Copy)]
pub struct Algorithm {
    name: &'static str,
    about: &'static str,
    accuracy: Accuracy,
    pub(super) run: fn(&Run) -> Result<(), Halt>,
}

/// What an algorithm does with eps.
#[derive(Clone, Copy, PartialEq)]
enum Accuracy {
    /// It ignores eps.
    Heuristic,
    /// It seeks the optimum, and stops early at eps, which has this default.
    Exact(Option<f64>),
    /// It needs a positive eps, and has an inner precision δ.
    Scheme,
}

const ALL: &[Algorithm] = &[
    Algorithm {
        name: "auto",
        about: "bounds, local search, dives and exact search: the best proved answer soonest",
        accuracy: Accuracy::Exact(Some(0.01)),
        run: auto::solve,
    },
    Algorithm {
        name: "ptas",
        about: "the scheme of Bonifaci and Wiese, with a guided search for its guesses",
        accuracy: Accuracy::Scheme,
        run: ptas::guided,
    },
    Algorithm {
        name: "ptas-enum",
        about: "the scheme, enumerating its guesses; for tiny instances",
        accuracy: Accuracy::Scheme,
        run: ptas::enumerating,
    },
    Algorithm {
        name: "lpt",
        about: "longest job first (by its cheapest type), onto the machine where it does least harm",
        accuracy: Accuracy::Heuristic,
        run: baselines::lpt::greedy,
    },
    Algorithm {
        name: "lpt-fastest",
        about: "each job to its cheapest type, then LPT within the type",
        accuracy: Accuracy::Heuristic,
        run: baselines::lpt::fastest,
    },
    Algorithm {
        name: "lpt-lp",
        about: "types chosen by the area LP, then LPT within the type",
        accuracy: Accuracy::Heuristic,
        run: baselines::lpt::lp_guided,
    },
    Algorithm {
        name: "lst",
        about: "Lenstra–Shmoys–Tardos rounding: ratio 2, or D+1 for vectors",
        accuracy: Accuracy::Heuristic,
        run: baselines::lst::solve,
    },
    Algorithm {
        name: "cbc",
        about: "the assignment MIP, solved by CBC",
        accuracy: Accuracy::Exact(None),
        run: baselines::cbc::solve,
    },
    Algorithm {
        name: "heteroprio",
        about: "K = 2, D = 1: GPUs and CPUs take jobs from the two ends of the speed-ups; ratio 2+√2",
        accuracy: Accuracy::Heuristic,
        run: baselines::heteroprio::solve,
    },
    Algorithm {
        name: "dualhp",
        about: "K = 2, D = 1: bisects on a target, and fills the GPUs by speed-up; ratio 2",
        accuracy: Accuracy::Heuristic,
        run: baselines::dualhp::solve,
    },
    Algorithm {
        name: "multifit",
        about: "K = 1, D = 1: bisects on the capacity of first fit decreasing; ratio 13/11",
        accuracy: Accuracy::Heuristic,
        run: baselines::multifit::solve,
    },
    Algorithm {
        name: "min-min",
        about: "the job that can finish first goes next, onto the machine where it does",
        accuracy: Accuracy::Heuristic,
        run: baselines::min_min::solve,
    },
    Algorithm {
        name: "max-min",
        about: "the job whose earliest finish is latest goes next",
        accuracy: Accuracy::Heuristic,
        run: baselines::max_min::solve,
    },
    Algorithm {
        name: "sufferage",
        about: "the job that loses most if it misses its best machine goes next",
        accuracy: Accuracy::Heuristic,
        run: baselines::sufferage::solve,
    },
    Algorithm {
        name: "azar-epstein",
        about: "norms: a convex program, rounded as by Shmoys and Tardos; ratio 2",
        accuracy: Accuracy::Heuristic,
        run: baselines::azar_epstein::solve,
    },
];

impl Algorithm {
    /// Every algorithm.
    pub fn all() -> &'static [Algorithm] {
        ALL
    }

    /// The algorithm of that name.
    pub fn named(name: &str) -> Option<Algorithm> {
        ALL.iter().copied().find(|algorithm| algorithm.name == name)
    }

    /// Its name in commands, configs and results.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// What it does, in a line.
    pub fn about(self) -> &'static str {
        self.about
    }

    /// Whether it stops on a proof of eps.
    pub fn honours_eps(self) -> bool {
        self.accuracy != Accuracy::Heuristic
    }

    /// The eps that it works to when none is given.
    pub fn default_eps(self) -> Option<f64> {
        match self.accuracy {
            Accuracy::Heuristic => None,
            Accuracy::Exact(default) => default,
            Accuracy::Scheme => Some(0.1),
        }
    }

    /// The baselines and `ptas-enum` get an instance as it was written.
    pub(crate) fn is_presolved(self) -> bool {
        [Algorithm::AUTO, Algorithm::PTAS].contains(&self)
    }

    pub(crate) fn uses_threads(self) -> bool {
        self == Algorithm::default()
    }

    /// Whether it has the paper's inner precision δ.
    pub fn has_delta(self) -> bool {
        self.accuracy == Accuracy::Scheme
    }
}

/// The algorithms as constants, each named like its [`name`](Algorithm::name).
#[allow(missing_docs)]
impl Algorithm {
    pub const AUTO: Algorithm = listed("auto");
    pub const PTAS: Algorithm = listed("ptas");
    pub const PTAS_ENUM: Algorithm = listed("ptas-enum");
    pub const LPT: Algorithm = listed("lpt");
    pub const LPT_FASTEST: Algorithm = listed("lpt-fastest");
    pub const LPT_LP: Algorithm = listed("lpt-lp");
    pub const LST: Algorithm = listed("lst");
    pub const CBC: Algorithm = listed("cbc");
    pub const HETEROPRIO: Algorithm = listed("heteroprio");
    pub const DUALHP: Algorithm = listed("dualhp");
    pub const MULTIFIT: Algorithm = listed("multifit");
    pub const MIN_MIN: Algorithm = listed("min-min");
    pub const MAX_MIN: Algorithm = listed("max-min");
    pub const SUFFERAGE: Algorithm = listed("sufferage");
    pub const AZAR_EPSTEIN: Algorithm = listed("azar-epstein");
}

/// A name that is not in the list fails to compile.
const fn listed(name: &str) -> Algorithm {
    let mut index = 0;
    while !ALL[index].name.eq_ignore_ascii_case(name) {
        index += 1;
    }
    ALL[index]
}

/// Why text is not the name of an [`Algorithm`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is no algorithm; use one of {names}", names = Vec::from_iter(ALL.iter().map(|a| a.name)).join(", "))]
pub struct UnknownAlgorithm(String);

impl FromStr for Algorithm {
    type Err = UnknownAlgorithm;

    /// Takes a name in any letter case, and with `_` for `-`.
    fn from_str(text: &str) -> Result<Algorithm, UnknownAlgorithm> {
        let name = text.trim().to_lowercase().replace('_', "-");
        Algorithm::named(&name).ok_or_else(|| UnknownAlgorithm(text.to_owned()))
    }
}

impl Default for Algorithm {
    /// `auto`.
    fn default() -> Self {
        ALL[0]
    }
}

impl PartialEq for Algorithm {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Algorithm {}

impl fmt::Debug for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}
