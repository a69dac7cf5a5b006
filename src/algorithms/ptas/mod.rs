//! The two approximation schemes of Bonifaci and Wiese, "Scheduling Unrelated Machines of Few
//! Different Types".
//!
//! ```text
//! classify and round → guess the patterns → Slot-LP → iterative rounding → schedule
//! ```
//!
//! - `paper/` is the schemes themselves, which run as `ptas-enum`. The paper's ε is δ here.
//! - `guided/` is ours, and runs as `ptas`: it looks for a good guess before it tries them all.
//!
//! Every schedule passes through `SlotLp::round`. `docs/guarantees.md`
//! derives the factors, and lists where the code departs from the paper.
//!
//! # Reading guide
//!
//! Files are in `paper/`. A *figure* is a column of `runs.csv`, and measures what its lemma bounds.
//! The checks are in `rounding/lemmas.rs`, and run with every rounding. Names that are sentences are
//! tests, in this folder or in `tests/library/schemes.rs`.
//! Section 1 has no code, and the problems of Section 2 are `crate::model`. Results of the appendix
//! stand where they are used.
//!
//! ## Section 3: the makespan
//!
//! | paper | file | function | checked by |
//! | --- | --- | --- | --- |
//! | the search on the target | `makespan/mod.rs` | `close_gap` | `ptas_enum_is_within_eps_of_the_optimal_makespan` |
//! | large jobs, their sizes, Proposition 1 | `classes.rs` | `push_type` | `rounding_loses_a_factor_and_a_negligible_term_at_most`; figure `class_excess` |
//! | the patterns | `patterns.rs`, `makespan/enumerate.rs` | `patterns_from`, `enumerate_and_round` | `the_optimum_is_never_refuted_and_rounds_within_the_factor` |
//! | their number | `guess_space.rs` | `log10_guesses` | `counts_patterns_and_their_multisets` |
//! | Slot-LP | `slot_lp/mod.rs`, `makespan/decide.rs` | `SlotLp::new`, `round_or_refute` | `the_figures_of_a_rounding_are_those_worked_out_by_hand` |
//! | Lemma 1: a vertex is sparse | `rounding/vertex.rs`, `rounding/mod.rs` | `move_to_vertex`, `reduce` | `check_sparsity`; figure `sparsest_machine` |
//! | Proposition 3: a machine leaves | `rounding/mod.rs` | `close` | `check_feasibility`; `a_closed_machine_takes_its_fractional_jobs_and_no_more` |
//! | Proposition 4: a slot leaves | `rounding/mod.rs` | `merge` | `check_feasibility`; `an_artificial_job_mixes_sizes_by_amount` |
//! | Lemma 2: an overload of 2D | `rounding/mod.rs` | `round` | `check_overload`; `the_lemmas_hold_on_random_lps_that_reach_every_case`; figure `overload_merged` |
//! | Lemma 3, Figure 1: the forest | `rounding/unmerge.rs` | `leaves`, `expand` | `checked_places`; `any_forest_unmerges_within_d_further_small_jobs` |
//! | Lemma 4: Art-LP, and 3D | `rounding/unmerge.rs` | `art_lp` | `check_overload`; figure `overload_unmerged` |
//! | Theorem 1 | `makespan/mod.rs` | `solve`, `worst_case_delta` | `a_fixed_delta_is_kept_and_its_worst_case_factor_holds`; figure `total_excess` |
//!
//! ## Section 4: the norm
//!
//! | paper | file | function | checked by |
//! | --- | --- | --- | --- |
//! | huge machines | `norm/enumerate.rs` | `guess_huge` | `the_optimum_is_never_refuted_and_rounds_within_the_factor` |
//! | Proposition 2: f | `norm/mod.rs` | `very_huge_count` | `more_jobs_are_very_huge_than_the_printed_f_says` |
//! | Lemma 5: c_max and α | `norm/enumerate.rs` | `guess_loads`, `capacity` | `the_optimum_is_never_refuted_and_rounds_within_the_factor` |
//! | Slot-CP, and its Slot-LP | `norm/slot_cp.rs` | `solve_and_round` | `a_poor_start_rounds_within_the_factor_of_a_planted_optimum` |
//! | Lemma 6: a third sparse case | `rounding/mod.rs` | `reduce` | `check_sparsity`; `two_fractional_huge_jobs_share_the_improper_machine` |
//! | Lemma 7: machines that are not huge | `rounding/mod.rs` | `round` | `check_overload`; figures `overload_unmerged`, `total_excess` |
//! | Lemma 10: the LP's cost never rises | `rounding/vertex.rs`, `rounding/mod.rs` | `move_to_vertex`, `merge` | `the_lemmas_hold_on_random_lps_that_reach_every_case` |
//! | Lemma 8: the huge machines' cost | `rounding/unmerge.rs`, `slot_lp/to_schedule.rs` | `lightest_leaf`, `schedule` | `an_artificial_job_on_a_huge_machine_becomes_its_cheapest_job`; figure `huge_excess` |
//! | Lemma 9: the improper machine | `norm/mod.rs` | `very_huge_count` | `the_very_huge_jobs_cover_the_improper_machine_and_are_no_more_than_needed` |
//! | Lemma 11: the whole cost | `norm/slot_cp.rs` | `record_lemmas` | `the_rounding_raises_a_norm_by_no_more_than_its_lemmas_allow`; figure `norm_excess` |
//! | Theorem 2 | `norm/mod.rs` | `solve`, `worst_case_delta` | `ptas_enum_is_within_eps_of_the_optimal_norm` |

mod guided;
mod paper;
mod precision;
#[cfg(test)]
mod tests;

use crate::base::run::{Halt, Run};
use crate::model::objective::Objective;

/// `ptas`.
pub(crate) fn guided(run: &Run) -> Result<(), Halt> {
    match run.settings.objective {
        Objective::Makespan => guided::makespan::solve(run),
        Objective::Norm(p) => guided::norm::solve(run, p),
    }
}

/// `ptas-enum`.
pub(crate) fn enumerating(run: &Run) -> Result<(), Halt> {
    match run.settings.objective {
        Objective::Makespan => paper::makespan::solve(run),
        Objective::Norm(p) => paper::norm::solve(run, p),
    }
}
