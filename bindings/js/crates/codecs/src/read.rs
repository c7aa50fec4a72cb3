//! Decodes a whole file, or one that arrives in pieces.

use pixwring::{Decoder, Defect, FileType, Frame, PushDecoder, Result};
use pixwring_js_shared::{Input, Reply};
use wasm_bindgen::prelude::*;

use crate::options::Reading;

/// The options, unless they or the file that starts with `head` are for the other module.
fn accept(head: &[u8], options: &[String]) -> Option<Reading> {
    let is_ours = matches!(FileType::detect(head), None | Some(FileType::Png | FileType::Gif));
    Reading::parse(options).filter(|_| is_ours)
}

fn send(frame: &Frame<'_>, reading: &Reading, reply: &Reply) -> Result<()> {
    let pixels = frame.pixels();
    reply.pixels(pixels, reading.format.unwrap_or(pixels.format()), frame.delay().as_shown())
}

fn warn_of(defects: &[Defect], reply: &Reply) {
    for defect in defects {
        let (kind, offset) = (defect.kind().name(), defect.offset() as f64);
        reply.diagnostic("warning", "defect", Some(kind), Some(offset), &defect.to_string());
    }
}

pub(crate) fn decode(input: &Input, options: &[String], reply: &Reply) -> Result<()> {
    let file = input.bytes();
    let Some(reading) = accept(&file, options) else {
        reply.decline();
        return Ok(());
    };
    let mut decoder = Decoder::from_slice(&file, &reading.decoding)?;
    if let Some(frame) = decoder.next_frame()? {
        send(&frame, &reading, reply)?;
    }
    // Asking for more also checks a still image to its end.
    if decoder.next_rows()?.is_some() {
        let message = "the file is an animation, and this is only its first frame";
        reply.diagnostic("warning", "loss", Some("frames"), None, message);
    }
    warn_of(decoder.defects(), reply);
    Ok(())
}

/// Decodes frames as their bytes arrive.
#[wasm_bindgen]
pub struct Reader {
    name: String,
    decoder: PushDecoder,
    reading: Reading,
}

#[wasm_bindgen]
impl Reader {
    /// Gives nothing if the file that starts with `head` is one for the other module.
    pub fn open(name: String, head: &[u8], options: Vec<String>) -> Option<Reader> {
        let reading = accept(head, &options)?;
        Some(Self { name, decoder: PushDecoder::new(&reading.decoding), reading })
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.decoder.push(bytes);
    }

    pub fn close(&mut self) {
        self.decoder.close();
    }

    /// Sends the next frame, if all of it has come. Returns whether the file is done.
    pub fn advance(&mut self, reply: &Reply) -> bool {
        reply.attempt(|| {
            match self.decoder.next_frame().map_err(|error| error.in_file(&self.name))? {
                Some(frame) => send(&frame, &self.reading, reply),
                None => Ok(()),
            }
        });
        if self.decoder.is_done() {
            warn_of(self.decoder.defects(), reply);
        }
        self.decoder.is_done()
    }
}
