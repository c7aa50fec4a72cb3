//! Inflate (RFC 1951) as a machine that can stop after any input bit or output byte.
//!
//! The caller owns the output, and leaves the last 32 KiB in it for matches to copy from. Nearly
//! all the work happens in `fast` or `branchless`. The careful loop here takes one symbol at a time and checks
//! everything; it covers the ends of both buffers, and could do the whole job alone.

mod branchless;
mod copy;
mod fast;
pub(crate) mod header;
mod register;
mod tables;
mod token_table;

use std::fmt;

use super::alphabet::{DYNAMIC_BLOCK, FIXED_BLOCK, STORED_BLOCK, WINDOW};
use crate::base::bits::{BitBuffer, BitReader};
use crate::base::cpu::Cpu;
use header::DynamicHeader;
pub(crate) use register::OUTPUT_MARGIN;
use tables::*;

/// What can be wrong with a Deflate or zlib stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    BlockType,
    StoredLength,
    TooManyCodes,
    OverfullCode,
    IncompleteCode,
    BadRepeat,
    NoEndOfBlock,
    BadSymbol,
    DistanceTooFar,
    ZlibHeader,
    PresetDictionary,
    Checksum,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::BlockType => "a Deflate block has the reserved type 3",
            Self::StoredLength => "a stored Deflate block's length does not match its complement",
            Self::TooManyCodes => "a Deflate block declares more symbols than exist",
            Self::OverfullCode => "a Huffman code has more codewords than fit",
            Self::IncompleteCode => "a Huffman code is incomplete",
            Self::BadRepeat => "a repeat runs outside the list of Huffman code lengths",
            Self::NoEndOfBlock => "a Deflate block has no code for its own end",
            Self::BadSymbol => "the Deflate data holds an invalid symbol",
            Self::DistanceTooFar => "a Deflate match reaches back before the start of the data",
            Self::ZlibHeader => "the compressed data does not start with a zlib header",
            Self::PresetDictionary => "the zlib data needs a preset dictionary",
            Self::Checksum => "the data does not match its Adler-32 checksum",
        })
    }
}

/// Why the machine stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// All the input is taken.
    NeedInput,
    /// There is more to write, and no room.
    OutputFull,
    Done,
    /// Everything before the fault has been written.
    Failed(Fault),
}

#[derive(Clone, Copy)]
enum State {
    BlockStart,
    StoredLength,
    Stored { left: usize },
    CodeLengths,
    Symbols,
    Distance { len: usize },
    Copy { len: usize, distance: usize },
    Stopped(Status),
}

/// Either the next state, or the reason to stay in this one.
type Transition = Result<State, Status>;

pub(crate) struct Inflater {
    state: State,
    held: BitBuffer,
    is_final_block: bool,
    header: Box<DynamicHeader>,
    tables: Box<Tables>,
    /// How far back the stream has said that it reaches, which is a power of two.
    pub(crate) window: usize,
    /// The bitwise OR of every distance less one, as far as that shows whether the stream keeps its word.
    reach: usize,
    total_in: u64,
    /// Where in the input the codes of the last dynamic block ended.
    block_start: Option<u64>,
    /// `None` leaves everything to the careful loop.
    cpu: Option<Cpu>,
}

impl Inflater {
    pub(crate) fn new() -> Self {
        Self {
            state: State::BlockStart,
            held: BitBuffer::default(),
            is_final_block: false,
            header: Box::new(DynamicHeader::new()),
            tables: Tables::new(),
            window: WINDOW,
            reach: 0,
            total_in: 0,
            block_start: None,
            cpu: Some(Cpu::best()),
        }
    }

    /// Gets ready for another stream.
    pub(crate) fn reset(&mut self) {
        (self.state, self.held, self.reach) = (State::BlockStart, BitBuffer::default(), 0);
        (self.window, self.total_in, self.block_start) = (WINDOW, 0, None);
    }

    /// Whether a match has reached back further than the window.
    pub(crate) fn has_left_its_window(&self) -> bool {
        self.reach >= self.window
    }

    /// Takes from the front of `input` and writes to `out` from `*pos` on, moving both along.
    /// Bytes of `out` past the new `*pos` may be overwritten.
    pub(crate) fn inflate(&mut self, input: &mut &[u8], out: &mut [u8], pos: &mut usize) -> Status {
        let mut reader = BitReader::new(input, self.held);
        let status = loop {
            match self.step(&mut reader, out, pos) {
                Ok(next) => self.state = next,
                Err(status) => break status,
            }
        };
        if let Status::Failed(_) = status {
            self.state = State::Stopped(status);
        }
        if status != Status::NeedInput {
            reader.unread();
        }
        self.held = reader.held();
        self.total_in += reader.pos as u64;
        *input = &input[reader.pos..];
        status
    }

