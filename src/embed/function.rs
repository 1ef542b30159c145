//! Typed calls in both directions: the host's functions, and the arguments that it passes to a script's.

use super::{ConversionError, FromValue, IntoValue, Value};
use std::fmt::Display;
use std::sync::Arc;
use symjit_frontend as frontend;
use symjit_runtime::{Fault, Kinds, Outcome};

/// A function or closure that a script can call. It has up to eight parameters that are [`FromValue`], and gives a
/// [`HostResult`]. Programs may run on any thread, so a closure keeps what it changes in a `Mutex` or an atomic.
pub trait HostFunction<Parameters>: Send + Sync + 'static {
    #[doc(hidden)]
    const ARITY: usize;

    #[doc(hidden)]
    type Result: HostResult;

    /// Fails with the index of an argument that does not convert.
    #[doc(hidden)]
    fn call_with(&self, arguments: &mut [Value]) -> Result<Self::Result, (usize, ConversionError)>;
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
    /// Stops at the first that does not convert.
    #[doc(hidden)]
    fn append_to(self, values: &mut Vec<Value>) -> Result<(), ConversionError>;
}

impl Arguments for Vec<Value> {
    fn append_to(mut self, values: &mut Vec<Value>) -> Result<(), ConversionError> {
        values.append(&mut self);
        Ok(())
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

            #[inline]
            fn call_with(&self, _arguments: &mut [Value]) -> Result<R, (usize, ConversionError)> {
                Ok(self($($item::from_value(std::mem::take(&mut _arguments[$index])).map_err(|why| ($index, why))?),*))
            }
        }

        impl<$($item: IntoValue),*> Arguments for ($($item,)*) {
            #[inline]
            fn append_to(self, _values: &mut Vec<Value>) -> Result<(), ConversionError> {
                $(_values.push(self.$index.into_value()?);)*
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

type Erased = dyn Fn(&Registered, &mut [Value]) -> Outcome<Value> + Send + Sync;

/// A function of the host under its name, with its types erased.
#[derive(Clone)]
pub(super) struct Registered {
    pub declaration: frontend::HostFunction,
    function: Arc<Erased>,
}

impl Registered {
    pub fn new<Parameters, F: HostFunction<Parameters>>(name: &str, function: F) -> Registered {
        let erased = move |this: &Registered, arguments: &mut [Value]| {
            let result = function.call_with(arguments).map_err(|(index, why)| this.refuse_argument(index, why))?;
            let success = result.into_result().map_err(|message| Fault::error(format_args!("{message}")))?;
            success.into_value().map_err(|why| {
                Fault::error(format_args!("cannot take the result of `{}`: {why}", this.declaration.name))
            })
        };
        let result: Kinds = <F::Result as HostResult>::Success::KINDS;
        let declaration = frontend::HostFunction { name: frontend::compose(name).into(), arity: F::ARITY, result };
        Registered { declaration, function: Arc::new(erased) }
    }

    #[inline]
    pub fn call(&self, arguments: &mut [Value]) -> Outcome<Value> {
        (self.function)(self, arguments)
    }

    #[cold]
    pub fn refuse_argument(&self, index: usize, why: ConversionError) -> Fault {
        Fault::error(format_args!("cannot pass argument {} of `{}`: {why}", index + 1, self.declaration.name))
    }
}
