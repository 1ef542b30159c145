//! CSV, as in RFC 4180.
//!
//! The `csv-core` crate finds the fields. It accepts any text, so quotes are checked here.

use super::dicts;
use super::display::{self, Sink, place_in, quote};
use crate::builtin::Parameter;
use crate::fault::fail;
use crate::{Dict, Fault, List, Outcome, Runtime, Storage, Str, Tag, Value};
use csv_core::{ReadFieldResult, ReaderBuilder};

/// The separators that are recognised. A tie goes to the earlier one.
const USUAL_SEPARATORS: [u8; 3] = *b",;\t";
const LINE_ENDS: [char; 2] = ['\r', '\n'];

/// Appends a list for each row. `model` is a list of Strings, which shows inference what they are like.
pub fn parse(rt: &mut Runtime, rows: List, model: List, text: Str, separator: Value) -> Outcome<()> {
    let (mut reader, mut width) = (Reader::new(rt, &text, separator)?, 0);
    loop {
        let row = List::new(rt, model.array().storage(), width)?;
        if !reader.read_row(rt, |rt, field| row.push(rt, field.into()))? {
            return Ok(());
        }
        rows.push(rt, row.into())?;
        // A row is most likely as long as the one before.
        width = row.len();
    }
}

/// Appends a dict for each row under the header. `_model` shows inference what they are like.
pub fn records(rt: &mut Runtime, records: List, _model: Dict, text: Str, separator: Value) -> Outcome<()> {
    let (mut reader, header) = (Reader::new(rt, &text, separator)?, List::new(rt, Storage::Pointers, 0)?);
    reader.read_row(rt, |rt, name| header.push(rt, name.into()))?;
    loop {
        let (record, mut count) = (Dict::with_room(rt, header.len())?, 0);
        let add_field = |rt: &mut Runtime, field: Str| {
            count += 1;
            if count > header.len() { Ok(()) } else { dicts::set(rt, record, header.get(count - 1), field.into()) }
        };
        if !reader.read_row(rt, add_field)? {
            return Ok(());
        }
        if count != header.len() {
            let why = format!("the row's number of fields is {count}, but the header's is {}", header.len());
            return Err(reader.refusal(reader.row_start, &why));
        }
        records.push(rt, record.into())?;
    }
}

fn given_separator(rt: &Runtime, separator: Value) -> Outcome<u8> {
    match Str::accept(separator).as_ref().map(Str::bytes) {
        Some(&[byte]) if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => fail!("a CSV separator is one ASCII character, and no quote or line end, not {}", quote(rt, separator)),
    }
}

/// The commonest of the usual separators in the first row, outside quotes.
fn likeliest_separator(data: &str) -> u8 {
    let (mut counts, mut is_quoted, mut may_open_quote) = ([0usize; 256], false, true);
    for byte in data.trim_start_matches(LINE_ENDS).bytes() {
        // A quote counts only at the start of a field, or as the second of a pair.
        let is_quote = byte == b'"' && (is_quoted || may_open_quote);
        (is_quoted, may_open_quote) = (is_quoted != is_quote, is_quote || USUAL_SEPARATORS.contains(&byte));
        match byte {
            _ if is_quoted => {}
            b'\r' | b'\n' => break,
            _ => counts[usize::from(byte)] += 1,
        }
    }
    let count = |&separator: &u8| counts[usize::from(separator)];
    USUAL_SEPARATORS.into_iter().rev().max_by_key(count).expect("there are some")
}

struct Reader<'a> {
    /// Holding the string keeps `data` alive.
    text: &'a Str,
    data: &'a str,
    fields: csv_core::Reader,
    position: usize,
    row_start: usize,
    /// The last field without its quotes, and then spare room.
    unquoted: Vec<u8>,
}

