//! How a command ends.

use crate::sweep;

/// The exit codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    CheckFailed = 1,
    BadInput = 2,
    Interrupted = sweep::INTERRUPTED as isize,
}

impl Exit {
    pub fn unless(has_failed: bool) -> Exit {
        if has_failed { Exit::CheckFailed } else { Exit::Done }
    }
}
