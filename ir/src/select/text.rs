//! The typed forms of operations on strings. Strings of one character are shared, so none allocates.

use super::Selection;
use super::forms::Call;
use crate::{Constant, IntOp, Kinds, Literal, Op, Prim, Relation, Val};
use symjit_runtime::Builtin;

/// The bytes below this one are whole characters in UTF-8.
pub(super) const ASCII_END: i64 = 0x80;
/// The least first bytes of characters that have three bytes, and four.
const FIRST_OF_MORE: [i64; 2] = [0xe0, 0xf0];

impl Selection<'_, '_, '_> {
    pub(super) fn on_text(&mut self, call @ Call { builtin, args, .. }: Call) -> Option<Val> {
        use Builtin::*;
        let text = args[0];
        Some(match builtin {
            ToStr => text,
            Len => self.prim(Prim::StrChars, args),
            EachEnd => self.prim(Prim::StrSize, args),
            EachVersion => self.int(0),
            EachSeek => args[1],
            EachKey => args[2],
            _ if self.is_seldom_run => return None,
            Equal | Identical => self.compare_strings(call),
            Index => {
                let [chars, size] = [Prim::StrChars, Prim::StrSize].map(|length| self.prim(length, &[text]));
                let position = self.emit(Op::CheckIndex, &[args[1], chars]);
                let is_byte_each = self.compare(Relation::Equal, chars, size);
                let narrow = |this: &mut Self| {
                    let byte = this.prim(Prim::StrByte, &[text, position]);
                    this.prim(Prim::Letter, &[byte])
                };
                let letter = self.choose(is_byte_each, call.ty, narrow, |this| {
                    let letter = this.prim(Prim::StrLetter, &[text, position]);
                    let is_known = this.is(letter, Kinds::STR);
                    this.fast_path(is_known, call, |_| letter)
                });
                self.letters.insert(letter);
                letter
            }
            EachItem | EachValue | EachNext => {
                let byte = self.prim(Prim::StrByte, args);
                let is_ascii = self.compare_with(Relation::Below, byte, ASCII_END);
                if builtin == EachNext {
                    let next = |this: &mut Self| this.int_op_with(IntOp::Add, args[1], 1);
                    return Some(self.choose(is_ascii, call.ty, next, |this| this.skip_wide(args[1], byte)));
                }
                let letter = self.fast_path(is_ascii, call, |this| this.prim(Prim::Letter, &[byte]));
                self.letters.insert(letter);
                letter
            }
            Ord => {
                let size = self.prim(Prim::StrSize, args);
                let start = self.int(0);
                let is_one_byte = self.compare_with(Relation::Equal, size, 1);
                self.fast_path(is_one_byte, call, |this| this.prim(Prim::StrByte, &[text, start]))
            }
            _ => return None,
        })
    }

    /// The offset after a character of several bytes, whose first byte says how many.
    fn skip_wide(&mut self, offset: Val, first_byte: Val) -> Val {
        let after_two = self.int_op_with(IntOp::Add, offset, 2);
        FIRST_OF_MORE.into_iter().fold(after_two, |end, least| {
            let least = self.int(least);
            let has_more = self.indicator(Relation::LessEqual, least, first_byte);
            self.int_op(IntOp::Add, end, has_more)
        })
    }

    /// Whether a value is known to be a string of at most one character, which exists only once.
    pub(super) fn is_letter(&self, value: Val) -> bool {
        let Some(Literal::Heap(constant)) = self.constant(value) else {
            return self.letters.contains(self.function.unrefined(value));
        };
        match &self.numbering.tables.constants[constant] {
            Constant::Text(text) => text.chars().nth(1).is_none(),
            Constant::Bytes(bytes) => bytes.len() <= 1,
            Constant::Long(_) | Constant::Record(_) => false,
        }
    }

    /// Compares two strings by their first words, their sizes and their last words. Only two long ones
    /// that agree in all that, and are not the same, need the builtin.
    fn compare_strings(&mut self, call @ Call { args, .. }: Call) -> Val {
        const WORD: i64 = size_of::<u64>() as i64;
        let (join, unequal, equal) = (self.new_join(call.ty), self.new_block(), self.new_block());
        let require_alike = |this: &mut Self, measure| {
            let [left, right] = [args[0], args[1]].map(|text| this.prim(measure, &[text]));
            let is_alike = this.compare(Relation::Equal, left, right);
            this.jump_unless(is_alike, true, unequal);
            if this.constant(args[0]).is_some() { left } else { right }
        };
        require_alike(self, Prim::StrStart);
        let size = require_alike(self, Prim::StrSize);
        let fits_a_word = self.compare_with(Relation::LessEqual, size, WORD);
        self.jump_unless(fits_a_word, false, equal);
        require_alike(self, Prim::StrEnd);
        let fits_two_words = self.compare_with(Relation::LessEqual, size, 2 * WORD);
        self.jump_unless(fits_two_words, false, equal);
        let is_same = self.compare(Relation::Equal, args[0], args[1]);
        self.jump_unless(is_same, false, equal);
        let is_equal = self.slow_path(Call { builtin: Builtin::Equal, ..call });
        self.end_arm(join, is_equal, equal);
        let yes = self.bool(true);
        self.end_arm(join, yes, unequal);
        let no = self.bool(false);
        self.end_last_arm(join, no)
    }
}
