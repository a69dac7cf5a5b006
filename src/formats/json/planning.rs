//! The parts of a planner's answer that let a checker redo it from the user's own numbers.

use serde::{Deserialize, Serialize};

use crate::formats::catalogue::Catalogue;
use crate::formats::loaded::Loaded;
use crate::model::exact::{Rooms, Scale, Sizes};
use crate::model::fraction;
use crate::model::instance::{Instance, MachineType};
use crate::proof::certificate::{CertificateError, Offer, scaled_for_proof};

/// A [`Scale`], with exact numbers as text, by type and dimension.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ScaleText {
    factors: Vec<Vec<String>>,
    capped: bool,
}

/// An argument about the instance that a scale makes of the user's numbers.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Scaled<Argument> {
    pub scale: ScaleText,
    pub argument: Argument,
}

impl ScaleText {
    pub fn new(scale: &Scale, dimensions: usize) -> ScaleText {
        let texts = |factors: &[_]| factors.iter().map(fraction::text).collect();
        let factors = scale.factors.chunks(dimensions).map(texts).collect();
        ScaleText { factors, capped: scale.is_capped }
    }

    /// The scale, if it has so many columns.
    pub fn parse(&self, columns: usize) -> Result<Scale, CertificateError> {
        let factors = self.factors.iter().flatten().map(|text| fraction::parse(text));
        let factors = factors.collect::<Option<Vec<_>>>().filter(|all| all.len() == columns);
        let malformed = CertificateError::Malformed("the scale needs a number for each column");
        Ok(Scale { factors: factors.ok_or(malformed)?, is_capped: self.capped })
    }

    /// The instance on this scale, and the highest makespan on it of a schedule that fits the `rooms`.
    pub fn apply(&self, sizes: &Sizes, rooms: &Rooms) -> Result<(Instance, u64), CertificateError> {
        scaled_for_proof(sizes, rooms, &self.parse(rooms.len())?)
    }
}

/// What each type holds in each dimension, in the user's unit.
pub(crate) fn rooms(loaded: &Loaded) -> Vec<Vec<Option<String>>> {
    let texts = Vec::from_iter(loaded.rooms().iter().map(|room| room.as_ref().map(fraction::text)));
    texts.chunks(loaded.instance.dimensions()).map(<[_]>::to_vec).collect()
}

/// How a type was on offer.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OfferText {
    #[serde(rename = "type")]
    pub name: String,
    /// `None` for a type whose count is fixed.
    pub price: Option<String>,
    /// `None` is any number.
    pub at_most: Option<usize>,
}

pub(crate) fn offers(loaded: &Loaded, catalogue: &Catalogue) -> Vec<OfferText> {
    let text = |(offer, kind): (&Offer, &MachineType)| OfferText {
        name: kind.name.clone(),
        price: offer.varies().then(|| fraction::text(&catalogue.money(offer.price))),
        at_most: offer.most,
    };
    catalogue.offers.iter().zip(loaded.instance.types()).map(text).collect()
}
