//! Typed calls in both directions: the host's functions, and the arguments that it passes to a script's.

use super::marshal::{self, Refusal};
use super::{FromValue, IntoValue, Value};
use std::fmt::Display;
use std::sync::Arc;
use symjit_frontend as frontend;
use symjit_runtime::{self as runtime, Fault, Kinds, List, Outcome, Runtime};

/// A function or closure that a script can call. It has up to eight parameters that are [`FromValue`], and gives a
/// [`HostResult`]. Programs may run on any thread, so a closure keeps what it changes in a `Mutex` or an atomic.
pub trait HostFunction<Parameters>: Send + Sync + 'static {
    #[doc(hidden)]
    const ARITY: usize;

    #[doc(hidden)]
    type Result: HostResult;

    #[doc(hidden)]
    fn call_with(&self, incoming: Incoming) -> Result<Self::Result, Misfit>;
}

/// What a [`HostFunction`] can give: anything that is [`IntoValue`], or a `Result` of that. The script's handler
/// gets the text of an `Err`.
pub trait HostResult {
    #[doc(hidden)]
    type Success: IntoValue;

    #[doc(hidden)]
    fn into_result(self) -> Result<Self::Success, String>;
}

impl<T: IntoValue> HostResult for T {
    type Success = T;

    fn into_result(self) -> Result<T, String> {
        Ok(self)
    }
}

impl<T: IntoValue, E: Display> HostResult for Result<T, E> {
    type Success = T;

    fn into_result(self) -> Result<T, String> {
        self.map_err(|error| error.to_string())
    }
}

/// The arguments of a call of a script's function: a tuple of up to eight values that are [`IntoValue`], or a `Vec`
/// of any number of [`Value`]s.
pub trait Arguments {
    #[doc(hidden)]
    fn count(&self) -> usize;

    #[doc(hidden)]
    fn pass(self, outgoing: &mut Outgoing) -> Result<(), Misfit>;
}

/// The index of an argument that has not crossed, and the reason.
pub type Misfit = (usize, Refusal);

/// The arguments of a script's call of the host. Users cannot name it, and so cannot implement the trait that has it.
pub struct Incoming<'a> {
    rt: &'a Runtime,
    arguments: List,
}

impl Incoming<'_> {
    #[inline(always)]
    fn take<T: FromValue>(&self, index: usize) -> Result<T, Misfit> {
        marshal::export(self.rt, self.arguments.get(index)).map_err(|why| (index, why))
    }
}

/// Takes the arguments of the host's call of a script. Users cannot name this either.
pub struct Outgoing<'a>(pub(super) &'a mut Runtime);

impl Outgoing<'_> {
    #[inline(always)]
    fn give(&mut self, index: usize, argument: impl IntoValue) -> Result<(), Misfit> {
        let value = marshal::import(self.0, argument).map_err(|why| (index, why))?;
        // SAFETY: what is imported is plain data.
        unsafe { self.0.set_argument(index, value) };
        Ok(())
    }
}

impl Arguments for Vec<Value> {
    fn count(&self) -> usize {
        self.len()
    }

    fn pass(self, outgoing: &mut Outgoing) -> Result<(), Misfit> {
        self.into_iter().enumerate().try_for_each(|(index, argument)| outgoing.give(index, argument))
    }
}

macro_rules! arities {
    ($($arity:literal: ($($item:ident $index:tt),*))*) => {$(
        impl<Function, R: HostResult, $($item: FromValue),*> HostFunction<($($item,)*)> for Function
        where
            Function: Fn($($item),*) -> R + Send + Sync + 'static,
        {
            const ARITY: usize = $arity;
            type Result = R;

            #[inline(always)]
            fn call_with(&self, _incoming: Incoming) -> Result<R, Misfit> {
                Ok(self($(_incoming.take::<$item>($index)?),*))
            }
        }

        impl<$($item: IntoValue),*> Arguments for ($($item,)*) {
            fn count(&self) -> usize {
                $arity
            }

            #[inline(always)]
            fn pass(self, _outgoing: &mut Outgoing) -> Result<(), Misfit> {
                $(_outgoing.give($index, self.$index)?;)*
                Ok(())
            }
        }
    )*};
}

arities! {
    0: ()
    1: (A 0)
    2: (A 0, B 1)
    3: (A 0, B 1, C 2)
    4: (A 0, B 1, C 2, D 3)
    5: (A 0, B 1, C 2, D 3, E 4)
    6: (A 0, B 1, C 2, D 3, E 4, F 5)
    7: (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    8: (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}

type Erased = dyn Fn(&mut Runtime, List, &str) -> Outcome<runtime::Value> + Send + Sync;

/// A function of the host under its name, with its types erased.
#[derive(Clone)]
pub(super) struct Registered {
    pub declaration: frontend::HostFunction,
    function: Arc<Erased>,
}

impl Registered {
    pub fn new<Parameters, F: HostFunction<Parameters>>(name: &str, function: F) -> Registered {
        let erased = move |rt: &mut Runtime, arguments: List, name: &str| {
            let result = function.call_with(Incoming { rt, arguments });
            let result = result.map_err(|(index, why)| why.in_argument(name, index))?;
            let success = result.into_result().map_err(|message| Fault::error(format_args!("{message}")))?;
            marshal::import(rt, success).map_err(|why| why.in_result(name))
        };
        let result: Kinds = <F::Result as HostResult>::Success::KINDS;
        let declaration = frontend::HostFunction { name: frontend::compose(name).into(), arity: F::ARITY, result };
        Registered { declaration, function: Arc::new(erased) }
    }

    #[inline]
    pub fn call(&self, rt: &mut Runtime, arguments: List) -> Outcome<runtime::Value> {
        (self.function)(rt, arguments, &self.declaration.name)
    }
}
