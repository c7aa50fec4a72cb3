//! Resizes smoothly, as the rows stream past.
//!
//! Each old row is filtered across into a window, which holds only as many as one new row is made of. A new
//! row is handed on as soon as the last of those has come.

use super::light::Light;
use super::resample::{self, Sum, Taps, Weigher, memory_of_taps, most_taps};
use crate::animation::rows::{Rows, STRIP_BYTES};
use crate::animation::source::{Remarks, Source, forward_to_inner};
use crate::base::error::Result;
use crate::base::limits::{Limits, area};
use crate::pixel::convert::{Alpha, convert_row};
use crate::pixel::format::PixelFormat;
use crate::pixel::header::{Header, Storage};
use crate::pixel::palette::{Palette, has_alpha};
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;

pub(super) struct Resize<'a> {
    inner: Box<dyn Source + 'a>,
    header: Header,
    memory: u64,
    /// That of the current frame.
    format: PixelFormat,
    is_linear: bool,
    /// For the current frame's depth, if the filter is in linear light.
    light: Option<Light>,
    columns: Vec<Taps>,
    lines: Vec<Taps>,
    /// Old row `y` has its place at `y` modulo the length.
    window: Vec<Filtered>,
    /// The old rows of the current frame that have been taken in, and that the source has offered.
    taken: u32,
    offered: u32,
    /// The new rows that are handed on.
    made: std::ops::Range<u32>,
    /// Those rows, or with a `cache`, the whole frame.
    pixels: Vec<u8>,
    cache: Option<Cache>,
    /// Room for one row.
    rgba: Vec<u8>,
    sums: Vec<Sum>,
}

/// An old row, filtered across.
#[derive(Clone)]
struct Filtered {
    y: Option<u32>,
    sums: Vec<Sum>,
}

/// An animation's last frame. A screen recording repeats most of its rows, and what is made of those alone
/// need not be made again.
#[derive(Default)]
struct Cache {
    /// As RGBA.
    rows: Vec<Vec<u8>>,
    /// The row after the last that has changed in the current frame.
    changed_until: u32,
}

/// The format that has room for the blends of such pixels.
fn blended(format: PixelFormat, palette: Option<&Palette>) -> PixelFormat {
    PixelFormat::with(format.has_color(), has_alpha(format, palette), format.is_16_bit())
}

impl<'a> Resize<'a> {
    pub(super) fn new(
        inner: Box<dyn Source + 'a>,
        size: Rect,
        is_linear: bool,
        limits: &Limits,
    ) -> Result<Self> {
        let (old, limits) = (inner.header(), limits.beside(inner.memory()));
        let format = blended(old.format, old.palette());
        let (window_len, rgba_bytes) =
            (most_taps(old.height, size.height), format.to_rgba().bytes_per_pixel());
        let needed = [
            memory_of_taps(old.width, size.width),
            memory_of_taps(old.height, size.height),
            area(size.width.saturating_add(4), window_len.saturating_add(2), size_of::<Sum>()),
            area(old.width, 1, rgba_bytes),
        ];
        let mut memory = needed.into_iter().fold(0, u64::saturating_add);
        limits.check_memory(memory, "resizing")?;
        // The cache only saves time, so it must leave most of the memory to the encoder.
        let cache_bytes = area(old.width.saturating_add(16), old.height, rgba_bytes)
            .saturating_add(area(size.width, size.height, rgba_bytes));
        let is_cached = old.is_timed && cache_bytes <= limits.beside(memory).max_memory() / 8;
        if is_cached {
            memory += cache_bytes;
        }

        let mut weigher = Weigher::default();
        let sums = vec![[0.0; 4]; size.width as usize];
        Ok(Self {
            header: Header {
                width: size.width,
                height: size.height,
                format,
                palette: None,
                storage: Storage::default(),
                ..old.clone()
            },
            memory,
            format,
            is_linear,
            light: None,
            columns: weigher.axis(old.width, size.width),
            lines: weigher.axis(old.height, size.height),
            window: vec![Filtered { y: None, sums: sums.clone() }; window_len as usize],
            taken: 0,
            offered: 0,
            made: 0..0,
            pixels: Vec::new(),
            cache: is_cached.then(Cache::default),
            rgba: Vec::new(),
            sums,
            inner,
        })
    }

    fn row_len(&self) -> usize {
        self.header.width as usize * self.format.bytes_per_pixel()
    }

