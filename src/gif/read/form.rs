//! The rules of GIF89a whose breach changes no pixel: which blocks a version has, what their fields may
//! hold, and that each graphic control extension governs one graphic.

use crate::base::defect::{DefectKind, DefectLog};
use crate::base::error::Result;
use crate::gif::block::{APPLICATION, COMMENT, GRAPHIC_CONTROL, PLAIN_TEXT};

/// Bits that are reserved, and so are zero (Appendix D): of an image's flags, and of a control's.
const IMAGE_RESERVED: u8 = 0x18;
const CONTROL_RESERVED: u8 = 0xE0;
/// In the screen's flags. It is reserved in GIF87a.
const SORTED: u8 = 0x08;

/// Is told of each block in turn, and reports how it departs from those rules.
#[derive(Default)]
pub(super) struct Form {
    pub(super) is_87a: bool,
    global_colors: usize,
    /// Where a graphic control extension is whose image or plain text has not come yet.
    open_control: Option<u64>,
}

impl Form {
    /// `fields` are the screen descriptor's flags, background index and aspect ratio.
    pub(super) fn screen(
        &mut self,
        is_87a: bool,
        [flags, background, aspect]: [u8; 3],
        global_colors: usize,
        log: &mut DefectLog,
    ) -> Result<()> {
        (self.is_87a, self.global_colors) = (is_87a, global_colors);
        if is_87a && (flags & SORTED != 0 || aspect != 0) {
            let fault = "a GIF87a has GIF89a's sort flag or aspect ratio";
            log.quirk(DefectKind::WrongVersion, 10, fault, "")?;
        }
        if global_colors > 0 && usize::from(background) >= global_colors {
            let fault = "the background's index is past the end of the palette";
            log.quirk(DefectKind::BadMetadata, 11, fault, "")?;
        }
        Ok(())
    }

    pub(super) fn image(&mut self, flags: u8, offset: u64, log: &mut DefectLog) -> Result<()> {
        self.open_control = None;
        if flags & IMAGE_RESERVED != 0 {
            let fault = "an image descriptor has reserved bits set";
            log.quirk(DefectKind::BadMetadata, offset, fault, "they are ignored")?;
        }
        Ok(())
    }

    /// Says whether the extension can be used. `blocks` are its sub-blocks, lengths included.
    pub(super) fn extension(
        &mut self,
        label: u8,
        blocks: &[u8],
        offset: u64,
        log: &mut DefectLog,
    ) -> Result<bool> {
        // GIF87a allows extensions, but these four came after it.
        if self.is_87a && matches!(label, GRAPHIC_CONTROL | COMMENT | PLAIN_TEXT | APPLICATION) {
            let fault = "a GIF87a has an extension of GIF89a";
            log.quirk(DefectKind::WrongVersion, offset, fault, "it is used all the same")?;
        }
        if label == PLAIN_TEXT {
            self.open_control = None;
        }
        let fault = match (label, blocks) {
            (GRAPHIC_CONTROL, _) => return self.control(blocks, offset, log).map(|()| true),
            (PLAIN_TEXT, [12, fields @ ..]) => {
                let mut colors = fields.iter().take(12).skip(10);
                if colors.all(|&index| usize::from(index) < self.global_colors) {
                    return Ok(true);
                }
                "a plain text extension has a colour that the global palette lacks"
            }
            (PLAIN_TEXT, _) => "a plain text extension's first block does not have 12 bytes",
            (APPLICATION, [11, name @ ..]) => {
                if name.iter().take(8).all(|byte| matches!(byte, b' '..=b'~')) {
                    return Ok(true);
                }
                "an application extension's name is not printable ASCII"
            }
            (APPLICATION, _) => "an application extension's name does not have 11 bytes",
            _ => return Ok(true),
        };
        log.quirk(DefectKind::BadMetadata, offset, fault, "it is ignored").map(|()| false)
    }

    fn control(&mut self, blocks: &[u8], offset: u64, log: &mut DefectLog) -> Result<()> {
        if self.open_control.replace(offset).is_some() {
            let fault = "a frame has a second graphic control extension";
            log.quirk(DefectKind::Duplicate, offset, fault, "the last one is used")?;
        }
        if blocks.get(1).is_some_and(|flags| flags & CONTROL_RESERVED != 0) {
            let fault = "a graphic control extension has reserved bits set";
            log.quirk(DefectKind::BadMetadata, offset, fault, "they are ignored")?;
        }
        Ok(())
    }

    pub(super) fn trailer(&self, log: &mut DefectLog) -> Result<()> {
        let Some(offset) = self.open_control else { return Ok(()) };
        let fault = "a graphic control extension has no frame after it";
        log.quirk(DefectKind::MisplacedChunk, offset, fault, "it is ignored")
    }
}
