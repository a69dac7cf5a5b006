//! Algorithms by constant and by name.

use fewtypes::Algorithm;

#[test]
fn an_algorithm_parses_from_its_name() {
    for &algorithm in Algorithm::all() {
        assert_eq!(algorithm.name().parse(), Ok(algorithm));
    }
    assert_eq!(" LPT_lp".parse(), Ok(Algorithm::LPT_LP));
    assert_eq!((Algorithm::AUTO, Algorithm::PTAS_ENUM.name()), (Algorithm::default(), "ptas-enum"));
    let refusal = "simplex".parse::<Algorithm>().unwrap_err().to_string();
    assert!(refusal.starts_with("\"simplex\" is no algorithm; use one of auto, "), "{refusal}");
}
