//! What each mechanism of the solver is worth: every case is solved with all of them, and then once without each
//! that it has used. The runs go to OUT.csv, and their table to OUT.md.
//!
//! `cargo bench --bench ablation -- OUT [FIRST_SEED [FILE...]]`; files take the place of the drawn cases.

mod cases;
mod table;

use std::collections::BTreeSet;
use std::error::Error;
use std::sync::Mutex;

use cases::{Case, Measured};
use fewtypes::Observer;
use table::Pair;

/// The row that shows how much runs differ by chance.
const CONTROL: &str = "nothing, but with another seed";

/// Switches one mechanism off, and notes all that are asked for.
#[derive(Default)]
struct Switch {
    off: &'static str,
    asked: Mutex<BTreeSet<&'static str>>,
}

impl Observer for Switch {
    fn allows(&self, mechanism: &'static str) -> bool {
        self.asked.lock().expect("no run panics").insert(mechanism);
        mechanism != self.off
    }
}

/// A run repeats, so it would be the same without a mechanism that it has not asked for.
fn pairs(case: &Case) -> Result<Vec<Pair>, Box<dyn Error>> {
    let all = Switch::default();
    // The first run also warms the caches.
    case.solve(0, &all)?;
    let with = case.solve(0, &Switch::default())?;
    let pair =
        |mechanism, without: Measured| Pair { case: case.name.clone(), mechanism, with, without };
    let mut pairs = vec![pair(CONTROL, case.solve(1, &Switch::default())?)];
    for off in all.asked.into_inner()? {
        pairs.push(pair(off, case.solve(0, &Switch { off, ..Switch::default() })?));
    }
    Ok(pairs)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
    let [out, rest @ ..] = &arguments[..] else {
        println!("usage: cargo bench --bench ablation -- OUT [FIRST_SEED [FILE...]]");
        return Ok(());
    };
    let first_seed = rest.first().map_or(Ok(1), |seed| seed.parse())?;
    let cases = match rest.get(1..) {
        Some(files @ [_, ..]) => files.iter().map(|file| Case::of_file(file)).collect(),
        _ => cases::drawn(first_seed),
    }?;
    let mut all = Vec::new();
    for case in cases {
        let pairs = pairs(&case)?;
        let seconds: f64 = pairs.iter().map(|pair| pair.without.seconds).sum();
        eprintln!(
            "{}: {:.3} s; {} more runs in {seconds:.1} s",
            case.name,
            pairs[0].with.seconds,
            pairs.len()
        );
        all.extend(pairs);
    }
    table::write_runs(&all, &format!("{out}.csv"))?;
    Ok(std::fs::write(format!("{out}.md"), table::markdown(&all))?)
}
