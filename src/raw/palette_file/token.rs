//! Cuts a line of a list of colours into colours, numbers and other words, and leaves out its comments.

/// What to do about a line that cannot be read.
pub(super) type Remedy = &'static str;

pub(super) const NOT_A_COLOR: Remedy = "write a colour as #rrggbb, a CSS name or three numbers \
                                        from 0 to 255, and start a comment with //";
const COLOR_OR_COMMENT: Remedy =
    "write a colour as #rrggbb, or put a space after the # of a comment";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    Hexadecimal,
    /// Eight digits with no `#`. They are read with alpha last, until the whole file says otherwise.
    EightDigits,
    Decimal,
    /// Such as `rgb(255, 0, 0)`.
    Function,
    Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Color {
    pub(super) rgba: [u8; 4],
    pub(super) notation: Notation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Color(Color),
    /// `None` if it is not a whole number from 0 to 255.
    Number(Option<u8>),
    Word,
    /// A comma, or a semicolon that starts no comment.
    Separator,
    Bracket,
}

const SEPARATORS: [char; 5] = [',', ';', '|', '，', '、'];
const BRACKETS: [char; 6] = ['(', ')', '[', ']', '{', '}'];

/// Quotes, and the sign after a key, mean no more than a space does.
fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || "\"'`“”‘’:=\u{feff}\u{200b}".contains(letter)
}

fn first_word(text: &str) -> &str {
    let ends_word =
        |letter| is_blank(letter) || SEPARATORS.contains(&letter) || BRACKETS.contains(&letter);
    let word = text.split(ends_word).next().unwrap_or_default();
    // A comment, or the next colour, may follow without a space.
    let starts_more =
        |&at: &usize| ["#", "//", "/*"].iter().any(|mark| word[at..].starts_with(mark));
    let mut places = word.char_indices().skip(1).map(|(at, _)| at);
    &word[..places.find(starts_more).unwrap_or(word.len())]
}

pub(super) fn tokens(line: &str) -> Result<Vec<Token>, Remedy> {
    let (mut tokens, mut rest) = (Vec::new(), line);
    loop {
        let follows_space = rest.starts_with(char::is_whitespace);
        rest = rest.trim_start_matches(is_blank);
        let Some(first) = rest.chars().next() else { return Ok(tokens) };
        let after_first = &rest[first.len_utf8()..];
        let is_comment = match first {
            ';' => tokens.is_empty() || (follows_space && !continues_list(after_first, &tokens)),
            '#' => is_hash_comment(after_first, tokens.last())?,
            _ => rest.starts_with("//"),
        };
        if is_comment {
            return Ok(tokens);
        }
        if let Some(comment) = rest.strip_prefix("/*") {
            rest = comment.split_once("*/").ok_or("end a /* comment on its own line")?.1;
            continue;
        }
        let word = first_word(rest);
        let (token, len) = if SEPARATORS.contains(&first) {
            (Token::Separator, first.len_utf8())
        } else if BRACKETS.contains(&first) {
            (Token::Bracket, 1)
        } else if is_function(word) && rest[word.len()..].trim_start().starts_with('(') {
            let len = rest.find(')').ok_or(NOT_A_COLOR)? + 1;
            (function(word, &rest[word.len()..len]).ok_or(NOT_A_COLOR)?, len)
        } else {
            (classify(word, tokens.last())?, word.len())
        };
        // As in "#00ff00 decade".
        let is_spelt =
            word.len() == 6 && is_hex(word) && word.bytes().all(|byte| byte.is_ascii_alphabetic());
        if is_spelt && line.contains('#') && matches!(tokens.last(), Some(Token::Color(_))) {
            return Err("put a # before a colour, or // before a label");
        }
        tokens.push(token);
        rest = &rest[len..];
    }
}

/// Whether `text` has a word for a colour that is too long to be there by chance, whatever is around it.
pub(super) fn mentions_color(text: &str) -> bool {
    let mut words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '#');
    let is_color = |word: &str| {
        word.len() >= if word.starts_with('#') { 7 } else { 4 }
            && !is_hex(word)
            && csscolorparser::parse(word).is_ok()
    };
    words.any(is_color) || ["rgb(", "rgba(", "hsl(", "hsla("].iter().any(|call| text.contains(call))
}

