//! A user's program: its `command`, `parameters` and `watch`.

use std::path::Path;

use anyhow::Result;
use toml::Value;

use super::fields::Fields;
use super::grid::digits;
use crate::console::say;
use crate::suggest;
use crate::sweep::patterns::{find_program, matching};
use crate::sweep::task::Command;
use crate::sweep::watched::{MOST_ENTRIES, Watcher};

/// A command with its parameters still in braces.
pub struct Template<'a> {
    table: Fields<'a>,
    directory: &'a Path,
    pub words: Vec<String>,
    /// Each parameter's name and values.
    grid: Vec<(&'a str, Vec<String>)>,
    watch: Option<Vec<String>>,
}

impl<'a> Template<'a> {
    /// The command of a table, if it has one. The `placeholders` are filled in when it runs.
    pub fn read(
        table: &Fields<'a>,
        placeholders: &[&str],
        directory: &'a Path,
    ) -> Result<Option<Self>> {
        let Some(words) = table.one::<Vec<String>>("command")? else {
            return match ["parameters", "watch"].into_iter().find(|key| table.has(key)) {
                Some(key) => Err(table.fault(key, format!("{key} is for a command; drop it"))),
                None => Ok(None),
            };
        };
        let fault = |message: String| Err(table.fault("command", message));
        if words.is_empty() {
            return fault("command is empty; give the program and its arguments".into());
        }
        let (grid, watch) = (grid(table, &words, placeholders)?, watch(table, directory)?);
        let known = Vec::from_iter(grid.iter().map(|(name, _)| *name).chain(placeholders.to_vec()));
        // Other braces are left alone: they may belong to a script that is given inline.
        let braced = words.iter().filter_map(|w| Some(w.rsplit_once('{')?.1.split_once('}')?.0));
        for word in braced.filter(|word| !known.contains(word)) {
            if let Some(near) = suggest::closest(word, placeholders) {
                return fault(format!("unknown placeholder {{{word}}}; did you mean {{{near}}}?"));
            }
        }
        Ok(Some(Template { table: *table, directory, words, grid, watch }))
    }

    /// The number of points in the grid of parameters.
    pub fn points(&self) -> usize {
        self.grid.iter().fold(1, |points, (_, values)| points.saturating_mul(values.len()))
    }

    /// Each parameter's value at a point.
    pub fn parameters(&self, point: usize) -> Vec<(String, String)> {
        let lengths: Vec<usize> = self.grid.iter().map(|(_, values)| values.len()).collect();
        let picks = self.grid.iter().zip(digits(point, &lengths));
        picks.map(|((name, values), pick)| (name.to_string(), values[pick].clone())).collect()
    }

    /// The command with these parameters filled in, and the present state of its files.
    pub fn command(&self, values: &[(String, String)], watcher: &mut Watcher) -> Result<Command> {
        let fill = |word: String, (name, value): &(String, String)| {
            word.replace(&format!("{{{name}}}"), value)
        };
        let words = Vec::from_iter(self.words.iter().map(|w| values.iter().fold(w.clone(), fill)));
        let Some(program) = find_program(&words[0], self.directory) else {
            let mend = "install it, or give its path from the config's folder. No shell is \
                        involved, so each argument is a string of its own";
            let fault = format!("there is no executable {:?}; {mend}", words[0]);
            return Err(self.table.fault("command", fault));
        };
        let named = words[1..].iter().filter(|_| self.watch.is_none());
        let files = named.map(|word| self.directory.join(word)).chain([program]);
        let mut checksum = crc32fast::Hasher::new();
        for file in files.filter(|file| file.is_file()) {
            checksum.update(&std::fs::read(file).unwrap_or_default());
        }
        let (directory, watch) = (self.directory.to_owned(), self.watch.clone());
        let command =
            Command { words, directory, checksum: checksum.finalize(), watch, sources: None };
        let sources = watcher.sources(&command);
        if sources.is_partial && values == self.parameters(0) {
            let fault = format!(
                "only the nearest {MOST_ENTRIES} files are searched for the program's sources; \
                 name them with watch = [\"...\"]"
            );
            say!("warning: {}", self.table.fault("command", fault));
        }
        Ok(Command { sources: Some(sources.checksum), ..command })
    }
}

fn grid<'a>(
    table: &Fields<'a>,
    words: &[String],
    placeholders: &[&str],
) -> Result<Vec<(&'a str, Vec<String>)>> {
    let Some(parameters) = table.table("parameters")? else { return Ok(Vec::new()) };
    let values = |name: &'a str| {
        let fault = |mend: &str| parameters.fault(name, format!("the parameter {name} {mend}"));
        if placeholders.contains(&name) {
            return Err(fault("has the name of a placeholder; rename it"));
        }
        if !words.iter().any(|word| word.contains(&format!("{{{name}}}"))) {
            return Err(fault(&format!("is not used; put \"{{{name}}}\" into the command")));
        }
        let text = |value| match value {
            Value::String(text) => Ok(text),
            Value::Array(_) | Value::Table(_) => Err(fault("takes numbers, strings or booleans")),
            other => Ok(other.to_string()),
        };
        Ok((name, parameters.list(name)?.into_iter().map(text).collect::<Result<_>>()?))
    };
    parameters.keys().into_iter().map(values).collect()
}

fn watch(table: &Fields, directory: &Path) -> Result<Option<Vec<String>>> {
    let patterns: Vec<String> = match table.one("watch")? {
        None => return Ok(None),
        Some(Value::Array(none)) if none.is_empty() => Vec::new(),
        Some(_) => table.list("watch")?,
    };
    for pattern in &patterns {
        matching(pattern, directory).map_err(|why| table.fault("watch", why))?;
    }
    Ok(Some(patterns))
}
