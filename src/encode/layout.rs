//! Settles the one pixel format that an output will have, and fits rows to it.

use super::options::{OutputOptions, OutputPixels, OutputType};
use crate::base::error::{Error, Result};
use crate::base::loss::{LossKind, LossLog};
use crate::pixel::format::PixelFormat::{self, *};
use crate::pixel::header::{Header, Storage};
use crate::pixel::metadata::Metadata;
use crate::pixel::palette::{Palette, has_alpha};
use crate::pixel::view::ImageView;
use crate::quantize::QuantizeOptions;
use crate::raw::{FloatRange, RawFormat};

/// `header` with another pixel format, of which what it says about storage would not be true.
pub(crate) fn with_format(header: Header, format: PixelFormat) -> Header {
    if format == header.format {
        header
    } else {
        Header { format, palette: None, storage: Storage::default(), ..header }
    }
}

/// The raw format that the output's samples have, if it is raw or Netpbm, and the header of its pixels.
/// `own` is the input's format, if that is raw.
pub(crate) fn settle(
    input: Header,
    metadata: &Metadata,
    own: Option<RawFormat>,
    options: &OutputOptions,
) -> Result<(Header, Option<RawFormat>)> {
    let asked = match options.pixels {
        OutputPixels::Format(format)
            if ![OutputType::Raw, OutputType::Npy].contains(&options.output_type)
                && !format.is_plain() =>
        {
            return Err(Error::argument(format!("only raw output can have {format} pixels"))
                .remedy("choose a format such as gray, rgb24 or rgba, or none"));
        }
        OutputPixels::Format(format) => Some(format),
        _ => None,
    };
    let pixels = asked.map_or(input.format, |format| format.pixels);
    let plain = |color, alpha| {
        RawFormat::holding(PixelFormat::with(color, alpha, pixels.is_16_bit()), None)
    };
    let format = match (options.output_type, options.pixels) {
        (OutputType::Raw, OutputPixels::Format(format)) => format,
        (OutputType::Raw, OutputPixels::Default) => plain(true, true),
        (OutputType::Raw, _) => {
            let significant = metadata
                .chunk(b"sBIT")
                .filter(|_| pixels == Gray16Be)
                .and_then(|bits| bits.first().copied());
            own.unwrap_or(RawFormat::holding(pixels, significant.or(input.storage.bits)))
        }
        (OutputType::Npy, _) => super::npy_sink::array_format(&input, options)?,
        (OutputType::Pbm, _) => "monow".parse()?,
        (OutputType::Pgm, _) => plain(false, false),
        (OutputType::Ppm, _) => plain(true, false),
        (OutputType::Pam, _) => plain(
            pixels.has_color(),
            has_alpha(pixels, input.palette().filter(|_| asked.is_none())),
        ),
        _ if asked.is_some() => {
            return Ok((
                Header { storage: Storage::default(), ..with_format(input, pixels) },
                None,
            ));
        }
        _ => return Ok((input, None)),
    };
    if format.is_float() && options.range == FloatRange::Auto {
        return Err(Error::argument("floating-point output has no samples to find a range from")
            .remedy("give the range as two numbers"));
    }
    if let Some(asked) = asked.filter(|asked| asked.pixels.channels() != format.pixels.channels()) {
        let cause = format!(
            "{} cannot have {asked} pixels",
            options.output_type.extension().to_uppercase()
        );
        return Err(Error::argument(cause).remedy("choose PAM, which can"));
    }
    if options.quantizing.is_lossy() {
        check_room(format, &options.quantizing)?;
        // The quantiser takes true colour, and its result is fitted to the format afterwards.
        let pixels = PixelFormat::with(true, !options.is_opaque(), input.format.is_16_bit());
        return Ok((with_format(input, pixels), Some(format)));
    }
    // Indices are found for true colour by whoever writes them, from RGBA.
    let pixels =
        if format.pixels == Indexed8 && input.format != Indexed8 { Rgba8 } else { format.pixels };
    Ok((with_format(input, pixels), Some(format)))
}

/// Checks that the indices of `format`, if it has any, can name all the colours that were asked for.
fn check_room(format: RawFormat, quantizing: &QuantizeOptions) -> Result<()> {
    let colors = quantizing.palette.as_ref().map(Palette::len).or(quantizing.colors).unwrap_or(0);
    let room = 1 << format.bits_per_pixel().min(8);
    if format.needs_palette() && colors > room {
        return Err(Error::argument(format!("{format} can name {room} colours, and not {colors}"))
            .remedy("choose fewer colours, or indices of more bits"));
    }
    Ok(())
}

/// Converts rows to one format, noticing what that costs them.
#[derive(Default)]
pub(crate) struct Fitter {
    pixels: Vec<u8>,
    rgba: Vec<u8>,
}

impl Fitter {
    /// `to` can be indexed only if `rows` are.
    pub(crate) fn fit<'a>(
        &'a mut self,
        rows: ImageView<'a>,
        to: PixelFormat,
        losses: &mut LossLog,
    ) -> Result<ImageView<'a>> {
        if rows.format() == to {
            return Ok(rows);
        }
        let row_len = rows.width() as usize * to.bytes_per_pixel();
        self.pixels.resize(row_len * rows.height() as usize, 0);
        for y in 0..rows.height() {
            self.check(rows, y, to, losses)?;
            rows.convert_row(y, &mut self.pixels[y as usize * row_len..][..row_len], to);
        }
        Ok(ImageView::packed(rows.width(), rows.height(), to, &self.pixels, None))
    }

    fn check(
        &mut self,
        rows: ImageView<'_>,
        y: u32,
        to: PixelFormat,
        losses: &mut LossLog,
    ) -> Result<()> {
        let from = rows.format();
        let at_risk = |kind, is_narrowed: bool| is_narrowed && !losses.has(kind);
        let alpha = at_risk(LossKind::Alpha, !to.has_alpha() && has_alpha(from, rows.palette()));
        let color = at_risk(LossKind::Colors, !to.has_color() && from.has_color());
        if at_risk(LossKind::Depth, from.is_16_bit() && !to.is_16_bit())
            && rows.row(y).as_chunks().0.iter().any(|[high, low]| high != low)
        {
            losses.add(
                LossKind::Depth,
                "the output has 8 bits a channel, and the pixels use 16",
                "they were rounded",
            )?;
        }
        if !alpha && !color {
            return Ok(());
        }
        let size = from.to_rgba().bytes_per_pixel();
        self.rgba.resize(rows.width() as usize * size, 0);
        rows.convert_row(y, &mut self.rgba, from.to_rgba());
        let (sample, pixels) = (size / 4, || self.rgba.chunks_exact(size));
        if alpha && pixels().any(|pixel| pixel[3 * sample] & pixel[size - 1] != 255) {
            losses.add(
                LossKind::Alpha,
                "the output has no alpha channel, and some pixels are transparent",
                "their alpha was dropped",
            )?;
        }
        if color && pixels().any(|pixel| pixel[..2 * sample] != pixel[sample..3 * sample]) {
            losses.add(
                LossKind::Colors,
                "the output is grey, and the pixels have colour",
                "they were turned to grey",
            )?;
        }
        Ok(())
    }
}
