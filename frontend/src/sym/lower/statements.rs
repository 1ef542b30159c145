//! Statements.

use super::Lowerer;
use crate::common::conditions::LowerCondition;
use crate::sym::ast::{Binder, Expr, ExprKind, Function, Name, Stmt, StmtKind};
use crate::sym::resolve::{Binding, Declared};
use symjit_ir::{Builtin, Kinds, Span, Val};

/// The left side of an assignment, with its parts evaluated.
#[derive(Clone, Copy)]
enum Target<'e> {
    Name(&'e Name),
    Item([Val; 2], Span),
    Field(Val, &'e Name),
}

impl Lowerer<'_, '_> {
    pub fn statements(&mut self, body: &[Stmt]) {
        body.iter().for_each(|statement| self.statement(statement));
    }

    pub fn statement(&mut self, statement: &Stmt) {
        self.make_closures(statement.span.start);
        match &statement.kind {
            _ if self.emitter.wants_probes && self.is_faulty(statement) => {}
            StmtKind::Print { values, ends_line } => self.print(values, *ends_line, statement.span),
            StmtKind::Input(target) => self.input(target, statement.span),
            StmtKind::Assign { targets, values } => self.assign(targets, values),
            StmtKind::Update { target, operator, at, value } => {
                let target = self.target(target);
                let args = [self.load_target(target), self.expression(value)];
                let result = self.emitter.at(*at).builtin(*operator, &args);
                self.store_target(target, result);
            }
            StmtKind::Declare { variable, value } => {
                let value = self.expression(value);
                self.write_name(&variable.name, value);
            }
            StmtKind::Call(call) => _ = self.expression(call),
            StmtKind::Echo(expr) => self.echo(expr),
            StmtKind::If { arms, otherwise } => self.if_statement(arms, otherwise, |this, body| this.statements(body)),
            StmtKind::While { condition, body } => {
                let (open, exits) = self.emitter.begin_loop();
                self.test(condition, true, exits.done);
                self.statements(body);
                self.emitter.end_loop(open);
            }
            StmtKind::Count { bounds, counter, skip, body } => {
                let [first, last] = bounds.each_ref().map(|bound| self.expression(bound));
                let skip = self.skip(skip.as_ref());
                let (open, value) = self.emitter.at(bounds[0].span.to(bounds[1].span)).begin_count(first, last, skip);
                counter.iter().for_each(|counter| self.begin_loop_variable(counter, value));
                self.statements(body);
                self.emitter.end_loop(open);
            }
            StmtKind::Each { binders, collection, body }
                if binders.len() == 1
                    && let Some((open, item)) = self.begin_range(collection) =>
            {
                self.loop_body(binders, &[item], body);
                self.emitter.end_loop(open);
            }
            StmtKind::Each { binders, collection, body } => {
                let value = self.expression(collection);
                let (open, pass) = self.emitter.at(collection.span).begin_each(value, binders.len() == 2);
                let values = if binders.len() == 2 { self.emitter.entry(pass) } else { [self.emitter.item(pass); 2] };
                self.loop_body(binders, &values, body);
                self.emitter.end_loop(open);
            }
            StmtKind::Break | StmtKind::Continue => {
                let exits = *self.emitter.loops().last().expect("inside a loop");
                self.emitter.jump(if matches!(statement.kind, StmtKind::Break) { exits.done } else { exits.next }, &[]);
            }
            StmtKind::Try { body, message, handler } => self.try_statement(body, message.as_ref(), handler),
            StmtKind::Return(value) => self.return_statement(value.as_ref()),
            StmtKind::Import { name, .. } if let Some(Binding::Module(module, _)) = self.binding(name) => {
                self.import(module)
            }
            StmtKind::Function(Function { head, .. }) => _ = self.closure_in_place(&head.name),
            StmtKind::Library { file, functions } => self.open_library(file, functions),
            StmtKind::Import { .. } | StmtKind::Include(_) | StmtKind::Class(_) => {}
        }
    }

    fn skip(&mut self, skip: Option<&Expr>) -> Val {
        let Some(skip) = skip else { return self.emitter.int(0) };
        let value = self.expression(skip);
        self.emitter.at(skip.span).builtin(Builtin::CountStep, &[value])
    }

    /// Lowers one iteration of a loop, which gives `values` to the loop's variables and runs the body.
    fn loop_body(&mut self, binders: &[Binder], values: &[Val], body: &[Stmt]) {
        for (binder, &value) in binders.iter().zip(values) {
            let items = match binder {
                Binder::Name(_) => vec![value],
                Binder::Pattern(names, span) => self.unpack(value, names.len(), *span),
            };
            binder.names().iter().zip(items).for_each(|(name, item)| self.begin_loop_variable(name, item));
        }
        self.statements(body);
    }

    fn begin_loop_variable(&mut self, name: &Name, value: Val) {
        if let Some(Binding::Variable(variable)) = self.binding(name) {
            self.begin_variable(variable, value);
            self.emitter.probe(name.span, value);
        }
    }

    /// Gives the items of a list that must have exactly so many.
    fn unpack(&mut self, list: Val, count: usize, span: Span) -> Vec<Val> {
        let e = self.emitter.at(span);
        let args = [list, e.int(count as i64)];
        let list = e.builtin(Builtin::Unpack, &args);
        let item = |index| {
            let index = e.int(index);
            e.builtin(Builtin::Index, &[list, index])
        };
        (0..count as i64).map(item).collect()
    }

    fn try_statement(&mut self, body: &[Stmt], message: Option<&Name>, recovery: &[Stmt]) {
        let after = self.emitter.new_block();
        let handler = self.emitter.start_try();
        self.statements(body);
        self.emitter.jump(after, &[]);
        self.emitter.switch_to(handler);
        let text = self.emitter.builtin(Builtin::Caught, &[]);
        self.restore_depth();
        message.inspect(|name| self.write_name(name, text));
        self.statements(recovery);
        self.emitter.enter(after);
    }

    /// Whether a simple statement has a fault. It would always fail, and so leave all the code
    /// after it without types.
    fn is_faulty(&self, Stmt { kind, span }: &Stmt) -> bool {
        use StmtKind::*;
        let is_simple = matches!(kind, Print { .. } | Assign { .. } | Update { .. } | Declare { .. } | Call(_));
        is_simple && self.resolution.faults.range(span.start..span.end).next().is_some()
    }

    /// Prints the value of an expression at a prompt. A call that gives NULL was made for its
    /// effect, so it shows nothing.
    fn echo(&mut self, expr: &Expr) {
        let is_call = matches!(expr.kind, ExprKind::Call(..) | ExprKind::MethodCall(..));
        let value = self.expression(expr);
        let is_shown = self.emitter.at(expr.span).is(value, Kinds::VALUE - Kinds::NULL.when(is_call));
        self.emitter.when(is_shown, |e| {
            let source = e.builtin(Builtin::Repr, &[value]);
            e.print(source, b'\n');
        });
    }

    fn print(&mut self, exprs: &[Expr], ends_line: bool, span: Span) {
        let last_ending = if ends_line { b'\n' } else { 0 };
        let values = if exprs.is_empty() { vec![self.emitter.text("")] } else { self.expressions(exprs) };
        for (index, &value) in values.iter().enumerate() {
            let ending = if index + 1 == values.len() { last_ending } else { b' ' };
            self.emitter.at(exprs.get(index).map_or(span, |expr| expr.span));
            self.print_value(value, ending);
        }
    }

    pub fn print_value(&mut self, value: Val, ending: u8) {
        let after = self.emitter.new_block();
        if !self.resolution.classes.is_empty() && self.emitter.kinds(value).meets(Kinds::OBJECT) {
            let is_object = self.emitter.is(value, Kinds::OBJECT);
            let otherwise = self.emitter.branch(is_object);
            self.print_object(value);
            if ending == b' ' {
                let nothing = self.emitter.text("");
                self.emitter.print(nothing, ending);
            }
            self.emitter.jump(after, &[]);
            self.emitter.switch_to(otherwise);
        }
        self.emitter.print(value, ending);
        self.emitter.enter(after);
    }

    fn print_object(&mut self, object: Val) {
        if self.resolution.has_printers {
            self.emitter.invoke("__print__", &[object]);
        } else {
            self.complain("{} has no method `__print__`; to see an object's fields, print `repr` of it", object);
        }
    }

    fn input(&mut self, target: &Expr, span: Span) {
        let target = self.target(target);
        let line = self.emitter.at(span).builtin(Builtin::Input, &[]);
        let convert = match self.declared_type(target) {
            Declared::Anything => Builtin::ParseInput,
            Declared::Kinds(Kinds::INT) => Builtin::ToInt,
            Declared::Kinds(Kinds::LONG) => Builtin::ToLong,
            Declared::Kinds(Kinds::FLOAT) => Builtin::ToFloat,
            Declared::Kinds(Kinds::BOOL) => Builtin::ParseBool,
            _ => Builtin::ToStr,
        };
        let value = self.emitter.builtin(convert, &[line]);
        self.store_target(target, value);
    }

    fn declared_type(&self, target: Target) -> Declared {
        match target {
            Target::Name(name) => match self.binding(name) {
                Some(Binding::Variable(id)) => self.resolution.variables[id].declared,
                Some(Binding::Field(class, index)) => self.resolution.classes[class].fields[index as usize],
                _ => Declared::Anything,
            },
            Target::Field(_, name) => self.declared_type_of_field(name),
            Target::Item(..) => Declared::Anything,
        }
    }

    fn assign(&mut self, targets: &[Expr], exprs: &[Expr]) {
        let targets: Vec<Target> = targets.iter().map(|target| self.target(target)).collect();
        let mut values = self.expressions(exprs);
        if values.len() < targets.len() {
            values = self.unpack(values[0], targets.len(), exprs[0].span);
        }
        targets.into_iter().zip(values).for_each(|(target, value)| self.store_target(target, value));
    }

    fn target<'e>(&mut self, target: &'e Expr) -> Target<'e> {
        match &target.kind {
            _ if let Some(name) = self.as_name(target) => Target::Name(name),
            ExprKind::Index(parts) => Target::Item(parts.each_ref().map(|part| self.expression(part)), target.span),
            ExprKind::Field(object, name) => Target::Field(self.expression(object), name),
            _ => unreachable!("the parser admits no other target"),
        }
    }

    fn load_target(&mut self, target: Target) -> Val {
        match target {
            Target::Name(name) => self.read_name(name),
            Target::Item(parts, span) => self.emitter.at(span).builtin(Builtin::Index, &parts),
            Target::Field(object, name) => self.use_field(object, name, None),
        }
    }

    fn store_target(&mut self, target: Target, value: Val) {
        match target {
            Target::Name(name) => self.write_name(name, value),
            Target::Item([collection, key], span) => {
                self.emitter.at(span).builtin(Builtin::SetIndex, &[collection, key, value]);
            }
            Target::Field(object, name) => _ = self.use_field(object, name, Some(value)),
        }
    }
}
