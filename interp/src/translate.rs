//! Translates the IR to bytecode, fusing each comparison with the branch that uses it.

use crate::code::{Address, Code, Instruction, Operand, OperandList, Origin, Register, Routine};
use crate::phases::{self, PhaseStart};
use crate::registers::{self, Registers};
use std::collections::HashMap;
use symjit_ir::analysis::{CallGraph, Phases, Point};
use symjit_ir::{Block, EntityRef, Exit, Function, Inst, Literal, Op, Place, Program, SecondaryMap};
use symjit_ir::{Site, Test, Val};
use symjit_runtime::{Builtin, Value};

/// `heap_constants` are the values of the program's constants.
pub fn translate(program: &Program, heap_constants: &[Value]) -> Code {
    let (mut code, mut literals) = (Code::default(), HashMap::new());
    let phases = Phases::of(program, &CallGraph::of(program));
    for (id, function) in &program.functions {
        let (registers, uses) = (registers::allocate(function), function.use_counts());
        let (code, literals) = (&mut code, &mut literals);
        let starts = phases::starts(program, function, phases.driver(id), &registers);
        Translator { program, function, code, literals, registers, uses, starts, block: Block::ENTRY }.run();
    }
    code.constants = vec![Value::UNSET; literals.len()];
    for (literal, Operand(back)) in literals {
        let index = code.constants.len() - back.unsigned_abs() as usize;
        code.constants[index] = match literal {
            Literal::Unset => Value::UNSET,
            Literal::Null => Value::NULL,
            Literal::Bool(flag) => flag.into(),
            Literal::Int(number) => number.into(),
            Literal::Float(bits) => f64::from_bits(bits).into(),
            Literal::Heap(constant) => heap_constants[constant.index()],
        };
    }
    code
}

/// Makes an instruction that compares two operands and jumps.
type Jumper = fn(bool, Operand, Operand, Address) -> Instruction;

/// What a branch tests, once negations and a comparison have been folded into it.
struct BranchTest {
    condition: Val,
    is_negated: bool,
    /// The instruction that both computes the condition and jumps.
    jumper: Option<Jumper>,
}

struct Translator<'a> {
    program: &'a Program,
    function: &'a Function,
    code: &'a mut Code,
    literals: &'a mut HashMap<Literal, Operand>,
    registers: Registers,
    uses: SecondaryMap<Val, u32>,
    starts: HashMap<Point, PhaseStart>,
    block: Block,
}

