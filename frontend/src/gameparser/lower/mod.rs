//! From Gameparser to IR: definitions, variables and calls.

mod control;
mod expressions;
mod props;

use super::ast::{Definitions, Expr, Routine, is_global};
use super::pictures::Pictures;
use crate::common::diagnostic::counted;
use crate::common::emit::{Emitter, Lower};
use crate::common::tokens::Name;
use props::Shapes;
use rustc_hash::FxHashMap;
use symjit_ir::{Block, Builtin, Constant, Exit, FuncId, Place, Program, Role, Slot, Val};

/// Where variables without a `$` live.
enum Scope<'t> {
    TopLevel,
    Event(&'t str),
    Function(FxHashMap<Box<str>, Slot>),
}

struct Lowerer<'t> {
    e: Emitter,
    definitions: &'t Definitions,
    pictures: &'t Pictures,
    /// By where each is written.
    routines: FxHashMap<u32, FuncId>,
    shapes: Shapes,
    scope: Scope<'t>,
    /// Where `break` leads outside any loop.
    escape: Block,
}

/// At a prompt, `entry` is the offset where the new text starts.
pub fn lower(
    mut e: Emitter,
    definitions: &Definitions,
    pictures: &Pictures,
    statements: &[Expr],
    entry: Option<u32>,
) -> Program {
    e.program.tables.wording.null = "nil".into();
    let Definitions { functions, props, events, .. } = definitions;
    let parts = events.values().flat_map(|event| [&event.init, &event.run]);
    let routines = functions.values().chain(props.values().map(|prop| &prop.init)).chain(parts);
    let routines =
        routines.map(|it| (it.name.span.start, e.declare(&it.name.text, Role::User, it.name.span))).collect();
    let shapes = Shapes::declare(&mut e, definitions, entry.is_some());
    let mut lowerer =
        Lowerer { e, definitions, pictures, routines, shapes, scope: Scope::TopLevel, escape: Block::ENTRY };
    for function in functions.values() {
        lowerer.routine(function, Scope::Function(FxHashMap::default()), |_, last| last);
    }
    for (prop, shape) in props.values().zip(lowerer.shapes.of_props.clone()) {
        lowerer.routine(&prop.init, Scope::Function(FxHashMap::default()), |it, _| it.instance(prop, shape));
    }
    for (name, event) in events {
        lowerer.e.allow_cut();
        if entry.is_none_or(|start| event.init.name.span.start >= start) {
            lowerer.note_loaded(name, false);
        }
        for part in [&event.init, &event.run] {
            lowerer.routine(part, Scope::Event(name), |it, _| it.e.null());
        }
    }
    let mut last = None;
    for statement in statements {
        lowerer.e.allow_cut();
        last = Some(lowerer.escapable(std::slice::from_ref(statement)));
    }
    if entry.is_some() {
        answer(&mut lowerer.e, last);
    }
    lowerer.e.finish()
}

fn answer(e: &mut Emitter, value: Option<Val>) {
    let (arrow, value) = (e.text("=>"), value.unwrap_or_else(|| e.null()));
    let text = e.builtin(Builtin::Inspect, &[value]);
    e.print(arrow, b' ');
    e.print(text, b'\n');
}

impl Lower for Lowerer<'_> {
    fn emitter(&mut self) -> &mut Emitter {
        &mut self.e
    }
}

impl<'t> Lowerer<'t> {
    /// `result` is given the value of the last statement.
    fn routine(&mut self, routine: &Routine, scope: Scope<'t>, result: impl FnOnce(&mut Self, Val) -> Val) {
        let outer = self.e.begin_function(self.routines[&routine.name.span.start]);
        self.scope = scope;
        for param in &routine.params {
            let arg = self.e.param();
            self.write(param, arg);
        }
        let last = self.escapable(&routine.body);
        let result = result(self, last);
        self.e.exit(Exit::Return(result));
        self.scope = Scope::TopLevel;
        self.e.end_function(outer);
    }

    fn local(&mut self, name: &str) -> Place {
        match &mut self.scope {
            Scope::TopLevel => self.e.global(name),
            Scope::Event(event) => self.e.global(&format!("{event}.{name}")),
            Scope::Function(slots) => Place::Slot(*slots.entry(name.into()).or_insert_with(|| self.e.slot())),
        }
    }

    fn place(&mut self, name: &Name) -> Place {
        if is_global(name) { self.e.global(&name.text) } else { self.local(&name.text) }
    }

    fn read(&mut self, name: &Name) -> Val {
        let place = self.place(name);
        let value = self.e.at(name.span).load(place, &[]);
        let value = self.e.require_set(value, &name.text);
        self.e.probe(name.span, value)
    }

    fn write(&mut self, name: &Name, value: Val) {
        let place = self.place(name);
        self.e.probe(name.span, value);
        self.e.store(place, &[value]);
    }

    /// A missing definition or a wrong count of arguments is an error only if the call is reached.
    fn call(&mut self, name: &Name, noun: &str, routine: Option<&Routine>, args: &[Expr]) -> Val {
        let args: Vec<Val> = args.iter().map(|arg| self.value(arg)).collect();
        let e = self.e.at(name.span);
        match routine {
            None => e.fail(&format!("there is no {noun} named `{name}`")),
            Some(Routine { params, .. }) if params.len() != args.len() => {
                e.fail(&format!("`{name}` takes {}, not {}", counted(params.len(), "argument"), args.len()))
            }
            Some(routine) => e.call(self.routines[&routine.name.span.start], &args),
        }
    }

    fn loaded_flag(&mut self, event: &str) -> Place {
        self.e.global(&format!("{event} is loaded"))
    }

    fn note_loaded(&mut self, event: &str, is_loaded: bool) {
        let (flag, is_loaded) = (self.loaded_flag(event), self.e.bool(is_loaded));
        self.e.store(flag, &[is_loaded]);
    }

    fn load_event(&mut self, name: &Name, picture: Option<&Name>) -> Val {
        let Some(event) = self.definitions.events.get(&name.text) else { return self.call(name, "event", None, &[]) };
        if let Some(picture) = picture.and_then(|name| self.pictures[&name.text].as_ref()) {
            let args = [self.e.constant(Constant::Bytes(picture.to_vec())), self.e.int(picture.width().into())];
            self.e.at(name.span).builtin(Builtin::ShowPicture, &args);
        }
        let (flag, ready) = (self.loaded_flag(&name.text), self.e.new_block());
        let is_loaded = self.e.load_set(flag, &[]);
        self.e.jump_unless(is_loaded, false, ready);
        self.call(name, "event", Some(&event.init), &[]);
        self.note_loaded(&name.text, true);
        self.e.enter(ready);
        self.call(name, "event", Some(&event.run), &[]);
        self.e.bool(true)
    }
}
