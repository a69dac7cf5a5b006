//! Keeps Ctrl-C for Python. CBC and Clp take SIGINT for themselves while they run, so `build.rs`
//! has the linker send this module's calls of `signal` here. The rest of the process is untouched.

use std::ffi::{c_int, c_void};

/// Installs nothing, and says that the previous handler was the default.
// SAFETY: only the linker's `--wrap=signal` refers to this name, and the signature is that of
// `signal`, whose handlers are pointers.
#[allow(unsafe_code)]
#[unsafe(no_mangle)]
extern "C" fn __wrap_signal(_signal: c_int, _handler: *const c_void) -> *const c_void {
    std::ptr::null()
}
