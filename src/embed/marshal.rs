//! Copies data between a script's heap and the host's [`Value`]s.

use super::{ConversionError, FromValue, IntoValue, Value};
use symjit_runtime::{self as runtime, Builtin, Dict, Fault, Key, List, Outcome, Runtime, Storage, Str, View};

/// The host drops values by recursion, on a stack of unknown size.
const DEEPEST_NESTING: usize = 256;

/// Why a value has not been copied.
pub enum Refusal {
    /// It does not convert.
    Unfit(ConversionError),
    /// The script must stop.
    Stop(Fault),
}

impl Refusal {
    /// The fault for an argument of a function. It is catchable just if the argument is unfit.
    #[cold]
    pub fn in_argument(self, function: &str, index: usize) -> Fault {
        self.into_fault(format_args!("cannot pass argument {} of `{function}`", index + 1))
    }

    /// The same for a function's result.
    #[cold]
    pub fn in_result(self, function: &str) -> Fault {
        self.into_fault(format_args!("cannot take the result of `{function}`"))
    }

    fn into_fault(self, context: std::fmt::Arguments) -> Fault {
        match self {
            Refusal::Unfit(why) => Fault::error(format_args!("{context}: {why}")),
            Refusal::Stop(fault) => fault,
        }
    }
}

impl From<ConversionError> for Refusal {
    fn from(why: ConversionError) -> Refusal {
        Refusal::Unfit(why)
    }
}

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Refusal {
        if fault.is_catchable() { Refusal::Unfit(ConversionError::new(fault.message())) } else { Refusal::Stop(fault) }
    }
}

/// Copies the host's data into a script's heap, as plain data.
///
/// This and [`export`] are inlined, and treat each scalar by itself, so that no [`Value`] is really made for one.
#[inline(always)]
pub fn import(rt: &mut Runtime, data: impl IntoValue) -> Result<runtime::Value, Refusal> {
    let value = data.into_value()?;
    let scalar = match value {
        Value::Null => runtime::Value::NULL,
        Value::Bool(flag) => flag.into(),
        Value::Int(number) => number.into(),
        Value::Float(number) => number.into(),
        _ => return Ok(import_at(rt, &value, 0)?),
    };
    value.discard_scalar();
    Ok(scalar)
}

fn import_at(rt: &mut Runtime, value: &Value, depth: usize) -> Outcome<runtime::Value> {
    let call = |rt: &mut Runtime, builtin: Builtin, args: &[runtime::Value]| (builtin.declaration().call)(rt, args);
    Ok(match value {
        Value::Null => runtime::Value::NULL,
        &Value::Bool(flag) => flag.into(),
        &Value::Int(number) => number.into(),
        &Value::Float(number) => number.into(),
        Value::String(text) => Str::new(rt, text)?.into(),
        Value::Long(digits) => Str::new(rt, digits).and_then(|text| call(rt, Builtin::ToLong, &[text.into()]))?,
        _ if depth == DEEPEST_NESTING => {
            return Err(Fault::error(format_args!("the host's data is nested more than {DEEPEST_NESTING} deep")));
        }
        Value::List(items) => {
            let list = List::new(rt, Storage::Values, items.len())?;
            for item in items {
                let item = import_at(rt, item, depth + 1)?;
                list.push(rt, item)?;
            }
            list.into()
        }
        Value::Dict(entries) => {
            let dict = Dict::new(rt)?.into();
            for (key, value) in entries {
                let args = [dict, import_at(rt, key, depth + 1)?, import_at(rt, value, depth + 1)?];
                call(rt, Builtin::SetIndex, &args)?;
            }
            dict
        }
    })
}

/// Copies a value out of a script's heap.
#[inline(always)]
pub fn export<T: FromValue>(rt: &Runtime, value: runtime::Value) -> Result<T, Refusal> {
    Ok(match value.view() {
        View::Int(number) => T::from_value(Value::Int(number)),
        View::Float(number) => T::from_value(Value::Float(number)),
        View::Str(text) => T::from_value(Value::String(text.text().to_owned())),
        _ => T::from_value(Exporter { rt, room: rt.max_heap() }.copy(value, 0)?),
    }?)
}

/// Nothing is allocated in the script's heap while this works, so no value that it holds can go stale.
struct Exporter<'a> {
    rt: &'a Runtime,
    /// A list that occurs many times is copied each time, so a small value can have a huge copy. That may take
    /// only as many bytes as the heap's limit.
    room: usize,
}

impl Exporter<'_> {
    fn spend(&mut self, bytes: usize) -> Result<(), Refusal> {
        self.rt.check_interrupt()?;
        self.room = self.room.checked_sub(bytes).ok_or_else(|| Refusal::Stop(Fault::out_of_memory()))?;
        Ok(())
    }

    fn copy(&mut self, value: runtime::Value, depth: usize) -> Result<Value, Refusal> {
        let unfit = |message: String| Err(Refusal::Unfit(ConversionError::new(message)));
        let rt = self.rt;
        Ok(match value.view() {
            View::Unset | View::Null => Value::Null,
            View::Bool(flag) => Value::Bool(flag),
            View::Int(number) => Value::Int(number),
            View::Float(number) => Value::Float(number),
            View::Long(number) => Value::Long(self.text(&number.to_decimal())?),
            View::Str(text) => Value::String(self.text(text.text())?),
            View::Function(_) => return unfit("a function cannot leave the script".to_owned()),
            _ if depth == DEEPEST_NESTING => {
                return unfit(format!("the data is cyclic, or nested more than {DEEPEST_NESTING} deep"));
            }
            View::List(list) => self.list(list.iter(), depth)?,
            View::Dict(dict) => self.dict(dict.entries(), depth, |this, key| match key {
                Key::Value(key) => this.copy(key, depth + 1),
                Key::Packed(key) => this.list(key.items(), depth),
            })?,
            View::Object(object) => {
                self.dict(object.members(rt), depth, |this, name| this.text(name).map(Value::String))?
            }
        })
    }

    fn text(&mut self, text: &str) -> Result<String, Refusal> {
        self.spend(text.len())?;
        Ok(text.to_owned())
    }

    fn list(&mut self, items: impl ExactSizeIterator<Item = runtime::Value>, depth: usize) -> Result<Value, Refusal> {
        self.spend(items.len() * size_of::<Value>())?;
        let mut copies = Vec::with_capacity(items.len());
        for item in items {
            copies.push(self.copy(item, depth + 1)?);
        }
        Ok(Value::List(copies))
    }

    fn dict<K>(
        &mut self,
        entries: impl Iterator<Item = (K, runtime::Value)>,
        depth: usize,
        copy_key: impl Fn(&mut Self, K) -> Result<Value, Refusal>,
    ) -> Result<Value, Refusal> {
        let copy_entry = |(key, value)| {
            self.spend(size_of::<(Value, Value)>())?;
            Ok((copy_key(self, key)?, self.copy(value, depth + 1)?))
        };
        entries.map(copy_entry).collect::<Result<_, _>>().map(Value::Dict)
    }
}
