//! The checking mode: calls that assert, as the program runs, what the compiler has inferred.

use super::Lowering;
use super::values::Held;
use crate::symbol::Symbol;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use symjit_ir::{Group, GroupData, Inst, Kinds, Layout, Op, Place, Prim, Rep, Val};
use symjit_runtime::Tag;
use symjit_runtime::checks::{Claim, POINTER};
use symjit_runtime::native::layout;

impl Lowering<'_> {
    fn is_checked(&self) -> bool {
        self.context.program.options.is_checked
    }

    /// Asserts that `held`, as it is before any conversion, has the type of `value`.
    pub(super) fn assert_type(&mut self, value: Val, held: &Held) {
        let ty = self.function[value].ty;
        // The tag comes from the representation alone, since the kinds are what is in doubt.
        let (tag, all_it_can_be) = match held.rep {
            Rep::Bool => (Tag::Bool as u64, Kinds::BOOL),
            Rep::Int => (Tag::Int as u64, Kinds::INT),
            Rep::Float => (Tag::Float as u64, Kinds::FLOAT),
            Rep::Pointer | Rep::Tagged | Rep::TaggedFloat => (POINTER, Kinds::ANY),
        };
        if !self.is_checked() || all_it_can_be.within(ty.kinds) {
            return;
        }
        let tag = if held.rep.is_tagged() { held.words[0] } else { self.e.int(tag as i64) };
        let claim = Claim::encode(ty.kinds, ty.shape.map(|shape| shape.as_u32()));
        let args = [tag, self.bits(held), self.e.int(claim as i64)];
        self.call_assertion(Symbol::AssertType, &args, value);
        ty.groups().for_each(|group| self.assert_layout(value, held, group));
    }

    /// Asserts that `held` is laid out as its group says, if it is of that group's kind.
    fn assert_layout(&mut self, value: Val, held: &Held, group: Group) {
        let data @ GroupData { layout, .. } = self.context.program.tables.groups[group];
        let header = match layout {
            Layout::Array | Layout::Queue => layout::list_header(data.storage()),
            Layout::HashTable { .. } => layout::hash_table_header(),
            Layout::Record(shape) => self.record_header(shape),
        };
        let (is_cell, bits, zero) = (self.is_among(held, Kinds::HEAP), self.bits(held), self.e.int(0));
        let cell = self.e.ins().select(is_cell, bits, zero);
        let args = [cell, self.e.int(header as i64), self.e.int((layout == Layout::Queue).into())];
        self.call_assertion(Symbol::AssertLayout, &args, value);
    }

    /// Asserts what an instruction takes on trust from a check that came before it, or was dropped.
    pub(super) fn assert_preconditions(&mut self, value: Val, Inst { op, args, .. }: &Inst) {
        if !self.is_checked() {
            return;
        }
        let (number, end) = match *op {
            Op::Load(Place::Item(_)) | Op::Store(Place::Item(_)) | Op::Vacate(_) => {
                let items = self.word(args[0], Rep::Int);
                let buffer = self.e.ins().iadd_imm_s(items, -(layout::HEADER_SIZE as i64));
                (self.word(args[1], Rep::Int), self.e.load_unsigned(I32, buffer, layout::EXTRA))
            }
            Op::Prim(Prim::StrByte) => self.position_and_count(args, layout::STR_SIZE),
            Op::Prim(Prim::StrEnd) => {
                let text = self.word(args[0], Rep::Pointer);
                (self.e.int(i64::from(I64.bytes()) - 1), self.e.load_unsigned(I32, text, layout::STR_SIZE))
            }
            Op::Prim(Prim::StrCode) => self.position_and_count(args, layout::STR_CHARS),
            Op::Load(Place::Hole(_) | Place::Key(_) | Place::Value(_)) | Op::Store(Place::Value(_)) => {
                self.position_and_count(args, layout::hash_table::USED)
            }
            Op::Prim(Prim::Letter) => (self.word(args[0], Rep::Int), self.e.int(i64::from(u8::MAX) + 1)),
            Op::Prim(Prim::Int(op)) if op.divides() && self.function.int(args[1]).is_none_or(|it| it <= 0) => {
                let divisor = self.word(args[1], Rep::Int);
                (self.e.ins().iadd_imm_s(divisor, -1), self.e.int(i64::MAX))
            }
            _ => return,
        };
        let is_in_range = self.e.ins().icmp(IntCC::UnsignedLessThan, number, end);
        self.assert(is_in_range, value);
    }

    /// The second operand, and the count that the first has at `offset`.
    fn position_and_count(&mut self, args: &[Val], offset: usize) -> (Value, Value) {
        let cell = self.word(args[0], Rep::Pointer);
        (self.word(args[1], Rep::Int), self.e.load_unsigned(I32, cell, offset))
    }

    /// Aborts unless the Bool `holds` is true, and blames `value`.
    pub(super) fn assert(&mut self, holds: Value, value: Val) {
        let holds = self.e.ins().uextend(I64, holds);
        self.call_assertion(Symbol::Assert, &[holds], value);
    }

    fn call_assertion(&mut self, assertion: Symbol, args: &[Value], value: Val) {
        let culprit = [self.id.as_u32(), value.as_u32()].map(|number| self.e.int(number.into()));
        self.e.call(assertion, &[args, &culprit].concat());
    }
}
