//! What the schemes are measured against.

pub(crate) mod lpt;
