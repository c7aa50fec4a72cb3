//! Runs the command on very large, very long and hostile inputs, and prints its time and peak memory.
//!
//! ```text
//! cargo bench --bench scale -- [FILTER...]
//! ```
//!
//! A filter picks the sections whose names contain it. It needs a Unix shell, and about 3 GB in the
//! temporary folder.

mod inputs;
mod limits;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use pixwring::textbook::Method;
use wait4::Wait4;

struct Usage {
    seconds: f64,
    megabytes: f64,
    status: Option<i32>,
    stderr: String,
}

/// Runs `pixwring` with at most 4 GiB of address space. With `<` and a name first, it reads that file
/// through a pipe.
fn run(folder: &Path, arguments: &str) -> Usage {
    let (piped, arguments) = arguments
        .strip_prefix("< ")
        .and_then(|rest| rest.split_once(' '))
        .map_or((None, arguments), |(name, rest)| (Some(name), rest));
    let mut feeder = piped.map(|name| {
        Command::new("cat")
            .arg(folder.join(name))
            .stdout(Stdio::piped())
            .spawn()
            .expect("cat starts")
    });
    let stdin =
        feeder.as_mut().and_then(|feeder| feeder.stdout.take()).map_or(Stdio::null(), Stdio::from);
    let script = format!("ulimit -v 4194304; exec \"$0\" {arguments} >/dev/null 2>stderr");
    let start = Instant::now();
    let child = Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_pixwring")])
        .current_dir(folder)
        .stdin(stdin)
        .spawn();
    let used = child.and_then(|mut child| child.wait4()).expect("the command runs");
    let seconds = start.elapsed().as_secs_f64();
    feeder.iter_mut().for_each(|feeder| _ = feeder.wait());
    let stderr = std::fs::read_to_string(folder.join("stderr")).expect("the shell made the file");
    Usage {
        seconds,
        megabytes: used.rusage.maxrss as f64 / 1e6,
        status: used.status.code(),
        stderr,
    }
}

fn run_well(folder: &Path, arguments: &str) -> Usage {
    let usage = run(folder, arguments);
    assert_eq!(usage.status, Some(0), "{arguments}: {}", usage.stderr);
    usage
}

fn print(label: &str, usage: &Usage, remark: &str) {
    println!("  {label:<44} {:7.3} s {:7.1} MB  {remark}", usage.seconds, usage.megabytes);
}

fn huge_image(folder: &Path) {
    inputs::texture(&folder.join("huge.raw"), 4 * 10_000 * 10_000);
    print(
        "100 megapixels of RGBA to PNG",
        &run_well(folder, "convert huge.raw --raw 10000x10000:rgba -o huge.png"),
        "",
    );
    print("and back", &run_well(folder, "convert huge.png -o back.raw"), "");
    let is_same = Command::new("cmp")
        .args(["huge.raw", "back.raw"])
        .current_dir(folder)
        .status()
        .expect("cmp runs")
        .success();
    assert!(is_same, "the pixels changed");
    print(
        "to PNG, from a pipe",
        &run_well(folder, "< huge.raw convert - --raw 10000x10000:rgba --to png -o -"),
        "",
    );
    print("and back, from a pipe", &run_well(folder, "< huge.png convert - --to raw -o -"), "");
}

/// Runs each job on an input and on one ten times as large, and prints how the cost grew.
fn grow(folder: &Path, make: impl Fn(&Path, u32), size: u32, jobs: &[(&str, &str)]) {
    let [small, large] = [size, 10 * size].map(|size| {
        make(&folder.join("in"), size);
        let best = |arguments: &str| {
            (0..3)
                .map(|_| run_well(folder, &arguments.replace('#', &size.to_string())))
                .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
        };
        jobs.iter().flat_map(|(_, arguments)| best(arguments)).collect::<Vec<_>>()
    });
    for ((label, _), (small, large)) in jobs.iter().zip(small.iter().zip(&large)) {
        let growth = format!(
            "{:4.1}x the time and {:+.1} MB of a tenth as much",
            large.seconds / small.seconds,
            large.megabytes - small.megabytes
        );
        print(&label.replace('#', &(10 * size).to_string()), large, &growth);
    }
}

fn long_animation(folder: &Path) {
    let jobs = [
        (
            "# frames of 160x120, piped to GIF",
            "< in convert - --raw 160x120:rgb24 --fps 25 -o a.gif",
        ),
        ("# frames, piped to APNG", "< in convert - --raw 160x120:rgb24 --fps 25 -o a.png"),
        ("# frames, GIF to raw", "convert a.gif --to raw -o -"),
        ("# frames, APNG to raw", "convert a.png --to raw -o -"),
        ("# frames, GIF to GIF", "convert a.gif --to gif -o -"),
        ("# frames, piped GIF to APNG", "< a.gif convert - --to png -o -"),
    ];
    grow(folder, |path, frames| inputs::moving_patch(path, 160, 120, frames), 500, &jobs);
}

/// The growth of raw YUV and Bayer input, in height and in frames.
fn camera_frames(folder: &Path) {
    for (format, row_bytes) in [("nv12", 2880), ("yuyv422", 3840), ("bayer_rggb8", 1920)] {
        let tall = format!("convert in --raw 1920x#:{format} -o a.png");
        let make = |path: &Path, rows: u32| inputs::texture(path, row_bytes * rows as usize);
        grow(folder, make, 1080, &[(&format!("1920 x # {format} to PNG"), &tall)]);
        let long = format!("< in convert - --raw 1920x1080:{format} --fps 30 -o a.png");
        let label = format!("# frames of 1080p {format}, piped to APNG");
        grow(folder, |path, frames| make(path, 1080 * frames), 3, &[(&label, &long)]);
    }
}

