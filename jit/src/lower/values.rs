//! Values in machine words: constants, conversions between representations, and tests of type.

use super::Lowering;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use smallvec::{SmallVec, smallvec};
use symjit_ir::{ConstId, EntityRef, Kinds, Literal, Rep, Test, Val};
use symjit_runtime::Tag;
use symjit_runtime::native::layout;

/// The machine words of one value: one, or a tag and a payload.
pub type Words = SmallVec<[Value; 2]>;

/// A value as compiled code holds it.
#[derive(Clone)]
pub struct Held {
    pub rep: Rep,
    pub words: Words,
    pub kinds: Kinds,
}

impl Lowering<'_> {
    pub(super) fn held(&mut self, value: Val) -> Held {
        let kinds = self.function[value].ty.kinds;
        let words = match self.function.literal(value) {
            None => self.recall(value),
            Some(Literal::Heap(constant)) => return self.heap_constant(constant),
            Some(Literal::Unset) => smallvec![self.e.int(Tag::Unset as i64), self.e.int(0)],
            Some(Literal::Null) => smallvec![self.e.int(0)],
            Some(Literal::Bool(flag)) => smallvec![self.e.ins().iconst(I8, i64::from(flag))],
            Some(Literal::Int(number)) => smallvec![self.e.int(number)],
            Some(Literal::Float(bits)) => smallvec![self.e.float(bits)],
        };
        Held { rep: Rep::of(kinds), words, kinds }
    }

    pub(super) fn heap_constant(&mut self, constant: ConstId) -> Held {
        let tables = &self.context.program.tables;
        let payload = layout::of_static(tables.globals.len() + constant.index()) + 8;
        let words = smallvec![self.e.load_runtime(I64, payload)];
        Held { rep: Rep::Pointer, words, kinds: tables.type_of(Literal::Heap(constant)).kinds }
    }

    pub(super) fn words(&mut self, value: Val, rep: Rep) -> Words {
        let held = self.held(value);
        self.convert(held, rep)
    }

    pub(super) fn word(&mut self, value: Val, rep: Rep) -> Value {
        self.words(value, rep)[0]
    }

    /// Changes the representation. The value must be one that `rep` can hold.
    pub(super) fn convert(&mut self, held: Held, rep: Rep) -> Words {
        if held.rep == rep && !rep.is_tagged() {
            return held.words;
        }
        match rep {
            Rep::Tagged => smallvec![self.tag(&held), self.bits(&held)],
            Rep::Int | Rep::Pointer => smallvec![self.bits(&held)],
            Rep::Bool => {
                let bits = self.bits(&held);
                smallvec![self.e.ins().ireduce(I8, bits)]
            }
            Rep::Float => smallvec![self.float_bits(&held)],
            Rep::TaggedFloat => smallvec![self.tag(&held), self.float_bits(&held)],
        }
    }

    /// The payload in the register of a Float.
    fn float_bits(&mut self, held: &Held) -> Value {
        if let Rep::Float | Rep::TaggedFloat = held.rep {
            return held.words[held.words.len() - 1];
        }
        let bits = self.bits(held);
        self.e.ins().bitcast(F64, MemFlagsData::new(), bits)
    }

    pub(super) fn bits(&mut self, held: &Held) -> Value {
        let last = held.words[held.words.len() - 1];
        match held.rep {
            Rep::Bool => self.e.ins().uextend(I64, last),
            Rep::Float | Rep::TaggedFloat => self.e.ins().bitcast(I64, MemFlagsData::new(), last),
            _ => last,
        }
    }

    pub(super) fn tag(&mut self, held: &Held) -> Value {
        if let Some(tag) = held.kinds.only_tag() {
            return self.e.int(tag as i64);
        } else if held.rep != Rep::Pointer {
            return if held.rep.is_tagged() { held.words[0] } else { self.e.int(Tag::Unset as i64) };
        }
        let (cell, may_be_null) = (held.words[0], held.kinds.meets(Kinds::NULL));
        let tag = match (held.kinds - Kinds::NULL).only_tag() {
            Some(tag) => self.e.int(tag as i64),
            None => {
                let readable = if may_be_null { self.readable(cell, cell) } else { cell };
                self.e.load_unsigned(I8, readable, 0)
            }
        };
        let null = self.e.int(Tag::Null as i64);
        if may_be_null { self.e.ins().select(cell, tag, null) } else { tag }
    }

    /// `cell` if it is one, and otherwise some address that can be read without a branch.
    fn readable(&mut self, is_cell: Value, cell: Value) -> Value {
        let runtime = self.e.runtime();
        self.e.ins().select(is_cell, cell, runtime)
    }

    pub(super) fn is_among(&mut self, held: &Held, wanted: Kinds) -> Value {
        let (yes, no) = (held.kinds & wanted, held.kinds - wanted);
        let (relation, one) = match (yes.only_tag(), no.only_tag()) {
            _ if yes.is_empty() || no.is_empty() => return self.e.ins().iconst(I8, i64::from(no.is_empty())),
            (_, Some(Tag::Null)) | (None, Some(_)) => (IntCC::NotEqual, no.only_tag()),
            (one, _) => (IntCC::Equal, one),
        };
        if held.rep == Rep::Pointer && one == Some(Tag::Null) {
            return self.e.ins().icmp_imm_s(relation, held.words[0], 0);
        }
        let tag = self.tag(held);
        if let Some(one) = one {
            return self.e.ins().icmp_imm_s(relation, tag, one as i64);
        }
        let mask = self.e.int(yes.tag_mask().into());
        let shifted = self.e.ins().ushr(mask, tag);
        let bit = self.e.ins().band_imm_s(shifted, 1);
        self.e.ins().icmp_imm_s(IntCC::NotEqual, bit, 0)
    }

    pub(super) fn test(&mut self, value: Val, test: Test) -> Value {
        let (held, known) = (self.held(value), self.function[value].ty.shape.expand());
        let Some(shape) = test.shape.filter(|&shape| known != Some(shape) && held.kinds.meets(Kinds::RECORD)) else {
            return self.is_among(&held, test.kinds);
        };
        let (is_record, cell) = (self.is_among(&held, Kinds::RECORD), self.bits(&held));
        let readable = self.readable(is_record, cell);
        let actual = self.e.load(I32, readable, layout::EXTRA);
        let is_shape = self.e.ins().icmp_imm_s(IntCC::Equal, actual, i64::from(shape.as_u32()));
        let is_other = self.is_among(&held, test.kinds - Kinds::RECORD);
        self.e.ins().select(is_record, is_shape, is_other)
    }
}
