//! Removes the temporary files when the command is told to stop.

use std::fs;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The temporary files that exist. An interrupt waits while this is held.
pub(crate) fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The list stays locked to the end, so that no other thread makes a file after it was cleared.
fn clean_up_and_exit() -> ! {
    /// What a shell reports for a command that Ctrl-C ended.
    const INTERRUPTED: i32 = 130;
    let paths = unfinished();
    paths.iter().for_each(|path| _ = fs::remove_file(path));
    std::process::exit(INTERRUPTED)
}

/// Must be called before any thread is started, since a thread takes its signal mask from its parent.
#[cfg(unix)]
pub(crate) fn watch() {
    use nix::sys::signal::{SigSet, Signal};

    let ignored = staying_ignored();
    let watched: SigSet = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]
        .into_iter()
        .filter(|&signal| ignored >> (signal as i32 - 1) & 1 == 0)
        .collect();
    let wait = move || {
        if watched.wait().is_ok() {
            clean_up_and_exit();
        }
    };
    if watched.thread_block().is_ok() && std::thread::Builder::new().spawn(wait).is_err() {
        _ = watched.thread_unblock();
    }
}

/// A bit for each signal that must be left unwatched to stay ignored, as `SIGHUP` is under `nohup`. Linux delivers an
/// ignored signal to a thread that waits for it, where macOS and the BSDs discard it.
#[cfg(unix)]
fn staying_ignored() -> u128 {
    let ignored = || {
        let status = fs::read("/proc/self/status").ok()?;
        let status = String::from_utf8_lossy(&status);
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        u128::from_str_radix(mask.trim(), 16).ok()
    };
    if cfg!(any(target_os = "linux", target_os = "android")) {
        ignored().unwrap_or(u128::MAX)
    } else {
        0
    }
}

#[cfg(windows)]
pub(crate) fn watch() {
    _ = ctrlc::try_set_handler(|| clean_up_and_exit());
}
