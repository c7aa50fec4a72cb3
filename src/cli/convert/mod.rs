//! `pixwring convert`.

mod args;
mod batch;
mod order;
mod pattern;
mod whole;

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use pixwring::convert::{self, OutputOptions, PaletteType, Report};
use pixwring::{Input, InputOptions};

use crate::base::diagnostic::Diagnostics;
use crate::cli::access::Access;
use crate::cli::output_file::{self, Pending};
use crate::cli::paths::{Protected, is_among};
use crate::cli::progress::Progress;
use crate::cli::status::{Failure, Result, Status, usage};
use crate::cli::terminal::{Terminal, print_lines};
use args::extension;
pub(crate) use args::{Args, EXAMPLES};
use pattern::{Output, Pattern};
use whole::{tell, write_whole};

/// `words` are the command's own arguments, which an error may have to repeat.
pub(crate) fn run(
    args: &Args,
    words: &[OsString],
    threads: usize,
    terminal: Terminal,
) -> Result<Status> {
    let (output_type, mut said) = (args.output_type()?, Diagnostics::default());
    let writing = args
        .options
        .output_options(output_type, &mut said)?
        .with_threads(threads)
        .with_control(crate::cli::defaults::control());
    terminal.tell(None, &said.into_vec());
    args.check_files(output_type)?;
    let reading = args.options.input_options()?;
    let (Some(output), None) = (&args.output, &args.out_dir) else {
        return batch::Batch::new(args, reading, writing, terminal).run(threads);
    };
    let result = convert_to(output, args, &reading, writing, terminal)
        .map_err(|failure| with_own_arguments(failure, &args.inputs, words));
    if let (Err(failure), true) = (&result, args.json) {
        _ = print_lines(&[failure.to_json(&output_file::name_of(output))]);
    }
    result
}

fn convert_to(
    output: &PathBuf,
    args: &Args,
    reading: &InputOptions,
    writing: OutputOptions,
    terminal: Terminal,
) -> Result<Status> {
    if let Some(folder) = args.inputs.iter().find(|path| path.is_dir()) {
        let folder = folder.display();
        return usage(format!(
            "{folder} is a folder; convert each image in it with --out-dir, or name them to make \
             an animation"
        ));
    }
    let (target, access) = (Output::parse(output)?, Access::of_inputs(&args.inputs));
    let output = if let Output::File(path) = &target { path } else { output };
    let is_taken = |path: &PathBuf| {
        is_among(path, std::slice::from_ref(output))
            || (path != "-" && is_among(path, &args.inputs))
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
    let (inputs, progress) = (crate::cli::paths::inputs(&paths)?, Progress::of_frames(terminal));
    let writing = writing.with_progress(progress.mover());
    let (report, mut pending) = match &target {
        Output::Frames(pattern) => write_frames(inputs, reading, &writing, pattern, args, &access)?,
        Output::File(path) => write_whole(inputs, reading, &writing, path, &access)
            .map(|(report, pending)| (report, vec![pending]))?,
    };
    let files = pending.len() as u64;
    if let Some(path) = &args.palette_out {
        pending.push(write_palette(&report, path, &access, terminal)?);
    }
    drop(progress);
    pending.into_iter().rev().try_for_each(Pending::commit)?;
    tell(&report, &paths, output, args.json, terminal)?;
    if let Output::Frames(pattern) = &target {
        terminal.note(&pattern.describe(args.options.first_number(), files));
    }
    let has_palette = args.palette_out.is_some() || args.options.reading.output_palette().is_some();
    if !has_palette && report.raw_format.is_some_and(|format| format.needs_palette()) {
        terminal.note(
            "the indices have no colours without their palette, which --palette-out FILE writes",
        );
    }
    Ok(Status::Done)
}

/// How many frames there are shows only as they are read, so each name is checked as it comes up. No file
/// is in its place before all have been written.
fn write_frames(
    inputs: Vec<Input>,
    reading: &InputOptions,
    writing: &OutputOptions,
    pattern: &Pattern,
    args: &Args,
    access: &Access,
) -> Result<(Report, Vec<Pending>)> {
    let palettes = [&args.options.reading.palette, &args.palette_out].into_iter().flatten();
    let protected = Protected::new(args.inputs.iter().chain(palettes).map(PathBuf::as_path));
    let (mut all, mut clash) = (Vec::new(), None);
    let report = convert::split(inputs, reading, writing, |frame| {
        let path = pattern.path(args.options.first_number() + frame);
        if let Some(other) = protected.find(&path) {
            clash = Some((path, other));
            return Err(io::Error::from(io::ErrorKind::AlreadyExists).into());
        }
        let (writer, pending) = output_file::create(&path, access)?;
        all.push(pending);
        Ok(writer)
    });
    if let Some((path, other)) = clash {
        let role = if args.inputs.iter().any(|input| input == other) { "input" } else { "palette" };
        return usage(format!(
            "the frame {} would replace the {role} {}, so nothing is written; give -o another name \
             or folder",
            path.display(),
            other.display()
        ));
    }
    Ok((report?, all))
}

/// The error for a video ends in an example of this command. Puts in the one that was really given.
fn with_own_arguments(failure: Failure, inputs: &[PathBuf], words: &[OsString]) -> Failure {
    let (Failure::Library(error), [video]) = (&failure, inputs) else { return failure };
    let Some(ffmpeg) = error.ffmpeg_command() else { return failure };
    let piped = |word: &OsString| {
        if word == video { "-".into() } else { word.to_string_lossy().into_owned() }
    };
    let mut words: Vec<_> = words.iter().skip(1).map(piped).collect();
    // FFmpeg's half of the line settles the matrix, whatever was said of the video's own.
    if let Some(at) = words.iter().position(|word| word == "--matrix") {
        words.drain(at..words.len().min(at + 2));
    }
    words.retain(|word| !word.starts_with("--matrix="));
    let last_flag = words.iter().position(|word| word == "--").unwrap_or(words.len());
    words.splice(last_flag..last_flag, ["--matrix".into(), "601".into()]);
    let Ok(ours) = shlex::try_join(words.iter().map(String::as_str)) else { return failure };
    error.duplicate().flag_remedy(format!("pipe its frames in: {ffmpeg} | pixwring {ours}")).into()
}

fn write_palette(
    report: &Report,
    path: &Path,
    access: &Access,
    terminal: Terminal,
) -> Result<Pending> {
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
    Ok(output_file::stage(path, &convert::write_palette(palette, palette_type)?, access)?)
}
