//! Making, converting and taking apart animations.

use crate::Folder;
use crate::support::build::{Gif, Png, chunk_names, chunks, picture};
use crate::support::{Random, files, fixture, oracle, shared, show_valid};

fn delays(file: &[u8]) -> Vec<u32> {
    show_valid(file).frames.iter().map(|frame| frame.1).collect()
}

#[test]
fn raw_frames_become_an_endless_animation_and_come_back_the_same() {
    let (folder, mut raw) = (Folder::new(), fixture("bounce-64x48.rgba"));
    raw.extend_from_within(7 * 64 * 48 * 4..);
    folder.write("in.raw", &raw);
    for output in ["gif", "png"] {
        let file = folder
            .run(&format!("convert in.raw --raw 64x48:rgba --fps 25 --exact --to {output} -o -"))
            .clean();
        assert!(
            file == folder
                .pipe(
                    &raw,
                    &format!(
                        "convert - --raw 64x48:rgba --delay 40 --threads 1 --to {output} -o -"
                    )
                )
                .clean()
        );
        assert_eq!((delays(&file), show_valid(&file).plays), (vec![40; 9], 0));
        assert!(
            oracle::frames(&file).into_iter().flat_map(|frame| frame.0).eq(raw.iter().copied())
        );
        assert!(
            folder
                .pipe(&file, "convert - --to raw -o -")
                .ends(0, &["9 frames of 64x48:rgba"])
                .stdout
                == raw
        );
    }
    folder.run("convert in.raw --raw 64x48:rgba --fps 25 -o out.png").ends(0, &["note", "APNG"]);
}

#[test]
fn an_apng_keeps_every_byte_of_frames_in_any_format() {
    let folder = Folder::new();
    for (format, size) in [("gray", 1), ("rgb24", 3), ("rgba", 4), ("ya16be", 4), ("rgb48be", 6)] {
        let mut raw = Random(1).noise(35 * size).repeat(4);
        raw[2 * 35 * size + 8 * size] ^= 1;
        let apng = folder
            .pipe(&raw, &format!("convert - --raw 7x5:{format} --fps 60000/1001 --to apng -o -"))
            .clean();
        assert_eq!(chunks(&apng)[2].1[20..24], [3, 233, 234, 96], "1001/60000");
        assert_eq!(
            folder.pipe(&apng, "convert - --pixels same --to raw -o -").ends(0, &[format]).stdout,
            raw
        );
    }
}

#[test]
fn several_inputs_make_one_animation_in_a_format_that_holds_them_all() {
    let folder = Folder::with(&["photo.png", "art.png", "deep.png", "bounce.gif"]);
    folder.write("gray.pgm", [&b"P5 64 48 255\n"[..], &[9; 64 * 48]].concat());
    folder.write("small.pgm", b"P5 1 1 255\na");
    let apng = folder.run("convert gray.pgm photo.png art.png --plays 2 --to apng -o -").clean();
    let stills =
        ["photo.png", "art.png"].map(|name| show_valid(&fixture(name)).pictures().remove(0));
    assert_eq!(
        (&show_valid(&apng).pictures()[1..], delays(&apng), show_valid(&apng).plays),
        (&stills[..], vec![100; 3], 2)
    );
    assert_eq!(folder.run("convert gray.pgm deep.png --to apng -o -").clean()[24..26], [16, 2]);
    assert_eq!(
        delays(&folder.run("convert gray.pgm bounce.gif --to gif -o -").clean()),
        [100, 80, 80, 80, 80, 80, 80, 80, 80]
    );
    assert_eq!(
        delays(&folder.run("convert gray.pgm gray.pgm --delay 30,1000 --to gif -o -").clean()),
        [30, 1000]
    );
    folder
        .run("convert gray.pgm gray.pgm --delay 30,40,50 -o out.gif")
        .ends(2, &["3 delays for 2 frames"]);
    folder.run("convert gray.pgm small.pgm -o out.gif").ends(3, &["small.pgm", "1 x 1", "64 x 48"]);
}

