//! Whatever can be read can be quantised, edited and fitted to a budget, as a valid file.

#![no_main]

use pixwring::convert::{Edits, OutputOptions, OutputType, Resampling, convert};
use pixwring::quantize::{Dither, QuantizeOptions};
use pixwring::raw::RawLayout;
use pixwring::{
    DecodeOptions, Decoder, Delay, Effort, ErrorKind, Input, InputOptions, Palette, Strictness,
};
use pixwring_fuzz::options;

/// Each setting is used for half of the values of its byte.
fn writing([flags, colors, quality, alpha, size, pace, palette, budget]: [u8; 8]) -> OutputOptions {
    let given = |byte: u8| (byte % 2 == 1).then_some(byte / 2);
    let dither = [Dither::None, Dither::Ordered, Dither::Diffusion][usize::from(flags) % 3];
    let mut lossy = QuantizeOptions::default().with_dither(dither);
    if let Some(n) = given(colors) {
        lossy = lossy.with_colors(2 + 2 * u16::from(n)).unwrap();
    }
    if let Some(n) = given(quality) {
        lossy = lossy.with_quality(1 + n % 100).unwrap();
    }
    if let Some(n) = given(alpha) {
        lossy = lossy.with_alpha_threshold(n).with_matte([n; 3]);
    }
    if let Some(n) = given(palette) {
        let entry =
            |at: u8| [at, at.wrapping_mul(37), n, [255, 255, 0, 99][usize::from(at ^ n) % 4]];
        let entries: Vec<_> = (0..=2 * n + n % 2).map(entry).collect();
        lossy = lossy.with_palette(Palette::new(&entries).unwrap());
    }

    let mut edits = Edits::default()
        .with_resampling([Resampling::Smooth, Resampling::Nearest][usize::from(flags / 8 % 2)]);
    if let Some(n) = given(size) {
        edits = edits
            .with_width(1 + u32::from(n % 16))
            .unwrap()
            .with_height(1 + u32::from(n / 16))
            .unwrap();
    }
    if let Some(n) = given(pace) {
        edits = edits.with_speed(0.1 + f64::from(n % 16)).unwrap();
        edits = edits.with_shortest_delay(Delay::from_millis(n.into()));
    }
    let writing =
        OutputOptions::new([OutputType::Png, OutputType::Gif][usize::from(flags / 16 % 2)])
            .with_quantizing(lossy)
            .with_edits(edits)
            .with_effort(Effort::new([4, 1][usize::from(flags / 32 % 2)]).unwrap())
            .with_interlace(flags >= 224);
    match given(budget) {
        Some(n @ 101..) => writing.with_max_bytes(20 * u64::from(n - 100)),
        Some(n @ ..=10) => writing.with_min_score(10.0 * f64::from(n)).unwrap(),
        _ => writing,
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[shape, ref settings @ ..], pixels)) = data.split_first_chunk::<9>() else { return };
    let (width, height) = (1 + u32::from(shape % 16), 1 + u32::from(shape / 64));
    let format = ["rgba", "rgb24", "ya8", "gray16be"][usize::from(shape / 16 % 4)].parse().unwrap();
    let layout = RawLayout::new(width, height, format).unwrap();
    let frame = (layout.stride() * u64::from(height)) as usize;
    let reading =
        InputOptions::default().with_decoding(options(Strictness::Standard)).with_raw(layout);
    let reading = if pixels.len() >= 2 * frame {
        reading.with_delays(vec![Delay::from_millis(15)])
    } else {
        reading
    };
    let (input, mut written) =
        (Input::from_bytes("fuzz", pixels[..pixels.len() / frame * frame].into()), Vec::new());
    match convert([input], &reading, &writing(*settings), &mut written) {
        Ok(report) => {
            let mut decoder = Decoder::new(
                &written[..],
                &DecodeOptions::default().with_strictness(Strictness::Strict),
            )
            .unwrap();
            assert_eq!(
                std::iter::from_fn(|| decoder.next_frame().unwrap().map(drop)).count() as u64,
                report.frames
            );
        }
        Err(error) => assert!(
            pixels.len() < frame
                || matches!(error.kind(), ErrorKind::Limit | ErrorKind::Unsupported)
                || error.cause().contains("no colour"),
            "{error}"
        ),
    }
});
