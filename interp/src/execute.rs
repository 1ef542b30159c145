//! The dispatch loop. Calls push frames rather than recurse.
//!
//! Common operations on Ints, Floats and lists are done in place. Everything else, and every
//! failure, is left to the runtime's builtins.

use crate::code::{Address, Code, Instruction, Operand, OperandList, Register};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use symjit_ir::{EntityRef, FuncId, Selector, ShapeId, SignatureId, Tables, Test};
use symjit_runtime::{Builtin, Dict, Fault, List, Outcome, Record, Runtime, Storage, Str, Value, View, platform};

/// No builtin has more parameters than this.
const MOST_BUILTIN_ARGUMENTS: usize = 4;

/// What a call saves of its caller.
struct Frame {
    /// The caller's first register.
    base: *mut Value,
    resume_at: *const Instruction,
    /// The caller's register for the result.
    result: Register,
}

/// What stays the same while a program runs.
pub struct Executor<'a> {
    pub code: &'a Code,
    pub tables: &'a Tables,
    pub globals: *mut Value,
    /// Room for the registers of all frames.
    pub stack: Range<*mut Value>,
    pub interrupt: &'a AtomicBool,
}

/// The values that operands can name. It is kept apart from the executor so that it can stay in
/// machine registers.
#[derive(Clone, Copy)]
struct Window {
    /// The first register of the current frame.
    base: *mut Value,
    constants_end: *const Value,
}

/// How far the program has got.
#[derive(Clone, Copy)]
struct Position {
    window: Window,
    /// The end of the current frame's registers.
    top: *mut Value,
    next: *const Instruction,
}

/// Why the dispatch loop has stopped, other than for a fault.
enum Stop {
    /// The outermost function has returned.
    Returned,
    /// A phase starts, and all but the listed registers should be wiped first.
    Phase(OperandList),
}

impl Window {
    /// # Safety
    /// The operand is a constant that exists, or a register of the frame that has been set.
    #[inline(always)]
    unsafe fn get(self, Operand(index): Operand) -> Value {
        let origin = std::hint::select_unpredictable(index < 0, self.constants_end, self.base);
        // SAFETY: the caller vouches for the operand.
        unsafe { origin.offset(index as isize).read() }
    }

    /// # Safety
    /// The register is one of the frame's.
    #[inline(always)]
    unsafe fn set(self, register: Register, value: impl Into<Value>) {
        // SAFETY: the caller vouches for the register.
        unsafe { self.base.add(register as usize).write(value.into()) }
    }
}

#[inline(always)]
fn call(rt: &mut Runtime, builtin: Builtin, args: &[Value]) -> Outcome<Value> {
    (builtin.declaration().call)(rt, args)
}

/// Computes with two Ints or two Floats in place, and calls the builtin if that gives nothing.
#[inline(always)]
fn arithmetic(
    rt: &mut Runtime,
    builtin: Builtin,
    [a, b]: [Value; 2],
    ints: impl Fn(i64, i64) -> Option<i64>,
    floats: impl Fn(f64, f64) -> Option<f64>,
) -> Outcome<Value> {
    let quick = match (a.view(), b.view()) {
        (View::Int(a), View::Int(b)) => ints(a, b).map(Value::from),
        (View::Float(a), View::Float(b)) => floats(a, b).map(Value::from),
        _ => None,
    };
    quick.map_or_else(|| call(rt, builtin, &[a, b]), Ok)
}

/// The list and the position, if the index is in range without counting from the end.
#[inline(always)]
fn item_of(list: Value, index: Value) -> Option<(List, usize)> {
    match (list.view(), index.view()) {
        (View::List(list), View::Int(index)) if (index as usize) < list.len() => Some((list, index as usize)),
        _ => None,
    }
}

#[inline(always)]
fn record_in(value: Value) -> Option<Record> {
    match value.view() {
        View::Function(record) | View::Object(record) => Some(record),
        _ => None,
    }
}

#[inline(always)]
fn passes(value: Value, test: Test) -> bool {
    let is_other_shape = |wanted: ShapeId| record_in(value).is_some_and(|it| it.shape() != wanted.as_u32());
    test.kinds.admits(value) && !test.shape.is_some_and(is_other_shape)
}

