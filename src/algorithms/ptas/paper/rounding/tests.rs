//! Slot-LPs built to force each branch of the rounding; natural instances hardly reach some.
//! The results are judged here from the input alone, besides the checks that the rounding runs.

use rand::{RngExt, SeedableRng};

use super::*;
use crate::base::run::{Random, Settings};
use crate::{Instance, Objective};

fn with_run<T>(work: impl FnOnce(&Run) -> T) -> T {
    let instance = Instance::builder([("unused", 1)], 1).unwrap().build();
    work(&Run::new(&instance, Settings::exact(Objective::Makespan), &()))
}

fn room(machine: usize, amount: f64, size: &[f64]) -> Share {
    Share { place: Place::Room(machine), amount, weight: size.to_vec() }
}

fn slot(slot: usize, amount: f64) -> Share {
    Share { place: Place::Slot(slot), amount, weight: Vec::new() }
}

fn huge(amount: f64, cost: f64) -> Share {
    Share { place: Place::Huge(0), amount, weight: vec![cost] }
}

/// The LP in which these shares leave no slack in any room, and the least slack on huge machines.
fn tight(dimensions: usize, jobs: Vec<Vec<Share>>) -> Fractional {
    let mut lp = Fractional { dimensions, rooms: Vec::new(), slots: 0, huge: vec![0], jobs };
    let mut on_huge = 0.0_f64;
    for share in lp.jobs.iter().flatten() {
        match share.place {
            Place::Slot(slot) => lp.slots = lp.slots.max(slot + 1),
            Place::Huge(_) => on_huge += share.amount,
            Place::Room(machine) => {
                lp.rooms.resize(lp.rooms.len().max((machine + 1) * dimensions), 0.0);
                let room = lp.rooms[machine * dimensions..].iter_mut();
                room.zip(&share.weight).for_each(|(room, size)| *room += share.amount * size);
            }
        }
    }
    lp.huge[0] = (on_huge - 1e-9).ceil() as usize;
    lp
}

/// Lemmas 2, 4 and 8: every job is at a place where it had a share, a slot has one job at most,
/// a room is exceeded by 3D at most, and all but two huge jobs cost no more than the LP's did.
fn assert_lemmas(lp: &Fractional, places: &[Option<Place>]) {
    let (mut rooms, mut slots, mut costs) = (lp.rooms.clone(), vec![0; lp.slots], Vec::new());
    for (shares, place) in lp.jobs.iter().zip(places) {
        let share =
            shares.iter().find(|share| Some(share.place) == *place).expect("a place that it had");
        match share.place {
            Place::Slot(slot) => slots[slot] += 1,
            Place::Huge(_) => costs.push(share.weight[0]),
            Place::Room(machine) => {
                let room = rooms[machine * lp.dimensions..].iter_mut();
                room.zip(&share.weight).for_each(|(room, size)| *room -= size);
            }
        }
    }
    assert!(slots.iter().all(|&jobs| jobs <= 1));
    assert!(rooms.iter().all(|room| -room <= 3.0 * lp.dimensions as f64 + 1e-6));
    assert!(costs.len() <= lp.huge[0] + 1);
    costs.sort_by(f64::total_cmp);
    let proper: f64 = costs.iter().rev().skip(2).sum();
    let on_huge = lp.jobs.iter().flatten().filter(|share| share.place == Place::Huge(0));
    assert!(proper <= on_huge.map(|share| share.amount * share.weight[0]).sum::<f64>() + 1e-6);
}

fn rounded(lp: &Fractional) -> Rounded {
    let rounded = with_run(|run| round(run, lp.clone())).unwrap();
    assert_lemmas(lp, &rounded.places);
    rounded
}

/// Jobs in a chain, neighbours competing for a slot. The rest of each job is in a room, or at
/// times on a huge machine. Random sizes make the rooms' rows bind, so vertices stay fractional.
fn chains(seed: u64) -> Fractional {
    let random = &mut Random::seed_from_u64(seed);
    let (dimensions, machines) = (random.random_range(1..=3), random.random_range(1..=6));
    let huge_share = if seed.is_multiple_of(2) { 0.0 } else { 0.3 };
    let (mut jobs, mut slots) = (Vec::new(), 0);
    for _ in 0..random.random_range(1..=12) {
        let mut from_last = 0.0;
        for left in (0..random.random_range(1..=6)).rev() {
            let mut shares = Vec::new();
            shares.extend((from_last > 0.0).then(|| slot(slots - 1, from_last)));
            let to_next =
                if left > 0 { (1.0 - from_last) * random.random_range(0.2..0.9) } else { 0.0 };
            shares.extend((left > 0).then(|| slot(slots, to_next)));
            let (rest, first) = (1.0 - from_last - to_next, random.random_range(0..machines));
            let parts = random.random_range(1..=machines.min(2));
            for part in 0..parts {
                let size: Vec<f64> = (0..dimensions).map(|_| random.random()).collect();
                shares.push(match part == 0 && random.random_bool(huge_share) {
                    true => huge(rest / parts as f64, random.random()),
                    false => room((first + part) % machines, rest / parts as f64, &size),
                });
            }
            (from_last, slots) = if left > 0 { (1.0 - to_next, slots + 1) } else { (0.0, slots) };
            jobs.push(shares);
        }
    }
    tight(dimensions, jobs)
}

#[test]
fn the_lemmas_hold_on_random_lps_that_reach_every_case() {
    let results: Vec<Rounded> = (0..600).map(|seed| rounded(&chains(seed))).collect();
    let reaching =
        |case: fn(&Rounded) -> bool| results.iter().filter(|result| case(result)).count();
    assert!(reaching(|result| result.machines_closed > 0) >= 100);
    assert!(reaching(|result| result.artificial_jobs > 0) >= 100);
    assert!(reaching(|result| result.depth >= 3) >= 10);
    assert!(reaching(|result| result.improper_machines > 0) >= 1);
}

