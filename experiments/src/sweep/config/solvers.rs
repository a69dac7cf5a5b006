//! The `[[algorithms]]` tables.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use anyhow::Result;
use fewtypes::Algorithm;

use super::command::Template;
use super::fields::Fields;
use super::grid::{check_grid, or_default};
use crate::sweep::task::{PLACEHOLDERS, Solver};
use crate::sweep::watched::Watcher;
use crate::{reserved, suggest, watch};

/// Every distinct solver with its settings. Commands run in `directory`.
pub fn read(root: &Fields, directory: &Path) -> Result<Vec<Solver>> {
    let (mut solvers, mut seen) = (Vec::<Solver>::new(), HashSet::new());
    let (mut commands, mut watcher) = (HashMap::new(), Watcher::default());
    for table in root.tables("algorithms")? {
        table.allow(&["name", "eps", "delta", "time_limit", "command", "parameters", "watch"])?;
        let name = table.one::<String>("name")?.filter(|name| !name.trim().is_empty());
        let name = name.ok_or_else(|| table.fault("name", "give this algorithm a name"))?;
        let template = Template::read(&table, PLACEHOLDERS, directory)?;
        if template.is_some() && reserved::algorithm(&name).is_some() {
            let fault = format!("{name} is a built-in algorithm; give this command another name");
            return Err(table.fault("command", fault));
        }
        let words = template.as_ref().map(|template| template.words.clone());
        if commands.insert(name.clone(), words.clone()).is_some_and(|other| other != words) {
            return Err(table.fault("name", format!("two commands are named {name:?}; rename one")));
        }
        let (all_eps, deltas) = (or_default(table.list("eps")?), or_default(table.list("delta")?));
        let limits = or_default(time_limits(&table)?);
        let points = template.as_ref().map_or(1, Template::points);
        let more = points.saturating_mul(all_eps.len() * deltas.len() * limits.len());
        check_grid(&table, [more.saturating_add(solvers.len())])?;
        for point in 0..points {
            let mut plain = Solver::named(&name);
            if let Some(template) = &template {
                plain.parameters = template.parameters(point);
                plain.command = Some(template.command(&plain.parameters, &mut watcher)?);
            }
            for (&eps, &delta) in all_eps.iter().flat_map(|e| deltas.iter().map(move |d| (e, d))) {
                let solver = Solver { eps, delta, ..plain.clone() };
                let solver = if template.is_some() { outside } else { built_in }(&table, solver)?;
                let limited =
                    limits.iter().map(|&time_limit| Solver { time_limit, ..solver.clone() });
                solvers.extend(limited.filter(|solver| seen.insert(solver.label())));
            }
        }
    }
    if solvers.is_empty() {
        return Err(root.fault("", "there is no algorithm; add [[algorithms]] with name = \"lpt\""));
    }
    Ok(solvers)
}

fn time_limits(table: &Fields) -> Result<Vec<f64>> {
    let limits = table.list("time_limit")?;
    for &seconds in &limits {
        watch::time_limit(seconds).map_err(|why| table.fault("time_limit", why))?;
    }
    Ok(limits)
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
