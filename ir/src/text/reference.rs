//! The IR reference, made from the comments on the types that it describes.

use super::tokens::builtin_word;
use crate::function::ExitKind;
use crate::op::{Opcode, PlaceKind};
use crate::passes::{FunctionPass, ProgramPass};
use crate::prim::PrimKind;
use crate::verify::Rule;
use crate::{Builtin, FloatOp, FloatUnary, IntOp, Relation};
use std::fmt::Display;
use strum::{EnumMessage, IntoEnumIterator};

const INTRODUCTION: &str = "\
# The IR

This page is generated from the comments in `ir/src`. `UPDATE_MANUAL=1 cargo test --test manual` writes it.
[Architecture](architecture.md) explains the design, and `symjit dump --stage ir`, `typed` or `opt` shows a program.

## The text form

A program starts with its stage, `general` or `typed`. Its groups, globals and shapes follow, and then its functions. A
function's role is `top_level`, `dispatcher`, `function` or `helper`. A comment starts with `;`.

```text
typed
group0: Natural
global $total: Int|Unset
class %Point { x: Float, rest: List<group0> }

function @half: Int
  b0(v0: Int):
    v1: Natural = const 2
    v2: Int = int.floor_divide v0, v1
    return v2
```

- A type joins kinds with `|`. `Natural` and `Negative` are the halves of `Int`, and `True` and `False` those of `Bool`.
  `Value` is all that a program can hold, `Any` adds `Unset`, and `Never` is nothing. `Value-Null` leaves one out.
  `List<group0>` or `Dict<group1>` names a group, and `Object<%Point>` or `Function<%f>` a shape.
- A group of arrays gives the type of their items, or `bytes`, after `queue` if their heads may move. A group of hash tables is
  `table String, Int`, with the keys and the values. A group of tuples or structs is `record %tuple`.
- A shape is a `class`, `closure`, `tuple`, `struct` or `open_struct`. In general code it also lists its methods, as in
  `area/0: @area`. A method marked `static` does not take the record.
- A function may declare `slot slot0: Int` before its blocks. A block's head may end with `fails_to b2`, which names its
  handler, and with `cold`.
- A literal is `unset`, `null`, a Bool, an Int, a Float, a Long such as `5L`, a string, a string of bytes such as `b\"a\"`,
  or a shape without fields.
- A name that is not unique has its index after `#`. Values and blocks may have any name.
";

/// The whole page, as Markdown.
pub fn reference() -> String {
    let stage = |opcode: Opcode| opcode.only_stage().map_or("both".to_owned(), |stage| stage.to_string());
    let operations = Opcode::iter().map(|opcode| vec![code(opcode), stage(opcode), comment(opcode)]);
    let details = [
        vec!["`int`".to_owned(), words::<IntOp>()],
        vec!["`float`".to_owned(), words::<FloatOp>()],
        vec!["`float_unary`".to_owned(), words::<FloatUnary>()],
        vec!["`compare`, `float_compare`, `assert`".to_owned(), words::<Relation>()],
    ];
    [
        INTRODUCTION.to_owned(),
        section("Instructions", &["operation", "stage", "meaning"], operations),
        section("Primitives", &["primitive", "meaning"], described::<PrimKind>()),
        table(&["after", "comes one of"], details.into_iter()),
        section("Places", &["place", "meaning"], described::<PlaceKind>()),
        section("Exits", &["exit", "meaning"], described::<ExitKind>()),
        section("The verifier's rules", &["rule", "meaning"], described::<Rule>()),
        section("Passes over a program", &["pass", "effect"], described::<ProgramPass>()),
        section("Passes over a function", &["pass", "effect"], described::<FunctionPass>()),
        section("Builtins", &["builtin", "takes", "gives", "effect", "can fail"], Builtin::ALL.iter().map(builtin_row)),
    ]
    .join("\n")
}

fn code(word: impl Display) -> String {
    format!("`{word}`")
}

fn comment(variant: impl EnumMessage) -> String {
    variant.get_documentation().expect("each variant has a comment").trim().replace('\n', " ")
}

fn words<T: IntoEnumIterator + Display>() -> String {
    T::iter().map(code).collect::<Vec<_>>().join(", ")
}

fn described<T: IntoEnumIterator + EnumMessage + Display>() -> impl Iterator<Item = Vec<String>> {
    T::iter().map(|variant| vec![code(&variant), comment(variant)])
}

fn builtin_row(&builtin: &Builtin) -> Vec<String> {
    let declaration = builtin.declaration();
    let parameters: Vec<String> = declaration.parameters.iter().map(|kinds| kinds.exactly()).collect();
    let (effect, can_fail) = (format!("{:?}", declaration.effect), if declaration.can_fail { "yes" } else { "no" });
    vec![code(builtin_word(builtin)), parameters.join(", "), declaration.result.exactly(), effect, can_fail.to_owned()]
}

fn section(title: &str, heads: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    format!("## {title}\n\n{}", table(heads, rows))
}

fn table(heads: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let line = |cells: Vec<String>| {
        format!("| {} |\n", cells.iter().map(|cell| cell.replace('|', "\\|")).collect::<Vec<_>>().join(" | "))
    };
    let head = heads.iter().map(|head| head.to_string()).collect();
    [head, vec!["---".to_owned(); heads.len()]].into_iter().chain(rows).map(line).collect()
}
