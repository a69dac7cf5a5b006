//! Writes the assignment model in the CPLEX LP format, for other solvers.

use std::fmt;
use std::io::{self, BufWriter, Write};
use std::ops::Range;

use crate::model::instance::Instance;
use crate::model::objective::Value;
use crate::model::schedule::Machine;
use crate::model::ticks::peak;

/// Readers limit the length of a line, some to 255 characters.
const TERMS_PER_LINE: usize = 4;
/// Solvers' tolerances are absolute. They suit a longest job of 10 to these powers.
const SAFE_MAGNITUDES: Range<i32> = -3..8;
/// Any other longest job is scaled to this magnitude.
const SCALED_MAGNITUDE: i32 = 3;
/// HiGHS refuses a coefficient from 10 to this power on.
const REFUSED_MAGNITUDE: i32 = 15;
/// A cost of over so many times all jobs' lengths is in no good schedule, and upsets solvers.
const HOPELESS: u64 = 1000;

/// Writes the makespan model: minimise `makespan`, where the binary `x_J_K_I` puts job J on machine
/// I of type K, all from 0. Users' names stay out, as the format bars most.
///
/// Very large or small costs are scaled by a power of ten, and extreme ones scale the objective
/// too. A comment at the top of the file then says how.
pub fn write_lp(instance: &Instance, writer: impl Write) -> io::Result<()> {
    if !instance.fixed().is_empty() {
        return Err(io::Error::new(
            io::ErrorKind::InvalidInput,
            "an LP file has no busy hosts or pinned jobs; drop them",
        ));
    }
    let out = &mut BufWriter::new(writer);
    let model = Model::new(instance);
    writeln!(out, "\\ x_J_K_I = 1 puts job J on machine I of type K; all are counted from 0.")?;
    model.write_objective(out)?;
    for job in 0..instance.jobs() {
        write!(out, " job_{job}:")?;
        write_wrapped(out, model.placements(job), |out, x| write!(out, " + {x}"))?;
        writeln!(out, " = 1")?;
    }
    for Machine { kind, index } in instance.all_machines() {
        model.write_loads(out, kind, index)?;
    }
    writeln!(out, "Binaries")?;
    let all = (0..instance.jobs()).flat_map(|job| model.placements(job));
    write_wrapped(out, all, |out, x| write!(out, " {x}"))?;
    writeln!(out, "\nEnd")?;
    out.flush()
}

struct Model<'a> {
    instance: &'a Instance,
    /// Loads count in 10 to this power of the user's unit.
    scale: i32,
    /// Placements that cost more ticks are left out.
    cap: u64,
}

impl<'a> Model<'a> {
    fn new(instance: &'a Instance) -> Self {
        let lengths = (0..instance.jobs()).map(|job| instance.length(job));
        let digits = lengths.clone().max().and_then(u64::checked_ilog10);
        let magnitude = digits.map(|digits| digits as i32 - instance.decimals());
        let extreme = magnitude.filter(|magnitude| !SAFE_MAGNITUDES.contains(magnitude));
        let scale = extreme.map_or(0, |magnitude| magnitude - SCALED_MAGNITUDE);
        Model { instance, scale, cap: lengths.sum::<u64>().saturating_mul(HOPELESS) }
    }

    /// Writes up to the first job's row.
    fn write_objective(&self, out: &mut impl Write) -> io::Result<()> {
        let scale = self.scale;
        if scale == 0 {
            return writeln!(out, "Minimize\n objective: makespan\nSubject To");
        }
        writeln!(out, "\\ Loads are scaled: the makespan is 1e{scale} times scaled_makespan.")?;
        if (1..REFUSED_MAGNITUDE).contains(&scale) {
            return writeln!(out, "Minimize\n objective: 1e{scale} scaled_makespan\nSubject To");
        }
        // In the user's units, it would be refused, or all schedules would lie within a solver's gap.
        writeln!(out, "\\ So is the objective: multiply its value by 1e{scale}.")?;
        writeln!(out, "Minimize\n objective: scaled_makespan\nSubject To")?;
        if (1..REFUSED_MAGNITUDE).contains(&-scale) {
            writeln!(out, " unit: 1e{} makespan - scaled_makespan = 0", -scale)?;
        }
        Ok(())
    }

    fn write_loads(&self, out: &mut impl Write, kind: usize, index: usize) -> io::Result<()> {
        let (exponent, makespan) = match self.scale {
            0 => (None, "makespan"),
            scale => (Some(-self.instance.decimals() - scale), "scaled_makespan"),
        };
        let cost = |job| self.instance.cost(job, kind).filter(|cost| peak(cost) <= self.cap);
        for dimension in 0..self.instance.dimensions() {
            write!(out, " load_{kind}_{index}_{dimension}:")?;
            let costs =
                (0..self.instance.jobs()).filter_map(|job| Some((job, cost(job)?[dimension])));
            write_wrapped(out, costs.filter(|&(_, ticks)| ticks > 0), |out, (job, ticks)| {
                let x = Placement { job, kind, index };
                match exponent {
                    None => write!(out, " + {} {x}", Value::from_ticks(self.instance, ticks)),
                    Some(exponent) => write!(out, " + {ticks}e{exponent} {x}"),
                }
            })?;
            writeln!(out, " - {makespan} <= 0")?;
        }
        Ok(())
    }

    fn placements(&self, job: usize) -> impl Iterator<Item = Placement> {
        self.instance.options_within(job, self.cap).flat_map(move |(kind, _)| {
            let machines = 0..self.instance.types()[kind].machines;
            machines.map(move |index| Placement { job, kind, index })
        })
    }
}

struct Placement {
    job: usize,
    kind: usize,
    index: usize,
}

impl fmt::Display for Placement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "x_{}_{}_{}", self.job, self.kind, self.index)
    }
}

fn write_wrapped<W: Write, T>(
    out: &mut W,
    terms: impl Iterator<Item = T>,
    write_term: impl Fn(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    for (count, term) in terms.enumerate() {
        if count > 0 && count.is_multiple_of(TERMS_PER_LINE) {
            out.write_all(b"\n  ")?;
        }
        write_term(out, term)?;
    }
    Ok(())
}
