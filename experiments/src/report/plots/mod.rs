//! SVG plots, sized for one column of a two-column paper.
//!
//! `canvas`, `axis`, `style`, `legend` and `chart` draw; each other file is one kind of plot.

mod axis;
mod canvas;
mod chart;
mod families;
mod heat;
mod legend;
mod loads;
mod phases;
mod profile;
mod style;
mod text;
mod trend;

use anyhow::Result;
use serde::Serialize;

pub use loads::plot_loads;

use super::study::Study;
use canvas::Canvas;

#[derive(Serialize)]
pub struct Plot {
    /// The file name without its extension.
    pub name: String,
    pub caption: String,
    pub svg: String,
}

impl Plot {
    fn new(study: &Study, name: &str, caption: &str, canvas: Canvas) -> Result<Plot> {
        let name = format!("{}-{name}", study.objective);
        Ok(Plot { name, caption: caption.to_owned(), svg: canvas.into_svg()? })
    }
}

/// Every plot for which the study has something to show.
pub fn all(study: &Study) -> Result<Vec<Plot>> {
    let kinds = [
        trend::against_settings,
        trend::against_sizes,
        families::plots,
        heat::plots,
        profile::plots,
        phases::plots,
        trend::guess_space,
    ];
    let plots: Vec<Vec<Plot>> = kinds.iter().map(|kind| kind(study)).collect::<Result<_>>()?;
    Ok(plots.into_iter().flatten().collect())
}
