//! Sends CBC's calls of `signal` to `src/signals.rs`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-link-arg-cdylib=-Wl,--wrap=signal");
}
