//! Refusals of a spec.

use fewtypes::InstanceError;

use crate::parameter::Parameter;

/// Why a spec was refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum SpecError {
    #[error("{0} is 0; give at least 1")]
    Zero(&'static str),
    #[error("{machines} machines cannot cover {types} types; give at least one for each type")]
    TooFewMachines { machines: usize, types: usize },
    #[error("type {0:?} has no machine; give it one, or leave it out")]
    EmptyType(String),
    #[error("types is {types}, but machines names {named}; make the two agree")]
    TypeCount { types: usize, named: usize },
    #[error("{family} has no parameter {name:?}; {hint}")]
    UnknownParameter { family: &'static str, name: String, hint: String },
    #[error(
        "{} is {value}; give a {}number from {} to {}",
        parameter.name, if parameter.whole { "whole " } else { "" }, parameter.min, parameter.max
    )]
    OutOfRange { parameter: &'static Parameter, value: f64 },
    #[error(transparent)]
    Instance(#[from] InstanceError),
}
