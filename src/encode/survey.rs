//! Reads all the frames once, to learn what an output must know before its first byte.
//!
//! An output has one pixel format, and an APNG one palette. Most inputs say their format in their header.
//! Those that cannot, such as a GIF that may or may not keep to one palette, are surveyed.

use super::layout::with_format;
use super::options::{OutputOptions, OutputType};
use crate::animation::gather::Gatherer;
use crate::animation::source::Source;
use crate::base::control::Stage;
use crate::base::error::Result;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::palette::{Palette, has_alpha};
use crate::pixel::view::ImageView;
use crate::quantize::global_palette;
use crate::quantize::picture_of;

/// What is to be found out.
#[derive(Clone, Copy)]
pub(crate) struct Questions {
    /// Which pixel format holds every frame.
    pub(crate) format: bool,
    /// Whether indexed frames may stay so even if they do not share a palette.
    pub(crate) any_palettes: bool,
    /// Which one palette suits every frame.
    pub(crate) palette: bool,
}

pub(crate) struct Survey {
    /// It is true of every frame.
    pub(crate) header: Header,
    pub(crate) palette: Option<Palette>,
}

impl Survey {
    /// Reads all of `source`, unless there are no questions.
    pub(crate) fn of(
        source: &mut dyn Source,
        questions: Questions,
        options: &OutputOptions,
    ) -> Result<Self> {
        let quantizing =
            options.quantizing.with_alpha_cut_if(options.output_type == OutputType::Gif);
        let mut colors =
            questions.palette.then(|| global_palette::Survey::new(options.tuning(true)));
        let (mut header, mut common, mut frames) = (source.header().clone(), None, 0);
        let mut gatherer = Gatherer::default();
        while questions.need_a_reading() && source.advance()? {
            options.control.tell(source.progress(Stage::Reading));
            let rows = source.rows();
            frames = rows.frame + 1;
            for pixels in
                [rows.pixels].into_iter().chain(source.default_image().map(|image| image.view()))
            {
                common
                    .get_or_insert_with(|| CommonFormat::of(pixels))
                    .widen(pixels, questions.any_palettes);
            }
            if let Some(colors) = &mut colors {
                let strip = picture_of(rows.pixels, &quantizing)?;
                if let Some(picture) = gatherer.add(strip.view(), header.height)? {
                    colors.add(picture);
                }
            }
        }
        if let Some(CommonFormat { format, palette }) = common.filter(|_| questions.format) {
            let frame_count = u32::try_from(frames).ok();
            header =
                Header { palette, frame_count, ..with_format(source.header().clone(), format) };
        }
        Ok(Self { header, palette: colors.map(|colors| colors.finish(&quantizing)) })
    }
}

impl Questions {
    pub(crate) fn need_a_reading(self) -> bool {
        self.format || self.palette
    }
}

/// The narrowest format that holds all the pixels so far.
struct CommonFormat {
    format: PixelFormat,
    palette: Option<Palette>,
}

impl CommonFormat {
    fn of(pixels: ImageView<'_>) -> Self {
        Self { format: pixels.format(), palette: pixels.palette().cloned() }
    }

    fn widen(&mut self, pixels: ImageView<'_>, any_palettes: bool) {
        let (format, other) = (self.format, pixels.format());
        match (&self.palette, pixels.palette()) {
            (Some(old), Some(new)) if any_palettes || old.colors().starts_with(new.colors()) => {}
            (Some(old), Some(new)) if new.colors().starts_with(old.colors()) => {
                self.palette = Some(new.clone())
            }
            (None, None) if format == other => {}
            (old, new) => {
                self.format = PixelFormat::with(
                    format.has_color() || other.has_color(),
                    has_alpha(format, old.as_ref()) || has_alpha(other, new),
                    format.is_16_bit() || other.is_16_bit(),
                );
                self.palette = None;
            }
        }
    }
}
