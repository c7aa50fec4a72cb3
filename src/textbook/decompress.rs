//! Recognises a compressed file by its first bytes, and decodes it.

use std::io::{BufReader, Read, Write};

use super::coders::unix_compress;
use super::container::{self, Recipe};
use super::method::Method;
use crate::base::control::{Control, Stage};
use crate::base::counted::Counted;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Capped, Limits};
use crate::base::watched::Watched;
use crate::deflate::{self, gzip, zlib};

/// How to decompress.
#[derive(Clone, Debug)]
pub struct DecompressOptions {
    method: Option<Method>,
    limits: Limits,
    threads: usize,
    control: Control,
}

impl Default for DecompressOptions {
    fn default() -> Self {
        Self { method: None, limits: Limits::default(), threads: 1, control: Control::new() }
    }
}

impl DecompressOptions {
    /// Insists on a method. Only [`Method::Deflate`] needs this, as it has no header to be known by.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method: Some(method), ..self }
    }

    /// Sets the limits. The output may be as long as the memory limit, even if it goes to a stream.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets what watches the job and can end it.
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// Sets how many threads may work, with 0 for one a core.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }
}

/// Decompresses `file`. Fails if it is damaged, or if the data would pass the memory limit.
///
/// ```
/// use pixwring::textbook::{self, CompressOptions, DecompressOptions, Method};
/// use pixwring::{ErrorKind, Limits};
///
/// let file = textbook::compress(&[0; 5000], &CompressOptions::new(Method::Rle))?;
/// assert_eq!(textbook::decompress(&file, &DecompressOptions::default())?, [0; 5000]);
///
/// let wary = DecompressOptions::default().with_limits(Limits::default().with_max_memory(4096));
/// assert!(textbook::decompress(&file, &wary).is_err_and(|error| error.kind() == ErrorKind::Limit));
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn decompress(file: &[u8], options: &DecompressOptions) -> Result<Vec<u8>> {
    let mut data = Vec::new();
    decompress_stream(file, &mut data, options).map(|_| data)
}

/// Decompresses all that `reader` has, in a bounded amount of memory, and says what the method was.
///
/// A failure may come after some of the data has been written.
///
/// ```
/// use pixwring::textbook::{self, CompressOptions, Method};
///
/// let file = textbook::compress(b"known by content", &CompressOptions::new(Method::Gzip))?;
/// let mut data = Vec::new();
/// let method = textbook::decompress_stream(&file[..], &mut data, &Default::default())?;
/// assert_eq!((method, &data[..]), (Method::Gzip, &b"known by content"[..]));
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn decompress_stream(
    reader: impl Read,
    mut writer: impl Write,
    options: &DecompressOptions,
) -> Result<Method> {
    let mut reader = Watched { reader, control: &options.control, stage: Stage::Reading };
    decompress_dyn(&mut reader, &mut writer, options)
}

fn decompress_dyn(
    reader: &mut dyn Read,
    writer: &mut dyn Write,
    options: &DecompressOptions,
) -> Result<Method> {
    let mut head = Vec::new();
    reader.take(8).read_to_end(&mut head)?;
    let (input, mut out) =
        (head.chain(reader), Capped::new(writer, &options.control.limits(options.limits)));
    let mut input = Counted::new(BufReader::new(input));
    let (method, recipe) = match head[..] {
        _ if options.method == Some(Method::Deflate) => (Method::Deflate, None),
        _ if head.starts_with(&container::MAGIC) => {
            Recipe::read(&mut input).map(|recipe| (recipe.method, Some(recipe)))?
        }
        _ if head.starts_with(&gzip::MAGIC) => (Method::Gzip, None),
        _ if head.starts_with(&unix_compress::MAGIC) => (Method::Compress, None),
        [first, second, ..] if zlib::parse_header([first, second]).is_ok() => (Method::Zlib, None),
        _ => return Err(unrecognised(&head)),
    };
    if let Some(wanted) = options.method.filter(|&wanted| wanted != method) {
        let cause = format!("the file was compressed with {method}, not {wanted}");
        return Err(Error::new(ErrorKind::Unsupported, cause).remedy("name that method, or none"));
    }
    match (recipe, method.framing()) {
        (Some(recipe), _) => {
            recipe.decode_all(&mut input, &mut out, options.threads, &options.control.stop)
        }
        (None, Some(framing)) => deflate::Decoder::new(input, framing).copy_all(&mut out),
        (None, None) => unix_compress::decode(&mut input, &mut out),
    }?;
    Ok(out.flush().map(|()| method)?)
}

fn unrecognised(head: &[u8]) -> Error {
    let refusal = |cause: String| Error::new(ErrorKind::Unsupported, cause).at(0);
    let program = match head {
        [] => {
            return refusal("the file is empty".into())
                .remedy("check whatever was meant to write it");
        }
        [b'P', b'K', 3, 4, ..] => Some("unzip"),
        [b'B', b'Z', b'h', ..] => Some("bzip2"),
        [0xFD, b'7', b'z', b'X', b'Z', ..] => Some("xz"),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => Some("zstd"),
        [0x89, b'P', b'N', b'G', ..] | [b'G', b'I', b'F', b'8', ..] => Some("pixwring convert"),
        _ => None,
    };
    let error = refusal(format!(
        "the file is not gzip, zlib, .Z or a classic coder's: it starts \"{}\"",
        head.escape_ascii()
    ));
    match program {
        Some(program) => error.remedy(format!("open it with `{program}`")),
        None => error
            .remedy("if it is bare Deflate, say so with `DecompressOptions::with_method`")
            .flag_remedy("if it is bare Deflate, say so with --method deflate"),
    }
}
