//! `pixwring trace`.

use std::io::Read;
use std::path::{Path, PathBuf};

use pixwring::Effort;
use pixwring::trace::{Coder, Table, Trace, TraceOptions, Value, trace};
use serde_json::{Map, json};

use crate::compress::SizeArgs;
use crate::reading;
use crate::status::{Failure, Result, Status};
use crate::terminal::{Terminal, print_json, print_lines, table};
use crate::values::{self, Entries, FilterChoice};

pub const EXAMPLES: &str = r#"Examples:
  pixwring trace lz77 --text cabracadabrarrarrad --search 7 --lookahead 6 --skip 7
  pixwring trace lzw --alphabet ab --tokens 0,1,2,4,3,6
  pixwring trace arithmetic --text abcc --probabilities a=0.7,b=0.1,c=0.2 --decode
  pixwring trace filter --rows "10,20;12,25""#;

/// Our choice: no text that can be traced is longer, nor are its codes.
const MAX_FILE: u64 = 8 << 20;

fn coder_help() -> String {
    format!("One of {}", Coder::all().map(Coder::name).collect::<Vec<_>>().join(", "))
}

#[derive(clap::Args)]
pub struct Args {
    #[arg(value_parser = values::named::<Coder>, help = coder_help())]
    coder: Coder,
    /// The text to encode
    #[arg(long, allow_hyphen_values = true)]
    text: Option<String>,
    /// Take the text from a file; - is standard input
    #[arg(long, conflicts_with = "text")]
    file: Option<PathBuf>,
    /// gif: palette indices to encode, such as 0,1,1,2
    #[arg(long, value_name = "LIST|@FILE")]
    indices: Option<String>,
    /// filter: rows of bytes, such as "10,20;12,25"
    #[arg(long, value_name = "LIST|@FILE")]
    rows: Option<String>,
    /// Show the decoder's side
    #[arg(long)]
    decode: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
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

/// The text of a file, which is UTF-8 unless a byte order mark says otherwise.
fn read_text(path: &Path) -> Result<String> {
    let (input, mut bytes) = (reading::input(path), Vec::new());
    let name = input.name().to_owned();
    let refusal = |why: String| Failure::BadFile(format!("{name}: {why}"));
    input
        .into_reader()?
        .take(MAX_FILE + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| refusal(error.to_string()))?;
    if bytes.len() as u64 > MAX_FILE {
        return Err(refusal("the file is far too long to trace; trace a part of it".into()));
    }
    let (text, encoding, is_lossy) = encoding_rs::UTF_8.decode(&bytes);
    if is_lossy {
        let (at, encoding) = (encoding_rs::Encoding::utf8_valid_up_to(&bytes), encoding.name());
        return Err(refusal(format!(
            "at byte {at}: the file is not {encoding} text; save it as UTF-8"
        )));
    }
    Ok(text.into_owned())
}

/// The value itself, or what is in the file that it names after `@`.
fn given(value: &Option<String>) -> Result<Option<String>> {
    let read = |value: &String| {
        value.strip_prefix('@').map_or(Ok(value.clone()), |path| read_text(path.as_ref()))
    };
    value.as_ref().map(read).transpose()
}

impl Args {
    fn text(&self, terminal: Terminal) -> Result<Option<String>> {
        let Some(path) = &self.file else { return Ok(self.text.clone()) };
        let text = read_text(path)?;
        let line = text.strip_suffix("\r\n").or(text.strip_suffix(['\n', '\r'])).unwrap_or(&text);
        if line.len() < text.len() {
            terminal
                .note("the line ending at the end of the file is not taken as part of the text");
        }
        if line.ends_with(char::is_whitespace) {
            terminal.note("the text ends in spaces or blank lines, which are traced as part of it");
        }
        Ok(Some(line.into()))
    }

