//! The instructions.
//!
//! Front ends emit the general ones, which take values of any type. Selection replaces those by
//! the typed ones wherever inference knows enough. The comments on the variants here are also the
//! text of the IR reference, and each starts with an example of the text form.

use crate::{ConstId, FuncId, Global, Group, IntOp, Prim, Relation, Selector, ShapeId, SignatureId, Slot, Stage, Test};
use strum::{Display, EnumDiscriminants, EnumIter, EnumMessage, EnumString};
use symjit_runtime::Builtin;

/// What an instruction does with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumDiscriminants)]
#[strum_discriminants(name(Opcode), derive(Display, EnumIter, EnumMessage, EnumString))]
#[strum_discriminants(doc = "An [`Op`] without its details.", strum(serialize_all = "snake_case"))]
pub enum Op {
    /// `b1(v0: Int):` is a parameter of a block. Those of the entry block are the function's.
    Param,
    /// `const 1.5` gives a literal.
    Const(Literal),
    /// `builtin add v0, v1` calls the runtime, which checks the operands.
    Builtin(Builtin),
    /// `call @f v0` calls a function.
    Call(FuncId),
    /// `invoke name/1 v0, v1` calls the method that the first operand's shape has for a selector.
    Invoke(Selector),
    /// `foreign_call f64(f64, i32) v0, v1, v2` calls the C function whose address is the first operand. The others
    /// are Bools, Ints and Floats that fit the signature. Pending output is written first, which may fail.
    ForeignCall(SignatureId),
    /// `new_record %Point` gives a record, each of whose fields is stored before it is loaded.
    NewRecord(ShapeId),
    /// `new_list v0, v1` gives a list of the operands.
    NewList,
    /// `new_dict v0, v1` gives a dict of keys and values in turn. The keys are different constant strings. In typed
    /// code it has no operands, and gives a hash table.
    NewDict,
    /// `load field %Point x v0` reads a place. The operands are those that the place needs.
    Load(Place),
    /// `store field %Point x v0, v1` writes its last operand to a place.
    Store(Place),
    /// `is Int|Null v0` says whether the operand passes a test.
    Is(Test),
    /// `require Int "complaint" v0` gives its operand if that passes, and otherwise fails.
    Require(Test, ConstId),
    /// `refine Natural v0` gives its operand, which is known to pass here. It makes no code: it is how a fact that
    /// depends on control enters a type.
    Refine(Test),

    /// `int.add v0, v1` is a primitive operation on machine values, which cannot fail.
    Prim(Prim),
    /// `checked add v0, v1` is Int arithmetic. Where the result is no Int, it calls the builtin, which fails.
    Checked(IntOp, Builtin),
    /// `guard pop v0, v1` goes on if the first operand is true, and otherwise calls the builtin with the others,
    /// which fails.
    Guard(Builtin),
    /// `check_index v0, v1` gives the position that an index names among so many items, and fails if there is none.
    CheckIndex,
    /// `append group0 v0, v1` adds a value to the end of a list.
    Append(Group),
    /// `vacate group0 v0, v1` clears the item at an address and a position, which has just left its list, so that
    /// the collector does not keep it alive.
    Vacate(Group),
    /// `assert less v0, v1` aborts the process unless two Ints are so related. Range analysis states what it has
    /// inferred this way, in the checking mode.
    Assert(Relation),
}

impl Op {
    /// Puts an unbounded builtin's twin in its place, for passes that care about anything but whole numbers.
    pub fn bounded(self) -> Op {
        if let Op::Builtin(builtin) = self { Op::Builtin(builtin.bounded()) } else { self }
    }

    /// Whether other instructions may use its value.
    pub fn has_result(self) -> bool {
        !matches!(self, Op::Store(_) | Op::Guard(_) | Op::Append(_) | Op::Vacate(_) | Op::Assert(_))
    }

    /// Whether compiled code makes a call for it, even on its usual path.
    pub fn is_call(self) -> bool {
        matches!(self, Op::Builtin(_) | Op::Call(_) | Op::ForeignCall(_))
    }

    /// Whether the image keeps the place of its site. Those of the plainest operations are left out to save room.
    pub fn has_reportable_site(self) -> bool {
        !matches!(self, Op::Const(_) | Op::Prim(_) | Op::Load(_) | Op::Store(_))
    }

    /// Whether it gives a new cell, which nothing older is an alias of.
    pub fn allocates(self) -> bool {
        matches!(self, Op::NewRecord(_) | Op::NewList | Op::NewDict)
    }

