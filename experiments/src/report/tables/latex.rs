//! Floats for LaTeX. Tables need `booktabs` and nothing else, and fit the `article` class's page:
//! a wide table is cut into blocks of columns, and a long one into several floats. What is wider than
//! one of two columns is a starred float, which takes both.

use std::ops::Range;

use super::entry::Entry;
use super::table::{Line, Table, groups};

/// The text width of `article`, and the sizes at `\footnotesize`, in points.
const PAGE_WIDTH: f64 = 345.0;
/// Its width of one column of two.
const COLUMN_WIDTH: f64 = 229.0;
/// A plot is shrunk to a column, unless it is wider than this.
const WIDEST_SHRUNK: f64 = 270.0;
const CHARACTER: f64 = 4.25;
const COLUMN_GAP: f64 = 8.0;
const LINES_ON_PAGE: usize = 42;
/// Longer labels and headings, in characters, are wrapped.
const LABELS_WIDTH: usize = 36;
const HEADING_WIDTH: usize = 16;

pub fn latex(table: &Table) -> String {
    let layout = Layout::new(table);
    let mut floats: Vec<(usize, Vec<String>)> = Vec::new();
    for columns in layout.column_blocks() {
        for lines in layout.line_blocks() {
            let height = 4 + lines.iter().map(|line| layout.height(line)).sum::<usize>();
            let tabular = layout.tabular(columns.clone(), lines);
            match floats.last_mut().filter(|(used, _)| used + height <= LINES_ON_PAGE + 4) {
                Some((used, tabulars)) => {
                    *used += height;
                    tabulars.push(tabular);
                }
                None => floats.push((height, vec![tabular])),
            }
        }
    }
    let width = |columns: Range<usize>| columns.map(|column| layout.width(column)).sum::<f64>();
    let widest = layout.column_blocks().into_iter().map(width).fold(0.0, f64::max);
    let kind = if layout.labels_width() + widest > COLUMN_WIDTH { "table*" } else { "table" };
    let floats =
        floats.iter().enumerate().map(|(index, (_, parts))| float(table, kind, index, parts));
    "% Needs \\usepackage{booktabs}.\n".to_owned() + &floats.collect::<String>()
}

/// The float of a plot, whose PDF lies beside this file. `width` is in points.
pub fn figure(name: &str, caption: &str, width: f64) -> String {
    let (kind, caption) =
        (if width > WIDEST_SHRUNK { "figure*" } else { "figure" }, escape(caption));
    format!(
        "% Needs \\usepackage{{graphicx}}.\n\\begin{{{kind}}}[tbp]\n\\centering\n\
         \\ifdefined\\CurrentFilePath\\edef\\plotfolder{{\\CurrentFilePath/}}\\expandafter\\graphicspath\\expandafter{{\\expandafter{{\\plotfolder}}}}\\fi\n\
         \\includegraphics[width=\\ifdim{width}bp>\\linewidth\\linewidth\\else{width}bp\\fi]{{{name}.pdf}}\n\
         \\caption{{{caption}}}\\label{{fig:{name}}}\n\\end{{{kind}}}\n"
    )
}

fn float(table: &Table, kind: &str, index: usize, tabulars: &[String]) -> String {
    let caption = escape(&table.caption);
    let caption = match index {
        0 => format!("\\caption{{{caption}}}\\label{{tab:{}}}", table.name),
        _ => format!("\\caption{{{caption} (Continued.)}}"),
    };
    let (tabulars, notes) = (tabulars.join("\\par\\medskip\n"), escape(&table.notes.join(" ")));
    format!(
        "\\begin{{{kind}}}[tbp]\n\\centering\n{caption}\n\
         \\smallskip\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}\n{tabulars}\\par\\smallskip\n\
         \\parbox{{\\linewidth}}{{\\scriptsize {notes}}}\n\\end{{{kind}}}\n"
    )
}

struct Layout<'a> {
    table: &'a Table,
    /// The most characters on a line of one label.
    label_limit: usize,
}

impl<'a> Layout<'a> {
    fn new(table: &'a Table) -> Layout<'a> {
        let columns = 0..table.label_headings.len();
        let widths: Vec<usize> = columns.map(|column| label_width(table, column)).collect();
        let total = |limit: usize| widths.iter().map(|&width| width.min(limit)).sum::<usize>();
        let limit = (12..=LABELS_WIDTH).rev().find(|&limit| total(limit) <= LABELS_WIDTH);
        Layout { table, label_limit: limit.unwrap_or(12) }
    }

    fn height(&self, line: &Line) -> usize {
        line.labels.iter().map(|label| length(label).div_ceil(self.label_limit)).fold(1, usize::max)
    }

    fn line_blocks(&self) -> Vec<&'a [Line]> {
        let heights = self.table.lines.iter().map(|line| self.height(line) as f64);
        let blocks = blocks(&heights.collect::<Vec<_>>(), LINES_ON_PAGE as f64);
        blocks.into_iter().map(|block| &self.table.lines[block]).collect()
    }