    fn options(&self, terminal: Terminal) -> Result<TraceOptions> {
        let mut options = TraceOptions::default().with_decoding(self.decode);
        macro_rules! set {
            ($($setter:ident: $value:expr,)*) => {$(
                if let Some(value) = $value {
                    options = options.$setter(value);
                }
            )*};
        }
        set! {
            with_text: &self.text(terminal)?,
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

pub fn run(args: &Args, terminal: Terminal) -> Result<Status> {
    let options = args.options(terminal)?;
    let found = trace(args.coder, &options)?;
    if args.json {
        print_json(&to_json(args.coder, options.is_decoding(), &found))
    } else {
        print_lines(&to_text(&found))
    }?;
    Ok(Status::Done)
}

fn value_json(value: &Value) -> serde_json::Value {
    match value {
        Value::Integer(number) => json!(number),
        Value::Number(number) => json!(number),
        Value::List(values) => values.iter().map(value_json).collect(),
        other => json!(other.as_str()),
    }
}

fn to_json(coder: Coder, is_decoding: bool, found: &Trace) -> serde_json::Value {
    let rows = |table: &Table| {
        let names = || table.columns.iter().map(|name| name.to_string());
        table
            .rows
            .iter()
            .map(|row| names().zip(row.iter().map(value_json)).collect::<Map<_, _>>())
            .collect()
    };
    let side = if is_decoding { "decode" } else { "encode" };
    let fields = found.fields.iter().map(|(name, value)| (*name, value_json(value)));
    let tables =
        [&found.steps].into_iter().chain(&found.tables).map(|table| (table.name, rows(table)));
    [("coder", json!(coder.name())), ("side", json!(side))]
        .into_iter()
        .chain(fields)
        .chain(tables)
        .collect()
}

/// A value as people would write it, with the text's spaces made visible.
fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::Number(number) if (1e-4..1e6).contains(number) || *number == 0.0 => {
            format!("{number:.6}").trim_end_matches('0').trim_end_matches('.').into()
        }
        Value::Number(number) => format!("{number:.3e}"),
        Value::Symbols(text) => text.replace(' ', "␣"),
        Value::Text(text) => text.clone(),
        Value::List(values) => {
            let item =
                |value: &Value| if *value == Value::Null { "end".into() } else { cell(value) };
            format!("({})", values.iter().map(item).collect::<Vec<_>>().join(","))
        }
        other => other.to_string(),
    }
}

/// A column that would be empty is left out.
fn table_lines(shown: &Table) -> Vec<String> {
    let has =
        |column: usize, test: fn(&Value) -> bool| shown.rows.iter().any(|row| test(&row[column]));
    let columns: Vec<_> = (0..shown.columns.len())
        .filter(|&column| has(column, |value| *value != Value::Null))
        .collect();
    let heading = |&column: &usize| {
        let is_words = has(column, |value| !matches!(value, Value::Null | Value::Integer(_)));
        shown.columns[column].replace('_', " ") + if is_words { "" } else { ">" }
    };
    let headings: Vec<_> = columns.iter().map(heading).collect();
    let rows =
        shown.rows.iter().map(|row| columns.iter().map(|&column| cell(&row[column])).collect());
    let lines = table(&headings.iter().map(String::as_str).collect::<Vec<_>>(), rows);
    [vec![format!("{}:", shown.name.replace('_', " "))], lines, vec![String::new()]].concat()
}

fn to_text(found: &Trace) -> Vec<String> {
    let tables =
        [&found.steps].into_iter().chain(&found.tables).filter(|table| !table.rows.is_empty());
    let field = |(name, value): &(&str, Value)| {
        let shown = match value {
            Value::List(values) => values.iter().map(cell).collect::<Vec<_>>().join(" "),
            Value::Symbols(text) => text.clone(),
            other => cell(other),
        };
        format!("{}: {shown}", name.replace('_', " "))
    };
    tables.flat_map(table_lines).chain(found.fields.iter().map(field)).collect()
}
