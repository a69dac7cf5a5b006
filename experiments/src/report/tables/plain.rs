//! Tables as aligned text, for a terminal and for Markdown.

use super::table::{Table, groups, length};

const NOTE_WIDTH: usize = 96;
const GAP: &str = "  ";

pub fn text(table: &Table) -> String {
    let labels = table.label_headings.len();
    let names = table.headings.iter().map(|heading| heading.name.clone());
    let mut rows = vec![table.label_headings.iter().cloned().chain(names).collect::<Vec<_>>()];
    rows.extend(body(table, str::to_owned, ""));
    let mut widths = widths(&rows);
    let mut spans: Vec<String> = widths[..labels].iter().map(|&width| " ".repeat(width)).collect();
    let mut first = labels;
    for (group, count) in groups(&table.headings) {
        let spanned = &mut widths[first..first + count];
        let width = spanned.iter().sum::<usize>() + GAP.len() * (count - 1);
        spanned[0] += length(&group).saturating_sub(width);
        spans.push(if group.is_empty() { " ".repeat(width) } else { span(&group, width) });
        first += count;
    }
    let mut lines = vec![table.caption.clone()];
    lines.extend((first > labels).then(|| spans.join(GAP)));
    lines.extend(rows.iter().map(|row| padded(row, &widths, labels).join(GAP)));
    lines.extend(wrap(&table.notes.join(" ")));
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}

fn span(name: &str, width: usize) -> String {
    let roomy = length(name) + 4 <= width;
    if roomy { format!("{:-^width$}", format!(" {name} ")) } else { format!("{name:>width$}") }
}

pub fn markdown(table: &Table) -> String {
    let labels = table.label_headings.len();
    let one_group = groups(&table.headings).len() == 1;
    let names = table.headings.iter().enumerate().map(|(index, heading)| {
        let repeated = heading.group.is_empty() || one_group && index > 0;
        if repeated { heading.name.clone() } else { format!("{}: {}", heading.group, heading.name) }
    });
    let headings = table.label_headings.iter().cloned().chain(names);
    let mut rows = vec![headings.map(|heading| escape(&heading)).collect::<Vec<_>>()];
    rows.extend(body(table, escape, "**"));
    let widths: Vec<usize> = widths(&rows).into_iter().map(|width| width.max(3)).collect();
    let rule = |(column, width): (usize, &usize)| {
        "-".repeat(width - 1) + if column < labels { "-" } else { ":" }
    };
    rows.insert(1, widths.iter().enumerate().map(rule).collect());
    let line = |row: &Vec<String>| format!("| {} |\n", padded(row, &widths, labels).join(" | "));
    let grid: String = rows.iter().map(line).collect();
    let page = format!("{}\n\n{grid}\n{}", escape(&table.caption), escape(&table.notes.join(" ")));
    page.trim_end().to_owned() + "\n"
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// The cells of each line, with figures padded on the right so that their points align.
fn body(table: &Table, escape: fn(&str) -> String, bold: &str) -> Vec<Vec<String>> {
    let tails: Vec<usize> =
        (0..table.headings.len()).map(|column| length(table.longest_tail(column))).collect();
    let mut rows = Vec::new();
    for line in &table.lines {
        let figures = line.entries.iter().zip(&tails).map(|(entry, longest)| {
            let mark = if entry.best { bold } else { "" };
            let padding = " ".repeat(longest - length(&entry.tail) + bold.len() - mark.len());
            format!("{mark}{}{}{mark}{padding}", entry.head, entry.tail)
        });
        rows.push(line.labels.iter().map(|label| escape(label)).chain(figures).collect());
    }
    rows
}

fn widths(rows: &[Vec<String>]) -> Vec<usize> {
    let width = |column: usize| rows.iter().map(|row| length(&row[column])).max();
    (0..rows[0].len()).map(|column| width(column).unwrap_or(0)).collect()
}

/// The first `labels` cells are set left, and the rest right.
fn padded(row: &[String], widths: &[usize], labels: usize) -> Vec<String> {
    let pad = |(column, (cell, width)): (usize, (&String, &usize))| {
        let padding = " ".repeat(width - length(cell));
        if column < labels { format!("{cell}{padding}") } else { format!("{padding}{cell}") }
    };
    row.iter().zip(widths).enumerate().map(pad).collect()
}

fn wrap(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_ascii_whitespace() {
        match lines.last_mut() {
            Some(line) if length(line) + length(word) < NOTE_WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}
