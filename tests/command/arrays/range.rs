//! Ranges and colour maps, on arrays and on every other grey input.

use image::ImageFormat::Tiff;

use super::{floats, npy, samples, to_png};
use crate::Folder;
use crate::support::build::{Png, chunk_names, chunks, profile, zlib};
use crate::support::show_valid;

/// Depths of 1000, 2000 and 5000, after these chunks.
fn depth_png(extras: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let head =
        extras.iter().fold(Png::new(3, 1, 16, 0), |file, (kind, data)| file.chunk(kind, data));
    head.idat(&[&[0][..], &[1000u16, 2000, 5000].map(u16::to_be_bytes).concat()].concat()).end()
}

#[test]
fn a_depth_png_is_stretched_and_what_is_clipped_is_counted() {
    let auto = to_png(&depth_png(&[]), "--range auto").ends(0, &["1000 to 5000"]);
    assert_eq!(samples(&auto.clean()), [0, 16384, 65535]);
    let near =
        to_png(&depth_png(&[]), "--range 0:4000").ends(0, &["warning", "1 outside 0 to 4000"]);
    assert_eq!(samples(&near.stdout), [16384, 32768, 65535]);
    to_png(&depth_png(&[]), "--range 0:4000 --exact").ends(3, &["1 outside"]);
    to_png(&depth_png(&[]), "--range 0:7000 --exact").clean();
}

#[test]
fn a_range_is_in_the_units_of_the_file() {
    let words = [10u16, 12, 15].map(u16::to_le_bytes).concat();
    let indexed = Png::new(3, 1, 2, 3).chunk(b"PLTE", &[10, 10, 10, 12, 12, 12, 15, 15, 15]);
    let mut tiff = std::io::Cursor::new(Vec::new());
    tiff::encoder::TiffEncoder::new(&mut tiff)
        .unwrap()
        .write_image::<tiff::encoder::colortype::Gray32Float>(3, 1, &[10.0, 12.0, 15.0])
        .unwrap();
    let mut deep_tiff = std::io::Cursor::new(Vec::new());
    let deep = image::ImageBuffer::<image::Luma<u16>, _>::from_raw(3, 1, vec![10, 12, 15]).unwrap();
    deep.write_to(&mut deep_tiff, Tiff).unwrap();
    for (file, flags, white) in [
        (b"P2 3 1 1000 10 12 15\n".to_vec(), "", 65535),
        (b"P2 3 1 20 10 12 15\n".to_vec(), "", 255),
        (Png::new(3, 1, 4, 0).idat(&[0, 0xAC, 0xF0]).end(), "", 255),
        (indexed.idat(&[0, 0b0001_1000]).end(), "", 255),
        (words.clone(), "--raw 3x1:gray12le", 65535),
        (words.clone(), "--raw 3x1:gray16le", 65535),
        (npy("<u2", "(1, 3)", &words), "", 65535),
        (npy("<i2", "(1, 3)", &words), "", 65535),
        (tiff.into_inner(), "", 65535),
        (deep_tiff.into_inner(), "", 65535),
    ] {
        for range in ["10:15", "auto"] {
            let run = to_png(&file, &format!("{flags} --range {range}")).ends(0, &["10 to 15"]);
            assert_eq!(samples(&run.clean()), [0, white / 5 * 2, white], "{flags} {file:?}");
        }
    }
}

#[test]
fn nan_and_infinities_have_no_say_in_a_range_and_are_counted() {
    let array = floats("(1, 5)", &[f32::NAN, f32::NEG_INFINITY, 2.0, 4.0, f32::INFINITY]);
    let run = to_png(&array, "--range auto").ends(0, &["warning", "2 outside 2 to 4", "1 NaN"]);
    assert_eq!(samples(&run.stdout), [0, 0, 0, 65535, 65535]);
    to_png(&array, "").ends(0, &["outside 0 to 1", "from 2 to 4; --range auto"]);
    for flat in [f32::NAN, 3.0] {
        let run = to_png(&floats("(1, 2)", &[flat; 2]), "--range auto").ends(0, &[]);
        assert_eq!(samples(&run.stdout), [0, 0]);
    }
}

#[test]
fn doubles_keep_their_precision_under_an_automatic_range() {
    let array =
        npy("<f8", "(1, 3)", &[1e12, 1e12 + 1.0, 1e12 + 5.0].map(f64::to_le_bytes).concat());
    assert_eq!(samples(&to_png(&array, "--range auto").clean()), [0, 13107, 65535]);
}

