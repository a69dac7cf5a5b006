//! `fewtypes list`.

use std::io::{self, Write};

use fewtypes::Algorithm;
use fewtypes::formats::InputFormat;
use fewtypes_generators::{Family, Parameter};

use crate::console::{Output, write_columns};

#[derive(clap::Args)]
pub struct Arguments {
    /// Only this list
    #[arg(value_enum)]
    topic: Option<Topic>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Topic {
    Algorithms,
    Generators,
    Formats,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> io::Result<()> {
    let all = [Topic::Algorithms, Topic::Generators, Topic::Formats];
    let topics = all.into_iter().filter(|&topic| arguments.topic.is_none_or(|only| only == topic));
    for (index, topic) in topics.enumerate() {
        if index > 0 {
            writeln!(out)?;
        }
        match topic {
            Topic::Algorithms => algorithms(out)?,
            Topic::Generators => generators(out)?,
            Topic::Formats => {
                let names: Vec<_> = InputFormat::all().iter().map(|format| format.name()).collect();
                writeln!(out, "Input formats: {}", names.join(", "))?;
            }
        }
    }
    Ok(())
}

fn algorithms(out: &mut Output) -> io::Result<()> {
    let row = |algorithm: &Algorithm| {
        let eps = algorithm.default_eps().map_or("eps".to_owned(), |eps| format!("eps={eps}"));
        let parameters =
            [algorithm.honours_eps().then_some(eps), algorithm.has_delta().then(|| "delta".into())];
        let parameters: Vec<String> = parameters.into_iter().flatten().collect();
        [format!("  {algorithm}"), parameters.join(", "), algorithm.about().to_owned()]
    };
    writeln!(out, "Algorithms, with their parameters and defaults:")?;
    write_columns(out, &Algorithm::all().iter().map(row).collect::<Vec<_>>())
}

fn generators(out: &mut Output) -> io::Result<()> {
    let row = |&Parameter { name, default, min, max, whole, about, .. }: &Parameter| {
        let range = format!("{min} to {max}{}", if whole { ", whole" } else { "" });
        [format!("    {name}={default}"), range, about.to_owned()]
    };
    writeln!(out, "Generators; each takes jobs, machines, types and dimensions, and these:")?;
    for family in Family::all() {
        writeln!(out, "  {family}: {}", family.about())?;
        write_columns(out, &family.parameters().iter().map(row).collect::<Vec<_>>())?;
    }
    Ok(())
}
