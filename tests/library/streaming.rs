//! Input that comes in pieces, stops short or is damaged at random.

use std::io::{self, Read};
use std::time::Duration;

use pixwring::Strictness::{self, Lenient, Standard, Strict};
use pixwring::{Alpha, Decoder, ErrorKind, Limits, PixelFormat, PushDecoder, gif, png, summarize};

use crate::gif_peers::peer_animation;
use crate::support::build::{Gif, Png, chunks};
use crate::support::push::push;
use crate::support::{Random, fixture, options, show, show_valid};
use crate::tolerance::{apng_cases, gif_cases, png_cases};

/// Reads at most so many bytes at a time.
pub struct Dribble<'a>(pub &'a [u8], pub usize);

impl Read for Dribble<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}

fn sound_files() -> Vec<Vec<u8>> {
    let mut files: Vec<_> =
        ["screen.png", "art.png", "bounce.gif", "bounce.apng"].map(fixture).into();
    let screen = png::decode(&files[0]).unwrap();
    let metadata = pixwring::Metadata::default()
        .with_text("Title", "Windows")
        .unwrap()
        .with_icc_profile(crate::support::build::profile(b"RGB "));
    files.push(
        png::encode(
            screen.view(),
            &png::EncodeOptions::default().with_interlace(true).with_metadata(metadata.clone()),
        )
        .unwrap(),
    );
    files.push(
        gif::encode(
            screen.view(),
            &gif::EncodeOptions::default().with_interlace(true).with_metadata(metadata),
        )
        .unwrap(),
    );
    files.push(peer_animation(30, 20, 4, false, &mut Random(3)));
    files
}

fn all_files() -> Vec<Vec<u8>> {
    [png_cases(), apng_cases(), gif_cases()]
        .into_iter()
        .flatten()
        .map(|case| case.1)
        .chain(sound_files())
        .collect()
}

#[test]
fn input_cut_at_any_byte_or_at_every_byte_gives_the_same_pixels_defects_and_errors() {
    for file in all_files() {
        for options in [Strict, Standard, Lenient].map(options) {
            let whole = push([&file[..]], &options);
            assert_eq!(push(file.chunks(1), &options), whole);
            for cut in 0..file.len() {
                assert!(
                    push([&file[..cut], &file[cut..]], &options) == whole,
                    "cut at {cut} of {}",
                    file.escape_ascii()
                );
            }
        }
    }
}

#[test]
fn every_prefix_gives_an_error_or_all_that_exists() {
    for file in sound_files() {
        let (whole, mut most_rows) = (show_valid(&file), 0);
        let row_len = 4 * whole.size.0 as usize;
        for prefix in (0..file.len()).map(|len| &file[..len]) {
            assert!(show(prefix, Strict).is_err());
            if let Ok(shown) = show(prefix, Standard) {
                assert!(!shown.defects.is_empty() && whole.frames.starts_with(&shown.frames));
            }
            let Ok(shown) = show(prefix, Lenient) else {
                assert_eq!(most_rows, 0, "a longer prefix gave less");
                continue;
            };
            let (rows, true_rows) = (shown.pictures().concat(), whole.pictures().concat());
            let right = rows
                .chunks(row_len)
                .zip(true_rows.chunks(row_len))
                .take_while(|(ours, theirs)| ours == theirs)
                .count();
            assert!(
                right >= (shown.frames.len() - 1) * whole.size.1 as usize,
                "only the last frame may be incomplete"
            );
            most_rows = most_rows.max(right);
        }
        assert_eq!(most_rows, whole.frames.len() * whole.size.1 as usize);
    }
}

#[test]
fn rows_come_out_while_the_file_is_still_arriving() {
    let photo = png::decode(&fixture("photo.png")).unwrap();
    for file in [fixture("photo.png"), gif::encode(photo.view(), &Default::default()).unwrap()] {
        let (mut decoder, mut rows) = (PushDecoder::new(&Default::default()), 0);
        decoder.push(&file[..12]);
        assert!(decoder.header().unwrap().is_none());
        decoder.push(&file[12..file.len() * 3 / 4]);
        while let Some(strip) = decoder.next_rows().unwrap() {
            assert_eq!(strip.y(), rows);
            rows += strip.pixels().height();
        }
        assert!((24..48).contains(&rows) && !decoder.is_done(), "{rows} rows");
    }
}

