//! Turns a row of a raw format into pixels, and back.

use half::f16;

use super::format::{Coding, RawFormat};
use crate::animation::source::Remarks;
use crate::base::loss::LossKind;
use crate::pixel::convert::{map_pixels, rescale};
use crate::pixel::format::PixelFormat;
use crate::pixel::packed::{gray_scale, pack, unpack};

/// Scales floating-point samples, and counts those that do not fit.
#[derive(Clone, Copy)]
pub(crate) struct FloatScale {
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) clipped: u64,
    pub(super) not_numbers: u64,
    /// Whether any sample would not come back as it was.
    pub(crate) has_rounded: bool,
    /// The lowest and the highest finite sample so far.
    extremes: [f64; 2],
}

impl FloatScale {
    pub(crate) fn new(low: f32, high: f32) -> Self {
        Self::between(low.into(), high.into())
    }

    pub(crate) fn between(low: f64, high: f64) -> Self {
        let extremes = [f64::INFINITY, f64::NEG_INFINITY];
        Self { low, high, clipped: 0, not_numbers: 0, has_rounded: false, extremes }
    }

    pub(crate) fn level_of(&mut self, sample: impl Into<f64>) -> u16 {
        let (sample, [lowest, highest]) = (sample.into(), self.extremes);
        if (sample < lowest || sample > highest) && sample.is_finite() {
            self.extremes = [lowest.min(sample), highest.max(sample)];
        }
        self.not_numbers += u64::from(sample.is_nan());
        self.clipped += u64::from(sample < self.low || sample > self.high);
        // The cast clips, and takes NaN to 0.
        let level = ((sample - self.low) / (self.high - self.low) * 65535.0 + 0.5) as u16;
        self.has_rounded = self.has_rounded
            || (f64::from(self.sample_of(level)) != sample && self.value_of(level) != sample);
        level
    }

    /// Reports the samples that were clipped or rounded.
    pub(crate) fn remark(&self, remarks: &mut Remarks) {
        let Self { low, high, clipped, not_numbers, has_rounded, extremes } = *self;
        remarks.add_extremes(extremes);
        if extremes[0] < low || extremes[1] > high {
            let all = from_to(extremes);
            remarks.note(format!("the samples run from {all}; --range auto would clip none"));
        }
        let counts = [(clipped, format!("outside {}", self.span())), (not_numbers, "NaN".into())];
        let counts: Vec<_> = counts
            .iter()
            .filter(|&&(count, _)| count > 0)
            .map(|(count, what)| format!("{count} {what}"))
            .collect();
        if !counts.is_empty() {
            let handling = match (clipped, not_numbers) {
                (_, 0) => "they were clipped",
                (0, _) => "they were taken as its low end",
                _ => "the first were clipped, and the others taken as its low end",
            };
            remarks.losses.push((
                LossKind::Depth,
                format!("some samples do not fit the range: {}", counts.join(", and ")),
                handling,
            ));
        }
        if has_rounded {
            remarks.rounding = Some("the floating-point samples do not all fit in 16 bits");
        }
    }

    /// Its ends, as in `0 to 1`.
    pub(crate) fn span(&self) -> String {
        from_to([self.low, self.high])
    }

    fn value_of(&self, level: u16) -> f64 {
        self.low + f64::from(level) / 65535.0 * (self.high - self.low)
    }

    fn sample_of(&self, level: u16) -> f32 {
        self.value_of(level) as f32
    }
}

/// Two numbers, each in the fewest digits that give it.
fn from_to(ends: [f64; 2]) -> String {
    let [low, high] = ends.map(|end| match end as f32 {
        single if f64::from(single) == end => format!("{single:?}"),
        _ => format!("{end:?}"),
    });
    format!("{} to {}", low.trim_end_matches(".0"), high.trim_end_matches(".0"))
}

fn max_of(bits: u8) -> u32 {
    (1 << bits) - 1
}

/// The whole number from 0 to `white` that is nearest to `level`. Adding 2^23 leaves it in a float's lowest
/// bits, which vectorises where a cast does not.
#[inline(always)]
pub(super) fn nearest(level: f32, white: f32) -> u16 {
    (level.clamp(0.0, white) + (1 << 23) as f32).to_bits() as u16
}

/// A sample of `bits` as one of 16.
#[inline(always)]
fn widened(sample: u32, bits: u8) -> [u8; 2] {
    // A divisor that the compiler knows becomes a multiplication.
    let wide = match bits {
        10 => rescale(sample, 1023, 65535),
        12 => rescale(sample, 4095, 65535),
        _ => rescale(sample, max_of(bits), 65535),
    };
    (wide as u16).to_be_bytes()
}

/// A sample of 16 bits as the nearest of `bits`.
fn narrowed(sample: [u8; 2], bits: u8) -> u32 {
    rescale(u16::from_be_bytes(sample).into(), 65535, max_of(bits))
}

