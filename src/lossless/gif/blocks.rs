//! A GIF's blocks as the bytes that they are, so that what is kept is kept exactly.

use crate::base::error::Result;
use crate::base::feed::Feed;
use crate::gif::block::{EXTENSION, GRAPHIC_CONTROL, Lexer, Token};
use crate::gif::extension::is_looping;
use crate::metadata::selection::{Selection, Strip, Wanted};
use crate::metadata::table::Meaning;

#[derive(Default)]
pub(super) struct Blocks<'a> {
    pub(super) is_87a: bool,
    /// The extensions that are kept, and rule out new pixel data.
    pub(super) tied: Vec<Meaning>,
    /// The index of the background colour, and the aspect byte. Browsers ignore both, but other viewers do not.
    pub(super) hints: [u8; 2],
    /// That colour, unless it is not in the global table or may be stripped.
    pub(super) background: Option<[u8; 3]>,
    /// The extensions that are kept, each with the number of images before it.
    pub(super) metadata: Vec<(usize, &'a [u8])>,
    /// Each image, from its descriptor to the end of its data.
    pub(super) images: Vec<&'a [u8]>,
    /// What follows the trailer, if it is kept.
    pub(super) trailing: &'a [u8],
}

impl<'a> Blocks<'a> {
    /// Also returns the file less what is to be stripped. It must be one that decodes.
    pub(super) fn read(file: &'a [u8], selection: &Selection) -> Result<(Self, Vec<u8>)> {
        let (mut lexer, mut feed) = (Lexer::default(), Feed::whole(file));
        let (mut blocks, mut stripped, mut start) = (Self::default(), Vec::new(), 0);
        let keeps_all = selection.strip == Strip::None;
        while let Some(token) = lexer.next(&mut feed)? {
            let block = &file[start..feed.offset as usize];
            let is_kept = match (token, block) {
                (Token::Extension { .. } | Token::Image { .. } | Token::Data(_), _) => continue,
                (Token::Screen { is_87a, table, fields: [_, background, aspect], .. }, _) => {
                    (blocks.is_87a, blocks.hints) = (is_87a, [background, aspect]);
                    let background = table.as_chunks().0.get(usize::from(background));
                    blocks.background = background.copied().filter(|_| keeps_all);
                    true
                }
                (Token::Trailer, _) => {
                    blocks.trailing = if keeps_all { feed.bytes } else { &[] };
                    stripped.extend([block, blocks.trailing].concat());
                    return Ok((blocks, stripped));
                }
                (Token::Unknown(_), _) => break,
                (Token::EndOfData, [EXTENSION, label, data @ ..]) => {
                    blocks.add_extension(block, *label, data, selection)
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
    fn add_extension(
        &mut self,
        block: &'a [u8],
        label: u8,
        data: &[u8],
        selection: &Selection,
    ) -> bool {
        if label == GRAPHIC_CONTROL || is_looping(label, data) {
            return true;
        }
        let meaning = Meaning::of_extension(label, data);
        let is_kept = selection.wants(&meaning) == Wanted::Whole;
        if is_kept {
            self.tied.extend((!meaning.outlasts_recompression()).then_some(meaning));
            self.metadata.push((self.images.len(), block));
        }
        is_kept
    }
}
