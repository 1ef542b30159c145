//! Everything in the runtime that is specific to x86-64 Linux.

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
compile_error!("symjit supports x86-64 Linux; a port starts in this folder");

mod c_calls;
mod limits;
mod memory;
pub mod signals;
mod stack;
mod terminal;

pub use c_calls::call_c;
pub use limits::address_space_limit;
pub(crate) use limits::{address_space_left, file_size_limit, physical_memory};
pub(crate) use memory::{HUGE_PAGE, prefer_huge_pages, refuse_huge_pages, trim_allocator};
pub use memory::{Mapping, PAGE};
pub use stack::{Stack, on_large_stack, wipe_dead_stack};
pub(crate) use stack::{peek, registers_and_stack_pointer};
pub(crate) use terminal::{terminal_size, with_raw_keys};

use std::time::Duration;

/// Sleeps so long, or until a signal handler has run.
pub(crate) fn sleep(duration: Duration) {
    let tv_sec = duration.as_secs().try_into().unwrap_or(i64::MAX);
    let time = libc::timespec { tv_sec, tv_nsec: duration.subsec_nanos().into() };
    // SAFETY: `nanosleep` only reads `time`.
    unsafe { libc::nanosleep(&time, std::ptr::null_mut()) };
}
