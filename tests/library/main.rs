//! The library's integration tests, in one binary so that they cost one link.

mod cbc;
mod lst;
mod support;
