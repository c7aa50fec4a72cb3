//! The recipes in the manual run as they are printed.

use crate::Folder;
use crate::support::{program, project, show_valid};

/// The lines of shell under `heading`, but for those that need a device.
fn commands(heading: &str) -> Vec<String> {
    let recipes = std::fs::read_to_string(project().join("docs/recipes.md")).unwrap();
    let section = recipes.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    let blocks = section.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    blocks
        .flat_map(str::lines)
        .filter(|line| !line.starts_with("v4l2-ctl"))
        .map(String::from)
        .collect()
}

fn follow(heading: &str, folder: &Folder) {
    for line in commands(heading) {
        folder.shell(&line).ends(0, &[]);
    }
}

#[test]
fn a_camera_frame_becomes_a_png() {
    let (Some(_), folder) = (program("xxd"), Folder::with(&["photo.png"])) else { return };
    let store =
        |flags: &str| folder.run(&format!("convert photo.png {flags} --to raw -o -")).stdout;
    let large = "--width 640 --height 480 --pixels";
    folder.write("frame.yuyv", store(&format!("{large} yuyv422")));
    folder.write("sensor.raw", store(&format!("{large} bayer_rggb10p")));
    folder.write("recording.nv12", store(&format!("{large} nv12")).repeat(3));
    let small = store("--width 160 --height 120 --pixels rgb565be");
    folder.write("frame.hex", small.iter().map(|byte| format!("{byte:02x} ")).collect::<String>());
    follow("A camera frame", &folder);
    folder.run(&format!("convert photo.png {large} rgb24 -o wanted.png")).clean();
    for name in ["frame.png", "sensor.png"] {
        let psnr = &folder.run(&format!("diff wanted.png {name} --json")).json_lines()[0]["psnr"];
        assert!(psnr.as_f64().unwrap() > 38.0, "{name}: {psnr}");
    }
    assert_eq!(show_valid(&folder.read("recording.gif")).size, (320, 240));
    assert_eq!(folder.run("convert printed.png --pixels rgb565be --to raw -o -").stdout, small);
}

#[test]
fn a_photo_becomes_a_c_array_for_e_paper() {
    let (Some(_), folder) = (program("xxd"), Folder::with(&["photo.png"])) else { return };
    follow("A picture for e-paper", &folder);
    assert!(String::from_utf8(folder.read("panel.h")).unwrap().contains("panel_raw_len = 15000;"));
    assert_eq!(folder.read("inks.raw").len(), 400 * 300 / 2);
}

#[test]
fn a_depth_map_is_stretched_coloured_and_kept() {
    let folder = Folder::new();
    let millimetres = [500, 2250, 4000].map(u16::to_le_bytes).concat();
    for name in ["depth.png", "depth-1.png", "depth-2.png"] {
        folder.pipe(&millimetres, &format!("convert - --raw 3x1:gray16le -o {name}")).clean();
    }
    folder.run("convert depth.png --pixels grayf32le --range 0:65.535 -o prediction.npy").clean();
    follow("A depth map", &folder);
    let stretched = folder.run("convert stretched.png --pixels gray --to raw -o -").stdout;
    assert_eq!(stretched, [0, 128, 255]);
    assert!(folder.read("depth.npy").ends_with(&millimetres));
}

#[test]
fn an_unknown_dump_is_guessed_as_printed_and_converted() {
    let (Some(_), folder) = (program("xxd"), Folder::new()) else { return };
    let photo = crate::guess::photo();
    let rows = crate::support::dumps::frame(photo.planes("bgr0"), 896, || 0);
    let dump = [crate::support::Random(1).noise(64), rows].concat();
    folder.write("dump.hex", dump.iter().map(|byte| format!("{byte:02x}")).collect::<String>());
    folder.write("dump.bin", dump);
    follow("An unknown dump", &folder);
    let printed = folder.run("guess dump.bin").text();
    let recipes = std::fs::read_to_string(project().join("docs/recipes.md")).unwrap();
    assert!(recipes.contains(&printed[..printed.find("# 2.").unwrap()]), "{printed}");
    assert_eq!(show_valid(&folder.read("picture.png")).size, (214, 138));
}

#[test]
fn a_golden_test_passes_a_nudge_and_fails_a_change_until_it_is_accepted() {
    use crate::golden::{EIGHT, NINE, digit, gray};
    let folder = Folder::new();
    folder.write("golden/menu/clock.png", gray(16, &digit(EIGHT, [0, 0])));
    folder.write("renders/menu/clock.png", gray(16, &digit(EIGHT, [1, 0])));
    follow("A golden test", &folder);
    folder.run("diff golden renders").ends(0, &[]);
    assert!(String::from_utf8(folder.read("failures.html")).unwrap().contains("1 the same"));
    folder.write("renders/menu/clock.png", gray(16, &digit(NINE, [1, 0])));
    folder.shell(&commands("A golden test")[0]).ends(1, &[]);
}

#[test]
fn a_gif_is_cut_shrunk_and_looped() {
    let folder = Folder::with(&["bounce.gif"]);
    folder.run("convert bounce.gif --delay 500 --width 640 --resample nearest -o demo.gif").clean();
    follow("Editing a GIF", &folder);
    let length =
        |name: &str| show_valid(&folder.read(name)).frames.iter().map(|frame| frame.1).sum::<u32>();
    assert_eq!((length("short.gif"), length("loop.gif")), (2000 + 2000, 14 * 250));
    assert_eq!(show_valid(&folder.read("small.gif")).size, (300, 200));
    assert!(folder.read("small.gif").len() < folder.read("demo.gif").len());
}

#[test]
fn sprites_and_plots_become_animations() {
    let folder = Folder::with(&["bounce.gif", "photo.png"]);
    folder.run("convert bounce.gif --width 32 --height 32 --resample nearest -o walk.gif").clean();
    folder.run("convert photo.png -o plot-1.png").clean();
    folder.run("convert photo.png --crop 61x47 -o plot-2.png").clean();
    follow("Sprite sheets", &folder);
    follow("Plots of", &folder);
    folder.run("diff walk.gif again.gif --ignore-timing").ends(0, &[]);
    assert_eq!(show_valid(&folder.read("plots.gif")).size, (64, 48));
}

#[test]
fn a_folder_becomes_a_table_of_sizes() {
    let (Some(_), Some(_), folder) = (program("cwebp"), program("cjxl"), Folder::new()) else {
        return;
    };
    for name in ["photo.png", "screen.png"] {
        folder.write(&format!("images/{name}"), crate::support::fixture(name));
    }
    follow("A table of sizes", &folder);
    let text = |name| String::from_utf8(folder.read(name)).unwrap();
    assert_eq!(text("sizes.csv").lines().count(), 3);
    assert!(text("sizes.md").starts_with("| file | png-optimized | qoi | webp | jxl |\n"));
    assert!(!text("sizes.md").contains("|  |") && text("sizes.html").contains("png-quality-70"));
}
