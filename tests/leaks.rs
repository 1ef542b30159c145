//! Compiling, running and dropping programs gives all memory back. The counts cover the whole
//! process, so this test has one to itself.

use std::alloc::{GlobalAlloc, Layout, System};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;
use symjit::{Cancellation, Compiler, ErrorKind, Permissions, Program, Value};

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

/// Loads a script and calls it in each way that can end, with a thread for its time limit.
fn host_a_script(cancellation: &Cancellation) {
    let source = r#"
        kept = {}
        $/keep(key, data); kept[key] = [data, shout(key), long(2) ** 200]; return kept; \$
        $/spin(); |/ true; \|; \$
        $/crash(); boom(); \$"#;
    let captured = "!".repeat(1000);
    // Unlike `panic!`, this leaves no message in the test's captured output.
    let boom = || -> i64 { std::panic::resume_unwind(Box::new([0u8; 100])) };
    let compiler = Compiler::new().function("shout", move |text: String| text + &captured).function("boom", boom);
    let mut script = compiler.compile(source).unwrap().runner().cancellation(cancellation).load().unwrap();
    script.call::<Value>("keep", ("key", vec![1.5; 1000])).unwrap();
    assert_eq!(script.call::<u8>("keep", ("key", 1)).unwrap_err().kind(), ErrorKind::Call);
    assert_eq!(script.call::<()>("keep", (1, 1)).unwrap_err().kind(), ErrorKind::Run);
    assert!(catch_unwind(AssertUnwindSafe(|| script.call::<()>("crash", ()))).is_err());
    script.set_time_limit(Some(Duration::from_millis(1)));
    assert_eq!(script.call::<()>("spin", ()).unwrap_err().kind(), ErrorKind::TimedOut);
}

fn lend_to_c() {
    let source = r#"%/ "libc.so.6"; size_t strlen(const char *); \%; exit(strlen("a" * 100000) / 100000)"#;
    // SAFETY: the prototype is true.
    let permissions = unsafe { Permissions::NONE.c(true) };
    assert_eq!(Program::compile(source).unwrap().runner().permissions(permissions).run().unwrap(), 1);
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

fn growth_over_rounds(mut round: impl FnMut()) -> Growth {
    let bytes = ALLOCATED.0.load(Relaxed);
    let pages = mapped_pages();
    (0..ROUNDS).for_each(|_| round());
    Growth {
        allocated_bytes: ALLOCATED.0.load(Relaxed).saturating_sub(bytes),
        mapped_pages: mapped_pages().saturating_sub(pages),
    }
}

/// The calls make many times as much data as the heap may hold.
const CALLS_IN_ROUND: usize = 5_000;

fn growth_over_calls() -> Growth {
    let source = "last = NULL; $/keep(data); last = shout(data[0]); return data; \\$";
    let compiler = Compiler::new().function("shout", |text: String| text + "!");
    let mut script = compiler.compile(source).unwrap().runner().max_heap(MAX_HEAP).load().unwrap();
    let mut round = || (0..CALLS_IN_ROUND).for_each(|_| script.call("keep", (["a".repeat(100), "b".into()],)).unwrap());
    (0..WARM_UP_ROUNDS).for_each(|_| round());
    growth_over_rounds(round)
}

#[test]
fn dropped_programs_leave_nothing() {
    let cancellation = Cancellation::new();
    let rounds: [&dyn Fn(); 3] = [&run_all_scripts, &|| host_a_script(&cancellation), &lend_to_c];
    for (index, round) in rounds.into_iter().enumerate() {
        (0..WARM_UP_ROUNDS).for_each(|_| round());
        let growth = growth_over_rounds(round);
        assert!(growth.allocated_bytes < ROUNDS && growth.mapped_pages < ROUNDS, "round {index}: {growth:?}");
    }
    let growth = growth_over_calls();
    assert!(growth.allocated_bytes < ROUNDS * CALLS_IN_ROUND && growth.mapped_pages < ROUNDS, "{growth:?}");

    // A deliberate leak shows that both measures would notice one.
    let growth = growth_over_rounds(|| std::mem::forget(Program::compile("<< 1").unwrap()));
    assert!(growth.allocated_bytes >= ROUNDS && growth.mapped_pages >= ROUNDS, "{growth:?}");
}
