//! Calls of builtins. Those that take a function become loops here, where it can be inlined.

use super::{Lowerer, ShapeKey};
use crate::common::emit::{Emitter, Lower};
use crate::sym::library::{Entry, LIBRARY, Recipe};
use symjit_ir::{Builtin, Constant, Exit, Kinds, Role, Shape, Span, Val};

impl Lowerer<'_, '_> {
    /// The number of arguments fits the entry.
    pub fn call_builtin(&mut self, entry: &Entry, args: &[Val]) -> Val {
        let e = &mut self.e;
        match (entry.recipe, args) {
            (Recipe::Direct(builtin), _) if builtin.declaration().result.is_empty() => e.diverge(builtin, args),
            (Recipe::Direct(builtin), _) => e.builtin(builtin, args),
            (Recipe::Fills(builtin), _) => e.fill_list(builtin, args),
            (Recipe::Extreme(_, of_list), [_]) => e.builtin(of_list, args),
            (Recipe::Extreme(of_two, _), _) => {
                args[1..].iter().fold(args[0], |best, &next| e.builtin(of_two, &[best, next]))
            }
            (Recipe::Format, _) => {
                let span = e.program.tables.sites[e.site].span.unwrap_or_default();
                let values = self.list_of(&args[1..], span, |_, &value| value);
                self.e.builtin(Builtin::Format, &[args[0], values])
            }
            (Recipe::Slice, _) => {
                let stop = args.get(2).copied().unwrap_or_else(|| e.int(i64::MAX));
                e.builtin(Builtin::Slice, &[args[0], args[1], stop])
            }
            (Recipe::Split, [_]) => e.fill_list(Builtin::SplitBlanks, args),
            (Recipe::Split, _) => e.fill_list(Builtin::Split, args),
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
                let (has_failed, message) = (e.builtin(Builtin::Not, &[holds]), args.get(1).copied());
                e.when(has_failed, |e| {
                    let message = message.unwrap_or_else(|| e.text("assertion failed"));
                    e.diverge(Builtin::Raise, &[message]);
                });
                e.null()
            }
        }
    }

    pub fn builtin_value(&mut self, entry: &'static Entry) -> Val {
        let shape = self.shape(ShapeKey::Builtin(entry.name), || Shape::new(entry.name, true, []));
        self.e.constant(Constant::Record(shape.as_u32()))
    }

    /// Gives each builtin that is used as a value a function for each way that values are called.
    pub fn define_builtin_values(&mut self) {
        for entry in LIBRARY {
            let Some(&shape) = self.continuity.shapes.get(&ShapeKey::Builtin(entry.name)) else { continue };
            let selectors = self.e.program.tables.selectors.values();
            let mut arities: Vec<usize> = selectors.filter(|it| it.0.is_empty()).map(|it| it.1).collect();
            arities.extend(0..=3);
            arities.sort_unstable();
            arities.dedup();
            for arity in arities.into_iter().filter(|arity| entry.arity().contains(arity)) {
                let function = self.e.declare(entry.name, Role::Helper, Span::default());
                let outer = self.e.begin_function(function);
                let args: Vec<Val> = (0..arity).map(|_| self.e.param()).collect();
                let result = self.call_builtin(entry, &args);
                self.e.exit(Exit::Return(result));
                self.e.end_function(outer);
                self.answer(shape, "", arity, function, false);
            }
        }
    }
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
    let result = e.invoke("", &[function, item]);
    e.builtin(Builtin::Push, &[results, result]);
    e.end_loop(open);
    results
}

fn filter(e: &mut Emitter, list: Val, function: Val) -> Val {
    /// Room for this many saves short lists from growing, and wastes little if few are kept.
    const MOST_RESERVED: i64 = 128;
    let (count, most) = (e.builtin(Builtin::Len, &[list]), e.int(MOST_RESERVED));
    let room = e.builtin(Builtin::Min, &[count, most]);
    let kept = e.fill_list(Builtin::Reserve, &[room]);
    let (open, pass) = e.begin_each(list, false);
    let item = e.item(pass);
    let verdict = e.invoke("", &[function, item]);
    let is_kept = e.is_truthy(verdict);
    e.when(is_kept, |e| _ = e.builtin(Builtin::Push, &[kept, item]));
    e.end_loop(open);
    kept
}
