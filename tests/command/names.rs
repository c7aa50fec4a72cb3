//! What the names of inputs and outputs mean: their order, patterns, and lists of them.

use crate::Folder;
use crate::support::fixture;

/// Checks that frames with these names, listed as a shell lists them, are taken in this order.
#[track_caller]
fn assert_ordered(names: &str) {
    let folder = Folder::new();
    let mut files: Vec<_> = names.split(' ').map(|name| format!("{name}.pgm")).collect();
    for (place, file) in files.iter().enumerate() {
        folder.write(file, format!("P2 1 1 255 {place}\n"));
    }
    let places: Vec<_> = (0..files.len() as u8).collect();
    let convert = |files: &[String]| {
        folder.run(&format!("convert {} --to raw --pixels gray -o -", files.join(" "))).clean()
    };
    files.sort();
    assert_eq!(convert(&files), places, "in the order of bytes");
    files.sort_by_key(|file| file.replace(['.', '_'], ""));
    assert_eq!(convert(&files), places, "in the order of a locale");
}

#[test]
fn decimal_numbers_in_the_names_of_frames_go_by_value() {
    assert_ordered("t0.0 t0.25 t0.5 t0.75 t1.0 t1.25 t2.5 t10.0 t12.5");
    assert_ordered("t0 t0.05 t0.1 t0.30000000000000004 t0.5 t1 t1.5 t10");
    assert_ordered("t0.00 t0.25 t0.50 t9.75 t10.00");
    assert_ordered("run2_t0.125s run2_t0.5s run10_t0.125s run10_t0.5s");
}

#[test]
fn versions_and_padded_counters_go_part_by_part() {
    assert_ordered("v1.2 v1.9 v1.10 v1.11 v2.0");
    assert_ordered("v1.2.3 v1.2.11 v1.11.1");
    assert_ordered("shot.1.08 shot.1.99 shot.1.100 shot.2.01");
    assert_ordered("f008 f099 f999 f1000 f1000000000000000000000000000000000000000");
}

#[test]
fn a_pattern_that_would_replace_an_input_is_refused_and_writes_nothing() {
    let (folder, animation) = (Folder::new(), fixture("bounce.apng"));
    folder.write("f-1.png", &animation);
    folder.write("sub/p-2.png", "#000\n#fff\n");
    for (arguments, role) in [
        ("f-1.png -o f-%d.png", "input f-1.png"),
        ("./f-1.png -o sub/../f-%01d.png", "input ./f-1.png"),
        ("f-1.png --frame 1 -o f-%d.png", "input f-1.png"),
        ("f-1.png --palette sub/p-2.png -o sub/p-%d.png", "palette"),
        ("f-1.png --to raw --pixels index8 -o i-%d --palette-out i-3", "palette i-3"),
    ] {
        folder.run(&format!("convert {arguments}")).ends(2, &["would replace", role]);
        assert_eq!(folder.names(), ["f-1.png", "sub"]);
    }
    assert!(folder.read("f-1.png") == animation && folder.read("sub/p-2.png") == b"#000\n#fff\n");
    // A name that the frames do not reach is safe.
    folder.write("f-8.png", &animation);
    folder.run("convert f-8.png -o f-%d.png").ends(0, &["wrote 8 frames: f-0.png to f-7.png"]);
    assert!(folder.read("f-8.png") == animation);
}

#[cfg(unix)]
#[test]
fn a_pattern_does_not_reach_an_input_through_a_link_or_a_redirection() {
    use std::os::unix::fs::symlink;

    let folder = Folder::with(&["bounce.apng"]);
    symlink("bounce.apng", folder.path("soft-2.png")).unwrap();
    symlink(".", folder.path("here")).unwrap();
    std::fs::hard_link(folder.path("bounce.apng"), folder.path("hard-2.png")).unwrap();
    let names = folder.names();
    for arguments in [
        "bounce.apng -o soft-%d.png",
        "bounce.apng -o hard-%d.png",
        "hard-2.png -o here/hard-%d.png",
    ] {
        folder.run(&format!("convert {arguments}")).ends(2, &["would replace the input"]);
    }
    let input = std::fs::File::open(folder.path("hard-2.png")).unwrap();
    let redirected = folder.pixwring("convert - -o hard-%d.png").stdin(input).output().unwrap();
    assert_eq!((redirected.status.code(), folder.names()), (Some(2), names));
    assert!(folder.read("bounce.apng") == fixture("bounce.apng"));
}

#[test]
fn two_percent_signs_are_one_and_a_note_says_what_a_pattern_wrote() {
    for (output, written, is_pattern) in [
        ("50%discount.png", "500iscount.png", true),
        ("50%%discount.png", "50%discount.png", false),
        ("%%%02d%%d.png", "%00%d.png", true),
        ("100%.png", "100%.png", false),
        ("my%20dog.png", "my%20dog.png", false),
    ] {
        let folder = Folder::new();
        let run = folder.pipe(&fixture("art.png"), &format!("convert - -o {output}")).ends(0, &[]);
        assert_eq!(folder.names(), [written]);
        let note = format!("wrote 1 frame: {written}; for a percent sign in a name, write %%");
        assert_eq!(run.stderr.contains(&note), is_pattern, "{}", run.stderr);
    }
}

#[test]
fn a_level_given_to_the_output_flag_gets_a_note_that_names_effort() {
    let folder = Folder::with(&["art.png", "screen.png"]);
    for (arguments, status) in
        [("-o 4 art.png", 0), ("-omax art.png", 0), ("-o 2 art.png screen.png", 2)]
    {
        folder.run(&format!("optimize {arguments} --effort 1")).ends(status, &["note", "--effort"]);
    }
    for output in ["./4", "4.png"] {
        let run = folder.run(&format!("optimize art.png --effort 1 -o {output}")).ends(0, &[]);
        assert!(!run.stderr.contains("--effort"), "{}", run.stderr);
    }
}

#[test]
fn rows_to_trace_may_be_a_spreadsheets_lines_with_semicolons() {
    let folder = Folder::new();
    folder.write("rows.csv", "10;20\r\n12;25\r\n");
    assert_eq!(
        folder.run("trace filter --rows @rows.csv").clean(),
        folder.run("trace filter --rows 10,20;12,25").clean()
    );
}

#[test]
fn a_list_of_files_and_a_text_to_trace_may_be_utf_16_as_powershell_saves_them() {
    let utf16 = |text: &str| -> Vec<u8> {
        format!("\u{feff}{text}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let folder = Folder::new();
    folder.write("café.png", fixture("art.png"));
    let run =
        folder.pipe(&utf16("café.png  "), "optimize --files-from - --effort 1 --dry-run --json");
    assert_eq!(run.ends(0, &[]).json_lines()[0]["file"], "café.png");
    assert_eq!(
        folder.pipe(&utf16("été"), "trace lz78 --file -").clean(),
        folder.run("trace lz78 --text été").clean()
    );
    folder.pipe(&utf16("été "), "trace lz78 --file -").ends(0, &["ends in spaces"]);
}
