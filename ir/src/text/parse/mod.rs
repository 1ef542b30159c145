//! Reads the text form.
//!
//! Names may be used before they are defined, so each scope is read twice: first for the names that
//! its lines declare, and then in full. The result is not verified, so that tests can give the
//! verifier programs that break its rules.

mod code;
mod line;

use super::tokens::{name_in, split, unquote};
use crate::{Constant, FuncId, Function, Global, Group, Kinds, Literal, Method, Program, Role, Selector, Shape};
use crate::{GroupData, Layout, ShapeId, ShapeKind, Span, Type, Variable};
use line::{Line, Names};
use num_bigint::BigInt;
use std::fmt;

/// Why some text is not IR.
#[derive(Debug)]
pub struct ParseError {
    /// The first line is 1.
    pub line: usize,
    pub message: String,
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

type Parsed<T> = Result<T, ParseError>;

pub fn parse(text: &str) -> Parsed<Program> {
    let all = text.lines().zip(1..).map(|(line, number)| Line::new(number, split(line)));
    let mut lines: Vec<Line> = all.filter(|line| line.peek().is_some()).collect();
    let Some((first, lines)) = lines.split_first_mut() else {
        return Err(ParseError { line: 1, message: "there is no program".to_owned() });
    };
    let mut parser = Parser::default();
    parser.program.stage = first.parse("a stage")?;
    first.end()?;

    let first_function = lines.iter().position(starts_function).unwrap_or(lines.len());
    let (tables, code) = lines.split_at_mut(first_function);
    for line in tables.iter().chain(code.iter().filter(|line| starts_function(line))) {
        parser.declare(line.clone())?;
    }
    tables.iter_mut().try_for_each(|line| parser.table_entry(line))?;
    for function in code.chunk_by_mut(|_, next| !starts_function(next)) {
        code::parse_function(&mut parser, function)?;
    }
    Ok(parser.program)
}

fn starts_function(line: &Line) -> bool {
    line.peek().is_some_and(|word| word.parse::<Role>().is_ok())
        && line.peek_at(1).is_some_and(|it| it.starts_with('@'))
}

fn take_shape_kind(line: &mut Line) -> Option<ShapeKind> {
    let kind: ShapeKind = line.peek()?.parse().ok()?;
    line.take(&kind.to_string()).then_some(kind)
}

/// The program so far, and the names that all its functions share.
#[derive(Default)]
struct Parser<'t> {
    program: Program,
    functions: Names<'t, FuncId>,
    globals: Names<'t, Global>,
    shapes: Names<'t, ShapeId>,
    groups: Names<'t, Group>,
    fields: cranelift_entity::SecondaryMap<ShapeId, Names<'t, u32>>,
}

impl<'t> Parser<'t> {
    fn declare(&mut self, mut line: Line<'t>) -> Parsed<()> {
        let name = name_in(line.peek_at(1).and_then(|label| label.get(1..)).unwrap_or_default());
        let tables = &mut self.program.tables;
        if line.take("global") {
            line.declare(&mut self.globals, tables.globals.push(Variable::new(&name)))
        } else if let Some(kind) = take_shape_kind(&mut line) {
            line.declare(&mut self.shapes, tables.shapes.push(Shape::new(&name, kind, [])))
        } else if starts_function(&line) {
            let role = line.parse("a role")?;
            let id = self.program.functions.push(Function::new(name.into(), role, Span::default()));
            self.program.top_level.extend(matches!(role, Role::TopLevel | Role::Dispatcher).then_some(id));
            line.declare(&mut self.functions, id)
        } else {
            line.declare(&mut self.groups, tables.groups.push(GroupData::default()))
        }
    }

    fn table_entry(&mut self, line: &mut Line<'t>) -> Parsed<()> {
        if line.take("global") {
            let global = line.find(&self.globals, "a global")?;
            self.program.tables.globals[global].ty = self.annotation(line)?;
        } else if take_shape_kind(line).is_some() {
            let shape = line.find(&self.shapes, "a shape")?;
            line.expect("{")?;
            line.list("}", |line| self.member(line, shape))?;
        } else {
            let group = line.find(&self.groups, "a group")?;
            line.expect(":")?;
            self.program.tables.groups[group] = self.group(line, group)?;
        }
        line.end()
    }

