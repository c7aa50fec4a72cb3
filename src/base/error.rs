//! The crate's one error type: a place, a cause and a remedy.

use std::{fmt, io};

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// The broad reason for an [`Error`], for code that must react to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The reader or writer failed; [`Error::io_error`] has its report.
    Io,
    /// The input is of a type, or uses a feature, that this crate does not read.
    Unsupported,
    /// The input breaks the rules of its format.
    Corrupt,
    /// The input ends too early.
    Truncated,
    /// The input asks for more than the [`Limits`](crate::Limits) allow.
    Limit,
    /// The caller passed a value that cannot work.
    Argument,
    /// The output cannot hold the input exactly, and the caller asked that it should.
    Inexact,
    /// The job was cancelled through its [`Control`](crate::Control).
    Cancelled,
    /// The deadline of its [`Control`](crate::Control) passed.
    TimedOut,
}

impl ErrorKind {
    /// A name for reports that never changes, such as `corrupt`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Io => "io",
            Self::Unsupported => "unsupported",
            Self::Corrupt => "corrupt",
            Self::Truncated => "truncated",
            Self::Limit => "limit",
            Self::Argument => "argument",
            Self::Inexact => "inexact",
            Self::Cancelled => "cancelled",
            Self::TimedOut => "timed-out",
        }
    }
}

/// Why a call failed. Its `Display` gives the place, the cause and what to do.
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    file: Option<String>,
    offset: Option<u64>,
    cause: String,
    remedy: Option<String>,
    /// The remedy in terms of the command's flags, where that differs.
    flag_remedy: Option<String>,
    ffmpeg_command: Option<String>,
    /// Whether the input may be raw pixels of a layout that the caller does not know.
    is_about_layout: bool,
    io: Option<io::Error>,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            file: None,
            offset: None,
            cause: cause.into(),
            remedy: None,
            flag_remedy: None,
            ffmpeg_command: None,
            is_about_layout: false,
            io: None,
        }))
    }

    pub(crate) fn argument(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Argument, cause)
    }

    /// Damage that no setting can read past.
    pub(crate) fn corrupt(offset: u64, cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Corrupt, cause).at(offset).remedy("get an undamaged copy of the file")
    }

    /// An early end that leaves nothing to show.
    pub(crate) fn truncated(offset: u64, cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Truncated, cause).at(offset).remedy("get a complete copy of the file")
    }

    pub(crate) fn at(mut self, offset: u64) -> Self {
        self.0.offset = Some(offset);
        self
    }

    pub(crate) fn remedy(mut self, remedy: impl Into<String>) -> Self {
        self.0.remedy = Some(remedy.into());
        self
    }

    pub(crate) fn flag_remedy(mut self, remedy: impl Into<String>) -> Self {
        self.0.flag_remedy = Some(remedy.into());
        self
    }

    pub(crate) fn with_ffmpeg_command(mut self, command: String) -> Self {
        self.0.ffmpeg_command = Some(command);
        self
    }

    pub(crate) fn about_layout(mut self) -> Self {
        self.0.is_about_layout = true;
        self
    }

    pub(crate) fn is_about_layout(&self) -> bool {
        self.0.is_about_layout
    }

    /// Names the file that the error is about, unless one is named already or `name` is empty.
    #[must_use]
    pub fn in_file(mut self, name: &str) -> Self {
        if self.0.file.is_none() && !name.is_empty() {
            self.0.file = Some(name.to_owned());
        }
        self
    }

    /// The broad reason.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The name of the file that it is about, if that is known.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// How many bytes into the input the fault lies, if it has a place.
    pub fn offset(&self) -> Option<u64> {
        self.0.offset
    }

    /// What is wrong, without the place or the remedy.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// What to do about it, in terms of the library's calls.
    pub fn library_remedy(&self) -> Option<&str> {
        self.0.remedy.as_deref()
    }

    /// What to do about it, in terms of the command's flags, which are also the names of the options.
    pub fn command_remedy(&self) -> Option<&str> {
        self.0.flag_remedy.as_deref().or(self.library_remedy())
    }

    /// If the input is a video, a shell command that decodes it to standard output, as Y4M with the BT.601 matrix.
    pub fn ffmpeg_command(&self) -> Option<&str> {
        self.0.ffmpeg_command.as_deref()
    }

    /// The reader's or writer's own report, for [`ErrorKind::Io`].
    pub fn io_error(&self) -> Option<&io::Error> {
        self.0.io.as_ref()
    }

    /// The message with its remedy worded as flags of the `pixwring` command, not library calls.
    pub fn to_command_message(&self) -> String {
        self.message(self.command_remedy())
    }

    fn message(&self, remedy: Option<&str>) -> String {
        let file = self.0.file.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        let place = self.0.offset.map(|offset| format!("at byte {offset}: ")).unwrap_or_default();
        let remedy = remedy.map(|remedy| format!("; {remedy}")).unwrap_or_default();
        format!("{file}{place}{}{remedy}", self.0.cause)
    }

    /// A copy, for a decoder that must give the same answer when asked again.
    pub(crate) fn duplicate(&self) -> Self {
        Self(Box::new(Details {
            file: self.0.file.clone(),
            cause: self.0.cause.clone(),
            remedy: self.0.remedy.clone(),
            flag_remedy: self.0.flag_remedy.clone(),
            ffmpeg_command: self.0.ffmpeg_command.clone(),
            io: self.0.io.as_ref().map(|error| error.kind().into()),
            ..*self.0
        }))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message(self.0.remedy.as_deref()))
    }
}

/// `unwrap` and `main` print with `Debug`, so it is as readable as `Display`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    /// One of our own errors that travelled through `Read` or `Write` comes back as it was.
    fn from(error: io::Error) -> Self {
        error.downcast::<Self>().unwrap_or_else(|error| {
            let mut ours = Self::new(ErrorKind::Io, error.to_string());
            ours.0.io = Some(error);
            ours
        })
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match (error.io_error(), error.kind()) {
            (Some(inner), _) => inner.kind(),
            (None, ErrorKind::Truncated) => io::ErrorKind::UnexpectedEof,
            (None, ErrorKind::Argument) => io::ErrorKind::InvalidInput,
            (None, _) => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
