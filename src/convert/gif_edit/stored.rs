//! Edits a GIF's frames as they are stored, without composing them.
//!
//! A frame that only gets another delay keeps its very LZW codes. One that is dropped is drawn by the next that
//! is kept. Cropping, rotating and a new palette each apply to a stored frame as they would to the canvas.

use std::io::Write;

use super::timeline::{MOST_FRAMES, Showing, rehearse};
use crate::animation::stored::Disposal;
use crate::base::control::{Control as JobControl, Progress, Stage};
use crate::base::defect::DefectKind;
use crate::base::error::Result;
use crate::base::feed::Feed;
use crate::convert::frames::reframing_by;
use crate::convert::stages::Stages;
use crate::edit::geometry::Steps;
use crate::edit::thrift::Codebook;
use crate::encode::metadata::{Arrival, Carrier, Changes};
use crate::encode::options::OutputOptions;
use crate::encode::plan::gif_options;
use crate::encode::report::{Report, Tally};
use crate::gif::block::{Lexer, Token};
use crate::gif::extension::Control;
use crate::gif::write::tables::lacking_transparency;
use crate::gif::write::writer::{Screen, Writer};
use crate::gif::{Document, Frame};
use crate::input::file::Input;
use crate::lzw::decoder::{Decoder, Status};
use crate::metadata::table::Meaning;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::metadata::{Content, Entry, Metadata};
use crate::pixel::orient::upright;
use crate::pixel::palette::Palette;
use crate::pixel::rect::Rect;
use crate::pixel::view::ImageView;
use crate::quantize::exact::Colors;

/// The minimum code size of a frame, and its LZW stream.
type Codes = (u8, Vec<u8>);

