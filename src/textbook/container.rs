//! The file that the classic coders' bits go in. `docs/classic-coders.md` specifies it.
//!
//! The data is cut into blocks that are coded apart, so memory is bounded whatever the length, and
//! threads can share the work. Every block but the last is full, which is how the end is known.

use std::io::{BufRead, Write};

use super::coders::Coder;
use super::method::Method;
use super::options::CompressOptions;
use super::parts::bits::{Reader, Writer};
use super::predict::{Prediction, Predictor};
use super::settings::{MAX_PAIRS, coder};
use crate::base::counted::Counted;
use crate::base::effort::Effort;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Capped;
use crate::base::parallel;
use crate::base::stop::Stop;
use crate::checksum::Crc32;
use crate::deflate::decoder::followed_by_more;

pub(super) const MAGIC: [u8; 4] = *b"\x89PWC";
const VERSION: u8 = 1;
/// The bytes of data in a full block.
pub(crate) const BLOCK: usize = 1 << 20;
/// No method takes this many bits for a byte, nor this many more for its tables.
const MAX_BITS_PER_BYTE: u64 = 256;
const MAX_TABLE_BITS: u64 = 1 << 21;
/// The most are those of a static dictionary.
const MAX_PARAMETERS: u32 = MAX_PAIRS as u32;
/// Our choice: a block's model can take 100 MB, so only this many are coded at once.
const MAX_WORKERS: usize = 8;

const CUT_SHORT: &str = "the compressed file is cut short";

/// The workers for `parallel::map`. They keep nothing from one block to the next.
pub(super) fn workers(threads: usize) -> Vec<()> {
    vec![(); parallel::thread_count(threads).min(MAX_WORKERS)]
}

