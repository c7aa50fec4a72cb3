//! Whatever we write, FFmpeg, Pillow, `image` and Chromium show what we show.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;

use pixwring::optimize::{OptimizeOptions, optimize};
use pixwring::quantize::QuantizeOptions;
use pixwring::{Delay, Header, ImageView, LossKind, PixelFormat, Strictness, gif, png};

use crate::Folder;
use crate::browser::result_of;
use crate::support::build::{Gif, Png};
use crate::support::clips::Clip;
use crate::support::readers::Reader;
use crate::support::{files, program, shared, show, show_valid};

/// How many random clips there are. `PIXWRING_CLIPS` asks for another number.
const CLIPS: u64 = 66;

/// Files to be played, each with what its writer said about it.
struct Written {
    folder: Folder,
    files: Vec<(String, String)>,
    /// A file that two writers agree on is played once.
    seen: BTreeSet<Vec<u8>>,
}

impl Written {
    fn new() -> Self {
        Self { folder: Folder::new(), files: Vec::new(), seen: BTreeSet::new() }
    }

    fn add(&mut self, name: &str, file: Vec<u8>, said: String) {
        self.folder.write(name, &file);
        show_valid(&file);
        if self.seen.insert(file) {
            self.files.push((name.into(), said));
        }
    }

    /// Runs the command with `-o name`, and returns what it and the writer of `input` said.
    fn run(&mut self, verb: &str, input: &str, flags: &str, name: &str) -> String {
        let run = self.folder.run(&format!("{verb} {input} {flags} -o {name}")).ends(0, &[]);
        let earlier = self.files.iter().find(|file| file.0 == input).map_or("", |file| &file.1);
        let said = format!("{earlier}{}", run.stderr);
        self.add(name, self.folder.read(name), said.clone());
        said
    }

    /// Writes `clip` in every way that we have.
    fn add_clip(&mut self, seed: u64) {
        let (clip, delay) = (Clip::random(seed), Delay::from_millis(50));
        let (header, name) = (clip.header(), |rest: &str| format!("{seed}-{rest}"));
        let lossy = QuantizeOptions::default().with_colors(12).unwrap();
        for (rest, quantizing) in [("library.gif", Default::default()), ("library-12.gif", lossy)] {
            let options = gif::EncodeOptions::default().with_quantizing(quantizing);
            let mut encoder = gif::Encoder::new(Vec::new(), &header, &options).unwrap();
            clip.frames.iter().for_each(|frame| encoder.write_frame(frame.view(), delay).unwrap());
            let (file, losses) = encoder.finish_with_losses().unwrap();
            self.add(&name(rest), file, losses.iter().map(ToString::to_string).collect());
        }
        let colors = header.palette().map_or(usize::MAX, |palette| palette.colors().len());
        let options = match [1, 2, 4].into_iter().find(|bits| colors <= 1 << bits) {
            Some(bits) => png::EncodeOptions::default().with_bit_depth(bits),
            None => png::EncodeOptions::default(),
        };
        let mut encoder = png::Encoder::new(Vec::new(), &header, &options).unwrap();
        clip.frames.iter().for_each(|frame| encoder.write_frame(frame.view(), delay).unwrap());
        let (apng, gif) = (name("library.png"), name("library.gif"));
        self.add(&apng, encoder.finish().unwrap(), String::new());

        let (mut input, mut layout) = (apng.clone(), String::new());
        if let Some(format) = clip.raw_name {
            let frames: Vec<_> = clip.frames.iter().map(|frame| frame.as_bytes()).collect();
            input = name("frames.raw");
            layout = format!("--raw {}x{}:{format} --fps 20", header.width(), header.height());
            self.folder.write(&input, frames.concat());
        }
        for (flags, rest) in [
            ("", "convert.gif"),
            ("", "convert.png"),
            ("--quality 50", "convert-50.gif"),
            ("--colors 4", "convert-4.gif"),
            ("--quality 50", "convert-50.png"),
            ("--colors 4", "convert-4.png"),
            ("--colors 16 --effort 7", "convert-16.png"),
        ] {
            self.run("convert", &input, &format!("{layout} {flags}"), &name(rest));
        }
        self.run("convert", &gif, "", &name("of-gif.png"));
        self.run("convert", &gif, "", &name("copy.gif"));
        self.run("convert", &gif, "--frames 1-", &name("cut.gif"));
        for (input, extension) in
            [(&gif, "gif"), (&apng, "png"), (&name("of-gif.png"), "of-gif.png")]
        {
            for (flags, rest) in [("", "7"), ("--effort 9 --alpha", "9"), ("--quality 60", "lossy")]
            {
                self.run("optimize", input, flags, &name(&format!("optimize-{rest}.{extension}")));
            }
        }
        self.run("optimize", &apng, "--keep depth", &name("keep-depth.png"));
    }

