//! Finds the solutions in what an outside solver prints.

use std::collections::VecDeque;
use std::io::Read;
use std::process::ChildStdout;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use crate::trace::{MOST_POINTS, thin};

/// About so much is kept of the solutions on the way. Large ones are thinned further to fit.
const HISTORY_BYTES: usize = 16 << 20;

/// What the solver has printed.
#[derive(Default)]
pub struct Printed {
    /// The end of it: enough to hold a solution.
    tail: VecDeque<u8>,
    /// Solutions with the time at which each was whole. They are checked only after the run, so
    /// that this takes no time from the solver.
    pub history: Vec<(f64, Vec<u8>)>,
    object: Object,
}

/// Reads a solver's stdout on a thread.
pub struct Reader {
    printed: Arc<Mutex<Printed>>,
    closed: Receiver<()>,
}

impl Reader {
    pub fn follow(
        mut stdout: ChildStdout,
        jobs: usize,
        start: Instant,
        on_flood: impl FnOnce(ByteSize) + Send + 'static,
    ) -> Reader {
        let kept = (8 << 20) + 128 * jobs;
        let flood = ByteSize(32 * kept as u64);
        let (printed, (open, closed)) = (Arc::<Mutex<Printed>>::default(), channel());
        let reader = Reader { printed: Arc::clone(&printed), closed };
        std::thread::spawn(move || {
            let (mut chunk, mut total) = (vec![0; 1 << 16], 0);
            while let Ok(bytes @ 1..) = stdout.read(&mut chunk) {
                let mut printed = printed.lock().unwrap_or_else(PoisonError::into_inner);
                printed.push(&chunk[..bytes], start.elapsed().as_secs_f64(), kept);
                total += bytes as u64;
                if total > flood.0 {
                    on_flood(flood);
                    break;
                }
            }
            drop(open);
        });
        reader
    }

    pub fn finish(self) -> Printed {
        // The pipe closes with the last process, unless one was handed to a stranger.
        let _ = self.closed.recv_timeout(Duration::from_secs(1));
        std::mem::take(&mut *self.printed.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Printed {
    fn push(&mut self, chunk: &[u8], seconds: f64, kept: usize) {
        self.tail.extend(chunk);
        self.tail.drain(..self.tail.len().saturating_sub(kept));
        for &byte in chunk {
            let Some(json) = self.object.push(byte, kept) else { continue };
            if std::str::from_utf8(&json).is_ok_and(|json| json.contains("\"assignment\"")) {
                let most = (HISTORY_BYTES / json.len()).clamp(4, MOST_POINTS);
                self.history.push((seconds, json));
                if self.history.len() > 2 * most {
                    thin(&mut self.history, most, |_| true);
                }
            }
        }
    }

    /// The solution that counts, or why there is none.
    pub fn solution(&mut self) -> Result<&[u8], String> {
        let tail = self.tail.make_contiguous();
        Some(last_solution(tail))
            .filter(|json| !json.is_empty())
            .ok_or_else(|| why_no_solution(tail))
    }
}

/// The JSON object that is being printed, if one has started a line.
#[derive(Default)]
struct Object {
    text: Vec<u8>,
    /// The braces that are open.
    depth: usize,
    in_string: bool,
    is_escaped: bool,
    is_within_line: bool,
}

impl Object {
    /// Gives the object once this byte closes it. One of more than `longest` bytes is dropped.
    fn push(&mut self, byte: u8, longest: usize) -> Option<Vec<u8>> {
        if !std::mem::replace(&mut self.is_within_line, byte != b'\n') && byte == b'{' {
            self.text.clear();
            (self.depth, self.in_string, self.is_escaped) = (0, false, false);
        } else if self.depth == 0 || self.text.len() > longest {
            return None;
        }
        self.text.push(byte);
        match byte {
            _ if self.is_escaped => self.is_escaped = false,
            b'\\' => self.is_escaped = true,
            b'"' => self.in_string = !self.in_string,
            b'{' if !self.in_string => self.depth += 1,
            b'}' if !self.in_string => self.depth -= 1,
            _ => {}
        }
        (self.depth == 0).then(|| std::mem::take(&mut self.text))
    }
}

/// The last whole JSON object that starts a line and has a solution's keys; empty if none does.
fn last_solution(printed: &[u8]) -> &[u8] {
    let starts_line = |&at: &usize| printed[at] == b'{' && (at == 0 || printed[at - 1] == b'\n');
    let solution_at = |at: usize| {
        let mut values = serde_json::Deserializer::from_slice(&printed[at..]).into_iter();
        let object: &RawValue = values.next()?.ok()?;
        let keys: std::collections::HashMap<String, IgnoredAny> =
            serde_json::from_str(object.get()).ok()?;
        (keys.contains_key("assignment") || keys.contains_key("status")).then_some(object.get())
    };
    // Each try may read to the end, so a flood of braces gets only so many.
    let mut tries = (0..printed.len()).rev().filter(starts_line).take(100);
    tries.find_map(solution_at).unwrap_or_default().as_bytes()
}

/// Stdout is not kept, so the reason must show the solver's author what went wrong.
fn why_no_solution(printed: &[u8]) -> String {
    let text = String::from_utf8_lossy(printed);
    let text = text.trim_end();
    if text.is_empty() {
        return "no solution JSON was printed: stdout is empty".to_owned();
    }
    let start = text.rfind("\n{").map(|at| at + 1).or(text.starts_with('{').then_some(0));
    let parse = |at: usize| {
        serde_json::Deserializer::from_str(&text[at..]).into_iter::<IgnoredAny>().next()
    };
    let cause = match start.and_then(parse) {
        None => "no line starts with {".to_owned(),
        Some(Ok(_)) => "the last object has no \"assignment\"".to_owned(),
        Some(Err(why)) => {
            format!("{why} of the last object (JSON has no NaN, Infinity or 'quotes')")
        }
    };
    let end = text.char_indices().rev().nth(79).map_or(text, |(at, _)| &text[at..]);
    format!("no solution JSON was printed: {cause}; stdout ends with: {end}")
}

#[cfg(test)]
mod tests {
    use super::{Printed, last_solution};

    #[test]
    fn the_last_whole_solution_is_found_among_logs() {
        let printed = b"log\n{\"status\": 1}\n{\n \"status\": 2\n}\n{\"nodes\": 5}\n\xff\n{\"status\": 3, \"a";
        assert_eq!(last_solution(printed), b"{\n \"status\": 2\n}");
        assert_eq!(last_solution(b"Set {\"status\": 1}\n"), b"");
    }

    #[test]
    fn a_solution_has_the_time_of_its_last_byte() {
        let mut printed = Printed::default();
        let chunks = [
            "{ log\n{\"nodes\": 5}\n{\"assignment\": ",
            "[], \"s\": {\"a\": \"}\\\"\"}",
            "} x",
            "\n",
        ];
        for (chunk, seconds) in chunks.into_iter().zip(1..) {
            printed.push(chunk.as_bytes(), f64::from(seconds), 100);
        }
        let whole = br#"{"assignment": [], "s": {"a": "}\""}}"#;
        assert_eq!(printed.history, [(3.0, whole.to_vec())]);
    }
}
