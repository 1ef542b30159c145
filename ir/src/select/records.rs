//! The typed forms of operations on tuples and structs, which are loads and stores of fields.

use super::Selection;
use super::forms::Call;
use super::numbering::{Member, placeholder};
use crate::infer::{Label, label_of_index, label_of_key};
use crate::{IntOp, Literal, Op, Place, Relation, Shape, ShapeId, ShapeKind, Val};
use symjit_runtime::Builtin;

/// A tuple or a struct.
#[derive(Clone, Copy)]
struct Record {
    value: Val,
    shape: ShapeId,
}

/// The byte of an open struct that counts its keys. The rank of each field follows it.
const COUNT: usize = 0;
const BYTES_PER_WORD: usize = size_of::<u64>();

fn shift_of(byte: usize) -> i64 {
    i64::from(u8::BITS) * (byte % BYTES_PER_WORD) as i64
}

impl Selection<'_, '_, '_> {
    fn members(&self, shape: ShapeId) -> &[Member] {
        &self.numbering.members[&shape]
    }

    fn is_open(&self, shape: ShapeId) -> bool {
        self.numbering.tables.shapes[shape].kind == ShapeKind::OpenStruct
    }

    /// Makes a record with a value for each of its fields.
    pub(super) fn new_record(&mut self, shape: ShapeId, fields: &[Val]) -> Val {
        let record = self.emit(Op::NewRecord(shape), &[]);
        (0..).zip(fields).for_each(|(index, &field)| self.store(Place::Field(shape, index), &[record, field]));
        record
    }

    /// Makes a struct with these keys, in this order. `values` has one for each.
    pub(super) fn new_struct(&mut self, shape: ShapeId, keys: &[Label], values: &[Val]) -> Val {
        let (mut fields, mut ranks) = (Vec::new(), vec![keys.len() as u8]);
        for member in self.members(shape).to_vec() {
            let position = keys.iter().position(|&key| key == member.label);
            ranks.push(position.map_or(0, |position| position as u8 + 1));
            fields.push(position.map_or_else(|| self.emit(Op::Const(placeholder(member.kinds)), &[]), |at| values[at]));
        }
        if self.is_open(shape) {
            ranks.resize(Shape::rank_words(fields.len()) * BYTES_PER_WORD, 0);
            fields.extend(ranks.as_chunks().0.iter().map(|&word| self.int(i64::from_le_bytes(word))));
        }
        self.new_record(shape, &fields)
    }

    pub(super) fn on_record(&mut self, shape: ShapeId, call @ Call { builtin, args, .. }: Call) -> Option<Val> {
        use Builtin::*;
        let (record, len) = (Record { value: args[0], shape }, self.members(shape).len());
        let is_tuple = self.numbering.tables.shapes[shape].kind == ShapeKind::Tuple;
        match builtin {
            Len if self.is_open(shape) => return Some(self.rank_byte(record, COUNT)),
            Len => return Some(self.int(len as i64)),
            Unpack => return (self.constant(args[1]) == Some(Literal::Int(len as i64))).then_some(record.value),
            Index | SetIndex | Get | Contains => {}
            _ => return None,
        }
        let key = self.constant(args[1])?;
        let label = if is_tuple { label_of_index(key, len) } else { label_of_key(key, &self.numbering.tables) }?;
        let Some(index) = self.members(shape).iter().position(|member| member.label == label) else {
            return match builtin {
                Get => Some(args[2]),
                Contains => Some(self.bool(false)),
                _ => None,
            };
        };
        let is_there = self.has_member(record, index);
        Some(match (builtin, is_there) {
            (Contains, _) => is_there.unwrap_or_else(|| self.bool(true)),
            (SetIndex, _) => {
                self.store(Place::Field(shape, index as u32), &[record.value, args[2]]);
                is_there.inspect(|&is_there| self.rank_unless(is_there, record, index));
                self.null()
            }
            (Get, Some(is_there)) => self.choose(is_there, call.ty, |this| this.member(record, index), |_| args[2]),
            _ => {
                is_there.inspect(|&is_there| self.guard(is_there, call));
                self.member(record, index)
            }
        })
    }

    /// Loads a member that is known to be there.
    fn member(&mut self, Record { value, shape }: Record, index: usize) -> Val {
        let field = self.emit(Op::Load(Place::Field(shape, index as u32)), &[value]);
        let kinds = self.members(shape)[index].kinds;
        self.refine(field, kinds)
    }

    /// Tests whether a member is there, unless it always is.
    fn has_member(&mut self, record: Record, index: usize) -> Option<Val> {
        (!self.members(record.shape)[index].is_required).then(|| {
            let rank = self.rank_byte(record, index + 1);
            self.compare_with(Relation::NotEqual, rank, 0)
        })
    }

    /// The field that holds a byte of an open struct's count and ranks.
    fn rank_word(&self, shape: ShapeId, byte: usize) -> Place {
        Place::Field(shape, (self.members(shape).len() + byte / BYTES_PER_WORD) as u32)
    }

    fn rank_byte(&mut self, record: Record, byte: usize) -> Val {
        let word = self.emit(Op::Load(self.rank_word(record.shape, byte)), &[record.value]);
        let shifted = self.int_op_with(IntOp::ShiftRight, word, shift_of(byte));
        self.int_op_with(IntOp::And, shifted, u8::MAX.into())
    }

    fn add_to_rank_byte(&mut self, record: Record, byte: usize, amount: Val) {
        let place = self.rank_word(record.shape, byte);
        let word = self.emit(Op::Load(place), &[record.value]);
        let shifted = self.int_op_with(IntOp::ShiftLeft, amount, shift_of(byte));
        let sum = self.int_op(IntOp::Add, word, shifted);
        self.store(place, &[record.value, sum]);
    }

    /// Makes a member the last of its struct, unless it is there already.
    fn rank_unless(&mut self, is_there: Val, record: Record, index: usize) {
        let after = self.new_block();
        self.jump_unless(is_there, false, after);
        let one = self.int(1);
        self.add_to_rank_byte(record, COUNT, one);
        let count = self.rank_byte(record, COUNT);
        self.add_to_rank_byte(record, index + 1, count);
        self.enter(after);
    }
}
