//! JSON taken apart a level at a time. Values stay slices of the text, so numbers keep their
//! digits, no tree is built, and every fault has a line and a column.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use dashu_ratio::RBig;
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, MapAccess, Visitor};
use serde_json::error::Category;
use serde_json::value::RawValue;

use crate::formats::error::{Fault, offset_in, quoted, suggestion};
use crate::model::decimal::parse_count;
use crate::model::fraction;

/// The newest version of both formats. A file without a version has version 1.
pub(super) const VERSION: usize = 1;
/// More than any object of ours has, and few enough to compare each with each.
const MAX_KEYS: usize = 1000;

/// A value within a JSON text.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    document: &'a str,
    pub text: &'a str,
}

impl<'a> Node<'a> {
    pub fn root(document: &'a str) -> Self {
        Node { document, text: document }
    }

    /// Another value of the same document.
    pub fn child(self, raw: &'a RawValue) -> Self {
        Node { text: raw.get(), ..self }
    }

    pub fn fault(self, message: impl Into<String>) -> Fault {
        Fault::new(message).at(self.document, self.text)
    }

    pub fn parse<T: Deserialize<'a>>(self) -> Result<T, Fault> {
        self.parse_with(PhantomData)
    }

    pub fn parse_with<S: DeserializeSeed<'a>>(self, seed: S) -> Result<S::Value, Fault> {
        let mut reader = serde_json::Deserializer::from_str(self.text);
        let value = seed.deserialize(&mut reader).map_err(|error| self.locate(&error))?;
        reader.end().map_err(|error| self.locate(&error))?;
        Ok(value)
    }

    pub fn object(self) -> Result<Object<'a>, Fault> {
        let mut fields: Vec<(String, Node)> = Vec::new();
        self.parse_with(Any(Entries(|Text(key), value| {
            if fields.len() == MAX_KEYS {
                return Err(format!("over {MAX_KEYS} keys; drop the extra ones"));
            } else if fields.iter().any(|(earlier, _)| *earlier == key) {
                return Err(duplicate_key(&key));
            }
            fields.push((key.into(), self.child(value)));
            Ok(())
        })))?;
        Ok(Object { node: self, fields })
    }

    /// The items of a list that may hold at most `limit` of `what`.
    pub fn list(self, what: &str, limit: usize) -> Result<Vec<Node<'a>>, Fault> {
        if !self.text.starts_with('[') {
            return Err(self.fault(format!("the {what} are not a list; put them in [ ]")));
        }
        // Ignored items take no memory, so this only counts them.
        let found = self.parse::<Vec<de::IgnoredAny>>()?.len();
        if found > limit {
            let cause = format!("{found} {what} exceed the limit of {limit}");
            return Err(self.fault(format!("{cause}; split or shrink the instance")));
        }
        Ok(self.parse::<Vec<&RawValue>>()?.into_iter().map(|raw| self.child(raw)).collect())
    }

    pub fn count(self, what: &str) -> Result<usize, Fault> {
        parse_count(unquoted(self.text)).ok_or_else(|| {
            let found = quoted(self.text);
            self.fault(format!("{what} is {found}; give a whole number, 0 or more"))
        })
    }

    /// Moves serde's place, which counts from this value's start, into the document.
    fn locate(self, error: &serde_json::Error) -> Fault {
        let (line, column) = (error.line(), error.column());
        let message = error.to_string();
        let place = format!(" at line {line} column {column}");
        let cause = message.strip_suffix(&place).unwrap_or(&message);
        let cause = &cause[..cause.floor_char_boundary(400)];
        let lines = self.text.split_inclusive('\n').take(line.saturating_sub(1));
        let offset = lines.map(str::len).sum::<usize>() + column.saturating_sub(1);
        let message = match error.classify() {
            Category::Eof => "the JSON ends early; check that the file is whole".to_owned(),
            Category::Syntax => {
                format!(
                    "not valid JSON: {cause}; {}",
                    syntax_mend(self.text.get(offset..).unwrap_or(""))
                )
            }
            _ => cause.to_owned(),
        };
        Fault::new(message).at_offset(self.document, offset_in(self.document, self.text) + offset)
    }
}