/// How the frames get the colours of a codebook.
pub(super) enum Recoloring<'a> {
    None,
    /// They get new indices into its palette, so pixels that now look alike compress together.
    Indices(&'a mut Codebook),
    /// Each entry of their tables gets its stand-in, so the file stays as long as it was.
    Tables(&'a mut Codebook),
}

/// Writes the edit of `gif` to `out`. `None`, with nothing written, if that takes composed frames.
pub(super) fn write(
    gif: &mut Input,
    stages: Stages<'_>,
    recoloring: Recoloring<'_>,
    out: &mut dyn Write,
) -> Result<Option<Report>> {
    let Stages { reading, options, .. } = stages;
    let Some(summary) = gif.summary(&reading.decode)?.filter(|_| keeps_frames(options)) else {
        return Ok(None);
    };
    let steps = options.edits.geometry.steps(Rect::sized(summary.width, summary.height))?;
    if !steps.only_moves_pixels() {
        return Ok(None);
    }
    let file = gif.read_all(&reading.decode)?;
    let document = Document::decode_with(&file, &reading.decode)?;
    if !is_plain(&document) {
        return Ok(None);
    }
    let mut tally = Tally::new(options);
    let timeline = rehearse(&document, stages, &mut tally)?;
    let Some(mut frames) = shown_frames(&document, sound_codes(&file, &document)?, &timeline)
    else {
        return Ok(None);
    };
    reshape(&mut frames, &steps, &options.control)?;
    let (mut global, mut background) = (document.global_palette().cloned(), file[BACKGROUND_AT]);
    match recoloring {
        Recoloring::None => {}
        Recoloring::Indices(codebook) => {
            let needs_transparent = frames.iter().any(|frame| frame.control.transparent.is_some());
            if needs_transparent && codebook.palette().transparent_index().is_none() {
                return Ok(None);
            }
            frames.iter_mut().for_each(|frame| reindex(frame, global.as_ref(), codebook));
            (global, background) = (Some(codebook.palette()), 0);
        }
        Recoloring::Tables(codebook) => {
            let (entries, locals) =
                (codebook.palette(), frames.iter_mut().map(|frame| &mut frame.palette));
            for table in locals.chain([&mut global]).flatten() {
                let stand_in = |&color| entries.table()[usize::from(codebook.index_of(color))];
                *table = Palette::of(table.colors().iter().map(stand_in));
            }
        }
    }
    if !lacking_transparency(&frames, Some(steps.size)).is_empty() {
        return Ok(None);
    }

    let Rect { width, height, .. } = steps.size;
    let plays = options.plays.unwrap_or(document.header().plays);
    let header = Header { width, height, plays, ..document.header().clone() };
    let changes = Changes { reframing: reframing_by(&steps, None), ..Changes::default() };
    let mut carrier = Carrier::new(options, changes);
    let mut entries = carrier.carry(&document.metadata().entries, Arrival::Early);
    entries.extend_from_slice(&options.added.entries);
    let palette = global.as_ref();
    let is_color = palette.is_some_and(|palette| usize::from(background) < palette.len());
    let hints = [if is_color { background } else { 0 }, aspect_byte(&entries, &file)];
    let mut writer = Writer::new(out, &gif_options(options, Metadata::default(), true));
    writer.write_screen(&Screen { header: &header, palette, is_87a: false, hints })?;
    writer.write_metadata(entries.iter().filter(|entry| !entry.is_late))?;
    writer.write_frames(&frames, |_| &[])?;
    writer.write_metadata(entries.iter().filter(|entry| entry.is_late))?;
    writer.finish()?;
    options.control.stop.check()?;

    tally.frames = frames.len() as u64;
    let named = document.defects().iter().map(|defect| (gif.name().to_owned(), defect.clone()));
    tally.remarks.defects = named.collect();
    carrier.report(document.metadata(), &mut tally.remarks);
    Ok(Some(tally.into_report(&header, None, Default::default())))
}

/// Whether the frames stay in their order, and out of the quantiser.
fn keeps_frames(options: &OutputOptions) -> bool {
    let OutputOptions { edits, quantizing, frame, .. } = options;
    let reorders = edits.timing.reverses
        || edits.timing.bounces
        || edits.tile.is_some()
        || edits.sheet.is_some();
    !(reorders || frame.is_some() || quantizing.is_lossy() || quantizing.cuts_alpha())
}

/// The places of two bytes of the logical screen descriptor (GIF89a, section 18).
const BACKGROUND_AT: usize = 11;
const ASPECT_AT: usize = 12;

fn aspect_byte(entries: &[Entry], file: &[u8]) -> u8 {
    let is_kept = entries.iter().any(|entry| matches!(*entry.content, Content::PixelAspect(_)));
    if is_kept { file[ASPECT_AT] } else { 0 }
}

/// Whether its stored frames mean just what they say, to every viewer.
fn is_plain(document: &Document) -> bool {
    use DefectKind::*;
    let bears_on_frames = |kind| {
        matches!(
            kind,
            IndexPastPalette | BadPalette | FrameCount | EmptyFrame | FrameOffCanvas | UnknownBlock
        )
    };
    document.frames().len() <= MOST_FRAMES
        && !document
            .defects()
            .iter()
            .any(|defect| defect.is_damage() || bears_on_frames(defect.kind()))
        && !document.frames().iter().any(|frame| frame.control.waits_for_input)
        && document
            .metadata()
            .contents()
            .all(|content| Meaning::of(content).outlasts_recompression())
}

/// The codes of each frame of `file`, unless they are interlaced or have a defect that an output must not inherit.
fn sound_codes(file: &[u8], document: &Document) -> Result<Vec<Option<Codes>>> {
    let mut all: Vec<Codes> = Vec::new();
    let (mut lexer, mut feed, mut is_image) = (Lexer::default(), Feed::whole(file), false);
    while let Some(token) = lexer.next(&mut feed)? {
        match (token, all.last_mut()) {
            (Token::Image { min_code_size, .. }, _) => {
                all.push((min_code_size, Vec::new()));
                is_image = true;
            }
            (Token::Data(data), Some((_, stream))) if is_image => stream.extend_from_slice(data),
            (Token::Trailer, _) => break,
            _ => is_image = false,
        }
    }
    let mut checker = (!document.defects().is_empty()).then(Decoder::new);
    let checked = all.into_iter().zip(document.frames()).map(|(codes, frame)| {
        let is_sound =
            checker.as_mut().map_or(Ok(true), |checker| is_sound(&codes, frame, checker))?;
        Ok((is_sound && !frame.is_interlaced).then_some(codes))
    });
    checked.collect()
}

fn is_sound((min_code_size, stream): &Codes, frame: &Frame, decoder: &mut Decoder) -> Result<bool> {
    decoder.start(*min_code_size, frame.rect.area(), frame.rect.area())?;
    decoder.push(stream);
    let has_ended = decoder.run()? == Status::Ended && decoder.bytes_waiting() == 0;
    Ok(has_ended && decoder.opened_with_clear() && (2..=8).contains(min_code_size))
}

/// One stored frame for each of `timeline`, if there can be.
fn shown_frames(
    document: &Document,
    mut codes: Vec<Option<Codes>>,
    timeline: &[Showing],
) -> Option<Vec<Frame>> {
    let (mut frames, mut next) = (Vec::new(), 0);
    for &Showing { frame: number, centiseconds } in timeline {
        let mut frame = match document.frames().get(next..=number)? {
            [only] => Frame { codes: codes.get_mut(number).and_then(Option::take), ..only.clone() },
            several => overlay(several, document.global_palette())?,
        };
        frame.control.centiseconds = centiseconds;
        frames.push(frame);
        next = number + 1;
    }
    Some(frames)
}

/// The one frame that draws what all of `frames` do, unless one is disposed of or their colours are too many.
fn overlay(frames: &[Frame], global: Option<&Palette>) -> Option<Frame> {
    if frames.iter().any(|frame| frame.disposal() != Disposal::Keep) {
        return None;
    }
    let rect = frames.iter().map(Frame::rect).reduce(Rect::union)?;
    let mut pixels = vec![[0; 4]; rect.area()];
    for frame in frames {
        let (table, place) =
            (frame.local_palette().or(global)?.table(), frame.rect.relative_to(rect));
        for (y, row) in place.rows().zip(frame.indices().chunks_exact(place.width as usize)) {
            let out = &mut pixels[y as usize * rect.width as usize..][place.span(1)];
            for (out, &index) in out.iter_mut().zip(row) {
                if Some(index) != frame.control.transparent {
                    *out = table[usize::from(index)];
                }
            }
        }
    }
    let (mut colors, mut indices) = (Colors::new(), Vec::new());
    colors.index(&pixels, &mut indices)?;
    let own = colors.palette();
    let (mut transparent, mut palette) = (own.transparent_index(), None);
    match global.and_then(|global| places_in(global, &own)) {
        Some(places) => {
            indices.iter_mut().for_each(|index| *index = places[usize::from(*index)]);
            transparent = transparent.map(|index| places[usize::from(index)]);
        }
        None => palette = Some(own),
    }
    let control = Control { transparent, is_explicit: true, ..Control::default() };
    Some(Frame { rect, indices: indices.into(), palette, control, ..Frame::default() })
}

/// The index in `global` of each of the colours of `own`. A transparent one takes the first that is spare.
fn places_in(global: &Palette, own: &Palette) -> Option<Vec<u8>> {
    let place_of = |color| global.colors().iter().position(|entry| entry == color);
    let places: Vec<_> = own.colors().iter().map(place_of).collect();
    let spare = (0..global.len()).find(|&place| !places.contains(&Some(place)));
    let chosen = own
        .colors()
        .iter()
        .zip(places)
        .map(|(color, place)| if color[3] == 0 { spare } else { place });
    chosen.map(|place| Some(place? as u8)).collect()
}

fn reshape(frames: &mut [Frame], steps: &Steps, control: &JobControl) -> Result<()> {
    let count = u32::try_from(frames.len()).ok();
    for (number, frame) in (0..).zip(frames) {
        control.tell(Progress::at(Stage::Encoding, (number, count), (0, 1)));
        control.stop.check()?;
        crop(frame, steps.crop);
        rotate(frame, steps)?;
    }
    Ok(())
}

fn view_of(frame: &Frame) -> ImageView<'_> {
    ImageView::packed(
        frame.rect.width,
        frame.rect.height,
        PixelFormat::Gray8,
        frame.indices(),
        None,
    )
}