/// Each sample of a row of floats, and whether it is alpha.
pub(super) fn floats_of(format: RawFormat, row: &[u8]) -> impl Iterator<Item = (f32, bool)> {
    let size = if format.coding == Coding::Half { 2 } else { 4 };
    row.chunks_exact(size).enumerate().map(move |(index, bytes)| {
        let sample = match *bytes {
            [a, b, c, d] => f32::from_le_bytes([a, b, c, d]),
            _ => f16::from_le_bytes([bytes[0], bytes[1]]).to_f32(),
        };
        (sample, is_alpha(format, index))
    })
}

/// Whether the sample with this `index` in a row of floats is alpha, which runs from 0 to 1 in any range.
fn is_alpha(format: RawFormat, index: usize) -> bool {
    format.pixels.has_alpha() && index % 4 == 3
}

/// Divides the colours of `pixels` by their alpha, and says whether any had to be clipped.
pub(super) fn unpremultiply(pixels: &mut [u8], format: PixelFormat) -> bool {
    fn divide<const N: usize>(pixels: &mut [u8], channels: usize) -> bool {
        let value = |bytes: [u8; N]| bytes.iter().fold(0, |sum, &byte| sum << 8 | u32::from(byte));
        let (opaque, mut has_excess) = (value([255; N]), false);
        for pixel in pixels.as_chunks_mut::<N>().0.chunks_exact_mut(channels) {
            let alpha = value(pixel[channels - 1]);
            for sample in pixel[..channels - 1].iter_mut().filter(|_| alpha < opaque) {
                has_excess |= value(*sample) > alpha;
                let straight = rescale(value(*sample).min(alpha), alpha.max(1), opaque);
                sample.copy_from_slice(&straight.to_be_bytes()[4 - N..]);
            }
        }
        has_excess
    }
    if format.is_16_bit() {
        divide::<2>(pixels, format.channels())
    } else {
        divide::<1>(pixels, format.channels())
    }
}

/// Unpacks MIPI's groups of `N` samples.
fn unpack_mipi<const N: usize>(row: &[u8], out: &mut [u8]) {
    let low_bits = (8 / N) as u8;
    for (group, out) in row.chunks_exact(N + 1).zip(out.as_chunks_mut().0.chunks_mut(N)) {
        for ((place, &high), out) in (0..).zip(group).zip(out) {
            let low = u32::from(group[N] >> (place * low_bits)) & max_of(low_bits);
            *out = widened(u32::from(high) << low_bits | low, 8 + low_bits);
        }
    }
}

/// Fills `out` with the pixels of `row`, or with the greys of its mosaic. The error is the byte in the row, and the value there, of a
/// sample that has more bits than its format.
pub(super) fn decode_row(
    format: RawFormat,
    row: &[u8],
    out: &mut [u8],
    scale: &mut FloatScale,
) -> Result<(), (usize, u32)> {
    match format.coding {
        Coding::Same | Coding::Pal8 => out.copy_from_slice(row),
        Coding::LittleEndian => map_pixels(row, out, |[low, high]| [high, low]),
        Coding::Shuffled(places) => {
            let [red, green, blue, alpha] = places.map(|place| usize::from(place) % 4);
            match (format.bits, format.pixels.channels()) {
                (24, _) => map_pixels(row, out, |[blue, green, red]| [red, green, blue]),
                (_, 3) => {
                    map_pixels(row, out, |bytes: [u8; 4]| [bytes[red], bytes[green], bytes[blue]])
                }
                _ => map_pixels(row, out, |bytes: [u8; 4]| {
                    [bytes[red], bytes[green], bytes[blue], bytes[alpha]]
                }),
            }
        }
        Coding::Fields { fields, is_big_endian } => {
            let levels = fields.map(|(bits, _)| {
                std::array::from_fn::<_, 64, _>(|field| {
                    rescale(field as u32 & max_of(bits), max_of(bits), 255) as u8
                })
            });
            let split = |number: u16| {
                [0, 1, 2]
                    .map(|channel| levels[channel][usize::from(number >> fields[channel].1) % 64])
            };
            match (format.bits, is_big_endian) {
                (8, _) => map_pixels(row, out, |[byte]| split(byte.into())),
                (_, true) => map_pixels(row, out, |bytes| split(u16::from_be_bytes(bytes))),
                (_, false) => map_pixels(row, out, |bytes| split(u16::from_le_bytes(bytes))),
            }
        }
        Coding::Mono { white } => {
            unpack(row, 1, 255, out);
            out.iter_mut().filter(|_| white == 0).for_each(|gray| *gray = !*gray);
        }
        Coding::LowBits(bits) => {
            let sample = |bytes: [u8; 2]| u32::from(u16::from_le_bytes(bytes));
            let samples = row.as_chunks().0.iter().copied().map(sample);
            if let Some((index, value)) =
                samples.enumerate().find(|&(_, value)| value > max_of(bits))
            {
                return Err((2 * index, value));
            }
            map_pixels(row, out, |bytes| widened(sample(bytes), bits));
        }
        Coding::Mipi(10) => unpack_mipi::<4>(row, out),
        Coding::Mipi(_) => unpack_mipi::<2>(row, out),
        Coding::TenBits { shifts } => map_pixels(row, out, |bytes| {
            let [[a, b], [c, d], [e, f]] =
                shifts.map(|shift| widened(u32::from_le_bytes(bytes) >> shift & max_of(10), 10));
            [a, b, c, d, e, f]
        }),
        Coding::Float | Coding::Half => {
            let mut of_alpha = FloatScale::new(0.0, 1.0);
            for ((sample, is_alpha), out) in floats_of(format, row).zip(out.as_chunks_mut().0) {
                let scale = if is_alpha { &mut of_alpha } else { &mut *scale };
                *out = scale.level_of(sample).to_be_bytes();
            }
            scale.clipped += of_alpha.clipped;
            scale.not_numbers += of_alpha.not_numbers;
            scale.has_rounded |= of_alpha.has_rounded;
        }
        Coding::PackedGray => unpack(row, format.bits, gray_scale(format.bits), out),
        Coding::Indices => unpack(row, format.bits, 1, out),
    }
    Ok(())
}

