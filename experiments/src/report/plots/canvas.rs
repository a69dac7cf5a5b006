//! A drawing in points that grows downwards, rendered by plotters.

use anyhow::{Result, anyhow};
use plotters::prelude::{
    Color, FontTransform, IntoDrawingArea, IntoFont, PathElement, Polygon, RGBColor, Rectangle,
    SVGBackend, Text, WHITE,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::palette::{INK, NOTE};
use super::text::{LINE, SMALL, wrap};
use crate::console::printable;

/// The space that is kept clear at the edges.
pub const MARGIN: f64 = 3.0;
/// plotters draws on whole units, so a point is divided into this many.
const UNITS: f64 = 20.0;
/// plotters divides every font size by this.
const FONT_FACTOR: f64 = 1.24;
const FONT: &str = "Helvetica, Arial, Liberation Sans, sans-serif";

pub type Point = (f64, f64);

#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Centre,
    Right,
    /// Centred, and reading upwards.
    Upright,
}

pub enum Shape {
    Line { points: Vec<Point>, colour: RGBColor, width: f64 },
    Area { points: Vec<Point>, colour: RGBColor },
    Box { corners: [Point; 2], colour: RGBColor },
    Text { text: String, at: Point, align: Align, size: f64, colour: RGBColor },
}

pub struct Canvas {
    pub width: f64,
    /// Sentences for the caption.
    pub notes: Vec<String>,
    pub shapes: Vec<Shape>,
    /// Where the next part starts.
    pub bottom: f64,
}

impl Canvas {
    pub fn new(width: f64) -> Canvas {
        Canvas { width, notes: Vec::new(), shapes: Vec::new(), bottom: 0.0 }
    }

    pub fn line(&mut self, points: &[Point], colour: RGBColor, width: f64) {
        if points.len() > 1 {
            self.shapes.push(Shape::Line { points: points.to_vec(), colour, width });
        }
    }

    /// `pattern` alternates the lengths of strokes and gaps; an empty one gives a solid line.
    pub fn dashed(&mut self, points: &[Point], colour: RGBColor, width: f64, pattern: &[f64]) {
        let (Some(&start), Some(&first)) = (points.first(), pattern.first()) else {
            return self.line(points, colour, width);
        };
        let (mut stroke, mut step, mut left, mut at) = (vec![start], 0, first, start);
        for &to in &points[1..] {
            let mut distance = (to.0 - at.0).hypot(to.1 - at.1);
            while distance > left {
                let share = left / distance;
                at = (at.0 + (to.0 - at.0) * share, at.1 + (to.1 - at.1) * share);
                stroke.push(at);
                if step % 2 == 0 {
                    self.line(&stroke, colour, width);
                }
                distance -= left;
                step += 1;
                (stroke, left) = (vec![at], pattern[step % pattern.len()]);
            }
            left -= distance;
            stroke.push(to);
            at = to;
        }
        if step % 2 == 0 {
            self.line(&stroke, colour, width);
        }
    }

    pub fn area(&mut self, points: &[Point], colour: RGBColor) {
        self.shapes.push(Shape::Area { points: points.to_vec(), colour });
    }

    pub fn rectangle(&mut self, top_left: Point, bottom_right: Point, colour: RGBColor) {
        self.shapes.push(Shape::Box { corners: [top_left, bottom_right], colour });
    }

    /// Text whose middle is at the height of `at`.
    pub fn text(&mut self, text: &str, at: Point, align: Align, size: f64, colour: RGBColor) {
        self.shapes.push(Shape::Text { text: printable(text), at, align, size, colour });
    }

    /// Lines of small text, centred around the height of `at`.
    pub fn lines(&mut self, lines: &[String], at: Point, align: Align) {
        let top = at.1 - LINE * (lines.len() as f64 - 1.0) / 2.0;
        for (index, line) in lines.iter().enumerate() {
            self.text(line, (at.0, top + LINE * index as f64), align, SMALL, INK);
        }
    }

    pub fn note(&mut self, note: &str) {
        self.notes.push(note.to_owned());
    }

    /// Appends a remark in grey to the drawing itself.
    pub fn remark(&mut self, remark: &str) {
        for line in wrap(remark, self.width - 2.0 * MARGIN) {
            self.text(&line, (MARGIN, self.bottom + LINE / 2.0), Align::Left, SMALL, NOTE);
            self.bottom += LINE;
        }
    }

    pub fn height(&self) -> f64 {
        (self.bottom + MARGIN).ceil()
    }

    pub fn into_svg(self) -> Result<String> {
        let (width, height) = (self.width, self.height());
        let size = ((width * UNITS) as u32, (height * UNITS) as u32);
        let mut svg = String::new();
        let rendered = self.render(SVGBackend::with_string(&mut svg, size));
        rendered.map_err(|error| anyhow!("cannot draw a plot: {error}"))?;
        // The view box keeps the fine units, while the outer size becomes the printed one.
        let in_units = format!("width=\"{}\" height=\"{}\"", size.0, size.1);
        let svg = svg.replacen(&in_units, &format!("width=\"{width}pt\" height=\"{height}pt\""), 1);
        Ok(svg.replace(" opacity=\"1\"", ""))
    }

    fn render(&self, backend: SVGBackend<'_>) -> Result<(), Box<dyn std::error::Error>> {
        let page = backend.into_drawing_area();
        page.fill(&WHITE)?;
        let place = |&(x, y): &Point| ((x * UNITS).round() as i32, (y * UNITS).round() as i32);
        let path = |points: &[Point]| points.iter().map(place).collect::<Vec<_>>();
        for shape in &self.shapes {
            match shape {
                Shape::Line { points, colour, width } => {
                    let stroke = colour.stroke_width((width * UNITS) as u32);
                    page.draw(&PathElement::new(path(points), stroke))?;
                }
                Shape::Area { points, colour } => page.draw(&Polygon::new(path(points), colour))?,
                Shape::Box { corners, colour } => {
                    page.draw(&Rectangle::new(corners.each_ref().map(place), colour.filled()))?;
                }
                Shape::Text { text, at, align, size, colour } => {
                    let (anchor, turn) = match align {
                        Align::Left => (HPos::Left, FontTransform::None),
                        Align::Centre => (HPos::Center, FontTransform::None),
                        Align::Right => (HPos::Right, FontTransform::None),
                        Align::Upright => (HPos::Center, FontTransform::Rotate270),
                    };
                    let font = (FONT, size * UNITS * FONT_FACTOR).into_font().transform(turn);
                    let style = font.color(colour).pos(Pos::new(anchor, VPos::Center));
                    page.draw(&Text::new(text.as_str(), place(at), style))?;
                }
            }
        }
        Ok(page.present()?)
    }
}
