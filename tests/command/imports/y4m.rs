//! Video by way of Y4M.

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
    let line =
        printed_line(Run::of(folder.pixwring("convert -o clip.gif").arg("it's a clip.mp4"), &[]));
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

fn clip(tags: &str, planes: &[u8]) -> Vec<u8> {
    [format!("YUV4MPEG2 {tags}\nFRAME\n").as_bytes(), planes].concat()
}

#[test]
fn high_definition_y4m_gets_a_note_unless_its_matrix_is_given() {
    let has_note = |tags: &str, flags: &str| {
        let samples = vec![128; if tags.contains("mono") { 720 } else { 3 * 720 }];
        let run = Folder::new().pipe(&clip(tags, &samples), &format!("convert - {flags} -o o.png"));
        run.ends(0, &[]).stderr.contains("--matrix 709")
    };
    assert!(has_note("W1 H720 C444", ""));
    assert!(!has_note("W1 H720 C444", "--matrix 601"));
    assert!(!has_note("W2 H360 C444", ""));
    assert!(!has_note("W1 H720 Cmono", ""));
}

#[test]
fn the_range_of_y4m_can_be_given_and_a_doubtful_one_gets_a_note() {
    let convert = |tags: &str, luma: &[u8], flags: &str| {
        let arguments = format!("convert - {flags} --pixels gray --to raw -o -");
        let run = Folder::new().pipe(&clip(&format!("W2 H1 {tags}"), luma), &arguments);
        (run.stderr.contains("--yuv-range full"), run.clean())
    };
    assert_eq!(convert("Cmono", &[5, 235], ""), (true, vec![0, 255]));
    assert_eq!(convert("Cmono10", &[64, 0, 255, 3], ""), (true, vec![0, 255]));
    assert_eq!(convert("Cmono", &[16, 235], ""), (false, vec![0, 255]));
    assert_eq!(convert("Cmono", &[5, 235], "--yuv-range full"), (false, vec![5, 235]));
    let overruled = convert("Cmono XCOLORRANGE=FULL", &[5, 235], "--yuv-range limited");
    assert_eq!(overruled, (false, vec![0, 255]));
}

#[test]
#[cfg(unix)]
fn the_line_printed_for_a_video_gives_its_colours_whatever_its_matrix_and_range() {
    let Some(ffmpeg) = program("ffmpeg") else { return };
    let folder = Folder::new();
    for (matrix, tag, range, format) in [
        ("bt709", "bt709", "tv", "yuv420p"),
        ("bt709", "bt709", "pc", "yuv444p"),
        ("bt601", "smpte170m", "tv", "yuv444p"),
        ("bt2020", "bt2020nc", "tv", "yuv420p10le"),
    ] {
        let arguments = format!(
            "-v error -y -f lavfi -i color=0x20C040:s=16x720,format=rgb24 -frames:v 1 \
             -vf scale=out_color_matrix={matrix}:out_range={range} -pix_fmt {format} \
             -colorspace {tag} -color_range {range} -c:v ffv1 file:take:1.mkv"
        );
        Run::of(&mut folder.command(&ffmpeg, &arguments), &[]).clean();
        let flags = if range == "pc" { "--matrix 709" } else { "" };
        let line = printed_line(folder.run(&format!("convert take:1.mkv {flags} -o out.gif")));
        let run = Run::of(folder.command("sh", "-c").arg(line), &[]).ends(0, &[]);
        assert!(!run.stderr.contains("--matrix"), "{}", run.stderr);
        let shown = &show_valid(&folder.read("out.gif")).frames[0].0[..3];
        let is_near =
            shown.iter().zip([32, 192, 64]).all(|(ours, right)| ours.abs_diff(right) <= 3);
        assert!(is_near, "{shown:?} from {matrix} {range}");
    }
}

/// The command line in the refusal of a video, made to run the command under test.
fn printed_line(refusal: Run) -> String {
    let refusal = refusal.ends(3, &["video"]).stderr;
    refusal[refusal.find("ffmpeg -i").unwrap()..]
        .replace("| pixwring", &format!("| {}", env!("CARGO_BIN_EXE_pixwring")))
}
