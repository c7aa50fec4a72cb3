//! Times contestants against one another.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::time::{Duration, Instant};

use crate::corpus::File;

/// A job that is over sooner is repeated, so that the clock's own cost does not count.
const SHORTEST_TIMING: Duration = Duration::from_micros(500);

/// Does the job once, allocating its output, and returns the output's length.
pub type Job<'a> = Box<dyn FnMut() -> usize + 'a>;

/// What a race's table says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Judged {
    BySpeed,
    BySpeedAndSize,
    /// Ours are the efforts from 1 up, and a peer meets the quickest whose files are no larger.
    AtNoMoreBytes,
}

pub struct Race {
    pub name: &'static str,
    pub ours: &'static [&'static str],
    pub peers: &'static [&'static str],
    pub judged: Judged,
    /// Does all that is not timed, and returns a job for each of ours and then each peer, or none if
    /// the file is not for this race.
    pub prepare: for<'a> fn(&'a [u8]) -> Vec<Job<'a>>,
}

/// A contestant's geometric means over some files.
#[derive(Clone, Copy)]
pub struct Score {
    pub seconds: f64,
    pub bytes: f64,
}

/// A class's name, and each contestant's score in it.
pub type Class<'a> = (&'a str, Vec<Score>);

/// A file, and each contestant's score on it.
pub type Heat<'a> = (&'a File, Vec<Score>);

pub fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(f64::ln).sum::<f64>() / count).exp()
}

pub fn mean_scores(rows: &[&[Score]]) -> Vec<Score> {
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
    /// With `shows_files`, also prints each file's times and sizes.
    pub fn run<'a>(&self, corpus: &'a [File], rounds: usize, shows_files: bool) -> Vec<Heat<'a>> {
        let mut heats = Vec::new();
        for file in corpus {
            let scores = time((self.prepare)(&file.bytes), rounds);
            if scores.is_empty() {
                continue;
            }
            if shows_files {
                let cell =
                    |score: &Score| format!("{:10.1} µs {:9}", score.seconds * 1e6, score.bytes);
                println!("{:24.24}{}", file.name, scores.iter().map(cell).collect::<String>());
            }
            heats.push((file, scores));
        }
        heats
    }
}

pub fn by_class<'a>(heats: &[Heat<'a>]) -> Vec<Class<'a>> {
    let mut classes = BTreeMap::<_, Vec<_>>::new();
    for (file, scores) in heats {
        classes.entry(&file.class[..]).or_default().push(&scores[..]);
    }
    classes.into_iter().map(|(class, files)| (class, mean_scores(&files))).collect()
}
