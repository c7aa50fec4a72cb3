//! `pixwring convert`.

mod batch;
mod editing;
mod order;
mod pattern;

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::ArgGroup;
use pixwring::convert::{
    self, OutputOptions, OutputPixels, OutputType, PaletteType, Report, Strip,
};
use pixwring::{Effort, Input, InputOptions, Metadata};

use crate::lossy::LossyArgs;
use crate::output_file::{self, Pending};
use crate::progress::Progress;
use crate::reading::{self, ReadArgs};
use crate::status::{Failure, Result, Status, usage};
use crate::terminal::Terminal;
use crate::values::{self, FilterChoice};
use editing::EditArgs;
use pattern::Pattern;

pub const EXAMPLES: &str = "Examples:
  pixwring convert dump.bin --raw 640x480:bgr0 --stride 2560 -o screen.png
  pixwring convert frames.rgb --raw 320x240:rgb24 --fps 25 -o clip.gif
  pixwring convert frame-*.png --fps 25 --width 480 --max-bytes 2MB -o clip.gif
  pixwring convert photo.jpg --colors 128 --effort 7 -o photo.png
  pixwring convert clip.gif -o frame-%03d.png
  pixwring convert photo.png --pixels rgb24 --to raw -o -
  pixwring convert scans --out-dir converted --to png";

#[derive(clap::Args)]
#[command(group(ArgGroup::new("destination").required(true)))]
pub struct Args {
    /// PNG, GIF, Netpbm, Y4M, JPEG, WebP, BMP, TIFF or raw pixels; - is standard input. With -o,
    /// several make one animation
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The file to write, or - for standard output. With %d or %03d in its name, one for each frame
    #[arg(short, long, group = "destination")]
    output: Option<PathBuf>,
    /// Convert each input, or each image in a folder, to a file of its own in DIR
    #[arg(long, value_name = "DIR", group = "destination")]
    out_dir: Option<PathBuf>,
    /// png, apng, gif, pbm, pgm, ppm, pam or raw [default: the output's extension; with --out-dir, png]
    #[arg(long, value_name = "TYPE", value_parser = values::named::<OutputType>)]
    to: Option<OutputType>,
    /// The output's pixel format, or same [default for raw: rgba, or rgba64be for 16 bits]
    #[arg(long, value_name = "FORMAT", value_parser = values::output_pixels)]
    pixels: Option<OutputPixels>,
    /// Where to write the palette of raw indices: .gpl, .pal, .png, .gif, or else RGB triples
    #[arg(long, value_name = "FILE", conflicts_with = "out_dir")]
    palette_out: Option<PathBuf>,
    /// Write only this frame, counting from 0
    #[arg(long, value_name = "N")]
    frame: Option<u64>,
    /// Times that an animation is shown; 0 is endless [default: the input's, or 0]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=i64::from(i32::MAX)))]
    plays: Option<u32>,
    /// From 0 (fastest) to 9 (smallest) [default: 4, or 7 with --optimize]
    #[arg(long, value_name = "0-9", value_parser = values::effort)]
    effort: Option<Effort>,
    /// Go on to the smallest PNG or GIF, as optimize does
    #[arg(long, alias = "optimise", conflicts_with_all = ["filter", "interlace"])]
    optimize: bool,
    /// PNG's filter: none, sub, up, average, paeth, or adaptive to choose for each row [default: adaptive]
    #[arg(long, value_name = "NAME", value_parser = values::filter)]
    filter: Option<FilterChoice>,
    /// Interlace a PNG or GIF
    #[arg(long)]
    interlace: bool,
    /// Fail rather than lose colours, depth, alpha or timing
    #[arg(long)]
    exact: bool,
    /// Leave out metadata: all (also if given alone), safe to keep what changes the look, or none
    #[arg(long, value_name = "LEVEL", default_value = "none", value_parser = values::strip)]
    strip: Strip,
    /// Add text, such as Title=Sunrise; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = values::key_value)]
    text: Vec<(String, String)>,
    /// Record the pixels per inch in a PNG
    #[arg(long, value_name = "N", value_parser = values::dpi)]
    dpi: Option<(f64, f64)>,
    /// Take the inputs in the order given, even where 10 comes before 2
    #[arg(long)]
    no_sort: bool,
    #[command(flatten)]
    lossy: LossyArgs,
    #[command(flatten)]
    editing: EditArgs,
    #[command(flatten)]
    reading: ReadArgs,
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().into()
}

