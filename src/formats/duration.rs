//! Durations as clocks, Slurm, pandas and ISO 8601 write them, in seconds.

use super::error::quoted;
use crate::model::decimal::Decimal;

/// What text that has the shape of a duration stands for.
pub(super) enum Duration {
    Seconds(Decimal),
    /// Two fields, such as `12:30`.
    Ambiguous,
}

impl Duration {
    /// Reads `00:12:30`, `12:30.5`, `1-02:00:00`, `0 days 00:12:30`, `1 day, 2:00:00`, `PT12M30S`.
    pub fn parse(text: &str) -> Option<Duration> {
        if let Some(fields) = text.strip_prefix(['P', 'p']) {
            return iso(&fields.to_ascii_uppercase()).map(Duration::Seconds);
        }
        if !text.starts_with(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let text = text.to_ascii_lowercase();
        let (days, clock) = match (text.split_once("day"), text.split_once('-')) {
            (Some((days, clock)), _) => {
                (days.trim_end(), clock.trim_start_matches(['s', ',', ' ']))
            }
            (None, Some((days, clock))) if !clock.is_empty() => (days, clock),
            _ => ("0", text.as_str()),
        };
        let is_sexagesimal = |field: &str| matches!(field.as_bytes(), [b'0'..=b'5', _, ..]);
        let is_field = |field: &str| is_sexagesimal(field) && split_fraction(field).0.len() == 2;
        let fields = match clock.splitn(4, ':').collect::<Vec<_>>()[..] {
            [""] => [days, "0", "0", "0"],
            [hours, minutes, seconds] if is_field(minutes) && is_field(seconds) => {
                [days, hours, minutes, seconds]
            }
            [minutes, seconds] if is_field(seconds) => [days, "0", minutes, seconds],
            _ => return None,
        };
        // Only seconds have a fraction, as in Slurm's TotalCPU.
        let is_ambiguous = clock.matches(':').count() == 1 && !clock.contains(['.', ',']);
        let seconds = in_seconds(fields)?;
        Some(if is_ambiguous { Duration::Ambiguous } else { Duration::Seconds(seconds) })
    }

    /// The seconds, or why `text` has none.
    pub fn seconds(self, text: &str) -> Result<Decimal, String> {
        match self {
            Duration::Seconds(seconds) => Ok(seconds),
            Duration::Ambiguous => Err(format!(
                "{} is ambiguous: it may be hours and minutes, or minutes and seconds; write all \
                 three, as in 12:30:00 or 00:12:30",
                quoted(text)
            )),
        }
    }
}

/// What follows the `P` of `P1DT2H30M15.5S`. Months and years have no fixed length.
fn iso(text: &str) -> Option<Decimal> {
    let (date, mut time) = text.split_once('T').filter(|(_, time)| !time.is_empty())?;
    let days = if date.is_empty() { "0" } else { date.strip_suffix('D')? };
    let [hours, minutes, seconds] = ['H', 'M', 'S'].map(|mark| {
        let (field, rest) = time.split_once(mark).unwrap_or(("0", time));
        time = rest;
        field
    });
    in_seconds([days, hours, minutes, seconds]).filter(|_| time.is_empty())
}

fn in_seconds([days, hours, minutes, seconds]: [&str; 4]) -> Option<Decimal> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (seconds, fraction) = split_fraction(seconds);
    let mut whole = 0u128;
    for (field, unit) in [(days, 86_400), (hours, 3600), (minutes, 60), (seconds, 1)] {
        whole += u128::from(field.parse::<u64>().ok().filter(|_| is_digits(field))?) * unit;
    }
    Decimal::parse(&format!("{whole}.{fraction}")).ok().filter(|_| is_digits(fraction))
}

fn split_fraction(seconds: &str) -> (&str, &str) {
    seconds.split_once(['.', ',']).unwrap_or((seconds, ""))
}
