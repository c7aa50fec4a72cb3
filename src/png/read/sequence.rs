//! Follows APNG's chunks (section 4.9): which frame comes next, and whether they add up.

use super::chunks::IGNORED;
use crate::animation::stored::Placement;
use crate::base::defect::{DefectKind, DefectLog};
use crate::base::error::Result;
use crate::png::chunk::{Chunk, MAX_NUMBER, u32_at};
use crate::png::control;
use crate::png::ihdr::Ihdr;

/// What an `fdAT` chunk's data is for.
pub(super) enum FrameData {
    Starts(Placement),
    Continues,
    Unwanted,
}

#[derive(Default)]
pub(super) struct Sequence {
    /// The frames and plays that `acTL` declares, if there is a usable one.
    pub(super) declared: Option<(u32, u32)>,
    has_actl: bool,
    has_pixels: bool,
    next_number: u32,
    /// From an `fcTL` whose data has not begun.
    pending: Option<Placement>,
    frames: u32,
    /// Whether the latest frame came in `fdAT` chunks.
    in_frame_data: bool,
    /// The first fault before `IDAT`, which matters only if an `acTL` turns up.
    early_fault: Option<(u64, &'static str)>,
    /// Where the first `fcTL` before `IDAT` is.
    early_control: Option<u64>,
    /// Set once the rest of the animation is to be passed over.
    is_stopped: bool,
}

impl Sequence {
    pub(super) fn read_actl(
        &mut self,
        chunk: Chunk,
        data: &[u8],
        log: &mut DefectLog,
    ) -> Result<()> {
        let (kind, fault) = if std::mem::replace(&mut self.has_actl, true) {
            (DefectKind::Duplicate, "there is a second acTL chunk")
        } else if self.has_pixels {
            (DefectKind::MisplacedChunk, "the acTL chunk comes after the pixels")
        } else if data.len() != 8 || !(1..=MAX_NUMBER).contains(&u32_at(data, 0)) {
            (DefectKind::BadAnimation, "the acTL chunk gives no usable number of frames")
        } else {
            let plays = Some(u32_at(data, 4)).filter(|&plays| plays <= MAX_NUMBER);
            self.declared = Some((u32_at(data, 0), plays.unwrap_or(0)));
            if plays.is_some() {
                return Ok(());
            }
            (DefectKind::BadAnimation, "the acTL chunk's number of plays is out of range")
        };
        log.quirk(kind, chunk.offset, fault, IGNORED)
    }

    /// Whether an `fcTL` or `fdAT` that starts at `offset` should be read.
    pub(super) fn wants(&mut self, offset: u64, log: &mut DefectLog) -> Result<bool> {
        if self.has_pixels && self.declared.is_none() && !self.is_stopped {
            self.stop_as_still(Some(offset), log)?;
        }
        Ok(!self.is_stopped)
    }

    fn stop_as_still(&mut self, frame_offset: Option<u64>, log: &mut DefectLog) -> Result<()> {
        self.is_stopped = frame_offset.is_some();
        match frame_offset.filter(|_| !self.has_actl) {
            Some(offset) => {
                let fault = "there are frames but no acTL chunk before the pixels";
                log.quirk(DefectKind::BadAnimation, offset, fault, "the file is a still image")
            }
            None => Ok(()),
        }
    }

    /// Gives up on the animation from here on.
    pub(super) fn fail(
        &mut self,
        offset: u64,
        fault: &'static str,
        log: &mut DefectLog,
    ) -> Result<()> {
        if !self.has_pixels {
            self.early_fault.get_or_insert((offset, fault));
            return Ok(());
        }
        (self.is_stopped, self.pending) = (true, None);
        log.damage(DefectKind::BadAnimation, offset, fault, "the frames from there on are missing")
    }

    fn take_number(&mut self, number: u32) -> std::result::Result<(), &'static str> {
        let expected = self.next_number;
        self.next_number = expected.wrapping_add(1);
        if number == expected {
            Ok(())
        } else {
            Err("the animation's chunks are not numbered in order")
        }
    }

    pub(super) fn read_fctl(
        &mut self,
        chunk: Chunk,
        data: &[u8],
        ihdr: Ihdr,
        log: &mut DefectLog,
    ) -> Result<()> {
        if !self.has_pixels {
            self.early_control.get_or_insert(chunk.offset);
        }
        if self.declared.is_some_and(|(frames, _)| frames == self.frames) {
            self.is_stopped = true;
            let fault = "there are more frames than the acTL chunk declares";
            return log.quirk(DefectKind::FrameCount, chunk.offset, fault, "the rest are ignored");
        }
        let parsed = control::parse(data, ihdr)
            .and_then(|placement| self.take_number(u32_at(data, 0)).map(|()| placement));
        match parsed {
            Ok(placement) if self.pending.replace(placement).is_some() => log.quirk(
                DefectKind::EmptyFrame,
                chunk.offset,
                "the fcTL chunk before this one has no pixels",
                IGNORED,
            ),
            Ok(_) => Ok(()),
            Err(fault) => self.fail(chunk.offset, fault, log),
        }
    }

    /// What the image in `IDAT`, which starts at `offset`, is to the animation.
    pub(super) fn start_default_image(
        &mut self,
        offset: u64,
        ihdr: Ihdr,
        log: &mut DefectLog,
    ) -> Result<Placement> {
        let still = Placement::still(ihdr.width, ihdr.height);
        let first = self.pending.take();
        if first.is_some_and(|first| first.rect != still.rect) {
            self.fail(
                offset,
                "the first frame is the default image but does not cover the canvas",
                log,
            )?;
        }
        self.has_pixels = true;
        if self.declared.is_none() {
            return self.stop_as_still(self.early_control, log).map(|()| still);
        }
        if let Some((offset, fault)) = self.early_fault {
            self.declared = None;
            return self.fail(offset, fault, log).map(|()| still);
        }
        self.frames = first.is_some().into();
        Ok(first.unwrap_or(Placement { is_hidden: true, ..still }))
    }

    pub(super) fn read_fdat(
        &mut self,
        offset: u64,
        number: u32,
        log: &mut DefectLog,
    ) -> Result<FrameData> {
        let fault = match (self.take_number(number), self.pending.take()) {
            _ if !self.has_pixels => "an fdAT chunk comes before the default image",
            (Err(fault), _) => fault,
            (Ok(()), Some(placement)) => {
                (self.frames, self.in_frame_data) = (self.frames + 1, true);
                return Ok(FrameData::Starts(placement));
            }
            (Ok(()), None) if self.in_frame_data => return Ok(FrameData::Continues),
            (Ok(()), None) => "an fdAT chunk has no fcTL chunk before it",
        };
        self.fail(offset, fault, log).map(|()| FrameData::Unwanted)
    }

    /// Says so if frames that were declared are still to come.
    pub(super) fn shortfall(&self) -> Option<String> {
        let (declared, _) =
            self.declared.filter(|&(declared, _)| self.frames < declared && !self.is_stopped)?;
        Some(format!(
            "there are only {} of the {declared} frames that the acTL chunk declares",
            self.frames
        ))
    }
}
