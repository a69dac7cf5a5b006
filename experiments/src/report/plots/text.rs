//! Measures text in DejaVu Sans: the font of the PDFs, and the widest that an SVG falls back to.

use std::sync::LazyLock;

use skrifa::charmap::Charmap;
use skrifa::instance::{LocationRef, Size};
use skrifa::metrics::GlyphMetrics;
use skrifa::{FontRef, MetadataProvider};

/// The size of tick labels, legends and notes, in points.
pub const SMALL: f64 = 7.0;
/// The size of axis labels.
pub const NORMAL: f64 = 8.0;
/// The distance between lines of small text.
pub const LINE: f64 = 8.5;

/// The width in ems of a character that the font lacks. Most such are as wide as high.
const UNKNOWN_WIDTH: f64 = 1.1;

/// The font's glyphs, their widths, and its units in an em.
static FONT: LazyLock<(Charmap, GlyphMetrics, f64)> = LazyLock::new(|| {
    let font = FontRef::new(dejavu::sans::regular()).expect("the font is well-formed");
    let (size, location) = (Size::unscaled(), LocationRef::default());
    let em = font.metrics(size, location).units_per_em.into();
    (font.charmap(), font.glyph_metrics(size, location), em)
});

/// The number of a character's glyph, and its width in ems.
pub fn glyph(c: char) -> Option<(u32, f64)> {
    let (glyphs, widths, em) = &*FONT;
    let glyph = glyphs.map(c)?;
    Some((glyph.to_u32(), f64::from(widths.advance_width(glyph)?) / em))
}

pub fn width(text: &str, size: f64) -> f64 {
    text.chars().map(|c| glyph(c).map_or(UNKNOWN_WIDTH, |(_, ems)| ems)).sum::<f64>() * size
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
