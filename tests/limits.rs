//! Sources as people save them, and both sides of each limit on source text, in every language.

mod support;

use support::{Engine, Ran, Sandbox};

/// How to say a few things in one language. `…` is where more text goes.
struct Dialect {
    file: &'static str,
    /// A program whose variable `x` starts at 1, and is printed at the end.
    frame: &'static str,
    comment: &'static str,
    /// Runs once, if `x` is 1.
    block: [&'static str; 2],
    /// A first arm, an arm that is not taken, and the end, which sets `x` to 7.
    arms: Option<[&'static str; 3]>,
    /// The statuses for a bad token and for bad syntax.
    statuses: [i32; 2],
}

const DIALECTS: [Dialect; 5] = [
    Dialect {
        file: "a.sym",
        frame: "x = 1\n…\n<< x",
        comment: "#",
        block: ["?/ x == 1\n", "\\?\n"],
        arms: Some(["?/ x == 0\n", "\\?/ x == @\nx = 0\n", "\\*\nx = 7\n\\?"]),
        statuses: [1, 1],
    },
    Dialect {
        file: "a.tl",
        frame: "require \"ifj21\" function main() local x : integer = 1\n…\nwrite(x, \"\\n\") end main()",
        comment: "--",
        block: ["if x == 1 then\n", "end\n"],
        arms: Some(["if x == 0 then\n", "elseif x == @ then x = 0\n", "else x = 7 end"]),
        statuses: [1, 2],
    },
    Dialect {
        file: "a.gp",
        frame: "x = 1\n…\nwrite(x)",
        comment: "#",
        block: ["if x == 1 {\n", "}\n"],
        arms: Some(["if x == 0 {\n", "} else if x == @ { x = 0\n", "} else { x = 7 }"]),
        statuses: [1, 1],
    },
    Dialect {
        file: "a.ev",
        frame: "x = 1\n…\nprint x",
        comment: "#",
        block: ["if x == 1 then\n", "endif\n"],
        arms: None,
        statuses: [1, 1],
    },
    Dialect {
        file: "a.act",
        frame: "int x = 1\n…\nprint(x)",
        comment: "#",
        block: ["if(x == 1)\n", "eif\n"],
        arms: Some(["if(x == 0)\n", "elseif(x == @)\nx = 0\n", "else\nx = 7\neif"]),
        statuses: [1, 1],
    },
];

impl Dialect {
    fn program(&self, body: &str) -> String {
        self.frame.replace('…', body)
    }

    fn run_saved(&self, bytes: impl AsRef<[u8]>) -> Ran {
        let sandbox = Sandbox::with(self.file, bytes);
        let [interp, jit] = [Engine::Interp, Engine::Jit].map(|engine| sandbox.run(engine, self.file));
        assert!(interp == jit, "the engines differ on {}: {:?} and {:?}", self.file, interp.status, jit.status);
        jit
    }

    fn run(&self, body: &str) -> Ran {
        self.run_saved(self.program(body))
    }
}

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let wide = |order: fn(u16) -> [u8; 2]| marked.replace('\n', "\r\n").encode_utf16().flat_map(order).collect();
    let plain = [("\n", "\r\n"), ("\n", "\r"), (" ", "\t"), (" ", "\u{a0}")].map(|(old, new)| text.replace(old, new));
    plain
        .into_iter()
        .chain([marked.clone(), format!("{text}\n")])
        .map(Vec::from)
        .chain([wide(u16::to_le_bytes), wide(u16::to_be_bytes)])
        .collect()
}

#[test]
fn every_way_of_saving_gives_the_same() {
    for dialect in DIALECTS {
        for form in saved_forms(&dialect.program(&format!("{} på svenska\nx = x + 2", dialect.comment))) {
            let ran = dialect.run_saved(form);
            ran.prints("3\n");
            assert_eq!(ran.stderr, "");
        }
        for form in saved_forms(&dialect.program("\nx = x – 2")) {
            dialect.run_saved(form).fails(dialect.statuses[0], ":3:7: error: unexpected typographic dash");
        }
        dialect.run("x = “1”").fails(dialect.statuses[0], "typographic quote");
    }
}

#[test]
fn windows_1252_is_read_with_a_warning() {
    let encode =
        |text: String| text.chars().map(|letter| if letter == '€' { 0x80 } else { letter as u8 }).collect::<Vec<u8>>();
    for dialect in DIALECTS {
        let ran = dialect.run_saved(encode(dialect.program(&format!("{} på €", dialect.comment))));
        ran.prints("1\n");
        ran.fails(0, "Windows-1252");
    }
    DIALECTS[0].run_saved(encode("<< \"5 € på\"".into())).prints("5 € på\n");
}

#[test]
fn input_loses_its_mark_and_carriage_returns() {
    let input = b"\xef\xbb\xbfone\r\nt\xffo\r\n";
    let run = |file, source| Sandbox::with(file, source).given(*input).run_everywhere(file);
    run("a.sym", "<< [read_line(), read_line()]; << len(read_all())").prints("[one, t\u{fffd}o]\n0\n");
    run("a.gp", "write(str([read(), read()]))").prints("[\"one\", \"t\u{fffd}o\"]\n");
    run("a.tl", "require \"ifj21\" write(#reads(), \" \", ord(reads(), 2))").prints("3 255");
    let sandbox = Sandbox::with("a.sym", "<< read_file(\"text\") == \"one\\nt\\u{fffd}o\\n\"");
    sandbox.write("text", input);
    sandbox.run_everywhere("a.sym").prints("true\n");
}

#[test]
fn a_source_may_have_64_mebibytes() {
    for dialect in DIALECTS {
        let mut source = (dialect.program("") + "\n" + dialect.comment).into_bytes();
        source.resize(64 << 20, b'.');
        Sandbox::with(dialect.file, &source).run(Engine::Jit, dialect.file).prints("1\n");
        source.push(b'.');
        Sandbox::with(dialect.file, &source).run(Engine::Jit, dialect.file).fails(2, "64 MiB");
    }
    Sandbox::new().symjit(&["run", "/dev/zero"]).fails(2, "64 MiB");
}

#[test]
fn nesting_stops_at_a_thousand() {
    for dialect in DIALECTS {
        let brackets = |depth| dialect.run(&format!("x = {}7{}", "(0 + ".repeat(depth), ")".repeat(depth)));
        // The body of an IFJ21 function is a block too.
        let outer = usize::from(dialect.file == "a.tl");
        let blocks = |depth: usize| dialect.run(&dialect.block.map(|line| line.repeat(depth - outer)).join("x = 7\n"));
        for nest in [&brackets as &dyn Fn(usize) -> Ran, &blocks] {
            nest(1_000).prints("7\n");
            nest(1_001).fails(dialect.statuses[1], "too deep");
        }
        brackets(1_000_000).fails(dialect.statuses[1], "too deep");
        blocks(200_000).fails(dialect.statuses[1], "too deep");
        dialect.run(&format!("x = {}7", "-(".repeat(1_000_000))).fails(dialect.statuses[1], "too deep");
    }
}

#[test]
fn flat_chains_are_not_nesting() {
    for dialect in DIALECTS {
        dialect.run(&format!("x = x{}", " + x".repeat(99_999))).prints("100000\n");
        if let Some([first, arm, last]) = dialect.arms {
            let arms: String = (2..100_000).map(|number| arm.replace('@', &number.to_string())).collect();
            dialect.run(&[first, &arms, last].concat()).prints("7\n");
        }
    }
    let items = ["x"; 100_000].join(", ");
    DIALECTS[0].run(&format!("x = len([{items}])")).prints("100000\n");
    DIALECTS[2].run(&format!("x = [{items}].len")).prints("100000\n");
}

/// Here no value is known in advance, so nothing folds away.
#[test]
fn long_chains_of_unknown_values_compile() {
    let run = |body: String| DIALECTS[0].run(&format!("x = len(args()) + 1\n../ 1 2\n{body}\n\\.."));
    run(format!("x = (x{}) % 7", " + x".repeat(99_999))).prints("4\n");
    run(format!("x = int(x > 0{})", (0..30_000).map(|n| format!(" && x != -{n}")).collect::<String>())).prints("1\n");
    run(format!("?/ x == 0\n{}\\?", (2..30_000).map(|n| format!("\\?/ x == {n}; << {n}\n")).collect::<String>()))
        .prints("1\n");
}

#[test]
fn a_loop_may_have_many_variables_and_ways_to_continue() {
    let variables: String = (0..90).map(|i| format!("v{i} = {i}\n")).collect();
    let arm = |k| format!("?/ i == {k}; v{}, v{} = v{1} + {k}, v{0}; -->; \\?\n", k % 90, (7 * k + 1) % 90);
    let (arms, total) = (String::from_iter((0..100).map(arm)), Vec::from_iter((0..90).map(|i| format!("v{i}"))));
    let source = format!("$/run(n)\n{variables}../ 0 n i\n{arms}\\..\nreturn {}\n\\$\n<< run(1000)", total.join(" + "));
    Sandbox::with("a.sym", source).run_everywhere("a.sym").prints(&format!("{}\n", 89 * 90 / 2 + 99 * 100 / 2));
}

#[test]
fn a_constant_table_is_data_and_is_new_each_time() {
    let rows: String = (0..2000).map(|i| format!("[{i}, \"row {i}\", {{\"half\": [{i}.5]}}],\n")).collect();
    let source = format!(
        "$/table(x); return [{rows} x, {rows}]; \\$\n\
         t = table([]); t[1][0] = -1; push(t[1][2][\"half\"], 2.5); << t[1], t[2000], table(0)[1], t[-1], len(t)"
    );
    let sandbox = Sandbox::with("a.sym", source);
    let expected =
        "[-1, row 1, {half:[1.5, 2.5]}] [] [1, row 1, {half:[1.5]}] [1999, row 1999, {half:[1999.5]}] 4001\n";
    sandbox.run_everywhere("a.sym").prints(expected);
    assert!(sandbox.symjit(&["dump", "--stage", "ir", "a.sym"]).output().lines().count() < 200);
}

/// Looking at each path through these would take the compiler minutes.
#[test]
fn values_that_repeat_their_parts_compile() {
    let repeated = |part: &str| Vec::from_iter((0..24).map(|key| format!("\"k{key}\": {part}"))).join(", ");
    let levels =
        String::from_iter((1..=6).map(|level| format!("d{level} = {{{}}}\n", repeated(&format!("d{}", level - 1)))));
    let literal = format!(
        "$/leaf(k)\nd0 = 7\n{levels}return d6[k][k][k][k][k][k]\n\\$\n../ 1 9 i; x += leaf(\"k\" + str(i)); \\.."
    );
    DIALECTS[0].run(&literal).prints("64\n");

    let fields = String::from_iter((0..100).map(|field| format!("f{field}\n")));
    let links = fields.replace('\n', " = other\n");
    let uses = "Node.init().link(Node.init())\n".repeat(10);
    DIALECTS[0].run(&format!("@/Node\n{fields}$/init()\n\\$\n$/link(other)\n{links}\\$\n\\@\n{uses}")).prints("1\n");
}
