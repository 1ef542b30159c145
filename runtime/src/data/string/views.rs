//! Long strings that share their bytes, so that growing or eating one at either end is linear.
//!
//! A *view* shows bytes that belong to another cell, its owner. A large slice is a view of what it
//! was cut from. The result of joining two strings is a view of a shared buffer, which notes the
//! range of its bytes that are in use. If the longer part already reaches the end of that range, the
//! other is written in place beside it. Older views never see the new bytes.

use super::{Filler, IS_VIEW, Str};
use crate::data::{Buffer, Contents};
use crate::heap::{Header, WORD};
use crate::{Outcome, Runtime, Tag};
use std::ops::Range;

/// Shorter strings are cheaper to copy than to share.
pub const SHORTEST_VIEW: usize = 128;
/// A slice of less than one part in this many is copied, so that it keeps little garbage alive.
const SMALLEST_VIEWED_SHARE: usize = 4;

/// A buffer that starts with the range of its bytes that are in use.
#[derive(Clone, Copy)]
struct Shared(Buffer);

impl Shared {
    const FIRST_BYTE: usize = size_of::<[u32; 2]>();

    fn used(self) -> Range<usize> {
        // SAFETY: a shared buffer starts with its range.
        let [start, end] = unsafe { self.0.items::<[u32; 2]>().read() };
        start as usize..end as usize
    }

    fn set_used(self, used: Range<usize>) {
        // SAFETY: a shared buffer starts with its range.
        unsafe { self.0.items::<[u32; 2]>().write([used.start as u32, used.end as u32]) };
    }

    fn byte(self, offset: usize) -> *mut u8 {
        self.0.items::<u8>().wrapping_add(offset)
    }

    /// The free bytes in front of those in use, and behind them.
    fn room(self) -> [usize; 2] {
        [self.used().start - Shared::FIRST_BYTE, self.0.capacity() - self.used().end]
    }
}

/// The end of a string at which another is joined to it. It is an index in [`Shared::room`].
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Front,
    Back,
}

impl Str {
    /// The address of the cell that holds the bytes of a view.
    #[inline(always)]
    pub(crate) fn owner(self) -> Option<usize> {
        // SAFETY: a view ends with the address of its owner.
        self.has_flag(IS_VIEW).then(|| unsafe { self.tail().cast::<usize>().read() })
    }

    /// # Safety
    /// `bytes` lie in the cell at `owner`, are at least [`SHORTEST_VIEW`] long, and never change again.
    #[inline(always)]
    unsafe fn view(rt: &mut Runtime, owner: usize, bytes: *mut u8, size: usize, chars: usize) -> Outcome<Str> {
        // SAFETY: the cell has room for the owner, which is written before anything else is allocated.
        unsafe {
            let view = Str::allocate(rt, IS_VIEW, WORD, size, chars)?;
            view.tail().cast::<usize>().write(owner);
            (*view.0).bytes = bytes;
            Ok(view)
        }
    }

    /// A range of the bytes, which makes up `chars` whole characters.
    #[inline(always)]
    pub(crate) fn slice(self, rt: &mut Runtime, range: Range<usize>, chars: usize) -> Outcome<Str> {
        if range.len() >= SHORTEST_VIEW { self.long_slice(rt, range, chars) } else { self.copy_of(rt, range, chars) }
    }

    #[inline(always)]
    fn copy_of(self, rt: &mut Runtime, range: Range<usize>, chars: usize) -> Outcome<Str> {
        let copy = Str::from_parts_quickly(rt, &self.bytes()[range.clone()], chars)?;
        if !copy.is_known_utf8() {
            copy.inherit_utf8(self, range);
        }
        Ok(copy)
    }

    #[inline(never)]
    fn long_slice(self, rt: &mut Runtime, range: Range<usize>, chars: usize) -> Outcome<Str> {
        let owner = self.owner().unwrap_or(self.address());
        // SAFETY: an owner is a buffer, or else a string that holds its own bytes.
        let owned = self.shared().map_or_else(|| unsafe { Str::at(owner) }.bytes().len(), |it| it.used().len());
        if range.len() * SMALLEST_VIEWED_SHARE < owned {
            return self.copy_of(rt, range, chars);
        }
        // Checking once here keeps each of a series of ever shorter views from being checked.
        self.is_utf8();
        let bytes = self.bytes()[range.clone()].as_ptr().cast_mut();
        // SAFETY: the bytes are some of this string's.
        let view = unsafe { Str::view(rt, owner, bytes, range.len(), chars) }?;
        view.inherit_utf8(self, range);
        Ok(view)
    }

