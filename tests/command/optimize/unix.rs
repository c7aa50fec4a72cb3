//! `pixwring optimize` among the permissions, links, limits and shell of Unix.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::time::{Duration, SystemTime};

use super::{bloated, listed};
use crate::support::{program, project};
use crate::{Folder, Run};

#[test]
fn permissions_links_and_on_request_timestamps_are_kept() {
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

#[test]
fn a_read_only_folder_is_an_error_and_keeps_its_files() {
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
