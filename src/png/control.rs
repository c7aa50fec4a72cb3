//! APNG's frame control chunk, `fcTL` (section 11.3.6.2), after its sequence number.

use super::chunk::{u16_at, u32_at};
use super::ihdr::Ihdr;
use crate::animation::delay::Delay;
use crate::animation::stored::{Blend, Disposal, Placement};
use crate::pixel::rect::Rect;

/// The bytes of the chunk, with its sequence number.
pub(crate) const CONTROL_LEN: usize = 26;

/// The error says what is wrong.
pub(crate) fn parse(data: &[u8], ihdr: Ihdr) -> Result<Placement, &'static str> {
    if data.len() != CONTROL_LEN {
        return Err("an fcTL chunk has the wrong length");
    }
    let [width, height, x, y] = [4, 8, 12, 16].map(|at| u32_at(data, at));
    let rect = Rect { x, y, width, height };
    if rect.is_empty() || rect.clipped(ihdr.width, ihdr.height) != rect {
        return Err("an fcTL chunk's rectangle is empty or off the canvas");
    }
    let delay = match (u16_at(data, 20).into(), u16_at(data, 22).into()) {
        (numerator, 0) => Delay::fraction(numerator, 100),
        (numerator, denominator) => Delay::fraction(numerator, denominator),
    };
    let disposal = [Disposal::Keep, Disposal::Clear, Disposal::Restore].get(usize::from(data[24]));
    match (disposal, [Blend::Source, Blend::Over].get(usize::from(data[25]))) {
        (Some(&disposal), Some(&blend)) => {
            Ok(Placement { rect, delay, disposal, blend, is_hidden: false })
        }
        _ => Err("an fcTL chunk gives an unknown way to dispose or blend"),
    }
}

pub(crate) fn to_bytes(placement: &Placement) -> Vec<u8> {
    let Rect { x, y, width, height } = placement.rect;
    let (numerator, denominator) = placement.delay.to_u16_fraction();
    let mut data = [width, height, x, y].map(u32::to_be_bytes).concat();
    data.extend([numerator, denominator].map(u16::to_be_bytes).as_flattened());
    data.extend([placement.disposal as u8, placement.blend as u8]);
    data
}
