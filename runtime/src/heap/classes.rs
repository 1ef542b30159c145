//! Size classes: the sizes to which small cells are rounded up.

use super::WORD;
use super::block::{BLOCK_SIZE, Block};

/// Every multiple of 8 up to 64, then four steps for each doubling: at most a fifth is wasted.
pub const CELL_SIZES: [usize; 31] = [
    16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 640, 768, 896, 1024, 1280,
    1536, 1792, 2048, 2560, 3072, 3584, 4096,
];
pub const LARGEST_CELL: usize = CELL_SIZES[CELL_SIZES.len() - 1];

const CLASS_BY_WORDS: [u8; LARGEST_CELL / WORD + 1] = {
    let mut classes = [0; LARGEST_CELL / WORD + 1];
    let (mut words, mut class) = (0, 0);
    while words < classes.len() {
        if CELL_SIZES[class] < words * WORD {
            class += 1;
        }
        classes[words] = class as u8;
        words += 1;
    }
    classes
};

/// The index in [`CELL_SIZES`] of the smallest cell that holds `size` bytes, if there is one.
#[inline(always)]
pub fn size_class(size: usize) -> Option<usize> {
    CLASS_BY_WORDS.get(size.div_ceil(WORD)).map(|&class| class.into())
}

/// A block with less than one part in this many free is not worth searching for free cells.
const LEAST_FREE_SHARE: usize = 16;

/// The blocks that a size class can allocate from, besides the empty ones that all classes share.
#[derive(Default)]
pub struct SizeClass {
    /// The block that the class's supply lies in.
    pub current: Option<Block>,
    /// Blocks with survivors.
    reusable: Vec<Block>,
    /// The size of their free cells.
    free_bytes: usize,
}

impl SizeClass {
    pub fn free_bytes(&self) -> usize {
        self.free_bytes
    }

    /// Makes the free cells of a block with survivors available, if it has enough.
    pub fn offer(&mut self, block: Block) {
        if block.free_bytes() >= BLOCK_SIZE / LEAST_FREE_SHARE {
            self.free_bytes += block.free_bytes();
            self.reusable.push(block);
        }
    }

    pub fn take(&mut self) -> Option<Block> {
        self.reusable.pop().inspect(|block| self.free_bytes -= block.free_bytes())
    }
}
