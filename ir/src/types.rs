//! What is known about a value, and how compiled code holds it.

use crate::{Group, ShapeId};
use cranelift_entity::packed_option::PackedOption;
use symjit_runtime::{Kinds, Storage};

/// A set of values. The default is the empty set, `Never`, which is the type of a value that is
/// never computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Type {
    pub kinds: Kinds,
    /// If the value is a record, it has this shape.
    pub shape: PackedOption<ShapeId>,
    /// If the value is a list, it is in this group. Only typed code knows groups.
    pub lists: PackedOption<Group>,
    /// If the value is a dict, it is in this group.
    pub dicts: PackedOption<Group>,
}

impl From<Kinds> for Type {
    fn from(kinds: Kinds) -> Type {
        Type { kinds, ..Type::default() }
    }
}

impl Type {
    pub fn list_in(group: Group) -> Type {
        Type { lists: group.into(), ..Kinds::LIST.into() }
    }

    pub fn dict_in(group: Group) -> Type {
        Type { dicts: group.into(), ..Kinds::DICT.into() }
    }

    /// The groups of its lists and of its dicts.
    pub fn groups(self) -> impl Iterator<Item = Group> {
        self.lists.expand().into_iter().chain(self.dicts.expand())
    }

    pub fn rep(self) -> Rep {
        Rep::of(self.kinds)
    }

    pub fn is(self, kinds: Kinds) -> bool {
        self.kinds.within(kinds)
    }

    pub fn is_never(self) -> bool {
        self.kinds.is_empty()
    }

    /// Whether every value of this type is one of `other`.
    pub fn within(self, other: Type) -> bool {
        self.passes(other.as_test())
            && (!self.kinds.meets(Kinds::LIST) || self.lists == other.lists)
            && (!self.kinds.meets(Kinds::DICT) || self.dicts == other.dicts)
    }

    /// The part of this type that is of these kinds.
    pub fn only(self, kinds: Kinds) -> Type {
        let kinds = self.kinds & kinds;
        Type {
            kinds,
            shape: self.shape.expand().filter(|_| kinds.meets(Kinds::RECORD)).into(),
            lists: self.lists.expand().filter(|_| kinds.meets(Kinds::LIST)).into(),
            dicts: self.dicts.expand().filter(|_| kinds.meets(Kinds::DICT)).into(),
        }
    }

    /// The union: the type of a value that has one of two types. Lists or dicts that meet are in one group.
    pub fn or(self, other: Type) -> Type {
        let shape = match [self, other].map(|ty| ty.kinds.meets(Kinds::RECORD)) {
            [_, false] => self.shape,
            [false, true] => other.shape,
            [true, true] if self.shape == other.shape => self.shape,
            [true, true] => None.into(),
        };
        let lists = if self.kinds.meets(Kinds::LIST) { self.lists } else { other.lists };
        let dicts = if self.kinds.meets(Kinds::DICT) { self.dicts } else { other.dicts };
        Type { kinds: self.kinds | other.kinds, shape, lists, dicts }
    }

    /// The test that the values of this type pass.
    pub fn as_test(self) -> Test {
        Test { kinds: self.kinds, shape: self.shape.expand() }
    }

    /// The outcomes that `test` can have, as kinds of Bool.
    pub fn outcomes(self, test: Test) -> Kinds {
        Kinds::TRUE.when(!self.refined(test).is_never()) | Kinds::FALSE.when(!self.passes(test))
    }

    /// Whether every value of this type passes `test`.
    pub fn passes(self, test: Test) -> bool {
        let has_shape = test.shape.is_none() || test.shape == self.shape.expand();
        self.is(test.kinds - Kinds::RECORD.when(!has_shape))
    }

    /// The part of this type that passes `test`.
    pub fn refined(self, test: Test) -> Type {
        let is_other_shape = self.shape.expand().zip(test.shape).is_some_and(|(mine, wanted)| mine != wanted);
        let shape = test.shape.or(self.shape.expand()).into();
        Type { shape, ..self }.only(test.kinds - Kinds::RECORD.when(is_other_shape))
    }
}

/// A question about a value's type.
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

    /// Whether a running program can answer it. The engines look at tags, so they cannot tell the
    /// halves of Bool or Int apart.
    pub fn can_be_run(self) -> bool {
        self.kinds == self.kinds.whole_tags()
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
    /// The same in memory, for a value that is most likely a Float and never a pointer. In registers
    /// its payload is held as a Float is.
    TaggedFloat,
}

impl Rep {
    /// The tightest representation that holds all these kinds.
    pub fn of(kinds: Kinds) -> Rep {
        match () {
            _ if kinds.within(Kinds::INT) => Rep::Int,
            _ if kinds.within(Kinds::BOOL) => Rep::Bool,
            _ if kinds.within(Kinds::FLOAT) => Rep::Float,
            _ if kinds.within(Kinds::HEAP | Kinds::NULL) => Rep::Pointer,
            _ if kinds.meets(Kinds::FLOAT) && !kinds.meets(Kinds::HEAP) => Rep::TaggedFloat,
            _ => Rep::Tagged,
        }
    }

    pub fn is_tagged(self) -> bool {
        matches!(self, Rep::Tagged | Rep::TaggedFloat)
    }

    /// How a list holds items of this representation.
    pub fn storage(self) -> Storage {
        match self {
            Rep::Bool => Storage::Bools,
            Rep::Int => Storage::Ints,
            Rep::Float => Storage::Floats,
            Rep::Pointer => Storage::Pointers,
            Rep::Tagged | Rep::TaggedFloat => Storage::Values,
        }
    }
}
