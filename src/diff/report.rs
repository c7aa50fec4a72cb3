//! What a comparison finds.

use std::time::Duration;

use crate::base::defect::Defect;
use crate::base::diagnostic::Diagnostic;
use crate::metadata::table::Appearance;
use crate::pixel::image::Image;

/// How two files differ. Each pair holds the first file's value, then the second's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// Each way in which they differ. If the sizes do, neither file is played, and what follows
    /// [`sizes`](Self::sizes) is zero or empty, but for [`max_value`](Self::max_value) and the pictures.
    pub reasons: Vec<Reason>,
    /// Width and height.
    pub sizes: [(u32, u32); 2],
    /// The numbers of frames.
    pub frames: [u64; 2],
    /// How long one play takes in a browser, which for a single frame is no time.
    pub durations: [Duration; 2],
    /// The numbers of plays, with 0 for endless.
    pub plays: [u32; 2],
    /// The first pixel that is outside the tolerance.
    pub first: Option<Mismatch>,
    /// How many pixels are, over all the pairs of frames that were compared. Within an allowance, they are no
    /// reason to differ.
    pub differing_pixels: u64,
    /// How many more are, but were discounted as anti-aliasing.
    pub antialiased_pixels: u64,
    /// How many pixels those pairs have.
    pub compared_pixels: u64,
    /// The largest difference in any sample, tolerated or not.
    pub max_error: u32,
    /// What that and the tolerance are out of: 255 or 65535.
    pub max_value: u32,
    /// The peak signal-to-noise ratio in decibels, over red, green and blue, and alpha if any pixel is
    /// not opaque. `None` if no sample differs.
    pub psnr: Option<f64>,
    /// The first frame that differs, or else the last, in pale grey with the differing pixels red and those of
    /// anti-aliasing yellow. If the sizes differ, it is of the first frames, and blue where only one has pixels.
    pub picture: Option<Image>,
    /// What each file shows in that frame, as RGBA.
    pub originals: Option<[Image; 2]>,
    /// The ways in which their metadata would make equal pixels look different. These do not count as a
    /// difference, and are found even if the sizes differ.
    pub appearance: Vec<Appearance>,
    /// All that there is to say: the defects, what reading gave up or assumed, and the differences in appearance.
    pub diagnostics: Vec<Diagnostic>,
    /// Each file's defects.
    pub defects: [Vec<Defect>; 2],
}

impl Difference {
    /// Before anything is played.
    pub(super) fn new(sizes: [(u32, u32); 2], max_value: u32) -> Self {
        Self {
            reasons: Vec::new(),
            sizes,
            frames: [0; 2],
            durations: [Duration::ZERO; 2],
            plays: [0; 2],
            first: None,
            differing_pixels: 0,
            antialiased_pixels: 0,
            compared_pixels: 0,
            max_error: 0,
            max_value,
            psnr: None,
            picture: None,
            originals: None,
            appearance: Vec::new(),
            diagnostics: Vec::new(),
            defects: Default::default(),
        }
    }

    /// Whether there is no difference.
    pub fn is_same(&self) -> bool {
        self.reasons.is_empty()
    }
}

/// A way in which two files differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// In width or height.
    Size,
    /// In what they show at some moment.
    Pixels,
    /// In how long they take, or without timing in how many frames they have.
    Length,
    /// In how many times they play.
    Plays,
}

impl Reason {
    /// A name for reports that never changes, such as `pixels`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Size => "size",
            Self::Pixels => "pixels",
            Self::Length => "length",
            Self::Plays => "plays",
        }
    }
}

/// A pixel that differs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// The frame that each file shows, counting from 0.
    pub frames: [u64; 2],
    /// How far into the animation that is.
    pub time: Duration,
    /// The column.
    pub x: u32,
    /// The row.
    pub y: u32,
    /// Red, green, blue and alpha in each file, out of [`Difference::max_value`].
    pub colors: [[u16; 4]; 2],
}
