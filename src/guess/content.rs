//! Says what the bytes are, if they are not raw pixels.

use super::patches::{PATCH_LEN, even_places, is_flat};
use super::report::Content;
use super::sample::{Sample, is_noise, mean};
use crate::base::diagnostic::{Diagnostic, DiagnosticKind};
use crate::decode::sniff::{FileType, describe_other};

/// How much of the sample is read as text.
const TEXT_LEN: usize = 1 << 20;

/// Whether a search could only mislead: the lines of a table of numbers are as regular as a picture's rows.
pub(super) fn is_evidently_no_dump(head: &[u8], sample: &Sample) -> bool {
    // The other signatures are so short that pixels may start with one by chance.
    let has_long_signature = matches!(
        FileType::detect(head),
        Some(FileType::Png | FileType::Gif | FileType::WebP | FileType::Y4m | FileType::Npy)
    );
    has_long_signature || text(sample).is_some_and(|text| text.contains(&b'\n'))
}

/// The start of the sample, if it is varied and has no control codes but those of text.
fn text(sample: &Sample) -> Option<&[u8]> {
    let bytes = &sample.bytes[..sample.bytes.len().min(TEXT_LEN)];
    let is_code = |byte: &u8| byte.is_ascii_control() && !b"\t\n\r\x0c\x1b".contains(byte);
    // The last letter may have been cut in two.
    let is_utf8 = str::from_utf8(bytes).map_or_else(|error| error.error_len().is_none(), |_| true);
    (is_utf8 && !bytes.iter().any(is_code) && !is_blank(sample)).then_some(bytes)
}

fn is_blank(sample: &Sample) -> bool {
    match sample.bytes.get(PATCH_LEN as usize..) {
        Some(later) => {
            sample.bytes.starts_with(later) && is_flat(&sample.bytes[..PATCH_LEN as usize])
        }
        None => sample.bytes.is_empty(),
    }
}

fn is_mostly_noise(sample: &Sample) -> bool {
    let patches = even_places(sample, 256).filter_map(|at| sample.get(at, PATCH_LEN));
    mean(patches.map(|patch| f32::from(is_noise(patch)))) > Some(0.7)
}

/// What the bytes that start with `head` look like, and what there is to say about that.
pub(super) fn describe(
    head: &[u8],
    sample: &Sample,
    has_guesses: bool,
) -> (Content, Vec<Diagnostic>) {
    let known = FileType::detect(head).map(FileType::name);
    if has_guesses {
        let note = known.map(|name| {
            let message =
                format!("it starts as a {name} file does, so try it with no layout first");
            Diagnostic::note(DiagnosticKind::Assumption, message)
        });
        return (Content::Pixels, note.into_iter().collect());
    }
    let is_hex = |byte: &u8| byte.is_ascii_hexdigit() || b" \t\r\n".contains(byte);
    let (content, message): (_, String) = match (known, describe_other(head), text(sample)) {
        _ if head.is_empty() => (Content::Blank, "the file is empty".into()),
        (Some(name), ..) => {
            (Content::File, format!("this is a {name} file, not raw pixels; it needs no layout"))
        }
        (_, Some((what, remedy)), _) => {
            (Content::File, format!("this is {what}, not raw pixels; {remedy}"))
        }
        (.., Some(text)) if text.iter().all(is_hex) => (
            Content::Text,
            "this is text, not raw pixels; if it is a hex dump, `xxd -r -p` makes bytes of it"
                .into(),
        ),
        (.., Some(_)) => (Content::Text, "this is text, not raw pixels".into()),
        _ if is_blank(sample) => (
            Content::Blank,
            "the bytes show no picture: they are all one colour, which any layout fits".into(),
        ),
        _ if is_mostly_noise(sample) => (
            Content::Noise,
            "the bytes look like no picture, but like something compressed, encrypted or random"
                .into(),
        ),
        _ => (
            Content::Other,
            "the bytes look like no picture: at no length does a row resemble the one before"
                .into(),
        ),
    };
    (content, vec![Diagnostic::warning(DiagnosticKind::Skipped, message)])
}
