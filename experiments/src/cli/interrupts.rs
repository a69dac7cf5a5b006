//! Ctrl-C and SIGTERM without a signal handler, which Clp would replace by its own.
#![allow(unsafe_code)]

/// Blocked signals, which stay pending until they are waited for.
pub struct Interrupts(libc::sigset_t);

impl Interrupts {
    /// Blocks them in this thread and in those that it starts. Call it before any other has started.
    pub fn block() -> Interrupts {
        // SAFETY: a `sigset_t` holds only integers, so zeros are valid; the calls write only to it.
        unsafe {
            let mut signals = std::mem::zeroed();
            libc::sigemptyset(&mut signals);
            libc::sigaddset(&mut signals, libc::SIGINT);
            libc::sigaddset(&mut signals, libc::SIGTERM);
            libc::pthread_sigmask(libc::SIG_BLOCK, &signals, std::ptr::null_mut());
            Interrupts(signals)
        }
    }

    /// Returns at the next one.
    pub fn wait(&self) {
        // SAFETY: the set is initialised, and the call writes only the signal's number.
        unsafe { libc::sigwait(&self.0, &mut 0) };
    }
}
