//! GIF's own LZW, read back from what the real encoder wrote.

use super::alphabet::{Alphabet, MAX_SYMBOLS, check_length};
use super::options::TraceOptions;
use super::report::{Table, Trace, Value, hex, packed_digits, row};
use super::typed::{self, List, bad_token};
use crate::base::bits::{BitBuffer, BitReader, BitSink};
use crate::base::error::{Error, Result};
use crate::gif::block::{push_sub_blocks, sub_blocks};
use crate::lzw::plain::{Meaning, Strings};
use crate::lzw::{self, check_code_size};
use crate::textbook::parts::Fault;

const UNKNOWN: Fault = Fault("the code is not in the table");

/// A code as the decoder met it.
struct Met {
    code: usize,
    /// Where its bits are in the stream.
    bits: std::ops::Range<usize>,
    /// `clear` or `end`, if it is one of those. Then its string is empty.
    name: Option<&'static str>,
    string: Vec<u8>,
    /// The entry that it completed, and its code.
    entry: Option<(usize, Vec<u8>)>,
}

pub(super) fn trace(options: &TraceOptions) -> Result<Trace> {
    let has_letters = options.text.is_some() || options.alphabet.is_some();
    let alphabet = has_letters.then(|| Alphabet::given_or_bytes(&options.alphabet)).transpose()?;
    let symbols = match (&options.indices, &alphabet) {
        (Some(indices), _) => List::parse(indices)?.bytes()?,
        (None, Some(alphabet)) => alphabet.symbols(options.text(), "the text")?,
        (None, None) => Vec::new(),
    };
    let size = match (options.min_code_size, &alphabet) {
        (Some(size), _) => size,
        (None, Some(alphabet)) => alphabet.symbol_bits().max(2) as u8,
        (None, None) if options.has_codes() => {
            return Err(Error::argument("the codes do not say how many symbols there are")
                .remedy("give the minimum code size")
                .flag_remedy("give --min-code-size, or --alphabet"));
        }
        (None, None) => symbols.iter().fold(3, |all, index| all | index).ilog2() as u8 + 1,
    };
    check_code_size(size)?;
    let tokens = options.tokens.as_deref().map(List::parse).transpose()?;
    let count = tokens.as_ref().map(List::len);
    let stream = match (tokens, typed::packed(&options.bits, &options.hex)?) {
        (Some(tokens), _) => pack(tokens, size)?,
        (None, Some(stream)) => stream,
        (None, None) => lzw::compress(&symbols, size, options.when_full.unwrap_or_default())?,
    };
    let codes = read(&stream, size, count)?;
    let symbols: Vec<u8> = codes.iter().flat_map(|met| &met.string).copied().collect();
    if alphabet.as_ref().is_some_and(|alphabet| !alphabet.has_all(&symbols)) {
        return Err(Error::argument("an index is past the end of the alphabet")
            .remedy("give a symbol for each"));
    }
    let trace = Trace::new(steps(&codes, &stream, alphabet.as_ref(), options.is_decoding()))
        .with("min_code_size", size)
        .with("tokens", codes.iter().map(|met| met.code).collect::<Vec<_>>())
        .with("bits", packed_digits(&stream, 0..codes.last().map_or(0, |last| last.bits.end)))
        .with("hex", hex(&stream))
        .with_table(framed(&stream));
    Ok(match alphabet {
        _ if !options.is_decoding() => trace,
        Some(alphabet) => trace.with("text", alphabet.all_of(&symbols)),
        None => trace.with("indices", symbols),
    })
}

/// Gives each code the width that a decoder will expect.
fn pack(mut list: List, size: u8) -> Result<Vec<u8>> {
    let (mut stream, mut strings) = (Vec::new(), Strings::new(size));
    let mut sink = BitSink::new(&mut stream);
    for number in 1..=list.len() {
        let (code, width) = (list.number()?, strings.width());
        strings
            .take(code)
            .filter(|_| code >> width == 0)
            .ok_or_else(|| bad_token(number, UNKNOWN))?;
        sink.write(width as usize, |writer| writer.put(code as u64, width));
    }
    sink.align();
    Ok(stream)
}

/// Reads up to the end code. If it is known how many codes there are, they need not have one.
fn read(stream: &[u8], size: u8, count: Option<usize>) -> Result<Vec<Met>> {
    let (mut reader, mut strings) =
        (BitReader::new(stream, BitBuffer::default()), Strings::new(size));
    let (mut codes, mut len) = (Vec::new(), 0);
    while Some(codes.len()) != count {
        let (start, number, next_code) =
            (reader.bit_position() as usize, codes.len() + 1, strings.next_code());
        let code = reader
            .read(strings.width())
            .ok_or_else(|| bad_token(number, Fault("the bits end before the end code")))?
            as usize;
        let (name, string) = match strings.take(code).ok_or_else(|| bad_token(number, UNKNOWN))? {
            Meaning::Clear => (Some("clear"), Vec::new()),
            Meaning::End => (Some("end"), Vec::new()),
            Meaning::String(string) => (None, string.to_vec()),
        };
        len += string.len();
        check_length(len.max(number / 2), MAX_SYMBOLS)?;
        let entry = strings.entry(next_code).map(|entry| (next_code, entry.to_vec()));
        let end = reader.bit_position() as usize;
        codes.push(Met { code, bits: start..end, name, string, entry });
        if name == Some("end") {
            if count.map_or(end.div_ceil(8) < stream.len(), |count| number < count) {
                return Err(bad_token(number + 1, Fault("it follows the end code")));
            }
            break;
        }
    }
    Ok(codes)
}

fn steps(codes: &[Met], stream: &[u8], alphabet: Option<&Alphabet>, is_decoding: bool) -> Table {
    let show = |symbols: &[u8]| {
        alphabet.map_or_else(|| Value::of(symbols.to_vec()), |alphabet| alphabet.start_of(symbols))
    };
    let string_column = if is_decoding { "output" } else { "read" };
    let mut steps =
        Table::steps(&["code", "width", "bits", string_column, "new_code", "new_entry"]);
    for (place, met) in codes.iter().enumerate() {
        // The encoder makes each entry one code sooner than the decoder can.
        let entry = codes.get(place + usize::from(!is_decoding)).and_then(|met| met.entry.as_ref());
        let string = met.name.map_or_else(|| show(&met.string), Value::of);
        let (new_code, new_entry) = entry.map(|(code, entry)| (*code, show(entry))).unzip();
        steps.push(row![
            met.code,
            met.bits.len(),
            packed_digits(stream, met.bits.clone()),
            string,
            new_code,
            new_entry
        ]);
    }
    steps
}

/// The sub-blocks that the stream goes in, down to the empty one that ends them.
fn framed(stream: &[u8]) -> Table {
    let (mut table, mut blocks) = (Table::new("sub_blocks", &["length", "data"]), Vec::new());
    push_sub_blocks(&mut blocks, stream);
    sub_blocks(&blocks).for_each(|data| table.push(row![data.len(), hex(data)]));
    table
}
