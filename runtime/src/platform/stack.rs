//! Stacks: making them, switching to them, and reading what is on them.

use super::{Mapping, PAGE, address_space_limit};
use std::arch::asm;
use std::ops::Range;

/// Runs `body` with room for the deepest recursion that the compiler's limits allow.
pub fn on_large_stack<T>(body: impl FnOnce() -> T) -> T {
    const COMPILER_STACK: usize = 128 << 20;
    match Stack::new(COMPILER_STACK) {
        Some(mut stack) => stack.run(body),
        None => body(),
    }
}

/// The memory of a stack. It has a guard page at each end, so that an overflow ends the process and
/// does not overwrite other memory, whichever way the stack grows.
pub struct Stack(Mapping);

impl Stack {
    /// A stack of `wanted` bytes, or a modest share of a limited address space.
    pub fn new(wanted: usize) -> Option<Stack> {
        /// This leaves a few mebibytes above the red zone that builtins may use.
        const SMALLEST: usize = 12 << 20;
        /// A run has up to three stacks, which together should leave half for the rest.
        const ADDRESS_SPACE_SHARE: usize = 6;
        let first = wanted.min(address_space_limit() / ADDRESS_SPACE_SHARE).max(SMALLEST);
        let memory = std::iter::successors(Some(first), |size| Some(size / 2))
            .take_while(|&size| size >= SMALLEST)
            .find_map(|size| Mapping::new(size / PAGE * PAGE))?;
        // SAFETY: the page belongs to the new map, and nothing uses it.
        let guard = |page: usize| unsafe { libc::mprotect(page as *mut _, PAGE, libc::PROT_NONE) } == 0;
        (guard(memory.range().start) && guard(memory.range().end - PAGE)).then_some(Stack(memory))
    }

    /// The addresses between the guards.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.0.range().start + PAGE..self.0.range().end - PAGE
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Zeroes the part that the next run starts on, which is far quicker than clearing it all.
    pub fn wipe_top(&mut self) {
        /// This is more than the frames between a host and the first phase of a program take.
        const DEPTH: usize = 16 << 10;
        // SAFETY: the stack is larger than that, and nothing runs on it while it is borrowed.
        unsafe { ((self.range().end - DEPTH) as *mut u8).write_bytes(0, DEPTH) };
    }

    /// Runs `body` on this stack. A panic in it carries on in the caller.
    #[inline]
    pub fn run<T>(&mut self, body: impl FnOnce() -> T) -> T {
        let (mut body, mut result) = (Some(std::panic::AssertUnwindSafe(body)), None);
        self.switch(&mut || result = body.take().map(std::panic::catch_unwind));
        result.expect("the body ran").unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    /// Calls `body` on this stack. A panic in it ends the process.
    #[inline(always)]
    fn switch<F: FnMut()>(&mut self, body: &mut F) {
        extern "C" fn enter<F: FnMut()>(body: &mut F) {
            body();
        }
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
                enter = sym enter::<F>,
                in("rdi") body,
                out("r12") _,
                clobber_abi("C"),
            );
        }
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

/// Zeroes the registers that a call does not keep, and the stack just below the stack pointer.
///
/// Later frames take over that part of the stack, and do not overwrite all of it. A pointer that an
/// earlier call has left there would then look alive to the collector.
#[inline(always)]
pub fn wipe_dead_stack() {
    /// This is more than the frames of a few calls and of the collector take.
    const DEPTH: usize = 8 << 10;
    // SAFETY: a program's stack has its red zone below, and without `nostack` nothing is kept there.
    // Every register that changes is declared.
    unsafe {
        asm!(
            "lea rdi, [rsp - {depth}]",
            "mov ecx, {depth}",
            "xor eax, eax",
            "rep stosb",
            ".irp register, rdx, rsi, r8, r9, r10, r11",
            "xor \\register, \\register",
            ".endr",
            ".irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15",
            "xorps xmm\\number, xmm\\number",
            ".endr",
            depth = const DEPTH,
            clobber_abi("C"),
        );
    }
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
    fn the_pages_around_a_stack_are_inaccessible() {
        let stack = Stack::new(0).unwrap();
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        assert!(maps.contains(&format!("-{:x} ---p ", stack.range().start)));
        let above = maps.lines().find(|line| line.starts_with(&format!("{:x}-", stack.range().end)));
        assert!(above.unwrap().contains(" ---p "));
    }
}
