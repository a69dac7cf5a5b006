//! What the words in a column's name say about its numbers.

use std::fmt;

/// What a column measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantity {
    Time,
    Memory,
    Other,
}

/// Each unit's spellings. The first is for messages.
const UNITS: &[(Quantity, &str)] = &[
    (Quantity::Time, "seconds s sec secs second sek sekunden hh:mm:ss h:mm:ss"),
    (Quantity::Time, "nanoseconds ns"),
    (Quantity::Time, "microseconds us µs μs usec"),
    (Quantity::Time, "milliseconds ms msec millis"),
    (Quantity::Time, "minutes min mins minute minuten"),
    (Quantity::Time, "hours h hr hrs hour stunden"),
    (Quantity::Time, "days d day"),
    (Quantity::Memory, "bytes byte"),
    (Quantity::Memory, "kilobytes kb kib"),
    (Quantity::Memory, "megabytes mb mib"),
    (Quantity::Memory, "gigabytes gb gib"),
    (Quantity::Memory, "terabytes tb tib"),
    (Quantity::Other, "watts w watt"),
    (Quantity::Other, "joules j joule"),
    (Quantity::Other, "kwh"),
    (Quantity::Other, "cores"),
    (Quantity::Other, "cycles"),
    (Quantity::Other, "percent %"),
];

const QUANTITIES: &[(Quantity, &str)] = &[
    (Quantity::Time, "time times runtime walltime duration elapsed elapsedraw cputime cputimeraw"),
    (Quantity::Time, "totalcpu latency"),
    (Quantity::Memory, "mem memory ram vram rss maxrss reqmem"),
    (Quantity::Other, "cost value load size disk storage io network bandwidth power energy"),
];

/// Words that may stand beside a quantity, as in `peak memory`.
const QUALIFIERS: &str = "in run wall exec execution total peak max mean avg median used usage";

/// A unit, whatever its spelling.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Unit(usize);

impl Unit {
    /// What a duration is read in.
    pub const SECONDS: Unit = Unit(0);

    pub fn is_time(self) -> bool {
        UNITS[self.0].0 == Quantity::Time
    }

    /// The unit that is all of `text`, as in `ms` or `[MB]`.
    pub fn parse(text: &str) -> Option<Unit> {
        let word = text.trim_matches(['(', ')', '[', ']', '<', '>', '.', ' ']);
        let word = Some(word).filter(|word| word.len() < 16)?.to_lowercase();
        UNITS.iter().position(|(_, spellings)| is_among(spellings, &word)).map(Unit)
    }

    /// The unit that a name ends in, as in `mem_mb` or `gpu (s)`.
    pub fn ending(name: &str) -> Option<Unit> {
        Unit::parse(words(name).last()?)
    }

    /// The unit of one dimension's columns: the one that all their names end in, or else one that
    /// a name spells out, as `hours per run` does.
    pub fn shared_by(names: &[&str]) -> Option<Unit> {
        let all_end_in = |unit: &Unit| names.iter().all(|name| Unit::ending(name) == Some(*unit));
        let long_words = || names.iter().flat_map(|name| words(name)).filter(|word| word.len() > 3);
        Unit::ending(names.first()?)
            .filter(all_end_in)
            .or_else(|| long_words().find_map(Unit::parse))
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(UNITS[self.0].1.split(' ').next().unwrap_or_default())
    }
}

/// What a column of this name measures, if the name says that and nothing else.
pub(super) fn quantity(name: &str) -> Option<Quantity> {
    let name = Some(name).filter(|name| name.len() < 64)?.to_lowercase();
    let mut found = None;
    for word in words(&name).filter(|word| !is_among(QUALIFIERS, word)) {
        let (quantity, _) = QUANTITIES.iter().chain(UNITS).find(|(_, all)| is_among(all, word))?;
        found = found.or(Some(*quantity));
    }
    // A lone letter is more likely a type, such as the s of s, m, l.
    found.filter(|_| name.len() > 1)
}

/// Whether `word` is in a list of words that are separated by spaces.
pub(super) fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}
