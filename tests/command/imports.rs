//! Video by way of Y4M, and the formats that `image` reads for us.

use std::io::Cursor;

use image::{ImageEncoder, ImageFormat};

use crate::support::build::chunks;
use crate::support::{fixture, oracle, program, show_valid};
use crate::{Folder, Run};

#[test]
fn y4m_colours_follow_the_range_and_the_matrix() {
    let folder = Folder::new();
    let convert = |tags: &str, planes: &[u8], flags: &str| {
        let file = [format!("YUV4MPEG2 W1 H1 {tags}\nFRAME\n").as_bytes(), planes].concat();
        folder.pipe(&file, &format!("convert - {flags} --pixels same --to raw -o -")).clean()
    };
    assert_eq!(convert("", &[81, 90, 240], ""), [254, 0, 0]);
    assert_eq!(convert("C420jpeg XCOLORRANGE=FULL", &[76, 85, 255], ""), [254, 0, 0]);
    assert_eq!(convert("C444", &[63, 102, 240], "--matrix 709"), [255, 1, 0]);
    assert_eq!(convert("C444alpha", &[235, 128, 128, 9], ""), [255, 255, 255, 9]);
    assert_eq!(convert("Cmono", &[16], ""), [0]);
    assert_eq!(convert("C420p10", &[0xAC, 3, 0, 2, 0, 2], ""), [255; 6]);
}

#[test]
fn y4m_has_its_own_rate_and_its_faults_are_named() {
    let (folder, start) = (Folder::new(), b"YUV4MPEG2 W3 H1 F20:1 Ip A1:1 C422 XYSCSS=422\nFRAME\naaa\x80\x80\x80\x80FRAME Ip\nbbb\x80\x80\x80\x80");
    assert_eq!(
        oracle::frames(&folder.pipe(start, "convert - --to gif -o -").clean()),
        [94, 95].map(|gray| ([gray, gray, gray, 255].repeat(3), 50))
    );
    folder
        .pipe(&start[..start.len() - 1], "convert - -o out.gif")
        .ends(3, &["frame 1 needs 7 bytes", "--lenient"]);
    folder
        .pipe(&[&start[..], b"JUNK\n1234567"].concat(), "convert - -o out.gif")
        .ends(3, &["frame 2", "FRAME"]);
    folder.pipe(b"YUV4MPEG2 W3 H1 C420x\n", "convert - -o out.gif").ends(3, &["420x"]);
    folder.pipe(b"YUV4MPEG2 W3\n", "convert - -o out.gif").ends(3, &["H tag"]);
}

#[test]
fn the_line_printed_for_a_video_works_and_ffmpeg_can_pipe_frames_in() {
    let Some(ffmpeg) = program("ffmpeg") else { return };
    let folder = Folder::with(&["photo.png"]);
    let mut make = folder.command(&ffmpeg, "-v error -loop 1 -i photo.png -frames:v 3 -c:v mpeg4");
    Run::of(make.arg("it's a clip.mp4"), &[]).clean();
    let refusal = Run::of(folder.pixwring("convert -o clip.gif").arg("it's a clip.mp4"), &[])
        .ends(3, &["video"])
        .stderr;
    let line = refusal[refusal.find("ffmpeg -i").unwrap()..]
        .replace("| pixwring", &format!("| {}", env!("CARGO_BIN_EXE_pixwring")));
    Run::of(folder.command("sh", "-c").arg(line), &[]).ends(0, &[]);
    assert_eq!(show_valid(&folder.read("clip.gif")).frames.len(), 3);

    for (format, tolerance) in [
        ("yuv4mpegpipe -pix_fmt yuv444p", 3),
        ("yuv4mpegpipe -pix_fmt yuv420p", 8),
        ("image2pipe -c:v ppm", 0),
    ] {
        let stream = Run::of(
            &mut folder.command(
                &ffmpeg,
                &format!("-v error -loop 1 -i photo.png -frames:v 2 -f {format} -"),
            ),
            &[],
        )
        .clean();
        let rgb = folder
            .pipe(&stream, "convert - --pixels rgb24 --to raw -o -")
            .ends(0, &["2 frames"])
            .stdout;
        assert!(
            rgb.iter()
                .zip(fixture("photo-64x48.rgb").repeat(2))
                .all(|(ours, original)| ours.abs_diff(original) <= tolerance),
            "{format}"
        );
    }
}

