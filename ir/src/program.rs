//! A whole program: its functions, and the tables that they refer to.

use crate::entities::Interner;
use crate::{ConstId, FuncId, Function, Global, Group, Literal, Place, Selector, ShapeId, SignatureId, Site};
use crate::{Options, Role, Sources, Span, Type};
use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use strum::{Display, EnumString};
use symjit_runtime::image::{Constant, Statuses, Wording};
use symjit_runtime::{CSignature, Kinds, Storage};

/// How far a program has come, which says what operations it may hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Stage {
    /// It is as a front end makes it and the interpreter runs it. A type says what the front end
    /// knows of a value where it stands, and no instruction moves.
    #[default]
    General,
    /// It has been through inference and selection. Shapes keep their methods only for messages.
    Typed,
}

/// A whole program.
#[derive(Clone, Default)]
pub struct Program {
    pub functions: PrimaryMap<FuncId, Function>,
    /// These run in order. A long top level is in several parts, to keep compile time linear. The last
    /// may be a dispatcher, which then runs any number of times.
    pub top_level: Vec<FuncId>,
    pub tables: Tables,
    pub stage: Stage,
    pub options: Options,
}

impl Program {
    /// The function through which a host calls the program's own, if it has one.
    pub fn dispatcher(&self) -> Option<FuncId> {
        self.top_level.last().copied().filter(|&part| self[part].role == Role::Dispatcher)
    }
}

/// Everything that a program's instructions refer to, apart from functions.
#[derive(Clone)]
pub struct Tables {
    pub globals: PrimaryMap<Global, Variable>,
    /// The index by which [`Tables::global`] finds those that it has added.
    pub global_names: FxHashMap<Arc<str>, Global>,
    pub shapes: PrimaryMap<ShapeId, Shape>,
    /// Calling a function value is the selector with an empty name.
    pub selectors: Interner<Selector, (Arc<str>, usize)>,
    pub signatures: Interner<SignatureId, CSignature>,
    pub constants: Interner<ConstId, Constant>,
    pub sites: PrimaryMap<Site, SiteData>,
    pub groups: PrimaryMap<Group, GroupData>,
    pub sources: Sources,
    pub statuses: Statuses,
    pub wording: Wording,
}

/// A global or a field.
#[derive(Clone)]
pub struct Variable {
    pub name: Arc<str>,
    /// What it can hold, which decides its representation.
    pub ty: Type,
}

impl Variable {
    pub fn new(name: &str) -> Variable {
        Variable { name: name.into(), ty: Kinds::ANY.into() }
    }
}

/// What the lists or dicts of a group hold, and how.
#[derive(Clone, Copy, Default)]
pub struct GroupData {
    pub layout: Layout,
    /// The items of an array, or the values of a hash table.
    pub items: Type,
    /// Whether an array keeps each of its items, which are Naturals, in a byte. Compiled code then
    /// only loads them.
    pub is_bytes: bool,
}

impl GroupData {
    /// How an array of the group holds its items.
    pub fn storage(self) -> Storage {
        if self.is_bytes { Storage::Bytes } else { self.items.rep().storage() }
    }
}

/// How lists or dicts are laid out.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Layout {
    /// An array whose items start at the front of their buffer.
    #[default]
    Array,
    /// An array whose items start at its head, which may move.
    Queue,
    HashTable {
        keys: Type,
    },
    /// A tuple or a struct.
    Record(ShapeId),
}

/// What the records of a shape are to a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum ShapeKind {
    /// Objects, or the cells of a captured variable.
    Class,
    Closure,
    /// Lists with a field for each item.
    Tuple,
    /// Dicts with a field for each key.
    Struct,
    /// Such dicts whose keys may be missing or in any order. The last fields say which, and in what order.
    OpenStruct,
}

/// The fields and methods that some records share.
#[derive(Clone)]
pub struct Shape {
    pub name: Arc<str>,
    pub kind: ShapeKind,
    /// The group of a tuple or a struct.
    pub group: Option<Group>,
    pub fields: Vec<Variable>,
    pub methods: Vec<Method>,
}

/// The function that answers a selector for the records of one shape.
#[derive(Clone, Copy)]
pub struct Method {
    pub selector: Selector,
    pub function: FuncId,
    /// Whether the function takes the record before the arguments.
    pub takes_receiver: bool,
}

impl Shape {
    pub fn new<'a>(name: &str, kind: ShapeKind, fields: impl IntoIterator<Item = &'a str>) -> Shape {
        let fields = fields.into_iter().map(Variable::new).collect();
        Shape { name: name.into(), kind, group: None, fields, methods: Vec::new() }
    }

    pub fn kinds(&self) -> Kinds {
        match self.kind {
            ShapeKind::Class => Kinds::OBJECT,
            ShapeKind::Closure => Kinds::FUNCTION,
            ShapeKind::Tuple => Kinds::LIST,
            ShapeKind::Struct | ShapeKind::OpenStruct => Kinds::DICT,
        }
    }

    /// How many fields an open struct needs for a byte that counts its keys, and one that ranks each.
    pub fn rank_words(keys: usize) -> usize {
        (keys + 1).div_ceil(size_of::<u64>())
    }

    /// How many fields are items of a tuple or entries of a struct.
    pub fn member_count(&self) -> usize {
        let fits = |&keys: &usize| keys + Shape::rank_words(keys) <= self.fields.len();
        match self.kind {
            ShapeKind::Class | ShapeKind::Closure => 0,
            ShapeKind::Tuple | ShapeKind::Struct => self.fields.len(),
            ShapeKind::OpenStruct => (0..self.fields.len()).rfind(fits).unwrap_or(0),
        }
    }

    pub fn method(&self, selector: Selector) -> Option<Method> {
        self.methods.iter().copied().find(|method| method.selector == selector)
    }
}

