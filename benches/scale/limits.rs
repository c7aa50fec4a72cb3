//! Runs each job under three values of `--max-memory`, and sets its peak against what that allows.

use std::path::Path;

use super::{inputs, run, run_well};

/// The peak may be 15% over the limit, and 30 MB more for the program itself.
fn allowance(limit: u32) -> f64 {
    1.15 * f64::from(limit) + 30.0
}

fn make_inputs(folder: &Path) {
    inputs::texture(&folder.join("slopes.raw"), 36_000_000);
    inputs::random_bytes(&folder.join("noise.raw"), 6_000_000);
    inputs::panning(&folder.join("clip.raw"), 640, 480, 8);
    inputs::tiny_frames(&folder.join("canvas.gif"), 2000, 30);
    inputs::webp_canvas(&folder.join("canvas.webp"), 4000);
    for line in [
        "slopes.raw --raw 4000x3000:rgb24 -o large.png",
        "noise.raw --raw 1600x1250:rgb24 -o noise.png",
        "noise.raw --raw 6000000x1:gray -o wide.png",
        "clip.raw --raw 640x480:rgb24 --fps 10 -o clip.png",
        "clip.raw --raw 640x480:rgb24 --fps 10 -o clip.gif",
    ] {
        run_well(folder, &format!("convert {line}"));
    }
}

/// Each job, with its limits in megabytes.
const JOBS: [(&str, [u32; 3]); 12] = [
    ("convert large.png --width 200 -o a.png", [1, 10, 100]),
    ("convert large.png --width 3000 -o a.gif", [50, 200, 500]),
    ("convert canvas.webp -o a.png", [100, 200, 300]),
    ("diff large.png large.png -o a.png", [20, 40, 100]),
    ("diff canvas.gif canvas.gif -o a.png", [50, 110, 500]),
    ("optimize noise.png -o a.png --effort 9", [42, 100, 300]),
    ("optimize wide.png -o a.png", [30, 150, 400]),
    ("optimize clip.png -o a.png", [20, 40, 100]),
    ("optimize clip.gif -o a.gif", [10, 20, 100]),
    ("optimize noise.png clip.png clip.gif --out-dir small", [50, 100, 300]),
    ("compare noise.png", [25, 50, 300]),
    ("compare canvas.gif", [100, 200, 500]),
];

pub fn memory_limits(folder: &Path) {
    make_inputs(folder);
    println!("  Each cell is the limit and the peak in MB, and the peak over the allowance.");
    for (job, limits) in JOBS {
        let cells = limits.map(|limit| {
            let usage = run(folder, &format!("{job} --max-memory {limit}MB"));
            let outcome = match usage.status {
                Some(0) => "",
                Some(3) if usage.stderr.contains("--max-memory") => "refused",
                status => panic!("{job} at {limit} MB ended with {status:?}: {}", usage.stderr),
            };
            let share = usage.megabytes / allowance(limit);
            format!("{limit:3}: {:3.0} {share:.2} {outcome:7}", usage.megabytes)
        });
        println!("  {job:<53} {}", cells.join(" | "));
    }
}
