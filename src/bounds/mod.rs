//! Lower bounds, and the certificates that let anyone check them.

pub(crate) mod area;
pub(crate) mod certificate;
pub(crate) mod configuration;
pub(crate) mod powers;
