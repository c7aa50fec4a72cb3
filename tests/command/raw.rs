//! Raw pixels in and out.

mod display;
mod layouts;

use pixwring::raw::RawFormat;

use crate::support::build::{chunks, picture};
use crate::support::{Random, fixture, oracle, program};
use crate::{Folder, Run};

/// One pixel in each format, and what it is in RGBA of 16 bits.
const PIXELS: [(&str, &[u8], [u16; 4]); 42] = {
    const M: u16 = 65535;
    const fn wide(red: u16, green: u16, blue: u16, alpha: u16) -> [u16; 4] {
        [red * 257, green * 257, blue * 257, alpha * 257]
    }
    [
        ("gray", &[7], wide(7, 7, 7, 255)),
        ("gray16le", &[2, 1], [258, 258, 258, M]),
        ("gray16be", &[1, 2], [258, 258, 258, M]),
        ("gray10le", &[0, 2], [32800, 32800, 32800, M]),
        ("gray12le", &[0, 8], [32776, 32776, 32776, M]),
        ("gray14le", &[0xFF, 0x3F], [M; 4]),
        ("grayf32le", &[0, 0, 0x80, 0x3F], [M; 4]),
        ("ya8", &[7, 9], wide(7, 7, 7, 9)),
        ("ya16le", &[2, 1, 4, 3], [258, 258, 258, 772]),
        ("ya16be", &[1, 2, 3, 4], [258, 258, 258, 772]),
        ("rgb24", &[1, 2, 3], wide(1, 2, 3, 255)),
        ("bgr24", &[3, 2, 1], wide(1, 2, 3, 255)),
        ("rgba", &[1, 2, 3, 4], wide(1, 2, 3, 4)),
        ("bgra", &[3, 2, 1, 4], wide(1, 2, 3, 4)),
        ("argb", &[4, 1, 2, 3], wide(1, 2, 3, 4)),
        ("abgr", &[4, 3, 2, 1], wide(1, 2, 3, 4)),
        ("rgb0", &[1, 2, 3, 255], wide(1, 2, 3, 255)),
        ("bgr0", &[3, 2, 1, 255], wide(1, 2, 3, 255)),
        ("0rgb", &[255, 1, 2, 3], wide(1, 2, 3, 255)),
        ("0bgr", &[255, 3, 2, 1], wide(1, 2, 3, 255)),
        ("rgb48le", &[1, 0, 2, 0, 3, 0], [1, 2, 3, M]),
        ("rgb48be", &[0, 1, 0, 2, 0, 3], [1, 2, 3, M]),
        ("rgba64le", &[1, 0, 2, 0, 3, 0, 4, 0], [1, 2, 3, 4]),
        ("rgba64be", &[0, 1, 0, 2, 0, 3, 0, 4], [1, 2, 3, 4]),
        ("rgb565le", &[0x03, 0xFC], wide(255, 130, 25, 255)),
        ("rgb565be", &[0xFC, 0x03], wide(255, 130, 25, 255)),
        ("bgr565le", &[0x03, 0xFC], wide(25, 130, 255, 255)),
        ("rgb555le", &[0x03, 0x7E], wide(255, 132, 25, 255)),
        ("bgr555le", &[0x03, 0x7E], wide(25, 132, 255, 255)),
        ("rgb444le", &[0x21, 0x0F], wide(255, 34, 17, 255)),
        ("rgb8", &[0b1110_1001], wide(255, 73, 85, 255)),
        ("bgr565be", &[0xFC, 0x03], wide(25, 130, 255, 255)),
        ("gbrp", &[2, 3, 1], wide(1, 2, 3, 255)),
        ("x2rgb10le", &[0, 0, 0xF8, 0xFF], [M, 32800, 0, M]),
        ("x2bgr10le", &[0, 0, 0xF8, 0xFF], [0, 32800, M, M]),
        ("rgbf32le", &[0, 0, 0x80, 0x3F, 0, 0, 0, 0, 0, 0, 0, 0], [M, 0, 0, M]),
        ("rgbaf16le", &[0, 0, 0, 0x3C, 0, 0, 0, 0x3C], [0, M, 0, M]),
        ("gray4", &[0x70], wide(119, 119, 119, 255)),
        ("gray2", &[0x80], wide(170, 170, 170, 255)),
        ("mono_vlsb", &[1], [M; 4]),
        ("monob", &[0x80], [M; 4]),
        ("monow", &[0x80], [0, 0, 0, M]),
    ]
};