    fn step(&mut self, reader: &mut BitReader<'_>, out: &mut [u8], pos: &mut usize) -> Transition {
        match self.state {
            State::BlockStart => self.start_block(reader),
            State::StoredLength => {
                let both = reader.read(32).ok_or(Status::NeedInput)?;
                let (len, complement) = (both as u16, (both >> 16) as u16);
                if len != !complement {
                    return Err(Status::Failed(Fault::StoredLength));
                }
                reader.unread();
                Ok(State::Stored { left: len.into() })
            }
            State::Stored { left: 0 } => Ok(self.after_block()),
            State::Stored { left } => {
                let source = &reader.input[reader.pos..];
                match left.min(source.len()).min(out.len() - *pos) {
                    0 if source.is_empty() => Err(Status::NeedInput),
                    0 => Err(Status::OutputFull),
                    len => {
                        out[*pos..][..len].copy_from_slice(&source[..len]);
                        reader.pos += len;
                        *pos += len;
                        Ok(State::Stored { left: left - len })
                    }
                }
            }
            State::CodeLengths => {
                if !self.header.read(reader).map_err(Status::Failed)? {
                    return Err(Status::NeedInput);
                }
                let (litlen, distance) = self.header.code_lengths();
                // A block is likely to be as long as the last, and the first may take all the input.
                let start = self.total_in + reader.pos as u64;
                let last_len = self.block_start.replace(start).map(|last| start - last);
                let expected = last_len.unwrap_or(reader.input.len() as u64);
                self.tables.build(litlen, distance, expected).map_err(Status::Failed)?;
                Ok(State::Symbols)
            }
            State::Symbols => {
                if let Some(cpu) = self.cpu {
                    let exit = fast::run(cpu, &self.tables, reader, out, *pos, self.window);
                    let start = std::mem::replace(pos, exit.pos);
                    self.reach |= exit.reach;
                    if let Some(len) = exit.length {
                        return Ok(State::Distance { len });
                    } else if exit.is_frame_over && exit.pos > start {
                        return Ok(State::Symbols);
                    }
                }
                self.read_symbols(reader, out, pos)
            }
            State::Distance { len } => self.read_distance(reader, len, *pos),
            State::Copy { len, distance } => {
                let fits = len.min(out.len() - *pos);
                let (from, end) = (*pos - distance, *pos + fits);
                // Each piece doubles what there is to copy from.
                while *pos < end {
                    let piece = (*pos - from).min(end - *pos);
                    out.copy_within(from..from + piece, *pos);
                    *pos += piece;
                }
                match len - fits {
                    0 => Ok(State::Symbols),
                    _ if fits == 0 => Err(Status::OutputFull),
                    len => Ok(State::Copy { len, distance }),
                }
            }
            State::Stopped(status) => Err(status),
        }
    }

    fn start_block(&mut self, reader: &mut BitReader<'_>) -> Transition {
        let flags = reader.read(3).ok_or(Status::NeedInput)?;
        self.is_final_block = flags & 1 != 0;
        match flags >> 1 {
            STORED_BLOCK => {
                reader.skip(reader.count % 8);
                Ok(State::StoredLength)
            }
            FIXED_BLOCK => {
                self.tables.use_fixed_codes().map_err(Status::Failed)?;
                Ok(State::Symbols)
            }
            DYNAMIC_BLOCK => {
                *self.header = DynamicHeader::new();
                Ok(State::CodeLengths)
            }
            _ => Err(Status::Failed(Fault::BlockType)),
        }
    }

    fn after_block(&self) -> State {
        if self.is_final_block { State::Stopped(Status::Done) } else { State::BlockStart }
    }

    /// The careful loop: reads literals up to the next match or the end of the block.
    fn read_symbols(
        &self,
        reader: &mut BitReader<'_>,
        out: &mut [u8],
        pos: &mut usize,
    ) -> Transition {
        loop {
            reader.has(56);
            let entry = self.tables.litlen_entry(reader.bits);
            let literal = (literal_count(entry) > 0).then(|| literals(entry)[0]);
            let needed = match literal {
                Some(byte) => self.tables.literal_bits[usize::from(byte)].into(),
                None => bits_of(entry),
            };
            // Missing bits read as zeros, so an entry counts only if all of its bits are real.
            if needed > reader.count {
                return Err(Status::NeedInput);
            }
            if let Some(byte) = literal {
                *out.get_mut(*pos).ok_or(Status::OutputFull)? = byte;
                *pos += 1;
                reader.skip(needed);
                continue;
            }
            let len = match_length(entry, reader.bits);
            reader.skip(needed);
            return match entry & RARE {
                0 => Ok(State::Distance { len }),
                _ if is_end_of_block(entry) => Ok(self.after_block()),
                _ => Err(Status::Failed(Fault::BadSymbol)),
            };
        }
    }

