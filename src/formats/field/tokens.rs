//! Words between spaces, outside comments.

use crate::formats::error::{Fault, quoted};
use crate::model::decimal::{Decimal, parse_count};

/// The lines that are neither empty nor a comment, which starts with `#`, `%` or DIMACS's `c `.
pub(super) fn lines(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    let is_comment =
        |line: &str| line.starts_with(['#', '%']) || line.starts_with("c ") || line == "c";
    text.lines().map(str::trim).filter(move |line| !line.is_empty() && !is_comment(line))
}

pub(super) fn all(text: &str) -> impl Iterator<Item = &str> {
    lines(text).flat_map(str::split_whitespace)
}

pub(super) fn cost(text: &str, token: &str, barred: Option<&str>) -> Result<Decimal, Fault> {
    Decimal::parse(token).map_err(|error| Fault::new(error.explain(token, barred)).at(text, token))
}

/// Reads a file's words in order. `what` names the next one in a fault.
pub(super) struct Tokens<'a> {
    text: &'a str,
    rest: Box<dyn Iterator<Item = &'a str> + 'a>,
    last: &'a str,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Tokens { text, rest: Box::new(all(text)), last: text }
    }

    /// Places a fault at the word last read.
    pub fn place(&self, fault: Fault) -> Fault {
        fault.at(self.text, self.last)
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str, Fault> {
        let ended = || format!("the file ends where {what} should follow; check that it is whole");
        self.last = self.rest.next().ok_or_else(|| self.place(Fault::new(ended())))?;
        Ok(self.last)
    }

    pub fn count(&mut self, what: &str) -> Result<usize, Fault> {
        self.word(what)?;
        self.last_as_count(what)
    }

    pub fn last_as_count(&self, what: &str) -> Result<usize, Fault> {
        let word = self.last;
        let refusal = || format!("{what} is {}; give a whole number, 0 or more", quoted(word));
        parse_count(word).ok_or_else(|| self.place(Fault::new(refusal())))
    }

    pub fn cost(&mut self, what: &str) -> Result<Decimal, Fault> {
        self.word(what)?;
        self.last_as_cost()
    }

    pub fn last_as_cost(&self) -> Result<Decimal, Fault> {
        cost(self.text, self.last, None)
    }

    /// Refuses anything further but the `closing` word.
    pub fn end(mut self, announced: &str, closing: Option<&str>) -> Result<(), Fault> {
        let next = self.rest.next();
        let Some(extra) = (if next == closing { self.rest.next() } else { next }) else {
            return Ok(());
        };
        let cause = format!("{} follows the {announced} that the file announces", quoted(extra));
        Err(Fault::new(format!("{cause}; mend the count")).at(self.text, extra))
    }
}
