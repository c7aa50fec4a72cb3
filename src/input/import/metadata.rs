//! What an imported file holds besides its pixels, and how that becomes [`Metadata`].

use crate::pixel::exif::{self, Corrected, Reframing};
use crate::pixel::metadata::{Content, Metadata};
use crate::pixel::{orient, xmp};

/// Pixels for each unit, across and down.
#[derive(Clone, Copy)]
pub(super) struct Resolution {
    pub(super) across: f64,
    pub(super) down: f64,
    /// `None` if there is no unit, and the numbers give only the shape of a pixel.
    pub(super) units_per_metre: Option<f64>,
}

impl Resolution {
    pub(super) const INCH: Option<f64> = Some(1.0 / 0.0254);
    pub(super) const CENTIMETRE: Option<f64> = Some(100.0);
    pub(super) const METRE: Option<f64> = Some(1.0);

    /// From the three fields of TIFF and Exif, whose unit is the inch unless they say otherwise.
    pub(super) fn of_tiff(across: f64, down: f64, unit: Option<u32>) -> Self {
        let units_per_metre = match unit {
            None | Some(2) => Self::INCH,
            Some(3) => Self::CENTIMETRE,
            Some(_) => None,
        };
        Self { across, down, units_per_metre }
    }

    /// The data of a `pHYs` chunk, unless the numbers are unusable or say nothing.
    fn to_chunk(self, swaps_axes: bool) -> Option<Vec<u8>> {
        let scale = match self.units_per_metre {
            Some(units) => units,
            None if self.across == self.down => return None,
            None if self.across.fract() == 0.0 && self.down.fract() == 0.0 => 1.0,
            None => 1000.0,
        };
        let mut data = Vec::new();
        for value in if swaps_axes { [self.down, self.across] } else { [self.across, self.down] } {
            let value = (value * scale).round();
            if !(1.0..=f64::from(i32::MAX)).contains(&value) {
                return None;
            }
            data.extend((value as u32).to_be_bytes());
        }
        data.push(self.units_per_metre.is_some().into());
        Some(data)
    }
}

/// Metadata as the file has it, before the picture is turned.
#[derive(Default)]
pub(super) struct Gathered {
    /// From 2 to 8.
    pub(super) orientation: Option<u8>,
    pub(super) profile: Option<Vec<u8>>,
    /// The data of a `cHRM` chunk.
    pub(super) chromaticities: Option<Vec<u8>>,
    pub(super) resolution: Option<Resolution>,
    pub(super) exif: Option<Vec<u8>>,
    pub(super) xmp: Option<Vec<u8>>,
    /// Whether XMP may describe other images or data in the file, which are dropped.
    pub(super) had_attachments: bool,
    pub(super) comment: Vec<u8>,
    foreign: Vec<Content>,
}

impl Gathered {
    /// Takes Exif data and its orientation. Some writers of WebP leave JPEG's prefix on it.
    pub(super) fn add_exif(&mut self, data: &[u8]) {
        let data = data.strip_prefix(b"Exif\0\0").unwrap_or(data);
        if self.exif.is_some() {
            self.drop("further Exif data");
        } else if data.starts_with(b"II*\0") || data.starts_with(b"MM\0*") {
            (self.orientation, self.exif) = (exif::orientation(data), Some(data.into()));
        } else {
            self.drop("damaged Exif data");
        }
    }

    /// Notes something that no output can hold.
    pub(super) fn drop(&mut self, name: &'static str) {
        self.add_foreign(Content::Foreign { name, changes_look: false });
    }

    /// Notes something that no output can hold, and without which the picture looks different.
    pub(super) fn drop_look(&mut self, name: &'static str) {
        self.add_foreign(Content::Foreign { name, changes_look: true });
    }

    fn add_foreign(&mut self, foreign: Content) {
        if !self.foreign.contains(&foreign) {
            self.foreign.push(foreign);
        }
    }

    /// What is true of the picture once it is upright, and so `width` by `height`.
    pub(super) fn into_upright(mut self, width: u32, height: u32) -> Metadata {
        let swaps_axes = self.orientation.is_some_and(orient::swaps_axes);
        let in_exif = self.exif.as_deref().and_then(exif::resolution);
        let in_exif = in_exif.map(|(across, down, unit)| Resolution::of_tiff(across, down, unit));
        // The file's own field comes first, but a real unit is worth more than a bare ratio.
        let mut resolutions: Vec<_> = self.resolution.into_iter().chain(in_exif).collect();
        resolutions.sort_by_key(|resolution| resolution.units_per_metre.is_none());
        let resolution = resolutions.iter().find_map(|resolution| resolution.to_chunk(swaps_axes));

        let (mut exif, mut packet) = (self.exif.take(), self.xmp.take());
        if self.had_attachments {
            packet =
                packet.and_then(|old| self.accept(xmp::without_attachments(&old), "damaged XMP"));
        }
        if self.orientation.is_some() {
            let turn = Reframing { width, height, is_upright: true, swaps_axes, scale: (1.0, 1.0) };
            exif =
                exif.and_then(|old| self.accept(exif::corrected(&old, &turn), "damaged Exif data"));
            packet = packet.and_then(|old| self.accept(xmp::corrected(&old, &turn), "damaged XMP"));
        }

        let mut metadata = Metadata::default();
        // Such a profile describes inks, and its loss is reported with theirs.
        if let Some(profile) = self.profile.filter(|profile| profile.get(16..20) != Some(b"CMYK")) {
            metadata = metadata.with_icc_profile(profile);
        } else if let Some(data) = self.chromaticities {
            metadata = metadata.with_chunk(*b"cHRM", data);
        }
        if let Some(packet) = packet {
            metadata = metadata.with_xmp(&String::from_utf8_lossy(&packet));
        }
        if let Some(data) = exif {
            metadata = metadata.with_chunk(*b"eXIf", data);
        }
        if let Some(data) = resolution {
            metadata = metadata.with_chunk(*b"pHYs", data);
        }
        if !self.comment.is_empty() {
            metadata = metadata.with(Content::Comment(self.comment));
        }
        self.foreign.into_iter().fold(metadata, Metadata::with)
    }

    /// Takes the bytes of `corrected`, and notes what it lacks, which is `whole` if there is none.
    pub(super) fn accept(
        &mut self,
        corrected: Option<Corrected>,
        whole: &'static str,
    ) -> Option<Vec<u8>> {
        let Some(Corrected { bytes, dropped }) = corrected else {
            self.drop(whole);
            return None;
        };
        dropped.into_iter().for_each(|name| self.drop(name));
        Some(bytes)
    }
}
