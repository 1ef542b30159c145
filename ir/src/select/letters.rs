//! The typed forms of operations on single characters. Those strings are shared, so none allocates.

use super::Selection;
use super::forms::Call;
use crate::{Constant, IntOp, Kinds, Literal, Op, Prim, Relation, Val};
use symjit_runtime::Builtin;

/// The bytes below this one are whole characters in UTF-8.
const ASCII_END: i64 = 0x80;
/// The least first bytes of characters that have three bytes, and four.
const FIRST_OF_THREE: i64 = 0xe0;
const FIRST_OF_FOUR: i64 = 0xf0;
/// Each byte of a character after the first holds this many bits of its code point.
const BITS_PER_BYTE: i64 = 6;
const LETTERS_IN_ALPHABET: i64 = 26;
const WORD_BITS: i64 = i64::BITS as i64;

impl Selection<'_, '_, '_> {
    pub(super) fn on_letters(&mut self, call @ Call { builtin, args, .. }: Call) -> Option<Val> {
        use Builtin::*;
        Some(match builtin {
            Index => {
                let letter = self.letter_at(call);
                self.known_letter(letter)
            }
            EachItem | EachValue => {
                let letter = self.letter_at_offset(call);
                self.known_letter(letter)
            }
            EachNext => self.skip_letter(call),
            Ord => self.code_of(call),
            ToInt => self.on_one_byte(args[0], b'0', 10, call, |this, byte| this.int_op_with(IntOp::And, byte, 0xf)),
            Lower | Upper if self.is_letter(args[0]) => self.change_case(call),
            Contains => return self.is_among_letters(call),
            _ => return None,
        })
    }

    fn known_letter(&mut self, letter: Val) -> Val {
        self.letters.insert(letter);
        letter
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

    /// The string of a code point. The builtin makes it if the program has not met it before.
    pub(super) fn letter_of(&mut self, code: Val, call: Call) -> Val {
        let letter = self.prim(Prim::KnownLetter, &[code]);
        let is_known = self.is(letter, Kinds::STR);
        let letter = self.fast_path(is_known, call, |_| letter);
        self.known_letter(letter)
    }

    fn letter_at(&mut self, call @ Call { args, ty, .. }: Call) -> Val {
        let [chars, size] = [Prim::StrChars, Prim::StrSize].map(|length| self.prim(length, &args[..1]));
        let place = [args[0], self.emit(Op::CheckIndex, &[args[1], chars])];
        let is_narrow = self.compare(Relation::Equal, chars, size);
        let narrow = |this: &mut Self| {
            let byte = this.prim(Prim::StrByte, &place);
            this.prim(Prim::Letter, &[byte])
        };
        self.choose(is_narrow, ty, narrow, |this| {
            let code = this.prim(Prim::StrCode, &place);
            this.letter_of(code, call)
        })
    }

    fn letter_at_offset(&mut self, call @ Call { args, ty, .. }: Call) -> Val {
        let first = self.prim(Prim::StrByte, args);
        let is_ascii = self.compare_with(Relation::Below, first, ASCII_END);
        self.choose(
            is_ascii,
            ty,
            |this| this.prim(Prim::Letter, &[first]),
            |this| {
                this.make_cold();
                let code = this.decode(args[0], args[1], first);
                this.letter_of(code, call)
            },
        )
    }

    /// The code point of the character at a byte offset, given its `first` byte, which is not ASCII.
    fn decode(&mut self, text: Val, mut offset: Val, first: Val) -> Val {
        let (join, mut bits) = (self.new_join(Kinds::NATURAL), first);
        for (count, least_of_more) in (2..).zip([Some(FIRST_OF_THREE), Some(FIRST_OF_FOUR), None]) {
            offset = self.int_op_with(IntOp::Add, offset, 1);
            let byte = self.prim(Prim::StrByte, &[text, offset]);
            let low = self.int_op_with(IntOp::And, byte, (1 << BITS_PER_BYTE) - 1);
            let high = self.int_op_with(IntOp::ShiftLeft, bits, BITS_PER_BYTE);
            bits = self.int_op(IntOp::Or, high, low);
            let more = least_of_more.map(|least| {
                let is_last = self.compare_with(Relation::Less, first, least);
                self.branch(is_last)
            });
            // The first byte has one bit less of the code point for each byte of the character.
            let code = self.int_op_with(IntOp::And, bits, (1 << ((BITS_PER_BYTE - 1) * count + 1)) - 1);
            self.jump_to_join(join, code);
            more.inspect(|&more| self.switch_to(more));
        }
        self.continue_after(join)
    }

    /// The offset after a character, whose first byte says how many it has.
    fn skip_letter(&mut self, Call { args, ty, .. }: Call) -> Val {
        let first = self.prim(Prim::StrByte, args);
        let is_ascii = self.compare_with(Relation::Below, first, ASCII_END);
        self.choose(
            is_ascii,
            ty,
            |this| this.int_op_with(IntOp::Add, args[1], 1),
            |this| {
                this.make_cold();
                let after_two = this.int_op_with(IntOp::Add, args[1], 2);
                [FIRST_OF_THREE, FIRST_OF_FOUR].into_iter().fold(after_two, |end, least| {
                    let least = this.int(least);
                    let has_more = this.indicator(Relation::LessEqual, least, first);
                    this.int_op(IntOp::Add, end, has_more)
                })
            },
        )
    }

    fn code_of(&mut self, call @ Call { args, ty, .. }: Call) -> Val {
        let [chars, size] = [Prim::StrChars, Prim::StrSize].map(|length| self.prim(length, args));
        let is_one_letter = self.compare_with(Relation::Equal, chars, 1);
        self.guard(is_one_letter, call);
        let (start, is_one_byte) = (self.int(0), self.compare_with(Relation::Equal, size, 1));
        let first = self.prim(Prim::StrByte, &[args[0], start]);
        self.choose(
            is_one_byte,
            ty,
            |_| first,
            |this| {
                this.make_cold();
                this.decode(args[0], start, first)
            },
        )
    }

    /// Gives what `fast` makes of the only byte of `text`, if that is among `count` from `least` on, and
    /// otherwise calls the builtin.
    fn on_one_byte(
        &mut self,
        text: Val,
        least: u8,
        count: i64,
        call: Call,
        fast: impl FnOnce(&mut Self, Val) -> Val,
    ) -> Val {
        let (join, other) = (self.new_join(call.ty), self.new_block());
        self.function[other].is_cold = self.is_letter(text);
        let size = self.prim(Prim::StrSize, &[text]);
        let is_one_byte = self.compare_with(Relation::Equal, size, 1);
        self.jump_unless(is_one_byte, true, other);
        let start = self.int(0);
        let byte = self.prim(Prim::StrByte, &[text, start]);
        let rank = self.int_op_with(IntOp::Subtract, byte, least.into());
        let is_among = self.compare_with(Relation::Below, rank, count);
        self.jump_unless(is_among, true, other);
        let value = fast(self, byte);
        let value = self.known_to_be(value, call.ty);
        self.end_arm(join, value, other);
        let value = self.generic(call);
        self.end_last_arm(join, value)
    }

    fn change_case(&mut self, call: Call) -> Val {
        let (from, to) = if call.builtin == Builtin::Lower { (b'A', b'a') } else { (b'a', b'A') };
        self.on_one_byte(call.args[0], 0, ASCII_END, call, |this, byte| {
            let rank = this.int_op_with(IntOp::Subtract, byte, from.into());
            let choices = [
                this.compare_with(Relation::Below, rank, LETTERS_IN_ALPHABET),
                this.int_op_with(IntOp::Add, rank, to.into()),
                byte,
            ];
            let changed = this.prim(Prim::Select, &choices);
            this.prim(Prim::Letter, &[changed])
        })
    }

    /// Looks for an ASCII character in a constant string by testing a bit.
    fn is_among_letters(&mut self, call @ Call { args, .. }: Call) -> Option<Val> {
        let bytes =
            self.numbering.tables.bytes_of(self.constant(args[0])?).filter(|_| self.ty(args[1]).is(Kinds::STR))?;
        let bits = bytes.iter().filter(|byte| byte.is_ascii()).fold(0u128, |bits, byte| bits | 1 << byte);
        Some(self.on_one_byte(args[1], 0, ASCII_END, call, |this, byte| {
            let choices = [
                this.compare_with(Relation::Less, byte, WORD_BITS),
                this.int(bits as i64),
                this.int((bits >> WORD_BITS) as i64),
            ];
            let (word, count) = (this.prim(Prim::Select, &choices), this.int_op_with(IntOp::And, byte, WORD_BITS - 1));
            let shifted = this.int_op(IntOp::ShiftRight, word, count);
            let bit = this.int_op_with(IntOp::And, shifted, 1);
            this.compare_with(Relation::NotEqual, bit, 0)
        }))
    }
}
