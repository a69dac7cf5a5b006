//! Measures text in DejaVu Sans: the font of the PDFs, and the widest that an SVG falls back to.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

/// The size of tick labels, legends and notes, in points.
pub const SMALL: f64 = 7.0;
/// The size of axis labels.
pub const NORMAL: f64 = 8.0;
/// The distance between lines of small text.
pub const LINE: f64 = 8.5;

/// The width in ems of a character that the font lacks. Most such are as wide as high.
const UNKNOWN_WIDTH: f64 = 1.1;

pub static FONT: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the font is well-formed"));

/// The width of a glyph in ems.
pub fn advance(glyph: GlyphId) -> f64 {
    f64::from(FONT.glyph_hor_advance(glyph).unwrap_or(0)) / f64::from(FONT.units_per_em())
}

pub fn width(text: &str, size: f64) -> f64 {
    text.chars().map(|c| FONT.glyph_index(c).map_or(UNKNOWN_WIDTH, advance)).sum::<f64>() * size
}

pub fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> f64 {
    texts.into_iter().map(|text| width(text, SMALL)).fold(0.0, f64::max)
}

/// Breaks small text into lines that fit the room, between words where it can.
pub fn wrap(text: &str, room: f64) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    for c in text.chars() {
        line.push(c);
        if width(line.trim_end(), SMALL) > room + 1e-6 && line.len() > c.len_utf8() {
            let fitting = &line[..line.len() - c.len_utf8()];
            let gap = fitting.rfind([' ', '-', '_']).filter(|&at| at > fitting.len() / 3);
            let rest = line.split_off(gap.map_or(fitting.len(), |at| at + 1));
            lines.push(std::mem::replace(&mut line, rest).trim_end().to_owned());
        }
    }
    lines.push(line);
    lines
}

/// Wraps a name into at most three lines. The end is kept, as that is where settings stand.
pub fn wrap_name(name: &str, room: f64) -> Vec<String> {
    let mut lines = wrap(name, room);
    if lines.len() > 3 {
        let mut end = name;
        while width(end, SMALL) + SMALL * 1.1 > room && !end.is_empty() {
            end = &end[end.ceil_char_boundary(1)..];
        }
        lines.truncate(2);
        lines.push(format!("…{end}"));
    }
    lines
}
