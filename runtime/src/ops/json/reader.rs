//! Makes values of JSON text. The `jiter` crate finds the tokens.

use super::DEEPEST_NESTING;
use crate::ops::display::place_in;
use crate::ops::{convert, dicts};
use crate::{Dict, Fault, List, Long, Outcome, Runtime, Storage, Str, Value};
use jiter::{Jiter, JiterError, JiterErrorType, JsonErrorType, NumberAny, NumberInt, Peek};

/// Objects mostly repeat a few keys, so this many are remembered.
const REMEMBERED_KEYS: usize = 256;
/// The size of an object is expected to be that of the last at its depth. Depths this far apart count as one.
const REMEMBERED_DEPTHS: usize = 16;
/// No object gets room for more keys than this in advance.
const MOST_EXPECTED_KEYS: usize = 32;

/// Parses `text`. `_model` holds a value of each type that the result can be or hold, which is all that
/// inference gets to see. Its lists hold a mixture, so they are arrays of tagged values.
pub fn parse(rt: &mut Runtime, _model: List, text: Str) -> Outcome<Value> {
    let data = Data { text: text.text().trim_start_matches('\u{feff}'), start: 0 };
    // Moving the keys would copy them, and a phase wipes stale pointers only so far down the stack.
    let keys = &mut Keys([Str::new(rt, "")?; REMEMBERED_KEYS]);
    let mut reader = Reader { data, tokens: Jiter::new(data.text.as_bytes()), keys, sizes: [0; _] };
    let value = reader.next_value(rt, 0)?;
    reader.tokens.finish().map_err(|error| reader.data.malformed(error))?;
    // The reader's pointer may lie just past the text, where it keeps nothing alive.
    std::hint::black_box(text);
    Ok(value)
}

/// The text being read, for messages.
#[derive(Clone, Copy)]
struct Data<'a> {
    text: &'a str,
    /// Where the part starts that the crate was given last, and counts its offsets from.
    start: usize,
}

impl Data<'_> {
    #[cold]
    fn refusal(self, offset: usize, why: impl std::fmt::Display) -> Fault {
        Fault::error(format_args!("cannot read the JSON at {}: {why}", place_in(self.text, self.start + offset)))
    }

    #[cold]
    fn malformed(self, error: JiterError) -> Fault {
        self.refusal(error.index, error.error_type.to_string().replace("EOF while parsing", "the text ends within"))
    }
}

/// Keys that have been seen, so that each is made and hashed once. It lies on the stack, where the collector sees it.
struct Keys([Str; REMEMBERED_KEYS]);

impl Keys {
    #[inline]
    fn intern(&mut self, rt: &mut Runtime, key: &str) -> Outcome<Str> {
        let ends = key.bytes().take(2).chain(key.bytes().rev().take(2));
        let slot = &mut self.0[ends.fold(key.len(), |hash, byte| 31 * hash + usize::from(byte)) % REMEMBERED_KEYS];
        if slot.bytes() != key.as_bytes() {
            *slot = Str::new(rt, key)?;
        }
        Ok(*slot)
    }
}

struct Reader<'a> {
    data: Data<'a>,
    tokens: Jiter<'a>,
    keys: &'a mut Keys,
    /// The number of keys in the last object at each depth.
    sizes: [usize; REMEMBERED_DEPTHS],
}

impl Reader<'_> {
    fn next_value(&mut self, rt: &mut Runtime, depth: usize) -> Outcome<Value> {
        let start = self.tokens.peek().map_err(|error| self.data.malformed(error))?;
        self.value(rt, start, depth)
    }

    fn value(&mut self, rt: &mut Runtime, start: Peek, depth: usize) -> Outcome<Value> {
        let (data, offset) = (self.data, self.tokens.current_index());
        let malformed = |error| data.malformed(error);
        Ok(match start {
            Peek::Null => self.tokens.known_null().map_err(malformed)?.into(),
            Peek::True | Peek::False => self.tokens.known_bool(start).map_err(malformed)?.into(),
            Peek::String => Str::new(rt, self.tokens.known_str().map_err(malformed)?)?.into(),
            Peek::Array | Peek::Object if depth == DEEPEST_NESTING => {
                return Err(data.refusal(offset, format_args!("it is nested more than {DEEPEST_NESTING} deep")));
            }
            Peek::Array => self.list(rt, depth + 1)?.into(),
            Peek::Object => self.dict(rt, depth + 1)?.into(),
            _ => self.number(rt, start, offset)?,
        })
    }

    fn number(&mut self, rt: &mut Runtime, start: Peek, offset: usize) -> Outcome<Value> {
        match self.tokens.known_number(start) {
            Ok(NumberAny::Int(NumberInt::Int(number))) => Ok(number.into()),
            Ok(NumberAny::Float(number)) if number.is_finite() => Ok(number.into()),
            Err(error) if error.error_type != JiterErrorType::JsonError(JsonErrorType::NumberOutOfRange) => {
                Err(self.data.malformed(error))
            }
            _ => self.large_number(rt, offset),
        }
    }

    /// Reads a number that the crate will not, and has the crate start again behind it.
    #[cold]
    fn large_number(&mut self, rt: &mut Runtime, offset: usize) -> Outcome<Value> {
        let from_numeral = &self.data.text[self.data.start + offset..];
        let rest = from_numeral.trim_start_matches(|it: char| it.is_ascii_digit() || "+-.eE".contains(it));
        let numeral = &from_numeral[..from_numeral.len() - rest.len()];
        let number = match (numeral.parse::<i64>(), convert::parse_long(rt, numeral)?) {
            (Ok(number), _) => number.into(),
            (_, Some(number)) => Long::big(rt, number)?.into(),
            (_, None) => return Err(self.data.refusal(offset, "the number is too large for a Float")),
        };
        (self.tokens, self.data.start) = (Jiter::new(rest.as_bytes()), self.data.text.len() - rest.len());
        Ok(number)
    }

    fn list(&mut self, rt: &mut Runtime, depth: usize) -> Outcome<List> {
        let list = List::new(rt, Storage::Values, 0)?;
        let mut next = self.tokens.known_array();
        while let Some(start) = next.map_err(|error| self.data.malformed(error))? {
            let item = self.value(rt, start, depth)?;
            list.push(rt, item)?;
            next = self.tokens.array_step();
        }
        Ok(list)
    }

    fn dict(&mut self, rt: &mut Runtime, depth: usize) -> Outcome<Dict> {
        let level = depth % REMEMBERED_DEPTHS;
        let mut next = self.tokens.known_object();
        let dict = if matches!(next, Ok(None)) { Dict::new(rt) } else { Dict::with_room(rt, self.sizes[level]) }?;
        while let Some(key) = next.map_err(|error| self.data.malformed(error))? {
            let key = self.keys.intern(rt, key)?;
            let value = self.next_value(rt, depth)?;
            dicts::set(rt, dict, key.into(), value)?;
            next = self.tokens.next_key();
        }
        self.sizes[level] = dict.len().min(MOST_EXPECTED_KEYS);
        Ok(dict)
    }
}
