//! Certificates that are trees, for the makespan and for norms.

use fewtypes::formats::{read_solution, verify};
use fewtypes::{
    Certificate, CertificateError, Instance, Objective, Observer, Options, solve_observed,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use crate::support::{Shape, optimum, run, tiny, with_costs};

fn check(certificate: &Value, instance: &Instance) -> Result<(), CertificateError> {
    serde_json::from_str::<Certificate>(&certificate.to_string()).unwrap().check(instance)
}

fn identical(machines: usize, lengths: &[u64]) -> Instance {
    let mut builder = Instance::builder([("cpu", machines)], 1).unwrap();
    lengths.iter().for_each(|&length| _ = builder.job(&[Some([length])]).unwrap());
    builder.build()
}

#[test]
fn the_documented_trees_prove_their_bounds_and_no_more() {
    let branch = |job| json!({"branch": {"job": job, "pool": 0}});
    let by_counting = json!([{"prices": [1, 1, 1], "pools": [{"earns": 1, "rates": [0]}]}]);
    for tree in [by_counting, json!([branch(0), branch(1), {}, {}, {}])] {
        assert_eq!(check(&json!({"bound": 12, "tree": tree}), &identical(2, &[6; 3])), Ok(()));
        assert!(check(&json!({"bound": 13, "tree": tree}), &identical(2, &[6; 3])).is_err());
    }
}

#[test]
fn malformed_trees_are_refused() {
    let branch = |job, pool| json!({"branch": {"job": job, "pool": pool}});
    let trees = [
        json!([]),
        json!([branch(0, 0), {}]),
        json!([{}, {}]),
        json!([branch(3, 0), {}, {}]),
        json!([branch(0, 1), {}, {}]),
        json!([branch(0, 0), branch(0, 0), {}, {}, {}]),
        json!([{"branch": {"job": 0, "type": 0}}, {}, {}]),
        json!([{"prices": [1, 1]}]),
        json!([{"branch": {"job": 0, "with": 0, "pool": 0}}, {}, {}]),
        json!([{"branch": {"job": 0, "with": 3, "pool": 0}}, {}, {}]),
        json!([{"odd_sets": [{"jobs": [0], "charge": 1}]}]),
    ];
    for tree in trees {
        let verdict = check(&json!({"bound": 3, "tree": tree}), &identical(2, &[6; 3]));
        assert!(matches!(verdict, Err(CertificateError::Malformed(_))), "{tree}: {verdict:?}");
    }
}

/// A random tree whose leaves have no prices, so that it stands or falls by its branches.
fn random_tree(
    rng: &mut Xoshiro256PlusPlus,
    instance: &Instance,
    open: &[usize],
    depth: usize,
    tree: &mut Vec<Value>,
) {
    if depth == 0 || open.is_empty() {
        return tree.push(json!({}));
    }
    let job = open[rng.random_range(0..open.len())];
    let (key, index) = (
        ["pool", "pool", "type"][rng.random_range(0..3)],
        rng.random_range(0..instance.types().len()),
    );
    let (mut branch, with) =
        (json!({"job": job, key: index}), open[rng.random_range(0..open.len())]);
    let is_pair = key == "pool" && with != job && rng.random_bool(0.3);
    if is_pair {
        branch["with"] = json!(with);
    }
    tree.push(json!({"branch": branch}));
    let is_placed = |other| key == "pool" && other == job || is_pair && other == with;
    let rest: Vec<usize> = open.iter().copied().filter(|&other| !is_placed(other)).collect();
    random_tree(rng, instance, &rest, depth - 1, tree);
    random_tree(rng, instance, open, depth - 1, tree);
}

#[test]
fn no_branches_prove_a_false_bound() {
    let (rng, mut proved) = (&mut Xoshiro256PlusPlus::seed_from_u64(1), 0);
    for seed in 0..600 {
        let instance = tiny(seed, Shape { max_jobs: 4, max_costs: &[3], ..Shape::SCALAR });
        let (makespan, norm) = (
            optimum(&instance, Objective::Makespan) as u64,
            optimum(&instance, Objective::Norm(2.0)),
        );
        let longest =
            |job| (0..instance.types().len()).filter_map(|kind| instance.cost(job, kind)).min();
        let needs_branches = (0..instance.jobs()).all(|job| longest(job).unwrap()[0] < makespan);
        for _ in 0..30 {
            let mut tree = Vec::new();
            random_tree(rng, &instance, &Vec::from_iter(0..instance.jobs()), 3, &mut tree);
            assert!(
                check(&json!({"bound": makespan + 1, "tree": tree}), &instance).is_err(),
                "seed {seed}"
            );
            let above = json!({"bound": norm * (1.0 + 1e-9) + 1e-9, "norm": 2, "tree": tree});
            assert!(check(&above, &instance).is_err(), "seed {seed}");
            let is_proof = check(&json!({"bound": makespan, "tree": tree}), &instance).is_ok();
            proved += usize::from(needs_branches && is_proof);
        }
    }
    assert!(proved > 200, "only {proved} true bounds were proved, so the test is too weak");
}

/// Jobs of like size on four machines, for which the LP often leaves a gap. Their costs are too long for a table, whose
/// cuts would close it.
fn tight(seed: u64, dimensions: usize, jobs: usize) -> Instance {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut builder = Instance::builder([("a", 2), ("b", 1), ("c", 1)], dimensions).unwrap();
    for _ in 0..jobs {
        let mut cost = || {
            Some(
                (0..dimensions).map(|_| rng.random_range(300_000..1_000_000)).collect::<Vec<u64>>(),
            )
        };
        builder.job(&[cost(), cost(), cost()]).unwrap();
    }
    builder.build()
}

/// Listed patterns would decide such small instances before the tree.
struct WithoutCover;

impl Observer for WithoutCover {
    fn allows(&self, mechanism: &'static str) -> bool {
        mechanism != "listed patterns"
    }
}

#[test]
fn the_trees_of_auto_prove_the_optimum_and_survive_no_tampering() {
    for (objective, dimensions, jobs) in
        [(Objective::Makespan, 1, 16), (Objective::Makespan, 2, 16), (Objective::Norm(3.0), 1, 10)]
    {
        let solved = (0..300).map(|seed| {
            let instance = tight(seed, dimensions, jobs);
            let mut options = Options::default();
            (options.objective, options.eps) = (objective, Some(0.0));
            let certificate =
                solve_observed(&instance, &options, &WithoutCover).unwrap().certificate.unwrap();
            (seed, instance, serde_json::to_value(certificate).unwrap())
        });
        let steps = |proof: &Value| proof["tree"].as_array().map_or(0, Vec::len);
        let trees: Vec<_> = solved.filter(|(.., proof)| steps(proof) > 1).take(3).collect();
        assert_eq!(trees.len(), 3, "{objective:?}: too few proofs have branches");
        for (seed, instance, proof) in trees {
            let (bound, truth) = (proof["bound"].as_f64().unwrap(), optimum(&instance, objective));
            assert!(
                truth * (1.0 - 1e-6) <= bound && bound <= truth,
                "seed {seed}: {bound}, {truth}"
            );
            assert_eq!(check(&proof, &instance), Ok(()));

            let mut raised = proof.clone();
            raised["bound"] = match objective {
                Objective::Makespan => json!(truth as u64 + 1),
                _ => json!(truth * (1.0 + 1e-9)),
            };
            assert!(check(&raised, &instance).is_err(), "seed {seed}");
            assert!(check(&proof, &with_costs(&instance, |cost| cost - 1)).is_err(), "seed {seed}");
            for dropped in (0..steps(&proof)).step_by(1 + steps(&proof) / 5) {
                let mut pruned = proof.clone();
                pruned["tree"].as_array_mut().unwrap().remove(dropped);
                assert!(check(&pruned, &instance).is_err(), "seed {seed}");
            }
        }
    }
}

/// The L2 norm of three jobs of 6 on two machines is 13.4, but their makespan and their L3 norm are less.
#[test]
fn a_certificate_for_one_norm_proves_nothing_about_another_objective() {
    let instance = identical(2, &[6; 3]);
    let certificate = run(&instance, "auto", Objective::Norm(2.0), Some(0.0)).certificate;
    for key in ["certificate", "partial_certificate"] {
        for (norm, holds) in [(json!(2), true), (json!(3), false), (json!(null), false)] {
            let text =
                json!({"norm": norm, "lower_bound": 13, "assignment": null, key: certificate})
                    .to_string();
            let solution = read_solution(text.as_bytes(), "solution", &instance).unwrap();
            assert_eq!(verify(&instance, &solution).is_ok(), holds, "{text}");
        }
    }
}

/// Added up as fractions of the bound, these loads are too high by more than the margin allows for.
#[test]
fn a_steep_power_of_many_jobs_is_not_overrated() {
    let lengths = [vec![5_999_998_999_886_750], vec![1_000_113; 1000]].concat();
    let leaf =
        json!({"prices": vec![229_090; 1000], "pools": [{"earns": 114_639_963, "rates": [0]}]});
    let tree = json!([{"branch": {"job": 0, "pool": 0}}, leaf, {}]);
    let claim = json!({"bound": lengths.iter().sum::<u64>() + 250, "norm": 10_000, "tree": tree});
    assert!(check(&claim, &identical(1, &lengths)).is_err());
}
