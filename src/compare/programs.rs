//! Lossless WebP and JPEG XL, by their makers' programs.
//!
//! A program gets a PNG in a folder of its own. It is run with fixed arguments and no shell, and never sees the
//! input's name.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use tempfile::TempDir;

use super::format::{Decoded, Encoded, Format, Original, decode_ourselves};
use super::kept::Kept;
use super::ours::write;
use super::table::Family;
use crate::base::clock::timed;
use crate::base::effort::Effort;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Limits, Spooling};
use crate::base::parallel::thread_count;
use crate::base::stop::Stop;
use crate::encode::options::{OutputOptions, OutputType};
use crate::input::file::{Input, InputOptions};

/// How often a program is asked whether it has ended.
const POLL: Duration = Duration::from_micros(500);

/// One run of a program, which makes one file of another.
struct Step {
    program: &'static str,
    /// The Debian package that has it.
    package: &'static str,
    arguments: &'static [&'static str],
    /// The flag that takes a number of threads, if it uses more than one unasked.
    threads_flag: Option<&'static str>,
    input: &'static str,
    output: &'static str,
}

pub(super) struct Programs {
    encoder: Step,
    /// Without one, the file is among those that we import.
    decoder: Option<Step>,
    threads: usize,
}

impl Programs {
    pub(super) fn webp() -> Self {
        let encoder = Step {
            program: "cwebp",
            package: "webp",
            arguments: &["-quiet", "-lossless", "-exact", "in.png", "-o", "out.webp"],
            threads_flag: None,
            input: "in.png",
            output: "out.webp",
        };
        Self { encoder, decoder: None, threads: 1 }
    }

    pub(super) fn jpeg_xl(threads: usize) -> Self {
        let encoder = Step {
            program: "cjxl",
            package: "libjxl-tools",
            arguments: &["in.png", "out.jxl", "--distance=0"],
            threads_flag: Some("--num_threads"),
            input: "in.png",
            output: "out.jxl",
        };
        let decoder = Step {
            program: "djxl",
            arguments: &["in.jxl", "out.png"],
            input: "in.jxl",
            output: "out.png",
            ..encoder
        };
        Self { encoder, decoder: Some(decoder), threads: thread_count(threads) }
    }
}

impl Format for Programs {
    fn family(&self) -> Family {
        Family::Rival
    }

    fn is_for_stills(&self) -> bool {
        true
    }

    fn encode(&self, original: &mut Original<'_>) -> Result<Encoded> {
        let quickly = OutputOptions::new(OutputType::Png).with_effort(Effort::new(1)?);
        let png = write(original, quickly, true)?.1.into_input()?;
        let (file, time) = self.encoder.run(png, self.threads, original.reading)?;
        Ok(Encoded { file, time, notes: Vec::new() })
    }

    fn decode(&self, file: Input, reading: &InputOptions) -> Result<Decoded> {
        let Some(decoder) = &self.decoder else { return decode_ourselves(file, reading) };
        let (png, time) = decoder.run(file, self.threads, reading)?;
        Ok(Decoded { shown: png.into_input()?, time })
    }
}

fn refusal(cause: String) -> Error {
    Error::new(ErrorKind::Unsupported, cause)
}

fn private_folder(limits: &Limits) -> Result<TempDir> {
    if limits.spooling == Spooling::Memory || cfg!(target_family = "wasm") {
        return Err(refusal("it takes another program, and temporary files".into()));
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    Ok(builder.prefix("pixwring-").tempdir()?)
}

impl Step {
    /// The program's output, and how long it ran.
    fn run(
        &self,
        mut input: Input,
        threads: usize,
        reading: &InputOptions,
    ) -> Result<(Kept, Duration)> {
        let Self { program, package, .. } = self;
        let (limits, stop) = (&reading.decode.limits, &reading.decode.stop);
        let folder = private_folder(limits)?;
        let (folder, log) = (folder.path(), folder.path().join("log"));
        io::copy(&mut input.stream()?, &mut File::create(folder.join(self.input))?)?;
        let mut command = Command::new(program);
        // The files go by their whole paths, since another working folder would change what the search path means.
        for &argument in self.arguments {
            let is_file = argument == self.input || argument == self.output;
            command.arg(if is_file { folder.join(argument) } else { argument.into() });
        }
        command.args(self.threads_flag.map(|flag| format!("{flag}={threads}")));
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(File::create(&log)?);

        let (status, time) = timed(|| match command.spawn() {
            Ok(child) => wait(child, stop),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Err(refusal(format!(
                "{program} is not installed; it is in Debian's package {package}"
            ))),
            Err(error) => Err(refusal(format!("{program} cannot be run: {error}"))),
        });
        match (status?, File::open(folder.join(self.output))) {
            (status, Ok(mut output)) if status.success() => {
                let mut file = Kept::up_to(u64::MAX, limits);
                io::copy(&mut output, &mut file)?;
                Ok((file, time))
            }
            (status, _) => {
                Err(refusal(format!("{program} wrote no file ({status}){}", last_words(&log))))
            }
        }
    }
}

/// Waits for `child`, but ends it if the job is abandoned.
fn wait(mut child: Child, stop: &Stop) -> Result<ExitStatus> {
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if let Err(error) = stop.check() {
            _ = child.kill().and_then(|()| child.wait());
            return Err(error);
        }
        std::thread::sleep(POLL);
    }
}

fn last_words(log: &Path) -> String {
    let log = String::from_utf8_lossy(&fs::read(log).unwrap_or_default()).into_owned();
    log.lines()
        .rfind(|line| !line.trim().is_empty())
        .map(|line| format!(": {line:.200}"))
        .unwrap_or_default()
}
