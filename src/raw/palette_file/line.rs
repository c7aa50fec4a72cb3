//! Tells the colours on a line of a list from their labels.
//!
//! Words beside a colour are its label, even where they name a colour themselves, as in `#e03020 red`. A
//! line that could be read with either of two numbers of colours is refused.

use super::token::{Color, NOT_A_COLOR, Notation, Remedy, Token, tokens};

const NAME_OR_LABEL: Remedy = "a name there may be a colour or a label; write the colour as \
                               #rrggbb, or put // before the label";
const FOURTH_NUMBER: Remedy =
    "give three numbers for each colour, or write one with alpha as #rrggbbaa";

pub(super) struct Line {
    pub(super) colors: Vec<Color>,
    /// Whether it is two names and no more, which may be meant as one, as `navy blue` is.
    pub(super) may_be_one_name: bool,
}

impl Token {
    fn color(&self) -> Option<Color> {
        if let Self::Color(color) = self { Some(*color) } else { None }
    }

    fn is_name(&self) -> bool {
        self.color().is_some_and(|color| color.notation == Notation::Name)
    }

    /// A colour that is given by its numbers, and so cannot be a label.
    fn is_numeric(&self) -> bool {
        self.color().is_some() && !self.is_name()
    }
}

pub(super) fn parse(line: &str) -> Result<Line, Remedy> {
    let tokens = join_numbers(&tokens(line)?)?;
    let fields: Vec<_> = tokens
        .split(|token| *token == Token::Separator)
        .filter(|field| !field.is_empty())
        .collect();
    let has_words = tokens.contains(&Token::Word);
    let mut colors: Vec<_> = tokens.iter().filter_map(Token::color).collect();
    if !tokens.iter().any(Token::is_numeric) {
        let may_be_one_name = matches!(fields[..], [[_, _]]);
        return if has_words { Err(NOT_A_COLOR) } else { Ok(Line { colors, may_be_one_name }) };
    }
    // One colour may be given in two ways, as in `#ff0000, 255, 0, 0`.
    colors.dedup_by(|next, kept| {
        let is_same = next.rgba == kept.rgba && next.notation != kept.notation;
        if is_same && kept.notation == Notation::Name {
            *kept = *next;
        }
        is_same
    });
    let is_name = |color: &Color| color.notation == Notation::Name;
    if colors.iter().any(is_name) && names_are_labels(&fields, has_words)? {
        colors.retain(|color| !is_name(color));
    }
    Ok(Line { colors, may_be_one_name: false })
}

/// Whether the names on a line that has numeric colours too are labels, or else colours in their own right.
fn names_are_labels(fields: &[&[Token]], has_words: bool) -> Result<bool, Remedy> {
    if fields.len() >= 3 && !has_words && fields.iter().all(|field| field.len() == 1) {
        let alternates = fields.windows(2).all(|pair| pair[0][0].is_name() != pair[1][0].is_name());
        let may_be_pairs = alternates && fields.len().is_multiple_of(2);
        return if may_be_pairs { Err(NAME_OR_LABEL) } else { Ok(false) };
    }
    // Each colour of the field has a label, and all on the same side.
    let is_labelled = |field: &[Token]| {
        field.first().is_some_and(Token::is_numeric) != field.last().is_some_and(Token::is_numeric)
            && !field.windows(2).any(|pair| pair.iter().all(Token::is_numeric))
    };
    let is_table_row =
        has_words && fields.concat().iter().filter(|token| token.is_numeric()).count() == 1;
    let mut with_names = fields.iter().filter(|field| field.iter().any(Token::is_name));
    if is_table_row || with_names.all(|field| is_labelled(field)) {
        return Ok(true);
    }
    Err(NAME_OR_LABEL)
}

/// Makes a colour of each three numbers in a row, and a word of a number that stands alone, such as an
/// index. Brackets end a row of numbers, and have no other meaning.
fn join_numbers(tokens: &[Token]) -> Result<Vec<Token>, Remedy> {
    let in_row = |token: &Token| matches!(token, Token::Number(_) | Token::Separator);
    let mut joined = Vec::new();
    for row in tokens.chunk_by(|a, b| in_row(a) && in_row(b)) {
        let number = |token: &Token| if let Token::Number(n) = token { Some(*n) } else { None };
        let numbers: Vec<_> = row.iter().filter_map(number).collect();
        if numbers.len() < 2 {
            let kept = row.iter().filter(|token| **token != Token::Bracket);
            joined.extend(kept.map(|token| number(token).map_or(*token, |_| Token::Word)));
            continue;
        }
        // Twelve numbers are four colours, or three with alpha, of which most would be opaque.
        let fourths = numbers.chunks_exact(4);
        let opaque = fourths.clone().filter(|four| four[3] == Some(255)).count();
        if numbers.len().is_multiple_of(4)
            && (!numbers.len().is_multiple_of(3) || opaque + 1 >= fourths.len())
        {
            return Err(FOURTH_NUMBER);
        }
        joined.extend(row.first().filter(|token| **token == Token::Separator));
        for triple in numbers.chunks(3) {
            let &[Some(red), Some(green), Some(blue)] = triple else { return Err(NOT_A_COLOR) };
            let rgba = [red, green, blue, 255];
            joined.push(Token::Color(Color { rgba, notation: Notation::Decimal }));
        }
        joined.extend(row.last().filter(|token| **token == Token::Separator));
    }
    Ok(joined)
}