    fn paths(&self) -> Vec<PathBuf> {
        self.files.iter().map(|file| self.folder.path(&file.0)).collect()
    }

    /// Checks that each reader shows each file rightly, unless its writer said that the reader would not.
    /// Returns how often that was said.
    #[track_caller]
    fn check(&self) -> usize {
        let (mut faults, mut excused) = (Vec::new(), 0);
        for reader in Reader::all() {
            for ((name, said), found) in self.files.iter().zip(reader.disagreements(&self.paths()))
            {
                let is_deep = name.ends_with("png") && self.folder.read(name)[24] == 16;
                let is_foretold = said.lines().any(|line| {
                    line.contains(reader.name())
                        && (line.contains("cannot") || line.contains("may"))
                });
                match found {
                    Some(_) if is_deep && matches!(reader, Reader::Image) => {}
                    Some(_) if is_foretold => excused += 1,
                    Some(fault) => faults.push(format!("{name} in {}: {fault}", reader.name())),
                    None => {}
                }
            }
        }
        assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
        excused
    }
}

#[test]
fn random_animations_play_rightly_in_ffmpeg_pillow_and_image() {
    let clips = std::env::var("PIXWRING_CLIPS").map_or(CLIPS, |count| count.parse().unwrap());
    let mut written = Written::new();
    (0..clips).for_each(|seed| written.add_clip(seed));
    let (excused, all) = (written.check(), written.files.len());
    assert!(all as u64 > 10 * clips && 100 * excused < all, "{excused} warnings for {all} files");
}

#[test]
fn random_animations_play_rightly_in_chromium() {
    let Some(chromium) = program("chromium") else { return };
    let mut written = Written::new();
    (1000..1011).for_each(|seed| written.add_clip(seed));
    let names: Vec<_> = written.files.iter().map(|file| file.0.clone()).collect();
    let page = include_str!("browser.html");
    let found = result_of(Command::new(chromium), &written.folder, page, &names);
    assert_eq!(found.as_array().unwrap().len(), names.len());
    for (name, found) in names.iter().zip(found.as_array().unwrap()) {
        let ours = show_valid(&written.folder.read(name)).frames;
        let theirs: Vec<(Vec<u8>, f64)> = serde_json::from_value(found["frames"].clone()).unwrap();
        assert_eq!(ours.len(), theirs.len(), "{name}");
        for ((ours, our_delay), (theirs, their_delay)) in ours.iter().zip(&theirs) {
            // A canvas holds its colours multiplied by their alpha, and cuts 16 bits to 8.
            let is_close =
                ours.iter().zip(theirs).all(|(ours, theirs)| ours.abs_diff(*theirs) <= 2);
            assert!(is_close && ours.len() == theirs.len(), "{name}");
            // It gives a single frame no duration.
            assert!(
                found["frames"][1].is_null() || *their_delay == f64::from(*our_delay),
                "{name}"
            );
        }
    }
}

#[test]
fn real_animations_that_a_reader_shows_rightly_are_still_right_once_optimised() {
    let (folder, readers) = (Folder::new(), Reader::all());
    for set in ["corpus", "wild", "suites"] {
        let Some(set) = shared(set) else { return };
        let mut compared = vec![0; readers.len()];
        for (name, file) in ["gif", "png", "apng"].map(|extension| files(&set, extension)).concat()
        {
            let summary = pixwring::summarize(&file[..], &Default::default());
            if !summary.is_ok_and(|summary| summary.frames > 1) {
                continue;
            }
            let Ok(result) = optimize(&file, &OptimizeOptions::default()) else {
                assert!(show(&file, Strictness::Standard).is_err(), "{name}");
                continue;
            };
            folder.write("before", &file);
            folder.write("after", &result.bytes);
            for (reader, count) in
                readers.iter().zip(&mut compared).filter(|_| result.bytes != file)
            {
                let disagreement = |name| reader.disagreements(&[folder.path(name)]).remove(0);
                match disagreement("after") {
                    None => *count += 1,
                    Some(fault) => {
                        assert!(disagreement("before").is_some(), "{name} in {reader:?}: {fault}")
                    }
                }
            }
        }
        assert!(compared.iter().all(|&count| count >= 5), "{compared:?} of {set:?}");
    }
}

