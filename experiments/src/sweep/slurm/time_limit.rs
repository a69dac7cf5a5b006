//! The longest time that a task may ask for. One that asks for more stays pending for ever.
//!
//! The order of the limits is that of Slurm's "Resource Limits" guide.

use std::collections::BTreeMap;

use anyhow::Result;

use super::commands::{self, Site};
use super::options::{self, seconds};
use crate::console::say;
use crate::sweep::config::SlurmConfig;

/// The most seconds for a task, and what has set them.
#[derive(Debug, Clone, PartialEq)]
pub struct TimeLimit {
    pub seconds: f64,
    pub set_by: String,
}

/// The limit that holds on whichever cluster `sbatch` picks. Of several partitions the most generous counts,
/// unless the cluster demands that a job fits them all.
pub fn find(site: &Site, config: &SlurmConfig) -> Result<Option<TimeLimit>> {
    let partitions = options::partitions(config);
    let is_chosen = |name: &str| match &partitions {
        Some(names) => names.split(',').any(|one| one == name.trim_end_matches('*')),
        None => name.ends_with('*'),
    };
    let mut clusters: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (cluster, line) in site.list("sinfo", &["--format=%P|%l"])? {
        if let Some((name, time)) = line.split_once('|').filter(|(name, _)| is_chosen(name)) {
            let partition = (name.trim_end_matches('*').to_owned(), limit(time, "the partition"));
            clusters.entry(cluster).or_default().push(partition);
        }
    }
    let mut least = None;
    for (cluster, partitions) in clusters {
        let settings = commands::show(cluster.as_deref(), &["config"])?;
        let accounts = Accounts::read(&settings).unwrap_or_else(|why| {
            say!("warning: cannot learn the MaxWall of your QOS and account: {why:#}");
            None
        });
        let of_partition = |(name, own): (String, Option<TimeLimit>)| {
            let Some(accounts) = &accounts else { return Ok(own) };
            let shown = commands::show(cluster.as_deref(), &["partition", &name])?;
            let its_qos = shown.split_whitespace().find_map(|word| word.strip_prefix("QoS="));
            Ok(accounts.limit(config, (&name, its_qos), own))
        };
        let limits: Vec<_> = partitions.into_iter().map(of_partition).collect::<Result<_>>()?;
        let own = match setting(&settings, "EnforcePartLimits") {
            "ALL" => limits.into_iter().reduce(shorter),
            _ => limits.into_iter().max_by(|a, b| length(a).total_cmp(&length(b))),
        };
        least = shorter(least, own.flatten());
    }
    Ok(least)
}

/// A value from `scontrol show config`.
fn setting<'a>(settings: &'a str, name: &str) -> &'a str {
    let line = settings.lines().find_map(|line| line.strip_prefix(name));
    line.unwrap_or_default().trim_matches([' ', '='])
}

fn limit(time: &str, set_by: &str) -> Option<TimeLimit> {
    Some(TimeLimit { seconds: seconds(time)?, set_by: set_by.to_owned() })
}

fn length(limit: &Option<TimeLimit>) -> f64 {
    limit.as_ref().map_or(f64::INFINITY, |limit| limit.seconds)
}

fn shorter(one: Option<TimeLimit>, other: Option<TimeLimit>) -> Option<TimeLimit> {
    if length(&one) <= length(&other) { one } else { other }
}

/// What the accounting database says of this user on one cluster.
struct Accounts {
    default_account: Option<String>,
    /// Account, partition, default QOS, all QOS, and MaxWall.
    associations: Vec<[String; 5]>,
    /// Name, MaxWall and flags.
    qos: Vec<[String; 3]>,
}

impl Accounts {
    /// `None` where the cluster does not enforce the database's limits.
    fn read(settings: &str) -> Result<Option<Accounts>> {
        if !setting(settings, "AccountingStorageEnforce").contains("limits") {
            return Ok(None);
        }
        let user = format!("user={}", commands::user()?);
        let cluster = format!("cluster={}", setting(settings, "ClusterName"));
        let own = ["assoc", &user, &cluster];
        let defaults = commands::accounting(&[&own[..], &["onlydefaults"]].concat(), ["Account"])?;
        let columns = ["Account", "Partition", "DefaultQOS", "QOS", "MaxWall"];
        Ok(Some(Accounts {
            default_account: defaults.into_iter().next().map(|[account]| account),
            associations: commands::accounting(&own, columns)?,
            qos: commands::accounting(&["qos"], ["Name", "MaxWall", "Flags"])?,
        }))
    }

    /// The limit in a partition, which is given with its QOS, and has a limit of its `own`.
    fn limit(
        &self,
        config: &SlurmConfig,
        (partition, its_qos): (&str, Option<&str>),
        own: Option<TimeLimit>,
    ) -> Option<TimeLimit> {
        let account = options::account(config).or(self.default_account.clone()).unwrap_or_default();
        let association = [partition, ""].into_iter().find_map(|partition| {
            let mut all = self.associations.iter();
            all.find(|[name, place, ..]| name.eq_ignore_ascii_case(&account) && place == partition)
        });
        let default_qos = match association {
            Some([_, _, default, ..]) if !default.is_empty() => default,
            Some([.., only, _]) if !only.is_empty() && !only.contains(',') => only,
            _ => "normal",
        };
        let named = |name: &str| self.qos.iter().find(|[one, ..]| one.eq_ignore_ascii_case(name));
        let of_job = named(options::qos(config).as_deref().unwrap_or(default_qos));
        let has_flag = |flag| of_job.is_some_and(|[.., flags]| flags.split(',').any(|f| f == flag));
        let mut order = [its_qos.and_then(named), of_job];
        if has_flag("OverPartQOS") {
            order.reverse();
        }
        let of_qos = |[name, time, _]: &[String; 3]| limit(time, &format!("the QOS {name}"));
        let of_account = || limit(&association?[4], &format!("the account {account}"));
        let first = order.into_iter().flatten().find_map(of_qos).or_else(of_account);
        if has_flag("PartitionTimeLimit") { first } else { shorter(own, first) }
    }
}
