//! The help, the manual page and the completions.

use crate::Folder;
use crate::support::assert_listing;

const SUBCOMMANDS: [&str; 10] = [
    "convert",
    "optimize",
    "compare",
    "inspect",
    "diff",
    "compress",
    "decompress",
    "trace",
    "completions",
    "man",
];

#[test]
fn every_help_opens_with_examples_and_is_as_listed() {
    let (folder, mut listing) = (Folder::new(), String::new());
    for subcommand in [""].into_iter().chain(SUBCOMMANDS) {
        let help = crate::Run::of(
            folder.pixwring(&format!("{subcommand} --help")).env("COLUMNS", "100"),
            &[],
        )
        .ends(0, &[])
        .text();
        assert!(help.starts_with("Examples:\n  "), "{subcommand}");
        listing += &format!("$ pixwring {subcommand} --help\n{}\n", help.replace(".exe", ""));
    }
    assert_listing(
        "help.txt",
        &listing.lines().map(|line| format!("{}\n", line.trim_end())).collect::<String>(),
    );
}

#[test]
fn the_manual_and_the_completions_know_the_subcommands_and_their_flags() {
    let (folder, flag) = (Folder::new(), "max-bytes");
    let page = folder.run("man").ends(0, &[]).text().replace("\\-", "-");
    assert!(
        page.contains(flag)
            && SUBCOMMANDS
                .iter()
                .all(|name| page.contains(&format!(".SH \"PIXWRING {}\"", name.to_uppercase())))
    );
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(folder.run(&format!("completions {shell}")).ends(0, &[]).text().contains(flag));
    }
}
