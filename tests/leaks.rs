//! Compiling, running and dropping programs gives all memory back. The counts cover the whole
//! process, so this test has one to itself.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use symjit::Program;

struct Counting(AtomicUsize);

#[global_allocator]
static ALLOCATED: Counting = Counting(AtomicUsize::new(0));

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.0.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller keeps the contract of `GlobalAlloc`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        self.0.fetch_sub(layout.size(), Relaxed);
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

const SCRIPTS: [&str; 6] = [
    "d = {}; ../ 1 2000 i; d[str(i)] = [i, long(i) ** 40]; \\..; << len(d), 123456789012345678901234567890",
    ">> x; << x + x",
    "@/A; Void f; $/init(); f = sqrt; \\$; \\@; << [A.init()]; exit(2)",
    "xs = fill(300000, 1.5); << xs[300000]",
    "s = \"a\"; |/ true; s += s; \\|",
    "<< unknown +",
];

fn round() {
    for program in SCRIPTS.into_iter().flat_map(Program::compile) {
        let _ = program.runner().input(&b"text"[..]).output(std::io::sink()).max_heap(8 << 20).run();
    }
}

fn mapped_pages() -> usize {
    std::fs::read_to_string("/proc/self/statm").unwrap().split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn dropped_programs_leave_nothing() {
    const ROUNDS: usize = 100;
    (0..10).for_each(|_| round());
    let (bytes, pages) = (ALLOCATED.0.load(Relaxed), mapped_pages());
    (0..ROUNDS).for_each(|_| round());
    assert!(ALLOCATED.0.load(Relaxed) < bytes + ROUNDS);
    assert!(mapped_pages() < pages + ROUNDS);
}
