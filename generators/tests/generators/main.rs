//! Tests of the families through the public API.

mod optima;
mod portability;
mod shapes;
mod validation;

use fewtypes_generators::{Family, Machines, Spec};

/// A spec from the family's name and n, m, K, D.
fn spec(family: &str, [jobs, machines, types, dimensions]: [usize; 4], seed: u64) -> Spec {
    let family = Family::named(family).unwrap();
    let mut spec = Spec::new(family, jobs, Machines::Total(machines), types, dimensions);
    spec.seed = seed;
    spec
}

fn with(mut spec: Spec, parameter: &str, value: f64) -> Spec {
    spec.parameters.insert(parameter.to_owned(), value);
    spec
}
