//! Deflate read one symbol at a time and one bit at a time, for reports that want to see the symbols
//! themselves. It writes no output, so it needs no window.

use super::alphabet::*;
use super::inflate::header::DynamicHeader;
use crate::base::bits::{BitBuffer, BitReader};
use crate::huffman::{CanonicalCode, MAX_CODE_LEN};

/// The names of the block types, by number.
pub(crate) const BLOCK_TYPES: [&str; 3] = ["stored", "fixed", "dynamic"];

/// What some bits of a stream say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token<'a> {
    /// A block's header, with the number of its type and the lengths of its two codes.
    Block {
        kind: u32,
        lengths: [&'a [u8]; 2],
    },
    Literal,
    Match {
        len: usize,
        distance: usize,
    },
    /// Bytes of a stored block.
    Stored {
        len: usize,
    },
    EndOfBlock,
}

/// Shows `visit` each token and its bits, until it returns `false` or the stream ends or is invalid.
pub(crate) fn read_tokens(stream: &[u8], visit: impl FnMut(Token<'_>, u64) -> bool) {
    let mut walk = Walk { reader: BitReader::new(stream, BitBuffer::default()), mark: 0, visit };
    while walk.block() == Some(false) {}
}

struct Walk<'a, V> {
    reader: BitReader<'a>,
    /// Where the last token ended.
    mark: u64,
    visit: V,
}

impl<V: FnMut(Token<'_>, u64) -> bool> Walk<'_, V> {
    fn emit(&mut self, token: Token<'_>) -> Option<()> {
        let start = std::mem::replace(&mut self.mark, self.reader.bit_position());
        (self.visit)(token, self.mark - start).then_some(())
    }

    /// Says whether it was the last.
    fn block(&mut self) -> Option<bool> {
        let (is_final, block_type) = (self.reader.read(1)? == 1, self.reader.read(2)?);
        let mut header = DynamicHeader::new();
        let (litlen, distance) = match block_type {
            STORED_BLOCK => return self.stored().map(|()| is_final),
            FIXED_BLOCK => (&FIXED_LITLEN_LENGTHS[..], &FIXED_DISTANCE_LENGTHS[..]),
            DYNAMIC_BLOCK if header.read(&mut self.reader) == Ok(true) => header.code_lengths(),
            _ => return None,
        };
        self.emit(Token::Block { kind: block_type, lengths: [litlen, distance] })?;
        let (litlen, distance) = (CanonicalCode::new(litlen), CanonicalCode::new(distance));
        loop {
            let token = match self.symbol(&litlen)? {
                0..END_OF_BLOCK => Token::Literal,
                END_OF_BLOCK => return self.emit(Token::EndOfBlock).map(|()| is_final),
                symbol @ FIRST_LENGTH..LITLEN_SYMBOLS => {
                    let len = self.value(length_span(symbol - FIRST_LENGTH))?;
                    let symbol =
                        self.symbol(&distance).filter(|&symbol| symbol < DISTANCE_SYMBOLS)?;
                    Token::Match { len, distance: self.value(distance_span(symbol))? }
                }
                _ => return None,
            };
            self.emit(token)?;
        }
    }

    fn stored(&mut self) -> Option<()> {
        self.reader.skip(self.reader.count % 8);
        let len = self.reader.read(32)? as u16 as usize;
        self.emit(Token::Block { kind: STORED_BLOCK, lengths: [&[]; 2] })?;
        self.reader.unread();
        let len = len.min(self.reader.input.len() - self.reader.pos);
        self.reader.pos += len;
        self.emit(Token::Stored { len })
    }

    /// The codewords of each length are consecutive numbers, which follow on from those one shorter.
    fn symbol(&mut self, code: &CanonicalCode<288>) -> Option<usize> {
        let mut rank = 0;
        for len in 1..=MAX_CODE_LEN {
            rank = 2 * rank + self.reader.read(1)? as usize;
            match code.of_length(len).get(rank) {
                Some(&(symbol, _)) => return Some(symbol.into()),
                None => rank -= code.of_length(len).len(),
            }
        }
        None
    }

    fn value(&mut self, span: Span) -> Option<usize> {
        Some((span.base + self.reader.read(span.extra_bits)?) as usize)
    }
}
