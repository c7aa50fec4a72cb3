//! GIF's grammar (GIF89a, Appendix B): cuts a file into tokens, without asking what they mean.
//!
//! A file is a screen descriptor, then images and extensions, then a trailer. The data of an image or
//! extension comes in sub-blocks, each a length byte and that many more, up to an empty one.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::feed::Feed;
use crate::pixel::rect::Rect;

pub(crate) const EXTENSION: u8 = 0x21;
pub(crate) const IMAGE: u8 = 0x2C;
pub(crate) const TRAILER: u8 = 0x3B;

/// The labels of extensions.
pub(crate) const PLAIN_TEXT: u8 = 0x01;
pub(crate) const GRAPHIC_CONTROL: u8 = 0xF9;
pub(crate) const COMMENT: u8 = 0xFE;
pub(crate) const APPLICATION: u8 = 0xFF;

/// In a descriptor's flags. The low three bits give the table's size.
pub(crate) const HAS_TABLE: u8 = 0x80;
pub(crate) const INTERLACED: u8 = 0x40;

/// A sub-block's length is one byte, and zero ends the run (sections 15 and 16).
pub(crate) const MAX_SUB_BLOCK: usize = 255;

/// Colour tables are RGB triples, and empty where there is none.
#[derive(Debug)]
pub(crate) enum Token<'a> {
    Screen {
        is_87a: bool,
        width: u32,
        height: u32,
        /// The flags, the background's index and the aspect ratio.
        fields: [u8; 3],
        table: &'a [u8],
    },
    Extension {
        label: u8,
    },
    Image {
        rect: Rect,
        flags: u8,
        is_interlaced: bool,
        table: &'a [u8],
        min_code_size: u8,
    },
    /// A sub-block's data, or as much as there is if the file ends inside it.
    Data(&'a [u8]),
    EndOfData,
    Trailer,
    Unknown(u8),
}

#[derive(Default)]
pub(crate) struct Lexer {
    has_screen: bool,
    in_data: bool,
}

impl Lexer {
    /// Takes the next token, or nothing if `feed` does not hold all of it.
    pub(crate) fn next<'a>(&mut self, feed: &mut Feed<'a>) -> Result<Option<Token<'a>>> {
        if !self.has_screen {
            check_signature(feed.bytes)?;
        }
        let token = match (self.has_screen, self.in_data) {
            (false, _) => screen(feed),
            (true, false) => block(feed),
            (true, true) => sub_block(feed),
        };
        if let Some(token) = &token {
            self.has_screen = true;
            self.in_data =
                matches!(token, Token::Extension { .. } | Token::Image { .. } | Token::Data(_));
        }
        Ok(token)
    }
}

fn check_signature(bytes: &[u8]) -> Result<()> {
    let start = &bytes[..bytes.len().min(6)];
    if b"GIF87a".starts_with(start) || b"GIF89a".starts_with(start) {
        return Ok(());
    }
    let cause = match start.starts_with(b"GIF") {
        true => "the GIF version is neither 87a nor 89a",
        false => "the file does not start with the GIF signature",
    };
    Err(Error::new(ErrorKind::Unsupported, cause).at(0).remedy("check that it is an undamaged GIF"))
}

fn u16_at(bytes: &[u8], at: usize) -> u32 {
    u16::from_le_bytes([bytes[at], bytes[at + 1]]).into()
}

fn table_len(flags: u8) -> usize {
    if flags & HAS_TABLE == 0 { 0 } else { 3 * (2 << (flags & 7)) }
}

fn screen<'a>(feed: &mut Feed<'a>) -> Option<Token<'a>> {
    let bytes = feed.take_all(13 + table_len(*feed.bytes.get(10)?))?;
    Some(Token::Screen {
        is_87a: bytes[4] == b'7',
        width: u16_at(bytes, 6),
        height: u16_at(bytes, 8),
        fields: [bytes[10], bytes[11], bytes[12]],
        table: &bytes[13..],
    })
}

fn block<'a>(feed: &mut Feed<'a>) -> Option<Token<'a>> {
    Some(match *feed.bytes.first()? {
        EXTENSION => Token::Extension { label: feed.take_all(2)?[1] },
        IMAGE => {
            let flags = *feed.bytes.get(9)?;
            let (&min_code_size, bytes) = feed.take_all(10 + table_len(flags) + 1)?.split_last()?;
            let [x, y, width, height] = [1, 3, 5, 7].map(|at| u16_at(bytes, at));
            let rect = Rect { x, y, width, height };
            Token::Image {
                rect,
                flags,
                is_interlaced: flags & INTERLACED != 0,
                table: &bytes[10..],
                min_code_size,
            }
        }
        _ => match feed.take(1)[0] {
            TRAILER => Token::Trailer,
            other => Token::Unknown(other),
        },
    })
}

fn sub_block<'a>(feed: &mut Feed<'a>) -> Option<Token<'a>> {
    let len = usize::from(*feed.bytes.first()?);
    let bytes = if feed.is_last { feed.take(1 + len) } else { feed.take_all(1 + len)? };
    Some(if len == 0 { Token::EndOfData } else { Token::Data(&bytes[1..]) })
}

/// Appends `data` as sub-blocks, and the empty one that ends them.
pub(crate) fn push_sub_blocks(out: &mut Vec<u8>, data: &[u8]) {
    out.reserve(data.len() + data.len() / MAX_SUB_BLOCK + 2);
    for block in data.chunks(MAX_SUB_BLOCK) {
        out.push(block.len() as u8);
        out.extend_from_slice(block);
    }
    out.push(0);
}

/// The data of each of the whole sub-blocks in `blocks`.
pub(crate) fn sub_blocks(mut blocks: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let &len = blocks.split_off_first()?;
        blocks.split_off(..usize::from(len))
    })
}
