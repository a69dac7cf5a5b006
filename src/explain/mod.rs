//! A scheme's account of its schedule, as a page for people or as JSON.

mod drawing;
mod json;
mod page;
mod view;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::model::instance::Instance;
use crate::proof::outcome::Outcome;
use view::View;

/// The form in which a scheme says how its schedule came about.
///
/// ```
/// use fewtypes::{Algorithm, Explanation, Instance, Options, solve};
///
/// let mut jobs = Instance::builder([("cpu", 2)], 1)?;
/// jobs.job(&[Some([3])])?.job(&[Some([5])])?;
/// let (instance, mut options) = (jobs.build(), Options::new(Algorithm::PTAS));
/// options.explain = true;
/// let mut page = Vec::new();
/// Explanation::Page.write(&instance, &solve(&instance, &options)?, &mut page)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Explanation {
    /// HTML that needs no other file. It summarises what is too long to read.
    Page,
    /// All of the account, as JSON.
    Data,
}

/// Why a file's name asks for no [`Explanation`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("an explanation is a page or data; give a name that ends in .html or .json")]
#[non_exhaustive]
pub struct UnknownExplanation;

impl Explanation {
    /// The form that a file's name asks for.
    pub fn of(path: &Path) -> Result<Explanation, UnknownExplanation> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("html" | "htm") => Ok(Explanation::Page),
            Some("json") => Ok(Explanation::Data),
            _ => Err(UnknownExplanation),
        }
    }

    /// Writes the account of a run on `instance` that had [`explain`](crate::Options::explain) set. An outcome
    /// without one, such as that of a run that found no schedule, is refused as [`io::ErrorKind::InvalidInput`].
    pub fn write(
        self,
        instance: &Instance,
        outcome: &Outcome,
        writer: impl Write,
    ) -> io::Result<()> {
        let missing = || io::Error::new(io::ErrorKind::InvalidInput, "no guess was rounded");
        let (view, out) =
            (View::new(instance, outcome).ok_or_else(missing)?, &mut BufWriter::new(writer));
        match self {
            Explanation::Page => page::write(&view, out)?,
            Explanation::Data => json::write(&view, out)?,
        }
        out.flush()
    }
}
