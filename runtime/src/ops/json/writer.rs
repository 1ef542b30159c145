//! Writes values as JSON text.

use super::DEEPEST_NESTING;
use crate::builtin::Parameter;
use crate::data::Key;
use crate::fault::fail;
use crate::ops::display::{self, Sink, quote};
use crate::{Dict, Fault, List, Outcome, Runtime, Str, Tag, Value, View};

/// Writes `value` on one line if `indent` is NULL, and otherwise with one item to a line.
pub fn format(rt: &mut Runtime, value: Value, indent: Value) -> Outcome<Str> {
    let indent = match i64::accept(indent).map(usize::try_from) {
        Some(Ok(spaces)) => Some(spaces),
        None if indent.tag() == Tag::Null => None,
        _ => fail!("the indent of `json.format` must be a number of spaces, not {}", quote(rt, indent)),
    };
    display::compose(rt, |rt, out| {
        let mut writer = Writer { rt, out, indent, path: Vec::new() };
        writer.value(value)
    })
}

struct Writer<'a> {
    rt: &'a Runtime,
    out: &'a mut Sink,
    indent: Option<usize>,
    /// The indexes and keys that lead to the value at hand. Nothing is allocated while they are here.
    path: Vec<Value>,
}

impl Writer<'_> {
    #[cold]
    fn refusal(&self, what: &str) -> Fault {
        let steps: String = self.path.iter().map(|&step| format!("[{}]", quote(self.rt, step))).collect();
        Fault::error(format_args!("JSON cannot hold {what}{}{steps}", if steps.is_empty() { "" } else { ", at " }))
    }

    fn value(&mut self, value: Value) -> Outcome<()> {
        match value.view() {
            View::Unset | View::Null => self.out.put(b"null"),
            View::Str(text) => self.text(text.bytes()),
            View::List(_) | View::Dict(_) if self.path.len() == DEEPEST_NESTING => {
                fail!("JSON cannot hold data that is cyclic, or nested more than {DEEPEST_NESTING} deep")
            }
            View::List(list) => self.list(list),
            View::Dict(dict) => self.dict(dict),
            View::Float(number) if !number.is_finite() => Err(self.refusal(&display::float_text(number))),
            View::Function(_) => Err(self.refusal("a function")),
            View::Object(_) => Err(self.refusal(&format!("an object of class {}", self.rt.type_name(value)))),
            View::Bool(_) | View::Int(_) | View::Long(_) | View::Float(_) => display::show(self.rt, self.out, value),
        }
    }

    fn list(&mut self, list: List) -> Outcome<()> {
        self.items(b"[]", list.iter().enumerate(), |writer, (index, item)| writer.value_at(index.into(), item))
    }

    fn dict(&mut self, dict: Dict) -> Outcome<()> {
        self.items(b"{}", dict.numbers(), |writer, number| {
            let key = match dict.key(number) {
                Key::Value(key) if let View::Str(text) = key.view() => text,
                Key::Value(key) => {
                    return Err(writer.refusal(&format!("the key {}, which is no String", quote(writer.rt, key))));
                }
                Key::Packed(key) => {
                    let items: Vec<String> = key.items().map(|item| quote(writer.rt, item)).collect();
                    return Err(writer.refusal(&format!("the key [{}], which is no String", items.join(", "))));
                }
            };
            writer.text(key.bytes())?;
            writer.out.put(if writer.indent.is_some() { b": " } else { b":" })?;
            writer.value_at(key.into(), dict.value(number))
        })
    }

    fn value_at(&mut self, step: Value, value: Value) -> Outcome<()> {
        self.path.push(step);
        self.value(value)?;
        self.path.pop();
        Ok(())
    }

    fn items<T>(
        &mut self,
        [open, close]: &[u8; 2],
        items: impl Iterator<Item = T>,
        write_item: impl Fn(&mut Self, T) -> Outcome<()>,
    ) -> Outcome<()> {
        let mut is_empty = true;
        for item in items {
            self.out.put(&[if std::mem::take(&mut is_empty) { *open } else { b',' }])?;
            self.start_line(self.path.len() + 1)?;
            write_item(self, item)?;
        }
        if is_empty { self.out.put(&[*open]) } else { self.start_line(self.path.len()) }?;
        self.out.put(&[*close])
    }

    #[inline]
    fn start_line(&mut self, depth: usize) -> Outcome<()> {
        let Some(spaces) = self.indent.map(|indent| indent.saturating_mul(depth)) else { return Ok(()) };
        self.out.put(b"\n")?;
        self.out.reserve(spaces)?;
        self.out.bytes.extend(std::iter::repeat_n(b' ', spaces));
        Ok(())
    }

    fn text(&mut self, mut rest: &[u8]) -> Outcome<()> {
        self.out.put(b"\"")?;
        while let Some(at) = rest.iter().position(|byte| matches!(byte, b'"' | b'\\' | ..b' ')) {
            self.out.put(&rest[..at])?;
            match rest[at] {
                byte @ (b'"' | b'\\') => self.out.put(&[b'\\', byte]),
                b'\n' => self.out.put(b"\\n"),
                b'\r' => self.out.put(b"\\r"),
                b'\t' => self.out.put(b"\\t"),
                b'\x08' => self.out.put(b"\\b"),
                b'\x0c' => self.out.put(b"\\f"),
                byte => self.out.put(format!("\\u{byte:04x}").as_bytes()),
            }?;
            rest = &rest[at + 1..];
        }
        self.out.put(rest)?;
        self.out.put(b"\"")
    }
}
