//! Output for a display: dithered to its levels or its palette, and flattened over a matte.

use super::layouts::raw;
use crate::Folder;
use crate::support::{Random, oracle};

fn mean(samples: impl ExactSizeIterator<Item = u8>) -> f64 {
    let count = samples.len() as f64;
    samples.map(f64::from).sum::<f64>() / count
}

#[test]
fn an_area_that_is_dithered_to_few_levels_keeps_its_mean() {
    let (folder, colors) = (Folder::new(), [[3, 130, 251], [20, 20, 20], [100, 201, 60]]);
    // A frame of each colour, in more than one strip.
    let rgb = colors.map(|color| color.repeat(320 * 320)).concat();
    for format in ["rgb565le", "rgb444le", "rgb8", "gray4", "gray2", "monob", "mono_vlsb"] {
        let plain = if format.starts_with("rgb") { "rgb24" } else { "gray" };
        let wanted = raw(&folder, &rgb, "320x320:rgb24", &format!("--fps 1 --pixels {plain}"));
        let channels = wanted.len() / (3 * 320 * 320);
        // A pattern of 64 thresholds can miss by half of one of its steps.
        for (method, slack) in [("diffusion", 0.3), ("ordered", 2.0)] {
            let flags = format!("--fps 1 --pixels {format} --dither {method}");
            let stored = raw(&folder, &rgb, "320x320:rgb24", &flags);
            let flags = format!("--fps 1 --pixels {plain}");
            let shown = raw(&folder, &stored, &format!("320x320:{format}"), &flags);
            let len = shown.len() / 3;
            for (shown, wanted) in shown.chunks(len).zip(wanted.chunks(len)) {
                for channel in 0..channels {
                    let mean = mean(shown.chunks(channels).map(|pixel| pixel[channel]));
                    let error = (mean - f64::from(wanted[channel])).abs();
                    assert!(error < slack, "{format} by {method}: {mean} for {}", wanted[channel]);
                }
            }
        }
    }
}

#[test]
fn dithering_leaves_pixels_alone_that_the_display_can_show() {
    let (folder, stored) = (Folder::new(), Random(1).noise(2 * 33 * 9));
    for method in ["diffusion", "ordered"] {
        let flags = format!("--pixels rgb565le --dither {method}");
        assert_eq!(raw(&folder, &stored, "33x9:rgb565le", &flags), stored);
    }
}

#[test]
fn levels_are_only_rounded_unless_dithering_is_asked_for() {
    let (folder, gray) = (Folder::new(), [100; 64]);
    for flags in ["", "--dither none", "--dither diffusion:0", "--dither ordered:0"] {
        assert_eq!(raw(&folder, &gray, "8x8:gray", &format!("--pixels monob {flags}")), [0; 8]);
    }
    let convert = |flags: &str| folder.pipe(&gray, &format!("convert - --raw 8x8:gray {flags}"));
    let pbm = convert("--dither ordered --to pbm -o -").clean();
    let white: u32 = pbm[pbm.len() - 8..].iter().map(|byte| byte.count_zeros()).sum();
    assert_eq!(white, 64 * 100 / 255);
    convert("--dither ordered -o out.pgm").ends(0, &["--dither does nothing"]);
    convert("--dither ordered --exact -o out.pbm").ends(3, &["dithering", "--exact"]);
}

#[test]
fn a_palette_gives_raw_indices_in_its_order_and_netpbm_its_colours() {
    let folder = Folder::with(&["photo.png", "bounce.apng"]);
    let inks = [[255, 255, 255], [0, 0, 0], [200, 0, 0], [0, 0, 200], [0, 160, 0]];
    folder.write("inks.hex", "#ffffff\n#000000\n#c80000\n#0000c8\n#00a000\n");
    let convert = |flags: &str| folder.run(&format!("convert --palette inks.hex {flags} -o -"));
    let wanted = oracle::png_pixels(&convert("photo.png --to png").clean());
    let run = convert("photo.png --pixels index4 --to raw").ends(0, &["index4"]);
    assert!(!run.stderr.contains("--palette-out"));
    let indices = run.stdout.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    assert!(indices.flat_map(|index| inks[usize::from(index)]).eq(wanted.iter().copied()));
    assert!(convert("photo.png --to ppm").clean().ends_with(&wanted));
    convert("photo.png --pixels index2 --to raw").ends(2, &["4 colours, and not 5"]);
    let frames = convert("bounce.apng --matte white --pixels index8 --to raw").clean();
    assert!(frames.len() == 8 * 64 * 48 && frames.iter().all(|&index| index < 5));
}

#[test]
fn raw_frames_share_the_colours_that_are_chosen_for_them() {
    let (folder, rgb) = (Folder::new(), [[200, 0, 0].repeat(8), [0, 0, 200].repeat(8)].concat());
    let flags = "--fps 1 --colors 2 --pixels index1 --palette-out inks.gpl";
    let indices = raw(&folder, &rgb, "8x1:rgb24", flags);
    assert_eq!(
        raw(&folder, &indices, "8x1:index1", "--fps 1 --palette inks.gpl --pixels rgb24"),
        rgb
    );
}

#[test]
fn a_matte_flattens_every_output_that_has_no_alpha() {
    let folder = Folder::new();
    let rgba = [255, 255, 255, 255, 255, 255, 255, 128, 9, 9, 9, 0];
    let over_blue = [255, 255, 255, 128, 128, 255, 0, 0, 255];
    for (name, flags) in [("direct", ""), ("indexed", "--colors 4"), ("deep", "--pixels rgba64be")]
    {
        folder.pipe(&rgba, &format!("convert - --raw 3x1:rgba {flags} -o {name}.png")).clean();
        let convert = |flags: &str| {
            folder.run(&format!("convert {name}.png --matte blue {flags} -o -")).ends(0, &[])
        };
        for flags in
            ["--pixels rgb24 --to raw", "--pixels rgb24 --to npy", "--to ppm --pixels rgb24"]
        {
            let run = convert(flags);
            assert!(run.stdout.ends_with(&over_blue) && !run.stderr.contains("alpha"), "{name}");
        }
        assert_eq!(oracle::png_pixels(&convert("--pixels rgb24 --to png").stdout), over_blue);
        assert!(convert("--to png").stderr.contains("add --pixels rgb24"));
    }
    let pgm = folder.run("convert direct.png --matte white --to pgm -o -").clean();
    assert!(pgm.ends_with(&[255; 3]));
}
