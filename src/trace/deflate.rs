//! Deflate, read back from what the real encoder wrote: its blocks, their codes and their symbols.

use super::alphabet::{Alphabet, MAX_SYMBOLS};
use super::options::TraceOptions;
use super::report::{Table, Trace, Value, digits, hex, packed_digits, row};
use super::typed;
use crate::base::effort::Effort;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limits;
use crate::deflate::alphabet::*;
use crate::deflate::compress::{Histogram, block_bits};
use crate::deflate::tokens::{BLOCK_TYPES, Token, read_tokens};
use crate::deflate::{self, Framing};
use crate::huffman::codewords;

/// Our choice: a header's bits are shown only if they are this few.
const MAX_SHOWN_BITS: usize = 64;
/// Our choice: an empty block takes ten bits to send and some kilobytes to trace.
const MAX_BLOCKS: usize = 10_000;

/// A block as far as it has been read.
struct Block {
    kind: usize,
    /// The lengths of its literal/length code and of its distance code.
    lengths: [[u8; 288]; 2],
    counts: Histogram,
    len: usize,
    bits: usize,
}

pub(super) fn trace(options: &TraceOptions) -> Result<Trace> {
    let effort = options.effort.unwrap_or(Effort::MAX);
    let stream = match typed::packed(&options.bits, &options.hex)? {
        Some(stream) => stream,
        None => {
            let text = Alphabet::Bytes.symbols(options.text(), "the text")?;
            deflate::compress(&text, Framing::Raw, effort)
        }
    };
    let text = inflate(&stream)?;
    let string_column = if options.is_decoding() { "output" } else { "read" };
    let mut steps =
        Table::steps(&["block", "kind", string_column, "length", "distance", "width", "bits"]);
    let (mut blocks, mut tokens, mut done, mut mark) = (Vec::<Block>::new(), Vec::new(), 0, 0);
    read_tokens(&stream, |token, bits| {
        let (kind, len, distance) = match token {
            Token::Block { kind, lengths } => {
                let lengths = lengths.map(|code| {
                    std::array::from_fn(|symbol| code.get(symbol).copied().unwrap_or(0))
                });
                blocks.push(Block {
                    kind: kind as usize,
                    lengths,
                    counts: Histogram::new(),
                    len: 0,
                    bits: 0,
                });
                (format!("{} header", BLOCK_TYPES[kind as usize]), 0, None)
            }
            Token::Literal => ("literal".into(), 1, None),
            Token::Match { len, distance } => ("match".into(), len, Some(distance)),
            Token::Stored { len } => ("bytes".into(), len, None),
            Token::EndOfBlock => ("end of block".into(), 0, None),
        };
        let (symbols, width, number) = (&text[done..][..len], bits as usize, blocks.len() - 1);
        let block = &mut blocks[number];
        match distance {
            Some(distance) => {
                block.counts.count_match(len, distance);
                tokens.push(Value::List(row![distance, len]));
            }
            None => symbols.iter().for_each(|&byte| {
                block.counts.litlen[usize::from(byte)] += 1;
                tokens.push(Alphabet::Bytes.one(Some(byte)));
            }),
        }
        (block.len, block.bits) = (block.len + len, block.bits + width);
        let shown = (width <= MAX_SHOWN_BITS).then(|| packed_digits(&stream, mark..mark + width));
        let symbols = (len > 0).then(|| Alphabet::Bytes.start_of(symbols));
        steps.push(row![number, kind, symbols, distance.map(|_| len), distance, width, shown]);
        (done, mark) = (done + len, mark + width);
        blocks.len() <= MAX_BLOCKS
    });
    if blocks.len() > MAX_BLOCKS {
        return Err(Error::argument(format!("the codes have more than {MAX_BLOCKS} blocks"))
            .remedy("trace fewer"));
    }
    let trace = Trace::new(steps)
        .with_table(choices(&blocks, effort))
        .with_table(codes(&blocks))
        .with("tokens", tokens)
        .with("bits", packed_digits(&stream, 0..mark))
        .with("hex", hex(&stream));
    Ok(if options.is_decoding() {
        trace.with("text", Alphabet::Bytes.all_of(&text))
    } else {
        trace
    })
}

/// A stream that cannot be decoded is a wrong argument here, and not a damaged file.
fn inflate(stream: &[u8]) -> Result<Vec<u8>> {
    let limits = Limits::default().with_max_memory(MAX_SYMBOLS as u64);
    deflate::decompress(stream, Framing::Raw, &limits).map_err(|error| match error.kind() {
        ErrorKind::Limit => {
            Error::argument(format!("the codes give more than {MAX_SYMBOLS} bytes"))
                .remedy("trace fewer")
        }
        _ => Error::argument(error.cause())
            .at(error.offset().unwrap_or(0))
            .remedy("give bare Deflate, with no zlib or gzip header"),
    })
}

/// What each block took, and what our encoder reckons that its symbols would take in each kind.
fn choices(blocks: &[Block], effort: Effort) -> Table {
    let columns =
        ["block", "type", "bytes", "bits", "bits_if_stored", "bits_if_fixed", "bits_if_dynamic"];
    let mut table = Table::new("blocks", &columns);
    for (number, block) in blocks.iter().enumerate() {
        let [stored, fixed, dynamic] = block_bits(&block.counts, block.len, effort);
        table.push(row![
            number,
            BLOCK_TYPES[block.kind],
            block.len,
            block.bits,
            stored,
            fixed,
            dynamic
        ]);
    }
    table
}

/// The codewords of the symbols that each block uses.
fn codes(blocks: &[Block]) -> Table {
    let mut table = Table::new(
        "codes",
        &["block", "code", "symbol", "meaning", "count", "codeword", "extra_bits"],
    );
    let span = |what: &str, span: Span| {
        let meaning = match span.extra_bits {
            0 => format!("{what} {}", span.base),
            _ => format!("{what} {} to {}", span.base, span.last()),
        };
        (Value::Text(meaning), span.extra_bits as usize)
    };
    for (number, block) in
        blocks.iter().enumerate().filter(|(_, block)| block.kind != STORED_BLOCK as usize)
    {
        let mut litlen = block.counts.litlen;
        litlen[END_OF_BLOCK] = 1;
        let both = [("literal/length", &litlen[..]), ("distance", &block.counts.distance[..])];
        for ((name, counts), lengths) in both.into_iter().zip(&block.lengths) {
            let words = codewords(lengths);
            for (symbol, &count) in counts.iter().enumerate().filter(|&(_, &count)| count > 0) {
                let (meaning, extra_bits): (Value, usize) = match symbol {
                    _ if name == "distance" => span("distance", distance_span(symbol)),
                    0..END_OF_BLOCK => (Alphabet::Bytes.one(Some(symbol as u8)), 0),
                    END_OF_BLOCK => (Value::of("end of block"), 0),
                    _ => span("length", length_span(symbol - FIRST_LENGTH)),
                };
                let codeword =
                    digits((0..lengths[symbol]).map(|place| words[symbol] >> place & 1 == 1));
                table.push(row![
                    number,
                    name,
                    symbol,
                    meaning,
                    count as usize,
                    codeword,
                    extra_bits
                ]);
            }
        }
    }
    table
}
