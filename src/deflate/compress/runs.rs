//! The quickest way to compress filtered rows: Huffman codes for the bytes, and no matches but runs.
//!
//! A photograph's residuals are small and hardly ever repeat, and a drawing's are mostly runs of zeros, so
//! this gets most of the gain with no search at all. It does not even parse first. A band's code comes from
//! a sample and has a codeword for every symbol, so one pass can write whatever it meets. `block` is the
//! general way to write the same symbols.

use std::sync::OnceLock;

use fearless_simd::Simd;

use super::block::{block_flags, write_stored};
use super::finder::common_len;
use super::header::Header;
#[cfg(target_arch = "x86_64")]
use super::literals::{FEW_STEPS, LITERALS, LiteralCode, ROOM, steps_before_run};
use crate::base::bits::{BitSink, BitWriter};
use crate::base::cpu::{Cpu, bytes_at, with_simd};
use crate::deflate::alphabet::*;
use crate::huffman::{code_lengths, codewords};

/// Literals go out this many at a time, and runs are looked for between.
const STEP: usize = 8;
/// Two codewords and their length then fit in 32 bits, and four between two flushes.
const LONGEST_CODEWORD: usize = 13;
/// Our choices: the steps in a band's sample, the bytes that repay a code of their own, and the literals
/// that repay a table of every pair.
const SAMPLED_STEPS: usize = 2048;
const OWN_CODE_FROM: usize = 12 << 10;
const PAIRS_FROM: usize = 96 << 10;
/// Our choice of how many literals share a code, where a band has enough for several.
const BLOCK_LITERALS: usize = 300 << 10;
/// What a sampled symbol counts for, so that a step in mid-run can count for its share of a match.
const SIGHTING: u32 = (MAX_MATCH / STEP) as u32;
/// Room for this much output is zeroed at a time.
const WRITE_BYTES: usize = 2048;

/// Some bits, above six bits that hold their number.
#[derive(Clone, Copy, Default)]
struct Word(u32);

impl Word {
    #[inline(always)]
    fn then(self, next: Self) -> Self {
        Self(self.0 + (next.0 & !63).wrapping_shl(self.0) + next.len())
    }

    #[inline(always)]
    fn bits(self) -> u64 {
        u64::from(self.0 >> 6)
    }

    #[inline(always)]
    fn len(self) -> u32 {
        self.0 & 63
    }
}

struct Code {
    /// The block's header, in pieces that can each be written at once.
    header: Vec<(u64, u32)>,
    words: [Word; 288],
    /// The literals' again, a byte at a time: the lengths, and the low and high bytes of the bits.
    #[cfg(target_arch = "x86_64")]
    planes: [[u8; 256]; 3],
}

impl Code {
    /// Rare symbols are counted up to a floor, which keeps their codewords short enough.
    fn new(counts: &[u32; LITLEN_SYMBOLS]) -> Self {
        let floor = (counts.iter().sum::<u32>() >> LONGEST_CODEWORD).max(SIGHTING / 2);
        let mut lengths = [0; 288];
        code_lengths(&counts.map(|count| count.max(floor)), LONGEST_CODEWORD, &mut lengths);
        let words = codewords(&lengths);
        // Only distance 1 is used, but a code must be complete.
        let (header, mut bytes) = (Header::new(&lengths, &[1, 1]), Vec::new());
        let (bits, mut sink) = (header.bits(), BitSink::new(&mut bytes));
        sink.write(bits, |writer| header.write(writer));
        let piece = |(place, bytes): (usize, &[u8])| {
            (
                bytes.iter().rfold(0, |piece, &byte| piece << 8 | u64::from(byte)),
                (bits - 56 * place).min(56) as u32,
            )
        };
        Self {
            #[cfg(target_arch = "x86_64")]
            planes: [
                *bytes_at(&lengths, 0),
                std::array::from_fn(|byte| words[byte] as u8),
                std::array::from_fn(|byte| (words[byte] >> 8) as u8),
            ],
            header: sink.align().chunks(7).enumerate().map(piece).collect(),
            words: std::array::from_fn(|symbol| {
                Word(u32::from(words[symbol]) << 6 | u32::from(lengths[symbol]))
            }),
        }
    }

