//! A legend under the plot, where it can hide no data, in as many columns as fit.

use plotters::style::RGBColor;

use super::canvas::{Align, Canvas, MARGIN};
use super::style::Style;
use super::text::{LINE, widest, wrap_name};

#[derive(Clone, Copy)]
pub enum Key {
    Line(Style),
    Fill(RGBColor),
}

const GAP: f64 = 4.0;

pub fn draw(canvas: &mut Canvas, items: &[(Key, String)]) {
    let has_lines = items.iter().any(|(key, _)| matches!(key, Key::Line(_)));
    let key_width = if has_lines { 22.0 } else { 7.0 };
    let room = canvas.width - 2.0 * MARGIN;
    let needed = key_width + 2.0 * GAP + widest(items.iter().map(|(_, label)| label));
    let columns = (((room + GAP) / needed) as usize).clamp(1, 8);
    let pitch = (room + GAP) / columns as f64;
    for row in items.chunks(columns) {
        let mut tallest = 1;
        for (column, (key, label)) in row.iter().enumerate() {
            let (x, y) = (MARGIN + pitch * column as f64, canvas.bottom + LINE / 2.0);
            match key {
                Key::Line(style) => {
                    style.line(canvas, &[(x, y), (x + key_width, y)]);
                    // At the end, the marker leaves the dashes whole.
                    style.mark(canvas, (x + key_width - 2.0, y), false);
                }
                Key::Fill(colour) => {
                    canvas.rectangle(
                        (x + key_width - 7.0, y - 3.0),
                        (x + key_width, y + 3.0),
                        *colour,
                    );
                }
            }
            let lines = wrap_name(label, pitch - key_width - 2.0 * GAP);
            let middle = y + LINE * (lines.len() - 1) as f64 / 2.0;
            canvas.lines(&lines, (x + key_width + GAP, middle), Align::Left);
            tallest = tallest.max(lines.len());
        }
        canvas.bottom += LINE * tallest as f64 + 1.0;
    }
    canvas.bottom += 1.0;
}