fn is_hex(digits: &str) -> bool {
    digits.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn css(text: &str, notation: Notation) -> Option<Token> {
    let rgba = csscolorparser::parse(text).ok()?.to_rgba8();
    Some(Token::Color(Color { rgba, notation }))
}

/// Whether what follows a semicolon that stands by itself is more of the list, and so no comment.
fn continues_list(text: &str, before: &[Token]) -> bool {
    let is_name =
        |token: &Token| matches!(token, Token::Color(Color { notation: Notation::Name, .. }));
    let word = first_word(text.trim_start_matches(is_blank));
    match classify(word, None) {
        Ok(token) if is_name(&token) => before.last().is_some_and(is_name),
        Ok(Token::Word) => is_function(word),
        _ => !word.is_empty() && word != "#",
    }
}

/// Whether `text`, which follows a `#`, is a comment. Where it may be a colour with a slip in it, taking it
/// for a comment would shift every later index, so it is refused.
fn is_hash_comment(text: &str, previous: Option<&Token>) -> Result<bool, Remedy> {
    let (word, all) = (first_word(text), text.trim());
    // As in "# ff0000".
    if previous.is_none() && word.is_empty() && all.len() == 6 && is_hex(all) {
        return Err("remove the space after the # of a colour, or start a comment with //");
    }
    if word.is_empty() || !word.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        // A spreadsheet writes its errors as #N/A or #REF!.
        let is_cell_error = word == "N/A"
            || (word.ends_with(['!', '?'])
                && word.starts_with(char::is_uppercase)
                && !word.contains(char::is_lowercase));
        return if is_cell_error || is_near_color(word) { Err(COLOR_OR_COMMENT) } else { Ok(true) };
    }
    let next = first_word(text[word.len()..].trim_start());
    let has_digit = word.contains(|letter: char| letter.is_ascii_digit());
    if is_hex(word) && [3, 4, 6, 8].contains(&word.len()) {
        // Such as "#bad idea" or "#face and hands".
        let vowels = word.matches(['a', 'e', 'A', 'E']).count();
        let is_prose = word.len() <= 4
            && !has_digit
            && (1..word.len()).contains(&vowels)
            && !next.is_empty()
            && classify(next, None) == Ok(Token::Word);
        return if is_prose { Err(COLOR_OR_COMMENT) } else { Ok(false) };
    }
    // No words follow it, and it stands where a colour would.
    let is_item = next.is_empty() && previous.is_none_or(|token| !matches!(token, Token::Color(_)));
    let has_color_shape =
        is_hex(word) || [3, 6, 8].contains(&word.len()) || css(word, Notation::Name).is_some();
    if (has_digit && is_hex(&word[..1]))
        || is_near_color(word)
        || (is_item && has_color_shape)
        || (next.starts_with('#') && next.len() > 1)
    {
        return Err(COLOR_OR_COMMENT);
    }
    Ok(true)
}

/// Whether a word is a slip or two away from the digits of a colour.
fn is_near_color(word: &str) -> bool {
    let digits = word.bytes().filter(u8::is_ascii_hexdigit).count();
    let slips = if word.contains(|letter: char| letter.is_ascii_digit()) { 2 } else { 0 };
    digits >= 4 && word.chars().count() - digits <= slips
}

fn is_function(word: &str) -> bool {
    ["rgb", "rgba", "hsl", "hsla", "hwb", "lab", "lch", "oklab", "oklch"]
        .iter()
        .any(|name| word.eq_ignore_ascii_case(name))
}

/// CSS clips a channel that is out of range, but in a palette that is a slip.
fn function(name: &str, arguments: &str) -> Option<Token> {
    let mut numbers = arguments.split(['(', ')', ',', ' ', '/']).flat_map(str::parse::<f32>);
    if name.starts_with(['r', 'R']) && numbers.any(|number| !(0.0..=255.0).contains(&number)) {
        return None;
    }
    css(&format!("{name}{}", arguments.trim_start()), Notation::Function)
}

fn classify(word: &str, previous: Option<&Token>) -> Result<Token, Remedy> {
    if word.starts_with('#') {
        return css(word, Notation::Hexadecimal).ok_or(COLOR_OR_COMMENT);
    }
    let marked = ["0x", "0X", "$"].iter().find_map(|mark| word.strip_prefix(mark));
    let digits = marked.unwrap_or(word);
    // After other words, bare digits may as well be a date or a part number.
    if is_hex(digits) && (marked.is_some() || previous != Some(&Token::Word)) {
        match digits.len() {
            1 | 2 if marked.is_some() => {
                return Ok(Token::Number(u8::from_str_radix(digits, 16).ok()));
            }
            6 => return css(digits, Notation::Hexadecimal).ok_or(NOT_A_COLOR),
            8 => return css(digits, Notation::EightDigits).ok_or(NOT_A_COLOR),
            _ => {}
        }
    }
    let has_digit = word.contains(|letter: char| letter.is_ascii_digit());
    if let Ok(number) = word.parse::<f64>()
        && has_digit
        && (word.len() < 5 || !is_hex(word))
    {
        // NumPy writes 255 as 2.55e+02, but 1.0 may be the top of a range from 0 to 1.
        let is_sample = word.contains('.') && number != 1.0 && f64::from(number as u8) == number;
        return Ok(Token::Number(word.parse().ok().or(is_sample.then_some(number as u8))));
    }
    let is_slip = (word.len() >= 5 && is_near_color(word)) || (word.len() == 3 && is_hex(word));
    if word.starts_with("0x") || (has_digit && is_slip) {
        return Err(NOT_A_COLOR);
    }
    if has_digit && word.ends_with('%') {
        return Ok(Token::Number(None));
    }
    Ok(css(word, Notation::Name).filter(|_| !is_hex(word)).unwrap_or(Token::Word))
}
