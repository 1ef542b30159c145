//! The typed forms of operations on tuples and structs, which are loads and stores of fields.

use super::Selection;
use super::forms::Call;
use super::numbering::{Member, placeholder};
use crate::infer::{Label, label_of_index, label_of_key};
use crate::{Args, Exit, IntOp, Kinds, Literal, Op, Place, Prim, Relation, Shape, ShapeId, ShapeKind, Type, Val};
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
        let Some(key) = self.constant(args[1]) else { return self.try_each_key(shape, call) };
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

    /// Compares a key that is no constant with each of a small struct's.
    fn try_each_key(&mut self, shape: ShapeId, call: Call) -> Option<Val> {
        let key_of = |member: &Member| if let Label::Key(key) = member.label { Some(key) } else { None };
        let keys: Vec<_> = self.members(shape).iter().map(key_of).collect::<Option<_>>()?;
        let most = self.numbering.inference.program.options.limits.most_compared_keys;
        if self.is_seldom_run || keys.len() > most || !self.ty(call.args[1]).is(Kinds::STR) {
            return None;
        }
        let join = self.new_join(call.ty);
        for key in keys {
            let mut args = Args::from(call.args);
            args[1] = self.emit(Op::Const(Literal::Heap(key)), &[]);
            let is_key = self.are_equal(call.args[1], args[1]);
            let is_other = self.branch(is_key);
            let value = self.builtin_call(Call { args: &args, ..call });
            self.end_arm(join, value, is_other);
        }
        let value = self.slow_path(call);
        Some(self.end_last_arm(join, value))
    }

    /// The shape of a value that is a tuple whose items can be compared without going deeper.
    pub(super) fn flat_tuple(&self, ty: Type) -> Option<ShapeId> {
        let tables = &self.numbering.tables;
        let is_flat =
            |&shape: &ShapeId| tables.shapes[shape].fields.iter().all(|field| field.ty.groups().next().is_none());
        tables.shape_of(ty).filter(|shape| ty.is(Kinds::LIST) && is_flat(shape))
    }

    /// Compares two tuples of one length item by item, until two items decide.
    pub(super) fn on_tuples(&mut self, Call { builtin, args, ty }: Call) -> Option<Val> {
        if self.is_seldom_run || !matches!(builtin, Builtin::Equal | Builtin::Compare) {
            return None;
        }
        let tuple = |value: Val| Some(Record { value, shape: self.flat_tuple(self.ty(value))? });
        let (left, right) = (tuple(args[0])?, tuple(args[1])?);
        let len = Some(self.members(left.shape).len()).filter(|&len| len == self.members(right.shape).len())?;
        let join = self.new_join(ty);
        for index in 0..len {
            let items = [left, right].map(|tuple| self.member(tuple, index));
            let outcome = self.builtin_call(Call { builtin, args: &items, ty: builtin.declaration().result.into() });
            if self.ty(outcome).is_never() {
                self.exit(Exit::Unreachable);
                break;
            }
            let goes_on = (index + 1 < len).then(|| {
                let decides = if builtin == Builtin::Equal {
                    self.prim(Prim::Not, &[outcome])
                } else {
                    self.compare_with(Relation::NotEqual, outcome, 0)
                };
                self.branch(decides)
            });
            self.jump_to_join(join, outcome);
            goes_on.inspect(|&next| self.switch_to(next));
        }
        Some(self.continue_after(join))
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
