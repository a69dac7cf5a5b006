//! What the system knows of this process and of all that descend from it.

use std::collections::HashMap;
use std::fs;
use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::{
    Pid, Signal, WaitOptions, getpgid, getpid, kill_process, kill_process_group, wait,
};

/// Makes orphans children of this process, so that nothing it starts can leave its tree.
pub fn adopt_orphans() -> io::Result<()> {
    #[cfg(target_os = "linux")]
    rustix::process::set_child_subreaper(Some(getpid()))?;
    Ok(())
}

/// Has the kernel kill a command when the thread that starts it ends, even by `kill -9`.
#[allow(unsafe_code)]
pub fn tie_to_this_thread(command: &mut Command) {
    #[cfg(target_os = "linux")]
    // SAFETY: between fork and exec the closure makes one system call, and allocates nothing.
    unsafe {
        let tie = || Ok(rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?);
        command.pre_exec(tie);
    }
}

/// Every process below this one.
pub fn descendants() -> Vec<Pid> {
    let mut children: HashMap<Pid, Vec<Pid>> = HashMap::new();
    for entry in fs::read_dir("/proc").into_iter().flatten().flatten() {
        if let Some(process) = entry.file_name().to_str().and_then(pid)
            && let Some(parent) = parent(process)
        {
            children.entry(parent).or_default().push(process);
        }
    }
    let mut found = children.remove(&getpid()).unwrap_or_default();
    let mut next = 0;
    while let Some(process) = found.get(next) {
        found.extend(children.remove(process).unwrap_or_default());
        next += 1;
    }
    found
}

fn pid(text: &str) -> Option<Pid> {
    Pid::from_raw(text.parse().ok()?)
}

fn parent(process: Pid) -> Option<Pid> {
    let stat = fs::read(format!("/proc/{}/stat", process.as_raw_pid())).ok()?;
    // The fields are "pid (name) state parent", and the name may hold anything.
    pid(String::from_utf8_lossy(&stat).rsplit_once(')')?.1.split_whitespace().nth(1)?)
}

/// Sends a signal to a process group below this process, and to all that have left the group.
/// Only the latter need `/proc`.
pub fn signal_descendants(group: Pid, signal: Signal) {
    let _ = kill_process_group(group, signal);
    for process in descendants().into_iter().filter(|&one| getpgid(Some(one)) != Ok(group)) {
        let _ = kill_process(process, signal);
    }
}

/// Kills every process below this one, and collects them, so that [`children`] counts them.
pub fn kill_descendants(group: Pid) {
    // Where orphans cannot be adopted, the group may have members though no child is left.
    let _ = kill_process_group(group, Signal::KILL);
    // A process may fork between the search and the signal, so go on until no child is left.
    for _ in 0..2000 {
        match wait(WaitOptions::NOHANG) {
            Ok(Some(_)) => while let Ok(Some(_)) = wait(WaitOptions::NOHANG) {},
            Ok(None) => {
                signal_descendants(group, Signal::KILL);
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
            Err(_) => return,
        }
    }
}

/// The resident bytes of all processes below this one, pages that they share counted once.
pub fn descendants_memory() -> u64 {
    let processes = descendants();
    let bytes = |process: &Pid| {
        let read = |file, field| proc_bytes(&format!("{}/{file}", process.as_raw_pid()), field);
        let share = (processes.len() > 1).then(|| read("smaps_rollup", "Pss:")).flatten();
        share.or_else(|| read("status", "VmRSS:"))
    };
    processes.iter().filter_map(bytes).sum()
}

/// Forgets this process's peak memory so far. Its children would inherit the figure, too.
pub fn reset_peak_memory() {
    let _ = fs::write("/proc/self/clear_refs", "5");
}

fn proc_bytes(file: &str, field: &str) -> Option<u64> {
    let text = fs::read(format!("/proc/{file}")).ok()?;
    let text = String::from_utf8_lossy(&text);
    let line = text.lines().find_map(|line| line.strip_prefix(field))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

/// What has been used so far.
pub struct Consumed {
    pub cpu_seconds: f64,
    pub peak_bytes: u64,
}

/// What this process has used.
pub fn own() -> Consumed {
    let counted = rusage(libc::RUSAGE_SELF);
    // The peak of `getrusage` includes that of the process that started this one.
    let peak_bytes = proc_bytes("self/status", "VmHWM:").unwrap_or(counted.peak_bytes);
    Consumed { peak_bytes, ..counted }
}

/// What the collected descendants have used; the peak is that of the largest.
pub fn children() -> Consumed {
    rusage(libc::RUSAGE_CHILDREN)
}

#[allow(unsafe_code)]
fn rusage(who: libc::c_int) -> Consumed {
    // SAFETY: `rusage` holds only integers, so zeros are valid, and the call writes only to it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(who, &mut usage);
        usage
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 * 1e-6;
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Consumed {
        cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_bytes: usage.ru_maxrss as u64 * unit,
    }
}
