//! Who may read what the command writes, and what an interrupt leaves behind.

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::{Child, ChildStdin, Command};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::build::Png;
use crate::{Folder, Run};

/// A PNG that `optimize` will replace, since its pixels are spread over many chunks.
fn loose_png() -> Vec<u8> {
    (0..9).fold(Png::new(8, 1, 8, 0), |png, _| png.chunk(b"IDAT", &[])).idat(&[0; 9]).end()
}

impl Folder {
    fn write_with_mode(&self, name: &str, mode: u32) {
        self.write(name, loose_png());
        fs::set_permissions(self.path(name), Permissions::from_mode(mode)).unwrap();
    }

    fn mode(&self, name: &str) -> u32 {
        fs::metadata(self.path(name)).unwrap().mode() & 0o7777
    }

    /// The command, from a shell that has first run `setup`.
    fn after(&self, setup: &str, arguments: &str) -> Command {
        let mut shell = self.command("sh", "-c");
        shell.args([&format!("{setup}; exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_pixwring")]);
        shell
    }

    fn run_with_umask(&self, umask: &str, arguments: &str) {
        Run::of(&mut self.after(&format!("umask {umask}"), arguments), &[]).clean();
    }

    /// A conversion that has made its temporary file, and waits for the second half of its input.
    fn half_written(&self, setup: &str) -> (Child, ChildStdin) {
        let mut child =
            self.after(setup, "convert - --raw 2048x2048:gray -o out.pgm").spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        // This is more than a pipe holds, so once it is taken the command is at work.
        stdin.write_all(&vec![0; 2 << 20]).unwrap();
        assert!(self.names()[0].starts_with(".pixwring-"));
        (child, stdin)
    }
}

#[test]
fn a_new_file_is_no_more_readable_than_what_it_is_made_from() {
    for (source, umask, expected) in [
        (0o600, "022", 0o600),
        (0o440, "022", 0o640),
        (0o660, "022", 0o640),
        (0o640, "077", 0o600),
        (0o555, "002", 0o664),
    ] {
        let folder = Folder::new();
        folder.write_with_mode("in.png", source);
        folder.write_with_mode("public.png", 0o644);
        for (arguments, output) in [
            ("optimize in.png -o small.png", "small.png"),
            ("optimize in.png --out-dir small", "small/in.png"),
            ("compress in.png -m gzip -o in.gz", "in.gz"),
            ("decompress in.gz -o back.png", "back.png"),
            ("convert public.png in.png --to pam -o both.pam", "both.pam"),
            ("convert in.png -o frame-%d.png", "frame-0.png"),
            ("convert in.png --out-dir gif --to gif", "gif/in.gif"),
            ("convert in.png --pixels index8 -o in.raw --palette-out in.gpl", "in.gpl"),
            ("diff public.png in.png -o where.png", "where.png"),
            ("inspect in.png --heatmap heat.png", "heat.png"),
            ("compare in.png --html page.html", "page.html"),
        ] {
            folder.run_with_umask(umask, arguments);
            assert_eq!(folder.mode(output), expected, "{arguments}, from {source:o}");
        }
    }
}

#[test]
fn a_replaced_file_keeps_its_mode_unless_its_source_is_more_private() {
    let folder = Folder::new();
    for (source, old, expected) in
        [(0o644, 0o600, 0o600), (0o644, 0o775, 0o775), (0o600, 0o644, 0o600), (0o640, 0o666, 0o640)]
    {
        for command in ["optimize", "convert", "compress -m gzip"] {
            folder.write_with_mode("in.png", source);
            folder.write_with_mode("out.png", old);
            folder.run_with_umask("022", &format!("{command} in.png -o out.png"));
            assert_eq!(folder.mode("out.png"), expected, "{command}: {source:o} over {old:o}");
        }
    }
}

#[test]
fn the_temporary_file_of_a_private_output_is_private() {
    let folder = Folder::new();
    folder.write_with_mode("out.pgm", 0o600);
    let (mut child, stdin) = folder.half_written("umask 000");
    assert_eq!(folder.mode(&folder.names()[0]), 0o600);
    drop(stdin);
    child.wait().unwrap();
}

#[test]
fn a_signal_removes_the_temporary_file_while_another_is_ignored_and_stays_so() {
    let send = |child: &Child, signal| kill(Pid::from_raw(child.id() as i32), signal).unwrap();
    for (ignored, fatal) in [
        (Signal::SIGHUP, Signal::SIGTERM),
        (Signal::SIGINT, Signal::SIGTERM),
        (Signal::SIGHUP, Signal::SIGINT),
        (Signal::SIGTERM, Signal::SIGHUP),
    ] {
        // A signal that whatever runs these tests ignores cannot be brought back by a shell.
        let probe = Command::new("sh").args(["-c", &format!("kill -{} $$", fatal as i32)]).status();
        let (folder, setup) = (Folder::new(), format!("trap '' {}", ignored as i32));
        if probe.unwrap().success() {
            eprintln!("SKIPPED: {fatal} is ignored here");
        } else {
            let (mut child, _stdin) = folder.half_written(&setup);
            send(&child, fatal);
            assert_eq!(child.wait().unwrap().code(), Some(130));
            assert_eq!(folder.names(), [""; 0]);
        }

        let (mut child, mut stdin) = folder.half_written(&setup);
        send(&child, ignored);
        stdin.write_all(&vec![0; 2 << 20]).unwrap();
        drop(stdin);
        assert!(child.wait().unwrap().success());
        assert_eq!(folder.names(), ["out.pgm"]);
    }
}

