//! Cropping, resizing, ranges, speed and the order of frames.

mod gifs;
mod shapes;

use crate::Folder;
use crate::support::{Random, show_valid};

/// Each frame of a one-pixel animation, as its grey and its milliseconds.
fn timeline(file: &[u8]) -> Vec<(u8, u32)> {
    show_valid(file).frames.iter().map(|frame| (frame.0[0], frame.1)).collect()
}

/// Of `count` frames whose grey is their number.
fn edited(count: u8, flags: &str) -> crate::Run {
    Folder::new()
        .pipe(&(0..count).collect::<Vec<_>>(), &format!("convert - --raw 1x1:gray {flags} -o -"))
}

#[test]
fn a_range_a_speed_and_a_rate_apply_in_that_order() {
    for output in ["gif", "png"] {
        let of =
            |flags: &str| timeline(&edited(10, &format!("--fps 10 --to {output} {flags}")).clean());
        assert_eq!(of("--frames 2-4"), [(2, 100), (3, 100), (4, 100)]);
        assert_eq!(of("--frames 8-99 --speed 0.5"), [(8, 200), (9, 200)]);
        assert_eq!(of("--frames -5 --speed 2x --max-fps 10"), [(0, 100), (2, 100), (4, 100)]);
        assert_eq!(of("--frames 5- --max-fps 4"), [(5, 250), (7, 250)]);
    }
    edited(10, "--fps 10 --frames 10- --to gif").ends(2, &["no frame 10", "the last is 9"]);
    edited(10, "--fps 10 --frames 4-2 --to gif").ends(2, &["earlier frame first"]);
    edited(10, "--fps 10 --speed 0 --to gif").ends(2, &["0.001"]);
}

#[test]
fn frames_go_backwards_or_there_and_back_with_their_own_delays() {
    for output in ["gif", "png"] {
        let of = |count, flags: &str| {
            timeline(&edited(count, &format!("--to {output} {flags}")).clean())
        };
        assert_eq!(of(3, "--delay 20,30,40 --reverse"), [(2, 40), (1, 30), (0, 20)]);
        assert_eq!(of(3, "--delay 20,30,40 --bounce"), [(0, 20), (1, 30), (2, 40), (1, 30)]);
        assert_eq!(
            of(3, "--fps 10 --reverse --bounce --hold 900"),
            [(2, 100), (1, 100), (0, 100), (1, 900)]
        );
        assert_eq!(of(2, "--fps 10 --bounce"), [(0, 100), (1, 100)]);
        assert_eq!(of(1, "--fps 10 --bounce --reverse --hold 50"), [(0, 50)]);
    }
}

#[test]
fn a_long_clip_is_reversed_in_little_memory_whatever_its_frames_are() {
    let (folder, clip) = (Folder::new(), Random(1).noise(100 * 200 * 200));
    let flags = "--raw 200x200:gray --fps 10 --reverse --max-memory 2MB --pixels gray --to raw";
    let reversed = folder.pipe(&clip, &format!("convert - {flags} -o -")).clean();
    assert!(reversed.chunks(200 * 200).eq(clip.chunks(200 * 200).rev()));
    folder.write("a.pgm", b"P5 1 1 255 \x07");
    folder.write("b.ppm", b"P6 1 1 255 \x01\x02\x03");
    let mixed =
        folder.run("convert a.pgm b.ppm a.pgm --bounce --pixels rgb24 --to raw -o -").clean();
    assert_eq!(mixed, [7, 7, 7, 1, 2, 3, 7, 7, 7, 1, 2, 3]);
}

#[test]
fn a_start_and_an_end_keep_just_that_time() {
    let of = |flags: &str| timeline(&edited(10, &format!("--to gif {flags}")).clean());
    assert_eq!(of("--fps 10 --start 0.2 --end 0.4"), [(2, 100), (3, 100)]);
    assert_eq!(of("--fps 10 --start 250ms --end 0.43"), [(2, 50), (3, 100), (4, 30)]);
    assert_eq!(of("--fps 10 --start 0.8 --end 1:00 --speed 0.5"), [(8, 200), (9, 200)]);
    assert_eq!(of("--fps 3 --start 0.3333 --end 0.6667"), [(1, 330)]);
    edited(10, "--fps 10 --start 1 --to gif").ends(2, &["no frame at 1 s", "ends at 1 s"]);
    edited(10, "--fps 10 --start 0.5 --end 0.5 --to gif").ends(2, &["not after the start"]);
}

#[test]
fn a_list_of_delays_is_for_the_frames_that_are_kept_or_for_them_all() {
    let of = |flags: &str| timeline(&edited(4, &format!("--to gif {flags}")).clean());
    assert_eq!(of("--frames 2- --delay 20,30"), [(2, 20), (3, 30)]);
    assert_eq!(of("--start 0.1 --end 0.3 --delay 20,30"), [(1, 20), (2, 30)]);
    assert_eq!(of("--frames 2- --delay 20,30,40,50"), [(2, 40), (3, 50)]);
    edited(4, "--frames 2- --delay 20,30,40 --to gif").ends(2, &["3 delays for 2 frames"]);
}

