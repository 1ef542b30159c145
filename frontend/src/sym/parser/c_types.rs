//! What the words and stars of a C declaration mean.
//!
//! There is no preprocessor, so only the names in the tables here and those of a file's own `typedef`s are known. A
//! pointer to anything else is an address.

use crate::sym::ast::{CResult, CType};
use rustc_hash::FxHashMap;
use symjit_ir::{CPointer, CScalar};

/// Words that change nothing about a call.
const IGNORED: [&str; 12] = [
    "extern",
    "volatile",
    "register",
    "restrict",
    "__restrict",
    "__restrict__",
    "__extension__",
    "_Nullable",
    "_Nonnull",
    "_Null_unspecified",
    "_Noreturn",
    "noreturn",
];

/// The keywords of which a basic type is made. No name is one of them.
const TYPE_KEYWORDS: &[&str] = &[
    "void",
    "char",
    "short",
    "int",
    "long",
    "signed",
    "unsigned",
    "float",
    "double",
    "bool",
    "_Bool",
    "complex",
    "_Complex",
    "__complex__",
    "__int128",
];

/// The names that C and POSIX give to numbers, as they are on 64-bit Linux.
const STANDARD_NAMES: [(CScalar, &[&str]); 8] = [
    (CScalar::I8, &["int8_t"]),
    (CScalar::U8, &["uint8_t"]),
    (CScalar::I16, &["int16_t"]),
    (CScalar::U16, &["uint16_t"]),
    (CScalar::I32, &["int32_t", "wchar_t", "pid_t", "clockid_t"]),
    (CScalar::U32, &["uint32_t", "wint_t", "uid_t", "gid_t", "mode_t", "socklen_t", "useconds_t"]),
    (CScalar::I64, &["int64_t", "ssize_t", "intptr_t", "ptrdiff_t", "intmax_t", "off_t", "time_t", "clock_t"]),
    (CScalar::U64, &["uint64_t", "size_t", "uintptr_t", "uintmax_t"]),
];

pub fn is_ignored(word: &str) -> bool {
    IGNORED.contains(&word)
}

pub fn is_type_keyword(word: &str) -> bool {
    TYPE_KEYWORDS.contains(&word)
}

/// Whether a word looks like one of the macros that headers put around prototypes, such as `SQLITE_API`.
pub fn looks_like_macro(word: &str) -> bool {
    word.starts_with("__") || !word.contains(char::is_lowercase)
}

/// The headers of glibc use these names with `__` in front.
fn standard_name(word: &str) -> Option<CScalar> {
    let word = word.strip_prefix("__").unwrap_or(word);
    STANDARD_NAMES.iter().find(|(_, names)| names.contains(&word)).map(|&(scalar, _)| scalar)
}

/// The names that a file's `typedef`s have given to types so far.
#[derive(Default)]
pub struct Typedefs(FxHashMap<Box<str>, Declared>);

impl Typedefs {
    pub fn define(&mut self, name: Box<str>, ty: Declared) {
        self.0.insert(name, ty);
    }

    /// Drops the macros from the words of a type. Beside a mere sign, a macro may be what gives the width.
    pub fn drop_macros(&self, words: &mut Vec<&str>) {
        let is_known = |word: &str| is_type_keyword(word) || standard_name(word).is_some() || self.0.contains_key(word);
        let is_macro = |word: &str| looks_like_macro(word) && !is_known(word);
        if words.iter().any(|&word| !is_macro(word) && word != "signed" && word != "unsigned") {
            words.retain(|word| !is_macro(word));
        }
    }

    /// The type that some words and stars spell. One unknown word is a type that only a pointer can have. There is
    /// none if other words stand beside it, since those may be a slip.
    pub fn resolve(&self, words: &[&str], constness: Vec<bool>) -> Option<Declared> {
        if let [word] = words
            && let Some(mut named) = self.0.get(*word).cloned()
        {
            *named.constness.last_mut()? |= constness[0];
            named.constness.extend(&constness[1..]);
            return Some(named);
        }
        let base = Base::spelled(words);
        let is_plausible = base != Base::Unknown || words.len() == 1 || words.iter().all(|word| looks_like_macro(word));
        is_plausible.then(|| Declared { base, constness, is_spelled_char: words.contains(&"char") })
    }
}