impl Translator<'_> {
    /// Translates the function. Jumps and handlers hold block numbers until every block has an address.
    fn run(mut self) {
        let (function, start) = (self.function, self.code.instructions.len());
        self.code.routines.push(Routine { start: start as Address, registers: self.registers.scratch + 1 });
        let mut addresses = Vec::new();
        for (block, data) in &function.blocks {
            self.block = block;
            addresses.push(self.code.instructions.len() as Address);
            let (insts, test) = self.split_test(&data.insts, &data.exit);
            insts.iter().for_each(|&inst| self.instruction(inst));
            self.start_phase(Point::Exit(block));
            self.exit(&data.exit, test);
        }
        let instructions = &mut self.code.instructions;
        for (instruction, origin) in instructions.iter_mut().zip(&mut self.code.origins).skip(start) {
            if let Some(target) = instruction.target_mut() {
                *target = addresses[*target as usize];
            }
            origin.handler = origin.handler.map(|block| addresses[block as usize]);
        }
        // Thread jumps to jumps. Going backwards means that the rest of a chain is already short.
        for at in (start..instructions.len()).rev() {
            if let Some(&mut target) = instructions[at].target_mut()
                && let Instruction::Jump(further) = instructions[target as usize]
            {
                instructions[at].target_mut().into_iter().for_each(|target| *target = further);
            }
        }
    }

    fn emit(&mut self, instruction: Instruction, site: Site) {
        self.code.instructions.push(instruction);
        self.code.origins.push(Origin { site, handler: self.function[self.block].handler.map(Block::as_u32) });
    }

    fn operand(&mut self, value: Val) -> Operand {
        let value = self.function.unrefined(value);
        let next = Operand(-1 - self.literals.len() as i32);
        match self.function.literal(value) {
            Some(literal) => *self.literals.entry(literal).or_insert(next),
            None => Operand(self.registers.of[value] as i32),
        }
    }

    fn list(&mut self, operands: &[Operand]) -> OperandList {
        let start = self.code.operands.len();
        self.code.operands.push(Operand(operands.len() as i32));
        self.code.operands.extend(operands);
        start as OperandList
    }

    fn test(&mut self, test: Test) -> u32 {
        self.code.tests.push(test);
        self.code.tests.len() as u32 - 1
    }

    fn start_phase(&mut self, point: Point) {
        if let Some(PhaseStart { is_in_loop, live }) = self.starts.remove(&point) {
            let live = self.list(&live);
            self.emit(Instruction::StartPhase(is_in_loop, live), Site::HIDDEN);
        }
    }

    fn instruction(&mut self, value: Val) {
        self.start_phase(Point::Inst(value));
        let Inst { op, ref args, site, .. } = self.function[value];
        let args: Vec<Operand> = args.iter().map(|&arg| self.operand(arg)).collect();
        let to = self.registers.of[value];
        let instruction = match op {
            Op::Const(_) | Op::Refine(_) => return,
            Op::Builtin(builtin) => match (builtin.bounded(), &args[..]) {
                (Builtin::Add, &[a, b]) => Instruction::Add(builtin, to, a, b),
                (Builtin::Subtract, &[a, b]) => Instruction::Subtract(builtin, to, a, b),
                (Builtin::Multiply, &[a, b]) => Instruction::Multiply(builtin, to, a, b),
                (Builtin::Divide, &[a, b]) => Instruction::Divide(builtin, to, a, b),
                (Builtin::Modulo, &[a, b]) => Instruction::Modulo(builtin, to, a, b),
                (Builtin::CountNext, &[a, b]) => Instruction::CountNext(to, a, b),
                (Builtin::Index, &[a, b]) => Instruction::Index(to, a, b),
                (Builtin::SetIndex, &[a, b, c]) if self.uses[value] == 0 => Instruction::SetIndex(a, b, c),
                _ => Instruction::Builtin(builtin, to, self.list(&args)),
            },
            Op::Call(callee) => Instruction::Call(to, callee.as_u32(), self.list(&args)),
            Op::Invoke(selector) => Instruction::Invoke(to, selector.as_u32(), self.list(&args)),
            Op::ForeignCall(signature) => Instruction::ForeignCall(to, signature, self.list(&args)),
            Op::NewList => Instruction::NewList(to, self.list(&args)),
            Op::NewDict => Instruction::NewDict(to, self.list(&args)),
            Op::NewRecord(shape) => {
                Instruction::NewRecord(to, shape.as_u32(), self.program.tables.shapes[shape].fields.len() as u32)
            }
            Op::Load(Place::Slot(slot)) => {
                Instruction::Move(to, Operand((self.registers.slots.start + slot.as_u32()) as i32))
            }
            Op::Store(Place::Slot(slot)) => Instruction::Move(self.registers.slots.start + slot.as_u32(), args[0]),
            Op::Load(Place::Global(global)) => Instruction::LoadGlobal(to, global.as_u32()),
            Op::Store(Place::Global(global)) => Instruction::StoreGlobal(global.as_u32(), args[0]),
            Op::Load(Place::Field(_, index)) => Instruction::LoadField(to, args[0], index),
            Op::Store(Place::Field(_, index)) => Instruction::StoreField(args[0], index, args[1]),
            Op::Is(test) => Instruction::Is(to, args[0], self.test(test)),
            Op::Require(test, complaint) => Instruction::Require(args[0], self.test(test), complaint),
            _ => unreachable!("front ends emit no {op:?}"),
        };
        self.emit(instruction, site);
    }

    /// Takes off the last instructions if only the branch uses them.
    fn split_test<'i>(&self, mut insts: &'i [Val], exit: &Exit) -> (&'i [Val], Option<BranchTest>) {
        let &Exit::Branch(condition, _) = exit else { return (insts, None) };
        let mut test = BranchTest { condition, is_negated: false, jumper: None };
        while let Some((&last, rest)) = insts.split_last()
            && last == test.condition
            && self.uses[last] == 1
        {
            match self.function[last].op {
                Op::Builtin(Builtin::Not) => test.is_negated ^= true,
                _ if self.jumper(last).is_none() => break,
                _ => return (rest, Some(BranchTest { jumper: self.jumper(last), ..test })),
            }
            (insts, test.condition) = (rest, self.function[last].args[0]);
        }
        (insts, Some(test))
    }

    fn jumper(&self, condition: Val) -> Option<Jumper> {
        let Inst { op: Op::Builtin(builtin), args, .. } = &self.function[condition] else { return None };
        Some(match builtin {
            Builtin::Less => Instruction::JumpIfLess,
            Builtin::LessEqual => Instruction::JumpIfLessEqual,
            Builtin::Greater => Instruction::JumpIfGreater,
            Builtin::GreaterEqual => Instruction::JumpIfGreaterEqual,
            Builtin::Equal => Instruction::JumpIfEqual,
            Builtin::CountDone if self.function.int(args[2]) == Some(0) => Instruction::JumpIfCounted,
            _ => return None,
        })
    }

    fn exit(&mut self, exit: &Exit, test: Option<BranchTest>) {
        match *exit {
            Exit::Jump(target, ref args) => {
                let params = self.function[target].params.iter();
                let moves = params.zip(args).map(|(&to, &from)| (self.registers.of[to], self.operand(from))).collect();
                self.move_all(moves);
                self.goto(target);
            }
            Exit::Branch(_, [yes, no]) => {
                // The next block needs no jump, unless it is only a jump itself.
                let is_detour =
                    self.function[yes].insts.is_empty() && matches!(self.function[yes].exit, Exit::Jump(..));
                let (taken, other) = if is_detour || !self.is_next(yes) { (yes, no) } else { (no, yes) };
                let BranchTest { condition, is_negated, jumper } = test.expect("a branch has a test");
                let (flag, inst) = ((taken == yes) != is_negated, &self.function[condition]);
                let jump = match jumper {
                    Some(jumper) => {
                        jumper(flag, self.operand(inst.args[0]), self.operand(inst.args[1]), taken.as_u32())
                    }
                    None => Instruction::JumpIf(flag, self.operand(condition), taken.as_u32()),
                };
                self.emit(jump, inst.site);
                self.goto(other);
            }
            Exit::Try([body, _]) => self.goto(body),
            Exit::Return(value) => {
                let operand = self.operand(value);
                self.emit(Instruction::Return(operand), Site::HIDDEN);
            }
            Exit::Switch(..) | Exit::Unreachable => self.emit(Instruction::Unreachable, Site::HIDDEN),
        }
    }

    fn is_next(&self, block: Block) -> bool {
        block.index() == self.block.index() + 1
    }

    fn goto(&mut self, target: Block) {
        if target <= self.block {
            self.emit(Instruction::Loop(target.as_u32()), Site::HIDDEN);
        } else if !self.is_next(target) {
            self.emit(Instruction::Jump(target.as_u32()), Site::HIDDEN);
        }
    }

    /// Sequentialises a parallel move: no register is written while another move has yet to read it.
    fn move_all(&mut self, mut moves: Vec<(Register, Operand)>) {
        moves.retain(|&(to, from)| from != Operand(to as i32));
        let mut readers = HashMap::<i32, usize>::new();
        moves.iter().for_each(|(_, from)| *readers.entry(from.0).or_default() += 1);
        while let Some(&(blocked, _)) = moves.first() {
            let count = moves.len();
            moves.retain(|&(to, from)| {
                let is_read = readers.get(&(to as i32)).is_some_and(|&readers| readers > 0);
                if !is_read {
                    self.emit(Instruction::Move(to, from), Site::HIDDEN);
                    readers.entry(from.0).and_modify(|readers| *readers -= 1);
                }
                is_read
            });
            if moves.len() == count {
                // Only cycles are left. Saving one register opens its cycle.
                let (saved, scratch) = (Operand(blocked as i32), self.registers.scratch);
                self.emit(Instruction::Move(scratch, saved), Site::HIDDEN);
                moves
                    .iter_mut()
                    .filter(|(_, from)| *from == saved)
                    .for_each(|(_, from)| *from = Operand(scratch as i32));
                readers.remove(&saved.0);
            }
        }
    }
}
