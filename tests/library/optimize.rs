//! The optimiser: what it writes is read by the peers and shows the same.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use pixwring::optimize::{Keep, OptimizeOptions, Outcome, Strip, optimize};
use pixwring::{Delay, Effort, ErrorKind, Header, ImageView, PixelFormat, Strictness, gif, png};
use proptest::prelude::*;

use crate::support::build::{Gif, Png, chunk_names, chunks, zlib};
use crate::support::{Frames, Random, files, fixture, oracle, seeded, shared, show, show_valid};

fn at(effort: u8) -> OptimizeOptions {
    OptimizeOptions::default().with_effort(Effort::new(effort).unwrap())
}

fn smallest(file: &[u8], options: &OptimizeOptions) -> Vec<u8> {
    optimize(file, options).unwrap().bytes
}

/// Equal frames in a row as one, timed as a browser would.
fn merged(frames: impl IntoIterator<Item = (Vec<u8>, u32)>) -> Vec<(u32, u32)> {
    let mut all: Vec<(u32, u32)> = Vec::new();
    for (pixels, millis) in frames {
        let (sum, millis) = (crc32fast::hash(&pixels), if millis <= 10 { 100 } else { millis });
        match all.last_mut().filter(|last| last.0 == sum) {
            Some(last) => last.1 += millis,
            None => all.push((sum, millis)),
        }
    }
    all
}

/// The default image as the `png` crate reads it, hidden colours and all.
fn rgba16(file: &[u8]) -> Vec<u16> {
    image::load_from_memory(file).unwrap().into_rgba16().into_raw()
}

/// The files of the suites that `image` 0.25 refuses for their 16 bits or an unknown block, or blends with other rounding. It cannot
/// judge what becomes of them.
const BEYOND_IMAGE: [&str; 4] =
    ["mode_16bit", "mode_grayscale_alpha", "mode_palette_1bit_alpha", "unknown-extension"];

/// Checks the result with the peers, and returns it.
#[track_caller]
fn checked(name: &str, file: &[u8], options: &OptimizeOptions) -> Vec<u8> {
    let result = smallest(file, options);
    assert!(result.len() <= file.len(), "{name}");
    let is_animated = file.starts_with(b"GIF") || file.windows(4).any(|kind| kind == b"acTL");
    if !file.starts_with(b"GIF") && result != file {
        assert!(rgba16(&result) == rgba16(file), "{name}");
    }
    if is_animated && result != file {
        let (before, after) = (
            show(file, Strictness::Standard).unwrap(),
            show(&result, Strictness::Standard).unwrap(),
        );
        assert_eq!(
            (merged(before.frames.clone()), before.plays),
            (merged(after.frames), after.plays),
            "{name}"
        );
        let by_peer = |file: &[u8]| {
            oracle::try_each_frame(file).ok()?.collect::<Result<Frames, _>>().ok().map(merged)
        };
        // What a reader makes of a defect is its own affair.
        if before.defects.is_empty() {
            let expected = Some(merged(before.frames));
            let is_judge = !BEYOND_IMAGE.contains(&name);
            assert_eq!(by_peer(file) == expected, is_judge, "{name}, before");
            assert!(!is_judge || by_peer(&result) == expected, "{name}, after");
        }
    }
    result
}

#[test]
fn every_valid_file_of_the_suites_survives_and_then_gains_nothing() {
    let Some(folder) = shared("suites") else { return };
    let mut smaller = 0;
    for (name, file) in [files(&folder, "png"), files(&folder, "gif")].concat() {
        let is_huge = pixwring::summarize(&file[..], &Default::default())
            .is_ok_and(|found| found.width.max(found.height) > 4096);
        if is_huge {
            continue;
        }
        if show(&file, Strictness::Standard).is_err() {
            assert!(optimize(&file, &at(7)).is_err(), "{name}");
            continue;
        }
        for options in [at(7), at(5).with_strip(Strip::All)] {
            let result = checked(&name, &file, &options);
            assert!(smallest(&result, &options) == result, "{name}");
            assert!(
                show(&file, Strictness::Strict).is_err()
                    || show(&result, Strictness::Strict).is_ok(),
                "{name}"
            );
            smaller += usize::from(result.len() < file.len());
        }
    }
    assert!(smaller > 400, "{smaller}");
}

