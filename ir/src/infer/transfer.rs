//! The kinds that each builtin can give for the kinds that it gets.
//!
//! No kinds at all means that it must fail. What lists and dicts hold is left to the solver.

use symjit_runtime::{Builtin, Kinds};

const NATURAL: Kinds = Kinds::NATURAL;

fn both(a: Kinds, b: Kinds, kinds: Kinds) -> Kinds {
    kinds.when(a.meets(kinds) && b.meets(kinds))
}

/// An Int that is not negative if that is sure.
fn int(is_natural: bool) -> Kinds {
    if is_natural { NATURAL } else { Kinds::INT }
}

fn is_natural(kinds: Kinds) -> bool {
    !kinds.meets(Kinds::NEGATIVE)
}

/// The wider operand decides; two Ints give `ints`.
fn arithmetic(a: Kinds, b: Kinds, ints: Kinds) -> Kinds {
    let widest = |kind: Kinds, partners: Kinds| {
        kind.when((a.meets(kind) && b.meets(partners)) || (b.meets(kind) && a.meets(partners)))
    };
    widest(Kinds::FLOAT, Kinds::NUMBER)
        | widest(Kinds::LONG, Kinds::WHOLE)
        | ints.when(a.meets(Kinds::INT) && b.meets(Kinds::INT))
}

/// A number as bit operators see it.
fn truncated(kinds: Kinds) -> Kinds {
    (kinds & Kinds::WHOLE) | Kinds::INT.when(kinds.meets(Kinds::FLOAT))
}

fn equality(a: Kinds, b: Kinds, mixes_numbers: bool) -> Kinds {
    let may_match = a.meets(b) || (mixes_numbers && a.meets(Kinds::NUMBER) && b.meets(Kinds::NUMBER));
    Kinds::TRUE.when(may_match) | Kinds::FALSE.when((a | b) != Kinds::NULL)
}

pub fn result(builtin: Builtin, args: &[Kinds]) -> Kinds {
    use Builtin::*;
    let declaration = builtin.declaration();
    if !args.iter().zip(declaration.parameters).all(|(arg, &wanted)| arg.meets(wanted)) {
        return Kinds::NONE;
    }
    let operand = |index: usize| args.get(index).copied().unwrap_or_default();
    let (a, b) = (operand(0), operand(1));
    let are_natural = is_natural(a) && is_natural(b);
    let bits = |rule: fn(bool, bool) -> bool| {
        let (a, b) = (truncated(a), truncated(b));
        arithmetic(a, b, int(rule(is_natural(a), is_natural(b))))
    };
    let items = Kinds::VALUE.when(a.meets(Kinds::DICT) || (a.meets(Kinds::LIST) && b.meets(Kinds::WHOLE)));
    match builtin {
        Add => arithmetic(a, b, int(are_natural)) | both(a, b, Kinds::STR) | both(a, b, Kinds::LIST),
        Subtract => arithmetic(a, b, Kinds::INT),
        Multiply => arithmetic(a, b, int(are_natural)) | (a & Kinds::SEQUENCE).when(b.meets(Kinds::WHOLE)),
        Divide | TruncateDivide => arithmetic(a, b, int(are_natural)),
        Modulo => arithmetic(a, b, int(is_natural(b))),
        EuclidMod => arithmetic(a, b, NATURAL),
        Remainder | TruncateModulo => arithmetic(a, b, int(is_natural(a))),
        Power => {
            let is_reciprocal = a.meets(Kinds::WHOLE) && b.meets(Kinds::NEGATIVE | Kinds::LONG);
            arithmetic(a, b, int(is_natural(a)).when(b.meets(NATURAL))) | Kinds::FLOAT.when(is_reciprocal)
        }
        Negate => a.whole_tags() & Kinds::NUMBER,
        Plus => a & Kinds::NUMBER,
        Abs => arithmetic(a, a, NATURAL),
        BitAnd => bits(|a, b| a || b),
        BitOr | BitXor => bits(|a, b| a && b),
        ShiftLeft => bits(|_, _| false),
        ShiftRight => bits(|a, _| a),
        BitNot => truncated(a).whole_tags(),
        Floor | Ceil | Round => truncated(a),
        Min => (a | b) & Kinds::NUMBER,
        Max if a.within(NATURAL) || b.within(NATURAL) => (a | b) & (Kinds::NUMBER - Kinds::NEGATIVE),
        Max => (a | b) & Kinds::NUMBER,
        Less | LessEqual | Greater | GreaterEqual => Kinds::BOOL.when(a.meets(Kinds::NUMBER) && b.meets(Kinds::NUMBER)),
        Equal => equality(a, b, true),
        Identical => equality(a, b, false),
        Truthy => {
            let may_be_false = Kinds::NULL | Kinds::FALSE | NATURAL | Kinds::FLOAT | Kinds::LONG;
            Kinds::TRUE.when(!a.within(Kinds::NULL | Kinds::FALSE)) | Kinds::FALSE.when(a.meets(may_be_false))
        }
        Not => Kinds::TRUE.when(a.meets(Kinds::FALSE)) | Kinds::FALSE.when(a.meets(Kinds::TRUE)),
        ToInt | ToLong | ToFloat if !a.meets(Kinds::NUMBER | Kinds::BOOL | Kinds::STR) => Kinds::NONE,
        ToInt => int(a.within(NATURAL | Kinds::BOOL)),
        ParseInput => Kinds::NUMBER | Kinds::STR,
        RandomInt => int(a.within(NATURAL)),
        Index => items | Kinds::STR.when(a.meets(Kinds::STR) && b.meets(Kinds::WHOLE)),
        SetIndex => Kinds::NULL & items,
        Remove => items,
        ItemOrNull => items | (a & Kinds::STR) | Kinds::NULL,
        Slice | Copy => a & Kinds::COLLECTION,
        Unpack => a & Kinds::LIST,
        CountStart => arithmetic(a & Kinds::WHOLE, b & Kinds::WHOLE, a & Kinds::INT),
        CountStep => NATURAL.when(a.meets(Kinds::WHOLE)),
        CountNext => (a & Kinds::NUMBER) | NATURAL.when(a.meets(Kinds::INT)),
        EachVersion => NATURAL.when(a.meets(Kinds::COLLECTION)),
        _ => declaration.result,
    }
}