/// 16 x 16 pixels of 256 colours, `still` times over, and then with a corner cut out.
fn full_then_cut(still: usize) -> Vec<u8> {
    let full: Vec<u8> = (0..=255).flat_map(|level| [level, 255 - level, level / 2, 255]).collect();
    [full.repeat(still), [&[0; 4], &full[4..]].concat()].concat()
}

#[test]
fn a_frame_of_256_colours_makes_room_for_a_transparent_index_or_the_writer_says_that_it_cannot() {
    let (mut written, layout) = (Written::new(), "--raw 16x16:rgba --fps 10");
    written.folder.write("soon.raw", full_then_cut(2));
    written.folder.write("late.raw", full_then_cut(12));
    let said = written.run("convert", "soon.raw", layout, "soon.gif");
    assert!(said.contains("two closest colours became one"), "{said}");
    let shown = show_valid(&written.folder.read("soon.gif")).pictures().concat();
    let errors: Vec<_> = shown.iter().zip(full_then_cut(2)).map(|(a, b)| a.abs_diff(b)).collect();
    assert!(errors.iter().all(|&error| error <= 1) && errors.iter().sum::<u8>() <= 6);
    assert_eq!(written.check(), 0);

    for (input, flags, name) in [("soon.raw", "--exact", "exact.gif"), ("late.raw", "", "late.gif")]
    {
        let said = written.run("convert", input, &format!("{layout} {flags}"), name);
        assert!(said.contains("warning") && said.contains("no room for a transparent index"));
    }
    assert_eq!(show_valid(&written.folder.read("exact.gif")).pictures().concat(), full_then_cut(2));
    written.check();
}

#[test]
fn a_copy_of_a_gif_that_leaves_trails_gets_the_transparent_indices_that_it_lacks() {
    let trailing = Gif::new(3, 1)
        .control(1, 5, None)
        .image([0, 0, 3, 1], &[0, 1, 2])
        .control(2, 5, None)
        .image([0, 0, 2, 1], &[3, 3])
        .control(1, 0, None)
        .image([1, 0, 1, 1], &[2])
        .control(1, 5, None)
        .image([2, 0, 1, 1], &[0])
        .end();
    let mut written = Written::new();
    written.folder.write("in.gif", &trailing);
    written.run("convert", "in.gif", "--exact", "copy.gif");
    let copy = written.folder.read("copy.gif");
    assert_eq!(show_valid(&copy).frames, show_valid(&trailing).frames);
    let document = gif::Document::decode(&copy).unwrap();
    let indices: Vec<_> = document.frames().iter().map(gif::Frame::transparent_index).collect();
    assert_eq!(indices, [Some(3), Some(0), None, None]);
    assert_eq!(written.check(), 0);
}

#[test]
fn what_a_reader_cannot_play_is_written_on_request_with_a_warning() {
    let mut written = Written::new();
    let frames: Vec<u8> = (0..2 * 64 * 64).map(|at| if at % 23 < 9 { 0 } else { 255 }).collect();
    written.folder.write("in.raw", &frames);
    let mut warning_of = |verb, input, flags, name| {
        let said = written.run(verb, input, flags, name);
        said.lines().find(|line| line.contains("warning")).unwrap_or_default().to_owned()
    };
    let interlaced = "--raw 64x64:gray --fps 5 --interlace";
    assert!(warning_of("convert", "in.raw", interlaced, "interlaced.png").contains("Pillow"));
    let deep = "--raw 64x64:gray --fps 5 --pixels gray16be";
    assert!(warning_of("convert", "in.raw", deep, "deep.png").contains("`image`"));

    let header = Header::new(64, 64, PixelFormat::Gray8).with_frame_count(2);
    let stored = png::EncodeOptions::default().with_effort(pixwring::Effort::new(0).unwrap());
    let mut encoder = png::Encoder::new(Vec::new(), &header, &stored.with_bit_depth(1)).unwrap();
    for frame in frames.chunks(64 * 64) {
        encoder.write_rows(ImageView::new(64, 64, PixelFormat::Gray8, frame).unwrap()).unwrap();
    }
    written.folder.write("mono.png", encoder.finish().unwrap());
    let said = written.run("optimize", "mono.png", "--keep depth,channels", "kept.png");
    assert!(
        said.contains("warning")
            && said.contains("FFmpeg")
            && written.folder.read("kept.png")[24] == 1
    );
    assert!(!written.run("optimize", "mono.png", "", "free.png").contains("warning"));
    assert!(!written.run("convert", "mono.png", "", "converted.png").contains("warning"));
    written.check();
}

