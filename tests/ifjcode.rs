//! IFJ21 programs must do the same through IFJcode21 as on the JIT.
//!
//! `PROGRAMS` and `SEED` choose how many are generated, and which. If `IC21INT` names the course's interpreter, that
//! runs the code in place of the tests' own.

mod support;

use support::captured::Captured;
use support::case::Case;
use support::grammar::Grammar;
use support::random::Random;
use support::{Ran, Sandbox, alone, files_in, ifjcode, setting};
use symjit_frontend::{Dialect, IFJ21, Input};
use symjit_jit::Native;
use symjit_runtime::Settings;

const DEFAULT_PROGRAMS: u64 = 1_000;
const UNKNOWN_SIGN: &str = "cannot tell the sign of a zero";
/// The lines of a generated program's input. They try each way to read a numeral, or to fail to.
const LINES: [&str; 24] = [
    "3",
    "0",
    "1",
    "2",
    "-2",
    "7",
    "010",
    " +5\t",
    "4\r",
    "0x1F",
    "-0X10",
    "0x",
    "",
    "-",
    "2.5",
    "-0",
    "1e3",
    "0x1.8p-2",
    "nan",
    "12 34",
    "some text",
    "9223372036854775807",
    "-9223372036854775808",
    "9223372036854775808",
];
/// So many of them come first and are integers. A program's first line is one, or it would stop at once on a nil.
const INTEGER_LINES: usize = 11;

/// Also says whether a whole number was written as `ic21int` writes it.
fn interpret(code: &str, input: &str, prefers_ic21int: bool) -> (Ran, bool) {
    let Some(program) = std::env::var_os("IC21INT") else {
        return (ifjcode::run(code, input, prefers_ic21int), prefers_ic21int);
    };
    let sandbox = Sandbox::with("program.code", code).given(input);
    (sandbox.finish(sandbox.command(program).arg("program.code")), true)
}

/// Gives what the program does through IFJcode21, and what it does on the JIT.
fn both_ways(source: &str, input: &str, prefers_ic21int: bool) -> [Ran; 2] {
    let program = Input::new("program.tl", source);
    let code = program.to_ifjcode().value.unwrap_or_else(|| panic!("this does not compile:\n{source}"));
    let (found, writes_as_ic21int) = interpret(&code, input, prefers_ic21int);
    let program = Input { dialect: Dialect { writes_as_ic21int, ..Dialect::default() }, ..program };
    // SAFETY: the program comes straight from a front end.
    let native = unsafe { Native::new(program.compile().value.unwrap()) }.unwrap();
    let mut streams = Captured::new(input);
    let failure = native.run(Settings::default(), Box::new(&mut streams)).err();
    [found, streams.into_ran("", failure.as_ref())]
}

#[track_caller]
fn assert_agree([found, expected]: &[Ran; 2], program: &str) {
    assert_eq!((found.status, &found.stdout), (expected.status, &expected.stdout), "{}\n{program}", found.stderr);
}

/// A whole program, from the body of its one function.
fn program(body: &str) -> String {
    format!("require \"ifj21\"\nfunction main()\n{body}\nend\nmain()\n")
}

#[test]
fn generated_programs_agree() {
    let (grammar, first, count) = (Grammar::of(&IFJ21), setting("SEED", 0), setting("PROGRAMS", DEFAULT_PROGRAMS));
    let (mut finished, mut stopped) = (0, 0);
    for seed in first..first + count {
        let mut random = Random(Random(seed).bits());
        let source = grammar.generate(random.bits());
        let first_line = random.pick(&LINES[..INTEGER_LINES]);
        let lines = [first_line].into_iter().chain((0..random.below(12)).map(|_| random.pick(&LINES)));
        let input: String = lines.map(|line| format!("{line}\n")).collect();
        let ran @ [found, expected] = &both_ways(&source, &input, seed % 2 == 1);
        if found.stderr.contains(UNKNOWN_SIGN) {
            assert!(expected.stdout.starts_with(&found.stdout), "seed {seed}:\n{source}");
            stopped += 1;
        } else {
            assert_agree(ran, &format!("seed {seed}, given {input:?}:\n{source}"));
            finished += u64::from(found.status == Some(0));
        }
    }
    println!("{} programs agree, and {finished} of them run to their end; {stopped} stop at a zero", count - stopped);
    assert!(count < DEFAULT_PROGRAMS || (finished > count / 2 && stopped < count / 50), "too many stop early");
}

#[test]
fn the_cases_pass() {
    // The target has no status 99, and its interpreter's stack is not the program's to measure.
    for path in files_in("tests/cases/ifj21").iter().filter(|path| !path.ends_with("status_99_endless_recursion.tl")) {
        let (sandbox, name, text) = alone(path);
        let case = Case(&text);
        match sandbox.symjit(&["build", "--emit", "ifjcode", name]) {
            Ran { status: Some(0), stdout: code, .. } => {
                case.verify(&ifjcode::run(&code, &case.lines("stdin"), case.flags() == ["--ic21int"]))
            }
            refused => case.verify(&refused),
        }
    }
}

