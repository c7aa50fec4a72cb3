//! Finds what some pixels can do without, and so which layouts can hold them.

use super::chunks::Chunks;
use super::layout::Layout;
use super::order::orders;
use crate::animation::readers::Rules;
use crate::base::error::Result;
use crate::filter::Filter;
use crate::lossless::options::{Keep, OptimizeOptions};
use crate::pixel::convert::{Alpha, convert_row};
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::palette::Palette;
use crate::pixel::view::ImageView;
use crate::png::Document;
use crate::png::ihdr::ColorType;
use crate::quantize::exact::Colors;

/// What is true of all the pixels seen so far. Each test is dropped when it first fails.
pub(super) struct Facts {
    /// The fewest bits that hold every sample.
    depth: u8,
    is_gray: bool,
    is_opaque: bool,
    /// Whether all pixels are opaque but for fully transparent ones of one colour, and that colour.
    can_key: bool,
    hidden: Option<[u16; 3]>,
    /// The colours, while they are few enough and have 8 bits.
    colors: Option<Colors>,
    /// Which of the keys that are on offer an opaque pixel has.
    is_taken: [bool; 256],
}

/// The keys that an image can be given, if it may choose: the greys, and where there is colour, others.
fn offered_key(number: usize, is_gray: bool) -> [u16; 3] {
    let level = 257 * number as u16;
    if is_gray { [level; 3] } else { [level, 0, level] }
}

impl Facts {
    pub(super) fn new() -> Self {
        Self {
            depth: 1,
            is_gray: true,
            is_opaque: true,
            can_key: true,
            hidden: None,
            colors: Some(Colors::new()),
            is_taken: [false; 256],
        }
    }

    /// Calls `visit` with the samples of each pixel that differs from the one before, until it says `false`.
    fn scan(image: ImageView<'_>, mut visit: impl FnMut([u16; 4]) -> bool) {
        let format = image.format().to_rgba();
        let mut rgba = vec![0; image.width() as usize * format.bytes_per_pixel()];
        for y in (0..image.height()).filter(|&y| y == 0 || image.row(y) != image.row(y - 1)) {
            convert_row(
                image.row(y),
                image.format(),
                image.palette(),
                &mut rgba,
                format,
                Alpha::Straight,
            );
            let goes_on = match format.is_16_bit() {
                true => rgba
                    .as_chunks::<2>()
                    .0
                    .as_chunks::<4>()
                    .0
                    .iter()
                    .all(|pixel| visit(pixel.map(u16::from_be_bytes))),
                false => rgba
                    .as_chunks::<4>()
                    .0
                    .chunk_by(|a, b| a == b)
                    .all(|run| visit(run[0].map(|sample| 257 * u16::from(sample)))),
            };
            if !goes_on {
                return;
            }
        }
    }

    pub(super) fn add(&mut self, image: ImageView<'_>) {
        let (most_depth, has_alpha) =
            (if image.format().is_16_bit() { 16 } else { 8 }, image.format().has_alpha());
        Self::scan(image, |pixel| {
            let [red, green, blue, alpha] = pixel;
            while self.depth < most_depth
                && pixel
                    .iter()
                    .any(|sample| sample % (u16::MAX / (u16::MAX >> (16 - self.depth))) != 0)
            {
                self.depth *= 2;
            }
            self.is_gray &= red == green && green == blue;
            if alpha < u16::MAX {
                self.is_opaque = false;
                self.can_key &= alpha == 0
                    && *self.hidden.get_or_insert([red, green, blue]) == [red, green, blue];
            } else if red == blue && (green == 0 || green == red) {
                self.is_taken[usize::from(red >> 8)] = true;
            }
            if self.depth > 8
                || self.colors.as_mut().is_some_and(|colors| {
                    colors.index_or_add(pixel.map(|sample| sample as u8)).is_none()
                })
            {
                self.colors = None;
            }
            let could_change = self.depth < most_depth
                || self.colors.is_some()
                || (self.is_gray && image.format().has_color());
            could_change || (has_alpha && self.can_key)
        });
    }

    /// Whether transparent pixels have to keep a colour that a key could stand for.
    pub(super) fn hidden(&self, options: &OptimizeOptions) -> Option<[u16; 3]> {
        self.hidden.filter(|_| self.can_key && !options.changes_hidden)
    }

    /// Rules a key out if an opaque pixel of `image` has the colour that it would have to be.
    pub(super) fn check_key(&mut self, image: ImageView<'_>, options: &OptimizeOptions) {
        if let Some([red, green, blue]) = self.hidden(options) {
            Self::scan(image, |pixel| {
                self.can_key &= pixel != [red, green, blue, u16::MAX];
                self.can_key
            });
        }
    }