/// Seven bits to a byte, lowest first, with the top bit set in all bytes but the last.
fn push_number(bytes: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn read_number(input: &mut Counted<impl BufRead>, most: u32, what: &str) -> Result<u32> {
    let (offset, mut number) = (input.offset(), 0);
    for shift in [0, 7, 14, 21, 28] {
        let [byte] = input.array(CUT_SHORT)?;
        number |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 && number <= most.into() {
            return Ok(number as u32);
        } else if byte < 0x80 {
            break;
        }
    }
    Err(Error::corrupt(offset, format!("{what} is too large")))
}

fn read_prediction(input: &mut Counted<impl BufRead>) -> Result<Option<Prediction>> {
    let offset = input.offset();
    let predictor = match read_number(input, Predictor::ALL.len() as u32, "the predictor's number")?
    {
        0 => return Ok(None),
        number => Predictor::ALL[number as usize - 1],
    };
    let pixel_bytes = read_number(input, u32::MAX, "a pixel")?;
    let row_bytes = read_number(input, u32::MAX, "a row")?;
    let prediction = Prediction::new(predictor, pixel_bytes, row_bytes);
    prediction.map(Some).map_err(|error| Error::corrupt(offset, error.cause()))
}

/// What the header says.
pub(super) struct Recipe {
    pub(super) method: Method,
    coder: Box<dyn Coder>,
    prediction: Option<Prediction>,
}

impl Recipe {
    /// The recipe for `options`, whose method has this `number`, and the header that records it.
    pub(super) fn of(options: &CompressOptions, number: u8) -> Result<(Self, Vec<u8>)> {
        let parameters = options.parameters()?;
        let mut numbers = [&[parameters.len() as u32], &parameters[..]].concat();
        match options.prediction {
            Some(Prediction { predictor, pixel_bytes, row_bytes }) => {
                numbers.extend([predictor.number(), pixel_bytes, row_bytes]);
            }
            None => numbers.push(0),
        }
        let mut header = [&MAGIC[..], &[VERSION, number]].concat();
        numbers.into_iter().for_each(|number| push_number(&mut header, number));
        let coder = coder(options.method, &parameters, options.effort)
            .expect("the parameters were checked");
        Ok((Self { method: options.method, coder, prediction: options.prediction }, header))
    }

    pub(super) fn read(input: &mut Counted<impl BufRead>) -> Result<Self> {
        let [.., version, number] = input.array::<6>(CUT_SHORT)?;
        let method =
            Method::all().find(|method| version == VERSION && method.number() == Some(number));
        let method = method.ok_or_else(|| {
            let cause =
                format!("version {version} of the container with method {number} is not known");
            Error::new(ErrorKind::Unsupported, cause)
                .at(4)
                .remedy("use a later pixwring, or get an undamaged copy of the file")
        })?;
        let parameters = (0..read_number(input, MAX_PARAMETERS, "the number of parameters")?)
            .map(|_| read_number(input, u32::MAX, "a parameter"))
            .collect::<Result<Vec<_>>>()?;
        let coder = coder(method, &parameters, Effort::default()).ok_or_else(|| {
            Error::corrupt(6, format!("the parameters are not ones that {method} can have"))
        })?;
        Ok(Self { method, coder, prediction: read_prediction(input)? })
    }

    /// Codes the block that starts `offset` bytes into the data. `crc` is that of the data up to its end.
    pub(super) fn encode(&self, mut data: Vec<u8>, offset: u64, crc: u32, stop: &Stop) -> Vec<u8> {
        let (mut block, mut bits) = (Vec::new(), Writer::heeding(stop));
        if let Some(prediction) = self.prediction {
            prediction.apply(&mut data, offset);
        }
        if !data.is_empty() {
            self.coder.encode(&data, &mut bits);
        }
        push_number(&mut block, data.len() as u32);
        push_number(&mut block, bits.len() as u32);
        [&block, bits.bytes(), &crc.to_le_bytes()].concat()
    }

    /// Decodes all the blocks that follow the header. None is written before it has been checked.
    pub(super) fn decode_all(
        &self,
        input: &mut Counted<impl BufRead>,
        out: &mut Capped<impl Write>,
        threads: usize,
        stop: &Stop,
    ) -> Result<()> {
        let (mut workers, mut crc, mut has_ended) = (workers(threads), Crc32::new(), false);
        while !has_ended {
            let mut batch = Vec::new();
            while batch.len() < workers.len() && !has_ended {
                let before = (batch.len() * BLOCK) as u64;
                let block = Block::read(input, out.written + before)?;
                out.check(before + block.len as u64)?;
                has_ended = block.len < BLOCK;
                batch.push(block);
            }
            let decoded =
                parallel::map(&mut workers, batch.iter(), |(), block| self.decode(block, stop));
            stop.check()?;
            for (block, data) in batch.iter().zip(decoded) {
                let data = data?;
                crc.update(&data);
                if crc.clone().finalize() != block.crc {
                    let offset = block.file_offset + block.bytes.len() as u64;
                    return Err(Error::corrupt(offset, "the data does not match its CRC-32"));
                }
                out.write_all(&data)?;
            }
        }
        if input.is_at_end()? { Ok(()) } else { Err(followed_by_more(input.offset())) }
    }

    fn decode(&self, block: &Block, stop: &Stop) -> Result<Vec<u8>> {
        let mut bits = Reader::new(&block.bytes, block.bits);
        bits.stop = stop.clone();
        let data =
            if block.len == 0 { Ok(Vec::new()) } else { self.coder.decode(&mut bits, block.len) };
        let corrupt = |cause| Error::corrupt(block.file_offset + bits.position() as u64 / 8, cause);
        let mut data = data.map_err(|fault| corrupt(fault.0))?;
        let padding = block.bytes.last().map_or(0, |last| last << 1 << ((block.bits - 1) % 8));
        if data.len() != block.len || !bits.is_empty() || padding != 0 {
            return Err(corrupt("a block's bits do not end with its data"));
        }
        if let Some(prediction) = self.prediction {
            prediction.undo(&mut data, block.data_offset);
        }
        Ok(data)
    }
}

/// A block as it is stored.
struct Block {
    /// Where its bits start in the file, and where its data starts among all the data.
    file_offset: u64,
    data_offset: u64,
    len: usize,
    bits: usize,
    bytes: Vec<u8>,
    crc: u32,
}

impl Block {
    fn read(input: &mut Counted<impl BufRead>, data_offset: u64) -> Result<Self> {
        let len = read_number(input, BLOCK as u32, "a block's length")?;
        let most = u64::from(len) * MAX_BITS_PER_BYTE + MAX_TABLE_BITS;
        let bits = read_number(input, most as u32, "a block's number of bits")? as usize;
        let (file_offset, bytes) = (input.offset(), input.up_to(bits.div_ceil(8))?);
        if bytes.len() < bits.div_ceil(8) {
            return Err(Error::truncated(input.offset(), CUT_SHORT));
        }
        let crc = u32::from_le_bytes(input.array(CUT_SHORT)?);
        Ok(Self { file_offset, data_offset, len: len as usize, bits, bytes, crc })
    }
}
