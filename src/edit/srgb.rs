//! Converts pixels to sRGB from the colour space that their metadata names.

use std::sync::Arc;

use moxcms::{ColorProfile, DataColorSpace, Layout, TransformF64Executor, TransformOptions};

use super::recolor::{Recoloring, recolored};
use crate::animation::source::{Remarks, Source};
use crate::base::diagnostic::DiagnosticKind;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limits;
use crate::metadata::appearance::ColorSpace;
use crate::metadata::profile::StoredSpace;
use crate::pixel::convert::{Alpha, convert_row};
use crate::pixel::format::PixelFormat::{self, Indexed8, Rgba8, Rgba16Be};
use crate::pixel::metadata::Metadata;
use crate::pixel::palette::Palette;
use crate::pixel::view::ImageView;

/// Why pixels are to be converted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ToSrgb {
    /// The user asked, so what cannot be converted is an error. The result `is_marked` as sRGB if the output
    /// has a place for that.
    Asked { is_marked: bool },
    /// The output cannot say what its colours are. Only an ICC profile or `cICP` that is clearly not sRGB counts,
    /// and one that cannot be converted is left for the encoder to warn of.
    IfPossible,
}

impl ToSrgb {
    pub(crate) fn apply(self, source: Box<dyn Source>, limits: &Limits) -> Result<Box<dyn Source>> {
        let metadata = source.metadata();
        let is_needed = self != Self::IfPossible
            || matches!(ColorSpace::of(metadata), ColorSpace::Cicp(_) | ColorSpace::Icc(_));
        if !is_needed {
            return Ok(source);
        }
        let is_marked = self == Self::Asked { is_marked: true };
        match Conversion::new(metadata, source.header().format, is_marked) {
            Ok(Some(conversion)) => recolored(source, conversion, limits),
            Err(error) if self != Self::IfPossible => Err(error),
            _ => Ok(source),
        }
    }
}

struct Conversion {
    /// What the pixels are converted from, for a note.
    name: String,
    /// Of the crate's transforms, this one takes the same steps whatever vector instructions the CPU has.
    transform: Arc<TransformF64Executor>,
    /// The channels that the transform takes: one for a grey profile, and otherwise three.
    channels: usize,
    is_narrow: bool,
    is_marked: bool,
    rgba: Vec<u8>,
    before: Vec<f64>,
    after: Vec<f64>,
}

fn cannot_convert(cause: String) -> Error {
    Error::new(ErrorKind::Unsupported, cause)
        .remedy("convert it with another program, or leave its colours as they are")
        .flag_remedy("convert it with another program, or leave out --srgb")
}

impl Conversion {
    /// `None` if the pixels are sRGB already, or are taken to be.
    fn new(metadata: &Metadata, format: PixelFormat, is_marked: bool) -> Result<Option<Self>> {
        let Some(StoredSpace { name, profile, is_narrow }) =
            StoredSpace::of(metadata).map_err(cannot_convert)?
        else {
            return Ok(None);
        };
        let layout = match profile.color_space {
            DataColorSpace::Rgb => Layout::Rgb,
            DataColorSpace::Gray if !format.has_color() => Layout::Gray,
            _ => return Err(cannot_convert(format!("{name} is for other channels than these"))),
        };
        let options = TransformOptions { prefer_fixed_point: false, ..Default::default() };
        let transform = profile
            .create_transform_f64(layout, &ColorProfile::new_srgb(), Layout::Rgb, options)
            .map_err(|error| cannot_convert(format!("{name} cannot be applied ({error})")))?;
        let mut conversion = Self {
            name,
            transform,
            channels: layout.channels(),
            is_narrow,
            is_marked,
            rgba: Vec::new(),
            before: Vec::new(),
            after: Vec::new(),
        };
        Ok((!conversion.changes_nothing()?).then_some(conversion))
    }

