//! Chooses between a builtin and its typed forms.
//!
//! A form is a pattern of operand kinds, which the builtin's declaration lists. If only one form
//! can succeed, anything else is an error, and the builtin is called just to report it. If several
//! can, each gets a branch.

use super::Selection;
use crate::typing::result_kinds;
use crate::{Args, Layout, Op, Rep, Type, Val};
use smallvec::SmallVec;
use symjit_runtime::{Builtin, Form, Kinds};

/// A call of a builtin that is being translated.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub builtin: Builtin,
    pub args: &'a [Val],
    /// What inference knows of the result.
    pub ty: Type,
}

/// How many operands, from the first, decide which form of a builtin runs.
pub fn tested_operands(builtin: Builtin, kinds: impl Fn(usize) -> Kinds) -> usize {
    let declaration = builtin.declaration();
    let possible = || declaration.typing.forms.iter().filter(|form| form[0].meets(kinds(0)));
    let is_null_test =
        matches!(builtin, Builtin::Equal | Builtin::Identical) && (0..2).any(|at| kinds(at) == Kinds::NULL);
    let is_tested = |&at: &usize| !is_null_test && possible().any(|form| form[at] != Kinds::ANY);
    (0..declaration.parameters.len().min(2)).filter(is_tested).count()
}

fn fits(kinds: &[Kinds], form: &Form) -> bool {
    kinds.iter().zip(form).all(|(kinds, &wanted)| kinds.within(wanted))
}

/// What becomes of the operands that fit none of some forms.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Leftover {
    /// There are no such operands.
    Nothing,
    Fails,
    /// The builtin can give these kinds for them.
    Gives(Kinds),
}

fn leftover(builtin: Builtin, kinds: &[Kinds], forms: &[Form]) -> Leftover {
    let mut trial = SmallVec::<[Kinds; 4]>::from(kinds);
    let mut results = None;
    let seconds = kinds.get(1).copied().unwrap_or(Kinds::NULL);
    for pair in kinds[0].tags().flat_map(|first| seconds.tags().map(move |second| [first, second])) {
        trial.iter_mut().zip(kinds).zip(pair).for_each(|((it, &all), tag)| *it = all & Kinds::of(tag));
        if !forms.iter().any(|form| fits(&trial, form)) {
            *results.get_or_insert(Kinds::NONE) |= builtin.declaration().result_on(&trial);
        }
    }
    match results {
        None => Leftover::Nothing,
        Some(Kinds::NONE) => Leftover::Fails,
        Some(kinds) => Leftover::Gives(kinds),
    }
}

