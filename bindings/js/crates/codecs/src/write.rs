//! Encodes a picture, an animation whose frames have been held, or a GIF frame by frame.

use pixwring::{Header, Result, gif, png};
use pixwring_js_shared::{Input, Reply};
use wasm_bindgen::prelude::*;

use crate::options::Writing;

pub(crate) fn encode(input: &Input, options: &[String], reply: &Reply) -> Result<()> {
    let is_animation = input.kind() == "animation";
    match Writing::parse(options, is_animation) {
        Some(writing) if is_animation && !writing.is_gif => encode_apng(input, &writing, reply),
        Some(writing) if !is_animation => encode_still(input, &writing, reply),
        _ => {
            reply.decline();
            Ok(())
        }
    }
}

fn encode_still(input: &Input, writing: &Writing, reply: &Reply) -> Result<()> {
    let image = input.image()?;
    if !writing.is_gif {
        reply.file(&png::encode(image.view(), &writing.png())?);
        return Ok(());
    }
    let mut encoder = gif::Encoder::new(Vec::new(), &Header::of(image.view()), &writing.gif())?;
    encoder.write_rows(image.view())?;
    finish_gif(encoder, reply)
}

fn encode_apng(input: &Input, writing: &Writing, reply: &Reply) -> Result<()> {
    let frames = input.unpack();
    let (count, mut frames) = (frames.len() as u32, frames.enumerate());
    let (_, first) = frames.next().expect("the package refuses an animation without frames");
    let (first, delay) = first?;
    let header = writing.animation(first.view()).with_frame_count(count);
    let mut encoder = png::Encoder::new(Vec::new(), &header, &writing.png())?;
    encoder.write_frame(first.view(), writing.delay.unwrap_or(delay))?;
    for (index, frame) in frames {
        let (index, count) = (index as f64, f64::from(count));
        if !reply.progress("encoding", Some(index / count), index, Some(count), None) {
            return Ok(());
        }
        let (image, delay) = frame?;
        encoder.write_frame(image.view(), writing.delay.unwrap_or(delay))?;
    }
    reply.file(&encoder.finish()?);
    Ok(())
}

fn finish_gif(encoder: gif::Encoder<Vec<u8>>, reply: &Reply) -> Result<()> {
    let (file, losses) = encoder.finish_with_losses()?;
    for loss in losses {
        reply.diagnostic("warning", "loss", Some(loss.kind().name()), None, &loss.to_string());
    }
    reply.file(&file);
    Ok(())
}

/// Whether this module can write an animation with these options.
#[wasm_bindgen]
pub fn animates(options: Vec<String>) -> bool {
    Writing::parse(&options, true).is_some()
}

/// Encodes the frames of a GIF as they come.
#[wasm_bindgen]
pub struct GifWriter {
    writing: Writing,
    /// Made for the first frame.
    encoder: Option<gif::Encoder<Vec<u8>>>,
}

#[wasm_bindgen]
impl GifWriter {
    /// Gives nothing unless the options are for a GIF that can be written in one pass.
    pub fn open(options: Vec<String>) -> Option<GifWriter> {
        let writing = Writing::parse(&options, true).filter(|writing| writing.is_gif)?;
        Some(Self { writing, encoder: None })
    }

    pub fn append(&mut self, frame: &Input, reply: &Reply) {
        let Self { writing, encoder } = self;
        reply.attempt(|| {
            let image = frame.image()?;
            let encoder = match encoder {
                Some(encoder) => encoder,
                None => {
                    let header = writing.animation(image.view());
                    encoder.insert(gif::Encoder::new(Vec::new(), &header, &writing.gif())?)
                }
            };
            encoder.write_frame(image.view(), writing.delay.unwrap_or(frame.delay()?))
        });
    }

    pub fn finish(self, reply: &Reply) {
        let encoder = self.encoder.expect("the package refuses an animation without frames");
        reply.attempt(|| finish_gif(encoder, reply));
    }
}
