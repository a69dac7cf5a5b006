//! A canvas as a PDF page. The glyphs that it uses are embedded, as publishers demand.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow};
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Name, Pdf, Rect, Ref, Str};
use plotters::style::RGBColor;
use subsetter::GlyphRemapper;
use ttf_parser::GlyphId;

use super::canvas::{Align, Canvas, Point, Shape, WIDTH};
use super::text::{FONT, advance};

const CATALOG: Ref = Ref::new(1);
const PAGES: Ref = Ref::new(2);
const PAGE: Ref = Ref::new(3);
const CONTENT: Ref = Ref::new(4);
const COMPOSITE_FONT: Ref = Ref::new(5);
const GLYPH_FONT: Ref = Ref::new(6);
const DESCRIPTOR: Ref = Ref::new(7);
const FONT_FILE: Ref = Ref::new(8);
const TO_UNICODE: Ref = Ref::new(9);
const FONT_KEY: Name = Name(b"F");
/// How far the baseline lies below the middle of small letters, in ems.
const BASELINE: f64 = 0.27;

/// The part of the font that is in use.
#[derive(Default)]
struct Subset {
    glyphs: GlyphRemapper,
    /// The character of each glyph of the subset, so that text can be searched and copied.
    characters: BTreeMap<u16, char>,
}

pub fn render(canvas: &Canvas) -> Result<Vec<u8>> {
    let (mut pdf, mut subset) = (Pdf::new(), Subset::default());
    // pdflatex warns of a later version.
    pdf.set_version(1, 4);
    pdf.catalog(CATALOG).pages(PAGES);
    pdf.pages(PAGES).kids([PAGE]).count(1);
    pdf.page(PAGE)
        .parent(PAGES)
        .media_box(Rect::new(0.0, 0.0, WIDTH as f32, canvas.height() as f32))
        .contents(CONTENT)
        .resources()
        .fonts()
        .pair(FONT_KEY, COMPOSITE_FONT);
    pdf.stream(CONTENT, &draw(canvas, &mut subset).finish());
    subset.embed(&mut pdf)?;
    Ok(pdf.finish())
}

fn draw(canvas: &Canvas, subset: &mut Subset) -> Content {
    let mut page = Content::new();
    let round = |length: f64| ((length * 100.0).round() / 100.0) as f32;
    let place = |(x, y): Point| (round(x), round(canvas.height() - y));
    let shares = |colour: &RGBColor| [colour.0, colour.1, colour.2].map(|c| f32::from(c) / 255.0);
    let trace = |page: &mut Content, points: &[Point]| {
        for (index, (x, y)) in points.iter().copied().map(place).enumerate() {
            (if index == 0 { Content::move_to } else { Content::line_to })(page, x, y);
        }
    };
    for shape in &canvas.shapes {
        let (Shape::Line { colour, .. }
        | Shape::Area { colour, .. }
        | Shape::Box { colour, .. }
        | Shape::Text { colour, .. }) = shape;
        let [red, green, blue] = shares(colour);
        match shape {
            Shape::Line { .. } => page.set_stroke_rgb(red, green, blue),
            _ => page.set_fill_rgb(red, green, blue),
        };
        match shape {
            Shape::Line { points, width, .. } => {
                trace(page.set_line_width(*width as f32), points);
                page.stroke();
            }
            Shape::Area { points, .. } => {
                trace(&mut page, points);
                page.fill_nonzero();
            }
            Shape::Box { corners: [from, to], .. } => {
                trace(&mut page, &[*from, (to.0, from.1), *to, (from.0, to.1)]);
                page.fill_nonzero();
            }
            Shape::Text { text, at: (x, y), align, size, .. } => {
                let (codes, ems) = subset.encode(text);
                let (width, drop) = (ems * size, BASELINE * size);
                let (start, [cos, sin]) = match align {
                    Align::Left => ((*x, y + drop), [1.0, 0.0]),
                    Align::Centre => ((x - width / 2.0, y + drop), [1.0, 0.0]),
                    Align::Right => ((x - width, y + drop), [1.0, 0.0]),
                    Align::Upright => ((x + drop, y + width / 2.0), [0.0, 1.0]),
                };
                let (x, y) = place(start);
                page.begin_text().set_font(FONT_KEY, *size as f32);
                page.set_text_matrix([cos, sin, -sin, cos, x, y]).show(Str(&codes)).end_text();
            }
        }
    }
    page
}

impl Subset {
    /// The text as glyphs of the subset, and its width in ems.
    fn encode(&mut self, text: &str) -> (Vec<u8>, f64) {
        let (mut codes, mut ems) = (Vec::new(), 0.0);
        for c in text.chars() {
            let c = if FONT.glyph_index(c).is_some() { c } else { char::REPLACEMENT_CHARACTER };
            let glyph = FONT.glyph_index(c).unwrap_or_default();
            let code = self.glyphs.remap(glyph.0);
            self.characters.insert(code, c);
            codes.extend(code.to_be_bytes());
            ems += advance(glyph);
        }
        (codes, ems)
    }

    fn embed(&self, pdf: &mut Pdf) -> Result<()> {
        let file = subsetter::subset(dejavu::sans::regular(), 0, &self.glyphs)
            .map_err(|why| anyhow!("cannot embed the font of a plot: {why}"))?;
        // Six capitals tell the subsets of one font apart, once several plots are in one paper.
        let checksum = crc32fast::hash(&file);
        let tag = (0..6).map(|digit| b'A' + (checksum / 26_u32.pow(digit) % 26) as u8);
        let name: Vec<u8> = tag.chain(*b"+DejaVuSans").collect();
        let system =
            SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
        pdf.type0_font(COMPOSITE_FONT)
            .base_font(Name(&name))
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(GLYPH_FONT)
            .to_unicode(TO_UNICODE);
        let widths = self.glyphs.remapped_gids().map(|id| (1000.0 * advance(GlyphId(id))) as f32);
        pdf.cid_font(GLYPH_FONT)
            .subtype(CidFontType::Type2)
            .base_font(Name(&name))
            .system_info(system)
            .font_descriptor(DESCRIPTOR)
            .cid_to_gid_map_predefined(Name(b"Identity"))
            .widths()
            .consecutive(0, widths);
        let scale = |units: i16| 1000.0 * f32::from(units) / f32::from(FONT.units_per_em());
        let ttf_parser::Rect { x_min, y_min, x_max, y_max } = FONT.global_bounding_box();
        pdf.font_descriptor(DESCRIPTOR)
            .name(Name(&name))
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(scale(x_min), scale(y_min), scale(x_max), scale(y_max)))
            .italic_angle(0.0)
            .ascent(scale(FONT.ascender()))
            .descent(scale(FONT.descender()))
            .cap_height(scale(FONT.capital_height().unwrap_or(FONT.ascender())))
            // Required, but only a hint for a substitute font.
            .stem_v(80.0)
            .font_file2(FONT_FILE);
        pdf.stream(FONT_FILE, &file).pair(Name(b"Length1"), file.len() as i32);
        let mut map = UnicodeCmap::new(Name(b"Custom"), system);
        self.characters.iter().for_each(|(&code, &c)| map.pair(code, c));
        pdf.cmap(TO_UNICODE, &map.finish());
        Ok(())
    }
}
