//! Picks the layouts that are worth showing, and says what they leave in doubt.

use super::levels::{highest_sample, is_outside_unit_range};
use super::report::Guess;
use super::sample::Sample;
use super::search::Layout;
use crate::base::diagnostic::{Diagnostic, DiagnosticKind};
use crate::raw::RawFormat;

/// So many guesses are always given, and more if they are within so many bits of the best.
const FEWEST: usize = 3;
const MOST: usize = 5;
const CLOSE: f32 = 10.0;

/// The evidence overstates itself, since its pieces are not independent. So many bits of it double the odds.
const BITS_PER_DOUBLING: f32 = 2.0;

/// The pairs of formats that no bytes can tell apart.
const ALTERNATIVES: [(&str, &str); 12] = [
    ("rgb24", "bgr24"),
    ("bgr0", "rgb0"),
    ("rgba", "bgra"),
    ("0rgb", "0bgr"),
    ("argb", "abgr"),
    ("rgb565", "bgr565"),
    ("rgb555", "bgr555"),
    ("yuyv422", "yvyu422"),
    ("nv12", "nv21"),
    ("yuv420p", "yv12"),
    ("bayer_rggb", "bayer_bggr"),
    ("bayer_grbg", "bayer_gbrg"),
];

/// The first few of the ranked `layouts`, each only once.
pub(super) fn of(sample: &Sample, layouts: &[Layout]) -> Vec<Guess> {
    let mut chosen: Vec<&Layout> = Vec::new();
    for layout in layouts {
        if chosen.len() == MOST || (chosen.len() >= FEWEST && layout.cost > layouts[0].cost + CLOSE)
        {
            break;
        }
        // One that is only a row shorter than a better one adds nothing, unless it is nearly as good.
        let makes_redundant = |better: &&Layout| {
            let rows = |layout: &Layout| (layout.name, layout.row_len, layout.framing.stride);
            rows(better) == rows(layout)
                && (better.framing == layout.framing || layout.cost > better.cost + CLOSE)
        };
        if !chosen.iter().any(makes_redundant) {
            chosen.push(layout);
        }
    }
    let odds =
        |layout: &Layout| f64::from((layouts[0].cost - layout.cost) / BITS_PER_DOUBLING).exp2();
    let total: f64 = chosen.iter().map(|layout| odds(layout)).sum();
    chosen.iter().filter_map(|layout| to_guess(sample, layout, odds(layout) / total)).collect()
}

fn to_guess(sample: &Sample, layout: &Layout, likelihood: f64) -> Option<Guess> {
    let Layout { name, model, framing, row_len, .. } = *layout;
    let highest = || highest_sample(sample, model, &framing, row_len);
    // Sensors put their 10 or 12 bits at the bottom of 16.
    let name = match name.strip_suffix("16le").filter(|name| name.starts_with("bayer")) {
        Some(family) if highest() < 1 << 10 => format!("{family}10le"),
        Some(family) if highest() < 1 << 12 => format!("{family}12le"),
        _ => name.into(),
    };
    let format: RawFormat = name.parse().ok()?;
    let needs_range = match format.is_float() {
        true => is_outside_unit_range(sample, &framing, row_len),
        false => name.starts_with("gray16") && highest() < 1 << 13,
    };
    Some(Guess {
        width: layout.width().try_into().ok()?,
        height: framing.height.try_into().ok()?,
        format,
        alternative: alternative(&name),
        stride: framing.stride,
        offset: framing.offset,
        frames: framing.frames,
        trailing_bytes: if sample.has_end {
            sample.dump_len.saturating_sub(framing.end())
        } else {
            0
        },
        needs_range,
        likelihood,
    })
}

fn alternative(name: &str) -> Option<RawFormat> {
    if name == "monob" {
        return "monow".parse().ok();
    }
    let swapped = |(own, other): &(&str, &str)| Some(format!("{other}{}", name.strip_prefix(own)?));
    ALTERNATIVES.iter().find_map(swapped)?.parse().ok()
}

/// What the bytes cannot say about the best guess.
pub(super) fn doubts(sample: &Sample, guesses: &[Guess]) -> Vec<Diagnostic> {
    let Some(best) = guesses.first() else { return Vec::new() };
    let mut doubts = Vec::new();
    match best.alternative {
        Some(other) if best.format.bits_per_pixel() == 1 => doubts.push(format!(
            "which bit is white cannot be known; if the picture is a negative, use {other}"
        )),
        Some(other) => doubts.push(format!(
            "the order of red and blue cannot be known; if they are swapped, use {other}"
        )),
        None if best.format.pixels.has_color() => {
            doubts.push("the order of red and blue cannot be known".into());
        }
        None => {}
    }
    if best.format.is_yuv() {
        doubts.push(
            "nor can the matrix and range of YUV; if colours or contrast are a little off, try \
             --matrix 709 or --yuv-range full"
                .into(),
        );
    }
    if guesses.get(1).is_some_and(|second| 2.0 * second.likelihood > best.likelihood) {
        doubts.push("the first two guesses fit about equally well".into());
    }
    if best.frames > 1 {
        doubts.push("the frame rate cannot be known".into());
    }
    if !sample.has_end {
        doubts
            .push("the input had not ended after 1 GiB, so its frames were not all counted".into());
    }
    doubts
        .push("which way is up cannot be known; if the picture is upside down, add --flip".into());
    doubts.into_iter().map(|doubt| Diagnostic::note(DiagnosticKind::Assumption, doubt)).collect()
}
