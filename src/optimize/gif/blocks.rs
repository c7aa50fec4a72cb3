//! A GIF's blocks as the bytes that they are, so that what is kept is kept exactly.

use crate::base::error::Result;
use crate::base::feed::Feed;
use crate::gif::block::{APPLICATION, EXTENSION, GRAPHIC_CONTROL, Lexer, Token};
use crate::gif::extension::{C2PA, ICC, is_looping};
use crate::optimize::Strip;

#[derive(Default)]
pub(super) struct Blocks<'a> {
    pub(super) is_87a: bool,
    /// Whether there is a C2PA signature that is not being stripped.
    pub(super) is_signed: bool,
    /// Browsers ignore both, but other viewers do not.
    pub(super) background: Option<&'a [u8]>,
    pub(super) aspect: u8,
    /// The metadata that is kept, from before the first image and after it.
    pub(super) early: Vec<u8>,
    pub(super) late: Vec<u8>,
    /// Each image, from its descriptor to the end of its data.
    pub(super) images: Vec<&'a [u8]>,
    /// What follows the trailer, if it is kept.
    pub(super) trailing: &'a [u8],
}

impl<'a> Blocks<'a> {
    /// Also returns the file less what is to be stripped. It must be one that decodes.
    pub(super) fn read(file: &'a [u8], strip: Strip) -> Result<(Self, Vec<u8>)> {
        let (mut lexer, mut feed) = (Lexer::default(), Feed::whole(file));
        let (mut blocks, mut stripped, mut start) = (Self::default(), Vec::new(), 0);
        while let Some(token) = lexer.next(&mut feed)? {
            let block = &file[start..feed.offset as usize];
            let is_kept = match (token, block) {
                (Token::Extension { .. } | Token::Image { .. } | Token::Data(_), _) => continue,
                (Token::Screen { is_87a, table, .. }, _) => {
                    (blocks.is_87a, blocks.aspect) = (is_87a, block[12]);
                    blocks.background = table.chunks(3).nth(block[11].into());
                    true
                }
                (Token::Trailer, _) => {
                    blocks.trailing = if strip == Strip::None { feed.bytes } else { &[] };
                    stripped.extend([block, blocks.trailing].concat());
                    return Ok((blocks, stripped));
                }
                (Token::Unknown(_), _) => break,
                (Token::EndOfData, [EXTENSION, label, data @ ..]) => {
                    blocks.add_extension(block, *label, data, strip)
                }
                (Token::EndOfData, _) => {
                    blocks.images.push(block);
                    true
                }
            };
            stripped.extend(if is_kept { block } else { &[] });
            start += block.len();
        }
        // The data of the last image may run to the very end.
        stripped.extend(&file[start..]);
        Ok((blocks, stripped))
    }

    /// Says whether it is kept.
    fn add_extension(&mut self, block: &[u8], label: u8, data: &[u8], strip: Strip) -> bool {
        if label == GRAPHIC_CONTROL || is_looping(label, data) {
            return true;
        }
        let is_named = |name| label == APPLICATION && data.starts_with(name);
        let is_kept = strip == Strip::None || (strip == Strip::Safe && is_named(ICC));
        if is_kept {
            self.is_signed |= is_named(C2PA);
            (if self.images.is_empty() { &mut self.early } else { &mut self.late }).extend(block);
        }
        is_kept
    }
}