#[test]
fn an_animation_is_split_into_frames_or_has_one_picked() {
    let (folder, frames) =
        (Folder::with(&["bounce.gif"]), show_valid(&fixture("bounce.gif")).pictures());
    folder.run("convert bounce.gif -o frame-%03d.png").clean();
    assert_eq!(folder.names().len(), 1 + 8);
    for (index, frame) in frames.iter().enumerate() {
        let file = folder.read(&format!("frame-00{index}.png"));
        assert!(
            show_valid(&file).pictures() == [frame.clone()]
                && !chunk_names(&file).contains(&"acTL".into())
        );
    }
    for output in ["gif", "png"] {
        assert!(
            show_valid(
                &folder.run(&format!("convert bounce.gif --frame 7 --to {output} -o -")).clean()
            )
            .pictures()
                == frames[7..]
        );
    }
    folder.run("convert bounce.gif --frame 8 -o out.png").ends(2, &["the last is 7"]);
    folder.run("convert bounce.gif --frame 0 -o my%20dog.png").clean();
    assert!(folder.names().contains(&"my%20dog.png".into()));
}

/// Each frame has 256 colours of its own, and the disposals uncover all that went before.
fn gathering_gif() -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), 64, 16, &[]).unwrap();
    encoder.set_repeat(gif::Repeat::Finite(4)).unwrap();
    for (step, (left, width, dispose, delay)) in (0..).zip([
        (0, 16, 1, 0),
        (16, 16, 1, 1),
        (32, 16, 1, 7),
        (0, 48, 3, 2),
        (48, 16, 2, 300),
        (0, 16, 1, 5),
    ]) {
        let palette = (0..=255).flat_map(|index| [index, step, 0]).collect();
        let buffer: Vec<u8> = (0..=255).cycle().take(usize::from(width) * 16).collect();
        let dispose = gif::DisposalMethod::from_u8(dispose).unwrap();
        encoder
            .write_frame(&gif::Frame {
                left,
                width,
                height: 16,
                dispose,
                delay,
                palette: Some(palette),
                buffer: buffer.into(),
                ..Default::default()
            })
            .unwrap();
    }
    encoder.into_inner().unwrap()
}

#[test]
fn a_gif_keeps_every_picture_delay_and_play_however_many_colours_it_gathers() {
    let (folder, original) = (Folder::new(), gathering_gif());
    let gif = folder
        .pipe(&original, "convert - --exact --to gif -o -")
        .ends(0, &["as in the input"])
        .stdout;
    let apng = folder.pipe(&original, "convert - --exact --to apng -o -").clean();
    let back = folder.pipe(&apng, "convert - --exact --to gif -o -");
    // Like the original, it clears frames that use all 256 colours.
    let back = back.ends(0, &["no room for a transparent index"]).stdout;
    for file in [gif, apng, back] {
        assert!(oracle::frames(&file) == oracle::frames(&original) && show_valid(&file).plays == 5);
    }
    let retimed =
        folder.pipe(&original, "convert - --fps 20 --plays 1 --to gif -o -").ends(0, &[]).stdout;
    assert_eq!((delays(&retimed), show_valid(&retimed).plays), (vec![50; 6], 1));
    folder.pipe(&original, "convert - --frame 2 -o out.gif").ends(0, &["warning", "quantised"]);
}

#[test]
fn the_corpus_survives_gif_to_apng_and_back() {
    let (Some(corpus), folder) = (shared("corpus/gif"), Folder::new()) else { return };
    for (name, original) in files(&corpus, "gif") {
        folder.write("original.gif", original);
        folder.run("convert original.gif --effort 1 --exact -o a.apng").ends(0, &[]);
        folder.run("convert a.apng --exact -o b.gif").ends(0, &[]);
        assert_eq!(folder.run("diff original.gif b.gif").status, Some(0), "{name}");
    }
}

#[test]
fn quantising_and_dropping_frames_are_said_or_else_refused() {
    let folder = Folder::with(&["photo.png", "bounce.apng"]);
    folder
        .run("convert photo.png --quiet -o out.gif")
        .ends(0, &["warning", "256", "quantised", "dither"]);
    folder.run("convert photo.png --exact -o exact.gif").ends(3, &["photo.png", "256", "--exact"]);
    for (rate, kept) in [("60", 7), ("100", 4), ("240", 2)] {
        assert_eq!(
            delays(
                &folder
                    .run(&format!("convert bounce.apng --fps {rate} --to gif -o -"))
                    .ends(0, &["warning", "50 frames a second"])
                    .stdout
            ),
            vec![20; kept]
        );
    }
    assert_eq!(
        delays(&folder.run("convert bounce.apng --fps 29.97 --to gif -o -").clean())
            .iter()
            .sum::<u32>(),
        270
    );
    folder.run("convert bounce.apng --fps 29.97 --exact -o out.gif").ends(3, &["hundredths"]);
    for rate in ["0", "-5", "fast", "1/0", "29,97"] {
        folder.run(&format!("convert bounce.apng --fps={rate} -o out.gif")).ends(2, &["59.94"]);
    }
}

