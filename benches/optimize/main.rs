//! Runs `pixwring optimize` and its peers on a corpus, and prints ratios of bytes and of CPU time by class.
//!
//! ```text
//! cargo bench --bench optimize -- --corpus DIR [--peer-sizes FILE] [FILTER...]
//! ```
//!
//! A filter picks the contests whose names contain it. It needs `oxipng` and `gifsicle`, and for APNG
//! `ffmpeg` and `apngopt`. `docs/performance.md` describes the method.

#[path = "../common/process.rs"]
mod process;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use process::{class_of, files_under, len, means};

const OXIPNG_2: &str = "oxipng -q -o2 -t1 --strip all --out OUT IN";
/// Stripping all would take the animation too.
const OXIPNG_4: &str = "oxipng -q -o4 -t1 --strip safe --out OUT IN";
const GIFSICLE: &str = "gifsicle -w -O3 --no-comments --no-extensions IN -o OUT";

struct Contest {
    name: &'static str,
    extension: &'static str,
    effort: u8,
    /// The first is the one that is timed. The bytes to beat are the fewest of any, or the input's.
    peers: &'static [&'static str],
    /// Columns of the table of sizes that stand for peers too slow to run. Files that lack them sit out.
    recorded: &'static [&'static str],
}

const CONTESTS: [Contest; 5] = [
    Contest {
        name: "png-default",
        extension: "png",
        effort: 7,
        peers: &[OXIPNG_2],
        recorded: &["oxipng-o4"],
    },
    Contest {
        name: "png-effort-9",
        extension: "png",
        effort: 9,
        peers: &[OXIPNG_2],
        recorded: &["oxipng-max", "ect-9"],
    },
    Contest { name: "gif-default", extension: "gif", effort: 7, peers: &[GIFSICLE], recorded: &[] },
    Contest {
        name: "gif-effort-9",
        extension: "gif",
        effort: 9,
        peers: &[GIFSICLE],
        recorded: &[],
    },
    Contest {
        name: "apng-from-gif",
        extension: "gif",
        effort: 7,
        peers: &["apngopt IN OUT", OXIPNG_4],
        recorded: &[],
    },
];

/// The bytes that `template` writes to `output` in `folder`, and the CPU seconds of the whole process.
fn run(folder: &Path, template: &str, input: &Path, output: &str) -> [f64; 2] {
    // apngopt takes a path that starts with a slash for an option.
    let ran = process::run(
        folder,
        &template.replace("OUT", output),
        &[input.strip_prefix(folder).unwrap_or(input)],
        output,
    );
    [ran.bytes, ran.cpu_seconds]
}

/// The bytes in `column` of the line for `file`, in a table with tabs whose first column is a path.
fn recorded(table: &str, file: &Path, column: &str) -> Option<f64> {
    let place = table.lines().next()?.split('\t').position(|name| name == column)?;
    let line = table
        .lines()
        .find(|line| line.split('\t').next().is_some_and(|path| file.ends_with(path)))?;
    line.split('\t').nth(place)?.parse().ok()
}

impl Contest {
    /// Our bytes and time over theirs.
    fn ratios(&self, file: &Path, table: &str, folder: &Path) -> Option<[f64; 2]> {
        let sizes: Vec<_> = self
            .recorded
            .iter()
            .map(|column| recorded(table, file, column))
            .collect::<Option<_>>()?;
        let made = folder.join("in.png");
        let input = if self.name.starts_with("apng") { &made } else { file };
        if input != file {
            run(folder, "ffmpeg -i IN -plays 0 -f apng OUT", file, "in.png");
        }
        let ours = run(
            folder,
            &format!(
                "pixwring optimize IN -o OUT --strip all --threads 1 --effort {}",
                self.effort
            ),
            input,
            "out.png",
        );
        let theirs: Vec<_> =
            self.peers.iter().map(|peer| run(folder, peer, input, "out.png")).collect();
        let least = theirs.iter().map(|peer| peer[0]).chain(sizes).fold(len(input), f64::min);
        Some([ours[0] / least, ours[1] / theirs[0][1]])
    }

    fn run(&self, files: &[PathBuf], table: &str) {
        let (folder, mut classes) = (
            tempfile::tempdir().expect("there is a temporary folder"),
            BTreeMap::<_, Vec<_>>::new(),
        );
        let mut all = Vec::new();
        for file in
            files.iter().filter(|file| file.extension().is_some_and(|own| own == self.extension))
        {
            if let Some(ratios) = self.ratios(file, table, folder.path()) {
                classes.entry(class_of(file)).or_default().push(ratios);
                all.push((ratios, file));
            }
        }
        println!(
            "\n{}: our bytes over the fewest of the peers', and our CPU time over `{}`",
            self.name, self.peers[0]
        );
        let by_class: Vec<_> = classes.values().map(|rows| means(rows)).collect();
        for ((class, rows), [bytes, time]) in classes.iter().zip(&by_class) {
            println!("  {class:<12} {bytes:.4} {time:6.2}x  {} files", rows.len());
        }
        match (by_class.len(), means(&by_class)) {
            (0, _) => {
                println!("  SKIPPED: no file has the sizes {:?}; give --peer-sizes", self.recorded)
            }
            (_, [bytes, time]) => println!("  {:<12} {bytes:.4} {time:6.2}x", "mean"),
        }
        for (column, what) in ["bytes", "time"].into_iter().enumerate() {
            let behind = all.iter().filter(|(ratios, _)| ratios[column] > 1.01).count();
            if let Some((ratios, file)) =
                all.iter().max_by(|a, b| a.0[column].total_cmp(&b.0[column]))
            {
                println!(
                    "  worst {what:<6} {:.4} {}; {behind} of {} over 1.01",
                    ratios[column],
                    file.display(),
                    all.len()
                );
            }
        }
    }
}

fn main() {
    let (mut filters, mut files, mut table) = (Vec::new(), Vec::new(), String::new());
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        let mut path = || PathBuf::from(arguments.next().expect("a path follows"));
        match &argument[..] {
            "--corpus" => files
                .extend(files_under(&std::path::absolute(path()).expect("the path is not empty"))),
            "--peer-sizes" => {
                table = std::fs::read_to_string(path()).expect("the table can be read")
            }
            "--bench" => {}
            _ => filters.push(argument),
        }
    }
    if files.is_empty() {
        return println!("SKIPPED: give --corpus, a folder with a folder of images for each class");
    }
    let is_wanted = |contest: &&Contest| {
        filters.is_empty() || filters.iter().any(|filter| contest.name.contains(filter))
    };
    CONTESTS.iter().filter(is_wanted).for_each(|contest| contest.run(&files, &table));
}
