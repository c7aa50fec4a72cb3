//! The pages of `compare --html` and `diff --html`, in a real Chromium. Only Unix allows a file the name that they
//! are tried with.

use std::process::Command;

use serde_json::json;

use crate::browser::result_of;
use crate::golden::{gray, two_folders};
use crate::support::{fixture, program};
use crate::{Folder, Run};

const MARKUP: &str = "<img src=x onerror=\"alert('&lt;')\">{{7*7}}.png";

#[test]
fn the_page_sorts_keeps_names_as_text_and_raises_no_error() {
    let Some(chromium) = program("chromium") else { return };
    let (folder, name) = (Folder::new(), MARKUP);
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
    assert!(sizes("rising").len() == 20 && sizes("rising").is_sorted(), "{found}");
    assert!(sizes("falling").iter().eq(sizes("rising").iter().rev()));
    assert!(found["names"][0] == "arithmetic" && found["names"][19] == "raw");
    assert_eq!(
        found["columns"],
        json!(["file", "png", "gif", "arithmetic", "arithmetic+left", "lzw"])
    );
    assert_eq!(found["files_by_size"], json!(["words", name]));
    assert_eq!(found["titles"], json!(["Total", name, "words"]));
    assert_eq!(
        [&found["pictures"], &found["points"], &found["failures"]],
        [&json!([64, 64]), &json!(1 + 19 + 1), &json!(1)]
    );
    assert!(found["fetched"] == 0 && found["overflows"] == false, "{found}");
    assert_no_error_was_logged(&folder);
}

#[test]
fn the_page_of_failures_shows_old_new_and_difference_and_keeps_names_as_text() {
    let Some(chromium) = program("chromium") else { return };
    let (folder, broken) = (two_folders(), "z<script>alert(1)<!--.png");
    folder.write(&format!("golden/{MARKUP}"), gray(2, &[10, 0]));
    folder.write(&format!("renders/{MARKUP}"), gray(2, &[200, 0]));
    folder.write(&format!("golden/{broken}"), "<img src=y>");
    folder.write(&format!("renders/{broken}"), "<img src=y>");
    std::fs::rename(folder.path("renders"), folder.path("<img src=z>")).unwrap();
    Run::of(folder.pixwring("diff --html failures.html golden").arg("<img src=z>"), &[])
        .ends(3, &[]);

    let page = include_str!("failures.html");
    assert_eq!(
        result_of(Command::new(chromium), &folder, page, &["failures.html".into()]),
        json!({
            "summary": "7 files: 1 the same, 3 different, 1 missing, 1 extra, 1 unreadable",
            "names": [MARKUP, "deep/changed.png", "gone.png", "new", "resized.png", broken],
            "kinds": ["differs", "differs", "missing", "extra", "differs", "unreadable"],
            "pictures": [[2, 2, 2], [16, 16, 16], [64], [64], [2, 1, 2], []],
            "pixels": [[10, 10, 10, 255], [200, 200, 200, 255], [255, 0, 0, 255]],
            "order": ["old", "new", "difference"],
            "swapped": ["new", "old", "difference"],
            "zoom": 2,
            "fetched": 0,
            "overflows": false,
        })
    );
    assert_no_error_was_logged(&folder);
}

fn assert_no_error_was_logged(folder: &Folder) {
    let log = String::from_utf8_lossy(&folder.read("log")).into_owned();
    let console: Vec<_> = log.lines().filter(|line| line.contains(":CONSOLE")).collect();
    assert!(matches!(console[..], [only] if only.contains("the log works")), "{console:?}");
}
