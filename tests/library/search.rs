//! Searches for a budget of bytes and for a floor on the score.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use fast_ssim2::{PixelDescriptor, PixelSlice, compute_ssimulacra2};
use pixwring::convert::{OutputOptions, OutputPixels, OutputType, Report, convert};
use pixwring::optimize::{OptimizeOptions, optimize};
use pixwring::quantize::QuantizeOptions;
use pixwring::{Delay, DiagnosticKind, ErrorKind, Image, Input, PixelFormat, Result, Severity};

use crate::support::{scenes, show_valid};

const SIZE: (u32, u32) = (160, 120);

/// A photograph that moves up by so many rows a frame.
fn pan(frames: usize, rows: usize) -> Vec<Image> {
    let row = 4 * SIZE.0 as usize;
    let photo = scenes::photo(SIZE.0, SIZE.1 + (frames * rows) as u32, 4).into_flattened();
    let frame = |number: usize| photo[number * rows * row..][..SIZE.1 as usize * row].to_vec();
    (0..frames)
        .map(|number| Image::new(SIZE.0, SIZE.1, PixelFormat::Rgba8, frame(number)).unwrap())
        .collect()
}

fn converted(frames: &[Image], writing: &OutputOptions) -> Result<(Vec<u8>, Report)> {
    let timed: Vec<_> =
        frames.iter().map(|frame| Ok((frame.clone(), Delay::from_millis(40)))).collect();
    let input = match frames {
        [still] => Input::from_image("still", still.clone()),
        _ => Input::from_frames("clip", timed),
    };
    let mut file = Vec::new();
    let report = convert([input], &Default::default(), writing, &mut file)?;
    Ok((file, report))
}

/// As the library's documentation describes it, but without its code.
fn score_of(file: &[u8], frames: &[Image]) -> f64 {
    let slice = |bytes| {
        PixelSlice::new(bytes, SIZE.0, SIZE.1, 4 * SIZE.0 as usize, PixelDescriptor::RGBA8_SRGB)
            .unwrap()
    };
    let shown = show_valid(file).pictures();
    let pairs = frames.iter().zip(&shown).step_by(7);
    let scores: Vec<_> = pairs
        .map(|(frame, shown)| compute_ssimulacra2(&slice(frame.as_bytes()), &slice(shown)).unwrap())
        .collect();
    scores.iter().sum::<f64>() / scores.len() as f64
}

#[test]
fn rate_control_spends_a_budget_in_one_pass_whatever_the_threads() {
    let (frames, gif) = (pan(40, 2), OutputOptions::new(OutputType::Gif));
    let plain = converted(&frames, &gif).unwrap().0.len() as u64;
    for budget in [plain * 9 / 10, plain * 6 / 10] {
        let passes = Arc::new(AtomicU64::new(0));
        let counter = passes.clone();
        let control = pixwring::Control::new().with_progress(move |now| {
            counter.fetch_add(
                u64::from(now.stage == pixwring::Stage::Encoding && now.frame == 0),
                Ordering::Relaxed,
            );
        });
        let (file, report) =
            converted(&frames, &gif.clone().with_max_bytes(budget).with_control(control)).unwrap();
        assert!(
            (budget * 95 / 100..=budget).contains(&(file.len() as u64)),
            "{} of {budget}",
            file.len()
        );
        assert_eq!((passes.load(Ordering::Relaxed), report.width, report.frames), (1, SIZE.0, 40));
        assert!(
            file == converted(&frames, &gif.clone().with_max_bytes(budget).with_threads(3))
                .unwrap()
                .0
        );
    }
}

#[test]
fn a_floor_is_just_reached_and_a_lower_one_takes_fewer_bytes() {
    for (frames, output) in
        [(1, OutputType::Png), (1, OutputType::Gif), (9, OutputType::Gif), (9, OutputType::Apng)]
    {
        let frames = pan(frames, 2);
        let [low, high] = [40.0, 62.5].map(|floor| {
            let (file, report) =
                converted(&frames, &OutputOptions::new(output).with_min_score(floor).unwrap())
                    .unwrap();
            let score = score_of(&file, &frames);
            assert!(
                (floor - 0.05..floor + 3.0).contains(&score),
                "{score} for {floor} as {output:?}"
            );
            assert!(
                (report.score.unwrap() - score).abs() < 0.05 && report.chosen_quality.is_some()
            );
            file.len()
        });
        assert!(low < high);
    }
}

#[test]
fn a_floor_that_no_loss_reaches_loses_nothing_or_is_warned_of() {
    let (frames, at) =
        (pan(1, 0), |output| OutputOptions::new(output).with_min_score(99.0).unwrap());
    let few = QuantizeOptions::default().with_colors(16).unwrap();
    let (png, report) = converted(&frames, &at(OutputType::Png).with_quantizing(few)).unwrap();
    assert!(show_valid(&png).pictures() == [frames[0].as_bytes()]);
    assert_eq!((report.score, report.chosen_quality), (Some(100.0), None));
    assert!(report.warnings[0].contains("colours that were asked for"));
    let gray = at(OutputType::Png).with_pixels(OutputPixels::Format("gray".parse().unwrap()));
    assert!(converted(&frames, &gray).unwrap().1.score < Some(90.0));
    let error = converted(&frames, &at(OutputType::Gif).with_max_bytes(1 << 30)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    let result = optimize(&png, &OptimizeOptions::default().with_min_score(99.0).unwrap()).unwrap();
    assert!(show_valid(&result.bytes).pictures() == [frames[0].as_bytes()]);
    assert_eq!((result.score, result.is_lossy), (Some(100.0), false));

    let (_, report) = converted(&frames, &at(OutputType::Gif)).unwrap();
    let said = report.diagnostics.iter().find(|said| said.kind() == DiagnosticKind::Score).unwrap();
    assert!(report.score < Some(99.0) && said.severity() == Severity::Warning);
}

#[test]
fn a_floor_and_a_budget_must_both_hold() {
    let (frames, floor) =
        (pan(1, 0), OutputOptions::new(OutputType::Png).with_min_score(60.0).unwrap());
    let (file, _) = converted(&frames, &floor).unwrap();
    assert!(
        file == converted(&frames, &floor.clone().with_max_bytes(file.len() as u64)).unwrap().0
    );
    let error = converted(&frames, &floor.with_max_bytes(file.len() as u64 - 1)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    for wrong in [-1.0, 100.5, f64::NAN] {
        assert_eq!(
            OutputOptions::new(OutputType::Png).with_min_score(wrong).unwrap_err().kind(),
            ErrorKind::Argument
        );
    }
}

#[test]
fn asking_for_a_score_changes_no_pixel() {
    let lossy = QuantizeOptions::default().with_quality(70).unwrap();
    for (frames, output) in [(1, OutputType::Png), (9, OutputType::Gif)] {
        let (frames, writing) =
            (pan(frames, 2), OutputOptions::new(output).with_quantizing(lossy.clone()));
        let (plain, report) = converted(&frames, &writing).unwrap();
        let (file, scored) = converted(&frames, &writing.with_scoring(true)).unwrap();
        assert!(file == plain && report.score.is_none() && scored.chosen_quality.is_none());
        assert!((scored.score.unwrap() - score_of(&file, &frames)).abs() < 0.05);
    }
}
