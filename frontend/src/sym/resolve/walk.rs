//! Walks one function in the order of evaluation, defining what it defines and listing its uses.

use super::*;
use crate::sym::ast::{Binder, Expr, ExprKind, Part, StmtKind, Typed};

/// The setting of the names that are assigned these values.
fn setting_of_write(values: &[Expr]) -> Setting {
    let [value] = values else { return Setting::Plain };
    match &value.kind {
        ExprKind::Null => Setting::AssignedNull,
        ExprKind::Bool(false) | ExprKind::Int(0) | ExprKind::Float(0.0) => Setting::AssignedEmpty,
        ExprKind::Text(text) if text.is_empty() => Setting::AssignedEmpty,
        ExprKind::List(items) if items.is_empty() => Setting::AssignedEmpty,
        ExprKind::Dict(entries) if entries.is_empty() => Setting::AssignedEmpty,
        _ => Setting::Plain,
    }
}

impl<'t> Resolver<'t, '_> {
    pub(super) fn declare_class(&mut self, syntax: &'t ast::Class) -> ClassId {
        let module = self.resolution.scopes[self.scope].module;
        let class = Class { syntax, fields: Vec::new(), methods: Vec::new(), init: None, module };
        let class = self.resolution.classes.push(class);
        self.resolution.namesakes.entry(&syntax.name.text).or_default().push(class);
        let top_level = self.resolution.outwards(self.scope).last().unwrap_or_default();
        self.define(top_level, &syntax.name, Binding::Class(class));
        class
    }

    pub(super) fn scope_body(&mut self, body: &'t [Stmt]) {
        for statement in body {
            self.start_statement(statement.span);
            self.statement(statement);
        }
    }

    /// Notes a place before which closures can be made.
    fn start_statement(&mut self, span: Span) {
        let start = StatementStart { time: self.tick(), offset: span.start };
        self.resolution.scopes[self.scope].statements.push(start);
    }

    /// Walks each default as a statement that assigns its parameter.
    pub(super) fn defaults(&mut self, params: &'t [ast::Param]) {
        for (index, param) in params.iter().enumerate() {
            let Some(default) = &param.default else { continue };
            self.start_statement(param.variable.name.span);
            self.expression(default);
            let variable = self.resolution.routines[self.routine].params[index];
            self.resolution.variables[variable].last_write = self.tick();
        }
    }

    pub(super) fn statements(&mut self, body: &'t [Stmt]) {
        body.iter().for_each(|statement| self.statement(statement));
    }

    fn loop_body(&mut self, span: Span, names: &[&'t Name], test: Option<&'t Expr>, body: &'t [Stmt]) {
        let outer = self.scope;
        self.open_scope(ScopeKind::Loop, span);
        for name in names {
            // A pattern may ignore several items.
            if &*name.text != "_" || !self.resolution.scopes[self.scope].names.contains_key("_") {
                self.define_initialised(name);
            }
        }
        // The test is outside the scope: the functions of a pass do not exist yet.
        let inner = std::mem::replace(&mut self.scope, outer);
        self.within(Setting::LoopTest, |this| this.expressions(test));
        self.scope = inner;
        self.scope_body(body);
        self.scope = outer;
    }

    fn statement(&mut self, statement: &'t Stmt) {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Print { values, .. } => self.within(Setting::Inspected, |this| this.expressions(values)),
            StmtKind::Input(target) => self.assignment(std::slice::from_ref(target), &[]),
            StmtKind::Assign { targets, values } => self.assignment(targets, values),
            StmtKind::Update { target, value, .. } => {
                self.expressions([target, value]);
                self.write(target);
            }
            StmtKind::Declare { variable, value } => {
                self.expression(value);
                self.within(setting_of_write(std::slice::from_ref(value)), |this| this.declaration(variable));
            }
            StmtKind::Call(expr) | StmtKind::Echo(expr) => self.expression(expr),
            StmtKind::If { arms, otherwise } => {
                for (condition, body) in arms {
                    self.within(Setting::Inspected, |this| this.expression(condition));
                    self.arm(span, body);
                }
                self.arm(span, otherwise);
            }
            StmtKind::While { condition, body } => self.loop_body(span, &[], Some(condition), body),
            StmtKind::Count { bounds, counter, skip, body } => {
                self.check_bounds(bounds);
                self.expressions(bounds.iter().chain(skip));
                self.loop_body(span, counter.as_ref().as_slice(), None, body);
            }
            StmtKind::Each { binders, collection, body } => {
                self.expression(collection);
                self.loop_body(span, &Vec::from_iter(binders.iter().flat_map(Binder::names)), None, body);
            }
            StmtKind::Break | StmtKind::Continue if self.resolution.scopes[self.scope].kind != ScopeKind::Loop => {
                let mark = if matches!(statement.kind, StmtKind::Break) { "<--" } else { "-->" };
                self.diagnostics.error(span, format!("`{mark}` is outside any loop"));
            }
            StmtKind::Break | StmtKind::Continue | StmtKind::Include(_) | StmtKind::Import { .. } => {}
            StmtKind::Try { body, message, handler } => {
                self.statements(body);
                message.iter().for_each(|name| self.record_use(name, Access::Write));
                self.statements(handler);
            }
            StmtKind::Return(value) => {
                if self.routine == TOP_LEVEL {
                    let error = self.diagnostics.error(span, "`return` is outside any function");
                    error.hint("end the program with `exit(0)`");
                }
                let is_name = matches!(value, Some(Expr { kind: ExprKind::Name(_), .. }));
                self.within(if is_name { Setting::Returned } else { Setting::InResult }, |this| {
                    this.expressions(value)
                });
            }
            StmtKind::Function(syntax) => self.nested_function(syntax),
            StmtKind::Class(syntax) => self.class(syntax),
            StmtKind::Library { functions, .. } => functions.iter().for_each(|syntax| self.nested_function(syntax)),
        }
    }

    fn check_bounds(&mut self, [first, last]: &[Expr; 2]) {
        let literal = |bound: &Expr| match &bound.kind {
            ExprKind::Int(number) => Some(num_bigint::BigInt::from(*number)),
            ExprKind::Long(number) => Some(number.clone()),
            _ => None,
        };
        if let Some((low, high)) = literal(first).zip(literal(last)).filter(|(low, high)| low > high) {
            let message = format!("a counting loop goes up, but {low} is above {high}");
            let hint = format!("to count down, write `../ i : range({low}, {}, -1)`", high - 1);
            self.diagnostics.error(first.span.to(last.span), message).hint(hint);
        }
    }

    fn assignment(&mut self, targets: &'t [Expr], values: &'t [Expr]) {
        self.expressions(targets.iter().filter(|target| !matches!(target.kind, ExprKind::Name(_))));
        self.check_assignment(targets, values);
        self.expressions(values);
        self.within(setting_of_write(values), |this| targets.iter().for_each(|target| this.write(target)));
    }

    fn write(&mut self, target: &'t Expr) {
        match &target.kind {
            ExprKind::Name(name) => self.record_use(name, Access::Write),
            ExprKind::Field(owner, name) if matches!(owner.kind, ExprKind::Name(_)) => {
                self.before_dot(owner, Access::Read, Member { name, access: Access::Write });
            }
            _ => {}
        }
    }

    fn declaration(&mut self, Typed { ty, name }: &'t Typed) {
        let scope = self.function_scope(self.scope);
        let declared = self.declared(ty.as_ref());
        match self.resolution.scopes[scope].names.get(&*name.text) {
            Some(&Binding::Variable(known)) if self.resolution.variables[known].function.is_none() => {
                if self.resolution.variables[known].declared != declared {
                    let message = format!("`{name}` is already declared with another type");
                    self.diagnostics
                        .error(name.span, message)
                        .note_other(self.resolution.definition(Binding::Variable(known)));
                }
            }
            _ => {
                let variable = self.define_variable(scope, name);
                let variable = &mut self.resolution.variables[variable];
                variable.declared = declared;
                variable.is_explicit = true;
            }
        }
        self.record_use(name, Access::Write);
    }

    fn add_routine(&mut self, syntax: &'t ast::Function) -> RoutineId {
        let outer = self.scope;
        let defined_at = self.tick();
        self.resolution.routines.push(Routine { syntax: Some(syntax), outer, defined_at, ..Routine::default() })
    }

    fn nested_function(&mut self, syntax: &'t ast::Function) {
        let routine = self.add_routine(syntax);
        match self.arm {
            Some(arm) => self.functions_in_arms.push((routine, arm)),
            None => self.name_function(routine),
        }
    }

    pub(super) fn name_of(&self, routine: RoutineId) -> &'t Name {
        &self.resolution.syntax(routine).head.name
    }

    pub(super) fn name_function(&mut self, routine: RoutineId) {
        let (name, Routine { outer, defined_at, .. }) = (self.name_of(routine), &self.resolution.routines[routine]);
        let (outer, defined_at) = (*outer, *defined_at);
        if self.resolution.is_top_level(outer) {
            return self.define(outer, name, Binding::Function(routine));
        }
        let mut scopes = vec![self.function_scope(outer), outer];
        scopes.dedup();
        for scope in scopes {
            let id = self.define_variable(scope, name);
            let variable = &mut self.resolution.variables[id];
            variable.function = Some(routine);
            variable.is_read = self.tree.is_open_ended && variable.storage == Storage::Global;
            variable.last_write = if scope == outer { 0 } else { defined_at };
            self.resolution.routines[routine].names.insert(0, id);
        }
    }

    fn class(&mut self, syntax: &'t ast::Class) {
        let class = match self.resolution.binding(&syntax.name) {
            Some(Binding::Class(class)) => class,
            _ => self.declare_class(syntax),
        };
        let outer = self.scope;
        self.open_scope(ScopeKind::Class, syntax.span);
        if self.is_replaced(&syntax.name) {
            // Its objects live on, and their methods still mean their own class.
            self.define(self.scope, &syntax.name, Binding::Class(class));
        }
        for (ast::Field { variable: Typed { ty, name }, is_public }, index) in syntax.fields.iter().zip(0..) {
            let declared = self.declared(ty.as_ref());
            self.resolution.classes[class].fields.push(declared);
            self.define(self.scope, name, Binding::Field(class, index));
            if *is_public {
                self.resolution.public_fields.entry(&name.text).or_default().push((class, index));
            }
        }
        for method in &syntax.methods {
            let id = self.add_routine(method);
            // The variable for `self` is filled in when the method is walked.
            let routine = &mut self.resolution.routines[id];
            routine.is_method = true;
            routine.class = Some(EnclosingClass { id: class, this: VarId::default() });
            self.define(self.scope, &method.head.name, Binding::Method(id));
            self.resolution.classes[class].methods.push(id);
            self.resolution.has_printers |= &*method.head.name.text == "__print__";
            if &*method.head.name.text == "init" {
                self.resolution.classes[class].init = Some(id);
            }
        }
        let is_plain_data = !syntax.fields.is_empty() && syntax.fields.iter().all(|field| field.is_public);
        if self.resolution.classes[class].init.is_none() && !is_plain_data {
            let message = format!("class `{}` has no `init` method", syntax.name);
            self.diagnostics
                .error(syntax.name.span, message)
                .hint("add `$/init()` and `\\$`, or make every field public, as in `+ x`");
        }
        self.scope = outer;
    }

    /// Records a use of a name, to be bound later.
    fn record_use(&mut self, name: &'t Name, access: Access) {
        let scope = self.scope;
        let time = self.tick();
        self.uses.push(Use { name, access, scope, time, setting: self.setting, arm: self.arm, member: None });
    }

    /// Walks what stands before the dot of `member`. If that is a name, it is used as `access` says.
    fn before_dot(&mut self, owner: &'t Expr, access: Access, member: Member<'t>) {
        match &owner.kind {
            ExprKind::Name(name) => {
                self.record_use(name, access);
                self.uses.last_mut().expect("it has just been added").member = Some(member);
            }
            ExprKind::Field(outer, name) => self.before_dot(outer, Access::Read, Member { name, access }),
            _ => self.expression(owner),
        }
    }

    fn within(&mut self, setting: Setting, walk: impl FnOnce(&mut Self)) {
        self.setting = setting;
        walk(self);
        self.setting = Setting::Plain;
    }

    fn expressions(&mut self, all: impl IntoIterator<Item = &'t Expr>) {
        all.into_iter().for_each(|expr| self.expression(expr));
    }

    fn expression(&mut self, expr: &'t Expr) {
        match &expr.kind {
            ExprKind::List(items) => self.expressions(items),
            ExprKind::Dict(entries) => self.expressions(entries.as_flattened()),
            ExprKind::Name(name) => self.record_use(name, Access::Read),
            ExprKind::This if self.resolution.routines[self.routine].class.is_none() => {
                self.diagnostics.error(expr.span, "`self` exists only inside a method");
            }
            ExprKind::This => self.need_self(),
            ExprKind::Depth => self.resolution.tracks_depth = true,
            ExprKind::Not(inner) | ExprKind::Unary(_, inner) => self.expression(inner),
            ExprKind::Field(owner, name) => self.before_dot(owner, Access::Read, Member { name, access: Access::Read }),
            ExprKind::Template(parts) => self.expressions(parts.iter().filter_map(|part| match part {
                Part::Hole { value, .. } => Some(value),
                Part::Text(_) => None,
            })),
            ExprKind::Fallback(choices) => self.expressions(choices),
            ExprKind::Conditional(arms, otherwise) => {
                self.expressions(arms.as_flattened().iter().chain([&**otherwise]))
            }
            ExprKind::Lambda(syntax) => {
                let routine = self.add_routine(syntax);
                self.resolution.made_in_place.insert(syntax.head.name.span.start, routine);
            }
            ExprKind::Chain(first, links) | ExprKind::Powers(first, links) => {
                self.expression(first);
                self.expressions(links.iter().map(|link| &link.operand));
            }
            ExprKind::Index(parts) => self.expressions(&**parts),
            ExprKind::Call(callee, args) => {
                match &callee.kind {
                    ExprKind::Name(name) => self.record_use(name, Access::Call(args.len())),
                    _ => self.expression(callee),
                }
                self.expressions(args);
            }
            ExprKind::MethodCall(receiver, method, args) => {
                let access = if &*method.text == "init" { Access::Construct(args.len()) } else { Access::Read };
                self.before_dot(receiver, access, Member { name: method, access: Access::Call(args.len()) });
                self.record_use(method, Access::Method);
                self.expressions(args);
            }
            ExprKind::Null | ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Long(_) => {}
            ExprKind::Float(_) | ExprKind::Text(_) | ExprKind::Error => {}
        }
    }
}
