//! The `[[algorithms]]` tables.

use std::collections::HashSet;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::Result;
use fewtypes::Algorithm;

use super::fields::Fields;
use super::grid::{check_grid, or_default};
use crate::suggest;
use crate::sweep::task::{Command, PLACEHOLDERS, Solver};

/// Every distinct solver with its settings. Commands run in `directory`.
pub fn read(root: &Fields, directory: &Path) -> Result<Vec<Solver>> {
    let (mut solvers, mut seen) = (Vec::<Solver>::new(), HashSet::new());
    for table in root.tables("algorithms")? {
        table.allow(&["name", "eps", "delta", "command"])?;
        let name = table.one::<String>("name")?.filter(|name| !name.trim().is_empty());
        let name = name.ok_or_else(|| table.fault("name", "give this algorithm a name"))?;
        let command = command(&table, &name, directory)?;
        if solvers.iter().any(|other| other.name == name && other.command != command) {
            return Err(table.fault("name", format!("two commands are named {name:?}; rename one")));
        }
        let (all_eps, deltas) = (or_default(table.list("eps")?), or_default(table.list("delta")?));
        check_grid(&table, [solvers.len() + all_eps.len() * deltas.len()])?;
        for (&eps, &delta) in all_eps.iter().flat_map(|e| deltas.iter().map(move |d| (e, d))) {
            let solver = Solver { name: name.clone(), eps, delta, command: command.clone() };
            let solver = if command.is_some() { outside } else { built_in }(&table, solver)?;
            if seen.insert(solver.label()) {
                solvers.push(solver);
            }
        }
    }
    if solvers.is_empty() {
        return Err(root.fault("", "there is no algorithm; add [[algorithms]] with name = \"lpt\""));
    }
    Ok(solvers)
}

/// Checks the settings, and fills in the default eps so that stating it changes nothing.
fn built_in(table: &Fields, solver: Solver) -> Result<Solver> {
    let Some(options) = solver.options() else {
        let names = Algorithm::all().iter().map(|algorithm| algorithm.name());
        let unknown = suggest::unknown("algorithm", &solver.name, names);
        return Err(table.fault("name", format!("{unknown}; an outside solver needs a command")));
    };
    if solver.eps.is_some() && !options.algorithm.honours_eps() {
        return Err(table.fault("eps", format!("{} has no eps; drop it", solver.name)));
    }
    options.validate().map_err(|why| {
        table
            .fault(if matches!(why, fewtypes::OptionsError::Eps(_)) { "eps" } else { "delta" }, why)
    })?;
    Ok(Solver { eps: options.effective_eps(), ..solver })
}

fn outside(table: &Fields, solver: Solver) -> Result<Solver> {
    if solver.delta.is_some() {
        return Err(table.fault("delta", "an outside solver has no delta; drop it"));
    }
    check_eps(table, solver.eps)?;
    Ok(solver)
}

/// Checks the eps of a solver that may be asked for the optimum.
pub fn check_eps(table: &Fields, eps: Option<f64>) -> Result<()> {
    match eps.filter(|eps| !(*eps >= 0.0 && eps.is_finite())) {
        Some(eps) => Err(table.fault("eps", format!("eps is {eps}; give a number, 0 or more"))),
        None => Ok(()),
    }
}

fn command(table: &Fields, name: &str, directory: &Path) -> Result<Option<Command>> {
    let Some(words) = table.one::<Vec<String>>("command")? else { return Ok(None) };
    let fault = |message: String| Err(table.fault("command", message));
    let Some(program) = words.first() else {
        return fault("command is empty; give the program and its arguments".into());
    };
    if Algorithm::named(name).is_some() {
        return fault(format!("{name} is a built-in algorithm; give this command another name"));
    }
    let Some(program_file) = find_program(program, directory) else {
        return fault(format!(
            "there is no executable {program:?}; install it, or give its path from the config's \
             folder. No shell is involved, so each argument is a string of its own"
        ));
    };
    // Other braces are left alone: they may belong to a script that is given inline.
    for word in words.iter().filter_map(|word| Some(word.rsplit_once('{')?.1.split_once('}')?.0)) {
        if let Some(near) = suggest::closest(word, PLACEHOLDERS).filter(|near| *near != word) {
            return fault(format!("unknown placeholder {{{word}}}; did you mean {{{near}}}?"));
        }
    }
    let mut checksum = crc32fast::Hasher::new();
    for file in words[1..].iter().map(|word| directory.join(word)).chain([program_file]) {
        if file.is_file() {
            checksum.update(&std::fs::read(file).unwrap_or_default());
        }
    }
    Ok(Some(Command { words, directory: directory.to_owned(), checksum: checksum.finalize() }))
}

fn find_program(program: &str, directory: &Path) -> Option<PathBuf> {
    let places: Vec<PathBuf> = if program.contains('/') {
        vec![directory.to_owned()]
    } else {
        std::env::split_paths(&std::env::var_os("PATH")?).collect()
    };
    places.iter().map(|place| directory.join(place).join(program)).find(|file| {
        file.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    })
}
