//! Where outputs go, and what a failure leaves behind.

use std::io::{Read, Write};

use crate::Folder;
use crate::support::{Random, fixture, oracle};

#[test]
fn a_failed_command_leaves_no_new_file_and_keeps_an_old_one() {
    let (folder, gif) = (Folder::new(), fixture("bounce.gif"));
    folder.write("cut.gif", &gif[..gif.len() - 40]);
    folder.write("old.raw", "precious");
    folder.write("frame-0.ppm", "precious");
    for output in ["old.raw", "new.raw", "frame-%d.ppm", "new.gif"] {
        folder.run(&format!("convert cut.gif -o {output}")).ends(3, &["cut.gif: at byte"]);
    }
    folder.run("convert absent.png -o old.raw").ends(3, &["absent.png", "check the path"]);
    folder
        .run("convert cut.gif --lenient -o nowhere/new.png")
        .ends(3, &["nowhere/new.png", "create its folder"]);
    assert_eq!(folder.names(), ["cut.gif", "frame-0.ppm", "old.raw"]);
    assert_eq!([folder.read("old.raw"), folder.read("frame-0.ppm")], [b"precious"; 2]);
}

#[test]
fn a_second_output_replaces_neither_the_first_nor_an_input() {
    let folder = Folder::with(&["bounce.gif", "art.png"]);
    for palette in ["./out.raw", "bounce.gif"] {
        folder
            .run(&format!("convert bounce.gif --pixels index8 -o out.raw --palette-out {palette}"))
            .ends(2, &["of its own"]);
    }
    folder.run("diff art.png bounce.gif -o ./art.png").ends(2, &["of its own"]);
    folder.run("diff art.png bounce.gif -o where.gif").ends(2, &[".png"]);
    folder.run("convert art.png --pixels gray -o out.ppm").ends(2, &["PAM"]);
    assert_eq!(folder.names(), ["art.png", "bounce.gif"]);
}

#[test]
fn the_type_of_an_input_is_its_content_and_that_of_an_output_its_name() {
    let folder = Folder::new();
    folder.write("really-a-png.gif", fixture("screen.png"));
    folder.run("convert really-a-png.gif -o really-a-png.gif").clean();
    assert!(folder.read("really-a-png.gif").starts_with(b"GIF89a"));
    folder.run("convert really-a-png.gif -o OUT.PNG").clean();
    assert!(folder.read("OUT.PNG").starts_with(b"\x89PNG"));
    for arguments in [
        "-o out.jpg",
        "-o -",
        "",
        "-o a.png --out-dir b",
        "-o a.png --effort 10",
        "-o a.gif --filter up",
        "-o a.png --strict --lenient",
        "-o a.png --stride 4",
    ] {
        folder.run(&format!("convert OUT.PNG {arguments}")).ends(2, &[]);
    }
}

#[test]
fn every_back_end_and_number_of_threads_writes_the_same_bytes() {
    let (folder, raw) = (Folder::new(), Random(1).texture(3 * 1000 * 800));
    folder.write("in.raw", &raw);
    for output in ["png", "gif"] {
        let convert = |cap: &str, threads| {
            let mut command = folder.pixwring(&format!(
                "convert in.raw --raw 1000x800:rgb24 --threads {threads} --to {output} -o -"
            ));
            crate::Run::of(command.env("PIXWRING_SIMD", cap), &[]).ends(0, &[]).stdout
        };
        let first = convert("sse2", 1);
        assert!(
            first == convert("sse4.2", 2)
                && first == convert("avx2", 7)
                && first == convert("avx512", 3)
                && (output == "gif" || oracle::png_pixels(&first) == raw)
        );
    }
}

#[test]
fn pixels_come_out_while_the_input_is_still_open_and_a_closed_pipe_ends_it_quietly() {
    let (folder, raw) = (Folder::new(), Random(1).noise(4 << 20));
    let png = folder.pipe(&raw, "convert - --raw 2048x2048:gray --effort 0 --to png -o -").clean();
    for (input, arguments) in
        [(raw, "--raw 2048x2048:gray --threads 1 --to png"), (png, "--to pgm")]
    {
        let mut child = folder.pixwring(&format!("convert - {arguments} -o -")).spawn().unwrap();
        let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        // The last byte is held back, and the pipe open, until some output has been read.
        let feeder =
            std::thread::spawn(move || (stdin.write_all(&input[..input.len() - 1]), stdin));
        stdout.read_exact(&mut [0; 100_000]).unwrap();
        drop(stdout);
        drop(feeder.join().unwrap());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]));
    }
}

#[test]
fn a_batch_goes_on_past_bad_files_and_keeps_the_shape_of_a_folder() {
    let folder = Folder::with(&["art.png"]);
    folder.write("in/a.b.png", fixture("screen.png"));
    folder.write("in/broken.png", &fixture("photo.png")[..500]);
    folder.write("in/notes.txt", "not an image");
    folder.write("in/sub/art", fixture("bounce.gif"));
    folder
        .run("convert in art.png absent.png --out-dir in/out --to pam")
        .ends(3, &["broken.png", "absent.png", "converted 3 of 5", "passed over 1"]);
    assert!(
        ["a.b.pam", "sub/art.pam", "art.pam"]
            .iter()
            .all(|name| folder.read(&format!("in/out/{name}")).starts_with(b"P7"))
    );
    assert_eq!(std::fs::read_dir(folder.path("in/out")).unwrap().count(), 3);
    folder.run("convert in --out-dir in/out --to pam").ends(3, &["converted 2 of 3"]);
}

