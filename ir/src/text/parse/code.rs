//! Reads the slots, blocks and instructions of one function.

use super::line::{Line, Names};
use super::{Parsed, Parser};
use crate::function::ExitKind;
use crate::op::{Opcode, PlaceKind};
use crate::prim::PrimKind;
use crate::text::tokens::{builtin_word, scalar_word, unquote};
use crate::{Args, Block, BlockData, Builtin, Exit, Function, IntOp, Kinds, Op, Place, Prim, Site, Slot, Val};
use symjit_runtime::{CScalar, CSignature};

/// `lines` starts with the function's head.
pub fn parse_function<'t>(parser: &mut Parser<'t>, lines: &mut [Line<'t>]) -> Parsed<()> {
    let (head, body) = lines.split_first_mut().expect("a function has a head");
    head.parse::<crate::Role>("a role")?;
    let id = head.find(&parser.functions, "a function")?;
    let mut function = Function { result: parser.annotation(head)?, ..parser.program[id].emptied() };
    head.end()?;
    function.blocks.clear();
    let (slots, blocks, values) = Default::default();
    let mut code = Code { parser, function, slots, blocks, values };

    let mut rest = Vec::new();
    for line in body {
        rest.extend(code.declare(line)?.map(|part| (part, line)));
    }
    if code.function.blocks.is_empty() {
        return head.error("a function needs a block".to_owned());
    }
    for (part, line) in rest {
        match part {
            Part::Head(block) => code.block_head(line, block)?,
            Part::Inst(value) => code.inst(line, value)?,
            Part::Exit(block) => code.function[block].exit = code.exit(line)?,
        }
        line.end()?;
    }
    code.parser.program[id] = code.function;
    Ok(())
}

/// What the rest of a line holds, once the names that it defines have been read.
enum Part {
    Head(Block),
    Inst(Val),
    Exit(Block),
}

struct Code<'p, 't> {
    parser: &'p mut Parser<'t>,
    function: Function,
    slots: Names<'t, Slot>,
    blocks: Names<'t, Block>,
    values: Names<'t, Val>,
}

impl<'t> Code<'_, 't> {
    /// Reads the start of a line, as far as it defines names.
    fn declare(&mut self, line: &mut Line<'t>) -> Parsed<Option<Part>> {
        if line.last() == Some(":") {
            let block = self.function.blocks.push(BlockData::default());
            line.declare(&mut self.blocks, block)?;
            if line.take("(") {
                self.function[block].params = line.list(")", |line| self.new_value(line))?;
            }
            return Ok(Some(Part::Head(block)));
        }
        let Some(block) = self.function.blocks.keys().next_back() else {
            line.expect("slot")?;
            line.declare(&mut self.slots, self.function.slots.next_key())?;
            self.function.slots.push(self.parser.annotation(line)?);
            return line.end().map(|()| None);
        };
        let value = match line.peek() {
            _ if line.peek_at(1) == Some(":") => {
                self.new_value(line).and_then(|value| line.expect("=").map(|()| value))?
            }
            Some(word) if word.parse::<ExitKind>().is_ok() => return Ok(Some(Part::Exit(block))),
            _ => self.function.make(Op::Param, &[], Kinds::NULL, Site::HIDDEN),
        };
        self.function[block].insts.push(value);
        Ok(Some(Part::Inst(value)))
    }

    fn new_value(&mut self, line: &mut Line<'t>) -> Parsed<Val> {
        line.declare(&mut self.values, self.function.values.next_key())?;
        let ty = self.parser.annotation(line)?;
        Ok(self.function.make(Op::Param, &[], ty, Site::HIDDEN))
    }

    fn value(&self, line: &mut Line) -> Parsed<Val> {
        line.find(&self.values, "a value")
    }

    fn block(&self, line: &mut Line) -> Parsed<Block> {
        line.find(&self.blocks, "a block")
    }

    fn block_head(&mut self, line: &mut Line, block: Block) -> Parsed<()> {
        if line.take("fails_to") {
            self.function[block].handler = Some(self.block(line)?);
        }
        self.function[block].is_cold = line.take("cold");
        line.expect(":")
    }

    fn inst(&mut self, line: &mut Line, value: Val) -> Parsed<()> {
        let op = self.op(line)?;
        let mut args = Args::new();
        while line.peek().is_some() && (args.is_empty() || line.take(",")) {
            args.push(self.value(line)?);
        }
        self.function[value].rewrite(op, &args);
        Ok(())
    }

    fn op(&mut self, line: &mut Line) -> Parsed<Op> {
        if line.peek().and_then(prim).is_some() {
            return line.read("a primitive", prim).map(Op::Prim);
        }
        let parser = &mut *self.parser;
        Ok(match line.parse("an operation")? {
            opcode @ (Opcode::Param | Opcode::Prim) => return line.error(format!("`{opcode}` is not written out")),
            Opcode::Const => Op::Const(parser.literal(line)?),
            Opcode::Builtin => Op::Builtin(line.read("a builtin", builtin)?),
            Opcode::Call => Op::Call(line.find(&parser.functions, "a function")?),
            Opcode::Invoke => Op::Invoke(parser.selector(line)?),
            Opcode::ForeignCall => Op::ForeignCall(parser.program.tables.signatures.intern(signature(line)?)),
            Opcode::NewRecord => Op::NewRecord(line.find(&parser.shapes, "a shape")?),
            Opcode::NewList => Op::NewList,
            Opcode::NewDict => Op::NewDict,
            Opcode::Load => Op::Load(self.place(line)?),
            Opcode::Store => Op::Store(self.place(line)?),
            Opcode::Is => Op::Is(parser.ty(line)?.as_test()),
            Opcode::Require => {
                let test = parser.ty(line)?.as_test();
                Op::Require(test, parser.program.tables.text(&line.read("a complaint", unquote)?))
            }
            Opcode::Refine => Op::Refine(parser.ty(line)?.as_test()),
            Opcode::Checked => {
                line.read("arithmetic", |word| builtin(word).and_then(|it| Some(Op::Checked(IntOp::of(it)?, it))))?
            }
            Opcode::Guard => Op::Guard(line.read("a builtin", builtin)?),
            Opcode::CheckIndex => Op::CheckIndex,
            Opcode::Append => Op::Append(line.find(&parser.groups, "a group")?),
            Opcode::Vacate => Op::Vacate(line.find(&parser.groups, "a group")?),
            Opcode::Assert => Op::Assert(line.parse("a relation")?),
        })
    }

    fn place(&self, line: &mut Line) -> Parsed<Place> {
        let group = |line: &mut Line| line.find(&self.parser.groups, "a group");
        Ok(match line.parse("a place")? {
            PlaceKind::Slot => Place::Slot(line.find(&self.slots, "a slot")?),
            PlaceKind::Global => Place::Global(line.find(&self.parser.globals, "a global")?),
            PlaceKind::Field => {
                let shape = line.find(&self.parser.shapes, "a shape")?;
                Place::Field(shape, line.find(&self.parser.fields[shape], "a field")?)
            }
            PlaceKind::Length => Place::Length(group(line)?),
            PlaceKind::Items => Place::Items(group(line)?),
            PlaceKind::Item => Place::Item(group(line)?),
            PlaceKind::Head => Place::Head(group(line)?),
            PlaceKind::KeyCount => Place::KeyCount(group(line)?),
            PlaceKind::EntryCount => Place::EntryCount(group(line)?),
            PlaceKind::Version => Place::Version(group(line)?),
            PlaceKind::Entry => Place::Entry(group(line)?),
            PlaceKind::PackedEntry => Place::PackedEntry(group(line)?),
            PlaceKind::Hole => Place::Hole(group(line)?),
            PlaceKind::Key => Place::Key(group(line)?),
            PlaceKind::Value => Place::Value(group(line)?),
        })
    }

    fn exit(&self, line: &mut Line) -> Parsed<Exit> {
        let next_block = |line: &mut Line| line.expect(",").and_then(|()| self.block(line));
        Ok(match line.parse("an exit")? {
            ExitKind::Jump => {
                let target = self.block(line)?;
                let args = if line.take("(") { line.list(")", |line| self.value(line))? } else { Vec::new() };
                Exit::Jump(target, args.into())
            }
            ExitKind::Branch => Exit::Branch(self.value(line)?, [next_block(line)?, next_block(line)?]),
            ExitKind::Switch => {
                let (number, mut cases, mut targets) = (self.value(line)?, Vec::new(), Vec::new());
                while line.take(",") {
                    if line.peek_at(1) == Some(":") {
                        cases.push(line.parse("a case")?);
                        line.expect(":")?;
                    }
                    targets.push(self.block(line)?);
                }
                Exit::Switch(number, cases, targets)
            }
            ExitKind::Try => Exit::Try([self.block(line)?, next_block(line)?]),
            ExitKind::Return => Exit::Return(self.value(line)?),
            ExitKind::Unreachable => Exit::Unreachable,
        })
    }
}