    fn begin_frame(&mut self) {
        let pixels = self.inner.rows().pixels;
        let format = blended(pixels.format(), pixels.palette());
        if self.is_linear && (self.light.is_none() || format != self.format) {
            self.light = Some(Light::new(if format.is_16_bit() { 65535 } else { 255 }));
        }
        if let Some(cache) = &mut self.cache {
            if format != self.format {
                cache.rows.clear();
            }
            cache.rows.resize(self.inner.header().height as usize, Vec::new());
            cache.changed_until = 0;
        }
        self.window.iter_mut().for_each(|row| row.y = None);
        (self.format, self.taken, self.made) = (format, 0, 0..0);
    }

    /// Takes in the next old row, which the source has on offer.
    fn take_row(&mut self) {
        let (rows, y, format) = (self.inner.rows(), self.taken, self.format.to_rgba());
        self.taken += 1;
        self.rgba.resize(rows.pixels.width() as usize * format.bytes_per_pixel(), 0);
        rows.pixels.convert_row(y - rows.y, &mut self.rgba, format);
        match &mut self.cache {
            Some(cache) if cache.rows[y as usize] == self.rgba => {}
            Some(cache) => {
                std::mem::swap(&mut cache.rows[y as usize], &mut self.rgba);
                cache.changed_until = y + 1;
            }
            None => {
                let place = y as usize % self.window.len();
                let sums = &mut self.window[place].sums;
                resample::across(
                    &self.rgba,
                    format.is_16_bit(),
                    self.light.as_ref(),
                    &self.columns,
                    sums,
                );
            }
        }
    }

    /// Makes the next new row, all of whose sources have been taken in.
    fn make_row(&mut self) {
        let (y, row_len, format) = (self.made.end, self.row_len(), self.format);
        let (taps, window_len) = (&self.lines[y as usize], self.window.len());
        let start = (y - self.first_held()) as usize * row_len;
        self.made.end += 1;
        if let Some(cache) = &self.cache {
            if cache.changed_until <= taps.sources().start {
                return;
            }
            for y in taps.sources() {
                let filtered = &mut self.window[y as usize % window_len];
                if filtered.y.replace(y) != Some(y) {
                    let row = &cache.rows[y as usize];
                    resample::across(
                        row,
                        format.is_16_bit(),
                        self.light.as_ref(),
                        &self.columns,
                        &mut filtered.sums,
                    );
                }
            }
        }
        let sources = taps.sources().map(|y| &self.window[y as usize % window_len].sums[..]);
        resample::down(taps, sources, &mut self.sums);
        if let Some(light) = &self.light {
            resample::to_levels(&mut self.sums, light);
        }
        self.rgba.resize(self.sums.len() * format.to_rgba().bytes_per_pixel(), 0);
        resample::store(&self.sums, format.is_16_bit(), &mut self.rgba);
        self.pixels.resize(self.pixels.len().max(start + row_len), 0);
        let out = &mut self.pixels[start..][..row_len];
        convert_row(&self.rgba, format.to_rgba(), None, out, format, Alpha::Straight);
    }

    /// The new row that `pixels` starts with.
    fn first_held(&self) -> u32 {
        if self.cache.is_some() { 0 } else { self.made.start }
    }

    fn is_strip_full(&self) -> bool {
        self.cache.is_none() && self.made.len() * self.row_len() >= STRIP_BYTES
    }
}

impl Source for Resize<'_> {
    forward_to_inner!();

    fn header(&self) -> &Header {
        &self.header
    }

    fn own_memory(&self) -> u64 {
        self.memory
    }

    fn advance(&mut self) -> Result<bool> {
        self.made.start = self.made.end;
        loop {
            let needed = self.lines.get(self.made.end as usize).map(|taps| taps.sources().end);
            if !self.made.is_empty() && (needed.is_none() || self.is_strip_full()) {
                return Ok(true);
            } else if needed.is_some_and(|needed| needed <= self.taken) {
                self.make_row();
            } else if self.taken < self.offered {
                self.take_row();
            } else if self.inner.advance()? {
                self.offered = self.inner.rows().end();
                if self.inner.rows().y == 0 {
                    self.begin_frame();
                }
            } else {
                self.header.plays = self.inner.header().plays;
                return Ok(false);
            }
        }
    }

    fn rows(&self) -> Rows<'_> {
        let bytes = &self.pixels[(self.made.start - self.first_held()) as usize * self.row_len()..];
        let (width, height) = (self.header.width, self.made.len() as u32);
        let pixels = ImageView::packed(width, height, self.format, bytes, None);
        Rows { y: self.made.start, pixels, ..self.inner.rows() }
    }

    fn remark(&self, remarks: &mut Remarks) {
        self.inner.remark(remarks);
    }
}