/// YUV and Bayer mosaics, which cannot hold every pixel.
fn is_lossy(format: &RawFormat) -> bool {
    ["yu", "yv", "uy", "nv", "p0", "bayer"].iter().any(|start| format.name().starts_with(start))
}

#[test]
fn each_format_means_what_its_name_says_both_ways() {
    let folder = Folder::new();
    let is_elsewhere = |format: &RawFormat| {
        format.needs_palette() || ["pal8", "rgbaf32le"].contains(&format.name()) || is_lossy(format)
    };
    assert_eq!(
        PIXELS.len(),
        RawFormat::all().iter().filter(|format| !is_elsewhere(format)).count()
    );
    for (name, bytes, rgba) in PIXELS {
        let png = folder
            .pipe(bytes, &format!("encode - --raw 1X1:{} --to PNG -o -", name.to_uppercase()))
            .clean();
        assert_eq!(image::load_from_memory(&png).unwrap().into_rgba16().into_raw(), rgba, "{name}");
        assert_eq!(
            folder.pipe(&png, &format!("decode - --pixels {name} --exact --to raw -o -")).clean(),
            bytes,
            "{name}"
        );
    }
}

#[test]
fn every_format_survives_png_at_odd_sizes() {
    let (folder, mut random) = (Folder::new(), Random(1));
    folder.write("colors.rgb", random.noise(768));
    for format in RawFormat::all().iter().filter(|format| !format.is_float() && !is_lossy(format)) {
        let (width, height) = (1 + random.below(70), 1 + random.below(40));
        let palette = if format.needs_palette() { "--palette colors.rgb" } else { "" };
        let layout = format!("--raw {width}x{height}:{format} {palette}");
        // Writing the format gives bytes that are valid in it, with their spare bits settled.
        let (source, levels) = if format.needs_palette() || format.name() == "pal8" {
            ("gray", 0x80)
        } else {
            ("rgba64be", 0xFF)
        };
        let noise: Vec<u8> = random
            .noise(width * height * if levels == 0xFF { 8 } else { 1 })
            .iter()
            .map(|byte| byte & levels)
            .collect();
        let raw = folder
            .pipe(
                &noise,
                &format!(
                    "convert - --raw {width}x{height}:{source} --pixels {format} --to raw -o -"
                ),
            )
            .ends(0, &[])
            .stdout;
        let png = folder
            .pipe(&raw, &format!("convert - {layout} --interlace --exact --to png -o -"))
            .clean();
        assert_eq!(
            folder
                .pipe(&png, &format!("convert - --pixels {format} --exact --to raw -o -"))
                .clean(),
            raw,
            "{format}"
        );
    }
}

#[test]
fn ffmpeg_agrees_about_the_byte_formats() {
    let Some(ffmpeg) = program("ffmpeg") else { return };
    let folder = Folder::with(&["photo.png"]);
    for name in [
        "rgb24", "bgr24", "rgba", "bgra", "argb", "abgr", "rgb0", "bgr0", "0rgb", "0bgr", "monob",
        "monow", "pal8", "gray16le", "ya8", "rgb48le",
    ] {
        let theirs = |arguments: String, input: &[u8]| {
            Run::of(&mut folder.command(&ffmpeg, &format!("-v error {arguments} -")), input).clean()
        };
        let raw = theirs(format!("-i photo.png -f rawvideo -pix_fmt {name}"), &[]);
        let their_png = theirs(
            format!("-f rawvideo -pix_fmt {name} -s 64x48 -i - -f image2pipe -c:v png"),
            &raw,
        );
        let our_png =
            folder.pipe(&raw, &format!("convert - --raw 64x48:{name} --to png -o -")).clean();
        let [theirs, ours] =
            [their_png, our_png].map(|png| image::load_from_memory(&png).unwrap().into_rgba16());
        assert!(ours == theirs, "{name}");
    }
}

