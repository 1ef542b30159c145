//! Calls of builtins. Those that take a function become loops here, where it can be inlined.

use super::{Lowerer, ShapeKey};
use crate::common::emit::{CALL, Emitter, Lower};
use crate::sym::library::{Entry, LIBRARY, Recipe};
use crate::sym::standard::Intrinsic;
use std::path::PathBuf;
use symjit_ir::{Builtin, Constant, Kinds, Shape, ShapeKind, Val};

/// No library function has more parameters than this, unless it takes any number.
const MAX_FIXED_ARITY: usize = 3;

impl Lowerer<'_, '_> {
    /// Lowers a call of a library function. The caller has checked the number of arguments.
    pub fn call_builtin(&mut self, entry: &Entry, args: &[Val]) -> Val {
        let e = &mut self.emitter;
        match (entry.recipe, args) {
            (Recipe::Direct(builtin), _) => call_directly(e, builtin, args),
            (Recipe::Optional(short, _), _) if args.len() == *entry.arity().start() => e.builtin(short, args),
            (Recipe::Optional(_, long), _) => e.builtin(long, args),
            (Recipe::Prelude, _) => self.call_routine(self.resolution.prelude_function(entry.name), None, args),
            (Recipe::Get, _) => {
                let default = args.get(2).copied().unwrap_or_else(|| e.null());
                e.builtin(Builtin::Get, &[args[0], args[1], default])
            }
            (Recipe::Extend, _) => {
                let lists = [args[0], args[1]].map(|arg| e.require(arg, Kinds::LIST, "`extend` needs a List, not {}"));
                e.builtin(Builtin::Extend, &lists);
                e.null()
            }
            (Recipe::Fills(builtin), _) => e.fill_list(builtin, args),
            (Recipe::Extreme(_, of_list), [_]) => e.builtin(of_list, args),
            (Recipe::Extreme(of_two, _), _) => {
                args[1..].iter().fold(args[0], |best, &next| e.builtin(of_two, &[best, next]))
            }
            (Recipe::Format, _) => {
                let span = e.program.tables.sites[e.site].span.unwrap_or_default();
                let values = self.list_of(&args[1..], span, |_, &value| value);
                self.emitter.builtin(Builtin::Format, &[args[0], values])
            }
            (Recipe::Slice, _) => {
                let stop = args.get(2).copied().unwrap_or_else(|| e.int(i64::MAX));
                e.builtin(Builtin::Slice, &[args[0], args[1], stop])
            }
            (Recipe::Split, [_]) => e.fill_list(Builtin::SplitBlanks, args),
            (Recipe::Split, [_, _]) => e.fill_list(Builtin::Split, args),
            (Recipe::Split, _) => e.fill_list(Builtin::SplitAtMost, args),
            (Recipe::Range, &[stop]) => {
                let args = [e.int(0), stop, e.int(1)];
                e.fill_list(Builtin::Range, &args)
            }
            (Recipe::Range, _) => {
                let step = args.get(2).copied().unwrap_or_else(|| e.int(1));
                e.fill_list(Builtin::Range, &[args[0], args[1], step])
            }
            (Recipe::Sort, [_]) => e.builtin(Builtin::Sort, args),
            (Recipe::Sort, _) => {
                // The key function may change the list, so it sees a copy of the items.
                let [list, key] = list_and_function(e, entry, args);
                let items = e.builtin(Builtin::Copy, &[list]);
                let keys = map(e, items, key);
                e.builtin(Builtin::SortBy, &[list, items, keys]);
                list
            }
            (Recipe::Map, _) => {
                let [list, function] = list_and_function(e, entry, args);
                map(e, list, function)
            }
            (Recipe::Filter, _) => {
                let [list, function] = list_and_function(e, entry, args);
                filter(e, list, function)
            }
            (Recipe::Assert, _) => {
                let holds = e.is_truthy(args[0]);
                let has_failed = e.builtin(Builtin::Not, &[holds]);
                let message = args.get(1).copied();
                e.when(has_failed, |e| {
                    let message = message.unwrap_or_else(|| e.text("assertion failed"));
                    e.diverge(Builtin::Raise, &[message]);
                });
                e.null()
            }
        }
    }

    pub fn call_intrinsic(&mut self, intrinsic: Intrinsic, args: &[Val]) -> Val {
        let e = &mut self.emitter;
        match intrinsic {
            Intrinsic::Builtin(builtin) => call_directly(e, builtin, args),
            Intrinsic::ScriptName => {
                let path = PathBuf::from(&e.program.tables.sources.file_at(0).name);
                e.text(&path.file_stem().unwrap_or_default().to_string_lossy())
            }
        }
    }

    pub fn builtin_value(&mut self, entry: &'static Entry) -> Val {
        let shape = self.shape(ShapeKey::Builtin(entry.name), || Shape::new(entry.name, ShapeKind::Closure, []));
        self.emitter.constant(Constant::Record(shape.as_u32()))
    }

    /// Gives each builtin that is used as a value a function for each way that values are called.
    pub fn define_builtin_values(&mut self) {
        for entry in LIBRARY {
            let Some(&shape) = self.shape_cache.shapes.get(&ShapeKey::Builtin(entry.name)) else { continue };
            // A function that takes any number of arguments also needs each arity that some call uses.
            let selectors = self.emitter.program.tables.selectors.values();
            let mut arities: Vec<usize> =
                selectors.filter(|(name, _)| &**name == CALL).map(|&(_, arity)| arity).collect();
            arities.extend(0..=MAX_FIXED_ARITY);
            arities.sort_unstable();
            arities.dedup();
            for arity in arities.into_iter().filter(|arity| entry.arity().contains(arity)) {
                let function = self.define_helper(entry.name, arity, |this, args| this.call_builtin(entry, args));
                self.add_method(shape, CALL, arity, function, false);
            }
        }
    }
}

fn call_directly(e: &mut Emitter, builtin: Builtin, args: &[Val]) -> Val {
    if builtin.declaration().result.is_empty() { e.diverge(builtin, args) } else { e.builtin(builtin, args) }
}

fn list_and_function(e: &mut Emitter, Entry { name, .. }: &Entry, args: &[Val]) -> [Val; 2] {
    [
        e.require(args[0], Kinds::LIST, &format!("`{name}` needs a List, not {{}}")),
        e.require(args[1], Kinds::FUNCTION, &format!("`{name}` needs a Function, not {{}}")),
    ]
}

fn map(e: &mut Emitter, list: Val, function: Val) -> Val {
    let count = e.builtin(Builtin::Len, &[list]);
    let results = e.fill_list(Builtin::Reserve, &[count]);
    let (open, pass) = e.begin_each(list, false);
    let item = e.item(pass);
    let result = e.invoke(CALL, &[function, item]);
    e.builtin(Builtin::Push, &[results, result]);
    e.end_loop(open);
    results
}

fn filter(e: &mut Emitter, list: Val, function: Val) -> Val {
    /// Room for this many saves short lists from growing, and wastes little if few are kept.
    const MAX_RESERVED: i64 = 128;
    let count = e.builtin(Builtin::Len, &[list]);
    let most = e.int(MAX_RESERVED);
    let room = e.builtin(Builtin::Min, &[count, most]);
    let kept = e.fill_list(Builtin::Reserve, &[room]);
    let (open, pass) = e.begin_each(list, false);
    let item = e.item(pass);
    let verdict = e.invoke(CALL, &[function, item]);
    let is_kept = e.is_truthy(verdict);
    e.when(is_kept, |e| _ = e.builtin(Builtin::Push, &[kept, item]));
    e.end_loop(open);
    kept
}
