//! A canvas as a PDF page. The glyphs that it uses are embedded, as publishers demand.

use std::sync::LazyLock;

use anyhow::{Context, Result, anyhow};
use krilla::color::rgb;
use krilla::configure::{ConfigurationBuilder, PdfVersion};
use krilla::geom::{self, PathBuilder, Transform};
use krilla::page::PageSettings;
use krilla::paint::{Fill, Stroke};
use krilla::surface::Surface;
use krilla::text::{Font, GlyphId, KrillaGlyph};
use krilla::{Document, SerializeSettings};

use super::canvas::{Align, Canvas, Point, Shape};
use super::text::glyph;

/// How far the baseline lies below the middle of small letters, in ems.
const BASELINE: f64 = 0.27;

static FONT: LazyLock<Font> = LazyLock::new(|| {
    Font::new(dejavu::sans::regular().into(), 0).expect("the font is well-formed")
});

pub fn render(canvas: &Canvas) -> Result<Vec<u8>> {
    // pdflatex warns of a later version.
    let configuration = ConfigurationBuilder::new().with_version(PdfVersion::Pdf14).finish();
    let configuration = configuration.map_err(|why| anyhow!("cannot set up a PDF: {why:?}"))?;
    let mut pdf = Document::new_with(SerializeSettings { configuration, ..Default::default() });
    let size = PageSettings::from_wh(canvas.width as f32, canvas.height() as f32);
    let mut page = pdf.start_page_with(size.context("the plot has no size")?);
    let mut surface = page.surface();
    canvas.shapes.iter().for_each(|shape| draw(&mut surface, shape));
    surface.finish();
    page.finish();
    pdf.finish().map_err(|why| anyhow!("cannot write a PDF: {why:?}"))
}

fn draw(surface: &mut Surface, shape: &Shape) {
    let (Shape::Line { colour, .. }
    | Shape::Area { colour, .. }
    | Shape::Box { colour, .. }
    | Shape::Text { colour, .. }) = shape;
    let paint = rgb::Color::new(colour.0, colour.1, colour.2).into();
    let (stroke, fill) = match *shape {
        Shape::Line { width, .. } => {
            (Some(Stroke { paint, width: width as f32, ..Stroke::default() }), None)
        }
        _ => (None, Some(Fill { paint, ..Fill::default() })),
    };
    surface.set_stroke(stroke);
    surface.set_fill(fill);
    match shape {
        Shape::Line { points, .. } | Shape::Area { points, .. } => trace(surface, points),
        Shape::Box { corners: [from, to], .. } => {
            trace(surface, &[*from, (to.0, from.1), *to, (from.0, to.1)]);
        }
        Shape::Text { text, at, align, size, .. } => write(surface, text, *at, *align, *size),
    }
}

fn trace(surface: &mut Surface, points: &[Point]) {
    let mut path = PathBuilder::new();
    for (index, &(x, y)) in points.iter().enumerate() {
        let step = if index == 0 { PathBuilder::move_to } else { PathBuilder::line_to };
        step(&mut path, x as f32, y as f32);
    }
    path.finish().inspect(|path| surface.draw_path(path));
}

fn write(surface: &mut Surface, text: &str, (x, y): Point, align: Align, size: f64) {
    let (mut glyphs, mut width) = (Vec::new(), 0.0);
    for (at, c) in text.char_indices() {
        let (id, ems) = glyph(c).or(glyph(char::REPLACEMENT_CHARACTER)).unwrap_or_default();
        let source = at..at + c.len_utf8();
        glyphs.push(KrillaGlyph::new(GlyphId::new(id), ems as f32, 0.0, 0.0, 0.0, source, None));
        width += ems * size;
    }
    let (share_before, [cos, sin]) = match align {
        Align::Left => (0.0, [1.0, 0.0]),
        Align::Centre => (0.5, [1.0, 0.0]),
        Align::Right => (1.0, [1.0, 0.0]),
        Align::Upright => (0.5, [0.0, -1.0]),
    };
    surface.push_transform(&Transform::from_row(cos, sin, -sin, cos, x as f32, y as f32));
    let start = geom::Point::from_xy((-share_before * width) as f32, (BASELINE * size) as f32);
    surface.draw_glyphs(start, &glyphs, FONT.clone(), text, size as f32, false);
    surface.pop();
}