#[test]
fn a_framebuffer_dump_has_an_offset_padding_filler_and_its_bottom_row_first() {
    let folder = Folder::new();
    let dump = [&b"head"[..], &[3, 2, 1, 0, 9, 9], &[6, 5, 4, 77, 9, 9]].concat();
    for (len, flip, rows) in [
        (16, "", [1, 2, 3, 4, 5, 6]),
        (14, "", [1, 2, 3, 4, 5, 6]),
        (16, "--flip", [4, 5, 6, 1, 2, 3]),
        (14, "--flip", [4, 5, 6, 1, 2, 3]),
    ] {
        folder.write("dump", &dump[..len]);
        for input in ["dump", "-"] {
            let png = folder
                .pipe(
                    &dump[..len],
                    &format!(
                        "convert {input} --raw 1x2:bgr0 --offset 0x4 --stride 6 {flip} --to png \
                         -o -"
                    ),
                )
                .clean();
            assert_eq!(oracle::png_pixels(&png), rows);
        }
    }
    let tall: Vec<u8> = Random(2).noise(600 * 1000 * 2);
    let flipped: Vec<u8> = tall
        .chunks(600 * 1000)
        .flat_map(|frame| frame.chunks(600).rev().flatten())
        .copied()
        .collect();
    assert!(
        folder
            .pipe(&tall, "convert - --raw 600x1000:gray --flip --fps 1 --pixels same --to raw -o -")
            .clean()
            == flipped
    );
    folder.run("convert dump --raw 4x2:bgr0 --stride 4 -o out.png").ends(2, &["bytes, not pixels"]);
}

#[test]
fn the_wrong_length_gives_both_counts_and_what_would_fit() {
    let (folder, rgb) =
        (Folder::with(&["photo-64x48.rgb", "photo.png"]), fixture("photo-64x48.rgb"));
    for input in ["photo-64x48.rgb", "-"] {
        let run =
            |layout: &str| folder.pipe(&rgb, &format!("convert {input} --raw {layout} -o out.png"));
        run("64x48:rgba").ends(3, &["12288", "9216", "64x48:rgb24", "64x36:rgba"]);
        run("64x48:gray").ends(3, &["3072", "9216", "64x48:rgb24", "3 frames with --fps"]);
        run("60x48:rgb24").ends(3, &["8640", "9216", "64x48:rgb24", "--stride 192"]);
        run("64x47:rgb24 --fps 10 --frame 0").ends(3, &["9024", "64x48:rgb24"]);
        run("50x50:gray --fps 10").ends(3, &["2500", "9216", "3 frames and 1716 bytes more"]);
    }
    folder
        .pipe(&[], "convert - --raw 2x2:gray -o out.png")
        .ends(3, &["standard input", "4 bytes", "has 0"]);
    folder.run("convert photo.png --raw 64x48:rgb24 -o out.png").ends(3, &["PNG file"]);
    folder.run("convert photo-64x48.rgb -o out.png").ends(3, &["photo-64x48.rgb", "--raw"]);
    folder
        .run("convert photo-64x48.rgb --raw 64x48:rgb48 -o out.png")
        .ends(2, &["rgb48le or rgb48be"]);
    assert_eq!(folder.names(), ["photo-64x48.rgb", "photo.png"]);
    let short = folder
        .pipe(&[1, 2, 3], "convert - --raw 2x2:gray --lenient --pixels same --to raw -o -")
        .ends(0, &["warning", "zeros"]);
    assert_eq!(short.stdout, [1, 2, 3, 0]);
}

