//! The last check: does the new file show what the old one does, for as long?

use super::options::{Keep, OptimizeOptions};
use crate::base::error::Result;
use crate::decode::decoder::Decoder;
use crate::pixel::convert::{Alpha, convert_row};
use crate::pixel::format::PixelFormat;
use crate::pixel::view::ImageView;

/// Every frame of `old` must equal the frame of `new` that is up at the time, and the two must change
/// frames together, except where `new` holds one that `old` repeats.
pub(super) fn shows_the_same(old: &[u8], new: &[u8], options: &OptimizeOptions) -> Result<bool> {
    let (mut old, mut new) =
        (Decoder::new(old, &options.decoding)?, Decoder::new(new, &options.decoding)?);
    while let Some(frame) = new.next_frame()? {
        let mut left = frame.delay().as_duration();
        loop {
            let Some(own) = old.next_frame()? else { return Ok(false) };
            if !are_equal(own.pixels(), frame.pixels(), options.changes_hidden) {
                return Ok(false);
            }
            // A time is cut to whole nanoseconds, so a sum may fall short by one for each frame.
            match left.checked_sub(own.delay().as_duration()) {
                Some(rest) if rest.as_micros() < 100 => break,
                Some(rest) if !options.keeps(Keep::Frames) => left = rest,
                _ => return Ok(false),
            }
        }
    }
    let has_ended = old.next_frame()?.is_none();
    let defaults_agree = match (old.default_image(), new.default_image()) {
        (Some(old), Some(new)) => are_equal(old.view(), new.view(), options.changes_hidden),
        (old, new) => old.is_none() && new.is_none(),
    };
    Ok(has_ended && defaults_agree && old.header().plays() == new.header().plays())
}

fn are_equal(old: ImageView<'_>, new: ImageView<'_>, ignores_hidden: bool) -> bool {
    let format =
        PixelFormat::with(true, true, old.format().is_16_bit() || new.format().is_16_bit());
    let size = format.bytes_per_pixel();
    let mut rows = [0; 2].map(|_| vec![0; old.width() as usize * size]);
    let is_plain = old.format() == new.format() && old.palette() == new.palette();
    let is_hidden = |pixel: &[u8]| pixel[size - size / 4..].iter().all(|&byte| byte == 0);
    old.bounds() == new.bounds()
        && (0..old.height()).filter(|&y| !is_plain || old.row(y) != new.row(y)).all(|y| {
            for (image, row) in [old, new].into_iter().zip(&mut rows) {
                convert_row(
                    image.row(y),
                    image.format(),
                    image.palette(),
                    row,
                    format,
                    Alpha::Straight,
                );
            }
            let mut pairs = rows[0].chunks_exact(size).zip(rows[1].chunks_exact(size));
            rows[0] == rows[1]
                || (ignores_hidden
                    && pairs.all(|(old, new)| old == new || (is_hidden(old) && is_hidden(new))))
        })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::animation::delay::Delay;
    use crate::pixel::header::Header;
    use crate::png;

    fn animation(frames: &[([u8; 4], u32)], plays: u32) -> Vec<u8> {
        let header = Header::new(1, 1, PixelFormat::Rgba8)
            .with_frame_count(frames.len() as u32)
            .with_plays(plays);
        let mut encoder = png::Encoder::new(Vec::new(), &header, &Default::default()).unwrap();
        for (pixel, millis) in frames {
            encoder
                .write_frame(
                    ImageView::new(1, 1, PixelFormat::Rgba8, pixel).unwrap(),
                    Delay::from_millis(*millis),
                )
                .unwrap();
        }
        encoder.finish().unwrap()
    }

    #[test]
    fn only_merging_and_allowed_changes_of_hidden_colour_pass() {
        let (red, hidden, blank) = ([9, 0, 0, 255], [9, 0, 0, 0], [0; 4]);
        let old = animation(&[(red, 20), (red, 30), (hidden, 40)], 0);
        let plain = OptimizeOptions::default();
        let passes = |frames: &[_], plays, options: &OptimizeOptions| {
            shows_the_same(&old, &animation(frames, plays), options).unwrap()
        };
        assert!(passes(&[(red, 50), (hidden, 40)], 0, &plain));
        assert!(passes(
            &[(red, 50), (blank, 40)],
            0,
            &plain.clone().with_hidden_color_changes(true)
        ));
        assert!(!passes(&[(red, 50), (hidden, 40)], 0, &plain.clone().with_keep(&[Keep::Frames])));
        assert!(!passes(&[(red, 50), (hidden, 40)], 1, &plain));
        for frames in [
            &[(red, 50), (blank, 40)][..],
            &[(red, 51), (hidden, 39)],
            &[(red, 49), (hidden, 41)],
            &[(red, 50)],
            &[(red, 90)],
        ] {
            assert!(!passes(frames, 0, &plain), "{frames:?}");
        }
    }
}
