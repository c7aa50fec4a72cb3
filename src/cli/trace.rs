//! `pixwring trace`.

use std::io::Read;
use std::path::{Path, PathBuf};

use pixwring::report::json;
use pixwring::trace::{Coder, Table, Trace, Value, trace};
use pixwring::{Error, ErrorKind};

use crate::cli::status::{Result, Status};
use crate::cli::terminal::{Terminal, print_lines, table};
use crate::options::tracing::TraceArgs;
use crate::options::{reading, values};

pub(crate) const EXAMPLES: &str = r#"Examples:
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
pub(crate) struct Args {
    #[arg(value_parser = values::named::<Coder>, help = coder_help())]
    coder: Coder,
    /// Take the text from a file; - is standard input
    #[arg(long, conflicts_with = "text")]
    file: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: TraceArgs,
}

/// The text of a file, which is UTF-8 unless a byte order mark says otherwise.
fn read_text(path: &Path) -> pixwring::Result<String> {
    let (input, mut bytes) = (reading::input(path), Vec::new());
    let name = input.name().to_owned();
    let refusal = |why: String| Error::new(ErrorKind::Unsupported, why).in_file(&name);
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
fn expand(value: &str) -> pixwring::Result<String> {
    match value.strip_prefix('@') {
        Some(path) => read_text(path.as_ref()),
        None => Ok(value.into()),
    }
}

impl Args {
    /// The text of `--file`.
    fn text(&self, terminal: Terminal) -> Result<Option<String>> {
        let Some(path) = &self.file else { return Ok(None) };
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
}

pub(crate) fn run(args: &Args, terminal: Terminal) -> Result<Status> {
    let text = args.text(terminal)?;
    let mut options = args.options.options(expand)?;
    if let Some(text) = text {
        options = options.with_text(&text);
    }
    let found = trace(args.coder, &options)?;
    if args.json {
        print_lines(&[json::trace(args.coder, &options, &found)])
    } else {
        print_lines(&to_text(&found))
    }?;
    Ok(Status::Done)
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