#[test]
fn every_file_of_the_corpus_survives() {
    let Some(folder) = shared("corpus") else { return };
    let [pngs, gifs] = ["png", "gif"].map(|extension| files(&folder, extension));
    let mut smaller = [0, 0];
    for (name, file) in &pngs {
        let result = checked(name, file, &at(if file.len() < 100_000 { 7 } else { 3 }));
        smaller[0] += usize::from(result.len() < file.len());
    }
    for (name, file) in &gifs {
        let result = smallest(file, &at(7));
        assert_eq!(merged(oracle::each_frame(&result)), merged(oracle::each_frame(file)), "{name}");
        smaller[1] += usize::from(result.len() < file.len());
    }
    // An empty corpus, or an optimiser that changed nothing, would pass all of the above.
    assert!(smaller[0] >= 30 && smaller[1] >= 10, "{smaller:?}");
}

/// 48 by 48 pixels, each one of `colors` at random.
fn of_colors(depth: u8, color_type: u8, colors: &[&[u8]], extras: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let mut random = Random(1);
    let rows: Vec<u8> = (0..48)
        .flat_map(|_| {
            [vec![0], (0..48).flat_map(|_| colors[random.below(colors.len())]).copied().collect()]
                .concat()
        })
        .collect();
    let file = extras
        .iter()
        .fold(Png::new(48, 48, depth, color_type), |file, (kind, data)| file.chunk(kind, data));
    file.idat(&rows).end()
}

fn layout(file: &[u8]) -> [u8; 2] {
    [file[24], file[25]]
}

fn data(file: &[u8], kind: &str) -> Option<Vec<u8>> {
    chunks(file).into_iter().find(|chunk| chunk.0 == kind).map(|chunk| chunk.1)
}

#[test]
fn depth_channels_and_palette_are_reduced_unless_they_are_to_be_kept() {
    let mask = of_colors(16, 6, &[&[0, 0, 0, 0, 0, 0, 255, 255], &[255; 8]], &[]);
    let keeping = |kept: &[Keep]| at(7).with_keep(kept);
    for (kept, expected) in [
        (&[][..], [1, 0]),
        (&[Keep::Depth], [16, 0]),
        (&[Keep::Channels], [8, 6]),
        (&[Keep::Depth, Keep::Channels], [16, 6]),
    ] {
        assert_eq!(layout(&checked("mask", &mask, &keeping(kept))), expected, "{kept:?}");
    }
    let sprite = of_colors(8, 6, &[&[9, 8, 7, 0], &[1, 2, 3, 255], &[4, 5, 6, 255]], &[]);
    assert_eq!(layout(&checked("sprite", &sprite, &at(7)))[1], 3);
    let keyed = checked("sprite", &sprite, &keeping(&[Keep::Palette]));
    assert_eq!((layout(&keyed), data(&keyed, "tRNS")), ([8, 2], Some(vec![0, 9, 0, 8, 0, 7])));

    let palette = [9, 9, 0, 1, 2, 3, 9, 9, 0, 7, 7, 7];
    let labels = of_colors(8, 3, &[&[0], &[2], &[3]], &[(b"PLTE", &palette)]);
    let indices =
        |file: &[u8]| png::Document::decode(file).unwrap().frames()[0].pixels().to_image();
    let kept = checked("labels", &labels, &keeping(&[Keep::Palette]));
    assert!(kept.len() < labels.len() && indices(&kept) == indices(&labels));
    assert_eq!(data(&checked("labels", &labels, &at(7)), "PLTE").unwrap().len(), 6);
}

