//! The project's own formats: instance JSON and solution JSON.

mod document;
pub(super) mod instance;
mod jobs;
pub(super) mod solution;
pub(super) mod write;

/// The newest version of both formats. A file without a version has version 1.
const VERSION: usize = 1;
