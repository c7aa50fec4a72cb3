//! Unix `compress` and its `.Z` files: LZW of 9 to 16 bits that clears its table when it goes stale.
//!
//! Three bytes of header are followed by codes, lowest bit first, and nothing marks the end. Code 256
//! clears the table. A full table is kept for as long as the compression ratio keeps rising.
//!
//! The first program wrote its codes eight at a time, and wrote out a whole group even if the width
//! changed in the middle of it. So that padding is now part of the format.

use std::io::{Read, Write};

use super::lzw::{Encoder, Lzw};
use crate::base::bits::low_bits;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::stop::Stop;
use crate::lzw::WhenFull;
use crate::textbook::parts::phrases::Numbering;

pub(crate) const MAGIC: [u8; 2] = [0x1F, 0x9D];
/// The header's third byte is the widest code, and this if there is a clear code. The oldest had none.
const HAS_CLEAR: u8 = 0x80;
const CLEAR: usize = 256;
const MIN_BITS: u32 = 9;
const GROUP: usize = 8;
/// How many bytes go by between two looks at the ratio.
const CHECK_GAP: usize = 10_000;

fn lzw(max_bits: u32, has_clear: bool) -> Lzw {
    Lzw(Numbering::new(256 + usize::from(has_clear), max_bits, WhenFull::Keep))
}

fn width(numbering: &Numbering) -> u32 {
    numbering.code_bits().max(MIN_BITS)
}

/// Packs codes in groups. Eight codes of any width are that many whole bytes.
#[derive(Default)]
struct Groups {
    bytes: Vec<u8>,
    group: u128,
    codes: usize,
    width: u32,
}

impl Groups {
    fn put(&mut self, code: usize, width: u32) {
        if self.codes == GROUP || width != self.width {
            self.end_group(self.width as usize);
        }
        self.group |= (code as u128) << (self.codes as u32 * width);
        (self.codes, self.width) = (self.codes + 1, width);
    }

    fn end_group(&mut self, bytes: usize) {
        if self.codes > 0 {
            self.bytes.extend(&self.group.to_le_bytes()[..bytes]);
        }
        (self.group, self.codes) = (0, 0);
    }
}

/// The longest phrase is not always best: a shorter one may let the next reach further. But it adds
/// nothing to the table, so until that is full, it must gain more than `margin` symbols.
fn len_with_foresight(encoder: &Encoder, text: &[u8], margin: usize) -> usize {
    let (_, longest) = encoder.longest(text);
    let margin = if encoder.trie.numbering.is_full() { 0 } else { margin };
    let reach = |len: usize| match &text[len..] {
        [] => usize::MAX,
        rest => {
            let (_, next_len) = encoder.longest(rest);
            len + next_len + if len == longest { margin } else { 0 }
        }
    };
    (longest.saturating_sub(8).max(1)..=longest).max_by_key(|&len| reach(len)).unwrap_or(longest)
}

/// The choices that the format leaves to an encoder.
#[derive(Clone, Copy)]
struct Tactics {
    /// Whether the ratio is that since the last clear, and not that of the whole file.
    forgets: bool,
    /// The margin with which to use foresight, if any.
    margin: Option<usize>,
}

/// The first is the original program's. Each effort from 5 on tries one more.
const TACTICS: [Tactics; 6] = [
    Tactics { forgets: false, margin: None },
    Tactics { forgets: true, margin: None },
    Tactics { forgets: true, margin: Some(4) },
    Tactics { forgets: false, margin: Some(2) },
    Tactics { forgets: true, margin: Some(8) },
    Tactics { forgets: false, margin: Some(usize::MAX / 2) },
];

