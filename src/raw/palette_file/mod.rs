//! Palettes in files of their own: GIMP's, JASC's, Microsoft's, lists of colours, and bare RGB triples.

use crate::base::error::{Error, ErrorKind, Result};
use crate::pixel::palette::Palette;

const GIMP: &str = "GIMP Palette";
const JASC: &str = "JASC-PAL";

fn malformed(cause: String, remedy: &str) -> Error {
    Error::new(ErrorKind::Corrupt, cause).remedy(remedy)
}

/// Tells the types apart by content.
pub(crate) fn parse(file: &[u8]) -> Result<Palette> {
    let colors = match (as_text(file), file) {
        (Some(text), _) => parse_text(&text)?,
        (None, [b'R', b'I', b'F', b'F', _, _, _, _, b'P', b'A', b'L', b' ', rest @ ..]) => {
            parse_riff(rest)?
        }
        (None, _) => parse_triples(file)?,
    };
    if !(1..=256).contains(&colors.len()) {
        return Err(malformed(
            format!("the palette has {} colours", colors.len()),
            "give from 1 to 256",
        ));
    }
    Palette::new(&colors)
}

/// The file as text, if that is what it is. Triples are never text by accident unless they are so few
/// and so alike that they hold no digit or no separator.
fn as_text(file: &[u8]) -> Option<String> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match file {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8_lossy(rest).into(),
    };
    let is_named = [GIMP, JASC].iter().any(|name| {
        text.trim_start().get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name))
    });
    let is_printable =
        text.bytes().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    let is_list = text.len() > 6
        && text.contains(['\n', '\r', ','])
        && text.matches(|letter: char| letter.is_ascii_hexdigit()).count() >= 6;
    (is_named || (is_printable && is_list)).then_some(text)
}

fn parse_text(text: &str) -> Result<Vec<[u8; 4]>> {
    let text = text.replace("\r\n", "\n");
    let mut lines = (1..)
        .zip(text.split(['\n', '\r']).map(str::trim))
        .filter(|(_, line)| !line.is_empty())
        .peekable();
    let mut opens_with =
        |name: &str| lines.next_if(|(_, line)| line.eq_ignore_ascii_case(name)).is_some();
    let (is_gimp, is_jasc) = (opens_with(GIMP), opens_with(JASC));
    let declared = match is_jasc.then(|| lines.nth(1)).flatten() {
        Some((number, line)) => Some(
            line.parse::<usize>()
                .map_err(|_| bad_line(number, line, "give the number of colours there"))?,
        ),
        None => None,
    };
    let (mut colors, mut has_alpha) = (Vec::new(), is_jasc);
    for (number, line) in lines {
        let setting = line
            .split_once(':')
            .filter(|(name, _)| is_gimp && name.bytes().all(|byte| byte.is_ascii_alphabetic()));
        has_alpha |=
            setting.is_some_and(|(name, value)| name == "Channels" && value.trim() == "RGBA");
        let hex = parse_hex(line).filter(|_| !is_gimp && !is_jasc);
        if hex.is_some() || (setting.is_none() && !line.starts_with('#')) {
            let color = hex.or_else(|| parse_decimal(line, is_gimp, has_alpha));
            colors.push(color.ok_or_else(|| {
                bad_line(number, line, "give red, green and blue from 0 to 255, one colour a line")
            })?);
        }
    }
    match declared {
        Some(count) if count != colors.len() => Err(malformed(
            format!("the palette declares {count} colours and lists {}", colors.len()),
            "correct the number on its third line",
        )),
        _ => Ok(colors),
    }
}

fn bad_line(number: usize, line: &str, remedy: &str) -> Error {
    malformed(
        format!(
            "line {number} of the palette cannot be read: {:?}",
            line.chars().take(40).collect::<String>()
        ),
        remedy,
    )
}

fn parse_hex(line: &str) -> Option<[u8; 4]> {
    let digits = Some(line.strip_prefix('#').unwrap_or(line))
        .filter(|digits| digits.len() == 6 && !digits.starts_with('+'))?;
    Some((u32::from_str_radix(digits, 16).ok()? << 8 | 255).to_be_bytes())
}

/// Three numbers, then an alpha if the file has those, then a name if it has those.
fn parse_decimal(line: &str, has_names: bool, has_alpha: bool) -> Option<[u8; 4]> {
    let mut words =
        line.split([' ', '\t', '\u{a0}', ',', ';']).filter(|word| !word.is_empty()).peekable();
    let mut color = [255; 4];
    for (channel, sample) in color.iter_mut().enumerate() {
        if channel < 3 || (has_alpha && words.peek().is_some()) {
            *sample = words.next()?.parse().ok()?;
        }
    }
    (has_names || words.next().is_none()).then_some(color)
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
    // Adobe's colour table adds how many of its 256 colours are used, and which is transparent.
    if let Some(&[a, b, c, d]) = file.get(768..) {
        colors.truncate(usize::from(u16::from_be_bytes([a, b])).min(256));
        colors
            .get_mut(usize::from(u16::from_be_bytes([c, d])))
            .into_iter()
            .for_each(|color| color[3] = 0);
    } else if !rest.is_empty() {
        let cause =
            format!("the palette has {} bytes, which is not a number of RGB triples", file.len());
        return Err(malformed(cause, "give triples, a .gpl or .pal file, or a PNG or GIF"));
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
