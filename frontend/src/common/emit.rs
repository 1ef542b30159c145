//! Builds a program, one function at a time.

use super::control::LoopExits;
use crate::Dialect;
use rustc_hash::FxHashMap;
use std::ops::{Deref, DerefMut};
use symjit_ir::{Builder, Builtin, Constant, Exit, FuncId, Function, Kinds, Literal, Op};
use symjit_ir::{Place, Program, Role, Selector, ShapeId, Site, SiteData, Span, Test, Val};

/// The name of the method that calls a function value itself. No program can spell it.
pub const CALL: &str = "";

/// Builds the IR of a program. It dereferences to the [`Builder`] of the current function.
pub struct Emitter {
    pub program: Program,
    current: OpenFunction,
    /// Whether [`Emitter::probe`] emits anything.
    pub wants_probes: bool,
    pub dialect: Dialect,
    helpers: FxHashMap<Box<str>, FuncId>,
}

/// A function that is still being built.
pub struct OpenFunction {
    id: FuncId,
    code: Builder,
    loops: Vec<LoopExits>,
}

impl Deref for Emitter {
    type Target = Builder;

    fn deref(&self) -> &Builder {
        &self.current.code
    }
}

impl DerefMut for Emitter {
    fn deref_mut(&mut self) -> &mut Builder {
        &mut self.current.code
    }
}

impl OpenFunction {
    fn of(id: FuncId, program: &Program) -> OpenFunction {
        OpenFunction { id, code: Builder::new(program[id].emptied()), loops: Vec::new() }
    }

    fn next_part(program: &mut Program) -> OpenFunction {
        let id = program.functions.push(Function::new("".into(), Role::TopLevel, Span::default()));
        program.top_level.push(id);
        OpenFunction::of(id, program)
    }
}

impl Emitter {
    /// Starts emitting at the top level of `program`.
    pub fn new(mut program: Program, wants_probes: bool, dialect: Dialect) -> Emitter {
        let current = OpenFunction::next_part(&mut program);
        Emitter { current, program, wants_probes, dialect, helpers: FxHashMap::default() }
    }

    /// Starts a new part of the top level if the current one has grown large, since huge functions
    /// compile slowly. Call it only between top-level statements, where no slot or value is in use.
    pub fn allow_split(&mut self) {
        if self.function.values.len() > self.program.options.limits.largest_top_level_part {
            let next = OpenFunction::next_part(&mut self.program);
            self.end_function(next);
        }
    }

    pub fn finish(mut self) -> Program {
        self.return_null();
        self.program[self.current.id] = self.current.code.function;
        self.program
    }

    /// Adds a function with no body yet, so that calls can refer to it.
    pub fn declare(&mut self, name: &str, role: Role, span: Span) -> FuncId {
        self.program.functions.push(Function::new(name.into(), role, span))
    }

    /// Sets the current function aside until [`Emitter::end_function`] is given it back.
    pub fn begin_function(&mut self, id: FuncId) -> OpenFunction {
        std::mem::replace(&mut self.current, OpenFunction::of(id, &self.program))
    }

    /// Finishes the current function, and resumes `outer`. Code that reaches the end returns NULL.
    pub fn end_function(&mut self, outer: OpenFunction) {
        self.return_null();
        let done = std::mem::replace(&mut self.current, outer);
        self.program[done.id] = done.code.function;
    }

    fn return_null(&mut self) {
        let null = self.null();
        self.exit(Exit::Return(null));
    }

    /// The open loops of the current function, innermost last.
    pub fn loops(&mut self) -> &mut Vec<LoopExits> {
        &mut self.current.loops
    }

    /// Blames `span` if what comes next fails. Helpers leave the blame to their callers.
    pub fn at(&mut self, span: Span) -> &mut Emitter {
        if self.function.role == Role::Helper {
            self.site = Site::HIDDEN;
        } else if self.program.tables.sites[self.site].span != Some(span) {
            let data = SiteData { span: Some(span), function: self.function.name.clone(), caller: None };
            self.site = self.program.tables.sites.push(data);
        }
        self
    }

    /// Records that the name at `span` has this value, if the program is compiled to show its types.
    pub fn probe(&mut self, span: Span, value: Val) -> Val {
        if self.wants_probes {
            self.at(span).is(value, Test::PROBE);
        }
        value
    }

    pub fn has_global(&self, name: &str) -> bool {
        self.program.tables.global_names.contains_key(name)
    }

    /// Returns the place of the global with this name, and adds the global if it is new.
    pub fn global(&mut self, name: &str) -> Place {
        Place::Global(self.program.tables.global(name))
    }

    /// Calls a helper function. The first time that `name` is used, `define` emits its body.
    pub fn helper<const N: usize>(
        &mut self,
        name: &str,
        args: [Val; N],
        define: impl FnOnce(&mut Emitter, [Val; N]) -> Val,
    ) -> Val {
        if !self.helpers.contains_key(name) {
            let id = self.declare(name, Role::Helper, Span::default());
            let outer = self.begin_function(id);
            let params = args.map(|_| self.param());
            let result = define(self, params);
            self.exit(Exit::Return(result));
            self.end_function(outer);
            self.helpers.insert(name.into(), id);
        }
        self.call(self.helpers[name], &args)
    }