#[test]
fn png_to_png_keeps_depth_keys_palettes_and_a_default_image() {
    let folder = Folder::new();
    let keyed = Png::new(2, 1, 4, 0).chunk(b"tRNS", &[0, 5]).idat(&[0, 0x5A]).end();
    let indexed = Png::new(2, 1, 8, 3)
        .chunk(b"PLTE", &[9; 9])
        .chunk(b"tRNS", &[255, 7])
        .chunk(b"bKGD", &[2])
        .idat(&[0, 2, 1])
        .end();
    let animated = Png::new(1, 1, 2, 0)
        .actl(1, 3)
        .idat(&[0, 0x40])
        .fctl(0, [1, 1, 0, 0], 0, 0)
        .fdat(1, &[0, 0xC0])
        .end();
    for original in [keyed, indexed, animated] {
        let again = folder.pipe(&original, "convert - --exact --to png -o -").clean();
        let kept = |file| {
            chunks(file)
                .into_iter()
                .filter(|chunk| !["IDAT", "fdAT", "fcTL"].contains(&&chunk.0[..]))
                .collect::<Vec<_>>()
        };
        assert_eq!(
            (kept(&again), oracle::png_pixels(&again), show_valid(&again).frames),
            (kept(&original), oracle::png_pixels(&original), show_valid(&original).frames)
        );
    }
}

#[test]
fn odd_files_are_converted_into_valid_ones_with_one_warning_for_each_defect() {
    let folder = Folder::new();
    let stray_index = Png::new(2, 1, 8, 3).chunk(b"PLTE", &[255, 0, 0]).idat(&[0, 0, 5]).end();
    let odd_gif = Gif::new(2, 1)
        .image([0, 0, 2, 1], &[0, 7])
        .image([0, 0, 0, 0], &[])
        .image([1, 0, 2, 1], &[7, 1])
        .0;
    for (file, pictures, warnings) in [(stray_index, vec!["0k"], 1), (odd_gif, vec!["0k"; 3], 4)] {
        folder.write("odd", file);
        for output in ["png", "gif"] {
            let run =
                folder.run(&format!("convert odd --to {output} -o -")).ends(0, &["odd: at byte"]);
            assert_eq!(run.stderr.matches("warning").count(), warnings, "{}", run.stderr);
            assert_eq!(
                show_valid(&run.stdout).pictures(),
                pictures.iter().map(|pixels| picture(pixels)).collect::<Vec<_>>()
            );
            folder.run(&format!("convert odd --strict --to {output} -o -")).ends(3, &["--strict"]);
        }
    }
    for name in ["bounce.gif", "bounce.apng", "photo.png"] {
        let (whole, output) = (fixture(name), &name[name.len() - 3..]);
        folder.write("cut", &whole[..whole.len() * 2 / 3]);
        folder
            .run(&format!("convert cut --to {output} -o -"))
            .ends(3, &["cut: at byte", "--lenient"]);
        let rescued = show_valid(
            &folder
                .run(&format!("convert cut --lenient --to {output} -o -"))
                .ends(0, &["warning"])
                .stdout,
        );
        assert!(
            rescued.frames[0].0[..4 * 64 * 20] == show_valid(&whole).frames[0].0[..4 * 64 * 20]
        );
    }
}

#[test]
fn each_limit_names_its_flag_and_yields_to_it() {
    let folder = Folder::with(&["bounce.gif"]);
    for flag in ["--max-pixels", "--max-total-pixels", "--max-memory"] {
        for command in [
            "convert bounce.gif -o out.raw",
            "convert bounce.gif -o out.gif",
            "compare bounce.gif",
            "diff bounce.gif bounce.gif",
            "inspect bounce.gif",
        ] {
            folder.run(&format!("{command} {flag} 3000")).ends(3, &["bounce.gif", flag]);
            folder.run(&format!("{command} {flag} 1MB")).ends(0, &[]);
        }
    }
}