impl Args {
    fn output_type(&self) -> Result<OutputType> {
        match (self.to, &self.output) {
            (Some(chosen), _) => Ok(chosen),
            (None, None) => Ok(OutputType::Png),
            (None, Some(path)) => extension(path).parse().or_else(|_| {
                usage(format!(
                    "the name {} does not say what to write; add --to png, apng, gif, pbm, pgm, \
                     ppm, pam or raw",
                    path.display()
                ))
            }),
        }
    }

    fn output_options(&self, output_type: OutputType, terminal: Terminal) -> Result<OutputOptions> {
        let is_png = matches!(output_type, OutputType::Png | OutputType::Apng);
        if self.filter.is_some() && !is_png {
            return usage("--filter is for PNG output; leave it out");
        }
        let (loss, manner) = (self.lossy.loss(self.reading.output_palette()), self.lossy.manner());
        let ours_only = self
            .interlace
            .then_some("--interlace")
            .or(self.optimize.then_some("--optimize"))
            .or(loss)
            .or(manner);
        if let Some(flag) = ours_only.filter(|_| !is_png && output_type != OutputType::Gif) {
            return usage(format!("{flag} is for PNG and GIF output; leave it out"));
        }
        match (loss, manner) {
            (Some(flag), _) if self.exact => {
                return usage(format!("{flag} gives up what --exact keeps; leave one out"));
            }
            (None, Some(flag)) if is_png => terminal.warn(&format!(
                "{flag} does nothing to a PNG without --colors, --palette, --quality or --max-bytes"
            )),
            _ => {}
        }
        if self.palette_out.is_some() && (output_type != OutputType::Raw || self.pixels.is_none()) {
            return usage(
                "--palette-out is for raw indices; write raw output with --pixels index8",
            );
        }
        let added = self
            .text
            .iter()
            .try_fold(Metadata::default(), |added, (key, value)| added.with_text(key, value))?;
        let added = self
            .dpi
            .iter()
            .try_fold(added, |added, &(across, down)| added.with_dpi(across, down))?;
        let options = OutputOptions::new(output_type)
            .with_pixels(self.pixels.unwrap_or(OutputPixels::Default))
            .with_range(self.reading.range.unwrap_or_default())
            .with_effort(self.effort.unwrap_or(if self.optimize {
                Effort::OPTIMIZING
            } else {
                Effort::default()
            }))
            .with_optimizing(self.optimize)
            .with_interlace(self.interlace)
            .with_exact(self.exact)
            .with_strip(self.strip)
            .with_added_metadata(added)
            .with_quantizing(self.lossy.options(self.reading.output_palette())?)
            .with_edits(self.editing.edits()?);
        let options = self.lossy.max_bytes.into_iter().fold(options, OutputOptions::with_max_bytes);
        let options = self
            .filter
            .and_then(|choice| choice.0)
            .into_iter()
            .fold(options, OutputOptions::with_filter);
        let options = self.plays.into_iter().fold(options, OutputOptions::with_plays);
        Ok(self.frame.into_iter().fold(options, OutputOptions::with_frame))
    }
}

pub fn run(args: &Args, threads: usize, terminal: Terminal) -> Result<Status> {
    let output_type = args.output_type()?;
    let writing = args.output_options(output_type, terminal)?.with_threads(threads);
    let reading = args.reading.options_for_writing(
        matches!(args.pixels, Some(OutputPixels::Format(format)) if format.is_float()),
    )?;
    let (Some(output), None) = (&args.output, &args.out_dir) else {
        let job = batch::Batch {
            reading,
            writing,
            extension: output_type.extension(),
            is_raw: args.reading.raw.is_some(),
            terminal,
        };
        return job.run(&args.inputs, args.out_dir.as_deref().unwrap_or(Path::new(".")), threads);
    };
    if let Some(folder) = args.inputs.iter().find(|path| path.is_dir()) {
        let folder = folder.display();
        return usage(format!(
            "{folder} is a folder; convert each image in it with --out-dir, or name them to make \
             an animation"
        ));
    }
    let is_taken = |path: &PathBuf| {
        output_file::is_among(path, std::slice::from_ref(output))
            || (path != "-" && output_file::is_among(path, &args.inputs))
    };
    if args.palette_out.as_ref().is_some_and(is_taken) {
        return usage("the palette needs a file of its own; give --palette-out another name");
    }
    let paths = if args.no_sort { args.inputs.clone() } else { order::by_number(&args.inputs) };
    if paths != args.inputs {
        terminal.note(
            "the inputs are taken in the order of their numbers; --no-sort keeps the order given",
        );
    }
    let (mut inputs, progress) = (reading::inputs(&paths)?, Progress::of_frames(terminal));
    let writing = writing.with_progress(progress.mover());
    let (report, mut pending) = match Pattern::parse(output)? {
        Some(pattern) => {
            write_frames(&mut inputs, &reading, &writing, &pattern, args.frame.unwrap_or(0))?
        }
        None => write_whole(&mut inputs, &reading, &writing, output)
            .map(|(report, pending)| (report, vec![pending]))
            .map_err(|failure| with_own_arguments(failure, &args.inputs))?,
    };
    if let Some(path) = &args.palette_out {
        pending.push(write_palette(&report, path, terminal)?);
    }
    drop(progress);
    pending.into_iter().rev().try_for_each(Pending::commit)?;
    tell(&report, output, terminal);
    if args.palette_out.is_none() && report.raw_format.is_some_and(|format| format.needs_palette())
    {
        terminal.note(
            "the indices have no colours without their palette, which --palette-out FILE writes",
        );
    }
    Ok(Status::Done)
}

