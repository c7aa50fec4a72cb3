//! The layouts of cameras, video decoders, GPUs and small displays.

use pixwring::raw::RawFormat;

use crate::support::{Random, fixture, program, shared};
use crate::{Folder, Run};

const ORDERS: [&str; 4] = ["rggb", "bggr", "grbg", "gbrg"];

/// Raw `bytes` through a pipe, as raw output with these `flags`.
#[track_caller]
pub fn raw(folder: &Folder, bytes: &[u8], layout: &str, flags: &str) -> Vec<u8> {
    folder
        .pipe(bytes, &format!("convert - --raw {layout} {flags} --to raw -o -"))
        .ends(0, &[])
        .stdout
}

fn psnr(a: &[u8], b: &[u8]) -> f64 {
    assert_eq!(a.len(), b.len());
    let squares: f64 = a.iter().zip(b).map(|(&a, &b)| f64::from(a.abs_diff(b)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * a.len() as f64 / squares).log10()
}

/// The middle of a corpus photo, at an odd size.
pub fn photo(name: &str, width: usize, height: usize) -> Option<Vec<u8>> {
    let photo = image::open(shared(&format!("corpus/png/photo/{name}.png"))?).unwrap();
    let (width, height) = (width as u32, height as u32);
    let (x, y) = ((photo.width() - width) / 2, (photo.height() - height) / 2);
    Some(photo.crop_imm(x, y, width, height).into_rgb8().into_raw())
}

#[test]
fn each_yuv_layout_has_its_samples_where_its_name_says() {
    let folder = Folder::new();
    // In limited-range BT.601, red is 81, 90 and 240. Three pixels by three have two chroma samples each way.
    let (red, [y, u, v]) = ([255, 0, 0].repeat(9), [81, 90, 240]);
    let planar = |first, second, len| [vec![y; 9], vec![first; len], vec![second; len]].concat();
    let deep = |samples: Vec<u16>| samples.into_iter().flat_map(u16::to_le_bytes).collect();
    for (name, bytes) in [
        ("yuv420p", planar(u, v, 4)),
        ("yv12", planar(v, u, 4)),
        ("yuv422p", planar(u, v, 6)),
        ("yuv444p", planar(u, v, 9)),
        ("nv12", [vec![y; 9], [u, v].repeat(4)].concat()),
        ("nv21", [vec![y; 9], [v, u].repeat(4)].concat()),
        ("nv16", [vec![y; 9], [u, v].repeat(6)].concat()),
        ("yuyv422", [y, u, y, v].repeat(6)),
        ("yvyu422", [y, v, y, u].repeat(6)),
        ("uyvy422", [u, y, v, y].repeat(6)),
        ("p010le", deep([vec![326 << 6; 9], [361 << 6, 960 << 6].repeat(4)].concat())),
        ("yuv420p10le", deep([vec![326; 9], vec![361; 4], vec![960; 4]].concat())),
    ] {
        assert_eq!(raw(&folder, &red, "3x3:rgb24", &format!("--pixels {name}")), bytes, "{name}");
        let back = raw(&folder, &bytes, &format!("3x3:{name}"), "--pixels rgb24");
        assert!(back.iter().zip(&red).all(|(a, b)| a.abs_diff(*b) <= 1), "{name}: {back:?}");
    }
}

#[test]
fn raw_yuv_gives_the_same_pixels_as_y4m() {
    let (folder, mut random) = (Folder::new(), Random(3));
    for (tag, name, chroma) in [
        ("420", "yuv420p", 151 * 301),
        ("422", "yuv422p", 151 * 601),
        ("444", "yuv444p", 301 * 601),
    ] {
        let frame = random.noise(301 * 601 + 2 * chroma);
        let y4m = [format!("YUV4MPEG2 W301 H601 C{tag}\nFRAME\n").as_bytes(), &frame].concat();
        for flags in ["", "--matrix 709 --yuv-range full"] {
            let theirs = folder.pipe(&y4m, &format!("convert - {flags} --to raw -o -")).clean();
            assert!(raw(&folder, &frame, &format!("301x601:{name}"), flags) == theirs, "{name}");
        }
    }
}

#[test]
fn a_matrix_or_range_that_may_be_wrongly_assumed_gets_a_note() {
    let folder = Folder::new();
    let convert = |pair: [u8; 4], width: usize, flags: &str| {
        let arguments = format!("convert - --raw {width}x1:yuyv422 {flags} -o out.png");
        folder.pipe(&pair.repeat(width / 2), &arguments).ends(0, &[]).stderr
    };
    assert!(convert([128; 4], 1280, "").contains("--matrix 709"));
    assert!(convert([255, 128, 0, 128], 2, "").contains("--yuv-range full"));
    assert_eq!(convert([235, 128, 16, 128], 640, ""), "");
    assert_eq!(convert([255, 128, 0, 128], 1280, "--matrix 601 --yuv-range limited"), "");
}

#[test]
fn what_ffmpeg_writes_of_a_photo_comes_back_at_38_db_and_so_does_what_it_reads_of_ours() {
    let (Some(ffmpeg), folder) = (program("ffmpeg"), Folder::new()) else { return };
    let theirs = |bytes: &[u8], from: &str, to: &str| {
        let arguments = format!(
            "-v error -f rawvideo -pix_fmt {from} -s 511x383 -i - -f rawvideo -pix_fmt {to} -"
        );
        Run::of(&mut folder.command(&ffmpeg, &arguments), bytes).clean()
    };
    for name in ["kodak-23", "kodak-5"] {
        let Some(rgb) = photo(name, 511, 383) else { return };
        for format in [
            "nv12",
            "nv21",
            "yuv420p",
            "yuv422p",
            "yuv444p",
            "yuyv422",
            "uyvy422",
            "yvyu422",
            "p010le",
            "yuv420p10le",
            "x2rgb10le",
            "x2bgr10le",
            "gbrp",
        ] {
            let (written, layout) = (theirs(&rgb, "rgb24", format), format!("511x383:{format}"));
            let back = raw(&folder, &written, &layout, "--pixels rgb24");
            assert!(psnr(&back, &rgb) >= 38.0, "{name} from {format}: {}", psnr(&back, &rgb));
            let ours = raw(&folder, &rgb, "511x383:rgb24", &format!("--pixels {format}"));
            assert!(format != "gbrp" || (back == rgb && ours == written));
            // Both go through FFmpeg's decoding, so that only the writing is compared.
            let [ours, written] = [ours, written].map(|bytes| theirs(&bytes, format, "rgb24"));
            let [ours, written] = [ours, written].map(|back| psnr(&back, &rgb));
            assert!(ours >= written.min(39.0) - 1.0, "{name} to {format}: {ours}, {written}");
        }
    }
}

/// Each missing colour is the mean of the nearest samples that have it.
fn bilinear(mosaic: &[u8], width: usize, channel_at: impl Fn(usize, usize) -> usize) -> Vec<u8> {
    let height = mosaic.len() / width;
    let near = |at: usize, len: usize| at.saturating_sub(1)..len.min(at + 2);
    let pixel = |(x, y): (usize, usize)| {
        let mut sums = [[0; 2]; 3];
        for (x, y) in near(y, height).flat_map(|y| near(x, width).map(move |x| (x, y))) {
            let [sum, count] = &mut sums[channel_at(x, y)];
            (*sum, *count) = (*sum + u32::from(mosaic[y * width + x]), *count + 1);
        }
        let mut rgb = sums.map(|[sum, count]| ((sum + count / 2) / count) as u8);
        rgb[channel_at(x, y)] = mosaic[y * width + x];
        rgb
    };
    (0..mosaic.len()).map(|at| (at % width, at / width)).flat_map(pixel).collect()
}

#[test]
fn demosaicing_beats_bilinear_by_3_db_in_every_order_and_depth() {
    let (folder, width) = (Folder::new(), 511);
    for name in ["kodak-23", "girl-lossless", "mc1-lossless", "clic-100a02c2"] {
        let Some(rgb) = photo(name, width, 383) else { return };
        for order in ORDERS {
            let channel_at =
                |x: usize, y: usize| "rgb".find(&order[y % 2 * 2 + x % 2..][..1]).unwrap();
            let mosaic: Vec<u8> = (0..rgb.len() / 3)
                .map(|at| rgb[3 * at + channel_at(at % width, at / width)])
                .collect();
            let least = psnr(&bilinear(&mosaic, width, channel_at), &rgb) + 3.0;
            for depth in ["8", "16le", "10p", "12p"] {
                let format = format!("bayer_{order}{depth}");
                let stored = raw(&folder, &rgb, "511x383:rgb24", &format!("--pixels {format}"));
                assert!(depth != "8" || stored == mosaic);
                let back = raw(&folder, &stored, &format!("511x383:{format}"), "--pixels rgb24");
                assert!(psnr(&back, &rgb) >= least, "{name} {format}: {}", psnr(&back, &rgb));
            }
        }
    }
}

#[test]
fn a_mosaic_of_one_colour_gives_that_colour_up_to_its_edges() {
    let folder = Folder::new();
    for (order, (width, height)) in ORDERS.into_iter().zip([(2, 2), (3, 7), (245, 53), (495, 110)])
    {
        let rgb = [200, 90, 17].repeat(width * height);
        let size = format!("{width}x{height}");
        let mosaic =
            raw(&folder, &rgb, &format!("{size}:rgb24"), &format!("--pixels bayer_{order}8"));
        assert!(raw(&folder, &mosaic, &format!("{size}:bayer_{order}8"), "--pixels rgb24") == rgb);
    }
}

#[test]
fn demosaicing_does_not_depend_on_where_tiles_meet_or_on_the_processor() {
    let (folder, mosaic) = (Folder::new(), Random(4).texture(600 * 150));
    let inner: Vec<u8> = mosaic.chunks(600).skip(20).flat_map(|row| &row[50..]).copied().collect();
    let whole = raw(&folder, &mosaic, "600x150:bayer_grbg8", "--crop 540x120+60+30");
    assert!(raw(&folder, &inner, "550x130:bayer_grbg8", "--crop 540x120+10+10") == whole);
    let mut command =
        folder.pixwring("convert - --raw 600x150:bayer_grbg8 --crop 540x120+60+30 --to raw -o -");
    assert!(Run::of(command.env("PIXWRING_SIMD", "sse2"), &mosaic).clean() == whole);
}

#[test]
fn mipi_packs_the_top_bits_first_and_the_rest_in_a_byte_of_their_own() {
    let folder = Folder::new();
    for (bits, samples, packed) in [
        (
            10,
            &[0x3FF, 0x004, 0x201, 0x0AA, 0x123][..],
            &[0xFF, 1, 0x80, 0x2A, 0b10_01_00_11, 0x48, 0, 0, 0, 3][..],
        ),
        (12, &[0xABC, 0x123, 0xFED], &[0xAB, 0x12, 0x3C, 0xFE, 0, 0x0D]),
    ] {
        let plain: Vec<u8> = samples.iter().copied().flat_map(u16::to_le_bytes).collect();
        let [unpacked, mipi] = ["le", "p"].map(|end| format!("bayer_bggr{bits}{end}"));
        for (bytes, from, to, wanted) in
            [(packed, &mipi, &unpacked, &plain[..]), (&plain, &unpacked, &mipi, packed)]
        {
            let layout = format!("{}x1:{from}", samples.len());
            assert_eq!(raw(&folder, bytes, &layout, &format!("--pixels {to}")), wanted);
        }
    }
    folder
        .pipe(&[0, 0, 0, 4], "convert - --raw 2x1:srggb10 -o out.png")
        .ends(3, &["at byte 2", "1024", "bayer_rggb16le"]);
}

#[test]
fn a_page_has_eight_rows_with_the_top_one_in_the_lowest_bit() {
    let (folder, pages) = (Folder::new(), [0b0000_0001, 0b1000_0010, 0b10, 0b01]);
    let gray = [1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 1, 0].map(|bit| bit * 255);
    assert_eq!(raw(&folder, &pages, "2x10:mono_vlsb", "--pixels gray"), gray);
    assert_eq!(raw(&folder, &gray, "2x10:gray", "--pixels ssd1306 --exact"), pages);
}

#[test]
fn premultiplied_colours_are_divided_by_their_alpha() {
    let folder = Folder::new();
    let bgra = [128, 128, 128, 128, 0, 32, 64, 64, 0, 0, 0, 0, 1, 2, 3, 255];
    let rgba = [255, 255, 255, 128, 255, 128, 0, 64, 0, 0, 0, 0, 3, 2, 1, 255];
    assert_eq!(raw(&folder, &bgra, "4x1:bgra", "--premultiplied --exact"), rgba);
    let floats = [0.25, 0.5, 0.0, 0.5].map(f32::to_le_bytes).concat();
    assert_eq!(
        raw(&folder, &floats, "1x1:rgbaf32le", "--premultiplied"),
        [0x80, 0, 0xFF, 0xFF, 0, 0, 0x80, 0]
    );
    folder
        .pipe(&[200, 100], "convert - --raw 1x1:ya8 --premultiplied -o out.png")
        .ends(0, &["warning", "may not be premultiplied"]);
    folder
        .pipe(&bgra, "convert - --raw 4x1:bgr0 --premultiplied -o out.png")
        .ends(2, &["--premultiplied", "alpha"]);
    let png = folder.pipe(&rgba, "convert - --raw 4x1:rgba --to png -o -").clean();
    let flags = "--pixels bgra --premultiplied --to raw";
    assert_eq!(folder.pipe(&png, &format!("convert - {flags} -o -")).clean(), bgra);
}

#[test]
fn a_range_scales_the_colours_of_floats_and_leaves_their_alpha() {
    let floats = [2.0, 4.0, 6.0, 0.5, 6.0, 6.0, 2.0, 1.0].map(f32::to_le_bytes).concat();
    for range in ["2:6", "auto"] {
        let flags = format!("--range {range} --pixels rgba");
        let rgba = raw(&Folder::new(), &floats, "2x1:rgbaf32le", &flags);
        assert_eq!(rgba, [0, 128, 255, 128, 255, 255, 0, 255]);
    }
}

#[test]
fn every_layout_takes_a_stride_an_offset_a_flip_and_several_frames_from_a_file_or_a_pipe() {
    let (folder, mut random) = (Folder::new(), Random(5));
    let formats = RawFormat::all().iter().filter(|format| !format.needs_palette());
    for format in formats.filter(|format| format.name() != "pal8") {
        // Rows so long that a frame is several strips.
        let (width, height) = (1001 + 2 * random.below(4), 91 + 2 * random.below(4));
        let (size, stride) = (format!("{width}x{height}"), 16 * width + 14);
        let (rgb, layout) = (random.texture(2 * 3 * width * height), format!("{size}:{format}"));
        let write = |flags: &str| {
            raw(
                &folder,
                &rgb,
                &format!("{size}:rgb24"),
                &format!("--fps 1 --pixels {format} {flags}"),
            )
        };
        let pixels = raw(&folder, &write(""), &layout, "--fps 1");
        let frames = pixels.chunks(pixels.len() / 2);
        let flipped: Vec<_> =
            frames.flat_map(|frame| frame.chunks(frame.len() / height).rev()).collect();
        let dump = [&b"header"[..], &write(&format!("--out-stride {stride}"))].concat();
        folder.write("dump", &dump);
        let flags = format!("--raw {layout} --stride {stride} --offset 6 --fps 1 --to raw -o -");
        for (input, flip, wanted) in [
            ("dump", "--flip", &flipped.concat()),
            ("-", "--flip", &flipped.concat()),
            ("-", "", &pixels),
        ] {
            let run = folder.pipe(&dump, &format!("convert {input} {flip} {flags}")).ends(0, &[]);
            assert!(run.stdout == *wanted, "{format} from {input} {flip}");
        }
    }
}

#[test]
fn a_stride_is_that_of_luma_and_half_of_it_serves_half_width_planes() {
    let (folder, x) = (Folder::new(), 0xEE);
    let luma = [50, 60, x, x, 70, 80, x, x];
    let wanted = raw(&folder, &[50, 60, 70, 80, 100, 150], "2x2:yuv420p", "");
    for (format, chroma) in [
        ("yuv420p", &[100, x, 150, x][..]),
        ("yuv420p", &[100, x, 150]),
        ("nv12", &[100, 150, x, x]),
        ("nv12", &[100, 150]),
    ] {
        for height in ["2", ""] {
            let layout = format!("2x{height}:{format}");
            assert_eq!(raw(&folder, &[&luma, chroma].concat(), &layout, "--stride 4"), wanted);
        }
    }
}

#[test]
fn a_planar_frame_of_the_wrong_length_is_refused_even_when_it_is_spooled() {
    let folder = Folder::new();
    for (size, len) in [("4x4", 24), ("2000x1600", 4_800_000)] {
        let convert = |len: usize, flags: &str| {
            folder.pipe(&vec![128; len], &format!("convert - --raw {size}:nv12 {flags} -o out.raw"))
        };
        convert(len - 1, "").ends(3, &[&format!("needs {len}"), &(len - 1).to_string()]);
        convert(len + 1, "").ends(3, &[&(len + 1).to_string()]);
        convert(2 * len - 1, "--fps 1").ends(3, &["a frame"]);
        convert(2 * len, "--fps 1").ends(0, &["2 frames"]);
        convert(len - 1, "--lenient").ends(0, &["warning", "zeros"]);
    }
}

#[test]
fn the_height_can_follow_from_the_length() {
    let (folder, rgb) = (Folder::with(&["photo-64x48.rgb"]), fixture("photo-64x48.rgb"));
    for input in ["photo-64x48.rgb", "-"] {
        let run =
            |layout: &str| folder.pipe(&rgb, &format!("convert {input} --raw {layout} -o o.raw"));
        run("64x:rgb24").ends(0, &["64x48:"]);
        run("64x:nv12").ends(0, &["64x96:"]);
        run("128x:mono_vlsb").ends(0, &["128x576:"]);
        run("60x:rgb24 --stride 192 --offset 192").ends(0, &["60x47:"]);
        run("65x:rgb24").ends(3, &["9216", "65x47 needs 9165", "65x48 needs 9360"]);
        run("65x:rgb24 --lenient").ends(0, &["65x48:", "zeros"]);
        run("64x:rgb24 --fps 10").ends(2, &["give the height"]);
    }
    folder.run("convert - --raw 64x:gray -o o.raw").ends(3, &["0 bytes"]);
    folder
        .run("convert photo-64x48.rgb photo-64x48.rgb --raw 64x:rgb24 --fps 10 -o o.raw")
        .ends(0, &["2 frames"]);
}

#[test]
fn other_names_are_taken_and_a_disputed_byte_order_is_said() {
    let folder = Folder::new();
    let convert = |bytes: &[u8], format: &str| {
        folder.pipe(bytes, &format!("convert - --raw 1x1:{format} --pixels rgb24 --to raw -o -"))
    };
    let word = 0x0011_2233_u32.to_le_bytes();
    assert_eq!(
        convert(&word, "XRGB8888").ends(0, &["as bgr0", "DRM", "0rgb"]).stdout,
        [0x11, 0x22, 0x33]
    );
    assert_eq!(convert(&[1, 2, 3], "rgb888").ends(0, &["as rgb24", "bgr24"]).stdout, [1, 2, 3]);
    assert_eq!(
        convert(&[0, 0xF8], "rgb565").ends(0, &["as rgb565le", "rgb565be"]).stdout,
        [255, 0, 0]
    );
    assert!(!convert(&word, "XR24").ends(0, &[]).stderr.contains("taken"));
    folder
        .pipe(&[0], "convert - --raw 1x1:gray --pixels rgb565 -o out.raw")
        .ends(0, &["as rgb565le", "1x1:rgb565le"]);
    for (alias, name) in [
        ("I420", "yuv420p"),
        ("YUY2", "yuyv422"),
        ("rgb332", "rgb8"),
        ("xrgb8888", "bgr0"),
        ("SBGGR8", "bayer_bggr8"),
        ("SRGGB10P", "bayer_rggb10p"),
        ("SGRBG12_CSI2P", "bayer_grbg12p"),
        ("sgbrg16", "bayer_gbrg16le"),
    ] {
        assert_eq!(alias.parse::<RawFormat>().unwrap(), name.parse().unwrap());
    }
}

#[test]
fn an_unknown_name_gets_its_nearest_few() {
    for (name, nearest) in [
        ("nv13", "nv12"),
        ("yuv240p", "yuv420p"),
        ("rbg24", "rgb24"),
        ("gray16", "gray16le or gray16be"),
        ("rggb8", "bayer_rggb8"),
        ("V4L2_PIX_FMT_YUYV", "yuyv422"),
        ("yuvj420p", "yuv420p, with the full range"),
        ("something", "such as"),
    ] {
        let message = name.parse::<RawFormat>().unwrap_err().to_string();
        assert!(message.contains(nearest) && message.len() < 130, "{message}");
    }
}
