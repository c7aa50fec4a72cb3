//! Samples of 1, 2 or 4 bits, packed into bytes with the leftmost in the top bits.

/// The bytes that `count` samples of `bits` each take.
pub(crate) fn packed_len(count: u32, bits: u32) -> u64 {
    (u64::from(count) * u64::from(bits)).div_ceil(8)
}

/// What turns a grey of `bits`, which divides 8, into the same grey of 8 bits.
pub(crate) fn gray_scale(bits: u8) -> u8 {
    255 / (255 >> (8 - bits))
}

/// Gives each sample a byte, multiplied by `scale`, until `out` is full.
pub(crate) fn unpack(packed: &[u8], bits: u8, scale: u8, out: &mut [u8]) {
    match bits {
        1 => unpack_by::<8>(packed, scale, out),
        2 => unpack_by::<4>(packed, scale, out),
        4 => unpack_by::<2>(packed, scale, out),
        _ => unpack_by::<1>(packed, scale, out),
    }
}

fn unpack_by<const PER_BYTE: usize>(packed: &[u8], scale: u8, out: &mut [u8]) {
    let bits = 8 / PER_BYTE;
    let samples = |byte: u8| -> [u8; PER_BYTE] {
        std::array::from_fn(|index| (byte << (index * bits) >> (8 - bits)).wrapping_mul(scale))
    };
    let (whole, rest) = out.as_chunks_mut::<PER_BYTE>();
    if !rest.is_empty() {
        rest.copy_from_slice(&samples(packed[whole.len()])[..rest.len()]);
    }
    for (out, &byte) in whole.iter_mut().zip(packed) {
        *out = samples(byte);
    }
}

/// Packs the low `bits` of each sample, which for a scaled grey are as good as the top ones.
pub(crate) fn pack(samples: &[u8], bits: u8, out: &mut [u8]) {
    let mask = 255 >> (8 - bits);
    for (group, out) in samples.chunks(usize::from(8 / bits)).zip(out) {
        let shifts = (0..8 / bits).rev().map(|place| place * bits);
        *out = group
            .iter()
            .zip(shifts)
            .fold(0, |byte, (sample, shift)| byte | (sample & mask) << shift);
    }
}
