//! The instructions.
//!
//! Front ends emit the general ones, which take values of any type. Selection replaces those by
//! the typed ones wherever inference knows enough. The comments on the variants here are also the
//! text of the IR reference, and each starts with an example of the text form.

use crate::{ConstId, FuncId, Global, Group, IntOp, Prim, Relation, Selector, ShapeId, Slot, Stage, Test};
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
    /// `new_record %Point` gives a record, each of whose fields is stored before it is loaded.
    NewRecord(ShapeId),
    /// `new_list v0, v1` gives a list of the operands.
    NewList,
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
    /// Whether other instructions may use its value.
    pub fn has_result(self) -> bool {
        !matches!(self, Op::Store(_) | Op::Guard(_) | Op::Append(_) | Op::Vacate(_) | Op::Assert(_))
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
            Param | Const | Builtin | Call | NewRecord | NewList | Load | Store | Is | Require | Refine => None,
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
    /// `length group0` is the length of the list that is its operand.
    Length(Group),
    /// `items group0` is the address of the items of the list that is its operand, as an Int.
    Items(Group),
    /// `item group0` is the item at such an address and a position, which must be in range.
    Item(Group),
    /// `dict_length` is the number of keys of the dict that is its operand.
    DictLength,
}

impl Place {
    /// How many operands it takes to find the place.
    pub fn operands(self) -> usize {
        match self {
            Place::Slot(_) | Place::Global(_) => 0,
            Place::Field(..) | Place::Length(_) | Place::Items(_) | Place::DictLength => 1,
            Place::Item(_) => 2,
        }
    }

    fn only_stage(self) -> Option<Stage> {
        match self {
            Place::Slot(_) | Place::Global(_) | Place::Field(..) => None,
            Place::Length(_) | Place::Items(_) | Place::Item(_) | Place::DictLength => Some(Stage::Typed),
        }
    }

    /// Everything that makes up a list.
    pub fn of_list(group: Group) -> [Place; 3] {
        [Place::Length(group), Place::Items(group), Place::Item(group)]
    }
}
