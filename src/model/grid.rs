//! If all costs on a type are multiples of g in some dimension, so is each load there.

use super::instance::Instance;

/// For each type and dimension, the greatest common divisor of the costs; 0 if all are 0.
pub(crate) struct Grid(Vec<Vec<u64>>);

impl Grid {
    pub fn of(instance: &Instance) -> Grid {
        let divisor = |kind: usize, dimension: usize| {
            let costs = instance.distinct_jobs().filter_map(|(job, _)| instance.cost(job, kind));
            let mut divisor = 0;
            for cost in costs {
                divisor = gcd(cost[dimension], divisor);
                if divisor == 1 {
                    break;
                }
            }
            divisor
        };
        let of_type = |kind| (0..instance.dimensions()).map(|d| divisor(kind, d)).collect();
        Grid((0..instance.types().len()).map(of_type).collect())
    }

    /// What an idle machine of a type can use of `target`, in each dimension.
    pub fn usable(&self, kind: usize, target: u64) -> impl Iterator<Item = u64> {
        let usable = move |&divisor: &u64| match divisor {
            0 => 0,
            1 => target,
            _ => target - target % divisor,
        };
        self.0[kind].iter().map(usable)
    }

    pub fn room(&self, kind: usize, target: u64) -> Vec<u64> {
        self.usable(kind, target).collect()
    }

    /// The greatest common divisor of all costs on these types in these dimensions.
    pub fn divisor(&self, kinds: &[usize], dimensions: &[usize]) -> u64 {
        kinds.iter().flat_map(|&kind| dimensions.iter().map(move |&d| self.0[kind][d])).fold(0, gcd)
    }

    /// The lowest load from `ticks` on that lies on the grid.
    pub fn ceil(&self, ticks: u64) -> u64 {
        let divisors = self.0.iter().flatten().filter(|&&divisor| divisor > 0);
        divisors.map(|&divisor| ticks.next_multiple_of(divisor)).min().unwrap_or(ticks)
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
