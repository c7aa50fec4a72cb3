//! The pipeline behind `convert` and lossy `optimize`.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use pixwring::convert::{Edits, OutputOptions, OutputType, Report, convert};
use pixwring::quantize::QuantizeOptions;
use pixwring::{Control, Effort, ImageView, Input, PixelFormat, png};

use crate::support::{fixture, scenes, show_valid};

fn converted(file: &[u8], writing: &OutputOptions) -> (Vec<u8>, Report) {
    let mut out = Vec::new();
    let input = Input::from_bytes("in", file.into());
    let report = convert([input], &Default::default(), writing, &mut out).unwrap();
    (out, report)
}

fn photo(seed: u32) -> Vec<u8> {
    let pixels = scenes::photo(160, 120, seed);
    let image = ImageView::new(160, 120, PixelFormat::Rgba8, pixels.as_flattened()).unwrap();
    png::encode(image, &Default::default()).unwrap()
}

#[test]
fn a_search_for_a_size_does_not_go_back_to_its_inputs() {
    let folder = tempfile::tempdir().unwrap();
    let paths = [1, 2, 3].map(|seed| folder.path().join(format!("{seed}.png")));
    (1..).zip(&paths).for_each(|(seed, path)| std::fs::write(path, photo(seed)).unwrap());
    let (attempts, doomed) = (Arc::new(AtomicU64::new(0)), paths.clone());
    let counter = attempts.clone();
    // The inputs are gone from the first attempt's first frame on.
    let writing = OutputOptions::new(OutputType::Apng).with_max_bytes(12_000).with_progress(
        move |frame, _| {
            doomed.iter().for_each(|path| _ = std::fs::remove_file(path));
            counter.fetch_add(u64::from(frame == 0), Ordering::Relaxed);
        },
    );
    let mut out = Vec::new();
    convert(paths.map(Input::from_path), &Default::default(), &writing, &mut out).unwrap();
    assert!(attempts.load(Ordering::Relaxed) >= 2 && out.len() <= 12_000);
    assert_eq!(show_valid(&out).frames.len(), 3);
}

#[test]
fn the_bytes_that_optimising_saves_buy_quality() {
    let (file, budget) = (photo(1), 5000);
    let plain = OutputOptions::new(OutputType::Png)
        .with_max_bytes(budget)
        .with_effort(Effort::new(4).unwrap());
    let optimized = plain.clone().with_optimizing(true).with_effort(Effort::OPTIMIZING);
    let [(_, plain), (out, optimized)] =
        [plain, optimized].map(|writing| converted(&file, &writing));
    assert!((budget * 9 / 10..=budget).contains(&(out.len() as u64)), "{}", out.len());
    assert!(optimized.chosen_quality.unwrap() > plain.chosen_quality.unwrap());
}

#[test]
fn a_budget_that_is_ample_changes_nothing() {
    let edits = Edits::default().with_frames(1..6).unwrap().with_width(40).unwrap();
    let quality = QuantizeOptions::default().with_quality(70).unwrap();
    for name in ["bounce.gif", "bounce.apng"] {
        let lossless = OutputOptions::new(OutputType::Png).with_edits(edits.clone());
        let lossy = OutputOptions::new(OutputType::Gif).with_quantizing(quality.clone());
        for (writing, chosen) in [(lossless, None), (lossy, Some(70.0))] {
            let (free, _) = converted(&fixture(name), &writing);
            let (fitted, report) = converted(&fixture(name), &writing.with_max_bytes(1 << 20));
            assert_eq!(show_valid(&fitted).frames, show_valid(&free).frames, "{name}");
            assert_eq!(report.chosen_quality, chosen);
        }
    }
}

#[test]
fn an_error_gives_its_facts_as_data() {
    let failure = |name: &str, file: &[u8]| {
        let (input, writing) =
            (Input::from_bytes(name, file.into()), OutputOptions::new(OutputType::Gif));
        convert([input], &Default::default(), &writing, Vec::new()).unwrap_err()
    };
    let cut = failure("cut.png", &fixture("photo.png")[..100]);
    assert_eq!(
        (cut.file(), cut.kind().name(), cut.ffmpeg_command()),
        (Some("cut.png"), "truncated", None)
    );
    let video = failure("my clip.mp4", b"\0\0\0\x18ftypisom\0\0\x02\0isomiso2");
    assert!(video.ffmpeg_command().unwrap().starts_with("ffmpeg -i 'my clip.mp4' "));
}

#[test]
fn a_gif_that_is_within_its_budget_is_copied_and_loses_nothing() {
    let (file, gif) = (fixture("bounce.gif"), OutputOptions::new(OutputType::Gif));
    let (fitted, report) = converted(&file, &gif.clone().with_max_bytes(1 << 30));
    assert_eq!((&fitted, report.chosen_quality), (&converted(&file, &gif).0, None));
    assert_eq!(report.bytes, fitted.len() as u64);
}

#[test]
fn an_animation_that_is_skimmed_surveyed_and_written_is_read_from_its_file_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("in.gif");
    std::fs::write(&path, fixture("bounce.gif")).unwrap();
    let doomed = path.clone();
    let control = Control::new().with_progress(move |_| _ = std::fs::remove_file(&doomed));
    let few = QuantizeOptions::default().with_colors(4).unwrap();
    let writing = OutputOptions::new(OutputType::Apng).with_quantizing(few).with_control(control);
    let report =
        convert([Input::from_path(&path)], &Default::default(), &writing, Vec::new()).unwrap();
    assert!(report.frames == 8 && !path.exists());
}