    /// Notes that this part of `whole` is UTF-8, if that is known of the whole.
    #[inline(always)]
    fn inherit_utf8(self, whole: Str, range: Range<usize>) {
        if whole.is_known_utf8() && whole.text().get(range).is_some() {
            // SAFETY: the bytes lie between two boundaries of a text.
            unsafe { self.assume_utf8() };
        }
    }

    #[inline(always)]
    fn shared(self) -> Option<Shared> {
        // SAFETY: a view keeps its owner alive, and the only buffers that own bytes are shared ones.
        unsafe { self.owner().filter(|&owner| Header::of(owner).tag == Tag::Buffer).map(|it| Shared(Buffer::at(it))) }
    }

    /// The shared buffer in which this string reaches an end of the bytes in use.
    #[inline(always)]
    fn growing_at(self, end: End) -> Option<Shared> {
        let bytes = self.bytes().as_ptr_range();
        self.shared().filter(|shared| match end {
            End::Front => shared.byte(shared.used().start).cast_const() == bytes.start,
            End::Back => shared.byte(shared.used().end).cast_const() == bytes.end,
        })
    }

    #[inline(never)]
    pub(super) fn grow_at_front(self, rt: &mut Runtime, added: Str) -> Outcome<Str> {
        self.grow_at(rt, End::Front, added)
    }

    #[inline(never)]
    pub(super) fn grow_at_back(self, rt: &mut Runtime, added: Str) -> Outcome<Str> {
        self.grow_at(rt, End::Back, added)
    }

    /// Joins two strings that are together at least [`SHORTEST_VIEW`] long. It is inlined so that
    /// each end has code of its own.
    #[inline(always)]
    fn grow_at(self, rt: &mut Runtime, end: End, added: Str) -> Outcome<Str> {
        let (size, chars) = (self.bytes().len() + added.bytes().len(), self.chars() + added.chars());
        // Passing this on keeps a growing string from being checked again after every step.
        let is_utf8 = self.is_known_utf8() && added.is_utf8();
        let (added, growing) = (added.bytes(), self.growing_at(end));
        let shared = match growing.filter(|shared| shared.room()[end as usize] >= added.len()) {
            Some(shared) => shared,
            None => self.move_to_shared(rt, end, added.len(), growing)?,
        };
        let Range { start, end: stop } = shared.used();
        let (used, added_at, first) = match end {
            End::Front => (start - added.len()..stop, start - added.len(), start - added.len()),
            End::Back => (start..stop + added.len(), stop, stop + added.len() - size),
        };
        shared.set_used(used);
        // SAFETY: the buffer has room for the added bytes, which no string shows yet, right beside this
        // one's. Later joins write only outside the range in use. Two texts joined are a text.
        unsafe {
            Filler::new(shared.byte(added_at), added.len()).put(added);
            let joined = Str::view(rt, shared.0.address(), shared.byte(first), size, chars)?;
            if is_utf8 {
                joined.assume_utf8();
            }
            Ok(joined)
        }
    }

    /// Copies the bytes to a new shared buffer, with room for `extra` more at one end. `outgrown` is
    /// the buffer in which the string was growing there: only one that grows again earns spare room.
    #[inline(never)]
    fn move_to_shared(self, rt: &mut Runtime, end: End, extra: usize, outgrown: Option<Shared>) -> Outcome<Shared> {
        let size = self.bytes().len();
        let most_spare = (size + extra).min((u32::MAX as usize).saturating_sub(size + extra) / 4);
        // The room at the other end is kept, or growing at both ends in turn would copy each time.
        let mut room = outgrown.map_or([0; 2], |shared| shared.room().map(|room| room.min(most_spare)));
        room[end as usize] = extra + outgrown.map_or(0, |_| most_spare);
        let start = Shared::FIRST_BYTE + room[End::Front as usize];
        let shared = Shared(Buffer::new(&mut rt.heap, Contents::Plain, start + size + room[End::Back as usize], 1)?);
        shared.set_used(start..start + size);
        // SAFETY: the buffer is new, and has room for the bytes there.
        unsafe { Filler::new(shared.byte(start), size).put(self.bytes()) };
        Ok(shared)
    }
}