fn odd_shapes(folder: &Path) {
    let both_ways = [
        ("# x 4 pixels to PNG", "convert in --raw #x4:rgb24 -o a.png"),
        ("# x 4 pixels from PNG", "convert a.png --to raw -o -"),
    ];
    grow(folder, |path, width| inputs::texture(path, 12 * width as usize), 500_000, &both_ways);
    let both_ways = [
        ("1 x # pixels to PNG", "convert in --raw 1x#:rgb24 -o a.png"),
        ("1 x # pixels from PNG", "convert a.png --to raw -o -"),
    ];
    grow(folder, |path, height| inputs::texture(path, 3 * height as usize), 500_000, &both_ways);
    grow(
        folder,
        inputs::one_byte_idats,
        300_000,
        &[("# IDAT chunks of a byte", "convert in --to raw -o -")],
    );
    grow(folder, inputs::tiny_texts, 20_000, &[("# tEXt chunks", "convert in --to png -o -")]);
    let jobs = [
        ("# one-pixel frames, GIF to GIF", "convert in --to gif -o -"),
        ("# one-pixel frames, GIF to APNG", "convert in -o a.png"),
        ("# one-pixel frames, APNG to raw", "convert a.png --to raw -o -"),
        ("# one-pixel frames, inspected", "inspect in"),
    ];
    grow(folder, |path, frames| inputs::tiny_frames(path, 4, frames), 30_000, &jobs);
}

/// Each method on one thread, on 10 MB and on a tenth of that. The classic coders are at effort 9.
fn coders(folder: &Path) {
    for method in Method::all() {
        for (kind, make) in
            [("words", inputs::words as fn(&Path, usize)), ("noise", inputs::random_bytes)]
        {
            let effort = if method.is_standard() { 4 } else { 9 };
            let [small, large] = [1_000_000, 10_000_000].map(|len| {
                make(&folder.join("in"), len);
                [
                    format!("compress in -o packed --effort {effort}"),
                    "decompress packed -o back".into(),
                ]
                .map(|job| run_well(folder, &format!("{job} --method {method} --threads 1")))
            });
            for (way, (small, large)) in
                ["compress", "decompress"].iter().zip(small.iter().zip(&large))
            {
                let (speed, growth) = (10.0 / large.seconds, large.seconds / small.seconds);
                print(
                    &format!("{method}: {way} 10 MB of {kind}"),
                    large,
                    &format!("{speed:6.1} MB/s, {growth:4.1}x the time of 1 MB"),
                );
            }
        }
    }
}

fn hostile_files(folder: &Path) {
    let path = folder.join("in");
    let report = |label: &str| {
        let usages = [
            "convert in -o a.raw",
            "convert in -o a.png",
            "convert in -o a.gif",
            "inspect in --json",
            "diff in in",
        ]
        .map(|job| run(folder, job));
        let most = |measure: fn(&Usage) -> f64| usages.iter().map(measure).fold(0.0, f64::max);
        let outcome = |usage: &Usage| {
            let flag = usage
                .stderr
                .split_whitespace()
                .find(|word| word.starts_with("--"))
                .unwrap_or_default();
            format!("status {} {flag}", usage.status.unwrap_or(-1)).trim().to_owned()
        };
        let mut outcomes = usages.each_ref().map(outcome).to_vec();
        outcomes.sort();
        outcomes.dedup();
        let worst = Usage {
            seconds: most(|usage| usage.seconds),
            megabytes: most(|usage| usage.megabytes),
            status: None,
            stderr: String::new(),
        };
        print(label, &worst, &outcomes.join(", "));
    };
    inputs::bare_png_header(&path, 100_000);
    report("PNG header of 100,000 square");
    inputs::tiny_frames(&path, 65535, 1);
    report("GIF screen of 65,535 square");
    inputs::tiny_frames(&path, 8000, 100_000);
    report("100,000 one-pixel frames on 8,000 square");
    inputs::bare_png_header(&path, 20_000);
    report("PNG header of 20,000 square, a few bytes");
    inputs::bare_gif_frame(&path, 20_000);
    report("GIF frame of 20,000 square, a few bytes");
    inputs::compressed_text(&path, 1, 1000);
    report("1 GB of compressed text in one chunk");
    inputs::compressed_text(&path, 16, 64);
    report("1 GB of compressed text in 16 chunks");
}

fn long_clip(folder: &Path) {
    inputs::panning(&folder.join("clip.raw"), 1280, 720, 1000);
    let usage =
        run_well(folder, "< clip.raw convert - --raw 1280x720:rgb24 --fps 25 --to gif -o -");
    print("1,000 true-colour frames of 1280 x 720", &usage, "");
}

fn main() {
    let filters: Vec<_> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    let sections = [
        ("huge-image", huge_image as fn(&Path)),
        ("long-animation", long_animation),
        ("long-clip", long_clip),
        ("camera-frames", camera_frames),
        ("odd-shapes", odd_shapes),
        ("hostile-files", hostile_files),
        ("memory-limits", limits::memory_limits),
        ("coders", coders),
    ];
    for (name, section) in sections {
        if filters.is_empty() || filters.iter().any(|filter| name.contains(filter)) {
            println!("\n{name}: time and peak resident memory of the whole command");
            section(tempfile::tempdir().expect("there is a temporary folder").path());
        }
    }
}
