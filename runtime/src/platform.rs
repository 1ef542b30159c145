//! Everything in the runtime that is specific to x86-64 Linux: memory maps, switching stacks and
//! reading the registers.

use std::arch::asm;
use std::ops::Range;

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
compile_error!("symjit supports x86-64 Linux; a port starts in this file");

pub const PAGE: usize = 4096;
pub(crate) const HUGE_PAGE: usize = 2 << 20;

/// Zeroed memory that costs nothing until it is touched.
pub struct Mapping(Range<usize>);

impl Mapping {
    pub fn new(size: usize) -> Option<Mapping> {
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: an anonymous map at an address of the kernel's choice touches no other memory.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), size, access, flags, -1, 0) };
        (start != libc::MAP_FAILED).then(|| Mapping(start as usize..start as usize + size))
    }

    /// A map for a stack: `wanted` bytes, or a modest share of a limited address space.
    pub fn for_stack(wanted: usize) -> Option<Mapping> {
        /// This leaves a few mebibytes above the red zone that builtins may use.
        const SMALLEST: usize = 12 << 20;
        /// A run has up to three stacks, which together should leave half for the rest.
        const ADDRESS_SPACE_SHARE: usize = 6;
        let first = wanted.min(address_space_limit() / ADDRESS_SPACE_SHARE).max(SMALLEST);
        std::iter::successors(Some(first), |size| Some(size / 2))
            .take_while(|&size| size >= SMALLEST)
            .find_map(|size| Mapping::new(size / PAGE * PAGE))
    }

    /// Makes it all zeroes again, and gives its pages back.
    pub fn clear(&mut self) {
        // SAFETY: the range is this private map, and its owner has no use for the contents.
        unsafe { libc::madvise(self.0.start as *mut _, self.0.len(), libc::MADV_DONTNEED) };
    }

    pub fn range(&self) -> Range<usize> {
        self.0.clone()
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the range that `mmap` returned, and nothing outlives its owner.
        unsafe { libc::munmap(self.0.start as *mut _, self.0.len()) };
    }
}

/// Asks for huge pages, which save most page faults and TLB misses. Refusal is harmless.
pub(crate) fn prefer_huge_pages(range: Range<usize>) {
    let start = range.start.next_multiple_of(PAGE);
    // SAFETY: the advice changes no contents.
    unsafe { libc::madvise(start as *mut _, range.end.saturating_sub(start), libc::MADV_HUGEPAGE) };
}

/// The smaller of `ulimit -v` and `ulimit -d`, in bytes.
pub fn address_space_limit() -> usize {
    let read = |resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: `limit` is valid for writing.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur as usize
    };
    read(libc::RLIMIT_AS).min(read(libc::RLIMIT_DATA))
}

/// What `ulimit` leaves for further maps.
pub(crate) fn address_space_left() -> usize {
    let mapped_pages = || std::fs::read_to_string("/proc/self/statm").ok()?.split(' ').next()?.parse::<usize>().ok();
    match address_space_limit() {
        usize::MAX => usize::MAX,
        limit => limit.saturating_sub(mapped_pages().map_or(limit / 2, |pages| pages * PAGE)),
    }
}

/// The machine's memory, or the container's if that is less.
pub(crate) fn physical_memory() -> usize {
    // SAFETY: `sysconf` has no preconditions.
    let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
    let group = std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|text| text.trim().parse().ok());
    usize::try_from(pages).map_or(usize::MAX, |pages| pages * PAGE).min(group.unwrap_or(usize::MAX))
}

