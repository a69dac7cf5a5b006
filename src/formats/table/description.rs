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
        let unit = |dimension: usize| self.units[dimension].map(|unit| format!(" in {unit}"));
        let costs = match &self.dimension_names {
            Some(names) => {
                let named =
                    |(at, name): (usize, &String)| quoted(name) + &unit(at).unwrap_or_default();
                let all = listed(names.iter().enumerate().map(named));
                Some(format!("{}: {all}", counted(names.len(), "dimension")))
            }
            None if self.dimensions() > 1 => Some(counted(self.dimensions(), "dimension")),
            None => unit(0).map(|unit| format!("costs{unit}")),
        };
        let aim = match self.minimised {
            Some(open) => Some(format!("{} is minimised", quoted(&self.axes().dimensions[open]))),
            None => in_shares.then(|| "loads are shares of the capacity".to_owned()),
        };
        let jobs = self.parts.as_ref().map_or(self.jobs, |parts| parts.of_jobs.len());
        let barring = |name: &String| format!("{} only decides where a job can run", quoted(name));
        let left_out = Some(&self.left_out).filter(|all| !all.is_empty());

        let mut phrases = vec![
            format!("read as {known_as}: {}", counted(jobs, "job")),
            format!("{}: {}", counted(self.types.len(), "type"), listed(types)),
        ];
        phrases.extend(costs.into_iter().chain(aim).chain(self.barring.iter().map(barring)));
        phrases.extend(left_out.map(|all| format!("left out: {}", listed(all))));
        phrases.join("; ")
    }
}
