//! Compiling, running and dropping programs gives all memory back. The counts cover the whole
//! process, so this test has one to itself.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use symjit::{ErrorKind, Program};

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

/// A script, with what it must print and how it must end.
struct Script {
    source: &'static str,
    output: &'static str,
    /// The exit status, or the kind of error.
    ending: Result<u8, ErrorKind>,
}

/// Each way to end frees memory by another path, so there is a script for each.
const SCRIPTS: [Script; 6] = [
    Script {
        source: "d = {}; ../ 1 2000 i; d[str(i)] = [i, long(i) ** 40]; \\..; << len(d), 123456789012345678901234567890",
        output: "2000 123456789012345678901234567890\n",
        ending: Ok(0),
    },
    // The input is not the Int that the compiler guesses, so a second version is compiled.
    Script { source: ">> x; << x + x", output: "texttext\n", ending: Ok(0) },
    Script {
        source: "@/A; Void f; $/init(); f = sqrt; \\$; \\@; << [A.init()]; exit(2)",
        output: "[<A>]\n",
        ending: Ok(2),
    },
    Script { source: "xs = fill(300000, 1.5); << xs[300000]", output: "", ending: Err(ErrorKind::Run) },
    Script { source: "s = \"a\"; |/ true; s += s; \\|", output: "", ending: Err(ErrorKind::OutOfMemory) },
    Script { source: "<< unknown +", output: "", ending: Err(ErrorKind::Compile) },
];

const MAX_HEAP: usize = 8 << 20;

/// These rounds fill the caches and pools that the process keeps for good.
const WARM_UP_ROUNDS: usize = 10;

/// A leak costs at least one byte or page each round, so growth of less than this is no leak.
const ROUNDS: usize = 100;

fn run_all_scripts() {
    for script in SCRIPTS {
        let mut output = Vec::new();
        let ending = Program::compile(script.source)
            .and_then(|program| program.runner().input(&b"text"[..]).output(&mut output).max_heap(MAX_HEAP).run());
        assert_eq!(ending.map_err(|error| error.kind()), script.ending, "{}", script.source);
        assert_eq!(String::from_utf8_lossy(&output), script.output, "{}", script.source);
    }
}

fn mapped_pages() -> usize {
    std::fs::read_to_string("/proc/self/statm").unwrap().split(' ').next().unwrap().parse().unwrap()
}

/// How much more memory the process holds than it did before.
#[derive(Debug)]
struct Growth {
    allocated_bytes: usize,
    mapped_pages: usize,
}

fn growth_over_rounds(round: impl Fn()) -> Growth {
    let bytes = ALLOCATED.0.load(Relaxed);
    let pages = mapped_pages();
    (0..ROUNDS).for_each(|_| round());
    Growth {
        allocated_bytes: ALLOCATED.0.load(Relaxed).saturating_sub(bytes),
        mapped_pages: mapped_pages().saturating_sub(pages),
    }
}

#[test]
fn dropped_programs_leave_nothing() {
    (0..WARM_UP_ROUNDS).for_each(|_| run_all_scripts());
    let growth = growth_over_rounds(run_all_scripts);
    assert!(growth.allocated_bytes < ROUNDS && growth.mapped_pages < ROUNDS, "{growth:?}");

    // A deliberate leak shows that both measures would notice one.
    let growth = growth_over_rounds(|| std::mem::forget(Program::compile("<< 1").unwrap()));
    assert!(growth.allocated_bytes >= ROUNDS && growth.mapped_pages >= ROUNDS, "{growth:?}");
}
