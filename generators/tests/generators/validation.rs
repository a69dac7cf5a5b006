//! Bad specs are refused with the cause, before any memory is taken.

use fewtypes_generators::{Machines, Spec};

use crate::{spec, with};

#[test]
fn bad_specs_are_refused_with_the_cause() {
    let sized = |sizes| spec("uniform", sizes, 0);
    let good = || sized([10, 4, 2, 1]);
    let named = |counts: &[(&str, usize)]| -> Spec {
        let mut spec = good();
        spec.machines = Machines::PerType(counts.iter().map(|&(n, c)| (n.into(), c)).collect());
        spec
    };
    let cases = [
        (sized([0, 4, 2, 1]), "jobs is 0"),
        (sized([10, 4, 0, 1]), "types is 0"),
        (sized([10, 4, 2, 0]), "dimensions is 0"),
        (sized([10, 2, 3, 1]), "2 machines cannot cover 3 types"),
        (sized([usize::MAX, 4, 2, 1]), "jobs exceed"),
        (sized([10, usize::MAX, 2, 1]), "machines exceed"),
        (sized([10, usize::MAX, usize::MAX, 1]), "machine types exceed"),
        (sized([10, 4, 2, usize::MAX]), "dimensions exceed"),
        (sized([10_000_000, 100, 100, 100]), "costs (jobs × types × dimensions) exceed"),
        (named(&[("a", 1)]), "types is 2, but machines names 1"),
        (named(&[("a", 1), ("b", 0)]), "\"b\" has no machine"),
        (named(&[("a", 1), ("a", 1)]), "two machine types are named"),
        (with(good(), "max_cots", 5.0), "did you mean \"max_cost\"?"),
        (with(good(), "zzz", 5.0), "it has max_cost, barred"),
        (with(good(), "max_cost", 2.5), "give a whole number from 1 to"),
        (with(good(), "barred", f64::NAN), "give a number from 0 to 1"),
    ];
    assert_eq!(good().validate(), Ok(()));
    for (spec, cause) in cases {
        let message = spec.validate().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
        assert_eq!(spec.generate().unwrap_err().to_string(), message);
    }
}