#[test]
fn a_frame_is_handed_over_as_soon_as_its_last_byte_is_pushed() {
    for (file, ending) in [(fixture("bounce.gif"), 1), (fixture("bounce.apng"), 12)] {
        let mut decoder = PushDecoder::new(&Default::default());
        decoder.push(&file[..file.len() - ending]);
        assert_eq!(
            std::iter::from_fn(|| decoder.next_frame().unwrap().map(|frame| frame.index()))
                .collect::<Vec<_>>(),
            [0, 1, 2, 3, 4, 5, 6, 7]
        );
    }
}

#[test]
fn a_failed_read_can_be_tried_again_and_a_bad_file_stays_bad() {
    struct Stutter<'a>(Dribble<'a>, usize);
    impl Read for Stutter<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.1 += 1;
            if self.1.is_multiple_of(4) {
                Err(io::ErrorKind::WouldBlock.into())
            } else {
                self.0.read(buffer)
            }
        }
    }
    let file = fixture("photo.png");
    let mut decoder = Decoder::new(Stutter(Dribble(&file, 500), 0), &Default::default()).unwrap();
    let image = loop {
        match decoder.next_frame() {
            Ok(frame) => break frame.unwrap().pixels().to_image(),
            Err(error) => assert_eq!(error.io_error().unwrap().kind(), io::ErrorKind::WouldBlock),
        }
    };
    assert!(image.as_bytes() == fixture("photo-64x48.rgb"));

    let mut decoder = Decoder::new(&file[..1000], &Default::default()).unwrap();
    assert_eq!(
        [(); 2].map(|()| decoder.next_frame().unwrap_err().kind()),
        [ErrorKind::Truncated; 2]
    );
}

#[test]
fn a_frame_goes_into_the_callers_buffer_in_the_callers_format() {
    let file = Png::new(2, 1, 8, 6).idat(&[0, 200, 100, 50, 51, 10, 20, 30, 255]).end();
    let read = |len: usize, format, alpha| {
        let mut buffer = vec![0; len];
        Decoder::new(&file[..], &Default::default())?
            .read_frame_into(&mut buffer, format, alpha)
            .map(|_| buffer)
    };
    assert_eq!(
        read(8, PixelFormat::Bgra8, Alpha::Premultiplied).unwrap(),
        [10, 20, 40, 51, 30, 20, 10, 255]
    );
    assert_eq!(read(4, PixelFormat::GrayAlpha8, Alpha::Straight).unwrap(), [124, 51, 18, 255]);
    assert_eq!(read(12, PixelFormat::Rgb16Be, Alpha::Straight).unwrap()[..4], [200, 200, 100, 100]);
    assert!(
        read(7, PixelFormat::Rgba8, Alpha::Straight).is_err()
            && read(2, PixelFormat::Indexed8, Alpha::Straight).is_err()
    );
}

#[test]
fn a_summary_counts_frames_and_time_without_decoding_pixels() {
    let junk = |gif: Gif, centiseconds| {
        gif.control(0, centiseconds, None).image_of_data([0, 0, 9, 7], 0, 8, &[0xFF; 20])
    };
    let file = junk(junk(Gif::new(9, 7), 1), 25).application(b"NETSCAPE2.0", &[1, 4, 0]).end();
    let summary = summarize(Dribble(&file, 3), &Default::default()).unwrap();
    assert_eq!((summary.width, summary.height, summary.frames, summary.plays), (9, 7, 2, 5));
    assert_eq!([summary.duration, summary.shown_duration], [260, 350].map(Duration::from_millis));
    assert!(show(&file, Standard).is_err());
    let summary = summarize(&fixture("bounce.apng")[..], &Default::default()).unwrap();
    assert_eq!(
        (summary.frames, summary.plays, summary.duration),
        (8, 0, Duration::from_millis(640))
    );
}

#[test]
fn decoders_encoders_and_errors_can_move_between_threads() {
    let (mut pushing, mut pulling) = (
        PushDecoder::new(&Default::default()),
        Decoder::new(io::Cursor::new(fixture("art.png")), &Default::default()).unwrap(),
    );
    let mut as_png = png::Encoder::new(Vec::new(), pulling.header(), &Default::default()).unwrap();
    let as_gif = gif::Encoder::new(Vec::new(), pulling.header(), &Default::default()).unwrap();
    let worker = std::thread::spawn(move || {
        as_png.write_rows(pulling.next_frame()?.unwrap().pixels())?;
        pushing.push(&as_png.finish()?);
        assert!(pushing.next_frame()?.is_some());
        as_gif.finish()
    });
    assert_eq!(worker.join().unwrap().unwrap_err().kind(), ErrorKind::Argument);
}

