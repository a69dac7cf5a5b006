//! Seeded instance families for [`fewtypes`]. A [`Spec`] gives the same instance on every platform
//! and in every release.
//!
//! ```
//! use fewtypes_generators::{Family, Machines, Spec};
//!
//! let planted = Family::named("planted").unwrap();
//! let mut spec = Spec::new(planted, 100, Machines::Total(20), 3, 2);
//! spec.seed = 7;
//! let generated = spec.generate()?;
//! assert_eq!(generated.instance.jobs(), 100);
//! assert!(generated.optimal_makespan.is_some());
//! # Ok::<(), fewtypes_generators::SpecError>(())
//! ```

mod draw;
mod error;
mod families;
mod family;
mod layout;
mod parameter;
mod shape;
mod sink;
mod spec;

pub use error::SpecError;
pub use family::Family;
pub use fewtypes::formats::Machines;
pub use parameter::Parameter;
pub use spec::{Generated, Spec};
