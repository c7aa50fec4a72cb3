//! The help, the manual page, the completions, and the arguments that were released.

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

/// Whether the command knows a subcommand, a switch, or a flag that is written with `=VALUE`.
fn is_known(folder: &Folder, usage: &str) -> bool {
    let run = folder.run(&format!("{usage} --help"));
    // A flag may refuse this value, so long as it asks for one.
    run.status == Some(0) || (usage.ends_with("=VALUE") && run.stderr.contains("invalid value"))
}

#[test]
fn every_released_subcommand_flag_and_alias_is_still_known() {
    let folder = Folder::new();
    let released = include_str!("../listings/command-released.txt");
    let lost: Vec<_> = released.lines().filter(|usage| !is_known(&folder, usage)).collect();
    assert!(lost.is_empty(), "these were released, and must be restored: {lost:#?}");
}

#[test]
fn a_name_that_is_gone_or_a_flag_that_gains_or_loses_its_value_is_not_known() {
    let folder = Folder::new();
    for usage in [
        "transcode",
        "convert --mirror",
        "convert --mirror=VALUE",
        "convert --effort",
        "convert --flip=VALUE",
        "convert -q=VALUE",
    ] {
        assert!(!is_known(&folder, usage), "{usage}");
    }
}
