//! `memcmp`, sixteen bytes at a time. Rust's own for WebAssembly goes byte by byte, and took a quarter of the time of
//! encoding a screenshot, whose rows are compared with the rows above. Its symbol is weak, so the linker takes this one.

use std::arch::wasm32::{i8x16_bitmask, i8x16_ne, v128_load};

/// # Safety
///
/// Both pointers must be valid for reading `len` bytes, as C requires.
#[unsafe(no_mangle)]
unsafe extern "C" fn memcmp(left: *const u8, right: *const u8, len: usize) -> i32 {
    let mut at = 0;
    while len - at >= 16 {
        // SAFETY: `at + 16` is at most `len`, and these loads need no alignment.
        let (left, right) =
            unsafe { (v128_load(left.add(at).cast()), v128_load(right.add(at).cast())) };
        if i8x16_bitmask(i8x16_ne(left, right)) != 0 {
            break;
        }
        at += 16;
    }
    while at < len {
        // SAFETY: `at` is less than `len`.
        let (left, right) = unsafe { (*left.add(at), *right.add(at)) };
        if left != right {
            return i32::from(left) - i32::from(right);
        }
        at += 1;
    }
    0
}
