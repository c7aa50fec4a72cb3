//! How a command ends.

use std::io;

use pixwring::report::json;
use pixwring::{Error, ErrorKind};

/// The exit status. Of several, the highest is returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Done = 0,
    /// The files differ, one could be smaller, or a dump is no picture.
    No = 1,
    Usage = 2,
    BadFile = 3,
}

/// Why a command, or its work on one file, stopped.
pub(crate) enum Failure {
    Usage(String),
    BadFile(String),
    Library(Error),
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

pub(crate) fn usage<T>(message: impl Into<String>) -> Result<T> {
    Err(Failure::Usage(message.into()))
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

impl Failure {
    pub(crate) fn status(&self) -> Status {
        match self {
            // Whoever was reading has all that they want.
            _ if self.is_closed_pipe() => Status::Done,
            Self::Library(error) if error.kind() != ErrorKind::Argument => Status::BadFile,
            Self::BadFile(_) => Status::BadFile,
            _ => Status::Usage,
        }
    }

    pub(crate) fn is_closed_pipe(&self) -> bool {
        let Self::Library(error) = self else { return false };
        error.io_error().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    }

    /// The line that stands for a file in a run with `--json`.
    pub(crate) fn to_json(&self, file: &str) -> String {
        match self {
            Self::Usage(message) => json::failure(file, &Error::argument(message)),
            Self::BadFile(message) => json::failure(file, &Error::new(ErrorKind::Io, message)),
            Self::Library(error) => json::failure(file, error),
        }
    }

    pub(crate) fn message(&self) -> String {
        match self {
            Self::Usage(message) | Self::BadFile(message) => message.clone(),
            Self::Library(error) => error.to_command_message(),
        }
    }
}

pub(crate) fn write_error(error: io::Error, name: &str) -> Error {
    let remedy = match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => "; create its folder first",
        io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
            "; check who may write to it and to its folder"
        }
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => {
            "; make room, or write somewhere else"
        }
        io::ErrorKind::IsADirectory => "; name a file, or use --out-dir",
        _ => "",
    };
    // `tempfile` adds the temporary name, which would only puzzle.
    let cause = error.to_string();
    let cause = cause.split(" at path ").next().unwrap_or_default();
    Error::from(io::Error::new(error.kind(), format!("it cannot be written: {cause}{remedy}")))
        .in_file(name)
}
