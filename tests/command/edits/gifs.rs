//! Editing a GIF keeps its pixels, and does not make it larger.

use std::collections::BTreeSet;

use crate::Folder;
use crate::support::{Frames, Random, files, fixture, shared, show, show_valid};
use pixwring::Strictness;

/// Each picture that is shown, with all of its time.
fn merged(frames: Frames) -> Frames {
    let mut merged = Frames::new();
    for (picture, millis) in frames {
        match merged.last_mut() {
            Some((last, time)) if *last == picture => *time += millis,
            _ => merged.push((picture, millis)),
        }
    }
    merged
}

fn colors(file: &[u8]) -> BTreeSet<[u8; 4]> {
    show_valid(file).frames.iter().flat_map(|(picture, _)| picture.as_chunks().0).copied().collect()
}

/// Patches of 24 x 18, with whatever places, tables, transparency and `disposals` chance gives them.
fn patchwork(random: &mut Random, disposals: &[gif::DisposalMethod]) -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), 24, 18, &random.noise(3 * 8)).unwrap();
    for number in 0..9 {
        let (left, top) = if number == 0 { (0, 0) } else { (random.below(24), random.below(18)) };
        let (width, height) = if number == 0 {
            (24, 18)
        } else {
            (1 + random.below(24 - left), 1 + random.below(18 - top))
        };
        let frame = gif::Frame {
            left: left as u16,
            top: top as u16,
            width: width as u16,
            height: height as u16,
            delay: 2 + 2 * random.below(8) as u16,
            dispose: disposals[random.below(disposals.len())],
            transparent: Some(random.below(8) as u8).filter(|_| random.below(3) > 0),
            palette: (random.below(3) == 0).then(|| random.noise(3 * 8)),
            buffer: (0..width * height).map(|_| random.below(8) as u8).collect(),
            ..Default::default()
        };
        encoder.write_frame(&frame).unwrap();
    }
    encoder.into_inner().unwrap()
}

#[test]
fn editing_stored_frames_shows_what_editing_composed_ones_does() {
    use gif::DisposalMethod::*;
    let (folder, mut random) = (Folder::new(), Random(7));
    for disposals in [&[Keep][..], &[Keep, Background, Previous]].repeat(4) {
        folder.write("in.gif", patchwork(&mut random, disposals));
        for flags in [
            "--frames 3-7",
            "--speed 0.5 --hold 1000",
            "--max-fps 10 --crop 9x7+11+4",
            "--start 0.1 --end 0.3 --rotate 90",
            "--rotate 180 --frames 6- --delay 20,30,40",
            "--rotate 270 --crop 20x3+1+2",
            "--bounce",
        ] {
            // Below the default effort the draft is optimised less, so its own frames are more often what is seen.
            let [wanted, ours, quick] = ["--to apng", "--to gif", "--to gif --exact --effort 1"]
                .map(|output| {
                    let run = folder.run(&format!("convert in.gif {flags} {output} -o -"));
                    merged(show_valid(&run.ends(0, &[]).stdout).frames)
                });
            assert!(ours == wanted && quick == wanted, "{flags} with {disposals:?}");
        }
    }
}

#[test]
fn an_edit_keeps_the_codes_that_a_lossy_encoder_chose() {
    let folder = Folder::with(&["photo.png"]);
    let pan = "--width 256 --tile 32x48 --fps 10";
    folder.run(&format!("convert photo.png {pan} --quality 40 -o in.gif")).ends(0, &[]);
    for flags in
        ["--frames 0-", "--speed 0.5", "--delay 50", "--hold 900", "--max-fps 20", "--colors 200"]
    {
        let edited = folder.run(&format!("convert in.gif {flags} --to gif -o -")).clean();
        assert!(edited.len() <= folder.read("in.gif").len(), "{flags}");
    }
}

#[test]
fn an_edit_is_as_tight_as_the_optimiser_makes_it_and_counts_its_frames() {
    let folder = Folder::with(&["bounce.gif"]);
    for flags in ["--frames 2-", "--crop 8x8", "--reverse", "--width 40", "--colors 4"] {
        let report =
            &folder.run(&format!("convert bounce.gif {flags} -o out.gif --json")).json_lines()[0];
        assert_eq!(report["frames"], show_valid(&folder.read("out.gif")).frames.len());
        folder.run("optimize out.gif --check --min-saving 1%").ends(0, &[]);
    }
}

#[test]
fn a_gif_that_is_too_large_to_hold_streams_and_says_so() {
    let (folder, clip) = (Folder::new(), Random(2).noise(400 * 64 * 64));
    folder.pipe(&clip, "convert - --raw 64x64:gray --fps 10 -o in.gif").ends(0, &[]);
    folder
        .run("convert in.gif --reverse --max-memory 4MB -o out.gif")
        .ends(0, &["not held in memory"]);
    let reversed = folder.run("convert out.gif --pixels gray --to raw -o -").clean();
    assert!(reversed.chunks(64 * 64).eq(clip.chunks(64 * 64).rev()));
}