    /// For little data, by its share of zeros. The other residuals are taken to thin out slowly with their
    /// size, as they do at the sharp edges of an icon.
    fn built_in(data: &[u8]) -> &'static Self {
        static CODES: [OnceLock<Code>; 5] = [const { OnceLock::new() }; 5];
        let zeros: usize = data
            .chunks(128)
            .map(|bytes| usize::from(bytes.iter().map(|&byte| u8::from(byte == 0)).sum::<u8>()))
            .sum();
        let share = CODES.len() * zeros / (data.len() + 1);
        CODES[share].get_or_init(|| {
            Code::new(&std::array::from_fn(|symbol| match symbol {
                0 => 2000 << share,
                1..END_OF_BLOCK => 8 + 700 / u32::from((symbol as i8).unsigned_abs()),
                _ => 4 << share,
            }))
        })
    }

    #[inline(always)]
    fn put(&self, writer: &mut BitWriter<'_>, symbol: usize) {
        writer.put(self.words[symbol].bits(), self.words[symbol].len());
    }

    #[inline(always)]
    fn put_run(&self, writer: &mut BitWriter<'_>, len: usize) {
        let symbol = length_symbol(len);
        let (word, span) = (self.words[symbol], length_span(symbol - FIRST_LENGTH));
        writer.add(word.bits(), word.len());
        // The distance's codeword is one zero bit.
        writer.put(len as u64 - u64::from(span.base), span.extra_bits + 1);
    }
}

/// Whether the step at `pos` only repeats the byte before it.
#[inline(always)]
fn is_run(data: &[u8], pos: usize) -> bool {
    let bytes = bytes_at::<{ STEP + 1 }>(data, pos - 1);
    bytes[..STEP] == bytes[1..]
}

#[inline(always)]
fn run_len<S: Simd>(simd: S, data: &[u8], pos: usize) -> usize {
    common_len(simd, data, pos - 1, pos, MAX_MATCH.min(data.len() - pos))
}

/// Where so many evenly spread steps start. An odd spacing does not fall into step with the pixels.
#[inline(always)]
fn spread(data: &[u8], steps: usize) -> impl ExactSizeIterator<Item = usize> {
    (1 + STEP..data.len().saturating_sub(STEP)).step_by((data.len() / steps).max(8 * STEP) | 1)
}

/// About how many literals `data` has.
fn literals_in(data: &[u8]) -> usize {
    if data.len() < OWN_CODE_FROM {
        return data.len();
    }
    let steps = spread(data, SAMPLED_STEPS / 8);
    data.len() / steps.len() * steps.filter(|&pos| !is_run(data, pos)).count()
}

/// The counts of the symbols in some of the steps.
#[inline(always)]
fn sample<S: Simd>(simd: S, data: &[u8]) -> [u32; LITLEN_SYMBOLS] {
    let mut counts = [0; LITLEN_SYMBOLS];
    for pos in spread(data, SAMPLED_STEPS) {
        if !is_run(data, pos) {
            bytes_at::<STEP>(data, pos)
                .iter()
                .for_each(|&byte| counts[usize::from(byte)] += SIGHTING);
        } else if is_run(data, pos - STEP) {
            counts[length_symbol(MAX_MATCH)] += 1;
        } else {
            counts[length_symbol(run_len(simd, data, pos))] += SIGHTING;
        }
    }
    counts
}

/// Keeps the table of pairs, so that it is allocated once.
#[derive(Default)]
pub(super) struct RunCoder {
    pairs: Vec<Word>,
}

