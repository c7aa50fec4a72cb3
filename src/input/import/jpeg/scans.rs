//! What a JPEG's markers show to be missing from its scans, without any decoding.

use std::collections::HashMap;

use super::segments::{END_OF_IMAGE, FIRST_RESTART, LAST_RESTART, START_OF_SCAN, segments};
use crate::base::defect::{DefectKind, DefectLog};
use crate::base::error::Result;

const RESTART_INTERVAL: u8 = 0xDD;

pub(super) const DAMAGED: &str = "part of the picture is grey or garbled";

/// The restart markers of one scan.
struct Restarts {
    needed: u32,
    seen: u32,
}

/// Reports what the order of the markers shows. Unless that is damage, says where the first scan is.
pub(super) fn check_markers(jpeg: &[u8], log: &mut DefectLog) -> Result<Option<u64>> {
    let (mut frame, mut interval) = (&[][..], 0);
    let (mut first_scan, mut scan) = (None, None::<Restarts>);
    for segment in segments(jpeg) {
        let offset = segment.range.start as u64;
        match (&mut scan, segment.marker) {
            (Some(restarts), FIRST_RESTART..=LAST_RESTART) => {
                // FFmpeg misnumbers them in narrow pictures, which are whole all the same.
                if u32::from(segment.marker - FIRST_RESTART) != restarts.seen % 8 {
                    let fault = "a restart marker of the JPEG is out of turn";
                    log.quirk(DefectKind::MisplacedChunk, offset, fault, "its number is ignored")?;
                }
                restarts.seen = restarts.seen.saturating_add(1);
                continue;
            }
            (Some(Restarts { needed, seen }), _) if *seen < *needed => {
                let fault =
                    format_args!("a scan of the JPEG has {seen} of its {needed} restart markers");
                return log
                    .damage(DefectKind::CorruptPixels, offset, fault, DAMAGED)
                    .map(|()| None);
            }
            (None, _) if !segment.before.is_empty() => {
                let fault = "stray bytes stand before a JPEG marker";
                log.quirk(DefectKind::UnknownBlock, offset, fault, "they are skipped")?;
            }
            _ => scan = None,
        }
        match (segment.marker, segment.data) {
            (END_OF_IMAGE, _) => return Ok(first_scan),
            (0xC0..=0xC2, header) => frame = header,
            (RESTART_INTERVAL, &[high, low]) => interval = u16::from_be_bytes([high, low]).into(),
            (START_OF_SCAN, header) => {
                first_scan.get_or_insert(segment.range.end as u64);
                let units = coded_units(frame, header).unwrap_or(0);
                let needed = units.saturating_sub(1).checked_div(interval).unwrap_or(0);
                scan = Some(Restarts { needed, seen: 0 });
            }
            _ => {}
        }
    }
    let fault = "the JPEG ends before its end marker";
    log.damage(
        DefectKind::Truncated,
        jpeg.len() as u64,
        fault,
        "any pixels that are missing are grey",
    )?;
    Ok(None)
}

/// The minimum coded units in a scan, from its header and its frame's (ITU-T T.81, section A.2).
fn coded_units(frame: &[u8], scan: &[u8]) -> Option<u32> {
    let (&[_, y_high, y_low, x_high, x_low, _], components) = frame.split_first_chunk()?;
    let components = components.as_chunks::<3>().0;
    let along = |pixels: u16, shift: u8| {
        let factor = |&[_, factors, _]: &[u8; 3]| u32::from(factors >> shift & 0x0F);
        // A unit is one block if the scan has one component, and otherwise a group of each one's blocks.
        let share = match scan {
            [1, id, ..] => factor(components.iter().find(|component| component[0] == *id)?),
            _ => 1,
        };
        let most = components.iter().map(factor).max().filter(|&most| most > 0)?;
        Some((u32::from(pixels) * share).div_ceil(8 * most))
    };
    let (width, height) =
        (u16::from_be_bytes([x_high, x_low]), u16::from_be_bytes([y_high, y_low]));
    Some(along(width, 4)? * along(height, 0)?)
}

/// Whether the scans of a progressive JPEG bring every coefficient of each component to its lowest bit.
pub(super) fn has_every_bit(jpeg: &[u8]) -> bool {
    let mut finished = HashMap::<u8, u64>::new();
    for scan in segments(jpeg).filter(|segment| segment.marker == START_OF_SCAN) {
        let [_, components @ .., first @ 0..64, last @ 0..64, bits] = scan.data else { continue };
        let band = (u64::MAX << first) & (u64::MAX >> (63 - last));
        for &id in components.iter().step_by(2) {
            *finished.entry(id).or_default() |= if bits & 0x0F == 0 { band } else { 0 };
        }
    }
    finished.values().all(|&coefficients| coefficients == u64::MAX)
}
