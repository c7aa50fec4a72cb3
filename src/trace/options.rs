//! Which coder to trace, on what, and with which settings.

use std::fmt;
use std::str::FromStr;

use crate::base::control::Control;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::filter::Filter;
use crate::lzw::WhenFull;
use crate::textbook::settings::has_no_setting;

/// Something that can be traced. Parse one from its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Coder {
    /// A fixed dictionary of pairs.
    Static,
    /// A dictionary of single symbols and pairs.
    Digram,
    /// LZ77.
    Lz77,
    /// LZSS.
    Lzss,
    /// LZ78.
    Lz78,
    /// LZW as the books have it.
    Lzw,
    /// Huffman coding.
    Huffman,
    /// Arithmetic coding with fixed probabilities.
    Arithmetic,
    /// Sequitur.
    Sequitur,
    /// PNG's five filters.
    Filter,
    /// LZW as GIF has it.
    Gif,
    /// Deflate.
    Deflate,
}

/// Each coder's name, and all that it can be given.
const CODERS: [(Coder, &str, &str); 12] = [
    (Coder::Static, "static", "text tokens bits alphabet dictionary"),
    (Coder::Digram, "digram", "text tokens bits dictionary max-bits"),
    (Coder::Lz77, "lz77", "text tokens bits alphabet search lookahead skip first-offset"),
    (Coder::Lzss, "lzss", "text tokens bits alphabet search lookahead skip first-offset min-match"),
    (Coder::Lz78, "lz78", "text tokens bits alphabet max-bits when-full"),
    (Coder::Lzw, "lzw", "text tokens bits alphabet max-bits when-full first-code"),
    (Coder::Huffman, "huffman", "text bits length probabilities block"),
    (Coder::Arithmetic, "arithmetic", "text bits tag length probabilities"),
    (Coder::Sequitur, "sequitur", "text tokens alphabet"),
    (Coder::Filter, "filter", "rows tokens bpp filter"),
    (Coder::Gif, "gif", "text indices tokens bits hex alphabet min-code-size when-full"),
    (Coder::Deflate, "deflate", "text bits hex effort"),
];

impl Coder {
    /// Every coder.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        CODERS.iter().map(|&(coder, ..)| coder)
    }

    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        let (_, name, _) = CODERS[self as usize];
        name
    }

    /// The names of all that it can be given, with spaces between.
    fn settings(self) -> &'static str {
        let (.., settings) = CODERS[self as usize];
        settings
    }

    fn takes(self, name: &str) -> bool {
        self.settings().split(' ').any(|own| own == name)
    }
}

impl FromStr for Coder {
    type Err = Error;

    /// Ignores letter case.
    fn from_str(text: &str) -> Result<Self> {
        Self::all().find(|coder| coder.name().eq_ignore_ascii_case(text.trim())).ok_or_else(|| {
            let names: Vec<_> = Self::all().map(Self::name).collect();
            Error::argument(format!("{text:?} is not a coder that can be traced"))
                .remedy(format!("choose from {}", names.join(", ")))
        })
    }
}