    fn group(&mut self, line: &mut Line, group: Group) -> Parsed<GroupData> {
        let layout = if line.take("record") {
            let shape = line.find(&self.shapes, "a shape")?;
            self.program.tables.shapes[shape].group = Some(group);
            return Ok(GroupData { layout: Layout::Record(shape), ..GroupData::default() });
        } else if line.take("table") {
            let keys = self.ty(line)?;
            line.expect(",")?;
            Layout::HashTable { keys }
        } else if line.take("queue") {
            Layout::Queue
        } else {
            Layout::Array
        };
        let is_bytes = line.take("bytes");
        Ok(GroupData { layout, items: if is_bytes { Kinds::NATURAL.into() } else { self.ty(line)? }, is_bytes })
    }

    /// Reads a field or a method.
    fn member(&mut self, line: &mut Line<'t>, shape: ShapeId) -> Parsed<()> {
        if line.peek_at(1) == Some("/") {
            let selector = self.selector(line)?;
            line.expect(":")?;
            let takes_receiver = !line.take("static");
            let function = line.find(&self.functions, "a function")?;
            self.program.tables.shapes[shape].methods.push(Method { selector, function, takes_receiver });
        } else {
            let name = name_in(line.peek().unwrap_or_default()).into();
            line.declare(&mut self.fields[shape], self.program.tables.shapes[shape].fields.len() as u32)?;
            let ty = self.annotation(line)?;
            self.program.tables.shapes[shape].fields.push(Variable { name, ty });
        }
        Ok(())
    }

    fn selector(&mut self, line: &mut Line) -> Parsed<Selector> {
        let name = line.read("a selector", |word| Some(name_in(word)))?;
        line.expect("/")?;
        Ok(self.program.tables.selectors.intern((name.into(), line.parse("a number of arguments")?)))
    }

    /// Reads a colon and a type.
    fn annotation(&self, line: &mut Line) -> Parsed<Type> {
        line.expect(":")?;
        self.ty(line)
    }

    fn ty(&self, line: &mut Line) -> Parsed<Type> {
        let mut ty = Type::default();
        loop {
            let kinds = line.read("a type", Kinds::named_exactly)?;
            ty.kinds |= kinds;
            if line.take("<") {
                match kinds {
                    Kinds::LIST => ty.lists = line.find(&self.groups, "a group")?.into(),
                    Kinds::DICT => ty.dicts = line.find(&self.groups, "a group")?.into(),
                    _ => ty.shape = line.find(&self.shapes, "a shape")?.into(),
                }
                line.expect(">")?;
            }
            if !line.take("|") {
                return Ok(ty);
            }
        }
    }

    fn literal(&mut self, line: &mut Line) -> Parsed<Literal> {
        line.read("a literal", |word| match word {
            "unset" => Some(Literal::Unset),
            "null" => Some(Literal::Null),
            _ if let Ok(flag) = word.parse() => Some(Literal::Bool(flag)),
            _ if let Ok(number) = word.parse() => Some(Literal::Int(number)),
            _ if let Ok(number) = word.parse() => Some(Literal::float(number)),
            _ => self.constant(word).map(|constant| Literal::Heap(self.program.tables.constants.intern(constant))),
        })
    }

    fn constant(&self, word: &str) -> Option<Constant> {
        Some(match word {
            _ if let Some(text) = unquote(word) => Constant::Text(text),
            _ if let Some(shape) = self.shapes.get(word) => Constant::Record(shape.as_u32()),
            _ if let Some(text) = word.strip_prefix('b').and_then(unquote) => {
                Constant::Bytes(text.chars().map(u8::try_from).collect::<Result<_, _>>().ok()?)
            }
            _ => Constant::Long(word.strip_suffix('L')?.parse::<BigInt>().ok()?.to_signed_bytes_le()),
        })
    }
}