    /// The layouts without a palette. An animation may want an alpha channel even if it is opaque, so as to
    /// leave pixels as they are.
    fn direct_layouts(
        &self,
        is_animated: bool,
        chunks: &Chunks<'_>,
        options: &OptimizeOptions,
    ) -> Vec<Layout> {
        let (own, keeps_type) = (chunks.ihdr, options.keeps(Keep::Channels));
        let background_is_gray =
            chunks.background().is_none_or(|[red, green, blue]| red == green && green == blue);
        let is_gray = if keeps_type || chunks.pins_color() {
            !own.format().has_color()
        } else {
            self.is_gray && background_is_gray
        };
        let (plain, with_alpha) = if is_gray {
            (ColorType::Gray, ColorType::GrayAlpha)
        } else {
            (ColorType::Rgb, ColorType::Rgba)
        };
        let mut layouts = Vec::new();
        for color_type in [plain, with_alpha]
            .into_iter()
            .filter(|&color_type| !keeps_type || color_type == own.color_type)
        {
            let mut fitting = Vec::new();
            for &depth in color_type
                .depths()
                .iter()
                .filter(|&&depth| depth >= self.depth && may_have(depth, chunks, options))
            {
                let mut layout = Layout::new(color_type, depth);
                if color_type == plain && !self.is_opaque {
                    let free = (0..256)
                        .filter(|&number| !self.is_taken[number])
                        .map(|number| offered_key(number, is_gray));
                    let mut keys = self
                        .hidden(options)
                        .map_or_else(|| free.collect(), |hidden| vec![hidden])
                        .into_iter();
                    layout.key = keys.find(|&key| self.can_key && layout.express(key).is_some());
                }
                let holds_alpha =
                    color_type == with_alpha || layout.key.is_some() || self.is_opaque;
                if holds_alpha
                    && (layout.samples().obstacle(is_animated).is_none()
                        || chunks.has_layout(&layout))
                    && chunks.background().is_none_or(|color| layout.express(color).is_some())
                {
                    fitting.push(layout);
                }
            }
            // Packed samples are fewer bytes, but whole ones may match better.
            let least = fitting.first().map_or(0, |least| least.depth);
            fitting.retain(|layout| layout.depth == least || layout.depth == 8);
            if layouts.iter().any(|layout: &Layout| layout.key.is_none()) {
                fitting.retain(|layout| is_animated && Rules::of_apng(layout.samples()).may_blend);
            }
            layouts.extend(fitting);
        }
        if options.changes_hidden && !self.is_opaque && !is_animated {
            let smoothed = layouts
                .iter()
                .filter(|layout| layout.color_type == with_alpha)
                .flat_map(|layout| {
                    [Filter::Sub, Filter::Paeth]
                        .map(|filter| Layout { smoothing: Some(filter), ..layout.clone() })
                });
            layouts.extend(smoothed.collect::<Vec<_>>());
        }
        layouts
    }

    /// Every layout that can hold the pixels and that the options allow. Palettes are ordered to suit `sample`.
    pub(super) fn layouts(
        &self,
        sample: ImageView<'_>,
        is_animated: bool,
        chunks: &Chunks<'_>,
        options: &OptimizeOptions,
    ) -> Vec<Layout> {
        let (own, mut layouts) = (chunks.ihdr, self.direct_layouts(is_animated, chunks, options));
        let may_index = !options.keeps(Keep::Palette)
            && !chunks.pins_samples()
            && (own.color_type == ColorType::Indexed || !options.keeps(Keep::Channels))
            && (own.format().has_color() || !chunks.pins_color());
        let Some(mut colors) =
            self.colors.as_ref().filter(|_| may_index).map(|colors| colors.list().to_vec())
        else {
            return layouts;
        };
        if let Some(color) = chunks.background().map(|color| color.map(|sample| sample as u8))
            && !colors.iter().any(|entry| entry[..3] == color)
        {
            colors.push([color[0], color[1], color[2], 255]);
        }
        if is_animated && colors.len() < 256 && !colors.iter().any(|color| color[3] == 0) {
            colors.push([0; 4]);
        }
        if colors.len() <= 256 {
            layouts.extend(
                orders(&colors, sample, options.effort)
                    .into_iter()
                    .flat_map(|palette| indexed_layouts(palette, chunks, options)),
            );
        }
        layouts
    }
}

fn may_have(depth: u8, chunks: &Chunks<'_>, options: &OptimizeOptions) -> bool {
    depth == chunks.ihdr.depth || !(options.keeps(Keep::Depth) || chunks.pins_depth())
}

fn indexed_layouts(
    palette: Palette,
    chunks: &Chunks<'_>,
    options: &OptimizeOptions,
) -> Vec<Layout> {
    let mut depths = [1, 2, 4, 8]
        .into_iter()
        .filter(|&depth| depth >= palette.index_bits() && may_have(depth, chunks, options));
    let layout =
        |depth| Layout { palette: Some(palette.clone()), ..Layout::new(ColorType::Indexed, depth) };
    depths.next().into_iter().chain(depths.filter(|&depth| depth == 8)).map(layout).collect()
}

/// A still image's pixels, and the layouts that they could have.
pub(super) fn of_still(
    document: &Document,
    chunks: &Chunks<'_>,
    options: &OptimizeOptions,
) -> Result<(Image, Vec<Layout>)> {
    let stored = document.frames()[0].pixels();
    let mut image = match stored.palette() {
        Some(palette) if options.keeps(Keep::Palette) => {
            return Ok((stored.to_image(), indexed_layouts(palette.clone(), chunks, options)));
        }
        Some(_) => stored.convert(PixelFormat::Rgba8)?,
        None => stored.to_image(),
    };
    if options.changes_hidden {
        image.blank_hidden();
    }
    let mut facts = Facts::new();
    facts.add(image.view());
    facts.check_key(image.view(), options);
    let layouts = facts.layouts(image.view(), false, chunks, options);
    Ok((image, layouts))
}