#[cfg(target_os = "linux")]
mod attributes {
    use std::os::unix::fs::chown;
    use std::os::unix::process::CommandExt;

    use super::*;

    const ACL: &str = "system.posix_acl_access";
    const NOBODY: u32 = 65534;

    /// A list under which the owner and one other user may write, and the group may do as `group` says.
    fn acl(group: u8, mask: u8) -> Vec<u8> {
        let entry = |(tag, bits, id): (u8, u8, u32)| [[tag, 0, bits, 0], id.to_le_bytes()].concat();
        let entries = [(1, 6, !0), (2, 6, 4321), (4, group, !0), (16, mask, !0), (32, 0, !0)];
        [vec![2, 0, 0, 0], entries.map(entry).concat()].concat()
    }

    impl Folder {
        /// Says whether the file system can hold it.
        fn set_attribute(&self, name: &str, attribute: &str, value: &[u8]) -> bool {
            let result = xattr::set(self.path(name), attribute, value);
            result
                .inspect_err(|error| eprintln!("SKIPPED: {attribute} cannot be set: {error}"))
                .is_ok()
        }

        fn attribute(&self, name: &str, attribute: &str) -> Option<Vec<u8>> {
            xattr::get(self.path(name), attribute).unwrap()
        }
    }

    #[test]
    fn optimising_in_place_keeps_extended_attributes() {
        let folder = Folder::new();
        folder.write_with_mode("a.png", 0o644);
        if folder.set_attribute("a.png", "user.origin", b"camera\0") {
            folder.run("optimize a.png").clean();
            assert!(folder.read("a.png").len() < loose_png().len());
            assert_eq!(folder.attribute("a.png", "user.origin").unwrap(), b"camera\0");
        }
    }

    #[test]
    fn an_acl_is_kept_and_passed_on_and_the_folders_own_adds_no_reader() {
        let folder = Folder::new();
        folder.write_with_mode("listed.png", 0o600);
        folder.write_with_mode("plain.png", 0o640);
        if !folder.set_attribute("listed.png", ACL, &acl(0, 6))
            || !folder.set_attribute("", "system.posix_acl_default", &acl(4, 6))
        {
            return;
        }
        folder.run("optimize listed.png plain.png").clean();
        folder.run_with_umask("022", "optimize listed.png plain.png --out-dir new");
        for (name, mode, list) in [
            ("listed.png", 0o660, Some(acl(0, 6))),
            ("new/listed.png", 0o640, Some(acl(0, 4))),
            ("plain.png", 0o640, None),
            ("new/plain.png", 0o640, None),
        ] {
            assert!(folder.read(name).len() < loose_png().len());
            assert_eq!((folder.mode(name), folder.attribute(name, ACL)), (mode, list), "{name}");
        }
    }

    #[test]
    fn no_group_gains_access_where_the_group_cannot_be_kept() {
        let folder = Folder::new();
        if folder.path("").metadata().unwrap().uid() != 0 {
            return eprintln!(
                "SKIPPED: only root can give a file a group that its owner is not in"
            );
        }
        Run::of(folder.command("cp", "").args([env!("CARGO_BIN_EXE_pixwring"), "pixwring"]), &[])
            .clean();
        chown(folder.path(""), Some(NOBODY), None).unwrap();
        let optimize = |mode, arguments: &str| {
            folder.write_with_mode("a.png", mode);
            chown(folder.path("a.png"), Some(NOBODY), Some(4321)).unwrap();
            let mut command =
                folder.command(folder.path("pixwring"), &format!("optimize {arguments}"));
            Run::of(command.uid(NOBODY).gid(NOBODY), &[]).ends(0, &["warning", "group 4321"]);
        };
        for (before, after) in [(0o640, 0o600), (0o664, 0o644), (0o604, 0o600)] {
            optimize(before, "a.png");
            assert_eq!(folder.mode("a.png"), after);
        }
        optimize(0o640, "a.png -o b.png");
        assert_eq!(folder.mode("b.png"), 0o600);
        if folder.set_attribute("a.png", ACL, &acl(4, 6)) {
            optimize(0o660, "a.png");
            assert_eq!(folder.attribute("a.png", ACL), Some(acl(0, 6)));
        }
    }
}
