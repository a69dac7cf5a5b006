//! From bytes to text, whatever editor or spreadsheet saved them.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

/// The text of a file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded<'a> {
    /// The text, without a byte-order mark. Its lines end in LF or CRLF.
    pub text: Cow<'a, str>,
    /// Set where characters were guessed or lost; show it to the user.
    pub warning: Option<String>,
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. For anything else a legacy
/// code page is guessed, with a warning: they agree on digits, and differ only in names.
pub fn decode_text(bytes: &[u8]) -> Decoded<'_> {
    let (text, warning) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => unicode(bytes, UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => unicode(bytes, UTF_16BE),
        _ => utf8_or_legacy(bytes),
    };
    Decoded { text: with_line_feeds(without_marks(text)), warning }
}

/// The ASCII character for a full-width one, as East Asian keyboards type them.
pub(super) fn narrow(c: char) -> char {
    match c {
        '！'..='～' => char::from((u32::from(c) - 0xFEE0) as u8),
        _ => c,
    }
}

/// The text with each accent joined to its letter; macOS writes the two apart.
pub(super) fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.nfc().collect() }
}

type Guess<'a> = (Cow<'a, str>, Option<String>);

fn unicode<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> Guess<'a> {
    marking_damage(encoding.decode_without_bom_handling(bytes).0)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Guess<'static> {
    let char_of = |bytes: &[u8]| char::from_u32(unit(bytes.try_into().ok()?));
    marking_damage(bytes.chunks(4).map(|bytes| char_of(bytes).unwrap_or('\u{FFFD}')).collect())
}

fn marking_damage(text: Cow<'_, str>) -> Guess<'_> {
    let warning = "some bytes are not valid and were read as \u{FFFD}; save the file as UTF-8";
    let warning = text.contains('\u{FFFD}').then(|| warning.to_owned());
    (text, warning)
}

fn utf8_or_legacy(bytes: &[u8]) -> Guess<'_> {
    if let Some(text) = UTF_8.decode_without_bom_handling_and_without_replacement(bytes) {
        return (text, None);
    }
    let accents = |text: &str| text.chars().filter(|c| !c.is_ascii()).count();
    let valid: usize = bytes.utf8_chunks().map(|chunk| accents(chunk.valid())).sum();
    let invalid: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let (text, assumed) = if valid >= invalid {
        // UTF-8, with a few letters pasted in from elsewhere.
        let pasted = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
        let parts = bytes.utf8_chunks().flat_map(|it| [it.valid().into(), pasted(it.invalid())]);
        (String::from_iter(parts).into(), WINDOWS_1252)
    } else {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        let code_page = detector.guess(None, Utf8Detection::Deny);
        (code_page.decode_without_bom_handling(bytes).0, code_page)
    };
    let mend = "if names look wrong, save the file as UTF-8";
    (text, Some(format!("the encoding is not UTF-8, so {} was assumed; {mend}", assumed.name())))
}

/// Drops byte-order marks, which pile up when a file is converted twice, and DOS's end mark.
fn without_marks(text: Cow<'_, str>) -> Cow<'_, str> {
    fn trim(text: &str) -> &str {
        let text = text.trim_start_matches('\u{FEFF}').trim_start_matches("ï»¿");
        text.trim_end_matches(['\u{1A}', '\0'])
    }
    match text {
        Cow::Borrowed(text) => trim(text).into(),
        Cow::Owned(text) => trim(&text).to_owned().into(),
    }
}

/// Mends classic Mac line ends, and the CR CR LF of text that was converted twice.
fn with_line_feeds(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.match_indices('\r').all(|(at, _)| text[at + 1..].starts_with('\n')) {
        return text;
    }
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into()
}
