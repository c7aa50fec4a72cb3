//! Draws where two pictures differ, and keeps the two themselves.

use super::options::DiffOptions;
use super::pixels::{Judge, Verdict, pairs};
use super::report::Difference;
use crate::base::error::Result;
use crate::base::limits::{area, reserve};
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

const DIFFERENT: [u8; 3] = [255, 0, 0];
const ANTIALIASED: [u8; 3] = [255, 232, 140];
/// Where the sizes differ: what only one picture covers, and what neither does.
const ONE_SIDED: [u8; 3] = [0, 110, 255];
const UNCOVERED: [u8; 3] = [255; 3];

/// As much of this as the options ask for.
pub(super) struct Drawing {
    /// Large enough for either picture.
    size: Rect,
    rgb: Option<Vec<u8>>,
    wants_originals: bool,
    originals: Option<[Image; 2]>,
}

impl Drawing {
    /// The bytes that it takes for pictures that fit in `size` and have this `format`.
    pub(super) fn memory_for(size: Rect, format: PixelFormat, options: &DiffOptions) -> u64 {
        let picture = if options.picture { 3 } else { 0 };
        let originals = if options.originals { 2 * format.bytes_per_pixel() } else { 0 };
        area(size.width, size.height, picture + originals)
    }

    pub(super) fn new(size: Rect, options: &DiffOptions) -> Result<Self> {
        let mut rgb = options.picture.then(Vec::new);
        if let Some(rgb) = &mut rgb {
            reserve(rgb, 3 * size.area())?;
        }
        Ok(Self { size, rgb, wants_originals: options.originals, originals: None })
    }

    /// Takes two whole frames, or the next row of two still images if no originals are wanted. The picture is the
    /// first over white, faded to grey, with a colour wherever the pair is outside the tolerance.
    pub(super) fn add(&mut self, pictures: [ImageView<'_>; 2], judge: &Judge) -> Result<()> {
        if self.wants_originals {
            self.originals = Some(pictures.map(ImageView::to_image));
        }
        let Some(rgb) = &mut self.rgb else { return Ok(()) };
        let [a, b] = pictures;
        let common = Rect::sized(a.width().min(b.width()), a.height().min(b.height()));
        let overlap = pictures.map(|picture| picture.crop(common));
        let shift = if a.format().is_16_bit() { 8 } else { 0 };
        for y in 0..a.height().max(b.height()) {
            judge.stop.check()?;
            let start = rgb.len();
            if y < common.height {
                for (x, pair) in (0..).zip(pairs(overlap, y)) {
                    rgb.extend(match judge.verdict(overlap, x, y, pair) {
                        Verdict::Same => faded(pair[0].map(|sample| u32::from(sample >> shift))),
                        Verdict::Antialiased => ANTIALIASED,
                        Verdict::Different => DIFFERENT,
                    });
                }
            }
            let covered =
                pictures.map(|picture| if y < picture.height() { picture.width() } else { 0 });
            for x in ((rgb.len() - start) / 3) as u32..self.size.width {
                rgb.extend(if x < covered[0].max(covered[1]) { ONE_SIDED } else { UNCOVERED });
            }
        }
        Ok(())
    }

    pub(super) fn finish(self, found: &mut Difference) {
        let Rect { width, height, .. } = self.size;
        found.picture =
            self.rgb.map(|rgb| Image::from_parts(width, height, PixelFormat::Rgb8, rgb, None));
        found.originals = self.originals;
    }
}

fn faded([red, green, blue, alpha]: [u32; 4]) -> [u8; 3] {
    let darkness = (255 - (red + 2 * green + blue) / 4) * alpha / 255;
    [(255 - darkness / 3) as u8; 3]
}
