//! The typed forms of operations on strings. One-byte strings are shared, so none allocates.

use super::Selector;
use crate::{IntOp, Op, Prim, Relation, Type, Val};
use symjit_runtime::{Builtin, Kinds};

impl Selector<'_, '_, '_> {
    pub(super) fn on_text(&mut self, builtin: Builtin, args: &[Val], ty: Type) -> Option<Val> {
        use Builtin::*;
        let (text, call) = (args[0], (builtin, args, ty));
        Some(match builtin {
            ToStr => text,
            Len => self.prim(Prim::StrChars, args),
            EachEnd => self.prim(Prim::StrSize, args),
            EachVersion => self.int(0),
            EachSeek => args[1],
            EachKey => args[2],
            _ if self.is_seldom_run => return None,
            Equal | Identical => self.same_text(args, ty),
            Index => {
                let (chars, size) = (self.prim(Prim::StrChars, &[text]), self.prim(Prim::StrSize, &[text]));
                let position = self.push(Op::CheckIndex, &[args[1], chars], Kinds::NATURAL);
                let is_narrow = self.compare(Relation::Equal, chars, size);
                self.usually(is_narrow, call, |this| {
                    let byte = this.prim(Prim::StrByte, &[text, position]);
                    this.prim(Prim::Letter, &[byte])
                })
            }
            EachItem | EachValue | EachNext => {
                let byte = self.prim(Prim::StrByte, args);
                let is_ascii = self.compare_with(Relation::Below, byte, 0x80);
                self.usually(is_ascii, call, |this| match builtin {
                    EachNext => this.int_op_with(IntOp::Add, args[1], 1, Kinds::NATURAL),
                    _ => this.prim(Prim::Letter, &[byte]),
                })
            }
            Ord => {
                let (size, start) = (self.prim(Prim::StrSize, args), self.int(0));
                let is_byte = self.compare_with(Relation::Equal, size, 1);
                self.usually(is_byte, call, |this| this.prim(Prim::StrByte, &[text, start]))
            }
            _ => return None,
        })
    }

    /// Looks at the bytes only if the strings are two, of one size that is above a byte.
    fn same_text(&mut self, args: &[Val], ty: Type) -> Val {
        let is_same = self.compare(Relation::Equal, args[0], args[1]);
        let bytes = |&arg: &Val| self.output.tables.bytes_of(self.function.literal(arg)?);
        if args.iter().filter_map(bytes).any(|bytes| bytes.len() <= 1) {
            return is_same;
        }
        let (join, by_address) = (self.new_join(ty), self.new_block());
        // Sizes are tested first, since they are easier to predict than the outcome.
        let [left, right] = [args[0], args[1]].map(|text| self.prim(Prim::StrSize, &[text]));
        let (is_as_long, is_short) =
            (self.compare(Relation::Equal, left, right), self.compare_with(Relation::Less, right, 2));
        self.jump_unless(is_short, false, by_address);
        self.jump_unless(is_as_long, true, by_address);
        self.jump_unless(is_same, false, by_address);
        let is_equal = self.generic(Builtin::Equal, args, ty);
        self.end_arm(join, is_equal, by_address);
        self.end_last_arm(join, is_same)
    }
}