impl Executor<'_> {
    #[inline(always)]
    fn operands(&self, list: OperandList) -> &[Operand] {
        let rest = &self.code.operands[list as usize..];
        let Operand(count) = rest[0];
        &rest[1..=count as usize]
    }

    #[inline(always)]
    fn at(&self, address: Address) -> *const Instruction {
        self.code.instructions.as_ptr().wrapping_add(address as usize)
    }

    /// The function that answers a selector, and how many operands to leave out.
    #[inline(always)]
    fn method(&self, rt: &mut Runtime, receiver: Value, selector: Selector) -> Outcome<(FuncId, usize)> {
        let shape = record_in(receiver).map(|record| ShapeId::from_u32(record.shape()));
        if let Some(method) = shape.and_then(|shape| self.tables.shapes[shape].method(selector)) {
            return Ok((method.function, usize::from(!method.takes_receiver)));
        }
        let (name, arity) = &self.tables.selectors[selector];
        let name = Str::new(rt, name)?;
        Err(call(rt, Builtin::Unanswered, &[receiver, name.into(), (*arity).into()]).expect_err("it fails"))
    }

    /// # Safety
    /// The operands are in the window, and are the address of a C function and arguments that it is safe with.
    #[inline(never)]
    unsafe fn call_c(&self, rt: &mut Runtime, w: Window, signature: SignatureId, args: OperandList) -> Outcome<Value> {
        call(rt, Builtin::PrepareForeignCall, &[])?;
        // SAFETY: the caller vouches for the operands and the function.
        unsafe {
            let mut values = self.operands(args).iter().map(|&arg| w.get(arg));
            let address = values.next().expect("the address comes first").bits() as usize;
            Ok(platform::call_c(address, &self.tables.signatures[signature], values))
        }
    }

    /// Runs a function without parameters. Says whether it returned; if not, a fault is raised.
    ///
    /// # Safety
    /// The code is the translation of a well-formed program, whose image the runtime has loaded.
    /// There is a value for each of its globals, and the stack is mapped and otherwise unused.
    pub unsafe fn run(&self, rt: &mut Runtime, function: FuncId) -> bool {
        let routine = self.code.routines[function.index()];
        let window = Window { base: self.stack.start, constants_end: self.code.constants.as_ptr_range().end };
        let top = window.base.wrapping_add(routine.registers as usize);
        if top > self.stack.end {
            rt.raise(Fault::stack_overflow());
            return false;
        }
        let (mut frames, mut position) = (Vec::new(), Position { window, top, next: self.at(routine.start) });
        loop {
            // SAFETY: the caller vouches for the code, and the position is where the last stop left it.
            match unsafe { self.resume(rt, &mut frames, &mut position) } {
                Ok(Stop::Returned) => return true,
                // SAFETY: the position is that of the frame which listed its live registers.
                Ok(Stop::Phase(live)) => unsafe { self.wipe_dead_registers(position, live) },
                Err(fault) => {
                    rt.raise(fault);
                    if !self.unwind(rt, &mut frames, &mut position) {
                        return false;
                    }
                }
            }
        }
    }

    /// Goes to the nearest handler of the fault that has been raised, and says whether there is one.
    fn unwind(&self, rt: &mut Runtime, frames: &mut Vec<Frame>, Position { window, top, next }: &mut Position) -> bool {
        loop {
            // In each frame, `next` is past the instruction that failed.
            let address = (*next as usize - self.at(1) as usize) / size_of::<Instruction>();
            let origin = self.code.origins[address];
            if let (true, Some(handler)) = (rt.unwind_through(origin.site.as_u32()), origin.handler) {
                *next = self.at(handler);
                return true;
            }
            let Some(frame) = frames.pop() else { return false };
            (*top, window.base, *next) = (window.base, frame.base, frame.resume_at);
        }
    }

    /// Unsets the frame's other registers, and those that the next few calls will take over.
    ///
    /// # Safety
    /// The frame is the innermost, and `live` lists in order all the registers that it will read.
    #[inline(always)]
    unsafe fn wipe_dead_registers(&self, Position { window, top, .. }: Position, live: OperandList) {
        /// This is room for the frames of several calls.
        const WIPED_ABOVE: usize = 1024;
        let end = top.wrapping_add(WIPED_ABOVE).min(self.stack.end);
        let mut live = self.operands(live).iter().peekable();
        for register in 0..(end.addr() - window.base.addr()) / size_of::<Value>() {
            if live.next_if_eq(&&Operand(register as i32)).is_none() {
                // SAFETY: the register is on the stack, and the caller vouches that it is dead.
                unsafe { window.set(register as Register, Value::UNSET) };
            }
        }
        platform::wipe_dead_stack();
    }

    /// Calls [`Executor::advance`] in a machine frame of its own, which can be wiped after a stop.
    ///
    /// # Safety
    /// As for that function.
    #[inline(never)]
    unsafe fn resume(&self, rt: &mut Runtime, frames: &mut Vec<Frame>, position: &mut Position) -> Outcome<Stop> {
        // The copies can stay in machine registers.
        let Position { mut window, mut top, mut next } = *position;
        // SAFETY: the caller vouches for the position.
        let outcome = unsafe { self.advance(rt, frames, &mut window, &mut top, &mut next) };
        *position = Position { window, top, next };
        outcome
    }

    /// Runs until there is a reason to stop, or an instruction fails; `next` is then past it.
    ///
    /// # Safety
    /// As for [`Executor::run`]. `next` is in the function whose registers lie between the base of
    /// `window` and `top`.
    #[inline(always)]
    unsafe fn advance(
        &self,
        rt: &mut Runtime,
        frames: &mut Vec<Frame>,
        window: &mut Window,
        top: &mut *mut Value,
        next: &mut *const Instruction,
    ) -> Outcome<Stop> {
        // SAFETY: the stack is mapped while the program runs.
        let show_registers =
            |rt: &mut Runtime, top: *mut Value| unsafe { rt.set_register_roots(self.stack.start..top) };
        let check_interrupt =
            || if self.interrupt.load(Ordering::Relaxed) { Err(Fault::interrupted()) } else { Ok(()) };
        show_registers(rt, *top);
        loop {
            // SAFETY: each function's code ends in a jump or a return, and jumps stay inside it.
            let instruction = unsafe { &**next };
            *next = next.wrapping_add(1);
            let w = *window;
            macro_rules! jump_if {
                ($builtin:ident $operator:tt $flag:ident $a:ident $b:ident $target:ident $(, $extra:expr)?) => {{
                    let (a, b) = (w.get($a), w.get($b));
                    let holds = match (a.view(), b.view()) {
                        (View::Int(a), View::Int(b)) => a $operator b,
                        (View::Float(a), View::Float(b)) => a $operator b,
                        _ => call(rt, Builtin::$builtin, &[a, b $(, $extra)?])?.bits() != 0,
                    };
                    if holds == $flag {
                        *next = self.at($target);
                    }
                }};
            }
            macro_rules! compute {
                ($builtin:expr, $to:ident $a:ident $b:ident, $ints:expr, $floats:expr) => {
                    w.set($to, arithmetic(rt, $builtin, [w.get($a), w.get($b)], $ints, $floats)?)
                };
            }
            macro_rules! enter {
                ($result:ident, $function:expr, $args:expr) => {{
                    let routine = self.code.routines[$function];
                    let (callee, end) = (Window { base: *top, ..w }, top.wrapping_add(routine.registers as usize));
                    if end > self.stack.end || frames.try_reserve(1).is_err() {
                        return Err(Fault::stack_overflow());
                    }
                    check_interrupt()?;
                    (0..).zip($args).for_each(|(register, &arg)| callee.set(register, w.get(arg)));
                    frames.push(Frame { base: w.base, resume_at: *next, result: $result });
                    (*window, *top, *next) = (callee, end, self.at(routine.start));
                    show_registers(rt, end);
                }};
            }
            // SAFETY: the translator names only constants that exist and registers of the frame, and
            // a call checks that the next frame fits. A well-formed program sets a register before
            // reading it, names only globals that exist, and reaches a field only in a record of its
            // shape. Before inference, every field is tagged.
            unsafe {
                match *instruction {
                    Instruction::Move(to, from) => w.set(to, w.get(from)),
                    Instruction::Jump(target) => *next = self.at(target),
                    Instruction::Loop(target) => {
                        check_interrupt()?;
                        *next = self.at(target);
                    }
                    Instruction::JumpIf(flag, condition, target) => {
                        if (w.get(condition).bits() != 0) == flag {
                            *next = self.at(target);
                        }
                    }
                    Instruction::JumpIfLess(flag, a, b, to) => jump_if!(Less < flag a b to),
                    Instruction::JumpIfLessEqual(flag, a, b, to) => jump_if!(LessEqual <= flag a b to),
                    Instruction::JumpIfGreater(flag, a, b, to) => jump_if!(Greater > flag a b to),
                    Instruction::JumpIfGreaterEqual(flag, a, b, to) => jump_if!(GreaterEqual >= flag a b to),
                    Instruction::JumpIfEqual(flag, a, b, to) => jump_if!(Equal == flag a b to),
                    Instruction::JumpIfCounted(flag, a, b, to) => jump_if!(CountDone >= flag a b to, 0i64.into()),
                    Instruction::Add(builtin, to, a, b) => {
                        compute!(builtin, to a b, i64::checked_add, |a, b| Some(a + b))
                    }
                    Instruction::Subtract(builtin, to, a, b) => {
                        compute!(builtin, to a b, i64::checked_sub, |a, b| Some(a - b))
                    }
                    Instruction::Multiply(builtin, to, a, b) => {
                        compute!(builtin, to a b, i64::checked_mul, |a, b| Some(a * b))
                    }
                    Instruction::Divide(builtin, to, a, b) => {
                        compute!(builtin, to a b, |a, b| (a >= 0 && b > 0).then(|| a / b), |a, b| (b != 0.0).then(|| a / b))
                    }
                    Instruction::Modulo(builtin, to, a, b) => {
                        compute!(builtin, to a b, |a, b| (a >= 0 && b > 0).then(|| a % b), |_, _| None)
                    }
                    Instruction::CountNext(to, a, b) => {
                        compute!(Builtin::CountNext, to a b, |a, b| a.checked_add(b)?.checked_add(1), |_, _| None)
                    }
                    Instruction::Index(to, a, b) => match item_of(w.get(a), w.get(b)) {
                        Some((list, index)) => w.set(to, list.get(index)),
                        None => w.set(to, call(rt, Builtin::Index, &[w.get(a), w.get(b)])?),
                    },
                    Instruction::SetIndex(a, b, c) => match item_of(w.get(a), w.get(b)) {
                        Some((list, index)) => list.set(rt, index, w.get(c))?,
                        None => _ = call(rt, Builtin::SetIndex, &[w.get(a), w.get(b), w.get(c)])?,
                    },
                    Instruction::Builtin(builtin, to, list) => {
                        let mut args = [Value::UNSET; MOST_BUILTIN_ARGUMENTS];
                        args.iter_mut().zip(self.operands(list)).for_each(|(arg, &from)| *arg = w.get(from));
                        w.set(to, call(rt, builtin, &args)?);
                    }
                    Instruction::NewList(to, items) => {
                        let items = self.operands(items);
                        let list = List::new(rt, Storage::Values, items.len())?;
                        items.iter().try_for_each(|&item| list.push(rt, w.get(item)))?;
                        w.set(to, list);
                    }
                    Instruction::NewDict(to, entries) => {
                        let dict = Value::from(Dict::new(rt)?);
                        for &[key, value] in self.operands(entries).as_chunks().0 {
                            (Builtin::SetIndex.declaration().call)(rt, &[dict, w.get(key), w.get(value)])?;
                        }
                        w.set(to, dict);
                    }
                    Instruction::NewRecord(to, shape, count) => {
                        let fields = std::iter::repeat_n(Value::UNSET, count as usize);
                        w.set(to, Record::new(rt, shape, fields)?);
                    }
                    Instruction::LoadField(to, record, index) => {
                        let record = record_in(w.get(record)).expect("the shape has been checked");
                        w.set(to, record.field(index as usize));
                    }
                    Instruction::StoreField(record, index, value) => {
                        let record = record_in(w.get(record)).expect("the shape has been checked");
                        record.set_field(rt, index as usize, w.get(value));
                    }
                    Instruction::LoadGlobal(to, global) => w.set(to, *self.globals.add(global as usize)),
                    Instruction::StoreGlobal(global, from) => *self.globals.add(global as usize) = w.get(from),
                    Instruction::Is(to, value, test) => w.set(to, passes(w.get(value), self.code.tests[test as usize])),
                    Instruction::Require(value, test, complaint) => {
                        if !passes(w.get(value), self.code.tests[test as usize]) {
                            let complaint = rt.constants()[complaint.index()];
                            call(rt, Builtin::Complain, &[complaint, w.get(value)])?;
                        }
                    }
                    Instruction::Call(to, function, args) => enter!(to, function as usize, self.operands(args)),
                    Instruction::Invoke(to, selector, args) => {
                        let args = self.operands(args);
                        let (function, skipped) = self.method(rt, w.get(args[0]), Selector::from_u32(selector))?;
                        enter!(to, function.index(), &args[skipped..]);
                    }
                    Instruction::ForeignCall(to, signature, args) => {
                        w.set(to, self.call_c(rt, w, signature, args)?);
                    }
                    Instruction::Return(value) => {
                        let Some(frame) = frames.pop() else { return Ok(Stop::Returned) };
                        (*top, window.base, *next) = (w.base, frame.base, frame.resume_at);
                        window.set(frame.result, w.get(value));
                        show_registers(rt, *top);
                    }
                    Instruction::StartPhase(is_in_loop, live) => {
                        if rt.start_phase(is_in_loop) {
                            return Ok(Stop::Phase(live));
                        }
                    }
                    Instruction::Unreachable => unreachable!("the instruction before this one fails"),
                }
            }
        }
    }
}
