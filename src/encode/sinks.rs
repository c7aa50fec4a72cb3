//! Where rows go once they have the output's pixel format: to an encoder.

use std::io::Write;

use super::plan::Plan;
use super::report::Tally;
use crate::animation::rows::Rows;
use crate::base::error::Result;
use crate::base::stream::Spool;
use crate::pixel::metadata::Entry;
use crate::pixel::view::ImageView;
use crate::png::write::recount::copy_with_frame_count;
use crate::{gif, png};

pub(crate) trait Sink {
    /// Takes the image that stands in for the animation, before any rows, or says that it cannot.
    fn write_default_image(&mut self, _image: ImageView<'_>) -> Result<bool> {
        Ok(false)
    }

    fn write(&mut self, rows: Rows<'_>, tally: &mut Tally) -> Result<()>;

    /// `late` is the metadata that turned up on the way.
    fn finish(self: Box<Self>, late: &[Entry], tally: &mut Tally) -> Result<()>;
}

impl<W: Write> Sink for gif::Encoder<W> {
    fn write(&mut self, rows: Rows<'_>, _: &mut Tally) -> Result<()> {
        self.set_delay(rows.delay);
        self.write_rows(rows.pixels)
    }

    fn finish(self: Box<Self>, late: &[Entry], tally: &mut Tally) -> Result<()> {
        tally.dropped += self.dropped_frames;
        tally.losses.extend(self.finish_with(late)?.1.losses());
        Ok(())
    }
}

impl<W: Write> Sink for png::Encoder<W> {
    fn write_default_image(&mut self, image: ImageView<'_>) -> Result<bool> {
        png::Encoder::write_default_image(self, image).map(|()| true)
    }

    fn write(&mut self, rows: Rows<'_>, _: &mut Tally) -> Result<()> {
        self.set_delay(rows.delay);
        self.write_rows(rows.pixels)
    }

    fn finish(self: Box<Self>, late: &[Entry], _: &mut Tally) -> Result<()> {
        self.finish_with(late).map(drop)
    }
}

/// For rows that have the plan's pixel format, and need no quantising.
pub(super) fn start_png<'w>(plan: &Plan, out: Box<dyn Write + 'w>) -> Result<Box<dyn Sink + 'w>> {
    let (header, options) = (&plan.header, &plan.png_options());
    if header.frame_count.is_some() {
        return Ok(Box::new(png::Encoder::new(out, header, options)?));
    }
    let spool = Spool::within(&plan.limits);
    let draft = png::Encoder::open_ended(spool, header, options, Default::default())?;
    Ok(Box::new(Uncounted { draft, out }))
}

/// An APNG whose frames are counted as they are written, to a spool.
struct Uncounted<'w> {
    draft: png::Encoder<Spool>,
    out: Box<dyn Write + 'w>,
}

impl Sink for Uncounted<'_> {
    fn write_default_image(&mut self, image: ImageView<'_>) -> Result<bool> {
        Sink::write_default_image(&mut self.draft, image)
    }

    fn write(&mut self, rows: Rows<'_>, tally: &mut Tally) -> Result<()> {
        self.draft.write(rows, tally)
    }

    fn finish(mut self: Box<Self>, late: &[Entry], tally: &mut Tally) -> Result<()> {
        let draft = self.draft.finish_with(late)?.0.into_store()?;
        copy_with_frame_count(&mut draft.stream_from(0), &mut self.out, tally.frames as u32)?;
        Ok(self.out.flush()?)
    }
}
