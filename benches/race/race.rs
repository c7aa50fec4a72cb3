//! Times contestants against one another, and prints the table.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::time::{Duration, Instant};

use crate::corpus::File;

/// A job that is over sooner is repeated, so that the clock's own cost does not count.
const SHORTEST_TIMING: Duration = Duration::from_micros(500);

/// Does the job once, allocating its output, and returns the output's length.
pub type Job<'a> = Box<dyn FnMut() -> usize + 'a>;

pub struct Race {
    pub name: &'static str,
    /// The first bytes of the files that it is run on.
    pub signature: &'static [u8],
    /// Ours, then the peers.
    pub contestants: Vec<String>,
    /// How many of the contestants are ours.
    pub ours: usize,
    pub compares_sizes: bool,
    pub runs_by_default: bool,
    /// Does all that is not timed, and returns a job for each contestant.
    pub prepare: for<'a> fn(&'a [u8]) -> Vec<Job<'a>>,
}

/// A contestant's geometric means over some files.
#[derive(Clone, Copy)]
struct Score {
    seconds: f64,
    bytes: f64,
}

fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

fn mean_scores(rows: &[Vec<Score>]) -> Vec<Score> {
    let mean = |column: usize| Score {
        seconds: geometric_mean(rows.iter().map(|row| row[column].seconds)),
        bytes: geometric_mean(rows.iter().map(|row| row[column].bytes)),
    };
    (0..rows[0].len()).map(mean).collect()
}

/// Each job's best time, with the rounds interleaved so that a busy moment slows all alike.
fn time(mut jobs: Vec<Job<'_>>, rounds: usize) -> Vec<Score> {
    let mut scores = vec![Score { seconds: f64::INFINITY, bytes: 0.0 }; jobs.len()];
    for _ in 0..rounds {
        for (job, score) in jobs.iter_mut().zip(&mut scores) {
            let repeats = (SHORTEST_TIMING.as_secs_f64() / score.seconds).ceil().max(1.0);
            let start = Instant::now();
            (0..repeats as u32).for_each(|_| score.bytes = black_box(job()) as f64);
            score.seconds = score.seconds.min(start.elapsed().as_secs_f64() / repeats);
        }
    }
    scores
}

impl Race {
    pub fn run(&self, corpus: &[File], rounds: usize) {
        let mut by_class = BTreeMap::<_, Vec<_>>::new();
        for file in corpus.iter().filter(|file| file.bytes.starts_with(self.signature)) {
            by_class
                .entry(&file.class[..])
                .or_default()
                .push(time((self.prepare)(&file.bytes), rounds));
        }
        if by_class.is_empty() {
            return println!("\n{}: the corpus has no such files", self.name);
        }
        let mut classes: Vec<_> =
            by_class.iter().map(|(&class, files)| (class, mean_scores(files))).collect();
        classes.push((
            "mean",
            mean_scores(&classes.iter().map(|(_, scores)| scores.clone()).collect::<Vec<_>>()),
        ));

        let sizes = if self.compares_sizes { ", and our bytes over its bytes" } else { "" };
        println!("\n{}: our speed over the peer's{sizes}", self.name);
        let width = if self.compares_sizes { 14 } else { 12 };
        println!(
            "{:30}{}",
            "",
            classes.iter().map(|(class, _)| format!("{class:>width$}")).collect::<String>()
        );
        for peer in self.ours..self.contestants.len() {
            for ours in 0..self.ours {
                let cell = |(_, scores): &(_, Vec<Score>)| {
                    let (speed, size) = (
                        scores[peer].seconds / scores[ours].seconds,
                        scores[ours].bytes / scores[peer].bytes,
                    );
                    if self.compares_sizes {
                        format!("{speed:>7.2}x {size:.3}")
                    } else {
                        format!("{speed:>11.2}x")
                    }
                };
                let label = format!("{} / {}", self.contestants[ours], self.contestants[peer]);
                println!("{label:30}{}", classes.iter().map(cell).collect::<String>());
            }
        }
    }
}
