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
        _ => match Encoding::for_bom(bytes).map(|(marked, _)| marked).or(unmarked_utf16(bytes)) {
            Some(encoding) => unicode(bytes, encoding),
            None => utf8_or_legacy(bytes),
        },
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
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    (text, damaged.then(|| damage_warning(encoding.name())))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Guess<'static> {
    let (units, rest) = bytes.as_chunks();
    let chars = || {
        let torn = (!rest.is_empty()).then_some(None);
        units.iter().map(|&bytes| char::from_u32(unit(bytes))).chain(torn)
    };
    let text = chars().map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    (text, chars().any(|c| c.is_none()).then(|| damage_warning("UTF-32")))
}

fn damage_warning(encoding: &str) -> String {
    format!("some bytes are not valid {encoding} and were read as \u{FFFD}; save the file as UTF-8")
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
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            text.extend([
                chunk.valid(),
                &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0,
            ]);
        }
        (text.into(), WINDOWS_1252)
    } else {
        let code_page = code_page(bytes);
        (code_page.decode_without_bom_handling(bytes).0, code_page)
    };
    let mend = "if names look wrong, save the file as UTF-8";
    (text, Some(format!("the encoding is not UTF-8, so {} was assumed; {mend}", assumed.name())))
}

/// Lone accents are too little to guess from, and mostly Western; other scripts come in runs.
fn code_page(bytes: &[u8]) -> &'static Encoding {
    let Some(run) = bytes.windows(3).position(|run| run.iter().all(|byte| !byte.is_ascii())) else {
        return WINDOWS_1252;
    };
    let start = bytes[..run].iter().rposition(|&byte| byte < b'0').unwrap_or(0);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[start..bytes.len().min(run + (1 << 16))], false);
    detector.guess(None, Utf8Detection::Deny)
}

/// In UTF-16, each digit, separator and line end has a zero byte on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let is_common = |zero: usize| {
        let latin = units.iter().filter(|unit| unit[zero] == 0 && unit[1 - zero] != 0);
        4 * latin.count() > units.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|side| is_common(side.0)).map(|side| side.1)
}

/// Drops byte-order marks, which pile up when a file is converted twice, and DOS's end mark.
fn without_marks(text: Cow<'_, str>) -> Cow<'_, str> {
    fn trim(text: &str) -> &str {
        let text = text.trim_start_matches('\u{FEFF}').trim_start_matches("ï»¿");
        text.trim_end_matches(['\u{1A}', '\0'])
    }
    match text {
        Cow::Borrowed(text) => trim(text).into(),
        Cow::Owned(text) if trim(&text).len() == text.len() => text.into(),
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
