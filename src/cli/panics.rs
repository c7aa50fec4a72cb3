//! Keeps the text of a panic off the terminal unless the panic ends the command.
//!
//! The library turns a panic in another crate's decoder into an error for that file. It leaves the panic
//! hook to its host, and a hook runs before anyone knows whether the panic will be caught.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::io::Write;
use std::panic::{self, UnwindSafe};
use std::sync::{Mutex, PoisonError};

static HELD_BACK: Mutex<String> = Mutex::new(String::new());

/// Runs `command`, and prints the panics of every thread only if one gets out of it.
pub(crate) fn shown_only_if_fatal<T>(command: impl FnOnce() -> T + UnwindSafe) -> T {
    let held_back = || HELD_BACK.lock().unwrap_or_else(PoisonError::into_inner);
    panic::set_hook(Box::new(move |panic| {
        let (mut text, backtrace) = (format!("pixwring {panic}\n"), Backtrace::capture());
        if backtrace.status() == BacktraceStatus::Captured {
            text += &backtrace.to_string();
        }
        held_back().push_str(&text);
    }));
    panic::catch_unwind(command).unwrap_or_else(|payload| {
        _ = std::io::stderr().write_all(held_back().as_bytes());
        panic::resume_unwind(payload)
    })
}
