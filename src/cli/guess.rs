//! `pixwring guess`.

use std::path::PathBuf;
use std::slice;

use pixwring::guess::{Guess, Guesses, guess};
use pixwring::png;
use pixwring::report::json;

use crate::cli::access::Access;
use crate::cli::output_file;
use crate::cli::paths::check_picture;
use crate::cli::status::{Result, Status};
use crate::cli::terminal::{Terminal, print_lines};
use crate::options::examining::GuessArgs;
use crate::options::reading;
use crate::report::commands::converting;
use crate::report::words::count;

pub(crate) const EXAMPLES: &str = "Examples:
  pixwring guess dump.bin
  pixwring guess dump.bin -o sheet.png";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Raw pixels of an unknown size and format; - is standard input
    #[arg(value_name = "DUMP")]
    dump: PathBuf,
    /// Write a PNG that shows each guess, with red and blue both ways round
    #[arg(short, long, value_name = "SHEET")]
    output: Option<PathBuf>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub(crate) options: GuessArgs,
}

pub(crate) fn run(args: &Args, threads: usize, terminal: Terminal) -> Result<Status> {
    let paths = slice::from_ref(&args.dump);
    if let Some(path) = &args.output {
        check_picture(path, paths, "-o")?;
    }
    let options = args.options.options().with_sheet(args.output.is_some());
    terminal.for_each_file(vec![reading::input(&args.dump)], args.json, |input| {
        let (name, path) = (input.name().to_owned(), args.dump.to_string_lossy());
        let found = guess(input, &options)?;
        if let Some((path, sheet)) = args.output.as_ref().zip(found.sheet.as_ref()) {
            let encoding = png::EncodeOptions::default().with_threads(threads);
            let file = png::encode(sheet.view(), &encoding)?;
            output_file::stage(path, &file, &Access::of_inputs(paths))?.commit()?;
        }
        if args.json {
            print_lines(&[json::guesses_at(&name, &path, &found)])?;
        } else {
            print_lines(&to_text(&path, &found))?;
        }
        if !found.guesses.is_empty() {
            terminal.tell(None, &found.diagnostics);
            return Ok(Status::Done);
        }
        terminal.tell(Some(&name), &found.diagnostics);
        if let Some(path) = &args.output {
            terminal.warn(&format!("{} is not written, since there is no guess", path.display()));
        }
        Ok(Status::No)
    })
}

/// Each guess is a comment and a command, so that any of the lines can be pasted.
fn to_text(path: &str, found: &Guesses) -> Vec<String> {
    let lines = |(index, guess): (usize, &Guess)| {
        [format!("# {}. {}", index + 1, describe(guess)), converting(path, found, index)]
    };
    found.guesses.iter().enumerate().flat_map(lines).collect()
}

fn describe(guess: &Guess) -> String {
    let verdict = match guess.likelihood {
        0.8.. => "Likely",
        0.1.. => "Possible",
        _ => "Unlikely",
    };
    let mut text = format!("{verdict}: ");
    if guess.frames > 1 {
        text += &format!("{} frames of ", guess.frames);
    }
    text += &format!("{}x{} {}", guess.width, guess.height, guess.format);
    if let Some(other) = guess.alternative {
        text += &format!(" or {other}");
    }
    if guess.is_padded() {
        text += ", with padded rows";
    }
    if guess.offset > 0 {
        text += &format!(", after a header of {}", count(guess.offset, "byte"));
    }
    if guess.trailing_bytes > 0 {
        text += &format!(", with {} left over", count(guess.trailing_bytes, "byte"));
    }
    text
}