#[test]
fn colour_under_transparent_pixels_changes_only_when_that_is_allowed() {
    let mut pixels = Random(2).noise(4 * 48 * 48);
    pixels.chunks_mut(4).skip(600).for_each(|pixel| pixel[3] = 0);
    let file = png::encode(
        ImageView::new(48, 48, PixelFormat::Rgba8, &pixels).unwrap(),
        &Default::default(),
    )
    .unwrap();
    let (exact, free) =
        (checked("noise", &file, &at(7)), smallest(&file, &at(7).with_hidden_color_changes(true)));
    assert!(2 * free.len() < exact.len() && show_valid(&free).frames == show_valid(&file).frames);
    assert_eq!(
        optimize(&free, &at(7).with_hidden_color_changes(true)).unwrap().outcome,
        Outcome::Unchanged
    );
}

#[test]
fn metadata_stays_true_of_the_reduced_pixels_or_stops_the_reduction() {
    let greys: &[&[u8]] = &[&[0; 3], &[85; 3], &[255; 3]];
    let reduced = |extras: &[(&[u8; 4], &[u8])]| {
        let result = checked("greys", &of_colors(8, 2, greys, extras), &at(7));
        show_valid(&result);
        result
    };
    let result = reduced(&[
        (b"sBIT", &[5, 6, 5]),
        (b"bKGD", &[0, 170, 0, 170, 0, 170]),
        (b"tEXt", b"a\0b"),
        (b"prVt", b"own"),
    ]);
    assert_eq!(
        (layout(&result), data(&result, "sBIT"), data(&result, "bKGD")),
        ([2, 0], Some(vec![2]), Some(vec![0, 2]))
    );
    assert_eq!(chunk_names(&result), ["IHDR", "sBIT", "bKGD", "tEXt", "prVt", "IDAT", "IEND"]);

    let result = reduced(&[(b"bKGD", &[0, 1, 0, 2, 0, 3])]);
    assert_eq!(
        data(&result, "PLTE").unwrap()[3 * usize::from(data(&result, "bKGD").unwrap()[0])..][..3],
        [1, 2, 3]
    );
    let profile = [&b"name\0\0"[..], &zlib(&crate::support::build::profile(b"RGB "))].concat();
    let result = reduced(&[(b"iCCP", &profile)]);
    assert_eq!((layout(&result)[1], data(&result, "iCCP")), (3, Some(profile)));
    assert_eq!(layout(&reduced(&[(b"cICP", &[1, 1, 0, 0])]))[0], 8);

    let counted = of_colors(
        8,
        3,
        &[&[0], &[2]],
        &[(b"PLTE", &[9, 0, 0, 5, 5, 5, 1, 0, 0]), (b"hIST", &[0, 7, 0, 0, 0, 3])],
    );
    let result = checked("counted", &counted, &at(7));
    let pairs: Vec<_> = data(&result, "PLTE")
        .unwrap()
        .chunks(3)
        .zip(data(&result, "hIST").unwrap().chunks(2))
        .map(|(color, count)| (color[0], count[1]))
        .collect();
    assert!(pairs == [(1, 3), (9, 7)] || pairs == [(9, 7), (1, 3)], "{pairs:?}");
    let unsafe_to_copy = of_colors(8, 2, greys, &[(b"prVT", b"own")]);
    let skipped = optimize(&unsafe_to_copy, &at(7)).unwrap();
    assert!(skipped.outcome == Outcome::Skipped && skipped.bytes == unsafe_to_copy);
    assert!(skipped.warnings[0].contains("prVT"));
    let kept = smallest(&unsafe_to_copy, &at(7).with_keep_chunks(&[*b"prVT"]));
    assert_eq!((layout(&kept), data(&kept, "prVT")), ([2, 0], Some(b"own".to_vec())));
}

