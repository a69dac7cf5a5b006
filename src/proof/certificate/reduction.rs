//! A simpler instance, whose bounds hold for the one that it is made from.
//!
//! Leaving dimensions out and rounding costs down only makes schedules shorter. Types with equal costs are one type.

use serde::{Deserialize, Serialize};

use super::{CertificateError, require};
use crate::model::index::Group;
use crate::model::instance::Instance;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reduction {
    /// Costs are divided by this.
    pub unit: u64,
    /// For each type of the reduced instance, the types whose machines it has.
    pub types: Vec<Vec<usize>>,
    /// The dimensions that are kept.
    pub dimensions: Vec<usize>,
}

impl Reduction {
    /// Whether any job can run on a machine of a type.
    pub fn is_in_use(instance: &Instance, kind: usize) -> bool {
        instance.types()[kind].machines > 0
            && instance.distinct_jobs().any(|(job, _)| instance.cost(job, kind).is_some())
    }

    /// Whether two types have the same costs in these dimensions.
    pub fn are_alike(instance: &Instance, a: usize, b: usize, dimensions: &[usize]) -> bool {
        instance.distinct_jobs().all(|(job, _)| {
            match (instance.cost(job, a), instance.cost(job, b)) {
                (Some(a), Some(b)) => dimensions.iter().all(|&d| a[d] == b[d]),
                (a, b) => a == b,
            }
        })
    }

    /// The reduced instance, if the reduction is one for `instance`.
    pub fn checked(&self, instance: &Instance) -> Result<Instance, CertificateError> {
        let Reduction { unit, types, dimensions } = self;
        let is_kept = |&d: &usize| d < instance.dimensions();
        require(*unit > 0, "the reduction's unit is 0")?;
        require(
            dimensions.is_sorted_by(|a, b| a < b) && dimensions.iter().all(is_kept),
            "the reduction's dimensions are not some of the instance's, in order",
        )?;
        let mut is_named = vec![false; instance.types().len()];
        for members in types {
            require(!members.is_empty(), "a reduced type has no member")?;
            for &kind in members {
                require(is_named.get(kind) == Some(&false), "a type is unknown or named twice")?;
                is_named[kind] = true;
                let are_alike = Self::are_alike(instance, members[0], kind, dimensions);
                require(are_alike, "the reduction joins types with different costs")?;
            }
        }
        let is_lost = |kind: usize| !is_named[kind] && Self::is_in_use(instance, kind);
        require(!(0..is_named.len()).any(is_lost), "the reduction drops a type that is in use")?;
        self.apply(instance, instance.runs().map(|(jobs, group)| (group, jobs.len())))
            .ok_or(CertificateError::Malformed("the reduction leaves no machine or no dimension"))
    }

    /// A group's reduced costs, type by type. A type on which it cannot run has `None` for each dimension.
    pub fn costs<'a>(
        &'a self,
        instance: &'a Instance,
        group: Group,
    ) -> impl Iterator<Item = Option<u64>> + 'a {
        self.types.iter().flat_map(move |members| {
            let cost = instance.cost(instance.first_job(group), members[0]);
            self.dimensions.iter().map(move |&d| Some(cost?[d] / self.unit))
        })
    }

    /// The reduced instance that has so many jobs of each of these groups, in this order.
    pub fn apply(
        &self,
        instance: &Instance,
        jobs: impl Iterator<Item = (Group, usize)>,
    ) -> Option<Instance> {
        let of = |kind: &usize| &instance.types()[*kind];
        let types = self.types.iter().map(|members| {
            (&of(&members[0]).name, members.iter().map(|kind| of(kind).machines).sum())
        });
        let mut builder = Instance::builder(types, self.dimensions.len()).ok()?;
        builder.decimals(instance.decimals()).bound_discount(instance.bound_discount());
        let mut row = vec![None; self.types.len()];
        for (group, count) in jobs {
            for (reduced, members) in row.iter_mut().zip(&self.types) {
                let mut kept: Vec<u64> = reduced.take().unwrap_or_default();
                kept.clear();
                *reduced = instance.cost(instance.first_job(group), members[0]).map(|cost| {
                    kept.extend(self.dimensions.iter().map(|&d| cost[d] / self.unit));
                    kept
                });
            }
            builder.equal_jobs(None, &row, count).ok()?;
        }
        Some(builder.build())
    }
}