#[test]
fn the_last_frame_needs_no_number() {
    assert_eq!(edited(7, "--fps 10 --frame last --pixels gray --to raw").clean(), [6]);
    let folder = Folder::with(&["bounce.gif"]);
    let frame = |name: &str| {
        folder.run(&format!("convert bounce.gif --frame {name} --to png -o -")).clean()
    };
    assert!(frame("last") == frame("7") && frame("last") != frame("6"));
}

#[test]
fn the_flags_of_other_tools_lead_to_ours() {
    let folder = Folder::new();
    for (theirs, ours) in
        [("--loop 0", "--plays"), ("--lossy=80", "--quality"), ("--resize 100x100", "--width")]
    {
        folder.run(&format!("convert a.gif {theirs} -o b.gif")).ends(2, &[ours]);
        folder.run(&format!("optimize a.gif {theirs}")).ends(2, &[ours]);
    }
}

#[test]
fn a_gif_keeps_its_length_at_any_rate_by_dropping_frames() {
    for (flags, count, millis) in
        [("--fps 60", 100, 2000), ("--fps 240", 25, 500), ("--fps 30 --speed 4", 50, 1000)]
    {
        let frames = timeline(
            &edited(120, &format!("{flags} --to gif")).ends(0, &["warning", "dropped"]).stdout,
        );
        assert_eq!(
            (frames.len(), frames.iter().map(|frame| frame.1).sum::<u32>()),
            (count, millis),
            "{flags}"
        );
    }
    let frames = timeline(&edited(120, "--fps 60 --max-fps 24 --to gif").clean());
    assert_eq!((frames.len(), frames.iter().map(|frame| frame.1).sum::<u32>()), (48, 2000));
}

#[test]
fn a_crop_comes_before_a_resize_and_nearest_keeps_pixels_sharp() {
    let (folder, grays) = (Folder::new(), [0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110]);
    let of = |flags: &str| {
        folder
            .pipe(&grays, &format!("convert - --raw 4x3:gray --pixels same --to raw {flags} -o -"))
    };
    assert_eq!(of("--crop 2x2+1+1").clean(), [50, 60, 90, 100]);
    assert_eq!(
        of("--crop 2x1+2+0 --height 2 --resample nearest").ends(0, &["4x2"]).stdout,
        [20, 20, 30, 30, 20, 20, 30, 30]
    );
    assert_eq!(of("--width 1").ends(0, &["1x1"]).stdout, [55]);
    assert!(of("--crop 4x1 --width 9 --height 1").clean().is_sorted_by(|a, b| a < b));
    of("--crop 4x3+1+0").ends(2, &["outside the image of 4 x 3"]);
    of("--width 0").ends(2, &["at least 1"]);
    of("--width 4000000000").ends(3, &["--max-pixels"]);
}

#[test]
fn repeated_frames_are_resized_like_any_other() {
    let frames = [[10, 20], [10, 20], [30, 50], [10, 20], [10, 20]];
    let run = Folder::new().pipe(
        frames.as_flattened(),
        "convert - --raw 2x1:gray --fps 10 --width 1 --pixels same --to raw -o -",
    );
    assert_eq!(run.ends(0, &[]).stdout, [15, 15, 40, 15, 15]);
}

#[test]
fn resizing_keeps_depth_and_lets_no_hidden_colour_bleed() {
    let folder = Folder::new();
    let halved = |pixels: &[u8], format: &str| {
        folder
            .pipe(
                pixels,
                &format!("convert - --raw 2x1:{format} --width 1 --pixels same --to raw -o -"),
            )
            .clean()
    };
    assert_eq!(halved(&[1, 0, 1, 2], "gray16be"), [1, 1]);
    assert_eq!(halved(&[200, 0, 0, 254, 0, 255, 0, 0], "rgba"), [200, 0, 0, 127]);

    let folder = Folder::with(&["bounce.gif"]);
    for flags in ["--width 32", "--width 32 --resample nearest", "--crop 32x24+5+5"] {
        let shown = show_valid(
            &folder.run(&format!("convert bounce.gif {flags} --to gif -o -")).ends(0, &[]).stdout,
        );
        assert_eq!((shown.frames.len(), shown.frames[0].0.len()), (8, 4 * 32 * 24));
    }
}

#[test]
fn frames_that_a_shell_has_listed_go_by_their_numbers_and_any_other_order_stays() {
    let folder = Folder::new();
    [1, 2, 10].iter().for_each(|&number| {
        folder.write(&format!("f{number}.pgm"), [b"P5 1 1 255 ", &[number][..]].concat())
    });
    let order = |names: &str| -> Vec<u8> {
        timeline(&folder.run(&format!("convert {names} --to gif -o -")).clean())
            .iter()
            .map(|frame| frame.0)
            .collect()
    };
    assert_eq!(order("f1.pgm f10.pgm f2.pgm"), [1, 2, 10]);
    assert_eq!(order("f10.pgm f1.pgm f2.pgm"), [1, 2, 10]);
    assert_eq!(order("f1.pgm f10.pgm f2.pgm --no-sort"), [1, 10, 2]);
    assert_eq!(order("f10.pgm f2.pgm f1.pgm"), [10, 2, 1]);
}
