//! Walks a PNG's chunks, and the symbols in its pixel data.

use super::details::Details;
use super::heat::Heat;
use super::report::{
    Block, ColorType, Compression, DeflateBlock, DeflateBlockKind, Inspection, StoredFrame,
};
use crate::base::stop::Stop;
use crate::deflate::Framing;
use crate::deflate::inflate::Status;
use crate::deflate::tokens::{Token, read_tokens};
use crate::deflate::window::Window;
use crate::deflate::zlib::FramedInflater;
use crate::pixel::rect::Rect;
use crate::png::adam7::{Pass, passes};
use crate::png::chunk::chunks;
use crate::png::ihdr::{self, Ihdr};
use crate::png::streams::frame_streams;

/// Adds to `found` what only the chunks can tell.
pub(super) fn describe(file: &[u8], found: &mut Inspection, details: Option<&mut Details>) {
    let Some(Ok(ihdr)) = chunks(file).next().map(|(_, data)| Ihdr::parse(data)) else { return };
    (found.bit_depth, found.is_interlaced) = (ihdr.depth, ihdr.is_interlaced);
    found.color_type = match ihdr.color_type {
        ihdr::ColorType::Gray => ColorType::Gray,
        ihdr::ColorType::GrayAlpha => ColorType::GrayAlpha,
        ihdr::ColorType::Rgb => ColorType::Rgb,
        ihdr::ColorType::Rgba => ColorType::Rgba,
        ihdr::ColorType::Indexed => ColorType::Indexed,
    };
    let Some(details) = details else { return };
    for (chunk, _) in chunks(file) {
        let size = (12 + u64::from(chunk.len)).min(file.len() as u64 - chunk.offset);
        let block = Block { offset: chunk.offset, size, name: chunk.kind.to_string() };
        details.list(&mut found.blocks, block);
    }
    for (frame, stream) in found.stored_frames.iter_mut().zip(frame_streams(file)) {
        look_inside(frame, ihdr, &stream, details);
    }
}

/// A row as the zlib stream holds it.
struct Scanline {
    pass: Pass,
    /// Its row of the canvas, its pixels, and its bytes with the filter's.
    y: u32,
    width: u32,
    len: usize,
}

fn scanlines(ihdr: Ihdr, rect: Rect) -> impl Iterator<Item = Scanline> {
    passes(ihdr.is_interlaced).iter().flat_map(move |&pass| {
        let (width, height) = pass.size(rect.width, rect.height);
        (0..height).map(move |row| Scanline {
            pass,
            y: rect.y + pass.y + row * pass.step_y,
            width,
            len: ihdr.row_len(width) + 1,
        })
    })
}

fn count_filters(ihdr: Ihdr, rect: Rect, mut stream: &[u8], stop: &Stop) -> [u64; 5] {
    let (mut inflater, mut window, mut counts) =
        (FramedInflater::new(Framing::Zlib, false), Window::default(), [0; 5]);
    for Scanline { len, .. } in scanlines(ihdr, rect).take_while(|_| !stop.is_abandoned()) {
        while window.unread().len() < len
            && window.fill(&mut inflater, &mut stream, len.max(64 << 10)) == Status::OutputFull
        {
        }
        match window.unread().get(..len).and_then(|row| counts.get_mut(usize::from(row[0]))) {
            Some(count) => *count += 1,
            None => break,
        }
        window.consume(len);
    }
    counts
}

fn look_inside(frame: &mut StoredFrame, ihdr: Ihdr, stream: &[u8], details: &mut Details) {
    let (rect, mut blocks) = (frame.rect, Vec::<DeflateBlock>::new());
    let (mut rows, mut costs) = (scanlines(ihdr, rect).peekable(), Vec::new());
    // The zlib header is two bytes.
    read_tokens(stream.get(2..).unwrap_or_default(), |token, bits| {
        let (len, literals) = match token {
            Token::Block { kind, .. } => {
                let block = DeflateBlock {
                    kind: DeflateBlockKind::ALL[kind as usize],
                    header_bits: bits,
                    bits: 0,
                    bytes: 0,
                    literals: 0,
                    matches: 0,
                };
                if !details.list(&mut blocks, block) {
                    return false;
                }
                (0, 0)
            }
            Token::EndOfBlock => (0, 0),
            Token::Literal => (1, 1),
            Token::Stored { len } => (len, len),
            Token::Match { len, .. } => (len, 0),
        };
        if let Some(block) = blocks.last_mut() {
            block.bits += bits;
            block.bytes += len as u64;
            block.literals += literals as u64;
            block.matches += u64::from(len > literals);
        }
        if let Some(heat) = details.heat.as_mut().filter(|_| rows.peek().is_some()) {
            costs.extend(std::iter::repeat_n(bits as f32 / len as f32, len));
            let mut used = 0;
            while let Some(row) = rows.next_if(|row| used + row.len <= costs.len()) {
                charge_row(heat, ihdr, rect, &row, &costs[used..][..row.len]);
                used += row.len;
            }
            costs.drain(..used);
        }
        true
    });
    frame.compressed_bytes = Some(stream.len() as u64);
    frame.compression = Some(Compression::Deflate {
        filters: count_filters(ihdr, rect, stream, &details.stop),
        blocks,
    });
}

/// Shares out what each byte of a row cost among the pixels in it, and the filter's among them all.
fn charge_row(heat: &mut Heat, ihdr: Ihdr, rect: Rect, row: &Scanline, costs: &[f32]) {
    let (bits, overhead) = (ihdr.bits_per_pixel() as usize, costs[0] / row.width as f32);
    for column in 0..row.width {
        let bytes = &costs[1 + column as usize * bits / 8..][..bits.div_ceil(8)];
        let cost = bytes.iter().sum::<f32>() * bits.min(8) as f32 / 8.0;
        heat.charge(rect.x + row.pass.x + column * row.pass.step_x, row.y, cost + overhead);
    }
}
