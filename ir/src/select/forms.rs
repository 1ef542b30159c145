//! Chooses between a builtin and its typed forms.
//!
//! A form is a pattern of operand kinds. If only one can succeed, anything else is an error, and
//! the builtin is called just to report it. If several can, each gets a branch.

use super::Selector;
use crate::infer::transfer;
use crate::{Args, Block, Op, Type, Val};
use smallvec::SmallVec;
use symjit_runtime::{Builtin, Kinds};

/// For the first two operands.
type Form = [Kinds; 2];

const ANY: Kinds = Kinds::ANY;
const INTS: Form = [Kinds::INT; 2];
const FLOATS: Form = [Kinds::FLOAT; 2];
const INT_FLOAT: Form = [Kinds::INT, Kinds::FLOAT];
const FLOAT_INT: Form = [Kinds::FLOAT, Kinds::INT];
const STRINGS: Form = [Kinds::STR; 2];
const INT: Form = [Kinds::INT, ANY];
const FLOAT: Form = [Kinds::FLOAT, ANY];
const BOOL: Form = [Kinds::BOOL, ANY];
const STR: Form = [Kinds::STR, ANY];
const LIST: Form = [Kinds::LIST, ANY];
const DICT: Form = [Kinds::DICT, ANY];
const LIST_AT: Form = [Kinds::LIST, Kinds::INT];

/// The likeliest first.
fn forms(builtin: Builtin) -> &'static [Form] {
    use Builtin::*;
    match builtin {
        Add => &[INTS, FLOATS, INT_FLOAT, FLOAT_INT, STRINGS],
        Subtract | Multiply | Divide | TruncateDivide | Less | LessEqual | Greater | GreaterEqual => {
            &[INTS, FLOATS, INT_FLOAT, FLOAT_INT]
        }
        Equal => &[INTS, STRINGS, FLOATS, INT_FLOAT, FLOAT_INT, [Kinds::BOOL; 2]],
        Identical => &[INTS, STRINGS, FLOATS, [Kinds::BOOL; 2]],
        Min | Max => &[INTS, FLOATS],
        Power => &[INTS, FLOAT_INT, FLOATS],
        Modulo | EuclidMod | Remainder | TruncateModulo => &[INTS],
        BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight => &[INTS],
        WrappingAdd | WrappingSubtract | WrappingMultiply | CountStart | CountDone | Compare => &[INTS],
        Negate | Plus | Abs | Floor | Ceil | Round | Sqrt | ToFloat => &[INT, FLOAT],
        ToInt | Truthy => &[INT, BOOL, FLOAT],
        BitNot | CountStep | CountNext | Chr | Byte => &[INT],
        Not => &[BOOL],
        Len => &[LIST, STR, DICT],
        Index => &[LIST_AT, [Kinds::STR, Kinds::INT], DICT],
        SetIndex => &[LIST_AT, DICT],
        ItemOrNull | SetPadded => &[LIST_AT],
        Push | Pop | Unpack => &[LIST],
        Ord | ToStr => &[STR],
        EachVersion | EachSeek | EachEnd | EachItem | EachKey | EachValue | EachNext => &[LIST, STR, DICT],
        _ => &[],
    }
}

/// How many operands, from the first, decide which form of a builtin runs.
pub fn tested_operands(builtin: Builtin, kinds: impl Fn(usize) -> Kinds) -> usize {
    let (forms, count) = (forms(builtin), builtin.declaration().parameters.len().min(2));
    let possible = || forms.iter().filter(|form| form[0].meets(kinds(0)));
    let is_null_test =
        matches!(builtin, Builtin::Equal | Builtin::Identical) && (0..2).any(|at| kinds(at) == Kinds::NULL);
    (0..count).filter(|&at| !is_null_test && possible().any(|form| form[at] != ANY)).count()
}

fn fits(kinds: &[Kinds], form: &Form) -> bool {
    kinds.iter().zip(form).all(|(kinds, &wanted)| kinds.within(wanted))
}

/// What the builtin can give for operands that fit none of `forms`.
fn leftover(builtin: Builtin, kinds: &[Kinds], forms: &[Form]) -> Kinds {
    let (mut trial, mut results) = (SmallVec::<[Kinds; 4]>::from(kinds), Kinds::NONE);
    let seconds = kinds.get(1).copied().unwrap_or(Kinds::NULL);
    for pair in kinds[0].tags().flat_map(|first| seconds.tags().map(move |second| [first, second])) {
        trial.iter_mut().zip(kinds).zip(pair).for_each(|((it, &all), tag)| *it = all & Kinds::of(tag));
        if !forms.iter().any(|form| fits(&trial, form)) {
            results |= transfer::result(builtin, &trial);
        }
    }
    results
}

