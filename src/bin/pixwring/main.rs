//! The `pixwring` command: arguments, files and printing. All the work is done by the library.

mod access;
mod compare;
mod compress;
mod convert;
mod diff;
mod inspect;
mod interrupt;
mod lossy;
mod manuals;
mod optimize;
mod output_file;
mod panics;
mod paths;
mod progress;
mod reading;
mod status;
mod stripping;
mod terminal;
mod trace;
mod values;
mod walk;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use status::Status;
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

const EXIT_STATUS: &str = "Exit status: 0 done, 1 the files differ or could be smaller, 2 wrong usage, 3 a file could \
                           not be read, decoded or written.";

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
    /// Tell whether two files show the same thing for the same time
    #[command(before_help = diff::EXAMPLES)]
    Diff(diff::Args),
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

/// The arguments, with their wildcards expanded on Windows, whose shells leave that to each program.
///
/// Gives a bare `--strip` its value, so that it cannot take the file name after it for one.
fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<_> = wild::args_os().collect();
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

fn main() -> ExitCode {
    panics::shown_only_if_fatal(run)
}

fn run() -> ExitCode {
    let cli = Cli::parse_from(arguments());
    access::read_umask();
    interrupt::watch();
    let (terminal, threads) = (Terminal { quiet: cli.quiet }, cli.threads.unwrap_or(0));
    let result = match cli.command {
        Command::Convert(args) => convert::run(&args, threads, terminal),
        Command::Compare(args) => compare::run(&args, threads, terminal),
        Command::Inspect(args) => inspect::run(&args, terminal),
        Command::Diff(args) => diff::run(&args, threads, terminal),
        Command::Optimize(args) => optimize::run(&args, threads, terminal),
        Command::Trace(args) => trace::run(&args, terminal),
        Command::Completions { shell } => manuals::completions(Cli::command(), shell),
        Command::Man => manuals::man(Cli::command()),
        Command::Compress(args) => compress::run(&args, threads, terminal),
        Command::Decompress(args) => compress::undo(&args, threads, terminal),
    };
    let status: Status = result.unwrap_or_else(|failure| terminal.report(&failure));
    ExitCode::from(status as u8)
}