#[test]
fn pixel_art_gets_no_new_colours_that_it_can_do_without() {
    let (folder, mut random) = (Folder::new(), Random(3));
    let inks = [[0, 0, 0, 0], [200, 30, 30, 255], [250, 250, 250, 255], [20, 90, 200, 255]];
    let art: Vec<u8> = (0..4 * 16 * 16).flat_map(|_| inks[random.below(4)]).collect();
    folder.pipe(&art, "convert - --raw 16x16:rgba --fps 10 -o small.gif").clean();
    folder
        .run("convert small.gif --width 400% -o large.gif")
        .ends(0, &["larger than its input", "more pixels"]);
    folder.run("convert large.gif --width 25% -o again.gif").clean();
    folder.run("diff small.gif again.gif").ends(0, &[]);
    let shrunk = |flags: &str| {
        folder
            .run(&format!("convert large.gif --width 43 {flags} --to gif -o -"))
            .ends(0, &[])
            .stdout
    };
    let (thrifty, smooth) = (shrunk(""), shrunk("--resample smooth"));
    assert!(colors(&thrifty).is_superset(&inks.into()));
    assert!(thrifty.len() < folder.read("large.gif").len() && 3 * thrifty.len() < 2 * smooth.len());
}

#[test]
fn fewer_colours_are_not_dithered_unless_that_is_asked_for() {
    let folder = Folder::new();
    let ramp: Vec<u8> = (0..=255).cycle().take(256 * 32).collect();
    folder.pipe(&ramp, "convert - --raw 256x32:gray -o in.gif").clean();
    let reduced =
        |flags: &str| folder.run(&format!("convert in.gif {flags} --to gif -o -")).clean();
    let is_banded = |file: &[u8]| {
        let picture = &show_valid(file).frames[0].0;
        picture.chunks(4 * 256).all(|row| row == &picture[..4 * 256])
    };
    assert!(
        is_banded(&reduced("--colors 8")) && !is_banded(&reduced("--colors 8 --dither diffusion"))
    );
    folder.write("in.gif", fixture("bounce.gif"));
    for most in [2, 3, 8, 255] {
        assert!(colors(&reduced(&format!("--colors {most}"))).len() <= most);
        assert!(colors(&reduced(&format!("--colors {most} --width 50"))).len() <= most);
    }
    let own = colors(&fixture("bounce.gif"));
    assert_eq!(
        colors(&reduced(&format!("--colors {}", own.len().min(255)))).len(),
        own.len().min(255)
    );
}

#[test]
fn a_small_sprite_outlives_the_saving_of_colours() {
    let folder = Folder::new();
    let frame = |number: usize| {
        let pixel = move |at: usize| match (at % 64, at / 64) {
            (x, y) if x / 2 == number && y / 2 == 9 => [255, 0, 0],
            (x, _) => [4 * x as u8; 3],
        };
        (0..64 * 32).flat_map(pixel)
    };
    folder
        .pipe(
            &(0..32).flat_map(frame).collect::<Vec<_>>(),
            "convert - --raw 64x32:rgb24 --fps 10 -o in.gif",
        )
        .clean();
    for flags in ["--colors 32", "--width 50%"] {
        assert!(
            colors(&folder.run(&format!("convert in.gif {flags} --to gif -o -")).clean())
                .contains(&[255, 0, 0, 255]),
            "{flags}"
        );
    }
}

#[test]
fn no_everyday_edit_makes_a_real_gif_larger() {
    let (Some(corpus), Some(wild)) = (shared("corpus/gif"), shared("wild/gif")) else { return };
    let folder = Folder::new();
    // The benchmark covers the larger ones.
    let all = [files(&corpus, "gif"), files(&wild, "gif")].concat();
    for (name, file) in all.iter().filter(|(_, file)| file.len() < 40_000) {
        folder.write("in.gif", file);
        let (width, height) = show(file, Strictness::Standard).unwrap().size;
        let crop = format!("--crop {}x{}+1+1", width - 2, height - 2);
        for flags in [
            "--frames 0-",
            "--speed 2",
            "--max-fps 10",
            &crop,
            "--width 67%",
            "--colors 16",
            "--colors 8",
        ] {
            let edited =
                folder.run(&format!("convert in.gif {flags} --to gif -o -")).ends(0, &[]).stdout;
            assert!(100 * edited.len() <= 101 * file.len(), "{name} {flags}: {}", edited.len());
        }
    }
}
