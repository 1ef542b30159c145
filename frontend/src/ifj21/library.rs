//! IFJ21's builtin functions.

use super::ast::{Signature, Ty};
use crate::common::emit::Emitter;
use symjit_ir::{Builtin, Kinds, Val};

/// A built-in function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Native {
    Write,
    ReadString,
    ReadInteger,
    ReadNumber,
    ToInteger,
    Substring,
    Ord,
    Chr,
}

/// Each built-in function's name, and the types of its parameters and results. `write` takes any arguments.
const NATIVES: [(&str, Native, &[Ty], &[Ty]); 8] = [
    ("write", Native::Write, &[], &[]),
    ("reads", Native::ReadString, &[], &[Ty::String]),
    ("readi", Native::ReadInteger, &[], &[Ty::Integer]),
    ("readn", Native::ReadNumber, &[], &[Ty::Number]),
    ("tointeger", Native::ToInteger, &[Ty::Number], &[Ty::Integer]),
    ("substr", Native::Substring, &[Ty::String, Ty::Number, Ty::Number], &[Ty::String]),
    ("ord", Native::Ord, &[Ty::String, Ty::Integer], &[Ty::Integer]),
    ("chr", Native::Chr, &[Ty::Integer], &[Ty::String]),
];

pub fn natives() -> impl Iterator<Item = (&'static str, Native, Signature)> {
    let signature = |params: &[Ty], results: &[Ty]| Signature { params: params.into(), results: results.into() };
    NATIVES.into_iter().map(move |(name, native, params, results)| (name, native, signature(params, results)))
}

pub fn not_nil(e: &mut Emitter, value: Val, role: &str) -> Val {
    e.require(value, Kinds::VALUE - Kinds::NULL, &format!("{role} is nil"))
}

/// Applies `convert` to a value that is not nil, and gives `fallback` for one that is.
fn or_else(e: &mut Emitter, value: Val, fallback: Val, convert: impl FnOnce(&mut Emitter, Val) -> Val) -> Val {
    let is_nil = e.is(value, Kinds::NULL);
    e.choose(
        is_nil,
        |_| fallback,
        |e| {
            let value = e.refine(value, Kinds::VALUE - Kinds::NULL);
            convert(e, value)
        },
    )
}

pub fn unless_nil(e: &mut Emitter, value: Val, builtin: Builtin) -> Val {
    let nil = e.null();
    or_else(e, value, nil, |e, value| e.builtin(builtin, &[value]))
}

/// Gives what `inside` does if every value is from `low` and below `end`, and otherwise `fallback`.
fn if_within(
    e: &mut Emitter,
    values: &[Val],
    [low, end]: [Val; 2],
    fallback: Val,
    inside: impl FnOnce(&mut Emitter) -> Val,
) -> Val {
    let join = e.new_join(Kinds::VALUE);
    let outside = e.new_block();
    for &value in values {
        for (relation, bound) in [(Builtin::GreaterEqual, low), (Builtin::Less, end)] {
            let holds = e.builtin(relation, &[value, bound]);
            e.jump_unless(holds, true, outside);
        }
    }
    let value = inside(e);
    e.end_arm(join, value, outside);
    e.end_last_arm(join, fallback)
}

/// The bounds of the positions in a string, which count from 1.
fn positions(e: &mut Emitter, text: Val) -> [Val; 2] {
    let one = e.int(1);
    let length = e.builtin(Builtin::Len, &[text]);
    [one, e.builtin(Builtin::Add, &[length, one])]
}

fn write(e: &mut Emitter, value: Val, ty: Ty) {
    let nil = e.text("nil");
    let is_nil = e.is(value, Kinds::NULL);
    let after = e.new_block();
    let present = e.branch(is_nil);
    e.print(nil, 0);
    e.jump(after, &[]);
    e.switch_to(present);
    let value = e.refine(value, Kinds::VALUE - Kinds::NULL);
    let format = if e.dialect.writes_as_ic21int { Builtin::WholeOrHexFloat } else { Builtin::HexFloat };
    let shown = if ty == Ty::Number { e.builtin(format, &[value]) } else { value };
    e.print(shown, 0);
    e.enter(after);
}

impl Native {
    pub fn name(self) -> &'static str {
        NATIVES.iter().find(|row| row.1 == self).expect("every builtin has a row").0
    }

    /// Lowers a call. Integer arguments have not been converted to numbers beforehand.
    pub fn emit(self, e: &mut Emitter, args: &[Val], types: &[Ty]) -> Val {
        let nil = e.null();
        let mut needed =
            |index: usize| not_nil(e, args[index], &format!("argument {} of `{}`", index + 1, self.name()));
        match self {
            Native::Write => {
                args.iter().zip(types).for_each(|(&value, &ty)| write(e, value, ty));
                nil
            }
            Native::ReadString => e.builtin(Builtin::ReadBytes, &[]),
            Native::ReadInteger | Native::ReadNumber => {
                let line = e.builtin(Builtin::ReadBytes, &[]);
                unless_nil(e, line, if self == Native::ReadInteger { Builtin::ScanInt } else { Builtin::ScanFloat })
            }
            Native::ToInteger if types[0] == Ty::Integer => args[0],
            Native::ToInteger => or_else(e, args[0], nil, |e, number| {
                let bounds = [e.float(i64::MIN as f64), e.float(-(i64::MIN as f64))];
                if_within(e, &[number], bounds, nil, |e| e.builtin(Builtin::ToInt, &[number]))
            }),
            Native::Substring => {
                let [text, first, last] = [0, 1, 2].map(needed);
                let bounds = positions(e, text);
                let empty = e.text("");
                if_within(e, &[first, last], bounds, empty, |e| {
                    let [first, last] = [first, last].map(|position| e.builtin(Builtin::ToInt, &[position]));
                    let start = e.builtin(Builtin::Subtract, &[first, bounds[0]]);
                    e.builtin(Builtin::Slice, &[text, start, last])
                })
            }
            Native::Ord => {
                let [text, position] = [0, 1].map(needed);
                let bounds = positions(e, text);
                if_within(e, &[position], bounds, nil, |e| {
                    let index = e.builtin(Builtin::Subtract, &[position, bounds[0]]);
                    let letter = e.builtin(Builtin::Index, &[text, index]);
                    e.builtin(Builtin::Ord, &[letter])
                })
            }
            Native::Chr => {
                let code = needed(0);
                let bounds = [e.int(0), e.int(256)];
                if_within(e, &[code], bounds, nil, |e| e.builtin(Builtin::Byte, &[code]))
            }
        }
    }
}
