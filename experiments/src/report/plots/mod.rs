//! Plots as SVG and PDF, each with the sentences of its caption.
//!
//! `canvas` and `pdf` render; `text`, `palette`, `style`, `axis`, `legend`, `tags` and `chart` draw;
//! each entry of [`all`] is one kind of plot.

mod axis;
mod canvas;
mod chart;
mod convergence;
mod counts;
mod curve;
mod families;
mod heat;
mod legend;
mod lines;
mod loads;
mod palette;
mod panels;
mod pdf;
mod phases;
mod plot;
mod profile;
mod scale;
mod scatter;
mod settings;
mod style;
mod tags;
mod text;
mod trade_off;
mod trend;

use anyhow::Result;

pub use axis::extent;
pub use curve::plot_curve;
pub use loads::plot_loads;
pub use plot::Plot;

use super::study::Study;

/// Every plot for which the study has something to show.
pub fn all(study: &Study) -> Result<Vec<Plot>> {
    let kinds = [
        trade_off::plots,
        settings::plots,
        trend::against_sizes,
        families::plots,
        scatter::plots,
        heat::plots,
        profile::plots,
        convergence::plots,
        phases::plots,
        trend::guess_space,
        counts::plots,
    ];
    let plots: Vec<Vec<Plot>> = kinds.iter().map(|kind| kind(study)).collect::<Result<_>>()?;
    Ok(plots.into_iter().flatten().collect())
}
