//! Writes the assignment model in the CPLEX LP format, for other solvers.

use std::fmt;
use std::io::{self, BufWriter, Write};

use crate::model::instance::Instance;
use crate::model::objective::Value;

/// Readers limit the length of a line, some to 255 characters.
const TERMS_PER_LINE: usize = 4;

/// Writes the makespan model in the user's units: minimise `makespan`, where the binary `x_J_K_I`
/// puts job J on machine I of type K, all from 0. Users' names stay out, as the format bars most.
pub fn write_lp(instance: &Instance, writer: impl Write) -> io::Result<()> {
    let out = &mut BufWriter::new(writer);
    writeln!(out, "\\ x_J_K_I = 1 puts job J on machine I of type K; all are counted from 0.")?;
    writeln!(out, "Minimize\n objective: makespan\nSubject To")?;
    for job in 0..instance.jobs() {
        write!(out, " job_{job}:")?;
        write_wrapped(out, placements(instance, job), |out, x| write!(out, " + {x}"))?;
        writeln!(out, " = 1")?;
    }
    for (kind, machine_type) in instance.types().iter().enumerate() {
        for index in 0..machine_type.machines {
            write_loads(out, instance, kind, index)?;
        }
    }
    writeln!(out, "Binaries")?;
    let all = (0..instance.jobs()).flat_map(|job| placements(instance, job));
    write_wrapped(out, all, |out, x| write!(out, " {x}"))?;
    writeln!(out, "\nEnd")?;
    out.flush()
}

fn write_loads(
    out: &mut impl Write,
    instance: &Instance,
    kind: usize,
    index: usize,
) -> io::Result<()> {
    for dimension in 0..instance.dimensions() {
        write!(out, " load_{kind}_{index}_{dimension}:")?;
        let costs = (0..instance.jobs())
            .filter_map(|job| Some((job, instance.cost(job, kind)?[dimension])));
        write_wrapped(out, costs.filter(|&(_, ticks)| ticks > 0), |out, (job, ticks)| {
            write!(
                out,
                " + {} {}",
                Value::from_ticks(instance, ticks),
                Placement { job, kind, index }
            )
        })?;
        writeln!(out, " - makespan <= 0")?;
    }
    Ok(())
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

fn placements(instance: &Instance, job: usize) -> impl Iterator<Item = Placement> {
    instance.options(job).flat_map(move |(kind, _)| {
        (0..instance.types()[kind].machines).map(move |index| Placement { job, kind, index })
    })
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
