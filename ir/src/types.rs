//! What is known about a value, and how compiled code holds it.

use crate::{Group, ShapeId};
use cranelift_entity::packed_option::PackedOption;
use symjit_runtime::{Kinds, Storage};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Type {
    pub kinds: Kinds,
    /// If the value is a record, it has this shape.
    pub shape: PackedOption<ShapeId>,
    /// If the value is a list, it is in this group. Only typed code knows groups.
    pub group: PackedOption<Group>,
}

impl From<Kinds> for Type {
    fn from(kinds: Kinds) -> Type {
        Type { kinds, ..Type::default() }
    }
}

impl Type {
    pub fn rep(self) -> Rep {
        Rep::of(self.kinds)
    }

    pub fn is(self, kinds: Kinds) -> bool {
        self.kinds.within(kinds)
    }

    /// The outcomes that `test` can have.
    pub fn outcomes(self, test: Test) -> Kinds {
        let (mine, wanted) = (self.shape.expand(), test.shape);
        let is_other_shape = mine.zip(wanted).is_some_and(|(mine, wanted)| mine != wanted);
        let is_right_shape = wanted.is_none() || mine == wanted;
        let may_pass = test.kinds - Kinds::RECORD.when(is_other_shape);
        let must_pass = test.kinds - Kinds::RECORD.when(!is_right_shape);
        Kinds::TRUE.when(self.kinds.meets(may_pass)) | Kinds::FALSE.when(!self.is(must_pass))
    }

    pub fn passes(self, test: Test) -> bool {
        !self.outcomes(test).meets(Kinds::FALSE)
    }

    /// This type once the value has passed `test`.
    pub fn refined(self, test: Test) -> Type {
        Type { kinds: self.kinds & test.kinds, shape: test.shape.or(self.shape.expand()).into(), ..self }
    }

    /// The type of a value that has one of two types.
    pub fn or(self, other: Type) -> Type {
        let only_mine = |kinds| !other.kinds.meets(kinds);
        let shape = match () {
            _ if only_mine(Kinds::RECORD) || self.shape == other.shape => self.shape,
            _ if !self.kinds.meets(Kinds::RECORD) => other.shape,
            _ => None.into(),
        };
        let group = if self.kinds.meets(Kinds::LIST) { self.group } else { other.group };
        Type { kinds: self.kinds | other.kinds, shape, group }
    }
}

/// A question about a value's type. It never tells the halves of Bool or Int apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub kinds: Kinds,
    /// The one shape that a record may have.
    pub shape: Option<ShapeId>,
}

impl Test {
    /// Passes unless the value stands for a variable that has none yet.
    pub const IS_SET: Test = Test { kinds: Kinds::VALUE, shape: None };

    /// Decides nothing. It marks a value whose type a tool wants to show.
    pub const PROBE: Test = Test { kinds: Kinds::ANY, shape: None };

    pub fn of_shape(kinds: Kinds, shape: ShapeId) -> Test {
        Test { kinds, shape: Some(shape) }
    }
}

impl From<Kinds> for Test {
    fn from(kinds: Kinds) -> Test {
        Test { kinds, shape: None }
    }
}

/// A machine representation. Code generation converts wherever two of them meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rep {
    Bool,
    Int,
    Float,
    /// A heap cell, which knows its own tag, or zero for NULL.
    Pointer,
    /// A tag and a payload.
    Tagged,
}

impl Rep {
    pub fn of(kinds: Kinds) -> Rep {
        match () {
            _ if kinds.within(Kinds::INT) => Rep::Int,
            _ if kinds.within(Kinds::BOOL) => Rep::Bool,
            _ if kinds.within(Kinds::FLOAT) => Rep::Float,
            _ if kinds.within(Kinds::HEAP | Kinds::NULL) => Rep::Pointer,
            _ => Rep::Tagged,
        }
    }

    pub fn storage(self) -> Storage {
        match self {
            Rep::Bool => Storage::Bools,
            Rep::Int => Storage::Ints,
            Rep::Float => Storage::Floats,
            Rep::Pointer => Storage::Pointers,
            Rep::Tagged => Storage::Values,
        }
    }
}
