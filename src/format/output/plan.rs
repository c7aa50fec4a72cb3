//! Turns a job's options into an encoder's, and starts the sink that suits them.

use std::io::Write;

use super::lossy::Quantized;
use super::options::{OutputOptions, OutputType};
use super::raw_sink::RawSink;
use super::sinks::{Sink, Uncounted};
use crate::base::error::Result;
use crate::base::stream::Spool;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::{Header, Storage};
use crate::pixel::metadata::Metadata;
use crate::raw::RawFormat;
use crate::{gif, png};

/// All that it takes to start an output.
#[derive(Clone)]
pub(super) struct Plan {
    pub(super) options: OutputOptions,
    pub(super) header: Header,
    /// For raw and Netpbm output.
    pub(super) raw_format: Option<RawFormat>,
    pub(super) metadata: Metadata,
    /// Whether the delays come from a frame rate, and not from another animation.
    pub(super) is_real_time: bool,
}

pub(super) fn gif_options(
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
    pub(super) fn start<'w>(&self, out: Box<dyn Write + 'w>) -> Result<Box<dyn Sink + 'w>> {
        let (header, options) = (&self.header, &self.options);
        Ok(match (self.raw_format, header.frame_count) {
            (Some(format), _) => Box::new(RawSink::new(out, format, header, options)),
            _ if options.output_type == OutputType::Gif => Box::new(gif::Encoder::new(
                out,
                header,
                &gif_options(options, self.metadata.clone(), self.is_real_time),
            )?),
            _ if options.quantizing.is_lossy() => Box::new(Quantized::new(self, out)),
            (None, Some(_)) => Box::new(png::Encoder::new(out, header, &self.png_options())?),
            (None, None) => Box::new(Uncounted {
                draft: png::Encoder::open_ended(
                    Spool::default(),
                    header,
                    &self.png_options(),
                    Default::default(),
                )?,
                out,
            }),
        })
    }

    fn png_options(&self) -> png::EncodeOptions {
        let OutputOptions { effort, filter, interlace, threads, .. } = self.options;
        let (Storage { bits, color_key }, format) = (self.header.storage, self.header.format);
        let bits = match self.header.palette() {
            Some(palette) => Some(bits.unwrap_or(0).max(palette.index_bits().next_power_of_two())),
            None => bits.filter(|_| format == PixelFormat::Gray8 || color_key.is_some()),
        };
        png::EncodeOptions {
            effort,
            filter,
            interlace,
            threads,
            storage: Storage { bits, color_key },
            metadata: self.metadata.clone(),
        }
    }
}
