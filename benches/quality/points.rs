//! Outputs with their verdicts, and bytes at an equal verdict.

use crate::judges::{JUDGES, Verdicts};
use crate::process::means;

/// One output of one setting.
#[derive(Clone, Copy)]
pub struct Point {
    pub verdicts: Verdicts,
    pub bytes: f64,
    pub cpu_seconds: f64,
}

impl Point {
    /// What `judge` says, on a scale where more is better.
    fn merit(&self, judge: usize) -> f64 {
        if judge == 0 { self.verdicts[0] } else { -self.verdicts[judge].max(1e-6).ln() }
    }
}

/// Our bytes at the verdict of `peer`, over its own, or `None` if we do not reach that. They are interpolated by their
/// logarithms. Below our worst verdict, they are those of our smallest file.
fn at_equal_verdict(ours: &[Point], peer: &Point, judge: usize) -> Option<f64> {
    let (wanted, by_bytes) =
        (peer.merit(judge), |a: &&Point, b: &&Point| a.bytes.total_cmp(&b.bytes));
    let above = ours.iter().filter(|point| point.merit(judge) >= wanted).min_by(by_bytes)?;
    let Some(below) = ours.iter().filter(|point| point.bytes < above.bytes).max_by(by_bytes) else {
        return Some(above.bytes / peer.bytes);
    };
    let share = (wanted - below.merit(judge)) / (above.merit(judge) - below.merit(judge));
    Some(below.bytes * (above.bytes / below.bytes).powf(share) / peer.bytes)
}

/// The ratios of many inputs, for each judge.
#[derive(Default)]
pub struct Tally {
    /// Each input's name, and its mean over the peer's settings.
    inputs: Vec<(String, [f64; 3])>,
    unreached: [usize; 3],
    compared: usize,
}

impl Tally {
    /// Also prints a line.
    pub fn add(&mut self, name: &str, ours: &[Point], peers: &[Point]) {
        print!("  {name:28.28}");
        let ratios = std::array::from_fn(|judge| {
            let ratios: Vec<_> =
                peers.iter().map(|peer| at_equal_verdict(ours, peer, judge)).collect();
            let cell =
                |ratio: &Option<f64>| ratio.map_or("   - ".into(), |ratio| format!(" {ratio:.2}"));
            print!("  |{}", ratios.iter().map(cell).collect::<String>());
            self.unreached[judge] += ratios.iter().filter(|ratio| ratio.is_none()).count();
            let [mean] = means(&ratios.iter().flatten().map(|&ratio| [ratio]).collect::<Vec<_>>());
            mean
        });
        println!();
        self.inputs.push((name.into(), ratios));
        self.compared += peers.len();
    }

    pub fn print(&self) {
        for (judge, name) in JUDGES.iter().enumerate() {
            let ratios = || self.inputs.iter().filter(|(_, ratios)| ratios[judge].is_finite());
            let [mean] = means(&ratios().map(|(_, ratios)| [ratios[judge]]).collect::<Vec<_>>());
            let Some((worst, most)) =
                ratios().max_by(|(_, a), (_, b)| a[judge].total_cmp(&b[judge]))
            else {
                continue;
            };
            let (most, unreached, compared) = (most[judge], self.unreached[judge], self.compared);
            println!(
                "    {name}: mean {mean:.3}, worst {most:.3} ({worst}), {unreached} of {compared} verdicts not reached"
            );
        }
    }
}
