//! Ends the command with a message, and not with an abort, when memory runs out.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};

use super::exit::Exit;

const MESSAGE: &[u8] =
    b"error: the instance does not fit in memory; allow more, or split or shrink the instance\n";

static IS_EXPLAINED: AtomicBool = AtomicBool::new(false);

/// For the commands on one instance. A sweep's worker must die, so that its run is marked.
pub fn explain_failures() {
    IS_EXPLAINED.store(true, Ordering::Relaxed);
}

struct Explaining;

#[global_allocator]
static ALLOCATOR: Explaining = Explaining;

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() && IS_EXPLAINED.load(Ordering::Relaxed) {
        // Neither call allocates.
        _ = rustix::io::write(rustix::stdio::stderr(), MESSAGE);
        crate::watch::leave(Exit::BadInput as i32);
    }
    block
}

// SAFETY: every call goes unchanged to the system's allocator, and nothing unwinds.
unsafe impl GlobalAlloc for Explaining {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(block, layout) }
    }
}
