//! A real Chromium decodes what we write, on a page served from the loopback address.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};
use tiny_http::{Header, Response, Server};

use crate::Folder;
use crate::support::{fixture, program, show_valid};

/// Stops the browser however the test ends.
struct Browser(Child);

impl Drop for Browser {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// Chromium will not start as root with its sandbox on. Whoever owns a new folder is who we are.
fn is_root(folder: &Folder) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::MetadataExt::uid(&folder.path("").metadata().unwrap()) == 0;
    #[cfg(not(unix))]
    return !folder.path("").exists();
}

/// Opens `page`, which may fetch each of `names` and finds them in its query, and returns what it posts
/// to `result`. The browser's log, with the page's console, is left in the folder as `log`.
pub fn result_of(mut chromium: Command, folder: &Folder, page: &str, names: &[String]) -> Value {
    let server = Server::http("127.0.0.1:0").unwrap();
    let query: Vec<_> = names.iter().map(|name| format!("file={name}")).collect();
    let quiet = [
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ];
    chromium
        .args(["--headless", "--disable-gpu", "--enable-logging=stderr"])
        .args(quiet)
        .args(is_root(folder).then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", folder.path("profile").display())).arg(format!(
        "http://{}/?{}",
        server.server_addr(),
        query.join("&")
    ));
    let log = std::fs::File::create(folder.path("log")).unwrap();
    let _browser = Browser(chromium.stdout(Stdio::null()).stderr(log).spawn().unwrap());
    let html = |bytes: Vec<u8>| {
        Response::from_data(bytes).with_header("Content-Type: text/html".parse::<Header>().unwrap())
    };
    loop {
        let mut request = server
            .recv_timeout(Duration::from_secs(120))
            .unwrap()
            .expect("Chromium stopped asking");
        let response = match &request.url()[1..] {
            "result" => return serde_json::from_reader(request.as_reader()).unwrap(),
            name if !names.iter().any(|known| known == name) => html(page.into()),
            name if name.ends_with(".html") => html(folder.read(name)),
            name => Response::from_data(folder.read(name)),
        };
        request.respond(response).unwrap();
    }
}

#[test]
fn chromium_finds_our_frames_delays_and_plays() {
    let Some(chromium) = program("chromium") else { return };
    let (folder, raw) = (
        Folder::with(&["bounce-64x48.rgba", "photo.png", "screen.png"]),
        fixture("bounce-64x48.rgba"),
    );
    let delays = [20, 30, 100, 250, 40, 40, 1000, 70];
    let list = delays.map(|delay| delay.to_string()).join(",");
    let frames: Vec<_> = raw.chunks(4 * 64 * 48).zip(delays).collect();
    let (mut names, mut expected) = (Vec::new(), Vec::new());
    for extension in ["gif", "png"] {
        for (plays, flags) in [(0, ""), (1, "--interlace"), (3, "--effort 9")] {
            let name = format!("bounce-{plays}.{extension}");
            folder
                .run(&format!(
                    "convert bounce-64x48.rgba --raw 64x48:rgba --delay {list} --plays {plays} \
                     {flags} -o {name}"
                ))
                .ends(0, &[]);
            expected.push(json!({ "frames": frames, "plays": plays }));
            names.push(name);
        }
        // In a GIF these are quantised, so what is expected is what we say that we wrote.
        let name = format!("slides.{extension}");
        folder
            .run(&format!("convert photo.png screen.png photo.png photo.png -o {name}"))
            .ends(0, &[]);
        expected.push(json!({ "frames": show_valid(&folder.read(&name)).frames, "plays": 0 }));
        names.push(name);
    }
    let found = result_of(Command::new(chromium), &folder, include_str!("browser.html"), &names);
    let found = found.as_array().unwrap();
    assert_eq!(found.len(), names.len());
    for ((name, found), expected) in names.iter().zip(found).zip(expected) {
        assert!(
            *found == expected,
            "{name}: {:.200} with {} plays",
            found.to_string(),
            found["plays"]
        );
    }
}
