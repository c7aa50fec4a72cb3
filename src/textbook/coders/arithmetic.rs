//! Adaptive order-0 arithmetic coding: each symbol costs what its count so far says it should.
//!
//! Order 0 means that what came just before is not looked at. Both sides start with all symbols equally
//! likely and count as they go, so nothing is sent but the code, whose length is the text's entropy
//! plus the price of learning. The coder is in `parts/interval.rs`, and the model in `parts/counts.rs`.

use super::Coder;
use crate::textbook::parts::Decoded;
use crate::textbook::parts::bits::{Reader, Writer};
use crate::textbook::parts::counts::Counts;
use crate::textbook::parts::interval::{Decoder, Encoder};

pub(crate) struct Arithmetic;

/// An occurrence counts for more than a symbol's starting 1, since most texts leave many bytes unused.
fn model() -> Counts {
    Counts::new(256, 4)
}

impl Coder for Arithmetic {
    fn encode(&self, text: &[u8], out: &mut Writer) {
        let (mut model, mut coder) = (model(), Encoder::new(out));
        text.iter().for_each(|&symbol| model.encode(symbol.into(), &mut coder));
        coder.finish();
    }

    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
        let (mut model, mut coder) = (model(), Decoder::new(input)?);
        (0..len).map(|_| Ok(model.decode(&mut coder)? as u8)).collect()
    }
}
