//! The caller's own pictures as the input of a job.

use pixwring::compare::compare;
use pixwring::convert::{Edits, OutputOptions, OutputType, convert};
use pixwring::diff::diff;
use pixwring::inspect::inspect;
use pixwring::quantize::QuantizeOptions;
use pixwring::{Delay, Error, ErrorKind, Image, ImageView, Input, PixelFormat, Result, png};

use crate::support::{scenes, show_valid};

fn photo(width: u32, height: u32, seed: u32) -> Image {
    let pixels = scenes::samples(&scenes::photo(width, height, seed), 3);
    ImageView::new(width, height, PixelFormat::Rgb8, &pixels).unwrap().to_image()
}

/// Each frame is more than one strip.
fn clip() -> Input {
    Input::from_frames(
        "clip",
        (1..4).map(|seed| Ok((photo(400, 240, seed), Delay::from_millis(40 * seed)))),
    )
}

fn converted(input: Input, writing: &OutputOptions) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    convert([input], &Default::default(), writing, &mut file).map(|_| file)
}

#[test]
fn frames_give_what_a_file_of_them_would_however_often_they_are_read() {
    let [apng, gif] = [OutputType::Apng, OutputType::Gif].map(OutputOptions::new);
    let file = converted(clip(), &apng).unwrap();
    assert_eq!(
        show_valid(&file).pictures()[2],
        photo(400, 240, 3).view().convert(PixelFormat::Rgba8).unwrap().as_bytes()
    );
    let few = QuantizeOptions::default().with_colors(16).unwrap();
    let small = Edits::default().with_width(50).unwrap();
    for writing in
        [gif.clone(), apng.with_quantizing(few), gif.with_edits(small).with_max_bytes(3000)]
    {
        let of_file = converted(Input::from_bytes("clip", file.clone()), &writing).unwrap();
        assert!(converted(clip(), &writing).unwrap() == of_file, "{writing:?}");
    }
    let inputs = [clip(), Input::from_bytes("file", file)];
    assert!(diff(inputs, &Default::default(), &Default::default()).unwrap().is_same());
}

#[test]
fn an_image_is_a_still_to_every_job_that_wants_pixels() {
    let image = || Input::from_image("photo", photo(60, 40, 1));
    let file = converted(image(), &OutputOptions::new(OutputType::Png)).unwrap();
    assert_eq!(file, png::encode(photo(60, 40, 1).view(), &Default::default()).unwrap());
    let table = compare(image(), &Default::default(), &Default::default()).unwrap();
    assert_eq!(table.rows.iter().find(|row| row.name == "png").unwrap().bytes, file.len() as u64);
    let error = inspect(image(), &Default::default()).unwrap_err();
    assert_eq!((error.kind(), error.file()), (ErrorKind::Argument, Some("photo")));
}

#[test]
fn frames_that_are_missing_unlike_or_failing_end_the_job_with_the_cause() {
    let frame = |width| Ok((photo(width, 8, 1), Delay::from_millis(40)));
    let cases: [(Vec<Result<_>>, _); 3] = [
        (vec![], "clip: there are no frames"),
        (vec![frame(8), frame(8), frame(9)], "clip: frame 2 is 9 x 8 Rgb8, and the first is 8 x 8"),
        (
            vec![frame(8), Err(Error::from(std::io::Error::other("the camera is gone")))],
            "clip: the camera is gone",
        ),
    ];
    for (frames, start) in cases {
        let error =
            converted(Input::from_frames("clip", frames), &OutputOptions::new(OutputType::Gif))
                .unwrap_err();
        assert!(error.to_string().starts_with(start), "{error}");
    }
}
