//! A quick hash by folded multiplication. It does not resist keys that are chosen to collide.

/// The first bits of the fractions of pi and of the golden ratio. They keep a factor from being zero.
pub const SALTS: [u64; 2] = [0x243f_6a88_85a3_08d3, 0x9e37_79b9_7f4a_7c15];
/// The state is rotated between steps, so that it does not line up with the next bytes.
const ROTATION: u32 = 40;

/// The most bytes that [`ends`] covers.
pub const TWO_WORDS: usize = 16;

/// Two words that between them hold every one of 1 to [`TWO_WORDS`] bytes.
#[inline(always)]
pub fn ends(bytes: &[u8]) -> (u64, u64) {
    if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u64::from_le_bytes(head), u64::from_le_bytes(tail))
    } else if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u32::from_le_bytes(head).into(), u32::from_le_bytes(tail).into())
    } else {
        (u64::from(bytes[0]) | u64::from(bytes[bytes.len() / 2]) << 8, bytes[bytes.len() - 1].into())
    }
}

/// Folds the two halves of a wide product together, which mixes every bit into every other.
#[inline(always)]
pub fn mix(left: u64, right: u64) -> u64 {
    let product = u128::from(left ^ SALTS[0]) * u128::from(right ^ SALTS[1]);
    product as u64 ^ (product >> u64::BITS) as u64
}

pub fn hash_bytes(bytes: &[u8]) -> u32 {
    let step = |hash: u64, chunk: &[u8]| {
        let (head, tail) = ends(chunk);
        mix(head, tail ^ hash.rotate_left(ROTATION))
    };
    bytes.chunks(TWO_WORDS).fold(bytes.len() as u64, step) as u32
}
