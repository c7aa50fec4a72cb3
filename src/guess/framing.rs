//! The ways in which rows of one stride could fill a dump: its header, its height and its frames.
//!
//! The length of the dump leaves few choices. What is left over after whole frames is a header, or else
//! a tail. The bytes choose among those: they jump where a plane begins, and a header looks like no
//! picture.

use super::frames::Repeats;
use super::header::{self, MAX_HEADER};
use super::models::Planes;
use super::sample::{Sample, mean, spread};

const MIN_HEIGHT: u64 = 4;

/// What each departure from one bare frame costs, in bits.
const HEADER_COST: f32 = 11.0;
const TAIL_COST: f32 = 15.0;
const SHORT_LAST_ROW_COST: f32 = 5.0;

/// How many framings of one stride go on to be tried in every format.
const CANDIDATES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Framing {
    pub(super) planes: Planes,
    pub(super) stride: u64,
    pub(super) height: u64,
    pub(super) offset: u64,
    pub(super) frames: u64,
}

/// Where a byte is in its frame.
pub(super) struct Place {
    pub(super) is_chroma: bool,
    /// The stride of its plane.
    pub(super) stride: u64,
    /// How many bytes of its row come before it.
    pub(super) column: u64,
}

impl Framing {
    pub(super) fn frame_len(&self) -> u64 {
        self.planes.frame_len(self.stride, self.height)
    }

    /// Where the last frame ends.
    pub(super) fn end(&self) -> u64 {
        self.offset + self.frames * self.frame_len()
    }

    pub(super) fn holds(&self, at: u64) -> bool {
        (self.offset..self.end()).contains(&at)
    }

    /// A byte before the first frame or after the last is placed as if it were in the first plane.
    pub(super) fn locate(&self, at: u64) -> Place {
        let frame_len = self.frame_len();
        let within = (at + frame_len - self.offset % frame_len) % frame_len;
        match within.checked_sub(self.stride * self.height).filter(|_| self.holds(at)) {
            Some(within) => {
                let stride = self.planes.chroma_stride(self.stride);
                Place { is_chroma: true, stride, column: within % stride }
            }
            None => Place { is_chroma: false, stride: self.stride, column: within % self.stride },
        }
    }

    /// Where a few of the frames begin, of those that the sample has any part of.
    pub(super) fn frame_starts(&self, sample: &Sample) -> impl Iterator<Item = u64> + use<> {
        let (offset, frame_len) = (self.offset, self.frame_len());
        let first = sample.start.saturating_sub(offset) / frame_len;
        let end = sample.end().saturating_sub(offset).div_ceil(frame_len).min(self.frames);
        spread(end.saturating_sub(first), 8).map(move |index| offset + (first + index) * frame_len)
    }
}

/// The likeliest framings with these planes and this stride, each with the evidence against it in bits.
pub(super) fn candidates(
    sample: &Sample,
    planes: Planes,
    stride: u64,
    repeats: &Repeats<'_>,
) -> Vec<(Framing, f32)> {
    let (len, most_spare) = (sample.dump_len, MAX_HEADER.max(2 * stride));
    let frames_of =
        |height: u64, frames: u64| Framing { planes, stride, height, offset: 0, frames };
    let stills =
        (MIN_HEIGHT..=planes.tallest(stride, len)).rev().map(|height| (frames_of(height, 1), 0.0));
    let stills = stills.take_while(|(still, _)| len - still.end() <= most_spare).take(256);
    let videos = repeats.heights(planes).into_iter();
    let videos = videos
        .map(|(height, cost)| (frames_of(height, len / planes.frame_len(stride, height)), cost));

    let mut framings = Vec::new();
    for (bare, cost) in stills.chain(videos) {
        let spare = len - bare.end();
        if spare == 0 || !sample.has_end {
            framings.push((bare, cost));
            continue;
        }
        if spare <= most_spare {
            framings.push((Framing { offset: spare, ..bare }, cost + HEADER_COST));
        }
        // Whole rows after a packed still would be more of the picture.
        let is_packed_still = planes == Planes::Packed && bare.frames == 1;
        if !is_packed_still || spare < stride {
            framings.push((bare, cost + TAIL_COST));
        }
        if is_packed_still && spare < stride {
            framings.push((frames_of(bare.height + 1, 1), SHORT_LAST_ROW_COST));
        }
    }
    for (framing, cost) in &mut framings {
        *cost += header::cost(sample, framing.offset, stride, framing.height)
            + plane_cost(sample, framing);
    }
    framings.sort_by(|a, b| a.1.total_cmp(&b.1));
    framings.truncate(CANDIDATES);
    framings
}

/// Luma must give way to chroma with a seam, exactly where the framing says.
fn plane_cost(sample: &Sample, framing: &Framing) -> f32 {
    let Framing { planes, stride, height, .. } = *framing;
    if planes == Planes::Packed {
        return 0.0;
    }
    let jump = |at: u64, lag: u64| sample.distance_back(at, stride, lag);
    let seams = framing.frame_starts(sample).filter_map(|start| {
        let (at, two_rows) = (start + stride * height, 2 * planes.chroma_stride(stride));
        let usual = jump(at - stride, stride)?.max(jump(at + two_rows, two_rows).unwrap_or(0.0));
        Some(jump(at, stride)? - usual)
    });
    let oddness = if height % 2 == 1 { 1.5 } else { 0.0 };
    6.0 + oddness - 16.0 * mean(seams).unwrap_or(0.0).max(0.0).sqrt()
}
