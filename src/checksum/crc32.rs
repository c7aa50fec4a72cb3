//! CRC-32 for WebAssembly, where a module is downloaded before it runs.
//!
//! It is the slicing-by-16 that `crc32fast` falls back to, but it makes its tables when it is first used. They are
//! 16 KiB that do not compress.

use std::sync::LazyLock;

/// The polynomial with its bits reversed (PNG, section 5.5).
const POLYNOMIAL: u32 = 0xedb8_8320;

/// Table `n` has what each byte adds to the CRC when `n` more bytes follow it.
static TABLES: LazyLock<[[u32; 256]; 16]> = LazyLock::new(|| {
    let shift = |crc: u32| (0..8).fold(crc, |crc, _| (crc >> 1) ^ (POLYNOMIAL * (crc & 1)));
    let mut tables = [[0; 256]; 16];
    for byte in 0..256 {
        let mut crc = byte as u32;
        for table in &mut tables {
            crc = shift(crc);
            table[byte] = crc;
        }
    }
    tables
});

/// It has the methods of `crc32fast::Hasher` that the crate uses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Crc32 {
    value: u32,
    len: u64,
}

impl Crc32 {
    pub(crate) fn new() -> Self {
        Self::default()
    }

    pub(crate) fn reset(&mut self) {
        *self = Self::new();
    }

    pub(crate) fn update(&mut self, bytes: &[u8]) {
        let (tables, (blocks, rest), mut crc) = (&*TABLES, bytes.as_chunks::<16>(), !self.value);
        for block in blocks {
            let head = crc ^ u32::from_le_bytes([block[0], block[1], block[2], block[3]]);
            // Written out, since a build for size does not unroll loops. The bytes that wait for `crc` come last.
            macro_rules! sum {
                ($bytes:expr, $($at:literal)*) => { 0 $(^ tables[15 - $at][usize::from($bytes[$at])])* };
            }
            crc = sum!(block, 4 5 6 7 8 9 10 11 12 13 14 15) ^ sum!(head.to_le_bytes(), 0 1 2 3);
        }
        for &byte in rest {
            crc = (crc >> 8) ^ tables[0][usize::from(crc as u8 ^ byte)];
        }
        (self.value, self.len) = (!crc, self.len + bytes.len() as u64);
    }

    /// Makes it the CRC of its bytes and then of `next`'s.
    pub(crate) fn combine(&mut self, next: &Self) {
        let hasher = |crc: &Self| crc32fast::Hasher::new_with_initial_len(crc.value, crc.len);
        let mut both = hasher(self);
        both.combine(&hasher(next));
        (self.value, self.len) = (both.finalize(), self.len + next.len);
    }

    pub(crate) fn finalize(self) -> u32 {
        self.value
    }
}

#[cfg(test)]
mod tests {
    use super::Crc32;

    #[test]
    fn it_agrees_with_crc32fast_wherever_the_bytes_are_cut() {
        let bytes: Vec<u8> = (0..100u32).map(|at| (at * at * 37) as u8).collect();
        for cut in 0..bytes.len() {
            let (mut whole, mut second) = (Crc32::new(), Crc32::new());
            whole.update(&bytes[..cut]);
            let mut first = whole.clone();
            whole.update(&bytes[cut..]);
            second.update(b"forgotten");
            second.reset();
            second.update(&bytes[cut..]);
            first.combine(&second);
            assert_eq!([whole.finalize(), first.finalize()], [crc32fast::hash(&bytes); 2]);
        }
    }
}
