//! A palette's text as a whole: its signature, its lines, and what only all of them together can tell.

use super::line::{self, Line};
use super::token::{Color, Notation, Remedy};
use super::{GIMP, JASC, malformed};
use crate::base::error::{Error, Result};

/// What was found in a text. It is read past its first fault, to tell whether it is a palette at all.
#[derive(Default)]
pub(super) struct Listing {
    pub(super) has_signature: bool,
    pub(super) lines_of_colors: usize,
    pub(super) colors: Vec<Color>,
    fault: Option<Error>,
}

/// A line's number from 1, and its text.
#[derive(Clone, Copy)]
struct Numbered<'a> {
    number: usize,
    text: &'a str,
}

/// The columns of a palette that has one colour on each line.
struct Columns {
    has_alpha: bool,
    has_names: bool,
}

impl Listing {
    pub(super) fn read(text: &str) -> Self {
        // Some editors on DOS end a file with Ctrl-Z.
        let text = text.trim_end_matches('\x1a').replace("\r\n", "\n");
        let lines: Vec<Numbered<'_>> = (1..)
            .zip(text.split(['\n', '\r']).map(str::trim))
            .filter(|(_, text)| !text.is_empty())
            .map(|(number, text)| Numbered { number, text })
            .collect();
        let mut listing = Self::default();
        let is_signature = |line: &str, signature: &str| {
            line.get(..signature.len()).is_some_and(|start| start.eq_ignore_ascii_case(signature))
        };
        match lines.iter().position(|line| !is_comment(line.text)).map(|at| &lines[at..]) {
            Some([first, rest @ ..]) if is_signature(first.text, GIMP) => listing.read_gimp(rest),
            Some([first, rest @ ..]) if is_signature(first.text, JASC) => listing.read_jasc(rest),
            _ => listing.read_list(&lines),
        }
        listing
    }

    pub(super) fn into_colors(self) -> Result<Vec<[u8; 4]>> {
        match self.fault {
            Some(fault) => Err(fault),
            None => Ok(self.colors.iter().map(|color| color.rgba).collect()),
        }
    }

    fn refuse(&mut self, Numbered { number, text }: Numbered<'_>, remedy: Remedy) {
        self.fault.get_or_insert_with(|| {
            let shown: String = text.chars().take(60).collect();
            let remedy = if text.contains('\0') { "save the file as UTF-8" } else { remedy };
            malformed(format!("line {number} of the palette cannot be read: {shown:?}"), remedy)
        });
    }

    fn read_gimp(&mut self, lines: &[Numbered<'_>]) {
        self.has_signature = true;
        let mut columns = Columns { has_alpha: false, has_names: true };
        for &line in lines {
            match line.text.split_once(':') {
                Some(("Channels", channels)) => columns.has_alpha = channels.trim() == "RGBA",
                Some((key, _)) if key.bytes().all(|byte| byte.is_ascii_alphabetic()) => {}
                _ => self.read_row(line, &columns),
            }
        }
    }

    fn read_jasc(&mut self, lines: &[Numbered<'_>]) {
        self.has_signature = true;
        let [_version, count, rows @ ..] = lines else { return };
        let Ok(declared) = count.text.parse::<usize>() else {
            return self.refuse(*count, "give the number of colours there");
        };
        for &row in rows {
            self.read_row(row, &Columns { has_alpha: true, has_names: false });
        }
        let listed = self.colors.len();
        if declared != listed {
            let cause = format!("the palette declares {declared} colours and lists {listed}");
            self.fault.get_or_insert(malformed(cause, "correct the number on its third line"));
        }
    }

    fn read_row(&mut self, line: Numbered<'_>, columns: &Columns) {
        if is_comment(line.text) {
            return;
        }
        match columns.parse(line.text) {
            Some(rgba) => self.colors.push(Color { rgba, notation: Notation::Decimal }),
            None => self.refuse(line, "give red, green and blue from 0 to 255, one colour a line"),
        }
    }

    fn read_list(&mut self, lines: &[Numbered<'_>]) {
        let (mut first_with_eight_digits, mut first_with_two_names) = (None, None);
        for &numbered in lines {
            match line::parse(numbered.text) {
                Ok(Line { colors, may_be_one_name }) => {
                    if colors.iter().any(|color| color.notation == Notation::EightDigits) {
                        first_with_eight_digits.get_or_insert(numbered);
                    }
                    if may_be_one_name {
                        first_with_two_names.get_or_insert(numbered);
                    }
                    self.lines_of_colors += usize::from(!colors.is_empty());
                    self.colors.extend(colors);
                }
                Err(remedy) => self.refuse(numbered, remedy),
            }
        }
        if let Some(line) = first_with_two_names.filter(|_| self.lines_of_colors > 1) {
            self.refuse(line, "put a comma between two colours, or write one colour as #rrggbb");
        }
        let is_paint_net = lines.iter().any(|line| {
            line.text.starts_with(';') && line.text.to_ascii_lowercase().contains("paint.net")
        });
        if let Some(line) = first_with_eight_digits
            && !self.place_alpha(is_paint_net)
        {
            self.refuse(
                line,
                "eight digits may have their alpha first or last; write #rrggbbaa, or for alpha \
                 first, start the file with the line ; paint.net",
            );
        }
    }

    /// Settles where the alpha is in colours of eight bare digits, and says whether that could be done:
    /// Paint.NET puts it first, and in another file just one of the two ways must leave them all opaque.
    fn place_alpha(&mut self, is_paint_net: bool) -> bool {
        let mut colors: Vec<_> = self
            .colors
            .iter_mut()
            .filter(|color| color.notation == Notation::EightDigits)
            .map(|color| &mut color.rgba)
            .collect();
        let is_full = |at: usize| colors.iter().all(|rgba| rgba[at] == 255);
        if !is_paint_net && (colors.len() < 2 || is_full(0) == is_full(3)) {
            return false;
        }
        if is_paint_net || is_full(0) {
            colors.iter_mut().for_each(|argb| argb.rotate_left(1));
        }
        true
    }
}

/// In GIMP's and JASC's palettes, whose colours are decimal, `#` can only start a comment.
fn is_comment(line: &str) -> bool {
    line.starts_with(['#', ';']) || line.starts_with("//")
}

impl Columns {
    fn parse(&self, line: &str) -> Option<[u8; 4]> {
        let is_separator = |letter: char| letter.is_whitespace() || letter == ',' || letter == ';';
        let mut words = line.split(is_separator).filter(|word| !word.is_empty()).peekable();
        let mut color = [255; 4];
        for (channel, sample) in color.iter_mut().enumerate() {
            if channel < 3 || (self.has_alpha && words.peek().is_some()) {
                *sample = words.next()?.parse().ok()?;
            }
        }
        (self.has_names || words.next().is_none_or(is_comment)).then_some(color)
    }
}
