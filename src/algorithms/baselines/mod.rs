//! What the schemes are measured against.

pub(crate) mod cbc;
pub(crate) mod lpt;
pub(crate) mod lst;
