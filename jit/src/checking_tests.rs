//! The checking mode notices each sort of false fact, even one that changes no output.
//!
//! A failed assertion aborts, so each program runs in a copy of this executable.

use crate::memory::Loaded;
use std::process::{Command, Output};
use symjit_runtime::{Machine, Settings, StandardStreams, native};

const PROGRAM: &str = "PROGRAM_TO_CHECK";
const TABLES: &str = "typed\ngroup0: Int\ngroup1: Float\nclass %A {}\nclass %B {}\n";

/// Runs the instructions in a copy of this executable, unless this is that copy.
fn run(instructions: &str) -> Option<Output> {
    if let Ok(text) = std::env::var(PROGRAM) {
        let mut program = symjit_ir::text::parse(&text).unwrap();
        program.options.is_checked = true;
        let code = Loaded::new(&program, crate::target::Output::Memory).unwrap();
        let mut machine = Machine::new(Settings::default(), Box::new(StandardStreams)).unwrap();
        // SAFETY: the entry comes with its image, and the checking mode aborts before a wrong fact is used.
        unsafe { native::run_version(&mut machine, code.version()) }.unwrap();
        return None;
    }
    let text = format!("{TABLES}top_level @main: Null\nentry:\n{instructions}\nnone: Null = const null\nreturn none");
    let test = std::thread::current().name().unwrap().to_owned();
    let mut copy = Command::new(std::env::current_exe().unwrap());
    Some(copy.args([&test, "--exact", "--nocapture"]).env(PROGRAM, text).output().unwrap())
}

/// `{}` in the instructions is first replaced by `right`, which must pass, and then by `wrong`.
fn assert_notices(instructions: &str, [right, wrong]: [&str; 2], complaint: &str) {
    let Some(passed) = run(&instructions.replace("{}", right)) else { return };
    assert!(passed.status.success(), "{}", String::from_utf8_lossy(&passed.stderr));
    let failed = run(&instructions.replace("{}", wrong)).unwrap();
    let message = String::from_utf8_lossy(&failed.stderr);
    assert!(failed.status.code().is_none() && message.contains(complaint), "{message}");
}

#[test]
fn a_wrong_sign() {
    let code = "n: Negative = const -1\nsum: Int = int.add n, n\nknown: {} = refine {} sum";
    assert_notices(code, ["Negative", "Natural"], "v2 of function 0 is Negative, but its type says Natural");
}

#[test]
fn a_wrong_result_of_a_builtin() {
    assert_notices("random: {} = builtin random", ["Float", "String|Null"], "is Float, but its type says String|Null");
}

#[test]
fn a_null_pointer() {
    let code = "null: Null = const null\njump next(null)\nnext(text: {}):";
    assert_notices(code, ["String|Null", "String"], "is Null, but its type says String");
}

#[test]
fn a_wrong_shape() {
    let code = "a: Object<%A> = const %A\njump next(a)\nnext(any: Object):\nknown: Object<{}> = refine Object<{}> any";
    assert_notices(code, ["%A", "%B"], "has shape 0, but its type says 1");
}

#[test]
fn a_wrong_group() {
    let code = "list: List<group0> = new_list\ncopy: List<{}> = builtin copy list";
    assert_notices(code, ["group0", "group1"], "another layout");
}

#[test]
fn a_wrong_range() {
    assert_notices("one: Natural = const 1\nassert {} one, one", ["less_equal", "less"], "does not hold");
}

#[test]
fn an_item_out_of_range() {
    let code = "at: Natural = const {}\nlist: List<group0> = new_list at\nitems: Int = load items group0 list\n\
                item: Int = load item group0 items, at";
    assert_notices(code, ["0", "1"], "does not hold");
}

#[test]
fn a_divisor_that_is_not_positive() {
    let code = "n: Int = const {}\nquotient: Int = int.truncate_divide n, n";
    assert_notices(code, ["1", "-1"], "does not hold");
}
