//! When a run's schedule and bound have improved.

use std::fmt;

use fewtypes::Value;

/// A trace with more points is thinned.
pub const MOST_POINTS: usize = 100;

/// The best objective and the best lower bound at some moment.
type Best = (Option<Value>, Option<Value>);

/// A run's improvements, each with its time in seconds.
#[derive(Debug, Clone, Default)]
pub struct Trace(Vec<(f64, Best)>);

impl Trace {
    /// Adds a point, if the objective or the bound is better than any before.
    pub fn record(&mut self, seconds: f64, objective: Option<Value>, bound: Option<Value>) {
        let (since, before) = self.0.last().copied().unwrap_or_default();
        let lowest = [before.0, objective].into_iter().flatten().min_by(compare);
        let highest = [bound, before.1].into_iter().flatten().max_by(compare);
        if (lowest, highest) != before {
            self.0.push((seconds.max(since), (lowest, highest)));
        }
        if self.0.len() > 2 * MOST_POINTS {
            self.thin();
        }
    }

    fn thin(&mut self) {
        thin(&mut self.0, MOST_POINTS, |(objective, _)| objective.is_some());
    }
}

fn compare(a: &Value, b: &Value) -> std::cmp::Ordering {
    a.ticks().zip(b.ticks()).map_or_else(|| a.to_f64().total_cmp(&b.to_f64()), |(a, b)| a.cmp(&b))
}

/// A word `seconds,objective,lower_bound` for each point: a row of `traces.csv` but for its run.
impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut thinned = self.clone();
        thinned.thin();
        let cell = |value: Option<Value>| value.map(|value| value.to_string()).unwrap_or_default();
        let word = |&(seconds, (objective, bound)): &(f64, Best)| {
            format!("{seconds:.6},{},{}", cell(objective), cell(bound))
        };
        f.write_str(&thinned.0.iter().map(word).collect::<Vec<_>>().join(" "))
    }
}

/// Cuts timed events down to `most`, which is at least 4. The first schedule stays, and the last
/// event in each of equal spans of log time: an improvement may then show late, but never early.
pub fn thin<T>(events: &mut Vec<(f64, T)>, most: usize, has_schedule: impl Fn(&T) -> bool) {
    let mut width = 0.001;
    while events.len() > most {
        let first = events.iter().position(|(_, event)| has_schedule(event));
        let span = |(seconds, _): &(f64, T)| (seconds.max(1e-9).ln() / width).floor();
        let spans: Vec<f64> = events.iter().map(span).collect();
        let mut kept = (0..).map(|at| Some(at) == first || spans.get(at + 1) != spans.get(at));
        events.retain(|_| kept.next() == Some(true));
        width *= 2.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_trace_keeps_its_ends_and_shows_each_improvement_only_a_little_late() {
        let instance = fewtypes::Instance::builder([("cpu", 1)], 1).unwrap().build();
        let value = |ticks| Some(Value::from_ticks(&instance, ticks));
        let mut trace = Trace::default();
        trace.record(0.001, None, value(5));
        for step in 1..=10_000 {
            trace.record(step as f64 / 1000.0, value(20_000 - step), None);
            trace.record(step as f64 / 1000.0, value(30_000), value(4));
        }
        let text = trace.to_string();
        assert!(text.starts_with("0.001000,19999,5 ") && text.ends_with(" 10.000000,10000,5"));
        let times: Vec<f64> =
            text.split(' ').map(|word| word.split(',').next().unwrap().parse().unwrap()).collect();
        assert!(times.len() <= MOST_POINTS);
        assert!(times.windows(2).all(|pair| pair[1] <= 1.3 * (pair[0] + 0.001)), "{times:?}");
    }
}
