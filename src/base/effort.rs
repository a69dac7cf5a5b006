//! How hard to try. Every budget grows with it, and none depends on the clock.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) struct Effort(u32);

impl Effort {
    /// The levels in rising order, without end.
    pub fn levels() -> impl Iterator<Item = Effort> {
        (0..).map(Effort)
    }

    pub fn next(self) -> Effort {
        Effort(self.0 + 1)
    }

    pub fn previous(self) -> Option<Effort> {
        self.0.checked_sub(1).map(Effort)
    }

    pub fn level(self) -> u32 {
        self.0
    }

    /// `base` times `growth` for each level.
    pub fn scale(self, base: f64, growth: f64) -> f64 {
        base * growth.powf(f64::from(self.0))
    }

    /// A count that is `base` at first and doubles with each level. From `usize::MAX` on, a budget has no end.
    pub fn doubling(self, base: usize) -> usize {
        self.scale(base as f64, 2.0) as usize
    }
}
