#![allow(missing_docs)]
use fewtypes::formats::*;
use fewtypes::*;
struct V(bool);
impl Observer for V {
    fn note(&self, l: std::fmt::Arguments<'_>) {
        if self.0 {
            eprintln!("{l}")
        }
    }
}
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let a: Vec<String> = std::env::args().collect();
    let f = |n: &str| a.iter().position(|x| x == n).map(|i| a[i + 1].as_str());
    let mut r = ReadOptions::default();
    r.machines = f("--machines").map(|x| x.parse().unwrap());
    r.capacity = f("--capacity").map(|x| x.parse().unwrap());
    r.prices = f("--price").map(|x| x.parse().unwrap());
    r.deadline = f("--deadline").map(|x| x.parse().unwrap());
    r.is_open_ended = true;
    let l = read_instance(&a[2], &r)?;
    let mut o = sizing::Options::default();
    o.eps = f("--eps").map_or(0.01, |x| x.parse().unwrap());
    o.time_limit = Some(std::time::Duration::from_secs_f64(
        f("--time-limit").map_or(10.0, |x| x.parse().unwrap()),
    ));
    let (v, out) = (V(a.iter().any(|x| x == "-v")), std::io::stdout().lock());
    if l.has_prices() {
        sizing::cheapest_mix(&l, &o, &v)?.write_json(&l, out)?;
    } else if l.minimised.is_some() {
        sizing::shortest(&l, &o, &v)?.write_json(&l, out)?;
    } else {
        let mut p = Options::default();
        p.time_limit = o.time_limit;
        write_solution(&l.instance, &solve(&l.instance, &p)?, Objective::Makespan, None, out)?;
    }
    Ok(())
}
