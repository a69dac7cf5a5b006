//! Loads, limits and costs in the units that the user gave, where the instance has shares or rounded costs.

use std::io::{self, BufWriter, Write};

use dashu_ratio::RBig;

use super::assignment::{self, Remark};
use super::json::write::{write_head, write_instance};
use super::loaded::Loaded;
use crate::model::exact::Original;
use crate::model::fraction::{self, shown};
use crate::model::objective::Value;
use crate::model::schedule::Schedule;
use crate::proof::check::ScheduleError;

impl Loaded {
    /// As [`Schedule::loads`], in the user's own units. A load that has no short decimal is rounded down.
    pub fn own_loads(&self, schedule: &Schedule) -> Result<Vec<Vec<Vec<Value>>>, ScheduleError> {
        let (instance, ticks) = (&self.instance, schedule.loads(&self.instance)?);
        let value =
            |load: Vec<u64>| load.into_iter().map(|t| Value::from_ticks(instance, t)).collect();
        let mut loads: Vec<Vec<Vec<Value>>> =
            ticks.into_iter().map(|machines| machines.into_iter().map(value).collect()).collect();
        let Some(original) = self.original() else { return Ok(loads) };
        for (at, digits) in original.loads(instance, schedule) {
            let (kind, dimension) = (at / instance.dimensions(), at % instance.dimensions());
            for (load, digits) in loads[kind].iter_mut().zip(digits) {
                load[dimension] = original.columns[at].value(digits);
            }
        }
        Ok(loads)
    }

    /// For each type and dimension whose costs were scaled by a capacity: the highest load that fits, in the
    /// user's own unit.
    pub fn capacities(&self) -> Vec<Vec<Option<Value>>> {
        let is_scaled = self.is_scaled();
        let shown = |room: Option<RBig>| room.as_ref().filter(|_| is_scaled).map(shown);
        let capacities = Vec::from_iter(self.rooms().into_iter().map(shown));
        capacities.chunks(self.instance.dimensions()).map(<[_]>::to_vec).collect()
    }

    /// Whether the instance's costs are shares of the capacities that it was read with.
    pub fn is_in_shares(&self) -> bool {
        self.reading.has_capacity
    }

    /// Also a file whose capacities differ has them scaled to a common one.
    fn is_scaled(&self) -> bool {
        let differs = |original: &Original| original.columns.iter().any(|c| c.digit != c.own);
        self.is_in_shares() || self.original().is_some_and(differs)
    }

    /// As [`write_assignment`](super::write_assignment), with a row for each of the user's jobs. Where costs are shares,
    /// columns `amount.…` follow with the user's own numbers. Hosts add the column `host`, and an earlier plan adds `from`.
    pub fn write_plan(&self, schedule: &Schedule, writer: impl Write) -> io::Result<()> {
        let (by_job, placed, moves) =
            (self.by_job(), self.schedule_by_job(schedule), self.moves(schedule));
        let host = |job: usize| self.host(placed.assignment()[job]).unwrap_or_default();
        let from = |job: usize| {
            let moves = moves.as_deref().unwrap_or_default();
            moves
                .binary_search_by_key(&job, |it| it.job)
                .map_or(String::new(), |at| moves[at].from.clone())
        };
        let has_hosts = self.cluster().is_some_and(|cluster| cluster.names.has_hosts());
        let remarks: [Option<Remark>; 2] =
            [has_hosts.then_some(("host", &host)), moves.is_some().then_some(("from", &from))];
        let own = by_job.original().filter(|_| by_job.is_scaled());
        assignment::write(
            &by_job.instance,
            own,
            &placed,
            &Vec::from_iter(remarks.into_iter().flatten()),
            writer,
        )
    }

    /// Writes instance JSON with the numbers as they were given, which no capacity has divided. One that has no
    /// short decimal is text such as `"10/3"`, which only `check.py` reads.
    pub fn write_exact(&self, writer: impl Write) -> io::Result<()> {
        let Some(original) = self.original() else { return write_instance(&self.instance, writer) };
        if original.costs.is_truncated() {
            let cause = "a cost has more than 18 digits, which are not all kept; round it first";
            return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
        }
        let out = &mut BufWriter::new(writer);
        write_head(&self.instance, out)?;
        for (row, count) in original.costs.counts().enumerate() {
            let on_type = |kind: usize| {
                let columns = &original.columns[kind * original.costs.dimensions..];
                let costs = original.costs.on_type(row, kind)?.zip(columns);
                let exact = costs.map(|(cost, column)| &column.own * column.digits(cost));
                Some(format!("[{}]", Vec::from_iter(exact.map(json_number)).join(",")))
            };
            let costs =
                (0..original.costs.types).map(|kind| on_type(kind).unwrap_or("null".into()));
            let (comma, costs) =
                (if row == 0 { "[" } else { "," }, Vec::from_iter(costs).join(","));
            write!(out, "{comma}\n  {{\"count\": {count}, \"cost\": [{costs}]}}")?;
        }
        out.write_all(if self.instance.jobs() == 0 { b"[]\n}\n" } else { b"]\n}\n" })?;
        out.flush()
    }
}

fn json_number(number: RBig) -> String {
    let text = fraction::text(&number);
    if text.contains('/') { format!("\"{text}\"") } else { text }
}
