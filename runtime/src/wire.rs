//! The encoding of an image as bytes: little-endian words and length-prefixed sequences.

/// Something that can be encoded.
pub trait Wire: Sized {
    fn put(&self, out: &mut Vec<u8>);

    /// Decodes a value from the front of `input`, and advances it. Panics on what `put` did not write.
    fn take(input: &mut &[u8]) -> Self;
}

impl Wire for u8 {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(*self);
    }

    fn take(input: &mut &[u8]) -> u8 {
        *input.split_off_first().expect("the image is complete")
    }
}

impl Wire for bool {
    fn put(&self, out: &mut Vec<u8>) {
        out.push((*self).into());
    }

    fn take(input: &mut &[u8]) -> bool {
        u8::take(input) != 0
    }
}

impl Wire for u32 {
    fn put(&self, out: &mut Vec<u8>) {
        out.extend(self.to_le_bytes());
    }

    fn take(input: &mut &[u8]) -> u32 {
        u32::from_le_bytes(std::array::from_fn(|_| u8::take(input)))
    }
}

impl Wire for u64 {
    fn put(&self, out: &mut Vec<u8>) {
        out.extend(self.to_le_bytes());
    }

    fn take(input: &mut &[u8]) -> u64 {
        let (bytes, rest) = input.split_first_chunk().expect("the image is complete");
        *input = rest;
        u64::from_le_bytes(*bytes)
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        (self.len() as u32).put(out);
        self.iter().for_each(|item| item.put(out));
    }

    fn take(input: &mut &[u8]) -> Vec<T> {
        (0..u32::take(input)).map(|_| T::take(input)).collect()
    }
}

impl Wire for String {
    fn put(&self, out: &mut Vec<u8>) {
        (self.len() as u32).put(out);
        out.extend(self.as_bytes());
    }

    fn take(input: &mut &[u8]) -> String {
        String::from_utf8(Wire::take(input)).expect("the image holds UTF-8")
    }
}