/// The routines for what the target has no instruction for, on every pairing of awkward values.
#[test]
fn operators_agree_at_their_edges() {
    let integers = ["0", "1", "-1", "2", "-7", "9007199254740993", "9223372036854775807", "-9223372036854775807 - 1"];
    let numbers = ["0.0", "-0.0", "1.0", "-1.0", "0.5", "-2.5", "3.0", "-3.0", "1e308", "5e-324", "9007199254740992.0"];
    let others = ["9223372036854775808.0", "-9223372036854775808.0", "1e999", "-1e999", "1e999 - 1e999"];
    let typed = |ty, values: &[&'static str]| values.iter().map(move |&value| (ty, value)).collect::<Vec<_>>();
    let values = [typed("integer", &integers), typed("number", &numbers), typed("number", &others)].concat();
    for (left_type, left) in &values {
        let mut body = format!("local a : {left_type} = {left}\nwrite(a, ' ', -a, ' ', tointeger(a), '\\n')\n");
        for (index, (right_type, right)) in values.iter().enumerate() {
            let floor = if [*left_type, right_type] == ["integer"; 2] { "a // b" } else { "''" };
            let row = format!(
                "local b : {right_type} = {right}\nwrite(b, ' ', a < b, a <= b, a == b, a > b, a >= b)\n\
                 if b ~= 0 then write(' ', a / b, ' ', a % b, ' ', {floor}) end\n\
                 if a ~= 0 or b >= 0 then write(' ', a ^ b) end write('\\n')\n"
            );
            body += &row.replace(" b", &format!(" b{index}")).replace("(b", &format!("(b{index}"));
        }
        let ran = both_ways(&program(&body.replace('\'', "\"")), "", false);
        assert_agree(&ran, left);
        assert_eq!(ran[0].stdout.lines().count(), values.len() + 1);
    }
}

/// The C library's `pow` is not always correctly rounded, so a power may be the next number to the JIT's.
#[test]
fn powers_are_within_the_last_bit() {
    let mut random = Random(setting("SEED", 0));
    let mut fraction = || (random.bits() >> 11) as f64 / (1u64 << 53) as f64;
    let pairs: Vec<[f64; 2]> = (0..setting("POWERS", 300))
        .map(|index| match index % 3 {
            0 => [fraction() * 100.0, (fraction() * 60.0 - 30.0).round()],
            1 => [fraction() * 100.0, fraction() * 20.0 - 10.0],
            _ => [fraction() + 0.5, fraction() * 1000.0],
        })
        .collect();
    let input: String = pairs.iter().map(|[base, exponent]| format!("{base:e}\n{exponent:e}\n")).collect();
    let body = "local x : number = readn() while x do write(x ^ readn(), \"\\n\") x = readn() end";
    let code = Input::new("powers.tl", program(body)).to_ifjcode().value.unwrap();
    let printed = ifjcode::run(&code, &input, false).output();
    let distance = |(line, [base, exponent]): (&str, &[f64; 2])| {
        ifjcode::scan_float(line).unwrap().to_bits().abs_diff(base.powf(*exponent).to_bits())
    };
    let distances: Vec<u64> = printed.lines().zip(&pairs).map(distance).collect();
    let inexact = distances.iter().filter(|&&distance| distance > 0).count();
    println!("{inexact} of {} powers differ in the last bit", pairs.len());
    assert!(distances.len() == pairs.len() && distances.iter().all(|&distance| distance <= 1), "{distances:?}");
    assert!(inexact <= pairs.len() / 100);
}

#[test]
fn a_power_that_needs_the_sign_of_a_zero_stops_the_program() {
    let source =
        program("local i, x : integer, number = 0, -0.0\nwrite(i ^ -1 > 0, 0.0 ^ -1 > 0, x ^ -2 > 0)\nwrite(x ^ -1)");
    let [found, _] = both_ways(&source, "", false);
    assert_eq!(found.stdout, "truetruetrue");
    found.fails(9, &format!("program.tl:5: error: IFJcode21 {UNKNOWN_SIGN}"));
}

#[test]
fn build_stands_in_for_a_students_compiler() {
    let (hello, emit) = (program("write(\"a #\\\\ b\\n\")"), ["build", "--emit", "ifjcode"]);
    let sandbox = Sandbox::with("hello.tl", &hello).given(&*hello);
    let build = |words: &[&str]| sandbox.symjit(&[&emit, words].concat());
    let code = build(&["-"]).output();
    ifjcode::run(&code, "", false).prints("a #\\ b\n");
    build(&["hello.tl", "-o", "-"]).prints(&code);
    build(&["hello.tl", "-o", "hello.code"]).prints("");
    assert_eq!(sandbox.read("hello.code"), code);

    sandbox.write("wrong.tl", program("local s : string = 1"));
    let refused = build(&["wrong.tl", "-o", "hello.code"]);
    refused.fails(4, "wrong.tl:3:");
    assert_eq!((sandbox.read("hello.code"), refused.stdout), (code, String::new()));
    build(&["hello.tl", "-o", "hello.tl"]).fails(2, "would overwrite");
    sandbox.write("other.sym", "<< 1");
    build(&["other.sym"]).fails(2, "only ifj21 becomes IFJcode21");
}

/// Otherwise code that `ic21int` refuses could pass here.
#[test]
fn the_interpreter_refuses_wrong_code() {
    for (code, status) in [
        ("WRITE string@\\1", 51),
        ("WRITE float@inf", 51),
        ("LABEL a\nLABEL a", 52),
        ("DEFVAR GF@x\nDEFVAR GF@x", 52),
        ("DEFVAR GF@x\nADD GF@x int@1 float@0x1p+0", 53),
        ("DEFVAR GF@x\nLT GF@x nil@nil nil@nil", 53),
        ("MOVE GF@x int@1", 54),
        ("DEFVAR LF@x", 55),
        ("DEFVAR GF@x\nWRITE GF@x", 56),
        ("DEFVAR GF@x\nDIV GF@x float@0x1p+0 float@-0x0p+0", 57),
        ("EXIT int@99", 57),
        ("DEFVAR GF@x\nSTRI2INT GF@x string@a int@1", 58),
    ] {
        assert_eq!(ifjcode::run(&format!(".IFJcode21\n{code}\n"), "", false).status, Some(status), "{code}");
    }
}
