//! A file that cannot be read, or a claim that is false.

use super::solution::VerifyError;
use crate::formats::error::Fault;
use crate::proof::certificate::CertificateError;

/// Why claims have not passed.
pub(super) enum Failure {
    Unreadable(Fault),
    Wrong(VerifyError),
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Failure {
        Failure::Unreadable(fault)
    }
}

impl From<VerifyError> for Failure {
    fn from(error: VerifyError) -> Failure {
        Failure::Wrong(error)
    }
}

impl From<CertificateError> for Failure {
    fn from(error: CertificateError) -> Failure {
        Failure::Wrong(VerifyError::Certificate(error))
    }
}

pub(super) fn wrong<T>(cause: impl Into<String>) -> Result<T, Failure> {
    Err(VerifyError::Claim(cause.into()).into())
}
