//! The typed forms of operations on hash tables.
//!
//! A look-up is a load of the key's entry number, and then of the value. Value numbering shares the
//! first between `contains(d, k)` and `d[k]`, and between the two halves of `d[k] += 1`.

use super::Selection;
use super::forms::Call;
use crate::{Args, Exit, Group, IntOp, Layout, Op, Place, Relation, ShapeId, Type, Val};
use symjit_runtime::native::layout;
use symjit_runtime::{Builtin, Kinds, Packed};

/// A hash table, and the types of what it holds.
#[derive(Clone, Copy)]
struct Table {
    value: Val,
    group: Group,
    keys: Type,
}

/// A key that is a tuple of Ints.
#[derive(Clone, Copy)]
struct PackedKey<'a> {
    shape: ShapeId,
    items: &'a [Val],
    word: Val,
}

impl Selection<'_, '_, '_> {
    pub(super) fn on_hash_table(&mut self, group: Group, keys: Type, call: Call) -> Option<Val> {
        use Builtin::*;
        let (Call { builtin, args, .. }, table) = (call, Table { value: call.args[0], group, keys });
        Some(match builtin {
            Len => self.emit(Op::Load(Place::KeyCount(group)), args),
            EachEnd => self.emit(Op::Load(Place::EntryCount(group)), args),
            EachVersion => self.emit(Op::Load(Place::Version(group)), args),
            EachNext => self.int_op_with(IntOp::Add, args[1], 1),
            _ if self.is_seldom_run => return None,
            EachSeek => self.seek(table, call),
            EachItem | EachKey if !keys.kinds.meets(Kinds::LIST | Kinds::DICT) => {
                self.emit(Op::Load(Place::Key(group)), &args[..2])
            }
            EachValue => self.emit(Op::Load(Place::Value(group)), args),
            Index | SetIndex | Get | Contains => return self.look_up(table, call),
            _ => return None,
        })
    }

    /// Stays at the position unless the keys have changed or it is that of a hole.
    fn seek(&mut self, Table { value, group, .. }: Table, call @ Call { args, .. }: Call) -> Val {
        let (join, slow) = (self.new_join(call.ty), self.new_block());
        let version = self.emit(Op::Load(Place::Version(group)), &[value]);
        let is_unchanged = self.compare(Relation::Equal, version, args[2]);
        self.guard(is_unchanged, call);
        let end = self.emit(Op::Load(Place::EntryCount(group)), &[value]);
        let is_inside = self.compare(Relation::Less, args[1], end);
        let past_end = self.branch(is_inside);
        let is_hole = self.emit(Op::Load(Place::Hole(group)), &[value, args[1]]);
        self.jump_unless(is_hole, false, slow);
        self.end_arm(join, args[1], past_end);
        self.end_arm(join, args[1], slow);
        let next = self.generic(call);
        self.end_last_arm(join, next)
    }

    fn look_up(&mut self, table: Table, call: Call) -> Option<Val> {
        let key = self.ty(call.args[1]);
        if let Some(shape) = self.packable_shape(key, table.keys) {
            return Some(self.look_up_tuple(table, shape, call));
        }
        // An Int may equal a key of another tag, which a probe would not see.
        let ints = Kinds::INT.when(!table.keys.kinds.meets(Kinds::FLOAT | Kinds::LONG));
        let probed = [Kinds::STR, ints, Kinds::OBJECT].into_iter().find(|it| it.meets(key.kinds & table.keys.kinds))?;
        let probe = |this: &mut Self| {
            let mut args = Args::from(call.args);
            args[1] = this.refine(args[1], probed);
            let number = this.emit(Op::Load(Place::Entry(table.group)), &args[..2]);
            this.use_entry(table, number, Call { args: &args, ..call }, None)
        };
        if key.is(probed) {
            return Some(probe(self));
        }
        let fits = self.is(call.args[1], probed);
        Some(self.choose(fits, call.ty, probe, |this| this.generic(call)))
    }

    /// The shape of a key that is a short tuple of Ints, if each key that it could equal is packed.
    fn packable_shape(&self, key: Type, keys: Type) -> Option<ShapeId> {
        let tables = &self.numbering.tables;
        let has_only_ints = |group: Group| match tables.groups[group].layout {
            Layout::Record(shape) => tables.shapes[shape].fields.iter().all(|field| field.ty.is(Kinds::INT)),
            _ => tables.groups[group].items.is(Kinds::INT),
        };
        let are_ints = [key, keys].iter().all(|ty| ty.lists.expand().is_some_and(has_only_ints));
        let shape = tables.shape_of(key).filter(|_| are_ints)?;
        (tables.shapes[shape].fields.len() <= Packed::LONGEST).then_some(shape)
    }

    /// Packs the key as the runtime does. Nothing here lets the tuple escape, so it need not be made.
    fn look_up_tuple(&mut self, table: Table, shape: ShapeId, call: Call) -> Val {
        let len = self.numbering.tables.shapes[shape].fields.len();
        let load = |index| self.emit(Op::Load(Place::Field(shape, index)), &call.args[1..2]);
        let items: Args = (0..len as u32).map(load).collect();
        let (mut word, mut all_bits) = (self.int(len as i64 - 1), self.int(0));
        for (later, &item) in (0..).zip(items.iter().rev()) {
            let biased = self.int_op_with(IntOp::Add, item, Packed::bias(len));
            let shifted =
                self.int_op_with(IntOp::ShiftLeft, biased, (Packed::LENGTH_BITS + later * Packed::width(len)).into());
            (word, all_bits) = (self.int_op(IntOp::Or, word, shifted), self.int_op(IntOp::Or, all_bits, biased));
        }
        let key = PackedKey { shape, items: &items, word };
        let fits = self.compare_with(Relation::Below, all_bits, 1 << Packed::width(len));
        // The probe comes before the test, so that a second look-up can share it.
        let number = self.emit(Op::Load(Place::PackedEntry(table.group)), &[table.value, word]);
        let packed = |this: &mut Self| this.use_entry(table, number, call, Some(key));
        self.choose(fits, call.ty, packed, |this| this.slow_path_with_copy(call, key))
    }

    fn slow_path_with_copy(&mut self, call: Call, key: PackedKey) -> Val {
        let mut args = Args::from(call.args);
        args[1] = self.new_record(key.shape, key.items);
        self.slow_path(Call { args: &args, ..call })
    }

    /// Finishes a look-up that has found the entry with this number, or none if it is negative.
    fn use_entry(
        &mut self,
        table: Table,
        number: Val,
        call @ Call { args, ty, .. }: Call,
        packed: Option<PackedKey>,
    ) -> Val {
        let (zero, value) = (self.int(0), Place::Value(table.group));
        let is_there = self.compare(Relation::LessEqual, zero, number);
        let load = |this: &mut Self| this.emit(Op::Load(value), &[table.value, number]);
        let store = |this: &mut Self| {
            this.store(value, &[table.value, number, args[2]]);
            this.null()
        };
        match (call.builtin, packed) {
            (Builtin::Contains, _) => is_there,
            (Builtin::Get, _) => self.choose(is_there, ty, load, |_| args[2]),
            (Builtin::SetIndex, None) => {
                self.choose(is_there, ty, store, |this| this.generic(Call { builtin: Builtin::AddKey, ..call }))
            }
            (Builtin::SetIndex, Some(key)) => self.choose(is_there, ty, store, |this| {
                let layout = this.int(layout::of_tuples(key.shape.as_u32()).into());
                this.generic(Call { builtin: Builtin::AddPacked, args: &[table.value, key.word, args[2], layout], ty })
            }),
            (_, None) => {
                self.guard(is_there, call);
                load(self)
            }
            (_, Some(key)) => {
                let (missing, found) = (self.branch(is_there), self.block);
                self.switch_to(missing);
                self.slow_path_with_copy(call, key);
                self.exit(Exit::Unreachable);
                self.switch_to(found);
                load(self)
            }
        }
    }
}
