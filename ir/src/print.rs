//! The IR as text, for `symjit dump` and for snapshots.

use crate::{Block, Exit, Function, Literal, Op, Place, Prim, Program, Role, Tables, Test, Type, Val};
use std::fmt::{self, Display, Formatter};
use symjit_runtime::Kinds;
use symjit_runtime::image::Constant;

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let tables = &self.tables;
        for (group, &item) in &tables.groups {
            writeln!(f, "{group}: [{}]", tables.show(item))?;
        }
        for (global, variable) in tables.globals.iter().filter(|entry| !entry.1.kinds.is_empty()) {
            writeln!(f, "{global} {}: {}", variable.name, variable.kinds)?;
        }
        for (id, shape) in tables.shapes.iter().filter(|entry| !entry.1.fields.is_empty()) {
            let fields = shape.fields.iter().map(|field| format!("{}: {}", field.name, field.kinds));
            writeln!(f, "{id} {} {{ {} }}", shape.name, commas(fields))?;
        }
        for (id, function) in &self.functions {
            let name = if function.role == Role::TopLevel { "<top level>" } else { &function.name };
            writeln!(f, "\n{id} {name} -> {}", tables.show(function.result))?;
            function.blocks.keys().try_for_each(|block| self.write_block(f, function, block))?;
        }
        Ok(())
    }
}

fn commas<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// `FloorDivide` as `floor_divide`, and `Int(Add)` as `int.add`.
fn snake_case(name: impl fmt::Debug) -> String {
    let mut text = String::new();
    for letter in format!("{name:?}").replace('(', ".").replace(')', "").chars() {
        if letter.is_uppercase() && text.ends_with(char::is_alphanumeric) {
            text.push('_');
        }
        text.push(letter.to_ascii_lowercase());
    }
    text
}

impl Program {
    fn write_block(&self, f: &mut Formatter, function: &Function, block: Block) -> fmt::Result {
        let typed = |value: Val| format!("{value}: {}", self.tables.show(function[value].ty));
        let data = &function[block];
        write!(f, "  {block}")?;
        if !data.params.is_empty() {
            write!(f, "({})", commas(data.params.iter().copied().map(typed)))?;
        }
        if let Some(handler) = data.handler {
            write!(f, " fails to {handler}")?;
        }
        writeln!(f, "{}:", if data.is_cold { " cold" } else { "" })?;
        for &inst in &data.insts {
            let result = match function[inst].op {
                Op::Store(_) | Op::Guard(_) | Op::Append(_) => String::new(),
                _ => typed(inst) + " = ",
            };
            let line = format!("{result}{} {}", self.show_op(function[inst].op), commas(&function[inst].args));
            writeln!(f, "    {}", line.trim_end())?;
        }
        match &data.exit {
            Exit::Jump(target, args) if args.is_empty() => writeln!(f, "    jump {target}"),
            Exit::Jump(target, args) => writeln!(f, "    jump {target}({})", commas(args)),
            Exit::Branch(condition, [yes, no]) => writeln!(f, "    if {condition} {yes} else {no}"),
            Exit::Switch(number, cases, targets) => {
                let arms = cases.iter().zip(targets).map(|(case, target)| format!("{case}: {target}"));
                writeln!(f, "    switch {number} {}, else {}", commas(arms), targets[cases.len()])
            }
            Exit::Try([body, handler]) => writeln!(f, "    try {body} catch {handler}"),
            Exit::Return(value) => writeln!(f, "    return {value}"),
            Exit::Unreachable => writeln!(f, "    unreachable"),
        }
    }

    fn show_op(&self, op: Op) -> String {
        let tables = &self.tables;
        let test = |Test { kinds, shape }| tables.show(Type { shape: shape.into(), ..kinds.into() });
        match op {
            Op::Const(literal) => tables.show_literal(literal),
            Op::Builtin(builtin) => format!("builtin {}", snake_case(builtin)),
            Op::Call(callee) => format!("call {callee} {}", self[callee].name),
            Op::Invoke(selector) => format!("invoke .{}", tables.selectors[selector].0),
            Op::NewRecord(shape) => format!("new {}", tables.shapes[shape].name),
            Op::Load(place) => format!("load {}", tables.show_place(place)),
            Op::Store(place) => format!("store {}", tables.show_place(place)),
            Op::Is(wanted) => format!("is {}", test(wanted)),
            Op::Require(wanted, _) => format!("require {}", test(wanted)),
            Op::Refine(_) => "refine".to_owned(),
            Op::Prim(Prim::FloatUnary(op)) => format!("float.{}", snake_case(op)),
            Op::Prim(prim) => snake_case(prim),
            Op::Checked(op, _) => format!("checked.{}", snake_case(op)),
            Op::Param | Op::NewList | Op::Guard(_) | Op::CheckIndex | Op::Append(_) => snake_case(op),
        }
    }
}

impl Tables {
    fn show(&self, ty: Type) -> String {
        let mut text = if ty.kinds == Kinds::NATURAL { "Natural".into() } else { ty.kinds.to_string() };
        if let Some(shape) = ty.shape.expand() {
            let name = &self.shapes[shape].name;
            text = text.replace("Object", name).replace("Function", &format!("Function<{name}>"));
        }
        ty.group.map(|group| text.replace("List", &format!("List<{group}>"))).unwrap_or(text)
    }

    fn show_place(&self, place: Place) -> String {
        match place {
            Place::Slot(slot) => slot.to_string(),
            Place::Global(global) => self.globals[global].name.to_string(),
            Place::Field(shape, index) => {
                let shape = &self.shapes[shape];
                format!("{}.{}", shape.name, shape.fields[index as usize].name)
            }
            _ => snake_case(place),
        }
    }

    fn show_literal(&self, literal: Literal) -> String {
        match literal {
            Literal::Unset | Literal::Null => snake_case(literal),
            Literal::Bool(flag) => flag.to_string(),
            Literal::Int(number) => number.to_string(),
            Literal::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Literal::Heap(constant) => match &self.constants[constant] {
                Constant::Text(text) => format!("{text:?}"),
                Constant::Bytes(bytes) => format!("b\"{}\"", bytes.escape_ascii()),
                Constant::Long(_) | Constant::Record(_) => constant.to_string(),
            },
        }
    }
}
