//! What the words in a column's name say about its numbers.

/// What a column measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantity {
    Time,
    Memory,
    Other,
}

/// Each unit's spellings.
const UNITS: &[(Quantity, &str)] = &[
    (Quantity::Time, "ns nanoseconds"),
    (Quantity::Time, "us µs μs usec microseconds"),
    (Quantity::Time, "ms msec millis milliseconds"),
    (Quantity::Time, "s sec secs second seconds sek sekunden hh:mm:ss h:mm:ss"),
    (Quantity::Time, "min mins minute minutes minuten"),
    (Quantity::Time, "h hr hrs hour hours stunden"),
    (Quantity::Time, "d day days"),
    (Quantity::Memory, "byte bytes"),
    (Quantity::Memory, "kb kib kilobytes"),
    (Quantity::Memory, "mb mib megabytes"),
    (Quantity::Memory, "gb gib gigabytes"),
    (Quantity::Memory, "tb tib terabytes"),
    (Quantity::Other, "w watt watts"),
    (Quantity::Other, "j joule joules"),
    (Quantity::Other, "kwh"),
    (Quantity::Other, "cores"),
    (Quantity::Other, "cycles"),
    (Quantity::Other, "% percent"),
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
    /// Whether a duration, which is read as seconds, agrees with this unit.
    pub fn is_seconds(self) -> bool {
        is_among(UNITS[self.0].1, "seconds")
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