    pub fn is_allowed_in(self, stage: Stage) -> bool {
        let place_stage = match self {
            Op::Load(place) | Op::Store(place) => place.only_stage(),
            _ => None,
        };
        Opcode::from(self).only_stage().or(place_stage).is_none_or(|only| only == stage)
    }
}

impl Opcode {
    /// The stage that has it, unless both do.
    pub fn only_stage(self) -> Option<Stage> {
        use Opcode::*;
        match self {
            Param | Const | Builtin | Call | ForeignCall | NewRecord | NewList | NewDict => None,
            Load | Store | Is | Require | Refine => None,
            Invoke => Some(Stage::General),
            Prim | Checked | Guard | CheckIndex | Append | Vacate | Assert => Some(Stage::Typed),
        }
    }
}

/// A constant value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    /// What a variable holds before it is first assigned.
    Unset,
    Null,
    Bool(bool),
    Int(i64),
    /// The bits of the number.
    Float(u64),
    /// A string, a Long, or the one record of a shape that has no fields.
    Heap(ConstId),
}

impl Literal {
    pub fn float(number: f64) -> Literal {
        Literal::Float(number.to_bits())
    }
}

/// A kind of memory location. Different places never overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumDiscriminants)]
#[strum_discriminants(name(PlaceKind), derive(Display, EnumIter, EnumMessage, EnumString))]
#[strum_discriminants(doc = "A [`Place`] without its details.", strum(serialize_all = "snake_case"))]
pub enum Place {
    /// `slot slot0` is a variable of the function that is not in SSA form.
    Slot(Slot),
    /// `global $name` is a variable of the program.
    Global(Global),
    /// `field %Point x` is a field of the record that is its operand.
    Field(ShapeId, u32),
    /// `length group0` is the length of the array that is its operand.
    Length(Group),
    /// `items group0` is the address of the items of the array that is its operand, as an Int.
    Items(Group),
    /// `item group0` is the item at such an address and a position, which must be in range.
    Item(Group),
    /// `head group0` is the position of the first item of the queue that is its operand.
    Head(Group),
    /// `key_count group0` is the number of keys of the hash table that is its operand. This place and the next six can
    /// only be loaded.
    KeyCount(Group),
    /// `entry_count group0` is the number of its entries, with the holes that removed keys have left.
    EntryCount(Group),
    /// `version group0` is a number that changes whenever it gains or loses a key.
    Version(Group),
    /// `entry group0` is the number of the entry for a key in a hash table, or -1. The key is an Int, a string or an
    /// object, and equals no key of another type there.
    Entry(Group),
    /// `packed_entry group0` is the same for a list of Ints that is packed into an Int.
    PackedEntry(Group),
    /// `hole group0` says whether the entry with a number, which must be in range, is a hole.
    Hole(Group),
    /// `key group0` is the key of an entry that is no hole. No key of the group is a list or a dict.
    Key(Group),
    /// `value group0` is the value of an entry that is no hole.
    Value(Group),
}

impl Place {
    /// How many operands it takes to find the place.
    pub fn operands(self) -> usize {
        match self {
            Place::Slot(_) | Place::Global(_) => 0,
            Place::Field(..) | Place::Length(_) | Place::Items(_) | Place::Head(_) => 1,
            Place::KeyCount(_) | Place::EntryCount(_) | Place::Version(_) => 1,
            Place::Item(_) | Place::Entry(_) | Place::PackedEntry(_) => 2,
            Place::Hole(_) | Place::Key(_) | Place::Value(_) => 2,
        }
    }

    fn only_stage(self) -> Option<Stage> {
        self.group().map(|_| Stage::Typed)
    }

    /// The group of the array or hash table that it is part of.
    pub fn group(self) -> Option<Group> {
        use Place::*;
        match self {
            Slot(_) | Global(_) | Field(..) => None,
            Length(group) | Items(group) | Item(group) | Head(group) => Some(group),
            KeyCount(group) | EntryCount(group) | Version(group) | Entry(group) | PackedEntry(group) => Some(group),
            Hole(group) | Key(group) | Value(group) => Some(group),
        }
    }

    /// Whether it changes only when a builtin adds a key to a hash table or removes one.
    pub fn follows_keys(self) -> bool {
        use Place::*;
        matches!(self, KeyCount(_) | EntryCount(_) | Version(_) | Entry(_) | PackedEntry(_) | Hole(_) | Key(_))
    }
}
