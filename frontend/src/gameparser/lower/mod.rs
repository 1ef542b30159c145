//! From Gameparser to IR: definitions, variables and calls.

mod control;
mod expressions;
mod pictures;
mod props;

use super::ast::{Definitions, Expr, Routine, is_global};
use super::pictures::Pictures;
use crate::common::diagnostic::counted;
use crate::common::emit::{Emitter, Lower};
use crate::common::tokens::Name;
use props::Shapes;
use rustc_hash::FxHashMap;
use symjit_ir::{Block, Builtin, Exit, FuncId, Place, Program, Role, Slot, Val};

/// Where variables without a `$` live.
enum Scope<'t> {
    TopLevel,
    Event(&'t str),
    Function(FxHashMap<Box<str>, Slot>),
}

struct Lowerer<'t> {
    emitter: Emitter,
    definitions: &'t Definitions,
    pictures: &'t Pictures,
    /// The IR function of each routine, keyed by the offset of its name.
    routines: FxHashMap<u32, FuncId>,
    /// The functions that are declared, but whose bodies are still to be lowered.
    pending: Vec<&'t Routine>,
    shapes: Shapes,
    scope: Scope<'t>,
    /// Where `break` leads outside any loop.
    escape: Block,
}

/// Lowers a program. At a prompt, `entry` is the offset where the new text starts.
pub fn lower(
    mut emitter: Emitter,
    definitions: &Definitions,
    pictures: &Pictures,
    statements: &[Expr],
    entry: Option<u32>,
) -> Program {
    emitter.program.tables.wording.null = "nil".into();
    let Definitions { functions, props, events, .. } = definitions;
    let parts = events.values().flat_map(|event| [&event.init, &event.run]);
    let routines = props.values().map(|prop| &prop.init).chain(parts);
    let routines =
        routines.map(|it| (it.name.span.start, emitter.declare(&it.name.text, Role::User, it.name.span))).collect();
    let shapes = Shapes::declare(&mut emitter, definitions, entry.is_some());
    let mut lowerer = Lowerer {
        emitter,
        definitions,
        pictures,
        routines,
        pending: Vec::new(),
        shapes,
        scope: Scope::TopLevel,
        escape: Block::ENTRY,
    };
    // A prompt's functions pile up, so there only those that the entry can call are lowered.
    if entry.is_none() {
        functions.values().for_each(|function| _ = lowerer.declare(function));
    }
    for (prop, shape) in props.values().zip(lowerer.shapes.of_props.clone()) {
        lowerer.routine(&prop.init, Scope::Function(FxHashMap::default()), |it, _| it.instance(prop, shape));
    }
    for (name, event) in events {
        lowerer.emitter.allow_split();
        if entry.is_none_or(|start| event.init.name.span.start >= start) {
            lowerer.note_loaded(name, false);
        }
        for part in [&event.init, &event.run] {
            lowerer.routine(part, Scope::Event(name), |it, _| it.emitter.null());
        }
    }
    let mut last = None;
    for statement in statements {
        lowerer.emitter.allow_split();
        last = Some(lowerer.escapable(std::slice::from_ref(statement)));
    }
    if entry.is_some() {
        answer(&mut lowerer.emitter, last);
    }
    while let Some(function) = lowerer.pending.pop() {
        lowerer.routine(function, Scope::Function(FxHashMap::default()), |_, last| last);
    }
    lowerer.emitter.finish()
}

fn answer(e: &mut Emitter, value: Option<Val>) {
    let arrow = e.text("=>");
    let value = value.unwrap_or_else(|| e.null());
    let text = e.builtin(Builtin::Inspect, &[value]);
    e.print(arrow, b' ');
    e.print(text, b'\n');
}

impl Lower for Lowerer<'_> {
    fn emitter(&mut self) -> &mut Emitter {
        &mut self.emitter
    }
}

impl<'t> Lowerer<'t> {
    /// The IR function of a routine. One that is new is a plain function, and is queued to be lowered.
    fn declare(&mut self, routine: &'t Routine) -> FuncId {
        *self.routines.entry(routine.name.span.start).or_insert_with(|| {
            self.pending.push(routine);
            self.emitter.declare(&routine.name.text, Role::User, routine.name.span)
        })
    }

    /// Lowers a routine. `result` turns the value of its last statement into the value to return.
    fn routine(&mut self, routine: &Routine, scope: Scope<'t>, result: impl FnOnce(&mut Self, Val) -> Val) {
        let outer = self.emitter.begin_function(self.routines[&routine.name.span.start]);
        self.scope = scope;
        for param in &routine.params {
            let arg = self.emitter.param();
            self.write(param, arg);
        }
        let last = self.escapable(&routine.body);
        let result = result(self, last);
        self.emitter.exit(Exit::Return(result));
        self.scope = Scope::TopLevel;
        self.emitter.end_function(outer);
    }

    fn local(&mut self, name: &str) -> Place {
        match &mut self.scope {
            Scope::TopLevel => self.emitter.global(name),
            Scope::Event(event) => self.emitter.global(&format!("{event}.{name}")),
            Scope::Function(slots) => Place::Slot(*slots.entry(name.into()).or_insert_with(|| self.emitter.slot())),
        }
    }

    fn place(&mut self, name: &Name) -> Place {
        if is_global(name) { self.emitter.global(&name.text) } else { self.local(&name.text) }
    }

    fn read(&mut self, name: &Name) -> Val {
        let place = self.place(name);
        let value = self.emitter.at(name.span).load(place, &[]);
        let value = self.emitter.require_set(value, &name.text);
        self.emitter.probe(name.span, value)
    }

    fn write(&mut self, name: &Name, value: Val) {
        let place = self.place(name);
        self.emitter.probe(name.span, value);
        self.emitter.store(place, &[value]);
    }

    /// A missing definition or a wrong count of arguments is an error only if the call is reached.
    fn call(&mut self, name: &Name, noun: &str, routine: Option<&'t Routine>, args: &[Expr]) -> Val {
        let args: Vec<Val> = args.iter().map(|arg| self.value(arg)).collect();
        let e = self.emitter.at(name.span);
        match routine {
            None => e.fail(&format!("there is no {noun} named `{name}`")),
            Some(Routine { params, .. }) if params.len() != args.len() => {
                e.fail(&format!("`{name}` takes {}, not {}", counted(params.len(), "argument"), args.len()))
            }
            Some(routine) => {
                let callee = self.declare(routine);
                self.emitter.call(callee, &args)
            }
        }
    }

    fn loaded_flag(&mut self, event: &str) -> Place {
        self.emitter.global(&format!("{event} is loaded"))
    }

    fn note_loaded(&mut self, event: &str, is_loaded: bool) {
        let flag = self.loaded_flag(event);
        let is_loaded = self.emitter.bool(is_loaded);
        self.emitter.store(flag, &[is_loaded]);
    }

    fn load_event(&mut self, name: &Name, picture: Option<&Expr>) -> Val {
        let Some(event) = self.definitions.events.get(&name.text) else { return self.call(name, "event", None, &[]) };
        picture.inspect(|name| self.show_picture(name));
        let flag = self.loaded_flag(&name.text);
        let ready = self.emitter.new_block();
        let is_loaded = self.emitter.load_set(flag, &[]);
        self.emitter.jump_unless(is_loaded, false, ready);
        self.call(name, "event", Some(&event.init), &[]);
        self.note_loaded(&name.text, true);
        self.emitter.enter(ready);
        self.call(name, "event", Some(&event.run), &[]);
        self.emitter.bool(true)
    }
}