fn write_whole(
    inputs: &mut [Input],
    reading: &InputOptions,
    writing: &OutputOptions,
    path: &Path,
) -> Result<(Report, Pending)> {
    let (mut writer, pending) = output_file::create(path)?;
    let report = convert::convert(inputs, reading, writing, &mut writer)
        .map_err(|error| blame(error, inputs))?;
    Ok((report, pending))
}

fn write_frames(
    inputs: &mut [Input],
    reading: &InputOptions,
    writing: &OutputOptions,
    pattern: &Pattern,
    first: u64,
) -> Result<(Report, Vec<Pending>)> {
    let mut all = Vec::new();
    let report = convert::split(inputs, reading, writing, |frame| {
        let (writer, pending) = output_file::create(&pattern.path(first + frame))?;
        all.push(pending);
        Ok(Box::new(writer) as Box<dyn Write>)
    });
    Ok((report.map_err(|error| blame(error, inputs))?, all))
}

/// An error that names no file is about the input, if there is only one.
fn blame(error: pixwring::Error, inputs: &[Input]) -> pixwring::Error {
    match inputs {
        [only] => error.in_file(only.name()),
        _ => error,
    }
}

/// The error for a video ends in an example of this command. Puts in the one that was really given.
fn with_own_arguments(failure: Failure, inputs: &[PathBuf]) -> Failure {
    let message = failure.message();
    let (Some((ffmpeg, _)), [video]) = (message.rsplit_once(" | pixwring convert - "), inputs)
    else {
        return failure;
    };
    let piped = |word: std::ffi::OsString| {
        if word == *video { "-".into() } else { word.to_string_lossy().into_owned() }
    };
    let words: Vec<_> = std::env::args_os().skip(1).map(piped).collect();
    shlex::try_join(words.iter().map(String::as_str))
        .map_or(failure, |ours| Failure::BadFile(format!("{ffmpeg} | pixwring {ours}")))
}

fn write_palette(report: &Report, path: &Path, terminal: Terminal) -> Result<Pending> {
    let Some(palette) = &report.palette else {
        return usage(
            "--palette-out is for raw indices, and these pixels are not; add --pixels index8",
        );
    };
    let palette_type = PaletteType::from_extension(&extension(path));
    let see_through: Vec<_> =
        palette.colors().iter().enumerate().filter(|(_, color)| color[3] < 255).collect();
    match (&see_through[..], palette_type) {
        ([], _) | (_, PaletteType::Png) | ([(_, [.., 0])], PaletteType::Gif) => {}
        ([(index, [.., 0])], _) => terminal.warn(&format!(
            "{} cannot say that index {index} is transparent; read it back with --transparent \
             {index}",
            path.display()
        )),
        _ => terminal.warn(&format!(
            "{} cannot hold the palette's alpha; a .png palette can",
            path.display()
        )),
    }
    Ok(output_file::stage(path, &convert::write_palette(palette, palette_type)?)?)
}

fn tell(report: &Report, output: &Path, terminal: Terminal) {
    let name = output_file::name_of(output);
    report.defects.iter().for_each(|(file, defect)| terminal.warn_of_defect(file, defect));
    let losses = report.losses.iter().map(ToString::to_string);
    losses
        .chain(report.warnings.iter().cloned())
        .for_each(|warning| terminal.warn(&format!("{name}: {warning}")));
    report.notes.iter().for_each(|note| terminal.note(&format!("{name}: {note}")));
}
