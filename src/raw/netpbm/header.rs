//! The text that opens a Netpbm image, both ways.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::stream::Stream;
use crate::pixel::format::PixelFormat;
use crate::pixel::packed::packed_len;

/// Our choice: no line of a PAM header needs more.
const MAX_LINE: u64 = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PnmHeader {
    /// The digit after the `P`.
    pub(crate) variant: u8,
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) channels: u32,
    pub(crate) maxval: u32,
}

pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b'\t'..=b'\r' | b' ')
}

pub(super) fn malformed(offset: u64, cause: impl Into<String>, remedy: &str) -> Error {
    Error::corrupt(offset, cause).remedy(remedy)
}

/// Passes over white space and comments, and says whether a line feed came without a carriage return.
pub(super) fn skip_blanks(stream: &mut Stream) -> Result<bool> {
    let (mut has_bare_feed, mut last) = (false, 0);
    while let Some(byte) = stream.next_if(|byte| is_space(byte) || byte == b'#')? {
        has_bare_feed |= byte == b'\n' && last != b'\r';
        last = byte;
        while byte == b'#' && stream.next_if(|byte| byte != b'\n' && byte != b'\r')?.is_some() {}
    }
    Ok(has_bare_feed)
}

/// Reads the decimal number that starts here. `what` names it for an error.
pub(super) fn read_number(stream: &mut Stream, what: &str) -> Result<u32> {
    let (offset, mut number) = (stream.offset(), None);
    while let Some(digit) = stream.next_if(|byte| byte.is_ascii_digit())? {
        let grown = number
            .unwrap_or(0u32)
            .checked_mul(10)
            .and_then(|tens| tens.checked_add((digit - b'0').into()));
        number = Some(grown.ok_or_else(|| {
            malformed(offset, format!("{what} is too large"), "check the header")
        })?);
    }
    match (number, stream.peek()?) {
        (None, None) => {
            Err(Error::truncated(offset, format!("the file ends where {what} should be")))
        }
        (Some(number), next) if next.is_none_or(|byte| is_space(byte) || byte == b'#') => {
            Ok(number)
        }
        (_, next) => {
            let cause = format!(
                "{what} is not a whole number: it has '{}' in it",
                next.unwrap_or(0).escape_ascii()
            );
            Err(malformed(stream.offset(), cause, "separate plain digits with spaces"))
        }
    }
}

impl PnmHeader {
    pub(crate) fn format(self) -> PixelFormat {
        PixelFormat::with(self.channels >= 3, self.channels.is_multiple_of(2), self.maxval > 255)
    }

    pub(super) fn is_text(self) -> bool {
        self.variant <= 3
    }

    /// The bytes of a binary row.
    pub(super) fn row_len(self) -> u64 {
        packed_len(
            self.width,
            if self.variant == 4 { 1 } else { 8 * self.format().bytes_per_pixel() as u32 },
        )
    }

    pub(super) fn raster_len(self) -> u64 {
        self.row_len().saturating_mul(self.height.into())
    }

    /// Reads up to the first sample.
    pub(super) fn read(stream: &mut Stream) -> Result<Self> {
        let offset = stream.offset();
        let variant = match [stream.next_byte()?, stream.next_byte()?] {
            [Some(b'P'), Some(digit @ b'1'..=b'7')] => digit - b'0',
            _ => {
                return Err(malformed(
                    offset,
                    "a Netpbm image does not start with P1 to P7",
                    "check what wrote it",
                ));
            }
        };
        let header =
            if variant == 7 { Self::read_pam(stream)? } else { Self::read_pnm(stream, variant)? };
        let Self { width, height, channels, maxval, .. } = header;
        let fault = match () {
            _ if width == 0 || height == 0 => format!("the image is {width} x {height} pixels"),
            _ if !(1..=65535).contains(&maxval) => {
                format!("the maxval is {maxval}, not from 1 to 65535")
            }
            _ if !(1..=4).contains(&channels) => {
                format!("the DEPTH is {channels}, and only 1 to 4 make a picture")
            }
            _ => return Ok(header),
        };
        Err(malformed(offset, fault, "correct the header"))
    }

