//! The page of `compare --html`, in a real Chromium. Only Unix allows a file the name that it is tried with.

use std::process::Command;

use serde_json::json;

use crate::browser::result_of;
use crate::support::{fixture, program};
use crate::{Folder, Run};

#[test]
fn the_page_sorts_keeps_names_as_text_and_raises_no_error() {
    let Some(chromium) = program("chromium") else { return };
    let (folder, name) = (Folder::new(), "<img src=x onerror=\"alert('&lt;')\">{{7*7}}.png");
    folder.write(name, fixture("photo.png"));
    folder.write("words", "wabba wabba");
    let arguments = "compare --methods lzw --html report.html";
    Run::of(folder.pixwring(arguments).args([name, "words", "<img src=absent>"]), &[])
        .ends(3, &["absent"]);

    let found = result_of(
        Command::new(chromium),
        &folder,
        include_str!("report.html"),
        &["report.html".into()],
    );
    let sizes = |field: &str| {
        found[field]
            .as_array()
            .unwrap()
            .iter()
            .map(|size| size.as_u64().unwrap())
            .collect::<Vec<_>>()
    };
    assert!(sizes("rising").len() == 16 && sizes("rising").is_sorted(), "{found}");
    assert!(sizes("falling").iter().eq(sizes("rising").iter().rev()));
    assert!(found["names"][0] == "arithmetic" && found["names"][15] == "raw");
    assert_eq!(found["titles"], json!(["Total", name, "words"]));
    assert_eq!(
        [&found["pictures"], &found["points"], &found["failures"]],
        [&json!([64, 64]), &json!(1 + 15 + 1), &json!(1)]
    );
    assert!(found["fetched"] == 0 && found["overflows"] == false, "{found}");
    let log = String::from_utf8_lossy(&folder.read("log")).into_owned();
    let console: Vec<_> = log.lines().filter(|line| line.contains(":CONSOLE")).collect();
    assert!(matches!(console[..], [only] if only.contains("the log works")), "{console:?}");
}
