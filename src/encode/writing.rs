//! Takes the rows of a source to the files that a plan describes, and keeps account for the report.

use std::io::Write;

use super::layout::Fitter;
use super::metadata::{Arrival, Carrier};
use super::plan::Plan;
use super::report::{Report, Tally};
use super::sinks::Sink;
use super::start::start;
use crate::animation::rows::Rows;
use crate::animation::source::{DEFAULT_IMAGE, Source};
use crate::base::clock::Stopwatch;
use crate::base::control::Stage;
use crate::base::diagnostic::DiagnosticKind;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::pixel::exif::Reframing;
use crate::pixel::palette::Palette;

pub(crate) struct Writing<'a> {
    source: &'a mut dyn Source,
    plan: Plan,
    carrier: Carrier,
    /// How many of the source's entries of metadata were known before its pixels.
    early_entries: usize,
    fitter: Fitter,
    tally: Tally,
    stopwatch: Stopwatch,
}

impl<'a> Writing<'a> {
    /// `reframing` says how the pixels of `source` differ from those that its metadata describes.
    pub(crate) fn new(
        source: &'a mut dyn Source,
        mut plan: Plan,
        reframing: Option<Reframing>,
    ) -> Result<Self> {
        let mut carrier = Carrier::new(&plan.options, plan.changes(reframing)?);
        let early = &source.metadata().entries;
        plan.metadata.entries = carrier.carry(early, Arrival::Early);
        plan.metadata.entries.extend_from_slice(&plan.options.added.entries);
        Ok(Self {
            early_entries: early.len(),
            source,
            carrier,
            fitter: Fitter::default(),
            tally: Tally::new(&plan.options),
            stopwatch: plan.options.stopwatch,
            plan,
        })
    }

    /// Writes all the frames as one file.
    pub(crate) fn write_all(&mut self, out: &mut dyn Write) -> Result<()> {
        let mut sink = start(&self.plan, Box::new(out))?;
        while self.source.advance()? {
            self.write_rows(&mut *sink)?;
        }
        self.tally.hear(self.source)?;
        let late = &self.source.metadata().entries[self.early_entries..];
        let late = self.carrier.carry(late, Arrival::Late);
        self.stopwatch.time(|| sink.finish(&late, &mut self.tally))?;
        self.plan.options.control.stop.check()
    }

    /// Moves to the next frame, for [`write_frame`](Self::write_frame), and gives its number.
    pub(crate) fn next_frame(&mut self) -> Result<Option<u64>> {
        if self.source.advance()? {
            return Ok(Some(self.source.rows().frame));
        }
        self.carrier.carry(&self.source.metadata().entries[self.early_entries..], Arrival::TooLate);
        self.tally.hear(self.source).map(|()| None)
    }

    /// Leaves the rest of the frames unread.
    pub(crate) fn stop_early(&mut self) -> Result<()> {
        self.tally.hear(self.source)
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.plan
    }

    pub(crate) fn source(&self) -> &dyn Source {
        self.source
    }

    /// The colours of the last raw indices that were written.
    pub(crate) fn palette(&self) -> Option<&Palette> {
        self.tally.palette.as_ref()
    }

    /// Writes the current frame as a file of its own.
    pub(crate) fn write_frame(&mut self, out: &mut dyn Write) -> Result<()> {
        let mut sink = start(&self.plan, Box::new(out))?;
        self.write_rows(&mut *sink)?;
        while self.source.rows().end() < self.plan.header.height && self.source.advance()? {
            self.write_rows(&mut *sink)?;
        }
        sink.finish(&[], &mut self.tally)?;
        self.plan.options.control.stop.check()
    }

    /// Writes the rows that the source has moved to.
    fn write_rows(&mut self, sink: &mut dyn Sink) -> Result<()> {
        let Self { source, plan, fitter, tally, .. } = self;
        let (rows, format) = (source.rows(), plan.header.format);
        if let Some(image) = source.default_image().filter(|_| tally.frames == 0)
            && plan.options.output_type.is_png()
            && plan.header.is_timed
        {
            let image = fitter.fit(image.view(), format, &mut tally.losses)?;
            tally.has_default_image = sink.write_default_image(image)?;
        }
        if rows.y == 0 && plan.header.is_timed {
            tally.remark_on_delay(rows.delay, plan.options.output_type, plan.is_real_time);
        }
        plan.options.control.tell(source.progress(Stage::Encoding));
        plan.options.control.stop.check()?;
        tally.frames = rows.frame + 1;
        self.stopwatch.time(|| {
            let pixels = fitter.fit(rows.pixels, format, &mut tally.losses)?;
            sink.write(Rows { pixels, ..rows }, tally)
        })
    }

    /// Once every frame is written.
    pub(crate) fn into_report(self) -> Report {
        let Self { source, plan, carrier, mut tally, stopwatch, .. } = self;
        plan.remark_on_readers(&mut tally);
        if tally.remarks.passed_over.remove(DEFAULT_IMAGE) && !tally.has_default_image {
            let note = "the APNG's default image is no part of its animation, and is left out";
            tally.remarks.said.note(DiagnosticKind::Loss(LossKind::Frames), note);
        }
        carrier.report(source.metadata(), &mut tally.remarks);
        if plan.options.plays.is_some() && !plan.header.is_timed {
            let note = "a still image has no number of plays";
            tally.remarks.said.note(DiagnosticKind::UnusedOption, note);
        }
        tally.into_report(&plan.header, plan.raw_format, stopwatch.total)
    }
}
