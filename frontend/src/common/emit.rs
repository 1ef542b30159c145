//! Builds a program, one function at a time.

use super::control::LoopExits;
use rustc_hash::FxHashMap;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use symjit_ir::{Builder, Builtin, Constant, Exit, FuncId, Function, Global, Kinds, Literal, Op};
use symjit_ir::{Place, Program, Role, Selector, ShapeId, Site, SiteData, Span, Test, Val, Variable};

pub struct Emitter {
    pub program: Program,
    current: Draft,
    pub wants_probes: bool,
    globals: FxHashMap<Arc<str>, Global>,
    helpers: FxHashMap<Box<str>, FuncId>,
}

/// A function under construction.
pub struct Draft {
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

impl Draft {
    fn of(id: FuncId, program: &Program) -> Draft {
        Draft { id, code: Builder::new(program[id].emptied()), loops: Vec::new() }
    }

    fn next_part(program: &mut Program) -> Draft {
        let id = program.functions.push(Function::new("".into(), Role::TopLevel, Span::default()));
        program.top_level.push(id);
        Draft::of(id, program)
    }
}

impl Emitter {
    /// Starts at top level.
    pub fn new(mut program: Program, wants_probes: bool) -> Emitter {
        let globals = program.tables.globals.iter().map(|(global, variable)| (variable.name.clone(), global)).collect();
        Emitter {
            current: Draft::next_part(&mut program),
            program,
            wants_probes,
            globals,
            helpers: FxHashMap::default(),
        }
    }

    /// Call it between top-level statements, where no slot or value is in use.
    pub fn allow_cut(&mut self) {
        if self.function.values.len() > self.program.options.limits.largest_top_level_part {
            let next = Draft::next_part(&mut self.program);
            self.end_function(next);
        }
    }

    pub fn finish(mut self) -> Program {
        self.return_null();
        self.program[self.current.id] = self.current.code.function;
        self.program
    }

    pub fn declare(&mut self, name: &str, role: Role, span: Span) -> FuncId {
        self.program.functions.push(Function::new(name.into(), role, span))
    }

    /// Sets the current function aside until [`Emitter::end_function`] is given it back.
    pub fn begin_function(&mut self, id: FuncId) -> Draft {
        std::mem::replace(&mut self.current, Draft::of(id, &self.program))
    }

    /// Code that reaches the end gives NULL.
    pub fn end_function(&mut self, outer: Draft) {
        self.return_null();
        let done = std::mem::replace(&mut self.current, outer);
        self.program[done.id] = done.code.function;
    }

    fn return_null(&mut self) {
        let null = self.null();
        self.exit(Exit::Return(null));
    }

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

    /// Says that the name at `span` has this value, if a tool has asked for types.
    pub fn probe(&mut self, span: Span, value: Val) -> Val {
        if self.wants_probes {
            self.at(span).is(value, Test::PROBE);
        }
        value
    }

    pub fn has_global(&self, name: &str) -> bool {
        self.globals.contains_key(name)
    }

    /// The place of the global with this name, which is added if it is new.
    pub fn global(&mut self, name: &str) -> Place {
        Place::Global(match self.globals.get(name) {
            Some(&global) => global,
            None => *self.globals.entry(name.into()).or_insert(self.program.tables.globals.push(Variable::new(name))),
        })
    }

    /// Calls the function that `define` makes from its parameters, the first time that `name` is used.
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
        let literal = Literal::Heap(self.program.tables.constants.intern(constant));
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

    pub fn call(&mut self, callee: FuncId, args: &[Val]) -> Val {
        self.push(Op::Call(callee), args, Kinds::VALUE)
    }

    /// `args` starts with the receiver. An empty name calls the receiver itself.
    pub fn invoke(&mut self, name: &str, args: &[Val]) -> Val {
        let selector = self.selector(name, args.len() - 1);
        self.push(Op::Invoke(selector), args, Kinds::VALUE)
    }

    /// In `complaint`, `{}` stands for the type of the value.
    pub fn require(&mut self, value: Val, test: impl Into<Test>, complaint: &str) -> Val {
        let (test, ty) = (test.into(), self.ty(value));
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

    pub fn fail(&mut self, message: &str) -> Val {
        let message = self.text(message);
        self.diverge(Builtin::Raise, &[message])
    }

    /// Calls a builtin that fills the new list that is its first argument.
    pub fn fill_list(&mut self, builtin: Builtin, args: &[Val]) -> Val {
        let list = self.list(&[]);
        self.builtin(builtin, &[&[list], args].concat());
        list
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

/// Turns one language's tree into IR.
pub trait Lower: Sized {
    fn emitter(&mut self) -> &mut Emitter;

    fn list_of<T>(&mut self, items: &[T], span: Span, mut lower: impl FnMut(&mut Self, &T) -> Val) -> Val {
        if items.len() <= self.emitter().program.options.limits.longest_list_literal {
            let values: Vec<Val> = items.iter().map(|item| lower(self, item)).collect();
            return self.emitter().at(span).list(&values);
        }
        let count = self.emitter().at(span).int(items.len() as i64);
        let list = self.emitter().fill_list(Builtin::Reserve, &[count]);
        for item in items {
            let value = lower(self, item);
            self.emitter().at(span).builtin(Builtin::Push, &[list, value]);
        }
        list
    }
}