/// Changes a few bytes; in a PNG, inside one chunk, whose CRC is then made right again.
fn mutate(file: &[u8], is_sound_png: bool, random: &mut Random) -> Vec<u8> {
    let change = |bytes: &mut Vec<u8>, random: &mut Random| {
        for _ in 0..=random.below(3) {
            let at = random.below(bytes.len().max(1).min(1 << (3 + random.0 % 12)));
            match random.below(5) {
                _ if bytes.is_empty() => bytes.push(1),
                0 => _ = bytes.remove(at),
                1 => bytes.insert(at, random.below(256) as u8),
                2 => bytes[at] = [0, 1, 0x7F, 0xFF][random.below(4)],
                _ => bytes[at] ^= 1 << random.below(8),
            }
        }
    };
    if !is_sound_png {
        let mut bytes = file.to_vec();
        change(&mut bytes, random);
        return bytes;
    }
    let mut chunks = chunks(file);
    let (victim, other) = (random.below(chunks.len()), random.below(chunks.len()));
    if random.below(4) == 0 {
        chunks.swap(victim, other)
    } else {
        change(&mut chunks[victim].1, random)
    }
    chunks
        .iter()
        .fold(Png(file[..8].to_vec()), |png, (kind, data)| {
            png.chunk(kind.as_bytes().try_into().unwrap(), data)
        })
        .0
}

#[test]
fn damaged_files_never_panic_and_read_the_same_in_pieces() {
    let (limits, mut random) = (Limits::default().with_max_pixels(1 << 16), Random(11));
    let (sound, odd) = (sound_files(), all_files());
    let mut accepted = 0;
    for round in 0..20_000 {
        let original = if round % 2 == 0 {
            &sound[random.below(sound.len())]
        } else {
            &odd[random.below(odd.len())]
        };
        let file = mutate(original, round % 2 == 0 && original[0] == 0x89, &mut random);
        let strictness: Strictness = [Strict, Standard, Lenient, Lenient][random.below(4)];
        let options = options(strictness).with_limits(limits);
        let whole = push([&file[..]], &options);
        assert!(
            push(file.chunks(1 + random.below(40)), &options) == whole,
            "round {round}: {}",
            file.escape_ascii()
        );
        accepted += usize::from(whole.is_ok());
        let again = match file.first() {
            Some(b'G') => gif::Document::decode_with(&file, &options)
                .and_then(|document| document.encode(&Default::default())),
            _ => png::Document::decode_with(&file, &options)
                .and_then(|document| document.encode(&Default::default())),
        };
        if let (Ok(again), Ok((pixels, _)), false) = (again, whole, strictness == Lenient) {
            assert!(
                push([&again[..]], &options).is_ok_and(|(same, _)| same == pixels)
                    || show(&file, Standard).unwrap().pictures()
                        == show(&again, Standard).unwrap().pictures(),
                "round {round}"
            );
        }
    }
    assert!(
        (5_000..15_000).contains(&accepted),
        "the damage should be neither always fatal nor always harmless, and {accepted} survived"
    );
}

/// Fails once, at the first write after it has been told to.
struct Hiccup<'a>(&'a std::cell::Cell<bool>);

impl io::Write for Hiccup<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.take() { Err(io::ErrorKind::TimedOut.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn an_encoder_whose_write_failed_never_calls_its_file_whole() {
    let pixel = pixwring::ImageView::new(1, 1, PixelFormat::Gray8, &[7]).unwrap();
    let (header, fails) = (pixwring::Header::of(pixel), std::cell::Cell::new(false));
    let mut png = png::Encoder::new(Hiccup(&fails), &header, &Default::default()).unwrap();
    let mut gif = gif::Encoder::new(Hiccup(&fails), &header, &Default::default()).unwrap();
    fails.set(true);
    assert_eq!(png.write_rows(pixel).unwrap_err().kind(), ErrorKind::Io);
    fails.set(true);
    assert_eq!(gif.write_rows(pixel).unwrap_err().kind(), ErrorKind::Io);
    for ending in [png.finish().map(drop), gif.finish().map(drop)] {
        assert!(ending.unwrap_err().cause().contains("an earlier write failed"));
    }
}

#[test]
fn rows_that_do_not_fit_are_refused_and_the_encoder_goes_on() {
    let view =
        |width, pixels| pixwring::ImageView::new(width, 1, PixelFormat::Gray8, pixels).unwrap();
    let header = pixwring::Header::of(view(1, &[7]));
    let mut encoder = png::Encoder::new(Vec::new(), &header, &Default::default()).unwrap();
    assert_eq!(encoder.write_rows(view(2, &[1, 2])).unwrap_err().kind(), ErrorKind::Argument);
    encoder.write_rows(view(1, &[7])).unwrap();
    assert_eq!(png::decode(&encoder.finish().unwrap()).unwrap().as_bytes(), [7]);
}