impl<'a> Reader<'a> {
    fn new(rt: &Runtime, text: &'a Str, separator: Value) -> Outcome<Reader<'a>> {
        let data = text.text().trim_start_matches('\u{feff}');
        let separator =
            if separator.tag() == Tag::Null { likeliest_separator(data) } else { given_separator(rt, separator)? };
        let fields = ReaderBuilder::new().delimiter(separator).build();
        Ok(Reader { text, data, fields, position: 0, row_start: 0, unquoted: vec![0; 256] })
    }

    #[cold]
    fn refusal(&self, offset: usize, why: &str) -> Fault {
        Fault::error(format_args!("cannot read the CSV at {}: {why}", place_in(self.data, offset)))
    }

    /// Passes each field of the next row to `take`, and says whether there was a row.
    fn read_row(&mut self, rt: &mut Runtime, mut take: impl FnMut(&mut Runtime, Str) -> Outcome<()>) -> Outcome<bool> {
        self.row_start = self.data.len() - self.data[self.position..].trim_start_matches(LINE_ENDS).len();
        if self.row_start == self.data.len() {
            return Ok(false);
        }
        loop {
            let (field, is_last) = self.read_field(rt)?;
            take(rt, field)?;
            if is_last {
                return Ok(true);
            }
        }
    }

    /// Gives the next field, and whether it ends its row.
    #[inline]
    fn read_field(&mut self, rt: &mut Runtime) -> Outcome<(Str, bool)> {
        let (start, mut size) = (self.position.max(self.row_start), 0);
        let (end, is_last) = loop {
            let rest = &self.data.as_bytes()[self.position..];
            let (result, read, written) = self.fields.read_field(rest, &mut self.unquoted[size..]);
            (self.position, size) = (self.position + read, size + written);
            match result {
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::OutputFull => self.unquoted.resize(2 * self.unquoted.len(), 0),
                // Unless the text has ended, the byte that ended the field has been read.
                ReadFieldResult::Field { record_end } => break (self.position - usize::from(read > 0), record_end),
                ReadFieldResult::End => break (self.position, true),
            }
        };
        let (written, unquoted) = (&self.data[start..end], &self.unquoted[..size]);
        if !written.starts_with('"') {
            return Ok((self.text.part(rt, written)?, is_last));
        }
        let quoted_size = size + unquoted.iter().filter(|&&byte| byte == b'"').count() + "\"\"".len();
        if written.len() != quoted_size || !written.ends_with('"') {
            return Err(self.refusal(start, "this quote is not closed at the end of its field"));
        }
        Ok((Str::from_utf8(rt, unquoted)?, is_last))
    }
}

pub fn format(rt: &mut Runtime, rows: List, separator: Value) -> Outcome<Str> {
    let separator = if separator.tag() == Tag::Null { b',' } else { given_separator(rt, separator)? };
    display::compose(rt, |rt, out| {
        rows.iter().enumerate().try_for_each(|(index, row)| match List::accept(row) {
            Some(row) => write_row(rt, out, row, separator),
            None => fail!("a row of CSV is a List, but the one at index {index} is {}", rt.type_name(row)),
        })
    })
}

fn write_row(rt: &Runtime, out: &mut Sink, row: List, separator: u8) -> Outcome<()> {
    for (index, field) in row.iter().enumerate() {
        out.put(&[separator][..usize::from(index > 0)])?;
        let start = out.bytes.len();
        if field.tag() != Tag::Null {
            display::show(rt, out, field)?;
        }
        // A lone empty field would be a blank line, which is skipped.
        let would_vanish = row.len() == 1 && out.bytes.len() == start;
        let is_special = |byte: &u8| *byte == separator || matches!(byte, b'"' | b'\r' | b'\n');
        if would_vanish || out.bytes[start..].iter().any(is_special) {
            for piece in out.bytes.split_off(start).split(|&byte| byte == b'"') {
                [b"\"", piece, b"\""].into_iter().try_for_each(|part| out.put(part))?;
            }
        }
    }
    out.put(b"\n")
}
