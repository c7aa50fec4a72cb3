//! Compresses a slice or a stream into whichever format the method writes.

use std::io::{self, BufRead, BufReader, Read, Write};

use super::coders::unix_compress;
use super::container::{BLOCK, Recipe, workers};
use super::options::CompressOptions;
use crate::base::control::Stage;
use crate::base::counted::Counted;
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::watched::Watched;
use crate::checksum::Crc32;
use crate::deflate;

/// Our choice: a `.Z` file's table is cleared at least this often, which bounds the memory.
pub(crate) const Z_PIECE: usize = 16 << 20;

/// Compresses `data`. Fails only if the options do not suit the method.
///
/// A later release may write other bytes for the same data, but will read these.
///
/// ```
/// use pixwring::textbook::{self, CompressOptions, Method};
///
/// let text = b"abracadabra ".repeat(100);
/// let file = textbook::compress(&text, &CompressOptions::new(Method::Lzw))?;
/// assert!(file.len() < text.len() / 4);
/// assert_eq!(textbook::decompress(&file, &Default::default())?, text);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn compress(data: &[u8], options: &CompressOptions) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    compress_stream(data, &mut file, options).map(|()| file)
}

/// Compresses all that `reader` has, in a bounded amount of memory, to the same bytes as [`compress`].
///
/// ```
/// use pixwring::textbook::{self, CompressOptions, Method};
/// use std::io::{self, Read};
///
/// let (options, mut file) = (CompressOptions::new(Method::Huffman), Vec::new());
/// textbook::compress_stream(io::repeat(b'z').take(10_000), &mut file, &options)?;
/// assert_eq!(file, textbook::compress(&[b'z'; 10_000], &options)?);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn compress_stream(
    reader: impl Read,
    mut writer: impl Write,
    options: &CompressOptions,
) -> Result<()> {
    let reader = Watched { reader, control: &options.control, stage: Stage::Encoding };
    compress_dyn(&mut BufReader::new(reader), &mut writer, options)?;
    options.control.stop.check()
}

fn compress_dyn(
    reader: &mut dyn BufRead,
    writer: &mut dyn Write,
    options: &CompressOptions,
) -> Result<()> {
    let (method, effort, stop) = (options.method, options.effort, &options.control.stop);
    if let Some(number) = method.number() {
        let (recipe, header) = Recipe::of(options, number)?;
        return write_pieces(reader, writer, header, BLOCK, options, |piece| {
            recipe.encode(piece.data, piece.offset, piece.crc, stop)
        });
    }
    let parameters = options.parameters()?;
    if options.prediction.is_some() {
        return Err(Error::argument(format!(
            "the {method} format has no place to record a predictor"
        ))
        .remedy("leave it out, or choose a classic coder"));
    }
    let Some(framing) = method.framing() else {
        let max_bits = parameters[0];
        let header = unix_compress::header(max_bits).into();
        return write_pieces(reader, writer, header, Z_PIECE, options, |piece| {
            unix_compress::encode(&piece.data, max_bits, effort, piece.data.len() < Z_PIECE, stop)
        });
    };
    let threads = parallel::thread_count(options.threads);
    let mut encoder = deflate::Encoder::threaded(writer, framing, effort, threads).heeding(stop);
    io::copy(reader, &mut encoder)?;
    encoder.finish().map(drop)
}

/// Some of the data. The last piece is shorter than the others, and may be empty.
struct Piece {
    data: Vec<u8>,
    offset: u64,
    /// The CRC-32 of all the data up to its end.
    crc: u32,
}

/// Writes `header`, and then each piece as `encode` codes it. The threads take a piece each at a time.
fn write_pieces(
    reader: &mut dyn BufRead,
    writer: &mut dyn Write,
    mut header: Vec<u8>,
    piece_len: usize,
    options: &CompressOptions,
    encode: impl Fn(Piece) -> Vec<u8> + Sync,
) -> Result<()> {
    let (mut input, mut workers) = (Counted::new(reader), workers(options.threads));
    let (mut crc, mut has_ended) = (Crc32::new(), false);
    while !has_ended {
        let mut batch = Vec::new();
        while batch.len() < workers.len() && !has_ended {
            let (offset, data) = (input.offset(), input.up_to(piece_len)?);
            crc.update(&data);
            has_ended = data.len() < piece_len;
            batch.push(Piece { data, offset, crc: crc.clone().finalize() });
        }
        // The header waits, so that an input which cannot be read leaves nothing in a pipe.
        writer.write_all(&std::mem::take(&mut header))?;
        for bytes in parallel::map(&mut workers, batch.into_iter(), |(), piece| encode(piece)) {
            options.control.stop.check()?;
            writer.write_all(&bytes)?;
        }
    }
    Ok(writer.flush()?)
}
