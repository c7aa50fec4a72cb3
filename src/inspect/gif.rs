//! Walks a GIF's blocks, and the codes in its images.

use super::details::Details;
use super::report::{Block, Compression, Inspection, StoredFrame};
use crate::base::feed::Feed;
use crate::gif::block::{APPLICATION, COMMENT, GRAPHIC_CONTROL, Lexer, PLAIN_TEXT, Token};
use crate::gif::interlace::stored_order;
use crate::lzw::plain::{Meaning, read_codes};

/// An image's data, joined, and what it takes to read it.
struct Codes {
    data: Vec<u8>,
    min_code_size: u8,
    is_interlaced: bool,
}

/// Adds to `found` what only the blocks can tell.
pub(super) fn describe(file: &[u8], found: &mut Inspection, mut details: Option<&mut Details>) {
    let (mut lexer, mut feed) = (Lexer::default(), Feed::whole(file));
    let (mut images, mut largest_table, mut offset) = (Vec::<Codes>::new(), 0, 0);
    while let Ok(Some(token)) = lexer.next(&mut feed) {
        if let Token::Screen { table, .. } | Token::Image { table, .. } = token {
            largest_table = largest_table.max(table.len() / 3);
        }
        if let Token::Image { is_interlaced, min_code_size, .. } = token {
            images.push(Codes { data: Vec::new(), min_code_size, is_interlaced });
        }
        let size = feed.offset - offset;
        if let Some(details) = &mut details {
            if let Some(name) = name_of(&token) {
                if !details.list(&mut found.blocks, Block { offset, size, name }) {
                    return;
                }
            } else if let Some(block) = found.blocks.last_mut() {
                match (&token, &block.name[..], images.last_mut()) {
                    (Token::Data(data), "image", Some(image)) => image.data.extend(*data),
                    (Token::Data(name), "application", _) => {
                        block.name += &format!(" {}", name[..name.len().min(11)].escape_ascii())
                    }
                    _ => {}
                }
                block.size += size;
            }
        }
        if matches!(token, Token::Trailer | Token::Unknown(_)) {
            break;
        }
        offset = feed.offset;
    }
    found.bit_depth = largest_table.max(2).ilog2() as u8;
    found.is_interlaced = images.iter().any(|image| image.is_interlaced);
    if let Some(details) = details {
        for (frame, codes) in found.stored_frames.iter_mut().zip(images) {
            look_inside(frame, &codes, details);
        }
    }
}

/// The name of the block that `token` opens, if it opens one.
fn name_of(token: &Token<'_>) -> Option<String> {
    Some(match *token {
        Token::Screen { is_87a, .. } => {
            format!("header and screen (GIF{})", if is_87a { "87a" } else { "89a" })
        }
        Token::Image { .. } => "image".into(),
        Token::Extension { label: GRAPHIC_CONTROL } => "graphic control".into(),
        Token::Extension { label: COMMENT } => "comment".into(),
        Token::Extension { label: PLAIN_TEXT } => "plain text".into(),
        Token::Extension { label: APPLICATION } => "application".into(),
        Token::Extension { label } => format!("extension {label:#04x}"),
        Token::Trailer => "trailer".into(),
        Token::Unknown(byte) => format!("unknown byte {byte:#04x}"),
        Token::Data(_) | Token::EndOfData => return None,
    })
}

fn look_inside(frame: &mut StoredFrame, image: &Codes, details: &mut Details) {
    let rect = frame.rect;
    let rows: Vec<u32> =
        if image.is_interlaced { stored_order(rect.height).collect() } else { Vec::new() };
    let (mut codes, mut clears, mut pixels) = (0, Vec::new(), 0);
    read_codes(&image.data, image.min_code_size, |bits, meaning| {
        codes += 1;
        match meaning {
            Meaning::Clear => return details.list(&mut clears, pixels as u64),
            Meaning::End => {}
            Meaning::String(string) => {
                if let Some(heat) = &mut details.heat {
                    for pixel in pixels..rect.area().min(pixels + string.len()) {
                        let (row, column) =
                            (pixel / rect.width as usize, pixel % rect.width as usize);
                        let y = rows.get(row).copied().unwrap_or(row as u32);
                        heat.charge(
                            rect.x + column as u32,
                            rect.y + y,
                            bits as f32 / string.len() as f32,
                        );
                    }
                }
                pixels += string.len();
            }
        }
        pixels <= rect.area()
    });
    frame.compressed_bytes = Some(image.data.len() as u64);
    frame.compression =
        Some(Compression::Lzw { min_code_size: image.min_code_size, codes, clears });
}