/// Merges every slot that has two jobs, without moving to a vertex, and then places the jobs that
/// are left by their largest share. So trees are as deep, and Art-LPs as large, as they can be.
#[test]
fn any_forest_unmerges_within_d_further_small_jobs() {
    let mut deepest = 0;
    for seed in 0..300 {
        let lp = chains(seed);
        let mut rounding = Rounding::new(lp.clone()).unwrap();
        for slot in 0..lp.slots {
            let jobs = &rounding.incidence()[&Place::Slot(slot)];
            rounding.merge(jobs[0], jobs[1], slot);
            rounding.tidy().unwrap();
            rounding.check_feasibility().unwrap();
        }
        for job in rounding.open.clone() {
            let largest =
                rounding.jobs[job].shares.iter().max_by(|a, b| a.amount.total_cmp(&b.amount));
            rounding.place(job, largest.unwrap().place);
        }
        let before = rounding.rooms.clone();
        with_run(|run| rounding.unmerge(run)).unwrap();
        assert!(
            before.iter().zip(&rounding.rooms).all(|(old, new)| old - new <= lp.dimensions as f64)
        );
        rounding.huge_left.fill(0);
        for (shares, place) in lp.jobs.iter().zip(rounding.checked_places(lp.jobs.len()).unwrap()) {
            assert!(shares.iter().any(|share| Some(share.place) == place));
        }
        deepest = deepest.max(rounding.result.depth);
    }
    assert_eq!(deepest, 5);
}

/// The paper's bullets as corrected: one job's size is kept, two are mixed, and none gives no variable.
#[test]
fn an_artificial_job_mixes_sizes_by_amount() {
    let first = vec![slot(0, 0.5), room(0, 0.1, &[0.8]), room(1, 0.4, &[0.3])];
    let second = vec![slot(0, 0.5), room(0, 0.3, &[0.4]), room(3, 0.2, &[0.9])];
    let mut rounding = Rounding::new(tight(1, vec![first, second])).unwrap();
    rounding.merge(0, 1, 0);
    let shares = &rounding.jobs[2].shares;
    assert!((shares[0].weight[0] - 0.5).abs() < 1e-12 && (shares[0].amount - 0.4).abs() < 1e-12);
    assert_eq!(shares[1..], [room(1, 0.4, &[0.3]), room(3, 0.2, &[0.9])]);
}

#[test]
fn an_artificial_job_in_a_slot_becomes_the_job_that_fits_it() {
    let lp =
        tight(1, vec![vec![slot(0, 0.5), room(0, 0.5, &[0.1])], vec![slot(0, 0.5), slot(1, 0.5)]]);
    let mut rounding = Rounding::new(lp).unwrap();
    rounding.merge(0, 1, 0);
    rounding.place(2, Place::Slot(1));
    with_run(|run| rounding.unmerge(run)).unwrap();
    assert_eq!(rounding.checked_places(2), Ok(vec![Some(Place::Slot(0)), Some(Place::Slot(1))]));
}

#[test]
fn an_artificial_job_on_a_huge_machine_becomes_its_cheapest_job() {
    let jobs = vec![vec![slot(0, 0.75), huge(0.25, 4.0)], vec![slot(0, 0.25), huge(0.75, 8.0)]];
    let mut rounding = Rounding::new(tight(1, jobs)).unwrap();
    rounding.merge(0, 1, 0);
    assert_eq!(rounding.jobs[2].shares, [huge(1.0, 7.0)]);
    rounding.fix_integral().unwrap();
    with_run(|run| rounding.unmerge(run)).unwrap();
    assert_eq!(rounding.checked_places(2), Ok(vec![Some(Place::Huge(0)), Some(Place::Slot(0))]));
}

/// Each room holds half of its job, so one huge machine takes the two other halves.
#[test]
fn two_fractional_huge_jobs_share_the_improper_machine() {
    let lp = tight(1, (0..2).map(|job| vec![room(job, 0.5, &[1.0]), huge(0.5, 1.0)]).collect());
    let result = rounded(&lp);
    assert_eq!((lp.huge[0], result.improper_machines), (1, 1));
    assert_eq!(result.places, [Some(Place::Huge(0)); 2]);
}

/// Dropping a machine's rows alone would let further jobs pile onto it.
#[test]
fn a_closed_machine_takes_its_fractional_jobs_and_no_more() {
    let jobs =
        (0..40).map(|job| vec![room(0, 0.01, &[1.0]), room(1 + job, 0.99, &[1.0])]).collect();
    let on_first =
        rounded(&tight(1, jobs)).places.into_iter().filter(|&place| place == Some(Place::Room(0)));
    assert!(on_first.count() <= 2);
}

#[test]
fn the_checks_notice_what_breaks_a_lemma() {
    let overbooked = tight(1, vec![vec![slot(0, 0.7), room(0, 0.3, &[1.0])]; 2]);
    assert!(matches!(with_run(|run| round(run, overbooked)), Err(Halt::Invalid(_))));

    let interior = tight(1, vec![vec![room(0, 0.5, &[1.0]), room(1, 0.5, &[1.0])]; 8]);
    let mut rounding = Rounding::new(interior).unwrap();
    assert!(rounding.check_sparsity(&rounding.incidence()).is_err());
    (0..7).for_each(|job| rounding.place(job, Place::Room(0)));
    assert!(rounding.check_overload(2).is_err() && rounding.check_overload(3).is_ok());
}
