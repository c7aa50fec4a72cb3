//! Turns a job's options into an encoder's.

use super::metadata::Changes;
use super::options::{OutputOptions, OutputPixels};
use super::report::Tally;
use crate::animation::readers::{DEEP_APNG, INTERLACED_APNG, Samples};
use crate::base::diagnostic::DiagnosticKind;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::base::loss::LossKind;
use crate::pixel::exif::Reframing;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::{Header, Storage};
use crate::pixel::metadata::Metadata;
use crate::png::write::writer::layout_of;
use crate::raw::RawFormat;
use crate::{gif, png};

/// All that it takes to start an output.
#[derive(Clone)]
pub(crate) struct Plan {
    pub(crate) options: OutputOptions,
    pub(crate) header: Header,
    /// For raw and Netpbm output.
    pub(crate) raw_format: Option<RawFormat>,
    pub(crate) metadata: Metadata,
    /// Whether the delays come from a frame rate, and not from another animation.
    pub(crate) is_real_time: bool,
    /// What the source and the encoder leave.
    pub(crate) limits: Limits,
}

pub(crate) fn gif_options(
    options: &OutputOptions,
    metadata: Metadata,
    is_real_time: bool,
) -> gif::EncodeOptions {
    let OutputOptions { effort, interlace, exact, threads, .. } = *options;
    gif::EncodeOptions {
        effort,
        interlace,
        exact,
        is_real_time,
        threads,
        metadata,
        quantizing: options.quantizing.clone(),
    }
}

impl Plan {
    pub(crate) fn changes(&self, reframing: Option<Reframing>) -> Result<Changes> {
        let is_lossy = self.options.quantizing.is_lossy();
        let keeps_palette = self.options.output_type.is_png() && !is_lossy;
        let layout =
            keeps_palette.then(|| layout_of(&self.header, &self.png_options())).transpose()?;
        let has_color = self.header.format.has_color() || is_lossy;
        Ok(Changes { reframing, layout, has_color, is_copy: false })
    }

    /// The input's depth and colour key, unless a reader could not play an animation that had them.
    fn storage(&self) -> Storage {
        let (Storage { bits, color_key }, format) = (self.header.storage, self.header.format);
        if let Some(palette) = self.header.palette() {
            let bits = bits.unwrap_or(0).max(palette.index_bits().next_power_of_two());
            return Storage { bits: Some(bits), color_key };
        }
        let bits = bits.filter(|_| format == PixelFormat::Gray8 || color_key.is_some());
        let depth = bits.unwrap_or(if format.is_16_bit() { 16 } else { 8 });
        let samples = Samples { format, depth, palette: None, key: color_key };
        if self.header.is_timed && samples.obstacle(true).is_some() {
            // Two bits hold black and white as well, and an alpha channel holds any key.
            return Storage { bits: color_key.is_none().then_some(2), color_key: None };
        }
        Storage { bits, color_key }
    }

    /// Says which reader cannot play the output because of what was asked for, or because of its depth.
    pub(crate) fn remark_on_readers(&self, tally: &mut Tally) {
        let options = &self.options;
        if !self.header.is_timed || !options.output_type.is_png() {
            return;
        }
        if options.interlace {
            tally.losses.add_for_readers(INTERLACED_APNG);
        }
        if self.header.format.is_16_bit() && !options.quantizing.is_lossy() {
            match options.pixels {
                OutputPixels::Format(_) => tally.losses.add_for_readers(DEEP_APNG),
                _ => tally
                    .remarks
                    .said
                    .note(DiagnosticKind::Loss(LossKind::Compatibility), DEEP_APNG),
            }
        }
    }

    pub(super) fn png_options(&self) -> png::EncodeOptions {
        let OutputOptions { effort, filter, interlace, threads, .. } = self.options;
        png::EncodeOptions {
            effort,
            filter,
            interlace,
            threads,
            storage: self.storage(),
            metadata: self.metadata.clone(),
            is_vetted: true,
            stop: self.options.control.stop.clone(),
        }
    }
}
