//! `pixwring optimize` on folders of originals.

use std::fs;
use std::time::{Duration, SystemTime};

use crate::support::build::Png;
use crate::support::{Random, fixture, program, project, show_valid};
use crate::{Folder, Run};

/// A PNG that is stored without compression, and so has much to gain.
fn bloated(seed: u64, side: u32) -> Vec<u8> {
    let (pixels, options) =
        (Random(seed).texture((side * side) as usize), pixwring::png::EncodeOptions::default());
    let image =
        pixwring::ImageView::new(side, side, pixwring::PixelFormat::Gray8, &pixels).unwrap();
    pixwring::png::encode(image, &options.with_effort(pixwring::Effort::MIN)).unwrap()
}

fn listed(run: &Run) -> Vec<String> {
    run.json_lines().iter().map(|line| line["file"].as_str().unwrap().replace('\\', "/")).collect()
}

#[test]
fn a_folder_is_shrunk_in_place_past_a_bad_file_and_then_passes_the_check() {
    let (folder, original) = (Folder::new(), bloated(1, 64));
    let others =
        ["site/ignored/a.png", "site/vendor/a.png", "site/.hidden/a.png", "site/notes.txt"];
    others
        .iter()
        .chain(&["site/a.png", "site/deep/B.PNG"])
        .for_each(|name| folder.write(name, &original));
    folder.write("site/.gitignore", "ignored/\n");
    folder.write("site/bad.png", &original[..200]);
    folder.write("site/c.gif", fixture("bounce.gif"));

    let arguments = "optimize site --exclude vendor";
    folder.run(&format!("{arguments} --exclude bad.png --check")).ends(1, &[]);
    folder.run(&format!("{arguments} --exclude bad.png --check --min-saving 99%")).ends(0, &[]);
    let dry = folder.run(&format!("{arguments} --dry-run --json")).ends(3, &["bad.png"]);
    assert_eq!(listed(&dry), ["site/a.png", "site/bad.png", "site/c.gif", "site/deep/B.PNG"]);
    assert!(folder.read("site/a.png") == original && dry.json_lines()[0]["written"] == false);

    let text = folder.run(arguments).ends(3, &["bad.png: at byte 200"]).text();
    let small = folder.read("site/a.png");
    assert!(
        text.starts_with(&format!("site/a.png: {} -> {} bytes", original.len(), small.len()))
            && text.contains("total: 2 of 4 files smaller"),
        "{text}"
    );
    assert!(
        dry.json_lines()[0]["bytes_after"] == small.len()
            && show_valid(&small).frames == show_valid(&original).frames
    );
    assert!(
        others.iter().all(|name| folder.read(name) == original)
            && folder.read("site/bad.png") == original[..200]
    );
    folder.run(&format!("{arguments} --exclude bad.png --check")).ends(0, &[]);
    assert_eq!(
        listed(&folder.run("optimize site/ignored --no-ignore --dry-run --json")),
        ["site/ignored/a.png"]
    );
}

#[test]
fn every_other_destination_gets_a_file_even_if_nothing_was_gained() {
    let (folder, original) = (Folder::new(), bloated(2, 64));
    let small = folder.pipe(&original, "optimize -").clean();
    assert!(
        small.len() < original.len() && folder.pipe(&small, "optimize - -o -").clean() == small
    );
    folder.write("in/deep/small.png", &small);
    folder.write("in/large.png", &original);
    folder.run("optimize in --out-dir out").clean();
    folder.run("optimize in/deep/small.png -o copy.png").clean();
    assert!(
        ["out/deep/small.png", "out/large.png", "copy.png"]
            .iter()
            .all(|name| folder.read(name) == small)
    );
    assert!(folder.read("in/large.png") == original);
    assert!(folder.run("convert in/large.png --optimize --to png -o -").clean() == small);
    folder.run("convert in/large.png --optimize -o frame-%d.png").clean();
    assert!(folder.read("frame-0.png") == small);
    for (arguments, words) in [
        ("optimize in -o one.png", "--out-dir"),
        ("optimize in/large.png out/large.png --out-dir new", "collide"),
        ("optimize - --json", "both"),
        ("optimize in --keep colours", "choose from palette"),
        ("optimize in --lenient", "damaged"),
        ("convert copy.png --optimize -o a.raw", "PNG and GIF"),
    ] {
        folder.run(arguments).ends(2, &[words]);
    }
}

#[test]
fn lists_of_files_may_have_lines_or_nuls() {
    let folder = Folder::new();
    ["a b.png", "c.png"].iter().for_each(|name| folder.write(name, bloated(3, 16)));
    for list in
        ["a b.png\nc.png", "\u{feff}a b.png\r\n\r\nc.png\r\n./c.png\r\n", "a b.png\0c.png\0"]
    {
        assert_eq!(
            listed(
                &folder
                    .pipe(list.as_bytes(), "optimize --files-from - --dry-run --json")
                    .ends(0, &[])
            ),
            ["a b.png", "c.png"]
        );
    }
}