fn crop(frame: &mut Frame, window: Rect) {
    let inside = frame.rect.intersection(window);
    if inside.is_empty() {
        (frame.rect, frame.codes) = (Rect::default(), None);
        return frame.clip(window.width, window.height);
    }
    if inside != frame.rect {
        let indices = view_of(frame).crop(inside.relative_to(frame.rect)).to_image().into_bytes();
        (frame.indices, frame.codes) = (indices.into(), None);
    }
    frame.rect = inside.relative_to(window);
}

fn rotate(frame: &mut Frame, steps: &Steps) -> Result<()> {
    let Some(orientation) = steps.orientation else { return Ok(()) };
    let turned = upright(&view_of(frame).to_image(), orientation)?;
    let Rect { x: left, y: top, .. } = frame.rect;
    let (right, bottom) =
        (steps.crop.width - frame.rect.right(), steps.crop.height - frame.rect.bottom());
    let (x, y) = match orientation {
        6 => (bottom, left),
        3 => (right, bottom),
        _ => (top, right),
    };
    frame.rect = Rect { x, y, ..turned.view().bounds() };
    (frame.indices, frame.codes) = (turned.into_bytes().into(), None);
    Ok(())
}

/// Makes its indices those of the codebook's palette, whose first entry must be transparent if the frame needs one.
fn reindex(frame: &mut Frame, global: Option<&Palette>, codebook: &mut Codebook) {
    let mut places = [0; 256];
    let table = frame.local_palette().or(global).map_or(&[][..], Palette::colors);
    for (place, &color) in places.iter_mut().zip(table) {
        *place = codebook.index_of(color);
    }
    if let Some(transparent) = &mut frame.control.transparent {
        (places[usize::from(*transparent)], *transparent) = (0, 0);
    }
    let indices: Vec<_> = frame.indices().iter().map(|&index| places[usize::from(index)]).collect();
    (frame.indices, frame.palette, frame.codes) = (indices.into(), None, None);
}