    fn read_pnm(stream: &mut Stream, variant: u8) -> Result<Self> {
        let (mut numbers, mut has_bare_feed) = ([0, 0, 1], false);
        let names = ["the width", "the height", "the maxval"];
        for (number, name) in
            numbers.iter_mut().zip(names).take(if variant % 3 == 1 { 2 } else { 3 })
        {
            has_bare_feed |= skip_blanks(stream)?;
            *number = read_number(stream, name)?;
        }
        let [width, height, maxval] = numbers;
        let header = Self {
            variant,
            width,
            height,
            maxval,
            channels: if variant.is_multiple_of(3) { 3 } else { 1 },
        };
        if !header.is_text() {
            header.read_delimiter(stream, has_bare_feed)?;
        }
        Ok(header)
    }

    /// Reads the one byte that ends the header, or the two of a Windows line ending.
    fn read_delimiter(self, stream: &mut Stream, has_bare_feed: bool) -> Result<()> {
        let is_comment = stream.peek()? == Some(b'#');
        while is_comment && stream.next_if(|byte| byte != b'\n' && byte != b'\r')?.is_some() {}
        if stream.next_byte()? != Some(b'\r') || stream.peek()? != Some(b'\n') {
            return Ok(());
        }
        // By the specification this line feed is the first sample. It is, if the length says so.
        match stream.bytes_left().and_then(|left| left.checked_sub(self.raster_len())) {
            Some(0) => Ok(()),
            surplus if has_bare_feed && surplus != Some(1) => Err(malformed(
                stream.offset(),
                "the header ends in CRLF but its other lines in LF, so it is not clear where the \
                 pixels start",
                "end every line with LF alone",
            )),
            _ => Ok(stream.next_byte().map(drop)?),
        }
    }

    fn read_pam(stream: &mut Stream) -> Result<Self> {
        const FIELDS: [&str; 4] = ["WIDTH", "HEIGHT", "DEPTH", "MAXVAL"];
        let mut values = [None; 4];
        let end = loop {
            let offset = stream.offset();
            let line = stream
                .read_line(MAX_LINE)?
                .ok_or_else(|| malformed(offset, "the PAM header has no ENDHDR line", "add one"))?;
            let line = String::from_utf8_lossy(
                line.split(|&byte| byte == b'#').next().unwrap_or_default(),
            )
            .to_ascii_uppercase();
            let words: Vec<_> = line.split_whitespace().collect();
            match (&words[..], FIELDS.iter().position(|field| words.first() == Some(field))) {
                (["ENDHDR"], _) => break offset,
                (["TUPLTYPE", kind, ..], _) if kind.starts_with("CMYK") => {
                    return Err(Error::new(ErrorKind::Unsupported, "the pixels are CMYK")
                        .at(offset)
                        .remedy("convert them to RGB first"));
                }
                ([] | ["TUPLTYPE", ..], _) => {}
                ([_, value], Some(field))
                    if values[field].is_none() && value.parse::<u32>().is_ok() =>
                {
                    values[field] = value.parse().ok()
                }
                _ => {
                    let cause = format!(
                        "the PAM header line {:?} cannot be read",
                        line.trim().chars().take(40).collect::<String>()
                    );
                    return Err(malformed(
                        offset,
                        cause,
                        "give WIDTH, HEIGHT, DEPTH and MAXVAL once each, with a whole number",
                    ));
                }
            }
        };
        let value = |field: usize| {
            values[field].ok_or_else(|| {
                malformed(end, format!("the PAM header has no {}", FIELDS[field]), "add it")
            })
        };
        Ok(Self {
            variant: 7,
            width: value(0)?,
            height: value(1)?,
            channels: value(2)?,
            maxval: value(3)?,
        })
    }

    /// The header of a binary variant.
    pub(crate) fn to_text(self) -> String {
        let Self { variant, width, height, channels, maxval } = self;
        let tuple = match (channels, maxval) {
            (3.., _) => "RGB",
            (_, 1) => "BLACKANDWHITE",
            _ => "GRAYSCALE",
        };
        let alpha = if channels.is_multiple_of(2) { "_ALPHA" } else { "" };
        match variant {
            4 => format!("P4\n{width} {height}\n"),
            7 => format!(
                "P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {channels}\nMAXVAL {maxval}\nTUPLTYPE \
                 {tuple}{alpha}\nENDHDR\n"
            ),
            _ => format!("P{variant}\n{width} {height}\n{maxval}\n"),
        }
    }
}
