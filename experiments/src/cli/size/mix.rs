//! Prints the cheapest mix.

use std::io;

use fewtypes::formats::Loaded;
use fewtypes::sizing::Mix;

use crate::cli::output::{self, Format, Plan};
use crate::cli::summary;
use crate::console::Output;

pub fn print(
    out: &mut Output,
    format: Format,
    loaded: &Loaded,
    found: &Mix,
    plan: Option<&Plan>,
) -> io::Result<()> {
    let json = |out: &mut Output| found.write_json(loaded, out);
    output::print(out, format, loaded, || facts(loaded, found), plan, json)
}

fn facts(loaded: &Loaded, found: &Mix) -> Vec<[String; 2]> {
    let mix = found.counts.as_ref().map(|counts| {
        let types = loaded.instance.types().iter().zip(counts);
        let types =
            types.map(|(kind, count)| format!("{}={count}", summary::printable(&kind.name)));
        types.collect::<Vec<_>>().join(",")
    });
    let gap = summary::gap("mix", found.price, Some(found.price_at_least)).unwrap_or_default();
    let facts = [
        ("status", Some(found.status().to_owned())),
        ("mix", mix),
        ("reason", found.reason.clone()),
        ("price", found.price.map(|price| price.to_string())),
        ("at least", (!found.is_impossible).then(|| format!("{}{gap}", found.price_at_least))),
        ("seconds", Some(format!("{:.3}", found.seconds))),
    ];
    facts.into_iter().filter_map(|(name, fact)| Some([name.to_owned(), fact?])).collect()
}
