//! Makes running out of memory in the compiler an error message, where Rust would abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};
use symjit_runtime::{Host, StandardStreams, Stream};

/// The system's allocator, except that a failure during compilation ends the process with a message.
pub struct ExitWhenFull;

static IS_COMPILING: AtomicBool = AtomicBool::new(true);

/// Lets allocations fail while `run` runs a program. The runtime handles that itself, and reports it with a place.
pub fn while_running<T>(run: impl FnOnce() -> T) -> T {
    IS_COMPILING.store(false, Ordering::Relaxed);
    let result = run();
    IS_COMPILING.store(true, Ordering::Relaxed);
    result
}

fn checked(memory: *mut u8) -> *mut u8 {
    if memory.is_null() && IS_COMPILING.load(Ordering::Relaxed) {
        let _ = StandardStreams.write(Stream::Errors, b"error: out of memory while compiling\n");
        // SAFETY: `_exit` has no preconditions, and runs no code that could allocate.
        unsafe { libc::_exit(1) };
    }
    memory
}

// SAFETY: each method passes its arguments to the system's allocator, and gives what that gives.
unsafe impl GlobalAlloc for ExitWhenFull {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract of `GlobalAlloc`.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}
