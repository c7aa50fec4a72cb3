//! Plays files in FFmpeg, Pillow and `image`, and compares what they show with what we do.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use pixwring::{Alpha, Decoder, PixelFormat};

use super::{blank_invisible, found_or_skip, on_path, oracle, program, project};

#[derive(Debug)]
pub enum Reader {
    FFmpeg(PathBuf),
    /// A Python that has it.
    Pillow(PathBuf),
    Image,
}

impl Reader {
    /// Those that are at hand.
    pub fn all() -> Vec<Self> {
        let has_pillow = |python: &PathBuf| {
            Command::new(python).args(["-c", "import PIL"]).output().unwrap().status.success()
        };
        let pillow = found_or_skip(on_path("python3").into_iter().find(has_pillow), "Pillow");
        let outside = [program("ffmpeg").map(Self::FFmpeg), pillow.map(Self::Pillow)];
        outside.into_iter().flatten().chain([Self::Image]).collect()
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::FFmpeg(_) => "FFmpeg",
            Self::Pillow(_) => "Pillow",
            Self::Image => "image",
        }
    }

    /// For each file, how it shows that differently from us, if it does.
    pub fn disagreements(&self, paths: &[PathBuf]) -> Vec<Option<String>> {
        // Starting either program takes longer than playing a small file.
        paths.chunks(50).for_each(|paths| self.play(paths));
        let compare = |path: &PathBuf| {
            let Ok(frames) = std::fs::File::open(frames_of(path)) else {
                return Some("it is refused".into());
            };
            let found = first_difference(&std::fs::read(path).unwrap(), frames);
            std::fs::remove_file(frames_of(path)).unwrap();
            found
        };
        paths.iter().map(compare).collect()
    }

    /// Writes the frames of each file beside it, as far as it gets.
    fn play(&self, paths: &[PathBuf]) {
        match self {
            Self::FFmpeg(ffmpeg) => {
                let mut command = Command::new(ffmpeg);
                command.args(["-nostdin", "-y", "-v", "error"]);
                for path in paths {
                    command.args(["-threads", "1", "-i"]).arg(path);
                }
                for (number, path) in paths.iter().enumerate() {
                    command.args(["-map", &number.to_string(), "-fps_mode", "passthrough"]);
                    command.args(["-sws_flags", "accurate_rnd+full_chroma_int", "-threads", "1"]);
                    command.args(["-pix_fmt", "rgba", "-f", "rawvideo"]).arg(frames_of(path));
                }
                // One file that it refuses stops them all.
                if !command.output().unwrap().status.success() && paths.len() > 1 {
                    paths.chunks(1).for_each(|path| self.play(path));
                }
            }
            Self::Pillow(python) => {
                let script = project().join("tests/support/play.py");
                assert!(
                    Command::new(python).arg(script).args(paths).output().unwrap().status.success()
                );
            }
            Self::Image => {
                for path in paths {
                    let file = std::fs::read(path).unwrap();
                    let frames = oracle::try_each_frame(&file).into_iter().flatten();
                    let pictures: Vec<_> =
                        frames.map_while(Result::ok).map(|frame| frame.0).collect();
                    std::fs::write(frames_of(path), pictures.concat()).unwrap();
                }
            }
        }
    }
}

fn frames_of(path: &Path) -> PathBuf {
    path.with_added_extension("rgba")
}

fn first_difference(file: &[u8], mut frames: impl Read) -> Option<String> {
    let mut decoder = Decoder::from_slice(file, &Default::default()).unwrap();
    let (width, height) = (decoder.header().width() as usize, decoder.header().height() as usize);
    // Each has its own way to round 16 bits to 8, and FFmpeg's goes by way of YUV.
    let is_deep = file.starts_with(b"\x89PNG") && file[24] == 16;
    let (mut ours, mut number) = (vec![0; 4 * width * height], 0);
    while decoder.read_frame_into(&mut ours, PixelFormat::Rgba8, Alpha::Straight).unwrap().is_some()
    {
        let mut theirs = vec![0; ours.len()];
        if frames.read_exact(&mut theirs).is_err() {
            return Some(format!("it stops before frame {number}"));
        }
        let (ours, theirs) = (blank_invisible(ours.clone()), blank_invisible(theirs));
        let differ = |(ours, theirs): (&u8, &u8)| ours.abs_diff(*theirs) > 2 * u8::from(is_deep);
        if let Some(at) = ours.iter().zip(&theirs).position(differ) {
            let (x, y, pixel) = (at / 4 % width, at / 4 / width, at / 4 * 4..at / 4 * 4 + 4);
            let (ours, theirs) = (&ours[pixel.clone()], &theirs[pixel]);
            return Some(format!("frame {number} has {theirs:?} for {ours:?} at {x}, {y}"));
        }
        number += 1;
    }
    (frames.read(&mut [0]).unwrap() > 0).then(|| format!("it has more than {number} frames"))
}