impl RunCoder {
    /// Appends the blocks of the band `data` to `out`, ending on a byte boundary.
    pub(super) fn compress(&mut self, cpu: Cpu, data: &[u8], is_last: bool, out: &mut Vec<u8>) {
        let start = out.len();
        let literals = literals_in(data);
        out.reserve(literals * 3 / 4 + 2 * WRITE_BYTES);
        let mut sink = BitSink::new(out);
        if data.len() < OWN_CODE_FROM {
            self.write_block(cpu, data, (Code::built_in(data), literals), is_last, &mut sink);
        } else {
            let count = (literals / BLOCK_LITERALS).max(1);
            for (place, block) in (1..).zip(data.chunks(data.len().div_ceil(count))) {
                let code = Code::new(&with_simd!(cpu, simd => sample(simd, block)));
                self.write_block(
                    cpu,
                    block,
                    (&code, literals / count),
                    is_last && place == count,
                    &mut sink,
                );
            }
        }
        if !is_last {
            write_stored(&mut sink, &[], false);
        }
        if sink.align().len() - start > data.len() + 5 {
            out.truncate(start);
            write_stored(&mut BitSink::new(out), data, is_last);
        }
    }

    fn write_block(
        &mut self,
        cpu: Cpu,
        data: &[u8],
        (code, literals): (&Code, usize),
        is_last: bool,
        sink: &mut BitSink<'_>,
    ) {
        sink.write(3 + 56 * code.header.len(), |writer| {
            writer.put(block_flags(DYNAMIC_BLOCK, is_last), 3);
            code.header.iter().for_each(|&(bits, len)| writer.put(bits, len));
        });
        sink.write(LONGEST_CODEWORD, |writer| {
            data.iter().take(1).for_each(|&byte| code.put(writer, byte.into()))
        });
        #[cfg(target_arch = "x86_64")]
        let (data, literals) = match cpu.avx512() {
            Some(avx512) => {
                (with_simd!(@on avx512, avx512 => write_vectors(avx512, data, code, sink)), 0)
            }
            None => (data, literals),
        };
        if literals < PAIRS_FROM {
            let pair =
                |&[a, b]: &[u8; 2]| code.words[usize::from(a)].then(code.words[usize::from(b)]);
            with_simd!(cpu, simd => write_symbols(simd, data, code, pair, sink));
        } else {
            with_simd!(cpu, _ => self.fill_pairs(code));
            let pairs: &[Word; 1 << 16] = self.pairs[..].try_into().expect("every pair is there");
            let pair = |bytes: &[u8; 2]| pairs[usize::from(u16::from_le_bytes(*bytes))];
            with_simd!(cpu, simd => write_symbols(simd, data, code, pair, sink));
        }
    }

    #[inline(always)]
    fn fill_pairs(&mut self, code: &Code) {
        let literals = &code.words[..END_OF_BLOCK];
        self.pairs.clear();
        self.pairs.reserve(1 << 16);
        for &second in literals {
            self.pairs.extend(literals.iter().map(|first| first.then(second)));
        }
    }
}

/// As [`write_symbols`], for as long as a whole vector is left. Returns the rest.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn write_vectors<'a>(
    avx512: fearless_simd::Avx512,
    mut rest: &'a [u8],
    code: &Code,
    sink: &mut BitSink<'_>,
) -> &'a [u8] {
    let literals = LiteralCode::new(avx512, &code.planes);
    while rest.len() > LITERALS {
        sink.write(
            8 * WRITE_BYTES,
            #[inline(always)]
            |writer| {
                while let Some(bytes) = rest.first_chunk()
                    && writer.has_room(ROOM)
                {
                    let steps = steps_before_run(avx512, bytes);
                    if steps == LITERALS / STEP {
                        literals.write(avx512, bytes_at(bytes, 1), LITERALS / STEP, writer);
                        rest = &rest[LITERALS..];
                        continue;
                    }
                    if steps > FEW_STEPS {
                        literals.write(avx512, bytes_at(bytes, 1), steps, writer);
                    } else {
                        for four in bytes[1..=STEP * steps].as_chunks::<4>().0 {
                            let [a, b, c, d] = four.map(|byte| code.words[usize::from(byte)]);
                            writer.add(a.then(b).bits(), a.then(b).len());
                            writer.put(c.then(d).bits(), c.then(d).len());
                        }
                    }
                    let len = run_len(avx512, rest, 1 + STEP * steps);
                    code.put_run(writer, len);
                    rest = &rest[STEP * steps + len..];
                }
            },
        );
    }
    rest
}