#[test]
fn frames_that_a_reader_disposes_of_wrongly_are_planned_afresh_or_warned_of() {
    let rows = |level: u8, side: usize| [vec![0], vec![level; 3 * side]].concat().repeat(side);
    // RGB has no samples that mean transparent, so Pillow clears the second frame to black.
    let file = Png::new(32, 32, 8, 2).actl(3, 0).fctl(0, [32, 32, 0, 0], 0, 0).idat(&rows(200, 32));
    let file = file.fctl(1, [8, 8, 4, 4], 1, 0).fdat(2, &rows(90, 8));
    let file = file.fctl(3, [2, 2, 20, 20], 0, 0).fdat(4, &rows(10, 2));
    let mut written = Written::new();
    written
        .folder
        .write("in.png", file.chunk(b"tEXt", &[&b"a\0"[..], &[b'b'; 200]].concat()).end());
    let said = written.run("optimize", "in.png", "--keep channels", "kept.png");
    assert!(
        written.folder.read("kept.png") == written.folder.read("in.png") || said.contains("Pillow")
    );
    written.run("convert", "in.png", "--optimize", "free.png");
    written.files.retain(|file| file.0 == "free.png");
    assert_eq!(written.check(), 0);
}

#[test]
fn a_still_is_given_no_colour_key_that_pillow_misreads() {
    let rows = |pixels: [&[u8]; 3]| {
        let row = |y: usize| (0..40).flat_map(move |x| pixels[(x * x + 7 * y) / 5 % 3]).copied();
        (0..40).flat_map(|y| [0].into_iter().chain(row(y))).collect::<Vec<_>>()
    };
    let shallow = Png::new(40, 40, 8, 4).idat(&rows([&[0, 255], &[255, 255], &[85, 0]])).end();
    let deep =
        Png::new(40, 40, 16, 4).idat(&rows([&[1, 2, 255, 255], &[3, 4, 255, 255], &[5, 6, 0, 0]]));
    for file in [shallow, deep.end()] {
        let result = optimize(&file, &OptimizeOptions::default()).unwrap().bytes;
        assert!(result[24] == 8 || [3, 4].contains(&result[25]), "{:?}", &result[24..26]);
    }
}

#[test]
fn the_library_keeps_the_speed_of_100_frames_a_second_as_the_command_does() {
    let frames: Vec<u8> = (0..20).flat_map(|level| [10 * level; 4]).collect();
    let header = Header::new(2, 2, PixelFormat::Gray8).with_plays(0);
    let mut encoder = gif::Encoder::new(Vec::new(), &header, &Default::default()).unwrap();
    for frame in frames.chunks(4) {
        let picture = ImageView::new(2, 2, PixelFormat::Gray8, frame).unwrap();
        encoder.write_frame(picture, Delay::new(1, 100).unwrap()).unwrap();
    }
    let (file, losses) = encoder.finish_with_losses().unwrap();
    let ours = show_valid(&file).frames;
    assert_eq!(ours.iter().map(|frame| frame.1).collect::<Vec<_>>(), [20; 10]);
    assert_eq!(losses.iter().map(|loss| loss.kind()).collect::<Vec<_>>(), [LossKind::Timing]);
    let run = Folder::new().pipe(&frames, "convert - --raw 2x2:gray --fps 100 --to gif -o -");
    assert_eq!(show_valid(&run.ends(0, &["dropped"]).stdout).frames, ours);
}