fn encode_with(
    mut text: &[u8],
    max_bits: u32,
    Tactics { forgets, margin }: Tactics,
    is_last: bool,
    stop: &Stop,
) -> Vec<u8> {
    let (mut out, whole) = (Groups::default(), text.len());
    while !text.is_empty() {
        let mut encoder = lzw(max_bits, true).encoder();
        let (unread_before, written_before) =
            if forgets { (text.len(), out.bytes.len()) } else { (whole, 0) };
        let (mut next_check, mut best_ratio) = (0, 0);
        while !text.is_empty() {
            let max_len =
                margin.map_or(usize::MAX, |margin| len_with_foresight(&encoder, text, margin));
            let step = encoder.step(&mut text, max_len);
            out.put(step.code, step.code_bits.max(MIN_BITS));
            let is_full = encoder.trie.numbering.is_full();
            // Decoders disagree about the width of the codes after a full table of nine bits.
            if is_full && max_bits == MIN_BITS {
                break;
            }
            let (read, written) = (unread_before - text.len(), out.bytes.len() - written_before);
            if is_full && read >= next_check {
                if stop.is_abandoned() {
                    return Vec::new();
                }
                let ratio = ((read as u64) << 8) / written as u64;
                if ratio < best_ratio {
                    break;
                }
                (next_check, best_ratio) = (read + CHECK_GAP, ratio);
            }
        }
        if text.is_empty() && is_last {
            out.end_group((out.codes * out.width as usize).div_ceil(8));
            break;
        }
        if text.is_empty() {
            // The decoder starts a phrase after every code, the last included.
            encoder.trie.numbering.grow();
        }
        out.put(CLEAR, width(&encoder.trie.numbering));
        out.end_group(out.width as usize);
    }
    out.bytes
}

pub(crate) fn header(max_bits: u32) -> [u8; 3] {
    [MAGIC[0], MAGIC[1], HAS_CLEAR | max_bits as u8]
}

/// The codes for a piece of the text. Any but the last ends with a clear code, so pieces can be joined.
pub(crate) fn encode(
    text: &[u8],
    max_bits: u32,
    effort: Effort,
    is_last: bool,
    stop: &Stop,
) -> Vec<u8> {
    let tries = &TACTICS[..=usize::from(effort.level().saturating_sub(4))];
    let attempts = tries.iter().map(|&tactics| encode_with(text, max_bits, tactics, is_last, stop));
    attempts.min_by_key(Vec::len).unwrap_or_default()
}

/// Decodes a whole file, a group at a time. It has no checksum, so only some damage can be noticed.
pub(crate) fn decode(input: &mut impl Read, out: &mut impl Write) -> Result<()> {
    let (mut bytes, mut text, mut offset) = (Vec::new(), Vec::new(), 3);
    input.take(offset).read_to_end(&mut bytes)?;
    let &[_, _, flags] = &bytes[..] else {
        return Err(Error::truncated(bytes.len() as u64, "the .Z header is cut short"));
    };
    let (max_bits, has_clear) = (u32::from(flags & !HAS_CLEAR), flags & HAS_CLEAR != 0);
    if !(MIN_BITS..=16).contains(&max_bits) {
        return Err(Error::corrupt(2, format!("a .Z file cannot have codes of {max_bits} bits")));
    }
    let mut decoder = lzw(max_bits, has_clear).decoder();
    loop {
        let group_width = width(&decoder.phrases.numbering);
        bytes.clear();
        let len = input.take(group_width.into()).read_to_end(&mut bytes)?;
        let mut group = bytes.iter().rev().fold(0, |group, &byte| group << 8 | u128::from(byte));
        for _ in 0..8 * len / group_width as usize {
            let code = (group as u64 & low_bits(group_width)) as usize;
            group >>= group_width;
            if has_clear && code == CLEAR {
                decoder = lzw(max_bits, has_clear).decoder();
                break;
            }
            decoder.expand(code, &mut text).map_err(|fault| Error::corrupt(offset, fault.0))?;
            if width(&decoder.phrases.numbering) != group_width {
                break;
            }
        }
        out.write_all(&text)?;
        text.clear();
        offset += len as u64;
        match (len < group_width as usize, 8 * len % group_width as usize) {
            (false, _) => {}
            (true, 0..8) => return Ok(()),
            (true, _) => {
                return Err(Error::truncated(offset, "the file ends in the middle of a code"));
            }
        }
    }
}
