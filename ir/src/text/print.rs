//! Writes the text form.

use super::tokens::{builtin_word, label, quote, scalar_word};
use crate::function::ExitKind;
use crate::op::{Opcode, PlaceKind};
use crate::prim::PrimKind;
use crate::{Block, ConstId, Constant, EntityRef, Exit, FuncId, Function, Kinds, Literal, Op, Place, Prim, Program};
use crate::{Global, GroupData, Layout, Selector, ShapeId, Slot, Stage, Test, Type, Val};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display, Formatter};
use symjit_runtime::{CSignature, Tag};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let printer = Printer::new(self);
        writeln!(f, "{}", self.stage)?;
        printer.tables(f)?;
        self.functions.keys().try_for_each(|id| writeln!(f).and_then(|()| printer.function(f, id)))
    }
}

/// The text of one function of a program.
pub fn function_text(program: &Program, id: FuncId) -> String {
    fmt::from_fn(|f| Printer::new(program).function(f, id)).to_string()
}

/// The text of a type, such as `List<group0>|Null`.
pub fn type_text(program: &Program, ty: Type) -> String {
    Printer::new(program).ty(ty)
}

fn commas<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// Gives each of some names a label that is unique among them.
fn labels<'a>(sigil: &str, names: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    let mut counts = FxHashMap::<&str, usize>::default();
    names.clone().for_each(|name| *counts.entry(name).or_default() += 1);
    let needs_index = |name: &str| name.is_empty() || counts[name] > 1;
    names.enumerate().map(|(index, name)| sigil.to_owned() + &label(name, needs_index(name).then_some(index))).collect()
}

struct Printer<'p> {
    program: &'p Program,
    functions: Vec<String>,
    /// Only those in use, so that the text gives the same labels when it is read back.
    globals: BTreeMap<Global, String>,
    shapes: Vec<String>,
    fields: Vec<Vec<String>>,
}

impl<'p> Printer<'p> {
    fn new(program: &'p Program) -> Self {
        let tables = &program.tables;
        let global_in = |op| match op {
            Op::Load(Place::Global(global)) | Op::Store(Place::Global(global)) => Some(global),
            _ => None,
        };
        let used: BTreeSet<_> = program.functions.values().flat_map(Function::ops).filter_map(global_in).collect();
        let globals = labels("$", used.iter().map(|&global| &*tables.globals[global].name));
        Printer {
            program,
            functions: labels("@", program.functions.values().map(|function| &*function.name)),
            globals: used.into_iter().zip(globals).collect(),
            shapes: labels("%", tables.shapes.values().map(|shape| &*shape.name)),
            fields: tables.shapes.values().map(|shape| labels("", shape.fields.iter().map(|it| &*it.name))).collect(),
        }
    }

    fn tables(&self, f: &mut Formatter) -> fmt::Result {
        let tables = &self.program.tables;
        for (group, &GroupData { layout, items, is_bytes }) in &tables.groups {
            match layout {
                Layout::Array if is_bytes => writeln!(f, "{group}: bytes"),
                Layout::Queue if is_bytes => writeln!(f, "{group}: queue bytes"),
                Layout::Array => writeln!(f, "{group}: {}", self.ty(items)),
                Layout::Queue => writeln!(f, "{group}: queue {}", self.ty(items)),
                Layout::HashTable { keys } => writeln!(f, "{group}: table {}, {}", self.ty(keys), self.ty(items)),
                Layout::Record(shape) => writeln!(f, "{group}: record {}", self.shapes[shape.index()]),
            }?;
        }
        for (&global, label) in &self.globals {
            writeln!(f, "global {label}: {}", self.ty(tables.globals[global].ty))?;
        }
        tables.shapes.keys().try_for_each(|shape| self.shape(f, shape))
    }

    fn shape(&self, f: &mut Formatter, id: ShapeId) -> fmt::Result {
        let shape = &self.program.tables.shapes[id];
        let fields = shape.fields.iter().zip(&self.fields[id.index()]);
        let fields = fields.map(|(field, name)| format!("{name}: {}", self.ty(field.ty)));
        // Typed code calls its methods directly.
        let methods = shape.methods.iter().filter(|_| self.program.stage == Stage::General).map(|method| {
            let manner = if method.takes_receiver { "" } else { "static " };
            format!("{}: {manner}{}", self.selector(method.selector), self.functions[method.function.index()])
        });
        let members = commas(fields.chain(methods));
        let (keyword, blank) = (shape.kind, if members.is_empty() { "" } else { " " });
        writeln!(f, "{keyword} {} {{{blank}{members}{blank}}}", self.shapes[id.index()])
    }

    fn function(&self, f: &mut Formatter, id: FuncId) -> fmt::Result {
        let function = &self.program[id];
        writeln!(f, "{} {}: {}", function.role, self.functions[id.index()], self.ty(function.result))?;
        // Most slots have been promoted, so those that are left are numbered afresh.
        let slots: BTreeSet<Slot> = function.insts().filter_map(|(_, inst)| function[inst].slot()).collect();
        let slots = Vec::from_iter(slots);
        for (number, &slot) in slots.iter().enumerate() {
            writeln!(f, "  slot slot{number}: {}", self.ty(function.slots[slot]))?;
        }
        function.blocks.keys().try_for_each(|block| self.block(f, function, block, &slots))
    }