#[test]
fn a_range_leaves_alpha_alone() {
    let rgba = floats("(1, 1, 4)", &[-1.0, 0.0, 3.0, 0.2]);
    assert_eq!(samples(&to_png(&rgba, "--range auto").clean()), [0, 16384, 65535, 13107]);
    let holed = depth_png(&[(b"tRNS", &5000u16.to_be_bytes())]);
    let run = to_png(&holed, "--range auto").ends(0, &["1000 to 2000"]);
    assert_eq!(samples(&run.clean()), [0, 65535, 65535, 65535, 5000, 0]);
}

#[test]
fn all_frames_share_one_automatic_range() {
    let folder = Folder::new();
    let frames = [[1.0f32, 2.0], [2.0, 6.0]];
    for (number, frame) in frames.iter().enumerate() {
        folder.write(&format!("{number}.npy"), floats("(1, 2)", frame));
        folder.write(&format!("{number}.f32"), frame.map(f32::to_le_bytes).concat());
        folder.write(&format!("{number}.pgm"), format!("P2 2 1 255 {} {}\n", frame[0], frame[1]));
    }
    folder.write("stack.npy", floats("(2, 1, 2, 1)", frames.as_flattened()));
    for inputs in ["0.npy 1.npy", "0.f32 1.f32 --raw 2x1:grayf32le", "0.pgm 1.pgm", "stack.npy"] {
        let run = folder.run(&format!("convert {inputs} --range auto --pixels gray --to raw -o -"));
        assert_eq!(run.ends(0, &[]).stdout, [0, 51, 51, 255], "{inputs}");
    }
}

#[test]
fn colour_is_refused_a_range_and_a_colour_map() {
    let red = Png::new(1, 1, 8, 2).idat(&[0, 255, 0, 0]).end();
    for flags in ["--range auto", "--range 0:9", "--colormap magma"] {
        to_png(&red, flags).ends(2, &["grey", "--pixels gray"]);
    }
    to_png(&depth_png(&[]), "--colormap jet").ends(2, &["jet", "turbo"]);
}

#[test]
fn a_colour_map_gives_indices_that_are_the_grey_levels() {
    let ramp = npy("|u1", "(1, 256)", &(0..=255).collect::<Vec<u8>>());
    // The first, middle and last colours of matplotlib's maps.
    for (name, wanted) in [
        ("viridis", [[68u8, 1, 84], [33, 145, 140], [253, 231, 37]]),
        ("Magma", [[0, 0, 4], [183, 55, 121], [252, 253, 191]]),
        ("inferno_r", [[252, 255, 164], [186, 54, 85], [0, 0, 4]]),
        ("grey", [[0; 3], [128; 3], [255; 3]]),
    ] {
        let file = to_png(&ramp, &format!("--colormap {name}")).clean();
        let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
        let (palette, mut indices) = (reader.info().palette.clone().unwrap(), [0; 256]);
        reader.next_frame(&mut indices).unwrap();
        assert!(indices.into_iter().eq(0..=255));
        let ours = [0, 128, 255].map(|index| &palette[3 * index..][..3]).concat();
        let is_near = ours.iter().zip(wanted.as_flattened()).all(|(a, b)| a.abs_diff(*b) <= 1);
        assert!(is_near, "{name}: {ours:?}");
    }
}

#[test]
fn a_colour_map_comes_after_a_resize_and_suits_a_gif_exactly() {
    let folder = Folder::new();
    folder.write("in.png", depth_png(&[]));
    let flags = "--range auto --colormap turbo --width 30";
    folder.run(&format!("convert in.png {flags} -o out.png")).clean();
    folder.run(&format!("convert in.png {flags} -o out.gif")).clean();
    assert!(chunk_names(&folder.read("out.png")).contains(&"PLTE".into()));
    folder.run("diff out.png out.gif").clean();

    let black = folder.pipe(b"P1 1 1 1\n", "convert - --to gif -o -").clean();
    let white = folder.pipe(&black, "convert - --colormap gray_r --to gif -o -").clean();
    assert_eq!(show_valid(&white).pictures(), [[255; 4]]);
}

#[test]
fn a_colour_map_keeps_alpha() {
    let file = Png::new(1, 1, 8, 4).idat(&[0, 5, 77]).end();
    assert_eq!(samples(&to_png(&file, "--colormap gray_r").clean()), [250, 250, 250, 77]);
}

#[test]
fn metadata_about_the_old_samples_goes() {
    let icc = [&b"Grey\0\0"[..], &zlib(&profile(b"GRAY"))].concat();
    let file = depth_png(&[(b"iCCP", &icc), (b"sBIT", &[13]), (b"tEXt", b"Title\0Hall")]);
    let kinds = |flags| {
        let file = to_png(&file, flags).ends(0, &["sBIT"]).clean();
        chunks(&file).into_iter().map(|chunk| chunk.0).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(kinds("--range auto"), "IHDR iCCP tEXt IDAT IEND");
    assert_eq!(kinds("--colormap viridis"), "IHDR PLTE tEXt IDAT IEND");
}
