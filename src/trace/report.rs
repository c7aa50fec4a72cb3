//! What a trace holds: tables and fields of plain values.

use std::fmt;

/// What a coder did. Later releases may add tables, columns and fields, so find each by its name.
///
/// ```
/// use pixwring::trace::{Coder, TraceOptions, Value, trace};
///
/// let found = trace(Coder::Lz78, &TraceOptions::default().with_text("ababa"))?;
/// let column = found.steps.columns.iter().position(|&name| name == "read");
/// let phrases: Vec<_> = found.steps.rows.iter().filter_map(|row| row[column?].as_str()).collect();
/// assert_eq!(phrases, ["a", "b", "ab", "a"]);
/// assert_eq!(found.field("text_bits"), Some(&Value::Integer(5)));
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace {
    /// A row for each step.
    pub steps: Table,
    /// What the steps refer to, such as a dictionary or a code.
    pub tables: Vec<Table>,
    /// The results, such as `tokens`, `bits` or `text`. `docs/classic-coders.md` lists each coder's.
    pub fields: Vec<(&'static str, Value)>,
}

impl Trace {
    pub(super) fn new(steps: Table) -> Self {
        Self { steps, tables: Vec::new(), fields: Vec::new() }
    }

    pub(super) fn with(mut self, name: &'static str, value: impl IntoValue) -> Self {
        self.fields.push((name, Value::of(value)));
        self
    }

    pub(super) fn with_table(mut self, table: Table) -> Self {
        self.tables.push(table);
        self
    }

    /// The result of this name.
    pub fn field(&self, name: &str) -> Option<&Value> {
        self.fields.iter().find(|&&(key, _)| key == name).map(|(_, value)| value)
    }
}

/// Rows of values under named columns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// What it is a table of.
    pub name: &'static str,
    /// The columns' names.
    pub columns: Vec<&'static str>,
    /// Each has a value for each column.
    pub rows: Vec<Vec<Value>>,
}

impl Table {
    pub(super) fn new(name: &'static str, columns: &[&'static str]) -> Self {
        Self { name, columns: columns.into(), rows: Vec::new() }
    }

    pub(super) fn steps(columns: &[&'static str]) -> Self {
        Self::new("steps", columns)
    }

    pub(super) fn push(&mut self, row: impl IntoIterator<Item = Value>) {
        self.rows.push(row.into_iter().collect());
    }
}

/// Makes a row of anything that can be a [`Value`].
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($crate::trace::report::Value::of($cell)),*] };
}
pub(super) use row;

/// A cell or a result. It can hold the user's text, so escape it before showing it.
///
/// `Display` writes it as JSON would, except that control characters are left as they are.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Nothing, or the end of the text.
    Null,
    /// A whole number.
    Integer(i64),
    /// Any other number.
    Number(f64),
    /// Symbols of the text, among which a space is one like any other.
    Symbols(String),
    /// Words, or a string of digits.
    Text(String),
    /// Several values.
    List(Vec<Value>),
}

impl Value {
    pub(super) fn of(cell: impl IntoValue) -> Self {
        cell.into_value()
    }

    /// The string, if it is one.
    pub fn as_str(&self) -> Option<&str> {
        let (Self::Symbols(text) | Self::Text(text)) = self else { return None };
        Some(text)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Integer(number) => number.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Symbols(text) | Self::Text(text) => {
                write!(f, "\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
            }
            Self::List(values) => {
                write!(f, "[{}]", values.iter().map(Self::to_string).collect::<Vec<_>>().join(","))
            }
        }
    }
}

/// What can go in a cell. It stands in for `From`, whose implementations would all be public.
pub(super) trait IntoValue {
    fn into_value(self) -> Value;
}

impl IntoValue for Value {
    fn into_value(self) -> Value {
        self
    }
}

impl IntoValue for usize {
    fn into_value(self) -> Value {
        Value::Integer(self as i64)
    }
}

impl IntoValue for u8 {
    fn into_value(self) -> Value {
        Value::Integer(self.into())
    }
}

impl IntoValue for f64 {
    fn into_value(self) -> Value {
        Value::Number(self)
    }
}

impl IntoValue for String {
    fn into_value(self) -> Value {
        Value::Text(self)
    }
}

impl IntoValue for &str {
    fn into_value(self) -> Value {
        Value::Text(self.into())
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    fn into_value(self) -> Value {
        self.map_or(Value::Null, T::into_value)
    }
}

impl<T: IntoValue> IntoValue for Vec<T> {
    fn into_value(self) -> Value {
        Value::List(self.into_iter().map(T::into_value).collect())
    }
}

/// A string of zeros and ones.
pub(super) fn digits(bits: impl IntoIterator<Item = bool>) -> String {
    bits.into_iter().map(|bit| if bit { '1' } else { '0' }).collect()
}

/// Bits `range` of a stream that is packed lowest first, as GIF's and Deflate's are, in that order.
pub(super) fn packed_digits(bytes: &[u8], range: std::ops::Range<usize>) -> String {
    digits(range.map(|place| bytes[place / 8] >> (place % 8) & 1 == 1))
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
}