    pub fn selector(&mut self, name: &str, arity: usize) -> Selector {
        self.program.tables.selectors.intern((name.into(), arity))
    }

    pub fn constant(&mut self, constant: Constant) -> Val {
        let constant = self.program.tables.constants.intern(constant);
        self.literal(Literal::Heap(constant))
    }

    pub fn literal(&mut self, literal: Literal) -> Val {
        let ty = self.program.tables.type_of(literal);
        self.push(Op::Const(literal), &[], ty)
    }

    pub fn text(&mut self, text: &str) -> Val {
        self.constant(Constant::Text(text.to_owned()))
    }

    pub fn new_record(&mut self, shape: ShapeId) -> Val {
        let ty = self.program.tables.type_of_record(shape);
        self.push(Op::NewRecord(shape), &[], ty)
    }

    /// Calls a builtin, or its unbounded twin if the dialect asks for that.
    pub fn builtin(&mut self, builtin: Builtin, args: &[Val]) -> Val {
        self.current.code.builtin(if self.dialect.is_unbounded { builtin.unbounded() } else { builtin }, args)
    }

    pub fn call(&mut self, callee: FuncId, args: &[Val]) -> Val {
        self.push(Op::Call(callee), args, Kinds::VALUE)
    }

    /// Calls a method. `args` starts with the receiver, and the name [`CALL`] calls the receiver itself.
    pub fn invoke(&mut self, name: &str, args: &[Val]) -> Val {
        let selector = self.selector(name, args.len() - 1);
        self.push(Op::Invoke(selector), args, Kinds::VALUE)
    }

    /// Fails at run time unless `value` passes `test`, and returns it with the narrower type. In
    /// the message `complaint`, `{}` stands for the type of the value.
    pub fn require(&mut self, value: Val, test: impl Into<Test>, complaint: &str) -> Val {
        let test = test.into();
        let ty = self.ty(value);
        if ty.passes(test) {
            return value;
        }
        let complaint = self.program.tables.text(complaint);
        self.push(Op::Require(test, complaint), &[value], ty.refined(test))
    }

    pub fn require_set(&mut self, value: Val, name: &str) -> Val {
        self.require(value, Test::IS_SET, &format!("`{name}` has no value yet"))
    }

    /// Loads from a place that is always set by now.
    pub fn load_set(&mut self, place: Place, operands: &[Val]) -> Val {
        self.push(Op::Load(place), operands, Kinds::VALUE)
    }

    /// Calls a builtin that never returns. The value is for the unreachable code after it.
    pub fn diverge(&mut self, builtin: Builtin, args: &[Val]) -> Val {
        self.builtin(builtin, args);
        self.exit(Exit::Unreachable);
        self.null()
    }

    /// Raises a run-time error with a fixed message.
    pub fn fail(&mut self, message: &str) -> Val {
        let message = self.text(message);
        self.diverge(Builtin::Raise, &[message])
    }

    /// Makes an empty list, and has `builtin` fill it. The list is passed before `args`.
    pub fn fill_list(&mut self, builtin: Builtin, args: &[Val]) -> Val {
        let list = self.list(&[]);
        self.builtin(builtin, &[&[list], args].concat());
        list
    }

    /// Makes an empty list with room for so many items.
    pub fn list_with_room(&mut self, count: usize) -> Val {
        let count = self.int(count as i64);
        self.fill_list(Builtin::Reserve, &[count])
    }

    /// Prints `value`, then `ending` unless that is zero.
    pub fn print(&mut self, value: Val, ending: u8) {
        let ending = self.int(ending.into());
        self.builtin(Builtin::Print, &[value, ending]);
    }

    pub fn is_truthy(&mut self, value: Val) -> Val {
        if self.ty(value).is(Kinds::BOOL) { value } else { self.builtin(Builtin::Truthy, &[value]) }
    }
}

/// A lowering from one language's tree to IR. Shared lowerings reach its emitter through this trait.
pub trait Lower: Sized {
    fn emitter(&mut self) -> &mut Emitter;

    /// Lowers a list literal. A long one is filled item by item, so that few values are live at once.
    fn list_of<T>(&mut self, items: &[T], span: Span, mut lower: impl FnMut(&mut Self, &T) -> Val) -> Val {
        if items.len() <= self.emitter().program.options.limits.longest_list_literal {
            let values: Vec<Val> = items.iter().map(|item| lower(self, item)).collect();
            return self.emitter().at(span).list(&values);
        }
        let list = self.emitter().at(span).list_with_room(items.len());
        for item in items {
            let value = lower(self, item);
            self.emitter().at(span).builtin(Builtin::Push, &[list, value]);
        }
        list
    }
}
