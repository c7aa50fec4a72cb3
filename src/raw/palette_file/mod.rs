//! Palettes in files of their own: GIMP's, JASC's, Microsoft's, lists of colours, and bare RGB triples.
//!
//! Triples have no signature and can be any bytes, so a file is first read as text, and is taken for
//! triples only if that shows no sign of having been typed.

mod line;
mod text;
mod token;

use std::path::Path;

use crate::base::error::{Error, ErrorKind, Result};
use crate::pixel::palette::Palette;
use text::Listing;

const GIMP: &str = "GIMP Palette";
const JASC: &str = "JASC-PAL";
/// Adobe's colour table is 256 triples, how many of them are used, and which is transparent.
const ADOBE_LEN: usize = 3 * 256 + 4;

fn malformed(cause: String, remedy: &str) -> Error {
    Error::new(ErrorKind::Corrupt, cause).remedy(remedy)
}

/// Tells the types apart by content, and by the extension of `name` where that leaves a doubt.
pub(crate) fn parse(file: &[u8], name: &str) -> Result<Palette> {
    let (text, _, is_lossy) = encoding_rs::UTF_8.decode(file);
    let colors = match file {
        [b'R', b'I', b'F', b'F', _, _, _, _, b'P', b'A', b'L', b' ', rest @ ..] => {
            parse_riff(rest)?
        }
        _ if is_text(&text, is_lossy, file.len(), name) => Listing::read(&text).into_colors()?,
        _ => parse_triples(file)?,
    };
    if !(1..=256).contains(&colors.len()) {
        return Err(malformed(
            format!("the palette has {} colours", colors.len()),
            "give from 1 to 256",
        ));
    }
    Palette::new(&colors)
}

/// Whether `text`, which was decoded from `len` bytes, was meant as text, right or wrong.
fn is_text(text: &str, is_lossy: bool, len: usize, name: &str) -> bool {
    // Text in a wide encoding with no byte order mark is recognised too, so that it is refused.
    let listing = Listing::read(&text.replace('\0', ""));
    if listing.has_signature || listing.lines_of_colors >= 2 {
        return true;
    }
    if text.contains(|letter: char| letter.is_control() && !letter.is_ascii_whitespace()) {
        return false;
    }
    let is_named = |extensions: &[&str]| {
        let own = Path::new(name).extension().unwrap_or_default();
        extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension))
    };
    let (has_color, ends_line) = (!listing.colors.is_empty(), text.ends_with(['\n', '\r']));
    if listing.colors.len() >= 2 || (has_color && ends_line) {
        return true;
    }
    if is_named(&["hex", "txt", "csv", "css", "gpl"])
        || !(len.is_multiple_of(3) || len == ADOBE_LEN)
    {
        return true;
    }
    if is_named(&["rgb", "act", "bin", "raw"]) || len <= 6 {
        return false;
    }
    let digits = text.bytes().filter(u8::is_ascii_hexdigit).count();
    let marks = text.matches(['#', ',', '\n', '\r']).count();
    let is_mostly_numbers = digits >= 6 && marks > 0 && 2 * (digits + marks) > text.len();
    let opens_with_color = has_color && text.starts_with('#');
    opens_with_color
        || token::mentions_color(text)
        || (!is_lossy && (ends_line || is_mostly_numbers))
}

fn parse_riff(chunks: &[u8]) -> Result<Vec<[u8; 4]>> {
    if let [b'd', b'a', b't', b'a', _, _, _, _, _, _, low, high, entries @ ..] = chunks
        && let Some(entries) = entries.as_chunks().0.get(..u16::from_le_bytes([*low, *high]).into())
    {
        return Ok(entries
            .iter()
            .map(|&[red, green, blue, _flags]| [red, green, blue, 255])
            .collect());
    }
    Err(malformed("the RIFF palette is cut short or has no data chunk".into(), "export it again"))
}

fn parse_triples(file: &[u8]) -> Result<Vec<[u8; 4]>> {
    let (triples, rest) = file.as_chunks();
    let mut colors: Vec<_> =
        triples.iter().map(|&[red, green, blue]| [red, green, blue, 255]).collect();
    if let Some(&[a, b, c, d]) = file.get(ADOBE_LEN - 4..) {
        colors.truncate(usize::from(u16::from_be_bytes([a, b])).min(256));
        if let Some(color) = colors.get_mut(usize::from(u16::from_be_bytes([c, d]))) {
            color[3] = 0;
        }
    } else if !rest.is_empty() {
        let cause =
            format!("the palette has {} bytes, which is not a number of RGB triples", file.len());
        return Err(malformed(
            cause,
            "give triples, a list of colours in UTF-8, a .gpl or .pal file, or a PNG or GIF",
        ));
    }
    Ok(colors)
}

pub(crate) fn to_gimp(palette: &Palette) -> String {
    let line = |(index, [red, green, blue, _]): (usize, &[u8; 4])| {
        format!("{red:3} {green:3} {blue:3}\tIndex {index}\n")
    };
    format!(
        "{GIMP}\nName: Untitled\n#\n{}",
        palette.colors().iter().enumerate().map(line).collect::<String>()
    )
}

pub(crate) fn to_jasc(palette: &Palette) -> String {
    let line = |[red, green, blue, _]: &[u8; 4]| format!("{red} {green} {blue}\r\n");
    format!(
        "{JASC}\r\n0100\r\n{}\r\n{}",
        palette.len(),
        palette.colors().iter().map(line).collect::<String>()
    )
}