/// What a [`Site`] stands for.
#[derive(Clone, Default)]
pub struct SiteData {
    /// Code that the user did not write has no span.
    pub span: Option<Span>,
    /// The name of the function that it is in, which is empty at top level.
    pub function: Arc<str>,
    /// The call that this was inlined into.
    pub caller: Option<Site>,
}

impl Default for Tables {
    fn default() -> Tables {
        Tables {
            globals: PrimaryMap::new(),
            global_names: FxHashMap::default(),
            shapes: PrimaryMap::new(),
            selectors: Interner::default(),
            signatures: Interner::default(),
            constants: Interner::default(),
            sites: [SiteData::default()].into_iter().collect(),
            groups: PrimaryMap::new(),
            sources: Sources::default(),
            statuses: Statuses::ALL_ONE,
            wording: Wording::default(),
        }
    }
}

impl Tables {
    /// The global with this name, which is added if it is new.
    pub fn global(&mut self, name: &str) -> Global {
        match self.global_names.get(name) {
            Some(&global) => global,
            None => *self.global_names.entry(name.into()).or_insert(self.globals.push(Variable::new(name))),
        }
    }

    pub fn text(&mut self, text: &str) -> ConstId {
        self.constants.intern(Constant::Text(text.to_owned()))
    }

    /// The bytes of a literal that is a string.
    pub fn bytes_of(&self, literal: Literal) -> Option<&[u8]> {
        let Literal::Heap(constant) = literal else { return None };
        match &self.constants[constant] {
            Constant::Text(text) => Some(text.as_bytes()),
            Constant::Bytes(bytes) => Some(bytes),
            Constant::Long(_) | Constant::Record(_) => None,
        }
    }

    pub fn type_of_record(&self, shape: ShapeId) -> Type {
        let (kinds, group) = (self.shapes[shape].kinds(), self.shapes[shape].group.into());
        Type { kinds, shape: shape.into(), lists: group, dicts: group }.only(kinds)
    }

    /// The shape that every value of a type has, be it an object, a closure, a tuple or a struct.
    pub fn shape_of(&self, ty: Type) -> Option<ShapeId> {
        match ty.kinds {
            Kinds::LIST | Kinds::DICT => self.shape_of_group(ty.groups().next()?),
            kinds => ty.shape.expand().filter(|_| kinds.within(Kinds::RECORD)),
        }
    }

    pub fn shape_of_group(&self, group: Group) -> Option<ShapeId> {
        if let Layout::Record(shape) = self.groups[group].layout { Some(shape) } else { None }
    }

    pub fn type_of(&self, literal: Literal) -> Type {
        Type::from(match literal {
            Literal::Unset => Kinds::UNSET,
            Literal::Null => Kinds::NULL,
            Literal::Bool(flag) => Kinds::of_bool(flag),
            Literal::Int(number) => Kinds::of_int(number),
            Literal::Float(_) => Kinds::FLOAT,
            Literal::Heap(constant) => match self.constants[constant] {
                Constant::Text(_) | Constant::Bytes(_) => Kinds::STR,
                Constant::Long(_) => Kinds::LONG,
                Constant::Record(shape) => return self.type_of_record(ShapeId::from_u32(shape)),
            },
        })
    }

    /// What a place can hold, which decides its representation.
    pub fn type_at(&self, place: Place, function: &Function) -> Type {
        match place {
            Place::Slot(slot) => function.slots[slot],
            Place::Global(global) => self.globals[global].ty,
            Place::Field(shape, index) => self.shapes[shape].fields[index as usize].ty,
            Place::Length(_) | Place::Head(_) => Kinds::NATURAL.into(),
            Place::KeyCount(_) | Place::EntryCount(_) | Place::Version(_) => Kinds::NATURAL.into(),
            Place::Items(_) | Place::Entry(_) | Place::PackedEntry(_) => Kinds::INT.into(),
            Place::Item(group) | Place::Value(group) => self.groups[group].items,
            Place::Hole(_) => Kinds::BOOL.into(),
            Place::Key(group) if let Layout::HashTable { keys } = self.groups[group].layout => keys,
            Place::Key(_) => Type::default(),
        }
    }

    /// The span of a site, or failing that of the nearest call that it was inlined through.
    pub fn span_of(&self, site: Site) -> Option<Span> {
        let mut chain = std::iter::successors(Some(site), |&site| self.sites[site].caller);
        chain.find_map(|site| self.sites[site].span)
    }
}