    fn block(&self, f: &mut Formatter, function: &Function, block: Block, slots: &[Slot]) -> fmt::Result {
        let typed = |&value: &Val| format!("{value}: {}", self.ty(function[value].ty));
        let data = &function[block];
        write!(f, "  {block}")?;
        if !data.params.is_empty() {
            write!(f, "({})", commas(data.params.iter().map(typed)))?;
        }
        if let Some(handler) = data.handler {
            write!(f, " fails_to {handler}")?;
        }
        writeln!(f, "{}:", if data.is_cold { " cold" } else { "" })?;
        for value in &data.insts {
            let inst = &function[*value];
            let result = if inst.op.has_result() { typed(value) + " = " } else { String::new() };
            writeln!(f, "    {}", format!("{result}{} {}", self.op(inst.op, slots), commas(&inst.args)).trim_end())?;
        }
        let details = match &data.exit {
            Exit::Jump(target, args) if args.is_empty() => format!(" {target}"),
            Exit::Jump(target, args) => format!(" {target}({})", commas(args)),
            Exit::Branch(condition, targets) => format!(" {condition}, {}", commas(targets)),
            Exit::Switch(number, cases, targets) => {
                let arms = cases.iter().zip(targets).map(|(case, target)| format!("{case}: {target}"));
                format!(" {number}, {}", commas(arms.chain(targets.iter().skip(cases.len()).map(Block::to_string))))
            }
            Exit::Try(targets) => format!(" {}", commas(targets)),
            Exit::Return(value) => format!(" {value}"),
            Exit::Unreachable => String::new(),
        };
        writeln!(f, "    {}{details}", ExitKind::from(&data.exit))
    }

    fn op(&self, op: Op, slots: &[Slot]) -> String {
        let details = match op {
            Op::Prim(prim) => return prim_word(prim),
            Op::Param | Op::NewList | Op::NewDict | Op::CheckIndex => return Opcode::from(op).to_string(),
            Op::Const(literal) => self.literal(literal),
            Op::Builtin(builtin) | Op::Checked(_, builtin) | Op::Guard(builtin) => builtin_word(builtin),
            Op::Call(callee) => self.functions[callee.index()].clone(),
            Op::Invoke(selector) => self.selector(selector),
            Op::ForeignCall(signature) => {
                let CSignature { parameters, result } = &self.program.tables.signatures[signature];
                format!("{}({})", scalar_word(*result), commas(parameters.iter().map(|&it| scalar_word(Some(it)))))
            }
            Op::NewRecord(shape) => self.shapes[shape.index()].clone(),
            Op::Load(place) | Op::Store(place) => self.place(place, slots),
            Op::Is(test) | Op::Refine(test) => self.test(test),
            Op::Require(test, complaint) => format!("{} {}", self.test(test), self.constant(complaint)),
            Op::Append(group) | Op::Vacate(group) => group.to_string(),
            Op::Assert(relation) => relation.to_string(),
        };
        format!("{} {details}", Opcode::from(op))
    }

    fn place(&self, place: Place, slots: &[Slot]) -> String {
        let kind = PlaceKind::from(place);
        match place {
            Place::Slot(slot) => format!("{kind} slot{}", slots.partition_point(|&earlier| earlier < slot)),
            Place::Global(global) => format!("{kind} {}", self.globals[&global]),
            Place::Field(shape, index) => {
                format!("{kind} {} {}", self.shapes[shape.index()], self.fields[shape.index()][index as usize])
            }
            _ => format!("{kind} {}", place.group().expect("the place is in a group")),
        }
    }

    fn selector(&self, selector: Selector) -> String {
        let (name, arity) = &self.program.tables.selectors[selector];
        format!("{}/{arity}", label(name, None))
    }

    fn test(&self, Test { kinds, shape }: Test) -> String {
        self.ty(Type { shape: shape.into(), ..kinds.into() })
    }

    fn ty(&self, ty: Type) -> String {
        let ty = ty.only(Kinds::ANY);
        if ty.shape.is_none() && ty.groups().next().is_none() {
            return ty.kinds.exactly();
        }
        let part = |tag| {
            let name = (ty.kinds & Kinds::of(tag)).exactly();
            match (tag, ty.only(Kinds::of(tag)).groups().next(), ty.shape.expand()) {
                (_, Some(group), _) => format!("{name}<{group}>"),
                (Tag::Object | Tag::Function, _, Some(shape)) => format!("{name}<{}>", self.shapes[shape.index()]),
                _ => name,
            }
        };
        ty.kinds.tags().map(part).collect::<Vec<_>>().join("|")
    }

    fn literal(&self, literal: Literal) -> String {
        match literal {
            Literal::Unset => "unset".to_owned(),
            Literal::Null => "null".to_owned(),
            Literal::Bool(flag) => flag.to_string(),
            Literal::Int(number) => number.to_string(),
            Literal::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Literal::Heap(constant) => self.constant(constant),
        }
    }

    fn constant(&self, constant: ConstId) -> String {
        match &self.program.tables.constants[constant] {
            Constant::Text(text) => quote(text.chars()),
            Constant::Bytes(bytes) => format!("b{}", quote(bytes.iter().copied().map(char::from))),
            Constant::Long(bytes) => format!("{}L", BigInt::from_signed_bytes_le(bytes)),
            Constant::Record(shape) => self.shapes[*shape as usize].clone(),
        }
    }
}

fn prim_word(prim: Prim) -> String {
    let kind = PrimKind::from(prim);
    match prim {
        Prim::Int(op) | Prim::Fits(op) => format!("{kind}.{op}"),
        Prim::Float(op) => format!("{kind}.{op}"),
        Prim::FloatUnary(op) => format!("{kind}.{op}"),
        Prim::Compare(relation) | Prim::FloatCompare(relation) => format!("{kind}.{relation}"),
        _ => kind.to_string(),
    }
}
