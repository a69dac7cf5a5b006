//! The numbers that a family takes besides the sizes and the seed.

/// A number that shapes a family's instances.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its key in configs and in [`Spec::parameters`](crate::Spec::parameters).
    pub name: &'static str,
    /// Its value when none is given.
    pub default: f64,
    /// The least value allowed.
    pub min: f64,
    /// The greatest value allowed.
    pub max: f64,
    /// Whether only whole numbers are allowed.
    pub whole: bool,
    /// What it means, in a line.
    pub about: &'static str,
}

impl Parameter {
    pub(crate) const fn real(
        name: &'static str,
        default: f64,
        [min, max]: [f64; 2],
        about: &'static str,
    ) -> Parameter {
        Parameter { name, default, min, max, whole: false, about }
    }

    pub(crate) const fn whole(
        name: &'static str,
        default: u32,
        [min, max]: [u32; 2],
        about: &'static str,
    ) -> Parameter {
        Parameter {
            whole: true,
            ..Self::real(name, default as f64, [min as f64, max as f64], about)
        }
    }

    pub(crate) fn allows(&self, value: f64) -> bool {
        (self.min..=self.max).contains(&value) && !(self.whole && value.fract() != 0.0)
    }
}
