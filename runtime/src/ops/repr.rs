//! `repr`: values as Sym source.

use super::deeper;
use super::display::{self, Sink, show_entries, show_items};
use crate::{Outcome, Runtime, Str, Value, View};

pub fn repr(rt: &mut Runtime, value: Value) -> Outcome<Str> {
    display::compose(rt, |rt, out| write(rt, out, value, 0))
}

fn write(rt: &Runtime, out: &mut Sink, value: Value, depth: usize) -> Outcome<()> {
    let write_inner = |out: &mut Sink, inner| write(rt, out, inner, deeper(depth)?);
    match value.view() {
        View::Str(text) => write_text(out, text.text()),
        View::List(list) => show_items(out, list.header(), b"[]", list.iter(), write_inner),
        View::Dict(dict) => show_entries(out, dict, b": ", write_inner),
        View::Object(record) => {
            out.put(rt.shape_name(record).as_bytes())?;
            show_items(out, record.header(), b"()", record.members(rt), |out, (name, field)| {
                out.put(name.as_bytes())?;
                out.put(b": ")?;
                write_inner(out, field)
            })
        }
        _ => display::show(rt, out, value),
    }
}

fn write_text(out: &mut Sink, text: &str) -> Outcome<()> {
    out.put(b"\"")?;
    for letter in text.chars() {
        match letter {
            '"' | '\\' | '\n' | '\t' | '\r' => out.put(letter.escape_default().to_string().as_bytes()),
            _ if letter.is_control() => out.put(letter.escape_unicode().to_string().as_bytes()),
            _ => out.put(letter.encode_utf8(&mut [0; 4]).as_bytes()),
        }?;
    }
    out.put(b"\"")
}
