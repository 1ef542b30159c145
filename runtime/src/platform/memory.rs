//! Memory from the system, and advice on how it is used.

use std::ops::Range;

pub const PAGE: usize = 4096;
pub(crate) const HUGE_PAGE: usize = 2 << 20;

/// Zeroed memory that costs nothing until it is touched.
pub struct Mapping(Range<usize>);

impl Mapping {
    pub fn new(size: usize) -> Option<Mapping> {
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: an anonymous map at an address of the kernel's choice touches no other memory.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), size, access, flags, -1, 0) };
        (start != libc::MAP_FAILED).then(|| Mapping(start as usize..start as usize + size))
    }

    /// Makes it all zeroes again, and gives its pages back.
    pub fn clear(&mut self) {
        self.discard(self.range());
    }

    /// Gives the pages of a part back. They read as zeroes if they are used again.
    pub(crate) fn discard(&mut self, part: Range<usize>) {
        assert!(self.0.start <= part.start && part.end <= self.0.end, "the part is in the map");
        // SAFETY: the part is in this private map, and its owner has no use for the contents.
        unsafe { libc::madvise(part.start as *mut _, part.len(), libc::MADV_DONTNEED) };
    }

    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.0.clone()
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the range that `mmap` returned, and nothing outlives its owner.
        unsafe { libc::munmap(self.0.start as *mut _, self.0.len()) };
    }
}

/// Asks for huge pages, which save most page faults and TLB misses. Refusal is harmless.
pub(crate) fn prefer_huge_pages(range: Range<usize>) {
    advise_on_pages(range, libc::MADV_HUGEPAGE);
}

/// Keeps the kernel from filling in the gaps of a range to make huge pages of it.
pub(crate) fn refuse_huge_pages(range: Range<usize>) {
    advise_on_pages(range, libc::MADV_NOHUGEPAGE);
}

fn advise_on_pages(range: Range<usize>, advice: libc::c_int) {
    let start = range.start.next_multiple_of(PAGE);
    // SAFETY: advice on the size of pages changes no contents.
    unsafe { libc::madvise(start as *mut _, range.end.saturating_sub(start), advice) };
}

/// Has `malloc` give its free pages back to the system. Only the GNU one needs to be asked.
pub(crate) fn trim_allocator() {
    #[cfg(target_env = "gnu")]
    // SAFETY: `malloc_trim` has no preconditions.
    unsafe {
        libc::malloc_trim(0);
    }
}
