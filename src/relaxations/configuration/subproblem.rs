//! What is left to decide after a dive has fixed some machines, or a search has taken some branches.

use crate::model::instance::Instance;
use crate::model::ticks;
use crate::proof::certificate::Branch;

/// Open machines that are alike.
#[derive(Debug, Clone)]
pub(crate) struct Pool {
    pub kind: usize,
    pub machines: usize,
    /// What branches have put on its one machine.
    pub jobs: Vec<usize>,
    pub load: Vec<u64>,
    /// The first twins of the jobs that branches have barred from it.
    pub barred: Vec<usize>,
    /// The pool that it was split from, or its own index.
    pub parent: usize,
    /// For each measure, in ticks: the fluid jobs that are pinned here, and the room that fixed
    /// machines of the type have for fluid. Empty for none.
    pub pinned: Vec<f64>,
    pub spare: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(crate) struct Subproblem {
    /// The open jobs that are not pinned, in the order of their first twins.
    pub jobs: Vec<usize>,
    /// The first K are those of the types.
    pub pools: Vec<Pool>,
}

impl Subproblem {
    /// These jobs, on so many idle machines of each type.
    pub fn new(instance: &Instance, mut jobs: Vec<usize>, machines: &[usize]) -> Subproblem {
        jobs.sort_unstable_by_key(|&job| (instance.first_twin(job), job));
        let pool = |(kind, &machines): (usize, &usize)| Pool {
            kind,
            machines,
            jobs: Vec::new(),
            load: vec![0; instance.dimensions()],
            barred: Vec::new(),
            parent: kind,
            pinned: Vec::new(),
            spare: Vec::new(),
        };
        Subproblem { jobs, pools: machines.iter().enumerate().map(pool).collect() }
    }

    pub fn whole(instance: &Instance) -> Subproblem {
        Subproblem::new(instance, (0..instance.jobs()).collect(), &instance.machine_counts())
    }

    pub fn machines(&self) -> usize {
        self.pools.iter().map(|pool| pool.machines).sum()
    }

    /// What is left after a branch's "yes", and after its "no".
    pub fn children(&self, instance: &Instance, branch: Branch) -> [Subproblem; 2] {
        let barring = |job: usize, is_barred: &dyn Fn(usize, &Pool) -> bool| {
            let mut child = self.clone();
            let barred =
                child.pools.iter_mut().enumerate().filter(|(index, pool)| is_barred(*index, pool));
            barred.for_each(|(_, pool)| pool.barred.push(instance.first_twin(job)));
            child
        };
        match branch {
            Branch::Pool { job, pool } => {
                [self.with_job_in(instance, job, pool), barring(job, &|index, _| index == pool)]
            }
            Branch::Pair { .. } => unreachable!("only branch and cut asks about pairs"),
            Branch::Type { job, kind } => {
                [true, false].map(|is_yes| barring(job, &|_, pool| (pool.kind == kind) != is_yes))
            }
        }
    }

    /// The job goes on a machine of the pool, which becomes a pool of its own.
    fn with_job_in(&self, instance: &Instance, job: usize, mut pool: usize) -> Subproblem {
        let mut child = self.clone();
        if child.pools[pool].machines > 1 {
            child.pools[pool].machines -= 1;
            child.pools.push(Pool { machines: 1, parent: pool, ..self.pools[pool].clone() });
            pool = child.pools.len() - 1;
        }
        let pool = &mut child.pools[pool];
        ticks::add(&mut pool.load, instance.cost(job, pool.kind).expect("the job can run there"));
        pool.jobs.push(job);
        child.jobs.retain(|&open| open != job);
        child
    }
}
