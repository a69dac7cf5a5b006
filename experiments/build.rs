//! Records the commit for the provenance of results, and links for a quick start.

use std::path::Path;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let commit = packaged_commit().or_else(checkout_commit);
    println!("cargo::rustc-env=FEWTYPES_COMMIT={}", commit.as_deref().unwrap_or("unknown"));
    // At a fixed address the loader has no 170,000 pointers to patch, most of them polars'. That
    // halves the start-up, which every `solve` and every run of a sweep pays.
    let has = |name, part| std::env::var(name).is_ok_and(|value| value.contains(part));
    if has("TARGET", "-linux-gnu") && !has("CARGO_CFG_TARGET_FEATURE", "crt-static") {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}

/// `cargo package` leaves the commit in this file.
fn packaged_commit() -> Option<String> {
    let info = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    info.split('"').skip_while(|word| *word != "sha1").nth(2).map(str::to_owned)
}

fn checkout_commit() -> Option<String> {
    // A copy of the sources may lie inside somebody else's repository.
    if !Path::new("../.git").exists() {
        return None;
    }
    let moves = git(&["rev-parse", "--git-path", "logs/HEAD"])?;
    for watched in [&moves, "src", "../src", "../generators/src"] {
        if Path::new(watched).exists() {
            println!("cargo::rerun-if-changed={watched}");
        }
    }
    let changes = git(&["status", "--porcelain", "--", "src", "../src", "../generators/src"])?;
    Some(git(&["rev-parse", "HEAD"])? + if changes.is_empty() { "" } else { "-modified" })
}

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").arg("--no-optional-locks").args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
