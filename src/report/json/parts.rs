//! What every line of JSON is made with.

use crate::report::words::escape_with;
use pixwring::{Diagnostic, DiagnosticKind};
use serde_json::{Value, json};

pub(super) fn line(value: &Value) -> String {
    escape_with(&value.to_string(), |letter| format!("\\u{:04x}", u32::from(letter)))
}

pub(super) fn diagnostics(list: &[Diagnostic]) -> Value {
    let object = |said: &Diagnostic| {
        let subkind = match said.kind() {
            DiagnosticKind::Defect(kind) => Some(kind.name()),
            DiagnosticKind::Loss(kind) => Some(kind.name()),
            _ => None,
        };
        json!({
            "severity": said.severity().name(),
            "kind": said.kind().name(),
            "subkind": subkind,
            "file": said.file(),
            "offset": said.offset(),
            "message": said.to_string(),
        })
    };
    list.iter().map(object).collect()
}