#[test]
fn raw_output_is_rgba_unless_told_otherwise_and_says_what_it_is() {
    let folder = Folder::with(&["photo.png", "deep.png", "art.png"]);
    folder.run("convert photo.png -o out.RAW").ends(0, &["1 frame of 64x48:rgba\n"]);
    assert_eq!(folder.read("out.RAW").len(), 64 * 48 * 4);
    folder.run("convert deep.png -o out.raw").ends(0, &["64x48:rgba64be"]);
    let same = folder.run("convert photo.png --pixels same --to raw -o - --quiet");
    assert!(same.stderr.is_empty() && same.stdout == fixture("photo-64x48.rgb"));
    for (arguments, word) in [
        ("art.png --pixels rgb24", "alpha"),
        ("photo.png --pixels gray", "grey"),
        ("deep.png --pixels rgb24", "16"),
        ("photo.png --pixels rgb565le", "bits"),
    ] {
        folder.run(&format!("convert {arguments} -o out.raw")).ends(0, &["warning", word]);
        folder.run(&format!("convert {arguments} --exact -o out.raw")).ends(3, &["--exact", word]);
    }
}

#[test]
fn indices_keep_their_order_duplicates_and_depth_through_png_and_gif() {
    let (folder, colors) = (Folder::new(), [9, 9, 9, 255, 0, 0, 9, 9, 9, 0, 0, 255]);
    folder.write("colors.rgb", colors);
    for (format, packed, depth) in [
        ("index8", &[3, 2, 1, 0, 2][..], 8),
        ("index4", &[0x32, 0x10, 0x20], 4),
        ("index2", &[0xE4, 0x80], 2),
    ] {
        for image in ["out.png", "out.gif"] {
            folder
                .pipe(
                    packed,
                    &format!(
                        "convert - --raw 5x1:{format} --palette colors.rgb --transparent 1 \
                         --exact -o {image}"
                    ),
                )
                .clean();
            let back = folder
                .run(&format!(
                    "convert {image} --pixels index8 --palette-out back.rgb --to raw -o -"
                ))
                .ends(0, &["--transparent 1"]);
            assert_eq!(
                (back.stdout, folder.read("back.rgb")),
                (vec![3, 2, 1, 0, 2], colors.to_vec())
            );
            let alphas: Vec<u8> = image::load_from_memory(&folder.read(image))
                .unwrap()
                .into_rgba8()
                .pixels()
                .map(|pixel| pixel[3])
                .collect();
            assert_eq!(alphas, [255, 255, 0, 255, 255]);
        }
        assert_eq!(chunks(&folder.read("out.png"))[0].1[8..10], [depth, 3]);
    }
    let frames = [0, 1, 2, 3, 2, 1, 0, 3, 1, 1, 0, 3];
    for image in ["out.apng", "out.gif"] {
        folder
            .pipe(
                &frames,
                &format!(
                    "convert - --raw 4x1:index8 --palette colors.rgb --transparent 1 --fps 10 \
                     --exact -o {image}"
                ),
            )
            .clean();
        assert_eq!(
            folder.run(&format!("convert {image} --pixels index8 --to raw -o -")).clean(),
            frames
        );
    }
    folder
        .pipe(&[0, 4], "convert - --raw 2x1:index8 --palette colors.rgb -o out.png")
        .ends(3, &["at byte 1", "index 4", "4 colours"]);
    folder.pipe(&[0], "convert - --raw 1x1:index8 -o out.png").ends(2, &["--palette"]);
    folder
        .pipe(&[0], "convert - --raw 1x1:index8 --palette colors.rgb --transparent 4 -o out.png")
        .ends(2, &["4 colours"]);
}

