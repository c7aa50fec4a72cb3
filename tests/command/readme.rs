//! The README's commands run, in order, on the fixtures.

use crate::Folder;
use crate::support::{fixture, oracle, project};

#[test]
fn every_pixwring_command_in_the_readme_works() {
    let folder = Folder::new();
    for entry in std::fs::read_dir(project().join("fixtures"))
        .unwrap()
        .map(Result::unwrap)
        .filter(|entry| entry.path().is_file())
    {
        folder.write(
            &format!("fixtures/{}", entry.file_name().display()),
            std::fs::read(entry.path()).unwrap(),
        );
    }
    let readme = std::fs::read_to_string(project().join("README.md")).unwrap();
    let commands = readme.lines().filter_map(|line| {
        line.strip_prefix("pixwring ").or(line.strip_prefix("cargo run --release -- "))
    });
    let runs: Vec<_> = commands
        .filter(|rest| !rest.starts_with('='))
        .map(|arguments| folder.run(arguments).ends(0, &[]))
        .collect();
    assert!(runs.len() > 5);
    assert_eq!(oracle::png_pixels(&folder.read("photo.png")), fixture("photo-64x48.rgb"));
}