#[test]
fn a_batch_whose_names_collide_writes_nothing() {
    let folder = Folder::with(&["bounce.gif", "bounce.apng", "art.png"]);
    folder
        .run("convert art.png bounce.gif bounce.apng --out-dir out")
        .ends(2, &["bounce.gif", "bounce.apng", "collide"]);
    folder
        .run("convert bounce.gif art.png --out-dir ./")
        .ends(2, &["would replace the input art.png"]);
    assert_eq!(folder.names(), ["art.png", "bounce.apng", "bounce.gif"]);
}

#[cfg(unix)]
mod unix {
    use std::fs;
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

    use super::*;
    use crate::Run;

    #[test]
    fn a_pipe_or_device_is_written_to_and_not_replaced() {
        let folder = Folder::with(&["art.png"]);
        Run::of(&mut folder.command("mkfifo", "pipe.png"), &[]).clean();
        let path = folder.path("pipe.png");
        let reader = std::thread::spawn(move || fs::read(path).unwrap());
        folder.run("convert art.png -o pipe.png").clean();
        assert_eq!(
            oracle::png_pixels(&reader.join().unwrap()),
            oracle::png_pixels(&fixture("art.png"))
        );
        assert!(fs::metadata(folder.path("pipe.png")).unwrap().file_type().is_fifo());
        assert!(
            folder
                .pipe(&fixture("art.png"), "convert /dev/stdin --to pam -o /dev/stdout")
                .clean()
                .starts_with(b"P7")
        );
        if cfg!(target_os = "linux") {
            folder
                .run("convert art.png --to png -o /dev/full")
                .ends(3, &["/dev/full", "make room"]);
        }
    }

    #[test]
    fn a_link_is_followed_and_permissions_are_kept() {
        let folder = Folder::with(&["art.png"]);
        let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
        folder.write("real.png", "old");
        fs::set_permissions(folder.path("real.png"), fs::Permissions::from_mode(0o640)).unwrap();
        symlink("real.png", folder.path("link.png")).unwrap();
        folder.run("convert art.png -o link.png").clean();
        folder.run("convert art.png -o new.png").clean();
        assert!(
            folder.path("link.png").is_symlink()
                && folder.read("real.png") == folder.read("new.png")
        );
        assert_eq!((mode("real.png"), mode("new.png")), (0o640, mode("art.png")));
    }

    #[test]
    fn being_stopped_in_mid_write_leaves_nothing_behind() {
        let folder = Folder::new();
        let mut child =
            folder.pixwring("convert - --raw 4096x4096:gray -o out.pgm").spawn().unwrap();
        // This is more than a pipe holds, so once it is taken the command is at work.
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&vec![0; 2 << 20]).unwrap();
        assert_eq!(folder.names().len(), 1);
        Run::of(folder.command("sh", "-c").arg(format!("kill {}", child.id())), &[]).clean();
        assert!(!child.wait().unwrap().success());
        assert_eq!(folder.names(), [""; 0]);
    }
}

#[test]
fn convert_prints_a_line_of_json_for_each_output_in_order_and_one_for_each_failure() {
    let folder = Folder::with(&["photo.png", "bounce.gif"]);
    folder.write("cut.png", &folder.read("photo.png")[..100]);
    let run = folder
        .run("convert photo.png cut.png bounce.gif --out-dir out --to gif --json --threads 3");
    let lines = run.ends(3, &["converted 2 of 3"]).json_lines();
    assert_eq!(lines[0]["bytes"], folder.read("out/photo.gif").len());
    assert_eq!(lines[0]["diagnostics"][0]["subkind"], "colors");
    assert_eq!(
        (lines[1]["kind"].as_str(), lines[1]["remedy"].is_string()),
        (Some("truncated"), true)
    );
    assert_eq!(
        (lines[2]["inputs"][0].as_str(), lines[2]["frames"].as_u64()),
        (Some("bounce.gif"), Some(8))
    );

    let lines = folder
        .run("convert photo.png -o small.png --max-bytes 3kB --json")
        .ends(0, &[])
        .json_lines();
    assert!(lines[0]["chosen_quality"].is_number() && lines[0]["bytes"].as_u64() <= Some(3000));
    folder.run("convert photo.png --to png -o - --json").ends(2, &["both the image and --json"]);
}

#[test]
fn a_file_that_needs_more_than_its_share_of_a_batchs_memory_is_converted_alone() {
    let folder = Folder::new();
    let pixels = [&b"P5 1000 1000 255 "[..], &[7; 1_000_000]].concat();
    ["a.pgm", "b.pgm", "c.pgm"].iter().for_each(|name| folder.write(name, &pixels));
    let batch = "convert a.pgm b.pgm c.pgm --out-dir out --to gif --threads 3 --max-memory";
    folder.run(&format!("{batch} 10MB")).ends(3, &["converted 0 of 3", "limit of 10000000"]);
    folder.run(&format!("{batch} 30MB")).ends(0, &["converted 3 of 3"]);
}
