//! Races pixwring against its peers in one process, and prints ratios by class of image.
//!
//! ```text
//! cargo bench --bench race -- [FILTER...] [--corpus DIR] [--rounds N] [--cold] [--files] [--chart SVG]
//! ```
//!
//! A filter picks the races whose names contain it. `--files` adds a line for each file, and `--chart` draws
//! the race `png-encode`. `docs/performance.md` describes the method.

mod chart;
mod corpus;
mod deflate_races;
mod gif_races;
mod png_races;
mod race;
#[allow(dead_code, reason = "the fixtures use the rest")]
#[path = "../../fixtures/generator/scenes.rs"]
mod scenes;
mod table;
mod thread_races;

use std::path::PathBuf;
use std::process::{Command, ExitCode};

use race::Race;

/// What keeps glibc from handing freed memory back, so that no contestant pays for page faults which
/// depend on what the one before it freed.
const WARM_HEAP: [(&str, &str); 2] =
    [("MALLOC_MMAP_MAX_", "0"), ("MALLOC_TRIM_THRESHOLD_", "17179869184")];

fn main() -> ExitCode {
    let (mut filters, mut folder, mut rounds, mut is_cold) = (Vec::new(), None, 7, false);
    let (mut shows_files, mut chart) = (false, None);
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match &argument[..] {
            "--corpus" => {
                folder = Some(PathBuf::from(arguments.next().expect("--corpus takes a folder")))
            }
            "--rounds" => {
                rounds = arguments
                    .next()
                    .and_then(|count| count.parse().ok())
                    .expect("--rounds takes a number")
            }
            "--cold" => is_cold = true,
            "--files" => shows_files = true,
            "--chart" => {
                chart = Some(PathBuf::from(arguments.next().expect("--chart takes a file")))
            }
            "--bench" => {}
            _ => filters.push(argument),
        }
    }
    if !is_cold && std::env::var_os(WARM_HEAP[0].0).is_none() {
        let mut again = Command::new(std::env::current_exe().expect("the benchmark has a path"));
        let status = again
            .args(std::env::args_os().skip(1))
            .envs(WARM_HEAP)
            .status()
            .expect("the benchmark can start itself");
        return if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE };
    }

    let is_wanted =
        |race: &Race| filters.is_empty() || filters.iter().any(|filter| race.name.contains(filter));
    let all = || {
        png_races::ALL
            .into_iter()
            .chain(gif_races::ALL)
            .chain(deflate_races::ALL)
            .chain(thread_races::ALL)
    };
    let races: Vec<_> = all().filter(is_wanted).collect();
    if races.is_empty() {
        let names: Vec<_> = all().map(|race| race.name).collect();
        println!("No race matches. They are: {}", names.join(", "));
        return ExitCode::SUCCESS;
    }
    let corpus = folder.as_deref().map_or_else(corpus::generate, corpus::load);
    let origin = folder.map_or("generated".into(), |folder| folder.display().to_string());
    println!("Corpus: {origin}. Best of {rounds}, {} heap.", if is_cold { "cold" } else { "warm" });
    for race in races {
        let heats = race.run(&corpus, rounds, shows_files);
        table::print(&race, &heats);
        if let Some(path) = chart.as_ref().filter(|_| race.name == "png-encode") {
            chart::draw(&race, &race::by_class(&heats), path).expect("the chart can be written");
        }
    }
    ExitCode::SUCCESS
}
