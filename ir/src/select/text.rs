//! The typed forms of operations on strings. One-byte strings are shared, so none allocates.

use super::Selection;
use super::forms::Call;
use crate::{IntOp, Op, Prim, Relation, Val};
use symjit_runtime::Builtin;

/// The bytes below this one are whole characters in UTF-8.
pub(super) const ASCII_END: i64 = 0x80;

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
                self.fast_path(is_byte_each, call, |this| {
                    let byte = this.prim(Prim::StrByte, &[text, position]);
                    this.prim(Prim::Letter, &[byte])
                })
            }
            EachItem | EachValue | EachNext => {
                let byte = self.prim(Prim::StrByte, args);
                let is_ascii = self.compare_with(Relation::Below, byte, ASCII_END);
                self.fast_path(is_ascii, call, |this| match builtin {
                    EachNext => this.int_op_with(IntOp::Add, args[1], 1),
                    _ => this.prim(Prim::Letter, &[byte]),
                })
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

    /// Compares two strings. The bytes are read only when the pointers differ, the sizes match,
    /// and the size is over one byte.
    fn compare_strings(&mut self, call @ Call { args, .. }: Call) -> Val {
        let is_same = self.compare(Relation::Equal, args[0], args[1]);
        let bytes = |&arg: &Val| self.numbering.tables.bytes_of(self.function.literal(arg)?);
        if args.iter().filter_map(bytes).any(|bytes| bytes.len() <= 1) {
            return is_same;
        }
        let join = self.new_join(call.ty);
        let by_address = self.new_block();
        // Sizes are tested first, since they are easier to predict than the outcome.
        let [left, right] = [args[0], args[1]].map(|text| self.prim(Prim::StrSize, &[text]));
        let is_as_long = self.compare(Relation::Equal, left, right);
        let is_short = self.compare_with(Relation::Less, right, 2);
        self.jump_unless(is_short, false, by_address);
        self.jump_unless(is_as_long, true, by_address);
        self.jump_unless(is_same, false, by_address);
        let is_equal = self.generic(Call { builtin: Builtin::Equal, ..call });
        self.end_arm(join, is_equal, by_address);
        self.end_last_arm(join, is_same)
    }
}
