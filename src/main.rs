//! The `pixwring` command. All of it is in the library, so that other programs can run it too.

use std::process::ExitCode;

fn main() -> ExitCode {
    // Windows' shells leave the wildcards to each program.
    pixwring::cli::run_as_process(wild::args_os()).into()
}
