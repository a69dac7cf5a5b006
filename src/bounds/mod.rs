//! Lower bounds, and the certificates that let anyone check them.

pub(crate) mod certificate;