#[test]
fn palettes_are_read_from_every_type_of_file_and_written_to_each() {
    let folder = Folder::new();
    let show = |palette: &str| {
        folder.pipe(
            &[0, 1, 2, 1],
            &format!("convert - --raw 4x1:index8 --palette {palette} --to raw -o -"),
        )
    };
    let gimp = "GIMP Palette\nName: Primaries\nColumns: 3\n# a comment\n255   0   0\tRed: \
                bright\n  0 255   0\n\n  0   0 255\t12 Blue\n";
    let utf16: Vec<u8> =
        [0xFEFF].into_iter().chain(gimp.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for file in [
        gimp.as_bytes(),
        format!("\u{feff}{}", gimp.replace('\n', "\r\n")).as_bytes(),
        &utf16,
        b"JASC-PAL\r\n0100\r\n3\r\n255 0 0\r\n0 255 0\r\n0 0 255\r\n",
        b"RIFF\x1c\0\0\0PAL data\x10\0\0\0\0\x03\x03\0\xff\0\0\0\0\xff\0\0\0\0\xff\0",
        b"#FF0000\n00ff00\n#0000FF\n",
        b"255,0,0\n0,255,0\n0,0,255",
    ] {
        folder.write("colors", file);
        assert_eq!(show("colors").clean(), picture("0121"), "{}", file.escape_ascii());
    }
    for name in ["out.gpl", "out.PAL", "out.png", "out.gif", "out.rgb"] {
        folder
            .pipe(
                &picture("0121"),
                &format!(
                    "convert - --raw 4x1:rgba --pixels index2 --palette-out {name} -o out.raw"
                ),
            )
            .clean();
        assert_eq!(
            (folder.read("out.raw"), show(name).clean()),
            (vec![0b00_01_10_01], picture("0121"))
        );
    }
    for (file, cause) in [
        (&b"GIMP Palette\n1 2 300\n"[..], "line 2"),
        (b"JASC-PAL\n0100\n4\n1 2 3\n", "declares 4"),
        (&[1; 10], "10 bytes"),
        (&[1; 771], "257 colours"),
        (b"red 12 34\nblue 56\n", "line 1"),
    ] {
        folder.write("colors", file);
        show("colors").ends(3, &["colors", cause]);
    }
}

#[test]
fn instrument_data_records_its_bits_and_comes_back_exactly() {
    let folder = Folder::new();
    for bits in [10, 12, 14] {
        let levels: Vec<u8> = (0..1u16 << bits).flat_map(u16::to_le_bytes).collect();
        let png = folder
            .pipe(&levels, &format!("convert - --raw {}x1:gray{bits}le --to png -o -", 1 << bits))
            .clean();
        assert_eq!(chunks(&png)[1], ("sBIT".into(), vec![bits]));
        assert!(folder.pipe(&png, "convert - --pixels same --to raw -o -").clean() == levels);
    }
    folder
        .pipe(&[0, 0, 0, 4], "convert - --raw 2x1:gray10le -o out.png")
        .ends(3, &["at byte 2", "1024"]);
}

#[test]
fn floats_are_scaled_from_a_range_and_what_does_not_fit_is_counted() {
    let (folder, samples) = (
        Folder::new(),
        [-1.0, 0.0, 1.0, 3.0, f32::NAN, f32::INFINITY].map(f32::to_le_bytes).concat(),
    );
    let convert = |range: &str, words: &[&str]| {
        let png = folder
            .pipe(&samples, &format!("convert - --raw 6x1:grayf32le {range} --to png -o -"))
            .ends(0, words)
            .stdout;
        image::load_from_memory(&png).unwrap().into_luma16().into_raw()
    };
    assert_eq!(
        convert("", &["3 outside 0 to 1", "1 NaN", "clipped"]),
        [0, 0, 65535, 65535, 0, 65535]
    );
    assert_eq!(convert("--range -1:1", &["2 outside"]), [0, 32768, 65535, 65535, 0, 65535]);
    assert_eq!(
        convert("--range auto", &["-1 to 3", "1 outside"]),
        [0, 16384, 32768, 65535, 0, 65535]
    );
    folder
        .pipe(&samples, "convert - --raw 6x1:grayf32le --range 1:1 -o out.png")
        .ends(2, &["LO:HI"]);
    let exactly = |samples: &[u8], flags: &str| {
        folder.pipe(samples, &format!("convert - --raw 2x1:grayf32le --exact {flags} -o out.raw"))
    };
    exactly(&samples[4..12], "").clean();
    exactly(&samples[..8], "").ends(3, &["1 outside"]);
    exactly(&[0.0, 0.123_456f32].map(f32::to_le_bytes).concat(), "").ends(3, &["16 bits"]);
    exactly(&samples[..8], "--range auto --pixels same").ends(2, &["two numbers"]);
}
