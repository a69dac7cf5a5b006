//! The rows of a data frame that agree in some columns.
//!
//! Work on groups starts here, and not from polars' joins. Those are generic, so they would be
//! compiled and optimised as a part of this crate, which the first build waits for.

use anyhow::Result;
use polars::prelude::{DataFrame, GroupsIndicator};

/// The indices of each group's rows, in order. The groups come in any order.
pub fn groups<'a>(
    frame: &DataFrame,
    columns: impl IntoIterator<Item = &'a str>,
) -> Result<Vec<Vec<usize>>> {
    let members = |group: GroupsIndicator<'_>| {
        let mut indices: Vec<_> = match group {
            GroupsIndicator::Idx((_, indices)) => indices.to_vec(),
            GroupsIndicator::Slice([first, len]) => (first..first + len).collect(),
        };
        indices.sort_unstable();
        indices.into_iter().map(|index| index as usize).collect()
    };
    Ok(frame.group_by(columns)?.get_groups().iter().map(members).collect())
}
