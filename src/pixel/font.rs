//! A font of three by five dots, for the captions of pictures that the jobs draw.

pub(crate) const GLYPH_HEIGHT: u32 = 5;
/// The dots from the start of one letter to the next.
const ADVANCE: u32 = 4;

/// A glyph's rows from the top, an octal digit each. Letters are capitals, but for the `x` of a size.
fn glyph(letter: char) -> u16 {
    const DIGITS: [u16; 10] =
        [0o75557, 0o26227, 0o71747, 0o71317, 0o55711, 0o74717, 0o74757, 0o71122, 0o75757, 0o75717];
    const LETTERS: [u16; 26] = [
        0o25755, 0o65656, 0o34443, 0o65556, 0o74647, 0o74644, 0o34553, 0o55755, 0o72227, 0o11152,
        0o55655, 0o44447, 0o57755, 0o65555, 0o25552, 0o65644, 0o25563, 0o65655, 0o34216, 0o72222,
        0o55557, 0o55552, 0o55775, 0o55255, 0o55222, 0o71247,
    ];
    match letter {
        '0'..='9' => DIGITS[letter as usize - '0' as usize],
        'x' => 0o00525,
        'a'..='z' | 'A'..='Z' => LETTERS[letter.to_ascii_uppercase() as usize - 'A' as usize],
        '+' => 0o02720,
        ':' => 0o02020,
        '_' => 0o00007,
        _ => 0,
    }
}

/// The width of `text`, in dots.
pub(crate) fn width(text: &str) -> u32 {
    (ADVANCE * text.len() as u32).saturating_sub(1)
}

/// The column and the row of each dot of `text`.
pub(crate) fn dots(text: &str) -> impl Iterator<Item = (u32, u32)> {
    (0..).zip(text.chars()).flat_map(|(index, letter)| {
        let inked = (0..15).filter(move |bit| glyph(letter) >> (14 - bit) & 1 == 1);
        inked.map(move |bit| (ADVANCE * index + bit % 3, bit / 3))
    })
}
