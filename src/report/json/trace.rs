//! A coder's steps as JSON.

use pixwring::trace::{Coder, Table, Trace, TraceOptions, Value};
use serde_json::{Map, json};

use super::parts::line;

fn value_json(value: &Value) -> serde_json::Value {
    match value {
        Value::Integer(number) => json!(number),
        Value::Number(number) => json!(number),
        Value::List(values) => values.iter().map(value_json).collect(),
        other => json!(other.as_str()),
    }
}

/// What `pixwring trace --json` prints, for the steps that `coder` took with these `options`.
pub fn trace(coder: Coder, options: &TraceOptions, found: &Trace) -> String {
    let rows = |table: &Table| {
        let names = || table.columns.iter().map(|name| name.to_string());
        table
            .rows
            .iter()
            .map(|row| names().zip(row.iter().map(value_json)).collect::<Map<_, _>>())
            .collect()
    };
    let side = if options.is_decoding() { "decode" } else { "encode" };
    let fields = found.fields.iter().map(|(name, value)| (*name, value_json(value)));
    let tables =
        [&found.steps].into_iter().chain(&found.tables).map(|table| (table.name, rows(table)));
    let heading = [("coder", json!(coder.name())), ("side", json!(side))];
    line(&heading.into_iter().chain(fields).chain(tables).collect())
}
