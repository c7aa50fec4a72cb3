//! What a trace holds: tables and fields of plain values.

use std::fmt;

/// What a coder did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace {
    /// A row for each step.
    pub steps: Table,
    /// What the steps refer to, such as a dictionary or a code.
    pub tables: Vec<Table>,
    /// The results, such as `tokens`, `bits` or `text`. The manual lists them for each coder.
    pub fields: Vec<(&'static str, Value)>,
}

impl Trace {
    pub(super) fn new(steps: Table) -> Self {
        Self { steps, tables: Vec::new(), fields: Vec::new() }
    }

    pub(super) fn with(mut self, name: &'static str, value: impl Into<Value>) -> Self {
        self.fields.push((name, value.into()));
        self
    }

    pub(super) fn with_table(mut self, table: Table) -> Self {
        self.tables.push(table);
        self
    }

    /// The result of this name.
    pub fn field(&self, name: &str) -> Option<&Value> {
        self.fields.iter().find(|field| field.0 == name).map(|field| &field.1)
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
    ($($cell:expr),* $(,)?) => { vec![$($crate::trace::Value::from($cell)),*] };
}
pub(super) use row;

/// A cell or a result. It can hold the user's text, so escape it before showing it.
///
/// `Display` writes it much as JSON would.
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

impl From<usize> for Value {
    fn from(number: usize) -> Self {
        Self::Integer(number as i64)
    }
}

impl From<u8> for Value {
    fn from(number: u8) -> Self {
        Self::Integer(number.into())
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl<T: Into<Self>> From<Vec<T>> for Value {
    fn from(values: Vec<T>) -> Self {
        Self::List(values.into_iter().map(Into::into).collect())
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