#[test]
fn lossless_imports_keep_their_pixels() {
    let folder = Folder::new();
    for (name, format) in [
        ("art.png", ImageFormat::WebP),
        ("photo.png", ImageFormat::Bmp),
        ("deep.png", ImageFormat::Tiff),
    ] {
        let mut file = Cursor::new(Vec::new());
        image::load_from_memory(&fixture(name)).unwrap().write_to(&mut file, format).unwrap();
        let png = folder.pipe(file.get_ref(), "convert - --to png -o -").clean();
        assert!(oracle::png_pixels(&png) == oracle::png_pixels(&fixture(name)), "{format:?}");
        folder.pipe(&file.get_ref()[..60], "convert - -o out.png").ends(3, &["cannot be decoded"]);
    }
}

#[test]
fn a_jpeg_is_turned_upright_and_its_exif_no_longer_says_to_turn_it() {
    let (mut jpeg, dark_left): (_, Vec<u8>) =
        (Vec::new(), (0..16 * 8).map(|place| if place % 16 < 8 { 0 } else { 255 }).collect());
    let mut encoder = image::codecs::jpeg::JpegEncoder::new_with_quality(&mut jpeg, 100);
    encoder
        .set_exif_metadata(
            b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0".into(),
        )
        .unwrap();
    encoder.write_image(&dark_left, 16, 8, image::ExtendedColorType::L8).unwrap();
    let png = Folder::new().pipe(&jpeg, "convert - --to png -o -").clean();
    let dark_top: Vec<bool> = oracle::png_pixels(&png).iter().map(|&gray| gray < 128).collect();
    assert_eq!((show_valid(&png).size, dark_top), ((8, 16), [[true; 64], [false; 64]].concat()));
    assert_eq!(
        image::metadata::Orientation::from_exif_chunk(&chunks(&png)[1].1),
        Some(image::metadata::Orientation::NoTransforms)
    );
}

#[test]
fn a_truncated_jpeg_is_damage() {
    let (folder, mut jpeg) = (Folder::new(), Cursor::new(Vec::new()));
    image::load_from_memory(&fixture("photo.png"))
        .unwrap()
        .write_to(&mut jpeg, ImageFormat::Jpeg)
        .unwrap();
    let cut = &jpeg.get_ref()[..jpeg.get_ref().len() - 100];
    folder.pipe(cut, "convert - -o out.png").ends(3, &["JPEG ends", "--lenient"]);
    folder.pipe(cut, "convert - --lenient -o out.png").ends(0, &["warning", "JPEG ends"]);
}

#[test]
fn a_tiff_keeps_its_profile_and_says_if_it_has_more_pages() {
    let (folder, mut tiff) = (Folder::new(), Cursor::new(Vec::new()));
    let mut encoder = image::codecs::tiff::TiffEncoder::new(&mut tiff);
    encoder.set_icc_profile(vec![7; 500]).unwrap();
    encoder.write_image(&[1, 2, 3], 1, 1, image::ExtendedColorType::Rgb8).unwrap();
    let mut tiff = tiff.into_inner();
    assert_eq!(chunks(&folder.pipe(&tiff, "convert - --to png -o -").clean())[1].0, "iCCP");

    // A copy of the first directory, linked from it, makes a second page.
    let start = u32::from_le_bytes(tiff[4..8].try_into().unwrap()) as usize;
    let (link, end) = (start + 2 + 12 * usize::from(tiff[start]), tiff.len() as u32);
    tiff.extend_from_within(start..link + 4);
    tiff[link..link + 4].copy_from_slice(&end.to_le_bytes());
    folder.pipe(&tiff, "convert - -o out.png").ends(0, &["warning", "more than one page"]);
    folder.pipe(&tiff, "convert - --exact -o out.png").ends(3, &["more than one page"]);
}

#[test]
fn an_animated_webp_keeps_its_frames_delays_and_plays() {
    let Some(ffmpeg) = program("ffmpeg") else { return };
    let folder = Folder::with(&["bounce.apng"]);
    let arguments =
        "-v error -i bounce.apng -c:v libwebp_anim -lossless 1 -pix_fmt bgra -loop 3 in.webp";
    Run::of(&mut folder.command(ffmpeg, arguments), &[]).clean();
    let shown = show_valid(&folder.run("convert in.webp --to gif -o -").clean());
    assert!(shown.frames == show_valid(&fixture("bounce.apng")).frames && shown.plays == 3);
}
