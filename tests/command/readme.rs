//! The README's commands run, in order, on the fixtures.

use crate::support::{fixture, oracle, program, project, show_valid};
use crate::{Folder, Run};

/// The commands in its blocks of shell, each on one line and without its comment.
fn commands() -> Vec<String> {
    let readme =
        std::fs::read_to_string(project().join("README.md")).unwrap().replace("|\n ", "| ");
    let blocks = readme.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    blocks.flat_map(str::lines).map(|line| line.split(" # ").next().unwrap().into()).collect()
}

#[test]
fn every_command_in_the_readme_works() {
    let folder = Folder::new();
    for entry in std::fs::read_dir(project().join("fixtures")).unwrap().map(Result::unwrap) {
        if entry.path().is_file() {
            let name = format!("fixtures/{}", entry.file_name().display());
            folder.write(&name, std::fs::read(entry.path()).unwrap());
        }
    }
    let commands = commands();
    assert!(commands.iter().filter(|command| command.starts_with("pixwring ")).count() > 5);
    for command in commands {
        match command.split_once(' ').unwrap() {
            ("pixwring", arguments) => _ = folder.run(arguments).ends(0, &[]),
            ("ffmpeg", pipeline) => pipe_a_recording(&folder, pipeline),
            _ => {
                let arguments = command.strip_prefix("cargo run --release -- ");
                folder.run(arguments.expect("it is a command that this test runs")).ends(0, &[]);
            }
        }
    }
    assert_eq!(oracle::png_pixels(&folder.read("photo.png")), fixture("photo-64x48.rgb"));
}

fn pipe_a_recording(folder: &Folder, pipeline: &str) {
    let Some(ffmpeg) = program("ffmpeg") else { return };
    let run = |arguments| Run::of(&mut folder.command(&ffmpeg, arguments), &[]).ends(0, &[]).stdout;
    run("-r 15 -i frame-%03d.png -frames:v 3 -c:v mpeg4 recording.mp4");
    let (decoding, converting) = pipeline.split_once('|').unwrap();
    folder.pipe(&run(decoding), converting.trim().strip_prefix("pixwring").unwrap()).ends(0, &[]);
    assert_eq!(show_valid(&folder.read("demo.gif")).frames.len(), 3);
}
