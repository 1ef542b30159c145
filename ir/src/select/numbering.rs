//! Numbers the instances and containers that the typed program uses, as its functions, groups and
//! shapes.

use crate::infer::{CellId, Container, Fact, Inference, InstanceId, Label, Parts, Uses, Variant};
use crate::{Constant, FuncId, Global, Group, GroupData, Kinds, Layout, Literal, Rep, Shape, ShapeId, ShapeKind};
use crate::{Tables, Test, Type, Val, Variable};
use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

/// What a field of a tuple or a struct stands for.
#[derive(Clone, Copy)]
pub struct Member {
    pub label: Label,
    /// Whether every record of the shape has it.
    pub is_required: bool,
    /// The kinds that it has if it is there. Its field may hold a [`placeholder`] otherwise.
    pub kinds: Kinds,
}

/// What a field of these kinds holds while its key is missing. It leaves the representation as it is.
pub fn placeholder(kinds: Kinds) -> Literal {
    match Rep::of(kinds) {
        Rep::Bool => Literal::Bool(false),
        Rep::Int => Literal::Int(0),
        Rep::Float => Literal::float(0.0),
        Rep::Pointer | Rep::Tagged | Rep::TaggedFloat => Literal::Null,
    }
}

/// A group or a shape that has its number, but not yet its types.
#[derive(Clone, Copy)]
enum Unfinished {
    Group(Group, Container),
    Shape(ShapeId, Container),
}

/// The typed program's tables, and what its functions, groups and shapes stand for.
pub struct Numbering<'i, 'p> {
    pub inference: &'i Inference<'p>,
    pub tables: Tables,
    pub members: FxHashMap<ShapeId, Vec<Member>>,
    /// The global that keeps each constant literal once it has been made.
    pub shared_literals: FxHashMap<(FuncId, Val, Container), Global>,
    instances: PrimaryMap<FuncId, InstanceId>,
    functions: FxHashMap<InstanceId, FuncId>,
    groups: FxHashMap<Container, Group>,
    shapes: FxHashMap<Container, ShapeId>,
    unfinished: Vec<Unfinished>,
}

impl<'i, 'p> Numbering<'i, 'p> {
    /// Starts with the inferred types of all globals, and of the fields of each shape's common variant.
    pub fn new(inference: &'i Inference<'p>) -> Self {
        let mut numbering = Numbering {
            inference,
            tables: inference.program.tables.clone(),
            members: FxHashMap::default(),
            shared_literals: FxHashMap::default(),
            instances: PrimaryMap::new(),
            functions: FxHashMap::default(),
            groups: FxHashMap::default(),
            shapes: FxHashMap::default(),
            unfinished: Vec::new(),
        };
        for shape in inference.program.tables.shapes.keys().rev() {
            let fields = inference.lattice.root(inference.lattice.common_variant(shape).fields);
            numbering.shapes.insert(fields, shape);
            numbering.unfinished.push(Unfinished::Shape(shape, fields));
        }
        numbering.finish();
        for (global, &cell) in &inference.globals {
            numbering.tables.globals[global].ty = numbering.type_in(cell);
        }
        numbering
    }

    pub fn function(&mut self, instance: InstanceId) -> FuncId {
        *self.functions.entry(instance).or_insert_with(|| self.instances.push(instance))
    }

    pub fn instance(&self, function: FuncId) -> Option<InstanceId> {
        self.instances.get(function).copied()
    }

    pub fn type_in(&mut self, cell: CellId) -> Type {
        self.type_of(self.inference.lattice.fact(cell))
    }

    /// Also enters any new group or shape in the tables, and those of what is inside it.
    pub fn type_of(&mut self, fact: Fact) -> Type {
        let ty = self.numbered(fact);
        self.finish();
        ty
    }

    /// The shape that a value has in typed code, if it has `general` in general code.
    pub fn shape_in(&mut self, fact: Fact, general: ShapeId) -> ShapeId {
        let shape = self.inference.lattice.variant_in(fact, general).map_or(general, |variant| self.shape(variant));
        self.finish();
        shape
    }

    pub fn test_of(&mut self, fact: Fact, test: Test) -> Test {
        Test { shape: test.shape.map(|shape| self.shape_in(fact, shape)), ..test }
    }

