//! A finished plot.

use anyhow::Result;
use serde::Serialize;

use super::canvas::Canvas;
use crate::report::study::Study;

#[derive(Serialize)]
pub struct Plot {
    /// The file name without its extension.
    pub name: String,
    pub caption: String,
    pub svg: String,
}

impl Plot {
    pub fn new(study: &Study, name: &str, caption: &str, canvas: Canvas) -> Result<Plot> {
        let name = format!("{}-{name}", study.objective);
        Ok(Plot { name, caption: caption.to_owned(), svg: canvas.into_svg()? })
    }
}
