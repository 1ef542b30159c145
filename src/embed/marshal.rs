//! Copies data between a script's heap and the host's [`Value`]s.

use super::{ConversionError, Value};
use symjit_runtime::{self as runtime, Builtin, Dict, Fault, Key, List, Outcome, Runtime, Storage, Str, View};

/// The host converts and drops values by recursion, on a stack of unknown size.
const DEEPEST_NESTING: usize = 256;

/// Why a script's value has not been copied.
pub enum Refusal {
    /// No [`Value`] can stand for it.
    Unfit(ConversionError),
    /// The script must stop.
    Stop(Fault),
}

/// Copies a value into a script's heap, as plain data.
#[inline]
pub fn import(rt: &mut Runtime, value: &Value) -> Outcome<runtime::Value> {
    match *value {
        Value::Null => Ok(runtime::Value::NULL),
        Value::Int(number) => Ok(number.into()),
        Value::Float(number) => Ok(number.into()),
        _ => import_at(rt, value, 0),
    }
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
#[inline]
pub fn export(rt: &Runtime, value: runtime::Value) -> Result<Value, Refusal> {
    match value.view() {
        View::Null => Ok(Value::Null),
        View::Int(number) => Ok(Value::Int(number)),
        View::Float(number) => Ok(Value::Float(number)),
        _ => Exporter { rt, room: rt.max_heap() }.copy(value, 0),
    }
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
        if self.rt.is_interrupted() {
            return Err(Refusal::Stop(Fault::interrupted()));
        }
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
            View::Long(number) => Value::Long(self.text(number.to_decimal().as_bytes())?),
            View::Str(text) => Value::String(self.text(text.bytes())?),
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
                self.dict(object.members(rt), depth, |this, name| this.text(name.as_bytes()).map(Value::String))?
            }
        })
    }

    fn text(&mut self, bytes: &[u8]) -> Result<String, Refusal> {
        self.spend(bytes.len())?;
        Ok(String::from_utf8_lossy(bytes).into_owned())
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
