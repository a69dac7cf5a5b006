//! A remote cluster with a limit on each user, against stand-ins for its commands.
//! `scripts/test-slurm.sh` has the rest.

use std::os::unix::fs::PermissionsExt;

use crate::support::{Desk, Done};

/// A remote cluster that takes two tasks from each user.
const STAND_IN: &str = r#"#!/bin/sh
case "$*" in *--clusters=far*) ;; *) echo "asked the local cluster" >&2; exit 1 ;; esac
case ${0##*/} in
scontrol) echo "MaxArraySize = 1001" ;;
sinfo) printf 'CLUSTER: far\nmain*|infinite\n' ;;
squeue) echo "CLUSTER: far"; cat "$TMPDIR/queue" ;;
sbatch)
    for word; do case $word in --job-name=*) name=${word#*=} ;; --array=*) last=${word#*=0-} ;; esac; done
    if [ $(($(wc -l < "$TMPDIR/queue") + last)) -ge 2 ]; then
        echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1
    fi
    for index in $(seq 0 "$last"); do echo "$index|7|PD|Priority|$name"; done >> "$TMPDIR/queue"
    echo "7;far" ;;
esac
"#;

#[test]
fn another_cluster_is_asked_and_a_users_limit_is_found() {
    let desk = Desk::with_config(
        "repetitions = 5\n[[instances]]\nfiles = 'graham.json'\n[[algorithms]]\nname = 'lpt'\n\
         [reference]\nenabled = false\n[slurm]\nruns_per_task = 1\noptions = ['--clusters=far']",
    );
    desk.write("queue", "");
    for program in ["sbatch", "scontrol", "sinfo", "squeue"].map(|name| format!("bin/{name}")) {
        desk.write(&program, STAND_IN);
        std::fs::set_permissions(desk.path(&program), PermissionsExt::from_mode(0o755)).unwrap();
    }
    let path = format!("{}:{}", desk.path("bin").display(), std::env::var("PATH").unwrap());
    let submit = || Done::from(desk.command("sweep --slurm").env("PATH", &path).output().unwrap());
    submit().exits(0).says("submitted job 7: 2 runs").says("no room for 3 runs");
    let again = submit().exits(0).says("2 tasks pending (Priority)").says("no room for 3 runs");
    assert!(!again.stderr.contains("warning"));
}
