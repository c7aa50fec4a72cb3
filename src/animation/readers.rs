//! The rules that keep every common reader right.
//!
//! Both formats allow more than their readers can show. Chromium follows the specifications, but FFmpeg,
//! Pillow and the `image` crate each get some valid files wrong, and people blame the writer. So whatever
//! plans or stores frames asks here first, and pays the few bytes. Each rule names the reader that needs it.
//! `tests/command/readers.rs` plays what we write in all four.

use super::stored::{Blend, Disposal, Placement};
use crate::pixel::format::PixelFormat;
use crate::pixel::palette::{Palette, has_alpha};
use crate::pixel::rect::Rect;

/// How a PNG stores its pixels, which decides what its frames may do.
#[derive(Clone, Copy)]
pub(crate) struct Samples<'a> {
    /// Without alpha if there is a key.
    pub(crate) format: PixelFormat,
    pub(crate) depth: u8,
    pub(crate) palette: Option<&'a Palette>,
    /// The one colour that stands for transparent.
    pub(crate) key: Option<[u16; 3]>,
}

impl Samples<'_> {
    /// Which reader cannot show such pixels, however the frames are planned.
    pub(crate) fn obstacle(self, is_animated: bool) -> Option<&'static str> {
        if self.key.is_some() && self.depth != 8 {
            Some("Pillow misreads a transparent colour at any depth but 8 bits")
        } else if is_animated && self.format == PixelFormat::Gray8 && self.depth == 1 {
            Some("FFmpeg cannot play an APNG of 1-bit grey")
        } else {
            None
        }
    }

    /// Which reader cannot show an animation of such pixels in these frames, which someone else planned.
    pub(crate) fn obstacle_in(self, frames: &[Placement]) -> Option<&'static str> {
        let rules = Rules::of_apng(self);
        let is_see_through = self.key.is_some() || has_alpha(self.format, self.palette);
        let later = || frames.iter().filter(|frame| !frame.is_hidden).skip(1);
        if rules.starts_at_left_edge && later().any(|frame| frame.rect.x > 0) {
            Some("FFmpeg garbles APNG frames of under 8 bits that start away from the left edge")
        } else if is_see_through
            && !rules.may_blend
            && later().any(|frame| frame.blend == Blend::Over)
        {
            Some(
                "FFmpeg or Pillow cannot blend APNG frames of 16 bits or with a transparent colour",
            )
        } else if !disposals_hold(rules, frames) {
            Some(
                "Pillow or the `image` crate cannot follow the way that these APNG frames are disposed of",
            )
        } else {
            self.obstacle(true)
        }
    }
}

/// Whether each disposal in an APNG either follows the rules, or is hidden by the next frame.
fn disposals_hold(rules: Rules, frames: &[Placement]) -> bool {
    let (shown, mut after) = (frames.iter().filter(|frame| !frame.is_hidden), None);
    shown.clone().zip(shown.skip(1)).all(|(frame, next)| {
        let is_allowed = match (frame.disposal, after.replace(frame.disposal)) {
            (Disposal::Keep, _) => true,
            // For a first frame, the specification makes the two the same.
            (Disposal::Clear, _) | (Disposal::Restore, None) => rules.may_clear,
            (Disposal::Restore, after) => rules.may_restore(after, frame.blend),
        };
        is_allowed || (next.blend == Blend::Source && next.rect.union(frame.rect) == next.rect)
    })
}

/// Why an APNG is interlaced only on request.
pub(crate) const INTERLACED_APNG: &str = "Pillow cannot play an interlaced APNG";
/// Nothing can be done about this without losing bits.
pub(crate) const DEEP_APNG: &str = "the `image` crate cannot play an APNG of 16 bits";

/// What the frames of one animation may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rules {
    /// Whether a frame can make an opaque pixel transparent, as an APNG's can and a GIF's cannot.
    pub(crate) can_erase: bool,
    /// Whether a frame may leave pixels as they are, by being transparent there. FFmpeg cannot blend 16 bits,
    /// and Pillow does not blend a colour key. Every reader rounds partial alpha in its own way, so the
    /// pixels that such a frame does draw must be opaque.
    pub(crate) may_blend: bool,
    /// Whether a frame may be disposed to background. Pillow fills an APNG's rectangle with zero samples,
    /// so those must mean transparent.
    pub(crate) may_clear: bool,
    /// FFmpeg puts a frame of under 8 bits in the wrong place unless it starts in the first column.
    pub(crate) starts_at_left_edge: bool,
}

impl Rules {
    pub(crate) const GIF: Self =
        Self { can_erase: false, may_blend: true, may_clear: true, starts_at_left_edge: false };

    pub(crate) fn of_apng(samples: Samples<'_>) -> Self {
        let Samples { format, depth, palette, key } = samples;
        let transparent_index = palette.and_then(Palette::transparent_index);
        Self {
            can_erase: true,
            may_blend: transparent_index.is_some() || (format.has_alpha() && depth == 8),
            may_clear: transparent_index == Some(0) || format.has_alpha() || key == Some([0; 3]),
            starts_at_left_edge: depth < 8,
        }
    }

    /// The rectangle that a frame takes to draw the pixels in `changed`.
    pub(crate) fn frame_rect(self, changed: Rect) -> Rect {
        if changed.is_empty() {
            // A repeated picture is still a frame, and the least that one can store is a pixel.
            Rect::sized(1, 1)
        } else if self.starts_at_left_edge {
            Rect { x: 0, width: changed.right(), ..changed }
        } else {
            changed
        }
    }

    /// Whether a frame may be disposed to previous. `after` is how the frame before it was disposed of,
    /// unless it is the first.
    pub(crate) fn may_restore(self, after: Option<Disposal>, blend: Blend) -> bool {
        match after {
            // Readers disagree about what lies under the first frame.
            None => false,
            Some(_) if !self.can_erase => true,
            // In an APNG, `image` brings back what was cleared, and Pillow 13 keeps what was blended.
            Some(after) => after != Disposal::Clear && blend == Blend::Source,
        }
    }
}

/// Whether a GIF frame needs a transparent index, even if none of its pixels has it.
///
/// FFmpeg and Pillow dispose of a frame without one by painting the background colour. Pillow also gives the
/// whole animation an alpha channel only if the first frame has one.
pub(crate) fn needs_transparent_index(
    is_first: bool,
    disposal: Disposal,
    is_ever_transparent: bool,
) -> bool {
    disposal == Disposal::Clear || (is_first && is_ever_transparent)
}

/// What happens to a GIF in which a frame needs a transparent index and has none to spare.
pub(crate) const NO_TRANSPARENT_INDEX: &str = "a frame of 256 colours has no room for a transparent \
    index, so FFmpeg or Pillow may show later transparent pixels as opaque";

/// What happens to a GIF whose own frames break that rule, and are kept.
pub(crate) const KEPT_WITHOUT_TRANSPARENT_INDEX: &str = "as in the input, a frame lacks a transparent \
    index, so FFmpeg or Pillow may show transparent pixels as opaque";

/// Whether a GIF frame needs a graphic control extension even if that has nothing to say. Without one,
/// Pillow disposes of it as it did of the frame before.
pub(crate) fn needs_control(after: Disposal) -> bool {
    after != Disposal::Keep
}

/// Whether a GIF's colour table starts like the one in which each index is its own grey. Pillow reads that
/// as no table at all, and then cannot mix such frames with others. Swapping the first two entries avoids it.
pub(crate) fn starts_as_gray_ramp(table: &[[u8; 4]]) -> bool {
    matches!(table, [[0, 0, 0, _], [1, 1, 1, _], ..])
}
