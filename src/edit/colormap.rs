//! Shows grey levels as the colours of a map.

use std::fmt;
use std::str::FromStr;

use colorous::Gradient;

use super::gray::GrayRow;
use super::recolor::{Recoloring, recolored};
use crate::animation::source::{Remarks, Source};
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::pixel::convert::rescale;
use crate::pixel::format::PixelFormat;
use crate::pixel::metadata::Metadata;
use crate::pixel::palette::{Palette, has_alpha};
use crate::pixel::view::ImageView;

/// Under matplotlib's names, in lower case. Plain grey has no gradient.
const MAPS: [(&str, Option<Gradient>); 17] = [
    ("viridis", Some(colorous::VIRIDIS)),
    ("magma", Some(colorous::MAGMA)),
    ("inferno", Some(colorous::INFERNO)),
    ("plasma", Some(colorous::PLASMA)),
    ("cividis", Some(colorous::CIVIDIS)),
    ("turbo", Some(colorous::TURBO)),
    ("cubehelix", Some(colorous::CUBEHELIX)),
    ("gray", None),
    ("blues", Some(colorous::BLUES)),
    ("greens", Some(colorous::GREENS)),
    ("oranges", Some(colorous::ORANGES)),
    ("purples", Some(colorous::PURPLES)),
    ("reds", Some(colorous::REDS)),
    ("spectral", Some(colorous::SPECTRAL)),
    ("rdbu", Some(colorous::RED_BLUE)),
    ("rdylbu", Some(colorous::RED_YELLOW_BLUE)),
    ("brbg", Some(colorous::BROWN_GREEN)),
];

/// The 256 colours that grey levels are shown in. Parse one from matplotlib's name for it, in any letter case,
/// such as `viridis`, `magma` or `turbo`. With `_r` after its name it runs the other way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Colormap {
    /// Among [`MAPS`].
    index: usize,
    is_reversed: bool,
}

impl Colormap {
    /// Its colours, from that of black to that of white.
    pub fn palette(self) -> Palette {
        Palette::of((0..=255).map(|level: u8| {
            let level = if self.is_reversed { !level } else { level };
            let [red, green, blue] = match MAPS[self.index].1 {
                Some(gradient) => gradient.eval_rational(level.into(), 256).into_array(),
                None => [level; 3],
            };
            [red, green, blue, 255]
        }))
    }

    /// `source`, which must be grey, in these colours. It is indexed unless it has alpha.
    pub(crate) fn apply<'a>(
        self,
        source: Box<dyn Source + 'a>,
        limits: &Limits,
    ) -> Result<Box<dyn Source + 'a>> {
        let row = GrayRow::new("a colour map");
        recolored(source, Mapping { palette: self.palette(), row, has_rounded: false }, limits)
    }
}

impl FromStr for Colormap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase().replace("grey", "gray");
        let name = lower.strip_suffix("_r").unwrap_or(&lower);
        let index = MAPS.iter().position(|&(known, _)| known == name).ok_or_else(|| {
            let names = MAPS.map(|(name, _)| name).join(", ");
            Error::argument(format!("{text:?} is not a colour map"))
                .remedy(format!("choose from {names}; add _r to reverse one"))
        })?;
        Ok(Self { index, is_reversed: name != lower })
    }
}

impl fmt::Debug for Colormap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", MAPS[self.index].0, if self.is_reversed { "_r" } else { "" })
    }
}

struct Mapping {
    palette: Palette,
    row: GrayRow,
    /// Whether any pixel used more than 8 bits.
    has_rounded: bool,
}

impl Recoloring for Mapping {
    fn layout(
        &mut self,
        format: PixelFormat,
        palette: Option<&Palette>,
    ) -> Result<(PixelFormat, Option<Palette>)> {
        Ok(match has_alpha(format, palette) {
            true => (PixelFormat::Rgba8, None),
            false => (PixelFormat::Indexed8, Some(self.palette.clone())),
        })
    }

    fn change_row(&mut self, pixels: ImageView<'_>, y: u32, out: &mut [u8]) -> Result<()> {
        // As in matplotlib, each colour takes an equal share of the levels.
        let index_of = |gray: u16| (gray >> 8) as u8;
        let row = self.row.read(pixels, y)?;
        self.has_rounded = self.has_rounded || row.as_flattened().iter().any(|own| own % 257 != 0);
        if has_alpha(pixels.format(), pixels.palette()) {
            for (&[gray, alpha], out) in row.iter().zip(out.as_chunks_mut().0) {
                let [red, green, blue, _] = self.palette.table()[usize::from(index_of(gray))];
                *out = [red, green, blue, rescale(alpha.into(), 65535, 255) as u8];
            }
        } else {
            row.iter().zip(out).for_each(|(&[gray, _], out)| *out = index_of(gray));
        }
        Ok(())
    }

    /// The maps are in sRGB, which is what no metadata means.
    fn color_space(&self) -> Option<Metadata> {
        Some(Metadata::default())
    }

    fn remark(&self, remarks: &mut Remarks) {
        if self.has_rounded {
            remarks.rounding = Some("a colour map has 256 colours, and the pixels use 16 bits");
        }
    }
}