    /// The width in points of a column of figures, with the gap before it.
    fn width(&self, column: usize) -> f64 {
        let table = self.table;
        let has_wide_sign =
            table.lines.iter().any(|line| line.entries[column].head.contains(['≥', '≤']));
        let figures = table.figure_width(column);
        let has_bold = table.lines.iter().any(|line| line.entries[column].best);
        let figures = figures + usize::from(has_wide_sign) + usize::from(has_bold) * figures / 7;
        points(figures.max(length(&table.headings[column].name).min(HEADING_WIDTH)))
    }

    fn labels_width(&self) -> f64 {
        let labels =
            (0..self.table.label_headings.len()).map(|column| label_width(self.table, column));
        labels.map(|width| points(width.min(self.label_limit))).sum()
    }

    /// A group of columns stays whole, unless it alone is too wide for the page.
    fn column_blocks(&self) -> Vec<Range<usize>> {
        let (room, headings) = (PAGE_WIDTH - self.labels_width(), &self.table.headings);
        let width = |columns: &Range<usize>| columns.clone().map(|it| self.width(it)).sum::<f64>();
        let (mut units, mut start) = (Vec::new(), 0);
        for group in headings.chunk_by(|a, b| a.group == b.group && !a.group.is_empty()) {
            let widths =
                Vec::from_iter((start..start + group.len()).map(|column| self.width(column)));
            units.extend(
                blocks(&widths, room).into_iter().map(|part| start + part.start..start + part.end),
            );
            start += group.len();
        }
        let chosen = blocks(&Vec::from_iter(units.iter().map(width)), room).into_iter();
        chosen.map(|block| units[block.start].start..units[block.end - 1].end).collect()
    }

    /// The upper line of the headings. A long name is wrapped to the columns under it.
    fn group_row(&self, columns: Range<usize>) -> String {
        let labels = self.table.label_headings.len();
        let (mut cells, mut rules, mut done) = (vec![String::new(); labels], String::new(), 0);
        for (group, count) in groups(&self.table.headings[columns.clone()]) {
            let under = columns.clone().skip(done).take(count);
            let room = under.map(|column| self.width(column)).sum::<f64>() - COLUMN_GAP;
            let name = boxed(&group, ((room / CHARACTER) as usize).max(8), "b", "centering");
            cells.push(format!("\\multicolumn{{{count}}}{{c}}{{{name}}}"));
            if !group.is_empty() {
                let (first, last) = (labels + done + 1, labels + done + count);
                rules += &format!("\\cmidrule(l){{{first}-{last}}}");
            }
            done += count;
        }
        if rules.is_empty() { rules } else { row(cells.into_iter()) + &rules + "\n" }
    }

    fn tabular(&self, columns: Range<usize>, lines: &[Line]) -> String {
        let table = self.table;
        let (labels, headings) = (table.label_headings.len(), &table.headings[columns.clone()]);
        let alignment = "l".repeat(labels) + &"r".repeat(headings.len());
        let mut out = format!("\\begin{{tabular}}{{@{{}}{alignment}@{{}}}}\n\\toprule\n");
        out += &self.group_row(columns.clone());
        let names = headings.iter().map(|h| boxed(&h.name, HEADING_WIDTH, "b", "raggedleft"));
        out += &row(table.label_headings.iter().map(|heading| escape(heading)).chain(names));
        out += "\\midrule\n";
        let tails: Vec<&str> = columns.clone().map(|column| table.longest_tail(column)).collect();
        for (index, line) in lines.iter().enumerate() {
            // An outer label stands once, at the start of its block of lines.
            let above = index.checked_sub(1).map_or(&[][..], |above| &lines[above].labels);
            let same = line.labels.iter().zip(above).take_while(|(a, b)| a == b).count();
            if index > 0 && labels > 1 && same == 0 {
                out += "\\addlinespace\n";
            }
            let label = |(column, label): (usize, &String)| match column < same {
                true => String::new(),
                false => boxed(label, self.label_limit, "t", "raggedright"),
            };
            let entries = line.entries[columns.clone()].iter().zip(&tails);
            let figures = entries.map(|(entry, longest)| aligned(entry, longest));
            out += &row(line.labels.iter().enumerate().map(label).chain(figures));
        }
        out + "\\bottomrule\n\\end{tabular}\n"
    }
}