/// Fills `out` with the nearest that `format` has to the `pixels` of a row.
pub(super) fn encode_row(format: RawFormat, pixels: &[u8], out: &mut [u8], scale: &FloatScale) {
    match format.coding {
        Coding::Same | Coding::Pal8 => out.copy_from_slice(pixels),
        Coding::LittleEndian => map_pixels(pixels, out, |[high, low]| [low, high]),
        Coding::Shuffled(places) => {
            let order: [usize; 4] = std::array::from_fn(|byte| {
                places.iter().position(|&place| usize::from(place) == byte).unwrap_or(0) % 4
            });
            let shuffle = |channels: [u8; 4]| order.map(|channel| channels[channel]);
            match (format.bits, format.pixels.channels()) {
                (24, _) => map_pixels(pixels, out, |[red, green, blue]| [blue, green, red]),
                (_, 3) => {
                    map_pixels(pixels, out, |[red, green, blue]| shuffle([red, green, blue, 255]))
                }
                _ => map_pixels(pixels, out, shuffle),
            }
        }
        Coding::Fields { fields, is_big_endian } => {
            let join = |rgb: [u8; 3]| {
                let field = |(sample, (bits, shift)): (u8, (u8, u8))| {
                    (rescale(sample.into(), 255, max_of(bits)) << shift) as u16
                };
                rgb.into_iter().zip(fields).map(field).sum::<u16>()
            };
            match (format.bits, is_big_endian) {
                (8, _) => map_pixels(pixels, out, |rgb| [join(rgb) as u8]),
                (_, true) => map_pixels(pixels, out, |rgb| join(rgb).to_be_bytes()),
                (_, false) => map_pixels(pixels, out, |rgb| join(rgb).to_le_bytes()),
            }
        }
        Coding::Mono { white } => {
            for (eight, out) in pixels.chunks(8).zip(out) {
                *out = eight
                    .iter()
                    .zip((0..8).rev())
                    .map(|(gray, shift)| u8::from(gray >> 7 == white) << shift)
                    .sum();
            }
        }
        Coding::PackedGray => {
            let level = |&gray: &u8| rescale(gray.into(), 255, max_of(format.bits)) as u8;
            pack(&pixels.iter().map(level).collect::<Vec<_>>(), format.bits, out);
        }
        Coding::LowBits(bits) => {
            map_pixels(pixels, out, |bytes| (narrowed(bytes, bits) as u16).to_le_bytes())
        }
        Coding::Mipi(bits) => {
            let (low_bits, count) = (bits - 8, usize::from(8 / (bits - 8)));
            out.fill(0);
            for (samples, group) in
                pixels.as_chunks().0.chunks(count).zip(out.chunks_mut(count + 1))
            {
                for (place, &sample) in samples.iter().enumerate() {
                    let sample = narrowed(sample, bits);
                    group[place] = (sample >> low_bits) as u8;
                    group[count] |= ((sample & max_of(low_bits)) as u8) << (place as u8 * low_bits);
                }
            }
        }
        Coding::TenBits { shifts } => map_pixels(pixels, out, |[a, b, c, d, e, f]| {
            let fields = [[a, b], [c, d], [e, f]].into_iter().zip(shifts);
            // The two spare bits are set, so that they are opaque if they are taken for alpha.
            let sum: u32 = fields.map(|(sample, shift)| narrowed(sample, 10) << shift).sum();
            (3 << 30 | sum).to_le_bytes()
        }),
        Coding::Float | Coding::Half => {
            let of_alpha = FloatScale::new(0.0, 1.0);
            for (index, &level) in pixels.as_chunks().0.iter().enumerate() {
                let scale = if is_alpha(format, index) { &of_alpha } else { scale };
                let sample = scale.sample_of(u16::from_be_bytes(level));
                match format.coding {
                    Coding::Half => {
                        out.as_chunks_mut().0[index] = f16::from_f32(sample).to_le_bytes()
                    }
                    _ => out.as_chunks_mut().0[index] = sample.to_le_bytes(),
                }
            }
        }
        Coding::Indices => pack(pixels, format.bits, out),
    }
}