/// A type without its stars.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Base {
    Void,
    /// Plain `char`, which unlike the other two holds text.
    Char,
    Scalar(CScalar),
    /// A struct or a union.
    Aggregate,
    Unknown,
}

impl Base {
    /// The type that some words spell, in any order.
    fn spelled(words: &[&str]) -> Base {
        let mut core: Vec<&str> =
            words.iter().copied().filter(|&word| word != "signed" && word != "unsigned").collect();
        core.sort_unstable();
        let signs = words.len() - core.len();
        let integer = |signed, unsigned| Base::Scalar(if words.contains(&"unsigned") { unsigned } else { signed });
        match (&core[..], signs) {
            (["void"], 0) => Base::Void,
            (["char"], 0) => Base::Char,
            (["bool" | "_Bool"], 0) => Base::Scalar(CScalar::Bool),
            (["float"], 0) => Base::Scalar(CScalar::F32),
            (["double"], 0) => Base::Scalar(CScalar::F64),
            (["char"], 1) => integer(CScalar::I8, CScalar::U8),
            (["short"] | ["int", "short"], 0 | 1) => integer(CScalar::I16, CScalar::U16),
            (["int"], 0 | 1) | ([], 1) => integer(CScalar::I32, CScalar::U32),
            (["long"] | ["long", "long"] | ["int", "long"] | ["int", "long", "long"], 0 | 1) => {
                integer(CScalar::I64, CScalar::U64)
            }
            ([word], 0) => standard_name(word).map_or(Base::Unknown, Base::Scalar),
            _ => Base::Unknown,
        }
    }
}

/// A declared type.
#[derive(Clone)]
pub struct Declared {
    pub base: Base,
    /// Whether the base is `const`, and then whether each pointer is.
    pub constness: Vec<bool>,
    /// Whether its words include `char`, as those of `uint8_t` do not.
    pub is_spelled_char: bool,
}

impl Declared {
    fn stars(&self) -> usize {
        self.constness.len() - 1
    }

    /// Whether it is a pointer through which C changes nothing.
    fn points_to_const(&self) -> bool {
        matches!(self.constness[..], [.., true, _])
    }

    /// The type as a parameter's, unless no argument can be passed for it.
    pub fn as_parameter(&self) -> Option<CType> {
        let pointer = match (self.stars(), self.base, self.points_to_const()) {
            (0, ..) => return self.by_value().map(CType::Scalar),
            (1, Base::Char, true) => CPointer::Text,
            (1, Base::Scalar(CScalar::U8), true) => CPointer::Bytes,
            (1, Base::Void, true) => CPointer::Memory,
            (1, Base::Char, false) => CPointer::List(CScalar::U8),
            (1, Base::Scalar(item), _) => CPointer::List(item),
            (1, ..) => return Some(CType::Scalar(CScalar::Address)),
            _ => CPointer::List(CScalar::Address),
        };
        Some(CType::Pointer { pointer, is_const: self.points_to_const() })
    }

    /// The type as a result's, unless no value can be made of it.
    pub fn as_result(&self) -> Option<CResult> {
        Some(match (self.stars(), self.base) {
            (0, Base::Void) => CResult::Void,
            (0, _) => CResult::Scalar(self.by_value()?),
            (1, Base::Char) => CResult::Text,
            (1, Base::Scalar(CScalar::U8)) if self.points_to_const() && self.is_spelled_char => CResult::Text,
            _ => CResult::Scalar(CScalar::Address),
        })
    }

    fn by_value(&self) -> Option<CScalar> {
        match self.base {
            Base::Char => Some(CScalar::CHAR),
            Base::Scalar(scalar) => Some(scalar),
            Base::Void | Base::Aggregate | Base::Unknown => None,
        }
    }
}