impl Selector<'_, '_, '_> {
    pub(super) fn specialised(&mut self, builtin: Builtin, args: &[Val], ty: Type) -> Val {
        let kinds: SmallVec<[Kinds; 4]> = args.iter().map(|&arg| self.kinds(arg)).collect();
        let overlaps = |form: &Form| kinds.iter().zip(form).all(|(kinds, &wanted)| kinds.meets(wanted));
        let forms: SmallVec<[Form; 6]> = forms(builtin).iter().copied().filter(overlaps).collect();
        if let Some(value) = self.by_kinds(builtin, args) {
            return value;
        } else if forms.is_empty() || ty.kinds.is_empty() {
            return self.generic(builtin, args, ty);
        } else if fits(&kinds, &forms[0]) {
            return self.typed(builtin, args, ty);
        }
        let leftover = leftover(builtin, &kinds, &forms);
        if self.is_seldom_run && (forms.len() > 1 || !leftover.is_empty()) {
            return self.generic(builtin, args, ty);
        }
        let join = self.new_join(ty);
        for (index, form) in forms.iter().enumerate() {
            let is_last_chance = leftover.is_empty() && index + 1 == forms.len();
            let next = (!is_last_chance).then(|| self.new_block());
            let narrowed = self.admit(builtin, args, form, next);
            let value = self.typed(builtin, &narrowed, ty);
            self.jump_to_join(join, value);
            next.inspect(|&next| self.switch_to(next));
        }
        if !leftover.is_empty() {
            let value = match builtin {
                Builtin::Equal | Builtin::Identical | Builtin::Truthy if leftover != Kinds::BOOL => {
                    self.bool(leftover == Kinds::TRUE)
                }
                _ => self.rarely(builtin, args, ty),
            };
            self.jump_to_join(join, value);
        }
        self.continue_after(join)
    }

    /// Goes on with operands that fit `form`. Others go to `next`, or if there is none they fail.
    fn admit(&mut self, builtin: Builtin, args: &[Val], form: &Form, next: Option<Block>) -> Args {
        let mut narrowed = Args::from(args);
        for (arg, &kinds) in narrowed.iter_mut().zip(form) {
            if !self.ty(*arg).is(kinds) {
                let fits = self.is(*arg, kinds);
                match next {
                    Some(next) => self.jump_unless(fits, true, next),
                    None => self.guard(fits, builtin, args),
                }
                *arg = self.refine(*arg, kinds);
            }
        }
        narrowed
    }

    /// `args` fit one of the builtin's forms.
    fn typed(&mut self, builtin: Builtin, args: &[Val], ty: Type) -> Val {
        let kinds: SmallVec<[Kinds; 4]> = args.iter().map(|&arg| self.kinds(arg)).collect();
        let ty = Type { kinds: ty.kinds & transfer::result(builtin, &kinds), ..ty };
        let value = match kinds[0] {
            _ if ty.kinds.is_empty() => None,
            Kinds::LIST => self.on_list(builtin, args, ty),
            Kinds::DICT => self.on_dict(builtin, args),
            Kinds::STR => self.on_text(builtin, args, ty),
            _ => self.on_numbers(builtin, args, ty),
        };
        value.unwrap_or_else(|| self.generic(builtin, args, ty))
    }

    pub(super) fn generic(&mut self, builtin: Builtin, args: &[Val], ty: Type) -> Val {
        self.push(Op::Builtin(builtin), args, ty)
    }

    fn rarely(&mut self, builtin: Builtin, args: &[Val], ty: Type) -> Val {
        let block = self.block;
        self.function[block].is_cold = true;
        self.generic(builtin, args, ty)
    }

    /// `quick` if the condition holds, as it nearly always will, and otherwise the builtin.
    pub(super) fn usually(
        &mut self,
        condition: Val,
        (builtin, args, ty): (Builtin, &[Val], Type),
        quick: impl FnOnce(&mut Self) -> Val,
    ) -> Val {
        let (join, otherwise) = (self.new_join(ty), self.branch(condition));
        let value = quick(self);
        self.end_arm(join, value, otherwise);
        let value = self.rarely(builtin, args, ty);
        self.end_last_arm(join, value)
    }

    pub(super) fn guard(&mut self, condition: Val, builtin: Builtin, args: &[Val]) {
        self.push(Op::Guard(builtin), &[&[condition], args].concat(), Kinds::NULL);
    }
}
