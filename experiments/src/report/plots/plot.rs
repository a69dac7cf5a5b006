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
    pub caption: String,
    pub svg: String,
    #[serde(skip)]
    pub pdf: Vec<u8>,
}

impl Plot {
    pub fn new(study: &Study, name: &str, caption: &str, mut canvas: Canvas) -> Result<Plot> {
        let name = format!("{}-{name}", study.objective);
        study.footnotes().for_each(|note| canvas.note(note));
        let pdf = pdf::render(&canvas)?;
        Ok(Plot { name, caption: caption.to_owned(), pdf, svg: canvas.into_svg()? })
    }
}