    fn read_distance(&mut self, reader: &mut BitReader<'_>, len: usize, pos: usize) -> Transition {
        reader.has(56);
        let entry = self.tables.distance_entry(reader.bits);
        if bits_of(entry) > reader.count {
            return Err(Status::NeedInput);
        }
        let distance = 1 + match_offset(entry, reader.bits);
        reader.skip(bits_of(entry));
        if entry & RARE != 0 {
            return Err(Status::Failed(Fault::BadSymbol));
        }
        if distance > pos {
            return Err(Status::Failed(Fault::DistanceTooFar));
        }
        self.reach |= distance - 1;
        Ok(State::Copy { len, distance })
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use proptest::prelude::*;

    use super::*;
    use crate::base::effort::Effort;
    use crate::base::testing::{compressible, noise, seeded};
    use crate::deflate::Framing;

    fn inflate_with(cpu: Option<Cpu>, mut input: &[u8], room: usize) -> (Status, Vec<u8>, usize) {
        let (mut out, mut pos) = (vec![0; room], 0);
        let status = Inflater { cpu, ..Inflater::new() }.inflate(&mut input, &mut out, &mut pos);
        out.truncate(pos);
        (status, out, input.len())
    }

    #[test]
    fn a_match_from_outside_a_small_window_is_noticed_in_mid_stream() {
        for len in [3_000, 200_000] {
            let mut data: Vec<u8> = noise(1).take(len).map(|random| random as u8 % 64).collect();
            data.copy_within(len / 2 - 1000..len / 2 - 900, len / 2);
            let stream = crate::deflate::compress(&data, Framing::Raw, Effort::OPTIMIZING);
            for (window, is_left) in [(512, true), (WINDOW, false)] {
                let mut inflater = Inflater { window, ..Inflater::new() };
                let status = inflater.inflate(&mut &stream[..], &mut vec![0; len], &mut 0);
                assert_eq!((status, inflater.has_left_its_window()), (Status::Done, is_left));
            }
        }
    }

    /// Literals of uneven frequency among short matches, with now and then a long or an overlapping one.
    fn like_a_photo(seed: u64, len: usize) -> Vec<u8> {
        let mut data = vec![0];
        for random in noise(seed) {
            let [kind, a, b, c, ..] = random.to_le_bytes();
            let far = usize::from(u16::from_le_bytes([a, b])) % data.len().min(WINDOW) + 1;
            let (distance, count) = match kind {
                0 => (far, 3 + usize::from(c)),
                1..4 => (far % 8 + 1, 3 + usize::from(c % 8)),
                4..80 => (far, 4 + c.leading_zeros() as usize * 4),
                _ => {
                    data.push(a >> (b % 8));
                    continue;
                }
            };
            (0..count).for_each(|_| data.push(data[data.len().saturating_sub(distance)]));
            if data.len() >= len {
                break;
            }
        }
        data
    }

    fn deflated(data: &[u8], level: u32) -> Vec<u8> {
        let mut encoder =
            flate2::write::DeflateEncoder::new(vec![], flate2::Compression::new(level));
        encoder.write_all(data).and_then(|()| encoder.finish()).unwrap()
    }

    #[test]
    fn whole_tokens_are_used_for_photos_and_survive_any_cut_of_the_input() {
        let data = like_a_photo(1, 300_000);
        let stream = deflated(&data, 6);
        for piece in [9, 100, 8192, stream.len()] {
            let (mut inflater, mut out, mut pos) = (Inflater::new(), vec![0; data.len()], 0);
            let mut has_used_tokens = false;
            for mut input in stream.chunks(piece) {
                inflater.inflate(&mut input, &mut out, &mut pos);
                has_used_tokens |= inflater.tables.tokens().is_some();
            }
            assert!(has_used_tokens && out == data, "pieces of {piece}");
        }
    }

    #[test]
    fn a_whole_token_that_reaches_before_the_start_is_a_fault() {
        // The second part's matches reach back into the first, which is withheld.
        let data = like_a_photo(2, 200_000);
        let mut encoder = flate2::write::DeflateEncoder::new(vec![], flate2::Compression::best());
        encoder.write_all(&data[..40_000]).and_then(|()| encoder.flush()).unwrap();
        let cut = encoder.get_ref().len();
        let stream = encoder.write_all(&data[40_000..]).and_then(|()| encoder.finish()).unwrap();
        let careful = inflate_with(None, &stream[cut..], data.len());
        assert_eq!(careful.0, Status::Failed(Fault::DistanceTooFar));
        for cpu in Cpu::all() {
            assert_eq!(inflate_with(Some(cpu), &stream[cut..], data.len()), careful);
        }
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_fast_loops_agree_with_the_careful_one_on_sound_and_damaged_data(
            data in prop_oneof![compressible(500), (1..999u64, 20_000..150_000usize).prop_map(|(seed, len)| like_a_photo(seed, len))],
            level in 1..=9u32,
            damage: Option<(usize, u8)>,
        ) {
            let mut stream = deflated(&data, level);
            if let Some((at, byte)) = damage {
                let at = at % stream.len();
                stream[at] = byte;
            }
            let careful = inflate_with(None, &stream, data.len() + 500);
            if damage.is_none() {
                prop_assert_eq!(&careful, &(Status::Done, data.clone(), 0));
            }
            for cpu in Cpu::all() {
                prop_assert_eq!(&inflate_with(Some(cpu), &stream, data.len() + 500), &careful);
            }
        }
    }
}
