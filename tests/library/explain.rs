//! A scheme's account of its schedule.

use std::collections::BTreeSet;

use fewtypes::{Algorithm, Explanation, Instance, Objective, Options, Outcome, Stat, solve};
use rand::{RngExt, SeedableRng};
use serde_json::{Value as Json, json};

/// Jobs of all magnitudes. Presolve joins two of the types, halves the costs and sorts the jobs.
fn mixed(seed: u64, dimensions: usize) -> Instance {
    let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut builder = Instance::builder([("a", 1), ("b", 2), ("like a", 1)], dimensions).unwrap();
    for _ in 0..random.random_range(6..14) {
        let mut size = |_| 2 * 2f64.powf(random.random_range(2.0..7.0)) as u64;
        let [a, b] = [(); 2].map(|()| Vec::from_iter((0..dimensions).map(&mut size)));
        builder.job(&[Some(&a), Some(&b), Some(&a)]).unwrap();
    }
    builder.build()
}

fn explained(instance: &Instance, outcome: &Outcome, form: Explanation) -> String {
    let mut bytes = Vec::new();
    form.write(instance, outcome, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn options(seed: u64) -> Options {
    let mut options = Options::new([Algorithm::PTAS_ENUM, Algorithm::PTAS][seed as usize / 3 % 2]);
    options.objective =
        if seed.is_multiple_of(3) { Objective::Norm(2.0) } else { Objective::Makespan };
    (options.eps, options.delta, options.explain) = (Some(0.3), Some(0.4), true);
    options
}

#[test]
fn the_shares_add_up_and_the_steps_lead_to_the_schedule() {
    let mut kinds = BTreeSet::new();
    for seed in 0..600 {
        let (instance, options) = (mixed(seed, 1 + usize::from(seed % 3 == 2)), options(seed));
        let outcome = solve(&instance, &options).unwrap();
        let account: Json =
            serde_json::from_str(&explained(&instance, &outcome, Explanation::Data)).unwrap();
        let list = |of: &Json, key: &str| of[key].as_array().unwrap().clone();
        let job = |of: &Json| of["job"].as_u64().unwrap() as usize;
        let (mut sums, mut places) =
            (vec![0.0; instance.jobs()], vec![Json::Null; instance.jobs()]);
        for share in list(&account, "fractional") {
            sums[job(&share)] += share["share"].as_f64().unwrap();
            if share["share"] == 1.0 {
                places[job(&share)] = json!([share["type"], share["machine"]]);
            }
        }
        assert!(sums.iter().all(|sum| (sum - 1.0).abs() < 1e-9), "{seed}");
        let is_credited =
            outcome.stats.get("schedule_from") == Some(&Stat::Text("rounding".into()));
        assert_eq!(is_credited, places.contains(&Json::Null), "{seed}");
        for step in list(&account, "steps") {
            kinds.insert(step["kind"].as_str().unwrap().to_owned());
            for placed in list(&step, "placed").iter().filter(|it| job(it) < instance.jobs()) {
                assert!(places[job(placed)].is_null(), "{seed}");
                places[job(placed)] = json!([placed["type"], placed["machine"]]);
            }
        }
        let returned = outcome.schedule.as_ref().unwrap().assignment();
        assert_eq!(
            places,
            Vec::from_iter(returned.iter().map(|it| json!([it.kind, it.index]))),
            "{seed}"
        );
        assert_eq!(json!(places), account["assignment"]);
        for class in list(&account, "classes").iter().filter(|_| account["norm"].is_null()) {
            let longest = list(class, "size").iter().filter_map(Json::as_f64).fold(0.0, f64::max);
            let target = account["target"].as_f64().unwrap();
            assert!((0.4 * target - 1e-9..=target).contains(&longest), "{seed}");
        }
        assert!(explained(&instance, &outcome, Explanation::Page).ends_with("</html>\n"));
    }
    for kind in ["vertex", "close-machine", "merge", "unmerge"] {
        assert!(kinds.contains(kind), "{kinds:?}");
    }
}

#[test]
fn an_account_does_not_change_the_run() {
    for seed in 0..30 {
        let (instance, mut options) = (mixed(seed, 1), options(seed));
        let with = solve(&instance, &options).unwrap();
        options.explain = false;
        let without = solve(&instance, &options).unwrap();
        assert_eq!(with.schedule, without.schedule);
        assert!(Explanation::Data.write(&instance, &without, Vec::new()).is_err());
    }
}

#[test]
fn the_page_keeps_names_as_text_and_stays_short() {
    let mut builder = Instance::builder([("<script>", 300)], 1).unwrap();
    (0..3000).for_each(|job| _ = builder.named_job("</svg>&", &[Some([1 + job % 97])]).unwrap());
    let instance = builder.build();
    let page = explained(&instance, &solve(&instance, &options(4)).unwrap(), Explanation::Page);
    assert!(!page.contains("<script>") && page.contains("&lt;/svg&gt;&amp;"));
    assert!(page.len() < 100_000 && page.contains("12 of the 300 machines"));
}
