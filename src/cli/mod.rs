//! The `pixwring` command, to be run inside another program: arguments, files and printing.
//!
//! ```
//! let same = ["pixwring", "diff", "fixtures/bounce.gif", "fixtures/bounce.gif"];
//! assert_eq!(pixwring::cli::run(same), 0);
//! assert_eq!(pixwring::cli::run(["pixwring", "inspect", "no-such-file.png"]), 3);
//! ```

pub(crate) mod access;
mod batch;
mod compare;
mod compress;
mod convert;
mod defaults;
mod diff;
mod guess;
mod inspect;
mod interrupt;
mod manuals;
mod optimize;
pub(crate) mod output_file;
mod panics;
mod paths;
mod progress;
mod status;
mod terminal;
mod trace;
mod walk;

use std::ffi::OsString;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser, Subcommand};

use crate::options::foreign::advice_on;
use crate::options::reading::GuardArgs;
use defaults::MAX_MEMORY;
use terminal::Terminal;

/// Reads, writes, compares and explains GIF and PNG.
#[derive(Parser)]
#[command(name = "pixwring", version, before_help = EXAMPLES, after_help = EXIT_STATUS)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print only results, warnings and errors
    #[arg(short, long, global = true, help_heading = "General")]
    quiet: bool,
    /// Threads to work with; the output is the same for any number [default: one a core]
    #[arg(long, global = true, value_name = "N", help_heading = "General")]
    threads: Option<usize>,
}

const EXAMPLES: &str = "Examples:
  pixwring convert dump.bin --raw 640x480:bgr0 -o screen.png
  pixwring convert frame-*.png --fps 25 --max-bytes 2MB -o clip.gif
  pixwring optimize images --strip safe
  pixwring inspect broken.png";

const EXIT_STATUS: &str = "Exit status: 0 done, 1 the files differ, could be smaller or are no picture, 2 wrong \
                           usage, 3 a file could not be read, decoded or written.";

#[derive(Subcommand)]
enum Command {
    /// Convert between raw pixels, PNG, APNG, GIF and Netpbm
    #[command(visible_aliases = ["encode", "decode"], before_help = convert::EXAMPLES)]
    Convert(Box<convert::Args>),
    /// Make PNG, APNG and GIF files smaller, by default changing nothing that shows
    ///
    /// By default it is lossless: every pixel keeps its colour, every picture its time on screen, and the file its
    /// metadata. How the pixels are stored may change, and with it the numbers that a program reads, such as the
    /// labels of a mask. --keep all keeps every sample and palette index.
    #[command(visible_alias = "optimise", before_help = optimize::EXAMPLES)]
    Optimize(Box<optimize::Args>),
    /// Show how large an image is as GIF, as PNG and under the classic coders
    #[command(before_help = compare::EXAMPLES)]
    Compare(compare::Args),
    /// Say what is inside a PNG or GIF, and what is wrong with it
    #[command(before_help = inspect::EXAMPLES)]
    Inspect(inspect::Args),
    /// Tell whether two files, or two folders of them, show the same thing for the same time
    #[command(before_help = diff::EXAMPLES)]
    Diff(diff::Args),
    /// Find the size and format of raw pixels from their bytes alone
    #[command(before_help = guess::EXAMPLES)]
    Guess(guess::Args),
    /// Compress any file with gzip, .Z or a classic coder
    #[command(before_help = compress::EXAMPLES)]
    Compress(compress::Args),
    /// Undo compress, or open a .gz, .Z or zlib file
    #[command(before_help = compress::UNDO_EXAMPLES)]
    Decompress(compress::UndoArgs),
    /// Watch a coder encode or decode, a step at a time
    #[command(before_help = trace::EXAMPLES)]
    Trace(Box<trace::Args>),
    /// Print a shell's completion script
    #[command(before_help = manuals::COMPLETION_EXAMPLES)]
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    #[command(before_help = manuals::MAN_EXAMPLES)]
    Man,
}

impl Command {
    fn guards(&mut self) -> Option<&mut GuardArgs> {
        match self {
            Self::Convert(args) => Some(&mut args.options.reading.guards),
            Self::Optimize(args) => Some(&mut args.options.guards),
            Self::Compare(args) => Some(&mut args.options.reading.guards),
            Self::Inspect(args) => Some(&mut args.options.guards),
            Self::Diff(args) => Some(&mut args.options.reading.guards),
            _ => None,
        }
    }
}

/// Gives a bare `--strip` its value, so that it cannot take the file name after it for one.
fn with_strip_level(mut arguments: Vec<OsString>) -> Vec<OsString> {
    for index in
        0..arguments.iter().position(|argument| argument == "--").unwrap_or(arguments.len())
    {
        let is_level = |next: &OsString| {
            ["none", "safe", "all"].iter().any(|level| next.eq_ignore_ascii_case(level))
        };
        if arguments[index] == "--strip" && !arguments.get(index + 1).is_some_and(is_level) {
            arguments[index] = "--strip=all".into();
        }
    }
    arguments
}

/// Answers another tool's flag with ours, in place of whichever is spelled most like it.
fn with_advice(mut error: clap::Error) -> clap::Error {
    let flag = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
    if let Some(advice) = advice_on(&flag).filter(|_| error.kind() == ErrorKind::UnknownArgument) {
        error.remove(ContextKind::SuggestedArg);
        error.remove(ContextKind::Usage);
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![advice.into()]));
    }
    error
}

/// As [`run`], for a process that does nothing else. It takes over the signals that end a program, so that an
/// interrupt leaves no temporary file, and the panic hook. Call it before any thread is started.
pub fn run_as_process(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    access::read_umask();
    interrupt::watch();
    // glibc keeps freed memory for reuse only up to the largest block that it has seen freed. Without this one, a
    // short job spends a twentieth of its time giving pages back and faulting them in again.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(2 << 20)));
    panics::shown_only_if_fatal(|| run(arguments))
}

/// Runs the command with these arguments, of which the first is its own name, and returns its exit status.
///
/// It uses the process's standard streams and working folder. It never ends the process, and leaves its signals
/// and panic hook alone.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let words: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    let mut cli = match Cli::try_parse_from(with_strip_level(words.clone())) {
        Ok(cli) => cli,
        Err(error) => {
            let error = with_advice(error);
            _ = error.print();
            return error.exit_code() as u8;
        }
    };
    if let Some(guards) = cli.command.guards() {
        guards.max_memory.get_or_insert(MAX_MEMORY);
    }
    let (terminal, threads) = (Terminal { quiet: cli.quiet }, cli.threads.unwrap_or(0));
    let result = match cli.command {
        Command::Convert(args) => convert::run(&args, &words, threads, terminal),
        Command::Compare(args) => compare::run(&args, threads, terminal),
        Command::Inspect(args) => inspect::run(&args, terminal),
        Command::Diff(args) => diff::run(&args, threads, terminal),
        Command::Guess(args) => guess::run(&args, threads, terminal),
        Command::Optimize(args) => optimize::run(&args, threads, terminal),
        Command::Trace(args) => trace::run(&args, terminal),
        Command::Completions { shell } => manuals::completions(Cli::command(), shell),
        Command::Man => manuals::man(Cli::command()),
        Command::Compress(args) => compress::run(&args, threads, terminal),
        Command::Decompress(args) => compress::undo(&args, threads, terminal),
    };
    result.unwrap_or_else(|failure| terminal.report(&failure)) as u8
}
