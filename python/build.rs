//! Compiles `src/signal.c`.

fn main() {
    println!("cargo::rerun-if-changed=src/signal.c");
    // The linker meets this archive before Clp's, when nothing has asked for its symbol yet.
    cc::Build::new().file("src/signal.c").link_lib_modifier("+whole-archive").compile("signal");
}