impl fmt::Display for Coder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Declares each option once: its field, its setter, and the name by which an error knows it.
macro_rules! options {
    ($($(#[$doc:meta])* $setter:ident($field:ident: $taken:ty => $kept:ty) as $name:literal;)*) => {
        /// What to trace. With a text alone, the encoder is shown. With codes, the decoder is, and a
        /// text only says what that knows beforehand, such as the symbols' counts.
        ///
        /// Lists and codes are given as a person would type them, and [`trace`](super::trace) says
        /// where one is at fault.
        #[derive(Clone, Debug, Default)]
        pub struct TraceOptions {
            decodes: bool,
            pub(super) control: Control,
            $(pub(super) $field: Option<$kept>,)*
        }

        impl TraceOptions {
            $(
                $(#[$doc])*
                #[must_use]
                pub fn $setter(self, $field: $taken) -> Self {
                    Self { $field: Some($field.into()), ..self }
                }
            )*

            fn given(&self) -> Vec<&'static str> {
                [$(self.$field.as_ref().map(|_| $name)),*].into_iter().flatten().collect()
            }
        }
    };
}

options! {
    /// Sets the text. Each Unicode character is a symbol, except where the alphabet is the 256 bytes.
    with_text(text: &str => String) as "text";
    /// Sets GIF's palette indices, in place of a text: numbers between commas or spaces.
    with_indices(indices: &str => String) as "indices";
    /// Sets the bytes to filter: numbers between commas or spaces, in rows between semicolons or lines.
    with_rows(rows: &str => String) as "rows";
    /// Sets tokens to decode, such as `0 1 2`, `(0,a) (1,b)`, or a trace's `tokens` as JSON.
    with_tokens(tokens: &str => String) as "tokens";
    /// Sets zeros and ones to decode, in the order in which they were sent.
    with_bits(bits: &str => String) as "bits";
    /// Sets bytes of GIF's LZW or of Deflate to decode, in hexadecimal.
    with_hex(hex: &str => String) as "hex";
    /// Sets the number between 0 and 1 for arithmetic coding to decode, as a decimal or a fraction.
    with_tag(tag: &str => String) as "tag";
    /// Sets how many symbols Huffman or arithmetic coding is to decode.
    with_length(length: usize => usize) as "length";
    /// Sets the symbols, in the order of their numbers. By default they are those of the text in order,
    /// or the 256 bytes for LZW, for GIF and for the built-in static dictionary.
    with_alphabet(alphabet: &str => String) as "alphabet";
    /// Sets the entries of a static or digram dictionary.
    with_dictionary(dictionary: Vec<String> => Vec<String>) as "dictionary";
    /// Sets each symbol's probability, such as `a=0.5,b=1/4,c=25%`. By default the text is counted.
    with_probabilities(probabilities: &str => String) as "probabilities";
    /// Sets how far back a match may start. The default is 4096.
    with_search(search: u32 => u32) as "search";
    /// Sets how many symbols a token may cover. The default is 16.
    with_lookahead(lookahead: u32 => u32) as "lookahead";
    /// Sets the shortest match that LZSS sends. The default is 1.
    with_min_match(min_match: u32 => u32) as "min-match";
    /// Starts with so many symbols of the text in the window already.
    with_skip(skip: usize => usize) as "skip";
    /// Sets whether distances count from 0 or, as by default, from 1.
    with_first_offset(first_offset: u32 => u32) as "first-offset";
    /// Sets the code of the alphabet's first symbol. The default is 0.
    with_first_code(first_code: u32 => u32) as "first-code";
    /// Sets the widest code, and so the size of the dictionary.
    with_max_bits(max_bits: u32 => u32) as "max-bits";
    /// Sets what becomes of a full dictionary. By default it starts afresh.
    with_when_full(when_full: WhenFull => WhenFull) as "when-full";
    /// Sets how many symbols Huffman coding takes at a time. The default is 1.
    with_block(block: u32 => u32) as "block";
    /// Sets GIF's minimum code size, from 2 to 8. By default it is the least that holds every symbol.
    with_min_code_size(min_code_size: u8 => u8) as "min-code-size";
    /// Sets the bytes in a pixel, for the filters. The default is 1.
    with_bytes_per_pixel(bpp: u32 => u32) as "bpp";
    /// Gives every row this filter, in place of the one that the encoder would choose.
    with_filter(filter: Filter => Filter) as "filter";
    /// Sets Deflate's effort. The default is 9.
    with_effort(effort: Effort => Effort) as "effort";
}

const SOURCES: [&str; 3] = ["text", "indices", "rows"];
const CODES: [&str; 4] = ["tokens", "bits", "hex", "tag"];

impl TraceOptions {
    /// Sets whether a text is encoded unseen, and the decoder shown undoing that.
    #[must_use]
    pub fn with_decoding(self, decodes: bool) -> Self {
        Self { decodes, ..self }
    }

    /// Sets what watches the job and can end it.
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// Whether the decoder is what will be shown.
    pub fn is_decoding(&self) -> bool {
        self.decodes || self.has_codes()
    }

    pub(super) fn has_codes(&self) -> bool {
        self.given().iter().any(|name| CODES.contains(name))
    }

    /// The text, which is empty if there are only codes.
    pub(super) fn text(&self) -> &str {
        self.text.as_deref().unwrap_or_default()
    }

    pub(super) fn check(&self, coder: Coder) -> Result<()> {
        let given = self.given();
        if let Some(name) = given.iter().find(|name| !coder.takes(name)) {
            let own = coder.settings().replace(' ', ", --");
            return Err(has_no_setting(coder.name(), name)
                .flag_remedy(format!("leave out --{name}; it takes --{own}")));
        }
        for kind in [&SOURCES[..], &CODES] {
            if let [first, second, ..] =
                kind.iter().filter(|name| given.contains(name)).collect::<Vec<_>>()[..]
            {
                return Err(Error::argument(format!("both {first} and {second} are given"))
                    .remedy("give one of them"));
            }
        }
        if self.length.is_some() && !self.has_codes() {
            return Err(
                Error::argument("a length is only for decoding from codes").remedy("leave it out")
            );
        }
        let inputs: Vec<_> =
            SOURCES.into_iter().chain(CODES).filter(|name| coder.takes(name)).collect();
        if !inputs.iter().any(|name| given.contains(name)) {
            return Err(Error::argument(format!("{coder} has nothing to work on"))
                .remedy(format!("give it {}", inputs.join(" or ")))
                .flag_remedy(format!("give it --{}", inputs.join(" or --"))));
        }
        Ok(())
    }
}