/// A number's text without the quotes that some writers put around it.
pub(crate) fn unquoted(number: &str) -> &str {
    number.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(number, str::trim)
}

/// The mend for a syntax error at the start of `rest`.
fn syntax_mend(rest: &str) -> &'static str {
    let starts = |marks: &[&str]| marks.iter().any(|mark| rest.starts_with(mark));
    if starts(&["NaN", "Inf", "inf", "None"]) {
        "JSON has no NaN, Infinity or None, so write null where a job cannot run on a type"
    } else if starts(&["//", "/*", "#", "```"]) {
        "JSON has no comments or code fences, so delete this one"
    } else if starts(&["'", "“"]) {
        "use straight double quotes"
    } else {
        "mend the syntax here"
    }
}

/// A JSON object, with distinct keys.
pub(crate) struct Object<'a> {
    node: Node<'a>,
    pub fields: Vec<(String, Node<'a>)>,
}

impl<'a> Object<'a> {
    /// The value of `key`, unless it is missing or null.
    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        let field = self.fields.iter().find(|(other, _)| other == key);
        field.map(|(_, value)| *value).filter(|value| value.text != "null")
    }

    pub fn optional<T: Deserialize<'a>>(&self, key: &str) -> Result<Option<T>, Fault> {
        self.get(key).map(Node::parse).transpose()
    }

    pub fn has(&self, key: &str) -> bool {
        self.fields.iter().any(|(other, _)| other == key)
    }

    pub fn required(&self, key: &str, example: &str) -> Result<Node<'a>, Fault> {
        let missing = || format!("\"{key}\" is missing; add it, as in \"{key}\": {example}");
        self.get(key).ok_or_else(|| self.node.fault(missing()))
    }

    pub fn allow_only(&self, known: &[&str]) -> Result<(), Fault> {
        match self.fields.iter().find(|(key, _)| !known.contains(&key.as_str())) {
            Some((key, value)) => Err(value.fault(unknown_key(key, known))),
            None => Ok(()),
        }
    }

    /// The exact number under a key, unless that is missing or null.
    pub fn fraction(&self, key: &str) -> Result<Option<RBig>, Fault> {
        let refusal =
            |node: Node| node.fault(format!("give {key} as a number of 0 or more, or null"));
        let parse = |node: Node| fraction::parse(unquoted(node.text)).ok_or_else(|| refusal(node));
        self.get(key).map(parse).transpose()
    }

    /// Call it first: a newer file may break any other rule.
    pub fn check_version(&self) -> Result<(), Fault> {
        let Some(node) = self.get("version") else { return Ok(()) };
        match node.count("the version")? {
            0 => Err(node.fault("there is no version 0; write 1, or leave the version out")),
            1..=VERSION => Ok(()),
            newer => Err(node.fault(format!(
                "the file has version {newer}, and this release reads up to version {VERSION}; \
                 update fewtypes"
            ))),
        }
    }
}

pub(super) fn unknown_key(key: &str, known: &[&str]) -> String {
    format!("unknown key {}; {}", quoted(key), suggestion(key, known))
}

pub(super) fn duplicate_key(key: &str) -> String {
    format!("the key {} is given twice; drop one", quoted(key))
}

/// Lets a visitor take whatever value comes next.
pub(super) struct Any<V>(pub V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for Any<V> {
    type Value = V::Value;

    fn deserialize<D: de::Deserializer<'de>>(self, reader: D) -> Result<V::Value, D::Error> {
        reader.deserialize_any(self.0)
    }
}

/// A string that is copied only if it has escapes.
#[derive(Deserialize)]
pub(super) struct Text<'a>(#[serde(borrow)] pub Cow<'a, str>);

/// Hands each key and its value to a function, until that fails.
pub(super) struct Entries<F>(pub F);

impl<'a, F: FnMut(Text<'a>, &'a RawValue) -> Result<(), String>> Visitor<'a> for Entries<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object in { }")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<(), A::Error> {
        while let Some((key, value)) = map.next_entry()? {
            self.0(key, value).map_err(de::Error::custom)?;
        }
        Ok(())
    }
}
