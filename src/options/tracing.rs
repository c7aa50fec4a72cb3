//! The options of `trace`.

use pixwring::Effort;
use pixwring::textbook::WhenFull;
use pixwring::trace::TraceOptions;

use super::values::{self, Entries, FilterChoice};
use crate::base::error::Result;

#[derive(clap::Args)]
pub(crate) struct TraceArgs {
    /// The text to encode
    #[arg(long, allow_hyphen_values = true)]
    text: Option<String>,
    /// gif: palette indices to encode, such as 0,1,1,2
    #[arg(long, value_name = "LIST|@FILE")]
    indices: Option<String>,
    /// filter: rows of bytes, such as "10,20;12,25"
    #[arg(long, value_name = "LIST|@FILE")]
    rows: Option<String>,
    /// Show the decoder's side
    #[arg(long)]
    decode: bool,
    #[command(flatten)]
    codes: CodeArgs,
    #[command(flatten)]
    sizes: SizeArgs,
    /// The symbols in order, such as abc [default: the text's; for lzw and gif, all bytes]
    #[arg(long, allow_hyphen_values = true)]
    alphabet: Option<String>,
    /// static, digram: the entries, such as a,b,ab; write a comma as \,
    #[arg(long, value_name = "LIST", value_parser = values::entries, allow_hyphen_values = true)]
    dictionary: Option<Entries>,
    /// huffman, arithmetic: such as a=0.7,b=1/10,c=20% [default: counted in the text]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    probabilities: Option<String>,
    /// lz77, lzss: start with so many symbols in the window
    #[arg(long, value_name = "N")]
    skip: Option<usize>,
    /// lz77, lzss: what distances count from [default: 1]
    #[arg(long, value_name = "0|1")]
    first_offset: Option<u32>,
    /// lzss: the shortest match [default: 1]
    #[arg(long, value_name = "N")]
    min_match: Option<u32>,
    /// lzw: the code of the first symbol [default: 0]
    #[arg(long, value_name = "N")]
    first_code: Option<u32>,
    /// huffman: code so many symbols at a time [default: 1]
    #[arg(long, value_name = "N")]
    block: Option<u32>,
    /// gif: the bits in an index [default: the fewest]
    #[arg(long, value_name = "2-8")]
    min_code_size: Option<u8>,
    /// filter: the bytes in a pixel [default: 1]
    #[arg(long, value_name = "N")]
    bpp: Option<u32>,
    /// filter: none, sub, up, average or paeth for every row [default: adaptive]
    #[arg(long, value_name = "NAME", value_parser = values::filter)]
    filter: Option<FilterChoice>,
    /// deflate: how hard to search [default: 9]
    #[arg(long, value_name = "0-9", value_parser = values::effort)]
    effort: Option<Effort>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Codes to decode")]
struct CodeArgs {
    /// Such as 0,1,2 or "(0,a) (1,b)", or a trace's tokens as JSON
    #[arg(long, value_name = "LIST|@FILE", allow_hyphen_values = true)]
    tokens: Option<String>,
    /// Zeros and ones, in the order in which they were sent
    #[arg(long, value_name = "BITS|@FILE")]
    bits: Option<String>,
    /// gif, deflate: bytes in hexadecimal
    #[arg(long, value_name = "HEX|@FILE")]
    hex: Option<String>,
    /// arithmetic: a number from 0 to 1
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    tag: Option<String>,
    /// arithmetic, huffman: how many symbols to decode
    #[arg(long, value_name = "N")]
    length: Option<usize>,
}

/// The dictionary coders' sizes, which `trace` takes too.
#[derive(clap::Args)]
#[command(next_help_heading = "Settings of some coders")]
pub(crate) struct SizeArgs {
    /// lz77, lzss: how far back a match may start [default: 4096]
    #[arg(long, value_name = "N")]
    pub(crate) search: Option<u32>,
    /// lz77, lzss: how many symbols a token may cover [default: 16]
    #[arg(long, value_name = "N")]
    pub(crate) lookahead: Option<u32>,
    /// digram, lz78, lzw, tunstall, compress: the widest code
    #[arg(long, value_name = "N")]
    pub(crate) max_bits: Option<u32>,
    /// lz78, lzw: what becomes of a full dictionary [default: reset]
    #[arg(long, value_name = "freeze|reset", value_parser = values::when_full)]
    pub(crate) when_full: Option<WhenFull>,
}

impl TraceArgs {
    /// `expand` turns a list as it was given into the list itself, for a caller that lets it name a file.
    pub(crate) fn options(&self, expand: impl Fn(&str) -> Result<String>) -> Result<TraceOptions> {
        let given = |list: &Option<String>| list.as_deref().map(&expand).transpose();
        let mut options = TraceOptions::default().with_decoding(self.decode);
        macro_rules! set {
            ($($setter:ident: $value:expr,)*) => {$(
                if let Some(value) = $value {
                    options = options.$setter(value);
                }
            )*};
        }
        set! {
            with_text: &self.text,
            with_indices: &given(&self.indices)?,
            with_rows: &given(&self.rows)?,
            with_tokens: &given(&self.codes.tokens)?,
            with_bits: &given(&self.codes.bits)?,
            with_hex: &given(&self.codes.hex)?,
            with_tag: &self.codes.tag,
            with_length: self.codes.length,
            with_alphabet: &self.alphabet,
            with_dictionary: self.dictionary.clone().map(|entries| entries.0),
            with_probabilities: &self.probabilities,
            with_search: self.sizes.search,
            with_lookahead: self.sizes.lookahead,
            with_max_bits: self.sizes.max_bits,
            with_when_full: self.sizes.when_full,
            with_skip: self.skip,
            with_first_offset: self.first_offset,
            with_min_match: self.min_match,
            with_first_code: self.first_code,
            with_block: self.block,
            with_min_code_size: self.min_code_size,
            with_bytes_per_pixel: self.bpp,
            with_filter: self.filter.and_then(|choice| choice.0),
            with_effort: self.effort,
        }
        Ok(options)
    }
}
