//! The paper's two schemes, declared in its order. The parent module has the reading guide.

// Section 3, up to the guess.
pub(super) mod classes;
pub(super) mod guess;
mod guess_space;
mod patterns;

// From a guess to a fractional solution.
pub(super) mod slot_lp;

// Lemmas 1 to 4, and 6.
mod rounding;

// Theorems 1 and 2.
pub(super) mod makespan;
pub(super) mod norm;