fn builtin(word: &str) -> Option<Builtin> {
    Builtin::ALL.iter().copied().find(|&builtin| builtin_word(builtin) == word)
}

fn prim(word: &str) -> Option<Prim> {
    let (kind, detail) = word.split_once('.').unwrap_or((word, ""));
    Some(match kind.parse().ok()? {
        PrimKind::Int => Prim::Int(detail.parse().ok()?),
        PrimKind::Fits => Prim::Fits(detail.parse().ok()?),
        PrimKind::Compare => Prim::Compare(detail.parse().ok()?),
        PrimKind::Float => Prim::Float(detail.parse().ok()?),
        PrimKind::FloatCompare => Prim::FloatCompare(detail.parse().ok()?),
        PrimKind::FloatUnary => Prim::FloatUnary(detail.parse().ok()?),
        _ if !detail.is_empty() => return None,
        PrimKind::IntToFloat => Prim::IntToFloat,
        PrimKind::FloatToInt => Prim::FloatToInt,
        PrimKind::BoolToInt => Prim::BoolToInt,
        PrimKind::Not => Prim::Not,
        PrimKind::Select => Prim::Select,
        PrimKind::ShapeOf => Prim::ShapeOf,
        PrimKind::StrChars => Prim::StrChars,
        PrimKind::StrSize => Prim::StrSize,
        PrimKind::StrByte => Prim::StrByte,
        PrimKind::Same => Prim::Same,
        PrimKind::StrStart => Prim::StrStart,
        PrimKind::StrEnd => Prim::StrEnd,
        PrimKind::StrCode => Prim::StrCode,
        PrimKind::StrForC => Prim::StrForC,
        PrimKind::KnownLetter => Prim::KnownLetter,
        PrimKind::Letter => Prim::Letter,
    })
}

fn signature(line: &mut Line) -> Parsed<CSignature> {
    let scalar = |line: &mut Line| {
        line.read("a C type", |word| CScalar::ALL.into_iter().find(|&it| scalar_word(Some(it)) == word))
    };
    let result = (!line.take(&scalar_word(None))).then(|| scalar(line)).transpose()?;
    line.expect("(")?;
    Ok(CSignature { parameters: line.list(")", scalar)?, result })
}