impl Selection<'_, '_, '_> {
    pub(super) fn builtin_call(&mut self, call: Call) -> Val {
        if let Some(value) = self.by_kinds(call) {
            return value;
        }
        if let Some(value) = self.on_tuples(call) {
            return value;
        }
        let kinds: SmallVec<[Kinds; 4]> = call.args.iter().map(|&arg| self.kinds(arg)).collect();
        let overlaps = |form: &Form| kinds.iter().zip(form).all(|(kinds, &wanted)| kinds.meets(wanted));
        let mut forms: SmallVec<[Form; 6]> =
            call.builtin.declaration().typing.forms.iter().copied().filter(overlaps).collect();
        if self.is_likely_float(call) {
            forms.sort_by_key(|form| form.iter().filter(|&&wanted| wanted != Kinds::FLOAT).count());
        }
        if forms.is_empty() || call.ty.is_never() {
            return self.generic(call);
        } else if fits(&kinds, &forms[0]) {
            return self.typed(call);
        }
        let leftover = leftover(call.builtin, &kinds, &forms);
        if self.is_seldom_run && (forms.len() > 1 || matches!(leftover, Leftover::Gives(_))) {
            return self.generic(call);
        }
        self.dispatch(call, &forms, leftover)
    }

    pub(super) fn are_equal(&mut self, left: Val, right: Val) -> Val {
        self.builtin_call(Call { builtin: Builtin::Equal, args: &[left, right], ty: Kinds::BOOL.into() })
    }

    /// Where Floats and Ints mix, the Ints are mostly first values, such as the zeros in a list of sums.
    fn is_likely_float(&self, call: Call) -> bool {
        call.args.iter().take(2).any(|&arg| self.ty(arg).rep() == Rep::TaggedFloat)
    }

    fn is_likely_int(&self, call: Call) -> bool {
        self.longs_are_rare && call.args.iter().take(2).any(|&arg| self.kinds(arg).meets(Kinds::LONG))
    }

    /// Tries each form in turn, and then the builtin if that can still succeed.
    fn dispatch(&mut self, call: Call, forms: &[Form], leftover: Leftover) -> Val {
        let join = self.new_join(call.ty);
        for (index, form) in forms.iter().enumerate() {
            let is_last_chance = index + 1 == forms.len() && !matches!(leftover, Leftover::Gives(_));
            let next = (!is_last_chance).then(|| self.new_block());
            let is_rest_rare = self.is_likely_float(call) || (index + 1 == forms.len() && self.is_likely_int(call));
            next.inspect(|&next| self.function[next].is_cold = is_rest_rare);
            let mut args = Args::from(call.args);
            for (arg, &kinds) in args.iter_mut().zip(form) {
                if !self.ty(*arg).is(kinds) && (next.is_some() || leftover == Leftover::Fails) {
                    let fits = self.is(*arg, kinds);
                    match next {
                        Some(next) => self.jump_unless(fits, true, next),
                        None => self.guard(fits, call),
                    }
                }
                *arg = self.refine(*arg, kinds);
            }
            let value = self.typed(Call { args: &args, ..call });
            self.jump_to_join(join, value);
            next.inspect(|&next| self.switch_to(next));
        }
        if let Leftover::Gives(kinds) = leftover {
            let value = match call.builtin {
                // These cannot fail on the kinds that decide their result.
                Builtin::Equal | Builtin::Identical | Builtin::Truthy if kinds != Kinds::BOOL => {
                    self.bool(kinds == Kinds::TRUE)
                }
                _ => self.slow_path(call),
            };
            self.jump_to_join(join, value);
        }
        self.continue_after(join)
    }

    /// Translates a call whose operands fit one of the builtin's forms.
    pub(super) fn typed(&mut self, call: Call) -> Val {
        let call = Call { ty: self.result_type(call), ..call };
        let value = match self.kinds(call.args[0]) {
            _ if call.ty.is_never() => None,
            _ if call.builtin != call.builtin.bounded() => self.on_unbounded(call),
            Kinds::LIST | Kinds::DICT => self.on_collection(call),
            Kinds::STR => self.on_text(call),
            _ => self.on_numbers(call),
        };
        let value = value.unwrap_or_else(|| self.generic(call));
        self.known_to_be(value, call.ty)
    }

    fn on_collection(&mut self, call: Call) -> Option<Val> {
        let group = self.ty(call.args[0]).groups().next()?;
        match self.numbering.tables.groups[group].layout {
            Layout::Array | Layout::Queue => self.on_array(group, call),
            Layout::HashTable { keys } => self.on_hash_table(group, keys, call),
            Layout::Record(shape) => self.on_record(shape, call),
        }
    }

    /// The operands may be narrower than inference knew, and the result with them.
    fn result_type(&self, call: Call) -> Type {
        call.ty.only(result_kinds(call.builtin, &self.function.types_of(call.args)))
    }

    pub(super) fn generic(&mut self, call: Call) -> Val {
        let ty = self.result_type(call);
        self.push(Op::Builtin(call.builtin), call.args, ty)
    }

    /// Calls the builtin in the current block, which becomes cold.
    pub(super) fn slow_path(&mut self, call: Call) -> Val {
        self.make_cold();
        self.generic(call)
    }

    /// Takes the `fast` path if the condition holds, as it nearly always will, and otherwise calls
    /// the builtin.
    pub(super) fn fast_path(&mut self, condition: Val, call: Call, fast: impl FnOnce(&mut Self) -> Val) -> Val {
        self.choose(condition, call.ty, fast, |this| this.slow_path(call))
    }

    /// Goes on if the condition holds, and otherwise makes the call, which must then fail.
    pub(super) fn guard(&mut self, condition: Val, call: Call) {
        self.emit(Op::Guard(call.builtin), &[&[condition], call.args].concat());
    }
}