/// Makes a closed pipe or a file-size limit fail the write instead of killing the process.
pub fn ignore_write_signals() {
    for signal in [libc::SIGPIPE, libc::SIGXFSZ] {
        // SAFETY: ignoring a signal installs no handler.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
}

/// Sleeps, and says whether the whole time passed without a signal handler running.
pub(crate) fn sleep(duration: std::time::Duration) -> bool {
    let tv_sec = duration.as_secs().try_into().unwrap_or(i64::MAX);
    let time = libc::timespec { tv_sec, tv_nsec: duration.subsec_nanos().into() };
    // SAFETY: `nanosleep` only reads `time`.
    unsafe { libc::nanosleep(&time, std::ptr::null_mut()) == 0 }
}

/// The columns and rows of the terminal on standard output.
pub(crate) fn terminal_size() -> Option<(usize, usize)> {
    let mut size = libc::winsize { ws_row: 0, ws_col: 0, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: `TIOCGWINSZ` writes one `winsize`.
    unsafe { libc::ioctl(libc::STDOUT_FILENO, libc::TIOCGWINSZ, &mut size) };
    (size.ws_col > 0 && size.ws_row > 0).then(|| (size.ws_col.into(), size.ws_row.into()))
}

/// Runs `body` with the terminal on standard input in raw mode, which passes each key on at once
/// and echoes none. `body` is told whether there is such a terminal.
pub(crate) fn with_raw_keys<T>(body: impl FnOnce(bool) -> T) -> T {
    // SAFETY: `termios` is plain data, and both calls only read or fill the one passed to them.
    unsafe {
        let mut saved: libc::termios = std::mem::zeroed();
        if libc::tcgetattr(libc::STDIN_FILENO, &mut saved) != 0 {
            return body(false);
        }
        let mut raw = saved;
        raw.c_lflag &= !(libc::ICANON | libc::ECHO | libc::ISIG);
        (raw.c_cc[libc::VMIN], raw.c_cc[libc::VTIME]) = (1, 0);
        libc::tcsetattr(libc::STDIN_FILENO, libc::TCSANOW, &raw);
        let result = body(true);
        libc::tcsetattr(libc::STDIN_FILENO, libc::TCSANOW, &saved);
        result
    }
}

/// Runs `body` with room for the deepest recursion that the compiler's limits allow.
pub fn on_large_stack<T>(body: impl FnOnce() -> T) -> T {
    const COMPILER_STACK: usize = 128 << 20;
    match Stack::new(COMPILER_STACK) {
        Some(mut stack) => stack.run(body),
        None => body(),
    }
}

/// A machine stack. Its lowest page is a guard, so that an overflow ends the process and does not
/// overwrite other memory.
pub(crate) struct Stack(Mapping);

impl Stack {
    /// A stack of `wanted` bytes, or fewer if the address space is limited.
    pub fn new(wanted: usize) -> Option<Stack> {
        let memory = Mapping::for_stack(wanted)?;
        // SAFETY: the page belongs to the new map, and nothing uses it.
        let is_guarded = unsafe { libc::mprotect(memory.0.start as *mut _, PAGE, libc::PROT_NONE) } == 0;
        is_guarded.then_some(Stack(memory))
    }

    /// The addresses above the guard.
    pub fn range(&self) -> Range<usize> {
        self.0.range().start + PAGE..self.0.range().end
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Runs `body` on this stack. A panic in it carries on in the caller.
    pub fn run<T>(&mut self, body: impl FnOnce() -> T) -> T {
        extern "C" fn enter(body: &mut &mut dyn FnMut()) {
            body();
        }
        let (mut body, mut result) = (Some(std::panic::AssertUnwindSafe(body)), None);
        let mut call: &mut dyn FnMut() = &mut || result = body.take().map(std::panic::catch_unwind);
        // SAFETY: the stack is ours alone and its page-aligned end meets the ABI's alignment. r12 is
        // callee-saved, so it still holds the old stack pointer after the call, which cannot unwind.
        // The unwind directives stop debuggers and backtraces at the switch.
        unsafe {
            asm!(
                "mov r12, rsp",
                "mov rsp, {top}",
                ".cfi_remember_state",
                ".cfi_undefined rip",
                "call {enter}",
                ".cfi_restore_state",
                "mov rsp, r12",
                top = in(reg) self.range().end,
                enter = sym enter,
                in("rdi") &mut call,
                out("r12") _,
                clobber_abi("C"),
            );
        }
        result.expect("the body ran").unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

/// The callee-saved registers and the stack pointer. Together with the stack above that pointer,
/// they hold every value that any caller still needs.
#[inline(always)]
pub(crate) fn registers_and_stack_pointer() -> ([usize; 6], usize) {
    let mut registers = [0; 6];
    let stack_pointer;
    // SAFETY: writes the six words of `registers` and nothing else.
    unsafe {
        asm!(
            "mov [rdi], rbx",
            "mov [rdi + 8], rbp",
            "mov [rdi + 16], r12",
            "mov [rdi + 24], r13",
            "mov [rdi + 32], r14",
            "mov [rdi + 40], r15",
            "mov rax, rsp",
            in("rdi") &mut registers,
            out("rax") stack_pointer,
            options(nostack, preserves_flags),
        );
    }
    (registers, stack_pointer)
}

/// Reads a word that may be padding or a dead stack slot, which Rust's own loads may not do.
///
/// # Safety
/// `address` is mapped.
#[inline(always)]
pub(crate) unsafe fn peek(address: usize) -> usize {
    let word;
    // SAFETY: the caller vouches for the address.
    unsafe {
        asm!("mov {}, [{}]", out(reg) word, in(reg) address, options(nostack, readonly, preserves_flags));
    }
    word
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_below_a_stack_is_inaccessible() {
        let stack = Stack::new(0).unwrap();
        let guard_end = format!("-{:x} ---p ", stack.range().start);
        assert!(std::fs::read_to_string("/proc/self/maps").unwrap().contains(&guard_end));
    }
}
