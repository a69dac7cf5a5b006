//! The rows of a table that are not empty, with their cells trimmed.

/// The part of a file from `start` on, and its separator.
#[derive(Clone, Copy)]
pub(crate) struct Body<'a> {
    pub text: &'a str,
    pub start: usize,
    pub separator: u8,
}

pub(crate) struct Rows<'a> {
    body: Body<'a>,
    reader: csv::Reader<&'a [u8]>,
    record: csv::StringRecord,
}

pub(crate) struct Row<'a> {
    record: &'a csv::StringRecord,
    /// Where the row starts in the file, and where the next may.
    pub offset: usize,
    pub end: usize,
    /// An open quote swallows the rest of the file.
    pub has_open_quote: bool,
}

impl<'a> Rows<'a> {
    pub fn new(body: Body<'a>) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(body.separator).has_headers(false).flexible(true);
        let reader = builder.from_reader(&body.text.as_bytes()[body.start..]);
        Rows { body, reader, record: csv::StringRecord::new() }
    }

    pub fn next_row(&mut self) -> Option<Row<'_>> {
        let Body { text, start, .. } = self.body;
        loop {
            let from = start + self.reader.position().byte() as usize;
            let read = self.reader.read_record(&mut self.record);
            if !read.expect("text in memory, split at ASCII bytes, is valid") {
                return None;
            }
            if self.record.iter().any(|cell| !trim(cell).is_empty()) {
                let end = start + self.reader.position().byte() as usize;
                let source = text[from..end].trim_start_matches(['\r', '\n']);
                let has_open_quote = end == text.len()
                    && self.record.as_slice().contains('\n')
                    && source.matches('"').count() % 2 == 1;
                let offset = end - source.len();
                return Some(Row { record: &self.record, offset, end, has_open_quote });
            }
        }
    }
}

impl Row<'_> {
    pub fn len(&self) -> usize {
        self.record.len()
    }

    /// A cell beyond the row's end is empty.
    pub fn cell(&self, column: usize) -> &str {
        self.record.get(column).map_or("", trim)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(trim)
    }

    /// A comment, a code fence or a rule. A job may be named `#1`, so the other cells count too.
    pub fn is_comment(&self) -> bool {
        let is_rule = |cell: &str| cell.contains("--") && cell.chars().all(|c| "-: ".contains(c));
        self.cells().all(|cell| cell.is_empty() || is_rule(cell))
            || self.cell(0).starts_with(['#', '`']) && self.cells().skip(1).all(str::is_empty)
            || self.cell(0).starts_with("# ") && !self.cells().any(starts_like_number)
    }
}

/// Finds the line of each of many rows, in little time if they come in order.
pub(super) struct Lines<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Lines<'a> {
        Lines { text, offset: 0, line: 1 }
    }

    pub fn at(&mut self, offset: usize) -> usize {
        let between =
            self.text[offset.min(self.offset)..offset.max(self.offset)].matches('\n').count();
        self.line = if offset < self.offset { self.line - between } else { self.line + between };
        self.offset = offset;
        self.line
    }
}

pub(super) fn starts_like_number(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-', '.', ',']).starts_with(|c: char| c.is_ascii_digit())
}

/// Drops spaces, invisible marks, and the quotes that the parser keeps when a space precedes them.
fn trim(cell: &str) -> &str {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}');
    let trimmed = cell.trim_matches(is_blank);
    let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted
        .filter(|_| !cell.starts_with('"'))
        .map_or(trimmed, |inner| inner.trim_matches(is_blank))
}
