//! A finished plot.

use anyhow::Result;
use serde::Serialize;

use super::canvas::Canvas;
use super::pdf;
use crate::report::study::Study;

#[derive(Serialize)]
pub struct Plot {
    /// The file name without its extension.
    pub name: String,
    /// The caption, and then the notes.
    pub sentences: Vec<String>,
    pub svg: String,
    #[serde(skip)]
    pub pdf: Vec<u8>,
}

impl Plot {
    pub fn new(study: &Study, name: &str, caption: &str, canvas: Canvas) -> Result<Plot> {
        let (name, pdf) = (format!("{}-{name}", study.objective), pdf::render(&canvas)?);
        let sentences = [&[format!("{}. {caption}", study.title())], &canvas.notes[..]].concat();
        Ok(Plot { name, sentences, pdf, svg: canvas.into_svg()? })
    }
}
