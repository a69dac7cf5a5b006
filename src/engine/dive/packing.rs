//! Where a dive with the proximal master has put the jobs.

use std::iter::repeat_n;

use super::Dive;
use crate::base::run::{Halt, Random, Run};
use crate::engine::columns::WarmStart;
use crate::engine::problem::Problem;
use crate::methods::greedy;
use crate::model::batch::{self, Batch};
use crate::model::index::{Group, TypeId};

/// A job's type, and its machine unless it is fluid.
pub(crate) type Place = (usize, Option<usize>);

#[derive(Debug, Clone, Default)]
pub(crate) struct Packing {
    /// Every machine, each as a batch of its own.
    pub(super) machines: Vec<Batch>,
    /// The fluid jobs, each with its type.
    pub(super) fluid: Vec<(Group, TypeId)>,
    /// The jobs for which it has found no place.
    pub(super) left: Vec<Group>,
}

impl<'a> Dive<'a> {
    /// Descends to the end, and gives each open job the type on which the LP has most of it as fluid. The problem
    /// that comes with the packing has no jobs and no machines, but all fluid and all room.
    pub(in crate::engine) fn pack(
        mut self,
        random: &mut Random,
    ) -> Result<(Packing, Problem<'a>), Halt> {
        self.descend(random)?;
        let (idle, mut rest, mut packing) = (self.idle(), self.rest, Packing::default());
        Batch::idle(&idle).for_each(|batch| rest.fix(&batch));
        for batch in self.fixed.into_iter().chain(Batch::idle(&idle)) {
            packing.machines.extend(repeat_n(Batch { machines: 1, ..batch }, batch.machines));
        }
        let WarmStart::Proximal { fluid, .. } = &self.columns.warm_start else {
            unreachable!("the proximal master has solved the rest")
        };
        for (group, count) in std::mem::take(&mut rest.demand) {
            let own = fluid[fluid.partition_point(|it| it.0 < group)..].iter();
            let mut amounts = Vec::from_iter(own.take_while(|it| it.0 == group).copied());
            for _ in 0..count {
                let Some((_, pool, amount)) = amounts.iter_mut().max_by(|a, b| a.2.total_cmp(&b.2))
                else {
                    packing.left.push(group);
                    continue;
                };
                *amount -= 1.0;
                let kind = rest.pools[*pool].kind;
                packing.fluid.push((group, kind));
                rest.pin(group, kind, 1.0);
            }
        }
        for group in self.pinned {
            let (kind, count) = (rest.guide.favourites[group], rest.run.instance.count(group));
            packing.fluid.extend(repeat_n((group, kind), count));
        }
        Ok((packing, rest))
    }
}

impl Packing {
    /// The place of each job. Jobs that are left get one greedily.
    pub fn placement(self, run: &Run) -> Result<Vec<Place>, Halt> {
        let (instance, left) = (run.instance, self.left.into_iter().map(|group| (group, 1)));
        let machines =
            greedy::quickly(run, self.machines.into_iter(), greedy::anywhere(left.collect()))?;
        let mut shares =
            Vec::from_iter(self.fluid.into_iter().map(|(group, kind)| (group, 1, (kind, None))));
        let mut next = vec![0_u32; instance.types().len()];
        for Batch { kind, jobs, .. } in &machines {
            shares.extend(
                jobs.iter().map(|&(group, count)| (group, count, (*kind, Some(next[*kind])))),
            );
            next[*kind] += 1;
        }
        let place = |((kind, index), _): ((TypeId, Option<u32>), _)| {
            (kind.index(), index.map(|it| it as usize))
        };
        Ok(batch::deal(instance, shares).map(place).collect())
    }
}