#[test]
fn stripping_keeps_what_it_should_and_a_signed_file_is_left_without_it() {
    let exif = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0a camera's name";
    let extras: [(&[u8; 4], &[u8]); 4] =
        [(b"gAMA", &[0, 0, 177, 143]), (b"eXIf", exif), (b"tEXt", b"a\0b"), (b"caBX", b"signed")];
    let signed_gif = Gif::new(1, 1)
        .application(b"C2PA_GIF\x01\0\0", b"signed")
        .extension(0xFE, b"words")
        .image([0, 0, 1, 1], &[1])
        .end();
    let file = of_colors(8, 0, &[&[0], &[255]], &extras);
    for file in [&file, &signed_gif] {
        let result = optimize(file, &at(7)).unwrap();
        assert!(result.outcome == Outcome::Signed && result.bytes == *file);
        assert!(
            !checked("signed", file, &at(7).with_strip(Strip::Safe))
                .windows(5)
                .any(|word| word == b"signe" || word == b"words")
        );
    }
    let safe = smallest(&file, &at(7).with_strip(Strip::Safe));
    assert_eq!(chunk_names(&safe), ["IHDR", "gAMA", "eXIf", "IDAT", "IEND"]);
    assert_eq!(data(&safe, "eXIf").map(|exif| (exif.len(), exif[19])), Some((26, 6)));

    // With no time to search, the result is the input less what was stripped.
    let stopped =
        optimize(&file, &at(9).with_strip(Strip::All).with_cancel(Arc::new(AtomicBool::new(true))))
            .unwrap();
    assert!(stopped.was_stopped && stopped.bytes == of_colors(8, 0, &[&[0], &[255]], &[]));
}

#[test]
fn the_bytes_do_not_depend_on_the_threads_and_more_effort_is_no_larger() {
    for name in ["art.png", "screen.png", "bounce.gif", "bounce.apng"] {
        let file = fixture(name);
        let results = [0, 4, 7, 9].map(|effort| checked(name, &file, &at(effort)));
        assert!(
            results.is_sorted_by(|a, b| a.len() >= b.len()) && results[3].len() < file.len(),
            "{name}"
        );
        assert!(smallest(&file, &at(9).with_threads(3)) == results[3], "{name}");
    }
}

/// The files of `wild` that have fewer than `most` bytes, each with the fewest that any peer leaves of it.
fn wild_files(most: usize) -> Option<Vec<(String, Vec<u8>, usize)>> {
    let folder = shared("wild")?;
    let table = std::fs::read_to_string(folder.join("peer-sizes.tsv")).unwrap();
    let entry = |line: &str| {
        let cells: Vec<_> = line.split('\t').collect();
        let least = cells[1..5].iter().filter_map(|cell| cell.parse().ok()).min().unwrap();
        (cells[0].to_owned(), std::fs::read(folder.join(cells[0])).unwrap(), least)
    };
    Some(table.lines().skip(1).map(entry).filter(|(_, file, _)| file.len() < most).collect())
}

#[test]
fn no_file_as_projects_ship_them_is_much_larger_than_the_peers_make_it() {
    let Some(files) = wild_files(25_000) else { return };
    assert!(files.len() > 150);
    for (name, file, least) in files {
        let len = smallest(&file, &at(7).with_strip(Strip::All)).len();
        assert!(100 * len <= 103 * least, "{name}: {len} bytes for {least}");
    }
}

#[test]
fn each_effort_is_final_and_about_no_larger_than_the_last_on_files_as_projects_ship_them() {
    let Some(files) = wild_files(2_000) else { return };
    assert!(files.len() > 40);
    for (name, file, _) in files {
        let lens = [1, 2, 3, 4, 5, 6, 7, 8, 9].map(|effort| {
            let result = smallest(&file, &at(effort));
            assert!(effort > 7 || smallest(&result, &at(effort)) == result, "{name} at {effort}");
            result.len()
        });
        assert!(lens.is_sorted_by(|last, next| 1000 * next <= 1005 * last), "{name}: {lens:?}");
    }
}