#[test]
fn a_signed_file_is_skipped_and_a_time_limit_leaves_a_whole_file() {
    let (folder, signed) =
        (Folder::new(), Png::new(64, 1, 8, 0).chunk(b"caBX", b"signed").idat(&[0; 65]).end());
    folder.write("signed.png", &signed);
    assert_eq!(
        folder.run("optimize signed.png --json").ends(0, &["C2PA"]).json_lines()[0]["status"],
        "skipped"
    );
    assert!(folder.read("signed.png") == signed);
    let original = bloated(4, 1500);
    for limit in ["0", "150ms"] {
        let result = folder
            .pipe(&original, &format!("optimize - --effort 9 --time-limit {limit}"))
            .ends(0, &["time limit"])
            .stdout;
        assert!(
            result.len() <= original.len()
                && show_valid(&result).frames == show_valid(&original).frames
        );
    }
}

#[cfg(unix)]
#[test]
fn permissions_links_and_on_request_timestamps_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (folder, long_ago) =
        (Folder::new(), SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000));
    for (flag, keeps_time) in [("--preserve", true), ("", false)] {
        folder.write("real.png", bloated(5, 32));
        fs::set_permissions(folder.path("real.png"), fs::Permissions::from_mode(0o640)).unwrap();
        fs::File::options()
            .write(true)
            .open(folder.path("real.png"))
            .unwrap()
            .set_modified(long_ago)
            .unwrap();
        _ = symlink("real.png", folder.path("link.png"));
        assert_eq!(
            listed(&folder.run(&format!("optimize link.png real.png --json {flag}")).ends(0, &[])),
            ["link.png"]
        );
        let real = fs::metadata(folder.path("real.png")).unwrap();
        assert!(folder.path("link.png").is_symlink() && real.len() < bloated(5, 32).len() as u64);
        assert_eq!(
            (real.permissions().mode() & 0o777, real.modified().unwrap() == long_ago),
            (0o640, keeps_time)
        );
    }
}

/// A limit on the size of files makes a write fail part of the way, or with its signal, kills the writer there.
#[cfg(unix)]
#[test]
fn a_failing_write_and_a_kill_in_mid_write_leave_the_original() {
    let (folder, original) = (Folder::new(), bloated(6, 256));
    folder.write("a.png", &original);
    let limited = |setup: &str| {
        let script =
            format!("{setup} ulimit -c 0; ulimit -f 8; exec \"$0\" optimize a.png --effort 2");
        Run::of(folder.command("sh", "-c").args([&script, env!("CARGO_BIN_EXE_pixwring")]), &[])
    };
    limited("trap '' XFSZ;").ends(3, &["a.png", "make room"]);
    assert!(folder.names() == ["a.png"] && folder.read("a.png") == original);
    assert_eq!(limited("").status, None);
    assert!(
        folder.read("a.png") == original
            && !folder.read(&folder.names()[0]).is_empty()
            && folder.names().len() == 2
    );
}

#[cfg(unix)]
#[test]
fn a_read_only_folder_is_an_error_and_keeps_its_files() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    let (folder, original) = (Folder::new(), bloated(7, 32));
    folder.write("locked/a.png", &original);
    let set_mode = |name: &str, mode| {
        fs::set_permissions(folder.path(name), fs::Permissions::from_mode(mode)).unwrap()
    };
    [("", 0o755), ("locked/a.png", 0o666), ("locked", 0o555)]
        .into_iter()
        .for_each(|(name, mode)| set_mode(name, mode));
    let mut command = folder.pixwring("optimize locked");
    // Root may write anywhere, so it has a user with no rights run a copy of the command.
    if folder.path("").metadata().unwrap().uid() == 0 {
        Run::of(folder.command("cp", "").args([env!("CARGO_BIN_EXE_pixwring"), "pixwring"]), &[])
            .clean();
        command = folder.command(folder.path("pixwring"), "optimize locked");
        command.uid(65534).gid(65534);
    }
    Run::of(&mut command, &[]).ends(3, &["locked/a.png", "who may write"]);
    set_mode("locked", 0o755);
    assert!(folder.read("locked/a.png") == original);
}

#[cfg(unix)]
#[test]
fn the_manuals_recipe_for_gnu_parallel_and_the_hooks_work() {
    let Some(_) = program("parallel") else { return };
    let (folder, original) = (Folder::new(), bloated(8, 32));
    let names: Vec<_> = (0..60).map(|number| format!("images/it's {number}.png")).collect();
    names.iter().for_each(|name| folder.write(name, &original));
    let lines_of = |name: &str, mark: &str| {
        let text = fs::read_to_string(project().join(name)).unwrap();
        text.lines().filter(|line| line.contains(mark)).map(String::from).collect::<Vec<_>>()
    };
    let hooks: Vec<_> = lines_of(".pre-commit-hooks.yaml", "entry: pixwring ")
        .iter()
        .map(|line| line.replace("entry: pixwring", "") + " hooked.png")
        .collect();
    folder.write("hooked.png", &original);
    [(1, 1), (0, 0), (1, 0)]
        .into_iter()
        .for_each(|(hook, status)| _ = folder.run(&hooks[hook]).ends(status, &[]));

    let own = std::path::Path::new(env!("CARGO_BIN_EXE_pixwring")).parent().unwrap();
    let path = format!("{}:{}", own.display(), std::env::var("PATH").unwrap());
    let mut shell = folder.command("sh", "-c");
    shell
        .arg(&lines_of("docs/optimize.md", "| parallel ")[0])
        .env("PATH", path)
        .env("HOME", folder.path(""));
    Run::of(&mut shell, &[]).ends(0, &[]);
    assert!(names.iter().all(|name| folder.read(name) == folder.read("hooked.png")));
}
