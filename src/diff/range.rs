//! Which range each side of a comparison is read with.

use std::slice;

use crate::base::error::Result;
use crate::decode::sniff::FileType;
use crate::input::file::{Input, InputOptions};
use crate::input::range::Span;
use crate::raw::FloatRange;

/// Two sides of one kind share a range, so that equal samples stay equal and others do not become so. Beside an
/// array or raw pixels, an image file is taken to have been scaled already.
pub(super) fn spans(inputs: &mut [Input; 2], reading: &InputOptions) -> Result<[Option<Span>; 2]> {
    let types = [inputs[0].file_type()?, inputs[1].file_type()?];
    let are_bare = types.map(|known| matches!(known, None | Some(FileType::Npy)));
    let are_scaled = are_bare.map(|is_bare| is_bare || are_bare == [false; 2]);
    // Clipping two arrays of floats to the usual range would hide how they differ, so it widens to hold them.
    let widens = reading.range.is_none() && types == [Some(FileType::Npy); 2];
    let mut shared = widens.then_some(Span { ends: [0.0, 1.0], is_for_floats: true });
    let range = if widens { Some(FloatRange::Auto) } else { reading.range };
    for side in (0..2).filter(|&side| are_scaled[side]) {
        let raw = reading.raw.clone().filter(|_| types[side].is_none());
        let reading = InputOptions { raw, range, ..reading.clone() };
        if let Some(own) = Span::of(slice::from_mut(&mut inputs[side]), &reading, widens)? {
            let ([low, high], [own_low, own_high]) = (shared.unwrap_or(own).ends, own.ends);
            shared = Some(Span { ends: [low.min(own_low), high.max(own_high)], ..own });
        }
    }
    Ok(are_scaled.map(|is_scaled| shared.filter(|_| is_scaled)))
}