    fn numbered(&mut self, fact: Fact) -> Type {
        Type {
            kinds: fact.kinds,
            shape: self.inference.lattice.only_variant(fact).map(|variant| self.shape(variant)).into(),
            lists: fact.lists.map(|container| self.group(container)).into(),
            dicts: fact.dicts.map(|container| self.group(container)).into(),
        }
    }

    fn numbered_in(&mut self, cell: CellId) -> Type {
        self.numbered(self.inference.lattice.fact(cell))
    }

    fn group(&mut self, container: Container) -> Group {
        let root = self.inference.lattice.root(container);
        *self.groups.entry(root).or_insert_with(|| {
            let group = self.tables.groups.push(GroupData::default());
            self.unfinished.push(Unfinished::Group(group, root));
            group
        })
    }

    fn shape(&mut self, Variant { shape, fields }: Variant) -> ShapeId {
        let root = self.inference.lattice.root(fields);
        *self.shapes.entry(root).or_insert_with(|| {
            let copy = self.tables.shapes.push(self.tables.shapes[shape].clone());
            self.unfinished.push(Unfinished::Shape(copy, root));
            copy
        })
    }

    fn finish(&mut self) {
        let lattice = &self.inference.lattice;
        while let Some(unfinished) = self.unfinished.pop() {
            match unfinished {
                Unfinished::Group(group, container) => self.tables.groups[group] = self.group_data(group, container),
                Unfinished::Shape(shape, container) => {
                    let cells = lattice.contents(container).parts.iter().flat_map(|parts| &parts.cells);
                    for (index, &(_, cell)) in cells.enumerate() {
                        self.tables.shapes[shape].fields[index].ty = self.numbered_in(cell);
                    }
                }
            }
        }
    }

    fn group_data(&mut self, group: Group, container: Container) -> GroupData {
        let lattice = &self.inference.lattice;
        let contents = lattice.contents(container);
        if let Some(parts) = lattice.fields(container) {
            let shape = self.shape_of_parts(group, contents.kinds, parts);
            return GroupData { layout: Layout::Record(shape), ..GroupData::default() };
        }
        let layout = match contents.kinds {
            Kinds::DICT => Layout::HashTable { keys: self.numbered_in(contents.keys) },
            _ if contents.uses.contains(Uses::SHIFTED) => Layout::Queue,
            _ => Layout::Array,
        };
        let is_bytes = contents.uses.contains(Uses::GIVEN_BYTES) && !contents.uses.contains(Uses::GIVEN_OTHERS);
        GroupData { layout, items: self.numbered_in(contents.items), is_bytes }
    }

    /// Adds the shape of a tuple or a struct. A key that is only ever read gets no field.
    fn shape_of_parts(&mut self, group: Group, kinds: Kinds, parts: &Parts) -> ShapeId {
        let (mut fields, mut members) = (Vec::new(), Vec::new());
        for &(label, cell) in &parts.cells {
            let (ty, is_required) = (self.numbered_in(cell), parts.required.contains(&label));
            if ty.is_never() {
                continue;
            }
            let name = match label {
                Label::Key(key) if let Constant::Text(text) = &self.tables.constants[key] => text.as_str().into(),
                _ => fields.len().to_string().into(),
            };
            let missing = self.tables.type_of(placeholder(ty.kinds)).only(Kinds::ANY.when(!is_required));
            fields.push(Variable { name, ty: ty.or(missing) });
            members.push(Member { label, is_required, kinds: ty.kinds });
        }
        let (name, kind) = match kinds {
            Kinds::LIST => ("tuple", ShapeKind::Tuple),
            _ if parts.are_literals_alike && members.len() == parts.required.len() => ("struct", ShapeKind::Struct),
            _ => ("struct", ShapeKind::OpenStruct),
        };
        if kind == ShapeKind::OpenStruct {
            let ranks = Variable { name: "ranks".into(), ty: Kinds::INT.into() };
            fields.extend(vec![ranks; Shape::rank_words(members.len())]);
        }
        let shape = self.tables.shapes.push(Shape { fields, group: Some(group), ..Shape::new(name, kind, []) });
        self.members.insert(shape, members);
        shape
    }
}
