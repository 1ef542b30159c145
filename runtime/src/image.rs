//! The data that goes with a program's code: constants, record shapes and source places.
//!
//! A built program carries its image as bytes. The same symjit writes and reads them, so the
//! encoding has no version.

use crate::platform::signals::SIGNAL_STATUS_BASE;
use crate::report::Snippet;
use crate::wire::Wire;
use crate::{Cause, Frame};

/// Stands for "none" where an index is expected.
pub const NO_INDEX: u32 = u32::MAX;
/// The status by which shells report a process that Ctrl-C has ended.
const INTERRUPTED_STATUS: u8 = (SIGNAL_STATUS_BASE + libc::SIGINT) as u8;

/// A constant that needs a cell.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Text(String),
    /// A string in which every byte is one character.
    Bytes(Vec<u8>),
    /// A whole number in two's complement, least significant byte first.
    Long(Vec<u8>),
    /// The one record of a shape with no fields.
    Record(u32),
}

/// Declares structs that are encoded as their fields in order.
macro_rules! wire_structs {
    ($($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident: $ty:ty,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Eq)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $ty,)*
        }

        impl Wire for $name {
            fn put(&self, out: &mut Vec<u8>) {
                $(self.$field.put(out);)*
            }

            fn take(input: &mut &[u8]) -> Self {
                $name { $($field: Wire::take(input),)* }
            }
        }
    )*};
}

wire_structs! {
    /// All that the runtime needs to know about a program besides its code.
    Image {
        constants: Vec<Constant>,
        /// How many global variables there are.
        globals: u32,
        shapes: Vec<Shape>,
        /// File and function names.
        names: Vec<String>,
        lines: Vec<Line>,
        places: Vec<Place>,
        sites: Vec<Site>,
        statuses: Statuses,
        wording: Wording,
    }

    /// A class, a closure, a tuple or a struct. Its records hold pointers, then tagged values, then plain words.
    Shape {
        name: String,
        is_function: bool,
        pointers: u32,
        tagged: u32,
        methods: Vec<Method>,
        /// The size of a record in bytes.
        size: u32,
        /// The fields of a class, the items of a tuple, or the entries of a struct.
        members: Vec<Member>,
        /// The offset of an open struct's count and ranks, or else zero.
        ranks: u32,
    }

    /// A field of a class, an item of a tuple, or an entry of a struct.
    Member {
        key: String,
        offset: u32,
        /// The number of its [`crate::Storage`].
        storage: u8,
    }

    /// A method of a shape, for the message about a call that fits none.
    Method {
        name: String,
        arity: u32,
    }

    /// A line of source that a failure may show.
    Line {
        /// An index in the image's names.
        file: u32,
        number: u32,
        text: String,
        /// As in a [`Snippet`].
        cells: Vec<u8>,
    }

    /// A stretch of a line that a failure may mark.
    Place {
        /// An index in the image's lines.
        line: u32,
        column: u32,
        width: u32,
        /// An index in the image's names.
        function: u32,
    }

    /// A place in the code, and the call that it was inlined into.
    Site {
        /// An index in the image's places, or [`NO_INDEX`] if reports skip the site.
        place: u32,
        /// An index in the image's sites, or [`NO_INDEX`].
        caller: u32,
    }

    /// The parts of run-time messages that a front end chooses.
    Wording {
        /// What NULL is called, if not `Null`.
        null: String,
        /// The text that follows the report of an overflow.
        overflow_advice: String,
    }

    /// The exit status for each class of failure.
    Statuses {
        error: u8,
        division_by_zero: u8,
        zero_step: u8,
        /// The status when stack, memory or room for output runs out.
        exhausted: u8,
    }
}

impl Statuses {
    pub const ALL_ONE: Statuses = Statuses { error: 1, division_by_zero: 1, zero_step: 1, exhausted: 1 };

    pub(crate) fn of(&self, cause: Cause) -> u8 {
        match cause {
            Cause::Error | Cause::WrongGuess => self.error,
            Cause::DivisionByZero => self.division_by_zero,
            Cause::ZeroStep => self.zero_step,
            Cause::StackOverflow | Cause::OutOfMemory | Cause::Output => self.exhausted,
            Cause::Interrupted => INTERRUPTED_STATUS,
            Cause::Exit(status) => status,
        }
    }
}

impl Image {
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.put(&mut bytes);
        bytes
    }

    pub fn decode(mut bytes: &[u8]) -> Image {
        Image::take(&mut bytes)
    }

    /// The place of a site and of each call that it was inlined into, innermost first.
    pub(crate) fn places_of(&self, site: u32) -> impl Iterator<Item = u32> {
        let find = |site: u32| self.sites.get(site as usize);
        std::iter::successors(find(site), move |site| find(site.caller))
            .map(|site| site.place)
            .filter(|&place| place != NO_INDEX)
    }

    pub(crate) fn frame(&self, place: u32) -> Frame {
        let Place { line, column, width, function } = self.places[place as usize];
        let Line { file, number, ref text, ref cells } = self.lines[line as usize];
        let file = self.names[file as usize].clone();
        let snippet = Snippet { file, line: number, column, width, text: text.clone(), cells: cells.clone() };
        Frame { function: self.names[function as usize].clone(), snippet, elision: None }
    }
}

impl Wire for Constant {
    fn put(&self, out: &mut Vec<u8>) {
        fn variant(number: u8, payload: &impl Wire, out: &mut Vec<u8>) {
            out.push(number);
            payload.put(out);
        }
        match self {
            Constant::Text(text) => variant(0, text, out),
            Constant::Bytes(bytes) => variant(1, bytes, out),
            Constant::Long(bytes) => variant(2, bytes, out),
            Constant::Record(shape) => variant(3, shape, out),
        }
    }

    fn take(input: &mut &[u8]) -> Constant {
        match u8::take(input) {
            0 => Constant::Text(Wire::take(input)),
            1 => Constant::Bytes(Wire::take(input)),
            2 => Constant::Long(Wire::take(input)),
            _ => Constant::Record(Wire::take(input)),
        }
    }
}
