//! The choices that change what a program means.

use crate::{IFJ21, Language, SYM};

/// Which variant of its language a program is written in. Each choice concerns one language, and the others ignore it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dialect {
    /// Sym's whole numbers have no limit: a result is an Int if it fits one, and otherwise a Long.
    pub is_unbounded: bool,
    /// IFJ21's `write` prints a whole `number` as an integer, as the course's interpreter does.
    pub writes_as_ic21int: bool,
}

impl Dialect {
    /// Only the choices that concern `language`.
    pub fn for_language(self, language: &Language) -> Dialect {
        Dialect {
            is_unbounded: self.is_unbounded && *language == SYM,
            writes_as_ic21int: self.writes_as_ic21int && *language == IFJ21,
        }
    }
}
