//! Multiplicative hashing. Each factor is an odd number near the size of its type over the golden ratio, so
//! every bit of a key moves the top bits of their product, and those pick the slot.

pub(crate) const FACTOR_32: u32 = 0x9E37_79B1;
pub(crate) const FACTOR_64: u64 = 0x9E37_79B1_85EB_CA87;
