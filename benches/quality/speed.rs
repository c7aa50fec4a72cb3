//! How fast 720p video becomes a GIF: against FFmpeg's palette filters or another build, on two threads, and with a budget.

use std::path::Path;

use crate::process::{Run, files_under, run};

/// Each clip's name, the folder whose first file it comes from, and FFmpeg's options for making its frames.
const CLIPS: [(&str, &str, &str); 2] = [
    ("the clip", "clip", "-vf scale=1280:720 -frames:v 30"),
    ("a screen recording", "gif/screencast", "-vf fps=25,scale=1280:720 -frames:v 150"),
];
const RAW: &str = "convert clip.rgb --raw 1280x720:rgb24 --fps 25 -o out.gif";
const FFMPEG: &str = "ffmpeg -threads 1 -filter_complex_threads 1 -f rawvideo -pix_fmt rgb24 -s 1280x720 -i clip.rgb \
                      -lavfi split[a][b];[a]palettegen[p];[b][p]paletteuse out.gif";

/// `other` is another build of the command.
pub fn run_all(corpus: &Path, folder: &Path, other: Option<&str>) {
    let peer = other.map_or(FFMPEG.into(), |other| format!("{other} {RAW} --threads 1"));
    println!(
        "Speed at 1280 x 720, by CPU time on one thread, over that of {}",
        other.unwrap_or("FFmpeg")
    );
    for (name, class, options) in CLIPS {
        let line = format!("ffmpeg -i IN {options} -pix_fmt rgb24 -f rawvideo clip.rgb");
        let frames = run(folder, &line, &[&files_under(&corpus.join(class))[0]], "clip.rgb").bytes
            / (3.0 * 1280.0 * 720.0);
        let best = |line: &str, rounds: usize| -> Run {
            let runs = (0..rounds).map(|_| run(folder, line, &[], "out.gif"));
            runs.min_by(|a, b| a.wall_seconds.total_cmp(&b.wall_seconds)).expect("there is a round")
        };
        let ours = |flags: &str, rounds| best(&format!("pixwring {RAW} {flags}"), rounds);
        let (theirs, plain) = (best(&peer, 2), ours("--threads 1", 2));
        println!("  {name}");
        for (effort, ran) in [
            ("0", ours("--threads 1 --effort 0", 3)),
            ("1", ours("--threads 1 --effort 1", 3)),
            ("4", plain),
        ] {
            let (speed, rate) = (theirs.cpu_seconds / ran.cpu_seconds, frames / ran.cpu_seconds);
            println!(
                "    effort {effort}: {speed:.1}x, {rate:.0} frames a second, {:.2} of the bytes",
                ran.bytes / theirs.bytes
            );
        }
        // A core runs faster while its neighbour is idle, so one thread is also timed beside another run.
        let beside = std::thread::scope(|scope| {
            let other = format!("pixwring {} --threads 1", RAW.replace("out.gif", "other.gif"));
            scope.spawn(move || run(folder, &other, &[], "other.gif"));
            ours("--threads 1", 1)
        });
        let two = ours("--threads 2", 3).wall_seconds;
        println!(
            "    two threads over one: {:.2}x, or {:.2}x beside a busy core",
            plain.wall_seconds / two,
            beside.wall_seconds / two
        );
        for share in [0.8, 0.4, 0.1] {
            let budget = (share * plain.bytes) as u64;
            let fitted = ours(&format!("--threads 1 --max-bytes {budget}"), 1);
            let (encodes, used) =
                (fitted.cpu_seconds / plain.cpu_seconds, fitted.bytes / budget as f64);
            println!(
                "    a budget of {share} of the bytes: {encodes:.2} plain encodes, {used:.3} of it used"
            );
        }
    }
}
