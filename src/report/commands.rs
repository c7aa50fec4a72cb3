//! Commands for a POSIX shell, in which a file's name stays a name.

use pixwring::guess::Guesses;

/// The command that converts the file at `path` as the guess with this `index` says.
pub(crate) fn converting(path: &str, found: &Guesses, index: usize) -> String {
    let guess = &found.guesses[index];
    let extension = if guess.frames > 1 { "gif" } else { "png" };
    let output = format!("guess-{}.{extension}", index + 1);
    // The dump itself may have that name.
    let output = if path.ends_with(&output) { format!("converted-{output}") } else { output };
    let arguments = format!("{} -o {output}", guess.flags().join(" "));
    match found.bytes.filter(|_| guess.trailing_bytes > 0) {
        Some(bytes) => {
            let len = bytes - guess.trailing_bytes;
            format!("head -c {len} {} | pixwring convert - {arguments}", quoted(path))
        }
        None => format!("pixwring convert {} {arguments}", quoted(path)),
    }
}

fn quoted(path: &str) -> String {
    let path = if path.starts_with('-') && path != "-" { format!("./{path}") } else { path.into() };
    shlex::try_quote(&path).unwrap_or_default().into_owned()
}
