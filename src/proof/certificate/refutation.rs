//! A proof that the jobs do not fit on so many machines, where some types may have any number.

use serde::{Deserialize, Serialize};

use super::{Certificate, CertificateError, require};
use crate::model::batch::Part;
use crate::model::index::Group;
use crate::model::instance::Instance;
use crate::model::ticks;
use crate::proof::knapsack::Stop;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Refutation {
    /// For each type; `None` is any number.
    pub machines: Vec<Option<usize>>,
    /// For the [`Remainder`]. None is needed where a job fits no machine.
    pub certificate: Option<Certificate>,
}

/// A job that fits a machine of which there is any number is no obstacle. The others remain.
pub(crate) struct Remainder {
    pub fitting: Vec<(Group, usize)>,
    pub remaining: Vec<(Group, usize)>,
    /// The first job that fits no machine at all.
    pub misfit: Option<usize>,
    counts: Vec<usize>,
}

impl Remainder {
    pub fn new(instance: &Instance, room: u64, machines: &[Option<usize>]) -> Remainder {
        let fits = |group: Group, is_meant: fn(Option<usize>) -> bool| {
            let kinds = instance.kinds().filter(|&kind| is_meant(machines[kind]));
            kinds.filter_map(|k| instance.cost_of(group, k)).any(|cost| ticks::peak(cost) <= room)
        };
        let (fitting, remaining): (Vec<_>, Vec<_>) =
            instance.counted_groups().into_iter().partition(|lot| fits(lot.0, |m| m.is_none()));
        let misfit = remaining.iter().find(|lot| !fits(lot.0, |count| count > Some(0)));
        let misfit = misfit.map(|lot| instance.first_job(lot.0));
        let counts = machines.iter().map(|count| count.unwrap_or(0)).collect();
        Remainder { fitting, remaining, misfit, counts }
    }

    /// The remaining jobs on the types that have a count. If some jobs are left out, the others are a part, and
    /// come group by group.
    pub fn instance(&self, whole: &Instance) -> Option<(Instance, Option<Part>)> {
        if self.fitting.is_empty() {
            return Some((whole.with_machines(&self.counts).ok()?, None));
        }
        let part = Part::new(whole, self.remaining.clone(), &self.counts)?;
        Some((part.instance.clone(), Some(part)))
    }
}

impl Refutation {
    /// Succeeds only if the jobs of `instance` do not fit within `room` on its machines.
    pub fn check(
        &self,
        instance: &Instance,
        room: u64,
        stop: Stop,
    ) -> Result<(), CertificateError> {
        require(self.machines.len() == instance.types().len(), "wrong number of counts")?;
        let remainder = Remainder::new(instance, room, &self.machines);
        if remainder.misfit.is_some() {
            return Ok(());
        }
        let about = remainder.instance(instance).filter(|_| !remainder.remaining.is_empty());
        let (about, _) =
            about.ok_or(CertificateError::Malformed("it has no jobs or no machines"))?;
        match &self.certificate {
            Some(certificate) if certificate.bound() > room => {
                certificate.check_until(&about, stop)
            }
            _ => Err(CertificateError::Malformed("it has no bound above the room")),
        }
    }
}
