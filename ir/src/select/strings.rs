//! The typed forms of operations on whole strings.

use super::Selection;
use super::forms::Call;
use crate::{IntOp, Prim, Relation, Val};
use symjit_runtime::{Builtin, CPointer};

const WORD: i64 = size_of::<u64>() as i64;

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
            Compare => self.order_strings(call),
            StartsWith => return self.starts_with_constant(call),
            Lend => return self.lend_in_place(call),
            _ => return self.on_letters(call),
        })
    }

    /// Lends a string without a call, once the builtin has made it a C string where it lies.
    fn lend_in_place(&mut self, call @ Call { args, ty, .. }: Call) -> Option<Val> {
        if let CPointer::List(_) = CPointer::numbered(self.function.int(args[1])?) {
            return None;
        }
        let address = self.prim(Prim::StrForC, &args[..1]);
        let is_ready = self.compare_with(Relation::NotEqual, address, 0);
        Some(self.choose(is_ready, ty, |_| address, |this| this.generic(call)))
    }

    /// Orders two strings by their first bytes, unless those are the same.
    fn order_strings(&mut self, call @ Call { args, ty, .. }: Call) -> Val {
        let [left, right] = [args[0], args[1]].map(|text| self.first_bytes(text, 1));
        let differ = self.compare(Relation::NotEqual, left, right);
        self.choose(differ, ty, |this| this.order(left, right), |this| this.generic(call))
    }

    /// So many bytes of a string, fewer than a word, with zeros for any that it lacks.
    fn first_bytes(&mut self, text: Val, count: usize) -> Val {
        let start = self.prim(Prim::StrStart, &[text]);
        self.int_op_with(IntOp::And, start, (1 << (u8::BITS as usize * count)) - 1)
    }

    fn starts_with_constant(&mut self, Call { args, .. }: Call) -> Option<Val> {
        let prefix = self.numbering.tables.bytes_of(self.constant(args[1])?)?;
        // A zero in the prefix would also match the end of a shorter string.
        let count = Some(prefix.len()).filter(|&count| count < WORD as usize && !prefix.contains(&0))?;
        let [found, wanted] = [args[0], args[1]].map(|text| self.first_bytes(text, count));
        Some(self.compare(Relation::Equal, found, wanted))
    }

    /// Compares two strings by their first words, their sizes and their last words. Only two long ones
    /// that agree in all that, and are not the same, need the builtin.
    fn compare_strings(&mut self, call @ Call { args, .. }: Call) -> Val {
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