#[test]
fn a_larger_file_on_which_the_search_is_unlucky_does_not_grow_with_the_effort() {
    for name in
        ["python-pandas-doc/18-whatsnew_assign.png", "imagemagick-6-doc/12-logo-sm-flop.png"]
    {
        let Some(path) = shared(&format!("wild/png/{name}")) else { return };
        let file = std::fs::read(path).unwrap();
        let lens = [3, 4, 5, 6, 7].map(|effort| smallest(&file, &at(effort)).len());
        assert!(lens.is_sorted_by(|last, next| next <= last), "{name}: {lens:?}");
    }
}

#[test]
fn a_gif_that_ends_within_its_last_frames_data_keeps_that_frame() {
    let whole = Gif::new(1, 1).image([0, 0, 1, 1], &[1]).image([0, 0, 1, 1], &[2]).end();
    let options = at(7).with_keep(&[Keep::Palette]);
    let result = smallest(&whole[..whole.len() - 2], &options);
    assert_eq!(show(&result, Strictness::Standard).unwrap().frames, show_valid(&whole).frames);
}

#[test]
fn an_apng_whose_hidden_colours_may_change_gains_nothing_the_second_time() {
    let options = at(7).with_hidden_color_changes(true);
    for seed in 0..20 {
        let (frames, mut random) = (random_frames(seed, false), Random(seed));
        let header = Header::new(24, 16, PixelFormat::Rgba8).with_frame_count(frames.len() as u32);
        let mut encoder = png::Encoder::new(Vec::new(), &header, &Default::default()).unwrap();
        for (mut pixels, millis) in frames.clone() {
            pixels
                .chunks_mut(4)
                .filter(|pixel| pixel[3] == 0)
                .for_each(|pixel| pixel[0] = random.below(3) as u8);
            encoder
                .write_frame(
                    ImageView::new(24, 16, PixelFormat::Rgba8, &pixels).unwrap(),
                    Delay::from_millis(millis),
                )
                .unwrap();
        }
        let result = smallest(&encoder.finish().unwrap(), &options);
        assert_eq!(merged(show_valid(&result).frames), merged(frames));
        assert_eq!(optimize(&result, &options).unwrap().outcome, Outcome::Unchanged);
    }
}

/// Pictures in which patches come, go and come back, in few colours, of which some are see-through.
fn random_frames(seed: u64, is_gif: bool) -> Frames {
    let (mut random, mut frames) = (Random(seed), Frames::new());
    let odd = if is_gif { [7, 7, 7, 255] } else { [7, 7, 7, 128] };
    let mut colors: Vec<[u8; 4]> =
        (0..1 + random.below(40)).map(|at| [at as u8 * 6, 9, 200, 255]).collect();
    colors.extend([[0; 4], odd].into_iter().take(random.below(3)));
    for _ in 0..1 + random.below(9) {
        let earlier = frames.len().saturating_sub(1 + random.below(2));
        let mut pixels =
            frames.get(earlier).map_or(colors[0].repeat(24 * 16), |frame| frame.0.clone());
        let (x, y, color, is_flat) =
            (random.below(24), random.below(16), random.below(colors.len()), random.below(2) == 0);
        for (x, y) in
            (x..24.min(x + random.below(20))).flat_map(|x| (y..16.min(y + 9)).map(move |y| (x, y)))
        {
            pixels[4 * (24 * y + x)..][..4]
                .copy_from_slice(&colors[if is_flat { color } else { random.below(colors.len()) }]);
        }
        frames.push((pixels, [0, 10, 20, 70, 600_000][random.below(5)]));
    }
    frames
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_random_animation_survives_and_then_gains_nothing(seed: u64, is_gif: bool, effort in 5..=9u8, keeps_frames: bool, plays in 0..3u32) {
        let mut frames = random_frames(seed, is_gif);
        // The GIF encoder would drop a frame of 10 ms, and keeps one of none.
        frames.iter_mut().filter(|frame| is_gif && frame.1 == 10).for_each(|frame| frame.1 = 0);
        let header = Header::new(24, 16, PixelFormat::Rgba8).with_frame_count(frames.len() as u32).with_plays(plays);
        let mut as_gif = gif::Encoder::new(Vec::new(), &header, &Default::default()).unwrap();
        let mut as_png = png::Encoder::new(Vec::new(), &header, &Default::default()).unwrap();
        for (pixels, millis) in &frames {
            let picture = ImageView::new(24, 16, PixelFormat::Rgba8, pixels).unwrap();
            as_gif.write_frame(picture, Delay::from_millis(*millis)).unwrap();
            as_png.write_frame(picture, Delay::from_millis(*millis)).unwrap();
        }
        let file = if is_gif { as_gif.finish() } else { as_png.finish() }.unwrap();
        let options = if keeps_frames { at(effort).with_keep(&[Keep::Frames]) } else { at(effort) };
        let result = checked("random", &file, &options);
        prop_assert_eq!(merged(show_valid(&result).frames), merged(frames.clone()));
        prop_assert!(!keeps_frames || show_valid(&result).frames == frames);
        prop_assert_eq!(optimize(&result, &options).unwrap().outcome, Outcome::Unchanged);
    }
}

