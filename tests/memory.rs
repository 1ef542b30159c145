//! What is dead is freed and goes back to the system, and the heap's limit bounds resident memory.

mod support;

use support::{ENGINES, Sandbox};

/// Defines `mebibytes(field)`, which reads a figure of the program's own memory.
const MEASURE: &str = r#"
    $/mebibytes(field)
        ../ line : lines(read_file("/proc/self/status"))
            ?/ starts_with(line, field); return int(split(line)[1]) / 1024; \?
        \..
    \$
"#;

fn capped(source: &str, cap: &str) -> Sandbox {
    Sandbox::with("a.sym", source).set("SYMJIT_MAX_HEAP", cap)
}

#[test]
fn what_one_phase_has_dropped_is_room_for_the_next() {
    // Each of these takes about 10 MB on every engine.
    let makers = [
        r#"$/make(); return "x" * 10000000; \$"#,
        r"$/make(); return fill(620000, [1.5, NULL][0]); \$",
        r#"$/make(); rows = []; ../ 1 10000 i; push(rows, "x" * 980 + str(i % 10)); \..; return rows; \$"#,
    ];
    let drivers = [
        "a = make(); << len(a) > 0; << a[5] != 0; a = NULL; b = make(); << len(b) > 0",
        r"$/work(); a = make(); << len(a) > 0; \$; ../ 1 3; work(); \..",
        r"../ 1 3; a = make(); << contains(a, a[0]); a = NULL; \..",
        r"$/main(); a = make(); ../ 0 9 i; n = len(str(a[i])); \..; << n > 0; << a[1] != 0; << len(make()) > 0; \$; main()",
        r#"held = {"k": make()}; << len(held["k"]) > 0; held["k"] = 0; << len(make()) > 0; << len(held) > 0"#,
    ];
    let program = makers.iter().flat_map(|maker| drivers.map(|driver| format!("{maker}\n{driver}")));
    for (source, engine) in program.flat_map(|source| ENGINES.map(|engine| (source.clone(), engine))) {
        let ran = capped(&source, "16M").run(engine, "a.sym");
        assert_eq!(ran.stdout, "true\n".repeat(3), "{engine:?}: {source}\n{}", ran.stderr);
    }
}

#[test]
fn each_round_of_reading_has_the_room_of_the_last() {
    // What each of these gives takes about 10 MB.
    let readers = [
        ("csv", "csv.records(text)", r#""name\n" + ("x" * 190 + "\n") * 30000"#, "23M"),
        ("csv", "csv.parse(text)", r#"("x" * 190 + "\n") * 35000"#, "21M"),
        ("json", "json.parse(text)", r#""[" + "[1, 2.5]," * 130000 + "[]]""#, "20M"),
        ("regex", r#"regex.find_all(text, "(a)(b)")"#, r#""ab" * 110000"#, "16M"),
    ];
    for (module, reader, text, cap) in readers {
        let rounds = format!(r"../ 1 3; size = 0; ../ item : {reader}; size += len(item); \..; << size > 0; \..");
        let source = format!("+/ {module}\ntext = {text}\n{rounds}");
        capped(&source, cap).run_everywhere("a.sym").prints(&"true\n".repeat(3));
    }
}

#[test]
fn lists_and_dicts_that_have_emptied_give_up_their_room() {
    let programs = [
        r"../ 1 60; xs = range(0, 50000); |/ len(xs) > 1; pop(xs); \|; push(kept, xs); \..",
        r"../ 1 8000; xs = range(0, 240); |/ len(xs) > 1; pop(xs); \|; push(kept, xs); \..",
        r"../ 1 60; d = {}; ../ 0 5000 i; d[i] = i; \..; ../ 1 5000 i; remove(d, i); \..; push(kept, d); \..",
    ];
    for program in programs {
        let source = format!("kept = []; {program}; << sum(map(kept, len)) == len(kept), kept[0][0], kept[-1][0]");
        capped(&source, "8M").run_everywhere("a.sym").prints("true 0 0\n");
    }
}

#[test]
fn a_list_that_is_still_being_filled_keeps_its_room() {
    let source = r"$/f(x); return len(str(x)); \$; << len(map(range(0, 1400000), f))";
    for (engine, cap) in ENGINES.into_iter().zip(["48M", "24M", "24M"]) {
        capped(source, cap).run(engine, "a.sym").prints("1400000\n");
    }
}

#[test]
fn the_limit_bounds_resident_memory() {
    // Each phase fills most of the heap with another size of cell, and some leave a few survivors.
    // The Longs come last, since the gaps that `malloc` leaves between them are outside the limit.
    let phases = r#"
        kept = []
        ../ size : [8, 40, 104, 296, 1000, 5000, 40000, 3000000, 24]
            rows = []
            ../ 1 22000000 / (size + 56); push(rows, "x" * size); \..
            ?/ size >= 5000; ../ 0 len(rows) - 1 i 49; push(kept, rows[i]); \..; \?
        \..
        rows = NULL
        text = replace("ab" * 2000000, "a", "xyz")
        huge = long(2) ** 80000
        ../ 1 20000 i; push(kept, (huge + (long(2) ** 130 + i)) - huge); \.."#;
    let source = format!("{MEASURE} start = mebibytes(\"VmHWM\")\n{phases}\n<< mebibytes(\"VmHWM\") - start");
    for engine in ENGINES {
        let growth: u32 = capped(&source, "48M").run(engine, "a.sym").output().trim().parse().unwrap();
        assert!((20..48 + 5).contains(&growth), "{engine:?} grew by {growth} MiB");
    }
}

#[test]
fn scattered_survivors_count_with_their_blocks() {
    let source = format!(
        r#"{MEASURE}
        start = mebibytes("VmHWM")
        kept = []
        ../ size : [8, 16, 24, 32, 40, 56, 72, 88]
            rows = map(fill(100000, size), str)
            ../ 0 len(rows) - 1 i; rows[i] = "x" * size; \..
            ../ 0 len(rows) - 1 i 99; push(kept, rows[i]); \..
            << mebibytes("VmHWM") - start
        \.."#
    );
    for engine in ENGINES {
        let ran = capped(&source, "24M").run(engine, "a.sym");
        ran.fails(1, "out of memory");
        assert!(ran.stdout.lines().last().unwrap().parse::<u32>().unwrap() < 24 + 6, "{}", ran.stdout);
    }
}

#[test]
fn memory_goes_back_to_the_system() {
    for item in ["[i, str(i)]", r#""x" * (100 + 9000 * int(i % 100 == 0))"#] {
        let source = format!(
            r#"{MEASURE}
            $/load(); rows = []; ../ 1 600000 i; push(rows, {item}); \..; return mebibytes("VmRSS"); \$
            start = mebibytes("VmRSS")
            peak = load()
            n = 0
            ../ 1 600000 i; n += len("y" * (1000 + i % 2)); \..
            << mebibytes("VmRSS") - start < (peak - start) / 2"#
        );
        Sandbox::with("a.sym", source).run_everywhere("a.sym").prints("true\n");
    }
}

#[test]
fn bytes_take_a_byte_each_and_lines_take_no_room() {
    let source = r#"
        +/ files
        count = 0
        $/note(line); count++; \$
        files.each_line("big.txt", note)
        << count, sum(files.read_bytes("part.txt"))
    "#;
    let sandbox = capped(source, "12M");
    sandbox.write("big.txt", format!("{}\n", "x".repeat(99)).repeat(300_000));
    sandbox.write("part.txt", [2].repeat(8_000_000));
    sandbox.run_everywhere("a.sym").prints("300000 16000000\n");
}
