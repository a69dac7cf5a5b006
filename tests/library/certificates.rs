//! The certificate checker must accept nothing false, however a certificate is changed.

use fewtypes::{Certificate, CertificateError, Instance, Objective};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Shape, optimum, run, tiny};

fn parse(text: &str) -> Certificate {
    serde_json::from_str(text).unwrap()
}

/// Three jobs of length 6 on two machines.
fn three_on_two() -> Instance {
    let mut builder = Instance::builder([("cpu", 2)], 1).unwrap();
    (0..3).for_each(|_| _ = builder.job(&[Some([6])]).unwrap());
    builder.build()
}

#[test]
fn the_documented_certificates_prove_their_bounds_and_no_more() {
    let area = |bound: u64| {
        format!(r#"{{"bound": {bound}, "types": [{{"earns": {}, "rates": [1]}}]}}"#, bound - 1)
    };
    assert_eq!(parse(&area(9)).check(&three_on_two()), Ok(()));
    assert!(matches!(
        parse(&area(10)).check(&three_on_two()),
        Err(CertificateError::PaysTooLittle { .. })
    ));

    let class =
        r#""types": [{"earns": 1, "rates": [0], "classes": [{"price": 1, "jobs": [0, 1, 2]}]}]"#;
    assert_eq!(parse(&format!(r#"{{"bound": 12, {class}}}"#)).check(&three_on_two()), Ok(()));
    let raised = parse(&format!(r#"{{"bound": 13, {class}}}"#));
    assert!(matches!(raised.check(&three_on_two()), Err(CertificateError::EarnsMore { .. })));
}

#[test]
fn malformed_certificates_are_refused_without_a_panic() {
    let types = [
        "",
        r#"{"earns": 1, "rates": []}"#,
        r#"{"earns": 1, "rates": [18446744073709551615]}"#,
        r#"{"earns": 340282366920938463463374607431768211455, "rates": [1]}"#,
        r#"{"earns": 1, "rates": [1], "minima": [[0, 1, 1, 1]]}"#,
        r#"{"earns": 1, "rates": [1], "hints": [[1, 1]]}"#,
        r#"{"earns": 1, "rates": [1], "classes": [{"price": 1, "jobs": [3]}]}"#,
    ];
    for prices in types {
        let verdict =
            parse(&format!(r#"{{"bound": 9, "types": [{prices}]}}"#)).check(&three_on_two());
        assert!(matches!(verdict, Err(CertificateError::Malformed(_))), "{prices}");
    }
}

/// Random prices, with the least earnings that the checker accepts, never prove more than the truth.
#[test]
fn no_prices_prove_a_false_bound() {
    let (rng, mut proved) = (&mut Xoshiro256PlusPlus::seed_from_u64(1), 0);
    for seed in 0..400 {
        let instance = tiny(seed, Shape { max_jobs: 6, max_costs: &[3, 9], ..Shape::VECTOR });
        let truth = optimum(&instance, Objective::Makespan) as u64;
        for bound in [truth, truth + 1].repeat(5) {
            let prices: Vec<String> =
                instance.types().iter().map(|_| random_prices(rng, &instance)).collect();
            let mut earns = vec![0; prices.len()];
            let verdict = loop {
                let types: Vec<_> = prices
                    .iter()
                    .zip(&earns)
                    .map(|(p, e)| format!(r#"{{"earns": {e}, {p}}}"#))
                    .collect();
                match parse(&format!(r#"{{"bound": {bound}, "types": [{}]}}"#, types.join(",")))
                    .check(&instance)
                {
                    Err(CertificateError::EarnsMore { kind, .. }) => earns[kind] += 1,
                    verdict => break verdict,
                }
            };
            assert!(verdict.is_err() || bound <= truth, "seed {seed}: {prices:?}, {earns:?}");
            proved += usize::from(verdict.is_ok());
        }
    }
    assert!(proved > 500, "only {proved} true bounds were proved, so the test is too weak");
}

fn random_prices(rng: &mut Xoshiro256PlusPlus, instance: &Instance) -> String {
    let dimensions = instance.dimensions();
    let mut rates =
        |most| (0..dimensions).map(|_| rng.random_range(0..=most)).collect::<Vec<u64>>();
    let (rates, hints) = (rates(1), [rates(1), rates(4)]);
    let minimum = [
        rng.random_range(0..dimensions),
        rng.random_range(0..3),
        rng.random_range(0..dimensions),
        1,
    ];
    let mut class = |_| {
        let jobs: Vec<usize> = (0..instance.jobs()).filter(|_| rng.random_bool(0.4)).collect();
        format!(r#"{{"price": {}, "jobs": {jobs:?}}}"#, rng.random_range(0..20))
    };
    let classes = (0..4).map(&mut class).collect::<Vec<_>>().join(",");
    format!(
        r#""rates": {rates:?}, "minima": [{minimum:?}], "hints": {hints:?}, "classes": [{classes}]"#
    )
}

#[test]
fn a_real_certificate_fails_for_any_bound_above_the_optimum() {
    for seed in 0..200 {
        let instance = tiny(seed, Shape::VECTOR);
        let certificate =
            run(&instance, "ptas", Objective::Makespan, Some(0.02)).certificate.unwrap();
        let (text, above) = (
            serde_json::to_string(&certificate).unwrap(),
            optimum(&instance, Objective::Makespan) + 1.0,
        );
        let raised = text.replacen(
            &format!(r#""bound":{}"#, certificate.bound()),
            &format!(r#""bound":{above}"#),
            1,
        );
        assert!(parse(&raised).check(&instance).is_err(), "seed {seed}");
    }
}
