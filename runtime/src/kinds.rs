//! Sets of the kinds of value, which builtins declare and inference computes with.

use crate::{Tag, Value};
use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// A set of kinds. There is one for each [`Tag`], but two each for Bool and Int: knowing which way a
/// test goes prunes branches, and knowing that an Int is not negative drops sign fix-ups.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Kinds(u16);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const UNSET: Kinds = Kinds::bit(Tag::Unset);
    pub const NULL: Kinds = Kinds::bit(Tag::Null);
    pub const TRUE: Kinds = Kinds::bit(Tag::Bool);
    pub const FALSE: Kinds = Kinds(1 << 14);
    /// An Int that is zero or more.
    pub const NATURAL: Kinds = Kinds::bit(Tag::Int);
    pub const NEGATIVE: Kinds = Kinds(1 << 15);
    pub const FLOAT: Kinds = Kinds::bit(Tag::Float);
    pub const LONG: Kinds = Kinds::bit(Tag::Long);
    pub const STR: Kinds = Kinds::bit(Tag::Str);
    pub const LIST: Kinds = Kinds::bit(Tag::List);
    pub const DICT: Kinds = Kinds::bit(Tag::Dict);
    pub const FUNCTION: Kinds = Kinds::bit(Tag::Function);
    pub const OBJECT: Kinds = Kinds::bit(Tag::Object);

    pub const BOOL: Kinds = Kinds::TRUE.or(Kinds::FALSE);
    pub const INT: Kinds = Kinds::NATURAL.or(Kinds::NEGATIVE);
    pub const WHOLE: Kinds = Kinds::INT.or(Kinds::LONG);
    pub const NUMBER: Kinds = Kinds::WHOLE.or(Kinds::FLOAT);
    pub const SEQUENCE: Kinds = Kinds::STR.or(Kinds::LIST);
    pub const COLLECTION: Kinds = Kinds::SEQUENCE.or(Kinds::DICT);
    pub const RECORD: Kinds = Kinds::FUNCTION.or(Kinds::OBJECT);
    pub const HEAP: Kinds = Kinds::COLLECTION.or(Kinds::RECORD).or(Kinds::LONG);
    /// What can come from outside a program, which is all but functions and objects.
    pub const DATA: Kinds = Kinds::COLLECTION.or(Kinds::NUMBER).or(Kinds::BOOL).or(Kinds::NULL);
    /// Everything that a program can hold.
    pub const VALUE: Kinds = Kinds::DATA.or(Kinds::RECORD);
    pub const ANY: Kinds = Kinds::VALUE.or(Kinds::UNSET);

    const NAMES: [(Tag, &'static str); 11] = [
        (Tag::Bool, "Bool"),
        (Tag::Int, "Int"),
        (Tag::Long, "Long"),
        (Tag::Float, "Float"),
        (Tag::Str, "String"),
        (Tag::List, "List"),
        (Tag::Dict, "Dict"),
        (Tag::Function, "Function"),
        (Tag::Object, "Object"),
        (Tag::Null, "Null"),
        (Tag::Unset, "Unset"),
    ];

    /// The names of sets that are more or less than one tag.
    const EXACT_NAMES: [(Kinds, &'static str); 6] = [
        (Kinds::ANY, "Any"),
        (Kinds::VALUE, "Value"),
        (Kinds::TRUE, "True"),
        (Kinds::FALSE, "False"),
        (Kinds::NATURAL, "Natural"),
        (Kinds::NEGATIVE, "Negative"),
    ];

    const fn bit(tag: Tag) -> Kinds {
        Kinds(1 << tag as u8)
    }

    pub const fn of(tag: Tag) -> Kinds {
        Kinds::bit(tag).whole_tags()
    }

    pub const fn of_int(number: i64) -> Kinds {
        if number < 0 { Kinds::NEGATIVE } else { Kinds::NATURAL }
    }

    pub const fn of_bool(flag: bool) -> Kinds {
        if flag { Kinds::TRUE } else { Kinds::FALSE }
    }

    pub const fn or(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    /// Forgets which half of Bool or Int is meant.
    pub const fn whole_tags(self) -> Kinds {
        let bools = if self.meets(Kinds::BOOL) { Kinds::BOOL } else { Kinds::NONE };
        let ints = if self.meets(Kinds::INT) { Kinds::INT } else { Kinds::NONE };
        self.or(bools).or(ints)
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub const fn meets(self, other: Kinds) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn within(self, other: Kinds) -> bool {
        self.0 & !other.0 == 0
    }

    /// `self` if the condition holds, and otherwise nothing.
    pub const fn when(self, condition: bool) -> Kinds {
        if condition { self } else { Kinds::NONE }
    }

    /// The kinds as compiled code passes them to the checking mode's assertions.
    pub const fn to_bits(self) -> u16 {
        self.0
    }

    pub const fn from_bits(bits: u16) -> Kinds {
        Kinds(bits & Kinds::ANY.0)
    }

    /// Bit `n` is set if values with tag `n` are among these kinds.
    #[inline(always)]
    pub const fn tag_mask(self) -> u16 {
        self.whole_tags().0 & !(Kinds::FALSE.0 | Kinds::NEGATIVE.0)
    }

    #[inline(always)]
    pub fn admits(self, value: Value) -> bool {
        self.tag_mask() >> value.tag() as u8 & 1 != 0
    }

    pub fn tags(self) -> impl Iterator<Item = Tag> {
        Kinds::NAMES.iter().map(|&(tag, _)| tag).filter(move |&tag| self.meets(Kinds::of(tag)))
    }

    /// The tag that all these kinds share, if there is one.
    pub fn only_tag(self) -> Option<Tag> {
        self.tags().next().filter(|_| self.tag_mask().is_power_of_two())
    }

    /// The kind that Sym's `type` calls `name`.
    pub fn named(name: &str) -> Option<Kinds> {
        Kinds::NAMES.iter().find(|entry| entry.1 == name).map(|entry| Kinds::of(entry.0))
    }

    /// The kinds for the compiler's own eyes: unlike `Display`, it names the halves of Bool and Int,
    /// and writes all but one tag as in `Value-Null`.
    pub fn exactly(self) -> String {
        let name = |kinds: Kinds| Kinds::EXACT_NAMES.iter().find(|entry| entry.0 == kinds).map(|entry| entry.1);
        let parts = self.tags().map(|tag| name(self & Kinds::of(tag)).unwrap_or(Kinds::name_of(tag)));
        let whole = if self.meets(Kinds::UNSET) { Kinds::ANY } else { Kinds::VALUE };
        match name(self) {
            Some(name) => name.to_owned(),
            None if self.is_empty() => "Never".to_owned(),
            None if let Some(tag) = (whole - self).only_tag().filter(|&tag| !self.meets(Kinds::of(tag))) => {
                format!("{whole}-{}", Kinds::name_of(tag))
            }
            None => parts.collect::<Vec<_>>().join("|"),
        }
    }

    /// Reads one of the names that [`Kinds::exactly`] writes.
    pub fn named_exactly(name: &str) -> Option<Kinds> {
        if let Some((whole, missing)) = name.split_once('-') {
            return Some(Kinds::named_exactly(whole)? - Kinds::named(missing)?);
        }
        let exact = Kinds::EXACT_NAMES.iter().find(|entry| entry.1 == name).map(|entry| entry.0);
        exact.or(Kinds::named(name)).or((name == "Never").then_some(Kinds::NONE))
    }

    pub fn name_of(tag: Tag) -> &'static str {
        Kinds::NAMES.iter().find(|entry| entry.0 == tag).map_or("Unset", |entry| entry.1)
    }
}

impl BitOr for Kinds {
    type Output = Kinds;
    fn bitor(self, other: Kinds) -> Kinds {
        self.or(other)
    }
}

impl BitOrAssign for Kinds {
    fn bitor_assign(&mut self, other: Kinds) {
        *self = self.or(other);
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;
    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl Sub for Kinds {
    type Output = Kinds;
    fn sub(self, other: Kinds) -> Kinds {
        Kinds(self.0 & !other.0)
    }
}

impl fmt::Display for Kinds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Kinds::NONE => f.write_str("Never"),
            Kinds::VALUE => f.write_str("Value"),
            Kinds::ANY => f.write_str("Any"),
            _ => f.write_str(&self.tags().map(Kinds::name_of).collect::<Vec<_>>().join("|")),
        }
    }
}

impl fmt::Debug for Kinds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
