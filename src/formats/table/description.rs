//! One line on how an input was read.

use super::rows::Table;
use crate::formats::error::{counted, listed, quoted};

impl Table {
    pub(super) fn describe(
        &self,
        known_as: &str,
        is_varied: impl Fn(usize) -> bool,
        in_shares: bool,
    ) -> String {
        let types =
            self.types.iter().enumerate().map(|(kind, (name, machines))| match is_varied(kind) {
                true => format!("{} (varied)", quoted(name)),
                false => format!("{} ({machines})", quoted(name)),
            });
        let unit = |dimension: usize| match self.units[dimension] {
            Some(unit) => format!("in {unit}"),
            None => "with no stated unit".to_owned(),
        };
        let dimensions = match &self.dimension_names {
            Some(names) => {
                let named = |(at, name): (usize, &String)| format!("{} {}", quoted(name), unit(at));
                format!(": {}", listed(names.iter().enumerate().map(named)))
            }
            None => format!(" {}", unit(0)),
        };
        format!(
            "read as {known_as}: {}; {}: {}; {}{dimensions}{}; left out: {}",
            counted(self.parts.as_ref().map_or(self.jobs, |parts| parts.of_jobs.len()), "job"),
            counted(self.types.len(), "type"),
            listed(types),
            counted(self.dimensions(), "dimension"),
            match self.minimised {
                Some(open) => format!(", with {} minimised", quoted(&self.axes().dimensions[open])),
                None if in_shares => ", as shares of the capacity".to_owned(),
                None => String::new(),
            },
            if self.left_out.is_empty() { "nothing".to_owned() } else { listed(&self.left_out) },
        )
    }
}
