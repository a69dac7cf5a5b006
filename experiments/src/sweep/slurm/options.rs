//! What the user's `options` for `sbatch` say, where that bears on ours.

use crate::sweep::config::SlurmConfig;

/// The last value of an option, in any of the forms `--time=5`, `--time 5`, `-t5` and `-t 5`.
pub fn value<'a>(config: &'a SlurmConfig, long: &str, short: &str) -> Option<&'a str> {
    let given = |(at, word): (usize, &'a String)| {
        let rest = word.strip_prefix(long).filter(|rest| rest.is_empty() || rest.starts_with('='));
        match rest.or_else(|| word.strip_prefix(short))? {
            "" => config.options.get(at + 1).map(String::as_str),
            rest => Some(rest.trim_start_matches(['=', ' '])),
        }
    };
    config.options.iter().enumerate().rev().find_map(given)
}

/// The clusters that jobs go to, unless that is the local one.
pub fn clusters(config: &SlurmConfig) -> Option<String> {
    let given = value(config, "--clusters", "-M").or(value(config, "--cluster", "-M"));
    or_variable(given, "SLURM_CLUSTERS").or_else(|| or_variable(None, "SBATCH_CLUSTERS"))
}

/// The partitions that jobs go to, unless that is the site's default.
pub fn partitions(config: &SlurmConfig) -> Option<String> {
    let given = value(config, "--partition", "-p").or(config.partition.as_deref());
    or_variable(given, "SBATCH_PARTITION")
}

pub fn account(config: &SlurmConfig) -> Option<String> {
    or_variable(value(config, "--account", "-A").or(config.account.as_deref()), "SBATCH_ACCOUNT")
}

pub fn qos(config: &SlurmConfig) -> Option<String> {
    or_variable(value(config, "--qos", "-q"), "SBATCH_QOS")
}

fn or_variable(given: Option<&str>, variable: &str) -> Option<String> {
    given.map(str::to_owned).or_else(|| std::env::var(variable).ok())
}

/// The user's options that a batch sets for itself, as it must find its tasks and their logs.
pub fn overruled(config: &SlurmConfig) -> impl Iterator<Item = &'static str> {
    let ours = [
        ("--job-name", "-J"),
        ("--array", "-a"),
        ("--chdir", "-D"),
        ("--output", "-o"),
        ("--error", "-e"),
    ];
    ours.into_iter().filter_map(|(long, short)| value(config, long, short).and(Some(long)))
}

/// Whether an option would keep `sbatch` from naming the job.
pub fn is_quiet(word: &str) -> bool {
    word == "-Q" || word.len() > 4 && "--quiet".starts_with(word)
}

/// `sbatch` refuses `--mem` beside either of these.
pub fn sets_memory(config: &SlurmConfig) -> bool {
    config.options.iter().any(|word| word.starts_with("--mem-per-"))
}

/// A time in any of Slurm's forms, in seconds; `None` for no limit.
pub fn seconds(time: &str) -> Option<f64> {
    let (days, clock) = time.split_once('-').map_or((None, time), |(d, rest)| (Some(d), rest));
    let parts: Vec<f64> = clock.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let has_hours = days.is_some() || parts.len() == 3;
    let units = [3600.0, 60.0, 1.0].into_iter().skip(usize::from(!has_hours));
    let days: f64 = days.map_or(Some(0.0), |days| days.parse().ok())?;
    let total = 86_400.0 * days + parts.iter().zip(units).map(|(n, unit)| n * unit).sum::<f64>();
    (total > 0.0 && total.is_finite()).then_some(total)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_read_in_each_of_their_forms() {
        for form in ["--time=5", "--time 5", "-t5", "-t 5", "-t 9 --time=5 --time-min=2"] {
            let options = form.split(' ').map(str::to_owned).collect();
            let config = SlurmConfig { options, ..SlurmConfig::default() };
            assert_eq!(value(&config, "--time", "-t"), Some("5"), "{form}");
        }
        let times = ["5", "5:30", "1:00:00", "1-2", "1-0:01", "0", "infinite"].map(seconds);
        let limits = [300.0, 330.0, 3600.0, 93_600.0, 86_460.0].map(Some);
        assert_eq!(times[..], [&limits[..], &[None, None]].concat());
    }
}