#[test]
fn a_gif_whose_last_frame_is_cut_short_gains_nothing_the_second_time() {
    let file = fixture("findings/surplus-and-no-trailer.gif");
    let once = optimize(&file, &Default::default()).unwrap();
    assert_eq!(once.defects.len(), 2);
    assert_eq!(optimize(&once.bytes, &Default::default()).unwrap().outcome, Outcome::Unchanged);
}

#[test]
fn a_png_that_ends_within_its_last_metadata_is_given_a_proper_end() {
    let whole = Png::new(48, 48, 8, 2).idat(&[0; 48 * 145]).chunk(b"tEXt", &[b'a'; 40]).0;
    let result = smallest(&whole[..whole.len() - 30], &at(7));
    assert!(show(&result, Strictness::Strict).is_ok());
    assert_eq!(chunk_names(&result), ["IHDR", "IDAT", "IEND"]);
}

#[test]
fn a_suggested_palette_after_the_pixels_is_not_brought_into_force() {
    let file = Png::new(48, 48, 8, 2).idat(&[0; 48 * 145]).chunk(b"PLTE", &[1, 2, 3]).end();
    let result = smallest(&file, &at(7));
    assert_eq!((layout(&result)[1], data(&result, "PLTE")), (0, None));
    assert_eq!(optimize(&result, &at(7)).unwrap().outcome, Outcome::Unchanged);
}

#[test]
fn a_disputed_defect_is_warned_of_only_if_it_outlasts_the_stripping() {
    let text: (&[u8; 4], &[u8]) = (b"tEXt", b"a\0b");
    let grey_with_palette = of_colors(8, 0, &[&[0], &[255]], &[(b"PLTE", &[1, 2, 3]), text]);
    let past_palette = of_colors(8, 3, &[&[0], &[1]], &[(b"PLTE", &[1, 2, 3]), text]);
    for (file, strip, depth, warnings) in [
        (&grey_with_palette, Strip::None, 8, 1),
        (&grey_with_palette, Strip::All, 1, 0),
        (&past_palette, Strip::All, 8, 1),
    ] {
        let result = optimize(file, &at(7).with_strip(strip)).unwrap();
        assert_eq!((layout(&result.bytes)[0], result.warnings.len()), (depth, warnings));
    }
}

#[test]
fn the_optimiser_can_be_strict_but_not_lenient() {
    let file = [of_colors(8, 0, &[&[0]], &[]), b"junk".into()].concat();
    let failure = |strictness| {
        optimize(&file, &at(2).with_strictness(strictness)).err().map(|error| error.kind())
    };
    assert_eq!(failure(Strictness::Strict), Some(ErrorKind::Corrupt));
    assert_eq!(failure(Strictness::Standard), None);
    assert_eq!(failure(Strictness::Lenient), Some(ErrorKind::Argument));
}
