//! Everything that `convert` reads itself (PNG, GIF, Netpbm, Y4M, arrays, raw pixels and palette files):
//! whatever can be read can be written, as a valid file that shows the same unless a loss is reported.

#![no_main]

use pixwring::convert::{OutputOptions, OutputPixels, OutputType, Strip, convert, read_palette};
use pixwring::diff::{DiffOptions, diff};
use pixwring::raw::{FloatRange, RawFormat, RawLayout};
use pixwring::{
    Alpha, Decoder, Delay, ErrorKind, FileType, Input, InputOptions, Palette, Strictness,
};
use pixwring_fuzz::{mend_crcs, options};

/// A layout made from the first bytes.
fn raw_layout(&[format, width, height, spacing]: &[u8; 4]) -> RawLayout {
    let format = RawFormat::all()[usize::from(format) % RawFormat::all().len()];
    let layout =
        RawLayout::new(1 + u32::from(width % 9), 1 + u32::from(height % 5), format).unwrap();
    let layout = layout.clone().with_stride(u64::from(spacing / 4)).unwrap_or(layout);
    layout
        .with_alpha([Alpha::Straight, Alpha::Premultiplied][usize::from(spacing / 2 % 2)])
        .with_offset(4)
        .with_flip(spacing % 2 == 1)
        .with_palette(&Palette::new(&[[9, 9, 9, 255]; 200]).unwrap())
}

/// An array made from the first bytes, if they open with `N`, so that its header need not be found by chance.
fn array(data: &[u8]) -> Option<Vec<u8>> {
    let (&[b'N', dtype, manner, a, b, c, d], samples) = data.split_first_chunk()? else {
        return None;
    };
    let dtypes = ["b1", "u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f2", "f4", "f8"];
    let descr =
        format!("{}{}", ["<", ">"][usize::from(manner % 2)], dtypes[usize::from(dtype) % 12]);
    let order = ["False", "True"][usize::from(manner / 2 % 2)];
    let shape = [a, b, c, d].map(|len| (len % 7).to_string());
    let shape = shape[..2 + usize::from(manner / 4 % 3)].join(", ");
    let text = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    Some([b"\x93NUMPY\x01\0", &[text.len() as u8, 0][..], text.as_bytes(), samples].concat())
}

/// Any input is converted to sRGB, stretched and coloured, or refused.
fn recolor(input: impl Fn() -> Input, reading: &InputOptions) {
    let array = OutputOptions::new(OutputType::Npy);
    _ = convert([input()], reading, &array.clone().with_srgb(true), std::io::sink());
    let stretched = reading.clone().with_range(FloatRange::Auto).unwrap();
    let colored = array.with_colormap("turbo".parse().unwrap());
    _ = convert([input()], &stretched, &colored, std::io::sink());
}

/// Any input is flattened, dithered and written in the layout that `choice` picks, or refused.
fn display(input: Input, reading: &InputOptions, choice: usize) {
    let format = RawFormat::all()[choice % RawFormat::all().len()];
    let writing = OutputOptions::new(OutputType::Raw)
        .with_pixels(OutputPixels::Format(format))
        .with_background([0, 128, 255])
        .with_forced_dither(true);
    _ = convert([input], reading, &writing, std::io::sink());
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let array = array(data);
    let data = array.as_deref().unwrap_or(data);
    let file = mend_crcs(data);
    let input = || Input::from_bytes("fuzz", file.clone());
    let mut reading = InputOptions::default()
        .with_decoding(options([Strictness::Standard, Strictness::Lenient][data.len() % 2]));
    if FileType::detect(data).is_none() {
        _ = read_palette(input());
        let Some(start) = data.first_chunk() else { return };
        reading = reading.with_raw(raw_layout(start)).with_delays(vec![Delay::from_millis(50)]);
    }
    recolor(input, &reading);
    display(input(), &reading, data.len());
    let is_readable =
        convert([input()], &reading, &OutputOptions::new(OutputType::Raw), &mut std::io::sink())
            .is_ok();
    let output = [OutputType::Png, OutputType::Gif, OutputType::Pam][data.len() % 3];
    let (writing, mut written) = (
        OutputOptions::new(output)
            .with_srgb(false)
            .with_strip([Strip::None, Strip::Safe][data.len() % 5 / 4]),
        Vec::new(),
    );
    let report = match convert([input()], &reading, &writing, &mut written) {
        Ok(report) => report,
        Err(error) => {
            return assert!(
                !is_readable || matches!(error.kind(), ErrorKind::Limit | ErrorKind::Unsupported),
                "{error}"
            );
        }
    };
    if output != OutputType::Pam {
        let mut decoder = Decoder::new(
            &written[..],
            &pixwring::DecodeOptions::default().with_strictness(Strictness::Strict),
        )
        .unwrap();
        while decoder.next_rows().unwrap().is_some() {}
    }
    // A damaged image's missing rows are zeros, whose meaning depends on the pixel format.
    let is_comparable =
        report.losses.is_empty() && !report.defects.iter().any(|(_, defect)| defect.is_damage());
    let difference = diff(
        [input(), Input::from_bytes("written", written)],
        &reading,
        &DiffOptions::default().with_timing(false),
    );
    assert!(
        !is_comparable
            || FileType::detect(data).is_none()
            || difference.map_or(true, |difference| difference.is_same())
    );
});
