//! Races a camera's 1080p frame to PNG against FFmpeg.

use std::path::{Path, PathBuf};

use crate::process::{self, means};

const FORMATS: [&str; 3] = ["nv12", "yuyv422", "bayer_rggb8"];
const ROUNDS: usize = 5;

/// Each of `photos` is stretched to fill a frame.
pub fn race(folder: &Path, photos: &[PathBuf]) {
    println!("1080p to PNG, against FFmpeg. Wall clock, best of {ROUNDS}.");
    for format in FORMATS {
        let lines = [
            format!("pixwring convert in.raw --raw 1920x1080:{format} -o out.png"),
            format!("ffmpeg -f rawvideo -pix_fmt {format} -s 1920x1080 -i in.raw out.png"),
        ];
        let store =
            format!("pixwring convert IN --width 1920 --height 1080 --pixels {format} -o in.raw");
        let mut ratios = Vec::new();
        for photo in photos {
            process::run(folder, &store, &[photo], "in.raw");
            ratios.push(crate::race(folder, &lines, "out.png", ROUNDS)[0]);
        }
        let [speed, bytes] = means(&ratios);
        let speeds = ratios.iter().map(|&[speed, _]| speed).zip(photos);
        let Some((least, worst)) = speeds.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        let worst = worst.file_name().unwrap_or_default().display();
        println!("{format:12} {speed:.2}x at {bytes:.2} of its bytes; worst {least:.2}x, {worst}");
    }
}
