//! Statements.

use super::Lowerer;
use crate::common::logic::Logic;
use crate::sym::ast::{Expr, ExprKind, Name, Stmt, StmtKind};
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
        if let Some(routines) = self.found.creations.get(&statement.span.start) {
            self.make_closures(routines);
        }
        match &statement.kind {
            _ if self.e.wants_probes && self.is_half_typed(statement) => {}
            StmtKind::Print { values, ends_line } => self.print(values, *ends_line, statement.span),
            StmtKind::Input(target) => self.input(target, statement.span),
            StmtKind::Assign { targets, values } => self.assign(targets, values),
            StmtKind::Update { target, operator, at, value } => {
                let target = self.target(target);
                let args = [self.fetch(target), self.expression(value)];
                let result = self.e.at(*at).builtin(*operator, &args);
                self.put(target, result);
            }
            StmtKind::Declare { variable, value } => {
                let value = self.expression(value);
                self.write_name(&variable.name, value);
            }
            StmtKind::Call(call) => _ = self.expression(call),
            StmtKind::Echo(expr) => self.echo(expr),
            StmtKind::If { arms, otherwise } => self.choice(arms, otherwise, |this, body| this.statements(body)),
            StmtKind::While { condition, body } => {
                let (open, exits) = self.e.begin_loop();
                self.test(condition, true, exits.done);
                self.statements(body);
                self.e.end_loop(open);
            }
            StmtKind::Count { bounds, counter, skip, body } => {
                let [first, last] = bounds.each_ref().map(|bound| self.expression(bound));
                let skip = self.skip(skip.as_ref());
                let (open, value) = self.e.at(bounds[0].span.to(bounds[1].span)).begin_count(first, last, skip);
                self.pass(counter.as_slice(), &[value], body);
                self.e.end_loop(open);
            }
            StmtKind::Each { names, collection, body }
                if names.len() == 1
                    && let Some((open, item)) = self.begin_range(collection) =>
            {
                self.pass(names, &[item], body);
                self.e.end_loop(open);
            }
            StmtKind::Each { names, collection, body } => {
                let value = self.expression(collection);
                let (open, pass) = self.e.at(collection.span).begin_each(value, names.len() == 2);
                let values = if names.len() == 2 { self.e.entry(pass) } else { [self.e.item(pass); 2] };
                self.pass(names, &values, body);
                self.e.end_loop(open);
            }
            StmtKind::Break | StmtKind::Continue => {
                let exits = *self.e.loops().last().expect("inside a loop");
                self.e.jump(if matches!(statement.kind, StmtKind::Break) { exits.done } else { exits.next }, &[]);
            }
            StmtKind::Try { body, message, handler } => self.attempt(body, message.as_ref(), handler),
            StmtKind::Return(value) => self.leave(value.as_ref()),
            StmtKind::Include(_) | StmtKind::Function(_) | StmtKind::Class(_) => {}
        }
    }

    fn skip(&mut self, skip: Option<&Expr>) -> Val {
        let Some(skip) = skip else { return self.e.int(0) };
        let value = self.expression(skip);
        self.e.at(skip.span).builtin(Builtin::CountStep, &[value])
    }

    fn pass(&mut self, names: &[Name], values: &[Val], body: &[Stmt]) {
        for (name, &value) in names.iter().zip(values) {
            if let Some(Binding::Variable(variable)) = self.binding(name) {
                self.begin_variable(variable, value);
                self.e.probe(name.span, value);
            }
        }
        self.statements(body);
    }

    fn attempt(&mut self, body: &[Stmt], message: Option<&Name>, recovery: &[Stmt]) {
        let after = self.e.new_block();
        let handler = self.e.start_try();
        self.statements(body);
        self.e.jump(after, &[]);
        self.e.switch_to(handler);
        let text = self.e.builtin(Builtin::Caught, &[]);
        self.restore_depth();
        message.inspect(|name| self.write_name(name, text));
        self.statements(recovery);
        self.e.enter(after);
    }

    /// Such a statement would fail, and so leave all the code after it without types.
    fn is_half_typed(&self, Stmt { kind, span }: &Stmt) -> bool {
        use StmtKind::*;
        let is_simple = matches!(kind, Print { .. } | Assign { .. } | Update { .. } | Declare { .. } | Call(_));
        is_simple && self.found.faults.range(span.start..span.end).next().is_some()
    }

    /// A call that gives NULL was made for its effect, so it shows nothing.
    fn echo(&mut self, expr: &Expr) {
        let is_call = matches!(expr.kind, ExprKind::Call(..) | ExprKind::MethodCall(..));
        let value = self.expression(expr);
        let is_shown = self.e.at(expr.span).is(value, Kinds::VALUE - Kinds::NULL.when(is_call));
        self.e.when(is_shown, |e| e.print(value, b'\n'));
    }

    fn print(&mut self, exprs: &[Expr], ends_line: bool, span: Span) {
        let last_ending = if ends_line { b'\n' } else { 0 };
        let values = if exprs.is_empty() { vec![self.e.text("")] } else { self.expressions(exprs) };
        for (index, &value) in values.iter().enumerate() {
            let ending = if index + 1 == values.len() { last_ending } else { b' ' };
            self.e.at(exprs.get(index).map_or(span, |expr| expr.span));
            self.print_value(value, ending);
        }
    }

    pub fn print_value(&mut self, value: Val, ending: u8) {
        let after = self.e.new_block();
        if !self.found.classes.is_empty() && self.e.kinds(value).meets(Kinds::OBJECT) {
            let is_object = self.e.is(value, Kinds::OBJECT);
            let otherwise = self.e.branch(is_object);
            self.e.invoke("__print__", &[value]);
            if ending == b' ' {
                let nothing = self.e.text("");
                self.e.print(nothing, ending);
            }
            self.e.jump(after, &[]);
            self.e.switch_to(otherwise);
        }
        self.e.print(value, ending);
        self.e.enter(after);
    }

    fn input(&mut self, target: &Expr, span: Span) {
        let target = self.target(target);
        let line = self.e.at(span).builtin(Builtin::Input, &[]);
        let convert = match self.declared_type(target) {
            Declared::Anything => Builtin::ParseInput,
            Declared::Kinds(Kinds::INT) => Builtin::ToInt,
            Declared::Kinds(Kinds::LONG) => Builtin::ToLong,
            Declared::Kinds(Kinds::FLOAT) => Builtin::ToFloat,
            Declared::Kinds(Kinds::BOOL) => Builtin::ParseBool,
            _ => Builtin::ToStr,
        };
        let value = self.e.builtin(convert, &[line]);
        self.put(target, value);
    }

    fn declared_type(&self, target: Target) -> Declared {
        let field = |name: &Name| {
            let class = &self.found.classes[self.class()?];
            Some(class.fields[class.syntax.fields.iter().position(|it| it.name.text == name.text)?])
        };
        match target {
            Target::Name(name) if let Some(Binding::Variable(id)) = self.binding(name) => {
                self.found.variables[id].declared
            }
            Target::Name(name) | Target::Field(_, name) => field(name).unwrap_or_default(),
            Target::Item(..) => Declared::Anything,
        }
    }

    fn assign(&mut self, targets: &[Expr], exprs: &[Expr]) {
        let targets: Vec<Target> = targets.iter().map(|target| self.target(target)).collect();
        let mut values = self.expressions(exprs);
        if values.len() < targets.len() {
            let (e, count) = (self.e.at(exprs[0].span), targets.len() as i64);
            let args = [values[0], e.int(count)];
            let list = e.builtin(Builtin::Unpack, &args);
            let item = |index| {
                let index = e.int(index);
                e.builtin(Builtin::Index, &[list, index])
            };
            values = (0..count).map(item).collect();
        }
        targets.into_iter().zip(values).for_each(|(target, value)| self.put(target, value));
    }

    fn target<'e>(&mut self, target: &'e Expr) -> Target<'e> {
        match &target.kind {
            ExprKind::Name(name) => Target::Name(name),
            ExprKind::Index(parts) => Target::Item(parts.each_ref().map(|part| self.expression(part)), target.span),
            ExprKind::Field(object, name) => Target::Field(self.expression(object), name),
            _ => unreachable!("the parser admits no other target"),
        }
    }

    fn fetch(&mut self, target: Target) -> Val {
        match target {
            Target::Name(name) => self.read_name(name),
            Target::Item(parts, span) => self.e.at(span).builtin(Builtin::Index, &parts),
            Target::Field(object, name) => self.read_field(object, name),
        }
    }

    fn put(&mut self, target: Target, value: Val) {
        match target {
            Target::Name(name) => self.write_name(name, value),
            Target::Item([collection, key], span) => {
                self.e.at(span).builtin(Builtin::SetIndex, &[collection, key, value]);
            }
            Target::Field(object, name) => {
                if let Some((class, index, object)) = self.open_field(object, name) {
                    self.write_field(class, index, object, value);
                }
            }
        }
    }
}
