//! The names that no outside solver may have.

use fewtypes::Algorithm;

/// So many algorithms did the first release have. Its configs may give any other name to a command.
const RESERVED: usize = 8;

/// The algorithm that `name` means wherever it stands. Under a later built-in name, a row may as
/// well be an outside solver's.
pub fn algorithm(name: &str) -> Option<Algorithm> {
    Algorithm::all()[..RESERVED].iter().copied().find(|algorithm| algorithm.name() == name)
}