/// Ends a block with `rest`. Its first byte is the last that was written, which a run would repeat.
#[inline(always)]
fn write_symbols<S: Simd>(
    simd: S,
    mut rest: &[u8],
    code: &Code,
    pair: impl Fn(&[u8; 2]) -> Word,
    sink: &mut BitSink<'_>,
) {
    while rest.len() > STEP {
        sink.write(
            8 * WRITE_BYTES,
            #[inline(always)]
            |writer| {
                while let Some(bytes) = rest.first_chunk::<{ 1 + STEP }>()
                    && writer.has_room(64)
                {
                    if is_run(bytes, 1) {
                        let len = run_len(simd, rest, 1);
                        code.put_run(writer, len);
                        rest = &rest[len..];
                        continue;
                    }
                    for at in [1, 5] {
                        for word in [pair(bytes_at(bytes, at)), pair(bytes_at(bytes, at + 2))] {
                            writer.add(word.bits(), word.len());
                        }
                        writer.flush();
                    }
                    rest = &rest[STEP..];
                }
            },
        );
    }
    sink.write(STEP * LONGEST_CODEWORD, |writer| {
        rest.iter().skip(1).for_each(|&byte| code.put(writer, byte.into()));
        code.put(writer, END_OF_BLOCK);
    });
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::{compressible, noise, seeded};

    /// Also checks that every back end writes the same.
    fn round_trip(data: &[u8]) -> usize {
        let compress = |cpu| {
            let (mut coder, mut stream) = (RunCoder::default(), Vec::new());
            coder.compress(cpu, data, false, &mut stream);
            coder.compress(cpu, data, true, &mut stream);
            stream
        };
        let (stream, mut back) = (compress(Cpu::best()), Vec::new());
        assert!(Cpu::all().into_iter().all(|cpu| compress(cpu) == stream));
        flate2::read::DeflateDecoder::new(&stream[..]).read_to_end(&mut back).unwrap();
        assert!(back == data.repeat(2));
        stream.len() / 2
    }

    #[test]
    fn a_run_of_any_length_comes_back() {
        for len in 0..600 {
            round_trip(&[&[1, 2, 3][..len % 4], &vec![7; len], &[9; 3][..len % 3]].concat());
        }
    }

    #[test]
    fn a_long_band_nears_its_entropy_and_noise_is_stored() {
        // Each is half as likely as the one before, which takes two bits on average.
        let skewed: Vec<u8> =
            noise(1).take(1 << 20).map(|random| random.trailing_zeros() as u8).collect();
        assert!(8 * round_trip(&skewed) < skewed.len() * 22 / 10);
        let random: Vec<u8> = noise(2).take(60_000).map(|random| random as u8).collect();
        assert_eq!(round_trip(&random), random.len() + 5);
    }

    #[test]
    fn the_longest_codewords_come_back_beside_the_shortest() {
        // Stretches of rare bytes, of every length and at every bit, among bytes of one or two bits.
        let mut random = noise(3);
        let mut data = Vec::new();
        for len in 0..200 {
            data.extend(random.by_ref().take(3000 + len).map(|bits| u8::from(bits % 3 == 0)));
            data.extend(random.by_ref().take(len % 100).map(|bits| bits as u8));
        }
        assert!(round_trip(&data) < data.len() / 3);
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn any_data_comes_back(data in compressible(150)) {
            round_trip(&data);
        }
    }
}
