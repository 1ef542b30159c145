//! Calls between an embedded program and its host.
//!
//! The host calls the program through one function, the *dispatcher*. That asks the runtime which export is
//! wanted, fetches the arguments, and hands back the result. To inference the arguments are any plain data.

use super::{Frame, Lowerer, ShapeKey, Version};
use crate::common::emit::{CALL, Emitter};
use crate::sym::resolve::Binding;
use crate::sym::{is_private, wrong_count};
use crate::{Export, Exports, HostFunction};
use symjit_ir::{Builtin, Constant, Exit, Kinds, Role, Shape, ShapeKind, Span, Val};

/// An export gets an instance for arguments that are all of one of these kinds, in which it runs as fast as
/// when the program calls it.
const SPECIALISED: [Kinds; 2] = [Kinds::INT, Kinds::FLOAT];

impl Lowerer<'_, '_> {
    pub fn call_host(&mut self, index: usize, args: &[Val]) -> Val {
        let (e, &HostFunction { ref name, arity, result }) =
            (&mut self.emitter, &self.resolution.host_functions[index]);
        if args.len() != arity {
            return e.fail(&wrong_count(name, arity..=arity, args.len()));
        }
        let operands = [e.int(index as i64), e.list(args)];
        let value = e.builtin(Builtin::CallHost, &operands);
        e.require(value, result, &format!("the result of `{name}` must be {result}, not {{}}"))
    }

    pub fn host_function_value(&mut self, index: usize) -> Val {
        let HostFunction { ref name, arity, .. } = self.resolution.host_functions[index];
        let shape = self.shape(ShapeKey::Host(index), || Shape::new(name, ShapeKind::Closure, []));
        if self.emitter.program.tables.shapes[shape].methods.is_empty() {
            let function = self.define_helper(name, arity, |this, args| this.call_host(index, args));
            self.add_method(shape, CALL, arity, function, false);
        }
        self.emitter.constant(Constant::Record(shape.as_u32()))
    }

    /// Exports the main program's public functions.
    pub fn define_dispatcher(&mut self) -> Exports {
        let mut names = Vec::from_iter(self.resolution.top_level_names());
        names.sort_unstable_by_key(|&(name, _)| name);
        let (mut exports, mut versions) = (Exports::default(), Vec::new());
        for (&name, &binding) in names.into_iter().filter(|(name, _)| !is_private(name)) {
            let routine = match binding {
                Binding::Function(routine) if self.resolution.is_users_own(routine) => routine,
                _ => continue,
            };
            let arity = self.syntax(routine).arity();
            exports.insert(name.into(), Export { arity: arity.clone(), first_number: versions.len() });
            versions.extend(arity.map(|arity| Version { routine, arity }));
        }
        if !versions.is_empty() {
            let dispatcher = self.emitter.declare("the host's call", Role::Dispatcher, Span::default());
            self.emitter.program.top_level.push(dispatcher);
            let outer = self.emitter.begin_function(dispatcher);
            // An earlier call may have failed at any depth.
            self.frame = Frame::default();
            self.restore_depth();
            let number = self.emitter.builtin(Builtin::CalledExport, &[]);
            self.search_exports(number, 0, &versions);
            self.emitter.end_function(outer);
        }
        exports
    }

    /// Emits a binary search for `number` among some versions, which are numbered from `first` on.
    fn search_exports(&mut self, number: Val, first: usize, versions: &[Version]) {
        let (lower, upper) = match versions {
            &[version] => return self.call_export(version),
            _ => versions.split_at(versions.len() / 2),
        };
        let middle = first + lower.len();
        let operands = [number, self.emitter.int(middle as i64)];
        let is_lower = self.emitter.builtin(Builtin::Less, &operands);
        let otherwise = self.emitter.branch(is_lower);
        self.search_exports(number, first, lower);
        self.emitter.switch_to(otherwise);
        self.search_exports(number, middle, upper);
    }

    fn call_export(&mut self, Version { routine, arity }: Version) {
        let (function, span) = (self.function(routine, arity), self.syntax(routine).head.name.span);
        let e = self.emitter.at(span);
        let fetch = |index: usize| {
            let index = e.int(index as i64);
            e.builtin(Builtin::ArgumentFromHost, &[index])
        };
        let args: Vec<Val> = (0..arity).map(fetch).collect();
        let call = |e: &mut Emitter, args: &[Val]| {
            let result = e.call(function, args);
            let nothing = e.builtin(Builtin::ResultToHost, &[result]);
            e.exit(Exit::Return(nothing));
        };
        for kinds in SPECIALISED.into_iter().filter(|_| arity > 0) {
            let otherwise = e.new_block();
            let refine = |&arg: &Val| {
                let fits = e.is(arg, kinds);
                e.jump_unless(fits, true, otherwise);
                e.refine(arg, kinds)
            };
            let refined: Vec<Val> = args.iter().map(refine).collect();
            call(e, &refined);
            e.switch_to(otherwise);
        }
        call(e, &args);
    }
}
