//! Content hashes. Stored results are found by them, so what goes into one must never change.

use std::fmt;
use std::str::FromStr;

use fewtypes::Instance;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// The first 64 bits of a SHA-256. It prints behind a `k`, so no spreadsheet takes it for a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Key(u64);

impl Key {
    /// The key of a description.
    pub fn of_text(text: &str) -> Key {
        Key::finish(Sha256::new_with_prefix(text))
    }

    /// The key of an instance's machine counts and costs. Names play no part.
    pub fn of_instance(instance: &Instance) -> Key {
        let kinds = instance.types().len();
        let machines: Vec<String> =
            instance.types().iter().map(|kind| kind.machines.to_string()).collect();
        let (dimensions, decimals) = (instance.dimensions(), instance.decimals());
        let shape = format!("{};{dimensions};{decimals};", machines.join(","));
        let mut hash = Sha256::new_with_prefix(shape);
        for job in 0..instance.jobs() {
            for kind in 0..kinds {
                let cost = instance.cost(job, kind).unwrap_or(&[u64::MAX]);
                cost.iter().for_each(|ticks| hash.update(ticks.to_le_bytes()));
            }
        }
        if instance.bound_discount() > 0 {
            hash.update(format!("discount {}", instance.bound_discount()));
        }
        Key::finish(hash)
    }

    fn finish(hash: Sha256) -> Key {
        Key(hash.finalize()[..8].iter().fold(0, |key, &byte| key << 8 | u64::from(byte)))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "k{:016x}", self.0)
    }
}

impl FromStr for Key {
    type Err = String;

    fn from_str(text: &str) -> Result<Key, String> {
        let digits = text.strip_prefix('k').filter(|digits| digits.len() == 16);
        let key = digits.and_then(|digits| u64::from_str_radix(digits, 16).ok());
        key.map(Key).ok_or_else(|| format!("{text:?} is no key; a key is k and 16 hex digits"))
    }
}

impl From<Key> for String {
    fn from(key: Key) -> String {
        key.to_string()
    }
}

impl TryFrom<String> for Key {
    type Error = String;

    fn try_from(text: String) -> Result<Key, String> {
        text.parse()
    }
}

#[cfg(test)]
mod tests {
    use fewtypes::formats::{InputFormat, Machines, ReadOptions, parse_instance};

    use super::Key;

    fn key(format: InputFormat, text: &str) -> Key {
        let mut options = ReadOptions::default();
        (options.format, options.machines) = (Some(format), Some(Machines::Total(2)));
        Key::of_instance(&parse_instance(text.as_bytes(), "test", &options).unwrap().instance)
    }

    #[test]
    fn all_that_can_change_a_result_changes_the_key_and_names_do_not() {
        let csv = |text| key(InputFormat::Csv, text);
        assert_eq!(csv("job,cpu\na,15\n"), csv("job,core\nb,15\n"));
        assert_ne!(csv("job,cpu\na,15\n"), csv("job,cpu\na,1.5\n"));
        // A negative size is read as 0, but lowers every bound.
        let vbp = |size| key(InputFormat::Vbp, &format!("2\n9 9\n1\n5 {size} 1\n"));
        assert_ne!(vbp(0), vbp(-1));
    }

    #[test]
    fn a_count_has_the_key_of_its_jobs_written_out() {
        let json = |jobs| format!(r#"{{"types": [{{"name": "cpu"}}], "jobs": [{jobs}]}}"#);
        let counted = json(r#"{"cost": [[3]], "count": 2}, {"cost": [[0.5]], "count": 0}"#);
        let written_out = json(r#"{"cost": [[3]]}, {"cost": [[3]]}"#);
        assert_eq!(key(InputFormat::Json, &counted), key(InputFormat::Json, &written_out));
    }
}
