//! `pixwring trace`.

use crate::support::examples;
use crate::{Folder, Run};

#[test]
fn every_worked_example_comes_out_as_published() {
    let folder = Folder::new();
    for (arguments, field, value) in examples::worked() {
        let found = &folder.run(&format!("trace {arguments} --json")).ends(0, &[]).json_lines()[0];
        assert_eq!(found[field].to_string(), value, "{arguments}");
        let (steps, table) = (
            found["steps"].as_array().unwrap().len(),
            folder.run(&format!("trace {arguments}")).text(),
        );
        assert!(
            steps > 0 && table.lines().take_while(|line| !line.is_empty()).count() == steps + 2,
            "{table}"
        );
    }
}

#[test]
fn the_table_has_what_was_read_the_window_and_what_was_sent() {
    let table = Folder::new()
        .run("trace lz77 --text cabracadabrarrarrad --search 7 --lookahead 6 --skip 7")
        .text();
    let cells =
        |line: usize| table.lines().nth(line).unwrap().split_whitespace().collect::<Vec<_>>();
    assert_eq!(cells(1), ["window", "lookahead", "read", "token", "bits"]);
    assert_eq!(cells(3), ["abracad", "abrarr", "abrar", "(7,4,r)", "110100100"]);
}

#[test]
fn spaces_commas_and_any_script_are_symbols_like_any_other() {
    let (folder, text) = (Folder::new(), "-да, да,\u{1b}日本");
    for (coder, flag, value) in [
        ("lzss", "--search", "9"),
        ("lzw", "--first-code", "1"),
        ("digram", "--dictionary", "-,д,а,\\,, ,\u{1b},日,本,\\, ,да"),
        ("arithmetic", "--probabilities", "-=.1, д=20%,а=1/5,,=0.1, =0.1,\u{1b}=0.1,日=0.1,本=0.1"),
    ] {
        let run = |flags: &str| {
            Run::of(
                folder
                    .pixwring(&format!("trace {coder} {flags}"))
                    .args(["--text", text, flag, value]),
                &[],
            )
            .ends(0, &[])
        };
        assert_eq!(run("--decode --json").json_lines()[0]["text"], text);
        let table = run("").text();
        assert!(table.contains('␣') && !table.contains('\u{1b}'), "{table}");
    }
}

#[test]
fn text_and_tokens_can_come_from_files_as_editors_save_them() {
    let folder = Folder::new();
    folder.write("text", "\u{feff}ababababa\r\n");
    let encoded = &folder
        .run("trace lzw --file text --alphabet ab --json")
        .ends(0, &["line ending"])
        .json_lines()[0];
    folder.write("tokens", format!("\u{feff}{:#}\r\n", encoded["tokens"]));
    assert_eq!(
        folder.run("trace LZW --tokens @tokens --alphabet ab --json").json_lines()[0]["text"],
        "ababababa"
    );
    folder.write("latin", b"caf\xe9");
    folder.run("trace lz78 --file latin").ends(3, &["latin: at byte 3", "UTF-8"]);
    folder.run("trace lzw --tokens @absent").ends(3, &["absent"]);
    folder.run("trace lzw --text a --block 2").ends(2, &["leave out --block"]);
    folder.run("trace ppm --text a").ends(2, &["choose from static"]);
}