/// Cuts a sequence into the fewest blocks that fit the room, as evenly as it can.
fn blocks(sizes: &[f64], room: f64) -> Vec<Range<usize>> {
    let cut = |room: f64| {
        let (mut blocks, mut used) = (Vec::<Range<usize>>::new(), 0.0);
        for (index, size) in sizes.iter().enumerate() {
            used += size;
            match blocks.last_mut().filter(|_| used <= room) {
                Some(block) => block.end += 1,
                None => {
                    blocks.push(index..index + 1);
                    used = *size;
                }
            }
        }
        blocks
    };
    let fewest = cut(room);
    let mut tighter = (10..20).map(|twentieths| cut(room * f64::from(twentieths) / 20.0));
    tighter.find(|blocks| blocks.len() == fewest.len()).unwrap_or(fewest)
}

fn row(cells: impl Iterator<Item = String>) -> String {
    cells.collect::<Vec<_>>().join(" & ") + " \\\\\n"
}

/// About how many digits wide a text is printed.
fn length(text: &str) -> usize {
    let halves = |c: char| match c {
        'A'..='Z' | '<' | '>' | '%' | '&' | '@' => 3,
        _ if !c.is_ascii() && escape(c.encode_utf8(&mut [0; 4])).contains("U+") => 18,
        _ => 2,
    };
    text.chars().map(halves).sum::<usize>().div_ceil(2)
}

fn label_width(table: &Table, column: usize) -> usize {
    let labels = table.lines.iter().map(|line| length(&line.labels[column]));
    labels.fold(length(&table.label_headings[column]), usize::max)
}

fn points(characters: usize) -> f64 {
    characters as f64 * CHARACTER + COLUMN_GAP
}

fn aligned(entry: &Entry, longest_tail: &str) -> String {
    let set = |text: &str| match entry.best && !text.is_empty() {
        true => format!("\\textbf{{{}}}", escape(text)),
        false => escape(text),
    };
    if entry.head.is_empty() || longest_tail.is_empty() {
        return set(&entry.head);
    }
    // The tail takes no room of its own, so the point is in the same place in every line.
    let (head, tail, room) = (set(&entry.head), set(&entry.tail), escape(longest_tail));
    format!("{head}\\rlap{{{tail}}}\\phantom{{{room}}}")
}

/// The text, in a box that may break anywhere if it has more than `limit` characters.
fn boxed(text: &str, limit: usize, anchor: &str, alignment: &str) -> String {
    if length(text) <= limit {
        return escape(text);
    }
    let word = |word: &str| {
        if length(word) <= limit / 2 {
            return escape(word);
        }
        let pieces: Vec<String> =
            word.chars().map(|c| escape(c.encode_utf8(&mut [0; 4]))).collect();
        pieces.join("\\hspace{0pt}")
    };
    let text = text.split(' ').map(word).collect::<Vec<_>>().join(" ");
    let width = limit as f64 * CHARACTER;
    format!("\\parbox[{anchor}]{{{width}pt}}{{\\{alignment}\\strut {text}\\strut}}")
}

/// Makes any text print as itself under pdflatex with the default font encoding.
fn escape(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => out.extend(['\\', c]),
            // At the start of a row these would belong to the `\\` before it.
            '[' | ']' | '*' | '(' if out.is_empty() => out.extend(['{', c, '}']),
            '-' if out.ends_with('-') => out += "{}-",
            '\'' => out += "\\textquotesingle{}",
            '`' => out += "\\textasciigrave{}",
            '"' => out += "\\texttt{\\char34}",
            '\\' => out += "\\textbackslash{}",
            '~' => out += "\\textasciitilde{}",
            '^' => out += "\\textasciicircum{}",
            '<' => out += "\\textless{}",
            '>' => out += "\\textgreater{}",
            '|' => out += "\\textbar{}",
            '\u{a0}' => out.push('~'),
            '–' => out += "\\textendash{}",
            '†' => out += "$^\\dagger$",
            '‡' => out += "$^\\ddagger$",
            'τ' => out += "$\\tau$",
            '−' => out += "$-$",
            '÷' => out += "$\\div$",
            '≥' => out += "${\\geq}$",
            '≤' => out += "${\\leq}$",
            'ε' => out += "$\\varepsilon$",
            'δ' => out += "$\\delta$",
            ' '..='~' => out.push(c),
            'À'..='ÿ' if !"ÐðÞþ".contains(c) => out.push(c),
            _ if "ĆćČčĎďĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž".contains(c) => {
                out.push(c)
            }
            // pdflatex stops at a character for which it has no glyph.
            _ => out += &format!("{{[U+{:04X}]}}", u32::from(c)),
        }
    }
    out
}