    /// Whether it moves no colour of a grid by more than one level in 255. The many profiles of sRGB itself
    /// differ by that much.
    fn changes_nothing(&mut self) -> Result<bool> {
        let levels = || (0..=255).step_by(15);
        let grid: Vec<u8> = levels()
            .flat_map(|red| levels().map(move |green| (red, green)))
            .flat_map(|(red, green)| levels().map(move |blue| [red, green, blue, 255]))
            .filter(|&[red, green, blue, _]| self.channels > 1 || (red == green && green == blue))
            .flatten()
            .collect();
        let mut moved = vec![0; grid.len()];
        self.convert(&grid, Rgba8, &mut moved)?;
        Ok(grid.iter().zip(moved).all(|(old, new)| old.abs_diff(new) <= 1))
    }

    /// Converts a row of any format but an indexed one. Alpha stays as it is.
    fn convert(&mut self, row: &[u8], format: PixelFormat, out: &mut [u8]) -> Result<()> {
        let count = row.len() / format.bytes_per_pixel();
        self.rgba.resize(8 * count, 0);
        convert_row(row, format, None, &mut self.rgba, Rgba16Be, Alpha::Straight);
        let pixels = self.rgba.as_chunks_mut().0.as_chunks_mut::<4>().0;
        // Narrow range runs from 16 to 235 in 8 bits, and from 256 times those in 16.
        let step = if format.is_16_bit() { 256.0 } else { 257.0 };
        let (black, span) =
            if self.is_narrow { (16.0 * step, 219.0 * step) } else { (0.0, 65535.0) };
        // The transform rounds down to an entry of its table, which a slight excess keeps from being the one before.
        let share = |&sample: &[u8; 2]| {
            ((f64::from(u16::from_be_bytes(sample)) + 0.01 - black) / span).clamp(0.0, 1.0)
        };
        self.before.clear();
        for pixel in pixels.iter() {
            self.before.extend(pixel[..self.channels].iter().map(share));
        }
        self.after.resize(3 * count, 0.0);
        self.transform.transform(&self.before, &mut self.after).map_err(|error| {
            cannot_convert(format!("{} cannot be applied ({error})", self.name))
        })?;
        for (pixel, color) in pixels.iter_mut().zip(self.after.as_chunks::<3>().0) {
            // The cast clips what lies outside sRGB.
            let levels = color.map(|share| ((share * 65535.0 + 0.5) as u16).to_be_bytes());
            pixel[..3].copy_from_slice(&levels);
        }
        convert_row(&self.rgba, Rgba16Be, None, out, format, Alpha::Straight);
        Ok(())
    }
}

impl Recoloring for Conversion {
    /// Indexed pixels keep their indices, and only their palette changes.
    fn layout(
        &mut self,
        format: PixelFormat,
        palette: Option<&Palette>,
    ) -> Result<(PixelFormat, Option<Palette>)> {
        let Some(palette) = palette else { return Ok((format, None)) };
        let mut colors = palette.colors().to_vec();
        self.convert(palette.colors().as_flattened(), Rgba8, colors.as_flattened_mut())?;
        Ok((format, Some(Palette::of(colors))))
    }

    fn change_row(&mut self, pixels: ImageView<'_>, y: u32, out: &mut [u8]) -> Result<()> {
        match pixels.format() {
            Indexed8 => out.copy_from_slice(pixels.row(y)),
            format => self.convert(pixels.row(y), format, out)?,
        }
        Ok(())
    }

    fn color_space(&self) -> Option<Metadata> {
        const PERCEPTUAL: u8 = 0;
        let none = Metadata::default();
        Some(if self.is_marked { none.with_chunk(*b"sRGB", vec![PERCEPTUAL]) } else { none })
    }

    fn remark(&self, remarks: &mut Remarks) {
        remarks.said.note(
            DiagnosticKind::Metadata,
            format!(
                "the colours were converted to sRGB from {}, and any that sRGB lacks were clipped",
                self.name
            ),
        );
        remarks.rounding = Some("converting to sRGB rounds the colours, and may clip them");
    }
}
